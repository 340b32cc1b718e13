"""Seeded properties that must hold for any input."""

import json
import math
import random
from collections import defaultdict

import pytest

from rfbatch.checking.doubts.frequencies import is_ism_band_in_ghz
from rfbatch.running.work import assess_file
from tests import random_rows
from tests.support import channel, row, write_csv

RANK = {"PASS": 0, "ERROR": 0.5, "EVALUATE": 1, "FAIL": 2}  # an ERROR here is a PASS that is withheld
POWER, GAIN, DISTANCE = "Max tune-up (dBm)", "Antenna gain (dBi)", "Distance (cm)"
ROWS = random_rows.singles(seed=1, count=3000)


@pytest.mark.parametrize("heading", [POWER, GAIN, "Duty cycle (%)"])
@pytest.mark.parametrize("step", [0.3, 7])
def test_more_power_gain_or_duty_is_never_better(heading, step, flat):
    more = [each | {heading: each[heading] + step} if isinstance(each[heading], int | float) else each for each in ROWS]
    for before, after in zip(flat(*ROWS).channels, flat(*more).channels, strict=True):
        assert RANK[after["verdict"]] >= RANK[before["verdict"]]
        if after["method"] == before["method"] and before["ratio"]:
            assert after["ratio"] >= before["ratio"] * (1 - 1e-14)  # vectorised powers may differ in the last bit


@pytest.mark.parametrize(
    ("key", "heading", "hair"),
    [("max_power_dbm", POWER, 1e-5), ("max_gain_dbi", GAIN, 1e-5), ("min_distance_cm", DISTANCE, -1e-6)],
)
def test_headroom_just_passes(key, heading, hair, flat):
    rng = random.Random(2)
    rows = [each | {"Frequency (MHz)": f"{(f := rng.randint(310, 5000))}-{f * 1.15}"} for each in ROWS[:600]]
    rows += ROWS[600:]
    # A frequency such as 5.7 may be in GHz, and that doubt would withhold the PASS.
    rows = [each for each in rows if not is_ism_band_in_ghz(float(str(each["Frequency (MHz)"]).partition("-")[0]))]
    bounds = {POWER: (-150, 100), GAIN: (-100, 80), DISTANCE: (0, 1e6)}[heading]
    cases = [
        (given | {"Method": ours["method"]}, ours)
        for given, ours in zip(rows, flat(*rows).channels, strict=True)
        # The least distance of ised-eirp is that of ised-density.
        if ours[key] is not None
        and bounds[0] <= ours[key] < bounds[1]
        and (ours["method"], heading) != ("ised-eirp", DISTANCE)
    ]
    assert len(cases) > 1000
    # A cell is read to 12 digits, which must not take it over an edge.
    at = flat(*(given | {heading: repr(ours[key] - hair / 1e4)} for given, ours in cases)).channels
    beyond = flat(*(given | {heading: repr(max(ours[key] + hair, bounds[0]))} for given, ours in cases)).channels
    for (given, ours), just, over in zip(cases, at, beyond, strict=True):
        if heading == DISTANCE and ours["method"] in ("fcc-mpe", "ised-density", "eu-field", "eu-density"):
            assert just["ratio"] == pytest.approx(1), given  # d·√ratio, even where a near row cannot pass
        else:
            assert just["verdict"] == "PASS", given
            assert over["verdict"] != "PASS" or (heading, ours[key]) == (DISTANCE, 0), given


def test_a_product_that_passes_also_does_at_the_distance_for_its_manual(flat):
    rows = random_rows.products(seed=3, count=1900)
    distances = {each["product"]: each["min_distance_cm"] for each in flat(*rows).products if each["verdict"] == "PASS"}
    assert len(distances) > 200
    # One distance for all suits a product that was evaluated at one.
    evaluated = defaultdict(set)
    for each in rows:
        evaluated[each["Product"]].add(each[DISTANCE])
    moved = [each | {DISTANCE: repr(distances[each["Product"]])} for each in rows if each["Product"] in distances]
    moved = [each for each in moved if len(evaluated[each["Product"]]) == 1]
    assert set(flat(*moved).verdicts.values()) == {"PASS"}


def test_the_highest_gain_given_the_others_just_fills_the_sum(tmp_path, flat):
    rows = [channel(radio="A", dbm=33, gain=1), channel(radio="B", f=900, dbm=28), channel(radio="B", dbm=30)]
    combination = assess_file(write_csv(tmp_path / "a.csv", rows), None).evaluations[0].combinations[0]
    for term in combination.terms:
        raised = [each | {GAIN: term.max_gain_dbi} if each["Radio"] == term.radio.name else each for each in rows]
        assert flat(*raised).combinations[0]["sum"] == pytest.approx(1, rel=1e-12)


def test_a_range_is_never_better_than_a_frequency_inside_it(flat):
    rng, ranges, points = random.Random(4), [], []
    for number in range(1200):
        low, high = random_rows.span(rng)
        radiated = {"dbm": None, "gain": None, "eirp": rng.randint(-25, 15)} if number % 6 == 0 else {}
        given = random_rows.conducted(rng, random_rows.product_settings(rng), product=f"P{number}", **radiated)
        ranges.append(given | row(f=f"{low}-{high}"))
        inside = [low, high, *(low * (high / low) ** rng.random() for _ in range(25))]
        # A point such as 5.7 would raise the doubt whether it is in GHz.
        points += [given | row(f=repr(float(f)), mode=str(f)) for f in inside if not is_ism_band_in_ghz(f)]
    whole = {each["product"]: each for each in flat(*ranges).channels}
    for point in flat(*points).channels:
        worst = whole[point["product"]]
        assert RANK[worst["verdict"]] >= RANK[point["verdict"]]
        if worst["verdict"] == point["verdict"] and point["ratio"]:
            assert worst["ratio"] >= point["ratio"] * (1 - 1e-7)
        assert worst["sum_term"] is None or worst["sum_term"] >= point["sum_term"] * (1 - 1e-7)


def test_a_range_finds_the_minimum_inside_the_d01_threshold(flat):
    # 150/√F + 50·f/150 is least at f = (4743.4 × 1.5)^(2/3) = 369.93 MHz, where it is 369.93 mW.
    ours = flat(channel(rules="FCC-D01", d=10, f="100-1500")).only
    assert (ours["frequency_mhz"], ours["limit"]) == pytest.approx((369.93, 369.93), rel=1e-4)


def test_adding_a_radio_never_lowers_a_sum_or_improves_a_verdict(flat):
    rows = random_rows.products(seed=5, count=800)
    fewer, more = flat(*(each for each in rows if each["Radio"] != "C")), flat(*rows)
    sums = {each["product"]: each["sum"] for each in more.combinations}
    for before in fewer.combinations:
        after = sums[before["product"]]
        assert after is None or after >= before["sum"]
    assert all(RANK[more.verdicts[name]] >= RANK[verdict] for name, verdict in fewer.verdicts.items())


def test_row_order_changes_no_result(flat):
    rows = random_rows.products(seed=6, count=400)
    # The order of the columns can raise a doubt, so every row has all headings in one order.
    empty = dict.fromkeys(heading for each in rows for heading in each)
    rows = [empty | each for each in rows]
    first, second = flat(*rows), flat(*random.Random(6).sample(rows, len(rows)))
    assert sorted(map(json.dumps, first.figures)) == sorted(map(json.dumps, second.figures))
    assert sorted(map(json.dumps, first.products)) == sorted(map(json.dumps, second.products))


def test_nothing_unknown_ends_in_pass(flat):
    result = flat(*random_rows.products(seed=7, count=1500))
    json.dumps(vars(result), allow_nan=False)
    assert {finding["code"] for finding in result.of("error")} == {"open-question"}
    total_mw = defaultdict(dict)
    for each in result.channels:
        radios = total_mw[each["product"]]
        radios[each["radio"]] = max(radios.get(each["radio"], 0), each["power_mw"] or math.inf)
        if each["verdict"] == "PASS":
            assert math.isfinite(each["value"] / each["limit"])
            assert each["ratio"] <= 1 + 1e-9 or each["method"] == "fcc-d01"
    for each in result.combinations:
        if each["verdict"] == "PASS" and (None in each["terms"] or each["sum"] > 1 + 1e-9):
            assert each["rules"] == "FCC"
            assert max(total_mw[each["product"]].values()) <= 1 + 1e-9


def test_whatever_does_not_pass_says_what_would(tmp_path):
    assessment = assess_file(write_csv(tmp_path / "a.csv", random_rows.products(seed=8, count=600)), None)
    subjects = [(e.computed_verdict, e.advice) for e in assessment.evaluations]
    subjects += [(c.verdict, c.advice) for e in assessment.evaluations for c in e.combinations]
    subjects += [(verdict, assessment.advice.get(row)) for row, verdict in enumerate(assessment.rows.verdict)]
    for verdict, advice in subjects:
        assert bool(advice) == bool(verdict)
        assert "nan" not in (advice or "")


def test_advice_rounds_to_the_safe_side(tmp_path):
    # 10 W at 20 cm is 1.98944 mW/cm²: 2.9873 dB over, and within the limit from 28.2095 cm.
    assessment = assess_file(write_csv(tmp_path / "a.csv", [channel(dbm=40)]), None)
    assert assessment.advice[0] == (
        "To pass, lower the tune-up power to 37.01 dBm, or lower the antenna gain to -2.99 dBi, "
        "or increase the separation distance to 28.21 cm."
    )
