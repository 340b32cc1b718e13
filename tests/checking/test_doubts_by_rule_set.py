"""What a doubt says of a product that does not pass under one rule set in any case.

NFC has no contribution to the FCC's total at 1 cm, so that total is EVALUATE with any gain. With -20 dBi, its conducted
power is 20 dB over its EIRP. The FCC exempts 1 mW, the EU 20 mW, and RSS-102 Issue 6 over 100 mW.
"""

from rfbatch.assessment.transmitters import transmitters_of
from rfbatch.running.work import assess_file
from tests.support import row, write_xlsx


def reader(eirp_dbm, rules="FCC, ISED, EU"):
    return {
        "Products": [row(product="Reader", rules=rules, type="Portable", d=1)],
        "Radios": [row(radio="BLE", gain=0), row(radio="NFC")],
        "Channels": [row(radio="BLE", f=2450, dbm=0), row(radio="NFC", f=13.56, eirp=eirp_dbm, tolerance=0)],
    }


def verdicts(records):
    return [each["verdict"] for each in records]


def test_a_pass_that_the_stricter_reading_takes_away_is_an_open_question(sheets):
    result = sheets(**reader(-5))  # 32 mW
    assert verdicts(result.products) == ["EVALUATE", "ERROR", "ERROR"]
    assert result.error["code"] == "open-question"


def test_a_product_that_needs_an_evaluation_in_any_case_is_not_said_to_fail(sheets):
    message = sheets(**reader(-50, "FCC")).error["message"]
    assert "the product needs an evaluation" in message


def test_transmitters_says_no_error_where_the_verdict_is_evaluate(tmp_path):
    lines = transmitters_of(assess_file(write_xlsx(tmp_path / "a.xlsx", **reader(-15, "FCC")), None))
    assert lines[0].remarks == ["FCC: EVALUATE."]
