"""The colours of marked cells and tabs. A conditional format colours a cell, so that its own format is not touched."""

from typing import Any

from openpyxl.formatting.formatting import ConditionalFormattingList
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill

from rfbatch.common.findings import SEVERITIES, Severity

_FILLS = {"error": "FFFFA7A9", "warning": "FFFFE27B"}
_INK = "FF000000"  # a heading's white would not show on the fills
_ALWAYS = ['"marked by rfbatch"<>""']
_CELLS_PER_RULE = 1000  # keeps the list of addresses short, however many cells are marked
# Just off Excel's palette, so that no colour of the engineer's is taken for ours.
_TABS = {"error": "FFD01F21", "warning": "FFF2B101"}


def colour(sheet: Any, severities: dict[str, Severity]) -> None:
    """Colour the cells at these addresses, in place of those that an earlier run coloured."""
    earlier, formats = sheet.conditional_formatting, ConditionalFormattingList()
    for severity, fill in _FILLS.items():
        addresses = [address for address in severities if severities[address] == severity]
        for start in range(0, len(addresses), _CELLS_PER_RULE):
            rule = FormulaRule(_ALWAYS, font=Font(color=_INK), fill=PatternFill("solid", fill, fill))
            formats.add(" ".join(addresses[start : start + _CELLS_PER_RULE]), rule)
    own_count = formats.max_priority
    for area in earlier:
        for rule in (rule for rule in area.rules if rule.formula != _ALWAYS):
            rule.priority += own_count
            formats.add(area, rule)
    sheet.conditional_formatting = formats
    if (tab := sheet.sheet_properties.tabColor) is None or tab.value in _TABS.values():
        sheet.sheet_properties.tabColor = _TABS[min(severities.values(), key=SEVERITIES.index)] if severities else None
