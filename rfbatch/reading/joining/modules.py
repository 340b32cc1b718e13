"""A module's rows belong to every product that lists it, and a product may choose among the antennas of its radios."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.common.wording import listed, nearest, quoted, suggestion
from rfbatch.reading.joining.ownership import Ownership, module_keys, names_several
from rfbatch.reading.joining.products import Product
from rfbatch.reading.tables.product_lists import names_meant
from rfbatch.reading.tables.table import Table, Tables
from rfbatch.schema import ANTENNA, CHANNELS, MODULE, PRODUCT, PRODUCTS, RADIO, RADIOS, Column
from rfbatch.terms.text import bare_key, name_key, split_names

_Listed = dict[str, tuple[str, Place]]  # by key, a name and the cell that lists it


def _lists(tables: Tables, ownership: Ownership, column: Column, findings: list[Finding]) -> dict[str, _Listed]:
    """Return the modules or antennas that each product lists on Products. Typed for one use, a list holds for all."""
    named = MODULE if column is schema.MODULES else ANTENNA
    known = {name_key(name) for each in (RADIOS, CHANNELS) for name in set(tables[each].values(named).values()) if name}
    lists = defaultdict[str, _Listed](dict)
    for row, cell in tables[PRODUCTS].values(column).items():
        names = [name for part in split_names(cell) for name in names_meant(part, known)]
        keys, place = list(map(bare_key, names)), tables[PRODUCTS].place(column, row)
        repeated = [name for name in names if named is MODULE and keys.count(bare_key(name)) > 1]
        for product in (ownership.names[owner] for owner in ownership.owners[PRODUCTS][row]):
            lists[product] |= {bare_key(name): (name, place) for name in names}
            if repeated:
                message = (
                    f"Modules lists {quoted(repeated[0])} twice. If there are two, type it again under a new name."
                )
                findings.append(Finding("conflict", message, place, product))
    return lists


def _hosts(
    table: Table, ownership: Ownership, modules: dict[str, _Listed], findings: list[Finding]
) -> dict[int, tuple[int, ...]]:
    """Return the products of each row: of those that its Product names, the ones that list its module."""
    owners, found = dict(ownership.owners[table.schema]), dict[tuple[str, str | None], tuple[int, ...]]()
    for (row, cell), product in zip(table.values(MODULE).items(), table.values(PRODUCT).values(), strict=True):
        if cell and (cell, product) not in found:
            keys = module_keys(cell)
            hosts = tuple(each for each in owners[row] if not modules[ownership.names[each]].keys().isdisjoint(keys))
            message = f"The product does not list {quoted(cell)} under Modules. Add it there, or correct this row."
            for each in set(owners[row]) - set(hosts) if product not in (None, schema.ALL_PRODUCTS) else ():
                findings.append(Finding("unknown-name", message, table.place(MODULE, row), ownership.names[each]))
            found[cell, product] = hosts
        owners[row] = found[cell, product] if cell else owners[row]
    return owners


def _unlisted_modules(tables: Tables, modules: dict[str, _Listed]) -> Iterator[Finding]:
    known = {key: name for own in modules.values() for key, (name, _) in own.items()}
    places: dict[str, dict[Table, tuple[str, int]]] = defaultdict(dict)
    for table in (tables[RADIOS], tables[CHANNELS]):
        for row, cell in table.values(MODULE).items():
            for name in (name for name in split_names(cell) if bare_key(name) not in known):
                places[bare_key(name)].setdefault(table, (name, row))
    for (table, (name, row)), *others in (own.items() for own in places.values()):
        message = f"No product lists the module {quoted(name)}, so its rows were not evaluated."
        if meant := [] if others else nearest(name, list(known.values()), likeness=0.75):  # which may lack its rows
            message += f"{suggestion(name, meant)} Correct the name, or add it under Modules."
            hosts = tuple(host for host, own in modules.items() if any(bare_key(each) in own for each in meant))
            cause = Cause.of("module", name=name)
            yield Finding("data-ignored", message, table.place(MODULE, row), cause=cause, shared_by=hosts)
        else:
            yield Finding("module-unused", message, table.place(MODULE, row))


def _radios_by_module(table: Table, ownership: Ownership) -> dict[tuple[str, str], dict[str, str]]:
    """Return, by product and radio, the key of each module that has it. The key of a product's own rows is empty."""
    sources = defaultdict[tuple[str, str], dict[str, str]](dict)
    cells = (ownership.owners[table.schema].values(), table.values(RADIO).values(), table.values(MODULE).values())
    for owners, radio, module in dict.fromkeys(zip(*cells, strict=True)):
        for owner in owners if radio else ():
            sources[ownership.names[owner], name_key(radio)] |= dict.fromkeys(module_keys(module) or [""], radio)
    return sources


def with_modules(tables: Tables, ownership: Ownership) -> tuple[Ownership, list[Finding]]:
    if not tables[PRODUCTS].has(schema.MODULES):
        return ownership, []
    findings: list[Finding] = []
    modules = _lists(tables, ownership, schema.MODULES, findings)
    findings += _unlisted_modules(tables, modules)
    owners = {each: _hosts(tables[each], ownership, modules, findings) for each in (RADIOS, CHANNELS)}
    spare = {each: {row for row in own if ownership.owners[each][row] and not own[row]} for each, own in owners.items()}
    ownership = replace(ownership, owners=ownership.owners | owners, spare_rows=spare)

    with_antennas, namesakes, with_channels = _radios_by_module(tables[RADIOS], ownership), {}, set()
    for (product, radio), sources in _radios_by_module(tables[CHANNELS], ownership).items():
        own = modules[product]
        with_channels |= {(product, key) for key in sources}
        names = {key: f"{name} ({own[key][0]})" for key, name in sources.items() if key in own}
        if "" in sources and "" in with_antennas[product, radio]:  # or else these are further modes of a module's radio
            names[""] = sources[""]
        if len(names) > 1:
            namesakes[product, radio] = names
            message = f"The radios {listed(map(quoted, names.values()))} have one name, and are evaluated as several."
            findings.append(Finding("read-as", message, next(iter(own.values()))[1], product))
    known = list(filter(None, dict.fromkeys(tables[CHANNELS].values(MODULE).values())))
    for product, own in modules.items():
        for name, place in (own[key] for key in own if (product, key) not in with_channels):
            hint = suggestion(name, [each for each in known if each != name])
            message = f"The module {quoted(name)} has no row on Channels.{hint} Correct its name, or add its channels."
            findings.append(Finding("no-channel", message, place, product))
    return replace(ownership, namesakes=namesakes), findings


def with_options(tables: Tables, ownership: Ownership, products: list[Product]) -> tuple[list[Product], list[Finding]]:
    """Return the products with their modules, and with the rows of Radios that their Antennas leave out."""
    if not any(map(tables[PRODUCTS].has, (schema.MODULES, schema.ANTENNAS))):
        return products, []
    whole, table = ownership.whole, tables[RADIOS]
    modules, chosen = (_lists(tables, whole, column, []) for column in (schema.MODULES, schema.ANTENNAS))
    antennas, by_radio = table.values(ANTENNA), defaultdict[tuple[str, str], list[int]](list)
    for owner, radio, row in whole.by_radio(table)[["product", "radio_key", "row"]].to_numpy().tolist():
        by_radio[whole.names[owner], radio] += [row] if antennas[row] else []
    offered, unsold = defaultdict[str, set[int]](set), defaultdict[str, set[tuple[str, int]]](set)
    for (product, radio), rows in by_radio.items():
        offered[product].update(rows)
        if named := [row for row in rows if bare_key(antennas[row]) in chosen[product]]:
            unsold[product] |= {(radio, row) for row in rows if row not in named}
    findings = []
    for product, own in chosen.items():
        for row in sorted({row for _, row in unsold[product] if modules[product]}):
            if (cell := table.value(PRODUCT, row)) and not names_several(cell):
                message = (
                    f"The antenna {quoted(antennas[row])} is this product's own, but its Antennas does not list it, "
                    "so it was not evaluated. Add it under Antennas, or delete the row."
                )
                cause = Cause.of("antenna-not-listed", antenna=name_key(antennas[row]))
                findings.append(Finding("antenna-unused", message, table.place(ANTENNA, row), product, cause=cause))
        known = {bare_key(antennas[row]): antennas[row] for row in sorted(offered[product])}
        for name, place in (own[key] for key in own if key not in (*known, schema.ALL_PRODUCTS)):
            hint = suggestion(name, list(known.values()))
            message = f"No radio of the product has an antenna {quoted(name)}.{hint} Correct it, or add it to Radios."
            findings.append(Finding("unknown-name", message, place, product))
    names = {product.name: tuple(name for name, _ in modules[product.name].values()) for product in products}
    return [replace(p, modules=names[p.name], unsold=frozenset(unsold[p.name])) for p in products], findings


def with_module_numbers(table: Table) -> Table:
    """Return Radios with each module's FCC ID and IC in all its rows, since a model may have only some of them."""
    frame, columns = table.frame, [c.key for c in (schema.MODULE_FCC_ID, schema.MODULE_IC) if table.has(c)]
    if not (columns and table.has(MODULE)):
        return table
    modules = [bare_key(cell) if cell else None for cell in table.values(MODULE).values()]
    first = frame[columns].groupby(pd.Series(modules, frame.index)).transform("first")
    return replace(table, frame=frame.assign(**{key: frame[key].combine_first(first[key]) for key in columns}))
