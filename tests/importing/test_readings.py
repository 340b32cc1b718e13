"""Made-up reports whose printed results choose a reading.

By hand: 100 mW at 20 cm is 0.0199 mW/cm² or 8.66 V/m, and with 3 dBi it is 0.0397 mW/cm² or 12.23 V/m.
10 mW gives a tenth of the density, or 2.74 V/m. 5 mW at 5 mm and 2450 MHz has a D01 value of 1.565.
"""

import pytest

from rfbatch import schema
from rfbatch.schema import DISTANCE, EIRP, GAIN, MAX_TUNE_UP, MEASURED, REPORTED_VALUE, TOLERANCE
from tests.importing.test_tables import GAP, grid
from tests.importing.test_understatement import sheets

GAIN_3, AT_20 = "The antenna gain is 3 dBi.", "The separation distance is 20 cm."
DENSITY = "Power density (mW/cm2)"


def table(headings, *rows):
    return grid(f"Mode|Frequency (MHz)|{headings}", *(f"802.11{'bgn'[i]}|2450|{row}" for i, row in enumerate(rows)))


def cells(parts, *columns):
    """Return the first channel's cells, on whichever sheet they stand."""
    rows = sheets(*parts)
    row = rows[schema.PRODUCTS][0] | rows[schema.RADIOS][0] | rows[schema.CHANNELS][0]
    entries = (row.get(column.heading) for column in columns)
    return tuple(entry and (GAP if entry.is_gap else entry.value) for entry in entries)


@pytest.mark.parametrize(
    "results",
    [
        table("Output power (dBm)|E (V/m)", "20|8.66", "10|2.74"),
        table(f"Output power (dBm)|{DENSITY}", "20|0.019", "10|0.001"),  # truncated
        table("Output power (dBm)|S (W/m2)", "20|0.199"),
        table(f"Output power (dBm)|Gain (dBi)|Total power (dBm)|{DENSITY}", "17|3|20|0.0199"),
    ],
)
def test_an_open_power_is_the_eirp_if_all_results_say_so(results):
    assert cells([GAIN_3, AT_20, results], MEASURED, EIRP, GAIN) == (None, 20, 3)


@pytest.mark.parametrize(
    "parts",
    [
        [table("Output power (dBm)|E (V/m)", "20|12.23")],
        [table("Output power (dBm)|E (V/m)", "20|8.66", "10|3.87")],
        [table("Output power (dBm)|E (V/m)", "20|5.00")],
        [table("Conducted power (dBm)|E (V/m)", "20|8.66")],
        [table("Power to antenna (dBm)|E (V/m)", "20|8.66")],
        [table("Output power (dBm)|Gain (dBi)|E (V/m)", "20|3|8.66")],
        ["P = power input to the antenna", table("Output power (dBm)|E (V/m)", "20|8.66")],
        [table(f"Output power (dBm)|{DENSITY}", "20|0.0")],
        [table("Output power (dBm)|Output power (mW)|Limit (mW)", "20|100|3060")],
    ],
)
def test_any_other_power_keeps_its_gain(parts):
    assert cells([GAIN_3, AT_20, *parts], MEASURED, EIRP, GAIN) == (20, None, 3)


def test_a_tune_up_power_that_is_the_eirp_keeps_its_tolerance_and_needs_no_gain():
    parts = [AT_20, table(f"Tune-up power (dBm)|{DENSITY}", "19±1|0.0199")]
    assert cells(parts, EIRP, TOLERANCE, GAIN) == (20, 0, None)


@pytest.mark.parametrize(
    ("results", "distance_cm"),
    [
        (["20|3|0.0397", "10|3|0.0040"], 20),
        (["20|3|0.0176"], 30),
        (["20|6|0.0199"], 20),  # the gain is left out; with it, this is the density at 40 cm
        (["20|-6|0.0199"], 10),
        (["20|3|0.0397", "10|3|0.0018"], GAP),
        (["20|3|0.01"], GAP),  # too few digits
    ],
)
def test_results_give_a_missing_distance(results, distance_cm):
    assert cells([table(f"Conducted power (dBm)|Gain (dBi)|{DENSITY}", *results)], DISTANCE) == (distance_cm,)


def test_results_never_replace_a_stated_distance():
    assert cells([AT_20, table(f"Power (dBm)|Gain (dBi)|{DENSITY}", "20|3|0.0176")], DISTANCE) == (20,)


@pytest.mark.parametrize("heading", ["Calculated threshold", "Result", "SAR exclusion value", "(P/d)·√f"])
def test_a_d01_value_is_carried(heading):
    parts = [table(f"Power (mW)|{heading}|Limit", "5|1.57|≤3.0")]
    assert cells(parts, REPORTED_VALUE, MEASURED) == ("1.57", pytest.approx(6.99, abs=0.005))


def test_a_density_without_a_unit_has_that_of_its_limit():
    assert cells([table("EIRP (dBm)|Power density|Limit (W/m2)", "20|0.199|10")], REPORTED_VALUE) == ("0.199 W/m²",)


def test_a_power_that_is_compared_with_a_limit_is_carried():
    parts = [table("Power (dBm)|Gain (dBi)|EIRP (mW)|Limit (mW)", "7|3|10.00|20")]
    assert cells(parts, REPORTED_VALUE, MEASURED, EIRP) == ("10.00 mW", 7, None)


@pytest.mark.parametrize(
    ("headings", "row", "tune_up_dbm"),
    [
        ("EIRP (dBm)|Max tune-up (dBm)|Max power (mW)", "19.4|20|100", 17),
        ("Max tune-up EIRP (dBm)", "20", 17),
        ("EIRP (dBm)|Max tune-up conducted (dBm)|Max power (mW)", "19.4|20|100", 20),
        ("EIRP (dBm)|Max tune-up (dBm)|Max power (mW)", "19.4|17|50.1", 17),
        ("Max tune-up (dBm)|Max power (mW)|EIRP (dBm)", "20|100|19.4", 20),
    ],
)
def test_a_radiated_tune_up_power_gets_its_gain_once(headings, row, tune_up_dbm):
    parts = [table(f"Output power (dBm)|Gain (dBi)|{headings}", f"16.4|3|{row}")]
    assert cells(parts, MAX_TUNE_UP, GAIN) == (tune_up_dbm, 3)


@pytest.mark.parametrize(("eirp", "gain"), [("23", 3), ("12", GAP)])
def test_a_printed_eirp_gives_a_missing_gain(eirp, gain):
    assert cells([AT_20, table("Conducted power (dBm)|EIRP (dBm)", f"20|{eirp}")], MEASURED, GAIN) == (20, gain)


@pytest.mark.parametrize(("density", "percent"), [("0.0199", 100), ("0.00995", 50)])
def test_a_duty_cycle_is_not_applied_where_the_result_does_not_apply_it(density, percent):
    parts = [AT_20, table(f"Average power (dBm)|Gain (dBi)|Duty cycle (%)|{DENSITY}", f"20|0|50|{density}")]
    assert cells(parts, schema.DUTY) == (percent,)
