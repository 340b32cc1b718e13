"""SAR by test position. The tables in data/positions are those of one filed SAR report, which each names."""

import json
import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfbatch.rules.fcc.splsr import LIMIT_1G, Group, Pair, splsr_of
from tests.support import DATA, invoke, results, row, together, write_xlsx

TABLES = {path.stem: json.loads(path.read_text()) for path in (DATA / "positions").glob("*.json")}
SPLSR = TABLES.pop("splsr")
PEAK = "SAR peak (mm)"


def at(position, radio, peak=None, **cells):
    return {"Position": position, **row(radio=radio, **cells), PEAK: peak}


def tablet(positions, radios=("A", "B"), combinations=None, on_radios=None, dbm=20, **product):
    """Radios of 100 mW at 2450 MHz. The exclusion allows 9 mW at 5 mm, and 95.8 + 10 mW for each mm over 50."""
    return {
        "Products": [row(**{"product": "Slate", "rules": "FCC-D01", "type": "Portable", "d": 0.5} | product)],
        "Radios": [row(radio=name, gain=0, **(on_radios or {}).get(name, {})) for name in radios],
        "Channels": [row(radio=name, f=2450, dbm=dbm) for name in radios],
        "Simultaneous": [together(*each) for each in combinations or [radios]],
        "Positions": positions,
    }


def by_position(records, key):
    return {each["position"]: each[key] for each in records}


@pytest.mark.parametrize("name", TABLES)
def test_the_sums_of_a_filed_report_reproduce(sheets, name):
    table = TABLES[name]
    rows = [at(each["position"], radio, sar=sar) for each in table["rows"] for radio, sar in each["sar_w_kg"].items()]
    found = sheets(**tablet(rows, tuple(table["rows"][0]["sar_w_kg"]), table["combinations"]))
    printed = [(each["position"], total) for each in table["rows"] for total in each["printed_sums"]]
    assert [each["position"] for each in found.combinations] == [position for position, _ in printed]
    assert [each["sum"] * 1.6 for each in found.combinations] == pytest.approx([w for _, w in printed], abs=0.0051)
    assert found.verdicts == {"Slate": "PASS"}
    assert {each["splsr"] for each in found.combinations} == {None}
    assert not found.of("warning")


def _group(*names):
    peaks = [SPLSR["peaks"][name] for name in names]
    return Group(names, sum(each["sar_w_kg"] for each in peaks), tuple(tuple(each["xyz_mm"]) for each in peaks))


@pytest.mark.parametrize("case", SPLSR["rows"])
def test_the_splsr_of_a_filed_report_reproduces(sheets, case):
    group, printed = _group(*case["group"]), case["printed"]
    pair = Pair(_group(case["alone"]), group._replace(peaks=_group(case["distance_to"]).peaks))
    assert (round(pair.distance_mm, 1), round(pair.value, 2)) == (printed["distance_mm"], printed["splsr"])

    peaks = {name: SPLSR["peaks"][name] for name in (case["alone"], *case["group"])}
    rows = [at("Back", name, "; ".join(map(str, own["xyz_mm"])), sar=own["sar_w_kg"]) for name, own in peaks.items()]
    (total,) = sheets(**tablet(rows, tuple(peaks))).combinations
    assert (total["verdict"], round(total["sum"] * 1.6, 2)) == ("PASS", printed["sum"])
    assert 0 < total["splsr"] <= 0.04


def test_close_peaks_are_joined_and_the_group_must_be_within_the_limit():
    near, beside = Group(("B",), 0.5, ((0, 0, 0),)), Group(("C",), 0.321, ((0, -5, 0),))
    result = splsr_of([Group(("A",), 1.178, ((0, 150.4, 0),)), near, beside], LIMIT_1G, 1.6)
    assert not result.failing
    assert result.value == pytest.approx(0.0188, abs=5e-5)  # 1.999^1.5 / 150.4
    over = splsr_of([Group(("A",), 0.1, ((0, 900, 0),)), near, beside._replace(sar_w_kg=1.2)], LIMIT_1G, 1.6)
    assert [pair.joined.radios for pair in over.failing] == [("B", "C")]


def two_peaks(distance_mm, sar=1.0, column="sar"):
    return [at("Back", "A", "0; 0; 0", **{column: sar}), at("Back", "B", f"0; {distance_mm}; 0", **{column: sar})]


@pytest.mark.parametrize(
    ("rows", "product", "verdict", "splsr"),
    [  # 2^1.5 = 2.828, and 5^1.5 = 11.18
        (two_peaks(71), {}, "PASS", 0.03984),
        (two_peaks(70), {}, "EVALUATE", 0.04041),
        (two_peaks(0), {}, "EVALUATE", None),
        (two_peaks(71), {"rules": "FCC"}, "PASS", 0.03984),
        (two_peaks(200), {"rules": "ISED"}, "EVALUATE", None),
        (two_peaks(200, 1.2), {"rules": "EU"}, "EVALUATE", None),
        (two_peaks(900, 5), {"population": "Occupational"}, "EVALUATE", None),
        (two_peaks(112, 2.5, "sar10"), {"part": "Extremity"}, "PASS", 0.09982),
        (two_peaks(111, 2.5, "sar10"), {"part": "Extremity"}, "EVALUATE", 0.10072),
        (two_peaks(900, 1.7), {}, "FAIL", 0.006966),
        ([*two_peaks(200), at("Back", "B", "0; 20; 0", sar=0.1)], {}, "EVALUATE", 0.14142),
        ([*two_peaks(200), at("Back", "B", sar=0.7)], {}, "EVALUATE", None),  # 1.7 W/kg, with an unknown peak
        ([*two_peaks(200), at("Back", "B", sar=0.5)], {}, "PASS", 0.014142),
    ],
)
def test_splsr(sheets, rows, product, verdict, splsr):
    found = sheets(**tablet(rows, **product))
    (total,) = found.combinations
    assert (found.verdicts["Slate"], total["splsr"]) == (verdict, splsr and pytest.approx(splsr, rel=1e-3))
    assert bool(found.found("unverified-rule")) == (product.get("rules") == "FCC")


@pytest.mark.parametrize(
    "peak", ["0; 71; 0", "(0, 71, 0)", "0,0; 71,0; 0,0", "0; 7.1; 0 cm", "0 71 0", "x=0; y=71; z=0", "0；71；−0"]
)
def test_ways_to_type_a_peak(sheets, peak):
    (total,) = sheets(**tablet([two_peaks(71)[0], at("Back", "B", peak, sar=1.0)])).combinations
    assert total["splsr"] == pytest.approx(0.03984, rel=1e-3)


@pytest.mark.parametrize(
    ("cells", "code", "cell"),
    [
        (at("Back", "Bee", sar=1), "unknown-name", "B2"),
        (at("Back", "A", antenna="Aux", d=1), "unknown-name", "C2"),
        (at(None, "A", sar=1), "missing-value", "A2"),
        (at("Back", None, sar=1), "missing-value", "B2"),
        (at("Back", "A", sar="TBD"), "bad-cell", "C2"),
        (at("Back", "A", "1; 2", sar=1), "bad-cell", "D2"),
        (at("Back", "A", "y=9; x=0; z=0", sar=1), "bad-cell", "D2"),
        (at("Back", "A", 12, sar=1), "bad-cell", "D2"),
        (at("Back", "A", use="Lap", d=1), "unknown-name", "C2"),
    ],
)
def test_a_bad_row_is_an_error_at_its_cell(sheets, cells, code, cell):
    found = sheets(**tablet([cells], dbm=0))
    assert (found.error["code"], found.error["sheet"], found.error["cell"]) == (code, "Positions", cell)
    assert found.verdicts == {"Slate": "ERROR"}


def test_each_position_takes_the_ordinary_method_at_its_distance(sheets):
    found = sheets(**tablet([at("Back", "A"), at("Top", None, d=12), at("Left; Right", "A", d="60 mm")], ("A",)))
    assert by_position(found.channels, "verdict") == {"Back": "EVALUATE"} | dict.fromkeys(
        ["Top", "Left", "Right"], "PASS"
    )
    assert by_position(found.channels, "limit") == pytest.approx(
        {"Back": 3, "Top": 795.8, "Left": 195.8, "Right": 195.8}, 1e-3
    )


def test_a_radio_without_a_row_takes_its_ordinary_distance_and_sar(sheets):
    rows = [at("Back", "A", sar=0.9), at("Top", "A", d=12), at("Left", "A", sar=0.2), at(None, "B", d=12)]
    found = sheets(**tablet(rows, on_radios={"B": {"sar": 0.8}}))
    # Beyond 50 mm the estimated SAR is 0.4 W/kg.
    assert by_position(found.combinations, "sum") == pytest.approx({"Back": 1.7 / 1.6, "Top": 0.75, "Left": 0.375})
    assert sheets(**tablet(rows)).verdicts == {"Slate": "EVALUATE"}


@settings(max_examples=15)
@given(st.lists(st.floats(0.01, 1), min_size=4, max_size=4), st.integers(0, 3))
def test_leaving_a_row_out_never_lowers_a_sum(tmp_path_factory, sars, left_out):
    rows = [at(position, radio, sar=sar) for sar, (position, radio) in zip(sars, ["1A", "1B", "2A", "2B"], strict=True)]
    highest = {"A": {"sar": max(sars[::2])}, "B": {"sar": max(sars[1::2])}}
    path = tmp_path_factory.mktemp("sums") / "slate.xlsx"
    whole, part = (
        by_position(results(write_xlsx(path, **tablet(own, on_radios=highest))).combinations, "sum")
        for own in (rows, rows[:left_out] + rows[left_out + 1 :])
    )
    assert all(part[position] >= whole[position] - 1e-9 for position in "12")


def test_of_several_rows_the_highest_sar_and_shortest_distance_count(sheets):
    only = sheets(**tablet([at("Back", "A", d=1, sar=1.2), at(None, None, d=0.7, sar=0.8)], ("A",))).only
    assert (only["distance_cm"], only["value"]) == (0.7, 1.2)


def test_a_row_for_one_antenna_leaves_the_other_at_its_ordinary_distance(sheets):
    book = tablet([at("Top", "A", antenna="Main", d=12), at("Left", None, d=9)], ("A",))
    book["Radios"] = [row(radio="A", antenna=name, gain=0) for name in ("Main", "Aux")]
    distances = [(each["position"], each["antenna"], each["distance_cm"]) for each in sheets(**book).channels]
    assert distances == [("Top", "Main", 12), ("Top", "Aux", 0.5), ("Left", "Main", 9), ("Left", "Aux", 0.5)]


@pytest.mark.parametrize(
    ("rows", "on_radios"),
    [
        ([at("Back", "A"), at("Top", "A", d=0.5)], {"sar": 1}),
        ([at("Back", "A", d=1, sar=1), at("Back", "A", d=0.5)], {}),
        ([at("Back", "A", d=2, density=0.5), at("Back", "A", d=0.2)], {}),
        ([at("Back", "A", sar=1, sar_at=20)], {"sar": 1, "sar_at": 16}),  # 2.51 W/kg would be lost
        ([at("Back", "A", sar=1.2, sar_at=20), at("Back", "A", sar=0.4, sar_at=14)], {}),
    ],
)
def test_a_measurement_is_neither_lost_nor_used_for_a_shorter_distance_or_another_power(sheets, rows, on_radios):
    assert sheets(**tablet(rows, ("A",), on_radios={"A": on_radios}, d=1.5)).error["code"] == "conflict"


def two_bands(rows, upper_mhz=5500, **further):
    book = tablet(rows, **further)
    book["Channels"].append(row(radio="A", f=upper_mhz, dbm=20))
    return book


def test_a_row_with_a_band_serves_only_that_band(sheets):
    rows = [at("Back", "A", band="2.4 GHz", sar=0.4), at("Back", "A", band="5150-5850")]
    found = sheets(**two_bands(rows, radios=("A",)))
    assert [(each["method"], each["verdict"]) for each in found.channels] == [
        ("measured-sar", "PASS"),
        ("fcc-d01", "EVALUATE"),
    ]
    assert not found.of("warning")
    rows = [at("Back", "A", band=2437, sar=1.2, sar_at=20), at("Back", "A", band="5 GHz", sar=0.4, sar_at=17)]
    found = sheets(**two_bands(rows, radios=("A",)))
    assert [each["value"] for each in found.channels] == pytest.approx([1.2, 0.798], 1e-3)
    found = sheets(**two_bands([*rows, at("Back", "A", band="700-900", sar=1.9)], radios=("A",)))
    assert (found.error["code"], found.error["cell"]) == ("no-channel", "C4")


@pytest.mark.parametrize(("cells", "verdict"), [({}, "PASS"), ({"sar10": 0.3}, "PASS"), ({"sar10": 3}, "FAIL")])
def test_a_row_without_a_1_g_sar_is_not_hidden_by_another_row(sheets, cells, verdict):
    found = sheets(**two_bands([at("Back", "A", sar=0.5), at("Back", "A", **cells)], radios=("A",)))
    assert (found.verdicts["Slate"], [each["code"] for each in found.of("warning")]) == (verdict, ["sar-of-other-row"])


@pytest.mark.parametrize(("density", "verdict"), [(0.3, "PASS"), (0.4, "EVALUATE")])  # beside B's 1/1.6 = 0.625
def test_a_band_over_6_ghz_leaves_the_splsr_to_the_others_if_its_own_sum_passes(sheets, density, verdict):
    rows = [*two_peaks(200), at("Back", "A", band="5925-7125", density=density)]
    assert sheets(**two_bands(rows, upper_mhz=6500)).verdicts == {"Slate": verdict}


def test_only_a_portable_device_has_depths(sheets):
    found = sheets(**tablet([at("Front", "A", d=100)], ("A",), dbm=45, type="Fixed", d=20))
    assert found.products[0]["min_distance_cm"] == pytest.approx(50.16, abs=0.01)  # √(31623 mW / 4π)


def test_a_name_that_two_modules_share_is_not_enough(sheets):
    found = sheets(
        Products=[row(product="Slate", type="Portable") | {"Modules": "M1; M2"}],
        Channels=[row(radio="BLE", f=2450, dbm=20, gain=0) | {"Module": name} for name in ("M1", "M2")],
        Positions=[at("Top", "BLE", d=12)],
    )
    assert '"BLE (M1)" or "BLE (M2)"' in found.error["message"]


def test_a_table_of_positions_is_not_dropped_in_silence(sheets):
    book = tablet([at("Back", "A") | {"SAR (W/kg)": 1.9}], ("A",), on_radios={"A": {"sar": 0.5}})
    assert sheets(**book).verdicts == {"Slate": "ERROR"}
    book["Test positions"] = book.pop("Positions")
    assert [each["code"] for each in sheets(**book).of("warning")] == ["data-ignored"]


def test_en_dc_in_a_name_says_nothing_of_wi_fi_bands(sheets):
    modes = (("LTE", "LTE B2", 1880), ("NR", "NR n41", 2600), ("WLAN", "802.11b", 2412), ("WLAN", "802.11a", 5180))
    channels = [row(radio=radio, mode=mode, f=f, dbm=32, gain=0, d=20) for radio, mode, f in modes]  # 0.315 each
    for name, verdict in (("EN-DC (LTE + NR) + WLAN", "PASS"), ("EN-DC + WLAN DBDC", "ERROR")):
        found = sheets(Channels=channels, Simultaneous=[together("LTE", "NR", "WLAN", Combination=name)])
        assert set(found.verdicts.values()) == {verdict}


@pytest.mark.parametrize(("ordinary", "verdict"), [(1.7, "ERROR"), (1.18, "PASS")])
def test_a_higher_sar_on_radios_is_not_lost(sheets, ordinary, verdict):
    found = sheets(**tablet([at("Back", "A", sar=1.178)], ("A",), on_radios={"A": {"sar": ordinary}}))
    assert found.verdicts == {"Slate": verdict}


def test_a_sar_is_scaled_from_the_power_at_which_it_was_measured(sheets):
    found = sheets(
        **tablet([at("Back", "A", sar=1), at("Top", "A", sar=1, sar_at=17)], ("A",), on_radios={"A": {"sar_at": 19}})
    )
    assert by_position(found.channels, "value") == pytest.approx({"Back": 1.2589, "Top": 1.9953}, 1e-4)


def test_positions_belong_to_their_use(sheets):
    book = tablet(
        [at("Cheek", "A", use="Head", sar=1), at(None, "B", sar=0.5), at("Back", "A; B", use="Body", sar=0.7)]
    )
    book["Products"] = [book["Products"][0] | row(use=use, d=cm) for use, cm in (("Head", 0), ("Body", 1), ("Desk", 9))]
    found = sheets(**book)
    assert [(each["use"], each["position"], each["sum"] * 1.6) for each in found.combinations] == [
        ("Head", "Cheek", pytest.approx(1.5)),
        ("Body", "Back", pytest.approx(1.4)),
        ("Desk", None, pytest.approx(0.8)),
    ]
    assert not found.found("position-in-every-use")
    book["Positions"].append(at("Front", "A; B", sar=0.1))
    assert [each["cell"] for each in sheets(**book).found("position-in-every-use")] == ["C5"]


def test_the_depth_of_an_antenna_is_no_separation_distance(sheets):
    rows = [at("Back", "A; B", d=0.8, sar=0.5), at("Top", "A; B", d=24.5)]
    assert sheets(**tablet(rows, d=0)).products[0]["min_distance_cm"] == 0
    book = tablet([], on_radios={"A": {"sar": 0.5}, "B": {"d": 6}}, d=0)
    assert sheets(**book).products[0]["min_distance_cm"] == 0
    # With no distance on Products, only that of the measurement is known to be safe.
    assert sheets(**tablet(rows, d=None)).products[0]["min_distance_cm"] == 0.8


def test_a_sheet_of_that_name_with_other_content_is_only_named(sheets):
    found = sheets(**tablet([["Antenna", "Where"], ["Main", "Top left"]], dbm=0))
    assert (found.verdicts, len(found.found("not-read"))) == ({"Slate": "PASS"}, 1)
    assert math.isclose(found.channels[0]["distance_cm"], 0.5)


def test_the_terminal_prints_the_test_plan_and_what_a_sum_needs(tmp_path):
    rows = [at("Back", "A", sar=1), at(None, "B"), at("Top", "A; B", d=12), at("Left", "A; B", sar=0.9)]
    status, output = invoke("check", write_xlsx(tmp_path / "slate.xlsx", **tablet(rows)))
    lines = [" ".join(line.split()) for line in output.splitlines()]
    assert status == 1
    assert "Back (worst) 0.5 cm: SAR 1.000 W/kg 0.5 cm: SAR test required not yet known" in lines
    assert "Top 12 cm: exempt (0.1257) 12 cm: exempt (0.1257) 0.8000 of 1.6 W/kg" in lines  # 100/795.8
    rows = [at("Left", "A", "0; 0; 0", sar=0.9), at(None, "B", sar=0.9)]
    assert "type the SAR peak of B on Positions" in invoke("check", write_xlsx(tmp_path / "s.xlsx", **tablet(rows)))[1]


def test_the_terminal_names_every_open_position_and_repeats_nothing(tmp_path):
    rows = [at("Back", "A; B"), at("Top", "A; B", d=0.6)]
    sheets = tablet(rows, rules="FCC-D01, ISED")
    sheets["Channels"].append(row(radio="A", f=6500, dbm=20))
    output = invoke("check", write_xlsx(tmp_path / "slate.xlsx", **sheets))[1]
    assert "Also not passing: Top." in output
    assert output.count("Positions of") == output.count("Positions of Slate (FCC-D01, ISED)") == 1
    assert output.count("over 6 GHz evaluation required") == 1 and "not yet known" not in output


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"Position": "Top 10 mm"}, "PASS"),  # the gap to the phantom, without the antenna's depth
        ({"Notes": "Antenna is 3 mm below the cover"}, "PASS"),
        ({"Band": "2.4 GHz", "Plot": 7}, "PASS"),
        ({"Gap (mm)": 5}, "ERROR"),
        ({"Scaled SAR 1 g (W/kg)": 1.7}, "ERROR"),
    ],
)
def test_labels_on_positions_raise_a_doubt_only_if_they_are_stricter(sheets, cells, verdict):
    found = sheets(**tablet([at("Back", "A", sar=1), at("Top", "A", d=12) | cells], ("A",)))
    assert found.verdicts == {"Slate": verdict}
    assert verdict == "ERROR" or not found.of("warning")


def test_under_ised_an_edge_beyond_20_cm_is_as_exempt_as_one_at_5_cm(sheets):
    found = sheets(**tablet([at("Top", "A", d=24.5)], ("A",), rules="ISED"))
    assert (found.only["limit"], found.only["verdict"]) == (245, "PASS")  # RSS-102 Issue 6 Table 11, 2450 MHz, 50 mm


def test_notes_on_positions_reach_the_reviewer(tmp_path):
    path = write_xlsx(tmp_path / "slate.xlsx", **tablet([at("Back", "A", sar=1, notes="Sensor on")], ("A",)))
    assert invoke("run", path, "-o", tmp_path)[0] == 0
    sheet = openpyxl.load_workbook(tmp_path / "slate.results.xlsx", data_only=True)["Standalone"]
    assert any("Note: Sensor on" in str(cell) for cells in sheet.values for cell in cells)


def test_the_advice_names_a_method_for_one_band_at_one_position(tmp_path, sheets):
    rows = [at("Back", "A", sar=1, density=0.5), at("Top", "A", d=18)]
    printed = invoke("check", write_xlsx(tmp_path / "slate.xlsx", **two_bands(rows, 6500, radios=("A",))))[1]
    assert "type fcc-mpe under Method for A (in a column on Positions, at Top with the Band 6500)" in printed
    rows.append(at("Top", "A", d=18, band=6500, method="fcc-mpe"))
    found = sheets(**two_bands(rows, 6500, radios=("A",)))
    assert [each["method"] for each in found.channels] == ["measured-sar", "measured-density", "fcc-d01", "fcc-mpe"]
    assert (found.verdicts, found.of("warning")) == ({"Slate": "PASS"}, [])


def ranges(rows, *frequencies):
    return tablet(rows, ("A",)) | {"Channels": [row(radio="A", f=each, dbm=20) for each in frequencies]}


def test_a_band_does_not_serve_a_range_that_it_only_touches(sheets):
    rows = [at("Back", "A", band="5150-5250", sar=0.4, sar_at=17)]
    assert [each["verdict"] for each in sheets(**ranges(rows, "5150-5250", "5250-5350")).channels] == [
        "PASS",
        "EVALUATE",
    ]
    found = sheets(**ranges([*rows, at("Back", "A", band="5250-5350", sar=0.6, sar_at=20)], "5150-5250", "5250-5350"))
    assert [each["value"] for each in found.channels] == pytest.approx([0.798, 0.6], 1e-3)  # 0.4 W/kg + 3 dB


@pytest.mark.parametrize(
    ("bands", "is_warned"),
    [(["5150-5250"], True), (["5150-5350", "5725-5850"], True), (["5150-5350", "5470-5850"], False), ([5500], False)],
)
def test_a_sar_does_not_stand_in_silence_for_a_range_beyond_its_band(sheets, bands, is_warned):
    found = sheets(**ranges([at("Back", "A", band=band, sar=0.4) for band in bands], "5180-5825"))
    assert {each["code"] for each in found.of("warning")} == ({"range-beyond-band"} if is_warned else set())


@pytest.mark.parametrize(
    ("methods", "code"),
    [(["eu-low-power"], "conflict"), (["fcc-mpe", "fcc-d01"], "conflict"), (["measured-sar"], "missing-value")],
)
def test_a_method_on_positions_is_checked_like_any_other(sheets, methods, code):
    error = sheets(**tablet([at("Top", "A", d=12, method=method) for method in methods], ("A",))).error
    assert (error["code"], error["sheet"]) == (code, "Positions")


def test_a_row_over_6_ghz_needs_no_sar(sheets):
    rows = [at("Top", "A", d=18, sar=0.1), at("Top", "A", d=18, band=6500, method="fcc-mpe")]
    found = sheets(**ranges(rows, 2450, 6500))
    assert (found.verdicts, found.of("warning")) == ({"Slate": "PASS"}, [])


def test_the_splsr_does_not_excuse_the_worst_case_of_a_band_that_was_not_measured(sheets):
    book = tablet(two_peaks(200), type=None)
    book["Positions"][0] |= row(band=2450)
    book["Positions"].append(at("Back", "A", d=20, band=5500, method="fcc-d01"))
    book["Channels"].append(row(radio="A", f=5500, dbm=30, gain=5))  # MPE ratio 0.629, beside B's 0.625
    assert sheets(**book).verdicts == {"Slate": "EVALUATE"}


def test_a_product_does_not_continue_past_the_title_of_another(sheets):
    rows = [["Product", "Position", "Radio", "SAR 1 g (W/kg)"], ["Slate", "Back", "A", 1], ["Table 2: Folio"]]
    found = sheets(
        Products=[row(product=name, type="Portable") for name in ("Slate", "Folio")],
        Channels=[row(product="*", radio="A", f=2450, dbm=0, gain=0)],
        Positions=[*rows, [None, "Top", "A", 1.9]],
    )
    assert "PASS" not in found.verdicts.values()
    assert ("missing-value", "A4") in {(each["code"], each["cell"]) for each in found.of("error")}


def test_a_sar_on_channels_is_not_lost_behind_that_of_another_use(sheets):
    book = tablet([at("Back", "A", use="Body", sar=0.5), at("Edge", "A", use="Hand", sar=3.5, sar10=2)], ("A",))
    book["Products"] = [book["Products"][0] | row(use="Body"), book["Products"][0] | row(use="Hand", part="Extremity")]
    book["Channels"] = [book["Channels"][0] | cells for cells in (row(use="Body", sar=1.9), row(use="Hand"))]
    assert (sheets(**book).error["code"], sheets(**book).error["sheet"]) == ("conflict", "Channels")


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([at("Back", "A", d=0.5, sar_at=14)], "conflict"),
        ([at("Back", "A", sar=0.3, sar_at=17), at("Top", "A", sar=1.2)], "missing-value"),
    ],
)
def test_the_power_of_a_sar_measurement_is_not_lost(sheets, rows, code):
    assert sheets(**tablet(rows, ("A",), dbm=0)).error["code"] == code


@pytest.mark.parametrize(
    "own",
    [
        [["Position", "Distance (m)"], ["Roof", 3]],
        [["Antenna", "Edge", "Distance (mm)"], ["Main", "Top", 4]],
        [["Position", "Radio"], ["Left", "Wi-Fi module"]],
        [["Position", "A SAR 1 g (W/kg)", "B SAR 1 g (W/kg)"], ["Back", 1.9, 0.3]],
    ],
)
def test_a_sheet_that_only_resembles_positions_changes_no_result_and_is_named(sheets, own):
    found = sheets(**tablet(own, ("A",), type="Mobile", d=20, dbm=45))
    assert (found.verdicts, [each["code"] for each in found.of("warning")]) == ({"Slate": "FAIL"}, ["data-ignored"])
