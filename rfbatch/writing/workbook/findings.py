"""The Findings sheet lists every error, warning and note."""

from rfbatch.common.wording import listed, shortened
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import LAST_ROW, Col, Link, SheetWriter, fitting_width, narrowed
from rfbatch.writing.workbook.numbering import NumberedFinding
from rfbatch.writing.workbook.standalone import StandaloneSheet

NAME = "Findings"
_PRODUCT, _MESSAGE = 2, 6  # the columns that wrap to fit the page


def write_findings(
    writer: SheetWriter, findings: list[NumberedFinding], standalone: StandaloneSheet, file_name: str
) -> None:
    writer.introduce(
        "Findings",
        "An error prevents a PASS. A warning needs to be checked. A note shows an assumption or an accepted finding. "
        f"Sheet and Cell refer to {shortened(file_name, 60)}.",
    )
    columns = [
        Col("No.", 7, "centred"),
        Col("Severity", 9, "centred"),
        Col("Product", fitting_width([name for entry in findings for name in entry.products], 12, 26)),
        Col("Code", fitting_width([entry.finding.code for entry in findings], 12, 27)),
        Col("Sheet", 13),
        Col("Cell", 8),
        Col("What was found, and what to do", 72),
        Col("Key", 11, "centred"),
        Col("Result row", 11, "link"),
    ]
    writer.start_table(narrowed(columns, {_PRODUCT: 16, _MESSAGE: 60}), heading_lines=1)
    room = LAST_ROW - writer.first_row
    for entry in findings[:room]:
        finding, first = entry.finding, min(entry.rows, default=None)
        link = None if first is None else Link(f"No. {standalone.number(first)}", standalone.link(first))
        products = listed(entry.products, most=6) or "(the whole file)"
        writer.add_row(
            [
                entry.mark,
                finding.severity,
                products,
                finding.code,
                finding.place.sheet,
                finding.place.cell,
                entry.message,
                finding.key,
                link,
            ]
        )
    writer.end_table()
    if findings:
        writer.highlight(1, '{}="error"', theme.BAD)
        writer.highlight(1, '{}="warning"', theme.DOUBTFUL)
    if not findings or len(findings) > room:
        writer.line(
            f"{len(findings) - room:,} more findings do not fit on a sheet." if findings else "There are no findings."
        )
