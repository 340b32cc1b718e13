"""This module finds the products that may be parts of one device. It needs no pandas, so any process can ask it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.frozen import frozen

NAME = "name"
# The end of a file's name that marks a revision: "hub rev B", "hub_v2.1", "hub (old)" or "hub 2026-03-01".
_REVISION_MARK = re.compile(
    r"(?:[ _.(-]+(?:rev(?:ision)?[ _.-]*(?:[a-z]|[\d.]+)|v(?:ersion)?[ _.-]*[\d.]+|old|new|copy|draft|final"
    r"|20\d\d[_.-]?\d\d[_.-]?\d\d)\)?)+$"
)


class Identifier(NamedTuple):
    kind: str  # NAME, or the name of a column such as FCC ID
    key: str


@frozen
class Identity:
    """An identity is what tells a product from the others of a run."""

    file: Path
    product: str
    identifiers: frozenset[Identifier]  # without placeholders
    radios: frozenset[str]  # by keys that are equal for the same radio in another product
    markets: frozenset[str]
    applicant: str  # as a key; empty if it is not given

    @property
    def numbers(self) -> frozenset[Identifier]:
        """Its certification numbers."""
        return frozenset(each for each in self.identifiers if each.kind != NAME)


def _are_revisions(one: Identity, other: Identity) -> bool:
    """Return whether the files are named as revisions of each other, and the product has kept a radio."""
    stems = [each.file.stem.casefold() for each in (one, other)]
    is_one_name = stems[0] != stems[1] and len({_REVISION_MARK.sub("", stem) for stem in stems}) == 1
    return is_one_name and one.product == other.product and not one.radios.isdisjoint(other.radios)


def _are_namesakes(one: Identity, other: Identity) -> bool:
    """Return whether products without a common number are for different markets, or are different applicants'."""
    if one.numbers & other.numbers:
        return False
    has_other_applicant = len({one.applicant, other.applicant} - {""}) == 2
    return one.markets.isdisjoint(other.markets) or (has_other_applicant and bool(one.numbers and other.numbers))


def _families(identities: Sequence[Identity]) -> Iterator[list[Identity]]:
    """Yield each group of products that shared identifiers link, directly or through another product."""
    holders: dict[Identifier, list[Identity]] = defaultdict(list)
    for identity in identities:
        for identifier in identity.identifiers:
            holders[identifier].append(identity)
    position = {identity: index for index, identity in enumerate(identities)}
    while holders:
        family, pending = set[Identity](), holders.popitem()[1]
        while pending:
            family.add(member := pending.pop())
            pending += [each for identifier in member.identifiers for each in holders.pop(identifier, ())]
        yield sorted(family, key=position.__getitem__)


def other_parts(identities: Sequence[Identity]) -> dict[Identity, list[Identity]]:
    """Return, for each product that may be part of a device, the products that may be its other parts.

    Two products are variants, and not parts, if one of them or a third has the radios of both.
    """
    parts = {}
    for family in _families(identities):
        sets = {member.radios for member in family}
        within = {own: {other for other in sets if own <= other} for own in sets}
        differing = {own: [each for each in family if within[own].isdisjoint(within[each.radios])] for own in sets}
        for member in family:
            others = differing[member.radios]
            parts[member] = [
                each for each in others if not (_are_namesakes(member, each) or _are_revisions(member, each))
            ]
    return {member: others for member, others in parts.items() if others}
