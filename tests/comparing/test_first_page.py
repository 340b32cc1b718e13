"""What a reviewer reads on the first page of the change report."""

import pytest

from tests.comparing.support import compared
from tests.comparing.test_declarations import SAR, report, values
from tests.support import channel, invoke, row


def first_page(folder, old, new):
    compared(folder, old, new)
    return {label: text for label, text, *_ in report(folder).active.values}


def test_it_names_the_filing_and_a_failure(tmp_path):
    """10 W ÷ (4π × 20² cm²) = 1.989 mW/cm², against 1."""
    old, new = (
        [channel(dbm=dbm) | {"Applicant": "Acme", "FCC ID": name}] for dbm, name in ((30, "2AAAA-1"), (40, "2AAAA-2"))
    )
    page = first_page(tmp_path, old, new)
    assert (page["Applicant"], page["FCC ID"], "IC" in page) == ("Acme", "2AAAA-2 (old: 2AAAA-1)", False)
    assert "1.1310" in page["Rules, FCC"] and "Approved by" in page
    assert page["Result"] == "The new revision does NOT pass under FCC (FAIL)."
    assert page["Highest ratio, FCC"] == "Standalone: 0.1989 → 1.989 (+10.00 dB)."
    assert "passes" in first_page(tmp_path, new, old)["Result"]


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        ([{"dbm": 19}], "power"),
        ([{"gain": 3}], "gain"),
        ([{"antenna": "Flex"}], "antenna"),
        ([{}, {"antenna": "Flex"}], "antenna"),
        ([{"d": 0.5}], "distance"),
        ([{"dbm": 21, "sar": 1.3}], None),
        ([{}], None),
    ],
)
def test_a_sar_that_was_carried_over(tmp_path, new, cause):
    old = SAR | {"antenna": "Chip", "gain": 0}
    page = first_page(tmp_path, [channel(**old)], [channel(**old | cells) for cells in new])
    assert page.get("SAR carried over") == (cause and f"R: SAR 1 g is still 1.2 W/kg, although the {cause} changed.")
    assert ("still valid" in page["Result"]) == bool(cause)


def test_a_chain_that_rose_while_the_total_fell(tmp_path):
    page = first_page(tmp_path, [channel(dbm="15; 15")], [channel(dbm="17; 10")])
    assert (page["Tune-up power per chain"], "Tune-up power" in page) == ("R: 15 dBm → 17; 10 dBm (-5 to 2 dB).", False)
    assert values(report(tmp_path)["Changes"], "Difference (dB)") == [("-5 to 2",)]


def test_a_lost_exemption(tmp_path):
    """RSS-102 exempts 2.71 W (34.3 dBm) at 2450 MHz."""
    exempt, evaluated, other = (
        [channel(rules="ISED", d=40, dbm=dbm, mode=mode)] for dbm, mode in ((34, "A"), (35, "A"), (35, "B"))
    )
    for new in (evaluated, exempt + other):
        assert "EIRP exemption (ISED)" in first_page(tmp_path, exempt, new)["Exemption lost"]
    assert "Exemption lost" not in first_page(tmp_path, evaluated, exempt)


def test_every_edit_that_can_increase_exposure_has_its_values(tmp_path):
    """10 log(20 / 10) = 3.01 dB."""
    old = [channel(dbm=20, gain=3, d=30) | {"Duty cycle (%)": 10}]
    new = [channel(dbm=19, gain=5, d=25) | {"Duty cycle (%)": 20}]
    new += [channel(radio="Zigbee", f=f, dbm=dbm, gain=2, d=25) for f, dbm in ((2405, 17), (2480, 19))]
    page = first_page(tmp_path, old, new)
    assert page["Duty cycle"] == "R: 10 % → 20 % (+3.01 dB)."
    assert page["Antenna gain"] == "R: 3 dBi → 5 dBi (+2 dB)."
    assert page["Separation distance"] == "R: 30 cm → 25 cm."
    assert (page["New radio"], page["Power of what is new"]) == (
        "FCC: Zigbee.",
        "Zigbee: up to 19.00 dBm, with up to 2.00 dBi.",
    )
    assert "Tune-up power" not in page
    printed = invoke("compare", tmp_path / "rev-a.csv", tmp_path / "rev-b.csv", "-o", tmp_path / "out")[1]
    assert "10 % 20 % +3.01 dB" in " ".join(printed.split())


def test_a_new_radio_without_a_gain(tmp_path):
    old, added = ([channel(radio=name, rules="FCC-D01", d=0.5, dbm=1, gain=None)] for name in "AB")
    assert first_page(tmp_path, old, old + added)["Power of what is new"] == "B: up to 1.00 dBm."


def test_another_rule_set_brings_no_new_power(tmp_path):
    assert "Power of what is new" not in first_page(tmp_path, [channel()], [channel(rules="ISED")])


def test_a_ratio_says_that_its_method_changed(tmp_path):
    """RSS-102 exempts 2.71 W (34.3 dBm) at 2450 MHz."""
    low, exempt, evaluated = ([channel(rules="ISED", d=40, dbm=dbm)] for dbm in (33, 34, 35))
    assert "The method changed for R" in first_page(tmp_path, exempt, evaluated)["Highest ratio, ISED"]
    assert "method" not in first_page(tmp_path, low, exempt)["Highest ratio, ISED"]


def test_a_minimum_distance_is_rounded_up(tmp_path):
    """√(10 W ÷ 4π ÷ 1 mW/cm²) = 28.209 cm, and 31.651 cm with 1 dB more."""
    compared(tmp_path, [channel(dbm=40, d=50)], [channel(dbm=41, d=50)])
    assert ("Minimum separation distance", 28.21, 31.66) in values(report(tmp_path)["Results"], "What", "Old", "New")


def test_a_higher_sar_differs_in_db(tmp_path):
    """10 log(1.2 / 0.6) = 3.01 dB."""
    compared(tmp_path, [channel(**SAR | {"sar": 0.6})], [channel(**SAR)])
    assert values(report(tmp_path)["Changes"], "Difference (dB)") == [(3.01,)]


def test_a_new_model_is_no_changed_verdict_and_a_module_is_named(tmp_path):
    def line(models, dbm):
        products = [row(product=name, d=20) | {"Modules": "WM-1"} for name in models]
        return {"Products": products, "Channels": [row(radio="R", f=2450, dbm=dbm, gain=0) | {"Module": "WM-1"}]}

    page = first_page(tmp_path, line("AB", 20), line("ABC", 21))
    assert (page["Verdicts"].strip(), page["Tune-up power"]) == (
        "No verdict changed.",
        "In A and B: R (module WM-1): 20 dBm → 21 dBm (+1 dB).",
    )
    assert ("A, B", "R (module WM-1)") in values(report(tmp_path)["Changes"], "Product", "Radio")
