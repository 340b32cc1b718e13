"""By hand: 10·log 1.2 = 0.792 dB."""

import pytest

from tests.support import channel, results, workbook

TOTAL = {"Total power (dBm)": 20}


@pytest.mark.parametrize(
    ("heading", "cell", "tolerance_db"),
    [
        *(("Tolerance (dB)", cell, 0.792) for cell in ("20 %", "±20%", "+20%/-30%")),
        *(("Tolerance (%)", cell, 0.792) for cell in (20, "±20", "20%")),
        ("Tolerance (%)", 0, 0),
        ("Tolerance (%)", "1 dB", 1),
    ],
)
def test_a_tolerance_in_per_cent(heading, cell, tolerance_db, sheets):
    result = sheets(Channels=[channel(dbm=None, target=20) | {heading: cell}])
    assert result.only["tune_up_dbm"] == pytest.approx(20 + tolerance_db, abs=1e-3)
    assert not result.of("error") + result.of("warning")


def test_a_tolerance_in_percentage_format(tmp_path):
    book = workbook(Channels=[{"Tolerance (dB)": 0.2} | channel(dbm=None, target=20)])
    book["Channels"]["A2"].number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    assert results(tmp_path / "a.xlsx").only["tune_up_dbm"] == pytest.approx(20.792, abs=1e-3)


@pytest.mark.parametrize(
    "cells",
    [
        *({"Tolerance (%)": cell} for cell in (0.2, "±0.2", -200, "14±1")),
        {"Target (dBm)": "20±10%"},
        {"Duty cycle (%)": ">most"},
    ],
    ids=str,
)
def test_an_unclear_percentage_is_an_error(cells, sheets):
    assert sheets(Channels=[channel(dbm=None, target=20) | cells]).error["code"] == "bad-cell"


@pytest.mark.parametrize("cell", [">98%", "≥98 %", ">= 98"])
def test_a_lower_bound_is_continuous_transmission(cell, flat):
    assert flat(channel(duty=cell)).only["power_mw"] == pytest.approx(100)


@pytest.mark.parametrize("radio", [{}, {"Power basis": "Per chain"}])
def test_a_total_power_is_that_of_all_chains(radio, sheets):
    radios = [{"Radio": "R", "Chains": 4} | radio]
    result = sheets(Radios=radios, Channels=[channel(dbm=None, tolerance=1) | TOTAL])
    assert result.only["tune_up_dbm"] == 21
    assert not result.of("error") + result.of("warning")


def test_a_total_power_does_not_change_the_basis_of_another_power(sheets):
    radios = [{"Radio": "R", "Chains": 4, "Power basis": "Per chain"}]
    assert sheets(Radios=radios, Channels=[channel() | TOTAL]).only["tune_up_dbm"] == pytest.approx(26.02, abs=0.01)
