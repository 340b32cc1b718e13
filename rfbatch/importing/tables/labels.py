"""The radio, mode and frequencies of a row."""

import re
from dataclasses import replace

from rfbatch.common.wording import quoted, shortened
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.tables import cells, names
from rfbatch.importing.tables.names import BLE, BLUETOOTH, OTHER_BAND, WIFI
from rfbatch.importing.tables.printed import HeadedCell, Row, cells_under
from rfbatch.importing.tables.records import Record, noted
from rfbatch.importing.tables.roles import Field
from rfbatch.schema import CHANNEL, FREQUENCY, MODE, RADIO
from rfbatch.terms.bands import WIFI_2_4_GHZ, is_band_name, wifi_band_at, wifi_bands_in
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.technologies import technologies_in
from rfbatch.terms.text import folded
from rfbatch.terms.vocabulary import word_set

_IN_CHANNEL_LABEL = re.compile(r"(?<![\d.])\d{3,5}(?:\.\d+)? ?mhz|(?<=\()\d{4}(?=\))")
_LIST_SEPARATOR = re.compile(r"; ?|, | ?/ ?|(?<=hz) (?=\d)| and | & ")
_LISTED_FREQUENCY = re.compile(r"\d{3}|\d\.\d.*ghz")
_BAND_ENDS = word_set("low lower lowest start min from high upper highest stop end max to")
_BELOW_WIFI_MHZ = 2000
_CELLULAR_BAND = re.compile(r"(?i)band|gsm|pcs|dcs|lte|wcdma|umts|nr")
_BAND_OR_NUMBER = re.compile(r"(?i)band|[bn]?\d")
_GENERAL_SHEET_NAME = re.compile(
    r"(?i)sheet|tab|data|power|result|calc|mpe|tune|gain|antenna|summary|exposure|fcc|sar|measur|product|radios|channel"
)


def _frequencies_in(cell: HeadedCell, is_known: bool) -> list[ImportedEntry]:
    """Return each frequency that a cell lists. A small number without a unit may be in MHz or in GHz."""
    field, parts, read = cell.field, _LIST_SEPARATOR.split(cells.bare(cell.text)), []
    is_list = len(parts) > 1 and all(_LISTED_FREQUENCY.match(part) and cells.is_figure(part) for part in parts)
    is_under_channel = "channel" in field.words and "frequency" not in field.words and not field.unit
    note = "The column of channels contains frequencies." if is_under_channel else cell.note
    for text in parts if is_list else [cell.text]:
        unit, number = field.unit or cells.unit_in(cell.text), cells.number_in(text.partition("-")[0], cell.marks)
        if unit or not number or number[0] >= 100:
            read.append(noted(cells.read(text, FREQUENCY, unit, cell.marks)[FREQUENCY], note))
        elif is_known and number[0] < 10:
            read.append(noted(cells.read(text, FREQUENCY, "ghz", cell.marks)[FREQUENCY], note))
        else:
            read.append(ImportedEntry(None, f"{quoted(text)} may be in MHz or GHz. Type it with its unit."))
    return read


def frequencies_of(row: Row, is_known: bool) -> list[ImportedEntry]:
    """Return the row's frequency, or each that it lists. `is_known` says that its technology works above 100 MHz."""
    in_labels = [
        HeadedCell(Field("", FREQUENCY, "mhz"), match[0], cell.marks, "This comes from the label of the channel.")
        for cell in cells_under(row, CHANNEL)
        if (match := _IN_CHANNEL_LABEL.search(folded(cell.text)))
    ]
    own = cells_under(row, FREQUENCY) or in_labels
    own = [cell for cell in own if "band" not in cell.field.words] or own  # a band's name, such as 850, gives way
    figures = (cell for cell in own if cell.field.words == {"frequency"} or not is_band_name(cells.bare(cell.text)))
    read = [_frequencies_in(cell, is_known) for cell in figures]
    ends = {each[0].value for each in read if len(each) == 1 and isinstance(each[0].value, float)}
    if len(ends) == len(own) == 2 and all(cell.field.words & _BAND_ENDS for cell in own):
        return [ImportedEntry(f"{min(ends):g}-{max(ends):g}", "This comes from the two ends of the band.")]
    # A single frequency is better than a range, and a range is better than a cell to fill.
    return max(read, key=lambda each: (each[0].value is not None, isinstance(each[0].value, float)), default=[])


def _texts(row: Row, *wanted: Role) -> list[str]:
    return list(dict.fromkeys(cell.text for cell in cells_under(row, *wanted)))


def _comes_from(text: str) -> str:
    return f"This comes from {quoted(shortened(text, 60))}." if text else ""


def _mode(mode: str, titles: list[str], details: list[str]) -> ImportedEntry:
    """Return the row's mode, after any mode or band that only a title names, and before details such as its rate."""
    title, note = next(filter(names.mode_in, titles), ""), ""
    titled = names.mode_in(title)
    is_new = not names.covers(names.mode_key(titled), names.mode_key(mode))
    if is_new and (not names.mode_in(mode) or _CELLULAR_BAND.match(titled)):
        mode, note = f"{titled} {mode}".strip(), f"This comes from the title {quoted(shortened(title, 60))}."
    return ImportedEntry(" ".join([mode, *details]).strip(), note)


def _band(record: Record, texts: list[str]) -> str:
    """Return the record's band, by its frequency, its technology or the first text that names one."""
    if span := record.span_mhz:
        band = wifi_band_at(span[0])
        if band != wifi_band_at(span[0] + 0.9 * (span[1] - span[0])):  # the top tenth may reach over the band's edge
            return ""
        return band.name if band else OTHER_BAND if record.has_power else ""
    if record.technologies in ((BLUETOOTH,), (BLE,)):
        return WIFI_2_4_GHZ.name
    may_be_wifi = WIFI in record.technologies or not record.technologies
    return next((bands[0].name for bands in map(wifi_bands_in, texts) if len(bands) == 1), "") if may_be_wifi else ""


def _guessed_radio(record: Record, source: str, labels: list[str], mode: str, sheet: str) -> tuple[str, str]:
    """Return a name and a note for a radio that has no column: its modem, its technology, its label or its sheet."""
    if source in (*labels, mode) and names.without_band(source) != source:
        return names.without_band(source), _comes_from(source)
    if record.technologies == (WIFI,) and record.band not in ("", OTHER_BAND):
        return f"{WIFI} {record.band} GHz", _comes_from(source)
    if len(record.technologies) == 1:
        return record.technologies[0], _comes_from(source)
    if labels and not _BAND_OR_NUMBER.match(labels[0]):
        return labels[0], "This comes from the label of the row."
    return ("" if _GENERAL_SHEET_NAME.search(sheet) else sheet), "This comes from the name of the sheet."


def name(record: Record, row: Row, titles: list[str], sheet: str) -> None:
    """Give a record its mode, technologies, band and radio. The nearest title comes first."""
    given, labels = " ".join(_texts(row, RADIO)), _texts(row, Other.LABEL)
    radio = names.without_band(given)
    mode = " ".join([given] * (radio != given) + _texts(row, Other.LABEL, MODE))  # a modem's band is one of its modes
    if (entry := _mode(mode, titles, _texts(row, Other.DETAIL))).value:
        record.entries[MODE] = entry
    # A title that names only Wi-Fi or Bluetooth is not about a row far below their bands.
    is_far_below = record.span_mhz is not None and record.span_mhz[1] < _BELOW_WIFI_MHZ
    apt = [
        title for title in titles if not (is_far_below and {WIFI, BLUETOOTH, BLE}.issuperset(technologies_in(title)))
    ]
    source = next(filter(technologies_in, (given, *labels, mode, *apt, sheet)), "")
    record.technologies = technologies_in(source)
    if record.technologies == (BLUETOOTH,) and BLE in technologies_in(mode):
        source, record.technologies = mode, (BLE,)
    record.band = _band(record, [*_texts(row, FREQUENCY), given, *labels, mode, *titles, sheet])
    record.is_named = bool(given) and radio == given
    note = "" if record.is_named else _comes_from(source)
    if not given:
        radio, note = _guessed_radio(record, source, labels, mode, sheet)
        hardware = next(filter(None, map(names.hardware_in, (mode, *titles, sheet))), "")
        if hardware not in radio:
            radio, record.is_named = f"{radio} ({hardware})" if radio else hardware, True
            note = f"{_comes_from(source)} The document calls this radio {hardware}.".strip()
    if radio:
        record.entries[RADIO] = ImportedEntry(radio, note)


def with_wifi_by_band(lines: list[Record]) -> list[Record]:
    """Name the rows whose only label is a band, such as 2.4G and 5.2G, if they have several and no row names Wi-Fi."""
    bands = [line.band if not line.text(RADIO) and is_band_name(line.text(MODE)) else "" for line in lines]
    if len(set(bands) - {"", OTHER_BAND}) < 2 or any(WIFI in line.technologies for line in lines):
        return lines
    named = []
    for line, band in zip(lines, bands, strict=True):
        radio = ImportedEntry(f"{WIFI} {band} GHz", f"{quoted(line.text(MODE))} was read as a Wi-Fi band.")
        named.append(line if band in ("", OTHER_BAND) else replace(line, entries=line.entries | {RADIO: radio}))
    return named
