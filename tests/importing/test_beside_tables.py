"""What the text and the labels add to a report's tables. The documents are made up, and the values worked by hand."""

import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.schema import DISTANCE, DUTY, GAIN, MEASURED, MIMO, RADIO
from tests.importing.test_command import imported, report
from tests.importing.test_statements import documents
from tests.importing.test_tables import grid
from tests.importing.test_understatement import sheets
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
    "texts",
    [
        [LTE],
        ["LoRa", "Frequency: 915 MHz", "Output power: 7 dBm", "Antenna gain: 5 dBi"],
        ["It also has a 433.92 MHz transmitter with an ERP of 10 dBm."],
        ["A second WLAN module sends 10 dBm at 2412 MHz into 1 dBi."],
        ["The power of Zigbee is 8 dBm at 2405 MHz with 4 dBi."],
        ["The maximum output power is 30 dBm."],
        ["The EIRP is 30 dBm."],
        ["The output power is up to 2 W."],
    ],
)
def test_a_power_that_only_the_text_gives_adds_no_radio_but_withholds_the_pass(tmp_path, texts):
    assert channels([WIFI, *texts], RADIO) == [("Wi-Fi 2.4 GHz",)]
    assert run(tmp_path, [HEAD, ROW], *texts).verdicts == {"r": "ERROR"}


def test_a_further_radio_without_a_power_is_listed_as_not_assessed():
    assert channels([WIFI, "The host also contains an LTE module."], schema.NOT_ASSESSED) == [("LTE",)]


@pytest.mark.parametrize(
    ("text", "factor"),
    [("Ground reflection: Yes", 2.56), ("Ground reflection is included.", "?"), ("Ground reflection: No", None)],
)
def test_ground_reflection_is_not_dropped(text, factor):
    assert channels([text, WIFI], schema.REFLECTION) == [(factor,)]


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
        "Rated power: 15 W",
        "ERP 20cm = 3060 mW",
        "Result: 18 dBm < 34.31 dBm",
        "At 900 MHz, a power of 16 mW is allowed.",
    ],
)
def test_other_sentences_add_no_radio(text):
    assert channels([WIFI, text], RADIO, schema.NOT_ASSESSED) == [("Wi-Fi 2.4 GHz", None)]
    assert not interpret(documents(text, WIFI.rows)).reminders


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
        ("GPRS 850 (1 Tx slot)", "Power density (mW/cm2)", "0.629", None),
        ("GPRS 850 (4 Tx slots)", "Power density (mW/cm2)", "0.079", None),
        ("GPRS 850 (1 Tx slot)", "Remark", "Pass", None),
        ("LTE Band 5", "Power density (mW/cm2)", "0.079", None),
    ],
)
def test_time_slots_give_a_duty_cycle_only_if_the_printed_result_does(mode, heading, result, percent):
    table = grid(f"{HEAD}|{heading}", f"{mode}|824.2|33|2|20|{result}")
    assert channels([table], DUTY, DISTANCE) == [(percent, 20)]
    (row,) = sheets(table)[schema.RADIOS]
    assert percent is None or "time slots" in row[DUTY.heading].note


def test_a_description_gives_its_gains_but_not_its_supply_power():
    description = grid("Product|Lamp", "Rated power|10 W", "Antenna gain|2.4GHz: 1.5 dBi; 5GHz: 3 dBi")
    powers = grid("Mode|Frequency (MHz)|Power (dBm)", "BLE|2402|3", "802.11a|5180|12", "LoRa|915|14")
    assert channels([description, powers], MEASURED, GAIN) == [(3, 1.5), (12, 3), (14, None)]


def test_a_regulator_that_is_only_named_beside_rules_is_not_dropped():
    assert channels([grid("Rules|FCC and Canada RSS102 i6", "Model|A"), WIFI], schema.RULES) == [("ISED, FCC",)]
