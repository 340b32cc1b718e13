"""The shorter way to write a sheet gives what XlsxWriter's own gives."""

import re
import zipfile

from xlsxwriter.worksheet import Worksheet

from rfbatch.writing import sheet_writer
from tests import random_rows
from tests.support import invoke, write_csv


class PlainWorksheet(Worksheet):
    def write_cells(self, row, values, formulas, formats):
        for column, (value, formula, own) in enumerate(zip(values, formulas, formats, strict=True)):
            if formula:
                self.write_formula(row, column, formula, look := own.formula, value)
            elif value in (None, "") or value != value:
                self.write_blank(row, column, None, look := own.empty)
            elif isinstance(value, str):
                self.write_string(row, column, value, look := own.text)
            else:
                self.write_number(row, column, value, look := own.number)
            if look:
                look._get_xf_index()  # formats are numbered as they are first used


def test_it_saves_the_same_xml(tmp_path, monkeypatch):
    source = write_csv(tmp_path / "a.csv", random_rows.products(seed=5, count=40))

    def sheets(folder):
        invoke("run", source, "-o", folder)
        with zipfile.ZipFile(folder / "a.results.xlsx") as package:
            parts = [package.read(f"xl/worksheets/sheet{number}.xml") for number in (4, 5, 1, 2, 3, 6)]
        return [re.sub(rb' spans="[^"]*"', b"", part) for part in parts]  # a hint that counts empty cells too

    quick = sheets(tmp_path / "quick")
    monkeypatch.setattr(sheet_writer, "QuickWorksheet", PlainWorksheet)
    assert sheets(tmp_path / "plain") == quick
    assert all(b"OUT OF RANGE" in sheet for sheet in quick[:2])
