"""Running text that is stricter than the tables. It seldom says for which rows, so it leaves them a gap."""

import re
from collections.abc import Sequence

from rfbatch import schema
from rfbatch.importing.entries import Entries, ImportedEntry, to_fill
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.statements.figures import highest_gains, stated_tolerances, worn_distance, worn_product
from rfbatch.importing.statements.powers import powers_in
from rfbatch.importing.tables.records import SAME_LEVEL_DB, figure, is_only_radiated, tune_up_dbm
from rfbatch.importing.tables.understatement import per_chain
from rfbatch.importing.terms.settings import says_directional_gain
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHAINS, DISTANCE, GAIN, MAX_TUNE_UP, TOLERANCE
from rfbatch.terms.bands import wifi_bands_in
from rfbatch.terms.chains import says_per_chain
from rfbatch.terms.technologies import BLE, BLUETOOTH, has_one_chain, technologies_in

# With one of these words, a sentence on the power of each chain tells how it was measured or added up.
_OF_METHOD = re.compile(r"(?i)\b(?:sum\w*|total|limit|if|measur\w+)\b")


def _label(row: Entries) -> str:
    return " ".join(str(row[column].value) for column in (schema.RADIO, schema.MODE) if column in row)


def _is_of_other_radio(label: str, text: str) -> bool:
    """Return whether a row's label and a text name different technologies, or different Wi-Fi bands."""
    named, own = set(technologies_in(text)), technologies_in(label)
    if BLUETOOTH.name in named:
        named.add(BLE.name)
    if named and own and named.isdisjoint(own):
        return True
    named_bands, own_bands = wifi_bands_in(text), wifi_bands_in(label)
    return len(named_bands) == len(own_bands) == 1 and named_bands != own_bands


def rows_meant(rows: Sequence[Entries], sentence: Sentence) -> list[Entries]:
    """Return the rows that a sentence may be about."""
    return [row for row in rows if not _is_of_other_radio(_label(row), sentence.text)]


def _tolerances(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    for sentence in stated_tolerances(sentences):
        for row in rows_meant(rows, sentence):
            if MAX_TUNE_UP not in row:
                note = f"The text says {sentence.cited}. Type this row's tolerance, or 0 if its power includes it."
                row.setdefault(TOLERANCE, ImportedEntry(None, note))


def _gains(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    for dbi, sentence in highest_gains(sentences).items():
        own = [row for row in rows_meant(rows, sentence) if not is_only_radiated(row)]
        if says_directional_gain(sentence.text):
            own = [row for row in own if not has_one_chain(_label(row))]
        gains = [(row, gain) for row in own if (gain := figure(row, GAIN)) is not None]
        if not any(CHAINS in row or gain > dbi - SAME_LEVEL_DB for row, gain in gains):
            for row, gain in gains:
                row[GAIN] = to_fill(GAIN, f"The table gives {gain:g} dBi, but the text says {sentence.cited}.")


def _is_below(row: Entries, dbm: float) -> bool:
    """Return whether a row has plain conducted powers, and a lower tune-up power than this."""
    powers = [row[column].value for column in schema.CONDUCTED_POWERS if column in row]
    is_plain = CHAINS not in row and bool(powers) and all(isinstance(each, float) for each in powers)
    return is_plain and (own_dbm := tune_up_dbm(row)) is not None and own_dbm < dbm - SAME_LEVEL_DB


def _may_declare_tune_up(sentence: Sentence) -> bool:
    is_calculation = sentence.text.count("=") > 1
    return "tune" in sentence.scanned and not sentence.spans_cells and not is_calculation


def _tune_up_powers(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    for sentence in filter(_may_declare_tune_up, sentences):
        dbm = max((dbm for column, dbm, _ in powers_in(sentence.scanned) if column is MAX_TUNE_UP), default=None)
        own = rows_meant(rows, sentence) if dbm is not None else []
        if dbm is None or not all(_is_below(row, dbm) for row in own):
            continue
        said = f"The tables give a lower power, but the text says {sentence.cited}."
        is_one_radio = len({row[schema.RADIO].value for row in own if schema.RADIO in row}) <= 1
        for row in own:
            row[MAX_TUNE_UP] = ImportedEntry(round(dbm, 3), said) if is_one_radio else to_fill(MAX_TUNE_UP, said)


def _powers_per_chain(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    for sentence in sentences:
        text = sentence.text
        is_plain = not sentence.spans_cells and not _OF_METHOD.search(text)
        if is_plain and re.search(r"(?i)\bpowers?\b", text) and says_per_chain(text):
            for row in rows_meant(rows, sentence):
                is_conducted = any(column in row for column in schema.CONDUCTED_POWERS)
                if is_conducted and not has_one_chain(_label(row)):
                    row |= per_chain(row, sentence.cited) | row


def _worn(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    distances = [(row, cm) for row in rows if (cm := figure(row, DISTANCE)) is not None]
    sentence = worn_product(sentences) if all(cm >= FAR_FROM_CM for _, cm in distances) else None
    if found := worn_distance(sentences):
        worn_cm, naming = found
        sentence = naming if all(cm > max(worn_cm, schema.PORTABLE_DISTANCE_CM) for _, cm in distances) else None
    if sentence:
        for row, cm in distances:
            row[DISTANCE] = to_fill(DISTANCE, f"The table gives {cm:g} cm, but the text says {sentence.cited}.")


def with_stricter_text(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> list[Entries]:
    """Return the rows, with a cell to fill wherever the text is stricter than their table."""
    own = [dict(row) for row in rows]
    for mark in (_tune_up_powers, _tolerances, _gains, _powers_per_chain, _worn):
        mark(own, sentences)
    return own
