"""A label agrees with the values of its row, or there is a doubt."""

import pytest

from rfbatch import schema
from rfbatch.checking.texts.scanner import ASIDES, label_statements
from tests.support import channel, row, together

# 26 dBm + 6 dBi at 20 cm is 1585 mW / 5027 cm² = 0.315 of the limit; with 5.1 dB more it fails.
PRODUCT = row(product="Hub", rules="FCC", type="Mobile", d=20)
RADIO = row(radio="Main", gain=6, chains=2, mimo="Uncorrelated", basis="Total")
CHANNEL = row(radio="Main", f=2437, dbm=26)
STRICTER = {
    "gain": "Panel 14 dBi",
    "power": "RF power 33 dBm",
    "watts": "RF power 2 W",
    "eirp": "38 dBm EIRP",
    "chains": "4x4 TxBF",
    "per chain": "TxBF, power per chain",
    "distance": "used 5 mm from the body",
    "body": "body-worn",
}


LABELS = [
    *((schema.CHANNELS, column) for column in (schema.RADIO, schema.MODE, schema.CHANNEL)),
    (schema.RADIOS, schema.ANTENNA),
    (schema.PRODUCTS, schema.USE),
]


def hub(**more):
    sheets = {"Products": PRODUCT, "Radios": RADIO, "Channels": CHANNEL}
    return {name: [cells | more.get(name, {})] for name, cells in sheets.items()}


@pytest.mark.parametrize(("table", "column"), LABELS, ids=lambda each: each.name)
def test_stricter_words_in_any_label_withhold_a_pass(table, column, sheets):
    def verdicts(text):
        is_shared = column in (schema.USE, schema.RADIO, schema.ANTENNA)
        tables = [each for each in schema.TABLES if column in each.columns] if is_shared else [table]
        result = sheets(**hub(**{each.name: {column.heading: text} for each in tables}))
        return {*result.verdicts.values(), *(f["code"] for f in result.findings if f["severity"] != "note")}

    assert verdicts("Dipole 6 dBi, up to 26 dBm, 2x2") == {"PASS"}
    assert {name: verdicts(text) for name, text in STRICTER.items()} == {
        n: {"ERROR", "open-question"} for n in STRICTER
    }


@pytest.mark.parametrize(
    "cells",
    [
        {"Radios": row(chains=1, mimo=None, gain=7, antenna="4x4")},
        {"Radios": row(chains=1, mimo=None, gain=7), "Channels": row(mode="HE80 MIMO")},
        {"Radios": row(gain=10), "Channels": row(mode="Power per chain")},
        {"Radios": row(duty=10, gain=14), "Channels": row(mode="Duty cycle 100 %")},
        {"Radios": row(loss=8, gain=14, antenna="Cable loss 0.5 dB")},
        {"Products": row(part="Wrist")},
        {"Radios": row(gain=10), "Channels": row(mode="11ax BF on")},
        {"Radios": row(gain=14), "Channels": row(mode="GPRS multislot class 12", duty=12.5, dbm=28)},
        {"Products": row(type="Portable", d=0.5, part="Extremity", use="Head"), "Radios": row(sar=3)},
        {"Products": row(type="Portable", d=0), "Radios": row(sar=1), "Channels": row(mode="SAR 1.9 W/kg")},
        {"Channels": row(f=0.36, dbm=-10, mode="H-field 2.4 A/m")},
        {"Channels": row(dbm=None, eirp=35, tolerance=0, mode="EIRP per chain, TxBF")},
    ],
    ids=str,
)
def test_labels_count_beside_filled_cells(cells, sheets):
    without = {
        name: {k: v for k, v in own.items() if k not in ("Antenna", "Mode", "Use") and v != "Wrist"}
        for name, own in cells.items()
    }
    assert sheets(**hub(**without)).verdicts == {"Hub": "PASS"}
    assert sheets(**hub(**cells)).verdicts == {"Hub": "ERROR"}


@pytest.mark.parametrize(
    "cells",
    [
        {"Products": {"Description": "Smart plug, 2300 W, 60 x 60 x 45 mm"}},
        {"Products": {"Description": "65 W USB-C charger with Wi-Fi 6 and Bluetooth 5.3"}},
        {"Products": row(notes="Keep 20 cm from the body. Powered by 12 V, 2 A, 24 W. FCC limit 36 dBm EIRP.")},
        {"Products": row(part="Body")},
        {"Products": {"Description": "Speaker with a 30 W amplifier for wearable sensors, 2x2 ft"}},
        {"Products": row(notes="The antenna is 8 mm from the battery. Mount 5 cm from the wall.")},
        {"Channels": row(notes="Reduced by 2 dB for band edge; PA P1dB 33 dBm; replaces the 9 dBi antenna")},
        {"Products": row(type="Portable", d=2.5, use="Body-worn"), "Channels": row(dbm=0)},
        {"Radios": row(antenna="Whip 50 mm, 50 W", notes="Cable 10 cm; return loss 10 dB; efficiency 70 %")},
        {"Radios": row(chains=2, mimo="Correlated", notes="Directional gain 9 dBi")},
        {"Radios": row(basis="Per chain", notes="29 dBm in total")},
        {"Radios": row(antenna="2.4G+5G dipole", notes="No beamforming. Does not transmit simultaneously.")},
        {"Radios": row(chains=None, mimo="Included", notes="4x4 TxBF")},
        {"Channels": row(mode="802.11ax HE20 MCS11", notes="Measured at 3 m; reduced from 33 dBm to 26 dBm")},
        {"Channels": row(channel="Low", notes="Tolerance of 1 dB is included")},
    ],
    ids=str,
)
def test_ordinary_words_raise_nothing(cells, sheets):
    result = sheets(**hub(**cells))
    assert (result.verdicts, result.of("warning")) == ({"Hub": "PASS"}, [])


def test_a_note_on_a_radio_is_true_of_its_highest_row(sheets):
    radios = [
        row(radio="Wi-Fi 2x2", gain=3, notes="Up to 23 dBm; shares its antenna with LTE at 25 dBm"),
        row(radio="LTE", gain=3),
    ]
    channels = [
        row(radio="Wi-Fi 2x2", mode="802.11b", f=2412, dbm=17, chains=1),
        row(radio="Wi-Fi 2x2", mode="HT20", f=2437, dbm=23, chains=2, basis="Total"),
        row(radio="LTE", f=1880, dbm=25),
    ]
    assert sheets(Products=[PRODUCT], Radios=radios, Channels=channels).of("warning") == []


# Each has 35 dBm EIRP at 20 cm: 0.629 of the limit, and 1.26 together.
@pytest.mark.parametrize(
    ("first", "second"),
    [
        (row(radio="WLAN", mode="Simultaneous with Zigbee"), row(radio="Zigbee")),
        (row(radio="WLAN", mode="DBDC"), row(radio="WLAN", f=5785)),
        (row(radio="WLAN", mode="2.4 GHz and 5 GHz simultaneously"), row(radio="WLAN", f=5785)),
        (row(radio="Modem", mode="LTE B2 (EN-DC anchor)", f=1880), row(radio="Modem", mode="NR n25", f=1882)),
    ],
    ids=str,
)
def test_words_may_say_that_radios_bands_or_legs_transmit_together(first, second, sheets):
    result = sheets(Channels=[channel(dbm=35) | first, channel(dbm=35) | second], Simultaneous=[together("None")])
    assert result.verdicts == {"device": "ERROR"}
    assert (result.error["code"], "1.258" in result.error["message"]) == ("open-question", True)


def test_legs_that_are_entered_as_two_radios_are_no_doubt(sheets):
    rows = [
        *(channel(radio="LTE (EN-DC anchor)", mode=f"LTE B{band}", f=f) for band, f in ((2, 1880), (12, 707))),
        *(channel(radio="NR (EN-DC)", mode=f"n{band}", f=f) for band, f in ((5, 836), (41, 2600))),
    ]
    assert sheets(Channels=rows).of("warning") == []


def test_chains_that_are_entered_as_summed_radios_are_no_doubt(sheets):
    rows, both = [channel(radio="Main"), channel(radio="Aux")], together("Main", "Aux", Combination="MIMO")
    assert sheets(Channels=rows, Simultaneous=[both]).of("warning") == []
    assert sheets(Channels=rows, Simultaneous=[both | {"Combination": "4x4 MIMO"}]).found("other-reading")


@pytest.mark.parametrize(("topics", "example"), [aside[1:] for aside in ASIDES])
def test_each_aside_hides_the_figure_of_its_example(topics, example):
    assert [each for each in label_statements(example) if each.topic in topics] == []


def test_a_doubt_that_changes_no_result_is_a_note(sheets):
    result = sheets(**hub(Radios=row(antenna="4x4")))  # uncorrelated chains with a total power have the same EIRP
    assert [(f["severity"], f["key"]) for f in result.found("other-reading")] == [("note", None)]


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"功率设置": 50}, "PASS"),
        ({"Max gain allowed (dBi)": 10.4}, "PASS"),
        ({"Measured (dBm)": 28.5, "Duty factor (dB)": 0.2}, "PASS"),
        ({"Measured (dBm)": 28.5, "Duty factor (dB)": 3}, "ERROR"),
        ({"Antenna": "Panel 14dB"}, "ERROR"),
    ],
    ids=str,
)
def test_a_label_is_read_as_a_laboratory_means_it(cells, verdict, flat):
    result = flat(channel(dbm=29, gain=6) | cells)  # by hand, 0.629 of the limit, so 2.02 dB more fails
    assert (set(result.verdicts.values()), result.of("warning")) == ({verdict}, [])


def test_a_rounded_numeric_gain_overrides_nothing(sheets):
    result = sheets(
        Radios=[row(radio="R", gain=5)], Channels=[channel(radio="R", gain=None) | {"Gain (numeric)": 3.16}]
    )
    assert result.of("warning") == []
