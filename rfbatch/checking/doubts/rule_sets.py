"""These doubts arise where the row above, the product's identifiers or a text name rules that Rules lacks."""

from collections.abc import Iterator

from rfbatch import schema
from rfbatch.checking.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import Ints
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS

_RULES_OF_IDENTIFIER = {schema.IC: "ISED", schema.HVIN: "ISED"}
_CORRECTION = "Type the product's Rules."


def _suggested(inputs: Inputs, product: Product, above: int | None) -> Iterator[tuple[tuple[str, ...], Question]]:
    """Yield the rule sets that the product may be meant for. `above` is the last row before it that has Rules."""
    table = inputs.tables[schema.PRODUCTS]
    place = table.place(schema.RULES, product.row) if product.row else product.place
    rules = table.value(schema.RULES, above) if above else ()
    if above:
        source = table.place(schema.RULES, above)
        text = f"Rules is empty, but the value in {source} may apply here too."
        yield rules, Question(Cause.of("empty-cell", column=schema.RULES.name), (place, source), text, _CORRECTION)
    markets = {RULE_SETS[id].market for id in rules}
    for column, id in _RULES_OF_IDENTIFIER.items():
        # Every such identifier has a digit, which "None" or "Not applicable" does not.
        if any(map(str.isdigit, str(product.settings.get(column)))) and RULE_SETS[id].market not in markets:
            markets.add(RULE_SETS[id].market)
            text = f"Rules is empty, which means {listed(product.rules)}, but {column.name} is an identifier for {id}."
            cause = Cause.of("identifier-without-rules", column=column.name)
            # Beside an FCC ID, the default rules are probably those that were meant.
            yield (id,), Question(cause, (place,), text, _CORRECTION, is_minor=schema.FCC_ID in product.settings)


def _has_rows_only_under(inputs: Inputs, product: Product, rules: tuple[str, ...]) -> bool:
    """Return whether the product has rows that were left out, and that these rule sets would evaluate."""
    whole, markets = inputs.ownership.whole, {RULE_SETS[id].market for id in rules}
    markets -= {RULE_SETS[id].market for id in product.rules}
    return product.is_regional and any(
        markets.intersection(named or ()) and product.name in (whole.names[o] for o in whole.owners[level][row])
        for level, table in inputs.tables.items()
        if table.has(schema.ONLY_UNDER)
        for row, named in table.values(schema.ONLY_UNDER).items()
    )


def _add(finder: Finder, index: int, rules: tuple[str, ...], question: Question, cause: Cause) -> None:
    reading = Reading(cause, f"the rules of {listed(rules)} too")
    result = UNCOMPUTABLE if _has_rows_only_under(finder.inputs, finder.inputs.products[index], rules) else None
    finder.doubts.append(Doubt(index, question, reading, finder.channels.rows_of(index), rules=rules, result=result))


def find(finder: Finder) -> None:
    inputs, last_stated, above = finder.inputs, None, {}
    if inputs.rules_overridden:
        return
    for row, stated in inputs.tables[schema.PRODUCTS].values(schema.RULES).items():
        above[row] = last_stated = row if stated else last_stated
    for index, product in enumerate(inputs.products):
        if schema.RULES in product.settings or not product.rules:
            continue
        for rules, question in _suggested(inputs, product, above.get(product.row)):
            if further := tuple(id for id in rules if id not in product.rules):
                _add(finder, index, further, question, Cause.of("rules", rules=further))


def add_named(finder: Finder, rows: Ints, rules: str, question: Question) -> None:
    """Add a doubt for each product of these rows that is not evaluated for the market of a rule set."""
    inputs, market = finder.inputs, RULE_SETS[rules].market
    raised = {doubt.product for doubt in finder.doubts if doubt.reading.cause.facts.get("rules") == rules}
    for index in () if inputs.rules_overridden else sorted(set(finder.channels.product[rows].tolist()) - raised):
        if market not in {RULE_SETS[id].market for id in inputs.products[index].all_rules}:
            _add(finder, index, (rules,), question, Cause.of("rules", rules=rules))
