"""However a table is laid out, it gives the result of the clean one."""

import pytest

from tests.support import results, workbook

HEAD = ["Product", "Radio", "Mode", "Frequency (MHz)", "Distance (cm)", "Antenna gain (dBi)", "Max tune-up (dBm)"]
BODY = [
    ["007", "NA", "a", 900, 20, 1, 20],
    ["007", "NA", "a", 2450, 20, 1, 21],
    ["007", "B", None, 5800, 20, 2, 22],
    ["Y", "B", "c", 2450, 30, 3, 23],
]
NAMES = ["Product", "Radio", "Mode", "Frequency", "Distance", "Antenna gain", "Max tune-up"]
LAYOUTS = {
    "titles": [["RF exposure"], ["Product", "Widget", "Applicant", "Somebody"], [], HEAD, *BODY],
    "empty rows and columns": [[], *([None, *cells[:2], None, *cells[2:]] for cells in (HEAD, BODY[0], [], *BODY[1:]))],
    "repeated heading": [["Table 1"], HEAD, *BODY[:2], [], ["Table 1"], HEAD, *BODY[2:]],
    "heading repeated in another order": [HEAD, *BODY[:2], HEAD[::-1], *(cells[::-1] for cells in BODY[2:])],
    "units below": [NAMES, [None, None, None, "(MHz)", "cm", "[dBi]", "dBm"], *BODY],
    "words below": [
        [*NAMES[:5], "Antenna", "Max"],
        [None, None, None, "MHz", "cm", "gain (dBi)", "tune-up (dBm)"],
        *BODY,
    ],
    "two units under one name": [
        NAMES,
        [None, None, None, "MHz", "cm", "dBi", "dBm", "mW"],
        [*BODY[0], 100],
        *BODY[1:],
    ],
    "columns in any order": [cells[::-1] for cells in (HEAD, *BODY)],
    "names continue": [HEAD, BODY[0], [None, None, None, *BODY[1][3:]], [None, *BODY[2][1:]], BODY[3]],
    "case and spacing": [[text.upper() for text in HEAD], BODY[0], [" 0 07", "n a", "a", *BODY[1][3:]], *BODY[2:]],
    "footnotes": [HEAD, *BODY, [], ["Note: all at 25 °C"], ["1. Powers include the tolerance."], ["* conducted"]],
}


@pytest.fixture
def clean(sheets):
    result = sheets(Channels=[HEAD, *BODY])
    assert [(each["product"], each["radio"]) for each in result.channels] == [tuple(cells[:2]) for cells in BODY]
    return result.figures


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name, clean, sheets, flat):
    for result in (sheets(Channels=LAYOUTS[name]), flat(*LAYOUTS[name])):
        assert result.figures == clean
        assert not result.of("warning")


def test_merged_cells_and_hidden_rows(clean, tmp_path):
    book = workbook(Channels=[NAMES, [None, None, None, "MHz", "cm", "dBi", "dBm"], *BODY])
    sheet = book["Channels"]
    for cells in ("A1:A2", "B1:B2", "C1:C2", "A3:A5", "E3:E5", "F3:F4"):
        sheet.merge_cells(cells)
    sheet.row_dimensions[4].hidden = True
    book.save(tmp_path / "a.xlsx")
    result = results(tmp_path / "a.xlsx")
    assert result.figures == clean
    assert [finding["cell"] for finding in result.found("hidden-rows")] == ["A4"]


def test_an_empty_number_never_continues(sheets):
    result = sheets(Channels=[HEAD, BODY[0], [*BODY[1][:5], None, 21], BODY[3]])
    assert (result.error["cell"], result.verdicts) == ("F3", {"007": "ERROR", "Y": "PASS"})


def test_a_radio_does_not_continue_into_another_product(sheets):
    assert sheets(Channels=[HEAD, BODY[0], ["Y", None, *BODY[3][2:]]]).error["cell"] == "B3"


def test_sheet_names_and_extra_sheets(clean, sheets):
    assert sheets(**{"Cover": [["Hello"]], " CHANNELS": [HEAD, *BODY]}).figures == clean
    assert sheets(Cover=[["Hello"]], Data=[HEAD, *BODY]).figures == clean
    assert sheets(Channels=[HEAD, *BODY], More=[HEAD, *BODY]).found("data-ignored")
    assert "Several sheets" in sheets(One=[HEAD, *BODY], Two=[HEAD, *BODY]).error["message"]
    assert "Simultaneous" in sheets(Channels=[HEAD, *BODY], Simultanous=[["Radio 1"], ["B"]]).error["message"]


def test_a_missing_column(sheets):
    result = sheets(Channels=[[cells[0], *cells[2:]] for cells in (HEAD, *BODY)])
    assert {(f["code"], f["cell"]) for f in result.of("error")} == {("missing-column", "A1")}
    assert set(result.verdicts.values()) == {"ERROR"}


def test_figures_under_no_heading(sheets, flat):
    rows = [HEAD, [*BODY[0], 5]]
    assert sheets(Channels=rows).found("data-ignored")
    assert "shifted" in flat(*rows).error["message"]
