"""The shorter way to write a sheet gives what XlsxWriter's own gives."""

import zipfile

from xlsxwriter.worksheet import Worksheet

from rfbatch.writing import sheet_writer
from tests import random_rows
from tests.support import invoke, write_csv


def test_it_saves_the_same_xml(tmp_path, monkeypatch):
    source = write_csv(tmp_path / "a.csv", random_rows.products(seed=5, count=40))

    def sheets(folder):
        invoke("run", source, "-o", folder)
        with zipfile.ZipFile(folder / "a.results.xlsx") as package:
            return [package.read(f"xl/worksheets/sheet{number}.xml") for number in (3, 4, 1, 2, 5)]

    quick = sheets(tmp_path / "quick")
    monkeypatch.setattr(sheet_writer, "QuickWorksheet", Worksheet)
    assert sheets(tmp_path / "plain") == quick
    assert all(b"OUT OF RANGE" in sheet for sheet in quick[:2])
