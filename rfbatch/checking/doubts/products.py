"""These doubts concern which product or use a row belongs to."""

import re
from collections import defaultdict

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Doubt, Question, Reading
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import Ints
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted
from rfbatch.terms.text import loose_key, name_key

_NAME_SEPARATORS = re.compile(r"[,，、/&+|\n]|\band\b")
_EVERY_PRODUCT = re.compile(r"(?:all|both|every|any|common|shared)(?:products?|models?|variants?|hosts?|skus?)?")


def _borrow(finder: Finder, product: int, rows: Ints, question: Question, reading: Reading) -> None:
    concerned = np.concatenate([finder.channels.rows_of(product), rows])
    finder.doubts.append(Doubt(product, question, reading, concerned, borrowed=rows))


def find_shared_names(finder: Finder) -> None:
    """A product that only the rows name, as "A, B" or "All", may stand for other products."""
    products, by_key = finder.inputs.products, defaultdict(list)
    for index, product in enumerate(products):
        by_key[name_key(product.name)].append(index)
    reading = Reading(Cause("borrowed"), "those rows in this product too")
    for index, product in enumerate(products):
        if product.row or not product.listed:
            continue
        is_every = _EVERY_PRODUCT.fullmatch(loose_key(product.name))
        keys = set(by_key if is_every else map(name_key, _NAME_SEPARATORS.split(product.name)))
        question = Question(
            Cause.of("several-products", name=product.name),
            (product.place,),
            f"{quoted(product.name)} was read as one product, but it may name several.",
            "Separate products with a semicolon, or type *.",
        )
        for other in sorted(other for key in keys - {name_key(product.name)} for other in by_key.get(key, ())):
            _borrow(finder, other, finder.channels.rows_of(index), question, reading)


def find_unlisted_uses(finder: Finder) -> None:
    """Where Products lists no uses, a column headed Use may only say what each radio is for."""
    inputs, channels = finder.inputs, finder.channels
    if inputs.tables[schema.PRODUCTS].has(schema.USE):
        return
    uses = defaultdict(list)
    for index, product in enumerate(inputs.products):
        uses[product.name, product.rules].append(index)
    for index, product in enumerate(inputs.products):
        if not (product.use and product.absent):
            continue
        rows = np.concatenate([channels.rows_of(other) for other in uses[product.name, product.rules]])
        if len(rows := rows[[name_key(radio) in product.absent for radio in channels.radio[rows]]]):
            text = "Radios of different uses are not summed, but this Use may only describe the radio."
            edit = f"List the uses on Products, or end the heading with {schema.INFO_MARK}."
            question = finder.question(schema.USE, int(rows[0]), Cause("unlisted-uses"), text, edit)
            _borrow(finder, index, rows, question, Reading(Cause("every-use"), "every radio in every use"))
