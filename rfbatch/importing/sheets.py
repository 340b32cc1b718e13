"""Lines spread over the template's sheets: each entry stands on the highest sheet on which it holds for all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import Entries, Entry, Line
from rfbatch.importing.gaps import UNKNOWN, text_of
from rfbatch.importing.statements.overlaps import overlaps
from rfbatch.importing.statements.texts import Sentence
from rfbatch.importing.statements.together import Combination, combinations
from rfbatch.rules import DEFAULT_RULES
from rfbatch.schema import ANTENNA, PRODUCT, RADIO, RULES, USE, Column, TableSchema

SOURCE = f"Source {schema.INFO_MARK}"
Row: TypeAlias = dict[str, Entry]  # by heading
_ON_PRODUCTS = (*schema.IDENTITY, *schema.FILING, *schema.PRODUCT_WIDE)
_ON_RADIOS = (schema.GAIN, schema.CABLE_LOSS, schema.CHAINS, schema.MIMO, schema.POWER_BASIS)
_NO_RULES = Entry(None, f"The documents cite no rules. Type them; an empty cell means {DEFAULT_RULES[0]}.")


@dataclass
class _Group:
    """Lines with the same labels, whose entries are taken from them as they find their sheet."""

    labels: Entries
    lines: list[Line]

    def take_shared(self, columns: Sequence[Column]) -> Entries:
        shared = {}
        for column in columns:
            entries = [line.entries.get(column) for line in self.lines]
            if entries[0] and all(each and each.value == entries[0].value for each in entries):
                notes = dict.fromkeys(line.entries.pop(column).note for line in self.lines)
                shared[column] = Entry(entries[0].value, " ".join([note for note in notes if note][:3]))
        return shared

    def take_differing(self, column: Column) -> Entries:
        """For a column that only Products may hold."""
        values = dict.fromkeys(str(entry.value) for line in self.lines if (entry := line.entries.pop(column, None)))
        if column is RULES and values:
            ids = dict.fromkeys(id.strip() for value in values for id in value.split(","))
            return {column: Entry(", ".join(ids), "The tables are for these rules; every row is evaluated under each.")}
        note = f"The rows differ, or only some give it: {listed(values, most=5)}. Type the one that holds."
        return {column: Entry(UNKNOWN, note)} if values and column in schema.PRODUCT_WIDE else {}

    @property
    def source(self) -> str:
        return listed(dict.fromkeys(f"{line.file}, {line.where}" for line in self.lines), most=3)


def _grouped(lines: Sequence[Line], *columns: Column) -> list[_Group]:
    groups = defaultdict(list)
    for line in lines:
        groups[tuple(text_of(line.entries, column) for column in columns)].append(line)
    return [
        _Group({column: own[0].entries[column] for column in columns if column in own[0].entries}, own)
        for own in groups.values()
    ]


def _row(entries: Entries, source: str) -> Row:
    return {column.heading: entry for column, entry in entries.items()} | {SOURCE: Entry(source)}


def _plain(entries: Entries) -> Entries:
    """A label is explained once, where it is defined."""
    return {column: Entry(entry.value) for column, entry in entries.items()}


def _products(lines: Sequence[Line]) -> Iterator[Row]:
    for group in _grouped(lines, PRODUCT, USE):
        entries = group.labels | group.take_shared((*_ON_PRODUCTS, schema.DISTANCE, schema.REFLECTION))
        for column in _ON_PRODUCTS:
            entries |= group.take_differing(column)
        entries.setdefault(RULES, _NO_RULES)
        yield _row(entries, listed(dict.fromkeys(line.file for line in group.lines), most=3))


def _radios(lines: Sequence[Line]) -> Iterator[Row]:
    for radio in _grouped(lines, PRODUCT, RADIO):
        antennas = _grouped(radio.lines, ANTENNA)
        if len(antennas) > 1 and not all(antenna.labels for antenna in antennas):
            # With no name, a channel would be paired with every antenna of the radio.
            for line in radio.lines:
                line.entries.setdefault(ANTENNA, Entry("Unnamed"))
            antennas = _grouped(radio.lines, ANTENNA)
        labels = radio.labels | _plain({PRODUCT: radio.labels[PRODUCT]})
        for antenna in antennas:
            yield _row(labels | antenna.labels | antenna.take_shared(_ON_RADIOS), antenna.source)


def _channel(line: Line) -> Row:
    labels = {column: entry for column, entry in line.entries.items() if column in (PRODUCT, USE, RADIO, ANTENNA)}
    return _row(line.entries | _plain(labels), f"{line.file}, {line.where}")


def _combination(labels: Entries, combination: Combination) -> Row:
    row = _row(_plain(labels), combination.sentence.where)
    note = f"From the text: {combination.sentence.cited}. Check that no combination is missing."
    for number, radio in enumerate(combination.radios or (schema.NEVER_TOGETHER,), 1):
        row[f"Radio {number}"] = Entry(radio, note if number == 1 else "")
    stated = {schema.COMBINATION: combination.name, schema.REPORTED_SUM: combination.reported_sum}
    return row | {column.heading: Entry(text) for column, text in stated.items() if text}


def _for_use(said: Sequence[Sentence], use: str, uses: set[str]) -> list[Sentence]:
    """A sentence is about one use if it begins "Wrist: " or ends "(Wrist)". Those about others lose their sums."""
    own, is_other = [], False
    for text, where in said:
        named = next((each for each in uses if text.startswith(f"{each}: ") or text.endswith(f" ({each})")), None)
        is_other = named != use if named else is_other and " | " in text
        if not is_other:
            own.append(Sentence(text.removeprefix(f"{use}: ").removesuffix(f" ({use})"), where))
    return own


def _simultaneous(lines: Sequence[Line], said: Sequence[Sentence]) -> Iterator[Row]:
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
            own = _for_use(said, text_of(group.labels, USE), uses)
            yield from (_combination(group.labels, each) for each in combinations(own, modes))


def _overlaps(lines: Sequence[Line], said: Sequence[Sentence]) -> Iterator[Row]:
    """A gap for each radio that may be two."""
    for product in _grouped(lines, PRODUCT):
        groups = _grouped(product.lines, RADIO)
        radios = {text_of(radio.labels, RADIO): [line.entries for line in radio.lines] for radio in groups}
        for radio, sentence in overlaps(said, radios).items():
            note = (
                f"The rows of {radio} are alternatives, but the text has {sentence.cited}. If some transmit at once, "
                "give each its own Radio name, or give Chains. Then delete this row."
            )
            yield _row(_plain(product.labels), sentence.where) | {"Radio 1": Entry(UNKNOWN, note)}


def sheet_rows(lines: Sequence[Line], said: Sequence[Sentence]) -> dict[TableSchema, list[Row]]:
    own = [Line(dict(line.entries), line.file, line.where) for line in lines]
    return {
        schema.PRODUCTS: list(_products(own)),
        schema.RADIOS: list(_radios(own)),
        schema.CHANNELS: list(map(_channel, own)),
        schema.SIMULTANEOUS: [*_simultaneous(own, said), *_overlaps(lines, said)],
    }
