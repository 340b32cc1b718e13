"""What was declared is compared, in whatever form it was typed, and the report gives one row for one edit."""

import re

import openpyxl
import pytest

from rfbatch import schema
from tests.comparing.support import compared, everything_compared, of
from tests.support import all_text, channel, invoke, row, table_of

FOUR = {"chains": 4, "basis": "Total"}
SAR = {"type": "Portable", "d": 0, "sar": 1.2}


def report(folder):
    return openpyxl.load_workbook(folder / "out" / "rev-b.changes.xlsx")


def values(sheet, *headings):
    return [tuple(line[heading].value for heading in headings) for line in table_of(sheet, "Product")]


def test_every_setting_of_the_template_is_compared():
    through = dict.fromkeys((*schema.CONDUCTED_POWERS, schema.TOLERANCE), "tune_up_dbm")
    through |= dict.fromkeys((*schema.RADIATED_POWERS, schema.MEASURED_AT), "radiated_dbm")
    settings = {*schema.ROW_SETTINGS, *schema.PRODUCT_WIDE} - {schema.RULES}  # a rule set is added or removed
    columns = {each.column for each in everything_compared()}
    assert {through.get(column, column.key) for column in settings} <= columns


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        (FOUR | {"gain": 3}, FOUR | {"gain": 8, "mimo": "Uncorrelated"}, "Antenna gain per chain"),
        (FOUR | {"gain": "5; 1; 3; 3"}, FOUR | {"gain": "1; 2; 3; 3"}, "Antenna gain per chain"),
        (FOUR | {"gain": 8, "mimo": "Uncorrelated"}, FOUR | {"gain": 1}, "MIMO"),
        (FOUR | {"mimo": "CDD"}, FOUR, "MIMO"),
        (FOUR | {"mimo": "Uncorrelated"}, FOUR | {"mimo": "CDD"}, "MIMO"),
        (SAR | {"dbm": "15; 15"}, SAR | {"dbm": "17; 10"}, "Tune-up power per chain"),
        (SAR | {"dbm": "17; 10"}, SAR | {"dbm": "15; 12"}, "Tune-up power per chain"),
        (SAR | FOUR, SAR | FOUR | {"chains": 2}, "Tune-up power per chain"),
        (FOUR, FOUR | {"basis": "Per chain"}, "Power basis"),
        ({"eirp": 15}, {"eirp": 18}, "Radiated power (EIRP)"),
        ({"dbm": 10, "eirp": 20}, {"dbm": 15, "eirp": 20}, "Declared maximum power"),
        ({"dbm": 15, "measured": 18}, {"dbm": 17, "measured": 18}, "Declared maximum power"),
    ],
)
def test_a_declaration_that_rises_is_worse_whatever_the_result(tmp_path, old, new, name):
    _, changes = compared(tmp_path, [channel(**old)], [channel(**new)])
    assert [change["worse"] for change in changes if str(change["new"]).startswith(f"{name}:")] == [True]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"dbm": None, "target": "14±1"}, {"dbm": 15}),
        ({"dbm": "100 mW"}, {"dbm": 20}),
        ({"dbm": "15; 15", "gain": "2; 2"}, {"dbm": 15, "gain": 2, "chains": 2, "basis": "Per chain"}),
        ({"dbm": None, "target": "16; 9", "tolerance": 1}, {"dbm": "17; 10", "mimo": "Correlated"}),
        (FOUR | {"dbm": "400 mW"}, FOUR | {"basis": "Per chain"}),
    ],
)
def test_another_form_of_one_declaration_is_no_change(tmp_path, old, new):
    assert compared(tmp_path, [channel(**old)], [channel(**new)]) == (0, [])


def test_a_lost_exemption_is_worse_although_it_passes(tmp_path):
    """RSS-102 exempts 0.0131 × 2450^0.6834 = 2.71 W (34.3 dBm). 35 dBm at 40 cm is 1.6 W/m², against 5.4."""
    exempt, evaluated = ([channel(rules="ISED", d=40, dbm=dbm)] for dbm in (34, 35))
    assert of(compared(tmp_path, evaluated, exempt)[1], "method") == [("ised-density", "ised-eirp", False)]
    _, changes = compared(tmp_path, exempt, evaluated)
    assert (of(changes, "method"), of(changes, "verdict")) == ([("ised-eirp", "ised-density", True)], [])
    assert "EIRP exemption" in invoke("compare", tmp_path / "rev-a.csv", tmp_path / "rev-b.csv", "-o", tmp_path)[1]


def test_one_edit_is_one_row_of_a_neutral_report(tmp_path):
    def rows(step, gain, d):
        shared = {"product": "P", "rules": "FCC, ISED, EU", "d": d}
        return [
            channel(**shared, radio=radio, mode=mode, f=f, gain=gain if radio == "A" else 0, dbm=dbm + raised)
            for radio in "AB"
            for mode in ("Slow", "Fast")
            for f, dbm in ((2412, 15), (2462, 17))
            for raised in [step * ((radio, mode) == ("B", "Fast"))]
        ]

    compared(tmp_path, rows(0, 2, 30), rows(1, 3, 25))
    book = report(tmp_path)
    assert values(book["Changes"], "Radio", "What", "Old", "New", "Applies to") == [
        ("A", "Antenna gain", 2, 3, "all rows"),
        ("A, B", "Separation distance", 30, 25, "all rows"),
        ("B", "Tune-up power", "15 to 17", "16 to 18", "Fast"),
    ]
    maxima = values(book["Summary"], "Radio", "Revision", "Total tune-up power (dBm)", "Antenna gain (dBi)")
    assert maxima[:4] == [("A", "Old", 17, 2), (None, "New", 17, 3), ("B", "Old", 17, 0), (None, "New", 18, 0)]
    assert not re.search("worse|better|increase", all_text(book), re.IGNORECASE)


def test_a_shorter_distance_on_products_is_worse_although_every_radio_has_its_own(tmp_path):
    sheets = {"Radios": [row(radio="R", d=1.5)], "Channels": [channel(d=None, dbm=0)]}
    old, new = (sheets | {"Products": [row(product="P", type="Portable", d=cm)]} for cm in (1.5, 0))
    status, changes = compared(tmp_path, old, new)
    assert status == 1 and [change["what"] for change in changes] == ["use", "min_distance_cm"]
