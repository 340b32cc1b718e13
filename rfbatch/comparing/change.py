"""What a comparison yields."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.common.wording import counted, plain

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
    position: str | None = None


class Aspect(NamedTuple):
    """What changed, such as the antenna gain or the verdict."""

    what: str  # a key of the result tables, ADDED or REMOVED
    name: str
    unit: str = ""
    is_cause: bool = True  # it is part of the input, rather than computed from it
    # Where it has no key of its own, `what` is the key that it qualifies, and this stands before each value in JSON.
    json_prefix: str = ""
    value_words: tuple[tuple[str, str], ...] = ()  # values as in JSON, each with the words that a person reads
    is_product_wide: bool = False  # one cell on Products usually gives it for all radios

    def in_words(self, value: str) -> str:
        return dict(self.value_words).get(value, value)


class Change(NamedTuple):
    where: Where
    aspect: Aspect
    old: Value
    new: Value
    worse: bool
    frequency: str | None = None  # of a row; it tells apart those with equal labels
    chain_steps_db: tuple[float, ...] = ()  # where the values are lists

    @property
    def difference(self) -> float | None:
        return self.new - self.old if isinstance(self.old, float) and isinstance(self.new, float) else None

    @property
    def record(self) -> dict[str, Any]:
        """The change as it stands in JSON."""
        old, new = (self._prefixed(value) if self.aspect.json_prefix else value for value in (self.old, self.new))
        return self.where._asdict() | {"what": self.aspect.what, "old": old, "new": new, "worse": self.worse}

    def _prefixed(self, value: Value) -> str:
        text = "none" if value is None else f"{plain(value) if isinstance(value, float) else value} {self.aspect.unit}"
        return f"{self.aspect.json_prefix}: {text}".rstrip()


class ProductChange(NamedTuple):
    """One product under one rule set, in both revisions."""

    product: str
    rules: str | None
    old: ProductResult | None
    new: ProductResult | None
    changed: bool
    worse: bool

    @property
    def verdicts(self) -> tuple[str, str]:
        """The old and the new verdict."""
        return self.old.verdict.name if self.old else "absent", self.new.verdict.name if self.new else "removed"

    @property
    def has_new_verdict(self) -> bool:
        return bool(self.old and self.new and self.old.verdict != self.new.verdict)


class Point(NamedTuple):
    """Something about one radio that belongs on the first page of the report."""

    kind: str
    radio: str
    products: list[str]
    text: str


@dataclass(frozen=True, eq=False)
class Comparison:
    old: Assessment
    new: Assessment
    changes: list[Change]  # worse first, then causes before their effects
    products: list[ProductChange]  # those with a new verdict first, then worse, then changed
    new_names: dict[str, str]  # of each old product
    rows: list[tuple[Where, str | None]]  # those of the new revision and those that were removed, with their frequency
    modules: dict[tuple[str, str | None], str]  # by product and radio
    points: list[Point]

    @property
    def has_several_products(self) -> bool:
        return len({product.product for product in self.products}) > 1

    @property
    def verdict_count(self) -> str:
        count = sum(product.has_new_verdict for product in self.products)
        return f"{counted(count, 'verdict')} changed." if count else "No verdict changed."
