"""What the tables of a whole report give, and what they must not give. All the documents are made up."""

import pytest

from rfbatch.importing.tables import matching
from rfbatch.schema import CABLE_LOSS, DISTANCE, EIRP, FREQUENCY, GAIN, MAX_TUNE_UP, MEASURED, MODE, RADIO, TARGET
from tests.importing.test_tables import GAP, grid, imported, shown, value

POWERS = "Mode|Frequency (MHz)|Output power (dBm)"


def rows_of(parts, *columns):
    lines, _ = imported(*parts)
    return [tuple(value(line, column) for column in columns) for line in lines]


@pytest.mark.parametrize("heading", ["Distanc e (cm)", "Dis- tance (cm)", "Sep arati on (cm)"])
def test_a_heading_may_wrap_inside_a_word(heading):
    table = grid(f"Frequenc y (MHz)|Maximu m outpu t powe r (dBm)|{heading}", "915|14|25")
    assert shown([table], FREQUENCY, MEASURED, DISTANCE) == [(915, 14, 25)]


def test_labels_of_several_bands_are_wifi_unless_other_rows_are():
    rows = (POWERS, "2.4G|2412|14", "5.2G|5180|9", "5.6G|5700|8")
    assert shown([grid(*rows)], RADIO) == [("Wi-Fi 2.4 GHz",), ("Wi-Fi 5 GHz",), ("Wi-Fi 5 GHz",)]
    assert shown([grid(*rows[:2])], RADIO) == [(None,)]
    assert shown([grid(*rows, "802.11b|2437|17")], RADIO)[0] == (None,)


def test_a_section_names_the_band_of_a_modem():
    table = grid("Frequency (MHz)|Output power (dBm)", "LTE B2", "1850.7|23", "LTE B12", "699.7|24")
    assert shown([table], RADIO, MODE) == [("LTE", "LTE B2"), ("LTE", "LTE B12")]


@pytest.mark.parametrize("rating", ["110-230VAC, 50Hz", "DC 12V", "5 V, 2 A", "3.7Vdc 500mAh"])
def test_a_supply_rating_is_no_transmitter(rating):
    description = grid("Model|A1", f"Input power|{rating}", "Radio software version|Tool 3")
    assert rows_of([description, grid(POWERS, "BLE|2402|4")], RADIO, MEASURED) == [("Bluetooth LE", 4)]


@pytest.mark.parametrize(("cell", "powers"), [("", [4, GAP]), ("TBD", [4, GAP]), ("dBm", [4, GAP]), ("N/A", [4])])
def test_a_frequency_without_its_power_is_a_cell_to_fill(cell, powers):
    assert rows_of([grid(POWERS, "BLE|2402|4", f"LoRa|915|{cell}")], MEASURED) == [(each,) for each in powers]


@pytest.mark.parametrize(
    "junk",
    [
        ("Frequency (MHz)|Input power (mW)|Target SAR 1 g (W/kg)|Deviation (%)", "2450|250|52|1.5"),
        ("Frequency (MHz)|Cable loss (dB)", "2400-2500|10.5"),
        ("Item|Model|Input power|Output power", "Adapter|B|100-240V 0.5A|12V 1A"),
        ("Measurement uncertainty", "Conducted output power|0.8 dB", "Radiated power|3.2 dB"),
        ("Exposure tier|Region of body|Pmax (mW)", "General public|Trunk|20", "Workers|Limbs|200"),
        ("Limits", "Frequency (MHz)|Output power (dBm)", "2400-2483.5|30"),
    ],
)
def test_the_test_site_and_the_limits_add_nothing(junk):
    assert rows_of([grid(POWERS, "BLE|2402|4"), grid(*junk)], MEASURED, CABLE_LOSS) == [(4, None)]


def test_the_loss_and_the_antenna_of_the_test_site_are_not_the_products():
    conducted = grid("Frequency (MHz)|Reading (dBm)|Cable loss (dB)|Output power (dBm)", "915|4|10|14")
    assert rows_of([conducted], MEASURED, CABLE_LOSS) == [(14, None)]
    radiated = grid("Frequency (MHz)|S.G. level (dBm)|Cable loss (dB)|Gain (dBi)|EIRP (dBm)", "1880|16|2|9|23")
    assert rows_of([radiated], EIRP, CABLE_LOSS, GAIN) == [(23, None, None)]


def test_a_second_module_with_the_same_power_stays_a_radio_of_its_own():
    table = grid(f"{POWERS}|Gain (dBi)", "BLE|2402|4|1")
    assert shown([table, "Module 2", table], RADIO) == [("Bluetooth LE",), ("Bluetooth LE (Module 2)",)]


def test_a_table_without_headings_does_not_inherit_the_radio_before_it():
    first = grid("Frequency (MHz)|Output power (dBm)", "Zigbee", "2405|8")
    assert rows_of([first, "Bluetooth", grid("2441|5")], RADIO) == [("Zigbee",), ("Bluetooth",)]


def test_a_title_does_not_name_a_row_outside_its_bands():
    assert rows_of(["WLAN", grid(POWERS, "DSSS|2412|17", "FSK|915|14")], RADIO) == [("Wi-Fi 2.4 GHz",), (None,)]


@pytest.mark.parametrize(
    "rows",
    [
        ("Frequency|Max tune-up power (dBm)", "868 MHz|14", "915 MHz|"),
        ("Mode|Frequency (MHz)|Max tune-up power (dBm)", "FSK|868|14", "FSK|915|"),
        ("Mode|Channel|Max tune-up power (dBm)", "802.11b|1|14", "802.11b|6|"),
    ],
)
def test_an_empty_power_is_not_that_of_the_row_above(rows):
    assert rows_of([grid(*rows)], MAX_TUNE_UP) == [(14,), (GAP,)]


def test_exemption_limits_by_distance_give_no_distance():
    distances = "|".join(f"At a separation distance of {mm} mm" for mm in (5, 10, 15))
    limits = grid(f"Frequency (MHz)|{distances}", "2450|4 mW|7 mW|15 mW")
    assert shown([limits, grid(POWERS, "BLE|2450|4")], DISTANCE) == [(None,)]


def test_levels_with_a_tolerance_are_targets_under_a_loose_heading():
    assert shown([grid("Mode|Tune up factory power|Output power (dBm)", "BLE|3±1|2.5")], TARGET) == [(3,)]


def test_many_rows_with_equal_labels_are_all_kept_and_not_compared(monkeypatch):
    compared, likeness = [], matching.likeness
    monkeypatch.setattr(matching, "likeness", lambda *pair: compared.append(pair) or likeness(*pair))
    measured = grid("Mode|Frequency (MHz)|Measured power (dBm)", *["802.11b|2412|10"] * 60)
    declared = grid("Mode|Frequency (MHz)|Max tune-up power (dBm)", *["802.11b|2412|11"] * 60)
    assert rows_of([measured, declared], MEASURED, MAX_TUNE_UP) == [(10, None)] * 60 + [(None, 11)] * 60
    assert not compared
