"""These doubts arise where the row above, the product's identifiers or a text name rules that Rules lacks."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.assessment.doubts.texts import question_on
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.rules import RULE_SETS
from rfbatch.terms.markets import markets_in

_RULES_OF_IDENTIFIER = {schema.IC: "ISED", schema.HVIN: "ISED"}
_CORRECTION = "Type the product's Rules."
_Text = tuple[Passage, Unread]


def _suggested(inputs: Inputs, product: Product, above: int | None) -> Iterator[tuple[tuple[str, ...], Question]]:
    """Yield the rule sets that the product may be meant for. `above` is the last row before it that has Rules."""
    table = inputs.tables[schema.PRODUCTS]
    place = table.place(schema.RULES, product.row) if product.row else product.place
    rules = table.value(schema.RULES, above) if above else ()
    if above:
        source = table.place(schema.RULES, above)
        text = f"Rules is empty, but the value in {source} may apply to this row too."
        yield rules, Question(Cause.of("empty-cell", column=schema.RULES.name), (place, source), text, _CORRECTION)
    markets = {RULE_SETS[id].market for id in rules}
    for column, id in _RULES_OF_IDENTIFIER.items():
        # Every such identifier has a digit, which "None" or "Not applicable" does not.
        if any(map(str.isdigit, str(product.settings.get(column)))) and RULE_SETS[id].market not in markets:
            markets.add(RULE_SETS[id].market)
            text = f"Rules is empty, which means {listed(product.rules)}, but {column.name} is an identifier for {id}."
            cause = Cause.of("identifier-without-rules", column=column.name)
            # Beside an FCC ID, the default rules are probably those that were meant.
            yield (id,), Question(cause, (place,), text, _CORRECTION, is_faint=schema.FCC_ID in product.settings)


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


def is_evaluated_for(product: Product, rules: str) -> bool:
    """Return whether one of a product's rule sets serves the market of this one."""
    return RULE_SETS[rules].market in {RULE_SETS[id].market for id in product.all_rules}


def _add(finder: Finder, index: int, rules: tuple[str, ...], question: Question) -> None:
    reading = Reading(Cause.of("rules", rules=rules), f"the rules of {listed(rules)} too")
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
                _add(finder, index, further, question)


def _named_markets(finder: Finder, scopes: Scopes, passages: list[Passage]) -> dict[tuple[int, str], list[_Text]]:
    """Return, by product and rule set, the names and notes that speak of its market."""
    texts = defaultdict(list)
    # The source of a value is often a report or a standard of another market.
    labels = (each for each in passages if each.shape is Shape.LABEL and each.heading.column not in schema.PROVENANCE)
    for passage, cell in ((each, own) for each in labels for own in each.cells):
        for rules in sorted(markets_in(cell.text)):
            for index in np.unique(finder.channels.product[scopes.of(passage, cell)]).tolist():
                texts[index, rules].append((passage, cell))
    return texts


def find_named_markets(finder: Finder, scopes: Scopes, passages: list[Passage]) -> None:
    """Doubt, once for each product, a market that its names or notes give and that nothing else has raised."""
    if finder.inputs.rules_overridden:
        return
    raised = {(doubt.product, RULE_SETS[id].market) for doubt in finder.doubts for id in doubt.rules}
    for (index, rules), texts in _named_markets(finder, scopes, passages).items():
        if (index, RULE_SETS[rules].market) in raised or is_evaluated_for(finder.inputs.products[index], rules):
            continue
        question = question_on(*texts[0], "named-market", f"Add {rules} to Rules.")
        cause = Cause.of("named-market", texts=sorted({cell.text for _, cell in texts}))
        _add(finder, index, (rules,), question._replace(cause=cause, is_faint=True))
