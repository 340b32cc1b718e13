"""A table as records: labels filled down, and what stands across the columns turned into rows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.tables import cells, context, names, roles, unit_inference
from rfbatch.importing.tables.blocks import STRUCK, Row
from rfbatch.importing.tables.columns import Table, filled_down
from rfbatch.importing.tables.figures import Cell, entries_of
from rfbatch.importing.tables.labels import frequencies_of, name
from rfbatch.importing.tables.records import DIRECTIONAL, SEVERAL_CHAINS, Record, figure, tune_up_dbm
from rfbatch.importing.tables.roles import Field, Other
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.reading.tables.headings import unit_named
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, GAIN, MODE, RADIO
from rfbatch.terms.chains import chains_named
from rfbatch.terms.text import folded

_EXHIBIT_HEADINGS = {"Radio", "Tune-up power (dBm)", "Distance (cm)", "Method", "Verdict"}
_SUMMARY = re.compile(
    r"(?:total|sum|max(?:imum)?|min(?:imum)?|worst(?:[ -]case)?|average|highest)\b(?: power| value)?[.:]?"
)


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
    is_mimo = SEVERAL_CHAINS.search(labels) is not None
    for key in keys or [()]:
        own = [cell for cell in row if set(cell.field.across) <= set(key)]
        own += [Cell(Field(text, column, "dbi" if column is GAIN else None), text) for column, text in key]
        yield from _by_port(own, is_mimo)


def _of_own_exhibit(row: list[Cell]) -> Entries:
    """Its table of results names the method, and has the chains already in its power and gain."""
    texts = {cell.field.text: cell.text for cell in row}
    if not texts.keys() >= _EXHIBIT_HEADINGS:
        return {}
    entries = {schema.METHOD: Entry(texts["Method"])}
    if any(chains_named(cell.text) is not None for cell in row if cell.field.role in roles.NAMES):
        entries[schema.CHAINS] = Entry(1.0, DIRECTIONAL)
    return entries


def _records(table: Table, row: list[Cell], section: str, has_limit: bool) -> Iterator[Record]:
    titles = [*table.titles, *filter(None, [section])]
    entries = entries_of(row, table.marks, has_limit) | _of_own_exhibit(row)
    for cell in row:
        role = cell.field.role
        if role in (schema.PRODUCT, schema.USE, ANTENNA, CHANNEL) and isinstance(role, schema.Column):
            text = re.sub(r"(?i)^ch(?:annel)?[ .#_-]*(?=\d)|\.0$", "", cell.text) if role is CHANNEL else cell.text
            entries[role] = Entry(text, cell.note)
        if role is ANTENNA and GAIN not in entries and GAIN in (found := context.stated(cell.text, table.marks)):
            entries[GAIN] = found[GAIN]
    if any(column in entries for column in schema.POWERS):
        titled = {each for title in table.titles for each in names.technologies_in(title)}
        is_other = titled and not titled.issuperset(names.technologies_in(section))
        entries = (
            ({} if is_other else table.around) | (context.stated(section, table.marks) if section else {}) | entries
        )
    if (
        entries.keys() & {schema.MAX_TUNE_UP, schema.TARGET}
        and schema.CHAINS in entries
        and ";" in str(entries.get(schema.MEASURED, Entry("")).value)
    ):
        declared, measured = tune_up_dbm(entries), figure(entries, schema.MEASURED)
        if declared is not None and measured is not None and declared >= measured:
            entries.setdefault(schema.POWER_BASIS, Entry("Total", "The tune-up power is above the chains' total."))
    said = " ".join([*titles, *(cell.text for cell in row if cell.field.role in roles.NAMES)])
    frequencies = frequencies_of(row, table.marks, bool(names.technologies_in(said)))
    for own in [entries | {FREQUENCY: frequency} for frequency in frequencies] or [entries]:
        record = Record(own, table.file, [table.where], (table.number, 0), tables={table.number})
        name(record, row, titles, table.sheet)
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
    is_sum = any(field.role is RADIO and folded(cell) in ("total", "sum") for field, cell in keys)
    return is_sum or (is_said and not any(field.role is FREQUENCY and cells.is_figure(cell) for field, cell in keys))


def _with_chains_joined(records: list[Record]) -> Iterator[Record]:
    """A row for each chain and then one for their total are one transmission."""
    for _, run in groupby(
        records, lambda record: [record.text(column) for column in (RADIO, MODE, CHANNEL, FREQUENCY)]
    ):
        *chains, last = run
        is_total = re.fullmatch(r"(?i)total|sum|mimo|combined", last.text(ANTENNA))
        powers = [chain.text(schema.MEASURED) for chain in chains]
        if (
            not is_total
            or len(chains) < 2
            or not all(powers)
            or last.entries.keys() & {GAIN, *schema.POWERS} - {schema.MEASURED}
        ):
            yield from (*chains, last)
            continue
        note = "The rows of the chains were joined."
        entries = {column: entry for column, entry in last.entries.items() if column is not ANTENNA}
        entries |= {schema.MEASURED: Entry("; ".join(powers), note), schema.CHAINS: Entry(float(len(chains)), note)}
        if all(gains := [chain.text(GAIN) for chain in chains]):
            entries[GAIN] = Entry("; ".join(gains), note)
        yield replace(last, entries=entries)


def _with_percent_signs(rows: list[Row], fields: list[Field], marks: DecimalMarks) -> list[Row]:
    """A column with a duty cycle over 1 holds no fractions."""
    for index in (index for index, field in enumerate(fields) if field.role is schema.DUTY):
        numbers = [None if cells.unit_in(row[index]) else cells.number_in(row[index], marks) for row in rows]
        if any(number and number[0] > 1 for number in numbers):
            rows = [
                (*row[:index], f"{row[index]}%", *row[index + 1 :]) if number else row
                for row, number in zip(rows, numbers, strict=True)
            ]
    return rows


def records_of(table: Table, fields: list[Field]) -> tuple[list[Record], int]:
    """And how many rows were left out as struck through or as summaries."""
    block, records, left_out = table.block, list[Record](), 0
    notes = dict.fromkeys(range(len(fields)), "")
    for index, unit in unit_inference.settled(fields, block.rows, table.marks, table.around).items():
        fields = [*fields[:index], replace(fields[index], unit=unit), *fields[index + 1 :]]
        notes[index] = f"The heading names no unit; the printed result fits only {units.ALL_UNITS[unit].label}."
    block = replace(block, rows=_with_percent_signs(block.rows, fields, table.marks))
    has_limit = any(field.role is Other.LIMIT for field in fields)
    has_powers = any(field.role in roles.POWERS for field in fields)
    filled = block.rows if block.is_list else filled_down(block, fields)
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
    records = list(_with_chains_joined(records))
    return [replace(record, order=(table.number, index)) for index, record in enumerate(records)], left_out
