"""This module reads the identity of each product: its name, its certification numbers and its radios."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from rfbatch import schema
from rfbatch.common.arrays import Objects, objects
from rfbatch.common.devices import NAME, Identifier, Identity
from rfbatch.common.findings import Cause, Finding
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product
from rfbatch.terms.technologies import families, with_standard_names
from rfbatch.terms.text import folded, is_placeholder, loose_key, name_key

_NO_NAMES = ("eut", "dut", "product", "device", "sample", "tbd")
_NO_NUMBER = re.compile(
    r"\b(?:t\.?b\.?[acd]|pending|none|unknown|later|not|to be|see|applied|n/a|x+$)\b|[?*]|待|暂无|未定|미정|^[0x -]+$"
)
_SHORTEST_NUMBER = 4  # a grantee code has at least three characters, and a product code one
_NUMBER_LABEL = re.compile(r"\bfcc ?id\b:?|\b(?:fcc|ic|ised) ?:")
# Radios that only their frequency tells apart are different if one of these lies between them.
_BAND_EDGES_MHZ = (10, 30, 300, 600, 1500, 2300, 3000, 5000, 7200)


def _identifiers(product: Product) -> Iterator[Identifier]:
    """What follows "contains" is the number of a module, which other hosts contain too."""
    for column in (schema.FCC_ID, schema.IC):
        own = _NUMBER_LABEL.sub("", folded(str(product.settings.get(column, ""))).partition("contain")[0])
        parts = (part.strip(" .(") for part in re.split("[,;]| / | and ", own))
        keys = (loose_key(part) for part in parts if not _NO_NUMBER.search(part))
        yield from (Identifier(column.name, key) for key in keys if len(key) >= _SHORTEST_NUMBER)
    is_typed = product.place.cell is not None  # or else it is named after its file
    if is_typed and not is_placeholder(product.name) and loose_key(product.name) not in _NO_NAMES:
        yield Identifier(NAME, re.sub("[-_]", "", name_key(product.name)))


def radio_keys(channels: Channels) -> Objects:
    """Return, for each row, a key that is equal for the same radio of another product."""
    keys = objects([None] * len(channels))
    for rows in channels.groups(np.ones(len(channels), dtype=bool), channels.radio_code):
        keys[rows] = loose_key(with_standard_names(name := channels.radio[rows[0]]))
        if not families(name):  # such as Radio or Main, so its modes or its frequency must say which radio it is
            of_modes = sorted({family for mode in set(channels.mode[rows]) for family in families(mode or "")})
            keys[rows] += f" {' '.join(of_modes) or bisect(_BAND_EDGES_MHZ, channels.low_mhz[rows].min())}"
    return keys


def identities_of(inputs: Inputs, file: Path, applied: Callable[[Finding], Finding]) -> Iterator[Identity]:
    """Yield the identity of each product. `applied` gives its warning a key, and any acceptance."""
    radios: dict[str, set[str]] = defaultdict(set)
    for index, key in set(zip(inputs.channels.product.tolist(), radio_keys(inputs.channels).tolist(), strict=True)):
        radios[inputs.products[index].name].add(key)
    for name, product in reversed({each.name: each for each in reversed(inputs.products) if each.listed}.items()):
        cause = Cause.of("same-device", radios=sorted(radios[name]))
        warning = applied(Finding("same-device", "", product.place, name, cause=cause))
        yield Identity(file, tuple(_identifiers(product)), frozenset(radios[name]), warning, product.family)


def suggested_families(identities: list[Identity]) -> Iterator[Finding]:
    """Yield a note for each product whose FCC ID others have too, unless all of them are of one Family."""
    models: dict[Identifier, list[Identity]] = defaultdict(list)
    for each in identities:
        for identifier in (own for own in each.identifiers if own.kind == schema.FCC_ID.name):
            models[identifier].append(each)
    message = "Other products have this product's FCC ID. To get one exhibit for them, give them the same Family."
    for own in (own for own in models.values() if len(own) > 1):
        counts = Counter(name_key(each.family) for each in own if each.family)
        usual = {name for name, _ in counts.most_common(1)}
        strays = (each.warning for each in own if name_key(each.family or "") not in usual)
        yield from (Finding("family-suggested", message, each.place, each.product) for each in strays)
