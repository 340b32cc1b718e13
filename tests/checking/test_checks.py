import pytest

from rfbatch.common.findings import CODES
from tests.support import CASES, EXAMPLE, channel, results, together

ISSUE_5 = {"rules": "ISED-5", "f": 2480, "d": 0.5}
FOUND = [
    ("measured-far-below-tune-up", {"measured": 17.9}, {"measured": 18}),
    ("channel-frequency-mismatch", {"radio": "WLAN", "channel": 6}, {"radio": "WLAN", "channel": "CH 06", "f": 2437}),
    (
        "channel-frequency-mismatch",
        {"mode": "802.11a", "channel": 36, "f": 5200},
        {"mode": "802.11ax", "channel": 1, "f": 5955},
    ),
    (
        "channel-frequency-mismatch",
        {"radio": "BLE", "channel": 40, "f": 2480},
        {"radio": "BLE", "channel": 37, "f": 2402},
    ),
    (
        "channel-frequency-mismatch",
        {"radio": "BT", "mode": "8-DPSK", "channel": 39, "f": 2480},
        {"radio": "BT", "channel": 39, "f": 2480},
    ),
    (
        "channel-frequency-mismatch",
        {"radio": "Zigbee", "channel": 25, "f": 2480},
        {"radio": "Zigbee", "channel": 26, "f": 2480},
    ),
    (
        "band-frequency-mismatch",
        {"radio": "LTE", "mode": "Band 4", "f": 824},
        {"radio": "LTE", "mode": "Band 4", "f": 2120},
    ),
    ("band-frequency-mismatch", {"mode": "NR n78", "f": 2450}, {"radio": "Wi-Fi", "mode": "U-NII Band 1", "f": 5180}),
    ("unusual-value", {"radio": "Wi-Fi", "f": 2.44, "d": 5000}, {"radio": "NFC", "f": 13.56}),
    ("unusual-value", {"radio": "BLE", "dbm": 31.6}, {"radio": "LTE", "dbm": 31.6}),
    ("unusual-value", {"radio": "BLE", "gain": 25, "dbm": 0}, {"radio": "Link", "gain": 25, "dbm": 0}),
    ("unusual-value", {"dbm": None, "measured": 1, "tolerance": 14}, {"dbm": None, "measured": 1, "tolerance": 3}),
    ("duty-cycle-applied", {"duty": 99}, {"duty": 100}),
    ("distance-raised", {"d": 0.49}, {"d": 0.5}),
    ("distance-raised", {"d": 0, "rules": "ISED"}, {"d": 0, "rules": "EU"}),
    ("near-field", {"f": 150}, {"f": 250}),
    ("near-field", {"rules": "ISED", "f": "48-470", "dbm": 27.9}, {"rules": "ISED", "f": "48-470"}),
    ("low-margin", {"dbm": "4600 mW"}, {"dbm": "4500 mW"}),
    ("default-used", {"d": None, "type": "Portable"}, {"type": "Portable"}),
    ("superseded-rules", {"rules": "ISED-5"}, {"rules": "ISED"}),
    ("unverified-rule", {"rules": "ISED", "d": 1}, {"rules": "ISED"}),
    # At 2480 MHz and 5 mm the rows beside it give 4 and 2 mW.
    ("unverified-rule", ISSUE_5 | {"dbm": "2.1 mW"}, ISSUE_5 | {"dbm": "2 mW"}),
    ("unverified-rule", ISSUE_5 | {"dbm": 0, "part": "Extremity"}, {"rules": "ISED", "f": 5}),
    ("unverified-rule", {"rules": "ISED", "d": 1, "f": 8000}, {"rules": "ISED-5", "d": 1, "f": 8000}),
    ("unverified-rule", {"rules": "ISED-5", "part": "Implant"}, {"part": "Implant"}),
    ("unverified-rule", {"part": "Extremity", "d": 1}, {"part": "Extremity", "d": 1, "rules": "FCC-D01"}),
]


@pytest.mark.parametrize(("code", "raises_it", "does_not"), FOUND, ids=str)
def test_finding(code, raises_it, does_not, flat):
    (finding,) = flat(channel(**raises_it)).found(code)
    assert (finding["severity"], finding["product"], finding["cell"][1:]) == (CODES[code][0], "device", "2")
    assert not flat(channel(**does_not)).found(code)


def test_the_example_passes_without_a_warning():
    result = results(EXAMPLE)
    assert list(result.verdicts.values()) == ["PASS"] * 11
    assert not result.of("warning")


def test_one_cause_gives_one_finding(flat):
    rows = [channel(rules="ISED, FCC", f=2400 + n, dbm=None, target=0, duty=50, d=0.2, gain=-35) for n in range(30)]
    codes = sorted(finding["code"] for finding in flat(*rows).findings)
    assert codes == ["distance-raised", "duty-cycle-applied", "no-tolerance", "unusual-value", "unverified-rule"]


@pytest.mark.parametrize(
    ("second", "count"), [({"d": 6}, 1), ({"d": 1}, 0), ({"d": 20}, 1), ({"d": 1, "part": "Extremity"}, 1)]
)
def test_unverified_figures_of_sums_count_only_in_a_sum(second, count, sheets):
    channels = [channel(rules="FCC-D01", radio="A", d=1, dbm=0), channel(radio="B", dbm=0, **second)]
    assert len(sheets(Channels=channels).found("unverified-rule")) == count
    assert not sheets(Channels=channels, Simultaneous=[together("None")]).found("unverified-rule")


def test_duplicate_rows(flat):
    result = flat(
        channel(mode="a"), channel(mode="b"), channel(mode="A "), channel(mode="b", dbm=10), channel(mode="b", gain=3)
    )
    assert [(f["code"], f["cell"]) for f in result.findings] == [("duplicate-row", "B4"), ("same-channel-twice", "B5")]


def test_the_mislabelled_channels_of_the_filed_switch_are_caught(flat):
    result = flat(*(each["input"] for each in CASES["exhibit-switch-tune-up-per-channel"]["rows"]))
    bluetooth, wifi = result.of("warning")
    assert (
        "no channel 79; 2480 MHz is channel 78" in bluetooth["message"] and "rows 4, 7 and 10" in bluetooth["message"]
    )
    assert (wifi["cell"], "channel 9 is at 2452 MHz, not 2462" in wifi["message"]) == ("E25", True)


def test_the_swapped_bands_of_the_filed_gateway_are_caught(flat):
    result = flat(*(each["input"] for each in CASES["iot-gateway-lte-lora-ble-fcc"]["rows"]))
    assert [(f["code"], f["cell"]) for f in result.of("warning")] == [
        ("band-frequency-mismatch", cell) for cell in ("D3", "D4")
    ]


# 20 + 1.5 dBm, 6 dBi and a duty cycle of 40 % give 224.94 mW of EIRP, or 0.04475 mW/cm² at 20 cm.
SLIPPING = {"dbm": None, "target": 20, "tolerance": 1.5, "gain": 6, "duty": 40}


@pytest.mark.parametrize(
    ("reported", "said"),
    [
        ("0.03168", "tolerance left out"),
        ("0.01124", "gain left out"),
        ("0.02728", "ERP used as EIRP"),
        ("0.02243", "20·log"),
        ("0.8950", "not squared"),
        ("0.4475", "W/m²"),
        ("0.1119", "duty cycle not applied"),
        ("0.0460", "no common mistake"),
        ("0.040", "no common mistake"),
    ],
)
def test_a_slip_in_a_reported_value_is_named(reported, said, flat):
    (finding,) = flat(channel(**SLIPPING, reported=reported)).found("reported-mismatch")
    assert said in finding["message"]
    assert finding["message"].count(" or ") == 0
    assert reported in finding["message"] and "0.04475" in finding["message"]


@pytest.mark.parametrize("reported", ["0.04475", "0.045", "0.04", "0.0444", "0.4475 W/m²", "225 mW", "23.5 dBm"])
def test_a_reported_value_may_differ_by_its_rounding(reported, flat):
    assert not flat(channel(**SLIPPING, reported=reported, rules="FCC, ISED")).found("reported-mismatch")


@pytest.mark.parametrize(("reported", "severity"), [("0.01", "note"), ("0.019", "note"), ("0.018", "warning")])
def test_a_reported_value_may_be_truncated(reported, severity, flat):
    # 100 mW at 20 cm is 0.01989 mW/cm².
    (finding,) = flat(channel(dbm=20, gain=0, d=20, reported=reported)).found("reported-mismatch")
    assert finding["severity"] == severity


@pytest.mark.parametrize(
    ("rules", "reported", "severity"),
    [("FCC", "242.7 mW", "note"), ("FCC", "100.0 mW", "warning"), ("EU", "242.7 mW", "warning")],
)
def test_a_report_may_use_an_exemption_where_we_use_the_density(rules, reported, severity, flat):
    # 20 dBm with 6 dBi is an ERP of 23.85 dBm.
    (finding,) = flat(channel(dbm=20, gain=6, d=20, rules=rules, reported=reported)).found("reported-mismatch")
    assert finding["severity"] == severity


def test_a_ratio_typed_as_the_reported_value(flat):
    # The filed portable sensor: 7.94 of 8.17 mW.
    (finding,) = flat(channel(f=912, d=0.5, dbm=9, gain=-13.15, reported=0.97)).found("reported-mismatch")
    assert "the ratio given instead of the value" in finding["message"]


def test_a_reported_sum(sheets):
    channels = [
        channel(radio="A", dbm=None, target=29, tolerance=1),
        channel(radio="B", dbm=None, target=26, tolerance=1),
    ]

    def said(reported):
        result = sheets(Channels=channels, Simultaneous=[together("A", "B") | {"Reported sum": reported}])
        return " ".join(finding["message"] for finding in result.found("reported-mismatch"))

    assert not said(0.299) and not said("29.9%")  # (1000 + 501.2)/5026.5
    assert "tolerance left out" in said(0.237)
    assert "B left out" in said(0.199)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"reported": 0.1989}, "conducted power used as radiated"),  # 1 W at 20 cm
        ({"reported": 3.153}, "radiated power used as conducted"),  # 42 dBm
        ({"rules": "FCC-D01", "d": 0.5, "dbm": 0, "reported": 1.246}, "radiated power used as conducted"),  # 3.98 mW
        ({"rules": "EU", "d": 0.5, "dbm": 0, "reported": "1.00"}, "the lower of"),
    ],
)
def test_conducted_and_radiated_power_mixed_up(cells, said, flat):
    (finding,) = flat(channel(**{"dbm": 30, "gain": 6} | cells)).found("reported-mismatch")
    assert said in finding["message"]


@pytest.mark.parametrize(
    ("reported", "differs"), [(1.56, False), ("1.56 W/kg", False), (0.97, False), ("0.97 W/kg", True)]
)
def test_a_reported_sum_of_sar(reported, differs, sheets):
    rows = [each["input"] for each in CASES["tablet-sar-plus-estimated"]["rows"]]
    result = sheets(
        Channels=rows, Simultaneous=[together("BLE", "WLAN5") | {"Reported sum": reported}, together("WLAN24")]
    )
    assert (result.verdicts, bool(result.found("reported-mismatch"))) == ({"device": "PASS"}, differs)


def recheck(name, flat):
    rows = [each for each in CASES[name]["rows"] if "value" in each["printed"]]
    cells = (f"{each['printed']['value']} {each['printed'].get('unit', '')}" for each in rows)
    return flat(*(each["input"] | {"Reported value": cell} for each, cell in zip(rows, cells, strict=True)))


MISREPORTED = {
    "wifi-module-gain-20log": "20·log",
    "srd-2442-duty-11pct": "duty cycle not applied",
    "rc-aircraft-2470-duty": "duty cycle not applied",
    "srd-433-field-strength": "no common mistake",
    "ble-option-b-erp-only": "the lower of",
    "srd-issue5-higher-of": "the lower of",
    "lte-small-cell-2x2-mimo": "no common mistake",
}


@pytest.mark.parametrize(
    "name", [name for name, case in CASES.items() if any("value" in r["printed"] for r in case["rows"])]
)
def test_filed_reports_are_rechecked(name, flat):
    result = recheck(name, flat)
    assert result.channels, result.findings
    said = [finding["message"] for finding in result.found("reported-mismatch")]
    assert [MISREPORTED.get(name, "?") in message for message in said] == [True] * (name in MISREPORTED)


@pytest.mark.parametrize(
    ("cells", "code", "said"),
    [
        ({"Measured (mW)": 125}, "measured-above-tune-up", ["125 mW", "100 mW"]),
        ({"Measured (dBm)": "0.125 W"}, "measured-above-tune-up", ['"0.125 W"', "0.1 W"]),
        ({"Measured (dBm)": 20.5}, "measured-above-tune-up", ["20.5 dBm", "20.00 dBm"]),
        ({"Distance (cm)": None, "Distance (mm)": 2}, "distance-raised", ["2 mm"]),
        ({"Mode": "Boost 500 mW"}, "other-reading", ['"Boost 500 mW"', "100 mW"]),
    ],
    ids=str,
)
def test_a_message_keeps_the_unit_of_its_cell(cells, code, said, flat):
    (finding,) = flat({key: value for key, value in (channel() | cells).items() if value is not None}).found(code)
    assert [text for text in said if text not in finding["message"]] == []
