"""A synonym gives the same result, in a workbook that `run` reads and in a report that `import` reads."""

import pytest

from rfbatch import schema
from tests.importing.test_tables import grid, shown
from tests.importing.test_understatement import HEAD, ROW, WIFI, gaps, sheets
from tests.support import channel, close, results, together, write_csv, write_xlsx
from tests.support import grid as rows_of

SEVERAL_CHAINS = ["2x2", "2T2R", "2TX", "TxBF", "MIMO", "CDD", "beamforming"]
ONE_CHAIN = ["SISO", "non-MIMO", "no MIMO", "1T1R"]
PER_CHAIN = ["per chain", "per antenna", "per port", "for each antenna", "per TX chain"]
TOGETHER = ["simultaneously", "at the same time", "at once", "concurrently", "together"]
DENIALS = ["do not", "don't", "cannot", "can’t", "never"]

# By hand: 35 dBm is 3162 mW, over 4π × 20² cm², which is 0.629 of 1 mW/cm². One passes, and two do not.
NEAR_LIMIT = {"dbm": 35, "rules": "FCC"}
RADIOS = ("Wi-Fi", "Zigbee", "LoRa")
THREE_RADIOS = grid(HEAD, *(f"{radio}|2440|20|0|20" for radio in RADIOS))


def is_doubted(result):
    """Whether `run` withholds the pass, and for no other reason than an open question."""
    codes = {finding["code"] for finding in result.of("error")}
    assert codes <= {"open-question"}
    assert (set(result.verdicts.values()) == {"PASS"}) == (not codes)
    return bool(codes)


def run_row(tmp_path, **cells):
    return results(write_csv(tmp_path / "in.csv", [channel(**NEAR_LIMIT, **cells)]))


def run_two_radios(tmp_path, note):
    rows = [*rows_of([channel(**NEAR_LIMIT, radio=radio) for radio in ("Wi-Fi", "Zigbee")]), [f"Note: {note}"]]
    return results(write_xlsx(tmp_path / "in.xlsx", Channels=rows, Simultaneous=[together("None")]))


def imported_chains(title):
    table = grid("Mode|Frequency (MHz)|Ant 1 power (dBm)|Ant 2 power (dBm)|Gain (dBi)", "802.11n|2437|20|20|3")
    return shown([f"Output power, {title}", table], schema.MEASURED, schema.CHAINS)


def imported_combinations(text):
    rows = sheets(THREE_RADIOS, text)[schema.SIMULTANEOUS]
    return [[entry.value for heading, entry in row.items() if heading.startswith("Radio")] for row in rows]


@pytest.mark.parametrize("words", SEVERAL_CHAINS)
def test_every_sign_of_several_chains_counts(tmp_path, words):
    assert is_doubted(run_row(tmp_path, mode=f"802.11n {words}"))
    assert imported_chains(words) == [("20; 20", 2)]


@pytest.mark.parametrize("words", ONE_CHAIN)
def test_no_sign_of_one_chain_counts_as_several(tmp_path, words):
    result = run_row(tmp_path, mode=f"802.11n {words}")
    assert not is_doubted(result)
    assert result.only["ratio"] == close(0.629, 1e-3)
    assert imported_chains(words) == [(20, None), (20, None)]


@pytest.mark.parametrize("words", [*PER_CHAIN, "/ chain"])
def test_a_power_per_chain_asks_for_the_chains(tmp_path, words):
    assert is_doubted(run_row(tmp_path, mode=f"Power {words}"))
    assert gaps(grid(HEAD.replace("Power", f"Power {words}"), ROW)) == {schema.CHAINS.heading}


@pytest.mark.parametrize("words", PER_CHAIN)
def test_a_sentence_may_give_the_power_per_chain(words):
    assert gaps(WIFI, f"The power is given {words}.") == {schema.CHAINS.heading}


@pytest.mark.parametrize("words", TOGETHER)
def test_every_sign_of_transmitting_together_counts(tmp_path, words):
    text = f"Wi-Fi and Zigbee transmit {words}."
    assert is_doubted(run_two_radios(tmp_path, text))
    assert imported_combinations(text) == [["Wi-Fi 2.4 GHz", "Zigbee"]]


@pytest.mark.parametrize(("denial", "words"), list(zip(DENIALS, TOGETHER, strict=True)))
def test_every_denial_of_transmitting_together_counts(tmp_path, denial, words):
    text = f"The radios {denial} transmit {words}."
    assert not is_doubted(run_two_radios(tmp_path, text))
    assert imported_combinations(text) == [[schema.NEVER_TOGETHER]]


@pytest.mark.parametrize("text", ["The radios cannot all transmit at once.", "Not all radios transmit together."])
def test_a_denial_for_all_at_once_leaves_the_radios_summed(text):
    assert imported_combinations(text) == []


@pytest.mark.parametrize("names", ["WLAN + ZigBee", "WiFi + Zig Bee", "Wi Fi + ZIGBEE"])
def test_a_list_may_spell_a_technology_otherwise_than_the_table(names):
    assert imported_combinations(names) == [["Wi-Fi 2.4 GHz", "Zigbee"]]
