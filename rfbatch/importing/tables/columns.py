"""The role of each column of a table, from its headings, its title and its cells."""

import re
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.printed import STRUCK, HeadedCell, TextRow, TitledTable
from rfbatch.importing.tables.roles import Field, field_of
from rfbatch.importing.tables.row_kinds import names_radio
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, MODE
from rfbatch.terms import vocabulary
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.technologies import CELLULAR_NAMES, technologies_in
from rfbatch.terms.text import folded

_WIFI_MHZ = re.compile(r"(?:24\d\d|[56]\d{3}|7[01]\d\d)(?:\.\d+)?")
_LABEL_COLUMNS = 3  # at the left of a table, where its rows name their radio
# These columns never stand under the heading of a group of powers, as a tolerance does.
_UNGROUPED = (*roles.KEYS, *roles.SHARED_SETTINGS, Other.DENSITY)
_SUBSTITUTION = vocabulary.word_set("sg substitution substituted generator")
_INSTRUMENT = vocabulary.word_set("reading read meter analyzer analyser attenuator preamp")
_VERSION = vocabulary.word_set("software firmware hardware")
_OF_WHOLE_PRODUCT = (schema.PRODUCT, *roles.USE_CHOICES)


def _shares_heading(below: list[TextRow], column: int) -> bool:
    """Tell whether the headings below an empty cell make its column one of a group with the column to its left."""
    own = next((row[column] for row in below if row[column]), "")
    if not own or not any(row[column - 1] for row in below):
        return False
    return cells.is_figure(own) or field_of(own).role not in _UNGROUPED


def _with_merges_restored(headings: list[TextRow]) -> list[TextRow]:
    """Repeat a heading over several columns, where the merge was lost and left them empty."""
    restored = [list(row) for row in headings]
    for index, row in enumerate(restored):
        for column in range(1, len(row)):
            is_same_group = all(upper[column] == upper[column - 1] for upper in restored[:index])
            if not row[column] and is_same_group and _shares_heading(headings[index + 1 :], column):
                row[column] = row[column - 1]
    return [tuple(row) for row in restored]


def _role_of_figures(heading: TextRow) -> Role | None:
    """Return what the figures in a row of headings are, by the label before them."""
    first = next((index for index, cell in enumerate(heading) if cells.is_figure(cell)), 0)
    return field_of(heading[first - 1]).role if first else None


def _without_row_label(heading: TextRow, role: Role | None, top: TextRow) -> TextRow:
    """Drop the label of a row of channels from the columns that have a heading of their own in the top row."""
    if role not in (CHANNEL, FREQUENCY):
        return heading
    return tuple(
        "" if field_of(cell).role is role and field_of(above).role in (MODE, Other.DETAIL, Other.IGNORED) else cell
        for cell, above in zip(heading, top, strict=True)
    )


def _by_headings(table: TitledTable, title: Field | None) -> list[Field]:
    """Return what each column holds, as far as its headings tell."""
    headings = table.printed.headings
    row_roles: list[Role | None] = [None] * len(headings)
    if not table.printed.is_transposed:
        top, *lower = _with_merges_restored(headings)
        row_roles = [_role_of_figures(row) for row in (top, *lower)]
        headings = [top, *(_without_row_label(row, _role_of_figures(row), top) for row in lower)]
    return [roles.field_under(pieces, row_roles, title) for pieces in zip(*headings, strict=True)]


@dataclass(frozen=True)
class _Evidence:
    """A column's heading and cells, and the table around it."""

    field: Field
    texts: list[str]  # of the cells that are not empty
    all_fields: list[Field]
    is_cellular: bool

    @property
    def cell_units(self) -> set[str | None]:
        return set(map(cells.unit_in, self.texts))

    @property
    def holds_words(self) -> bool:
        return not any(map(cells.is_figure, self.texts))

    @property
    def names_radios(self) -> bool:
        return self.holds_words and all(map(names_radio, self.texts))

    def table_has(self, *wanted: Role) -> bool:
        return any(other.role in wanted for other in self.all_fields)

    def lists_radios(self) -> bool:
        """Tell whether the cells are names such as 802.11b, under Frequency, Channel or an unknown heading."""
        return self.field.role in (FREQUENCY, CHANNEL, None) and self.names_radios and "mhz" not in self.cell_units

    def lists_frequencies(self) -> bool:
        """Tell whether a column of channels or bands holds the table's frequencies. LTE has a channel 2450."""
        if self.field.role not in (CHANNEL, Other.LABEL) or self.table_has(FREQUENCY) or self.holds_words:
            return False
        return self.cell_units == {"mhz"} or (all(map(_WIFI_MHZ.fullmatch, self.texts)) and not self.is_cellular)

    def lists_modes(self) -> bool:
        """Tell whether words stand under a corner cell that is empty, or that names the channels across the top."""
        role = self.field.role
        is_corner = role in (FREQUENCY, CHANNEL) and any(role in dict(other.across) for other in self.all_fields)
        is_empty_corner = role is None and not self.field.text and self.field is self.all_fields[0]
        return self.holds_words and (is_corner or is_empty_corner)

    def lists_antenna_types(self) -> bool:
        is_type = self.field.role is Other.LABEL and "type" in self.field.words
        is_numbered = not self.holds_words and not self.table_has(FREQUENCY)
        return is_type and not (self.names_radios or is_numbered or self.table_has(*roles.POWERS))

    def lists_powers(self) -> bool:
        """Tell whether the heading names only a channel or antenna, and each cell has the unit of a power."""
        is_bare = self.field.role is None and bool(self.field.across or self.field.port)
        return is_bare and self.cell_units <= units.POWER.keys()

    def lists_targets(self) -> bool:
        """Tell whether levels with their tolerance stand under a heading of which only "tune-up" is understood."""
        is_tune_up = self.field.role is None and "tuneup" in self.field.words
        return is_tune_up and all(HeadedCell(self.field, text).has_tolerance for text in self.texts)

    def lists_supply_ratings(self) -> bool:
        return self.field.role in roles.POWERS and bool(self.texts) and all(map(cells.is_supply_rating, self.texts))

    def is_supply_power(self) -> bool:
        """Tell whether a power in a product's description is in watts, and is not called a radio's."""
        field = self.field
        is_watts = field.unit == "w" or not self.cell_units.isdisjoint(("w", "kw"))
        is_calculation = self.table_has(schema.DISTANCE, Other.DENSITY)
        is_radio = field.words & (vocabulary.RF_POWER | {"carrier"}) or "rf" in folded(field.text).split()
        is_output = "output" in field.words and "rated" not in field.words
        return field.role in roles.CONDUCTED and is_watts and not (is_calculation or is_radio or is_output)


def _role_by_cells(column: _Evidence) -> Role | None:
    """Return the role that a column's cells show, where its heading is loose. The first sign that holds decides."""
    signs: tuple[tuple[bool, Role], ...] = (
        (column.lists_radios(), Other.LABEL),
        (column.lists_frequencies(), FREQUENCY),
        (column.lists_modes(), MODE),
        (column.lists_antenna_types(), Other.IGNORED if column.table_has(ANTENNA) else ANTENNA),
        (column.lists_powers(), schema.MEASURED),
        (column.lists_targets(), Other.TUNE_UP),
    )
    return next((role for holds, role in signs if holds), column.field.role)


def _corrected(column: _Evidence, title: Field | None, is_transposed: bool) -> Field:
    """Return a column's field, as its cells and the table's title correct it."""
    field = column.field
    is_version = field.role in roles.NAMES and not field.words.isdisjoint(_VERSION)
    describes_product = field.role in _OF_WHOLE_PRODUCT or is_version or column.is_supply_power()
    if (is_transposed and describes_product) or column.lists_supply_ratings():
        return replace(field, role=Other.IGNORED)
    is_result_in_dbm = field.role is Other.RESULT and "result" in field.words and field.unit == "dbm"
    if title and is_result_in_dbm:
        return replace(title, text=field.text, unit="dbm", across=field.across, port=field.port)
    return replace(field, role=_role_by_cells(column)) if column.texts and not is_transposed else field


def _is_cellular(table: TitledTable) -> bool:
    labels = {cell for row in table.printed.rows for cell in row[:_LABEL_COLUMNS]}
    return any(CELLULAR_NAMES.intersection(technologies_in(text)) for text in (*table.titles, *labels))


def _is_power_without_unit(field: Field) -> bool:
    return field.role is schema.MEASURED and bool(field.across) and not field.unit


def _without_test_site(fields: list[Field]) -> list[Field]:
    """Ignore the loss beside an instrument's reading, and the gain of a substitution antenna. They are the site's."""
    words = {word for field in fields for word in field.words}
    is_substitution = not words.isdisjoint(_SUBSTITUTION)
    has_reading = is_substitution or not words.isdisjoint(_INSTRUMENT)
    of_site = {schema.CABLE_LOSS: has_reading, schema.GAIN: is_substitution}
    ignored = [column for column, is_of_site in of_site.items() if is_of_site]
    return [replace(field, role=Other.IGNORED) if field.role in ignored else field for field in fields]


def fields_of(table: TitledTable) -> list[Field]:
    """Return what each column of a table holds."""
    printed = table.printed
    if not printed.headings:
        return []
    title = roles.title_field([table.sheet, *table.titles])
    headed, is_cellular = _by_headings(table, title), _is_cellular(table)
    is_tune_up_in_dbm = {field.unit for field in headed if "tuneup" in field.words} == {"dbm"}
    fields = []
    for index, field in enumerate(headed):
        texts = [row[index] for row in printed.rows if not cells.is_empty(row[index]) and row[index] != STRUCK]
        field = _corrected(_Evidence(field, texts, headed, is_cellular), title, printed.is_transposed)
        if table.has_gains_in_dbd and field.role is schema.GAIN and (field.unit or "db") == "db":
            field = replace(field, unit="dbd")
        fields.append(replace(field, unit="dbm") if is_tune_up_in_dbm and _is_power_without_unit(field) else field)
    return fields if printed.is_transposed else _without_test_site(fields)
