"""Every typed power and measurement counts, whichever method its row would otherwise take."""

import pytest

from rfbatch import schema
from rfbatch.running.work import assess_file
from tests import random_rows
from tests.support import channel, row, write_xlsx

# From 0.1 to 100,000 MHz, every rule set has a limit for a SAR and for a field.
ROWS = [each for each in random_rows.singles(seed=21, count=250) if 0.1 <= each["Frequency (MHz)"] <= 100_000]


def _products_with(result, *codes):
    return {finding["product"] for code in codes for finding in result.found(code)}


@pytest.mark.parametrize("column", schema.MEASUREMENTS, ids=lambda column: column.key)
def test_a_measurement_over_every_limit_fails_or_is_an_open_question(column, flat):
    result = flat(*(each | {column.heading: column.high} for each in ROWS))
    assert len(result.channels) == len(ROWS)
    not_failed = [each for each in result.channels if each["verdict"] != "FAIL"]
    assert column is schema.MEASURED_DENSITY or not not_failed
    assert {each["verdict"] for each in not_failed} <= {"ERROR", "EVALUATE"}


@pytest.mark.parametrize("column", schema.MEASUREMENTS, ids=lambda column: column.key)
def test_a_low_measurement_is_the_value_or_gets_a_finding(column, flat):
    result = flat(*(each | {column.heading: 0.002} for each in ROWS))
    unused = {each["product"] for each in result.channels if not (each["method"] or "").startswith("measured")}
    assert unused
    assert unused <= _products_with(result, "method-not-used")


@pytest.mark.parametrize("column", schema.POWERS, ids=lambda column: column.key)
def test_a_high_power_in_any_column_is_used(column, flat):
    level = 160 if column is schema.FIELD_STRENGTH else 64  # 160 dBµV/m at 3 m is 64.77 dBm
    result = flat(*(each | {column.heading: level} for each in ROWS))
    assert min(each["tune_up_dbm"] for each in result.channels) >= 64 - 12  # the highest gain is 12 dBi
    with_fields = flat(channel(e=1) | {column.heading: level})
    assert with_fields.found("method-not-used")


@pytest.mark.parametrize(
    ("cells", "limit"),
    [
        ({"f": 5745}, 1),
        ({"f": 1925, "rules": "FCC-D01"}, 1),
        ({"f": "4900-5200"}, 1),
        ({"f": 5745, "d": 1, "sar": 1}, 1.6),
        ({"f": 5745, "type": "Fixed"}, 5),
        ({"f": 5400}, 5),
    ],
)
def test_unlicensed_bands_take_the_general_limits(cells, limit, flat):
    # 47 CFR 1.1310: 1 and 5 mW/cm² above 1500 MHz, and 1.6 W/kg for the general population.
    result = flat(channel(population="Occupational", **cells))
    assert result.only["limit"] == limit
    assert bool(result.found("general-limits")) == (limit != 5)


@pytest.mark.parametrize(("h", "is_noted"), [(0.815, False), (0.82, True)])
def test_a_field_over_half_of_the_fccs_limit_gets_a_note(h, is_noted, flat):
    assert bool(flat(channel(f=0.36, e=1, h=h)).found("charger-inquiry")) == is_noted


@pytest.mark.parametrize(
    ("code", "cells", "severity"),
    [
        ("near-field", {"f": 13.56, "dbm": 0}, "note"),
        ("near-field", {"f": 13.56, "dbm": 0.1}, "warning"),
        ("gain-assumed", {"dbm": None, "gain": None, "eirp": 10}, "note"),
        ("gain-assumed", {"dbm": None, "gain": None, "eirp": -10, "f": 13.56}, "warning"),
        ("gain-assumed", {"dbm": None, "gain": None, "eirp": -30, "d": 1}, "warning"),
    ],
)
def test_a_warning_that_cannot_change_the_result_is_a_note(code, cells, severity, flat):
    assert [finding["severity"] for finding in flat(channel(**cells)).found(code)] == [severity]


@pytest.mark.parametrize(("dbm", "advice"), [(0, "Nothing needs to change."), (0.1, "have the fields measured.")])
def test_only_a_power_over_1_mw_is_told_to_leave_the_near_field(dbm, advice, flat):
    [finding] = flat(channel(f=13.56, dbm=dbm)).found("near-field")
    assert finding["message"].endswith(advice)


@pytest.mark.parametrize("column", [*schema.MEASUREMENTS, *schema.POWERS], ids=lambda column: column.key)
def test_a_high_value_on_radios_is_not_hidden_by_a_low_one_on_every_channel(column, tmp_path):
    radios = [row(radio="R") | {column.heading: min(column.high, 200)}]
    path = write_xlsx(tmp_path / "a.xlsx", Radios=radios, Channels=[channel(tolerance=0) | {column.heading: 0.1}])
    findings = assess_file(path, None).findings
    kinds = ("replaced-value", "override")  # whichever finds it, the question is asked once
    assert [each.code for each in findings if each.cause and each.cause.kind in kinds] == ["open-question"]


@pytest.mark.parametrize("cells", [{"f": 0.128, "dbm": None, "field": 78}, {"f": 5, "rules": "EU", "density": 0.1}])
def test_a_value_that_no_limit_can_judge_is_an_open_question(cells, flat):
    assert flat(channel(**cells)).found("open-question")


def test_an_included_gain_is_the_directional_gain_also_where_it_is_max(flat):
    chains = {"chains": 4, "basis": "Total", "mimo": "Included", "dbm": 30}
    result = flat(channel(gain=6, **chains))
    assert result.only["gain_dbi"] == 6
    assert "nothing was added" in result.found("chains-combined")[0]["message"]
    # 1 mW/cm² at 20 cm allows an EIRP of 37.01 dBm.
    assert flat(channel(gain="max", **chains)).antenna_limits[0]["max_gain_dbi"] == 7.01
