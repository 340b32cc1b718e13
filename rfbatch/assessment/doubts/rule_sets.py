"""These doubts arise where Rules is empty, and the row above or the product's identifiers name other rules."""

from collections.abc import Iterator

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.finder import Finder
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
        text = f"Rules is empty, but the value in {source} may apply to this row too."
        yield rules, Question(Cause.of("empty-cell", column=schema.RULES.name), (place, source), text, _CORRECTION)
    regulators = {RULE_SETS[id].market for id in rules}
    for column, id in _RULES_OF_IDENTIFIER.items():
        # Every such identifier has a digit, which "None" or "Not applicable" does not.
        if any(map(str.isdigit, str(product.settings.get(column)))) and RULE_SETS[id].market not in regulators:
            regulators.add(RULE_SETS[id].market)
            text = f"Rules is empty, which means {listed(product.rules)}, but {column.name} is an identifier for {id}."
            cause = Cause.of("identifier-without-rules", column=column.name)
            # Beside an FCC ID, the default rules are probably those that were meant.
            yield (id,), Question(cause, (place,), text, _CORRECTION, is_faint=schema.FCC_ID in product.settings)


def _has_rows_only_under(inputs: Inputs, product: Product, rules: tuple[str, ...]) -> bool:
    """Return whether the product has rows that were left out, and that these rule sets would evaluate."""
    whole, regulators = inputs.ownership.whole, {RULE_SETS[id].market for id in rules}
    regulators -= {RULE_SETS[id].market for id in product.rules}
    return product.is_regional and any(
        regulators.intersection(named or ()) and product.name in (whole.names[o] for o in whole.owners[level][row])
        for level, table in inputs.tables.items()
        if table.has(schema.ONLY_UNDER)
        for row, named in table.values(schema.ONLY_UNDER).items()
    )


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
                reading = Reading(Cause.of("rules", rules=further), f"the rules of {listed(further)} too")
                result = UNCOMPUTABLE if _has_rows_only_under(inputs, product, further) else None
                rows = finder.channels.rows_of(index)
                finder.doubts.append(Doubt(index, question, reading, rows, rules=further, result=result))
