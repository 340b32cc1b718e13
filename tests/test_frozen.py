"""`frozen` behaves as the standard library's frozen dataclass does, which gives the expected values."""

import math
from dataclasses import dataclass, field, replace
from itertools import product

import pytest

from rfbatch.common.frozen import frozen


def radio_class(decorator):
    @decorator
    class Radio:
        name: str
        gain_dbi: float = 0.0
        page: int = field(default=1, compare=False)

    return Radio


ARGUMENTS = [("BLE",), ("BLE", 0.0, 2), ("BLE", 2.0), ("LoRa", 2.0), ("BLE", math.nan)]


@pytest.mark.parametrize("eq", [True, False])
def test_values_compare_hash_and_print_as_in_a_frozen_dataclass(eq):
    def behaviour(radio):
        pairs = [(radio(*one), radio(*other)) for one, other in product(ARGUMENTS, repeat=2)]
        return [(a == b, a == a, len({a, b}), repr(a), repr(replace(a, page=3))) for a, b in pairs]

    assert behaviour(radio_class(frozen(eq=eq))) == behaviour(radio_class(dataclass(frozen=True, eq=eq)))


def test_values_of_different_classes_differ():
    assert radio_class(frozen)("BLE") != radio_class(frozen)("BLE")
