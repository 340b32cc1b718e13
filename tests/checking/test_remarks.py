"""A remark is compared with the values for four things. It can give one warning, and never changes a result.

By hand: 35 dBm EIRP at 20 cm is 3162 mW / 5027 cm² = 0.629 of the FCC's limit, so 2.02 dB more fails.
"""

import random

import pytest
from openpyxl.comments import Comment

from tests import random_rows
from tests.support import channel, results, row, workbook

HUB = channel(product="Hub", radio="WLAN", f=2437, dbm=29, gain=6)
TWO_CHAINS = row(chains=2, mimo="Uncorrelated", basis="Total")
# For each remark: further cells, and the exposure ratio with it.
DISAGREEING = {
    "Also sold with a 9 dBi whip": ({}, "1.255"),  # + 3 dB
    "The gain is in dBd": ({}, "1.032"),  # + 2.15 dB
    "per chain, 4 in all": ({}, "10.07"),  # 4 times the power, and 4 times the gain
    "Power is per chain": (TWO_CHAINS, "1.258"),
    "Supports beamforming": (TWO_CHAINS, "1.258"),
    "4x4 DL MIMO, 2x2 UL MIMO": ({}, "2.516"),  # twice the power, and twice the gain
    "DBDC": ({}, "1.258"),
    "2.4 GHz and 5 GHz transmit simultaneously": ({}, "1.258"),
    "wearable": ({}, ""),
    "Body-worn": ({}, ""),
}
NOT_READ = [
    *("RF power 33 dBm", "Rated 50 W + 20%", "38 dBm EIRP", "Used 5 mm from the body", "Also sold in Canada"),
    *("HPUE, power class 1", "Measured at 5 W load; supports 15 W", "Smart glasses", "Portable speaker", "Implant"),
    *("Calibrated 2026 A/m", "SAR 1.9 W/kg on the back", "Duty cycle 100 %", "Transmits at the same time as Zigbee"),
]
AGREEING = [
    *("Dipole, 6 dBi", "Also sold with a 7 dBi whip", "Replaces the 9 dBi antenna", "The grant allows 12 dBi"),
    *("No beamforming", "Not wearable", "Hub for wearable sensors", "Panel 14 dBi (info)", "3.85 dBd"),
    *("4x4 DL MIMO, 1 TX", "4x4 MIMO downlink"),
]


def two_bands(**cells):
    return [HUB | cells, HUB | row(f=5785) | {key: value for key, value in cells.items() if key != "Notes"}]


def warnings(result):
    return [(each["code"], each["sheet"], each["cell"]) for each in result.of("warning")]


@pytest.mark.parametrize("text", DISAGREEING)
def test_a_remark_with_which_the_product_would_not_pass_is_one_warning(text, sheets):
    cells, ratio = DISAGREEING[text]
    result = sheets(Channels=two_bands(Notes=text, **cells))
    assert (result.verdicts, warnings(result)) == ({"Hub": "PASS"}, [("remark-disagrees", "Channels", "G2")])
    message = result.of("warning")[0]["message"]
    assert f'"{text}"' in message and f"exposure ratio {ratio}" in message


@pytest.mark.parametrize("text", [*NOT_READ, *AGREEING])
def test_any_other_remark_gives_no_finding(text, sheets):
    assert sheets(Channels=two_bands(Notes=text)).findings == []


@pytest.mark.parametrize(("dbm", "verdict"), [(20, "PASS"), (32, "FAIL")])
def test_a_remark_that_takes_no_pass_away_gives_no_finding(dbm, verdict, sheets):
    result = sheets(Channels=[HUB | row(radio="R", dbm=dbm, notes="Also sold with a 9 dBi whip")])
    assert (result.verdicts, result.findings) == ({"Hub": verdict}, [])


@pytest.mark.parametrize("heading", ["Product", "Description", "Notes", "Data source", "Model", "Bemerkung"])
def test_each_column_of_remarks_is_compared(heading, sheets):
    product = row(product="Hub", rules="FCC") | {heading: "It is also sold with a whip of 9 dBi."}
    result = sheets(Products=[product], Channels=[HUB | row(product=None)])
    assert list(result.verdicts.values()) == ["PASS"]
    assert warnings(result) == [("remark-disagrees", "Products", "A2" if heading == "Product" else "C2")]


@pytest.mark.parametrize(
    ("cell", "text", "warns"),
    [("A1", "Panel 14 dBi", True), ("B2", "4x4", True), ("H9", "body-worn", True), ("D2", "14", True),
     ("D1", "All in dBd", True), ("E2", "Lab retest gave 33 dBm", False), ("C2", "Changed to 10", False)],
)  # fmt: skip
def test_a_comment_is_a_remark(cell, text, warns, tmp_path):
    book = workbook(Channels=[channel(dbm=29, gain=6)])
    book["Channels"][cell].comment = Comment(text, "Engineer")
    book.save(tmp_path / "a.xlsx")
    result = results(tmp_path / "a.xlsx")
    assert (result.verdicts, warnings(result)) == ({"a": "PASS"}, [("remark-disagrees", "Channels", cell)] * warns)


def test_a_remark_is_about_its_own_row(sheets):
    weak = HUB | row(radio="BLE", dbm=0, notes="Also sold with a 9 dBi whip")
    assert sheets(Channels=[HUB, weak]).of("warning") == []


def test_products_that_share_a_cell_share_its_warning(sheets):
    result = sheets(
        Products=[row(product=name) for name in "ABCX"],
        Radios=[row(product="*", radio="WLAN", gain=6, notes="Also sold with a 9 dBi whip")],
        Channels=[
            HUB | row(product=name, gain=None, dbm=dbm) for name, dbm in zip("ABCX", (29, 30, 10, 31.5), strict=True)
        ],
    )
    assert result.verdicts == {"A": "PASS", "B": "PASS", "C": "PASS", "X": "FAIL"}
    (warning,) = result.found("remark-disagrees")
    assert (warning["sheet"], warning["cell"], "2 products" in warning["message"]) == ("Radios", "D2", True)


def test_no_remark_changes_a_verdict_or_a_figure(flat):
    rng, rows, texts = random.Random(28), random_rows.products(seed=28, count=80), [*DISAGREEING, *NOT_READ, *AGREEING]
    plain = flat(*(each | {"Notes": None} for each in rows))
    remarked = flat(*(each | {"Notes": "; ".join(rng.sample(texts, 2))} for each in rows))
    assert remarked.found("remark-disagrees") and {"PASS", "FAIL", "EVALUATE"} <= set(plain.verdicts.values())
    for table in ("products", "channels", "combinations", "antenna_limits"):
        ours, theirs = (
            [each | {"notes": None, "warnings": None} for each in getattr(own, table)] for own in (plain, remarked)
        )
        assert ours == theirs
    assert [each for each in remarked.findings if each["code"] != "remark-disagrees"] == plain.findings
