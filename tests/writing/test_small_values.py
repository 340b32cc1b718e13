"""Small values are decimals, like those beside them. At 20 cm, 0.001 mW gives 0.001/5027 = 0.0000001989 mW/cm²."""

import re

import pytest
from pdfminer.high_level import extract_text

from tests.support import channel, convert
from tests.writing.exhibits import IDENTITY, text_of, written

WITH_EXPONENT = re.compile(r"\d[eE]-\d")
ROWS = [channel(radio=name, dbm=dbm) | IDENTITY for name, dbm in (("A", 10), ("B", 0), ("C", -30))]


def test_an_exhibit_has_no_exponent(tmp_path):
    text = text_of(written(tmp_path, ROWS)[0])
    assert "0.0000001989/1.000" in text
    assert not WITH_EXPONENT.search(text)


def test_a_name_that_looks_like_an_exponent_stays(tmp_path):
    assert "Unit 2e-07" in text_of(written(tmp_path, [channel(mode="Unit 2e-07")])[0])


@pytest.mark.parametrize("dbm", [-30, -70])
def test_a_workbook_shows_no_exponent(tmp_path, dbm):
    written(tmp_path, [*ROWS[:2], channel(radio="C", dbm=dbm) | IDENTITY])
    [saved] = convert([tmp_path / "a.results.xlsx"], "pdf", tmp_path)
    shown = extract_text(saved).split()
    assert {"0.001989", "0.0001989", f"0.{'0' * (3 - dbm // 10)}1989"} <= set(shown)
    assert not [text for text in shown if re.fullmatch(r"[\d.]+E-\d+", text)]
