"""The tables of technologies, bands, chains and transmitting together: each row's example, and their limits."""

import re

import pytest

from rfbatch.importing.terms.gains import has_same_gain
from rfbatch.terms import bands, chains, technologies, together
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.text import folded


def each(rows):
    return pytest.mark.parametrize("row", rows, ids=lambda row: row.example)


@each(technologies.TECHNOLOGIES)
def test_a_technology_is_found_in_its_example(row):
    assert technologies.technologies_of_label(row.example) == (row,)
    assert technologies.families(row.example) == (row.family,)
    assert technologies.technologies_in(row.example) == ((row.name,) if row.spellings or row.modes else ())


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("IEEE802.11b", ("Wi-Fi",)),
        ("BT, BLE", ("Bluetooth LE", "Bluetooth")),
        ("Bluetooth (BR+EDR)", ("Bluetooth",)),
        ("W-CDMA", ("WCDMA",)),
        ("LoRa DR0", ("LoRa",)),
        ("UHF RFID", ("RFID",)),
        ("nRF52840", ()),
        ("Le gain est de 6 dBi", ()),
        ("A threaded cable", ()),
    ],
)
def test_a_text_names_only_its_technologies(text, names):
    assert technologies.technologies_in(text) == names


@pytest.mark.parametrize(("one", "other"), [("WLAN", "Wi-Fi"), ("BLE", "Bluetooth Low Energy"), ("UMTS", "WCDMA")])
def test_spellings_of_a_technology_have_one_standard_name(one, other):
    assert technologies.with_standard_names(one) == technologies.with_standard_names(other)


@each(bands.WIFI_BANDS)
def test_a_wifi_band_is_found_in_its_example_and_by_its_name(row):
    assert bands.wifi_bands_in(row.example) == bands.wifi_bands_in(f"{row.name}GHzWLAN") == [row]


@pytest.mark.parametrize(
    ("labels", "span"),
    [  # IEEE 802.11 annex E, and 3GPP TS 36.101 table 5.5-1
        (("Main", "11b", "1"), (2412, 2412)),
        (("Wi Fi", "U-NII 5", "1"), (5955, 5955)),
        (("WLAN", "802.11ax", "1"), None),
        (("WLAN", "HT20", "149"), (5745, 5745)),
        (("Modem", "GSM850", ""), (824, 849)),
        *((("LTE", f"LTE B4{between}13", ""), None) for between in ("/", "·", " ", " und ", "_", "、", "|", " (")),
        *((("Modem", mode, ""), None) for mode in ("WCDMA II·V", "GSM1900·850", "LTE B4 • 700 MHz")),
        *(
            (("LTE", f"LTE B4 {rest}", ""), (1710, 1755))
            for rest in ("(1700/2100)", "1.4MHz 16QAM", "Cat-M1", "Cat 4", "1RB", "Ant 2", "PC1.5", "2x2", "BW20", "4G")
        ),
        (("Modem", "NR FR1 n41", ""), (2496, 2690)),
        (("Modem", "LTE B26 (Part 90)", ""), (814, 849)),
        (("Modem", "LTE Band 5 QAM16", ""), (824, 849)),
        *(
            (("Modem", f"LTE B12 {rest}", ""), (699, 716))
            for rest in ("QPSK 1RB#0", "RB#0", "10M QPSK RB 1/0", "RB 1/49", "1RB#24", "RB 25", "(0)", "#200")
        ),
        *((("Modem", mode, ""), None) for mode in ("NR FR1 n41/77", "LTE B4·13 RB#0", "LTE B4·13 QAM16", "NR n41 90")),
        (("nRF52", "Band 2", ""), None),
        (("CDMA", "Band 1", ""), None),
    ],
)
def test_labels_stand_for_their_frequencies(labels, span):
    assert named_frequencies(*labels) == span


def test_frequencies_are_grouped_by_band():
    frequencies = [2480, 2402, 5180, 5825, 5955, 7115, 707, 836, 915]
    assert bands.bands_of(frequencies) == [2402, 2402, 5180, 5180, 5955, 5955, 707, 836, 836]


def test_a_frequency_stands_for_the_whole_of_its_band():
    assert bands.band_around(100) == pytest.approx((100 / 1.2, 120))
    assert bands.band_around(3300)[1] == 4200  # n77


def test_a_gain_holds_across_the_2_4_ghz_band_but_not_across_the_5_ghz_band():
    assert has_same_gain((2402, 2402), 2480)
    assert not has_same_gain((5180, 5180), 5745)
    assert not has_same_gain((5745, 5745), 5180)


@each(chains.COUNT_SIGNS)
def test_a_count_of_chains_is_read(row):
    assert re.search(row.pattern, folded(row.example))
    assert chains.chains_named(row.example) == 2


@each(chains.WORD_SIGNS)
def test_a_word_for_several_chains_counts_unless_it_is_denied(row):
    assert re.search(row.pattern, folded(row.example))
    assert chains.chains_named(row.example) == 0
    assert chains.says_correlated(row.example) == (row in chains.CORRELATED_SIGNS)
    for denial in ("non-{}", "no {}", "It does not support {}", "{} is not supported", "{}: No", "No CDD or {}"):
        assert chains.chains_named(denial.format(row.example)) is None


@each(chains.PER_CHAIN_SIGNS + chains.POWER_PER_CHAIN_SIGNS)
def test_a_power_per_chain_is_a_sign_of_several(row):
    assert re.search(row.pattern, folded(row.example))
    assert chains.says_per_chain(row.example)
    assert chains.chains_named(row.example) == 0


@each(chains.ONE_CHAIN_SIGNS)
def test_a_sign_of_one_chain_gives_way_to_a_word_for_several(row):
    assert chains.says_one_chain(row.example)
    assert chains.chains_named(row.example) is None
    assert not chains.says_one_chain(f"{row.example}/CDD")


@pytest.mark.parametrize("text", ["MIMO without beamforming", "CDD non-TxBF", "TxBF, no cable loss", "MIMO non-DFS"])
def test_a_denial_of_something_else_leaves_the_sign(text):
    assert chains.chains_named(text) == 0


@pytest.mark.parametrize(
    "text", ["GPRS 2Tx", "5 x 5 mm", "Gain per antenna", "Each antenna is internal", "Radio/Antenna", "not per chain"]
)
def test_these_are_no_signs_of_chains(text):
    assert chains.chains_named(text) is None


@pytest.mark.parametrize(
    ("row", "claim"),
    [
        *((row, (True, False)) for row in together.TOGETHER_SIGNS),
        *((row, (False, True)) for row in together.DENIAL_SIGNS),
        *((row, (False, False)) for row in together.CONDITION_SIGNS),
    ],
)
def test_a_sign_of_transmitting_together_makes_its_claim(row, claim):
    assert re.search(row.pattern, folded(row.example))
    assert together.speaks_of_together(row.example)
    assert (bool(together.affirmed(row.example)), together.denies_together(row.example)) == claim


def test_only_the_affirming_clause_is_kept():
    assert together.affirmed("A and B never transmit at once, but B and C work together") == " B and C work together"
    assert together.affirmed("Radio No. 2 transmits at the same time")
    assert not together.speaks_of_together("Non-simultaneous transmission")
