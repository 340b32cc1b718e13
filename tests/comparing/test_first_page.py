"""What a reviewer reads on the first page of the change report."""

import pytest

from tests.comparing.support import compared
from tests.comparing.test_declarations import SAR, report, values
from tests.support import channel, row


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
    assert (page["Power rose"], "Antenna gain rose" in page) == ("R: by up to 2.00 dB on a chain.", False)
    assert values(report(tmp_path)["Changes"], "Difference (dB)") == [("-5 to 2",)]


def test_a_lost_exemption(tmp_path):
    """RSS-102 exempts 2.71 W (34.3 dBm) at 2450 MHz."""
    exempt, evaluated, other = (
        [channel(rules="ISED", d=40, dbm=dbm, mode=mode)] for dbm, mode in ((34, "A"), (35, "A"), (35, "B"))
    )
    for new in (evaluated, exempt + other):
        assert "EIRP exemption (ISED)" in first_page(tmp_path, exempt, new)["Exemption lost"]
    assert "Exemption lost" not in first_page(tmp_path, evaluated, exempt)


def test_a_higher_sar_differs_in_db(tmp_path):
    """10 log(1.2 / 0.6) = 3.01 dB."""
    compared(tmp_path, [channel(**SAR | {"sar": 0.6})], [channel(**SAR)])
    assert values(report(tmp_path)["Changes"], "Difference (dB)") == [(3.01,)]


def test_a_new_model_is_no_changed_verdict_and_a_module_is_named(tmp_path):
    def line(models, dbm):
        products = [row(product=name, d=20) | {"Modules": "WM-1"} for name in models]
        return {"Products": products, "Channels": [row(radio="R", f=2450, dbm=dbm, gain=0) | {"Module": "WM-1"}]}

    page = first_page(tmp_path, line("AB", 20), line("ABC", 21))
    assert (page["Verdicts"].strip(), page["Power rose"]) == (
        "No verdict changed.",
        "R (module WM-1) in A and B: by up to 1.00 dB.",
    )
    assert ("A, B", "R (module WM-1)") in values(report(tmp_path)["Changes"], "Product", "Radio")
