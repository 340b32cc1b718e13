"""Finds the rows of a sheet that are headings."""

from typing import TypeAlias

from rfbatch import schema
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Row, Worksheet, count_figures, texts_of
from rfbatch.reading.tables.headings import Heading, is_dismissed, match_heading
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.text import is_placeholder
from rfbatch.terms.words import unit_named

Headings: TypeAlias = dict[int, Heading]  # by sheet column
_MOST_HEADING_ROWS = 3
_RADIATED_WORDS = {"eirp", "erp", "radiated", "field"}


def _headings(texts: dict[int, str], table: TableSchema) -> Headings:
    return {column: match_heading(text, table) for column, text in sorted(texts.items()) if text}


def _count_known(headings: Headings, table: TableSchema) -> int:
    return len(
        {
            heading.text
            for heading in headings.values()
            if heading.column in table.columns
            and heading.column not in (*schema.INCIDENTAL_TEXTS, *schema.OF_PRODUCT_LINES)
            and (heading.column.units or not heading.unit)
        }
    )


def _is_complete(headings: Headings, table: TableSchema) -> bool:
    columns = {heading.column for heading in headings.values()}
    if table is schema.CHANNELS and not columns.isdisjoint(schema.POWERS):  # the table of a single radio
        columns.add(schema.RADIO)
    return set(table.required) <= columns


def _stacked(above: str, below: str, table: TableSchema) -> str:
    """Return one column's heading from its two cells."""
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
    takes_group_unit = group.unit and not own.unit and own.column.units
    return f"{below} ({group.unit})" if takes_group_unit else below


def _two_rows(upper: dict[int, str], lower: dict[int, str], table: TableSchema) -> Headings:
    """Join two rows into headings. An upper cell also spans the empty ones beside it, as over dBm and mW."""
    texts, above = {}, ""
    for column in sorted({*upper, *lower}):
        below = lower.get(column, "")
        stands_alone = match_heading(below, table).column not in (None, *schema.CONDUCTED_POWERS)
        above = upper.get(column, "" if stands_alone or is_dismissed(above) else above)
        texts[column] = _stacked(above, below, table)
    return _headings(texts, table)


def _goes_on(upper: Headings, lower: Headings, together: Headings, table: TableSchema) -> bool:
    """Return whether the lower of two rows of text is more of the same heading."""
    if _is_complete(lower, table) and not _is_complete(upper, table):
        # The upper row is a title, unless it says something of the powers beneath it.
        title = upper.get(min(lower))
        return any(
            (group.unit or group.words & _RADIATED_WORDS) and lower[column].column in schema.CONDUCTED_POWERS
            for column, group in upper.items()
            if column in lower and group != title
        )
    only_headings = _is_complete(upper, table) and _count_known(lower, table) == len(lower) > 1
    # A row of data, joined to the heading, would spoil it.
    stays_known = _count_known(together, table) >= max(_count_known(upper, table), 2)
    return together != upper and (only_headings or stays_known)


def heading_at(sheet: Worksheet, index: int, table: TableSchema) -> tuple[Headings, int]:
    """Return the headings that start in a row, and how many rows they take."""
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
        known, complete = _count_known(headings, table), _is_complete(headings, table)
        # A title such as "Product | Hub | Applicant | Acme" may hold one required heading, but not two.
        if complete and (len(table.required) > 1 or known >= max(2, 0.6 * len(headings))):
            return index
        if known + complete > most:
            best, most = index, known + complete
    return best


def holds_table(sheet: Worksheet, table: TableSchema, *columns: Column) -> bool:
    """Return whether the sheet has a heading for one of `columns`, among others."""
    index = first_heading(sheet, table)
    headings = {} if index is None else heading_at(sheet, index, table)[0]
    return _count_known(headings, table) > 1 and any(heading.column in columns for heading in headings.values())


def repeats_heading(row: Row, current: Headings, key_column: int, table: TableSchema) -> bool:
    """Return whether a row inside a table is another heading.

    `key_column` is a required column, whose cell tells most rows of data apart at once.
    """
    key = row.get(key_column)
    if key is not None and not (isinstance(key, str) and match_heading(key, table).column):
        return False
    texts = texts_of(row)
    if table is schema.SIMULTANEOUS:  # radios may well be named Radio 1 or TX1
        same = _headings(texts, table) == current
        return same and any(heading.column is not schema.MEMBERS for heading in current.values())
    headings = _headings(texts, table)
    known = _count_known(headings, table)
    is_whole = _is_complete(headings, table) and len(table.required) > 1
    is_mostly_headings = known > max(len(row), _count_known(current, table)) / 2
    return not count_figures(row) and (is_whole or is_mostly_headings)
