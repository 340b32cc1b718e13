"""A provision is a value or a choice in the rules, with its citation and its verification status."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from rfbatch.common.arrays import Bools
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
