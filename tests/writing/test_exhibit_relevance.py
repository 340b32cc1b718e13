"""An exhibit describes only the cases that its product uses."""

import pytest

from tests.support import channel
from tests.writing.exhibits import text_of, written

NEAR = {"type": "Portable", "d": 0.5, "dbm": -10}


@pytest.mark.parametrize(
    ("cells", "contribution"),
    [
        ({"rules": "ISED"}, "its power density ÷ the reference level."),
        (NEAR | {"rules": "ISED-5"}, "the estimated SAR ÷ the SAR limit."),
        (NEAR | {"rules": "ISED", "f": 8000}, "0.1 × its exposure ratio."),
        (NEAR | {"method": "fcc-1mw"}, "its exposure ratio by the SAR-based exemption, because the 1 mW exemption"),
    ],
)
def test_a_contribution_is_described_by_the_case_that_applies(tmp_path, cells, contribution):
    document, _ = written(tmp_path, [channel(radio=name, **cells) for name in "AB"])
    assert f"he contribution is {contribution}" in text_of(document)


def test_antenna_limits_speak_of_chains_only_if_there_are_several(tmp_path):
    for chains in (1, 2):
        document, _ = written(tmp_path, [channel(gain="max", chains=chains, basis="Total")])
        assert ("For a radio with several chains" in text_of(document)) == (chains > 1)


def test_an_assumed_gain_is_not_credited_to_the_applicant(tmp_path):
    document, _ = written(tmp_path, [channel(gain=None, dbm=None, eirp=0, tolerance=0)])
    assert "The gain of 0 dBi for R is assumed" in text_of(document)
