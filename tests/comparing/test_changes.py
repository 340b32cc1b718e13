"""What is matched, what is listed, and what is worse."""

import pytest

from rfbatch.writing.records import KEYS
from tests.comparing.support import compared, everything_compared, of
from tests.support import channel, together

NEAR = {"type": "Portable", "d": 0.5}


def test_every_what_is_a_key_of_the_result_tables():
    assert {each.aspect.what for each in everything_compared()} <= {key for own in KEYS.values() for key in own}


def test_more_power(tmp_path):
    """100 mW / (4π × 20² cm²) = 0.019894 mW/cm², against 1."""
    status, changes = compared(tmp_path, [channel()], [channel(dbm=30)])
    assert status == 1
    assert changes[0]["what"] == "tune_up_dbm"
    assert of(changes, "tune_up_dbm") == [(20, 30, True)]
    assert of(changes, "ratio") == [(pytest.approx(0.019894, rel=1e-4), pytest.approx(0.19894, rel=1e-4), True)]


def test_spelling_units_and_float_noise_are_no_change(tmp_path):
    old = [channel(radio="Wi-Fi 5", mode="HT 20", dbm=0.3, gain=0)]
    new = [channel(radio="wi-fi5", mode="ht20", dbm=None, target=0.1, tolerance=0.2, gain=1e-13, d="200 mm")]
    assert compared(tmp_path, old, new) == (0, [])


@pytest.mark.parametrize(
    ("old", "new", "what", "said"),
    [
        ({"duty": 50}, {"duty": 60}, "mode", ("Duty cycle: 50 %", "Duty cycle: 60 %")),
        ({"loss": 2}, {"loss": 1}, "antenna", ("Cable loss: 2 dB", "Cable loss: 1 dB")),
        ({}, {"reflection": 2.56}, "method", ("Reflection factor: 1", "Reflection factor: 2.56")),
        (NEAR | {"sar": 0.5}, NEAR | {"sar": 0.6}, "method", ("SAR 1 g: 0.5 W/kg", "SAR 1 g: 0.6 W/kg")),
        ({"type": "Mobile"}, {"type": "Fixed"}, "use", ("Device type: Mobile", "Device type: Fixed")),
        ({}, {"part": "Extremity"}, "use", ("Body part: Body", "Body part: Extremity")),
        ({}, {"population": "Occupational"}, "use", ("Population: General", "Population: Occupational")),
        ({"spacing": 3}, {"spacing": 1}, "antenna", ("Antenna spacing: 3 cm", "Antenna spacing: 1 cm")),
        ({"gain": 1}, {"gain": 2}, "gain_dbi", (1, 2)),
        ({"d": 30}, {"d": 25}, "distance_cm", (30, 25)),
        ({"f": 2450}, {"f": 2460}, "frequency_mhz", (2450, 2460)),
    ],
)
def test_a_cause_is_worse_even_if_less_power_hides_it(tmp_path, old, new, what, said):
    status, changes = compared(tmp_path, [channel(**old)], [channel(**new, dbm=14)])
    assert status == 1
    assert (*said, True) in of(changes, what)


def test_a_range_whose_worst_frequency_moves_is_the_same_row(tmp_path):
    """Under 1500 MHz the limit is f/1500, so the lowest frequency is the worst."""
    wide, narrow = [channel(f="700-900")], [channel(f="800-900")]
    status, changes = compared(tmp_path, wide, narrow)
    assert (status, of(changes, "frequency_mhz"), of(changes, "added", "removed")) == (0, [(700, 800, False)], [])
    assert compared(tmp_path, [channel(f="2402-2480")], [channel(f="2402-2490")])[0] == 1


def test_rows_with_equal_labels(tmp_path):
    rows = [channel(f=f, dbm=dbm) for f, dbm in ((2410, 10), (2410, 20), (2450, 15))]
    assert compared(tmp_path, rows, rows[::-1]) == (0, [])
    _, changes = compared(tmp_path, rows, [rows[2], rows[1], rows[1]])
    assert of(changes, "tune_up_dbm") == [(10, 20, True)]
    assert of(compared(tmp_path, rows, rows[1:])[1], "removed", "tune_up_dbm") == [("2410 MHz", None, False)]
    assert of(compared(tmp_path, rows[:2], rows)[1], "added", "tune_up_dbm") == [(None, "2450 MHz", True)]


@pytest.mark.parametrize("label", ["product", "use", "radio", "antenna", "mode"])
def test_a_new_whole_is_one_change(tmp_path, label):
    def rows(name):
        return [channel(**{label: name}, f=f, rules="FCC, ISED") for f in (2410, 2450)]

    for old, new, what in ((rows("A"), rows("A") + rows("B"), "added"), (rows("A") + rows("B"), rows("A"), "removed")):
        status, changes = compared(tmp_path, old, new)
        assert status == (what == "added")
        assert [c[label] for c in changes if c["what"] == what and not c["combination"]] == ["B"]


def test_a_rule_set_that_is_no_longer_evaluated(tmp_path):
    status, changes = compared(tmp_path, [channel(rules="FCC, EU")], [channel(rules="FCC")])
    assert (status, [(c["what"], c["rules"]) for c in changes]) == (0, [("removed", "EU")])


def test_a_replaced_antenna_is_new_and_stands_beside_the_old(tmp_path):
    status, changes = compared(tmp_path, [channel(antenna="Chip", gain=2)], [channel(antenna="Flex", gain=1)])
    assert status == 1
    assert of(changes, "added", "removed", "gain_dbi") == [(None, "Flex", True), ("Chip", None, False), (2, 1, False)]


def test_a_lone_product_may_be_renamed(tmp_path):
    status, changes = compared(tmp_path, [channel(product="A")], [channel(product="B")])
    assert (status, of(changes, "product"), len(changes)) == (0, [("A", "B", False)], 1)


def test_combinations_match_by_their_radios(tmp_path):
    def book(*rows):
        return {"Channels": [channel(radio=name) for name in "ABC"], "Simultaneous": list(rows)}

    pair, alone = together("A", "B", Combination="One"), together("C")
    assert compared(tmp_path, book(pair, alone), book(alone, together("b", "a", Combination="Two"))) == (0, [])
    status, changes = compared(tmp_path, book(together("None")), book(pair, alone))
    assert (status, of(changes, "added")) == (1, [(None, "A + B", True)])
    assert compared(tmp_path, book(pair, alone), book(together("None")))[0] == 0
    assert compared(tmp_path, book(pair, alone), book(together("A", "B", "C")))[0] == 1
    assert compared(tmp_path, book(together("A", "B", "C")), book(pair, alone))[0] == 0


def test_a_lower_antenna_limit_is_worse_and_a_higher_one_is_not(tmp_path):
    """4π × 20² × 1 mW/cm² = 5026.5 mW = 37.013 dBm of EIRP."""
    weak, strong = [channel(gain="max", dbm=20)], [channel(gain="max", dbm=23.004)]
    assert of(compared(tmp_path, weak, strong)[1], "max_gain_dbi") == [(17.01, 14.0, True)]
    assert compared(tmp_path, strong, weak)[0] == 0


def test_a_worse_verdict(tmp_path):
    _, changes = compared(tmp_path, [channel()], [channel(dbm=40)])
    assert of(changes, "verdict") == [("PASS", "FAIL", True)] * 2
