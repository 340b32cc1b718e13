"""Another sheet is not read, but a table of declared powers on it is an open question."""

import openpyxl
import pytest

from scripts.doc_tables import fill_template
from tests.support import channel, results, row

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


@pytest.mark.parametrize("name", ["Products", "Radios", "Channels"])
def test_an_unchanged_copy_raises_no_warning(name, tmp_path):
    result = with_copy(tmp_path / "a.xlsx", name)
    assert (result.verdicts, result.of("warning")) == ({"Hub": "PASS"}, [])


# 28 dBm passes with 2 dBi, against an EIRP of 37.01 dBm. It fails with 12 dBi, and with 4 chains at 2 dBi (+12 dB).
@pytest.mark.parametrize("changes", [{"E2": 12}, {"M2": "4x4 MIMO"}, {"Z1": "4x4 MIMO"}])
def test_a_stricter_value_in_a_copy_is_a_remark(changes, tmp_path):
    result = with_copy(tmp_path / "a.xlsx", "Radios", **changes)
    assert result.verdicts == {"Hub": "PASS"}
    assert [(f["code"], f["cell"]) for f in result.of("warning")] == [("remark-disagrees", *changes)]


@pytest.mark.parametrize(
    "other",
    [
        [["Part", "Power (W)", "Distance (mm)"], ["PoE supply", 30, 5]],
        [["Mode", "Measured (dBm)"], ["802.11g", 45]],
        [["RF power 45 dBm, used 5 mm from the body, sold in Canada"]],
        [["Mode", "Max tune-up (dBm)"]],
    ],
    ids=str,
)
def test_another_sheet_gets_a_note_and_nothing_else(other, sheets):
    result = sheets(Channels=[channel(dbm=36)], Other=other)
    assert result.verdicts == {"device": "PASS"}
    assert [(f["severity"], f["code"], f["sheet"]) for f in result.findings] == [("note", "not-read", "Other")]


@pytest.mark.parametrize("power", ["target", "dbm"])
@pytest.mark.parametrize(
    ("changed", "verdict"), [({}, "PASS"), ({"level": 21}, "ERROR"), ({"level": 5}, "ERROR"), ({"f": 5500}, "ERROR")]
)
def test_a_table_of_declared_powers_is_an_open_question_unless_channels_has_its_rows(power, changed, verdict, sheets):
    other = row(radio="R", f=changed.get("f", 2450), **{power: changed.get("level", 20)})
    result = sheets(Channels=[channel(tolerance=0, **{"dbm": None, power: 20})], More=[other])
    assert result.verdicts == {"device": verdict}
    assert [(f["code"], f["sheet"]) for f in result.of("error")] == [("open-question", "More")] * (verdict == "ERROR")


def test_a_table_of_declared_powers_may_be_marked_as_for_reference(sheets):
    result = sheets(Channels=[channel()], **{"Old (info)": [channel(dbm=45)]})
    assert (result.verdicts, [f["code"] for f in result.findings]) == ({"device": "PASS"}, ["dismissed"])


@pytest.mark.parametrize(("name", "warnings"), [("Scan", ["data-ignored"]), ("Scan (info)", [])])
def test_a_sheet_that_is_cut_short_is_named(name, warnings, sheets):
    result = sheets(**TABLES, **{name: [["Trace"], list(range(201)), ["Max tune-up (dBm)"], [40]]})
    assert [each["code"] for each in result.of("warning")] == warnings
    assert all("after row 2" in each["message"] for each in result.of("warning"))
