"""An exhibit writes small values as decimals. At 20 cm, 0.001 mW gives 0.001/5027 = 0.0000001989 mW/cm²."""

import re

from tests.support import channel
from tests.writing.exhibits import IDENTITY, text_of, written

WITH_EXPONENT = re.compile(r"\d[eE]-\d")
ROWS = [channel(radio=name, dbm=dbm) | IDENTITY for name, dbm in (("A", 10), ("B", 0), ("C", -30))]


def test_an_exhibit_has_no_exponent(tmp_path):
    text = text_of(written(tmp_path, ROWS)[0])
    assert "0.0000001989/1.000" in text
    assert not WITH_EXPONENT.search(text)


def test_a_name_that_looks_like_an_exponent_stays(tmp_path):
    assert "Unit 2e-07" in text_of(written(tmp_path, [channel(mode="Unit 2e-07")])[0])
