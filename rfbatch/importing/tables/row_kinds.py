"""Whether a row of a grid is a title, a row of headings or a row of data."""

import re
from collections.abc import Iterable

from rfbatch import schema
from rfbatch.importing.tables import roles
from rfbatch.importing.tables.cells import is_empty, is_figure, unit_in
from rfbatch.importing.tables.printed import STRUCK, TextRow, TextTable
from rfbatch.importing.tables.roles import field_of
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.words import unit_named

_LEVEL = re.compile(r"(?i)\d ?db[mid]\b")
_INPUT_ROLES: frozenset[Role] = frozenset({*roles.KEYS, *roles.FIGURES, *roles.CHOICES})
_UNITS_ACROSS = ({"mhz"}, {"ghz"}, {"dbi"}, {"dbd"})
_ROLES_AMONG_FIGURES = (*roles.FIGURES, Other.LIMIT, Other.IGNORED)


def distinct_texts(row: TextRow) -> list[str]:
    """Return each text of a row once, since a merged cell repeats its text."""
    return list(dict.fromkeys(filter(None, row)))


def names_bounds(texts: Iterable[str]) -> bool:
    """Tell whether the texts include the Min, Typ and Max of a data sheet."""
    return sum(bool(re.fullmatch(r"(?i)(?:min|typ|max)[a-z]*\.?", text)) for text in texts) > 1


def has_figure(row: TextRow) -> bool:
    """Tell whether a row holds a figure, even one that is struck through or stands among words."""
    return any(is_figure(cell) or cell == STRUCK or _LEVEL.search(cell) for cell in row)


def input_roles(row: TextRow) -> set[Role]:
    """Return the inputs that a row's cells would name if they were headings."""
    found = {field_of(cell).role for cell in row if cell and not is_figure(cell) and not unit_in(cell)}
    return set(_INPUT_ROLES & found)


def _first_figure(row: TextRow) -> int:
    return next((index for index, cell in enumerate(row) if is_figure(cell)), len(row))


def is_content(row: TextRow) -> bool:
    """Tell whether a row is neither empty nor a title. A figure is a title at the left, if merged or with a unit."""
    texts = distinct_texts(row)
    if len(texts) != 1 or texts[0] == STRUCK:
        return bool(texts)
    return is_figure(texts[0]) and not (row[0] and (any(row[1:]) or unit_in(texts[0])))


def is_lone_frequency(row: TextRow, above: TextRow) -> bool:
    """Tell whether a row is only a frequency under that of a row of data. It is then no title, but lacks its values."""
    are_frequencies = all(is_figure(cell) and unit_in(cell) == "mhz" for cell in (row[0], above[0]))
    return are_frequencies and not any(row[1:]) and is_content(above)


def has_figures_as_headings(row: TextRow, above: TextRow = ()) -> bool:
    """Tell whether a row's figures are channels, frequencies or gains that head the columns."""
    start = _first_figure(row)
    figures = {cell for cell in row if is_figure(cell)}
    words = [cell for cell in row[start:] if cell and cell not in figures]
    if len(figures) < 2 or any(field_of(cell).role not in _ROLES_AMONG_FIGURES for cell in words):
        return False
    if labels := distinct_texts(row[:start]):  # they must name a key, such as Channel, or repeat the headings above
        others = [cell for cell in labels if field_of(cell).role not in roles.KEYS]
        return len(others) < len(labels) and all(cell in above for cell in others)
    is_under_one_heading = start + 1 < len(above) and above[start + 1] in ("", above[start])
    return start > 0 and (is_under_one_heading or set(map(unit_in, figures)) in _UNITS_ACROSS)


def is_heading(row: TextRow, above: TextRow, follows_data: bool) -> bool:
    """Tell whether a row reads as headings. `above` is the row just before, if that holds headings."""
    if any(map(is_figure, row)):
        return has_figures_as_headings(row, above) and (not follows_data or bool(row[0]))
    if len(input_roles(row)) >= 2:
        return True
    begins_with_unknown_text = above and row[0] not in ("", above[0]) and field_of(row[0]).role is None
    if begins_with_unknown_text:
        return row[0].startswith("(") or any(map(unit_named, distinct_texts(row)))  # it gives the units
    is_full = len(distinct_texts(row)) > 2 and not any(map(is_empty, row))
    return not follows_data or (is_full and bool(input_roles(row[:1])))


def is_data_of(row: TextRow, table: TextTable | None) -> bool:
    """Tell whether a row with figures belongs to a table, though a label such as Radio 3 reads like a heading."""
    start = _first_figure(row)
    labels = distinct_texts(row[:start])
    if not table or start == len(row) or not labels or any(labels[0] in each for each in table.headings):
        return False
    over_figures = {
        field_of(heading[index]).role for heading in table.headings for index, cell in enumerate(row) if is_figure(cell)
    } & {schema.FREQUENCY, *roles.FIGURES}
    if any(field_of(cell).role in (schema.CHANNEL, schema.FREQUENCY) for cell in labels):
        return schema.FREQUENCY in over_figures and len(over_figures) > 1
    is_numbered = any(map(str.isdigit, field_of(labels[0]).words))
    return len(over_figures) > 1 or (is_numbered and bool(table.headings))
