"""A power class in a label stands for a power. The readings are model-labelled."""

import pytest

from rfbatch.terms.power_classes import POWER_CLASSES, power_class_dbm
from tests.support import channel, row


def test_each_class_is_read_as_its_example_shows():
    assert [power_class_dbm(each.example) for each in POWER_CLASSES] == [each.dbm for each in POWER_CLASSES]


# With 12 dBi at 20 cm, 23 dBm is 0.629 of the limit, 26 dBm 1.255 and 29 dBm 2.505.
LTE = channel(radio="Modem", mode="LTE B41", f=2593, dbm=23, gain=12)


@pytest.mark.parametrize(
    ("cells", "ratio"),
    [
        (row(mode="LTE B41 PC2"), "1.25"),
        (row(mode="HPUE"), "1.25"),
        (row(mode="LTE B41 PC2", f=2496), "1.25"),
        (row(mode="Power Class 2 and 3"), "1.25"),
        (row(mode="No MIMO; PC2 in band 41"), "1.25"),
        (row(mode="功率等级2"), "1.25"),
        (row(mode="n41 PC1.5"), "2.50"),
        ({"Power class": 2}, "1.25"),
        ({"UE class": "PC2"}, "1.25"),
        (row(mode="n41_PC2", dbm=None, target=22, tolerance=1), "1.58"),  # 26 dBm + 1 dB
    ],
    ids=str,
)
def test_a_power_class_above_the_cells_must_pass_too(cells, ratio, flat):
    question = flat(LTE | cells).error
    assert (question["code"], f"exposure ratio {ratio}" in question["message"]) == ("open-question", True)


@pytest.mark.parametrize(
    "cells",
    [
        *(row(mode=text) for text in ("PC3", "PC2 is not supported", "non-HPUE", "HPUE disabled", "不支持HPUE")),
        *(row(mode=text) for text in ("PoE power class 2", "Reset on pin PC2", "PC25 housing")),
        row(mode="LTE B41 PC2", dbm=None, target=25, tolerance=1, gain=6),
        row(radio="Bluetooth", f=2441, mode="GFSK, power class 2"),
        row(f=2441, mode="GFSK, power class 1"),
        row(antenna="PC2"),
        {"Power class": 3},
        {"Power class (info)": 2},
    ],
    ids=str,
)
def test_a_class_that_is_met_denied_or_of_something_else_raises_nothing(cells, flat):
    result = flat(LTE | cells)
    assert (result.verdicts, result.found("other-reading")) == ({"device": "PASS"}, [])
