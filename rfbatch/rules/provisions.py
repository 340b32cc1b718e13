"""A provision is a value or a choice in the rules, with its citation and its verification status."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from rfbatch.common.arrays import Bools, Objects
from rfbatch.rules.exposure import Exposure


class Standing(Enum):
    """The verification status of a provision says how well it has been checked."""

    TEXT = "checked against a copy of the rule itself"
    REPORTS = "checked against filed reports or several independent quotations, but not against the publication"
    UNVERIFIED = "not checked against any publication"
    OURS = "chosen by rfbatch, because the rule leaves it open"

    @property
    def label(self) -> str:
        return self.name.lower()


class Scope(Enum):
    """The scope says when a row's result depends on a provision."""

    ROW = auto()
    SUM = auto()  # only if the row's radio is in a combination
    SUM_WITH_DENSITY = auto()  # only if that combination also holds a density term


@dataclass(frozen=True, eq=False)
class Applied:
    """This is what an evaluation used, so that its exhibit cites nothing else."""

    regulator: str
    rows: Exposure
    method_ids: Objects  # of each row
    summed_ids: frozenset[str] = frozenset()  # of the methods that contribute to a total

    def by(self, *ids: str) -> Bools:
        """Return which rows take one of these methods."""
        return np.isin(self.method_ids, ids)


class Claim(NamedTuple):
    requirements: str  # follows "complies with the RF exposure requirements of"
    guidance: str = ""  # by which they were evaluated, and which is itself no requirement


def those_used(citations: dict[str, object]) -> list[str]:
    """Return the citations whose condition is true."""
    return [citation for citation, is_used in citations.items() if is_used]


@dataclass(frozen=True, eq=False)
class Provision:
    text: str
    citation: str
    standing: Standing
    applies: Callable[[Exposure], Bools] | None = None  # to which rows of its method; None for all
    scope: Scope = Scope.ROW
    warns: Callable[[Exposure], Bools] | None = None  # where an unverified figure can change the verdict
    stated: str = ""  # as an exhibit says it, where the description of its method does not
    takes_general_limits: bool = False  # on Occupational rows, which then get a note
    id: str = ""  # of an unverified one. It is part of the keys that users store, so it never changes
    parts_used: Callable[[Applied], list[str]] | None = None  # where `citation` covers more than one product uses

    def citations(self, applied: Applied) -> list[str]:
        """Return what an exhibit cites for it. A choice of ours is not credited to the regulator."""
        if self.standing is Standing.OURS:
            return []
        return self.parts_used(applied) if self.parts_used else [self.citation]
