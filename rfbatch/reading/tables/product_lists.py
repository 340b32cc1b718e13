"""Reads a Product cell that names several of the products on Products in other words than A; B and *."""

import re
from collections.abc import Collection

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.reading.tables.table import Table
from rfbatch.terms.text import loose_key, name_key, split_names

_EVERY_PRODUCT = re.compile(
    r"(?:(?:for|to)?(?:all|every|each|any)(?:the)?|common(?:toall)?|shared|(?P<two>both))"
    r"(?:products?|models?|variants?|hosts?|skus?|devices?|versions?)?|alle|(?:全部|所有)(?:产品|型号|產品|型號)?|전체"
)
# The first of these that splits a cell into listed products counts, so that their names may hold the later ones.
_SEPARATORS = (r"[,，、]", r"[,，、]|&|\band\b", r"[,，、/&+|]|\band\b")


def names_meant(name: str, keys: Collection[str]) -> list[str]:
    """Return the names of which a text is a list, such as "A, B", where all of them are among the keys."""
    if name_key(name) in keys:
        return [name]
    if (every := _EVERY_PRODUCT.fullmatch(loose_key(name))) and (len(keys) == 2 or not every["two"]):
        return [schema.ALL_PRODUCTS]
    for separator in _SEPARATORS:
        parts = [part.strip() for part in re.split(separator, name) if part.strip()]
        if len(parts) > 1 and all(name_key(part) in keys for part in parts):
            return parts
    return [name]


def with_product_lists(table: Table, products: Table) -> Table:
    """Return a table in which All is *, and commas between listed products are semicolons."""
    cells = products.values(schema.PRODUCT).values()
    keys = {name_key(name) for cell in cells for name in split_names(cell)} - {schema.ALL_PRODUCTS}
    own = table.values(schema.PRODUCT)
    meanings = {}
    for cell in set(own.values()) if keys else ():
        names = [each for name in split_names(cell) for each in names_meant(name, keys)]
        if names != split_names(cell):
            meaning = "all products" if schema.ALL_PRODUCTS in names else f"the products {listed(names)}"
            meanings[cell] = "; ".join(names), meaning
    return table.respelt(schema.PRODUCT, {row: meanings[cell] for row, cell in own.items() if cell in meanings})
