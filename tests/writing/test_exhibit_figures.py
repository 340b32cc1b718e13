"""The figures of an exhibit's first page, its sums and its rounding, against hand calculations."""

from functools import partial

import openpyxl
import pytest

from tests.support import channel, invoke, invoke_json, together
from tests.writing.exhibits import equations_of, text_of, transmissions_of, written

portable = partial(channel, rules="FCC-D01", type="Portable", d=0.5, f=2450)


@pytest.fixture
def exhibit(tmp_path):
    return lambda *arguments, **sheets: written(tmp_path, *arguments, **sheets)[0]


def summary_of(document, heading):
    return [line[heading] for line in transmissions_of(document, "Standalone method")]


def test_page_1_adds_up_the_contributions_of_the_worst_combination(exhibit):
    """By hand: 1 W is 1.989 W/m² at 20 cm, against 5.424 W/m² at 2450 MHz; the exemption's threshold is 2.713 W."""
    rows = [channel(radio=name, rules="ISED", f=2450, dbm=dbm) for name, dbm in (("A", 30), ("B", 30), ("C", 10))]
    document = exhibit(rows, Simultaneous=[together("A", "C"), together("A", "B")])
    assert summary_of(document, "Highest exposure ratio") == ["0.3686", "0.3686", "0.003686", "–"]
    assert summary_of(document, "Contribution to total") == ["0.3668", "0.3668", "–", "0.7336"]
    first, _, outside, _ = summary_of(document, "Contribution from")
    assert "density" in first.lower() and outside == "Not in this combination"
    assert summary_of(document, "Standalone method")[-1].endswith("A + B")


@pytest.mark.parametrize(
    ("part", "estimates", "total"),
    [("Body", ["0.4174", "0.4000"], "0.8174 ≤ 1.6"), ("Extremity", ["0.1670", "1.000"], "1.167 ≤ 4.0")],
)
def test_estimated_sar_is_added_up_in_w_kg(part, estimates, total, exhibit):
    """By hand: 10 mW/5 mm × √2.45 = 3.1305, over 7.5 or 18.75. Beyond 50 mm the estimate is 0.4 or 1.0 W/kg."""
    document = exhibit([portable(radio="A", dbm=10, part=part), portable(radio="B", dbm=10, d=6, part=part)])
    assert summary_of(document, "SAR in the sum (W/kg)")[:2] == estimates
    assert summary_of(document, "Result and limit")[-1] == f"{total} W/kg"
    assert [line["SAR (W/kg)"] for line in transmissions_of(document, "Contribution")][:3] == [*estimates, total]


def test_sar_is_not_added_to_a_power_density(exhibit):
    document = exhibit([portable(radio="A", dbm=5, type=None), portable(radio="B", d=20, type=None)])
    assert summary_of(document, "SAR in the sum (W/kg)")[1:] == ["–", "–"]
    assert "sum of sar" not in text_of(document).lower()


def test_the_rounded_value_is_the_headline(exhibit):
    """By hand: 23.44 mW/5 mm × √0.43392 = 3.088, but 23/5 × √0.43392 = 3.030."""
    document = exhibit([portable(f=433.92, dbm=13.7)])
    assert "rounded as the rule prescribes, is 3.0 ≤ 3.0." in text_of(document)
    assert summary_of(document, "Result and limit") == ["3.0 ≤ 3.0, rounded"]
    assert "exposure ratio is 1.029" not in text_of(document)
    assert {"P=23.44 mW≈23 mW", "Value=((23)/(5))×sqrt(0.43392)=3.030≈3.0"} <= {*equations_of(document)}


def test_the_channel_that_rounding_fails_is_the_one_shown(exhibit):
    """By hand: 9.55 mW at 2450 MHz is 2.99, but 3.1 as rounded. 23.44 mW at 433.92 MHz is 3.09, but 3.0."""
    document = exhibit([portable(f=433.92, dbm=13.7), portable(dbm=9.8)])
    assert summary_of(document, "Result and limit") == ["3.1 > 3.0, rounded"]
    assert "decides the verdict: 3.1 > 3.0." in text_of(document)


def test_a_value_just_under_a_half_does_not_read_as_one(exhibit):
    """By hand: 9.7771 dBm is 9.4997 mW."""
    assert "P=9.4997 mW≈9 mW" in equations_of(exhibit([portable(dbm=9.7771)]))


@pytest.mark.parametrize(("f", "is_ours"), [(40, True), (2450, False)])
def test_a_choice_that_the_rule_leaves_open_is_not_credited_to_it(f, is_ours, exhibit):
    document = exhibit([portable(radio="A", f=f, dbm=0), portable(radio="B", dbm=0)])
    assert ("This is a choice of this evaluation" in text_of(document)) == is_ours


def test_many_channels_stand_in_upright_lines_without_what_other_tables_give(exhibit):
    mimo = partial(channel, radio="WLAN 5G", chains=4, basis="Total", antenna="Dipole 5-8")
    document = exhibit([mimo(mode=f"802.11ax HE{n}") for n in range(20)])
    lines = transmissions_of(document, "Exposure ratio")
    assert len(lines) == 20 and "Antenna" not in lines[0] and "(continued)" not in text_of(document)


def test_page_1_gives_the_result_beside_its_limit_and_names_what_is_exempt(exhibit):
    """By hand: 1 W is 0.1989 mW/cm² at 20 cm. 47 CFR 1.1307(b)(3)(i)(B) gives 2.744 mW at 2450 MHz and 0.5 cm."""
    document = exhibit([channel(radio="A", f=2450, dbm=30, gain=0), channel(radio="B", f=2450, dbm=0, gain=0, d=0.5)])
    assert summary_of(document, "Result and limit")[:2] == ["0.1989 ≤ 1.000 mW/cm²", "1.000 ≤ 2.744 mW"]
    assert ". B is exempt from routine evaluation." in text_of(document)


@pytest.mark.parametrize(("dbm", "style"), [(20, "Verdict"), (40, "No Pass")])
def test_a_failure_does_not_look_like_a_pass(dbm, style, exhibit):
    assert {each.style.name for each in exhibit([channel(dbm=dbm)]).paragraphs} & {"Verdict", "No Pass"} == {style}


def test_option_c_shows_the_distance_from_which_it_applies(exhibit, tmp_path):
    """By hand: λ is 32.76 cm at 915 MHz."""
    document = exhibit([channel(f=915, d=15, dbm=10, method="fcc-mpe-based")])
    assert transmissions_of(document, "Exposure ratio")[0]["λ/2π (cm)"] == "5.215"
    assert any("5.215 cm≤R=15 cm" in each for each in equations_of(document))
    invoke("import", *(tmp_path / "a.exhibits").iterdir(), "-o", tmp_path / "back.xlsx")
    assert [each["distance_cm"] for each in invoke_json("check", tmp_path / "back.xlsx")[1].channels] == [15]


def test_a_table_that_is_still_too_wide_is_turned_and_continued_on_upright_pages(exhibit):
    band, modes = partial(channel, f="663-698", duty=50, gain=3, loss=1, reflection=2.56), [f"M{n}" for n in range(20)]
    document = exhibit([band(mode=mode, antenna=f"Dipole {mode}", chains=2, basis="Total") for mode in modes])
    assert [each.page_width < each.page_height for each in document.sections] == [True]
    assert [line["Mode"] for line in transmissions_of(document, "Exposure ratio")] == modes
    assert "Standalone results (continued)" in text_of(document)


@pytest.mark.parametrize("cells", [{"d": 20}, {"rules": "ISED", "d": 20}, {"rules": "FCC-D01", "d": 0.5}])
def test_import_reads_back_a_turned_table_and_no_estimate_as_a_measurement(cells, tmp_path):
    band = partial(channel, f="2402-2480", duty=50, gain=3, loss=1, mode="GFSK", **cells)
    rows = [band(radio="Bluetooth", dbm=8, antenna=name) for name in ("Dipole-Extended", "Chip")]
    document, before = written(tmp_path, [*rows, band(radio="Zigbee", dbm=5)])
    assert any(
        "Verdict" in [row.cells[0].text for row in table.rows] and len(table.rows) > 9 for table in document.tables
    )
    assert invoke("import", *(tmp_path / "a.exhibits").iterdir(), "-o", tmp_path / "back.xlsx")[0] == 0
    _, after = invoke_json("check", tmp_path / "back.xlsx")
    figures = [[(c["radio"], c["method"], round(c["ratio"], 6)) for c in each.channels] for each in (before, after)]
    assert figures[0] == figures[1]
    assert "Zigbee" in str(list(openpyxl.load_workbook(tmp_path / "back.xlsx")["Simultaneous"].values))
