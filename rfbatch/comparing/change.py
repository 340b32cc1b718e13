"""What a comparison yields."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.common.wording import plain

Value: TypeAlias = float | str | None
ADDED, REMOVED = "added", "removed"


class Where(NamedTuple):
    product: str
    rules: str | None = None
    use: str | None = None
    radio: str | None = None
    mode: str | None = None
    channel: str | None = None
    antenna: str | None = None
    combination: str | None = None


class Topic(NamedTuple):
    """What changed."""

    what: str  # a key of the result tables, ADDED or REMOVED
    name: str
    unit: str = ""
    is_cause: bool = True  # of the input, rather than computed from it
    is_borrowed: bool = False  # it has no key of its own, so `what` is the one that it qualifies


class Change(NamedTuple):
    where: Where
    topic: Topic
    old: Value
    new: Value
    worse: bool
    frequency: str | None = None  # of a row; it tells apart those with equal labels

    @property
    def difference(self) -> float | None:
        return self.new - self.old if isinstance(self.old, float) and isinstance(self.new, float) else None

    @property
    def record(self) -> dict[str, Any]:
        """The public form. Under a borrowed key, the values say what they are."""
        old, new = (self._named(value) if self.topic.is_borrowed else value for value in (self.old, self.new))
        return self.where._asdict() | {"what": self.topic.what, "old": old, "new": new, "worse": self.worse}

    def _named(self, value: Value) -> str:
        text = "none" if value is None else f"{plain(value) if isinstance(value, float) else value} {self.topic.unit}"
        return f"{self.topic.name}: {text}".rstrip()


class Effect(NamedTuple):
    """One product under one rule set, in both revisions."""

    product: str
    rules: str | None
    old: ProductResult | None
    new: ProductResult | None
    changed: bool
    worse: bool


@dataclass(frozen=True, eq=False)
class Comparison:
    old: Assessment
    new: Assessment
    changes: list[Change]  # worse first, then causes before their effects
    effects: list[Effect]  # worse first, then changed
