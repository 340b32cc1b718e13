"""A row with a word such as TBD in place of its values never passes. One that says it has no value is skipped."""

import pytest

from tests.support import channel, row

UNKNOWN = ["?", "？", "??", "? dBm", "TBD", "t.b.d.", "(TBC)", "Unknown", "to be measured", "待定"]
SPARSE_ROWS = [{"radio": "Modem"}, {"mode": "11g"}, {}]


@pytest.mark.parametrize("word", UNKNOWN)
def test_an_unknown_value_withholds_the_pass_and_keeps_the_results(word, sheets):
    result = sheets(Channels=[channel(), row(radio="Modem", dbm=word)])
    assert [*result.verdicts.values()] == ["ERROR"] and len(result.channels) == 1
    assert (result.error["code"], result.error["cell"]) == ("open-question", "E3")
    assert not result.found("not-read")


@pytest.mark.parametrize("labels", [*SPARSE_ROWS, {"radio": "LTE"}, {"radio": "Modem", "f": 1880}])
@pytest.mark.parametrize("columns", [["f"], ["gain"], ["duty"], ["chains"], ["eirp"], ["d", "gain", "dbm", "duty"]])
def test_no_row_with_an_unknown_value_passes(labels, columns, sheets):
    rows = [channel(mode="A"), row(**labels | dict.fromkeys(columns, "TBD")), channel(radio="S")]
    assert [*sheets(Channels=rows).verdicts.values()] == ["ERROR"]


@pytest.mark.parametrize("labels", SPARSE_ROWS)
@pytest.mark.parametrize("word", ["N/A", "-", "not supported"])
def test_a_row_that_has_no_value_is_skipped_with_a_note(labels, word, sheets):
    result = sheets(Channels=[channel(mode="A"), row(**labels, dbm=word)])
    assert [*result.verdicts.values()] == ["PASS"] and result.found("not-read")


@pytest.mark.parametrize("label", ["Approved by", "Date:", "Report number"])
def test_an_unknown_detail_of_the_document_is_no_channel(label, sheets):
    assert [*sheets(Channels=[channel(), row(radio=label, f="TBD")]).verdicts.values()] == ["PASS"]


@pytest.mark.parametrize(("product", "verdicts"), [("A", "ERROR PASS"), (None, "PASS ERROR"), ("*", "ERROR ERROR")])
def test_the_row_belongs_to_its_own_product_or_to_the_one_above(product, verdicts, sheets):
    rows = [row(product=name) | channel() for name in "AB"]
    result = sheets(Channels=[*rows, row(product=product, radio="Modem", dbm="?")])
    assert [*result.verdicts.values()] == verdicts.split()


@pytest.mark.parametrize("mode", ["802.11ax TBD", "LTE B2 (TBC)", "BLE ?"])
def test_a_mode_that_is_only_announced_withholds_the_pass(mode, sheets):
    assert [*sheets(Channels=[channel(mode="A"), row(mode=mode)]).verdicts.values()] == ["ERROR"]


def test_a_row_whose_names_continue_below_stays_in_the_table(sheets):
    rows = [row(product="A") | channel(), row(product="B", radio="Modem", dbm="?"), channel(radio=None)]
    assert sheets(Channels=rows).verdicts == {"A": "PASS", "B": "ERROR"}


def test_a_product_with_the_name_of_a_heading_does_not_hide_the_row(sheets):
    rows = [row(product="Model") | channel(), row(product="Model", radio="Modem", dbm="?")]
    assert sheets(Channels=rows).verdicts == {"Model": "ERROR"}
