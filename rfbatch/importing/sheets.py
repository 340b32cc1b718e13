"""The rows of the template's sheets.

A value goes on Products if it holds for the whole product, on Radios if it holds for an antenna, and else on Channels.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeAlias

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission, text_of
from rfbatch.importing.gaps import UNKNOWN
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.prose.together import StatedCombination, claims_of_together, combinations, overlaps
from rfbatch.rules import DEFAULT_RULES
from rfbatch.schema import ANTENNA, PRODUCT, RADIO, RULES, USE, Column, TableSchema

SOURCE = f"Source {schema.INFO_MARK}"
Row: TypeAlias = dict[str, ImportedEntry]  # by heading
_ON_PRODUCTS = (*schema.IDENTITY, *schema.FILING, *schema.PRODUCT_WIDE)
_ON_RADIOS = (schema.GAIN, schema.CABLE_LOSS, schema.CHAINS, schema.MIMO, schema.POWER_BASIS, schema.DUTY)
_NO_RULES = ImportedEntry(
    None, f"The documents do not cite any rules. Type the rules that apply. An empty cell means {DEFAULT_RULES[0]}."
)
_SEVERAL_RULES = "The tables are for these different rules. Every row is evaluated under each of them."
_MOST_NOTES = 3  # of different rows, on one shared cell


@dataclass
class _Group:
    """A group has the lines with the same labels. An entry is removed from them when it is put on a sheet."""

    labels: Entries
    lines: list[Transmission]

    def take_shared(self, columns: Sequence[Column]) -> Entries:
        """Remove and return the entries of these columns that have one value in every line."""
        shared = {}
        for column in columns:
            first, *others = (line.entries.get(column) for line in self.lines)
            if first and all(other and other.value == first.value for other in others):
                notes = dict.fromkeys(line.entries.pop(column).note for line in self.lines)
                shared[column] = ImportedEntry(first.value, " ".join(islice(filter(None, notes), _MOST_NOTES)))
        return shared

    def take_differing(self, column: Column) -> Entries:
        """Remove the differing entries of a column that only Products has, and return what stands for them."""
        values = dict.fromkeys(str(entry.value) for line in self.lines if (entry := line.entries.pop(column, None)))
        if column is RULES and values:
            ids = dict.fromkeys(id.strip() for value in values for id in value.split(","))
            return {column: ImportedEntry(", ".join(ids), _SEVERAL_RULES)}
        note = (
            f"The rows give different values, or only some rows give one: {listed(values, most=5)}. "
            "Type the value that applies to the whole product."
        )
        return {column: ImportedEntry(UNKNOWN, note)} if values and column in schema.PRODUCT_WIDE else {}

    @property
    def source(self) -> str:
        return listed(dict.fromkeys(f"{line.file}, {line.where}" for line in self.lines), most=3)


def _grouped(lines: Sequence[Transmission], *columns: Column) -> list[_Group]:
    groups = defaultdict(list)
    for line in lines:
        groups[tuple(text_of(line.entries, column) for column in columns)].append(line)
    return [
        _Group({column: own[0].entries[column] for column in columns if column in own[0].entries}, own)
        for own in groups.values()
    ]


def _row(entries: Entries, source: str) -> Row:
    return {column.heading: entry for column, entry in entries.items()} | {SOURCE: ImportedEntry(source)}


def _without_notes(entries: Entries) -> Entries:
    """Return the entries without their notes, since a label is explained only where it is defined."""
    return {column: ImportedEntry(entry.value) for column, entry in entries.items()}


def _products(lines: Sequence[Transmission]) -> Iterator[Row]:
    for group in _grouped(lines, PRODUCT, USE):
        entries = group.labels | group.take_shared((*_ON_PRODUCTS, schema.DISTANCE, schema.REFLECTION))
        for column in _ON_PRODUCTS:
            entries |= group.take_differing(column)
        entries.setdefault(RULES, _NO_RULES)
        yield _row(entries, listed(dict.fromkeys(line.file for line in group.lines), most=3))


def _radios(lines: Sequence[Transmission]) -> Iterator[Row]:
    for radio in _grouped(lines, PRODUCT, RADIO):
        antennas = _grouped(radio.lines, ANTENNA)
        is_partly_named = len(antennas) > 1 and not all(antenna.labels for antenna in antennas)
        if is_partly_named:
            # With no name, a channel would be paired with every antenna of the radio.
            for line in radio.lines:
                line.entries.setdefault(ANTENNA, ImportedEntry("Unnamed"))
            antennas = _grouped(radio.lines, ANTENNA)
        labels = radio.labels | _without_notes({PRODUCT: radio.labels[PRODUCT]})
        for antenna in antennas:
            yield _row(labels | antenna.labels | antenna.take_shared(_ON_RADIOS), antenna.source)


def _channel(line: Transmission) -> Row:
    labels = {column: entry for column, entry in line.entries.items() if column in (PRODUCT, USE, RADIO, ANTENNA)}
    return _row(line.entries | _without_notes(labels), f"{line.file}, {line.where}")


def _combination(labels: Entries, combination: StatedCombination) -> Row:
    row = _row(_without_notes(labels), combination.sentence.where)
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
    # Nothing tells which of several products a sentence is about.
    if len(_grouped(lines, PRODUCT)) > 1:
        return
    groups = _grouped(lines, PRODUCT, USE)
    uses = {text_of(group.labels, USE) for group in groups} - {""}
    for group in groups:
        modes = {
            text_of(radio.labels, RADIO): list({text_of(line.entries, schema.MODE) for line in radio.lines})
            for radio in _grouped(group.lines, RADIO)
        }
        if len(modes) > 1:
            own = _for_use(sentences, text_of(group.labels, USE), uses)
            yield from (_combination(group.labels, each) for each in combinations(own, modes))


def _overlaps(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> Iterator[Row]:
    """Yield a row to fill for each radio whose rows may be two transmitters."""
    products = _grouped(lines, PRODUCT)
    # A row of a table says nothing of another product.
    claims = set(claims_of_together(sentences) if len(products) == 1 else ())
    sentences = [each for each in sentences if each in claims or each.text.count(" | ") < 2]
    for product in products:
        groups = _grouped(product.lines, RADIO)
        radios = {text_of(radio.labels, RADIO): [line.entries for line in radio.lines] for radio in groups}
        for radio, sentence in overlaps(sentences, radios).items():
            note = (
                f"The rows of {radio} are treated as alternatives and are not added together, but the text says "
                f"{sentence.cited}. If some of them transmit simultaneously, give each its own Radio name, "
                "or fill in Chains. Then delete this row."
            )
            yield _row(_without_notes(product.labels), sentence.where) | {"Radio 1": ImportedEntry(UNKNOWN, note)}


def sheet_rows(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> dict[TableSchema, list[Row]]:
    """Return the rows of each sheet. Channels gets the entries that Products and Radios have not taken."""
    own = [Transmission(dict(line.entries), line.file, line.where) for line in lines]
    return {
        schema.PRODUCTS: list(_products(own)),
        schema.RADIOS: list(_radios(own)),
        schema.CHANNELS: list(map(_channel, own)),
        schema.SIMULTANEOUS: [*_simultaneous(own, sentences), *_overlaps(lines, sentences)],
    }
