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
from rfbatch.writing.sheet_writer import Col, Content, Link, new_workbook
from rfbatch.writing.workbook import overview
from rfbatch.writing.workbook.display import HIGHEST_RATIO, HIGHEST_TOTAL, MINIMUM_DISTANCE, with_names
from rfbatch.writing.workbook.table import ATTENTION, Table, by_column

# As Excel writes a link: it escapes these signs, and leaves letters outside ASCII as they are.
_ESCAPED = re.compile(r"""[\x00-\x20"#%:<>?\[\\\]^`{}]""")
_LINKS_PART = "xl/worksheets/_rels/sheet1.xml.rels"
_EXHIBIT_STATES = {True: "final", False: "DRAFT", None: "not written"}
_COLUMNS = {
    "product": Col("Product", 30, "bold text"),
    "fcc_id": Col("FCC ID", 22),
    "rules": Col("Rules", 9),
    "verdict": Col("Verdict", 11, "verdict"),
    "ratio": Col(HIGHEST_RATIO, 11, "ratio"),
    "sum": Col(HIGHEST_TOTAL, 11, "ratio"),
    "distance": Col(MINIMUM_DISTANCE, 11, "decimals"),
    "errors": Col("Errors", 7, "count"),
    "warnings": Col("Warnings", 9, "count"),
    "exhibit": Col("Exhibit", 11, "centred"),
    "workbook": Col("Workbook", 13, "link"),
    "file": Col("Input file", 28),
}


def link_target(workbook: Path, folder: Path) -> str:
    """Return a relative link, so that the folder can be moved or sent."""
    return _ESCAPED.sub(lambda sign: quote(sign[0]), printable(workbook.relative_to(folder).as_posix()))


def linked_paths(index: Path) -> list[Path]:
    targets = re.findall('Target="([^"]*)"', package_part(index, _LINKS_PART).decode(errors="replace"))
    return [index.parent / unquote(unescape(target).replace("\\", "/")) for target in targets]


def _link(line: ProductLine, outcome: Outcome, folder: Path) -> str | None:
    workbook = outcome.product_workbooks.get(line.product, outcome.workbook)
    return f"external:{link_target(workbook, folder)}" if workbook else None


def _cells(line: ProductLine, outcome: Outcome, link: str | None) -> dict[str, Content]:
    unwritten = next((finding.message for finding in outcome.findings if finding.code == "unwritable-output"), "")
    own = (each for each in outcome.findings if each.code == "same-device" and each.product == line.product)
    on_devices = [each.message for each in own if each.severity == "warning"]
    return {
        "product": line.product,
        "fcc_id": line.fcc_id,
        "rules": line.rules,
        "verdict": line.verdict.name,
        "ratio": line.worst_ratio,
        "sum": line.worst_sum,
        "distance": round_up(line.min_distance_cm),
        "errors": line.errors,
        "warnings": line.warnings,
        "exhibit": _EXHIBIT_STATES[outcome.is_exhibit_final.get((line.product, line.rules))],
        "workbook": Link("Open", link) if link else "not written",
        "file": outcome.source.name,
        "remarks": " ".join(filter(None, (unwritten, with_names(line.what_to_do), *on_devices))),
    }


def write_index(file: BinaryIO, outcomes: list[Outcome], folder: Path) -> None:
    entries = [(line, outcome, _link(line, outcome, folder)) for outcome in outcomes for line in outcome.lines]
    entries.sort(key=lambda entry: entry[0].worst_first)
    title = "RF exposure: product line"
    count = f"{tally(line.verdict for line, *_ in entries)}, from {counted(len(outcomes), 'file')}"
    with new_workbook(file, title, title, {"comments": OUTPUT_MARK}) as book:
        results = [overview.Result(line, link, file=outcome.source) for line, outcome, link in entries]
        overview.write_overview(book.add_sheet(overview.NAME), title, count, results)
        writer = book.add_sheet("Product line")
        writer.introduce(
            title,
            f"{count}. The worst results come first. rfbatch {VERSION}, {date.today().isoformat()}.",
            "An exposure ratio of 1 or less passes. These values are not recalculated; the formulas are in the linked "
            "workbooks.",
        )
        cells = by_column([_cells(*entry) for entry in entries])
        if not any(outcome.is_exhibit_final for outcome in outcomes):
            cells.pop("exhibit", None)
        if entries:
            table = Table(writer.sheet.name, writer.next_row + 2, _COLUMNS, cells, {"remarks": ATTENTION})
            table.write(writer)
            table.print_remarks(writer, [", ".join(filter(None, (line.product, line.rules))) for line, *_ in entries])
            table.end_print(writer)
