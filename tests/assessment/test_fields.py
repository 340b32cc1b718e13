"""Measured fields. No filed report has such a result, so every expected value is a hand calculation."""

import pytest

from rfbatch.rules import RULE_SETS
from tests.support import channel


def charger(e=30, h=0.8, **cells):
    return channel(**{"radio": "Qi", "f": 0.36, "dbm": None, "gain": None, "e": e, "h": h} | cells)


@pytest.mark.parametrize(
    ("rules", "f", "e", "h", "unit", "limit", "ratio"),
    [
        ("FCC", 0.36, 30, 0.8, "A/m", 1.63, (0.8 / 1.63) ** 2),
        ("FCC-D01", 0.128, 500, 0.1, "V/m", 614, (500 / 614) ** 2),
        ("FCC", 13.56, 10, 0.1, "A/m", 2.19 / 13.56, (0.1 * 13.56 / 2.19) ** 2),
        ("FCC", 900, 20, None, "V/m", (377 * 6) ** 0.5, 400 / (377 * 6)),
        ("EU", 0.128, 10, 2, "A/m", 5, 0.4),
        ("EU", "0.11-0.3", 10, 2, "A/m", 0.73 / 0.3, (2 * 0.3 / 0.73) ** 2),
        ("EU", 0.02, 43.5, 1, "V/m", 87, 0.5),
        ("EU", 13.56, 14, 0.01, "V/m", 28, 0.25),
        ("EU", 2450, None, 0.1, "A/m", (10 / 377) ** 0.5, 0.377),
        ("ISED", 0.128, 41.5, 1, "V/m", 83, 0.5),
        ("ISED", 0.05, 1, 45, "A/m", 90, 0.5),
        ("ISED-5", 4, 40, 0.01, "V/m", 43.5, (40 / 43.5) ** 2),
        ("ISED", 13.56, 1, 0.05, "A/m", (2 / 377) ** 0.5, 0.0025 * 377 / 2),
    ],
)
def test_the_highest_ratio_of_either_field_counts(rules, f, e, h, unit, limit, ratio, flat):
    ours = flat(charger(e, h, f=f, rules=rules)).only
    assert (ours["method"], ours["unit"], ours["verdict"]) == ("measured-field", unit, "PASS")
    assert (ours["limit"], ours["ratio"], ours["sum_term"]) == pytest.approx((limit, ratio, ratio))


@pytest.mark.parametrize("rules", RULE_SETS)
def test_a_row_with_fields_needs_no_power_and_has_no_headroom_in_it(rules, flat):
    result = flat(charger(10, 0.3, rules=rules, duty=50))
    keys = ("tune_up_dbm", "power_mw", "eirp_mw", "max_power_dbm", "max_gain_dbi", "min_distance_cm")
    assert {result.only[key] for key in keys} == {None}
    assert (result.products[0]["verdict"], result.products[0]["min_distance_cm"]) == ("PASS", 20)
    assert {finding["code"] for finding in result.findings} <= {"unverified-rule", "superseded-rules"}


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"h": 1.64}, "FAIL"),
        ({"h": 1.63}, "PASS"),
        ({"h": 1.64, "duty": 10, "population": "Occupational"}, "FAIL"),
        ({"e": None}, "EVALUATE"),
        ({"h": None}, "EVALUATE"),
        ({"e": None, "h": 2}, "FAIL"),
        ({"type": "Portable"}, "EVALUATE"),
        ({"d": 15}, "EVALUATE"),
        ({"d": 15, "type": "Fixed"}, "PASS"),
        ({"part": "Implant"}, "EVALUATE"),
        ({"f": 0.05}, "EVALUATE"),
        ({"f": 0.05, "dbm": -10, "d": 1}, "EVALUATE"),
        ({"f": "0.087-0.205"}, "EVALUATE"),
        ({"dbm": 42}, "PASS"),
        ({"dbm": 42, "rules": "EU"}, "PASS"),
        ({"method": "measured-field"}, "PASS"),
    ],
)
def test_verdicts(cells, verdict, flat):
    assert flat(charger(**cells)).only["verdict"] == verdict


@pytest.mark.parametrize("cells", [{"method": "fcc-1mw"}, {"method": "measured-field", "e": None, "h": None, "dbm": 0}])
def test_a_forced_method_needs_its_own_values(cells, flat):
    assert [finding["code"] for finding in flat(charger(**cells)).of("error")] == ["missing-value"]


def test_fields_enter_a_sum_like_a_density(flat):
    (combination,) = flat(charger(h=1.5), channel(dbm=30)).combinations
    assert combination["sum"] == pytest.approx((1.5 / 1.63) ** 2 + 0.198944, rel=1e-5)
    assert (combination["verdict"], combination["min_distance_cm"]) == ("FAIL", None)


@pytest.mark.parametrize("power", [{}, {"field": 60, "gain": 0}])
def test_an_unknown_power_never_takes_the_1_mw_route(power, flat):
    nfc = channel(radio="NFC", f=13.56, d=1, dbm=-10, spacing=3)
    (combination,) = flat(charger(spacing=3, **power), nfc).combinations
    assert combination["verdict"] == "EVALUATE"


@pytest.mark.parametrize(("rules", "f", "warns"), [("FCC", 0.2, True), ("FCC", 0.36, False), ("ISED", 0.36, True)])
def test_unverified_levels_are_named(rules, f, warns, flat):
    assert bool(flat(charger(rules=rules, f=f)).found("unverified-rule")) == warns
