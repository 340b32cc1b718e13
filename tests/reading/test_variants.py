"""Uses, regional rows and frequencies from names."""

import random

import pytest

from tests import random_rows
from tests.support import channel, results, row, together, write_csv

WATCH = [
    row(product="Watch", use="Wrist", rules="FCC-D01, EU", type="Portable", d=0.5, part="Wrist"),
    row(product=None, use="At the mouth", type="Portable", d=1),
]
BLE = row(radio="BLE", f=2450, dbm=14, gain=0)


def test_a_product_takes_the_worst_of_its_uses(sheets):
    result = sheets(Products=WATCH, Channels=[BLE])
    # 25.12 mW: 7.86 of 7.5 at 5 mm and 3.93 of 3 at 10 mm; against 40 and 20 mW in the EU.
    assert [(c["rules"], c["use"], round(c["ratio"], 3)) for c in result.channels] == [
        ("FCC-D01", "Wrist", 1.048), ("FCC-D01", "At the mouth", 1.311),
        ("EU", "Wrist", 0.628), ("EU", "At the mouth", 1.256),
    ]  # fmt: skip
    assert [(p["rules"], p["verdict"], round(p["worst_ratio"], 3)) for p in result.products] == [
        ("FCC-D01", "EVALUATE", 1.311),
        ("EU", "EVALUATE", 1.256),
    ]


def test_two_uses_give_what_two_products_would(sheets):
    rng, rows = random.Random(1), random_rows.products(seed=21, count=120)
    settings = ("Rules", "Device type", "Population", "Body part", "Antenna spacing (cm)", "Distance (cm)")
    channels = [{k: v for k, v in each.items() if k not in (*settings, "Method")} for each in rows]
    uses = [
        row(
            product=name,
            use=use,
            d=rng.choice([0.5, 2, 20, 100]),
            **random_rows.product_settings(rng) | {"rules": "FCC, EU"},
        )
        for name in dict.fromkeys(each["Product"] for each in rows)
        for use in "ab"
    ]
    both = sheets(Products=uses, Channels=channels)
    apart = sheets(
        Products=[each | row(product=f"{each['Product']}{each['Use']}", use=None) for each in uses],
        Channels=[each | row(product=f"{each['Product']}a; {each['Product']}b") for each in channels],
    )

    def figures(records):
        keys = ("rules", "row", "method", "ratio", "sum_term", "max_power_dbm", "sum", "terms")
        return sorted(str([r["product"] + (r["use"] or ""), *map(r.get, keys)]) for r in records)

    assert figures(both.channels) == figures(apart.channels)
    assert figures(both.combinations) == figures(apart.combinations)
    for ours in both.products:
        own = [p for p in apart.products if (p["product"][:-1], p["rules"]) == (ours["product"], ours["rules"])]
        assert (ours["verdict"] == "PASS") == all(p["verdict"] == "PASS" for p in own)
        assert ours["worst_ratio"] == max((p["worst_ratio"] for p in own if p["worst_ratio"]), default=None)


def test_rows_for_one_use(sheets):
    channels = [BLE, row(radio="NFC", f=13.56, dbm=0, gain=0, use="wrist")]
    result = sheets(Products=WATCH, Channels=channels, Simultaneous=[together("BLE", "NFC")])
    assert {(c["use"], c["radio"]) for c in result.channels} == {
        ("Wrist", "BLE"),
        ("Wrist", "NFC"),
        ("At the mouth", "BLE"),
    }
    assert {c["use"] for c in result.combinations} == {"Wrist"}
    assert '"NFC" in the use "At the mouth"' in result.found("radio-absent")[0]["message"]


def test_a_row_is_not_lost_to_an_unknown_use(sheets):
    error = sheets(Products=WATCH, Channels=[BLE, BLE | row(use="Wirst", dbm=30)]).error
    assert (error["code"], error["cell"], 'Did you mean "Wrist"' in error["message"]) == ("unknown-name", "E3", True)
    assert sheets(Products=WATCH, Channels=[BLE | row(use="Wrist")]).error["code"] == "no-channel"


@pytest.mark.parametrize(("public", "radio"), [({"reflection": 2.56}, {}), ({}, {"d": 300, "gain": 20})], ids=str)
def test_a_use_loses_nothing_to_another(public, radio, sheets):
    # At 100 cm, 55 dBm is 0.503 of the workers' limit.
    uses = [row(product="Cell", use="Public", d=300, **public), row(use="Worker", d=100, population="Occupational")]
    result = sheets(
        Products=uses, Radios=[row(**{"radio": "R", "gain": 15} | radio)], Channels=[row(radio="R", f=3600, dbm=40)]
    )
    assert (result.error["code"], result.verdicts) == ("open-question", {"Cell": "ERROR"})


def test_uses_in_a_flat_table(flat):
    rows = [channel(dbm=40, use="Public", d=30), channel(dbm=40, use="Workers", population="Occupational")]
    assert [(c["use"], c["limit"], c["verdict"]) for c in flat(*rows).channels] == [
        ("Public", 1, "PASS"),
        ("Workers", 5, "PASS"),
    ]
    purposes = [channel(radio="A", dbm=35, use="Data"), channel(radio="B", dbm=35, use="Backhaul")]
    assert flat(*purposes).verdicts == {"device": "ERROR"}


GATEWAY = {
    "Products": [row(product="G", rules="EU, FCC-D01, ISED", type="Mobile")],
    "Radios": [
        row(radio="LTE", antenna="US", gain=3, only="FCC, IC"), row(radio="LTE", antenna="EU", gain=1, only="CE"),
        row(radio="LoRa", gain=0),
    ],
    "Channels": [
        row(radio="LTE", mode="B12", dbm=23, only="FCC; ISED"), row(radio="LTE", mode="B20", dbm=23, only="EU"),
        row(radio="LoRa", f=915, dbm=20, only="FCC"),
    ],
    "Simultaneous": [together("LTE", "LoRa")],
}  # fmt: skip


def test_regional_rows(sheets):
    result = sheets(**GATEWAY)
    assert [(c["rules"], c["mode"] or c["radio"], c["gain_dbi"]) for c in result.channels] == [
        ("EU", "B20", 1), ("FCC-D01", "B12", 3), ("FCC-D01", "LoRa", 0), ("ISED", "B12", 3),
    ]  # fmt: skip
    assert [c["rules"] for c in result.combinations] == ["FCC-D01"]
    assert (len(result.found("radio-absent")), result.of("warning"), result.verdicts) == (2, [], {"G": "PASS"})


def test_regional_rows_that_leave_a_gap(sheets, tmp_path):
    assert "under EU" in sheets(**GATEWAY | {"Radios": GATEWAY["Radios"][::2]}).error["message"]
    only_fcc = write_csv(tmp_path / "a.csv", [channel(only="FCC")])
    assert results(only_fcc, rules=("EU",)).verdicts == {"a": "ERROR"}
    assert sheets(Channels=[channel(), channel(only="ISED", dbm=50)]).found("data-ignored")
    never_in_the_eu = sheets(
        Channels=[channel(radio=name, dbm=35, rules="FCC, EU") for name in "AB"],
        Simultaneous=[together("None") | row(only="EU")],
    )
    assert [p["verdict"] for p in never_in_the_eu.products] == ["FAIL", "PASS"]


@pytest.mark.parametrize(
    ("cells", "mhz"),
    [
        ({"mode": "LTE B12"}, 699), ({"mode": "n77"}, 3300), ({"mode": "WCDMA Band 5"}, 824), ({"mode": "GSM850"}, 824),
        ({"mode": "PCS 1900"}, 1850), ({"radio": "WWAN", "mode": "WCDMA IV"}, 1710),
        ({"radio": "LTE", "mode": "Band 71"}, 663),
        ({"radio": "Wi-Fi", "channel": 6}, 2437), ({"mode": "802.11b", "channel": 1}, 2412),
        ({"mode": "802.11ac", "channel": 149}, 5745), ({"radio": "Wi-Fi 6 GHz", "channel": 149}, 6695),
        ({"radio": "Zigbee", "channel": 26}, 2480), ({"radio": "BLE", "channel": 39}, 2480),
        ({"radio": "Wi-Fi", "channel": 1}, None), ({"radio": "BLE", "channel": 19}, None), ({"mode": "Band 2"}, None),
        ({"mode": "WCDMA II/V"}, None), ({"mode": "LTE Band 2 and 12"}, None), ({"mode": "LTE B66/NR71"}, None),
        ({"mode": "GSM 1900 and 850"}, None), ({"radio": "Zigbee 868", "channel": 20}, None),
        ({"mode": "LTE B13, 10 MHz"}, 777), ({"mode": "GPRS 850, 4TX slots"}, 824),
        ({"mode": "LTE B2/B4"}, None), ({"mode": "GSM 850/1900"}, None),
    ],
    ids=str,
)  # fmt: skip
def test_a_frequency_from_a_name(cells, mhz, flat):
    result = flat(channel(f=None, **cells))
    if mhz:
        assert (result.only["frequency_mhz"], len(result.found("frequency-from-name"))) == (mhz, 1)
    else:
        assert (result.error["code"], result.error["cell"]) == ("missing-value", "B2")


def test_named_bands_need_no_frequency_column(flat):
    assert flat(row(radio="LTE", mode="B13", dbm=23, gain=0, d=20)).only["frequency_mhz"] == 777
