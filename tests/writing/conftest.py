import openpyxl
import pytest

from tests.support import invoke, write_csv


@pytest.fixture
def written(tmp_path):
    def write(*rows):
        invoke("run", write_csv(tmp_path / "a.csv", list(rows)), "-o", tmp_path)
        return openpyxl.load_workbook(tmp_path / "a.results.xlsx", data_only=True)

    return write
