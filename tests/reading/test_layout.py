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
    "three rows of headings": [
        [*NAMES[:5], "Antenna", "Tune-up power"],
        [None, None, None, None, None, "gain", "Max"],
        [None, None, None, "MHz", "cm", "dBi", "dBm"],
        *BODY,
    ],
    "a second table in other columns": [HEAD, *BODY[:2], *([None] * 9 + cells for cells in (HEAD, *BODY[2:]))],
    "a first table with many other columns": [[*HEAD, *"vwxyzst"], *BODY[:2], HEAD, *BODY[2:]],
    "section titles": [HEAD, ["[Sub-GHz]"], *BODY[:2], ["[5 GHz]"], *BODY[2:], ["Result: Pass"], ["Note:", "none"]],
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
    assert sheets(Channels=[HEAD, *BODY], More=[HEAD, [*BODY[0][:-1], 50]]).found("open-question")
    assert not sheets(Channels=[HEAD, *BODY], Copy=[HEAD, *BODY]).of("error")
    assert "Several sheets" in sheets(One=[HEAD, *BODY], Two=[HEAD, *BODY]).error["message"]
    assert "Simultaneous" in sheets(Channels=[HEAD, *BODY], Simultanous=[["Radio 1"], ["B"]]).error["message"]


def test_a_missing_column(sheets):
    result = sheets(Channels=[[*cells[:3], *cells[4:]] for cells in (HEAD, *BODY)])
    assert {(f["code"], f["cell"]) for f in result.of("error")} == {("missing-column", "A1")}
    assert set(result.verdicts.values()) == {"ERROR"}


def test_figures_under_no_heading(sheets, flat):
    rows = [HEAD, [*BODY[0], 5]]
    assert sheets(Channels=rows).found("other-reading")
    assert sheets(Channels=[HEAD, [*BODY[0], -5]]).found("data-ignored")
    assert "shifted" in flat(*rows).error["message"]


HUB = ["Radio", "Frequency (MHz)", "Antenna gain (dBi)", "Distance (cm)"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Band", *HEAD[3:]], ["LTE", 700, 20, 5, 40], HEAD, BODY[0]],
        [HEAD, [*BODY[0][:6], 32], ["[Wi-Fi]"], ["007", None, *BODY[1][2:6], 34]],
        [[*HUB, "EIRP", "EIRP"], [*[None] * 4, "Target (dBm)", "Tolerance (dB)"], ["A", 900, -5, 1, 2, 1]],
        [[*HUB, "Target (dBm)", None, None], ["A", 900, 0, 20, 34, "±", 2]],
        [[*HUB[:3], "Field strength (dBµV/m)", "Distance (m)"], ["A", 900, 0, 115, 3]],
        [[*HUB, "Max tune-up (dBm)"], ["??", 900, 0, 20, 4]],
    ],
    ids=["rows above the heading", "radio after a title", "EIRP over Target", "split ±", "test distance", "lost names"],
)
def test_what_could_be_misread_is_an_error(rows, sheets):
    assert set(sheets(Channels=rows).verdicts.values()) == {"ERROR"}


def test_a_groups_unit_holds_for_the_columns_beneath_it(sheets):
    rows = [[*[None] * 4, "Rated power (W)", "Rated power (W)"], [*HUB, "Measured", "Target"], ["A", 900, 0, 20, 9, 10]]
    assert sheets(Channels=rows).only["tune_up_dbm"] == 40


def test_a_setting_in_a_title_block_counts(sheets):
    assert sheets(Channels=[["Body part:", "Implant"], HEAD, *BODY]).found("open-question")


@pytest.mark.parametrize(
    "text",
    [
        "Radio,Frequency (MHz),Distance (cm),Antenna gain (dBi),Max tune-up (dBm),Notes\nW,2412,20,2,5,36,\n",
        'Radio\tMode\tFrequency (MHz)\tDistance (cm)\tEIRP (dBm)\nW\t"\t2412\t20\t50\nW\t"\t2437\t20\t5\n',
    ],
    ids=["a decimal comma shifts the cells", "ditto marks swallow a line"],
)
def test_lines_that_do_not_fit_their_heading(text, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    assert results(tmp_path / "a.csv").verdicts == {"a": "ERROR"}
