"""Gain max. The figures are those of a 25 dBm module's public guide, and hand calculations at 20 cm."""

import random

import docx
import openpyxl
import pytest

import rfbatch
from tests.support import CASES, channel, convert, invoke, row, table_of, write_csv

GAIN = "Antenna gain (dBi)"


def band(number, **cells):
    return channel(**{"radio": "LTE", "mode": f"Band {number}", "f": None, "dbm": 25, "gain": "max"} | cells)


def gains(result):
    return [each["max_gain_dbi"] for each in result.antenna_limits]


def test_a_module(flat):
    result = flat(*map(band, (2, 4, 5, 12, 30)))
    assert gains(result) == [c["gain_dbi"] for c in result.channels] == [8.01, 5.0, 9.41, 8.69, -1.03]
    assert dict(list(result.antenna_limits[0].items())[5:10]) == {
        "low_mhz": 1850, "high_mhz": 1910, "alone_dbi": pytest.approx(12.0127, abs=1e-4), "together_dbi": None,
        "service_dbi": pytest.approx(8.0103, abs=1e-4),
    }  # fmt: skip
    assert (result.verdicts, result.of("warning")) == ({"device": "PASS"}, [])


def test_the_guides_gains(flat):
    rows = CASES["5g-module-max-gain-fcc"]["rows"]
    printed = [float(each["printed"]["max_gain_dbi"]) for each in rows]
    assert gains(flat(*(each["input"] | {GAIN: "max"} for each in rows))) == pytest.approx(printed, abs=0.0101)


def test_beside_other_radios(flat):
    assert gains(flat(band(12), channel(radio="Wi-Fi", dbm=27))) == [8.24]
    # Half each: 3.01 dB under 8.69 and 17.01 dBi.
    assert gains(flat(band(12), channel(radio="Wi-Fi", gain="max"))) == [5.68, 14.0]
    # Band 4 can use only 0.199 of its half, which leaves 0.801.
    assert gains(flat(band(4), channel(radio="Wi-Fi", gain="max"))) == [5.0, 16.04]


def test_each_rule_set_has_its_own_gain_at_the_worst_use(sheets):
    products = [row(product="M", use=use, d=d, rules="FCC, ISED") for use, d in (("Far", 100), ("Near", 20))]
    result = sheets(Products=products, Channels=[band(2, d=None)])
    # ISED: 0.02619 × 1850^0.6834 = 4.476 W/m², or 33.52 dBm.
    assert [(e["rules"], e["max_gain_dbi"], e["service_dbi"] is None) for e in result.antenna_limits] == [
        ("FCC", 8.01, False),
        ("ISED", 8.52, True),
    ]
    assert [c["gain_dbi"] for c in result.channels] == [8.01, 8.01, 8.52, 8.52]


@pytest.mark.parametrize(
    "rows", [[band(2, d=0.5)], [band(2), channel(radio="Wi-Fi", dbm=38)]], ids=["alone", "together"]
)
def test_where_no_gain_would_pass(rows, flat):
    result = flat(*rows)
    assert (gains(result), result.verdicts["device"] in ("EVALUATE", "FAIL")) == ([None], True)


@pytest.mark.parametrize("cells", [{"eirp": 20}, {"sar": 1, "d": 1}], ids=str)
def test_where_the_gain_cannot_be_found(cells, flat):
    assert flat(channel(gain="max", **cells)).error["code"] == "conflict"


def test_where_no_limit_depends_on_the_gain(flat):
    result = flat(channel(gain="max", rules="FCC, EU", d=0.5, dbm=0))  # 1 mW, against the EU's 20 mW
    assert (gains(result), [each["verdict"] for each in result.products]) == ([None, 13.01], ["PASS", "PASS"])


@pytest.mark.parametrize("mode", ["LTE B4/B66", "B4/66", "WCDMA 1700", "LTE CA_66C"])
def test_any_cellular_label_has_its_service_limit(mode, flat):
    assert gains(flat(channel(mode=mode, f="1710-1780", dbm=24, gain="max"))) == [6.0]


def test_all_the_gains_at_once_pass_and_none_can_rise(flat):
    rng, rows = random.Random(1), []
    for number in range(80):
        use = {
            "product": f"P{number}",
            "rules": rng.choice(["FCC", "FCC-D01", "ISED", "EU"]),
            "d": rng.choice([20, 35]),
        }
        use |= {
            "population": rng.choice([None, "Occupational"]),
            "loss": rng.choice([0, 1]),
            "duty": rng.choice([50, 100]),
        }
        rows += [band(n, dbm=rng.randint(20, 26), **use) for n in rng.sample([2, 4, 5, 12, 13, 26, 41, 48, 71], 3)]
        rows += [channel(radio="B", gain=rng.choice([2, "max"]), **use), channel(radio="C", **use)][: rng.randint(0, 2)]
    limits = {(e["product"], e["radio"], e["mode"]): e["max_gain_dbi"] for e in flat(*rows).antenna_limits}

    def entered(raised=None):
        for each in (each for each in rows if not raised or each["Product"] == raised[0]):
            key = (each["Product"], each["Radio"], each.get("Mode"))
            gain = round(limits[key] + 0.02 * (key == raised), 2) if key in limits else each[GAIN]
            yield each | {GAIN: gain, "Product": str(raised or each["Product"])}

    at_once = flat(*entered())
    assert (set(at_once.verdicts.values()), at_once.found("over-service-limit")) == ({"PASS"}, [])
    raised = flat(*(each for key in limits for each in entered(key)))
    over = {finding["product"] for finding in raised.found("over-service-limit")}
    assert len(raised.verdicts) == len(limits) > 240
    assert [name for name, verdict in raised.verdicts.items() if verdict == "PASS" and name not in over] == []


@pytest.mark.parametrize(
    ("over", "within"),
    [
        (band(2, gain=8.02), band(2, gain=8.01)), (band(2, gain=9, duty=10), band(2, gain=9, loss=1)),
        (band(12, gain=12, d=10), band(12, gain=12)), (band(2, gain=9), band(2, gain=9, f=1880, type="Fixed")),
        (band(2, gain=9), band(2, gain=9, rules="ISED")), (band(2, gain=9), channel(f=1880, dbm=34)),
        (band(26, gain=16), band(26, gain=16, f=819)), (band(71, gain=12), band(85, gain=12)),
    ],
)  # fmt: skip
def test_the_service_limit(over, within, flat):
    assert (len(flat(over).found("over-service-limit")), flat(within).found("over-service-limit")) == (1, [])


def test_a_fixed_device_is_told_why_it_has_no_service_limit(tmp_path):
    invoke("run", write_csv(tmp_path / "a.csv", [band(2, type="Fixed")]), "-o", tmp_path)
    [limit] = table_of(openpyxl.load_workbook(tmp_path / "a.results.xlsx", data_only=True)["Antenna limits"], "Product")
    assert limit["Service limit"].value == "not applied to a fixed device"


def test_the_table_reaches_every_output(tmp_path):
    path = write_csv(tmp_path / "a.csv", [band(2, rules="FCC, EU"), band(26, f=819)])
    status, printed = invoke("run", path, "-o", tmp_path)
    assert (status, "8.01" in printed) == (0, True)
    sheet = openpyxl.load_workbook(tmp_path / "a.results.xlsx", data_only=True)["Antenna limits"]
    assert [(r["Limited by"].value, r["Service limit"].value) for r in table_of(sheet, "Product")] == [
        ("service rule", "2 W EIRP, 47 CFR 24.232(c)"), ("exposure", "none is known"),
        *[("exposure", "not applied")] * 2,
    ]  # fmt: skip
    assert rfbatch.evaluate(path).antenna_limits["max_gain_dbi"][0] == 8.01


def test_a_gain_without_a_limit_passes_in_the_workbook_and_exhibit_too(tmp_path):
    path = write_csv(tmp_path / "a.csv", [channel(gain="max", d=0.5, dbm=0)])
    assert invoke("run", path, "-o", tmp_path, "--exhibit")[0] == 0
    openpyxl.load_workbook(tmp_path / "a.results.xlsx").save(tmp_path / "stripped.xlsx")
    (fresh,) = convert([tmp_path / "stripped.xlsx"], "xlsx", tmp_path / "fresh")
    assert table_of(openpyxl.load_workbook(fresh, data_only=True)["Summary"], "Product")[0]["Verdict"].value == "PASS"
    paragraphs = docx.Document(next(tmp_path.rglob("*.docx"))).paragraphs
    assert not any("nan" in paragraph.text.split() for paragraph in paragraphs)
