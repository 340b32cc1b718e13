"""Sets the sheet and cell at which a workbook opens."""

from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.views import Selection

# What a small window shows without scrolling, and how much stays in view before a cell that it scrolls to.
_ROWS, _COLUMNS, _CONTEXT = 18, 8, 3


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
