"""These doubts concern rows that do not name their radio, and so may be of several transmitters."""

import re
from typing import NamedTuple

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.texts import Texts
from rfbatch.common.arrays import Ints, Objects, objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.tables.table import Table
from rfbatch.schema import CHANNELS
from rfbatch.terms.bands import bands_of
from rfbatch.terms.technologies import families

_OTHER_TRANSMITTER = re.compile(r"\b(?:radio|module|transmitter|tx ?\d|chip)\b", re.IGNORECASE)


class _Section(NamedTuple):
    """The rows after a title or a repeated heading."""

    first_row: int = 0
    title: str = ""


def _transmitters(finder: Finder, rows: Ints, texts: list[str]) -> Objects:
    """Name each row's transmitter by the technology in its text, else by that of its band's rows, else by the band."""
    low_mhz = finder.channels.low_mhz[rows]
    names = [
        "/".join(families(text)) or ("Bluetooth" if "gfsk" in text.lower() and 2400 <= mhz <= 2484 else "")
        for text, mhz in zip(texts, low_mhz.tolist(), strict=True)
    ]
    bands = bands_of(low_mhz)
    in_band = {band: name for name, band in sorted(zip(names, bands, strict=True)) if name}
    return objects([name or in_band.get(band, f"{plain(band)} MHz") for name, band in zip(names, bands, strict=True)])


def _unnamed_rows(table: Table) -> dict[int, _Section]:
    """Return the rows whose Radio is not typed, each with the section that has begun since the last typed one."""
    unnamed, section = {}, _Section()
    for row in table.rows:
        if table.is_typed(schema.RADIO, row):
            section = _Section()
            continue
        if row in table.layout.sections:
            section = _Section(row, table.layout.sections[row])
        unnamed[row] = section
    return unnamed


def _continued_radio(finder: Finder, rows: Ints, texts: list[str], unnamed: dict[int, _Section]) -> None:
    radio, numbers = finder.channels.radio[rows[0]], finder.channels.channel_row[rows].tolist()
    names = _transmitters(finder, rows, [text if families(text) else radio for text in texts]).tolist()
    typed = next((name for name, number in zip(names, numbers, strict=True) if number not in unnamed), "")

    def transmitter(name: str, section: _Section | None) -> str:
        if section is None:
            return str(radio)
        is_other_technology = families(radio) and name not in families(radio)
        if name != typed and (section.first_row or is_other_technology):
            return name
        return section.title if _OTHER_TRANSMITTER.search(section.title) else str(radio)

    transmitters = objects([transmitter(name, unnamed.get(row)) for name, row in zip(names, numbers, strict=True)])
    question = Question(
        Cause.of("continued-radio", radio=radio),
        (finder.inputs.tables[CHANNELS].place(schema.RADIO, numbers[int((transmitters != radio).argmax())]),),
        f"Radio is empty, so the row continues {quoted(radio)}, but it looks like another radio.",
        "Type its radio.",
    )
    finder.split(rows, transmitters, question)


def find(finder: Finder, texts: Texts) -> None:
    table, channels = finder.inputs.tables[CHANNELS], finder.channels
    if not (unnamed := _unnamed_rows(table)):
        return
    unread = (cell for column in texts.columns_on(CHANNELS) for cell in column.cells)
    labels = {row: cell.text for cell in unread if families(cell.text) for row in cell.rows}

    def text_of(mode: str | None, number: int) -> str:
        own = f"{mode or ''} {labels.get(number, '')}".strip()
        return own if families(own) else unnamed.get(number, _Section()).title

    for rows in finder.rows_by_radio.values():
        numbers = channels.channel_row[rows].tolist()
        if unnamed.keys().isdisjoint(numbers):
            continue
        own = list(map(text_of, channels.mode[rows], numbers))
        if table.has_cell(schema.RADIO, numbers[0]):
            _continued_radio(finder, rows, own, unnamed)
        else:
            text = "There is no Radio column, and the rows differ in technology or band."
            places = (table.place(schema.MODE, numbers[0]),)
            question = Question(Cause("no-radio-column"), places, text, "Add a Radio column.")
            finder.split(rows, _transmitters(finder, rows, own), question)
