"""The product's identity, rules and conditions of use."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rfbatch import schema
from rfbatch.common.wording import listed, quoted
from rfbatch.importing.document import Document, Grid
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.prose.passages import Labelled, Sentence, labelled_values
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.headings import Heading, match_heading
from rfbatch.rules import RULE_SETS
from rfbatch.schema import DISTANCE, FCC_ID, IC, PRODUCT, RULES, USE, Column, Kind
from rfbatch.terms import exhibit
from rfbatch.terms.text import folded, is_placeholder, loose_key

_CONDITIONS = (*schema.PRODUCT_WIDE, DISTANCE, schema.REFLECTION)
# The date and the signatories of a report are not those of a new exhibit.
_STATED = {PRODUCT, USE, *schema.IDENTITY, *schema.FILING, *_CONDITIONS} - set(schema.ISSUE)
_IDENTIFIERS = {
    FCC_ID: re.compile(r"FCC[ -]?ID\b[ .:：|]*((?=[A-Z0-9-]*[A-Z])[A-Z2-9][A-Z0-9-]{3,18})(?![\w-])"),
    IC: re.compile(r"\b(?:IC|ISED)(?: ID| No| number)?[ .:：|]+(\d{3,5}[A-Z]?-[A-Z0-9]{1,11})(?![\w-])"),
}
_OF_A_PART = re.compile(r"module|contains|refer|support(?:ing)? (?:equipment|device|unit)|auxiliary", re.IGNORECASE)
# A sentence with one of these names rules for another reason than to apply them.
_IN_PASSING = re.compile(
    r"accredit|a2la|nvlap|\bcnas\b|test firm|designation n|\bcab\b"
    r"|(?:lab\w*|site|facility|chamber) .*(?:regist|recogni|listed)"
    r"|(?:separate|another|other) (?:test )?report|(?:outside|not in|not within) the scope"
)
_IN_METRES = re.compile(r"\d ?m\b|\(m\)")
_LONGEST_VALUE = 200


def _value(text: str, heading: Heading) -> str | float | None:
    """Return the value of a text, or None unless the whole text is a value of the heading's column."""
    column = heading.column
    is_remark = text.startswith("(") or len(text) > _LONGEST_VALUE
    is_unfilled = is_placeholder(text) or text in exhibit.TO_BE_FILLED_IN.spellings
    if not column or is_remark or is_unfilled:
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
    if isinstance(value, tuple):
        return ", ".join(value)
    return value if isinstance(value, str | float) else None


def _labelled_by_column(labelled: Sequence[Labelled]) -> dict[Column, dict[str | float, str]]:
    """Return the values that stand beside a label of Products, each with the first place that gives it."""
    found: dict[Column, dict[str | float, str]] = defaultdict(dict)
    for label, text, where in labelled:
        heading = match_heading(label, schema.PRODUCTS)
        # A test report's distance is that of the measuring antenna, and a formula's legend explains R.
        is_other_distance = heading.column is DISTANCE and (len(label) < 2 or _IN_METRES.search(label + text))
        if heading.column in _STATED and not is_other_distance and (value := _value(text, heading)) is not None:
            found[heading.column].setdefault(value, where)
    return found


def _from_labels(labelled: Sequence[Labelled]) -> Iterator[tuple[Column, ImportedEntry]]:
    """Yield the labelled values on which the documents agree. Of several product names, the first is taken."""
    for column, values in _labelled_by_column(labelled).items():
        value, where = next(iter(values.items()))
        if len({loose_key(str(each)) for each in values}) == 1:
            note = f"The documents state this for the whole product ({where})." if column in _CONDITIONS else ""
            yield column, ImportedEntry(value, note)
        elif column is PRODUCT:
            names = listed((quoted(str(name)) for name in values), most=5)
            note = (
                f"The documents name {names}. These were imported as one product. "
                "If they are different products, import each one separately."
            )
            yield column, ImportedEntry(value, note)


def _identifiers(sentences: Sequence[Sentence]) -> Iterator[tuple[Column, ImportedEntry]]:
    """Yield the FCC ID and the IC number if the text has only one of each, apart from those of modules."""
    for column, pattern in _IDENTIFIERS.items():
        found = {id for each in sentences if not _OF_A_PART.search(each.text) for id in pattern.findall(each.text)}
        if len(found) == 1:
            yield column, ImportedEntry(found.pop())


def _cites(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"(?<![\w.])(?:{pattern})(?!\d)", text) if pattern else None


def _regulators(text: str, by_hints: bool) -> list[str]:
    """Return the ids of the regulators whose rules a text cites or hints at, in order."""
    first = {
        id: match.start()
        for id, rule_set in RULE_SETS.items()
        if rule_set.regulator == id and (match := _cites(rule_set.hinted_by if by_hints else rule_set.cited_as, text))
    }
    # A UK report cites the EU's standards and limits too, which alone do not make it a report for the EU.
    for market in {RULE_SETS[id].shares_market_of for id in first} & first.keys():
        if not _cites(RULE_SETS[market].edition_cited_as, text):
            del first[market]
    return sorted(first, key=first.__getitem__)


def _edition(regulator: str, *texts: str) -> str:
    """Return the id of the edition in the first text that cites one. Of several, the present one wins."""
    editions = {id: each.edition_cited_as for id, each in RULE_SETS.items() if each.regulator == regulator}
    return next((id for text in texts for id, pattern in editions.items() if _cites(pattern, text)), regulator)


def _rules(labelled: Sequence[Labelled], sentences: Sequence[Sentence]) -> ImportedEntry | None:
    """Return the rules beside a label such as "Standard", or else those that the text cites, or else hints at."""
    values = (each.value for each in labelled if match_heading(each.label, schema.PRODUCTS).column is RULES)
    declared = folded(" ".join(values))
    applied = " ".join(text for each in sentences if not _IN_PASSING.search(text := folded(each.text)))
    regulators = (
        list(dict.fromkeys(_regulators(declared, by_hints=False) + _regulators(declared, by_hints=True)))
        or _regulators(applied, by_hints=False)
        or _regulators(applied, by_hints=True)
    )
    ids = [_edition(regulator, declared, applied) for regulator in regulators]
    earlier = [id for id in ids if RULE_SETS[id].regulator != id]
    advice = "".join(
        f" {id} is an earlier edition. For a new filing, type {RULE_SETS[id].regulator}." for id in earlier
    )
    return ImportedEntry(", ".join(ids), f"These rules are cited in the documents.{advice}") if ids else None


def product_entries(documents: Sequence[Document], sentences: Sequence[Sentence]) -> Entries:
    """Return what the documents state for the whole product."""
    labelled = [each for document in documents for each in labelled_values(document)]
    entries = dict(_identifiers(sentences)) | dict(_from_labels(labelled))
    if RULES not in entries and (rules := _rules(labelled, sentences)):
        entries[RULES] = rules
    return entries


def entries_by_use(documents: Sequence[Document]) -> dict[str, Entries]:
    """Return the conditions of each use, from the tables that have the heading Use and then only conditions."""
    uses: dict[str, Entries] = {}
    grids = (part for each in documents for part in each.parts if isinstance(part, Grid) and part.rows and part.rows[0])
    for grid in grids:
        first, *others = (match_heading(text, schema.PRODUCTS) for text in grid.rows[0])
        if first.column is USE and all(heading.column in _CONDITIONS for heading in others):
            for use, *texts in grid.rows[1:]:
                values = ((heading.column, _value(text, heading)) for heading, text in zip(others, texts, strict=True))
                uses[use] = {column: ImportedEntry(value) for column, value in values if column and value is not None}
    return uses
