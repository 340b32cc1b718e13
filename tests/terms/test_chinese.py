"""Chinese words mean what their English counterparts do. The readings are model-labelled."""

import pytest

from rfbatch.terms import chains, together
from rfbatch.terms.chinese import TERMS, in_english
from rfbatch.terms.words import split_heading


@pytest.mark.parametrize("row", TERMS, ids=lambda row: row.english)
def test_a_term_is_found_in_its_example(row):
    assert row.english.rpartition("{}")[2] in in_english(row.example)


@pytest.mark.parametrize(
    ("text", "english"),
    [
        ("单路功率，共4路", "per chain power; 共 4 chains"),
        ("天線增益為5dBi", "antenna gain is 5dBi"),
        ("两发两收", "2t2r"),
        ("Größe: 5 µm,  rund", "Größe: 5 µm,  rund"),
    ],
)
def test_a_text_is_put_into_english(text, english):
    assert in_english(text) == english


@pytest.mark.parametrize(
    ("text", "count"),
    [
        *(("共4路", 4), ("兩路", 2), ("2发2收", 2), ("支持波束成形", 0), ("单路功率", 0), ("不支持波束成形", None)),
        *(("不支持MIMO", None), ("一发一收", None), ("高新南四路18号", None), ("4路继电器", None), ("双路由", None)),
    ],
)
def test_chains_are_counted(text, count):
    assert chains.chains_named(text) == count


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("WiFi和LTE可同时发射", "affirmed"),
        ("可同时发射，功率不能超过20dBm", "affirmed"),
        ("除热点模式以外不能同时发射", "affirmed"),
        ("WiFi不能与LTE同时发射", "denied"),
        ("不會同時發射", "denied"),
        ("没有同时发射的限制", "affirmed"),
        ("不同时隙", None),
    ],
)
def test_transmitting_together_is_affirmed_or_denied(text, claim):
    assert (bool(together.affirmed(text)), together.denies_together(text)) == (claim == "affirmed", claim == "denied")


def test_a_denial_ends_with_its_clause():
    assert "LTE" in together.affirmed("WiFi与BT不能同时发射，WiFi与LTE可同时发射")


def test_a_heading_has_english_words_and_its_unit():
    assert split_heading("最大發射功率（毫瓦）") == (["max", "transmit", "power"], "mw", None)
