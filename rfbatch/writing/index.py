"""product-line.xlsx: every product of every file, worst first."""

import re
from datetime import date
from html import unescape
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote, unquote

from rfbatch.common.filetypes import OUTPUT_MARK, package_part
from rfbatch.common.outcomes import Outcome
from rfbatch.common.verdicts import tally
from rfbatch.common.wording import counted, printable, round_up
from rfbatch.version import VERSION
from rfbatch.writing.pages import Col, Link, fitted, fitting_width, new_document
from rfbatch.writing.workbook.names import with_names

# As Excel writes a link: it escapes these signs, and leaves letters outside ASCII as they are.
_ESCAPED = re.compile(r"""[\x00-\x20"#%:<>?\[\\\]^`{}]""")
_LINKS_PART = "xl/worksheets/_rels/sheet1.xml.rels"


def link_target(workbook: Path, folder: Path) -> str:
    """Relative, so that the folder can be moved or sent."""
    return _ESCAPED.sub(lambda sign: quote(sign[0]), printable(workbook.relative_to(folder).as_posix()))


def linked_paths(index: Path) -> list[Path]:
    targets = re.findall('Target="([^"]*)"', package_part(index, _LINKS_PART).decode(errors="replace"))
    return [index.parent / unquote(unescape(target).replace("\\", "/")) for target in targets]


def write_index(file: BinaryIO, outcomes: list[Outcome], folder: Path) -> None:
    entries = sorted(
        ((line, outcome) for outcome in outcomes for line in outcome.lines), key=lambda e: e[0].worst_first
    )
    title = "RF exposure: product line"
    with new_document(file, title, title, {"comments": OUTPUT_MARK}) as document:
        page = document.page("Product line")
        page.introduce(
            title,
            f"{tally(line.verdict for line, _ in entries)}, worst "
            f"first, from {counted(len(outcomes), 'file')}. rfbatch {VERSION}, {date.today().isoformat()}.",
            "A ratio or sum of 1 is the limit. These are the figures as run; the formulas are in the linked workbooks.",
        )
        page.start_table(
            [
                Col("Product", fitting_width([line.product for line, _ in entries], 14, 30), "bold text"),
                Col("Rules", 8.5),
                Col("Verdict", 11, "verdict"),
                fitted(Col("Worst ratio", 9, "ratio"), (line.worst_ratio for line, _ in entries)),
                fitted(Col("Worst sum", 9, "ratio"), (line.worst_sum for line, _ in entries)),
                Col("Distance for the manual (cm)", 12, "decimals"),
                *(Col(heading, 9, "count") for heading in ("Errors", "Warnings")),
                Col("Workbook", 12, "link"),
                Col("Input file", fitting_width([outcome.source.name for outcome in outcomes], 14, 28)),
                Col("What needs attention", 60 if any(line.remark for line, _ in entries) else 20),
            ],
            frozen_columns=1,
        )
        for line, outcome in entries:
            workbook, link = outcome.product_workbooks.get(line.product, outcome.workbook), None
            if workbook:
                link = Link("Open", f"external:{link_target(workbook, folder)}")
            unwritten = [finding.message for finding in outcome.findings if finding.code == "unwritable-output"]
            figures = (line.worst_ratio, line.worst_sum, round_up(line.min_distance_cm), line.errors, line.warnings)
            remark = " ".join([*unwritten[:1], with_names(line.remark)]).strip()
            page.add_row(
                [
                    line.product,
                    line.rules,
                    line.verdict.name,
                    *figures,
                    link or "not written",
                    outcome.source.name,
                    remark,
                ]
            )
        page.end_table()
