"""The grammar of a number."""

import pytest

from rfbatch.terms import numbers

EXAMPLES = (
    (numbers.is_number, ("2412", "−3,5", "1.2E-3"), ("1,6,11", "20 dBm", "")),
    (numbers.is_only_numbers, ("2412", "1, 6, 11", "2 412.5"), ("20 dBm", "2412-2462")),
    (numbers.is_printed_figure, ("<0.1", "2412-2462 MHz", "18±1 dBm²"), ("20 (peak)", "802.11b", "2 m")),
    (numbers.starts_with_figure, ("≥20 cm", "18 ± 1", "3 dbi (peak)"), ("802.11b", "16-qam", "3 antennas")),
    (numbers.is_figures_and_units, ("20 dBm EIRP", "2 / 3"), ("802.11b", "Chain 0", "2 antennas")),
    (numbers.may_hold_figure, ("2O.5", "max 20 dBm", "B12"), ("dBm", "Table 2")),
)


@pytest.mark.parametrize(("question", "yes", "no"), EXAMPLES)
def test_each_question_answers_its_examples(question, yes, no):
    assert tuple(filter(question, (*yes, *no))) == yes


@pytest.mark.parametrize(
    ("digits", "values"),
    [
        ("20", [(20, 1)]),
        ("3,5", [(3.5, 0.1)]),
        (".25", [(0.25, 0.01)]),
        ("1,234.5", [(1234.5, 0.1)]),
        ("1,500", [(1.5, 0.001), (1500, 1)]),
        ("2.5e-2", [(0.025, 0.001)]),
    ],
)
def test_digits_in_a_sentence_give_every_value_that_they_may_mean(digits, values):
    assert numbers.possible_numbers(digits) == [pytest.approx(number) for number in values]
