"""What a run keeps of each file: small, and free of pandas, so that memory stays flat over many files."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from rfbatch.common.devices import Identity
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import Verdict

# After these the cells of a file are not all known, so it cannot be marked.
UNOPENED_CODES = ("unreadable-file", "input-limit", "run-failed")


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
    remark: str  # what would make it pass, or its first error
    errors: int
    warnings: int
    notes: int

    @property
    def worst_first(self) -> tuple[int, float]:
        ratios = [ratio for ratio in (self.worst_ratio, self.worst_sum) if not math.isnan(ratio)]
        return -self.verdict, -max(ratios, default=0)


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
    findings: list[Finding]  # errors and warnings; notes only on request
    notes: int = 0
    antenna_limits: list[AntennaLimit] = field(default_factory=list)
    json_rows: dict[str, str] = field(default_factory=dict)  # by table, the records without the brackets around them
    workbook: Path | None = None
    product_workbooks: dict[str, Path] = field(default_factory=dict)
    exhibits: list[Path] = field(default_factory=list)
    marked: Path | None = None
    caveats: list[str] = field(default_factory=list)  # sentences on its marked copies
    identities: list[Identity] = field(default_factory=list)  # of its products, in a run of several files
