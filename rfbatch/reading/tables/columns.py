"""Decides which of a block's columns feed its rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.units import ALL_UNITS
from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import Cell, cell_text
from rfbatch.reading.tables.headings import Heading, match_heading
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.tables.shorthand import density_unit
from rfbatch.schema import Column, Kind, TableSchema
from rfbatch.terms.text import folded, is_placeholder, name_key, split_names

_POWER_AND_TOLERANCE = re.compile(r"^[^+±]*\d[^+±/]*[+±]")
_NO_FIGURE = re.compile(
    r"(?!max)[^\d#]*|.*\d ?(?:V(?:dc|ac)?|mAh?|A|x ?A{2,3})\b(?!/).*|.*\b(?:CR\d{3,4}|USB|PoE)\b.*", re.IGNORECASE
)


@dataclass(frozen=True)
class ColumnPlan:
    index: int
    heading: Heading
    read: bool
    code: str | None = None  # of the finding to make, if the column holds anything
    message: str = ""
    restates: bool = False  # it is not read because it gives again what follows from other columns


def cells_under(layouts: list[Layout], is_wanted: Callable[[Column], object]) -> set[Cell]:
    """Return the different cells that the file has in some columns."""
    blocks = (block for layout in layouts for block in layout.blocks)
    own = ((block, i) for block in blocks for i, h in block.headings.items() if h.column and is_wanted(h.column))
    return {row[index] for block, index in own for row in block.rows.values() if index in row}


class FileFacts(NamedTuple):
    """What the meaning of a heading may depend on, beyond its own block."""

    adds_tolerance: bool  # a tolerance is yet to be added to a power; 14±1 brings its own
    has_gain: bool
    has_power: bool
    labels: tuple[Column, ...]  # these headings are the user's own, as in a workbook that knows nothing of modules

    @classmethod
    def of(cls, layouts: list[Layout]) -> "FileFacts":
        def texts(column: Column) -> set[str]:
            cells = cells_under(layouts, lambda each: each is column)
            return {text for text in map(cell_text, cells) if not is_placeholder(text)}

        headed = {h.column for layout in layouts for block in layout.blocks for h in block.headings.values()}
        chosen = {name_key(name) for text in texts(schema.ANTENNAS) for name in split_names(text)}
        has_modules = schema.MODULE in headed and bool(texts(schema.MODULES))
        has_options = has_modules or any(name_key(name) in chosen for name in chosen and texts(schema.ANTENNA))
        labels = (schema.MODULE, schema.MODULES) * (not has_modules) + (schema.ANTENNAS,) * (not has_options)
        adds_tolerance = not all(map(_POWER_AND_TOLERANCE.search, texts(schema.TOLERANCE)))
        return cls(adds_tolerance, bool(texts(schema.GAIN)), any(map(texts, schema.POWERS)), labels)


def _filled_rows(block: Block, index: int) -> set[int]:
    cells = ((number, row[index]) for number, row in block.rows.items() if index in row)
    return {number for number, cell in cells if not (isinstance(cell, str) and is_placeholder(cell))}


def _is_computed(heading: Heading) -> bool:
    """Return whether a radiated value has a heading that reports give to a result, rather than to a measurement."""
    if heading.column not in schema.RADIATED_POWERS or heading.exact or "measured" in heading.words:
        return False
    if heading.column is schema.FIELD_STRENGTH:
        return heading.unit == "v/m" and not heading.measured_at_m
    return heading.words != {"erp"} or heading.unit != "dbm"


def _restates(plan: ColumnPlan, earlier: list[ColumnPlan], block: Block, facts: FileFacts) -> bool:
    """Return whether a column follows from others, as mW beside dBm does, or an EIRP beside a power and a gain."""
    heading = plan.heading
    assert heading.column
    if heading.column.kind not in (Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN) or not heading.unit:
        return False
    follows_from_conducted = _is_computed(heading) and facts.has_gain

    def is_source(other: Heading) -> bool:
        is_in_other_unit = other.column is heading.column and other.unit not in (heading.unit, None)
        return is_in_other_unit or (follows_from_conducted and other.column in schema.CONDUCTED_POWERS)

    sources = [other for other in earlier if is_source(other.heading)]
    covered = {number for source in sources for number in _filled_rows(block, source.index)}
    return bool(sources) and _filled_rows(block, plan.index) <= covered


def _may_be_test_distance(heading: Heading, block: Block) -> bool:
    """Return whether a distance may be the one at which the block's field strength was measured."""
    is_plain_distance = heading.column is schema.DISTANCE and heading.words <= {"distance", "test", "d", "r"}
    if not is_plain_distance or heading.unit != "m":
        return False
    fields = [other for other in block.headings.values() if other.column is schema.FIELD_STRENGTH]
    others = {other.column for other in block.headings.values()}
    field_is_only_power = bool(fields) and others.isdisjoint(schema.CONDUCTED_POWERS)
    field_is_input = field_is_only_power or not all(map(_is_computed, fields))
    return field_is_input and schema.MEASURED_AT not in others


def _as_density(index: int, heading: Heading, block: Block, table: TableSchema) -> Heading:
    """Return a heading such as EIRP (dBm/MHz) as that of EIRP, unless its rows give their power in another column."""
    if not (unit := density_unit(text := folded(heading.text))):
        return heading
    rest = re.sub(r"\b(?:mean|average|spectral|density|psd)\b", " ", text.replace(unit[0], unit["unit"]))
    if (eirp := match_heading(rest, table)).column is not schema.EIRP:
        return heading
    powers = (i for i, other in block.headings.items() if i != index and other.column in schema.POWERS)
    has_other_power = any(_filled_rows(block, index) & _filled_rows(block, i) for i in powers)
    return heading if has_other_power else replace(eirp, text=heading.text)


def _in_context(heading: Heading, block: Block, table: TableSchema, facts: FileFacts) -> Heading:
    """Return a heading with the meaning that those beside it give it."""
    if heading.column in facts.labels:
        return replace(heading, column=None)
    others = {other.column for other in block.headings.values() if not other.is_bare_tune_up}
    has_higher_power = facts.adds_tolerance or schema.MAX_TUNE_UP in others
    if heading.is_bare_tune_up and schema.TARGET not in others and has_higher_power:
        return replace(heading, column=schema.TARGET)
    if heading.is_total_power and not facts.has_power:  # beside another power, it may be a result such as the EIRP
        return replace(heading, column=schema.MEASURED)
    if "test" in heading.words and _may_be_test_distance(heading, block):
        return replace(heading, column=schema.MEASURED_AT)
    if heading.column is schema.BAND and table in (schema.CHANNELS, schema.POSITIONS):
        if not heading.unit:
            return replace(heading, column=None)  # a label, such as "LTE B2"
        if schema.FREQUENCY not in others and table is schema.CHANNELS:
            return replace(heading, column=schema.FREQUENCY)
    return heading


def _holds_other_things(block: Block, index: int) -> bool:
    """Return whether no filled cell of a column is a quantity of ours, as "Battery" or "12 V" under Power."""
    cells = {block.rows[number][index] for number in _filled_rows(block, index)}
    return bool(cells) and all(isinstance(cell, str) and _NO_FIGURE.fullmatch(cell) for cell in cells)


def _can_be_read(index: int, heading: Heading, block: Block, table: TableSchema, earlier: list[ColumnPlan]) -> bool:
    column = heading.column
    if column is None or column not in table.columns or (heading.unit and heading.unit not in column.units):
        return False
    if column.kind in (Kind.NAME, Kind.TEXT):
        is_taken = column is not schema.MEMBERS and any(plan.heading.column is column for plan in earlier)
        return not is_taken or (heading.exact and column.kind is Kind.NAME)
    is_vague = bool(column.units) and not heading.unit and not heading.exact
    return not (is_vague and _holds_other_things(block, index))


def _read_as(heading: Heading) -> str:
    column = heading.column
    assert column
    reading = "ERP" if heading.is_erp else "a radio of the combination" if column is schema.MEMBERS else column.name
    if density_unit(folded(heading.text)):
        reading += " density"
    elif heading.unit:
        reading += f" in {ALL_UNITS[heading.unit].label}"
    if heading.measured_at_m:
        reading += f", measured at {heading.measured_at_m:g} m"
    return f"The heading {quoted(heading.text)} was read as {reading}."


def _precedence(heading: Heading) -> tuple[bool, ...]:
    """Rank columns for one thing, of which the first counts: the template's heading, then the template's unit."""
    column = heading.column
    unit = column.units.get(heading.unit or "") if column else None
    converted = bool(unit and not unit.is_identity) or heading.is_erp
    inexact = column is not schema.MEMBERS and not heading.exact
    return _is_computed(heading), inexact, converted, column is not schema.TOLERANCE


def plan_columns(block: Block, table: TableSchema, facts: FileFacts) -> list[ColumnPlan]:
    headings = {
        index: _in_context(_as_density(index, heading, block, table), block, table, facts)
        for index, heading in block.headings.items()
    }
    plans: list[ColumnPlan] = []
    for index, heading in sorted(headings.items(), key=lambda item: _precedence(item[1])):
        plan, earlier = ColumnPlan(index, heading, True), [plan for plan in plans if plan.read]
        if not _can_be_read(index, heading, block, table, earlier):
            plan = replace(plan, read=False)
        elif _may_be_test_distance(heading, block):
            message = (
                f"Next to a field strength, {quoted(heading.text)} may be the measurement distance or the separation "
                f"distance. Change the heading to {quoted(schema.MEASURED_AT.heading)} for the first, "
                f"or to {quoted(schema.DISTANCE.heading)} for the second."
            )
            plan = ColumnPlan(index, heading, False, "bad-heading", message)
        elif _restates(plan, earlier, block, facts):
            plan = replace(plan, read=False, restates=True)
        elif not heading.exact:
            plan = replace(plan, code="read-as", message=_read_as(heading))
        plans.append(plan)
    return plans
