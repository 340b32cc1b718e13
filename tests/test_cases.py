"""Figures from public reports, through a real workbook and the command line. See data/README.md for their origin."""

import pytest

from tests.support import CASES, close, invoke_json, together, write_xlsx


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path):
    case = CASES[name]
    path = write_xlsx(
        tmp_path / "case.xlsx",
        Channels=[each["input"] for each in case["rows"]],
        Simultaneous=[together(*each["radios"]) for each in case["simultaneous"]] or [together("None")],
    )
    status, result = invoke_json("run", path, "-o", tmp_path / "out")

    assert len(result.channels) == len(case["rows"]), result.findings
    for ours, theirs in zip(result.channels, case["rows"], strict=True):
        assert {key: ours[key] for key in theirs["expect"]} == close(theirs["expect"], rel=1e-5)
    for ours, theirs in zip(result.combinations, [c for c in case["simultaneous"] if "expect" in c], strict=True):
        assert {key: ours[key] for key in theirs["expect"]} == close(theirs["expect"], rel=1e-5)
    assert status == any(each["expect"]["verdict"] != "PASS" for each in case["rows"])
    assert (tmp_path / "out" / "case.results.xlsx").exists()
