"""Which powers of a row are radiated, or may be, although their headings do not say so."""

from dataclasses import replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.common.wording import plain, quoted
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.printed import HeadedCell, cells_under
from rfbatch.importing.tables.records import figure
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import CONDUCTED_POWERS, EIRP, GAIN, MAX_TUNE_UP, MEASURED
from rfbatch.terms.headings import Other
from rfbatch.terms.vocabulary import word_set

_CONDUCTED_WORDS = word_set("conducted conduct conduction antenna port terminal connector input fed delivered")
_WIDEST_MARGIN_DB = 2  # of a tune-up power over the value that was measured


def _dbm(cell: HeadedCell, marks: DecimalMarks) -> float | None:
    number, unit = cells.number_in(cell.text, marks), units.POWER.get(cell.unit or "")
    return unit.convert(number[0]) if number and unit else None


def _is_called_conducted(own: list[HeadedCell]) -> bool:
    return any(cell.field.port or cell.field.words & _CONDUCTED_WORDS for cell in own)


def _tune_up_eirp(entries: Entries, row: list[HeadedCell], eirp_dbm: float, marks: DecimalMarks) -> HeadedCell | None:
    """Return a tune-up power that rounds up the EIRP before it, and that the row then prints in mW with no gain."""
    last = max((index for index, cell in enumerate(row) if cell.role in (EIRP, GAIN)), default=len(row))
    later, tune_up_dbm = row[last + 1 :], figure(entries, MAX_TUNE_UP)
    own = cells_under(later, MAX_TUNE_UP, Other.TUNE_UP)
    if not own or tune_up_dbm is None or _is_called_conducted(cells_under(later, *roles.CONDUCTED)):
        return None
    results = [_dbm(cell, marks) for cell in cells_under(later, *roles.CONDUCTED, Other.RESULT) if cell.unit == "mw"]
    is_final = any(each is not None and abs(each - tune_up_dbm) <= ROUNDING_DB for each in results)
    is_rounded_up = -ROUNDING_DB <= tune_up_dbm - eirp_dbm <= _WIDEST_MARGIN_DB
    return own[0] if is_final and is_rounded_up and not cells_under(later, Other.DENSITY) else None


def with_radiated_tune_up(
    entries: Entries, row: list[HeadedCell], eirp_dbm: float | None, marks: DecimalMarks
) -> Entries:
    """Return the entries with a conducted Max tune-up, where the row's maximum tune-up power is an EIRP."""
    measured_dbm, gain_dbi = figure(entries, MEASURED), figure(entries, GAIN)
    if eirp_dbm is None or measured_dbm is None or gain_dbi is None:
        return entries
    if not entries.keys().isdisjoint((schema.TARGET, schema.CHAINS, schema.CABLE_LOSS, schema.DUTY)):
        return entries
    excess_db = eirp_dbm - measured_dbm - gain_dbi
    if MAX_TUNE_UP in entries:
        cell = _tune_up_eirp(entries, row, eirp_dbm, marks) if abs(excess_db) <= ROUNDING_DB and gain_dbi else None
        highest_dbm = figure(entries, MAX_TUNE_UP)
    else:
        named = (cell for cell in cells_under(row, EIRP) if cell.field.words & {"tuneup", "tolerance"})
        cell = next(named, None) if excess_db > ROUNDING_DB and schema.TOLERANCE not in entries else None
        highest_dbm = eirp_dbm
    if cell is None or highest_dbm is None:
        return entries
    note = (
        f"The {cell.text} under {quoted(cell.field.text)} was read as a radiated power, which includes the antenna "
        f"gain. The gain of {plain(gain_dbi)} dBi was subtracted, so that it is not counted twice."
    )
    return entries | {MAX_TUNE_UP: ImportedEntry(round(highest_dbm - gain_dbi, 4), note)}


def _includes_gain(entries: Entries, row: list[HeadedCell], marks: DecimalMarks) -> bool:
    """Tell whether the row's power is another of its powers plus its gain."""
    measured_dbm, gain_dbi = figure(entries, MEASURED), figure(entries, GAIN)
    if measured_dbm is None or gain_dbi is None or gain_dbi <= 2 * ROUNDING_DB:
        return False
    levels = (_dbm(cell, marks) for cell in cells_under(row, MEASURED))
    return any(each is not None and abs(each + gain_dbi - measured_dbm) <= ROUNDING_DB for each in levels)


def with_open_powers(entries: Entries, row: list[HeadedCell], eirp_dbm: float | None, marks: DecimalMarks) -> Entries:
    """Mark the powers that may be an EIRP. A power beside its gain, or beside its EIRP, is a conducted one."""
    is_input_of_eirp = cells_under(row, EIRP) or (cells_under(row, GAIN) and not _includes_gain(entries, row, marks))
    is_open = not is_input_of_eirp and not _is_called_conducted(cells_under(row, *roles.CONDUCTED))
    return entries | {
        column: replace(entries[column], may_be_radiated=is_open, printed_eirp_dbm=eirp_dbm)
        for column in CONDUCTED_POWERS
        if column in entries
    }
