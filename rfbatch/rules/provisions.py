"""Each figure's citation, and how well it has been checked."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from rfbatch.common.arrays import Bools
from rfbatch.rules.exposure import Exposure


class Standing(Enum):
    TEXT = "checked against a copy of the rule itself"
    REPORTS = "checked against filed reports or several independent quotations, not the publication"
    UNVERIFIED = "not checked against any publication"
    OURS = "a choice that the rule leaves open, made by rfbatch"

    @property
    def label(self) -> str:
        return self.name.lower()


class Scope(Enum):
    """When a row's result rests on a provision."""

    ROW = auto()
    SUM = auto()  # only if the row's radio is in a combination
    SUM_WITH_DENSITY = auto()  # only if that combination also holds a density term


@dataclass(frozen=True, eq=False)
class Provision:
    figure: str
    citation: str
    standing: Standing
    applies: Callable[[Exposure], Bools] | None = None  # to which rows of its method; None for all
    scope: Scope = Scope.ROW
    warns: Callable[[Exposure], Bools] | None = None  # where an unverified figure can change the verdict
    stated: str = ""  # as an exhibit says it, where the description of its method does not
