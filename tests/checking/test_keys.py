"""Keys come from facts, last as long as the exposure does, and those of releases 1.1 and 1.2 still accept."""

import json
from dataclasses import replace

import pytest
from openpyxl.styles import Font

from rfbatch import schema
from rfbatch.checking.accepting import Accepted
from rfbatch.common.findings import CODES, DOUBT_CODES
from rfbatch.rules import RULE_SETS
from rfbatch.rules.provisions import Standing
from rfbatch.running.work import assess_file
from tests.support import DATA, channel, results, row, workbook

RELEASED = json.loads((DATA / "released_keys.json").read_text("utf-8"))
OF_REMARKS = json.loads((DATA / "remark_keys.json").read_text("utf-8"))
KEYED = {code for code, (severity, _) in CODES.items() if severity == "warning"} - {"accepted-nothing"}
LATER_THAN_FORMAT_2 = {
    "encoding-guessed",
    "position-in-every-use",
    "radio-not-assessed",
    "remark-disagrees",
    "same-device",
    "sar-of-other-row",
}


def accepting(*keys):
    return [{"Product": "*", "Finding": key, "Reason": "Checked."} for key in keys]


def test_the_keys_in_a_workbook_of_format_2_still_accept():
    result = results(DATA / "format-2-accepted.xlsx")
    assert result.of("error") == result.of("warning") == []
    accepted = {finding["code"] for finding in result.findings if finding["key"]}
    assert accepted == {*KEYED, *DOUBT_CODES} - LATER_THAN_FORMAT_2


@pytest.mark.parametrize("kind", RELEASED)
def test_a_released_key_of_each_further_kind_still_accepts(kind, sheets):
    case = RELEASED[kind]
    result = sheets(**case["sheets"], Accepted=accepting(*case["keys"]))
    assert {f["key"] for f in result.of("note") if f["key"]} == set(case["keys"])
    assert not result.found("accepted-nothing")


def test_the_released_key_of_a_struck_cell_still_accepts(tmp_path):
    book = workbook(Channels=[channel(dbm=30, duty=10, gain=10)], Accepted=accepting("K-TEHUJE"))
    book["Channels"]["F2"].font = Font(strike=True)
    book.save(path := tmp_path / "device.xlsx")
    assert results(path).verdicts == {"device": "PASS"}


@pytest.mark.parametrize(
    ("name", "release"), [(name, each) for name, case in OF_REMARKS.items() for each in ("1.1", "1.2") if case[each]]
)
def test_the_key_of_a_remarks_doubt_accepts_its_warning_or_is_a_note(name, release, sheets):
    case = OF_REMARKS[name]
    arises = bool(sheets(**case["sheets"]).found("remark-disagrees"))
    result = sheets(**case["sheets"], Accepted=accepting(*case[release]))
    assert (arises, result.of("error"), result.of("warning")) == (case["arises"], [], [])
    assert bool(result.found("remark-disagrees")) == arises
    assert arises or len(result.found("accepted-nothing")) == len(case[release])


def test_a_key_whose_finding_is_gone_is_a_note_that_shows_its_reason(sheets):
    (note,) = sheets(Channels=[channel()], Accepted=accepting("K-HDW9YP")).findings
    assert (note["severity"], note["code"], note["cell"]) == ("note", "accepted-nothing", "B2")
    assert "Checked." in note["message"]


def test_no_key_depends_on_the_words_of_a_message():
    assessment = assess_file(DATA / "format-2-accepted.xlsx", None)
    accepted, keyed = Accepted(assessment), [finding for finding in assessment.findings if finding.key]
    reworded = [accepted.applied(replace(finding, message="Reworded.")).key for finding in keyed]
    assert reworded == [accepted.applied(finding).key for finding in keyed] != []


def test_each_unverified_provision_has_an_id_of_its_own():
    provisions = {p for rule_set in RULE_SETS.values() for method in rule_set.methods for p in method.provisions}
    unverified = {(p.id, p.text, p.citation) for p in provisions if p.standing is Standing.UNVERIFIED}
    assert len({id for id, *_ in unverified if id}) == len(unverified) > 5


BOUND = {
    "other-reading": channel(dbm=10, duty=50, loss=1) | {"Panel (dBi)": 9},
    "measured-above-tune-up": channel(dbm=10, duty=50, loss=1, measured=10.5),
}
EXPOSURE_EDITS = [row(dbm=10.2), row(gain=1), row(loss=0.5), row(duty=60), row(d=25), row(f=2460)]


def key_of(code, sheets, *rows):
    return {finding["product"]: finding["key"] for finding in sheets(Channels=list(rows)).found(code)}


@pytest.mark.parametrize("code", BOUND)
@pytest.mark.parametrize("edit", EXPOSURE_EDITS, ids=lambda edit: next(iter(edit)))
def test_a_key_changes_with_the_exposure_of_its_rows(code, edit, sheets):
    keys = key_of(
        code, sheets, *(BOUND[code] | row(product=name) for name in "AB"), BOUND[code] | edit | row(product="C")
    )
    assert keys["A"] == keys["B"] != keys["C"]


@pytest.mark.parametrize("code", BOUND)
def test_other_edits_leave_a_key_alone(code, sheets):
    before = key_of(code, sheets, BOUND[code])
    texts = [column for column in schema.CHANNELS.columns if column.kind is schema.Kind.TEXT]
    labelled = BOUND[code] | {column.heading: "Edited" for column in (*texts, schema.MODE, schema.CHANNEL)}
    assert key_of(code, sheets, channel(radio="Other", dbm=3), labelled) == before != {}


@pytest.mark.parametrize(("code", "key"), [("other-reading", "K-HDW9YP"), ("measured-above-tune-up", "K-HBMV4T")])
def test_a_key_that_release_1_2_printed_still_accepts(code, key, sheets):
    result = sheets(Channels=[BOUND[code]], Accepted=accepting(key))
    assert [finding["code"] for finding in result.of("note") if finding["key"] == key] == [code]


def test_the_key_of_a_warning_does_not_accept_the_open_question_that_another_doubt_makes_of_it(sheets):
    # 30 dBm at 20 cm is 0.199 of the limit, 0.79 with 6 dBi, 0.40 with 33 dBm, and 1.58 with both.
    doubted = channel(dbm=30) | {"Panel (dBi)": 6}
    (warning,) = sheets(Channels=[doubted]).of("warning")
    both = [doubted | {"Boost (dBm)": 33}]
    result = sheets(Channels=both, Accepted=accepting(warning["key"]))
    assert result.verdicts == {"device": "ERROR"}

    (other,) = (each["key"] for each in result.of("error") if each["cell"] == "G2")
    result = sheets(Channels=both, Accepted=accepting(warning["key"], other))
    assert (result.verdicts, result.of("warning")) == ({"device": "PASS"}, [])
