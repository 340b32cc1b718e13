"""Finding keys, and the Accepted sheet."""

import random

import pytest

from tests.support import channel, grid, row

OPEN = channel(product="Hub", dbm=30) | {"Panel (dBi)": 14}


def accept(finding, **cells):
    return {"Product": finding["product"], "Finding": finding["key"], "Reason": "Not sold with it."} | cells


def test_an_accepted_question_is_a_note_and_changes_no_figure(sheets):
    before = sheets(Channels=[OPEN])
    after = sheets(Channels=[OPEN], Accepted=[accept(before.error, Finding=f" {before.error['key'].lower()}")])
    (note,) = after.found("open-question")
    assert (note["severity"], note["code"], note["key"]) == ("note", "open-question", before.error["key"])
    assert note["message"].endswith("Accepted: Not sold with it.")
    assert (after.verdicts, after.only["ratio"]) == ({"Hub": "PASS"}, before.only["ratio"])


def test_accepting_changes_no_fail(sheets):
    rows = [channel(product="Hub", dbm=30, measured=40)]
    result = sheets(Channels=rows, Accepted=[accept(*sheets(Channels=rows).of("warning"))])
    assert (result.verdicts, result.of("warning")) == ({"Hub": "FAIL"}, [])


@pytest.mark.parametrize("cells", [{"Reason": None}, {"Finding": "Panel"}, {"Product": "Other"}], ids=str)
def test_a_row_that_accepts_nothing_is_a_warning(cells, sheets):
    result = sheets(Channels=[OPEN], Accepted=[accept(sheets(Channels=[OPEN]).error, **cells)])
    assert result.verdicts == {"Hub": "ERROR"}
    assert [(f["code"], f["sheet"], f["cell"]) for f in result.of("warning")] == [
        ("accepted-nothing", "Accepted", "B2")
    ]


def test_an_acceptance_ends_when_the_figure_in_doubt_changes_or_comes_to_matter(sheets):
    question = sheets(Channels=[OPEN]).error
    assert sheets(Channels=[OPEN | {"Panel (dBi)": 20}], Accepted=[accept(question)]).verdicts == {"Hub": "ERROR"}
    (warning,) = sheets(Channels=[OPEN | row(dbm=10)]).of("warning")
    assert not sheets(Channels=[OPEN | row(dbm=10)], Accepted=[accept(warning)]).of("warning")
    assert sheets(Channels=[OPEN], Accepted=[accept(warning)]).verdicts == {"Hub": "ERROR"}


def test_one_product_or_question_is_not_accepted_with_another(sheets):
    rows = [OPEN | {"Boost (dBm)": 39}, OPEN | row(product="Other")]
    questions = sheets(Channels=rows).of("error")
    assert sheets(Channels=rows, Accepted=list(map(accept, questions[:1]))).verdicts == {
        "Hub": "ERROR",
        "Other": "ERROR",
    }
    own = [accept(each) for each in questions if each["product"] == "Hub"]
    assert sheets(Channels=rows, Accepted=own).verdicts == {"Hub": "PASS", "Other": "ERROR"}


def test_keys_survive_moved_rows_and_tell_findings_apart(sheets):
    rows = [
        *(channel(radio="WLAN", channel=n, f=f, measured=21, rules="ISED", d=1) for n, f in ((1, 2417), (6, 2442))),
        *(channel(radio=radio, dbm=None, target=3, f=f) for radio in "AB" for f in (150, 160)),
        *[channel(radio="C", mode="2x2") | {"Panel (dBi)": 9, "EIRP (mW)": 50}] * 2,
    ]

    def keys(given):
        found = [each for each in sheets(Channels=given).findings if each["severity"] != "note"]
        return sorted((each["code"], each["key"]) for each in found)

    first, rng = keys(rows), random.Random(1)
    assert len({key for _, key in first}) == len(first) >= 11
    for _ in range(5):
        assert keys([["A title"], [], *grid(rng.sample(rows, len(rows)))]) == first
