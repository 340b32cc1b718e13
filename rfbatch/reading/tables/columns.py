"""Which of a block's columns are read, and what is said about the others."""

import re
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common.units import ALL_UNITS, CENTIMETRES, GAIN, POWER
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.formats.worksheet import cell_text
from rfbatch.reading.tables.headings import Heading, resembled_column
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.text import is_placeholder
from rfbatch.schema import Kind, TableSchema

_POWER_AND_TOLERANCE = re.compile(r"^[^+±]*\d[^+±/]*[+±]")


@dataclass(frozen=True)
class ColumnPlan:
    index: int
    heading: Heading
    read: bool
    code: str | None = None  # of the finding to make, if the column holds anything
    message: str = ""


def has_plain_tolerance(layouts: list[Layout]) -> bool:
    """Whether the file gives a tolerance anywhere that is yet to be added to a power; 14±1 brings its own."""
    return any(
        not is_placeholder(text := cell_text(cell)) and not _POWER_AND_TOLERANCE.search(text)
        for layout in layouts
        for block in layout.blocks
        for index, heading in block.headings.items()
        if heading.column is schema.TOLERANCE
        for row in block.rows.values()
        if (cell := row.get(index)) is not None
    )


def _may_be_test_distance(heading: Heading, block: Block) -> bool:
    others = {other.column for other in block.headings.values()}
    beside_field = schema.FIELD_STRENGTH in others and schema.MEASURED_AT not in others
    return (
        heading.column is schema.DISTANCE
        and heading.unit == "m"
        and beside_field
        and heading.words <= {"distance", "test", "d", "r"}
    )


def _settled(heading: Heading, block: Block, table: TableSchema, adds_tolerance: bool) -> Heading:
    """A heading whose meaning depends on those beside it."""
    others = {other.column for other in block.headings.values() if not other.is_bare_tune_up}
    if heading.is_bare_tune_up and schema.TARGET not in others and (adds_tolerance or schema.MAX_TUNE_UP in others):
        return replace(heading, column=schema.TARGET)
    if "test" in heading.words and _may_be_test_distance(heading, block):
        return replace(heading, column=schema.MEASURED_AT)
    if heading.column is schema.BAND and table is schema.CHANNELS:
        if schema.FREQUENCY not in others and heading.unit:
            return replace(heading, column=schema.FREQUENCY)
        if not heading.unit:
            return replace(heading, column=None, words=frozenset())  # a label, such as "LTE B2"
    return heading


def _unknown(index: int, heading: Heading, table: TableSchema) -> ColumnPlan:
    text = quoted(heading.text)
    if heading.words and (meant := resembled_column(heading, table)):
        message = (
            f"The heading {text} is not known. Did you mean {quoted(meant.heading)}? Correct it or, if the column is "
            "not input, delete it."
        )
        return ColumnPlan(index, heading, False, "bad-heading", message)
    looks_like_input = heading.unit in POWER | GAIN | CENTIMETRES and not heading.words & {
        "limit",
        "threshold",
        "margin",
    }
    message = f"The column {text} is not known and was not read. If it is input, give it a heading of the template."
    return ColumnPlan(index, heading, False, "data-ignored" if looks_like_input else "not-read", message)


def _known(index: int, heading: Heading, table: TableSchema, taken: set[schema.Column]) -> ColumnPlan:
    column, text = heading.column, quoted(heading.text)
    assert column
    if column not in table.columns:
        sheets = listed((other.name for other in schema.TABLES if column in other.columns), "or")
        harmless = column.kind is Kind.TEXT or column in (schema.MODE, schema.CHANNEL, schema.COMBINATION)
        message = f"The column {text} is not read on this sheet. Move it to {sheets}."
        return ColumnPlan(index, heading, False, "not-read" if harmless else "bad-heading", message)
    if heading.unit and heading.unit not in column.units:
        units = listed((unit.label for unit in column.units.values()), "or") or "no unit"
        message = (
            f"The heading {text} is in {ALL_UNITS[heading.unit].label}, but {column.name} takes {units}. Correct it."
        )
        return ColumnPlan(index, heading, False, "bad-heading", message)
    is_label = column.kind in (Kind.NAME, Kind.TEXT) and column is not schema.MEMBERS
    if is_label and column in taken and (not heading.exact or column.kind is Kind.TEXT):
        return ColumnPlan(
            index, heading, False, "not-read", f"The column {text} was not read: another gives {column.name}."
        )
    if heading.exact:
        return ColumnPlan(index, heading, True)
    reading = "ERP" if heading.is_erp else "a radio of the combination" if column is schema.MEMBERS else column.name
    if heading.unit:
        reading += f" in {ALL_UNITS[heading.unit].label}"
    if heading.measured_at_m:
        reading += f", measured at {heading.measured_at_m:g} m"
    return ColumnPlan(index, heading, True, "read-as", f"The heading {text} was read as {reading}.")


def _precedence(heading: Heading) -> tuple[bool, bool, bool]:
    """Of two columns for one thing, the figure of the first counts: the template's heading, then its unit."""
    column = heading.column
    unit = column.units.get(heading.unit or "") if column else None
    converted = bool(unit and not unit.is_identity) or heading.is_erp
    return column is not schema.MEMBERS and not heading.exact, converted, column is not schema.TOLERANCE


def plan_columns(block: Block, table: TableSchema, adds_tolerance: bool) -> list[ColumnPlan]:
    headings = {index: _settled(heading, block, table, adds_tolerance) for index, heading in block.headings.items()}
    plans, taken = [], set[schema.Column]()
    for index, heading in sorted(headings.items(), key=lambda item: _precedence(item[1])):
        if _may_be_test_distance(heading, block):
            message = (
                f"Beside a field strength, {quoted(heading.text)} may be where it was measured or the distance to a "
                f"person. Head it {quoted(schema.MEASURED_AT.heading)} or {quoted(schema.DISTANCE.heading)}."
            )
            plans.append(ColumnPlan(index, heading, False, "bad-heading", message))
        else:
            plans.append(_known(index, heading, table, taken) if heading.column else _unknown(index, heading, table))
        if plans[-1].read and heading.column:
            taken.add(heading.column)
    return plans
