"""Signs in a row that its power or gain, as read, is less than the transmitter's."""

import re
from collections.abc import Sequence

from rfbatch import schema
from rfbatch.common.decibels import to_db
from rfbatch.common.wording import plain, quoted
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.records import figure, tune_up_dbm
from rfbatch.importing.tables.roles import Field, Other
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import CHAINS, DUTY, GAIN, MEASURED, POWER_BASIS

Printed = Sequence[tuple[Field, str]]
PER_CHAIN = re.compile(r"(?i)(?:\b(?:per|each) |/ ?)(?:rf |tx |transmit )?(?:chain|port|antenna|path)\b(?! ?\d| gain)")
_COUNT = frozenset(("qty", "quantity", "count", "pcs"))
_ROUNDING_DB = 0.3


def per_chain(entries: Entries, text: str) -> Entries:
    """What a text that gives the power of each chain adds to a row."""
    if any(";" in str(entries[column].value) for column in schema.CONDUCTED_POWERS if column in entries):
        return {}
    count = Entry(None, f"The power is that of one chain: {text}. Type how many transmit at once.")
    return {POWER_BASIS: Entry("Per chain", f"From {text}."), CHAINS: count}


def _with_basis(entries: Entries, row: Printed) -> Entries:
    for field, text in row:
        if field.role in roles.CONDUCTED and PER_CHAIN.search(field.text) and not field.port:
            is_only = not any(other.role in roles.CONDUCTED and other.is_total for other, _ in row)
            return per_chain(entries, f"{text} under {quoted(field.text)}") | entries if is_only else entries
    return entries


def _count_of_transmitters(entries: Entries, row: Printed, marks: DecimalMarks) -> Entries:
    for field, text in row:
        number = cells.number_in(text, marks) if field.words and field.words <= _COUNT else None
        if number and number[0] > 1 and not entries.keys().isdisjoint(schema.POWERS):
            note = (
                f"The row has {text} under {quoted(field.text)}. Give each of them a radio of its own, and type 1 here."
            )
            return {CHAINS: Entry(None, note)}
    return {}


def _further_gain(entries: Entries, row: Printed, marks: DecimalMarks) -> str:
    """A gain of beamforming or of an amplifier, which some labs add and others have included."""
    if any(field.role is GAIN and field.is_total for field, _ in row):
        return ""
    of_chains_db = float(to_db(figure(entries, CHAINS) or 1))
    for field, text in row:
        if field.role is Other.IGNORED and "gain" in field.words and (number := cells.number_in(text, marks)):
            counted_db = of_chains_db if field.words & roles.OF_ARRAY else 0
            if field.words & (roles.OF_ARRAY | roles.OF_AMPLIFIER) and number[0] > counted_db + _ROUNDING_DB:
                return f"also {text} under {quoted(field.text)}"
    return ""


def _higher_eirp(entries: Entries, eirp_dbm: float | None) -> str:
    levels = [each for each in (tune_up_dbm(entries), figure(entries, MEASURED)) if each is not None]
    if eirp_dbm is None or not levels or CHAINS in entries:
        return ""
    excess_db = eirp_dbm - max(levels) - (figure(entries, GAIN) or 0)
    if excess_db <= _ROUNDING_DB:
        return ""
    return f"an EIRP of {plain(round(eirp_dbm, 2))} dBm, {plain(round(excess_db, 2))} dB above its power and gain"


def _is_test_duty(row: Printed, marks: DecimalMarks) -> bool:
    """A positive duty factor corrects a measurement for the test signal's pauses. The product is not held to them."""
    factors = (cells.number_in(text, marks) for field, text in row if "duty" in field.words and field.unit == "db")
    is_calculation = any(
        field.role in (Other.DENSITY, Other.RESULT, schema.DISTANCE) or field.is_time_averaged for field, _ in row
    )
    return any(number and number[0] > 0 for number in factors) and not is_calculation


def _is_timed(row: Printed) -> bool:
    return any(field.role is None and field.words & {"time", "period", "ton"} for field, _ in row)


def without_shortfalls(entries: Entries, row: Printed, eirp_dbm: float | None, marks: DecimalMarks) -> Entries:
    """`eirp_dbm` is the EIRP that the row prints as a result."""
    entries = _with_basis(entries, row) | _count_of_transmitters(entries, row, marks)
    if _is_test_duty(row, marks):
        entries = {column: entry for column, entry in entries.items() if column is not DUTY}
    elif DUTY in entries and _is_timed(row) and entries.keys().isdisjoint(schema.POWERS):
        note = f"A duty cycle of {entries[DUTY].value} was measured. Type it if the product is held to it, or else 100."
        entries = entries | {DUTY: Entry(None, note)}
    if figure(entries, GAIN) is None:
        return entries
    if doubt := _further_gain(entries, row, marks) or _higher_eirp(entries, eirp_dbm):
        note = f"The row gives {entries[GAIN].value} dBi, but {doubt}. Type the whole gain in dBi."
        return entries | {GAIN: Entry(None, note)}
    return entries
