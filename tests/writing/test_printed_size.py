"""Every sheet prints at 8 pt or more, judged from the saved file's column widths and page set-up."""

import re

import openpyxl
import pytest
from openpyxl.utils import column_index_from_string

from rfbatch.rules import RULE_SETS
from tests.support import EXAMPLE, channel, invoke, write_csv

# Letter, the shorter of the two usual papers, is 11 inches long. A character is 7 pixels, at 96 pixels to the inch.
PAGE_INCHES, INCHES_PER_CHARACTER, DEFAULT_WIDTH = 11, 7 / 96, 9.14
UPRIGHT_INCHES = 8.27  # the width of A4, the narrower one
LONG = "A name that is a good deal longer than any column"


def printed_points(sheet):
    if not (sheet.sheet_properties.pageSetUpPr and sheet.sheet_properties.pageSetUpPr.fitToPage):
        return 10 * (sheet.page_setup.scale or 100) / 100
    area = re.search(r":\$([A-Z]+)", sheet.print_area or "")
    last = column_index_from_string(area[1]) if area else sheet.max_column
    dimensions = sheet.column_dimensions.values()
    widths = {i: 0 if each.hidden else each.width for each in dimensions for i in range(each.min, each.max + 1)}
    inches = INCHES_PER_CHARACTER * sum(widths.get(index, DEFAULT_WIDTH) for index in range(1, last + 1))
    page = UPRIGHT_INCHES if sheet.page_setup.orientation == "portrait" else PAGE_INCHES
    room = (page - sheet.page_margins.left - sheet.page_margins.right) * (sheet.page_setup.fitToWidth or 1)
    return 10 * min(1, room / inches)


def too_small(path):
    shown = (sheet for sheet in openpyxl.load_workbook(path) if sheet.sheet_state == "visible")
    return {sheet.title: points for sheet in shown if (points := round(printed_points(sheet), 1)) < 8}


def long_names(dbm):
    names = {"product": LONG, "mode": LONG, "antenna": LONG, "rules": "FCC, ISED", "d": 1, "dbm": dbm}
    return [channel(radio=f"{LONG} {radio}", use=f"{LONG} {use}", **names) for radio in "AB" for use in "CD"]


@pytest.mark.parametrize("flags", [[], ["--rules", ",".join(RULE_SETS)]])
def test_the_results_of_the_example(flags, tmp_path):
    invoke("run", EXAMPLE, "-o", tmp_path, *flags)
    assert too_small(tmp_path / "example.results.xlsx") == {}


def test_the_results_with_long_names_and_several_uses(tmp_path):
    invoke("run", write_csv(tmp_path / "a.csv", long_names(20)), "-o", tmp_path)
    assert too_small(tmp_path / "a.results.xlsx") == {}


def test_the_change_report(tmp_path):
    old, new = (write_csv(tmp_path / f"{name}.csv", long_names(dbm)) for name, dbm in (("old", 1), ("new", 20)))
    invoke("compare", old, new, "-o", tmp_path)
    assert too_small(tmp_path / "new.changes.xlsx") == {}


@pytest.mark.parametrize("flags", [[], ["--example"]])
def test_the_template(flags, tmp_path):
    invoke("template", tmp_path / "new.xlsx", *flags)
    assert too_small(tmp_path / "new.xlsx") == {}


def test_a_wide_sheet_repeats_its_names_and_headings(tmp_path):
    invoke("template", tmp_path / "new.xlsx", "--example")
    radios = openpyxl.load_workbook(tmp_path / "new.xlsx")["Radios"]
    assert (radios.print_title_cols, radios.print_title_rows) == ("$A:$D", "$1:$1")
