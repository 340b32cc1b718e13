"""An empty Product below another radio's row may be meant for all products of its own radio.

At 2450 MHz and 20 cm the FCC's limit is 1 mW/cm², which is an EIRP of 37.01 dBm.
"""

import pytest

from tests.support import row

PRODUCTS = [row(product=name, rules="FCC", type="Mobile", d=20) for name in "AB"]
ZIGBEE = row(product="B", radio="Zigbee", gain=0)
RADIOS = [row(product="A", radio="Wi-Fi", gain=9), row(product="B", radio="Wi-Fi", gain=0), ZIGBEE]


def sends(product, radio, dbm, mode="x"):
    return row(product=product, radio=radio, mode=mode, f=2450, dbm=dbm)


def channels(dbm, shared="All"):
    return [sends(shared, "Wi-Fi", 20), sends("B", "Zigbee", 0), sends(None, "Wi-Fi", dbm, "y")]


def doubts(result):
    found = result.found("open-question") + result.found("other-reading")
    return [(each["product"], each["severity"], each["sheet"], each["cell"]) for each in found]


@pytest.mark.parametrize("shared", ["All", "*", "A; B"])
@pytest.mark.parametrize(("dbm", "severity"), [(10, None), (28, "warning"), (28.1, "error")])
def test_the_other_product_must_pass_with_the_row_and_its_own_antenna(sheets, shared, dbm, severity):
    result = sheets(Products=PRODUCTS, Radios=RADIOS, Channels=channels(dbm, shared))
    assert doubts(result) == [("A", severity, "Channels", "A4")] * bool(severity)
    assert result.verdicts == {"A": "ERROR" if severity == "error" else "PASS", "B": "PASS"}


def test_an_antenna_without_a_product_is_doubted_too(sheets):
    radios = [row(product="All", radio="Wi-Fi", antenna="X", gain=0), ZIGBEE, row(radio="Wi-Fi", antenna="Y", gain=15)]
    products = [PRODUCTS[0], PRODUCTS[1] | row(d=50)]
    result = sheets(Products=products, Radios=radios, Channels=[sends("All", "Wi-Fi", 23), sends("B", "Zigbee", 0)])
    assert doubts(result) == [("A", "error", "Radios", "A4")]


@pytest.mark.parametrize(
    "rows",
    [
        [sends("A", "Wi-Fi", 20), sends("B", "Zigbee", 0), sends(None, "Wi-Fi", 30)],
        [
            sends("All", "Wi-Fi", 20),
            sends("B", "Wi-Fi", 30, "y"),
            sends(None, "Zigbee", 0),
            sends(None, "Wi-Fi", 30, "z"),
        ],
        [sends("All", "Wi-Fi", 20), sends("B", "Zigbee", 0), sends("B", "Wi-Fi", 30, "y")],
    ],
)
def test_a_block_of_one_products_radios_is_no_doubt(sheets, rows):
    result = sheets(Products=PRODUCTS, Radios=RADIOS, Channels=rows)
    assert doubts(result) == []
    assert result.verdicts == {"A": "PASS", "B": "PASS"}


def test_a_maximum_allowed_gain_that_the_row_would_lower_does_not_pass(sheets):
    radios = [RADIOS[0] | row(gain="max"), *RADIOS[1:]]
    assert sheets(Products=PRODUCTS, Radios=radios, Channels=channels(25)).verdicts["A"] == "ERROR"


def test_an_acceptance_holds_only_for_the_power_of_the_row(sheets):
    key = sheets(Products=PRODUCTS, Radios=RADIOS, Channels=channels(30)).error["key"]
    accepted = [{"Product": "A", "Finding": key, "Reason": "Only B has this mode."}]
    for dbm, verdict in ((30, "PASS"), (31, "ERROR")):
        assert (
            sheets(Products=PRODUCTS, Radios=RADIOS, Channels=channels(dbm), Accepted=accepted).verdicts["A"] == verdict
        )
