"""What an assessment yields. Writers lay this out; they decide nothing."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from rfbatch.assessment.standalone import Rows
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import Verdict
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.reading.tables.values import Reported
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
    power_mw: float  # its highest P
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
    advice: str = ""
    grounds: list[str] = field(default_factory=list)  # what its verdict rests on besides the plain sum

    @property
    def worst_case(self) -> bool:
        return any(term.radio.worst_case for term in self.terms)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One product under one rule set. With an input error it has no rows, and perhaps no rule set."""

    product: Product
    rule_set: RuleSet | None
    computed_verdict: Verdict = Verdict.ERROR  # by the documented reading
    withheld: bool = False  # an open question stands against any PASS
    rows: range = range(0)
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
    def is_sound(self) -> bool:
        """It has figures, and no error."""
        return bool(self.rows) and not self.withheld

    def stated(self, verdict: Verdict) -> Verdict:
        """What is said of a row, radio or combination with that verdict."""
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


class Recheck(NamedTuple):
    """A filed report's figure beside ours."""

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

    def by_product(self) -> list["Assessment"]:
        """One for each product, with nothing of the others; they share `rows`, into which their evaluations point."""
        parts: dict[str, Assessment] = {}
        for evaluation in self.evaluations:
            part = replace(self, evaluations=[], findings=[])
            parts.setdefault(evaluation.product.name, part).evaluations.append(evaluation)
        for finding in self.findings:
            if finding.product is not None:
                parts[finding.product].findings.append(finding)
            elif finding.code not in (
                "not-read",
                "dismissed",
                "accepted-nothing",
            ):  # it may quote another product's sheet or column
                for part in parts.values():
                    part.findings.append(finding)
        return list(parts.values())
