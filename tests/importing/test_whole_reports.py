"""What the tables of a whole report give, and what they must not give. All the documents are made up."""

import pytest

from rfbatch.schema import DISTANCE, FREQUENCY, MEASURED, MODE, RADIO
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
