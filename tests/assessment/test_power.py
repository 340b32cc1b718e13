"""The power chain. Expected values are hand calculations."""

import pytest

from tests.support import channel, row


@pytest.mark.parametrize(
    ("cells", "tune_up_dbm", "warnings"),
    [
        ({"target": 14, "tolerance": 1}, 15, []),
        ({"target": 14, "tolerance": 0}, 14, []),
        ({"target": 14}, 14, ["no-tolerance"]),
        ({"dbm": 15, "tolerance": 1}, 15, []),
        ({"dbm": 15, "target": 14}, 15, []),
        ({"dbm": 15, "target": 16}, 16, ["tune-up-mismatch"]),
        ({"dbm": 15, "target": 14, "tolerance": 1}, 15, []),
        ({"dbm": 15, "target": 14, "tolerance": 2}, 16, ["tune-up-mismatch"]),
        ({"dbm": 17, "target": 14, "tolerance": 2}, 17, ["tune-up-mismatch"]),
        ({"target": 14, "tolerance": 1, "measured": 15.5}, 15.5, ["measured-above-tune-up"]),
        ({"dbm": 15, "eirp": 19, "gain": 3}, 16, ["measured-above-tune-up"]),
        ({"measured": 14, "tolerance": 1}, 15, []),
        ({"measured": 14}, 14, ["no-tolerance"]),
        ({"eirp": 20, "gain": 5, "loss": 2, "tolerance": 1}, 18, []),
        ({"eirp": 20, "gain": 5, "measured": 16, "tolerance": 1}, 17, []),
        ({"field": 104.77, "at": 10, "gain": 2, "tolerance": 0}, 18, []),
        ({"field": 95.2276, "tolerance": 0}, 0, []),  # at 3 m
        ({"eirp": 20, "gain": None, "tolerance": 0}, 20, []),
    ],
    ids=str,
)
def test_tune_up_power(cells, tune_up_dbm, warnings, flat):
    result = flat(channel(**{"dbm": None} | cells))
    assert result.only["tune_up_dbm"] == pytest.approx(tune_up_dbm, abs=1e-4)
    assert [finding["code"] for finding in result.of("warning")] == warnings


def test_powers_are_time_averaged(flat):
    ours = flat(channel(dbm=30, duty=25, gain=13, loss=3)).only
    assert (ours["power_mw"], ours["eirp_mw"], ours["erp_mw"]) == pytest.approx((250, 2500, 1523.84), rel=1e-5)


@pytest.mark.parametrize(
    ("cells", "tune_up_dbm", "gain_dbi"),
    [
        ({"gain": 3, "chains": 2, "basis": "Total"}, 20, 6.0103),
        ({"gain": 3, "chains": 4, "basis": "Per chain", "mimo": "Uncorrelated"}, 26.0206, 3),
        ({"gain": "0; 20", "basis": "Total"}, 20, 17.8176),  # (1 + 10)²/2
        ({"gain": "0; 20", "basis": "Total", "mimo": "Uncorrelated"}, 20, 17.0329),  # (1 + 100)/2
        ({"dbm": "20; 10", "basis": "Per chain"}, 20.4139, 3.0103),
        ({"dbm": None, "eirp": 20, "chains": 2, "basis": "Per chain"}, 16.9897, 3.0103),
    ],
    ids=str,
)
def test_chains(cells, tune_up_dbm, gain_dbi, flat):
    result = flat(channel(**cells))
    assert (result.only["tune_up_dbm"], result.only["gain_dbi"]) == pytest.approx((tune_up_dbm, gain_dbi), abs=1e-4)
    assert result.found("chains-combined")


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"chains": 2}, "Power basis"),
        ({"gain": "1; 2"}, "Power basis"),
        ({"dbm": "10; 10", "measured": 9}, "Power basis"),
        ({"gain": "1; 2", "chains": 3, "basis": "Total"}, "lists 2 values"),
        ({"gain": "1; 2", "dbm": "1; 2; 3"}, "lists 2 values"),
        ({"gain": None}, "Antenna gain"),
        ({"gain": None, "d": 0.5, "dbm": -10}, "Antenna gain"),
        ({"gain": None, "rules": "FCC-D01", "method": "fcc-d01"}, "Antenna gain"),
        ({"dbm": None}, "no power"),
        ({"f": None}, "Frequency"),
        ({"d": None}, "Distance"),
        ({"d": 19, "type": "Mobile"}, "Mobile"),
    ],
    ids=str,
)
def test_what_is_unknown_is_an_error(cells, said, flat):
    result = flat(channel(**cells))
    assert said in result.error["message"]
    assert (result.verdicts, result.channels) == ({"device": "ERROR"}, [])


@pytest.mark.parametrize("cells", [{"rules": "FCC-D01"}, {"method": "fcc-1mw"}, {"sar": 1}, {"f": 13.56}], ids=str)
def test_no_gain_is_needed_where_no_method_uses_it(cells, flat):
    ours = flat(channel(gain=None, d=0.5, dbm=0, **cells)).only
    assert (ours["verdict"], ours["eirp_mw"], ours["max_gain_dbi"]) == ("PASS", None, None)


@pytest.mark.parametrize(("eirp_dbm", "verdict"), [(-16, "PASS"), (-15, "ERROR")])
def test_a_near_row_without_gain_must_pass_with_a_poor_antenna(eirp_dbm, verdict, flat):
    # Pth is 2.74 mW, or 4.38 dBm; at −20 dBi the conducted power is 20 dB over the EIRP.
    ours = flat(channel(dbm=None, gain=None, eirp=eirp_dbm, d=0.5)).only
    assert (ours["tune_up_dbm"], ours["verdict"]) == (eirp_dbm, verdict)
    assert ours["max_power_dbm"] == pytest.approx(4.3836, abs=1e-3)  # the figures follow the values


def test_a_radiated_figure_must_name_one_of_several_antennas(sheets):
    radios = [row(radio="R", antenna="a", gain=1, d=20), row(radio="R", antenna="b", gain=5, d=20)]
    assert sheets(Radios=radios, Channels=[row(radio="R", f=2450, eirp=10, antenna=None)]).error["cell"] == "D2"
    named = sheets(Radios=radios, Channels=[row(radio="R", f=2450, eirp=10, antenna="B")])
    assert (named.only["antenna"], named.only["tune_up_dbm"]) == ("b", 5)
    assert named.found("antenna-unused")


def test_0_dbi_is_not_assumed_against_the_rows_own_figures(flat):
    assert "imply 9.00 dBi" in flat(channel(gain=None, dbm=30, measured=27, eirp=36)).error["message"]


def test_a_measurement_does_not_hold_at_a_shorter_distance(sheets):
    channels = [row(radio="R", f=2450, dbm=47, d=20), row(radio="R", f=2451, dbm=47, d=100)]
    assert sheets(Radios=[row(radio="R", density=0.4, d=100)], Channels=channels).error["cell"] == "B2"
    assert sheets(Radios=[row(radio="R", density=0.4)], Channels=channels).found("measured-at-other-distance")
    assert sheets(Radios=[row(radio="R", density=0.4, d=20)], Channels=channels).verdicts == {"device": "PASS"}


def test_a_reflection_factor(flat):
    # A public station note: 50 W, a dipole, half the time, at 6 ft.
    station = channel(f=146.52, dbm="50 W", gain=2.15, duty=50, d="6 ft", reflection=2.56)
    assert flat(station).only["ratio"] == pytest.approx(1.249, abs=5e-4)
    assert flat(channel(rules="EU", reflection=4)).only["value"] == pytest.approx(
        2 * 3**0.5 / 0.2
    )  # √(30 × 0.1 W)/0.2 m
    assert flat(channel(d=1, reflection=4)).only["value"] == pytest.approx(100)


@pytest.mark.parametrize(
    ("cells", "method", "verdict"),
    [({"reflection": 1.3}, "ised-eirp", "PASS"), ({"reflection": 2}, "ised-density", "FAIL"),
     ({"reflection": 2, "method": "ised-eirp"}, "ised-eirp", "EVALUATE")],
)  # fmt: skip
def test_a_reflected_row_is_exempt_only_within_the_density_limit(cells, method, verdict, flat):
    ours = flat(channel(rules="ISED", dbm=33, **cells)).only  # 3.97 of 5.42 W/m²
    assert (ours["method"], ours["verdict"]) == (method, verdict)


@pytest.mark.parametrize(("measured_at", "sar"), [(22.5, 1.3 * 10**0.15), (25, 1.3), (None, 1.3)])
def test_a_sar_is_scaled_up_to_tune_up(measured_at, sar, flat):
    assert flat(channel(d=0.5, dbm=24, duty=50, sar=1.3, sar_at=measured_at)).only["value"] == pytest.approx(sar)


@pytest.mark.parametrize(
    ("cells", "eirp_mw"),
    [
        ({"dbm": "28; 25", "mimo": "Uncorrelated"}, 5643),  # 631 × 7.943 + 316.2 × 1.995
        ({"dbm": "28; 25"}, 9199),  # (70.79 + 25.12)²
        ({"dbm": None, "target": "27; 24", "tolerance": 1}, 9199),
        ({"dbm": "25; 28", "mimo": "Uncorrelated"}, 4707),  # KDB 662911's 947.2 × 4.969 is higher
        ({"dbm": 28, "basis": "Per chain", "measured": "28; 25", "mimo": "Uncorrelated"}, 6271),  # 1262 × 4.969
        ({"dbm": 20, "chains": 1}, 794.3),  # the better antenna alone
        ({"dbm": 20, "chains": 2, "basis": "Total", "gain": "3; 9; 6"}, 1588.7),
    ],
    ids=str,
)
def test_chains_with_unequal_gains(cells, eirp_mw, flat):
    assert flat(channel(**{"gain": "9; 3"} | cells)).only["eirp_mw"] == pytest.approx(eirp_mw, rel=2e-4)


def test_fewer_chains_than_gains_on_the_antennas_own_row_is_a_conflict(sheets):
    result = sheets(Radios=[row(radio="R", gain="9; 3", chains=1)], Channels=[channel(gain=None)])
    assert result.error["code"] == "conflict"


@pytest.mark.parametrize(
    ("cells", "ratio"),
    [  # 10 kW at 20 cm. A duty cycle of 0.1 % gives 19.89 W/m², or 86.6 V/m.
        ({"rules": "EU", "method": "eu-density"}, 1.989),
        ({"rules": "UK"}, 2.016),
        ({"rules": "EU", "population": "Occupational"}, 0.3827),
        ({"rules": "FCC"}, 0.1989),
    ],
    ids=str,
)
def test_the_eu_limits_pulses(cells, ratio, flat):
    result = flat(channel(f=3000, dbm=70, duty="0.01%", **cells))
    assert result.only["ratio"] == pytest.approx(ratio, rel=3e-4)
    assert result.only["eirp_mw"] == pytest.approx(1000)
    assert len(result.found("pulse-limit")) == (cells["rules"] != "FCC")
