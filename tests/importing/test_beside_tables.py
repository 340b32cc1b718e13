"""What the text and the labels add to a report's tables. The documents are made up, and the values worked by hand."""

import pytest

from rfbatch import schema
from rfbatch.schema import DISTANCE, DUTY, EIRP, FREQUENCY, GAIN, MAX_TUNE_UP, MEASURED, MIMO, PRODUCT, RADIO
from tests.importing.test_command import imported, report
from tests.importing.test_tables import grid
from tests.importing.test_understatement import gaps, sheets
from tests.support import close, results

HEAD = "Mode|Frequency (MHz)|Tune-up power (dBm)|Gain (dBi)|Distance (cm)"
ROW = "802.11b|2437|16|2|20"
WIFI = grid(HEAD, ROW)
LTE = "The host also contains an LTE module (Band 4, 1710-1755 MHz, 24 dBm, 3 dBi)."


def channels(parts, *columns):
    """Return the values of each channel, wherever the workbook has them."""
    rows = sheets(*parts)
    radios = {row[RADIO.heading].value: row for row in rows[schema.RADIOS]}
    whole = (rows[schema.PRODUCTS][0] | radios[row[RADIO.heading].value] | row for row in rows[schema.CHANNELS])
    return [tuple(row[each.heading].value if each.heading in row else None for each in columns) for row in whole]


def run(tmp_path, *parts):
    parts = [part if isinstance(part, str) else [row.split("|") for row in part] for part in parts]
    return results(imported(report(tmp_path / "r.docx", *parts))[0])


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ([LTE], [("LTE", "1710-1755", 24, None, 3)]),
        (["LoRa", "Frequency: 915 MHz", "Output power: 27 dBm", "Antenna gain: 5 dBi"], [("LoRa", 915, 27, None, 5)]),
        (["It also has a 433.92 MHz transmitter with an ERP of 10 dBm."], [("Radio", 433.92, None, 12.15, None)]),
        (
            ["A second WLAN module sends 20 dBm at 2412 MHz into 1 dBi."],
            [("Second Wi-Fi", 2412, 20, None, 1)],
        ),
        (
            ["The power of Zigbee is 18 dBm at 2405 MHz with 4 dBi, and that of LoRa is 20 dBm at 915 MHz with 1 dBi."],
            [("Zigbee", 2405, 18, None, 4), ("LoRa", 915, 20, None, 1)],
        ),
        (["The host contains an LTE module.", LTE], [("LTE", "1710-1755", 24, None, 3)]),
    ],
)
def test_a_radio_that_only_the_text_gives_is_imported(texts, expected):
    _, *further = channels([WIFI, *texts], RADIO, FREQUENCY, MEASURED, EIRP, GAIN)
    assert further == expected
    assert set(channels([WIFI, *texts], DISTANCE)) == {(20,)}


def test_a_further_radio_enters_the_sum(tmp_path):
    # 2512 mW and 3162 mW over 4π × 20² cm² are 0.50 and 0.63 of the limit, so only their sum fails.
    table = [HEAD, "802.11b|2437|32|2|20"]
    assert run(tmp_path, table, LTE.replace("24 dBm", "32 dBm")).verdicts == {"r": "FAIL"}


def test_a_further_radio_is_given_to_each_product():
    table = grid(f"Product|{HEAD}", f"A|{ROW}", f"B|{ROW}")
    assert channels([table, LTE], PRODUCT, RADIO)[2:] == [("A", "LTE"), ("B", "LTE")]


def test_a_further_radio_without_a_power_is_left_to_fill():
    assert MAX_TUNE_UP.heading in gaps(WIFI, "The host also contains an LTE module, whose MPE ratio is 0.4.")


@pytest.mark.parametrize(
    "text",
    [
        "The highest Wi-Fi power is 15.2 dBm at 2412 MHz.",
        "The highest output power is 15.2 dBm at 2462 MHz.",
        "The EUT contains a Wi-Fi module.",
        "The EUT has no LTE module.",
        "The EUT contains a Bluetooth radio, which is disabled.",
        "The EUT has a GPS module with a sensitivity of -160 dBm at 1575.42 MHz.",
        "The power limit for LTE is 30 dBm.",
        "At 900 MHz, a power of 16 mW is allowed.",
    ],
)
def test_other_sentences_add_no_radio(text):
    assert channels([WIFI, text], RADIO) == [("Wi-Fi 2.4 GHz",)]


@pytest.mark.parametrize(
    ("heading", "cell", "note", "dbi"),
    [
        ("Gain", "3", "Note: antenna gain is expressed in dBd.", 5.15),
        ("Gain (dB)", "3", "All gains are in dBd.", 5.15),
        ("Gain", "3 dB", "Unit of gain: dBd", 5.15),
        ("Gain", "-1", "All gains are in dBd.", 1.15),
        ("Gain (dBi)", "3", "All gains are in dBd.", 3),
        ("Gain (dB)", "3", "Gain in dBd = gain in dBi - 2.15", 3),
        ("Gain (dB)", "3", "The ERP is calculated with the gain in dBd.", 3),
    ],
)
def test_a_note_gives_dbd_to_the_gains_that_name_no_reference(heading, cell, note, dbi):
    assert channels([grid(f"Frequency (MHz)|Power (W)|{heading}", f"450|1|{cell}"), note], GAIN) == [(dbi,)]


def test_a_note_gives_dbd_to_a_described_gain():
    parts = ["Antenna gain: 3 dB", "Gains are in dBd.", grid("Frequency (MHz)|Power (W)", "450|1")]
    assert channels(parts, GAIN) == [(5.15,)]


CHAINS, CHAIN_ROW = "Mode|Frequency (MHz)|Ant 1 (dBm)|Ant 2 (dBm)|Total (dBm)", "802.11ac|5745|20|20|23.01"


def with_gain(cell):
    return [f"{CHAINS}|Gain (dBi)", f"{CHAIN_ROW}|{cell}"]


@pytest.mark.parametrize(
    "parts",
    [
        ["Directional gain = 3 dBi + 10 log(2) = 6.01 dBi", [CHAINS, CHAIN_ROW]],
        ["Directional gain = 3 dBi + 10 log(2)", [CHAINS, CHAIN_ROW]],
        [[CHAINS, CHAIN_ROW], "Note: Directional gain = 3dBi + 10log(2) = 6.01dBi"],
        ["Antenna gain: 3 + 10*log10(2/1) = 6.01 dBi", [CHAINS, CHAIN_ROW]],
        [with_gain("3 + 10 log(2) = 6.01 dBi")],
        [with_gain("6.01"), "Note: Directional gain = 3 + 10 log(2) = 6.01 dBi"],
    ],
)
def test_a_calculated_directional_gain_counts_once(tmp_path, parts):
    # 2 × 100 mW into 6.01 dBi
    (channel,) = run(tmp_path, "The separation distance is 20 cm.", *parts).channels
    assert channel["eirp_mw"] == close(798.05, 1e-3)


def test_a_gain_that_equals_the_result_for_another_row_keeps_its_chains():
    table = grid(*with_gain("6"), "802.11n|2437|20|20|23.01|3")
    assert channels([table, "Directional gain = 3 + 10 log(2) = 6 dBi"], MIMO)[0] == (None,)


@pytest.mark.parametrize(
    ("mode", "heading", "result", "percent"),
    [
        # 35 dBm is 3162 mW, or 0.629 mW/cm² at 20 cm.
        ("GPRS 850 (1 Tx slot)", "Power density (mW/cm2)", "0.079", 12.5),
        ("GPRS 850 (1 Tx slot)", "Power density (mW/cm2)", "0.0758", 12.5),  # 1:8.3
        ("GPRS 850 (2 Tx slots)", "Power density (mW/cm2)", "0.157", 25),
        ("GPRS 850 (1 Tx slot)", "Average EIRP (W)|Limit (W)", "0.395|1.29", 12.5),
        ("GPRS 850 (1 Tx slot)", "Power density (mW/cm2)", "0.629", None),
        ("GPRS 850 (4 Tx slots)", "Power density (mW/cm2)", "0.079", None),
        ("GPRS 850 (1 Tx slot)", "Remark", "Pass", None),
        ("LTE Band 5", "Power density (mW/cm2)", "0.079", None),
    ],
)
def test_time_slots_give_a_duty_cycle_only_if_the_printed_result_does(mode, heading, result, percent):
    table = grid(f"{HEAD}|{heading}", f"{mode}|824.2|33|2|20|{result}")
    assert channels([table], DUTY, DISTANCE) == [(percent, 20)]
    (row,) = sheets(table)[schema.CHANNELS]
    assert percent is None or "time slots" in row[DUTY.heading].note
