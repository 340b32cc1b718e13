"""Rows and sums are compared position by position."""

import pytest

from tests.assessment.test_positions import at, tablet, two_peaks
from tests.comparing.support import compared, of
from tests.comparing.test_declarations import report, values
from tests.comparing.test_first_page import first_page

BACK = [at("Back", "A", sar=0.9), at("Back", "B", sar=0.6)]
TOP = [at("Top", "A", sar=0.3), at("Top", "B", d=12)]


def worse(changes):
    return {(change["what"], change["position"]) for change in changes if change["worse"]}


def test_the_order_of_positions_is_no_change(tmp_path):
    assert compared(tmp_path, tablet(BACK + TOP), tablet(TOP + BACK)) == (0, [])


@pytest.mark.parametrize(
    ("top", "whats"),
    [([at("Top", "A", sar=0.4), TOP[1]], {"method", "sum"}), ([TOP[0], at("Top", "B", d=11)], {"distance_cm"})],
)
def test_a_rise_counts_at_a_position_that_is_not_the_worst(tmp_path, top, whats):
    _, changes = compared(tmp_path, tablet(BACK + TOP), tablet(BACK + top))
    assert worse(changes) >= {(what, "Top") for what in whats}
    assert values(report(tmp_path)["Changes"], "Applies to") == [("Top",)]
    assert compared(tmp_path, tablet(BACK + top), tablet(BACK + TOP))[0] == 0


def test_closer_peaks_are_worse_and_an_splsr_that_is_no_longer_needed_is_not(tmp_path):
    """(1 + 1)^1.5 = 2.8284, over 100 mm and over 80 mm."""
    _, changes = compared(tmp_path, tablet(two_peaks(100)), tablet(two_peaks(80)))
    assert of(changes, "splsr") == [(pytest.approx(0.028284, rel=1e-4), pytest.approx(0.035355, rel=1e-4), True)]
    assert compared(tmp_path, tablet(two_peaks(100)), tablet(two_peaks(100, sar=0.7)))[0] == 0


def test_a_moved_peak_is_a_change_of_the_input(tmp_path):
    page = first_page(tmp_path, tablet(two_peaks(100)), tablet(two_peaks(80)))
    assert (page["Input"], page["SPLSR"][-20:]) == ("The sheet Changes lists 1 change.", "0.028284 → 0.035355.")
    assert values(report(tmp_path)["Changes"], "What", "Old", "New") == [("SAR peak", "0; 100; 0", "0; 80; 0")]


def test_a_new_position_brings_no_new_power(tmp_path):
    assert "Power of what is new" not in first_page(tmp_path, tablet(BACK), tablet(BACK + TOP))


def test_a_new_or_removed_position_is_one_change_and_worse(tmp_path):
    one, two = tablet(BACK), tablet(BACK + TOP)
    assert of(compared(tmp_path, one, two)[1], "added", "removed") == [(None, "Top", True)]
    assert of(compared(tmp_path, two, one)[1], "added", "removed") == [("Top", None, True)]


def test_without_the_sheet_a_use_is_held_against_the_worst_position(tmp_path):
    plain = tablet([], on_radios={"A": {"sar": 0.9}, "B": {"sar": 0.6}})
    del plain["Positions"]
    for old, new in ((plain, tablet(TOP + BACK)), (tablet(TOP + BACK), plain)):
        status, changes = compared(tmp_path, old, new)
        assert (status, [change["what"] for change in changes]) == (0, ["position"])
    _, changes = compared(tmp_path, plain, tablet([*BACK, at("Top", "A", sar=1.0), at("Top", "B", sar=0.1)]))
    assert of(changes, "method") == [("SAR 1 g: 0.9 W/kg", "SAR 1 g: 1 W/kg", True)]


def test_an_edit_of_a_channel_stands_once(tmp_path):
    old, new = tablet(BACK + TOP), tablet(BACK + TOP)
    new["Channels"] = [tablet([], dbm=21)["Channels"][0], old["Channels"][1]]
    _, changes = compared(tmp_path, old, new)
    assert [change["position"] for change in changes if change["what"] == "tune_up_dbm"] == [None]
    assert values(report(tmp_path)["Changes"], "What", "Applies to") == [("Tune-up power", "all rows")]
