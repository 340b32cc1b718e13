"""The description of a product, joined to its results. The documents are made up, after the kinds of reports."""

import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.entries import ImportedEntry, Transmission
from rfbatch.importing.prose.facts import facts_of
from rfbatch.importing.prose.filling import add_facts, assume_usual_band
from rfbatch.importing.prose.stricter import not_assessed
from rfbatch.importing.terms.usual_bands import USUAL_BANDS
from rfbatch.schema import FREQUENCY, GAIN
from rfbatch.terms.technologies import TECHNOLOGIES


def documents(*parts):
    blocks = (Paragraph("page 1", part) if isinstance(part, str) else Grid("table 1", part) for part in parts)
    return [Document("a.pdf", tuple(blocks))]


def line(radio, mode="", mhz=None, dbi=None, antenna=""):
    values = {schema.RADIO: radio, schema.MODE: mode, FREQUENCY: mhz, GAIN: dbi, schema.ANTENNA: antenna}
    entries = {column: ImportedEntry(value) for column, value in values.items() if value not in ("", None)}
    return Transmission(entries | {schema.MEASURED: ImportedEntry(10.0)}, "a.pdf", "table 9")


def joined(column, parts, *lines, rules="FCC"):
    rows = [each.entries | {schema.RULES: ImportedEntry(rules)} for each in lines]
    add_facts(rows, facts_of(*documents(*parts)))
    for row in rows:
        assume_usual_band(row)
    return [row[column].value if column in row else None for row in rows]


def missing(parts, *lines):
    own = documents(*parts)
    return list(not_assessed([each.entries for each in lines], facts_of(*own), own[0].sentences))


RADIOS = (line("BLE"), line("Wi-Fi", "802.11b"), line("Wi-Fi", "802.11a"))


@pytest.mark.parametrize(
    "parts",
    [
        ["Antenna gain: BLE: -1.5 dBi; 2.4G WLAN: 2 dBi, 5G WLAN: 4 dBi"],
        ["Antenna gain: BT: -1.5dBi WiFi 2.4GHz: 2dBi 5GHz: 4dBi"],
        ["Antenna gain: -1.5 dBi for Bluetooth, 2 dBi for 2.4 GHz Wi-Fi, 4 dBi for 5 GHz Wi-Fi"],
        ["Antenna gain: -1.5dBi (BLE) 2dBi (WLAN 2.4G) 4dBi (WLAN 5G)"],
        ["Antenna gain: -1.5 dBi BLE, 2 dBi 2.4G WiFi, 4 dBi 5G WiFi"],
        ["Antenna gain:", "BLE: -1.5 dBi", "2400-2500 MHz: 2 dBi", "5150-5850 MHz: 4 dBi"],
        [(("Peak gain (dBi)", "BLE: -1.5 WLAN 2.4G: Ant 1: 2 Ant 2: 1 WLAN 5G: 3/4"),)],
        [(("Antenna gain", "BLE", "-1.5 dBi"), ("", "WLAN 2.4 GHz", "2 dBi"), ("", "WLAN 5 GHz", "4 dBi"))],
        [(("BLE", "Gain", "-1.5 dBi"), ("2.4G WLAN", "Gain", "2 dBi"), ("5G WLAN", "Gain", "4 dBi"))],
        [
            (("", "BLE Specification"), ("Antenna gain:", "-1.5dBi"), ("Radio type", "802.11b/g"), ("Gain", "2 dBi")),
            "Specs for 5 GHz WLAN",
            (("Antenna type", "Dipole, 4 dBi; chip, 1 dBi"),),
        ],
    ],
)
def test_each_radio_takes_its_own_highest_gain(parts):
    assert joined(GAIN, parts, *RADIOS) == [-1.5, 2, 4]


@pytest.mark.parametrize(
    "parts",
    [
        ["Operating frequency: BLE: 2404MHz~2478MHz 2.4G Wi-Fi: 2417-2457 MHz 5G Wi-Fi Band 1: 5200 to 5240 MHz"],
        ["Frequency range (MHz): 2404-2478 (BLE), 2417-2457 (802.11b/g), 5200-5240 (802.11a)"],
        ["802.11b/g:2417~2457 MHz", "Operating frequency:", "802.11a:5.2~5.24 GHz", "BLE:2,404-2,478 MHz"],
        [
            (("Bluetooth", "Bluetooth"), ("Frequency", "2404-2478MHz"), ("Channel spacing", "2 MHz")),
            (("WLAN", ""), ("Frequency band", "2417-2457MHz; 5200-5240MHz")),
        ],
    ],
)
def test_each_radio_takes_its_own_frequencies(parts):
    assert joined(FREQUENCY, parts, *RADIOS) == ["2404-2478", "2417-2457", "5200-5240"]


def test_a_modem_takes_its_transmit_bands_and_the_gain_of_each():
    parts = [
        "Frequency: LTE Band 2: TX: 1850-1910MHz, RX: 1930-1990MHz Band 12: TX: 699-716MHz, RX: 729-746MHz",
        "Antenna gain: GSM 850: 5 dBi, LTE Band 2: 3 dBi, Band 12, 1 dBi, B4/66: 2 dBi",
    ]
    assert joined(FREQUENCY, parts, line("LTE")) == ["699-716; 1850-1910"]
    lines = (line("LTE", "Band 2"), line("LTE", mhz=700.0), line("LTE", "B66"), line("LTE"), line("LTE", "B7"))
    assert joined(GAIN, parts, *lines) == [3, 1, 2, 3, None]


def test_a_row_that_names_its_antenna_takes_that_gain():
    lines = (line("BLE", antenna="Internal"), line("BLE", antenna="J4"), line("BLE"))
    assert joined(GAIN, ["Antenna gain: internal: 1 dBi, external: 3 dBi"], *lines) == [1, 3, 3]


def test_no_figure_is_taken_from_a_rule_or_another_radio():
    parts = ["The antenna gain shall not exceed 6 dBi.", "Frequency range: 300-1500 MHz", "Wi-Fi antenna gain: 2 dBi"]
    assert joined(GAIN, parts, line("RFID")) == joined(FREQUENCY, parts, line("RFID")) == [None]
    assert joined(FREQUENCY, ["Frequency: 2402-2480 MHz"], line("LoRa")) == ["902-928"]


@pytest.mark.parametrize(
    ("radio", "mode", "rules", "band"),
    [
        ("Wi-Fi", "", "FCC", "2412-2462"),
        ("Wi-Fi", "", "EU", "2412-2472"),
        ("Wi-Fi", "802.11ac", "FCC", "5180-5825"),
        ("Wi-Fi", "802.11ax", "ISED", None),
        ("LoRa", "", "FCC-D01, UK", "863-870; 902-928"),
        ("LoRa", "LoRa 433", "EU", None),
        ("LTE", "", "FCC", None),
    ],
)
def test_a_technology_without_a_frequency_takes_its_usual_band(radio, mode, rules, band):
    assert joined(FREQUENCY, [], line(radio, mode), rules=rules) == [band]


def test_usual_bands_belong_to_known_technologies():
    assert set(USUAL_BANDS) <= {each.name for each in TECHNOLOGIES}


def test_a_radio_or_band_without_results_is_named():
    parts = ["Product name: Zigbee hub", "Frequency: WLAN: 5180-5240MHz, 5260-5320MHz, 5745-5825MHz GPS: 1575.42MHz"]
    by_part = missing(parts, line("Wi-Fi", mhz=5180.0), line("Wi-Fi", mhz=5260.0))
    assert by_part == ["Wi-Fi at 5745-5825 MHz", "Zigbee"]
    assert not missing(parts, line("Wi-Fi", mhz=5180.0), line("Zigbee"))


def test_a_report_whose_results_have_only_powers_has_nothing_to_fill():
    description = ["Frequency: BLE: 2402-2480 MHz, LoRa: 903-927 MHz", "Antenna gain: BLE: 1 dBi, LoRa: 3 dBi"]
    results = (("Mode", "Conducted power (dBm)", "Distance (cm)"), ("BLE", "4", "20"), ("LoRa", "19", "20"))
    sheets = interpret(documents(*description, results)).rows
    assert [row[FREQUENCY.heading].value for row in sheets[schema.CHANNELS]] == ["2402-2480", "903-927"]
    assert [row[GAIN.heading].value for row in sheets[schema.RADIOS]] == [1, 3]


def gains_of(description, headings, *rows):
    sheets = interpret(documents((("Model", "X1"), *description), (headings, *rows))).rows
    return sorted(row[GAIN.heading].value for own in sheets.values() for row in own if GAIN.heading in row)


@pytest.mark.parametrize("gains", ["ANT1: 1dBi, ANT2: 3dBi", "1dBi for BT, 3dBi for WIFI", "3dBi (2.4G), 4dBi (5G)"])
def test_a_cell_with_several_gains_leaves_nothing_to_fill(gains):
    headings = ("Mode", "Frequency (MHz)", "Conducted power (dBm)")
    assert gains_of([("Antenna gain", gains)], headings, ("802.11b", "2412", "19")) == [3]


def test_a_table_of_labels_with_a_higher_gain_leaves_it_to_fill():
    headings = ("Mode", "Frequency (MHz)", "Conducted power (dBm)", "Gain (dBi)")
    assert gains_of([("Antenna gain", "3 dBi")], headings, ("802.11b", "2412", "19", "1")) == [None]


def test_radios_may_head_the_columns_or_the_rows():
    rows = (
        ("Item", "Frequency range", "Antenna gain"),
        ("BLE", "2404-2478 MHz", "-1.5 dBi"),
        ("2.4G WLAN", "2417-2457 MHz", "2 dBi"),
        ("5G WLAN", "5200-5240 MHz", "4 dBi"),
    )
    columns = tuple(zip(*rows, strict=True))
    assert joined(GAIN, [columns], *RADIOS) == [-1.5, 2, 4]
    for table in (rows, columns):
        assert joined(FREQUENCY, [table], *RADIOS) == ["2404-2478", "2417-2457", "5200-5240"]


@pytest.mark.parametrize(
    ("text", "expected"), [("Maximum gain: 3 dBi", [3, 1]), ("External antenna: 8 dBi", [None] * 2)]
)
def test_a_gain_above_those_of_all_radios_may_be_for_any(text, expected):
    results = (("Mode", "Frequency (MHz)", "Power (dBm)"), ("LTE", "1880", "23"), ("802.11b", "2412", "15"))
    assert (
        imported(GAIN, "Antenna gain: 4G: 3 dBi, 2.4G Wi-Fi: 1 dBi", text, "1 Results", "Powers", results) == expected
    )


def test_a_band_without_a_name_is_not_given_to_an_unlikely_radio():
    assert joined(FREQUENCY, ["Frequency: 2402-2480 MHz"], line("BLE"), line("LTE")) == ["2402-2480", None]


def imported(column, *parts):
    rows = interpret(documents(*parts)).rows
    sheets = (schema.RADIOS, schema.CHANNELS)
    return [row[column.heading].value for sheet in sheets for row in rows[sheet] if column.heading in row]


def test_a_radiated_power_takes_the_lowest_described_gain():
    results = (("Mode", "Frequency (MHz)", "EIRP (dBm)"), ("BLE", "2440", "4"))
    assert imported(GAIN, "Antenna gain: PCB: -3 dBi; Dipole: 2 dBi", results) == [-3]


@pytest.mark.parametrize("between", [(), ("1 Results", "Conducted power")])
@pytest.mark.parametrize(("label", "chains"), [("Directional gain", []), ("Omni-directional gain", [2])])
def test_a_directional_gain_is_not_counted_twice(label, chains, between):
    results = (
        ("Mode", "Frequency (MHz)", "Ant 1 (dBm)", "Ant 2 (dBm)", "Total (dBm)"),
        ("802.11ac VHT20", "5745", "20", "20", "23.01"),
    )
    parts = (f"{label}: 6.01 dBi", *between, results)
    assert (imported(GAIN, *parts), imported(schema.CHAINS, *parts)) == ([6.01], chains)
    assert imported(schema.MEASURED, *parts) == (["20; 20"] if chains else [pytest.approx(23.01, abs=0.01)])


@pytest.mark.parametrize(("said", "expected"), [(23, [23]), (21, [])])
def test_a_higher_tune_up_power_in_a_sentence_is_taken(said, expected):
    results = (("Mode", "Frequency (MHz)", "Conducted power (dBm)"), ("LoRa", "915", "22"))
    assert imported(schema.MAX_TUNE_UP, results, f"The maximum tune-up power is {said} dBm.") == expected


def test_a_title_about_gain_does_not_make_gains_of_columns_in_dbm():
    results = (("Mode", "Frequency (MHz)", "Ant 1 (dBm)"), ("802.11a", "5745", "20"))
    parts = ("Directional gain: 6 dBi", results)
    assert (imported(GAIN, *parts), imported(schema.MEASURED, *parts)) == ([6], [20])


def test_a_power_in_a_sentence_holds_for_the_whole_band_of_the_only_radio():
    parts = (
        "The product is a portable Bluetooth speaker that is operating at 2402-2480 MHz.",
        "The maximum conducted output power is 2.8 dBm, and was found at the frequency 2402 MHz.",
    )
    assert imported(FREQUENCY, *parts) == ["2402-2480"] and set(imported(schema.RADIO, *parts)) == {"Bluetooth"}
