"""Workbooks that are typed with ordinary habits come out as a person would read them. See data/README.md."""

import json

import pytest

from tests.support import DATA

HABITS, ORDINARY = (json.loads((DATA / f"{name}.json").read_text("utf-8")) for name in ("habits", "ordinary"))
CASES = HABITS | {name: case for name, case in ORDINARY.items() if not case["passes"]}


@pytest.mark.parametrize("name", CASES)
def test_a_workbook_comes_out_as_labelled(name, sheets):
    case = CASES[name]
    result = sheets(**case["sheets"])
    verdicts = {each["verdict"] for each in result.products if case.get("product") in (None, each["product"])}
    assert result.channels or result.error["code"] == "missing-value", result.findings
    if case.get("warning_is_enough"):
        assert verdicts != {"PASS"} or {"remark-disagrees", "same-device"} & {f["code"] for f in result.of("warning")}
    else:
        assert (verdicts == {"PASS"}) == case["passes"], result.findings
    if case.get("quiet"):
        assert result.of("warning") == []
    if "tune_up_dbm" in case:
        assert result.only["tune_up_dbm"] == pytest.approx(case["tune_up_dbm"], abs=0.005)


def test_no_correct_workbook_is_blocked_and_at_most_three_get_a_needless_warning(sheets):
    found = {name: sheets(**case["sheets"]) for name, case in ORDINARY.items() if case["passes"]}
    assert {name: {each["verdict"] for each in own.products} for name, own in found.items()} == {
        name: {"PASS"} for name in found
    }
    # A value of the rules that is not yet verified is worth a warning in any workbook.
    warned = {name for name, own in found.items() for f in own.of("warning") if f["code"] != "unverified-rule"}
    assert len(warned) <= 3, warned
