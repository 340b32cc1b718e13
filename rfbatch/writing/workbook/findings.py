"""The Findings sheet lists every error, warning and note, by a number that also stands beside its rows."""

from collections import defaultdict
from dataclasses import dataclass, field

from rfbatch.assessment.results import Assessment
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import listed, shortened
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import LAST_ROW, Col, Content, Link, SheetWriter
from rfbatch.writing.workbook.display import with_names
from rfbatch.writing.workbook.table import Table, by_column

NAME = "Findings"
_FIRST_ROW = 4
_COLUMNS = {
    "mark": Col("No.", 7, "centred"),
    "severity": Col("Severity", 9, "centred"),
    "product": Col("Product", 24),
    "code": Col("Code", 27),
    "sheet": Col("Sheet", 13),
    "cell": Col("Cell", 8),
    "message": Col("What was found, and what to do", 100),
    "key": Col("Key", 12, "centred"),
    "row": Col("Result row", 11, "link"),
}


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
    if place.sheet != assessment.sheet or not place.row or not assessment.rows:
        return []
    if not by_input_row:
        for evaluation in assessment.evaluations:
            for row in evaluation.rows:
                by_input_row.setdefault(int(assessment.rows.channels.channel_row[row]), []).append(row)
    return by_input_row.get(place.row, [])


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


def beside_rows(numbered: list[NumberedFinding]) -> dict[int, list[str]]:
    """Return the texts of the findings by result row. A text stands in full once, and after that by its code."""
    texts: dict[int, list[str]] = defaultdict(list)
    for entry in numbered:
        brief = f"{entry.mark} {entry.finding.code}"
        for count, row in enumerate(entry.rows):
            texts[row].append(f"{brief}." if count else f"{brief}: {entry.message}")
    return texts


def _cells(entry: NumberedFinding, standalone: Table | None) -> dict[str, Content]:
    finding, first = entry.finding, min(entry.rows, default=None)
    link = None
    if standalone and first is not None:
        link = Link(f"No. {standalone.place(first) + 1}", standalone.link(first))
    return {
        "mark": entry.mark,
        "severity": finding.severity,
        "product": listed(entry.products, most=6) or "(the whole file)",
        "code": finding.code,
        "sheet": finding.place.sheet,
        "cell": finding.place.cell,
        "message": entry.message,
        "key": finding.key,
        "row": link,
    }


def as_paragraphs(findings: list[NumberedFinding]) -> list[str]:
    """Return the findings as texts, for a workbook that is too short to give them a sheet."""
    return [
        f"{each.mark} {each.finding.severity} {each.finding.code} {each.finding.place}: {each.message}"
        + f" [{each.finding.key}]" * bool(each.finding.key)
        for each in findings
    ]


def write_findings(
    writer: SheetWriter, findings: list[NumberedFinding], standalone: Table | None, file_name: str
) -> None:
    writer.introduce(
        NAME,
        "An error prevents a PASS. A warning needs to be checked. A note shows an assumption or an accepted finding. "
        f"Sheet and Cell refer to {shortened(file_name, 60)}.",
    )
    room = LAST_ROW - _FIRST_ROW
    Table(NAME, _FIRST_ROW, _COLUMNS, by_column([_cells(each, standalone) for each in findings[:room]])).write(writer)
    writer.highlight(1, '{}="error"', theme.BAD)
    writer.highlight(1, '{}="warning"', theme.DOUBTFUL)
    if len(findings) > room:
        writer.line(f"{len(findings) - room:,} more findings do not fit on a sheet.")
