"""Every row of the tables of quantities decides its own example, and sentences give the values worked out here."""

import pytest

from rfbatch.terms.headings import HEADINGS, rows_that_decide
from rfbatch.terms.quantities import QUANTITIES, rows_that_fit
from rfbatch.terms.sentences import as_scanned, described_figures, figures_in_units, quantities_in
from rfbatch.terms.topics import Topic
from rfbatch.terms.words import split_heading, words_in

FURTHER_ROWS = [row for first in HEADINGS if isinstance(first.role, tuple) for row in first.role]


def example(row):
    return row.example


@pytest.mark.parametrize("row", QUANTITIES, ids=example)
def test_a_row_of_quantities_decides_its_example(row):
    assert row in [each for _, figure in described_figures(as_scanned(row.example)) for each in rows_that_fit(figure)]


@pytest.mark.parametrize("row", dict.fromkeys((*HEADINGS, *FURTHER_ROWS)), ids=example)
def test_a_row_of_headings_decides_its_example(row):
    words, unit, _ = split_heading(row.example)
    assert row in rows_that_decide(set(words), unit)


@pytest.mark.parametrize("text", ["tune-up", "10-g", "hand-held"])
def test_a_compound_is_one_word(text):
    assert words_in(text) == [text.replace("-", "")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ERP 2 W", [(Topic.EIRP, 35.16)]),  # 33.01 dBm + 2.15 dB
        ("95 dBuV/m", [(Topic.EIRP, -0.23)]),  # 95 + 20 log 3 - 104.77
        ("Power 30±2 dBm", [(Topic.MAXIMUM, 32), (Topic.TOLERANCE, 2)]),
        ("Power 20-33 dBm", [(Topic.POWER, 20), (Topic.POWER, 33)]),
        ("Power: 1,500 mW", [(Topic.POWER, 1.76), (Topic.POWER, 31.76)]),
        ("Power: 100", [(Topic.POWER, 20)]),  # too much for dBm, so in mW
        ("Power tolerance ±26 %", [(Topic.TOLERANCE, 1)]),
        ("Duty cycle: 0.5", [(Topic.DUTY, 50)]),
        ("Gain -2 dBd", [(Topic.GAIN, 0.15)]),
        ("Gain 2 dBi/5 dBi", [(Topic.GAIN, 2), (Topic.GAIN, 5)]),
        ("2dBi-5dBi", [(Topic.GAIN, 2), (Topic.GAIN, 5)]),
        ("Separation < 5 mm", [(Topic.DISTANCE, 0)]),
        ("Measured at 3 m", [(Topic.DISTANCE, 300), (Topic.MEASURED_AT, 3)]),
        ("8 dBm/3kHz", []),
        ("USB-3 port", []),
        ("Reduced from 30 dBm", []),
    ],
)
def test_the_quantities_of_a_sentence(text, expected):
    found = [(mention.topic, mention.value) for mention in quantities_in(as_scanned(text))]
    assert found == [(topic, pytest.approx(value, abs=0.005)) for topic, value in expected]


def test_a_unit_holds_for_both_ends_of_a_range_but_not_for_the_number_of_a_clause():
    found = figures_in_units("under 2.1091, 5 to 20 cm", {"cm"})
    assert [figure.magnitude for figure in found] == [5, 20]
