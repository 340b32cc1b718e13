"""What an assessment yields. Writers lay this out; they decide nothing."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from rfbatch.common.arrays import Columns
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Provision
from rfbatch.rules.rule_set import RuleSet


@dataclass(frozen=True, eq=False)
class RadioResult:
    name: str
    rows: range
    verdict: Verdict
    worst_row: int
    term_rows: dict[str, int]  # for each kind of term, the row with the highest
    power_mw: float  # its highest P, with a poor antenna where the gain is unknown
    least_cm: float
    traits: frozenset[str]


@dataclass(frozen=True)
class Term:
    radio: RadioResult
    row: int
    value: float
    worst_case: float  # at least `value`
    max_gain_dbi: float  # given the other terms


@dataclass
class CombinationResult:
    source: Combination
    terms: list[Term]
    term_key: str  # the column of the rows that its terms come from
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
    recheck: str = ""

    @property
    def worst_case(self) -> bool:
        return any("worst_case" in term.radio.traits for term in self.terms)


@dataclass
class Evaluation:
    """One product under one rule set. With an input error it has no rows, and perhaps no rule set."""

    product: Product
    rule_set: RuleSet | None
    verdict: Verdict = Verdict.ERROR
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
    assumptions: list[str] = field(default_factory=list)

    @property
    def rules(self) -> str | None:
        return self.rule_set.id if self.rule_set else None

    @property
    def margin_db(self) -> float:
        """That of the worst ratio or sum."""
        return -10 * math.log10(self.worst_sum if self.worst_sum > self.worst_ratio else self.worst_ratio)

    @property
    def worst_sum(self) -> float:
        return self.worst_combination.sum if self.worst_combination else math.nan


@dataclass
class Assessment:
    """The results of one file."""

    path: Path
    sha256: str
    evaluations: list[Evaluation]
    findings: list[Finding]
    rows: Columns = field(default_factory=dict)
    sheet: str | None = None  # of the channels

    def by_product(self) -> list["Assessment"]:
        """One for each product, with nothing of the others; they share `rows`, into which their evaluations point."""
        parts: dict[str, Assessment] = {}
        for evaluation in self.evaluations:
            part = Assessment(self.path, self.sha256, [], [], self.rows, self.sheet)
            parts.setdefault(evaluation.product.name, part).evaluations.append(evaluation)
        for finding in self.findings:
            if finding.product is not None:
                parts[finding.product].findings.append(finding)
            elif finding.code != "not-read":  # it may quote another product's sheet or column
                for part in parts.values():
                    part.findings.append(finding)
        return list(parts.values())


def channel_label(rows: Columns, index: int) -> str:
    return label(*(rows[key][index] for key in LABEL_KEYS))


LABEL_KEYS = ("radio", "mode", "channel", "frequency_mhz", "antenna")


def label(radio: str, mode: str | None, channel: str | None, frequency_mhz: float, antenna: str | None) -> str:
    number = f"ch {channel}" if channel and channel.isdigit() else channel
    return ", ".join(
        filter(None, (radio, None if mode == radio else mode, number, f"{plain(round(frequency_mhz, 4))} MHz", antenna))
    )
