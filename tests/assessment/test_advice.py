"""The advice on measured fields, and on an earlier edition of the rules."""

import pytest

from rfbatch.assessment.overview import product_lines
from rfbatch.running.work import assess_file
from tests.support import channel, invoke, results, write_csv


def advice(tmp_path, *rows):
    assessment = assess_file(write_csv(tmp_path / "a.csv", list(rows)), None)
    return [line.what_to_do for line in product_lines(assessment, assessment.results)]


def wearable(product="Tag", nfc_dbm=10, **ble):
    """At 5 mm, no exemption of 1.1307(b)(3) covers 10 mW at 13.56 MHz. KDB 447498 D01 excludes up to 443 mW."""
    use = {"product": product, "type": "Portable", "d": 0.5}
    return [channel(radio="BLE", f=2480, dbm=3, **use | ble), channel(radio="NFC", f=13.56, dbm=nfc_dbm, **use)]


def test_the_earlier_edition_is_named_only_for_the_product_that_passes_under_it(tmp_path):
    remarks = advice(tmp_path, *wearable(), *wearable("Reader", nfc_dbm=30), channel(product="Hub"))
    assert ["under FCC-D01" in remark for remark in remarks] == [True, False, False]
    assert results(tmp_path / "a.csv", ("FCC-D01",)).verdicts == {"Tag": "PASS", "Reader": "EVALUATE", "Hub": "PASS"}


def test_each_field_over_its_level_is_named_with_that_level(tmp_path):
    """47 CFR 1.1310 at 13.56 MHz: 824/f = 60.77 V/m, and 2.19/f = 0.1615 A/m."""
    fields = {"Measured E (V/m)": 70, "Measured H (A/m)": 0.3}
    (remark,) = advice(tmp_path, channel(f=13.56, dbm=None) | fields)
    assert "E-field to 60.7 V/m and the measured H-field to 0.161 A/m" in remark


def test_a_sar_over_its_limit_says_why_no_calculation_helps(tmp_path):
    """By hand: 10 × log(1.9/1.6) = 0.746 dB."""
    (remark,) = advice(tmp_path, channel(type="Mobile", sar=1.9))
    assert "by 0.75 dB" in remark and "no other method can pass" in remark


@pytest.mark.parametrize(
    ("rows", "method", "radio"),
    [
        ([channel(radio="UWB", f=6489.6, dbm=-14.3, d=0.5), channel(radio="BLE", dbm=2, d=0.5)], "fcc-mpe", "UWB"),
        ([channel(radio="Radar", rules="ISED", f=60500, dbm=3, d=5)], "ised-density", "Radar"),
    ],
)
def test_the_advice_names_a_method_that_passes_when_it_is_forced(tmp_path, flat, rows, method, radio):
    status, output = invoke("check", write_csv(tmp_path / "tag.csv", rows))
    assert status == 1
    assert f"type {method} under Method for {radio}." in output
    assert set(flat(rows[0] | {"Method": method}, *rows[1:]).verdicts.values()) == {"PASS"}


def test_no_method_is_advised_that_cannot_pass_so_close_to_the_body(tmp_path):
    assert "under Method" not in invoke("check", write_csv(tmp_path / "tag.csv", [channel(dbm=12, d=1.2, gain=-10)]))[1]
