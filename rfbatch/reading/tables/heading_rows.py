"""Which rows of a sheet are headings."""

from typing import TypeAlias

from rfbatch import schema
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Row, Worksheet, count_figures, texts_of
from rfbatch.reading.tables.headings import Heading, is_dismissed, match_heading, unit_named
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.text import is_placeholder

Headings: TypeAlias = dict[int, Heading]  # by sheet column
_MOST_HEADING_ROWS = 3
_RADIATED_WORDS = {"eirp", "erp", "radiated", "field"}


def _headings(texts: dict[int, str], table: TableSchema) -> Headings:
    return {column: match_heading(text, table) for column, text in sorted(texts.items()) if text}


def _known(headings: Headings, table: TableSchema) -> int:
    return len(
        {
            heading.text
            for heading in headings.values()
            if heading.column in table.columns and (heading.column.units or not heading.unit)
        }
    )


def _complete(headings: Headings, table: TableSchema) -> bool:
    columns = {heading.column for heading in headings.values()}
    if table is schema.CHANNELS and not columns.isdisjoint(schema.POWERS):  # the table of a single radio
        columns.add(schema.RADIO)
    return set(table.required) <= columns


def _stacked(above: str, below: str, table: TableSchema) -> str:
    """One column's heading from its two cells."""
    if below == above or is_placeholder(below):
        return above
    if is_dismissed(above):
        return f"{below} {above}"
    joined = f"{above} ({below.strip('()[]（）')})" if unit_named(below) else f"{above} {below}".strip()
    group, own = match_heading(above, table), match_heading(below, table)
    # Under a group's title, such as Conducted power (W) over Target, the lower cell names the column.
    only_groups = group.column in (None, *schema.CONDUCTED_POWERS) and not group.words & _RADIATED_WORDS
    if match_heading(joined, table).column or not own.column or not only_groups:
        return joined
    return f"{below} ({group.unit})" if group.unit and not own.unit and own.column.units else below


def _two_rows(upper: dict[int, str], lower: dict[int, str], table: TableSchema) -> Headings:
    """An upper cell also spans the empty ones beside it, as over dBm and mW."""
    texts, above = {}, ""
    for column in sorted({*upper, *lower}):
        below = lower.get(column, "")
        stands_alone = match_heading(below, table).column not in (None, *schema.CONDUCTED_POWERS)
        above = upper.get(column, "" if stands_alone or is_dismissed(above) else above)
        texts[column] = _stacked(above, below, table)
    return _headings(texts, table)


def _goes_on(upper: Headings, lower: Headings, together: Headings, table: TableSchema) -> bool:
    """Whether the lower of two rows of text is more of the same heading."""
    if _complete(lower, table) and not _complete(upper, table):
        # The upper row is a title, unless it says something of the powers beneath it.
        title = upper.get(min(lower))
        return any(
            (group.unit or group.words & _RADIATED_WORDS) and lower[column].column in schema.CONDUCTED_POWERS
            for column, group in upper.items()
            if column in lower and group != title
        )
    only_headings = _complete(upper, table) and _known(lower, table) == len(lower) > 1
    # A row of data, joined to the heading, would spoil it.
    return together != upper and (only_headings or _known(together, table) >= max(_known(upper, table), 2))


def heading_at(sheet: Worksheet, index: int, table: TableSchema) -> tuple[Headings, int]:
    """The row read as a heading, and how many rows that takes."""
    headings, height = _headings(texts_of(sheet.rows[index]), table), 1
    for row in () if table is schema.SIMULTANEOUS else sheet.rows[index + 1 : index + _MOST_HEADING_ROWS]:
        upper, lower = {column: heading.text for column, heading in headings.items()}, texts_of(row)
        if count_figures(row) or not (beneath := _headings(lower, table)):
            break
        if not _goes_on(headings, beneath, together := _two_rows(upper, lower, table), table):
            break
        headings, height = together, height + 1
    return headings, height


def first_heading(sheet: Worksheet, table: TableSchema) -> int | None:
    best, most = None, 0
    for index in range(min(len(sheet.rows), HEADING_SEARCH_ROWS)):
        headings = heading_at(sheet, index, table)[0]
        known, complete = _known(headings, table), _complete(headings, table)
        # A title such as "Product | Hub | Applicant | Acme" may hold one required heading, but not two.
        if complete and (len(table.required) > 1 or known >= max(2, 0.6 * len(headings))):
            return index
        if known + complete > most:
            best, most = index, known + complete
    return best


def holds_table(sheet: Worksheet, table: TableSchema, *columns: Column) -> bool:
    """Whether the sheet has a heading for one of `columns`, among others."""
    index = first_heading(sheet, table)
    headings = {} if index is None else heading_at(sheet, index, table)[0]
    return _known(headings, table) > 1 and any(heading.column in columns for heading in headings.values())


def repeats_heading(row: Row, current: Headings, key_column: int, table: TableSchema) -> bool:
    """`key_column` is a required one, whose cell tells most rows of data apart at once."""
    key = row.get(key_column)
    if key is not None and not (isinstance(key, str) and match_heading(key, table).column):
        return False
    texts = texts_of(row)
    if table is schema.SIMULTANEOUS:  # radios may well be named Radio 1 or TX1
        same = _headings(texts, table) == current
        return same and any(heading.column is not schema.MEMBERS for heading in current.values())
    headings = _headings(texts, table)
    known = _known(headings, table)
    is_whole = _complete(headings, table) and len(table.required) > 1
    return not count_figures(row) and (is_whole or known > max(len(row), _known(current, table)) / 2)
