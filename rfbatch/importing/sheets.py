"""The rows of the template's sheets.

A value goes on Products if it holds for the whole product, on Radios if it holds for an antenna, and else on Channels.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import pandas as pd

from rfbatch import schema
from rfbatch.assessment import assess
from rfbatch.assessment.results import Assessment
from rfbatch.common.wording import listed
from rfbatch.importing.document import Sentence
from rfbatch.importing.entries import UNKNOWN, Entries, ImportedEntry, TableOutcome, Transmission, grouped, text_of
from rfbatch.importing.radios import StatedCombination, combinations, overlaps
from rfbatch.reading import read_frames
from rfbatch.rules import DEFAULT_RULES, RULE_SETS
from rfbatch.schema import ANTENNA, NOTES, PRODUCT, RADIO, RULES, USE, Column, TableSchema

SOURCE = f"Source {schema.INFO_MARK}"
Row: TypeAlias = dict[str, ImportedEntry]  # by heading
Sheets: TypeAlias = dict[TableSchema, list[Row]]
_ON_PRODUCTS = (*schema.IDENTITY, *schema.FILING, *schema.PRODUCT_WIDE)
_ON_RADIOS = (schema.GAIN, schema.CABLE_LOSS, schema.CHAINS, schema.MIMO, schema.POWER_BASIS, schema.DUTY)
_NO_RULES = f"The documents do not cite any rules. Type the rules that apply. An empty cell means {DEFAULT_RULES[0]}."
_DIFFERING = "The rows give different values, or only some rows give one: {}. Type the value for the whole product."
_FORCED = "The exhibit uses this method. With an empty cell, rfbatch would choose a different one."
_SEVERAL_RULES = "The tables are for these different rules. Every row is evaluated under each of them."
_UNKNOWN_RADIO = "Unknown radio"
HAS_ROW = f'The product cannot pass until you have checked this and deleted the row "{_UNKNOWN_RADIO}" on Channels.'
_WHAT_TO_DO = "Look at this part. Add or correct the rows for its powers and gains. Then delete this row."
_NO_RESULT = "No result was found for this. Add its rows on Channels. If it does not transmit, clear this cell."
_MOST_PLACES = 8
_MOST_NOTES = 3  # of different rows, on one shared cell


def _groups(lines: Sequence[Transmission], *columns: Column) -> list[list[Transmission]]:
    return list(grouped(lines, lambda line: line.labels(*columns)).values())


def _labels(line: Transmission, *columns: Column) -> Entries:
    """Return a line's labels without their notes, since a label is explained only where it is defined."""
    return {column: ImportedEntry(line.entries[column].value) for column in columns if column in line.entries}


def _row(entries: Entries, *sources: str) -> Row:
    source = ImportedEntry(listed(dict.fromkeys(sources), most=3))
    return {column.heading: entry for column, entry in entries.items()} | {SOURCE: source}


def _take_shared(lines: Sequence[Transmission], columns: Sequence[Column], labels: Sequence[Column]) -> Entries:
    """Return the first line's labels, and remove and return the entries that have one value in every line."""
    shared = {column: entry for column, entry in lines[0].entries.items() if column in labels}
    for column in columns:
        first, *others = (line.entries.get(column) for line in lines)
        if first and all(other and other.value == first.value for other in others):
            notes = dict.fromkeys(note for line in lines if (note := line.entries.pop(column).note))
            shared[column] = ImportedEntry(first.value, " ".join(list(notes)[:_MOST_NOTES]))
    return shared


def _product(lines: Sequence[Transmission]) -> Row:
    """Return the row of a product or use. Where its lines differ in a column that only Products has, it says so."""
    entries = _take_shared(lines, (*_ON_PRODUCTS, schema.DISTANCE, schema.REFLECTION), (PRODUCT, USE))
    for column in _ON_PRODUCTS:
        values = dict.fromkeys(str(entry.value) for line in lines if (entry := line.entries.pop(column, None)))
        if values and column is RULES:
            ids = dict.fromkeys(id.strip() for value in values for id in value.split(","))
            entries[column] = ImportedEntry(", ".join(ids), _SEVERAL_RULES)
        elif values and column in schema.PRODUCT_WIDE:
            entries[column] = ImportedEntry(UNKNOWN, _DIFFERING.format(listed(values, most=5)))
    entries.setdefault(RULES, ImportedEntry(None, _NO_RULES))
    return _row(entries, *(line.file for line in lines))


def _antennas(lines: Sequence[Transmission]) -> Iterator[Row]:
    """Yield the rows of one radio."""
    if any(ANTENNA in line.entries for line in lines):
        for line in lines:  # with no name, a channel would be paired with every antenna of the radio
            line.entries.setdefault(ANTENNA, ImportedEntry("Unnamed"))
    for own in _groups(lines, ANTENNA):
        labels = _labels(lines[0], PRODUCT) | {RADIO: lines[0].entries[RADIO]}
        yield _row(labels | _take_shared(own, _ON_RADIOS, [ANTENNA]), *(f"{line.file}, {line.where}" for line in own))


def combination_row(line: Transmission, combination: StatedCombination) -> Row:
    """Return the row of a combination, for the product and use of a line."""
    row = _row(_labels(line, PRODUCT, USE), combination.sentence.where)
    note = f"This comes from the text {combination.sentence.cited}. Check that no combination is missing."
    for number, radio in enumerate(combination.radios or (schema.NEVER_TOGETHER,), 1):
        row[f"Radio {number}"] = ImportedEntry(radio, note if number == 1 else "")
    stated = {schema.COMBINATION: combination.name, schema.REPORTED_SUM: combination.reported_sum}
    return row | {column.heading: ImportedEntry(text) for column, text in stated.items() if text}


def _for_use(sentences: Sequence[Sentence], use: str, uses: set[str]) -> list[Sentence]:
    """Return the sentences that are not about another use, without the name of this one.

    A sentence is about one use if it begins "Wrist: " or ends "(Wrist)", and so are the table rows that follow it.
    """
    own, is_other = [], False
    for sentence in sentences:
        text = sentence.text
        named = next((each for each in uses if text.startswith(f"{each}: ") or text.endswith(f" ({each})")), None)
        if named:
            is_other = named != use
        elif not sentence.spans_cells:
            is_other = False
        if not is_other:
            own.append(replace(sentence, text=text.removeprefix(f"{use}: ").removesuffix(f" ({use})")))
    return own


def _simultaneous(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> Iterator[Row]:
    """Yield the combinations of each use of one product."""
    uses = {text_of(line.entries, USE) for line in lines} - {""}
    for use, own in grouped(lines, lambda line: text_of(line.entries, USE)).items():
        radios = grouped((line.entries for line in own), lambda row: text_of(row, RADIO))
        modes = {radio: {text_of(row, schema.MODE) for row in rows} for radio, rows in radios.items()}
        stated = combinations(_for_use(sentences, use, uses), modes) if len(radios) > 1 else []
        yield from (combination_row(own[0], each) for each in stated)


def _overlaps(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> Iterator[Row]:
    """Yield a row to fill for each radio of one product whose rows may be two transmitters."""
    radios = grouped((line.entries for line in lines), lambda row: text_of(row, RADIO))
    for radio, sentence in overlaps(sentences, radios):
        note = (
            f"The rows of {radio} are treated as alternatives and are not added together, but the text says "
            f"{sentence.cited}. If some of them transmit simultaneously, give each its own Radio name, "
            "or fill in Chains. Then delete this row."
        )
        yield _row(_labels(lines[0], PRODUCT), sentence.where) | {"Radio 1": ImportedEntry(UNKNOWN, note)}


def assessed(sheets: Sheets) -> Assessment:
    """Return what `run` would make of the sheets."""
    values = {table: [{key: cell.value for key, cell in row.items()} for row in rows] for table, rows in sheets.items()}
    return assess(read_frames({table.name: pd.DataFrame(rows) for table, rows in values.items() if rows}, None))


def _force_methods(sheets: Sheets) -> None:
    """Keep a Method only where `run` needs it to repeat an exhibit's result. Under several rule sets none is kept."""
    channels, heading = sheets[schema.CHANNELS], schema.METHOD.heading
    printed = {number: row.pop(heading).value for number, row in enumerate(channels, 2) if heading in row}
    if printed and (rows := assessed(sheets).rows) and len(set(rows.rules)) == 1:
        ids = {method.name: method.id for method in RULE_SETS[rows.rules[0]].methods}
        for number, chosen in zip(rows.channels.channel_row.tolist(), rows.method_id, strict=True):
            if (method := ids.get(str(printed.get(number)), chosen)) != chosen:
                channels[number - 2][heading] = ImportedEntry(method, _FORCED)


def sheet_rows(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> Sheets:
    """Return the rows of each sheet. Channels gets the entries that Products and Radios have not taken."""
    # Nothing tells which of several products a sentence is about, and a row of a table says nothing of another.
    is_one = len(products := _groups(lines, PRODUCT)) == 1
    general = [each for each in sentences if (is_one and each.claims_together) or each.text.count(" | ") < 2]
    overlapping = [row for own in products for row in _overlaps(own, general)]
    left = [replace(line, entries=dict(line.entries)) for line in lines]
    sheets = {
        schema.PRODUCTS: list(map(_product, _groups(left, PRODUCT, USE))),
        schema.RADIOS: [row for own in _groups(left, PRODUCT, RADIO) for row in _antennas(own)],
        schema.CHANNELS: [
            _row(line.entries | _labels(line, PRODUCT, USE, RADIO, ANTENNA), f"{line.file}, {line.where}")
            for line in left
        ],
        schema.SIMULTANEOUS: [*(_simultaneous(lines, sentences) if is_one else ()), *overlapping],
    }
    _force_methods(sheets)
    return sheets


def reminder_rows(outcomes: Sequence[TableOutcome], products: Sequence[Row]) -> Iterator[Row]:
    """Yield the rows that keep each product from passing, for the parts that were not read and may hold powers."""
    places = grouped((each for each in outcomes if each.may_hold_powers), lambda each: (each.file, each.outcome))
    for product in dict.fromkeys(row[PRODUCT.heading].value for row in products):
        for (file, outcome), own in places.items():
            source = f"{file}, {listed((each.where for each in own), most=_MOST_PLACES)}"
            note = f"{source}. {outcome} {_WHAT_TO_DO}"
            labels = {PRODUCT: ImportedEntry(product), RADIO: ImportedEntry(_UNKNOWN_RADIO), NOTES: ImportedEntry(note)}
            yield _row(labels | {schema.MAX_TUNE_UP: ImportedEntry(UNKNOWN, note)}, source)


def mark_not_assessed(products: Sequence[Row], missing: dict[str, Sentence]) -> None:
    """List the radios and bands without a result in each product's first row."""
    for first, *_ in grouped(products, lambda row: row[PRODUCT.heading].value).values() if missing else ():
        places = listed(dict.fromkeys(each.where for each in missing.values()), most=_MOST_PLACES)
        first[schema.NOT_ASSESSED.heading] = ImportedEntry("; ".join(missing), f"From {places}. {_NO_RESULT}")
