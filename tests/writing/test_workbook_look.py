"""How the result workbook reads, on screen and on paper."""

import re

import openpyxl
import pytest
from openpyxl.utils import get_column_letter

from rfbatch.rules import METHOD_IDS
from tests import random_rows
from tests.support import EXAMPLE, all_text, channel, convert, invoke, table_of

TABLES = {"Summary": "Product", "Standalone": "No.", "Simultaneous": "No."}


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("look")
    invoke("run", EXAMPLE, "-o", folder, "--split")
    return {path.name.split(".")[0]: openpyxl.load_workbook(path, data_only=True) for path in folder.rglob("*.xlsx")}


def printed_widths(sheet):
    """By heading."""
    last = openpyxl.utils.column_index_from_string(re.search(r":\$([A-Z]+)", sheet.print_area)[1])
    shown = (each for each in sheet.column_dimensions.values() if not each.hidden)
    columns = ((index, each.width) for each in shown for index in range(each.min, min(each.max, last) + 1))
    return {sheet[f"{get_column_letter(index)}4"].value: width for index, width in columns}


def varying(sheet):
    return {cells[0] for cells in sheet.iter_cols(min_row=4, values_only=True) if len(set(cells[1:])) > 1}


def visible_headings(sheet):
    shown = (each for each in sheet.column_dimensions.values() if not each.hidden)
    return [sheet.cell(4, index).value for each in shown for index in range(each.min, each.max + 1)]


def struck_by_an_edit(sheet):
    """Return the coordinates of the cells that are struck out while the workbook is edited."""
    return {
        f"{get_column_letter(column)}{row}"
        for each in sheet.conditional_formatting
        if any(rule.formula == ["Edited"] and rule.dxf.font.strike for rule in each.rules)
        for span in each.sqref.ranges
        for row, column in span.cells
    }


@pytest.mark.parametrize(
    ("name", "first", "heading"),
    [
        ("Summary", "Product", "Distance evaluated (cm)"),
        ("Summary", "Product", "Minimum separation distance (cm)"),
        ("Transmitters", "Product", "Distance (cm)"),
        ("Transmitters", "Product", "Highest ratio, FCC"),
        ("Standalone", "No.", "Margin (dB)"),
        ("Standalone", "No.", "Maximum allowed antenna gain (dBi)"),
        ("Standalone", "No.", "Maximum allowed power (dBm)"),
        ("Standalone", "No.", "Minimum separation distance (cm)"),
        ("Simultaneous", "No.", "Maximum allowed antenna gain (dBi)"),
        ("Simultaneous", "No.", "Minimum separation distance (cm)"),
        ("Antenna limits", "Product", "Maximum allowed antenna gain (dBi)"),
    ],
)
def test_an_edit_strikes_out_a_figure_that_is_not_recalculated(name, first, heading, examples):
    sheet = examples["example"][name]
    rows, struck = table_of(sheet, first), struck_by_an_edit(sheet)
    assert {cells[heading].coordinate for cells in rows} <= struck
    assert not {cells[h].coordinate for cells in rows for h in (first, "Verdict") if h in cells} & struck


def test_an_edit_strikes_out_the_advice_under_a_table(written):
    sheet = written(channel(dbm=45))["Summary"]
    (advice,) = (cell for cell in sheet["A"] if "(FCC): " in str(cell.value))
    assert advice.coordinate in struck_by_an_edit(sheet)


def test_the_legend_allows_for_a_pass_over_1(written):
    # By hand: 9.4 mW ÷ 5 mm × √2.7 is 3.09, and 3.0 with the power and the result rounded.
    sheet = written(channel(rules="FCC-D01", f=2700, d=0.5, dbm="9.4 mW"))["Summary"]
    (cells,) = table_of(sheet, "Product")
    assert (cells["Verdict"].value, cells["Highest standalone exposure ratio"].value > 1) == ("PASS", True)
    assert "or the rules allow more, as by rounding or the SPLSR" in sheet["A4"].value


def test_tune_up_says_that_its_eirp_includes_the_tolerance(written):
    sheet = written(channel(dbm=None, eirp=-8.83, tolerance=1))["Tune-up"]
    assert table_of(sheet, "No.")[0]["EIRP from the radiated value (dBm)"].value == pytest.approx(-7.83)
    assert "EIRP includes the tolerance" in all_text([sheet])


def test_a_printed_row_runs_from_inputs_to_verdict_at_8_pt(examples, written):
    names = ("product", "radio", "mode")
    rows = [
        row | {n.title(): f"{row[n.title()]} with a very long name" for n in names}
        for row in random_rows.products(3, 60)
    ]
    for book in (*examples.values(), written(*rows)):
        sheet, widths = book["Standalone"], printed_widths(book["Standalone"])
        assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
        power = {"Tune-up power (dBm)"} & {cell.value for cell in sheet[4]}  # measured fields need none
        assert {"Frequency (MHz)", "Distance (cm)", *power, "Value", "Limit", "Exposure ratio"} <= set(widths)
        # A saved width is rounded to whole pixels, which are a seventh of a character.
        assert (list(widths)[-1], sum(widths.values()) <= 140 / 0.8 + 1 / 7) == ("Verdict", True)
        assert {"Product", "Use", "Radio", "Antenna", "Mode"} & varying(sheet) <= set(widths)
        ungrouped = (each for each in sheet.column_dimensions.values() if not each.outlineLevel)
        hidden = (range(each.min, each.max + 1) for each in ungrouped if each.hidden)
        assert {sheet.cell(4, n).value for span in hidden for n in span} <= {"Method and clause", "Label", "Edited"}


def test_the_worst_row_of_a_radio_is_bold(written):
    rows = table_of(written(channel(), channel(f=2480, dbm=25))["Standalone"], "No.")
    assert [{cells[h].font.b for h in ("No.", "Radio", "Exposure ratio")} for cells in rows] == [{False}, {True}]


def test_tune_up_shows_powers_as_declared(written):
    per_chain = channel(dbm=None, target=6, tolerance=1, rules="FCC; ISED") | {"Chains": 4, "Power basis": "Per chain"}
    listed = channel(product="Q", f="2412; 2437", dbm="10; 10")
    first, second = table_of(written(per_chain, listed)["Tune-up"], "No.")
    assert [first[h].value for h in ("Target (dBm)", "Tolerance (dB)")] == [6, 1]
    assert [second[h].value for h in ("Frequency (MHz)", "Max tune-up (dBm)")] == ["2412; 2437", "10; 10"]
    totals = [cells["Conducted tune-up power, all chains (dBm)"].value for cells in (first, second)]
    assert totals == pytest.approx([7 + 6.02, 10 + 3.01], abs=0.001)  # 10 log 4 and 10 log 2


def test_what_is_not_printed_is_named_on_every_page(examples):
    sheet = examples["example"]["Standalone"]
    visible, printed = visible_headings(sheet), printed_widths(sheet)
    names = ", ".join(heading.partition(" (")[0] for heading in visible if heading not in printed)
    assert len(visible) < 30
    assert sheet.oddHeader.right.text.strip() == f"Not printed: {names}"
    (note,) = (cell for cell in sheet[3] if "ample" in str(cell.value))
    assert sheet.cell(4, note.column).value == "Maximum allowed antenna gain (dBi)"


def test_rows_are_even_and_no_heading_breaks_inside_a_word(examples):
    for name, first in TABLES.items():
        sheet = examples["example"][name]
        rows = table_of(sheet, first)
        assert len({sheet.row_dimensions[cells[first].row].height for cells in rows}) == 1
        widths = {n: d.width for d in sheet.column_dimensions.values() if not d.hidden for n in range(d.min, d.max + 1)}
        for heading, cell in rows[0].items():  # a bold letter is about as wide as a digit
            assert not heading or widths.get(cell.column, 99) >= max(map(len, re.split("[ -]", heading))), heading


def test_one_channel_has_no_empty_sheet_or_column_and_prints_six_pages(written, tmp_path):
    book = written(channel(rules="FCC; ISED; EU", duty=50) | {"FCC ID": "2ABCD-P"})
    shown = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert shown == ["Summary", "Tune-up", "Standalone", "Rules", "Sign-off"]
    assert "N1 note duty-cycle-applied" in all_text([book["Standalone"]])
    assert len(table_of(book["Standalone"], "No.")[0]) <= 30
    assert {("Verdict, ISED", "PASS"), ("FCC ID", "2ABCD-P")} <= {cells[:2] for cells in book["Sign-off"].values}
    (printed,) = convert([tmp_path / "a.results.xlsx"], "pdf", tmp_path / "printed")
    assert len(re.findall(rb"/Type ?/Page\b", printed.read_bytes())) in (5, 6)


def test_the_deciding_method_shows_its_clause_and_links_to_rules(written):
    book = written(channel())
    method = table_of(book["Summary"], "Product")[0]["Method"]
    sheet, cell = method.hyperlink.location.split("!")
    assert (method.value, sheet, book[sheet][cell].value) == ("MPE: 47 CFR 1.1310(e)(1) Table 1", "Rules", "MPE")


def test_a_charger_under_300_khz_is_not_credited_to_the_table_that_starts_there(written):
    book = written(channel(f=0.128, dbm=None, gain=None, e=8, h=0.4))
    assert table_of(book["Summary"], "Product")[0]["Method"].value == "Measured fields: KDB 680106 D01"


def test_a_column_has_one_format_that_keeps_its_smallest_figure(written, examples):
    for book in (*examples.values(), written(channel(dbm=-60), channel(radio="B", dbm="5027 mW"))):
        for name, first in TABLES.items():
            rows = table_of(book[name], first) if name in book else []
            for heading in rows[0] if rows else ():
                figures = [cells[heading] for cells in rows if isinstance(cells[heading].value, int | float)]
                assert len({cell.number_format for cell in figures}) <= 1, heading
                for cell in (
                    figures
                    if heading
                    in ("Value", "Limit", "Exposure ratio", "Contribution", "Total exposure ratio", "EIRP (mW)")
                    else ()
                ):
                    decimals = re.fullmatch(r"0\.(0+)", cell.number_format.split(";")[-1])
                    assert not decimals or cell.value * 10 ** len(decimals[1]) >= 9.5, heading


def test_methods_go_by_their_names(written):
    text = all_text(written(*random_rows.products(seed=3, count=80)))
    assert not re.findall(rf'.*(?<![\w"-])(?:{"|".join(METHOD_IDS)})(?![\w-]).*', text)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [({"rules": "ISED", "d": 40}, "its power density"), ({"rules": "FCC-D01", "d": 1, "dbm": 5}, "estimated SAR")],
)
def test_a_sum_that_is_lower_than_a_ratio_says_why(cells, reason, written):
    book = written(channel(**cells), channel(radio="B", **cells))
    assert reason in table_of(book["Simultaneous"], "No.")[0]["Remarks"].value
    assert re.search(f"a total can be lower .*{reason}", all_text([book["Summary"]]))


def test_headroom_shows_no_absurd_figure(written):
    book = written(channel(radio="NFC", f=13.56, dbm=-25), channel(radio="Dish", gain=38, d=1000))
    for name in ("Standalone", "Simultaneous"):
        nfc, dish = (cells["Maximum allowed antenna gain (dBi)"].value for cells in table_of(book[name], "No.")[:2])
        assert (nfc, dish) == ("ample", "ample")
        assert "assumes that nothing else changes" in all_text([book[name]])
    (dish,) = table_of(written(channel(gain=38, d=400))["Standalone"], "No.")
    assert dish["Maximum allowed antenna gain (dBi)"].value == 43.03


def test_a_long_text_under_a_long_table_gets_a_sheet_without_its_headings(written):
    book = written(*(channel(product=f"P{number}", dbm=40 + number / 10) for number in range(60)))
    assert "What needs attention: see the sheet Remarks." in [cells[0] for cells in book["Summary"].values]
    assert sum(str(cells[0]).startswith("P59 (FCC)") for cells in book["Remarks"].values) == 1
