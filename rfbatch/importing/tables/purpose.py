"""Whether a table is one that the import is for: an exposure calculation, a list of powers, or their settings."""

import math
import re
from enum import Enum

from rfbatch import schema
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.names import names_radio
from rfbatch.importing.tables.printed import HeadedCell, Row, TitledTable, cells_under
from rfbatch.importing.tables.roles import Field
from rfbatch.importing.tables.row_kinds import names_bounds
from rfbatch.reading.tables.headings import is_dismissed
from rfbatch.terms import exhibit, vocabulary
from rfbatch.terms.headings import Other
from rfbatch.terms.text import folded
from rfbatch.terms.words import words_in

_FORMULA = re.compile(r"\d ?[/·×*] ?√?\(?[fr]\b|\d ?[fr](?:\b|\d)|√")
_THRESHOLDS_BY_DISTANCE = re.compile(r"mhz(?: \d*[05]){4,} mm")  # as KDB 447498 prints them
_LONGEST_FORMULA = 29  # characters
_WEAKEST_CARRIER_DBM = -25  # in a bare list, a lower level is as likely an emission
_HIGHEST_BARE_LIMIT = 10  # of exposure; a higher limit without a unit, beside a field strength, is one too
_LIMITS = vocabulary.word_set("limit limits threshold thresholds")
_OTHER_SUBJECTS = vocabulary.word_set("bandwidth edge edges bandedge equipment instruments uncertainty validation")
_OF_TEST_SITE = vocabulary.word_set("cal calibration due divisor uncertainty permittivity conductivity deviation")
_OF_EMISSIONS = vocabulary.word_set("margin reading detector polarization polarisation pol")
_OF_CARRIER = vocabulary.word_set("output fundamental tuneup")
_OF_TUNE_UP = (schema.TARGET, schema.TOLERANCE, schema.MAX_TUNE_UP, Other.TUNE_UP)
_OF_TRANSMITTER = (*roles.NAMES, schema.CHANNEL, schema.GAIN)


class Refusal(Enum):
    """Why a table is not imported."""

    OTHER_TEST = "this table belongs to another test."
    REFERENCE = "this table contains limits or other information."
    LIMITS = "this table seems to contain limits. If its powers are those of the product, type them."
    UNSURE = "it is not clear that this table gives the product's powers or settings. If it does, type them."


def _is_of_other_test(title: set[str], fields: list[Field], is_transposed: bool) -> bool:
    headings = {word for field in fields for word in field.words}
    if is_transposed:  # a description of the product names many things
        return "uncertainty" in title | headings
    is_titled = title & vocabulary.OTHER_TESTS or (title & _OTHER_SUBJECTS and "power" not in title)
    is_of_product = any(field.role in (*roles.NAMES, schema.CHANNEL, Other.DENSITY, Other.LIMIT) for field in fields)
    is_of_site = headings & _OF_TEST_SITE and not is_of_product
    return bool(is_titled and title.isdisjoint(_OF_CARRIER)) or bool(is_of_site)


def _is_of_limits(title: set[str], fields: list[Field], body: Row) -> bool:
    """Tell whether a table that names no transmitter has formulas or tiers, or is titled as limits."""
    found = {field.role for field in fields}
    if not found.isdisjoint(_OF_TRANSMITTER) or "tuneup" in title:
        return False
    if any("tier" in field.words for field in fields) or sum(field.role is schema.DISTANCE for field in fields) > 2:
        return True
    if not found.isdisjoint(roles.CONDUCTED):
        return bool(title & _LIMITS) and found <= {None, schema.FREQUENCY, schema.MEASURED}
    has_formula = any(_FORMULA.search(folded(cell.text)) for cell in body if len(cell.text) <= _LONGEST_FORMULA)
    return has_formula or (bool(title & _LIMITS) and Other.LIMIT not in found)


def _gives_carriers(table: TitledTable, title: set[str], fields: list[Field], body: Row) -> bool:
    """Tell whether a table says that its levels are a transmitter's, or else whether its limits or rows show it."""
    found = {field.role for field in fields}
    if found.intersection((*_OF_TUNE_UP, Other.DENSITY, *schema.MEASURED_FIELDS)) or title & _OF_CARRIER:
        return True
    if limits := cells_under(body, Other.LIMIT):  # those of emissions are in dBµV/m, or below 0 dBm
        highest = _HIGHEST_BARE_LIMIT if schema.FIELD_STRENGTH in found else math.inf
        in_decibels = any(each.unit in ("dbuv/m", "db") for each in limits)
        return (
            all(0 <= (each.bound or 0) <= (math.inf if each.unit else highest) for each in limits) and not in_decibels
        )
    if found.isdisjoint(roles.CONDUCTED) and any(field.words & _OF_EMISSIONS for field in fields):
        return False
    if found.intersection(_OF_TRANSMITTER) or any(map(names_radio, table.titles)):
        return True
    levels = [
        cell.number for cell in cells_under(body, *roles.POWERS) if cell.unit == "dbm" and cell.number is not None
    ]
    has_only_bands = {"-" in cells.bare(cell.text) for cell in cells_under(body, schema.FREQUENCY)} == {True}
    is_list_of_bands = has_only_bands and found <= {None, schema.FREQUENCY, *roles.SOURCES}
    return max(levels, default=0) >= _WEAKEST_CARRIER_DBM and not is_list_of_bands


def refusal_of(table: TitledTable, fields: list[Field]) -> Refusal | None:
    """Return why a table is not imported, if it is not."""
    title = set(words_in(folded(table.titles[-1] if table.titles else table.sheet)))
    pairs = (pair for row in table.printed.rows for pair in zip(fields, row, strict=False))
    body = [HeadedCell(field, text, table.marks) for field, text in pairs if text]
    found, is_transposed = {field.role for field in fields}, table.printed.is_transposed
    is_for_reference = table.sheet == schema.INSTRUCTIONS_SHEET or is_dismissed(table.sheet)
    tops = (*table.printed.headings, *table.printed.rows)[:2]
    is_for_reference |= any(_THRESHOLDS_BY_DISTANCE.fullmatch(folded(" ".join(row))) for row in tops)
    if is_for_reference or exhibit.is_antenna_limits_table([field.text for field in fields]):
        return Refusal.REFERENCE
    if _is_of_other_test(title, fields, is_transposed):
        return Refusal.OTHER_TEST
    if is_transposed:  # a data sheet's columns are the bounds of one figure, and no transmitters
        return Refusal.UNSURE if names_bounds(cell.text for cell in body) else None
    if _is_of_limits(title, fields, body):
        powers = [cell.number for cell in cells_under(body, *roles.POWERS)]
        return Refusal.LIMITS if title & _LIMITS and powers and None not in powers else Refusal.REFERENCE
    if not found.isdisjoint(roles.SOURCES):
        refusal = Refusal.OTHER_TEST if table.is_under_spurious and Other.LIMIT in found else Refusal.UNSURE
        return None if _gives_carriers(table, title, fields, body) else refusal
    # Losses or distances by frequency alone are those of a test site or a rule.
    is_by_frequency = schema.FREQUENCY in found and found.isdisjoint(_OF_TRANSMITTER) and "antenna" not in title
    return Refusal.UNSURE if is_by_frequency and not found.isdisjoint((schema.CABLE_LOSS, schema.DISTANCE)) else None
