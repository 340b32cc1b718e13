"""Chooses the cell on which each finding is shown."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from openpyxl.utils import column_index_from_string, coordinate_to_tuple

from rfbatch.common.findings import SEVERITIES, Finding, Place, Severity


class NoteItem(NamedTuple):
    """One finding, as a paragraph of a cell's note."""

    severity: Severity
    about: str  # what it concerns, unless that is the cell that carries it
    message: str
    key: str | None


@dataclass
class Mark:
    cell: Any
    hidden: bool
    items: dict[NoteItem, list[str]] = field(default_factory=dict)  # each with its products

    @property
    def severity(self) -> Severity:
        return min((item.severity for item in self.items), key=SEVERITIES.index)


class _MarkableSheet:
    """Finds the cells of an openpyxl sheet on which a mark can be seen."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self.visible = sheet.sheet_state == "visible"
        self._hidden_rows = {number for number, row in sheet.row_dimensions.items() if row.hidden}
        self._columns = {
            index: column
            for letter, column in sheet.column_dimensions.items()
            for index in range(column_index_from_string(letter), (column.max or column_index_from_string(letter)) + 1)
        }
        self._hidden_columns = {index for index, column in self._columns.items() if column.hidden}
        self._merges = [merged.bounds for merged in sheet.merged_cells.ranges]

    def cell(self, row: int, column: int) -> Any:
        """Return a cell or, of a merged range, the first cell, as only that is shown."""
        for left, top, right, bottom in self._merges:
            if top <= row <= bottom and left <= column <= right:
                row, column = top, left
                break
        is_new = (row, column) not in self.sheet._cells
        cell = self.sheet.cell(row, column)
        # An empty cell has the format of its row or column, such as Text, only while the file does not list it.
        for line in (self._columns.get(column), self.sheet.row_dimensions.get(row)) if is_new else ():
            if line is not None and line.has_style:
                cell._style = copy(line._style)
        return cell

    def hides(self, cell: Any) -> bool:
        return not self.visible or cell.row in self._hidden_rows or cell.column in self._hidden_columns

    @cached_property
    def corner(self) -> Any:
        row = next(number for number in count(1) if number not in self._hidden_rows)
        return self.cell(row, next(index for index in count(1) if index not in self._hidden_columns))


def _spots(
    place: Place, sheet: _MarkableSheet | None, front: _MarkableSheet
) -> Iterator[tuple[_MarkableSheet, Any, str]]:
    """Yield the sheet and cell that show a place, and what the note is about if not that cell.

    What has no cell, or a hidden one, is shown in the corner of its sheet or else of the first sheet.
    """
    if sheet is None:
        yield front, front.corner, str(place) or "whole file"
    elif not place.cell:
        yield (sheet, sheet.corner, "whole sheet") if sheet.visible else (front, front.corner, f"{place}, hidden")
    else:
        cell = sheet.cell(*coordinate_to_tuple(place.cell.partition(":")[0]))
        yield sheet, cell, ""
        if sheet.hides(cell):
            host = sheet if sheet.visible else front
            yield host, host.corner, f"{place}, hidden"


def _spots_of(
    finding: Finding, sheets: dict[str, _MarkableSheet], front: _MarkableSheet, titles: dict[str, str]
) -> Iterator[tuple[_MarkableSheet, Any, str]]:
    """Yield the spots of every place that a finding names, each cell once."""
    shown = set()
    for named in (finding.place, *finding.also_at):
        name = named.sheet or ""
        is_further_cell = named != finding.place and finding.place.cell
        for sheet, cell, about in _spots(named, sheets.get(titles.get(name, name)), front):
            if cell not in shown:
                shown.add(cell)
                yield sheet, cell, about or (f"related to {finding.place}" if is_further_cell else "")


def place(book: Any, findings: Sequence[Finding], titles: dict[str, str]) -> list[Mark]:
    """Return the marks: errors first, then those on their own cell, in reading order.

    `titles` gives the sheets that were renamed.
    """
    sheets = {sheet.title: _MarkableSheet(sheet) for sheet in book.worksheets}
    front = next((sheet for sheet in sheets.values() if sheet.visible), next(iter(sheets.values())))
    marks: dict[Any, Mark] = {}
    for finding in findings:
        for sheet, cell, about in _spots_of(finding, sheets, front, titles):
            items = marks.setdefault(cell, Mark(cell, sheet.hides(cell))).items
            products = items.setdefault(NoteItem(finding.severity, about, finding.message, finding.key), [])
            if finding.product:
                products.append(finding.product)
    order = {title: index for index, title in enumerate(sheets)}

    def rank(mark: Mark) -> tuple[int, ...]:
        gravest = min((SEVERITIES.index(item.severity), bool(item.about)) for item in mark.items)
        return *gravest, order[mark.cell.parent.title], mark.cell.row, mark.cell.column

    return sorted(marks.values(), key=rank)
