"""These doubts concern which rows and which rules belong to a product."""

import re
from collections.abc import Iterable

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.finder import UNCOMPUTABLE, Doubt, Finder, Reading
from rfbatch.checking.doubts.questions import Question, ask
from rfbatch.common.arrays import Ints
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS
from rfbatch.terms.text import loose_key, name_key

_NAME_SEPARATORS = re.compile(r"[,，、/&+|\n]|\band\b")
_EVERY_PRODUCT = re.compile(r"(?:all|both|every|any|common|shared)(?:products?|models?|variants?|hosts?|skus?)?")


def _borrow(finder: Finder, product: int, rows: Ints, question: Question, reading: Reading) -> None:
    concerned = np.concatenate([finder.channels.rows_of(product), rows])
    finder.doubts.append(Doubt(product, question, reading, concerned, borrowed=rows))


def _shared_names(finder: Finder) -> None:
    """A product that only the rows name, as "A, B" or "All", may stand for other products."""
    products, reading = finder.inputs.products, Reading(Cause("borrowed"), "those rows in this product too")
    keys = np.array([name_key(product.name) for product in products])
    for index, product in enumerate(products):
        if product.listed and not product.row:
            is_every = _EVERY_PRODUCT.fullmatch(loose_key(product.name))
            named = keys if is_every else list(map(name_key, _NAME_SEPARATORS.split(product.name)))
            question = ask(Cause.of("several-products", name=product.name), product.place)
            for other in np.flatnonzero(np.isin(keys, named) & (keys != keys[index])).tolist():
                _borrow(finder, other, finder.channels.rows_of(index), question, reading)


def _unlisted_uses(finder: Finder) -> None:
    """Where Products lists no uses, a column headed Use may only say what each radio is for."""
    products, channels = finder.inputs.products, finder.channels
    for index, product in enumerate(products):
        if product.use and product.absent and not finder.inputs.tables[schema.PRODUCTS].has(schema.USE):
            uses = [i for i, other in enumerate(products) if (other.name, other.rules) == (product.name, product.rules)]
            rows = np.concatenate([channels.rows_of(use) for use in uses])
            if len(rows := rows[[name_key(radio) in product.absent for radio in channels.radio[rows]]]):
                question = finder.ask("unlisted-uses", schema.USE, int(rows[0]))
                _borrow(finder, index, rows, question, Reading(Cause("every-use"), "every radio in every use"))


def _markets(rules: Iterable[str]) -> set[str]:
    return {RULE_SETS[id].market for id in rules}


def _add_rules(finder: Finder, index: int, rules: tuple[str, ...], question: Question, fact: object) -> None:
    inputs, product, whole = finder.inputs, finder.inputs.products[index], finder.inputs.ownership.whole
    further = _markets(rules) - _markets(product.rules)
    # The product may have rows that were left out, and that these rule sets would evaluate.
    lacks_rows = product.is_regional and any(
        further.intersection(named or ()) and product.name in (whole.names[o] for o in whole.owners[level][row])
        for level, table in inputs.tables.items()
        for row, named in table.values(schema.ONLY_UNDER).items()
    )
    reading = Reading(Cause.of("rules", rules=fact), f"the rules of {listed(rules)} too")
    result = UNCOMPUTABLE if lacks_rows else None
    finder.doubts.append(Doubt(index, question, reading, finder.channels.rows_of(index), rules=rules, result=result))


def _empty_rules(finder: Finder, index: int, product: Product, stated: dict[int, tuple[str, ...]]) -> None:
    """A product without Rules may be meant for those `stated` above it, or for those of its identifiers."""
    table = finder.inputs.tables[schema.PRODUCTS]
    place = table.place(schema.RULES, product.row) if product.row else product.place
    above = max((row for row in stated if row <= product.row), default=0)
    if further := tuple(id for id in stated.get(above, ()) if id not in product.rules):
        question = ask(Cause.of("empty-cell", column=schema.RULES.name), place, table.place(schema.RULES, above))
        _add_rules(finder, index, further, question, further)
    # Every such identifier has a digit, which "None" or "Not applicable" does not.
    given = [each.name for each in (schema.IC, schema.HVIN) if any(map(str.isdigit, str(product.settings.get(each))))]
    if given and "ISED" not in product.rules and RULE_SETS["ISED"].market not in _markets(stated.get(above, ())):
        question = ask(Cause.of("identifier-without-rules", column=given[0]), place, default=product.rules)
        # Beside an FCC ID, the default rules are probably those that were meant.
        _add_rules(finder, index, ("ISED",), question._replace(is_minor=schema.FCC_ID in product.settings), ("ISED",))


def add_named_rules(finder: Finder, rows: Ints, rules: str, question: Question) -> None:
    """Add a doubt for each product of these rows that is not evaluated for the market of a rule set."""
    raised = {doubt.product for doubt in finder.doubts if doubt.reading.cause.facts.get("rules") == rules}
    for index in () if finder.inputs.rules_overridden else sorted(set(finder.channels.product[rows].tolist()) - raised):
        if RULE_SETS[rules].market not in _markets(finder.inputs.products[index].all_rules):
            _add_rules(finder, index, (rules,), question, rules)


def find(finder: Finder) -> None:
    stated = {row: rules for row, rules in finder.inputs.tables[schema.PRODUCTS].values(schema.RULES).items() if rules}
    for index, product in enumerate(finder.inputs.products):
        if product.rules and schema.RULES not in product.settings and not finder.inputs.rules_overridden:
            _empty_rules(finder, index, product, stated)
    _shared_names(finder)
    _unlisted_uses(finder)
