"""Chooses the cell on which each finding is shown, and the cell at which the workbook opens."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import count
from typing import Any

from openpyxl.utils import coordinate_to_tuple, get_column_letter
from openpyxl.worksheet.views import Selection

from rfbatch.common.findings import SEVERITIES, Finding, Place
from rfbatch.writing.marked.notes import NoteItem, NoteItems
from rfbatch.writing.marked.rebuilding import title_for

# What a small window shows without scrolling, and how much stays in view before a cell that it scrolls to.
_ROWS, _COLUMNS, _CONTEXT = 18, 8, 3


def _column_and_row(sheet: Any, row: int, column: int) -> list[Any]:
    """Return those of the two that have settings of their own."""
    columns = [each for each in sheet.column_dimensions.values() if each.min <= column <= each.max]
    return [*columns, sheet.row_dimensions[row]] if row in sheet.row_dimensions else columns


def _shown_cell(sheet: Any, row: int, column: int) -> Any:
    """Return a cell or, of a merged range, the first cell, as only that is shown."""
    for merged in sheet.merged_cells.ranges:
        if merged.min_row <= row <= merged.max_row and merged.min_col <= column <= merged.max_col:
            row, column = merged.min_row, merged.min_col
    # An empty cell has the format of its row or column, such as Text, only while the file does not list it.
    for line in () if (row, column) in sheet._cells else _column_and_row(sheet, row, column):
        if line.has_style:
            sheet.cell(row, column)._style = copy(line._style)
    return sheet.cell(row, column)


def is_hidden(cell: Any) -> bool:
    lines = _column_and_row(cell.parent, cell.row, cell.column)
    return cell.parent.sheet_state != "visible" or any(line.hidden for line in lines)


def _corner(sheet: Any) -> Any:
    """Return the first cell that can be seen of this sheet or, if it is hidden, of the workbook."""
    sheet = next((each for each in (sheet, *sheet.parent) if each.sheet_state == "visible"), sheet)
    row = next(row for row in count(1) if not any(line.hidden for line in _column_and_row(sheet, row, 0)))
    column = next(index for index in count(1) if not any(line.hidden for line in _column_and_row(sheet, row, index)))
    return _shown_cell(sheet, row, column)


def _spots(book: Any, place: Place) -> Iterator[tuple[Any, str]]:
    """Yield the cells that show a place, each with what its note is about if not that cell."""
    sheet = next((each for each in book if place.sheet and each.title in (place.sheet, title_for(place.sheet))), None)
    if sheet is None:
        yield _corner(book.worksheets[0]), str(place) or "whole file"
    elif not place.cell:
        yield _corner(sheet), "whole sheet" if sheet.sheet_state == "visible" else f"{place}, hidden"
    else:
        yield (cell := _shown_cell(sheet, *coordinate_to_tuple(place.cell.partition(":")[0]))), ""
        if is_hidden(cell):
            yield _corner(sheet), f"{place}, hidden"


def place(book: Any, findings: Sequence[Finding]) -> dict[Any, NoteItems]:
    """Return the marked cells: errors first, then those that are marked for their own sake, in reading order."""
    marks: dict[Any, NoteItems] = defaultdict(lambda: defaultdict(list))
    for finding in findings:
        spots: dict[Any, str] = {}
        for named in (finding.place, *finding.also_at):
            relation = f"related to {finding.place}" if named != finding.place and finding.place.cell else ""
            for cell, about in _spots(book, named):
                spots.setdefault(cell, about or relation)
        for cell, about in spots.items():
            item = NoteItem(finding.severity, about, finding.message, finding.key)
            marks[cell][item] += [finding.product] if finding.product else []

    def rank(cell: Any) -> tuple[int, ...]:
        gravest = min((SEVERITIES.index(item.severity), bool(item.about)) for item in marks[cell])
        return *gravest, book.index(cell.parent), cell.row, cell.column

    return {cell: marks[cell] for cell in sorted(marks, key=rank)}


def _first_shown(target: int, frozen: int, shown: int) -> int:
    return frozen + 1 if target <= shown else max(frozen + 1, target - _CONTEXT)


def go_to(cell: Any) -> None:
    view = cell.parent.sheet_view
    pane = view.pane
    is_frozen = pane is not None and pane.state in ("frozen", "frozenSplit")
    rows, columns = (int(pane.ySplit or 0), int(pane.xSplit or 0)) if is_frozen else (0, 0)
    column = get_column_letter(_first_shown(cell.column, columns, _COLUMNS))
    (pane or view).topLeftCell = f"{column}{_first_shown(cell.row, rows, _ROWS)}"
    active = pane.activePane if pane else None
    others = [selection for selection in view.selection if pane and (selection.pane or "topLeft") != active]
    view.selection = [*others, Selection(pane=active, activeCell=cell.coordinate, sqref=cell.coordinate)]


def activate(sheet: Any) -> None:
    """Select this sheet alone. With two tabs selected, Excel would type each correction into both sheets."""
    book = sheet.parent
    book.active = sheet
    for each in (*book.worksheets, *book.chartsheets):
        for view in (each.views if each in book.worksheets else each.sheetViews).sheetView:
            view.tabSelected = each is sheet
