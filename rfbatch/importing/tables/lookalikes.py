"""Tables whose figures only look like input, such as limits and the results of other tests."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.printed import TextTable, TitledTable
from rfbatch.importing.tables.roles import Field
from rfbatch.terms import exhibit, vocabulary
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.text import folded
from rfbatch.terms.words import words_in

_FORMULA = re.compile(r"\d ?[/·×*] ?√?\(?[fr]\b|\d ?[fr](?:\b|\d)|√")
_DISTANCES_ACROSS = re.compile(r"mhz(?: \d*[05]){4,} mm")
_LONGEST_FORMULA = 29  # characters
_OTHER_SUBJECTS = frozenset({"bandwidth", "edge", "equipment", "instruments", "uncertainty"})
_LIMIT_TITLES = frozenset({"limit", "limits", "threshold", "thresholds"})
_SYSTEM_CHECK = vocabulary.word_set("check checks checking verification validation")
_TISSUE = vocabulary.word_set("permittivity conductivity dielectric εr")
_OF_REFERENCE_DIPOLE = vocabulary.word_set("normalized normalised deviation delta")
_CALIBRATION = vocabulary.word_set("cal calibration calibrated due")
_UNCERTAINTY_BUDGET = vocabulary.word_set("divisor probability distribution expanded")
_OF_A_TRANSMITTER = frozenset({*roles.NAMES, schema.CHANNEL, schema.GAIN, *roles.CONDUCTED})


def is_formula(text: str) -> bool:
    """Tell whether a text is a formula of frequency or distance, such as 4.49/√f."""
    return _FORMULA.search(folded(text)) is not None


@dataclass(frozen=True)
class _Clues:
    printed: TextTable
    fields: list[Field]
    title_words: set[str]  # of the nearest title
    heading_words: set[str]
    roles: set[Role | None]


def _is_other_test(table: _Clues) -> bool:
    title, is_transposed = table.title_words, table.printed.is_transposed
    if is_transposed and "uncertainty" in table.heading_words:
        return True
    has_other_subject = title & _OTHER_SUBJECTS and not is_transposed and "power" not in title
    return bool(title & vocabulary.OTHER_TESTS or has_other_subject) and title.isdisjoint({"output", "fundamental"})


def _is_system_check(table: _Clues) -> bool:
    """Tell whether a table checks a SAR system with a reference dipole, or gives the properties of its liquid."""
    title, headings = table.title_words, table.heading_words
    is_titled = "system" in title and not title.isdisjoint(_SYSTEM_CHECK)
    compares_sar = (
        headings & {"sar", "1g", "10g"} and headings & {"target", "targeted"} and headings & _OF_REFERENCE_DIPOLE
    )
    is_of_product = not table.roles.isdisjoint((schema.RADIO, schema.MODE, schema.CHANNEL, schema.GAIN))
    return bool(is_titled or compares_sar or headings & _TISSUE) and not is_of_product


def _lists_equipment(table: _Clues) -> bool:
    has_dates = table.heading_words & _CALIBRATION and table.heading_words & {"manufacturer", "serial", "equipment"}
    return bool(has_dates) and not table.printed.is_transposed


def _is_uncertainty_budget(table: _Clues) -> bool:
    is_budget = "uncertainty" in table.heading_words and table.heading_words & _UNCERTAINTY_BUDGET
    texts = [cell for row in table.printed.rows for cell in row]
    is_called = "uncertainty" in table.title_words or any("uncertainty" in folded(text) for text in texts)
    found_units = {*map(cells.unit_in, texts), *(field.unit for field in table.fields)}
    is_list = table.printed.is_transposed and is_called and found_units.isdisjoint(units.POWER)
    return bool(is_budget or is_list) and table.roles.isdisjoint((schema.MODE, schema.CHANNEL, schema.GAIN))


def _lists_levels_by_population(table: _Clues) -> bool:
    """Tell whether a table has levels for the public and for workers, and names no radio or frequency."""
    words = {word for row in table.printed.rows for cell in row for word in words_in(folded(cell))}
    has_tiers = "tier" in table.heading_words or {"public", "workers"} <= words
    return has_tiers and table.roles.isdisjoint((schema.RADIO, schema.MODE, schema.FREQUENCY, schema.EIRP))


def _lists_site_losses(table: _Clues) -> bool:
    """Tell whether a table has losses by frequency alone, with no antenna or radio that they belong to."""
    is_bare = table.roles - {None, Other.IGNORED} == {schema.FREQUENCY, schema.CABLE_LOSS}
    return is_bare and "antenna" not in table.title_words


def _has_powers_as_limits(table: _Clues) -> bool:
    """Tell whether a table that is titled only Limits gives nothing but powers by frequency."""
    words = {word for word in table.title_words if not word.isdigit()}
    is_titled = words & _LIMIT_TITLES and words <= _LIMIT_TITLES | vocabulary.AUTHORITY | {"test", "applicable"}
    return bool(is_titled) and table.roles - {None, Other.IGNORED} == {schema.FREQUENCY, schema.MEASURED}


def _lists_thresholds_by_distance(table: _Clues) -> bool:
    """Tell whether a table has a column for each of a series of distances, as in KDB 447498 and RSS-102."""
    distances = [field for field in table.fields if field.role is schema.DISTANCE]
    if len(distances) > 2 and table.roles - {None} == {schema.FREQUENCY, schema.DISTANCE}:
        return True
    rows = (*table.printed.headings, *table.printed.rows)
    return any(_DISTANCES_ACROSS.fullmatch(folded(" ".join(row))) for row in rows[:2])


def _lists_emissions(table: _Clues) -> bool:
    has_readings = schema.FIELD_STRENGTH in table.roles and not table.heading_words.isdisjoint({"margin", "reading"})
    return has_readings and "fundamental" not in table.title_words


def _is_of_no_transmitter(table: _Clues) -> bool:
    names_one = table.roles & _OF_A_TRANSMITTER or "tuneup" in table.title_words
    return not names_one and not table.printed.is_transposed


def _lists_formulas(table: _Clues) -> bool:
    short_texts = (cell for row in table.printed.rows for cell in row if len(cell) <= _LONGEST_FORMULA)
    return _is_of_no_transmitter(table) and any(map(is_formula, short_texts))


def _is_titled_limits(table: _Clues) -> bool:
    """Tell whether the title says limits. A table with a column of limits has results in its other columns."""
    return bool(table.title_words & _LIMIT_TITLES) and Other.LIMIT not in table.roles and _is_of_no_transmitter(table)


def _has_radiated_powers_as_limits(table: _Clues) -> bool:
    return _is_titled_limits(table) and not table.roles.isdisjoint(schema.RADIATED_POWERS)


def _is_exemption_table(table: _Clues) -> bool:
    has_powers = any(field.across or field.unit == "dbm" for field in table.fields)
    is_bare = table.roles <= {None, schema.FREQUENCY} and not has_powers
    return is_bare and not table.title_words.isdisjoint({"exclusion", "exemption"})


def _lists_allowed_gains(table: _Clues) -> bool:
    """Tell whether this is the table of maximum allowed antenna gains in an exhibit of ours."""
    return exhibit.is_antenna_limits_table([field.text for field in table.fields])


@dataclass(frozen=True)
class Lookalike:
    """A kind of table that is not imported."""

    applies_to: Callable[[_Clues], bool]
    reason: str  # ends the sentence "Not imported: ..."
    example: tuple[str, ...]  # a title, and then rows with | between their cells
    needs_look: bool = False  # it may hold input all the same
    is_of_a_test: bool = False  # it is a sign of a radio or SAR test report


_LIMITS = "this table contains limits."
LOOKALIKES = (
    Lookalike(
        _is_other_test,
        "this table belongs to another test.",
        ("Spurious emissions", "Frequency (MHz)|EIRP (dBm)", "4804|-45"),
        is_of_a_test=True,
    ),
    Lookalike(
        _is_system_check,
        "this table checks the SAR measurement system.",
        ("System check", "Frequency (MHz)|Input power (mW)|Measured SAR 1 g (W/kg)", "2450|250|13.1"),
        is_of_a_test=True,
    ),
    Lookalike(
        _lists_equipment,
        "this table lists test equipment.",
        ("List", "Manufacturer|Frequency (MHz)|Gain (dBi)|Cal. due", "Acme|1000-18000|12|May"),
        is_of_a_test=True,
    ),
    Lookalike(
        _is_uncertainty_budget,
        "this table contains measurement uncertainties.",
        ("Budget", "Source|Tolerance (dB)|Divisor|Standard uncertainty", "Probe|0.5|2|0.25"),
        is_of_a_test=True,
    ),
    Lookalike(
        _lists_site_losses,
        "this table seems to contain the cable losses of the test site. If they are the product's, type them.",
        ("Setup", "Frequency (MHz)|Cable loss (dB)", "2450|10.5"),
        needs_look=True,
        is_of_a_test=True,
    ),
    Lookalike(
        _lists_emissions,
        "this table seems to list emissions. If one of them is the fundamental, type its field strength.",
        ("Results", "Frequency (MHz)|Level (dBuV/m)|Margin (dB)", "433.92|80|1"),
        needs_look=True,
        is_of_a_test=True,
    ),
    Lookalike(_lists_formulas, _LIMITS, ("Canada", "f (MHz)|EIRP (W)", "0.003–20|1", "20–48|4.49/√f")),
    Lookalike(
        _has_radiated_powers_as_limits,
        "this table seems to contain limits. If its radiated powers are those of the product, type them.",
        ("Thresholds", "Frequency (MHz)|EIRP (W)", "2450|2.7"),
        needs_look=True,
    ),
    Lookalike(
        _has_powers_as_limits,
        "this table seems to contain limits. If its powers are those of the product, type them.",
        ("4.1 Limit", "Frequency (MHz)|Output power (W)", "2400-2483.5|1"),
        needs_look=True,
    ),
    Lookalike(_lists_thresholds_by_distance, _LIMITS, ("Appendix", "MHz|5|10|15|20|mm", "2450|10|19|29|38|mW")),
    Lookalike(_lists_levels_by_population, _LIMITS, ("Annex", "Exposure tier|Pmax (mW)", "General public|20")),
    Lookalike(_is_titled_limits, _LIMITS, ("Limits", "Frequency (MHz)|Distance (mm)", "2450|5")),
    Lookalike(_is_exemption_table, _LIMITS, ("SAR test exclusion", "Frequency (MHz)|5 mm|10 mm", "2450|10|19")),
    Lookalike(
        _lists_allowed_gains,
        "this table contains the maximum allowed antenna gains, which are results.",
        ("Antennas", "Radio|Gain (dBi)|By exposure, alone (dBi)", "LTE|3|9"),
    ),
)


def lookalike_of(table: TitledTable, fields: list[Field]) -> Lookalike | None:
    """Return the first kind of lookalike that a table is, if any."""
    clues = _Clues(
        table.printed,
        fields,
        title_words=set(words_in(folded(table.titles[-1] if table.titles else table.sheet))),
        heading_words={word for field in fields for word in field.words},
        roles={field.role for field in fields},
    )
    return next((kind for kind in LOOKALIKES if kind.applies_to(clues)), None)
