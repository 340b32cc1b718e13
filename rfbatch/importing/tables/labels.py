"""The radio, mode and frequencies of a row."""

import re
from dataclasses import replace

from rfbatch.common.wording import quoted, shortened
from rfbatch.importing.entries import Entry
from rfbatch.importing.tables import cells, names, roles
from rfbatch.importing.tables.figures import Cell
from rfbatch.importing.tables.records import Record, noted
from rfbatch.importing.tables.roles import Field, Other
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import CHANNEL, FREQUENCY, MODE, RADIO
from rfbatch.terms.text import folded


def frequencies_of(row: list[Cell], marks: DecimalMarks, is_known: bool) -> list[Entry]:
    """Several where a cell lists them. `is_known`: the row names a technology that works above 100 MHz."""
    own = [cell for cell in row if cell.field.role is FREQUENCY]
    if not own:
        found = [
            re.search(r"(?<![\d.])\d{3,5}(?:\.\d+)? ?mhz|(?<=\()\d{4}(?=\))", folded(c.text))
            for c in row
            if c.field.role is CHANNEL
        ]
        own = [Cell(Field("", FREQUENCY, "mhz"), match[0], "From the channel's label.") for match in found if match]
    # A band's name, such as 850, gives way to its frequencies.
    own = [cell for cell in own if "band" not in cell.field.words] or own
    read = []
    for cell in own:
        if "channel" in cell.field.words and not cell.field.unit and "frequency" not in cell.field.words:
            cell = replace(cell, note="The column of channels holds frequencies.")
        text = cells.bare(cell.text)
        if names.is_band_name(text) and cell.field.words != {"frequency"}:
            continue
        parts = re.split(r"; ?|, | ?/ ?|(?<=hz) (?=\d)| and | & ", text)
        if len(parts) < 2 or not all(re.match(r"\d{3}|\d\.\d.*ghz", part) and cells.is_figure(part) for part in parts):
            parts = [cell.text]
        entries = []
        for part in parts:
            unit, note = cell.field.unit or cells.unit_in(text), cell.note
            number = cells.number_in(part.partition("-")[0], marks)
            if not unit and number and number[0] < 100:
                if not (is_known and number[0] < 10):
                    entries.append(Entry(None, f"{quoted(part)} may be in MHz or GHz. Type it with its unit."))
                    continue
                unit = "ghz"
            entries.append(noted(cells.read(part, FREQUENCY, unit, marks)[FREQUENCY], note))
        read.append(entries)
    ends = [each[0].value for each in read if len(each) == 1 and isinstance(each[0].value, float)]
    edges = {"low", "lower", "lowest", "start", "min", "from", "high", "upper", "highest", "stop", "end", "max", "to"}
    if len(set(ends)) == 2 == len(own) and all(cell.field.words & edges for cell in own):
        return [Entry(f"{min(ends):g}-{max(ends):g}", "From the two ends of the band.")]
    return max(read, key=lambda each: (each[0].value is not None, isinstance(each[0].value, float)), default=[])


def name(record: Record, row: list[Cell], titles: list[str], sheet: str) -> None:
    """Gives a record its radio and mode."""
    entries = record.entries

    def texts(*wanted: roles.Role) -> list[str]:
        return list(dict.fromkeys(cell.text for cell in row if cell.field.role in wanted))

    radio, labels = " ".join(texts(RADIO)), texts(Other.LABEL)
    modem = names.without_band(radio)
    mode = " ".join([*([radio] if modem != radio else []), *texts(Other.LABEL, MODE)])
    if mode:
        entries[MODE] = Entry(mode)
    title = next((title for title in reversed(titles) if names.mode_in(title)), "")
    found = names.mode_in(title)
    is_new = not names.covers(names.mode_key(found), names.mode_key(mode))
    if is_new and (not names.mode_in(mode) or re.match(r"(?i)band|gsm|pcs|dcs", found)):
        entries[MODE] = Entry(f"{found} {mode}".strip(), f"From the title {quoted(shortened(title, 60))}.")
    if details := texts(Other.DETAIL):
        entries[MODE] = Entry(" ".join([record.text(MODE), *details]).strip(), entries.get(MODE, Entry("")).note)
    sources = [radio, *labels, mode, *reversed(titles), sheet]
    source = next((text for text in sources if names.technologies_in(text)), "")
    record.technologies = names.technologies_in(source)
    if record.technologies == (names.BLUETOOTH,) and names.BLE in names.technologies_in(mode):
        source, record.technologies = mode, (names.BLE,)
    if span := record.span_mhz:
        low, high = (names.wifi_band("", end) for end in (span[0], span[0] + 0.9 * (span[1] - span[0])))
        record.band = (low or names.OTHER_BAND * record.has_power) if low == high else ""
    elif record.technologies in ((names.BLUETOOTH,), (names.BLE,)):
        record.band = "2.4"
    elif names.WIFI in record.technologies or not record.technologies:
        bands = [*texts(FREQUENCY), *sources]
        record.band = next(filter(None, map(names.wifi_band, bands)), "")
    note = f"From {quoted(shortened(source, 60))}."
    if radio:
        entries[RADIO], record.is_named = Entry(modem, "" if modem == radio else note), modem == radio
    elif source and source in (*labels, mode) and names.without_band(source) != source:
        entries[RADIO] = Entry(names.without_band(source), note)
    elif len(record.technologies) == 1:
        is_banded = record.technologies == (names.WIFI,) and record.band not in ("", names.OTHER_BAND)
        entries[RADIO] = Entry(f"{names.WIFI} {record.band} GHz" if is_banded else record.technologies[0], note)
    elif labels and not re.match(r"(?i)band|[bn]?\d", labels[0]):
        entries[RADIO] = Entry(labels[0], "From the row's label.")
    elif sheet and not re.search(
        r"(?i)sheet|tab|data|power|result|calc|mpe|tune|gain|antenna|summary|exposure|fcc|sar|measur", sheet
    ):
        entries[RADIO] = Entry(sheet, "From the sheet's name.")
    unit = next(filter(None, map(names.hardware_in, (mode, *reversed(titles), sheet))), "")
    if unit and not radio and unit not in record.text(RADIO):
        own = f"{record.text(RADIO)} ({unit})" if RADIO in entries else unit
        entries[RADIO], record.is_named = Entry(own, f"{note if source else ''} It is named {unit}.".strip()), True
