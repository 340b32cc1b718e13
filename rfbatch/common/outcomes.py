"""What a run keeps of each file: small, and free of pandas, so that memory stays flat over many files."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.devices import Identity
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain

# After these the cells of a file are not all known, so it cannot be marked.
UNOPENED_CODES = ("unreadable-file", "input-limit", "run-failed")


class Setting(NamedTuple):
    """The range of the values that some rows give, and the default that those with an empty cell took."""

    low: float | None = None
    high: float | None = None
    default: float | None = None

    def text(self, default_mark: str, decimals: int = 4, dash: str = " to ") -> str:
        def shown(value: float) -> str:
            return plain(round(value, decimals) or value * (abs(value) > 1e-9))

        given = dash.join(dict.fromkeys(shown(end) for end in (self.low, self.high) if end is not None))
        return ", ".join(filter(None, (given, "" if self.default is None else shown(self.default) + default_mark)))


class Reading(NamedTuple):
    """How the rows of one radio and band were understood. A power is their highest, or None if they have none."""

    frequency_mhz: Setting = Setting()
    per_chain_dbm: float | None = None
    chains: Setting = Setting()
    total_dbm: float | None = None
    antenna_gain_dbi: Setting = Setting()
    directional_gain_dbi: Setting = Setting()
    duty_percent: Setting = Setting()
    distance_cm: Setting = Setting()
    remarks: tuple[str, ...] = ()


class BandResult(NamedTuple):
    ratio: float  # the highest
    verdict: Verdict
    row: int  # the worst


def verdict_remark(rules: str, verdict: Verdict) -> str:
    return f"{rules}: {verdict.name}."


@dataclass(frozen=True, eq=False)
class Transmitter:
    """One radio of a product, in one use and band."""

    product: str
    use: str | None
    radio: str
    band: str  # empty if it has no name
    reading: Reading
    summed_with: tuple[str, ...]
    results: dict[str, BandResult] = field(default_factory=dict)  # by rule set; a receiver has none

    @property
    def worst(self) -> BandResult | None:
        return max(self.results.values(), key=lambda result: (result.verdict, result.ratio), default=None)

    @property
    def remarks(self) -> list[str]:
        """The remarks on its input, and each verdict other than a PASS that its ratio shows."""
        verdicts = (
            verdict_remark(rules, result.verdict)
            for rules, result in self.results.items()
            if not (result.verdict is Verdict.PASS and result.ratio <= 1 + 1e-9)
        )
        return [*self.reading.remarks, *verdicts]


class PositionCell(NamedTuple):
    """The result of one radio or antenna at one test position."""

    distance_cm: float
    status: str
    verdict: Verdict
    radio: str

    def __str__(self) -> str:
        return f"{plain(self.distance_cm)} cm: {self.status}"


class PositionTable(NamedTuple):
    product: str
    rules: str
    use: str | None
    cells: dict[str, dict[str, PositionCell]]  # by position, and by radio or antenna
    sums: dict[str, str]  # the highest of each position
    worst: str  # position

    @property
    def radios(self) -> list[str]:
        return list(next(iter(self.cells.values())))


@dataclass(frozen=True)
class ProductLine:
    """One product under one rule set."""

    product: str
    rules: str | None
    verdict: Verdict
    worst_ratio: float
    worst_sum: float
    min_distance_cm: float
    set_by: str
    what_to_do: str  # what would make it pass, its first error, or why it passes with a ratio over 1
    errors: int
    warnings: int
    notes: int
    fcc_id: str = ""
    family: str | None = None
    transmitters: tuple[Transmitter, ...] = ()  # of the product under all its rule sets, and only on request

    @property
    def highest(self) -> float:
        """The highest standalone or total ratio, or 0 if it has none."""
        return max((ratio for ratio in (self.worst_ratio, self.worst_sum) if not math.isnan(ratio)), default=0)

    @property
    def worst_first(self) -> tuple[int, float]:
        return -self.verdict, -self.highest


@dataclass(frozen=True)
class AntennaLimit:
    """The maximum allowed antenna gain of one mode, at the worst of its channels and uses. NaN means none."""

    product: str
    rules: str
    radio: str
    mode: str | None
    low_mhz: float
    high_mhz: float
    alone_dbi: float
    together_dbi: float
    service_dbi: float
    max_gain_dbi: float
    set_by: str  # in words
    service_limit: str  # its value, or why none was applied
    service_citation: str | None  # None where none was applied

    @property
    def service(self) -> str:
        return ", ".join(filter(None, (self.service_limit, self.service_citation)))


@dataclass
class Outcome:
    source: Path
    lines: list[ProductLine]
    findings: list[Finding]
    not_read: str = ""  # the names of the sheets, columns and texts that gave no value
    antenna_limits: list[AntennaLimit] = field(default_factory=list)
    positions: list[PositionTable] = field(default_factory=list)
    json_rows: dict[str, str] = field(default_factory=dict)  # by table, except findings: the records as text
    workbook: Path | None = None
    product_workbooks: dict[str, Path] = field(default_factory=dict)
    exhibits: dict[Path, bool] = field(default_factory=dict)  # with whether each is final
    is_exhibit_final: dict[tuple[str, str | None], bool] = field(default_factory=dict)  # by product and rule set
    marked: Path | None = None
    kept: list[Finding] = field(default_factory=list)  # a note for each earlier file that was moved to kept/
    caveats: list[str] = field(default_factory=list)  # sentences on its marked copies
    identities: list[Identity] = field(default_factory=list)  # of its products, in a run of several files

    def add_problem(self, problem: Finding | None) -> bool:
        """Note why a file was not written or removed, and return whether there was such a problem."""
        self.findings += [problem] if problem else []
        return bool(problem)
