"""Workbooks that are typed with ordinary habits come out as a person would read them. See data/README.md."""

import json

import pytest

from tests.support import DATA

HABITS = json.loads((DATA / "habits.json").read_text("utf-8"))


@pytest.mark.parametrize("name", HABITS)
def test_habit(name, sheets):
    case = HABITS[name]
    result = sheets(**case["sheets"])
    verdicts = {each["verdict"] for each in result.products if case.get("product") in (None, each["product"])}
    assert result.channels or result.error["code"] == "missing-value", result.findings
    assert (verdicts == {"PASS"}) == case["passes"], result.findings
    if case.get("quiet"):
        assert result.of("warning") == []
    if "tune_up_dbm" in case:
        assert result.only["tune_up_dbm"] == pytest.approx(case["tune_up_dbm"], abs=0.005)
