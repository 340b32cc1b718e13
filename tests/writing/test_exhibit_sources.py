"""What an exhibit says of measured fields, chains and receivers, and how it imports back."""

import re

import pytest

from tests.comparing.support import compared, of
from tests.importing.test_command import imported, rows_of
from tests.support import channel, close, results
from tests.writing.exhibits import IDENTITY, equations_of, statements_of, text_of, transmissions_of, written


def coil(e=30, h=0.8, **cells):
    fields = {"Measured E (V/m)": e, "Measured H (A/m)": h}
    return channel(**{"radio": "WPT", "f": 0.36, "dbm": None, "gain": None} | cells) | fields | IDENTITY


def imported_back(folder):
    return imported(next(folder.rglob("*.docx")))[0]


def test_a_charger_is_stated_by_its_fields_alone(tmp_path):
    """By hand: (0.8/1.63)² = 0.2409, and (30/614)² = 0.002387."""
    document, _ = written(tmp_path, [coil()])
    (line,) = transmissions_of(document, "Measured H (A/m)")
    assert [line[key] for key in ("Measured E (V/m)", "Limit (A/m)", "Exposure ratio")] == ["30.00", "1.630", "0.2409"]
    ratios = [each.rpartition("=")[2] for each in equations_of(document) if "Exposure ratio" in each]
    assert ratios == ["0.002387", "0.2409"]
    assert not re.search(r"(?i)\bnan\b|tune-up|100 %|cable|EIRP", text_of(document))
    assert "at least 20 cm" in statements_of(document)[0]


def test_nerve_stimulation_is_a_plain_ratio(tmp_path):
    """By hand: 2 A/m at 128 kHz against the EU's 5 A/m is 0.4."""
    document, _ = written(tmp_path, [coil(e=3, h=2, f=0.128, rules="EU")])
    assert "The highest of these exposure ratios counts: 0.4000." in text_of(document)


def test_fields_beside_a_power_are_summed_and_import_back(tmp_path):
    """By hand: 0.2409 + 100 mW / 5027 cm² = 0.2608."""
    document, _ = written(tmp_path, [coil(), channel(radio="BLE", dbm=None, target=19, tolerance=1)])
    assert not re.search(r"(?i)\bnan\b", text_of(document))
    again = results(imported_back(tmp_path))
    assert {each["radio"]: each["ratio"] for each in again.channels} == close({"WPT": 0.2409, "BLE": 0.019894}, 1e-3)
    assert [each["sum"] for each in again.combinations] == close([0.2608], 1e-3)


@pytest.mark.parametrize(
    ("row", "verdict"),
    [(coil(), "PASS"), (coil(e=None), "EVALUATE"), (coil(h=2, f=13.56, dbm=-10, gain=0), "FAIL")],
)
def test_a_charger_imports_back_to_its_verdict(row, verdict, tmp_path):
    written(tmp_path, [row])
    assert results(imported_back(tmp_path)).verdicts == {"a": verdict}


def test_a_directional_gain_that_is_typed_is_not_derived(tmp_path):
    """By hand: 2 × 100 mW with 6 dBi is 796 mW, and 0.1584 mW/cm² at 20 cm."""
    rows = [channel(mode="802.11n 2x2", chains=2, mimo="Included", basis="Per chain", gain=6)]
    document, _ = written(tmp_path, rows)
    assert "G=6.00 dBi" in equations_of(document) and "correlated" not in text_of(document)
    path = imported_back(tmp_path)
    assert [rows_of(path, "Radios")[0][key].value for key in ("Chains", "MIMO", "Power basis")] == [
        2,
        "Included",
        "Total",
    ]
    assert results(path).only["ratio"] == pytest.approx(0.1584, rel=2e-3)


def test_an_occupational_u_nii_radio_is_said_to_take_the_general_limits(tmp_path):
    """By hand: 42 dBm is 15,849 mW, and 3.153 mW/cm² at 20 cm."""
    rows = [channel(radio="Wi-Fi", f=5745, dbm=30, gain=12, type="Mobile", population="Occupational")]
    document, _ = written(tmp_path, rows)
    assert transmissions_of(document, "Exposure ratio")[0]["Exposure ratio"] == "3.153"
    assert "For Wi-Fi, general population/uncontrolled limits are applied" in text_of(document)
    assert "always compared with the general population" in text_of(document).partition("RF exposure evaluation")[0]


def test_a_sar_over_its_limit_is_stated_on_a_mobile_row(tmp_path):
    document, _ = written(tmp_path, [channel(type="Mobile", sar=1.9)])
    assert transmissions_of(document, "SAR 1 g (W/kg)")[0]["SAR 1 g (W/kg)"] == "1.9"
    assert "A measurement over its limit fails its channel" in text_of(document)


def test_a_density_is_summed_and_a_receiver_is_listed(tmp_path):
    """By hand: −41.3 dBm/MHz over 500 MHz is −14.31 dBm, or 0.03707 mW, and 7.374e-6 mW/cm² at 20 cm."""
    rows = [channel(radio="UWB", f="6240-6740", dbm=None, gain=None, eirp="-41.3 dBm/MHz", tolerance=0)]
    radios = [{"Radio": "UWB", "Antenna gain (dBi)": 0}, {"Radio": "GNSS", "Antenna gain (dBi)": 3}]
    document, _ = written(tmp_path, rows, Radios=radios)
    assert "EIRP=-41.30 dBm+10×log(((500)/(1)))=-14.31 dBm" in equations_of(document)
    assert "do not transmit, and so are not evaluated. This applies to GNSS." in text_of(document)
    assert results(imported_back(tmp_path)).only["ratio"] == pytest.approx(7.374e-6, rel=3e-3)


def test_compare_lists_the_measured_fields(tmp_path):
    _, changes = compared(tmp_path, [coil()], [coil(e=40, h=0.7)])
    assert of(changes, "method") == [
        ("Measured E: 30 V/m", "Measured E: 40 V/m", True),
        ("Measured H: 0.8 A/m", "Measured H: 0.7 A/m", False),
    ]
