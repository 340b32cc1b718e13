"""The product's identity, rules and conditions of use, such as its separation distance."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from rfbatch import schema
from rfbatch.checking.texts.scanner import label_statements
from rfbatch.common.units import ALL_UNITS
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.importing.document import Document, Grid, Sentence
from rfbatch.importing.entries import Entries, ImportedEntry, text_of, texts_of, to_fill
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.headings import Heading, match_heading
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import DISTANCE, FCC_ID, IC, PORTABLE_DISTANCE_CM, PRODUCT, RULES, USE, Column, Kind
from rfbatch.terms import exhibit, vocabulary
from rfbatch.terms.numbers import any_of
from rfbatch.terms.sentences import figures_in_units
from rfbatch.terms.text import folded, is_placeholder, loose_key
from rfbatch.terms.topics import Topic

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
_NAMED_AFTER_FILE = "The documents do not name the product, so the name of the file is used."

_PERSON = rf"(?:the |any |a |all )?(?:human )?(?:body|{any_of(vocabulary.PERSON)})"
_LEGEND = r"(?<![\w/])[dr] ?(?:\(c?m\) ?)?= ?\d"
_TO_A_PERSON = re.compile(rf"{any_of(vocabulary.DISTANCE)}|away from|(?:from|to) {_PERSON}\b|{_LEGEND}")
_TO_ANOTHER_THING = r"between (?:the |any |two )*antennas|antenna[ -](?:separation|to[ -]antenna)|ground|probe|metal"
_OF_TEST_SITE = r"measur|chamber|\bsite\b|field strength|db[uµμ]v|test distance|\b(?:3|10) ?m\b"
_OF_A_CLASS = r"defined|\bmeans\b|\b(?:when|if|devices|transmitters|sources)\b"
_ENDS_IN_BOUND = r"(?:\b(?:within|(?<!no )(?<!not )(?:less|closer) than|up to)\b|[≤<])(?:=| or equal to)? ?$"
_QUOTES_RULE = r"threshold|exclusion|exempt|formula|method|defined|\bmeans\b"
_FOR_WORKERS = r"^(?!.*(?:general|uncontrolled)).*(?:occupational|\bcontrolled)"
_WORN = rf"\b(?:{any_of(vocabulary.WORN)}|hand[ -]held)s?\b"
_NEAR_THE_BODY = rf"portable|sar (?:test )?(?:exclusion|exempt)|sar-based|{_WORN}"


def _value(text: str, heading: Heading) -> str | float | None:
    """Return the value of a text, or None unless the whole text is a value of the heading's column."""
    column, is_remark = heading.column, text.startswith("(") or len(text) > _LONGEST_VALUE
    if not column or is_remark or is_placeholder(text) or text in exhibit.TO_BE_FILLED_IN.spellings:
        return None
    if column.kind in (Kind.NAME, Kind.TEXT):
        # Beside a heading, another heading is a table's first row.
        return None if match_heading(text, schema.CHANNELS).column else text
    try:
        read = read_cell(text, heading, DecimalMarks())
    except CellError:
        return None
    value = read.by_column[column].value if read and not read.unit_assumed else None
    return ", ".join(value) if isinstance(value, tuple) else value if isinstance(value, str | float) else None


def _labelled(document: Document) -> Iterator[tuple[Heading, str, str]]:
    """Yield the label, value and place of the lines such as "Model: A1", and of the rows with two or four cells."""
    for part in document.parts:
        where = ", ".join(filter(None, (document.name, part.where)))
        for row in part.filled_rows if isinstance(part, Grid) else [[part.text]]:
            cells = re.split("[:：]", row[0], maxsplit=1) if len(row) == 1 else row
            for label, value in zip(cells[::2], cells[1::2], strict=True) if len(cells) in (2, 4) else ():
                heading = match_heading(name := label.strip(" .:：…"), schema.PRODUCTS)
                # A test report's distance is that of the measuring antenna, and a formula's legend explains R.
                is_other_distance = heading.column is DISTANCE and (len(name) < 2 or _IN_METRES.search(name + value))
                if heading.column in _STATED and not is_other_distance:
                    yield heading, " ".join(value.split()).lstrip(":： "), where


def _agreed(labelled: Sequence[tuple[Heading, str, str]]) -> Iterator[tuple[Column, ImportedEntry]]:
    """Yield the labelled values on which the documents agree. Of several product names, the first is taken."""
    found: dict[Column, dict[str | float, str]] = defaultdict(dict)
    for heading, text, where in labelled:
        if heading.column and (value := _value(text, heading)) is not None:
            found[heading.column].setdefault(value, where)
    for column, values in found.items():
        value, where = next(iter(values.items()))
        if len({loose_key(str(each)) for each in values}) == 1:
            note = f"The documents state this for the whole product ({where})." if column in _CONDITIONS else ""
            yield column, ImportedEntry(value, note)
        elif column is PRODUCT:
            names = listed((quoted(str(name)) for name in values), most=5)
            advice = "If they are different products, import each one separately."
            yield column, ImportedEntry(value, f"The documents name {names}, taken as one product. {advice}")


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


def _rules(declared: str, sentences: Sequence[Sentence]) -> ImportedEntry | None:
    """Return the rules beside a label such as "Standard", or else those that the text cites, or else hints at."""
    applied = " ".join(text for each in sentences if not _IN_PASSING.search(text := folded(each.text)))
    regulators = (
        list(dict.fromkeys(_regulators(declared, by_hints=False) + _regulators(declared, by_hints=True)))
        or _regulators(applied, by_hints=False)
        or _regulators(applied, by_hints=True)
    )
    # Beside the label, a regulator's bare name counts too.
    named = {RULE_SETS[id].regulator for id in re.split(r"[ ,;&+]", declared.upper()) if id in RULE_SETS}
    regulators += [id for id in RULE_SETS if id in named and id not in regulators]
    ids = [_edition(regulator, declared, applied) for regulator in regulators]
    earlier = ((id, present) for id, present in zip(ids, regulators, strict=True) if id != present)
    advice = "".join(f" {id} is an earlier edition. For a new filing, type {present}." for id, present in earlier)
    return ImportedEntry(", ".join(ids), f"These rules are cited in the documents.{advice}") if ids else None


def _rules_in_cell(text: str, sentences: Sequence[Sentence]) -> ImportedEntry | None:
    """Return the rules of a cell that cites them, as "47 CFR 1.1310" does. Each item of a list must name some."""
    if _value(text, Heading("", column=RULES)):
        return None
    named: list[str] = []
    for item in re.split(r"[,;+&]|(?<!\d)/|\b(?:and|or)\b", folded(text)):
        own = [each.name for each in label_statements(item) if each.topic is Topic.RULES]
        if not (own or _regulators(item, by_hints=False)):
            return None
        named += own
    return _rules(" ".join([folded(text), *named]), sentences)


def _mentions(sentences: Sequence[Sentence]) -> Iterator[tuple[float, Sentence, bool]]:
    """Yield each distance to a person in cm, and whether it is this product's and not the bound of a rule."""
    for sentence in sentences:
        if not _TO_A_PERSON.search(text := sentence.scanned) or sentence.says(_TO_ANOTHER_THING):
            continue
        takes_metres = sentence.says(rf"{_LEGEND}|separation|from {_PERSON}\b") and not sentence.says(_OF_TEST_SITE)
        for figure in figures_in_units(text, ("cm", "mm", "m") if takes_metres else ("cm", "mm")):
            cm = ALL_UNITS[figure.unit or ""].convert(figure.magnitude)
            is_bound = figure.sign == "<" or re.search(_ENDS_IN_BOUND, figure.before)
            is_in_range = figure.starts_range or re.search(r"\d ?(?:[cm]m)? ?(?:to|[-~]) ?$", figure.before)
            is_of_rule = is_in_range or (is_bound and cm > PORTABLE_DISTANCE_CM) or "≤" in figure.after[:2]
            yield cm, sentence, not is_of_rule and not sentence.says(_OF_A_CLASS)


def worn_distances(sentences: Sequence[Sentence]) -> dict[float, Sentence]:
    """Return the distances at which running text says that the product is worn or held."""
    worn = [each for each in sentences if not each.spans_cells and each.says(_WORN)]
    of_rules = f"{_OF_A_CLASS}|{_QUOTES_RULE}"
    return {cm: sentence for cm, sentence, is_claim in _mentions(worn) if is_claim or not sentence.says(of_rules)}


def stated_distance(sentences: Sequence[Sentence], is_for_workers: bool = False) -> ImportedEntry | None:
    """Return the product's distance, or a gap that lists the figures where the text leaves a choice."""
    if not (mentions := list(_mentions(sentences))):
        return None
    claims = {cm: each for cm, each, is_own in mentions if is_own and (is_for_workers or not each.says(_FOR_WORKERS))}
    if len(claims) == 1:
        ((cm, claim),) = claims.items()
        nearer = (each for other_cm, each, _ in mentions if other_cm < cm)
        has_nearer = any(each.says(_WORN) or not each.says(_QUOTES_RULE) for each in nearer)
        near = (each for each in sentences if each.says(_NEAR_THE_BODY))
        is_near = any(not (each.says(_OF_A_CLASS) and each.says(_QUOTES_RULE)) for each in near)
        if not has_nearer and not (cm >= FAR_FROM_CM and is_near):
            return ImportedEntry(cm, f"From the text: {claim.cited}.")
    figures = listed((f"{plain(cm)} cm" for cm in sorted({cm for cm, *_ in mentions})), most=6)
    return to_fill(DISTANCE, f"The text mentions {figures}, but not clearly as this product's separation distance.")


def product_entries(documents: Sequence[Document]) -> Entries:
    """Return what the documents state for the whole product."""
    sentences = [each for document in documents for each in document.sentences]
    labelled = [each for document in documents for each in _labelled(document)]
    entries = dict(_identifiers(sentences)) | dict(_agreed(labelled))
    declared = folded(" ".join(text for heading, text, _ in labelled if heading.column is RULES))
    if rules := _rules(declared, sentences):
        entries.setdefault(RULES, rules)
    if distance := stated_distance(sentences, text_of(entries, schema.POPULATION) == "Occupational"):
        entries.setdefault(DISTANCE, distance)
    return entries


def add_product(rows: Sequence[Entries], documents: Sequence[Document]) -> None:
    """Give the rows what they lack of the product, and of their use from a table of uses and their conditions."""
    uses: dict[str, Entries] = {}
    for grid in (grid for document in documents for grid in document.grids):
        first, *others = (match_heading(text, schema.PRODUCTS) for text in grid.rows[0])
        if first.column is USE and all(heading.column in _CONDITIONS for heading in others):
            for use, *texts in grid.rows[1:]:
                values = ((heading.column, _value(text, heading)) for heading, text in zip(others, texts, strict=True))
                uses[use] = {column: ImportedEntry(value) for column, value in values if column and value is not None}
    product = {PRODUCT: ImportedEntry(Path(documents[0].name).stem, _NAMED_AFTER_FILE)} | product_entries(documents)
    sentences = [each for document in documents for each in document.sentences]
    cited = {text: _rules_in_cell(text, sentences) for text in texts_of(rows, RULES)}
    for row in rows:
        if rules := cited.get(text_of(row, RULES)):
            row[RULES] = rules
        row |= product | uses.get(text_of(row, USE), {}) | row
