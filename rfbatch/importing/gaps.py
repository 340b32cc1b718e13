"""What a line still lacks is left as a cell that says what to type."""

from collections.abc import Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.importing.entries import Entries, ImportedEntry, text_of, to_fill
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.rules.fcc.d01 import FCC_D01
from rfbatch.schema import DISTANCE, FREQUENCY, GAIN, MAX_TUNE_UP, RADIO, Column
from rfbatch.terms.channel_plans import named_frequencies

# Where an empty cell would take a default, a gap holds this instead, which `run` refuses.
UNKNOWN = "?"
_SEVERAL_CHAINS = "There are several chains. Type Total if the power is that of all chains, or else Per chain."


def is_gap(entry: ImportedEntry) -> bool:
    return entry.value in (None, UNKNOWN) and bool(entry.note)


def _has_any(entries: Entries, columns: Sequence[Column]) -> bool:
    return any(text_of(entries, column) for column in columns)


def _needs_gain(entries: Entries) -> bool:
    """Return whether the line's method needs a gain. The SAR test exclusion of D01 takes the conducted power alone."""
    if _has_any(entries, schema.RADIATED_POWERS):
        return False
    cm = entries[DISTANCE].value if DISTANCE in entries else None
    is_far = isinstance(cm, float) and cm >= FAR_FROM_CM
    return GAIN in entries or is_far or text_of(entries, schema.RULES) != FCC_D01.id


def _required(entries: Entries) -> list[Column]:
    """Return the columns in which `run` refuses this line's empty cell."""
    labels = (text_of(entries, column) for column in (RADIO, schema.MODE, schema.CHANNEL))
    required = [DISTANCE] if named_frequencies(*labels) and FREQUENCY not in entries else [DISTANCE, FREQUENCY]
    if _has_any(entries, schema.MEASURED_FIELDS):
        return required
    if not _has_any(entries, schema.POWERS):
        required += [column for column in schema.POWERS if column in entries] or [MAX_TUNE_UP]
    return [*required, GAIN] if _needs_gain(entries) else required


def _needs_power_basis(entries: Entries) -> bool:
    """Return whether several chains have one power, which may be their total or that of each."""
    powers = [text for column in schema.CONDUCTED_POWERS if (text := text_of(entries, column))]
    has_chains = text_of(entries, schema.CHAINS) not in ("", "1")
    return has_chains and bool(powers) and not any(";" in text for text in powers)


def _gap(entries: Entries, column: Column, is_required: bool) -> ImportedEntry:
    """Return the cell to fill for an empty column, with the note that its entry already has or the usual one."""
    has_note = column in entries and entries[column].note
    gap = entries[column] if has_note else to_fill(column, "The documents do not give this value.")
    takes_default = not is_required and column.kind not in (schema.Kind.NAME, schema.Kind.TEXT)
    return replace(gap, value=UNKNOWN if takes_default else None)


def with_gaps(entries: Entries) -> Entries:
    required = _required(entries)
    if _needs_power_basis(entries):
        entries = {schema.POWER_BASIS: ImportedEntry(None, _SEVERAL_CHAINS)} | entries
    empty = [column for column in (*required, *entries) if not text_of(entries, column)]
    marked = entries | {column: _gap(entries, column, column in required) for column in empty}
    if DISTANCE in empty and (kind := marked.pop(schema.DEVICE_TYPE, None)):
        # A device type would stand in for the distance.
        marked[DISTANCE] = ImportedEntry(None, f"{marked[DISTANCE].note} The device type is given as {kind.value}.")
    return marked
