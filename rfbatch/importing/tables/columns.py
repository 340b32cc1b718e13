"""The role of each column of a table, from its headings, its title and its cells."""

import re
from dataclasses import replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.names import names_radio
from rfbatch.importing.tables.printed import STRUCK, HeadedCell, Row, TextRow, TitledTable
from rfbatch.importing.tables.roles import Field, field_of
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, MODE
from rfbatch.terms import vocabulary
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.technologies import CELLULAR_NAMES, technologies_in
from rfbatch.terms.text import folded

_WIFI_MHZ = re.compile(r"(?:24\d\d|[56]\d{3}|7[01]\d\d)(?:\.\d+)?")
# A voltage or a current, in a cell that has no power in the units of a radio.
_SUPPLY_RATING = re.compile(r"(?!.*\d ?(?:dbm|mw)).*(?:\d ?(?:v ?[ad]c|v|mah?|a)(?![\w/])|\b[ad]c ?\d|\b[56]0 ?hz)")
_LABEL_COLUMNS = 3  # at the left of a table, where its rows name their radio
# These columns never stand under the heading of a group of powers, as a tolerance does.
_UNGROUPED = (*roles.KEYS, *roles.SHARED_SETTINGS, Other.DENSITY)
_SUBSTITUTION = vocabulary.word_set("sg substitution substituted generator")
_INSTRUMENT = vocabulary.word_set("reading read meter analyzer analyser attenuator preamp")
_VERSION = vocabulary.word_set("software firmware hardware")


def _with_merges_restored(headings: list[TextRow]) -> list[TextRow]:
    """Repeat a heading over the empty cells to its right, where the headings below make their columns one group."""
    restored = [list(row) for row in headings]
    for index, row in enumerate(restored):
        below = list(zip(*headings[index + 1 :], strict=True))
        for column in range(1, len(below)):
            own = next(filter(None, below[column]), "")
            is_grouped = (
                own and any(below[column - 1]) and (cells.is_figure(own) or field_of(own).role not in _UNGROUPED)
            )
            if is_grouped and all(upper[column] == upper[column - 1] for upper in restored[:index]):
                row[column] = row[column] or row[column - 1]
    return [tuple(row) for row in restored]


def _by_headings(table: TitledTable, title: Field | None) -> list[Field]:
    """Return what each column holds, as far as its headings tell."""
    is_upright = not table.printed.is_transposed
    headings = _with_merges_restored(table.printed.headings) if is_upright else table.printed.headings
    row_roles: list[Role | None] = []  # what the figures in each row are, by the label before them
    for index, row in enumerate(headings):
        first = next((column for column, cell in enumerate(row) if cells.is_figure(cell)), 0)
        row_roles.append(role := field_of(row[first - 1]).role if first and is_upright else None)
        if role in (CHANNEL, FREQUENCY):  # that label does not head a column that has its own heading in the top row
            is_headed = (field_of(top).role in (MODE, Other.DETAIL, Other.IGNORED) for top in headings[0])
            pairs = zip(row, is_headed, strict=True)
            headings[index] = tuple("" if has_own and field_of(cell).role is role else cell for cell, has_own in pairs)
    return [roles.field_under(pieces, row_roles, title) for pieces in zip(*headings, strict=True)]


def _role_by_cells(field: Field, column: Row, fields: list[Field], is_cellular: bool) -> Role | None:
    """Return the role that a column's cells show, where its heading is loose. The first sign that holds decides."""
    role, found, texts = field.role, {other.role for other in fields}, [cell.text for cell in column]
    cell_units, holds_words = set(map(cells.unit_in, texts)), not any(map(cells.is_figure, texts))
    names_radios = holds_words and all(map(names_radio, texts))
    if role in (FREQUENCY, CHANNEL, None) and names_radios and "mhz" not in cell_units:
        return Other.LABEL
    has_numbers_only = not holds_words and FREQUENCY not in found
    are_frequencies = cell_units == {"mhz"} or (all(map(_WIFI_MHZ.fullmatch, texts)) and not is_cellular)
    if role in (CHANNEL, Other.LABEL) and has_numbers_only and are_frequencies:  # LTE has a channel 2450
        return FREQUENCY
    # Modes stand under a corner cell that is empty, or that names the channels across the top.
    is_corner = role in (FREQUENCY, CHANNEL) and any(role in dict(other.across) for other in fields)
    if holds_words and (is_corner or (role is None and not field.text and field is fields[0])):
        return MODE
    is_type = role is Other.LABEL and "type" in field.words and found.isdisjoint(roles.POWERS)
    if is_type and not names_radios and not has_numbers_only:
        return Other.IGNORED if ANTENNA in found else ANTENNA
    if role is None and (field.across or field.port) and cell_units <= units.POWER.keys():
        return schema.MEASURED
    are_targets = role is None and "tuneup" in field.words and all(cell.has_tolerance for cell in column)
    return Other.TUNE_UP if are_targets else role


def _describes_product(field: Field, column: Row, fields: list[Field]) -> bool:
    """Tell whether an item of a list is about the whole product, such as its version or the watts of its supply."""
    is_watts = field.unit == "w" or any(cell.unit in ("w", "kw") for cell in column)
    is_calculation = any(other.role in (schema.DISTANCE, Other.DENSITY) for other in fields)
    is_radio = field.words & (vocabulary.RF_POWER | {"carrier"}) or "rf" in folded(field.text).split()
    is_output = "output" in field.words and "rated" not in field.words
    is_supply = field.role in roles.CONDUCTED and is_watts and not (is_calculation or is_radio or is_output)
    is_version = field.role in roles.NAMES and not field.words.isdisjoint(_VERSION)
    return is_supply or is_version or field.role in (schema.PRODUCT, *roles.USE_CHOICES)


def _is_of_test_site(field: Field, fields: list[Field]) -> bool:
    """Tell whether a column is the loss beside an instrument's reading, or the gain of a substitution antenna."""
    signs = {schema.CABLE_LOSS: _SUBSTITUTION | _INSTRUMENT, schema.GAIN: _SUBSTITUTION}
    return any(field.role is role and other.words & words for role, words in signs.items() for other in fields)


def fields_of(table: TitledTable) -> list[Field]:
    """Return what each column of a table holds."""
    printed, title = table.printed, roles.title_field([table.sheet, *table.titles])
    headed, fields = _by_headings(table, title), []
    labels = {*table.titles, *(cell for row in printed.rows for cell in row[:_LABEL_COLUMNS])}
    is_cellular = any(CELLULAR_NAMES.intersection(technologies_in(text)) for text in labels)
    is_tune_up_in_dbm = {field.unit for field in headed if "tuneup" in field.words} == {"dbm"}
    for index, field in enumerate(headed):
        texts = dict.fromkeys(row[index] for row in printed.rows)
        column = [HeadedCell(field, text, table.marks) for text in texts if not cells.is_empty(text) and text != STRUCK]
        is_other = (
            _describes_product(field, column, headed) if printed.is_transposed else _is_of_test_site(field, headed)
        )
        is_supply = field.role in roles.POWERS and all(_SUPPLY_RATING.match(cells.bare(cell.text)) for cell in column)
        if is_other or (column and is_supply):
            field = replace(field, role=Other.IGNORED)
        elif title and field.role is Other.RESULT and "result" in field.words and field.unit == "dbm":
            field = replace(title, text=field.text, unit="dbm", across=field.across, port=field.port)
        elif column and not printed.is_transposed:
            field = replace(field, role=_role_by_cells(field, column, headed, is_cellular))
        if table.has_gains_in_dbd and field.role is schema.GAIN and (field.unit or "db") == "db":
            field = replace(field, unit="dbd")
        takes_dbm = is_tune_up_in_dbm and field.role is schema.MEASURED and field.across and not field.unit
        fields.append(replace(field, unit="dbm") if takes_dbm else field)
    return fields
