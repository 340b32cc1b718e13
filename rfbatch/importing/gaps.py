"""What a line lacks: filled from the product-wide statements, or left as a cell that says what to type."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.importing.entries import Entries, Entry, Line
from rfbatch.importing.statements.figures import stated_distance, stated_figure
from rfbatch.importing.statements.stricter import with_stricter_text
from rfbatch.importing.statements.texts import Sentence
from rfbatch.importing.tables.names import wifi_band
from rfbatch.reading.unread.topics import Topic
from rfbatch.schema import DISTANCE, FREQUENCY, GAIN, MAX_TUNE_UP, RADIO, TOLERANCE, USE, Column
from rfbatch.terms.channel_plans import named_frequencies

# Where an empty cell would take a default, a gap holds this instead, which `run` refuses.
UNKNOWN = "?"
_BAND_WIDTH = 1.15  # its highest frequency over its lowest
_BAND_STARTS_MHZ = {"2.4": 2400.0, "5": 5150.0, "6": 5925.0}
_TO_TYPE = {
    FREQUENCY: "Type the frequency or its range, such as 2402-2480.",
    GAIN: "Type the antenna's peak gain in dBi.",
    DISTANCE: "Type the least distance between the antenna and a person, in cm.",
    MAX_TUNE_UP: "Type the highest conducted power in dBm, tolerance included.",
}


def text_of(entries: Entries, column: Column) -> str:
    value = entries[column].value if column in entries else None
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else value


def is_gap(entry: Entry) -> bool:
    return entry.value in (None, UNKNOWN) and bool(entry.note)


def _has_any(entries: Entries, columns: Sequence[Column]) -> bool:
    return any(text_of(entries, column) for column in columns)


def _required(entries: Entries) -> list[Column]:
    """The columns in which `run` refuses this line's empty cell."""
    labels = (text_of(entries, column) for column in (RADIO, schema.MODE, schema.CHANNEL))
    required = [DISTANCE] if named_frequencies(*labels) and FREQUENCY not in entries else [DISTANCE, FREQUENCY]
    if not _has_any(entries, schema.POWERS):
        required += [column for column in schema.POWERS if column in entries] or [MAX_TUNE_UP]
    return required if _has_any(entries, schema.RADIATED_POWERS) else [*required, GAIN]


def _with_gaps(entries: Entries) -> Entries:
    required = _required(entries)
    powers = [text for column in schema.CONDUCTED_POWERS if (text := text_of(entries, column))]
    if text_of(entries, schema.CHAINS) not in ("", "1") and powers and not any(";" in text for text in powers):
        entries = {schema.POWER_BASIS: Entry(None, "There are several chains. Type Total or Per chain.")} | entries
    marked = dict(entries)
    for column in (*required, *entries):
        if not text_of(entries, column):
            note = entries[column].note if column in entries else "The documents do not give it."
            advice = "" if "type " in note.lower() else _TO_TYPE.get(column, "Type the figure, or clear the cell.")
            holds_mark = column not in required and column.kind not in (schema.Kind.NAME, schema.Kind.TEXT)
            marked[column] = Entry(UNKNOWN if holds_mark else None, f"{note} {advice}".strip())
    if not text_of(entries, DISTANCE) and (kind := marked.pop(schema.DEVICE_TYPE, None)):
        # A device type would stand in for the distance.
        marked[DISTANCE] = Entry(None, f"{marked[DISTANCE].note} The device type is given as {kind.value}.")
    return marked


def _first_mhz(line: Line) -> float:
    """Or the start of a band that the mode names; 0 where there is neither."""
    match = re.match(r"[\d.]+", text_of(line.entries, FREQUENCY))
    return float(match[0]) if match else _BAND_STARTS_MHZ.get(wifi_band(text_of(line.entries, schema.MODE)), 0)


def _names_by_band(unnamed: Sequence[Line]) -> dict[float, Entry]:
    """By frequency. Bands are kept apart, since one name for two radios would drop their sum."""
    starts: dict[float, float] = {}
    start = -1.0
    for mhz in sorted(set(map(_first_mhz, unnamed))):
        starts[mhz] = start = mhz if mhz > _BAND_WIDTH * start else start
    note = "The documents do not name the radio. Give rows one name only if they never transmit together."
    is_one = len(set(starts.values())) == 1
    return {
        mhz: Entry(schema.ONLY_RADIO if is_one or not start else f"{schema.ONLY_RADIO} at {start:.0f} MHz", note)
        for mhz, start in starts.items()
    }


def completed(
    lines: Sequence[Line], product: Entries, uses: dict[str, Entries], said: Sequence[Sentence]
) -> list[Line]:
    distance = stated_distance(said, text_of(product, schema.POPULATION) == "Occupational")
    tolerance = stated_figure(said, Topic.TOLERANCE, "tolerance", "db")
    unnamed = _names_by_band([line for line in lines if not text_of(line.entries, RADIO)])
    radios = {text_of(line.entries, RADIO) for line in lines} - {""} | set(unnamed.values())
    gain = stated_figure(said, Topic.GAIN, "gain", "dbi") if len(radios) == 1 else None
    done = []
    for line in lines:
        stated = {DISTANCE: distance, GAIN: gain, RADIO: unnamed.get(_first_mhz(line))}
        stated[TOLERANCE] = None if MAX_TUNE_UP in line.entries else tolerance
        entries = {column: entry for column, entry in stated.items() if entry}
        entries |= product | uses.get(text_of(line.entries, USE), {}) | line.entries
        done.append(entries)
    done = with_stricter_text(done, said)
    return [replace(line, entries=_with_gaps(entries)) for line, entries in zip(lines, done, strict=True)]
