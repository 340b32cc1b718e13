"""Simultaneous transmission. Expected values are hand calculations: at 20 cm, 1 mW/cm² is 5026.55 mW of EIRP."""

import pytest

from tests.support import channel, close, invoke, row, together, write_csv


def mpe(radio, ratio, **cells):
    return channel(radio=radio, dbm=f"{5026.548245743669 * ratio} mW", **cells)


def nfc(radio, mw, **cells):
    """Only the 1 mW exemption covers it."""
    return channel(radio=radio, f=13.56, d=0.5, dbm=f"{mw} mW", **cells)


def test_a_radios_term_is_its_highest(flat):
    (ours,) = flat(mpe("A", 0.1), mpe("A", 0.3), mpe("B", 0.4)).combinations
    assert (ours["radios"], ours["terms"], ours["sum"]) == (["A", "B"], pytest.approx([0.3, 0.4]), pytest.approx(0.7))
    assert ours["min_distance_cm"] == pytest.approx(20 * 0.7**0.5)


WORKERS = {"population": "Occupational"}
SUMS = {
    "exactly 1": ([mpe("A", 0.7), mpe("B", 0.3)], 1, "PASS"),
    "over 1, all evaluated": ([mpe("A", 0.7), mpe("B", 0.3001)], 1.0001, "FAIL"),
    "over 1, with an exemption": (
        [mpe("A", 0.7), channel(radio="B", method="fcc-sar-based", dbm="1530 mW")],
        1.2,
        "EVALUATE",
    ),
    "a tested module and an exempt radio": (
        [channel(radio="A", d=0.5, sar=0.8), channel(radio="B", d=0.5, dbm=0)],
        0.5 + 1 / 2.74383,
        "PASS",
    ),
    "over 1, with measured SAR": ([channel(radio=name, d=0.5, sar=0.96) for name in "AB"], 1.2, "EVALUATE"),
    "ised-eirp fails by its density": (
        [channel(radio=name, rules="ISED", dbm="2000 mW") for name in "AB"],
        2 * 3.97887 / 5.42365,
        "FAIL",
    ),
    "workers' limits": ([mpe("A", 2, **WORKERS), mpe("B", 2)], 0.8, "PASS"),
    "General limits beside an exemption": (
        [mpe("A", 2, **WORKERS), channel(radio="B", method="fcc-sar-based", dbm="306 mW")],
        2.1,
        "EVALUATE",
    ),
    "a radio that fails": (
        [channel(radio="A", rules="FCC-D01", d=0.5, dbm="30 mW", f=1000), mpe("B", 0.1)],
        0.6,
        "EVALUATE",
    ),
    "1 mW beside a strong radio": ([nfc("A", 0.5), mpe("B", 0.1)], None, "EVALUATE"),
    "under 1 mW in all": ([nfc("A", 0.5), nfc("B", 0.49)], None, "PASS"),
    "1 mW in all": ([nfc("A", 0.5), nfc("B", 0.5)], None, "EVALUATE"),
    "1 mW each, 2 cm apart": ([nfc("A", 1, spacing=2), nfc("B", 1)], None, "PASS"),
    "1 mW each, closer": ([nfc("A", 1, spacing=1.99), nfc("B", 1)], None, "EVALUATE"),
    "implants have no terms": (
        [channel(radio=name, part="Implant", d=1, dbm="0.6 mW") for name in "AB"],
        None,
        "EVALUATE",
    ),
    "unknown gains, each fine at −20 dBi": (
        [channel(radio=name, d=0.5, dbm=None, gain=None, eirp="0.02 mW") for name in "AB"],
        0.04 / 2.74383,
        "ERROR",
    ),
    "far exclusions that hide an MPE sum of 1.6": (
        [channel(radio=name, rules="FCC-D01", method="fcc-d01", dbm=26, gain=10) for name in "AB"],
        0.5,
        "EVALUATE",
    ),
}


@pytest.mark.parametrize("name", SUMS)
def test_sum_and_verdict(name, flat):
    rows, total, verdict = SUMS[name]
    result = flat(*rows)
    assert (result.combinations[0]["sum"], result.combinations[0]["verdict"]) == (
        close(total, rel=1e-5),
        verdict,
    )
    assert result.verdicts == {"device": verdict}


THREE = [mpe("A", 0.1), mpe("B", 0.2), mpe("C", 0.4)]


@pytest.mark.parametrize(
    ("rows", "combinations", "codes"),
    [
        ([], ["ABC"], ["assumed-simultaneous"]),
        ([together("None")], [], []),
        ([together("a", "B"), together("C")], ["AB"], []),
        ([together("A", "B")], ["ABC"], ["radio-not-in-combination"]),
        ([together("A"), together("B")], ["AC", "BC"], ["radio-not-in-combination"]),
        ([{"Radios": "A + B"}, {"Radios": "B+C"}], ["AB", "BC"], []),
        ([together("A", None, "C"), together("B")], ["AC"], []),
        ([together("none"), together("A", "B", "C")], ["ABC"], ["simultaneous-conflict"]),
        ([together("A", "B", "C"), together("C", "B", "A")], ["ABC", "CBA"], ["duplicate-row"]),
        ([together("A", "D")], [], ["unknown-name"]),
        ([together("A", "A")], [], ["conflict"]),
        ([together("None", "B")], [], ["conflict"]),
    ],
    ids=str,
)
def test_simultaneous_rows(rows, combinations, codes, sheets):
    result = sheets(Channels=THREE, Simultaneous=rows)
    assert ["".join(each["radios"]) for each in result.combinations] == combinations
    assert [f["code"] for f in result.findings if f["severity"] != "note" or not rows][: len(codes) or None] == codes


def test_a_radios_name_may_hold_a_plus(sheets):
    result = sheets(Channels=[mpe("BR+EDR", 0.1), mpe("Wi-Fi", 0.1)], Simultaneous=[{"Radios": "BR+EDR + Wi-Fi"}])
    assert result.combinations[0]["radios"] == ["BR+EDR", "Wi-Fi"]


def test_a_shared_row_drops_the_radios_that_a_product_lacks(sheets):
    channels = [mpe("A", 0.1, product="*"), mpe("B", 0.2, product="X; Y"), mpe("C", 0.4, product="Y")]
    result = sheets(Channels=channels, Simultaneous=[together("A", "B", "C", Product="*")])
    assert {each["product"]: each["sum"] for each in result.combinations} == pytest.approx({"X": 0.3, "Y": 0.7})
    assert [finding["product"] for finding in result.found("radio-dropped")] == ["X"]


@pytest.mark.parametrize(
    ("rows", "distance_cm"),
    [
        ([mpe("A", 0.25)], 20),
        ([mpe("A", 4)], 40),
        ([mpe("A", 4, d=100), mpe("B", 5, d=100)], 60),
        ([channel(d=0.5, dbm=0)], 0.5),
        ([channel(d=0, dbm=0)], 0),
        ([channel(f=13.56, d=1000)], 351.87),  # λ/2π
        ([channel(radio=name, d=2, dbm=10) for name in "AB"], 2),  # the sum is known only there
        ([channel(d=1.5, sar=1)], 1.5),
        ([channel(rules="EU", d=1)], None),
        ([channel(rules="ISED", method="ised-eirp", dbm=37, d=100)], None),
        ([channel(d=0.5, f="5925-7125", sar=0.5, density=0.7)], 0.5),
        # Most is needed at f = (1.5 × 4743.4/457.09)² = 242.3 MHz: 50 + (457.09/3) × 150/242.3 mm.
        ([channel(rules="FCC-D01", f="150-450", dbm=26.6, d=18)], 14.432),
        # Rounding passes it at 50 mm, but clause b) only from 50 + (482 − 474.34) × 1.5 mm.
        ([channel(rules="FCC-D01", f=100, dbm="482 mW", d=19)], 6.1488),
    ],
    ids=str,
)
def test_distance_for_the_manual(rows, distance_cm, flat):
    assert flat(*rows).products[0]["min_distance_cm"] == close(distance_cm, rel=1e-4)


def test_antennas_are_alternatives(sheets):
    radios = [row(radio="A", antenna=name, gain=gain) for name, gain in (("x", 0), ("y", 10))] + [
        row(radio="B", gain=0)
    ]
    result = sheets(Radios=radios, Channels=[mpe("A", 0.05, gain=None), mpe("B", 0.2, gain=None)])
    assert result.combinations[0]["terms"] == pytest.approx([0.5, 0.2])


@pytest.mark.parametrize(
    ("names", "rows", "verdict"),
    [
        (
            ["TX1", "TX2"],
            [["Combination", "Radio 1", "Radio 2"], ["x", "TX1"], ["y", "TX2"], ["z", "TX1", "TX2"]],
            "FAIL",
        ),
        (["Radio 1", "Radio 2"], [["Radio 1", "Radio 2"], ["Radio 1"], ["Radio 2"], ["Radio 1", "Radio 2"]], "FAIL"),
        (["#1", "#2"], [["Radios"], ["#1"], ["#2"], ["#1 + #2"]], "FAIL"),
        ("AB", [["Combination", "Radio"], ["Worst", "A"], [None, "B"]], "FAIL"),
        ("AB", [["Radio 1", "Radio 2"], ["A"], ["Radio 1", "Radio 2"], ["B"]], "PASS"),
        ("AB", [["Transmitter", "Transmits with"], ["A", "B"], ["B", "A"]], "ERROR"),
        ("AB", [["Radio", "A", "B"], ["A", "-", "Yes"], ["B", "Yes", "-"]], "ERROR"),
    ],
    ids=str,
)
def test_no_combination_is_lost(names, rows, verdict, sheets):
    assert sheets(Channels=[mpe(name, 0.6) for name in names], Simultaneous=rows).verdicts == {"device": verdict}


@pytest.mark.parametrize(
    ("cells", "total", "verdict"),
    [({"rules": "ISED-5"}, 0.25 * 2 * 2.4 / 4, "PASS"),
     ({"rules": "ISED-5", "part": "Extremity"}, 2 * 2.4 / 10, "PASS"),
     ({"rules": "ISED"}, 2 * 2.4 / 3, "EVALUATE")],
    ids=str,
)  # fmt: skip
def test_the_near_body_term_of_ised(cells, total, verdict, flat):
    (ours,) = flat(*(channel(radio=name, d=0.5, dbm="2.4 mW", **cells) for name in "AB")).combinations
    assert (ours["sum"], ours["verdict"]) == (pytest.approx(total), verdict)


def test_the_advice_says_when_an_estimated_sar_would_pass(tmp_path):
    path = write_csv(tmp_path / "a.csv", [channel(radio=name, d=0.5, dbm="2.4 mW", rules="ISED") for name in "AB"])
    advice = "0.25 × the exposure ratio for each exempt radio, the total exposure ratio would be 0.4000"
    assert advice in invoke("check", path)[1]


def test_an_ised_term_from_under_10_mhz_cannot_fail_a_sum(flat):
    # 0.79 of the 1 W threshold, and 0.37 of 5.42 W/m².
    (ours,) = flat(channel(radio="A", rules="ISED", f=5, dbm=29), channel(radio="B", dbm=30)).combinations
    assert (ours["sum"], ours["verdict"]) == (pytest.approx(1.161, rel=1e-3), "EVALUATE")


@pytest.mark.parametrize(("sar", "verdict"), [(0.8, "PASS"), (0.9, "EVALUATE")])
def test_the_1_mw_route_does_not_save_measured_terms(sar, verdict, flat):
    rows = [channel(radio=name, d=0.5, dbm=-10, sar=sar) for name in "AB"] + [channel(radio="C", d=0.5, dbm=-10)]
    assert flat(*rows).combinations[0]["verdict"] == verdict
