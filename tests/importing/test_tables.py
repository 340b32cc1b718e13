"""Tables as labs print them. Those in filed_tables.json are real, and name their source; the rest are made up."""

import json
from pathlib import Path

import pytest
from openpyxl.utils import range_boundaries

from rfbatch import schema
from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.tables import read_tables, transmissions_of
from rfbatch.schema import (
    ANTENNA,
    CHAINS,
    CHANNEL,
    DISTANCE,
    DUTY,
    EIRP,
    FREQUENCY,
    GAIN,
    MAX_TUNE_UP,
    MEASURED,
    MODE,
    RADIO,
    REPORTED_VALUE,
    TARGET,
    TOLERANCE,
)

FILED = json.loads((Path(__file__).parents[1] / "data" / "filed_tables.json").read_text(encoding="utf-8"))
GAP = "left to fill"


def grid(*rows, where="table", **more):
    cells = [row.split("|") if isinstance(row, str) else row for row in rows]
    width = max(map(len, cells))
    return Grid(where, tuple((*row, *[""] * (width - len(row))) for row in cells), **more)


def imported(*parts):
    return transmissions_of(
        read_tables([Document("report", tuple(Paragraph("", p) if isinstance(p, str) else p for p in parts))])
    )


def value(line, column):
    entry = line.entries.get(column)
    return entry and (GAP if entry.value is None else entry.value)


def shown(parts, *columns):
    lines, outcomes = imported(*parts)
    assert not any(outcome.needs_look for outcome in outcomes)
    return [tuple(value(line, column) for column in columns) for line in lines]


@pytest.mark.parametrize("is_merged", [True, False])
@pytest.mark.parametrize("table", FILED, ids=lambda table: table["id"])
def test_a_filed_table_gives_its_rows(table, is_merged):
    rows = [["" if cell is None else str(cell).replace("\n", " ") for cell in row] for row in table["grid"]]
    rows = [list(row) for row in grid(*rows).rows]
    for left, top, right, bottom in map(range_boundaries, table["merged"] if is_merged else ()):
        for row in rows[top - 1 : bottom]:
            row[left - 1 : right] = [rows[top - 1][left - 1]] * (right - left + 1)
    lines, _ = imported(grid(*rows))
    assert len(lines) == len(table["right"])
    for line, right in zip(lines, table["right"], strict=True):
        highest, target, eirp = (value(line, column) for column in (MAX_TUNE_UP, TARGET, EIRP))
        if highest is None:
            highest = value(line, MEASURED) if target is None else target + value(line, TOLERANCE)
        found = {
            "frequency_mhz": value(line, FREQUENCY),
            "tune_up_dbm": highest,
            "gain_dbi": value(line, GAIN),
            "eirp_mw": eirp and 10 ** (eirp / 10),
        }
        assert {key: each for key, each in found.items() if each is not None} == pytest.approx(right, rel=3e-4)


def test_chains_across_the_columns_take_a_gain_each():
    powers = grid(
        "Mode|Channel|Frequency (MHz)|Average Power (dBm)|||Limit (dBm)",
        "|||Chain 0|Chain 1|Total|",
        "802.11n HT20|36|5180|14.1|13.8|16.96|24",
    )
    antennas = grid(
        "Ant.|Type|Frequency range (MHz)|Gain (dBi)",
        "1|PIFA|2400-2483.5|2.1",
        "1|PIFA|5150-5850|3.1",
        "2|PIFA|5150-5850|3.3",
    )
    assert shown([powers, antennas], RADIO, MEASURED, CHAINS, GAIN) == [("Wi-Fi 5 GHz", "14.1; 13.8", 2, "3.1; 3.3")]


def test_a_total_goes_with_the_directional_gain():
    table = grid(
        "Mode|Frequency (MHz)|Ant 1 (dBm)|Ant 2 (dBm)|Total power (dBm)|Directional gain (dBi)",
        "11n|2412|10|10|13.01|5",
    )
    assert shown([table], MEASURED, GAIN, CHAINS) == [(13.01, 5, None)]


def test_antennas_without_a_total_are_alternatives():
    table = grid(
        "Frequency (MHz)|Conducted Power (dBm)||Antenna Gain (dBi)|", "|Ant 1|Ant 2|Ant 1|Ant 2", "2412|15|16|2|3"
    )
    assert shown([table], ANTENNA, MEASURED, GAIN) == [("Ant 1", 15, 2), ("Ant 2", 16, 3)]


def test_frequencies_across_hold_what_the_title_says():
    table = grid("Mode|2412 MHz|2437 MHz|2462 MHz|Tune-up limit (dBm)", "802.11g|15,1|–|15,2|16,0")
    found = shown(["Table 3: Conducted output power (dBm)", table], FREQUENCY, MEASURED, MAX_TUNE_UP)
    assert found == [(2412, 15.1, 16), (2462, 15.2, 16)]


def test_the_highest_data_rate_is_taken():
    table = grid("Channel|Frequency (MHz)|Data rate (Mbps)||", "||6|9|12", "1|2412|14.1|14.3|13.9")
    assert shown(["802.11g average power (dBm)", table], MODE, MEASURED) == [("802.11g", 14.3)]


def test_tables_side_by_side():
    table = grid(
        "BLE|||Zigbee|", "Frequency (MHz)|Power (dBm)||Frequency (MHz)|Power (dBm)", "2402|4||2405|8", "|||2440|9"
    )
    assert shown([table], RADIO, FREQUENCY, MEASURED) == [
        ("Bluetooth LE", 2402, 4),
        ("Zigbee", 2405, 8),
        ("Zigbee", 2440, 9),
    ]


def test_a_transposed_table():
    table = grid("Parameter|Unit|BLE|LoRa", "Frequency|MHz|2440|915", "Output power|mW|10|100", "Antenna gain|dBd|0|1")
    assert shown([table], RADIO, FREQUENCY, MEASURED, GAIN) == [
        ("Bluetooth LE", 2440, 10, 2.15),
        ("LoRa", 915, 20, 3.15),
    ]


def test_a_table_goes_on_without_its_heading():
    parts = [
        "2.4G WLAN",
        grid("Mode|Frequency (MHz)|Power (dBm)", "11b|2412|15"),
        "Page 3 of 9",
        grid("|2437|16", "11g|2412|13"),
    ]
    assert shown(parts, MODE, FREQUENCY, MEASURED) == [("11b", 2412, 15), ("11b", 2437, 16), ("11g", 2412, 13)]


def test_a_sheet_names_its_radio_and_struck_and_summary_rows_are_left_out():
    table = grid(
        "Ch|Mode|Freq|Pout (dBm)",
        "1|FSK|903|19",
        "2|FSK|904|25",
        "|Max||19",
        sheet="Long range",
        struck=frozenset({(2, 3)}),
    )
    lines, (outcome,) = imported(table)
    assert [(value(line, RADIO), value(line, MEASURED)) for line in lines] == [("Long range", 19)]
    assert "skipped 2 rows" in outcome.outcome


def test_a_unit_that_nothing_settles_and_an_unreadable_cell_are_left_to_fill():
    assert shown([grid("Freq|Power|Gain", "2437|20|2")], MEASURED, GAIN) == [(GAP, GAP)]
    assert shown([grid("Freq|Power (dBm)|Gain (dBi)", "2437|TBD|2")], MEASURED, GAIN) == [(GAP, 2)]


def test_a_mistake_in_a_labelled_column_survives():
    table = grid("Frequency (MHz)|Power (mW)|Gain (dBi)|Power density (mW/cm2)", "2437|100|2|0.0398")
    assert shown([table], GAIN, REPORTED_VALUE) == [(2, "0.0398 mW/cm²")]


def test_a_duty_cycle_is_applied_once():
    both = grid("Frequency (MHz)|Max power (dBm)|Duty cycle|Time-averaged power (dBm)", "824.2|33|1/8|23.97")
    averaged = grid("Frequency (MHz)|Time-averaged power (dBm)|Duty cycle (%)", "155|40|50")
    assert shown([both, averaged], MEASURED, DUTY) == [(33, 12.5), (40, 100)]


def test_what_follows_from_a_field_strength_is_no_input():
    table = grid("Frequency (MHz)|Field strength (dBuV/m @3m)|EIRP (dBm)|Limit (mW)", "433.92|80.5|-14.7|22")
    assert shown([table], schema.FIELD_STRENGTH, schema.MEASURED_AT, EIRP) == [(80.5, 3, None)]


def test_a_calculation_for_the_worst_row_lends_its_settings():
    measured = grid("Mode|Frequency (MHz)|Conducted power (dBm)", "GFSK|2402|3.1", "|2441|3.6")
    result = grid(
        "Mode|Frequency (MHz)|Max tune-up power (dBm)|Antenna gain (dBi)|Distance (cm)|Power density (mW/cm2)",
        "BT|2441|4|2|20|0.0008",
    )
    found = shown(["Bluetooth output power", measured, result], MAX_TUNE_UP, GAIN, DISTANCE, REPORTED_VALUE)
    assert found == [(None, 2, 20, None), (4, 2, 20, "0.0008 mW/cm²")]


def test_a_tune_up_table_finds_its_radio():
    heading = "Mode|Channel|Frequency (MHz)|Peak Conducted Output Power (dBm)"
    parts = [
        *("[BT]", grid(heading, "GFSK|00|2402|2.11", "|39|2441|1.59", "|79|2480|1.4")),
        *("[BT LE]", grid(heading, "GFSK|00|2402|1.98", "|39|2480|1.08")),
        grid("GFSK(Peak)", "Channel|Channel 00|Channel 39|Channel 79", "Target (dBm)|2.0|1.0|1.0"),
        grid("BT LE(Peak)", "Channel|Channel 00|Channel 39", "Target (dBm)|1.0|1.0"),
    ]
    assert shown(parts, CHANNEL, TARGET) == [("00", 2), ("39", 1), ("79", 1), ("00", 1), ("39", 1)]


def test_gains_join_by_band_across_documents():
    powers = grid("Band|Frequency (MHz)|Max tune-up (dBm)", "LTE Band 2|1850|24", "LTE Band 25|1850|24", "BLE|2402|4")
    gains = grid("Band|Antenna gain (dBi)", "LTE Band 2|3", "Bluetooth|0.5")
    lines, _ = transmissions_of(read_tables([Document("powers", (powers,)), Document("antennas", (gains,))]))
    assert [(value(line, RADIO), value(line, GAIN)) for line in lines] == [
        ("LTE", 3),
        ("LTE", None),
        ("Bluetooth LE", 0.5),
    ]
    assert lines[0].where == "table; antennas, table"


def test_an_exhibit_of_ours_gives_each_use_its_sar():
    parts = [
        grid("Use|Source|Assessed by|Highest ratio|Verdict", "Wrist|LTE|Field strength|0.6028|Pass"),
        grid("Use|Device type|Body part|Distance", "Wrist|Portable|Extremity|0 cm", "Mouth|Portable|Body|1 cm"),
        grid(
            "Use|Radio|Mode|Frequency (MHz)|Tune-up power (dBm)|Antenna gain (dBi)|Value (W/kg)|Limit (W/kg)",
            "Wrist|LTE|Band 2|1850–1910|23.00|−6.00|2.1|4.000",
            "Mouth|LTE|Band 2|1850–1910|23.00|−6.00|0.61|1.600",
        ),
        grid(
            "Use|Radio|Mode|Frequency (MHz)|SAR 1 g (W/kg)|SAR 10 g (W/kg)",
            "Wrist|LTE|Band 2|1850–1910|–|2.1",
            "Mouth|LTE|Band 2|1850–1910|0.61|–",
        ),
    ]
    found = shown(parts, schema.BODY_PART, DISTANCE, FREQUENCY, schema.SAR_1G, schema.SAR_10G)
    assert found == [("Extremity", 0, "1850-1910", None, 2.1), ("Body", 1, "1850-1910", 0.61, None)]


@pytest.mark.parametrize(
    "parts",
    [
        ["Radiated spurious emissions", grid("Frequency (MHz)|Level (dBuV/m)|Limit (dBuV/m)", "4804|45|54")],
        ["Power spectral density", grid("Mode|Frequency (MHz)|Result (dBm)|Limit (dBm)", "11b|2412|-10|8")],
        [grid("Mode|Frequency (MHz)|PSD (dBm/3kHz)|Limit (dBm/3kHz)", "11b|2412|-10|8")],
        [grid("f (MHz)|EIRP (W)", "0.003–20|1", "20–48|4.49/√f")],
        [grid("Equipment|Model|Serial|Cal due", "Power meter|N1|1234|2024-01-01")],
        [grid("Item|Uncertainty", "RF output power, conducted|±0.8 dB", "Frequency|±10 Hz")],
    ],
)
def test_other_tables_are_left(parts):
    assert shown(parts, MEASURED) == []


@pytest.mark.parametrize("rows", [("Modus|Frequenz (MHz)|Leistung (dBm)", "BLE|2402|3"), ("2402|3.1", "2440|3.3")])
def test_powers_that_are_not_understood_need_a_look(rows):
    lines, (outcome,) = imported(grid(*rows))
    assert not lines
    assert outcome.needs_look


def test_a_directional_gain_from_another_table_counts_the_chains_once():
    powers = grid("Mode|Frequency (MHz)|Chain 0 (dBm)|Chain 1 (dBm)", "11n|5180|10|10")
    gains = grid("Mode|Chains|Directional gain (dBi)", "11n|2|6")
    assert shown([powers, gains], MEASURED, GAIN, CHAINS) == [(pytest.approx(13.01, abs=0.001), 6, None)]


def test_labels_and_values_may_touch_a_table():
    table = grid("Antenna gain|2|dBi", "Mode|Frequency (MHz)|Power (dBm)", "11b|2412|15", "Distance (cm)|25")
    assert shown([table], MEASURED, GAIN, DISTANCE) == [(15, 2, 25)]


def test_a_data_sheet_is_named_and_not_taken():
    table = grid("Parameter|Min|Typ|Max|Unit", "Frequency range|2402||2480|MHz", "Output power|-20|4|8|dBm")
    lines, (outcome,) = imported(table)
    assert (lines, outcome.may_hold_powers) == ([], True)


def test_a_tolerance_that_may_be_the_maximum_is_left_to_fill():
    table = grid("Frequency (MHz)|Measured (dBm)|Tune-up tolerance (dBm)", "2402|2.4|3")
    assert shown([table], TOLERANCE, MAX_TUNE_UP) == [(GAP, None)]
