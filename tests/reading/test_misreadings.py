"""Cells that would let a failing product pass if they were read wrongly. 33 dBm and 6 dBi at 20 cm is 1.58 mW/cm²."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfbatch.importing.sources.spreadsheets import read_spreadsheet
from rfbatch.reading.formats.number_formats import is_misleading
from tests.reading.packages import cells_of, raw_ods, raw_xlsx, rewrite
from tests.support import channel, results, row, together, workbook, write_csv, write_xlsx

CAPTIONS = [
    "LoRa",
    "Note",
    "Note 1",
    "Result",
    "Date",
    "Prepared by",
    "Page 1",
    "Antenna gain (dBi)",
    "Rules",
    "* Panel",
]
NAMES = st.builds(str.__add__, st.sampled_from(CAPTIONS) | st.text(max_size=8), st.sampled_from(["", ":", "：", "."]))


@settings(max_examples=60)
@given(name=NAMES, power=st.sampled_from([33, "33 dBm", "32±1"]), cells=st.integers(3, 5))
def test_a_row_with_a_number_is_no_caption(name, power, cells, tmp_path_factory):
    table = [
        ["Radio", "Max tune-up (dBm)", "Frequency (MHz)", "Antenna gain (dBi)", "Distance (cm)"],
        ["BLE", 10, 2440, 2, 20],
        [name, power, 2440, 6, 20][:cells],
    ]
    assert results(write_csv(tmp_path_factory.mktemp("captions") / "a.csv", table)).verdicts != {"a": "PASS"}


@pytest.mark.parametrize("name", [f"{caption}:" for caption in CAPTIONS])
@pytest.mark.parametrize("gain", [6, "6 dBi"])
def test_an_antenna_with_a_gain_is_no_caption(name, gain, sheets):
    radios = [row(radio="R", antenna="PCB", gain=0), row(antenna=name, gain=gain)]
    assert sheets(Radios=radios, Channels=[channel(dbm=33, gain=None)]).verdicts == {"device": "FAIL"}


def test_a_product_or_combination_may_end_in_a_colon(sheets):
    products = [row(product="Hub", type="Mobile"), row(product="Badge:", type="Portable")]
    verdicts = sheets(Products=products, Channels=[channel(product="*", d=None)]).verdicts
    assert verdicts == {"Hub": "PASS", "Badge:": "EVALUATE"}
    combinations = [{"Combination": "Case 1:"} | together("A", "B"), together("A"), together("B")]
    result = sheets(Channels=[channel(radio=name, dbm=35) for name in "AB"], Simultaneous=combinations)
    assert result.verdicts == {"device": "FAIL"}


@pytest.mark.parametrize(
    ("code", "distance_cm"),
    [
        ('[>=1000]0.0," m";0" mm"', None),
        ('[<10]0" mm";0" m"', None),
        ("[<1]0%;0", None),
        ("0.0,", None),
        ('#,##0,," m"', None),
        ('#,##0.0" mm"', 0.5),
        ('0" mm";[Red]-0;"none"', 0.5),
        ("[<0.001]0.00E+00;0.000", 5),
    ],
)
def test_a_number_format_that_can_show_something_else_is_an_error(code, distance_cm, tmp_path):
    book = workbook(Channels=[channel(d=5)])
    book["Channels"]["C2"].number_format = code
    book.save(tmp_path / "a.xlsx")
    result = results(tmp_path / "a.xlsx")
    if distance_cm:
        assert result.only["distance_cm"] == distance_cm
    else:
        assert result.error["cell"] == "C2" and code in result.error["message"]


@pytest.mark.parametrize("text", ["<t>25</t>", "<r><t>2</t></r><r><t>5</t></r>"])
def test_an_inline_string_is_not_joined_to_its_stored_value(text, tmp_path):
    assert cells_of(raw_xlsx(tmp_path / "a.xlsx", f'<row><c t="inlineStr"><v>25</v><is>{text}</is></c></row>')) == [
        "25"
    ]


@pytest.mark.parametrize(("elsewhere", "verdict"), [(0, "ERROR"), (4, "PASS")])
def test_zeros_count_only_beside_another_result(elsewhere, verdict, tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", Channels=[channel(gain="=A9")], Sums=[["=B9"]])

    def with_results(_, xml):
        xml = re.sub("([AB])9</f><v(?: ?/>|></v>)", lambda f: f"9</f><v>{elsewhere if f[1] == 'B' else 0}</v>", xml)
        return xml.replace('fullCalcOnLoad="1"', "")

    assert results(rewrite(path, with_results)).verdicts == {"a": verdict}


def test_the_zeros_of_an_ods_file_are_not_trusted_either(tmp_path):
    cell = '<table:table-cell table:formula="of:=30+3" office:value-type="float" office:value="0"/>'
    (read,) = cells_of(raw_ods(tmp_path / "a.ods", f"<table:table-row>{cell}</table:table-row>"))
    assert read.is_uncalculated


def test_numbers_are_rounded_to_12_digits(flat):
    only = flat(channel(d="19.999999999999996")).only
    assert (only["distance_cm"], only["method"]) == (20, "fcc-mpe")


@pytest.mark.parametrize(
    ("number", "shown", "typed"),
    [(30, "30±2", "30±2"), (4, "4.0 Watts", "4 Watts"), (5, "≤5.0 mm", "≤5 mm"), (-3, "-3,0 dBd", "-3 dBd")],
)
def test_an_ods_cell_is_imported_with_the_words_that_it_shows(number, shown, typed, tmp_path):
    cell = f'<table:table-cell office:value-type="float" office:value="{number}"><text:p>{shown}</text:p>'
    path = raw_ods(tmp_path / "a.ods", f"<table:table-row>{cell}</table:table-cell></table:table-row>")
    assert read_spreadsheet(path).parts[0].rows[-1][-1] == typed


@pytest.mark.parametrize(
    ("shown", "is_scaled"),
    [("5 m", True), ("5.0 m", True), ("5.000 mm", False), ("5 000,0 mm", False), ("5.0E+03 mm", False)],
)
def test_an_ods_format_that_scales_its_number_is_misleading(shown, is_scaled, tmp_path):
    cell = f'<table:table-cell office:value-type="float" office:value="5000"><text:p>{shown}</text:p>'
    (read,) = cells_of(raw_ods(tmp_path / "a.ods", f"<table:table-row>{cell}</table:table-cell></table:table-row>"))
    assert is_misleading(read.format) == is_scaled


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (("Approved by:", "A. Lee", "Date:", "2026-12-02"), "PASS"),
        (("Approved by:", "A. Lee", "Date:", "2/12/2026"), "PASS"),
        (("Temperature:", "23 °C", "Humidity:", "45 %"), "PASS"),
        (("Panel:", None, None, "2 dBi"), "ERROR"),
    ],
)
def test_a_date_or_another_quantity_is_no_number_of_its_column(line, verdict, sheets):
    rows = [channel(), dict(zip(channel(), line, strict=False))]
    assert [*sheets(Channels=rows).verdicts.values()] == [verdict]


@pytest.mark.parametrize("has_column", [True, False])
def test_the_error_for_a_list_of_bands_says_why(has_column, sheets):
    cells = channel(mode="LTE B4·13", f=None)
    result = sheets(Channels=[{heading: cell for heading, cell in cells.items() if has_column or cell is not None}])
    assert "several numbers that could be bands" in result.error["message"]
    assert [*result.verdicts.values()] == ["ERROR"]
