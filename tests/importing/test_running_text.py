"""Reports whose figures stand in running text. The sentences are made up, after the kinds that reports hold."""

import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.importing.prose.facts import facts_of
from rfbatch.importing.prose.filling import stated_transmissions
from rfbatch.importing.prose.product import stated_distance

from .test_statements import documents, stated, together

RULE = "The exclusion threshold holds for a separation distance ≤ 50 mm."
HEADINGS = ("Technology", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)", "Distance (cm)")
MODEM = (
    HEADINGS,
    ("GSM", "824.2", "25", "1", "20"),
    ("WCDMA", "1852.4", "24", "2", "20"),
    ("LTE", "699", "24", "1", "20"),
)


def lines_of(own):
    return list(stated_transmissions(own[0], facts_of(own[0])))


def values(imported, table, column):
    return [row[column.heading].value for row in imported.rows[table] if column.heading in row]


def gaps(imported):
    return [heading for rows in imported.rows.values() for row in rows for heading in row if row[heading].is_gap]


@pytest.mark.parametrize(
    ("texts", "cm"),
    [
        (["with r = 0.25 m"], 25),
        (["The field strength was measured at a distance d = 1 m."], None),
        (["where d = 3 m"], None),
        ([RULE, "The test separation distance is 10 mm."], 1),
        ([RULE, "Antenna to user: > 8 mm"], 0.8),
        (["Distance (cm): 25"], 25),
        ([RULE], None),
        (["Users keep a distance of more than 20 cm."], 20),
        (["The distance is 20 cm.", "When it is carried, the distance is 10 mm."], None),
    ],
)
def test_the_products_distance_beats_those_of_the_rule(texts, cm):
    entry = stated_distance(documents(*texts)[0].sentences)
    assert (entry and entry.value) == cm


@pytest.mark.parametrize(
    ("text", "column", "dbm"),
    [
        ("The highest EIRP is 7.5 dBm < 13 dBm, so the power is under the limit (20 mW).", schema.EIRP, 7.5),
        ("Output power: 10 mW", schema.MEASURED, 10),
        ("Power at the antenna input: 21.5 (dBm)", schema.MEASURED, 21.5),
        ("Peak power (dBm): 21.5", schema.MEASURED, 21.5),
        ("Boost mode: 19 dBm", schema.MEASURED, 19),
        ("P = 100 mW", schema.MEASURED, 20),
        ("The worst case has 3 dBm (1.99 mW) output power.", schema.MEASURED, 3),
        ("The maximum power is -2.5 dBm (0.56 mW).", schema.MEASURED, -2.5),
        ("The tune-up power is 8±1 dBm.", schema.MAX_TUNE_UP, 9),
        ("The output power is 8 dBm ± 1.5 dB.", schema.MAX_TUNE_UP, 9.5),
        ("The output power is 3 dBm ERP.", schema.EIRP, 5.15),
        ("For the SAR exclusion, the maximum output power is 4 dBm.", schema.MEASURED, 4),
        ("The power is 2 dBm on the low channel and 6 dBm on the high channel.", schema.MEASURED, 6),
    ],
)
def test_a_power_is_taken_from_a_sentence(text, column, dbm):
    (line,) = lines_of(documents(text))
    assert {each: entry.value for each, entry in line.entries.items()} == {column: dbm}


@pytest.mark.parametrize(
    "text", ["Power supply: 5 W", "The power limit is 20 mW (13 dBm).", "Equipment with a power below 20 mW complies."]
)
def test_a_limit_or_a_supply_is_no_power(text):
    assert lines_of(documents(text)) == []


def test_each_title_starts_a_radio():
    texts = ("Zigbee", "Frequency: 2405-2480 MHz", "Power: 3 dBm", "LoRa", "Frequency: 915 MHz", "Power: 9 dBm")
    columns = (schema.RADIO, schema.FREQUENCY, schema.MEASURED)
    found = [tuple(line.entries[each].value for each in columns) for line in lines_of(documents(*texts))]
    assert found == [("Zigbee", "2405-2480", 3), ("LoRa", 915, 9)]


@pytest.mark.parametrize(
    ("texts", "left"),
    [
        (["KDB 447498 D01 applies.", "The separation distance is 5 mm."], []),
        (["KDB 447498 D01 applies.", "The separation distance is 20 cm."], [schema.GAIN.heading]),
        (["KDB 447498 D04 applies.", "The separation distance is 5 mm."], [schema.GAIN.heading]),
        (["The SAR test exclusion applies.", RULE], []),
        (["EN 62479 applies."], []),
        (["EN 62311 applies."], [schema.DISTANCE.heading, schema.GAIN.heading]),
    ],
)
def test_only_cells_that_the_method_needs_are_left_to_fill(texts, left):
    assert gaps(interpret(documents(*texts, "Frequency: 2440 MHz", "Output power: 4 dBm"))) == left


def test_each_radio_takes_its_own_tolerance():
    table = (("Mode", "Frequency (MHz)", "Power (dBm)"), ("BT", "2402", "4"), ("802.11b", "2412", "15"))
    imported = interpret(documents(table, "The tolerance is ±1 dB for Bluetooth and ±2 dB for Wi-Fi."))
    assert values(imported, schema.CHANNELS, schema.TOLERANCE) == [1, 2]


def test_a_modems_technologies_are_one_radio():
    imported = interpret(documents(MODEM))
    assert values(imported, schema.RADIOS, schema.RADIO) == ["GSM/WCDMA/LTE"]
    assert values(imported, schema.CHANNELS, schema.MODE) == ["GSM", "WCDMA", "LTE"]


@pytest.mark.parametrize("text", ["GSM and LTE can transmit simultaneously.", "Worst case: GSM + LTE"])
def test_technologies_that_transmit_together_stay_apart(text):
    assert values(interpret(documents(MODEM, text)), schema.RADIOS, schema.RADIO) == ["GSM", "WCDMA", "LTE"]


@pytest.mark.parametrize(
    ("names", "count"), [(("802.11b", "802.11n HT20"), 1), (("Wi-Fi 1", "Wi-Fi 2"), 2), (("Wi-Fi", "Mesh Wi-Fi"), 2)]
)
def test_the_modes_of_a_wifi_band_are_one_radio(names, count):
    table = (("Radio", *HEADINGS[1:]), *((name, "2437", "15", "2", "20") for name in names))
    assert len(values(interpret(documents(table)), schema.RADIOS, schema.RADIO)) == count


def test_a_denial_keeps_only_its_own_radios_apart():
    assert together("The 2.4 GHz and 5 GHz bands do not transmit at the same time.") == [
        (("BT(BLE)", "2.4G WIFI", "Cellular"), None),
        (("BT(BLE)", "5G WIFI", "Cellular"), None),
    ]


@pytest.mark.parametrize(
    ("parts", "rules"),
    [
        (["Assessed to EN 62311.", "The mouse has an FCC ID."], "EU"),
        (["Assessed to §2.1091.", "The laboratory is accredited for RSS-102."], "FCC"),
        (["The SAR exclusion of RSS-102 section 2.5.1 applies."], "ISED-5"),
        (["Standard: FCC Part 2.1093", "The method is that of KDB447498 D01."], "FCC-D01"),
    ],
)
def test_only_the_rules_that_are_applied_are_taken(parts, rules):
    assert stated(*parts)[schema.RULES] == rules


@pytest.mark.parametrize(
    ("text", "dbm"),
    [
        ("The output power is 1 000 mW.", 30),
        ("The output power is 1,000 mW.", None),  # as in a cell, it may be 1 or 1000
        ("The output power is 1,000 mW. The supply has 3.3 V.", 30),
        ("The output power is 1,000 mW. The supply has 3,3 V.", 0),
        ("The output power is 10 ± 2 mW.", None),
        ("The output power is 10 mW ± 20%.", None),
        ("The output power is 10 dBm (10 mW) ± 2 dB.", None),
    ],
)
def test_a_power_in_watts_is_read_as_in_a_cell_or_left_to_fill(text, dbm):
    (line,) = lines_of(documents(text))
    assert line.entries[schema.MEASURED].value == dbm


@pytest.mark.parametrize(
    ("written", "mhz"),
    [
        ("2 462 MHz", 2462),
        ("2\u202f412-2\u202f462 MHz", "2412-2462"),
        ("Band 5 824 MHz", 824),
        ("902MHz-928MHz", "902-928"),
    ],
)
def test_a_space_groups_the_thousands_of_a_frequency(written, mhz):
    imported = interpret(documents(f"The output power is 19.2 dBm at {written}."))
    assert values(imported, schema.CHANNELS, schema.FREQUENCY) == [mhz]


def test_a_supply_current_gives_no_radio():
    assert lines_of(documents("The supply current of BLE, Zigbee and Thread is 4.8 mA at a TX power of 0 dBm.")) == []
