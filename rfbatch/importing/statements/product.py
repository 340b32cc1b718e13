"""The product's identity, rules and conditions of use."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rfbatch import schema
from rfbatch.common.wording import listed, quoted
from rfbatch.importing.document import Document, Grid
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.statements.texts import Labelled, Sentence, labelled_values
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.headings import Heading, match_heading
from rfbatch.rules import RULE_SETS
from rfbatch.schema import DISTANCE, FCC_ID, IC, PRODUCT, RULES, USE, Column, Kind
from rfbatch.terms.text import folded, is_placeholder, loose_key

_CONDITIONS = (*schema.PRODUCT_WIDE, DISTANCE, schema.REFLECTION)
_STATED = (PRODUCT, USE, *schema.IDENTITY, *schema.FILING, *_CONDITIONS)
_IDENTIFIERS = {
    FCC_ID: re.compile(r"FCC[ -]?ID\b[ .:：|]*((?=[A-Z0-9-]*[A-Z])[A-Z2-9][A-Z0-9-]{3,18})(?![\w-])"),
    IC: re.compile(r"\b(?:IC|ISED)(?: ID| No| number)?[ .:：|]+(\d{3,5}[A-Z]?-[A-Z0-9]{1,11})(?![\w-])"),
}
_OF_A_PART = re.compile(r"module|contains|refer", re.IGNORECASE)
_LONGEST_VALUE = 200


def _value(text: str, heading: Heading) -> str | float | None:
    """None unless the whole text is a value of the heading's column."""
    column = heading.column
    if not column or is_placeholder(text) or text.startswith("(") or len(text) > _LONGEST_VALUE:
        return None
    if column.kind in (Kind.NAME, Kind.TEXT):
        # Beside a heading, another heading is a table's first row.
        return None if match_heading(text, schema.CHANNELS).column else text
    try:
        read = read_cell(text, heading, DecimalMarks())
    except CellError:
        return None
    if not read or read.unit_assumed:
        return None
    value = read.by_column[column].value
    return ", ".join(value) if isinstance(value, tuple) else value if isinstance(value, str | float) else None


def _from_labels(labelled: Sequence[Labelled]) -> Iterator[tuple[Column, Entry]]:
    found: dict[Column, dict[str | float, str]] = defaultdict(dict)
    for label, text, where in labelled:
        heading = match_heading(label, schema.PRODUCTS)
        # A test report's distance is that of the measuring antenna, and a formula's legend explains R.
        is_other_distance = heading.column is DISTANCE and (len(label) < 2 or re.search(r"\d ?m\b|\(m\)", label + text))
        if heading.column in _STATED and not is_other_distance and (value := _value(text, heading)) is not None:
            found[heading.column].setdefault(value, where)
    for column, values in found.items():
        value, where = next(iter(values.items()))
        if len({loose_key(str(each)) for each in values}) == 1:
            yield column, Entry(value, f"Stated for the whole product ({where})." if column in _CONDITIONS else "")
        elif column is PRODUCT:
            names = listed((quoted(str(name)) for name in values), most=5)
            note = (
                f"The documents name {names}, which were taken as one product. If they are several, import each alone."
            )
            yield column, Entry(value, note)


def _identifiers(said: Sequence[Sentence]) -> Iterator[tuple[Column, Entry]]:
    for column, pattern in _IDENTIFIERS.items():
        found = {id for each in said if not _OF_A_PART.search(each.text) for id in pattern.findall(each.text)}
        if len(found) == 1:
            yield column, Entry(found.pop())


def _cited_rules(text: str) -> list[str]:
    """In the order of their first citation. An earlier edition counts only where the present one is not cited."""

    def cites(pattern: str) -> re.Match[str] | None:
        return re.search(rf"(?<![\w.])(?:{pattern})(?!\d)", text) if pattern else None

    first = {}
    for id, rule_set in RULE_SETS.items():
        if match := cites(rule_set.cited_as):
            editions = (
                other for other, each in RULE_SETS.items() if each.regulator == id and cites(each.edition_cited_as)
            )
            first[next(editions, id)] = match.start()
    return sorted(first, key=first.__getitem__)


def _rules(labelled: Sequence[Labelled], said: Sequence[Sentence]) -> Entry | None:
    declared = " ".join(each.value for each in labelled if match_heading(each.label, schema.PRODUCTS).column is RULES)
    ids = _cited_rules(folded(declared)) or _cited_rules(folded(" ".join(each.text for each in said)))
    earlier = [id for id in ids if RULE_SETS[id].regulator != id]
    advice = "".join(
        f" {id} is an earlier edition: for a new filing, type {RULE_SETS[id].regulator}." for id in earlier
    )
    return Entry(", ".join(ids), f"From the standards that the documents cite.{advice}") if ids else None


def product_entries(documents: Sequence[Document], said: Sequence[Sentence]) -> Entries:
    labelled = list(labelled_values(documents))
    entries = dict(_identifiers(said)) | dict(_from_labels(labelled))
    if RULES not in entries and (rules := _rules(labelled, said)):
        entries[RULES] = rules
    return entries


def entries_by_use(documents: Sequence[Document]) -> dict[str, Entries]:
    """From a table with a row for each use."""
    uses: dict[str, Entries] = {}
    for grid in (part for document in documents for part in document.parts if isinstance(part, Grid) and part.rows):
        headings = [match_heading(text, schema.PRODUCTS) for text in grid.rows[0]]
        if headings and headings[0].column is USE and all(each.column in _CONDITIONS for each in headings[1:]):
            for use, *texts in grid.rows[1:]:
                values = ((each.column, _value(text, each)) for each, text in zip(headings[1:], texts, strict=True))
                uses[use] = {column: Entry(value) for column, value in values if column and value is not None}
    return uses
