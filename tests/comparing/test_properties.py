"""On seeded random products, whose rows often have equal labels."""

import random

import pytest

from tests.comparing.support import compared
from tests.support import channel

SEEDS = range(8)
STEPS = {"dbm": 0.5, "gain": 0.5, "d": -1, "duty": 10, "loss": -0.5, "reflection": 0.5}


def rows_of(rng):
    """All are far and over 1 mW, where less of anything is plainly better."""
    products = {name: rng.choice(["FCC", "ISED, EU", "FCC-D01, ISED-5"]) for name in "PQ"}
    return [
        {
            "product": (product := rng.choice("PQ")),
            "rules": products[product],
            "radio": rng.choice("AB"),
            "mode": rng.choice(["Slow", "Fast"]),
            "f": rng.choice([915, 2450, "700-900"]),
            "dbm": rng.randint(15, 30),
            "gain": rng.randint(0, 6),
            "d": rng.choice([25, 40]),
            "duty": rng.choice([50, 80]),
            "loss": rng.choice([1, 2]),
            "reflection": rng.choice([1, 2]),
        }
        for _ in range(rng.randint(1, 16))
    ]


def shuffled(rng, rows):
    return [channel(**cells) for cells in rng.sample(rows, len(rows))]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shuffled_copy_has_no_changes(tmp_path, seed):
    rows = rows_of(rng := random.Random(seed))
    assert compared(tmp_path, shuffled(rng, rows), shuffled(rng, rows)) == (0, [])


@pytest.mark.parametrize("seed", SEEDS[:3])
@pytest.mark.parametrize("edit", [*STEPS, "radio", "mode", "f"])
def test_one_worsening_edit_is_worse_and_its_reverse_is_not(tmp_path, seed, edit):
    rows = rows_of(rng := random.Random(f"{edit}{seed}"))
    first, *rest = rows
    if edit in STEPS:
        edited = [first | {edit: first[edit] + STEPS[edit]}, *rest]
    else:
        edited = [first | {edit: 5800 if edit == "f" else "New"}, *rows]
    old, new = shuffled(rng, rows), shuffled(rng, edited)
    assert compared(tmp_path, old, new)[0] == 1
    assert [change for change in compared(tmp_path, new, old)[1] if change["worse"]] == []
