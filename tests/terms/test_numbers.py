"""The grammar of a number."""

import pytest

from rfbatch.terms.numbers import EXAMPLES, possible_numbers


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.question.__name__)
def test_each_question_answers_its_examples(example):
    assert [text for text in (*example.yes, *example.no) if example.question(text)] == list(example.yes)


@pytest.mark.parametrize(
    ("digits", "numbers"),
    [
        ("20", [(20, 1)]),
        ("3,5", [(3.5, 0.1)]),
        (".25", [(0.25, 0.01)]),
        ("1,234.5", [(1234.5, 0.1)]),
        ("1,500", [(1.5, 0.001), (1500, 1)]),
        ("2.5e-2", [(0.025, 0.001)]),
    ],
)
def test_digits_in_a_sentence_give_every_value_that_they_may_mean(digits, numbers):
    assert possible_numbers(digits) == [pytest.approx(number) for number in numbers]
