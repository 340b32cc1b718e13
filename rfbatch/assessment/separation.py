"""One assessment for each family or single product, with nothing of the others: it may go to another customer.

Every text of its results passes through its `_Screen`, so neither findings nor writers need to take care.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields, is_dataclass, replace
from functools import cache, cached_property, partial
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from rfbatch import schema
from rfbatch.assessment.results import Assessment, Recheck, Rechecks
from rfbatch.common.findings import Finding, Place
from rfbatch.reading import Source
from rfbatch.reading.formats.worksheet import cell_text
from rfbatch.reading.joining.products import Product
from rfbatch.reading.tables.table import Table
from rfbatch.rules.fcc.splsr import Group, Pair, Splsr
from rfbatch.terms.text import loose_key, name_key, says_only_unknown

WITHHELD = "(withheld)"
_DETAILS = [column for column in (*schema.IDENTITY, *schema.FILING, schema.FAMILY) if column is not schema.DATE]
_LABELS = (schema.USE, schema.POSITION, schema.RADIO, schema.ANTENNA, schema.MODE, schema.CHANNEL)
_MODULE_IDS = (schema.MODULE_FCC_ID, schema.MODULE_IC)
PRINTED_COLUMNS = (*_LABELS, schema.SAR_REPORT, *schema.PROVENANCE, *_MODULE_IDS)  # of a result row, besides its Notes
_NOTES = ("notes", "radio_notes", "position_notes")
_HOUSEKEEPING = ("not-read", "accepted-nothing")  # where these concern the whole file, they are left out
_TEMPLATE_WORDS = [word for c in schema.COLUMNS.values() for word in (c.name, c.heading, *(c.choices or ()))]
_TEMPLATE_KEYS = set(map(loose_key, _TEMPLATE_WORDS))  # a product may be called Mobile or EU
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W_]")  # each Chinese character is a word
# A quote ends at the last quotation mark before the next quote, since a cell may contain one: 5" whip.
_QUOTE = re.compile(r'("[^"]*"(?:[^"]*[^\s("]"|")*)')
_LONGEST_NAME = 60  # words
_LEGAL_FORM = re.compile(r"(?:\W+(?:co|corp|corporation|inc|llc|ltd|limited|gmbh|ag))+\W*$|(?:股份)?有限公司$", re.I)
_NAMES_NOTHING = re.compile(r"[a-z]?|(?:v|ver|r|rev)?\d{1,4}|rev.")  # as a revision or a channel number


class Owner(NamedTuple):
    """The family, or the product without one, that gets files of its own."""

    name: str
    is_family: bool


def owners_of(products: Iterable[Product]) -> dict[str, Owner]:
    """Map the name of each product to its owner. A family is spelt as its first model spells it."""
    families, owners = dict[str, Owner](), dict[str, Owner]()
    for product in products:
        owner = Owner(product.family or product.name, is_family=bool(product.family))
        owners.setdefault(product.name, families.setdefault(name_key(owner.name), owner) if owner.is_family else owner)
    return owners


def is_withheld(text: str | None) -> bool:
    return str(text).startswith(WITHHELD[:-1])


def _keys(names: Collection[str]) -> set[str]:
    keys = {loose_key(_LEGAL_FORM.sub("", name)) for name in names if not says_only_unknown(name)}
    return {key for key in keys - _TEMPLATE_KEYS if not _NAMES_NOTHING.fullmatch(key)}


def _identifiers(product: Product) -> list[str]:
    return [product.name, *(text for column in _DETAILS for text in product.settings.get(column, "").split(";"))]


def _radios(product: Product) -> list[str]:
    return [*product.radios.values(), *product.absent.values(), *product.receivers]


def _named(keys: set[str], text: str) -> set[str]:
    """Return the keys that a text names, in any case and spacing. "Hub Pro" does not also name "Hub"."""
    words = list(map(loose_key, _WORD.findall(unicodedata.normalize("NFKC", text))))
    named, reach = set(), 0
    for start in range(len(words)):
        spans = enumerate(accumulate(words[start : start + _LONGEST_NAME]), start + 1)
        end, key = max((span for span in spans if span[1] in keys), default=(0, ""))
        if end > reach:
            named.add(key)
            reach = end
    return named


def _texts_by_row(table: Table, shared_rows: Collection[int]) -> dict[int, set[str]]:
    """Return the texts on a table's sheet, as typed and as read, except the Notes of shared rows."""
    sheet, texts = table.layout.sheet, defaultdict(set)
    for row, cells in zip(sheet.numbers, sheet.rows, strict=True):
        texts[row] = {cell_text(cell) for cell in cells.values() if not isinstance(cell, float)}
    for (row, _), comment in sheet.comments.items():
        texts[row].add(comment)
    for column in filter(table.has, table.schema.columns):
        for row, value in table.values(column).items():
            if column is schema.NOTES and value and row in shared_rows:
                texts[row] -= {value, cell_text(value)}
            elif isinstance(value, str):
                texts[row].add(value)
    return texts


def _texts_by_owner(source: Source, owner_of: dict[str, Owner]) -> dict[Owner, set[str]]:
    """Return the texts of each owner's rows. Titles, headings and the names of the tables are everyone's."""
    assert source.inputs
    names, texts = [owner_of[name] for name in source.inputs.ownership.names], defaultdict[Owner, set[str]](set)
    tables = {
        source.inputs.tables[table]: {row: {names[each] for each in owners} for row, owners in rows.items()}
        for table, rows in source.inputs.ownership.owners.items()
    }
    if source.accepted:
        by_key, cells = {name_key(name): {owner_of[name]} for name in owner_of}, source.accepted.values(schema.PRODUCT)
        tables[source.accepted] = {row: by_key.get(name_key(cell or ""), set(names)) for row, cell in cells.items()}
    everyones = {source.path.stem, source.path.name, *(table.layout.sheet.name for table in tables)}
    for table, owners in tables.items():
        for row, own in _texts_by_row(table, {row for row in owners if len(owners[row]) > 1}).items():
            for each in [texts[name] for name in owners[row]] if row in owners else [everyones]:
                each.update(own)
    return {name: texts[name] | everyones for name in names}


def _replacer(replacements: dict[str, str]) -> Callable[[str], str]:
    """Return a function that replaces whole phrases, and prefers the longest."""
    phrases = "|".join(map(re.escape, sorted(replacements, key=len, reverse=True))) or "(?!)"
    return partial(re.compile(rf"(?<![A-Za-z0-9])(?:{phrases})(?![A-Za-z0-9])").sub, lambda m: replacements[m[0]])


class _File:
    """This knows which texts of a file are whose, and what they name."""

    def __init__(self, source: Source) -> None:
        assert source.inputs
        self.owner_of = owners_of(source.inputs.products)
        self.products: dict[Owner, list[Product]] = defaultdict(list)
        for product in source.inputs.products:
            self.products[self.owner_of[product.name]].append(product)
        self.texts = _texts_by_owner(source, self.owner_of)
        self.owner_count = Counter(text for texts in self.texts.values() for text in texts)
        self.sheets = {None, *(table.layout.sheet.name for table in source.inputs.tables.values())}
        self.identifiers, radios = (
            {text for product in source.inputs.products for text in texts_of(product)}
            for texts_of in (_identifiers, _radios)
        )
        self.named = cache(partial(_named, _keys(self.identifiers)))
        self.named_with_radios = cache(partial(_named, _keys(self.identifiers | radios)))


class _Screen:
    """This copies one owner's results, without what they say of other products."""

    def __init__(self, file: _File, owner: Owner, labels: Collection[str], module_ids: Collection[str]) -> None:
        self._file, self._copies = file, dict[int, tuple[Any, Any]]()
        products, texts = file.products[owner], file.texts[owner]
        # A module that it contains may also be a product of the file.
        self._own = _keys([*module_ids, *(text for each in products for text in (*_identifiers(each), *each.modules))])
        self._own_radios = _keys([radio for product in products for radio in _radios(product)])
        hidden = {text for text in texts if file.owner_count[text] > 1 and file.named(text) - self._own}
        self._shown = texts - hidden
        # Labels get numbers, since writers tell rows apart by them.
        numbers = {text: f"(withheld {n})" for n, text in enumerate(filter(hidden.__contains__, labels), 1)}
        kept = {text: text for text in self._shown if any(each in text for each in hidden)}
        cells = kept | dict.fromkeys(hidden, WITHHELD) | numbers
        for each in (each for product in products for each in product.combinations):
            if file.owner_count[each.name] > 1 and self._names_more(each.name):
                cells[each.name] = " + ".join(cells.get(radio, radio) for radio in each.radios)
        self.text = cache(_replacer(cells))

    def _names_more(self, text: str) -> bool:
        """Return whether a text names another product or one of its radios, as a shared combination may."""
        return bool(self._file.named_with_radios(text) - self._own - self._own_radios)

    @cached_property
    def _quotable(self) -> str:
        return "\n".join(map(name_key, (*self._shown, *_TEMPLATE_WORDS)))

    def _quote(self, quote: str) -> str:
        """A finding may quote only what the product's own files may show, so no other file, sheet or row."""
        text = quote[1:-1].strip("…")
        is_own = name_key(text) in self._quotable or not any(map(str.isalpha, text))
        return quote if is_own and not self._names_more(text) else WITHHELD

    def _prose(self, text: str, sheets: Collection[str]) -> str:
        """Withhold the names that stand in a message without quotation marks."""
        others = self._file.named(text) - self._own
        names = [name.strip() for name in self._file.identifiers if _keys([name]) & others] if others else []
        return _replacer(dict.fromkeys([*names, *sheets], WITHHELD))(text)

    def _finding(self, finding: Finding) -> Finding:
        sheets = {str(each.sheet) for each in (finding.place, *finding.also_at) if each.sheet not in self._file.sheets}
        if len(self._file.products) == 1 and (sheets or finding.code in _HOUSEKEEPING):
            return finding  # the whole file is its own
        said = finding.message.removesuffix(finding.reason or "")
        parts = _QUOTE.split(said)
        shown = (self._quote(part) if i % 2 else self._prose(self.text(part), sheets) for i, part in enumerate(parts))
        place = Place(WITHHELD) if finding.place.sheet in sheets else finding.place
        return replace(finding, message="".join(shown) + finding.message[len(said) :], place=place, also_at=())

    def copy(self, value: Any, field: object = None) -> Any:
        """Return a value with each of its texts screened. What was one object remains one object."""
        if isinstance(value, str):
            return None if field in (*_NOTES, schema.NOTES) and value not in self._shown else self.text(value)
        if type(value) in (list, tuple):
            return type(value)(map(self.copy, value))
        if type(value) is dict:
            return {self.copy(key): self.copy(each, key) for key, each in value.items()}
        if isinstance(value, Splsr | Pair | Group):
            return type(value)(*map(self.copy, value))
        if isinstance(value, Recheck):
            return value._replace(said=self.text(value.said))
        if not is_dataclass(value) or type(value).__module__.startswith(("rfbatch.rules", "rfbatch.schema")):
            return value
        if id(value) not in self._copies:
            own: Any = self._finding(value) if isinstance(value, Finding) else value
            copies = {each.name: self.copy(getattr(own, each.name), each.name) for each in fields(own)}
            self._copies[id(value)] = value, replace(own, **copies)  # the original keeps its id in use
        return self._copies[id(value)][1]


def by_product(whole: Assessment) -> list[Assessment]:
    """Return an assessment for each owner. They share `rows`, into which their evaluations point."""
    if not (whole.source and whole.source.inputs):
        return [whole]
    file, parts = _File(whole.source), []
    evaluations, findings, limits = defaultdict(list), defaultdict(list), defaultdict(list)
    for evaluation in whole.evaluations:
        evaluations[file.owner_of[evaluation.product.name]].append(evaluation)
    for limit in whole.antenna_limits:
        limits[file.owner_of[limit.product]].append(limit)
    for finding in (each for each in whole.findings if each.code != "radio-dropped"):  # it names another's radio
        if finding.product or finding.code not in _HOUSEKEEPING or len(evaluations) == 1:
            names = [finding.product] if finding.product else finding.shared_by
            for owner in dict.fromkeys(map(file.owner_of.get, names) if names else evaluations):
                findings[owner].append(finding)
    keys = (*(column.key for column in PRINTED_COLUMNS), *_NOTES)
    columns = {key: getattr(whole.rows.channels, key).copy() for key in keys if whole.rows}
    rows = whole.rows and replace(whole.rows, channels=replace(whole.rows.channels, **columns))
    for owner, own in evaluations.items():
        index = [row for evaluation in own for row in evaluation.rows]
        labels = dict.fromkeys(text for column in _LABELS if rows for text in columns[column.key][index])
        module_ids = {text for column in _MODULE_IDS if rows for text in columns[column.key][index] if text}
        screen = _Screen(file, owner, labels, module_ids)
        for key, texts in columns.items():
            texts[index] = [text and screen.copy(text, key) for text in texts[index]]
        sums = {each: whole.rechecks.sums[each] for e in own for each in e.combinations if each in whole.rechecks.sums}
        rechecks = Rechecks({row: whole.rechecks.rows[row] for row in index if row in whole.rechecks.rows}, sums)
        advice = {row: whole.advice[row] for row in index if row in whole.advice}
        part = replace(whole, evaluations=own, findings=findings[owner], antenna_limits=limits[owner], advice=advice)
        part = screen.copy(replace(part, rechecks=rechecks, rows=None, source=None, identities=[]))
        parts.append(replace(part, rows=rows, path=Path(screen.text(whole.path.stem) + whole.path.suffix)))
    return parts
