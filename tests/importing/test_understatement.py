"""Made-up documents whose plainest reading is less than the product transmits."""

import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.importing.document import Document, Paragraph
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.tables.records import DIRECTIONAL, noted, with_chains_counted_once
from rfbatch.schema import CHAINS, CHANNEL, DISTANCE, DUTY, FREQUENCY, GAIN, MAX_TUNE_UP, MEASURED, POWER_BASIS, RADIO
from tests.importing.test_command import imported, report
from tests.importing.test_tables import grid, shown
from tests.support import close, results

HEAD = "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)|Distance (cm)"
ROW = "802.11n|2437|28|4|20"
WIFI = grid(HEAD, ROW)
ANTENNAS = grid(f"Antenna|{HEAD}", f"Ant 1|{ROW}", f"Ant 2|{ROW}")


def sheets(*parts):
    return interpret([Document("report", tuple(Paragraph("", p) if isinstance(p, str) else p for p in parts))]).rows


def gaps(*parts):
    rows = [row for own in sheets(*parts).values() for row in own]
    return {heading for row in rows for heading, entry in row.items() if entry.is_gap} - {schema.RULES.heading}


@pytest.mark.parametrize(
    ("parts", "column"),
    [
        ([WIFI, "With beamforming the directional gain is 10.02 dBi."], GAIN),
        ([WIFI, "Maximum antenna gain: ≤ 9 dBi"], GAIN),
        ([WIFI, "An optional antenna has a gain of 9 dBi."], GAIN),
        ([grid(f"{HEAD}|Tolerance (dB)", f"{ROW}|1"), "The tolerance is ±2 dB for Wi-Fi."], schema.TOLERANCE),
        ([WIFI, "The power is per antenna port."], CHAINS),
        ([grid(HEAD.replace("Power", "Power per chain"), ROW)], CHAINS),
        ([grid(f"{HEAD}|Number of transmit chains", f"{ROW}|2")], POWER_BASIS),
        ([WIFI, grid("Mode|On time (ms)|Period (ms)|Duty cycle (%)", "802.11n|1|2|50")], DUTY),
        ([WIFI, "It may also be worn at a distance of 5 mm."], DISTANCE),
    ],
)
def test_a_stricter_figure_elsewhere_leaves_a_gap(parts, column):
    assert gaps(*parts) == {column.heading}


@pytest.mark.parametrize(
    "parts",
    [
        [grid(f"{HEAD}|EIRP (dBm)|Beamforming gain (dB)", f"{ROW}|32|0")],
        [WIFI, "The antenna's gain is 4 dBi.", "The power is reduced if the gain exceeds 6 dBi."],
        [grid(HEAD, "BLE|2402|8|0|20"), "0 dBd = 2.15 dBi", "The calculation ignores ground reflection."],
        [grid(f"{HEAD}|Chains|Power basis", f"{ROW}|2|Total"), "The total antenna gain is 7 dBi."],
        [WIFI, "The Zigbee antenna has a gain of 9 dBi.", "The power of each antenna port was measured."],
        [WIFI, grid("Antenna|Gain (dBi)", "Dipole|4", "Chip|1")],
        [ANTENNAS, "Ant 1 and Ant 2 cannot transmit simultaneously.", "MIMO is not supported."],
        [ANTENNAS, grid(f"{HEAD}|Chains|Power basis", "802.11ac MIMO|5180|20|4|20|2|Total")],
        [grid(HEAD, "BR|2402|8|0|20", "EDR|2402|7|0|20"), "Version: 5.0, BR+EDR"],
    ],
)
def test_text_that_agrees_with_the_tables_leaves_none(parts):
    assert gaps(*parts) == set()


@pytest.mark.parametrize(
    "text",
    ["For devices at a distance of 20 cm or more, MPE applies.", "The distance for occupational users is 90 cm."],
)
def test_a_distance_for_other_products_or_people_is_not_taken(text):
    assert gaps(grid("Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)", "BLE|2480|12|0"), text) == {DISTANCE.heading}


@pytest.mark.parametrize(
    "parts",
    [
        [ANTENNAS, "Ant 1 and Ant 2 can transmit simultaneously."],
        [ANTENNAS, "Both antennas transmit at the same time."],
        [ANTENNAS, "The product uses 2x2 MIMO."],
        [WIFI, "Two identical modules operate simultaneously."],
        [grid(HEAD, "NR n41|2496|26|8|20", "NR n77|3300|26|8|20"), "Uplink CA: n41 + n77."],
        [grid(f"Module|{HEAD}", f"Combo|{ROW}", "Combo|BT|2402|20|4|20"), "WLAN + BT = 0.9"],
    ],
)
def test_rows_of_one_radio_that_transmit_together_leave_a_gap(parts):
    assert gaps(*parts) == {"Radio 1"}


def test_run_refuses_that_gap(tmp_path):
    table = [list(row) for row in ANTENNAS.rows]
    path, _ = imported(report(tmp_path / "r.docx", table, "Both antennas transmit at the same time."))
    assert results(path).verdicts == {"r": "ERROR"}


@pytest.mark.parametrize(
    "parts",
    [
        ["Main radio", WIFI, "Scanning radio", WIFI],
        [grid(HEAD, "WLAN (Radio 2)|5180|28|6|20", "WLAN (Radio 3)|5745|28|6|20")],
        [grid("Mode|Power (dBm)|Gain (dBi)", "2.4G;D1D|28|6", "5.2G;D1D|27|7")],
    ],
)
def test_two_radios_of_one_kind_stay_apart(parts):
    assert len({row[RADIO.heading].value for row in sheets(*parts)[schema.CHANNELS]}) == 2


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("All transmitters can transmit simultaneously.", [2, 2, 3]),
        ("BT and LoRa cannot transmit together, but Zigbee transmits together with both.", []),
    ],
)
def test_a_sentence_may_say_more_than_the_lists(text, sizes):
    table = grid(HEAD, "LoRa|915|20|0|20", "BT|2402|8|0|20", "Zigbee|2405|8|0|20")
    rows = sheets(table, "LoRa + BT", "LoRa + Zigbee", text)[schema.SIMULTANEOUS]
    assert [sum(heading.startswith("Radio") for heading in row) for row in rows] == sizes


def test_a_power_per_chain_comes_with_its_chains():
    table = grid("Mode|Frequency (MHz)|Power per chain (dBm)|Number of TX", "802.11ax|5745|24|4")
    assert shown([table], MEASURED, CHAINS, POWER_BASIS) == [(24, 4, "Per chain")]


def test_a_test_signals_duty_cycle_is_not_the_products():
    table = grid("Mode|Frequency (MHz)|Power (dBm)|Duty cycle (%)|Duty factor (dB)", "802.11g|2412|23|50|3.01")
    assert shown([table], MEASURED, DUTY) == [(23, "left to fill")]


def test_each_bandwidth_may_have_its_own_rows_of_channels():
    table = grid(
        "BW (MHz)|Modulation|Power Low Ch. / Freq.|Power High Ch. / Freq.|Tune-up limit (dBm)|MPR (dB)",
        "Channel|Channel|20050|20300|Tune-up limit (dBm)|MPR (dB)",
        "Frequency (MHz)|Frequency (MHz)|1720|1745|Tune-up limit (dBm)|MPR (dB)",
        "20|QPSK|23.1|23.3|24|0",
        "Channel|Channel|20025|20325|Tune-up limit (dBm)|MPR (dB)",
        "Frequency (MHz)|Frequency (MHz)|1717.5|1747.5|Tune-up limit (dBm)|MPR (dB)",
        "15|QPSK|23.4|24.5|24|0",
    )
    assert shown(["LTE Band 4", table], CHANNEL, FREQUENCY, MEASURED, MAX_TUNE_UP) == [
        ("20050", 1720, 23.1, 24),
        ("20300", 1745, 23.3, 24),
        ("20025", 1717.5, 23.4, 24),
        ("20325", 1747.5, 24.5, 24),
    ]


def test_a_heading_may_pair_a_channel_with_its_frequency():
    table = grid(
        "Modulation|Channel / Frequency (MHz)|Channel / Frequency (MHz)|Tune-up (dBm)",
        "Modulation|18700/1860|19100/1900|Tune-up (dBm)",
        "QPSK|23.1|24.2|24",
    )
    assert shown(["LTE Band 2 conducted power", table], FREQUENCY, MEASURED) == [(1860, 23.1), (1900, 24.2)]


@pytest.mark.parametrize(
    "labels", [("Radio 1", "Radio 3"), ("Main radio", "Scan radio"), ("Frequency hopping", "Mode B")]
)
def test_a_row_whose_label_reads_like_a_heading_is_kept(labels):
    table = grid(HEAD, f"{labels[0]}|2437|20|3|20", f"{labels[1]}|5745|28|6|20")
    assert shown([table], FREQUENCY, MEASURED, GAIN) == [(2437, 20, 3), (5745, 28, 6)]


def test_a_mimo_mode_with_its_directional_gain_runs_as_it_is(tmp_path):
    table = grid(HEAD.replace("Gain", "Directional gain"), "802.11n MIMO|2437|27|7|20")
    result = results(imported(report(tmp_path / "r.docx", [list(row) for row in table.rows]))[0])
    # By hand: 34 dBm is 2512 mW, over 4π × 20² cm².
    assert (result.verdicts, [each["ratio"] for each in result.channels]) == ({"r": "PASS"}, close([0.4997], 1e-3))


def notes(column, *parts):
    rows = [row for own in sheets(*parts).values() for row in own]
    return [row[column.heading].note for row in rows if column.heading in row]


def radios(*parts):
    return [row[RADIO.heading].value for row in sheets(*parts)[schema.CHANNELS]]


def test_a_gain_is_directional_by_its_field_and_not_by_its_note():
    entries = {MEASURED: ImportedEntry("20; 20"), CHAINS: ImportedEntry(2.0)}
    # By hand: twice 100 mW is 23.0103 dBm.
    once = with_chains_counted_once(entries | {GAIN: noted(ImportedEntry(6.0, is_directional=True), "Any words.")})
    assert (once[MEASURED].value, CHAINS in once) == (23.0103, False)
    assert CHAINS in with_chains_counted_once(entries | {GAIN: ImportedEntry(6.0, DIRECTIONAL)})


def test_a_directional_gain_does_not_go_with_a_power_per_chain():
    table = grid(
        "Mode|Frequency (MHz)|Power per chain (dBm)|Chains|Directional gain (dBi)|Distance (cm)", "11n|2437|20|2|6|20"
    )
    assert gaps(table) == {GAIN.heading}


@pytest.mark.parametrize(
    "parts",
    [
        [grid("Mode|Frequency (MHz)|Power (dBm)|Distance (cm)", "802.11n|2437|28|20")],
    ],
)
def test_a_cell_to_fill_says_once_what_to_type(parts):
    assert [note.count("Type ") for note in notes(GAIN, *parts)] == [1]


def test_the_duty_cycle_of_a_calculation_is_the_products():
    table = grid(f"{HEAD}|Duty cycle (%)|Duty factor (dB)", f"{ROW}|50|3.01")
    assert shown([table], DUTY) == [(50,)]


@pytest.mark.parametrize(
    ("frequencies", "count"),
    [((2402, 2480), 1), ((5180, 5825), 1), ((5955, 7115), 1), ((5825, 5955), 2), ((433, 915), 2)],
)
def test_unnamed_rows_are_one_radio_for_each_band(frequencies, count):
    table = grid("Frequency (MHz)|Power (dBm)|Gain (dBi)", *(f"{mhz}|20|0" for mhz in frequencies))
    assert len(set(radios(table))) == count


@pytest.mark.parametrize(("mhz", "gain"), [(5200, 3), (5745, None)])
def test_a_calculation_lends_its_gain_only_to_nearby_channels(mhz, gain):
    powers = grid("Mode|Frequency (MHz)|Power (dBm)", f"802.11a|{mhz}|15")
    rows = shown([powers, grid(HEAD, "802.11ac|5180|20|3|20")], FREQUENCY, GAIN)
    assert dict(rows) == {mhz: gain, 5180: 3}


@pytest.mark.parametrize(
    ("headings", "row", "expected"),
    [
        ("Low frequency (MHz)|High frequency (MHz)", "BLE|2402|2480", ["2402-2480"]),
        ("Frequency (MHz)", "BLE|2402/2440/2480", [2402, 2440, 2480]),
        ("Channel", "BLE|CH39 (2480 MHz)", [2480]),
        ("Frequency", "BLE|2.48", [2480]),
        ("Frequency", "FSK|2.48", ["left to fill"]),
        ("Frequency", "NFC|13.56", ["left to fill"]),
    ],
)
def test_a_frequency_is_taken_only_where_it_has_one_meaning(headings, row, expected):
    assert shown([grid(f"Mode|{headings}|Power (dBm)", f"{row}|8")], FREQUENCY) == [(each,) for each in expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The product uses beamforming when the signal is weak.", {"Radio 1"}),
        ("The product is a 2T2R device.", {"Radio 1"}),
        ("The product is a non-MIMO device.", set()),
        ("If MIMO is used, the powers are added.", set()),
    ],
)
def test_only_an_affirmed_sign_of_chains_questions_separate_antennas(text, expected):
    assert gaps(ANTENNAS, text) == expected
