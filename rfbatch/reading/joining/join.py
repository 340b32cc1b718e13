"""The steps from the tables to one row per product, use, position, channel and antenna."""

import numpy as np

from rfbatch import schema
from rfbatch.common.findings import Finding
from rfbatch.reading import limits
from rfbatch.reading.joining.antennas import pair_antennas
from rfbatch.reading.joining.channels import channels_of
from rfbatch.reading.joining.completion import check_completeness, check_methods
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.modules import with_module_numbers, with_modules, with_options
from rfbatch.reading.joining.ownership import read_ownership
from rfbatch.reading.joining.positions import with_positions
from rfbatch.reading.joining.products import read_products
from rfbatch.reading.joining.settings import Settings
from rfbatch.reading.joining.simultaneous import with_combinations
from rfbatch.reading.joining.spellings import with_listed_spellings
from rfbatch.reading.joining.variants import split_by_rules, split_by_use
from rfbatch.reading.tables.table import Tables


def join(tables: Tables, file_stem: str, rules: tuple[str, ...] | None) -> tuple[Inputs, list[Finding]]:
    """`rules` overrides the file's."""
    ownership, on_names = read_ownership(tables, file_stem)
    ownership, on_modules = with_modules(tables, ownership)
    tables = with_listed_spellings(tables, ownership) | {schema.RADIOS: with_module_numbers(tables[schema.RADIOS])}
    on_cells = [finding for table in tables.values() for finding in ownership.attributed(table, table.findings)]
    ownership, uses, on_uses = split_by_use(tables, ownership)
    products, on_products = read_products(tables, ownership, uses, rules)
    products, on_options = with_options(tables, ownership, products)
    ownership, products, on_regions = split_by_rules(tables, ownership, products)
    pairing, on_antennas = pair_antennas(tables, ownership, products)
    pairs, owner = pairing.pairs, pairing.pairs["product"].to_numpy()
    limits.check_result_rows(int(np.array([len(product.rules) for product in products])[owner].sum()))

    products, on_sums = with_combinations(pairing.products, tables, ownership)
    product_row = np.array([product.row for product in products])[owner]
    settings = Settings.of(tables, (pairs["channel_row"].to_numpy(), pairs["radio_row"].to_numpy(), product_row))
    inputs = Inputs(tables, ownership, products, settings, channels_of(pairs, products, settings), rules is not None)
    on_gaps = check_completeness(inputs)
    inputs, on_positions = with_positions(inputs)
    on_lists = [*on_names, *on_modules, *on_uses, *on_products, *on_options, *on_regions]
    return inputs, [*on_cells, *on_lists, *on_antennas, *on_gaps, *on_positions, *check_methods(inputs), *on_sums]
