"""Which method a row gets, and when it cannot pass. Expected values are hand calculations."""

import pytest

from tests.support import channel, close

CHOICES = [
    ({}, "fcc-mpe", "PASS"),
    ({"dbm": 40}, "fcc-mpe", "FAIL"),
    ({"d": 19.999}, "fcc-sar-based", "PASS"),
    ({"type": "Portable", "d": 30}, "fcc-sar-based", "PASS"),
    ({"type": "Portable", "d": 50}, "fcc-mpe-based", "PASS"),
    ({"d": 10, "gain": -20}, "fcc-mpe-based", "PASS"),  # ERP 0.61 of 192 mW, against P 100 of 819 mW
    ({"d": 0.5}, "fcc-sar-based", "EVALUATE"),
    ({"d": 0.5, "dbm": 0}, "fcc-sar-based", "PASS"),
    ({"d": 0.5, "dbm": 0, "gain": 10}, "fcc-1mw", "PASS"),  # ERP 6.1 mW is over Pth, 2.74 mW
    ({"d": 0.5, "dbm": 0, "f": 13.56}, "fcc-1mw", "PASS"),
    ({"d": 0.5, "dbm": 0.001, "f": 13.56}, None, "EVALUATE"),
    ({"f": 140_000}, None, "EVALUATE"),
    ({"rules": "FCC-D01", "d": 10}, "fcc-d01", "PASS"),
    ({"rules": "FCC-D01", "d": 0.5, "dbm": 0, "f": 7000}, None, "EVALUATE"),
    ({"rules": "ISED"}, "ised-eirp", "PASS"),
    ({"rules": "ISED", "dbm": 36, "d": 100}, "ised-density", "PASS"),
    ({"rules": "ISED", "dbm": 36}, "ised-density", "FAIL"),
    ({"rules": "ISED", "d": 19.999}, "ised-sar-table", "PASS"),
    ({"rules": "ISED", "d": 1, "dbm": 0, "f": 8000}, "ised-1mw", "PASS"),
    ({"rules": "EU"}, "eu-field", "PASS"),
    ({"rules": "EU", "d": 1, "dbm": "20 mW"}, "eu-low-power", "PASS"),
    ({"rules": "EU", "d": 1, "dbm": "20 mW", "gain": 0.01}, "eu-low-power", "EVALUATE"),
    # Measurements
    ({"d": 0.5, "sar": 1.6}, "measured-sar", "PASS"),
    ({"d": 0.5, "sar": 1.61}, "measured-sar", "FAIL"),
    ({"d": 0.5, "sar10": 0.1}, "fcc-sar-based", "EVALUATE"),
    ({"d": 0.5, "sar": 3, "part": "Extremity"}, "measured-sar", "PASS"),
    ({"d": 0.5, "sar": 3, "sar10": 1.9, "rules": "EU"}, "measured-sar", "PASS"),
    ({"sar": 0.1, "dbm": 40}, "fcc-mpe", "FAIL"),
    ({"d": 0.5, "sar": 0.1, "f": 6001}, None, "EVALUATE"),
    ({"density": 0.9, "dbm": 40}, "measured-density", "PASS"),
    ({"density": 0.9, "rules": "ISED"}, "measured-density", "FAIL"),  # 9 of 5.42 W/m²
    ({"density": 0.1, "d": 0.5}, "fcc-sar-based", "EVALUATE"),
    ({"density": 0.1, "d": 0.5, "f": 28_000}, "measured-density", "PASS"),
    ({"density": 0.1, "d": 0.5, "method": "measured-density"}, "measured-density", "EVALUATE"),
    # Implants
    *(
        ({"part": "Implant", "dbm": -3, "rules": rules}, method, "PASS")
        for rules, method in (("FCC", "fcc-1mw"), ("ISED", "ised-1mw"))
    ),
    *(({"part": "Implant", "dbm": -3, "rules": rules}, None, "EVALUATE") for rules in ("FCC-D01", "EU")),
    ({"part": "Implant", "d": 1, "dbm": 1, "sar": 0.1}, "fcc-1mw", "EVALUATE"),
    ({"part": "Implant", "d": 1, "dbm": 1, "method": "fcc-sar-based"}, "fcc-sar-based", "EVALUATE"),
    # Forced methods
    ({"method": "fcc-mpe", "d": 10}, "fcc-mpe", "EVALUATE"),
    ({"method": "fcc-mpe", "d": 2}, "fcc-mpe", "FAIL"),
    ({"method": "fcc-mpe", "d": 0}, "fcc-mpe", "EVALUATE"),
    ({"method": "fcc-mpe", "d": 10, "type": "Fixed"}, "fcc-mpe", "PASS"),
    ({"method": "fcc-mpe", "d": 10, "f": 6001}, "fcc-mpe", "PASS"),
    ({"method": "fcc-sar-based", "f": 200}, "fcc-sar-based", "EVALUATE"),
    ({"rules": "ISED", "method": "ised-eirp", "d": 10}, "ised-eirp", "EVALUATE"),
    ({"rules": "FCC-D01", "method": "fcc-d01"}, "fcc-d01", "PASS"),
    ({"rules": "FCC-D01", "method": "fcc-d01", "gain": 20}, "fcc-d01", "EVALUATE"),
    # Closer than λ/2π: 352 cm at 13.56 MHz, 32 cm at 150 MHz
    ({"f": 13.56}, "fcc-mpe", "EVALUATE"),
    ({"f": 13.56, "dbm": 0}, "fcc-mpe", "PASS"),
    ({"f": 13.56, "d": 352}, "fcc-mpe", "PASS"),
    ({"f": 150}, "fcc-mpe", "PASS"),
    ({"f": 150, "d": 15, "type": "Fixed", "method": "fcc-mpe"}, "fcc-mpe", "EVALUATE"),
    # Nerve stimulation
    ({"rules": "ISED", "f": 9.999, "dbm": -20}, "ised-eirp", "EVALUATE"),
    ({"rules": "ISED", "f": 10, "dbm": -20}, "ised-eirp", "PASS"),
    ({"rules": "EU", "f": 9.999, "dbm": -20}, "eu-field", "EVALUATE"),
    ({"rules": "EU", "f": 10, "dbm": -20}, "eu-field", "PASS"),
]


@pytest.mark.parametrize(("cells", "method", "verdict"), CHOICES, ids=str)
def test_method_and_verdict(cells, method, verdict, flat):
    ours = flat(channel(**cells)).only
    assert (ours["method"], ours["verdict"]) == (method, verdict)


@pytest.mark.parametrize(
    ("mw", "f", "value", "verdict"),
    [
        (9.5, 2480, 2.99212, "EVALUATE"),  # 10/5 × √2.48 = 3.1
        (9.49, 2480, 2.98897, "PASS"),  # 9/5 × √2.48 = 2.8
        (10.4, 2300, 3.15448, "PASS"),  # 10/5 × √2.3 = 3.03, so 3.0
        (10, 2325.625, 3.05, "EVALUATE"),  # exactly 3.05, and halves go up
    ],
)
def test_the_kdb_rounds_the_verdict_but_not_the_value(mw, f, value, verdict, flat):
    result = flat(channel(rules="FCC-D01", d=0.5, dbm=f"{mw} mW", f=f))
    assert (result.only["value"], result.only["verdict"]) == (pytest.approx(value, rel=1e-5), verdict)
    assert bool(result.found("rounding-decides")) == ((value <= 3) != (verdict == "PASS"))


@pytest.mark.parametrize(
    ("cells", "term"),
    [
        ({"d": 10, "dbm": 0, "method": "fcc-1mw"}, 1 / 818.68),  # option B; C gives 0.61/192
        ({"d": 0.5, "dbm": 0, "f": 13.56}, None),
        ({"part": "Implant", "d": 1, "dbm": -3}, None),
        ({"rules": "FCC-D01", "d": 0.5, "dbm": "5 mW", "f": 1000}, 1 / 7.5 / 1.6),
        ({"rules": "FCC-D01", "d": 0.5, "dbm": "5 mW", "f": 1000, "part": "Extremity"}, 1 / 18.75 / 4),
        ({"rules": "FCC-D01", "d": 6}, 0.25),
        ({"rules": "FCC-D01", "d": 1, "f": 10}, 0.25 * 100 / 474.34),
        ({"rules": "ISED"}, 0.198944 / 5.42365),
        ({"rules": "ISED", "f": 5}, 0.1),
        ({"rules": "ISED", "d": 1, "dbm": "0.5 mW", "f": 8000}, 0.05),
        ({"rules": "ISED", "d": 1, "dbm": "0.5 mW", "part": "Implant"}, 0.5),
        ({"rules": "EU"}, 75 / 61**2),
    ],
    ids=str,
)
def test_term_in_a_sum(cells, term, flat):
    assert flat(channel(**cells)).only["sum_term"] == close(term, rel=1e-4)


def test_a_method_of_the_other_fcc_edition_is_an_error(flat):
    assert "FCC-D01" in flat(channel(method="fcc-d01", d=1)).error["message"]


def test_each_rule_set_takes_its_own_forced_method(flat):
    result = flat(channel(rules="FCC, ISED, EU", method="eu-density, ised-density"))
    assert [each["method"] for each in result.channels] == ["fcc-mpe", "ised-density", "eu-density"]
    assert flat(channel(method="fcc-mpe, fcc-1mw")).error["code"] == "conflict"
    assert "SAR 1 g" in flat(channel(method="measured-sar", d=1)).error["message"]


@pytest.mark.parametrize(
    ("sar10", "method", "verdict"), [(1.7, "measured-sar", "FAIL"), (1.6, "fcc-sar-based", "PASS")]
)
def test_a_10_g_sar_can_fail_a_1_g_limit_but_not_pass_it(sar10, method, verdict, flat):
    ours = flat(channel(d=0.5, dbm=0, sar10=sar10)).only
    assert (ours["method"], ours["verdict"]) == (method, verdict)


def test_a_density_without_a_limit_is_calculated(flat):
    # 100 W at 20 cm is 274 V/m, against 140.
    result = flat(channel(rules="EU", population="Occupational", dbm=50, density=0.1))
    assert (result.only["method"], result.only["verdict"], len(result.found("method-not-used"))) == (
        "eu-field",
        "FAIL",
        1,
    )
