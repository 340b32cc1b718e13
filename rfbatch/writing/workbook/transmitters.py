"""The Transmitters sheet shows how the input was understood, and what was assumed."""

import textwrap
from collections import defaultdict

from xlsxwriter.utility import xl_col_to_name

from rfbatch.assessment.overview import not_read
from rfbatch.assessment.results import Assessment
from rfbatch.assessment.transmitters import transmitters_of
from rfbatch.common.outcomes import Setting, Transmitter, verdict_remark
from rfbatch.common.verdicts import Verdict
from rfbatch.writing.sheet_writer import Col, Content, Link, SheetWriter, fitted, fitting_width, narrowed
from rfbatch.writing.workbook.display import NONE, shown_value
from rfbatch.writing.workbook.simultaneous import SimultaneousSheet
from rfbatch.writing.workbook.standalone import StandaloneSheet

NAME = "Transmitters"
_INTRODUCTION = (
    "Compare each line with the product. These are the values of the run: they are not recalculated when you edit. "
    "Click a radio to go to its worst row.",
    "Powers and ratios are the highest of the band. (default) marks a value that was assumed for an empty cell. "
    "An empty Chains means 1.",
)
_IF_NOT_READ = "No value was taken from these. If one affects the exposure, enter it under a heading of the template."
_LINE_LENGTH = 140  # of text on a sheet without a table
_DEFAULT = " (default)"
_LEAST_WIDTHS = {"product": 12.5, "use": 8, "radio": 10, "band": 9.5, "summed_with": 10, "remarks": 18}
_ONLY_IF_FILLED = ("use", "band", "remarks")
_COLUMNS = {
    "product": Col("Product", 18, "bold text"),
    "use": Col("Use", 14),
    "radio": Col("Radio", 18, "link"),
    "band": Col("Band", 14, "centred"),
    "frequency": Col("Frequency (MHz)", 11, "centred"),
    "per_chain": Col("Tune-up power per chain (dBm)", 8, "decimals"),
    "chains": Col("Chains", 6.5, "centred"),
    "total": Col("Total tune-up power (dBm)", 8, "bold decimals"),
    "gain": Col("Antenna gain (dBi)", 9.5, "centred"),
    "directional": Col("Directional gain (dBi)", 10, "centred"),
    "duty": Col("Duty cycle (%)", 11, "centred"),
    "distance": Col("Distance (cm)", 8.5, "centred"),
    "summed_with": Col("Summed with", 26),
}
_REMARKS = Col("Remarks", 44, "spaced text")


def _setting_cell(setting: Setting, decimals: int = 4, dash: str = " to ") -> Content:
    if setting.default is None and setting.low == setting.high:
        return None if setting.low is None else round(setting.low, decimals) or setting.low
    return setting.text(_DEFAULT, decimals, dash)


def _cells(line: Transmitter, rows: StandaloneSheet) -> dict[str, Content]:
    reading, worst = line.reading, line.worst
    return {
        "product": line.product,
        "use": line.use,
        "radio": Link(line.radio, rows.link(worst.row)) if worst else line.radio,
        "band": line.band,
        "frequency": _setting_cell(reading.frequency_mhz, dash="–"),
        "per_chain": reading.per_chain_dbm,
        "chains": _setting_cell(reading.chains),
        "total": reading.total_dbm,
        "gain": _setting_cell(reading.antenna_gain_dbi, 2),
        "directional": _setting_cell(reading.directional_gain_dbi, 2),
        "duty": _setting_cell(reading.duty_percent),
        "distance": _setting_cell(reading.distance_cm),
        "summed_with": ", ".join(line.summed_with) or (NONE if worst else None),
        **{rules: shown_value(result.ratio) for rules, result in line.results.items()},
        "remarks": " ".join(line.remarks),
    }


def _columns(lines: list[Transmitter], cells: list[dict[str, Content]]) -> dict[str, Col]:
    """Return the columns in use. Those with text share the width that the numbers leave on the page."""
    ratios = {
        rules: fitted(Col(f"Highest ratio, {rules}", 8.5, "ratio"), (each.get(rules) for each in cells))
        for rules in dict.fromkeys(rules for line in lines for rules in line.results)
    }
    columns = {
        key: column
        for key, column in (_COLUMNS | ratios | {"remarks": _REMARKS}).items()
        if key not in _ONLY_IF_FILLED or any(each[key] for each in cells)
    }
    for key in filter(columns.__contains__, _LEAST_WIDTHS):
        texts = [str(cell.shown if isinstance(cell := each[key], Link) else cell or "") for each in cells]
        columns[key] = columns[key]._replace(width=fitting_width(texts, 7, columns[key].width) + 1)
    fitting = list(columns.values())
    for share in (1, 0.5):  # the second is for a file with very many rule sets
        least = {index: _LEAST_WIDTHS[key] * share for index, key in enumerate(columns) if key in _LEAST_WIDTHS}
        fitting = narrowed(fitting, least)
    return dict(zip(columns, fitting, strict=True))


def _verdicts(keys: list[str], writer: SheetWriter) -> dict[int, str]:
    """Return, for each ratio column, the Excel expression of the verdict that colours a ratio over 1."""
    if "remarks" not in keys:
        return {}
    remarks = f'" "&${xl_col_to_name(keys.index("remarks"))}{writer.first_row + 1}'

    def says(rules: str, verdict: Verdict) -> str:
        return f'ISNUMBER(FIND(" {verdict_remark(rules, verdict)}",{remarks})),"{verdict.name}"'

    return {
        index: f'IF({says(rules, Verdict.PASS)},IF({says(rules, Verdict.EVALUATE)},"FAIL"))'
        for index, rules in enumerate(keys)
        if writer.columns[index].style == "ratio"
    }


def _assumptions(assessment: Assessment) -> list[str]:
    """Return a sentence for each product and use, and one for each rule set where they differ."""
    by_use: dict[tuple[str, str | None], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for each in (each for each in assessment.evaluations if each.rows):
        by_use[each.product.name, each.product.use]["; ".join(each.assumptions)].append(str(each.rules))
    return [
        f"{', '.join(filter(None, (*owner, *(rules if len(texts) > 1 else ()))))}: {text}."
        for owner, texts in by_use.items()
        for text, rules in texts.items()
        if text
    ]


def _write_paragraphs(writer: SheetWriter, title: str, texts: list[str]) -> None:
    if texts:
        writer.line(None)
        writer.line(title, "section")
    width = int(sum(column.width for column in writer.columns)) or _LINE_LENGTH
    for text in texts:
        for part in [text] if len(text) <= width else textwrap.wrap(text, width, subsequent_indent="    "):
            writer.line(part)


def write_transmitters(
    sheet: SheetWriter, assessment: Assessment, rows: StandaloneSheet, sums: SimultaneousSheet
) -> None:
    sheet.introduce("Transmitters: how the input was understood", *_INTRODUCTION)
    sheet.sheet.fit_to_pages(1, 0)
    if lines := transmitters_of(assessment):
        cells = [_cells(line, rows) for line in lines]
        columns = _columns(lines, cells)
        radio = list(columns).index("radio")
        sheet.start_table(list(columns.values()), heading_lines=4, frozen_columns=radio + 1)
        for above, line, own in zip((None, *lines), lines, cells, strict=False):
            is_first = above is None or (above.product, above.use) != (line.product, line.use)
            styles = {0: "bold text" if is_first else "text", radio: "link" if line.results else "spaced text"}
            sheet.add_row(list(map(own.get, columns)), styles)
        sheet.end_table(verdicts=_verdicts(list(columns), sheet))
    _write_paragraphs(sheet, "Assumed where cells are empty", _assumptions(assessment))
    unread = [f"{names[0].upper()}{names[1:]}." for names in not_read(assessment)]
    _write_paragraphs(sheet, "Not read as input", unread and [*unread, _IF_NOT_READ])
    names = dict.fromkeys(each.product.name for each in assessment.evaluations if not each.rows)
    _write_paragraphs(sheet, "Not evaluated", [f"{name} has an error. See the sheet Findings." for name in names])
