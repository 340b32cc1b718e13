"""A table as records: labels filled down, and what stands across the columns turned into rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.wording import quoted, shortened
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.tables import arithmetic, cells, context, names, roles
from rfbatch.importing.tables.blocks import STRUCK, Block, Row
from rfbatch.importing.tables.figures import Cell, entries_of
from rfbatch.importing.tables.records import Record, figure, noted
from rfbatch.importing.tables.roles import Field, Other, field_of
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.reading.tables.headings import unit_named
from rfbatch.reading.text import folded
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, GAIN, MODE, RADIO

_SUMMARY = re.compile(
    r"(?:total|sum|max(?:imum)?|min(?:imum)?|worst(?:[ -]case)?|average|highest)\b(?: power| value)?[.:]?"
)
_FILLED = (*roles.KEYS, *roles.SETTINGS, schema.TARGET, schema.MAX_TUNE_UP, Other.TUNE_UP)


@dataclass(frozen=True)
class Table:
    number: int
    file: str
    where: str
    block: Block
    titles: list[str]  # the nearest last
    sheet: str
    around: Entries  # what the text before it states
    marks: DecimalMarks


def _spread(headings: list[Row]) -> list[Row]:
    """A heading over several columns, where the merge was lost and left them empty."""
    spread = [list(row) for row in headings]
    for index, row in enumerate(spread[:-1]):
        for column in range(1, len(row)):
            below = [other[column] for other in headings[index + 1 :] if other[column]]
            is_group = any(other[column - 1] for other in headings[index + 1 :])
            is_own = (
                bool(below)
                and not cells.is_figure(below[0])
                and field_of(below[0]).role in (*roles.KEYS, *roles.SETTINGS[:-1], Other.DENSITY)
            )
            is_same_group = all(upper[column] == upper[column - 1] for upper in spread[:index])
            if not row[column] and below and is_group and is_same_group and not is_own:
                row[column] = row[column - 1]
    return [tuple(row) for row in spread]


def fields_of(table: Table) -> list[Field]:
    block = table.block
    if not block.headings:
        return []
    headings = block.headings if block.is_list else _spread(block.headings)
    kinds: list[roles.Role | None] = []
    for row in headings:
        first = next((index for index, cell in enumerate(row) if cells.is_figure(cell)), 0)
        kinds.append(field_of(row[first - 1]).role if first and not block.is_list else None)
    title = roles.title_field([table.sheet, *table.titles])
    fields = []
    for index, pieces in enumerate(zip(*headings, strict=True)):
        field = roles.field_under(pieces, kinds, title)
        column = [row[index] for row in block.rows if not cells.is_empty(row[index]) and row[index] != STRUCK]
        is_named = bool(column) and not any(map(cells.is_figure, column))
        is_radio = is_named and all(names.technologies_in(cell) or names.mode_in(cell) for cell in column)
        cell_units = {cells.unit_in(cell) for cell in column}
        if field.role in (FREQUENCY, CHANNEL, None) and is_radio and not block.is_list and not cell_units & {"mhz"}:
            field = replace(field, role=Other.LABEL)
        elif field.role in (CHANNEL, Other.LABEL) and cell_units == {"mhz"} and not is_named:
            field = replace(field, role=FREQUENCY)
        elif field.role is None and index == 0 and is_named and not block.is_list and not field.text:
            field = replace(field, role=MODE)
        elif field.role is Other.RESULT and title and "result" in field.words and field.unit == "dbm":
            field = replace(title, text=field.text, unit="dbm", across=field.across, port=field.port)
        elif (
            field.role is None
            and field.across + (field.port,) != ("",)
            and cell_units
            and cell_units <= units.POWER.keys()
        ):
            field = replace(field, role=schema.MEASURED)
        if block.is_list and field.role in (schema.PRODUCT, *roles.CHOICES[:4]):
            field = replace(field, role=Other.IGNORED)  # facts of the whole product
        fields.append(field)
    return fields


def _filled(block: Block, fields: list[Field]) -> pd.DataFrame:
    """An empty cell repeats the one above, unless a label to its left starts something new."""
    frame = pd.DataFrame(block.rows, dtype=object)
    is_new = pd.Series(block.sections).ne(pd.Series(block.sections).shift())
    for index, field in enumerate(fields):
        if field.role not in _FILLED:
            continue
        column = frame[index]
        if (column == "").any() and column.iloc[0] and not (field.across or field.port):
            filled = column.where(column != "").groupby(is_new.cumsum()).transform("ffill")
            frame[index] = filled.where(filled.notna(), "")
        if field.role in (schema.PRODUCT, RADIO, Other.LABEL, MODE, ANTENNA) or (
            field.role is CHANNEL and any(other.role is FREQUENCY for other in fields[index:])
        ):
            changed = (column != "") & (frame[index] != frame[index].shift())
            if field.role is CHANNEL:
                at = next(i for i, other in enumerate(fields) if other.role is FREQUENCY and i > index)
                frame.loc[changed & (frame[at] == ""), at] = "-"
            else:
                is_new |= changed
    return frame


def _by_port(row: list[Cell], is_mimo: bool) -> Iterator[list[Cell]]:
    """Antennas across the columns are chains where the table says so, and otherwise alternatives."""
    ports = list(dict.fromkeys(cell.field.port for cell in row if cell.field.port))
    powered = list(dict.fromkeys(c.field.port for c in row if c.field.port and c.field.role in roles.POWERS))
    totals = [cell for cell in row if cell.field.is_total]
    if not ports:
        yield row
    elif any(cell.field.role is GAIN for cell in totals) and (
        not powered or any(c.field.role in roles.POWERS for c in totals)
    ):
        # The directional gain goes with the total power, and chains are not counted again.
        yield [cell for cell in row if not cell.field.port]
    elif len(powered) > 1 and (is_mimo or totals or all("chain" in folded(port) for port in ports)):
        yield row
    else:
        for port in powered or ports:
            own = [
                replace(c, field=replace(c.field, port=""))
                for c in row
                if names.antenna_key(c.field.port) in ("", names.antenna_key(port))
            ]
            note = "The antennas across the columns were taken as alternatives. If they transmit at once, give Chains."
            yield [*own, Cell(Field(port, ANTENNA), port, note if len(ports) > 1 else "")]


def _transmissions(row: list[Cell], titles: str) -> Iterator[list[Cell]]:
    keys = list(dict.fromkeys(cell.field.across for cell in row if cell.field.across))
    keys = [key for key in keys if not any(set(key) < set(other) for other in keys)]
    labels = " ".join([titles, *(cell.text for cell in row if cell.field.role in roles.NAMES)])
    is_mimo = re.search(r"(?i)mimo|\bcdd\b|[2-8] ?(?:tx|x ?[2-8])\b", labels) is not None
    for key in keys or [()]:
        own = [cell for cell in row if set(cell.field.across) <= set(key)]
        own += [Cell(Field(text, column, "dbi" if column is GAIN else None), text) for column, text in key]
        yield from _by_port(own, is_mimo)


def _frequencies(row: list[Cell], marks: DecimalMarks, is_known: bool) -> list[Entry]:
    """Several where a cell lists them. `is_known`: the row names a technology that works above 100 MHz."""
    own = [cell for cell in row if cell.field.role is FREQUENCY]
    if not own:
        found = [
            re.search(r"(?<![\d.])\d{3,5}(?:\.\d+)? ?mhz|(?<=\()\d{4}(?=\))", folded(c.text))
            for c in row
            if c.field.role is CHANNEL
        ]
        own = [Cell(Field("", FREQUENCY, "mhz"), match[0], "From the channel's label.") for match in found if match]
    read = []
    for cell in own:
        text = cells.bare(cell.text)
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


def _name(record: Record, row: list[Cell], titles: list[str], sheet: str) -> None:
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
    if title and not names.covers(names.mode_key(found := names.mode_in(title)), names.mode_key(mode)):
        if not names.mode_in(mode) or found.lower().startswith("band"):
            entries[MODE] = Entry(f"{found} {mode}".strip(), f"From the title {quoted(shortened(title, 60))}.")
    if details := texts(Other.DETAIL):
        entries[MODE] = Entry(" ".join([record.text(MODE), *details]).strip(), entries.get(MODE, Entry("")).note)
    sources = [radio, *labels, mode, *reversed(titles), sheet]
    source = next((text for text in sources if names.technologies_in(text)), "")
    record.technologies = names.technologies_in(source)
    if record.technologies == (names.BLUETOOTH,) and names.BLE in names.technologies_in(mode):
        source, record.technologies = mode, (names.BLE,)
    span = record.span_mhz
    if names.WIFI in record.technologies or not record.technologies:
        record.band = names.wifi_band("", span[0]) if span else next(filter(None, map(names.wifi_band, sources)), "")
    note = f"From {quoted(shortened(source, 60))}."
    if radio:
        entries[RADIO], record.is_named = Entry(modem, "" if modem == radio else note), modem == radio
    elif source and source in (*labels, mode) and names.without_band(source) != source:
        entries[RADIO] = Entry(names.without_band(source), note)
    elif len(record.technologies) == 1:
        is_banded = record.technologies == (names.WIFI,) and record.band
        entries[RADIO] = Entry(f"{names.WIFI} {record.band} GHz" if is_banded else record.technologies[0], note)
    elif labels and not re.match(r"(?i)band|[bn]?\d+$", labels[0]):
        entries[RADIO] = Entry(labels[0], "From the row's label.")
    elif sheet and not re.search(
        r"(?i)sheet|tab|data|power|result|calc|mpe|tune|gain|antenna|summary|exposure|fcc|sar|measur", sheet
    ):
        entries[RADIO], record.technologies = Entry(sheet, "From the sheet's name."), record.technologies


def _records(table: Table, row: list[Cell], section: str, has_limit: bool) -> Iterator[Record]:
    titles = [*table.titles, *filter(None, [section])]
    entries = entries_of(row, table.marks, has_limit)
    for cell in row:
        role = cell.field.role
        if role in (schema.PRODUCT, schema.USE, ANTENNA, CHANNEL) and isinstance(role, schema.Column):
            text = re.sub(r"(?i)^ch(?:annel)?[ .#_-]*(?=\d)|\.0$", "", cell.text) if role is CHANNEL else cell.text
            entries[role] = Entry(text, cell.note)
        if role is ANTENNA and GAIN not in entries and GAIN in (found := context.stated(cell.text, table.marks)):
            entries[GAIN] = found[GAIN]
    if any(column in entries for column in schema.POWERS):
        entries = table.around | (context.stated(section, table.marks) if section else {}) | entries
    if (
        entries.keys() & {schema.MAX_TUNE_UP, schema.TARGET}
        and schema.CHAINS in entries
        and ";" in str(entries.get(schema.MEASURED, Entry("")).value)
    ):
        declared, measured = Record(entries, "", [], (0, 0)).level_dbm, figure(entries, schema.MEASURED)
        if declared is not None and measured is not None and declared >= measured:
            entries.setdefault(schema.POWER_BASIS, Entry("Total", "The tune-up power is above the chains' total."))
    said = " ".join([*titles, *(cell.text for cell in row if cell.field.role in roles.NAMES)])
    for frequency in _frequencies(row, table.marks, bool(names.technologies_in(said))) or [None]:
        own = entries | ({FREQUENCY: frequency} if frequency else {})
        record = Record(own, table.file, [table.where], (table.number, 0), tables={table.number})
        _name(record, row, titles, table.sheet)
        if not record.technologies and not record.has_power:
            remarks = " ".join(cell.text for cell in row if cell.field.role in (None, ANTENNA))
            record.technologies = names.technologies_in(remarks)
        yield record


def _lenders_of_gain(table: Table, row: list[Cell]) -> list[Record]:
    """From a cell that gives each radio's gain."""
    return [
        Record(
            {GAIN: gain},
            table.file,
            [table.where],
            (table.number, 0),
            names.technologies_in(label),
            names.wifi_band(label),
            tables={table.number},
        )
        for cell in row
        if cell.field.role in (GAIN, ANTENNA)
        for label, gain in context.gains_by_radio(cell.text, table.marks)
    ]


def _is_summary(printed: Row, fields: list[Field]) -> bool:
    """A total under Antenna is that of the chains, and so a power in its own right."""
    keys = [(field, cell) for field, cell in zip(fields, printed, strict=True) if field.role in roles.KEYS and cell]
    is_said = any(_SUMMARY.fullmatch(folded(cell)) for field, cell in keys if field.role not in (ANTENNA, CHANNEL))
    return is_said and not any(field.role is FREQUENCY and cells.is_figure(cell) for field, cell in keys)


def records_of(table: Table, fields: list[Field]) -> tuple[list[Record], int]:
    """And how many rows were left out as struck through or as summaries."""
    block, records, left_out = table.block, list[Record](), 0
    notes = dict.fromkeys(range(len(fields)), "")
    for index, unit in arithmetic.settled(fields, block.rows, table.marks, table.around).items():
        fields = [*fields[:index], replace(fields[index], unit=unit), *fields[index + 1 :]]
        notes[index] = f"The heading names no unit; the printed result fits only {units.ALL_UNITS[unit].label}."
    has_limit = any(field.role is Other.LIMIT for field in fields)
    has_powers = any(field.role in roles.POWERS for field in fields)
    filled = block.rows if block.is_list else list(_filled(block, fields).itertuples(index=False, name=None))
    for printed, texts, section in zip(block.rows, filled, block.sections, strict=True):
        row = [
            Cell(
                field,
                text,
                notes[index] or ("" if printed[index] or field.role in roles.KEYS else "From the row above."),
            )
            for index, (field, text) in enumerate(zip(fields, texts, strict=True))
            if not cells.is_empty(text) and text != STRUCK and not (field.role in roles.FIGURES and unit_named(text))
        ]
        powers = [cell for field, cell in zip(fields, printed, strict=True) if field.role in roles.POWERS and cell]
        if (powers and set(powers) == {STRUCK}) or (len(block.rows) > 1 and _is_summary(printed, fields)):
            left_out += 1
            continue
        if not any(printed[index] for index, field in enumerate(fields) if field.role in (*roles.FIGURES, *roles.KEYS)):
            continue
        if lenders := _lenders_of_gain(table, row):
            records += lenders
            row = [cell for cell in row if cell.field.role not in (GAIN, ANTENNA)]
        for own in _transmissions(row, " ".join([*table.titles, section])):
            if not has_powers or block.is_list or any(cell.field.role in roles.POWERS for cell in own):
                records += _records(table, own, section, has_limit)
    return [replace(record, order=(table.number, index)) for index, record in enumerate(records)], left_out
