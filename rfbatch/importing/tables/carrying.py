"""What the import does not use goes into the workbook as an extra column or a footnote, where `run` weighs it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from rfbatch import schema
from rfbatch.checking.texts.columns import is_sentence
from rfbatch.checking.texts.scanner import as_heading, label_statements
from rfbatch.importing.entries import Entries, ImportedEntry, TableOutcome
from rfbatch.importing.tables.placing import FOOTNOTE
from rfbatch.importing.tables.printed import HeadedCell, TitledTable
from rfbatch.importing.tables.records import figure
from rfbatch.reading.tables.headings import match_heading
from rfbatch.schema import Column
from rfbatch.terms.text import is_misspelling, loose_key, says_only_unknown
from rfbatch.terms.topics import Topic

_CARRIED = "carried"  # the key of every such column


@lru_cache(maxsize=8192)
def carried_column(heading: str) -> Column:
    """Return an extra column. A heading that `run` would take for one of the template's gets a further word."""
    is_known = not heading or match_heading(heading, schema.CHANNELS).column
    return replace(schema.NOTES, key=_CARRIED, name=f"Printed {heading}".strip() if is_known else heading)


def carried_columns(entries: Entries) -> list[Column]:
    return [column for column in entries if column.key == _CARRIED]


def _states_input(text: str, heading: str = "", is_title: bool = False) -> bool:
    """Tell whether `run` finds more than a result in a text or in its heading. Watts in a title rate the product."""
    statements = (*label_statements(text, as_heading(heading), is_title), *label_statements(heading))
    return any(each.topic.column is not schema.REPORTED_VALUE for each in statements)


def _free_column(heading: str, entries: Entries) -> Column:
    while carried_column(heading) in entries:
        heading += " again"
    return carried_column(heading)


def carried(unused: Iterable[HeadedCell]) -> Entries:
    """Return the cells that say anything of a transmitter, each under its own heading."""
    entries: Entries = {}
    for cell in unused:
        adds_nothing = cell.unit == "db" and not cell.text.strip("0.,")
        if _states_input(cell.text, heading := cell.field.text) and not adds_nothing:
            entries[_free_column(heading, entries)] = ImportedEntry(cell.text)
    return entries


def unknown_choice(cell: HeadedCell, column: Column, earlier: Entries) -> Entries:
    """Carry a cell that is not one of its column's choices. If a label would lose it, it stays for `run` to refuse."""
    key = loose_key(cell.text)
    is_missing = cell.text.startswith("#") or says_only_unknown(cell.text)
    may_be_stricter = "portable" in key or any(is_misspelling(key, loose_key(choice)) for choice in column.choices)
    stays = column not in (schema.MIMO, schema.DEVICE_TYPE) or is_missing or may_be_stricter or is_sentence(cell.text)
    return {column if stays else _free_column(cell.field.text, earlier): ImportedEntry(cell.text)}


def with_noted_tolerance(entries: Entries, table: TitledTable) -> Entries:
    """Carry the sum of a tune-up power and a footnote's tolerance, which the heading Max tune-up would rule out."""
    stated = (each for text in table.printed.footnotes for each in label_statements(text))
    tolerance_db = max((each.value for each in stated if each.topic is Topic.TOLERANCE), default=0)
    if not tolerance_db or (level_dbm := figure(entries, schema.MAX_TUNE_UP)) is None:
        return entries
    return entries | {carried_column("Power with the noted tolerance (dBm)"): ImportedEntry(level_dbm + tolerance_db)}


def footnotes_of(table: TitledTable) -> tuple[str, ...]:
    """Return those of a table's title rows and footnotes that say anything."""
    titles = [text for text in table.printed.titles if _states_input(text, is_title=True)]
    return (*titles, *filter(_states_input, table.printed.footnotes))


def footnote_rows(outcomes: Sequence[TableOutcome]) -> list[dict[str, ImportedEntry]]:
    """Return the rows under the table of Channels: an empty one, and then each footnote."""
    texts = dict.fromkeys(text for outcome in outcomes for text in outcome.footnotes)
    rows = [
        {schema.PRODUCT.heading: ImportedEntry(text if FOOTNOTE.match(text) else f"Note: {text}")} for text in texts
    ]
    return [{}, *rows] if rows else []
