"""What an assessment yields. Writers lay this out; they decide nothing."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import highest
from rfbatch.common.devices import Identity
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.verdicts import Verdict
from rfbatch.reading import Source
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.reading.tables.values import Reported
from rfbatch.rules.fcc.splsr import Splsr
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Provision
from rfbatch.rules.rule_set import RuleSet


@dataclass(frozen=True, eq=False)
class RadioResult:
    name: str
    rows: range
    verdict: Verdict
    worst_row: int
    # The rows with its highest term of each kind.
    term_row: int
    general_term_row: int
    worst_case_row: int
    power_mw: float  # its highest P; NaN if that of a row is not known
    least_cm: float
    # The traits of its rows.
    exemption: bool
    measured: bool
    fixed_term: bool
    some_density: bool
    worst_case: bool
    density_term: bool
    far_field_term: bool

    @property
    def own(self) -> slice:
        return slice(self.rows.start, self.rows.stop)


@dataclass(frozen=True)
class Term:
    radio: RadioResult
    row: int
    value: float
    worst_case: float  # at least `value`
    max_gain_dbi: float  # given the other terms


@dataclass(frozen=True, eq=False)
class CombinationResult:
    source: Combination
    terms: list[Term]
    at_general_limits: bool
    sum: float
    worst_case_sum: float
    over: Verdict  # the verdict of a sum over 1
    sum_passes: bool
    low_power_passes: bool
    verdict: Verdict
    min_distance_cm: float
    manual_cm: float
    splsr: Splsr | None = None  # where a sum of measured SAR is over its limit, and its peaks are known
    advice: str = ""
    grounds: list[str] = field(default_factory=list)  # what its verdict rests on besides the plain sum

    @property
    def worst_case(self) -> bool:
        return any(term.radio.worst_case for term in self.terms)

    @property
    def is_known(self) -> bool:
        """Whether the sum can be given for a position. While a radio needs a test, its share is not known."""
        return not (math.isnan(self.sum) or any(term.radio.verdict is Verdict.EVALUATE for term in self.terms))

    @property
    def splsr_passes(self) -> bool:
        return bool(self.splsr and self.splsr.passes)

    @property
    def passes_together(self) -> bool:
        return self.sum_passes or self.low_power_passes or self.splsr_passes


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One product in one use and position, under one rule set. An input error leaves it without rows."""

    product: Product
    rule_set: RuleSet | None
    computed_verdict: Verdict = Verdict.ERROR  # by the documented reading
    withheld: bool = False  # an open question stands against any PASS
    rows: range = range(0)
    position: str | None = None
    radios: list[RadioResult] = field(default_factory=list)
    combinations: list[CombinationResult] = field(default_factory=list)
    worst_row: int | None = None  # by ratio
    worst_ratio: float = math.nan
    worst_combination: CombinationResult | None = None
    min_distance_cm: float = math.nan  # what the manual must state
    advice: str = ""
    methods: list[Method] = field(default_factory=list)
    provisions: list[Provision] = field(default_factory=list)
    unverified: dict[Provision, list[int]] = field(default_factory=dict)  # with the rows whose verdict each can change
    assumptions: list[str] = field(default_factory=list)

    @property
    def rules(self) -> str | None:
        return self.rule_set.id if self.rule_set else None

    @property
    def condition(self) -> str:
        """The use and the position, as far as it has them."""
        return ", ".join(filter(None, (self.product.use, self.position)))

    @property
    def is_sound(self) -> bool:
        """Whether it has results and no error."""
        return bool(self.rows) and not self.withheld

    def stated(self, verdict: Verdict) -> Verdict:
        """Return what is stated for a row, radio or combination with that verdict."""
        return Verdict.ERROR if self.withheld and verdict is Verdict.PASS else verdict

    @property
    def verdict(self) -> Verdict:
        return self.stated(self.computed_verdict)

    @property
    def highest(self) -> float:
        """The worst ratio or sum."""
        return self.worst_sum if self.worst_sum > self.worst_ratio else self.worst_ratio

    @property
    def margin_db(self) -> float:
        return -10 * math.log10(self.highest)

    @property
    def worst_sum(self) -> float:
        return self.worst_combination.sum if self.worst_combination else math.nan


@dataclass(frozen=True, eq=False)
class ProductResult:
    """One product under one rule set, at the worst of its uses and their positions."""

    uses: list[Evaluation]

    @property
    def name(self) -> str:
        return self.uses[0].product.name

    @property
    def rules(self) -> str | None:
        return self.uses[0].rules

    @property
    def worst(self) -> Evaluation:
        return max(self.uses, key=lambda use: (use.computed_verdict, 0 if math.isnan(use.highest) else use.highest))

    @property
    def verdict(self) -> Verdict:
        return self.worst.verdict

    @property
    def worst_ratio(self) -> float:
        return max((use.worst_ratio for use in self.uses if not math.isnan(use.worst_ratio)), default=math.nan)

    @property
    def worst_sum(self) -> float:
        return max((use.worst_sum for use in self.uses if not math.isnan(use.worst_sum)), default=math.nan)

    @property
    def min_distance_cm(self) -> float:
        return highest(use.min_distance_cm for use in self.uses)


class Recheck(NamedTuple):
    """A value from a filed report, beside ours."""

    reported: Reported
    ours: float  # in its unit
    said: str


@dataclass(frozen=True)
class Rechecks:
    rows: dict[int, Recheck] = field(default_factory=dict)
    sums: dict[CombinationResult, Recheck] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Assessment:
    """The results of one file."""

    path: Path
    sha256: str
    evaluations: list[Evaluation]
    findings: list[Finding]
    rows: Rows | None = None
    sheet: str | None = None  # of the channels
    advice: dict[int, str] = field(default_factory=dict)  # for each row that does not pass
    rechecks: Rechecks = field(default_factory=Rechecks)
    antenna_limits: list[AntennaLimit] = field(default_factory=list)
    source: Source | None = None  # what it was made from, with each gain of max found
    identities: list[Identity] = field(default_factory=list)  # of its products

    @property
    def inputs(self) -> Inputs:
        assert self.source and self.source.inputs
        return self.source.inputs

    @cached_property
    def results(self) -> list[ProductResult]:
        uses: dict[tuple[str, str | None], list[Evaluation]] = {}
        for evaluation in self.evaluations:
            uses.setdefault((evaluation.product.name, evaluation.rules), []).append(evaluation)
        return list(map(ProductResult, uses.values()))
