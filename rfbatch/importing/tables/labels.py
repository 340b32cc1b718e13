"""The radio, mode and frequencies of a row."""

import re
from dataclasses import dataclass, replace

from rfbatch.common.wording import quoted, shortened
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.tables import cells, names
from rfbatch.importing.tables.printed import HeadedCell
from rfbatch.importing.tables.records import Record, noted
from rfbatch.importing.tables.roles import Field
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import CHANNEL, FREQUENCY, MODE, RADIO
from rfbatch.terms.bands import WIFI_2_4_GHZ, Span, is_band_name, wifi_band_at
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.technologies import technologies_in
from rfbatch.terms.text import folded

_IN_CHANNEL_LABEL = re.compile(r"(?<![\d.])\d{3,5}(?:\.\d+)? ?mhz|(?<=\()\d{4}(?=\))")
_LIST_SEPARATOR = re.compile(r"; ?|, | ?/ ?|(?<=hz) (?=\d)| and | & ")
_LISTED_FREQUENCY = re.compile(r"\d{3}|\d\.\d.*ghz")
_BAND_ENDS = frozenset(
    {"low", "lower", "lowest", "start", "min", "from", "high", "upper", "highest", "stop", "end", "max", "to"}
)
_BELOW_WIFI_MHZ = 2000
_CELLULAR_BAND = re.compile(r"(?i)band|gsm|pcs|dcs|lte|wcdma|umts|nr")
_BAND_OR_NUMBER = re.compile(r"(?i)band|[bn]?\d")
_GENERAL_SHEET_NAME = re.compile(
    r"(?i)sheet|tab|data|power|result|calc|mpe|tune|gain|antenna|summary|exposure|fcc|sar|measur|product|radios|channel"
)


def _frequency_cells(row: list[HeadedCell]) -> list[HeadedCell]:
    """Return the cells of frequencies, or else the frequencies that stand in the labels of channels."""
    own = [cell for cell in row if cell.field.role is FREQUENCY]
    if own:
        # A band's name, such as 850, gives way to its frequencies.
        return [cell for cell in own if "band" not in cell.field.words] or own
    found = (_IN_CHANNEL_LABEL.search(folded(cell.text)) for cell in row if cell.field.role is CHANNEL)
    note = "This comes from the label of the channel."
    return [HeadedCell(Field("", FREQUENCY, "mhz"), match[0], note) for match in found if match]


def _listed_in(cell: HeadedCell) -> list[str]:
    """Return each frequency of a cell that lists several, or else its whole text."""
    parts = _LIST_SEPARATOR.split(cells.bare(cell.text))
    is_list = len(parts) > 1 and all(_LISTED_FREQUENCY.match(part) and cells.is_figure(part) for part in parts)
    return parts if is_list else [cell.text]


def _frequency(text: str, cell: HeadedCell, marks: DecimalMarks, is_known: bool) -> ImportedEntry:
    """Return one of a cell's frequencies. A small number without a unit may be in MHz or in GHz."""
    field = cell.field
    unit = field.unit or cells.unit_in(cells.bare(cell.text))
    number = cells.number_in(text.partition("-")[0], marks)
    if not unit and number and number[0] < 100:
        if not (is_known and number[0] < 10):
            return ImportedEntry(None, f"{quoted(text)} may be in MHz or GHz. Type it with its unit.")
        unit = "ghz"
    is_under_channel = "channel" in field.words and "frequency" not in field.words and not field.unit
    note = "The column of channels contains frequencies." if is_under_channel else cell.note
    return noted(cells.read(text, FREQUENCY, unit, marks)[FREQUENCY], note)


def _between_ends(own: list[HeadedCell], read: list[list[ImportedEntry]]) -> ImportedEntry | None:
    """Return the range, if the row's two frequencies are headed as the ends of a band."""
    ends = {each[0].value for each in read if len(each) == 1 and isinstance(each[0].value, float)}
    if len(ends) == len(own) == 2 and all(cell.field.words & _BAND_ENDS for cell in own):
        return ImportedEntry(f"{min(ends):g}-{max(ends):g}", "This comes from the two ends of the band.")
    return None


def frequencies_of(row: list[HeadedCell], marks: DecimalMarks, is_known: bool) -> list[ImportedEntry]:
    """Return the row's frequency, or each that it lists. `is_known` says that its technology works above 100 MHz."""
    own = _frequency_cells(row)
    read = [
        [_frequency(text, cell, marks, is_known) for text in _listed_in(cell)]
        for cell in own
        if cell.field.words == {"frequency"} or not is_band_name(cells.bare(cell.text))
    ]
    if span := _between_ends(own, read):
        return [span]
    # A single frequency is better than a range, and a range is better than a cell to fill.
    return max(read, key=lambda each: (each[0].value is not None, isinstance(each[0].value, float)), default=[])


@dataclass(frozen=True)
class _Naming:
    """The texts in and around a row that may name its radio and mode."""

    radio: str  # under a heading for the radio
    labels: list[str]  # under a heading that may be for the radio or the mode
    mode: str
    titles: list[str]  # the nearest first
    sheet: str

    @property
    def texts(self) -> list[str]:
        """Return them all, the most telling first."""
        return [self.radio, *self.labels, self.mode, *self.titles, self.sheet]


def _texts(row: list[HeadedCell], *wanted: Role) -> list[str]:
    return list(dict.fromkeys(cell.text for cell in row if cell.field.role in wanted))


def _naming(row: list[HeadedCell], titles: list[str], sheet: str) -> _Naming:
    radio = " ".join(_texts(row, RADIO))
    modes = _texts(row, Other.LABEL, MODE)
    if names.without_band(radio) != radio:  # a modem's band is one of its modes
        modes.insert(0, radio)
    return _Naming(radio, _texts(row, Other.LABEL), " ".join(modes), titles[::-1], sheet)


def _comes_from(text: str) -> str:
    return f"This comes from {quoted(shortened(text, 60))}."


def _mode(naming: _Naming, details: list[str]) -> ImportedEntry:
    """Return the row's mode, after any mode or band that only a title names, and before details such as its rate."""
    text, note = naming.mode, ""
    title = next(filter(names.mode_in, naming.titles), "")
    titled = names.mode_in(title)
    is_new = not names.covers(names.mode_key(titled), names.mode_key(text))
    if is_new and (not names.mode_in(text) or _CELLULAR_BAND.match(titled)):
        text, note = f"{titled} {text}".strip(), f"This comes from the title {quoted(shortened(title, 60))}."
    return ImportedEntry(" ".join([text, *details]).strip(), note)


def _is_about_other_band(title: str, span_mhz: Span | None) -> bool:
    """Tell whether a title names only Wi-Fi or Bluetooth, and the row's frequency is far below their bands."""
    is_far_below = span_mhz is not None and span_mhz[1] < _BELOW_WIFI_MHZ
    return is_far_below and {names.WIFI, names.BLUETOOTH, names.BLE}.issuperset(technologies_in(title))


def _technologies(naming: _Naming, span_mhz: Span | None) -> tuple[str, tuple[str, ...]]:
    """Return the most telling text that names a technology, and the technologies that the row has by it."""
    titles = [title for title in naming.titles if not _is_about_other_band(title, span_mhz)]
    source = next(filter(technologies_in, replace(naming, titles=titles).texts), "")
    if technologies_in(source) == (names.BLUETOOTH,) and names.BLE in technologies_in(naming.mode):
        return naming.mode, (names.BLE,)
    return source, technologies_in(source)


def _band_of_span(span_mhz: Span, has_power: bool) -> str:
    """Return the one band that a range lies in. Its top tenth may reach over the edge of the band."""
    low_mhz, high_mhz = span_mhz
    band = wifi_band_at(low_mhz)
    if band != wifi_band_at(low_mhz + 0.9 * (high_mhz - low_mhz)):
        return ""
    if band:
        return band.name
    return names.OTHER_BAND if has_power else ""


def _band(record: Record, texts: list[str]) -> str:
    """Return the record's band, by its frequency, its technology or the first text that names one."""
    if span := record.span_mhz:
        return _band_of_span(span, record.has_power)
    if record.technologies in ((names.BLUETOOTH,), (names.BLE,)):
        return WIFI_2_4_GHZ.name
    if names.WIFI in record.technologies or not record.technologies:
        return next(filter(None, map(names.wifi_band, texts)), "")
    return ""


def _guessed_radio(record: Record, naming: _Naming, source: str) -> ImportedEntry | None:
    """Return a name for a radio that has no column: its modem, its technology, its label or its sheet."""
    modem = names.without_band(source)
    if source in (*naming.labels, naming.mode) and modem != source:
        return ImportedEntry(modem, _comes_from(source))
    if record.technologies == (names.WIFI,) and record.band not in ("", names.OTHER_BAND):
        return ImportedEntry(f"{names.WIFI} {record.band} GHz", _comes_from(source))
    if len(record.technologies) == 1:
        return ImportedEntry(record.technologies[0], _comes_from(source))
    if naming.labels and not _BAND_OR_NUMBER.match(naming.labels[0]):
        return ImportedEntry(naming.labels[0], "This comes from the label of the row.")
    if naming.sheet and not _GENERAL_SHEET_NAME.search(naming.sheet):
        return ImportedEntry(naming.sheet, "This comes from the name of the sheet.")
    return None


def _radio(record: Record, naming: _Naming, source: str) -> tuple[ImportedEntry | None, bool]:
    """Return the name of the record's radio, and whether that name is the document's own."""
    if naming.radio:
        modem = names.without_band(naming.radio)
        is_own = modem == naming.radio
        return ImportedEntry(modem, "" if is_own else _comes_from(source)), is_own
    guess = _guessed_radio(record, naming, source)
    hardware = next(filter(None, map(names.hardware_in, (naming.mode, *naming.titles, naming.sheet))), "")
    if not hardware or (guess and hardware in str(guess.value)):
        return guess, False
    note = f"{_comes_from(source) if source else ''} The document calls this radio {hardware}.".strip()
    return ImportedEntry(f"{guess.value} ({hardware})" if guess else hardware, note), True


def with_wifi_by_band(lines: list[Record]) -> list[Record]:
    """Name the rows whose only label is a band, such as 2.4G and 5.2G, if they have several bands of Wi-Fi.

    Beside rows that do name Wi-Fi, such a label is another radio's.
    """
    bare = {
        index: line
        for index, line in enumerate(lines)
        if not line.text(RADIO) and is_band_name(line.text(MODE)) and line.band not in ("", names.OTHER_BAND)
    }
    if len({line.band for line in bare.values()}) < 2 or any(names.WIFI in line.technologies for line in lines):
        return lines
    named = list(lines)
    for index, line in bare.items():
        radio = ImportedEntry(f"{names.WIFI} {line.band} GHz", f"{quoted(line.text(MODE))} was read as a Wi-Fi band.")
        named[index] = replace(line, entries=line.entries | {RADIO: radio}, technologies=(names.WIFI,))
    return named


def name(record: Record, row: list[HeadedCell], titles: list[str], sheet: str) -> None:
    """Give a record its mode, technologies, band and radio."""
    naming = _naming(row, titles, sheet)
    if (mode := _mode(naming, _texts(row, Other.DETAIL))).value:
        record.entries[MODE] = mode
    source, record.technologies = _technologies(naming, record.span_mhz)
    record.band = _band(record, [*_texts(row, FREQUENCY), *naming.texts])
    radio, record.is_named = _radio(record, naming, source)
    if radio:
        record.entries[RADIO] = radio
