"""MIMO CDD. The expected values are calculated by hand."""

import openpyxl
import pytest

from tests.support import all_text, channel
from tests.writing.exhibits import text_of, written

# 35 dBm at 20 cm is 0.629 mW/cm². With the array gain of four chains it is 2.5, which fails.
FOUR = {"dbm": 35, "chains": 4, "basis": "Total", "mimo": "CDD"}


@pytest.mark.parametrize(
    ("cells", "eirp_dbm"),
    [
        ({"gain": 3}, 38),
        ({"gain": "3; 5; 1; 2"}, 40),
        ({"gain": "9; 3", "dbm": "10; 10", "chains": 2}, 22.01),
        ({"basis": "Per chain"}, 41.02),
        ({"chains": 5}, 41.99),
        ({"mimo": "Beamforming"}, 41.02),
    ],
    ids=str,
)
def test_cdd_takes_the_highest_gain_for_up_to_four_chains(cells, eirp_dbm, flat):
    assert flat(channel(**FOUR | cells)).only["eirp_mw"] == pytest.approx(10 ** (eirp_dbm / 10), rel=1e-3)


@pytest.mark.parametrize(
    ("cells", "codes"),
    [
        ({"mode": "CDD 4x4"}, []),
        ({"notes": "Uses CDD"}, []),
        ({"mode": "TxBF", "chains": 8, "dbm": 20}, []),
        ({"mode": "TxBF"}, ["open-question"]),
        ({"mode": "CDD / beamforming"}, ["open-question"]),
        ({"mode": "CDD", "mimo": "Uncorrelated"}, ["open-question"]),
        ({"mode": "CDD 8x8"}, ["open-question"]),
        ({"mode": "TxBF", "chains": None}, ["open-question"]),
        ({"notes": "Supports beamforming"}, ["remark-disagrees"]),
        # Four times 29 dBm is 35 dBm, which passes, and four times 32 dBm fails.
        ({"dbm": None, "eirp": 29, "tolerance": 0, "basis": "Per chain"}, ["other-reading"]),
        ({"dbm": None, "eirp": 32, "tolerance": 0, "basis": "Per chain"}, ["open-question"]),
    ],
    ids=str,
)
def test_a_text_agrees_with_cdd_unless_it_says_more(cells, codes, flat):
    result = flat(channel(**FOUR | cells))
    assert sorted({each["code"] for each in result.of("error") + result.of("warning")}) == codes


@pytest.mark.parametrize("chains", [1, 4, 5])
def test_the_outputs_say_that_the_applicant_chose_it(chains, tmp_path):
    document, _ = written(tmp_path, [channel(**FOUR | {"dbm": 20, "gain": 3, "chains": chains})])
    text, book = text_of(document), openpyxl.load_workbook(tmp_path / "a.results.xlsx")
    said = ("applicant chose" in text, "3.00dBi+0dB" in text.replace(" ", ""), "applicant chose" in all_text(book))
    assert said == (chains == 4,) * 3
