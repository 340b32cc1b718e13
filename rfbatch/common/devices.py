"""Finds the products that may be one device. It needs no pandas, so any process can ask it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.findings import Finding
from rfbatch.common.wording import quoted

NAME = "name"


class Identifier(NamedTuple):
    kind: str  # NAME, or the name of a column such as FCC ID
    key: str


@dataclass(frozen=True, eq=False)
class Identity:
    """An identity is what tells a product from the others of a run."""

    file: Path
    identifiers: tuple[Identifier, ...]  # without placeholders
    radios: frozenset[str]  # by keys that are equal for the same radio in another product
    warning: Finding  # with its key, and as its message any acceptance
    family: str | None  # its models are known to be several products


def same_devices(identities: Sequence[Identity], across_files: bool) -> Iterator[tuple[Path, Finding]]:
    """Yield a warning for each product that shares an identifier, but no radio, with one of its own or another file."""
    holders: dict[Identifier, dict[frozenset[str], list[Identity]]] = defaultdict(lambda: defaultdict(list))
    for identity in identities:
        for identifier in identity.identifiers:
            if identity.radios and (across_files or identifier.kind != NAME):
                holders[identifier][identity.radios].append(identity)
    for own in (each for each in identities if each.radios):
        others = (
            (identifier, other)
            for identifier in own.identifiers
            for radios, alike in holders[identifier].items()
            if radios.isdisjoint(own.radios)
            for other in alike
            if (other.file != own.file) == across_files and not (own.family and own.family == other.family)
        )
        if found := next(others, None):
            identifier, other = found
            names = [quoted(str(each.warning.product)) for each in (own, other)]
            where = f" in {quoted(other.file.name)}" * across_files
            message = (
                f"{names[0]} has the same {identifier.kind} as {names[1]}{where}, and no radio in common. Their radios "
                "were not added together. If they are one device, enter them as one product."
            )
            yield own.file, replace(own.warning, message=message + own.warning.message)
