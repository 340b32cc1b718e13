"""What people type in place of the template's own forms. Expected values are hand calculations or 3GPP band edges."""

from datetime import time

import pytest

from rfbatch import schema
from rfbatch.reading.formats.worksheet import Styled
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.headings import match_heading
from rfbatch.terms.receivers import only_receives
from tests.support import channel, results, row, together, workbook

WIFI_2, WIFI_5, B2, B4 = (2400, 2500), (4900, 5925), ((1850, 1910), (1930, 1990)), ((1710, 1755), (2110, 2155))


def read(column, cell):
    return read_cell(cell, match_heading(column.heading, schema.CHANNELS), DecimalMarks()).by_column[column]


@pytest.mark.parametrize(
    ("column", "cells", "value"),
    [
        (schema.CHAINS, ["2x2", "2 × 2", "2T2R", "2T4R", "2x2:2", "2x2 MIMO", "MIMO 2*2", "2TX", "1x2", "2 chains"], 2),
        (schema.CHAINS, ["SISO", "1x1", "1T1R"], 1),
        (schema.DUTY, ["1:8", "1 : 8", "1：8", "2:16", "1 in 8"], 12.5),
        (schema.GAIN, ["6 dBic", "6dBiC", Styled(6.0, '0" dBic"')], 6),
        (schema.FIELD_STRENGTH, ["5.2 dBµA/m", "5.2 dBuA/m @10m"], 56.7),
        (schema.DISTANCE, ["20 cm (8 in)", "8 inches (20 cm)", '20cm/8"', "≥20 cm (7.9 in)", "20 (7.87 in)"], 20),
        (schema.DISTANCE, ["30 cm (1 ft)", "300 mm (12 in.)"], 30),
        (schema.DISTANCE, ["23 cm (9 in)", "9 inches"], 22.86),
        (schema.EIRP, [Styled(30.0, '0.0" dBm ERP"'), Styled(1.0, '0" W (ERP)"'), Styled(30.0, '0" ERP"')], 32.15),
        (schema.MAX_TUNE_UP, [Styled(20.0, '0" dBm avg"'), Styled(100.0, '0" mW max"')], 20),
        (schema.MAX_TUNE_UP, [Styled(1.0, code) for code in ("0.0 [$W]", "0 W", '[=0]"-";0" W"', '"W "0')], 30),
        (schema.MAX_TUNE_UP, [Styled(30.0, '0"±2"'), Styled(30.0, '"max "0" ±2 dB"')], 32),
        (schema.GAIN, [Styled(-3.0, code) for code in ('+0" dBi";-0" dBi"', "0_);(0)", "0.0E+00", "# ?/8")], -3),
        (schema.GAIN, [Styled(3.0, '"-"0" dBi"')], -3),
        (schema.DISTANCE, [Styled(200.0, '"≥"0" mm"'), Styled(20.0, "#,##0 [$€-407]")], 20),
        (schema.MEASURED_H, ["1 µT", "796 mA/m"], 0.796),
    ],
)
def test_shorthand_for_a_value(column, cells, value):
    assert [read(column, cell).value for cell in cells] == pytest.approx([value] * len(cells))


@pytest.mark.parametrize(
    ("cells", "bands"),
    [
        (["2.4 GHz", "2.4G", "2,4 GHz band", "WiFi 2.4G"], (WIFI_2,)),
        (
            ["2.4G/5G", "2.4/5 GHz", "2.4 GHz & 5 GHz", "2.4G,5G", "2.4GHz\n5GHz", "2400-2500/4900-5925"],
            (WIFI_2, WIFI_5),
        ),
        (["LTE B2/B4", "B2/4", "Band 2, Band 4", "B2,B4", "B2,4", "WCDMA II/4", "n2 + B4", "B2 B4"], B2 + B4),
        (["n78", "5G NR n78"], ((3300, 3800),)),
        (["U-NII-3"], ((5725, 5850),)),
        (["2450", "2.45 GHz"], ((2450, 2450),)),
    ],
)
def test_a_band_by_its_name(cells, bands):
    assert [read(schema.BAND, cell).value for cell in cells] == [bands] * len(cells)


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        *((schema.FREQUENCY, cell) for cell in ("6/2437", "2412/37/62", "2.4/5 GHz", "13.56; 2.44 GHz", "2412/x")),
        *((schema.BAND, cell) for cell in ("B999", "LTE", "4G", "B2/foo")),
        (schema.DISTANCE, "20 cm (4 in)"),
        (schema.DUTY, "8:1"),
        (schema.CHAINS, "0x0"),
        (schema.MAX_TUNE_UP, "10 dBm/MHz"),
        (schema.MAX_TUNE_UP, Styled(20.0, '0" dBm ERP"')),
        *((schema.TARGET, Styled(4.0, f'0"{words}"')) for words in (" Watts", " watt", "瓦", "k")),
        (schema.BODY_PART, "Handheld"),
    ],
)
def test_what_has_no_single_meaning_is_an_error(column, cell):
    with pytest.raises(CellError):
        read(column, cell)


@pytest.mark.parametrize(
    "cell",
    [
        "2412/2437/2462",
        "2412, 2437, 2462",
        "2412,2437,2462",
        "2412\n2437\n2462",
        "2412 2437 2462",
        "2.412/2.437/2.462 GHz",
    ],
)
def test_each_frequency_of_a_list_is_evaluated(cell, sheets):
    result = sheets(Channels=[channel(f=cell)])
    assert [c["frequency_mhz"] for c in result.channels] == [2412, 2437, 2462]
    assert result.found("read-as")
    assert not result.of("warning")


def test_ranges_are_evaluated_with_their_own_antennas_and_not_across_the_gap(sheets):
    radios = [row(radio="R", gain=g, band=band) for g, band in ((1, "699-716"), (2, "777-787"))]
    result = sheets(Radios=radios, Channels=[channel(f="699-716; 777-787", gain=None)])
    assert [(c["frequency_mhz"], c["gain_dbi"]) for c in result.channels] == [(699, 1), (777, 2)]
    assert not result.of("warning")


def test_a_range_may_wrap_over_two_lines():
    assert read(schema.FREQUENCY, "2402-\n2480").parts == (2402, 2480)


@pytest.mark.parametrize(("kind", "frequencies"), [("Mobile", [777]), ("Fixed", [777, 746])])
def test_a_fixed_device_takes_both_links_of_a_named_band(kind, frequencies, flat):
    result = flat(channel(f=None, mode="LTE B13", type=kind))
    assert [c["frequency_mhz"] for c in result.channels] == frequencies
    assert len(result.found("frequency-from-name")) == 1


@pytest.mark.parametrize(("f", "gains"), [(2437, [2, 3]), (5785, [4])])
def test_a_data_sheets_frequency_stands_for_its_band(f, gains, sheets):
    spots = ((2, 2400), (3, 2450), (3, 2500), (4, 5500))
    radios = [row(radio="R", antenna="A", gain=gain, band=band) for gain, band in spots]
    result = sheets(Radios=radios, Channels=[channel(f=each, gain=None) for each in (2437, 5785)])
    assert [c["gain_dbi"] for c in result.channels if c["frequency_mhz"] == f] == gains
    assert not result.of("warning")


def test_a_channel_on_a_data_sheets_frequency_takes_only_that_gain(sheets):
    radios = [row(radio="R", antenna="A", gain=gain, band=band) for gain, band in ((2, 2412), (3, 2462))]
    result = sheets(Radios=radios, Channels=[channel(f=f, gain=None) for f in (2412, 2462)])
    assert [c["gain_dbi"] for c in result.channels] == [2, 3]


def test_a_band_number_of_wifi_is_not_taken_for_a_cellular_band(sheets):
    radios = [row(radio="Wi-Fi", gain=1), row(radio="Wi-Fi", gain=9, band="Band 4")]
    assert sheets(Radios=radios, Channels=[channel(radio="Wi-Fi", f=5785, gain=None)]).error["cell"] == "C3"


@pytest.mark.parametrize(
    "cells",
    [
        {"EIRP (dBm)": "-41.3 dBm/MHz"},
        {"EIRP (dBm)": "-24.31 dBm/50MHz"},
        {"EIRP (dBm/MHz)": -41.3},
        {"Mean EIRP density [dBm/MHz]": -41.3},
    ],
)
def test_an_eirp_density_is_summed_over_the_range(cells, flat):
    # -41.3 + 10·log(500)
    assert flat(channel(f="6240-6740", dbm=None) | cells).only["tune_up_dbm"] == pytest.approx(-14.31, abs=0.005)
    assert flat(channel(f=6490, dbm=None) | cells).error["code"] == "conflict"


def test_a_duty_cycle_that_excel_made_a_time_is_refused(sheets):
    assert "1:8 into a time" in sheets(Channels=[channel(duty=time(1, 8))]).error["message"]


@pytest.mark.parametrize("mark", ['"', "〃", "”", "''", "same", "Ditto", "Same as above", "同上"])
def test_a_ditto_mark_is_the_cell_above(mark, sheets):
    first = channel(mode="A", duty=50, type="Mobile")
    dittos = dict.fromkeys(first, mark) | row(mode="B")
    assert sheets(Channels=[first, dittos]).figures == sheets(Channels=[first, first | row(mode="B")]).figures


def test_a_ditto_mark_under_an_empty_number_is_an_error(sheets):
    assert sheets(Channels=[channel(duty=50), channel(f=900), channel(f=800, duty='"')]).error["cell"] == "F4"


@pytest.mark.parametrize("cell", ["All", "all models", "Both", "全部", "A, B", "A，B", "A & B", "A/B", "A and B"])
def test_other_words_for_several_products(cell, sheets):
    result = sheets(Products=[row(product="A"), row(product="B")], Channels=[channel(product=cell)])
    assert result.verdicts == {"A": "PASS", "B": "PASS"}
    assert len(result.found("read-as")) == 1


def test_a_listed_product_keeps_its_name(sheets):
    names = ["A", "B", "A, B", "All"]
    result = sheets(Products=[row(product=n) for n in names], Channels=[channel(product=n) for n in names])
    assert [c["product"] for c in result.channels] == names


def test_a_hyphen_makes_no_other_radio_or_antenna(sheets):
    result = sheets(
        Radios=[row(radio="Wi-Fi", antenna="Ant-1"), row(radio="BLE")],
        Channels=[channel(radio="WiFi", antenna="Ant 1"), channel(radio="BLE")],
        Simultaneous=[together("Wi_Fi + BLE")],
    )
    assert [c["radios"] for c in result.combinations] == [["Wi-Fi", "BLE"]]
    assert len(result.found("read-as")) == 3


@pytest.mark.parametrize("are_listed", [True, False])
def test_two_spellings_that_each_have_a_radio_are_summed(are_listed, sheets):
    names = ["Wi-Fi", "WiFi"]
    radios = {"Radios": [row(radio=name) for name in names]} if are_listed else {}
    assert [c["radios"] for c in sheets(**radios, Channels=[channel(radio=n) for n in names]).combinations] == [names]


def test_a_decimal_point_is_part_of_a_name(sheets):
    assert sheets(Radios=[row(radio="Wi-Fi 2.4")], Channels=[channel(radio="WiFi 24")]).found("unknown-name")


@pytest.mark.parametrize(
    ("radio", "notes"),
    [("GPS", ""), ("GPS/GLONASS", ""), ("GNSS L1/L5", "Shares the LTE antenna"), ("AM/FM receiver", ""),
     ("U5", "u-blox GNSS receiver"), ("U5", "Receive only"), ("LoRa", "RX only"), ("UHF receiver", "")],
)  # fmt: skip
def test_a_receiver(radio, notes):
    assert only_receives(radio, notes)


@pytest.mark.parametrize(
    ("radio", "notes"),
    [("GPS + LTE", ""), ("LTE GPS", "Receive only"), ("GPS/433 MHz", ""), ("Transceiver", ""), ("GPS tracker", ""),
     ("Bluetooth receiver", ""), ("LTE", "GPS"), ("U5", "Near the GPS receiver"), ("U5", "Not receive only"),
     ("LTE", "The diversity antenna is receive only"), ("Receiver", "Also transmits"), ("U5", "")],
)  # fmt: skip
def test_no_receiver(radio, notes):
    assert not only_receives(radio, notes)


def test_a_receiver_needs_no_channel_and_is_in_no_sum(sheets):
    result = sheets(
        Radios=[row(radio=name) for name in ("A", "B", "GNSS")],
        Channels=[channel(radio="A"), channel(radio="B")],
        Simultaneous=[together("A", "GNSS", "B")],
    )
    assert [c["radios"] for c in result.combinations] == [["A", "B"]]
    assert [finding["code"] for finding in result.findings] == ["receive-only"]


def test_a_value_merged_across_two_quantities_is_an_error(tmp_path):
    book = workbook(Channels=[row(radio="R", f=2450, d=20, dbm=20, gain=8, loss=None)])
    book["Channels"].merge_cells("E2:F2")
    book.save(tmp_path / "merged.xlsx")
    assert results(tmp_path / "merged.xlsx").error["cell"] == "E2"


def test_a_measured_field_needs_no_power_and_holds_for_one_antenna(flat):
    fields = {"Measured E (V/m)": 30, "Measured H (A/m)": 0.8}
    assert not [each for each in flat(channel(f=0.36, dbm=None) | fields).of("error") if "no power" in each["message"]]
    assert flat(channel(f=0.36, gain="max") | fields).found("conflict")
