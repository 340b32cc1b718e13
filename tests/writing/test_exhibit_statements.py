"""The statement for the user manual, the accepted findings and the sign-off of an exhibit."""

from functools import partial

import pytest

from rfbatch.common.findings import CODES
from rfbatch.writing.exhibit.accepted import QUESTIONS, UNVERIFIED
from tests.support import channel, row
from tests.writing.exhibits import IDENTITY, is_draft, statements_of, text_of, transmissions_of, written

NO_SEPARATION = "No separation distance is required"
WORN = partial(channel, type="Portable", d=0.5, dbm=-3, gain=0)


@pytest.fixture
def exhibit(tmp_path):
    return partial(written, tmp_path)


@pytest.fixture
def accepting(exhibit):
    def accept(rows, **sheets):
        keys = [finding["key"] for finding in exhibit(rows, **sheets)[1].findings if finding.get("key")]
        return exhibit(rows, Accepted=[{"Finding": key, "Reason": "Seen."} for key in keys], **sheets)[0]

    return accept


@pytest.mark.parametrize(("d", "said"), [(0.5, "at least 0.5 cm"), (0.2, "at least 0.2 cm")])
def test_the_declared_distance_is_stated_although_an_exemption_holds_closer(d, said, exhibit):
    document, _ = exhibit([WORN(d=d)])
    assert said in statements_of(document)[0] and "in contact" not in text_of(document)


@pytest.mark.parametrize("sheets", [{}, {"Positions": [{"Position": "Back", **row(radio="R", d=2)}]}])
def test_the_default_distance_of_a_portable_device_is_no_instruction(sheets, exhibit):
    english, french = statements_of(exhibit([WORN(d=None, rules="ISED")], **sheets)[0])
    assert "evaluated for portable use, at a separation distance of 0.5 cm." in english and "Keep" not in english
    assert "usage portatif, à une distance de séparation de 0,5 cm." in french and "Maintenez" not in french


def test_a_mobile_device_must_keep_its_default_distance(exhibit):
    assert "Keep at least 20 cm" in statements_of(exhibit([channel(d=None, type="Mobile")])[0])[0]


def test_only_the_last_paragraph_is_kept_with_the_signatures(exhibit):
    *_, result, _, english, french, _, _ = exhibit([channel(rules="ISED")])[0].paragraphs
    assert [each.paragraph_format.keep_with_next for each in (result, english, french)] == [None, None, True]


def test_the_depth_of_an_antenna_is_no_instruction(exhibit):
    rows = [channel(d=None, dbm=15, sar=1), channel(radio="Pen", d=2.5, dbm=0)]
    document, _ = exhibit(rows, Products=[row(product="P", rules="ISED", type="Portable", d=0)])
    english, french = statements_of(document)
    assert NO_SEPARATION in english and "Aucune distance" in french and "Pen" not in english + french
    assert "Apart from its own radios" in english and "Hormis ses propres émetteurs" in french
    assert "which keeps the antenna of Pen at least 2.5 cm from" in text_of(document)
    assert "Separation distance\n0 cm\n" in text_of(document)


def test_a_longer_distance_is_a_condition_for_a_mobile_antenna(exhibit):
    rows = [channel(d=None), channel(radio="Link", d=42.5)]
    english, french = statements_of(exhibit(rows, Products=[row(product="P", rules="ISED", type="Mobile", d=20)])[0])
    assert "the antenna of Link must be located at least 42.5 cm from any" in english
    assert "l’antenne de Link doit être située à au moins 42,5 cm" in french


def test_one_radio_has_the_usual_sentences(exhibit):
    (statement,) = statements_of(exhibit([channel()])[0])
    assert "in an uncontrolled environment" in statement and "The device must not be co-located" in statement


@pytest.mark.parametrize(
    ("cells", "clause"),
    [
        ({}, "2.1091(d)(3)(ii)"),
        ({"type": "Portable", "d": 2.5, "sar": 5}, "2.1093(d)(5)"),
        ({"type": "Fixed"}, None),
        ({"rules": "EU"}, None),
    ],
)
def test_the_fcc_prescribes_a_label_for_occupational_use(cells, clause, exhibit):
    document, _ = exhibit([channel(population="Occupational", **cells)])
    assert "in a controlled environment" in statements_of(document)[0]
    assert ("for occupational use only" in text_of(document)) == bool(clause)
    assert not clause or f"Label on the device, under 47 CFR {clause}." in text_of(document)


def test_a_checked_value_is_not_the_applicants_statement(accepting):
    """RSS-102 Issue 6 Table 11 gives 3 mW at 2450 MHz and 5 mm."""
    document = accepting([WORN(rules="ISED", f=2450) | IDENTITY | {"Prepared by": "A. Name"}])
    text = text_of(document)
    assert "Values used: 3 mW at 2450 MHz and 0.5 cm." in text.replace("3.000", "3") and "(A. Name) checked" in text
    assert "Statements by the applicant" not in text and not is_draft(document)
    assert [line["Name"] for line in transmissions_of(document, "Signature")] == ["A. Name", ""]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"Antenna": "Whip 5 dBi"}, "The data of R could also be read with a stricter value for Antenna gain"),
        ({"Notes": "Also sold with a 30 dBi dish"}, "A remark in the data gives a higher exposure than the values."),
        # 9.5 mW/5 mm × √2.48 is 2.992, and 10 mW/5 mm × √2.48 is 3.1.
        (row(rules="FCC-D01", f=2480, d=0.5, dbm="9.5 mW"), "is 2.992 unrounded and 3.1 with the prescribed rounding"),
        (row(mode="LTE B4", f=1732, dbm=25, gain=7), "is 32.00 dBm, which is 2.00 dB above the service limit of 1 W"),
        (row(mode="n77", f=3800, dbm=25, gain=7), "depends on the service limit of 1 W EIRP"),
    ],
)
def test_an_accepted_finding_says_what_was_in_question(cells, said, accepting):
    assert said in text_of(accepting([channel() | cells]))


def test_every_warning_has_its_sentence():
    warnings = {code for code, (severity, _) in CODES.items() if severity == "warning"}
    assert warnings - {*QUESTIONS} == {"accepted-nothing", UNVERIFIED}


@pytest.mark.parametrize(("own", "said"), [(0, NO_SEPARATION), (0.5, "Keep at least 0.5 cm")])
def test_the_distance_of_a_use_is_that_on_products(own, said, exhibit):
    document, _ = exhibit([channel(d=2.5, dbm=0)], Products=[row(product="P", type="Portable", d=own)])
    (statement,) = statements_of(document)
    assert said in statement and "2.5 cm" not in statement


@pytest.mark.parametrize(
    ("kind", "cells", "said"),
    [("Portable", {"d": 1.5, "dbm": 23, "sar": 1.5}, "Keep at least 1.5 cm"), ("Fixed", {"d": 50}, "at least 50 cm b")],
)
def test_a_distance_on_products_at_which_nothing_holds_is_not_stated(kind, cells, said, exhibit):
    sheets = {"Products": [row(product="P", type=kind, d=0)], "Radios": [row(radio="R", d=cells["d"])]}
    (statement,) = statements_of(exhibit([channel(**cells | {"d": None})], **sheets)[0])
    assert said in statement and NO_SEPARATION not in statement and "exception" not in statement


def test_a_use_names_the_radios_that_must_be_off(exhibit):
    uses = [row(product="P", use="Wrist", type="Portable", d=0), row(product="P", use="Dock", type="Mobile", d=20)]
    rows = [channel(d=None, dbm=-3), channel(radio="LTE", d=None, use="Dock")]
    (statement,) = statements_of(exhibit(rows, Products=uses)[0])
    assert ["In this use, LTE must not transmit." in part for part in statement.split("Dock: ")] == [True, False]
