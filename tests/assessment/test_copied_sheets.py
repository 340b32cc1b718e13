"""A backup of one of the template's sheets is read for its values. Its headings, such as MIMO and IC, state nothing."""

import openpyxl
import pytest

from scripts.doc_tables import fill_template
from tests.support import results

TABLES = {
    "Products": [{"Product": "Hub", "Rules": "FCC", "Device type": "Mobile", "Distance (cm)": "20"}],
    "Radios": [{"Radio": "Wi-Fi", "Antenna gain (dBi)": "2"}],
    "Channels": [{"Radio": "Wi-Fi", "Frequency (MHz)": "2437", "Max tune-up (dBm)": "28"}],
}


def with_copy(path, name, **changes):
    book = openpyxl.load_workbook(fill_template(path, TABLES))
    copy = book.copy_worksheet(book[name])
    copy.title = f"{name} (2)"
    for address, value in changes.items():
        copy[address] = value
    book.save(path)
    return results(path)


@pytest.mark.parametrize("name", ["Products", "Radios"])
def test_an_unchanged_copy_raises_no_warning(name, tmp_path):
    result = with_copy(tmp_path / "a.xlsx", name)
    assert (result.verdicts, result.of("warning")) == ({"Hub": "PASS"}, [])


# 28 dBm passes with 2 dBi, against an EIRP of 37.01 dBm. It fails with 12 dBi, and with 4 chains at 2 dBi (+12 dB).
@pytest.mark.parametrize("changes", [{"D2": 12}, {"M2": "4x4 MIMO"}, {"Z1": "4x4 MIMO"}])
def test_a_stricter_value_in_a_copy_still_counts(changes, tmp_path):
    assert with_copy(tmp_path / "a.xlsx", "Radios", **changes).verdicts == {"Hub": "ERROR"}
