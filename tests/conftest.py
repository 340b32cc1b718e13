import pytest
from hypothesis import settings

from tests.support import results, write_csv, write_xlsx

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=300)
settings.load_profile("seeded")


@pytest.fixture
def flat(tmp_path):
    """The results of rows given as one CSV file."""
    return lambda *rows: results(write_csv(tmp_path / "device.csv", list(rows)))


@pytest.fixture
def sheets(tmp_path):
    """The results of sheets given as one workbook."""
    return lambda **tables: results(write_xlsx(tmp_path / "device.xlsx", **tables))
