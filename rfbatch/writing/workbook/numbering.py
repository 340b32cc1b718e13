"""This module numbers the findings, and says which of them stand beside each Standalone row."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from rfbatch.assessment.results import Assessment
from rfbatch.common.findings import Finding, Place
from rfbatch.writing.workbook.display import with_names


@dataclass
class NumberedFinding:
    """One number covers a finding and its twins on other products that share its cell."""

    mark: str  # such as W3
    finding: Finding
    products: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)

    @property
    def message(self) -> str:
        """Return the message with method names, unless it is an error, which may list the ids that Method accepts."""
        return self.finding.message if self.finding.severity == "error" else with_names(self.finding.message)


def _rows_at(place: Place, assessment: Assessment, by_input_row: dict[int, list[int]]) -> list[int]:
    """Return the result rows of a finding that was made while reading, and so knows only its cell."""
    if place.sheet != assessment.sheet or not place.cell or not assessment.rows:
        return []
    if not by_input_row:
        for evaluation in assessment.evaluations:
            for row in evaluation.rows:
                by_input_row.setdefault(int(assessment.rows.channels.channel_row[row]), []).append(row)
    return by_input_row.get(int(re.sub(r"\D", "", place.cell)), [])


def number_findings(assessment: Assessment) -> list[NumberedFinding]:
    numbered: dict[tuple[str, Place, str], NumberedFinding] = {}
    by_input_row: dict[int, list[int]] = {}
    for finding in assessment.findings:
        entry = NumberedFinding(f"{finding.severity[0].upper()}{len(numbered) + 1}", finding)
        entry = numbered.setdefault((finding.code, finding.place, finding.message), entry)
        entry.products += [finding.product] if finding.product else []
        if finding.rows:
            entry.rows += finding.rows
        elif finding.severity != "error" and not entry.rows:
            entry.rows = list(_rows_at(finding.place, assessment, by_input_row))
    return list(numbered.values())


def beside_rows(numbered: list[NumberedFinding]) -> tuple[dict[int, list[str]], dict[int, list[str]]]:
    """Return the marks and the texts of the findings, by result row.

    A text stands in full once, and after that by its code.
    """
    marks: dict[int, list[str]] = defaultdict(list)
    texts: dict[int, list[str]] = defaultdict(list)
    for entry in numbered:
        brief = f"{entry.mark} {entry.finding.code}"
        for count, row in enumerate(entry.rows):
            marks[row].append(entry.mark)
            texts[row].append(f"{brief}." if count else f"{brief}: {entry.message}")
    return marks, texts
