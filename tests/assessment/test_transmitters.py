"""How the input was understood. Expected values are hand calculations: 10 log 2 = 3.01 dB, and 10 log 4 = 6.02 dB."""

import pytest

from rfbatch.assessment.overview import product_lines
from rfbatch.assessment.separation import by_product
from rfbatch.assessment.transmitters import transmitters_of
from rfbatch.common.outcomes import Setting
from rfbatch.running.work import assess_file
from tests.support import EXAMPLE, channel, invoke, row, together, write_csv, write_xlsx


@pytest.fixture
def lines(tmp_path):
    return lambda *rows: transmitters_of(assess_file(write_csv(tmp_path / "a.csv", list(rows)), None))


def test_a_band_has_its_highest_power_and_ratio_and_the_range_of_its_settings(lines):
    low, high = lines(channel(f=2412, dbm=10, gain=-2), channel(f=5180), channel(f=2462, duty=50))
    assert (low.band, high.band) == ("2.4 GHz", "5 GHz")
    assert (low.reading.frequency_mhz, low.reading.total_dbm) == (Setting(2412, 2462), 20)
    assert low.reading.antenna_gain_dbi.text("*") == "-2 to 0"
    assert (low.reading.duty_percent.text("*"), high.reading.duty_percent.text("*")) == ("50, 100*", "100*")
    assert low.results["FCC"].ratio == pytest.approx(high.results["FCC"].ratio / 2)


def test_a_band_with_correlated_and_uncorrelated_modes_says_so_in_one_remark(lines):
    modes = [(2412, "Uncorrelated"), (5745, "Uncorrelated"), (5745, "Correlated")]
    low, high = lines(*(channel(f=f, chains=2, basis="Total", mimo=mimo) for f, mimo in modes))
    assert low.remarks[1:] == ["Uncorrelated chains."]
    assert high.remarks[1:] == ["Chains are correlated in some rows and uncorrelated in others."]


@pytest.mark.parametrize(
    ("cells", "per_chain", "total", "remark"),
    [
        ({"chains": 4, "basis": "Per chain"}, 20, 26.02, "Power entered per chain."),
        ({"chains": 4, "basis": "Total"}, 13.98, 20, "Power entered as the total."),
        ({"dbm": "20; 10"}, 20, 20.41, "Correlated chains (default)."),  # 100 mW + 10 mW
        ({"dbm": None, "eirp": 10, "gain": 3}, 7, 7, "Power calculated from EIRP 10 dBm."),
        ({"measured": 21}, 21, 21, "Measured power is above the tune-up power, and is used."),
        ({"sar": 0.8, "d": 0.5}, 20, 20, "Measured 1-g SAR 0.8 W/kg."),
        ({"dbm": None, "gain": None, "f": 0.4, "e": 12, "h": 0.3}, None, None, "Measured H 0.3 A/m."),
        ({"dbm": 40}, 40, 40, "FCC: FAIL."),
    ],
)
def test_a_power_says_where_it_comes_from(lines, cells, per_chain, total, remark):
    [line] = lines(channel(**cells))
    assert (line.reading.per_chain_dbm, line.reading.total_dbm) == pytest.approx((per_chain, total), abs=0.005)
    assert remark in line.remarks


def test_an_assumed_gain_and_distance_are_defaults(lines):
    [line] = lines(channel(dbm=None, eirp=10, gain=None, d=None, type="Mobile"))
    assert (line.reading.antenna_gain_dbi, line.reading.distance_cm) == (Setting(default=0), Setting(default=20))


def test_a_modems_named_bands_are_separate_lines(lines):
    modes = {"LTE B2": 1880, "LTE Band 25": 1880, "GSM 1900": 1880, "5G NR n77": 3700}
    found = lines(*(channel(radio="Modem", mode=mode, f=f) for mode, f in modes.items()), channel(mode="n40"))
    assert [line.band for line in found] == ["LTE B2", "LTE B25", "GSM 1900", "5G NR n77", "2.4 GHz"]


def test_rule_sets_share_a_line_only_if_they_read_it_alike(lines):
    both = {"rules": "FCC, EU"}
    found = lines(channel(only="FCC", **both), channel(only="EU", dbm=14, **both), channel(radio="S", **both))
    assert [(each.radio, each.reading.total_dbm, [*each.results]) for each in found] == [
        ("R", 20, ["FCC"]),
        ("R", 14, ["EU"]),
        ("S", 20, ["FCC", "EU"]),
    ]


def test_each_radio_names_those_it_is_summed_with_and_a_receiver_has_no_result(tmp_path):
    sheets = {
        "Radios": [row(radio=name, gain=0) for name in ("A", "B", "C", "GNSS")],
        "Channels": [channel(radio=name, gain=None) for name in "ABC"],
        "Simultaneous": [together("A", "B"), together("A", "C")],
    }
    found = transmitters_of(assess_file(write_xlsx(tmp_path / "a.xlsx", **sheets), None))
    assert [(line.radio, line.summed_with, bool(line.results)) for line in found] == [
        ("A", ("B", "C"), True),
        ("B", ("A",), True),
        ("C", ("A",), True),
        ("GNSS", (), False),
    ]


def test_a_part_has_its_own_lines_only_and_none_are_made_unasked():
    whole = assess_file(EXAMPLE, None)
    assert not any(line.transmitters for line in product_lines(whole, whole.results))
    for part in by_product(whole):
        own = [line.reading for line in transmitters_of(whole) if line.product in {each.name for each in part.results}]
        assert [line.reading for line in transmitters_of(part)] == own != []


def test_the_terminal_prints_them_for_one_product_or_on_request(tmp_path):
    one, title = write_csv(tmp_path / "a.csv", [channel()]), "Transmitters of"
    runs = ((one,), (EXAMPLE, "--all"), (EXAMPLE,), (one, "--json", "--all"))
    assert [title in invoke("check", *arguments)[1] for arguments in runs] == [True, True, False, False]
    assert "100*" in invoke("check", one)[1]


def test_the_terminals_lines_fit_100_columns_in_ascii(tmp_path):
    wide = {
        "radio": "A radio with a very long name " * 4,
        "chains": 4,
        "basis": "Total",
        "rules": "FCC, ISED, EU, ISED-5",
    }
    path = write_csv(tmp_path / "a.csv", [channel(f=2412.125, gain=-1.25, duty=12.5, **wide), channel(**wide)])
    output = invoke("check", path)[1]
    text = output[output.index("Transmitters of") : output.index("marks a default")]
    assert text.isascii() and max(map(len, text.splitlines())) < 100
    assert all(word in text for word in ("EU", "ISED-5", "-1.25 to 0", "12.5, 100*"))
