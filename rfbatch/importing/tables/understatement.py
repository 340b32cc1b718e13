"""Signs in a row that its power or gain, as read, is less than the transmitter's."""

from collections.abc import Sequence

from rfbatch import schema
from rfbatch.common.decibels import to_db
from rfbatch.common.wording import plain, quoted
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.records import figure, tune_up_dbm
from rfbatch.importing.tables.roles import Field
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import CHAINS, DUTY, GAIN, MEASURED, POWER_BASIS
from rfbatch.terms import vocabulary
from rfbatch.terms.chains import says_per_chain
from rfbatch.terms.headings import Other

Printed = Sequence[tuple[Field, str]]
_COUNT = frozenset(("qty", "quantity", "count", "pcs"))
_LEAST_EXCESS_DB = 0.3  # a smaller difference comes from the rounding of several printed values


def per_chain(entries: Entries, text: str) -> Entries:
    """Return what a row gains from a text that says that its power is per chain."""
    if any(";" in str(entries[column].value) for column in schema.CONDUCTED_POWERS if column in entries):
        return {}
    count = ImportedEntry(
        None, f"The power is given per chain: {text}. Type the number of chains that transmit together."
    )
    return {POWER_BASIS: ImportedEntry("Per chain", f"This comes from {text}."), CHAINS: count}


def _with_basis(entries: Entries, row: Printed) -> Entries:
    """Return the entries with Power basis, if a heading gives the power per chain and none gives the total."""
    for field, text in row:
        if field.role in roles.CONDUCTED and not field.port and says_per_chain(field.text, is_of_power=True):
            has_total = any(other.role in roles.CONDUCTED and other.is_total for other, _ in row)
            return entries if has_total else per_chain(entries, f"{text} under {quoted(field.text)}") | entries
    return entries


def _count_of_transmitters(entries: Entries, row: Printed, marks: DecimalMarks) -> Entries:
    """Return a cell to fill, if the row stands for several transmitters."""
    for field, text in row:
        number = cells.number_in(text, marks) if field.words and field.words <= _COUNT else None
        if number and number[0] > 1 and not entries.keys().isdisjoint(schema.POWERS):
            note = (
                f"The row has {text} under {quoted(field.text)}, so it stands for several transmitters. "
                "Enter each of them as a separate radio, and type 1 here."
            )
            return {CHAINS: ImportedEntry(None, note)}
    return {}


def _further_gain(entries: Entries, row: Printed, marks: DecimalMarks) -> str:
    """Describe a gain of beamforming or of an amplifier, which some labs add and others have included."""
    if any(field.role is GAIN and field.is_total for field, _ in row):
        return ""
    of_chains_db = float(to_db(figure(entries, CHAINS) or 1))
    for field, text in row:
        if field.role is Other.IGNORED and "gain" in field.words and (number := cells.number_in(text, marks)):
            counted_db = of_chains_db if field.words & vocabulary.ARRAY else 0
            if field.words & (vocabulary.ARRAY | vocabulary.AMPLIFIER) and number[0] > counted_db + _LEAST_EXCESS_DB:
                return f"also {text} under {quoted(field.text)}"
    return ""


def _higher_eirp(entries: Entries, eirp_dbm: float | None) -> str:
    """Describe a printed EIRP that is more than the row's power and gain can give."""
    levels = [each for each in (tune_up_dbm(entries), figure(entries, MEASURED)) if each is not None]
    if eirp_dbm is None or not levels or CHAINS in entries:
        return ""
    excess_db = eirp_dbm - max(levels) - (figure(entries, GAIN) or 0)
    if excess_db <= _LEAST_EXCESS_DB:
        return ""
    eirp, excess = plain(round(eirp_dbm, 2)), plain(round(excess_db, 2))
    return f"also an EIRP of {eirp} dBm, which is {excess} dB above its power plus gain"


def _is_test_duty(row: Printed, marks: DecimalMarks) -> bool:
    """Return whether the duty cycle is only the test signal's, for whose pauses a positive duty factor corrects."""
    factors = (cells.number_in(text, marks) for field, text in row if "duty" in field.words and field.unit == "db")
    is_calculation = any(
        field.role in (Other.DENSITY, Other.RESULT, schema.DISTANCE) or field.is_time_averaged for field, _ in row
    )
    return any(number and number[0] > 0 for number in factors) and not is_calculation


def _is_timed(row: Printed) -> bool:
    """Return whether the row gives the times from which a duty cycle was measured."""
    return any(field.role is None and field.words & {"time", "period", "ton"} for field, _ in row)


def without_understatement(entries: Entries, row: Printed, eirp_dbm: float | None, marks: DecimalMarks) -> Entries:
    """Return the entries, with a cell to fill for each that may be too low. `eirp_dbm` is the row's printed EIRP."""
    entries = _with_basis(entries, row) | _count_of_transmitters(entries, row, marks)
    if _is_test_duty(row, marks):
        entries = {column: entry for column, entry in entries.items() if column is not DUTY}
    elif DUTY in entries and _is_timed(row) and entries.keys().isdisjoint(schema.POWERS):
        note = (
            f"A duty cycle of {entries[DUTY].value} was measured in the test. "
            "Type it if the product can never exceed it. Otherwise type 100."
        )
        entries = entries | {DUTY: ImportedEntry(None, note)}
    if figure(entries, GAIN) is None:
        return entries
    if doubt := _further_gain(entries, row, marks) or _higher_eirp(entries, eirp_dbm):
        note = f"The row gives {entries[GAIN].value} dBi, but {doubt}. Type the total gain in dBi."
        return entries | {GAIN: ImportedEntry(None, note)}
    return entries
