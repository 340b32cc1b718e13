"""The scanner against openpyxl, on seeded random workbooks from two writers."""

import datetime
import random

import openpyxl
import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from rfbatch.reading.formats.worksheet import Styled, Unusable
from tests.reading.packages import opened

FORMATS = ["General", "General", "0.00", "0%", '0" mm"', "0.0E+00", "yyyy-mm-dd", "h:mm", "@"]
LETTERS = "ab Z09&<>\"'±µ蓝牙😀\n_;"


def random_cells(rng):
    values = [
        lambda: rng.randint(1, 50_000),
        lambda: round(rng.uniform(1, 3000), rng.randint(0, 9)),
        lambda: "".join(rng.choices(LETTERS, k=rng.randint(1, 9))),
        lambda: rng.random() < 0.5,
        lambda: None,
        lambda: [(rng.choice(["a", "4", "± b"]), rng.random() < 0.6) for _ in range(rng.randint(2, 3))],
    ]
    places = {(rng.randrange(rng.choice([12, 3000])), rng.randrange(rng.choice([8, 60]))) for _ in range(150)}
    return [(*place, rng.choice(values)(), rng.choice(FORMATS), rng.random() < 0.2) for place in sorted(places)]


def by_xlsxwriter(path, sheets, rng):
    with xlsxwriter.Workbook(path, {"constant_memory": rng.random() < 0.5}) as book:
        formats = {
            (code, struck): book.add_format({"num_format": code, "font_strikeout": struck})
            for code in FORMATS
            for struck in (False, True)
        }
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, value, code, struck in cells:
                if column == 0:
                    sheet.set_row(row, options={"hidden": rng.random() < 0.3})
                if isinstance(value, float) and rng.random() < 0.3:
                    sheet.write_formula(
                        row, column, "=1+1", formats[code, struck], rng.choice([value, "#REF!", "text"])
                    )
                elif isinstance(value, list):
                    runs = [each for text, run_struck in value for each in (formats["General", run_struck], text)]
                    sheet.write_rich_string(row, column, *runs, formats[code, struck])
                else:
                    sheet.write(row, column, value, formats[code, struck])


def by_openpyxl(path, sheets, rng):
    book = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, value, code, struck in cells:
            if isinstance(value, list):
                value = CellRichText([TextBlock(InlineFont(strike=each), text) for text, each in value])
            cell = sheet.cell(row + 1, column + 1, value)
            cell.number_format, cell.font = code, Font(strike=struck)
            sheet.row_dimensions[row + 1].hidden = rng.random() < 0.1
    book.save(path)


def plain(cell):
    if isinstance(cell, Unusable):
        return cell.kind.value.partition(".")[0].format(shown=cell.shown)
    return tuple(cell) if isinstance(cell, Styled) else cell


def strikes(cell):
    """Whether each part of the cell is struck through."""
    runs = cell.value if isinstance(cell.value, CellRichText) else [cell.value]
    return {bool((run if isinstance(run, TextBlock) else cell).font.strike) for run in runs}


def expected(cell):
    if isinstance(cell.value, CellRichText):
        return "text that is partly struck through" if len(strikes(cell)) > 1 else str(cell.value)
    if isinstance(cell.value, datetime.date | datetime.time):
        return "a date or time"
    if cell.data_type == "e":
        return f"the error value {cell.value}"
    if isinstance(cell.value, bool):
        return str(cell.value).upper()
    if isinstance(cell.value, str):
        return cell.value.strip() or None
    return cell.value if cell.number_format in ("General", "@") else (cell.value, cell.number_format)


@pytest.mark.parametrize("write", [by_xlsxwriter, by_openpyxl])
@pytest.mark.parametrize("seed", range(10))
def test_the_scanner_agrees_with_openpyxl(seed, write, tmp_path):
    rng, path = random.Random(seed), tmp_path / "a.xlsx"
    write(path, {name: random_cells(rng) for name in ("One", "R&D <2>")}, rng)
    theirs = openpyxl.load_workbook(path, data_only=True, rich_text=True)
    ours = {name: load() for name, load in opened(path).sheets.items()}
    assert list(ours) == theirs.sheetnames
    for name, sheet in ours.items():
        filled = {at: expected(cell) for at, cell in theirs[name]._cells.items() if cell.value is not None}
        rows = zip(sheet.numbers, sheet.rows, strict=True)
        scanned = {(number, column + 1): plain(cell) for number, row in rows for column, cell in row.items()}
        assert scanned == {at: cell for at, cell in filled.items() if cell is not None}
        struck = {(row, column - 1) for row, column in scanned if strikes(theirs[name].cell(row, column)) == {True}}
        assert sheet.struck == struck
        assert all((number in sheet.hidden) == theirs[name].row_dimensions[number].hidden for number in sheet.numbers)
