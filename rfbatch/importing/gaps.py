"""What a line lacks is taken from the statements about the product, or left as a cell that says what to type."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission, to_fill
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.readings import chosen_by_results
from rfbatch.importing.statements.directional import with_calculated_gains_included
from rfbatch.importing.statements.figures import stated_distance, stated_figure
from rfbatch.importing.statements.low_power import with_low_power_settings
from rfbatch.importing.statements.stricter import with_stricter_text
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.rules.fcc.d01 import FCC_D01
from rfbatch.schema import DISTANCE, FREQUENCY, GAIN, MAX_TUNE_UP, RADIO, TOLERANCE, USE, Column
from rfbatch.terms.bands import bands_of, wifi_bands_in
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.topics import Topic

# Where an empty cell would take a default, a gap holds this instead, which `run` refuses.
UNKNOWN = "?"
_SEVERAL_CHAINS = "There are several chains. Type Total if the power is that of all chains, or else Per chain."
_UNNAMED_RADIO = "The documents do not name the radio. Give rows the same name only if they never transmit together."


def text_of(entries: Entries, column: Column) -> str:
    value = entries[column].value if column in entries else None
    return f"{value:.12g}" if isinstance(value, float) else value or ""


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


def _with_gaps(entries: Entries) -> Entries:
    required = _required(entries)
    if _needs_power_basis(entries):
        entries = {schema.POWER_BASIS: ImportedEntry(None, _SEVERAL_CHAINS)} | entries
    empty = [column for column in (*required, *entries) if not text_of(entries, column)]
    marked = entries | {column: _gap(entries, column, column in required) for column in empty}
    if DISTANCE in empty and (kind := marked.pop(schema.DEVICE_TYPE, None)):
        # A device type would stand in for the distance.
        marked[DISTANCE] = ImportedEntry(None, f"{marked[DISTANCE].note} The device type is given as {kind.value}.")
    return marked


def _first_mhz(line: Transmission) -> float:
    """Return a line's first frequency, or else the start of the band that its mode names, or else 0."""
    if match := re.match(r"[\d.]+", text_of(line.entries, FREQUENCY)):
        return float(match[0])
    named = wifi_bands_in(text_of(line.entries, schema.MODE))
    return named[0].usual_low_mhz if len(named) == 1 else 0


def _names_by_band(unnamed: Sequence[Transmission]) -> dict[float, ImportedEntry]:
    """Return a radio's name for each frequency. Bands are kept apart: one name for two radios would drop their sum."""
    frequencies = list(map(_first_mhz, unnamed))
    starts = bands_of(frequencies)
    is_one = len(set(starts)) == 1
    names = {start: f"{schema.ONLY_RADIO} at {start:.0f} MHz" for start in starts if start and not is_one}
    return {
        mhz: ImportedEntry(names.get(start, schema.ONLY_RADIO), _UNNAMED_RADIO)
        for mhz, start in zip(frequencies, starts, strict=True)
    }


def completed(
    lines: Sequence[Transmission], product: Entries, uses: dict[str, Entries], sentences: Sequence[Sentence]
) -> list[Transmission]:
    """Return the lines with what the text states for the product and its uses, and with their cells to fill."""
    distance = stated_distance(sentences, text_of(product, schema.POPULATION) == "Occupational")
    tolerance = stated_figure(sentences, Topic.TOLERANCE, "tolerance", "db")
    unnamed = _names_by_band([line for line in lines if not text_of(line.entries, RADIO)])
    radios = {text_of(line.entries, RADIO) for line in lines} - {""} | set(unnamed.values())
    gain = stated_figure(sentences, Topic.GAIN, "gain", "dbi") if len(radios) == 1 else None
    done = []
    for line in lines:
        stated = {DISTANCE: distance, GAIN: gain, RADIO: unnamed.get(_first_mhz(line))}
        stated[TOLERANCE] = None if MAX_TUNE_UP in line.entries else tolerance
        entries = {column: entry for column, entry in stated.items() if entry}
        entries |= product | uses.get(text_of(line.entries, USE), {}) | line.entries
        done.append(replace(line, entries=entries))
    rows = with_stricter_text([line.entries for line in chosen_by_results(done, sentences)], sentences)
    rows = with_low_power_settings(with_calculated_gains_included(rows, sentences), sentences)
    return [replace(line, entries=_with_gaps(entries)) for line, entries in zip(lines, rows, strict=True)]
