"""The index, product-line.xlsx, lists every product of every file, worst first."""

import re
from datetime import date
from html import unescape
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote, unquote

from rfbatch.common.filetypes import OUTPUT_MARK, package_part
from rfbatch.common.outcomes import Outcome, ProductLine
from rfbatch.common.verdicts import tally
from rfbatch.common.wording import counted, printable, round_up
from rfbatch.version import VERSION
from rfbatch.writing.sheet_writer import Col, Content, Link, fitted, fitting_width, new_workbook
from rfbatch.writing.workbook.display import HIGHEST_RATIO, HIGHEST_TOTAL, MINIMUM_DISTANCE, with_names

# As Excel writes a link: it escapes these signs, and leaves letters outside ASCII as they are.
_ESCAPED = re.compile(r"""[\x00-\x20"#%:<>?\[\\\]^`{}]""")
_LINKS_PART = "xl/worksheets/_rels/sheet1.xml.rels"


def link_target(workbook: Path, folder: Path) -> str:
    """Return a relative link, so that the folder can be moved or sent."""
    return _ESCAPED.sub(lambda sign: quote(sign[0]), printable(workbook.relative_to(folder).as_posix()))


def linked_paths(index: Path) -> list[Path]:
    targets = re.findall('Target="([^"]*)"', package_part(index, _LINKS_PART).decode(errors="replace"))
    return [index.parent / unquote(unescape(target).replace("\\", "/")) for target in targets]


def _columns(lines: list[ProductLine], outcomes: list[Outcome]) -> list[Col]:
    return [
        Col("Product", fitting_width([line.product for line in lines], 14, 30), "bold text"),
        Col("Rules", 8.5),
        Col("Verdict", 11, "verdict"),
        fitted(Col(HIGHEST_RATIO, 12.5, "ratio"), (line.worst_ratio for line in lines)),
        fitted(Col(HIGHEST_TOTAL, 12.5, "ratio"), (line.worst_sum for line in lines)),
        Col(MINIMUM_DISTANCE, 12, "decimals"),
        Col("Errors", 9, "count"),
        Col("Warnings", 9, "count"),
        Col("Workbook", 12, "link"),
        Col("Input file", fitting_width([outcome.source.name for outcome in outcomes], 14, 28)),
        Col("What needs attention", 60 if any(line.remark for line in lines) else 20),
    ]


def _row(line: ProductLine, outcome: Outcome, folder: Path) -> list[Content]:
    workbook = outcome.product_workbooks.get(line.product, outcome.workbook)
    unwritten = next((finding.message for finding in outcome.findings if finding.code == "unwritable-output"), "")
    return [
        line.product,
        line.rules,
        line.verdict.name,
        line.worst_ratio,
        line.worst_sum,
        round_up(line.min_distance_cm),
        line.errors,
        line.warnings,
        Link("Open", f"external:{link_target(workbook, folder)}") if workbook else "not written",
        outcome.source.name,
        f"{unwritten} {with_names(line.remark)}".strip(),
    ]


def write_index(file: BinaryIO, outcomes: list[Outcome], folder: Path) -> None:
    entries = [(line, outcome) for outcome in outcomes for line in outcome.lines]
    entries.sort(key=lambda entry: entry[0].worst_first)
    lines = [line for line, _ in entries]
    title = "RF exposure: product line"
    with new_workbook(file, title, title, {"comments": OUTPUT_MARK}) as book:
        writer = book.add_sheet("Product line")
        writer.introduce(
            title,
            f"{tally(line.verdict for line in lines)}, from {counted(len(outcomes), 'file')}. The worst results come "
            f"first. rfbatch {VERSION}, {date.today().isoformat()}.",
            "An exposure ratio of 1 or less passes. These values are not recalculated; the formulas are in the linked "
            "workbooks.",
        )
        writer.start_table(_columns(lines, outcomes), heading_lines=3, frozen_columns=1)
        for line, outcome in entries:
            writer.add_row(_row(line, outcome, folder))
        writer.end_table()
