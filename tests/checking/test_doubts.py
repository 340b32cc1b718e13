"""A PASS accounts for every cell. At 2437 MHz and 20 cm the limit is an EIRP of 37.01 dBm (FCC) or 34.34 (ISED)."""

import json
import random

import pytest
from openpyxl.styles import Font

from tests.support import DATA, channel, grid, invoke, invoke_json, results, row, together, workbook, write_xlsx

READINGS = json.loads((DATA / "readings.json").read_text("utf-8"))


def saved(folder, sheets, struck=None, merged=None):
    book = workbook(**sheets)
    for name, cells in (struck or {}).items():
        for cell in (cell for cells_of_row in book[name][cells] for cell in cells_of_row):
            cell.font = Font(strike=True)
    for name, ranges in (merged or {}).items():
        for cells in ranges:
            book[name].merge_cells(cells)
    book.save(folder / "device.xlsx")
    return folder / "device.xlsx"


@pytest.mark.parametrize("name", READINGS)
def test_reading(name, tmp_path):
    case = READINGS[name]
    result = results(saved(tmp_path, case["sheets"], case.get("struck"), case.get("merged")))
    verdicts = {each["verdict"] for each in result.products if each["product"] == case.get("product", each["product"])}
    assert result.channels
    assert (verdicts == {"PASS"}) == case["passes"]
    assert bool(result.found("open-question")) == (not case["passes"])
    assert bool(result.found("other-reading")) == case.get("warns", False)
    if "tune_up_dbm" in case:
        assert result.only["tune_up_dbm"] == pytest.approx(case["tune_up_dbm"])


def hub(rng=None, **cells):
    """Passes at 0.63 unless `cells` change that, as one table or, by chance, as three."""
    cells = {"product": "Hub", "radio": "WiFi", "f": 2437, "dbm": None, "target": 28, "tolerance": 1, "gain": 6} | cells
    if rng is None or rng.random() < 0.4:
        return {"Channels": [channel(**cells)]}
    radio = {name: cells.pop(name) for name in ("radio", "gain")}
    return {
        "Products": [row(product="Hub", d=cells.pop("d", 20), rules="FCC")],
        "Radios": [row(**radio)],
        "Channels": [row(radio=radio["radio"], **cells)],
    }


# Each makes the hub fail or need an evaluation: what it may be called, and its figure in several units.
FATAL = {
    "power": (
        ["Booster output", "PA out", "High-power mode", "Leistung", "Pmax", "Firmware cap", "Rev B power", "Pout"],
        [(33, "dBm"), (2.2, "W"), (2000, "mW"), (32.5, "dBm"), (35, "dBm")],
    ),
    "radiated": (["EIRP with dish", "Total radiated", "ERP, boosted"], [(39, "dBm"), (8, "W")]),
    "gain": (["Optional panel", "Gewinn", "Ext. ant. gain", "G", "Yagi"], [(14, "dBi"), (9, "dBd"), (8.5, "dBi")]),
    "tolerance": (["Tolerence", "Production spread", "Tune-up tol. (upper side)", "Offset"], [(4, "dB"), (3.5, "dB")]),
    "distance": (["Gap to user", "Body separation", "Distance when worn"], [(5, "mm"), (1, "cm"), (0.1, "m")]),
    "rules": (
        ["Standard", "Market", "Certification"],
        [(text, "") for text in ("ISED", "Canada", "RSS-102", "FCC/IC")],
    ),
    "use": (["Category", "Usage"], [("Implant", ""), ("implanted", "")]),
    "chains": (["Configuration", "Antennas in use"], [("2x2", ""), ("4T4R", ""), ("MIMO", "")]),
}


# In a title or on Products, watts under these names may rate a supply.
MAY_BE_RATINGS = ("PA out", "High-power mode", "Leistung", "Firmware cap", "Rev B power")


def moved(rng, label, figure, unit):
    """The hub, with the figure in a label."""
    sheets = {name: grid(rows) for name, rows in hub(rng).items()}
    rows = sheets[rng.choice(list(sheets))]
    heading = rng.choice(["{} ({})", "{} [{}]", "{}, {}"]).format(label, unit) if unit else label
    typed = f"{figure}{rng.choice(['', ' '])}{unit}".strip()
    line = rng.choice([[f"{label}: {typed}"], [heading, figure], [f"{label}:", typed], [f"Note: {label} is {typed}."]])
    places = ["column", "title", "footnote", "side"]
    if unit == "W" and label in MAY_BE_RATINGS:
        rows, places = sheets["Channels"], ["column", "footnote", "side"]
    match rng.choice(places):
        case "column":
            text, cell = rng.choice([(heading, figure), (label, typed)])
            at = rng.randint(1, len(rows[0]))
            rows[0].insert(at, text)
            rows[1].insert(at, cell)
        case "title":
            rows[:0] = [["RF exposure"], line, []]
        case "footnote":
            rows += [[], line]
        case "side":
            rows += [[], [None] * 12 + line]
    return sheets


@pytest.mark.parametrize("kind", FATAL)
def test_a_figure_that_fails_never_passes_by_being_moved(kind, sheets):
    rng, (labels, figures) = random.Random(kind), FATAL[kind]
    assert sheets(**hub(rng)).verdicts == {"Hub": "PASS"}
    for _ in range(20):
        given = moved(rng, rng.choice(labels), *rng.choice(figures))
        assert sheets(**given).verdicts["Hub"] != "PASS", given


@pytest.mark.parametrize(
    ("own", "shared"),
    [({"d": 1}, {"d": 20}), ({"gain": 14}, {"gain": 6}), ({"tolerance": 4}, {"tolerance": 1}),
     ({"duty": 100, "gain": 10}, {"duty": 25}), ({"loss": 0, "gain": 10}, {"loss": 4}),
     ({"target": 33}, {"target": 28})],
    ids=str,
)  # fmt: skip
@pytest.mark.parametrize("names", ["*", "Hub; Other"])
def test_a_shared_row_hides_no_products_own_figure(own, shared, names, sheets):
    usual = {"radio": "WiFi", "d": 20, "gain": 6, "target": 28, "tolerance": 1}
    radios = [row(product="Hub", **usual | own), row(product="Other", **usual | shared)]
    result = sheets(Radios=radios, Channels=[row(product=names, radio="WiFi", f=2437, **shared)])
    assert result.verdicts == {"Hub": "ERROR", "Other": "PASS"}
    assert [(f["code"], f["product"]) for f in result.findings if f["severity"] != "note"] == [("open-question", "Hub")]


HARMLESS = {
    "Power source": ["Battery", "PoE", "12 V DC"], "Supply voltage (V)": [3.3, 48], "Antenna P/N": ["W1", "ANT-2W-5"],
    "Data rate (Mbps)": [54, 1200], "Rate": ["MCS7", "11 Mb/s"], "Bandwidth (MHz)": [20, 160], "Tested by": ["AB"],
    "Test date": ["2026-03-01", "01/02/2026"], "Temperature (°C)": [25, -40], "Power setting": [63, "0x3F"],
    "Power consumption (W)": [12, 60], "Dimensions (mm)": ["10 x 5 x 2"], "Length (mm)": [12], "Weight (g)": [40],
    "Cable length (m)": [0.15], "Connector": ["U.FL", "RP-SMA"], "VSWR": [1.9, "2:1"], "Efficiency (%)": [65],
    "Return loss (dB)": [12], "Rx sensitivity (dBm)": [-97], "Firmware": ["v2.1.30", 4.2], "Serial no.": [100234],
    "Colour": ["Red", "RED", "White"], "Power class": [3], "Limit (dBm)": [30, 36], "Polarisation": ["Linear"],
    "Frequency tolerance (ppm)": ["±20"], "Channel separation (MHz)": [5], "Price": [40], "Power": ["Battery", "5 V"],
    "Isolation (dB)": [25], "Target market date": ["Q3"], "Impedance (Ω)": [50], "Battery": ["2 x AA", "3.7 V 500 mAh"],
    "Gain code": [40], "Margin (dB)": [7], "Antenna gain (dBi) (info)": [30], "Chipset": ["QCA9880", "nRF52840"],
}  # fmt: skip
HARMLESS_LINES = [
    ["Prepared by", "(name)"], ["Date:", "2026-03-01"], ["Table 3: conducted power"], ["Page 1 of 2"],
    ["Note: tested at 25 °C and 3.3 V."], ["RF exposure per 47 CFR 2.1091, at 20 cm"], ["Antenna gain: 6 dBi"],
    ["Note: the powers include the 1 dB tolerance."], ["Note: the conducted limit of 15.247 is 1 W (FCC)."],
    ["Measurement uncertainty is ±1.5 dB."], ["S = PG/(4πR²)"], ["Old design: 33 dBm (info)"],
]  # fmt: skip


def test_cells_that_cannot_bear_on_exposure_change_nothing(sheets):
    rng = random.Random(1)
    for _ in range(50):
        given = hub(rng)
        clean = sheets(**given).figures
        for heading in rng.sample(sorted(HARMLESS), 5):
            given[rng.choice(list(given))][0][heading] = rng.choice(HARMLESS[heading])
        given = {name: grid(rows) for name, rows in given.items()}
        given["Channels"] = [rng.choice(HARMLESS_LINES), *given["Channels"], [], rng.choice(HARMLESS_LINES)]
        result = sheets(**given, Cover=rng.sample(HARMLESS_LINES, 3))
        assert [f["message"] for f in result.findings if f["severity"] != "note"] == [], given
        assert (result.verdicts, result.figures) == ({"Hub": "PASS"}, clean)


def test_doubts_are_weighed_all_at_once(sheets):
    gain, power = {"Panel (dBi)": 7.5}, {"Boost (dBm)": 29.5}  # 36.5 dBm each, and 38 dBm together
    for alone in (gain, power):
        (warning,) = sheets(Channels=[hub()["Channels"][0] | alone]).of("warning")
        assert (warning["code"], "0.8886" in warning["message"]) == ("other-reading", True)
    result = sheets(Channels=[hub()["Channels"][0] | gain | power])
    assert ["1.255" in each["message"] for each in result.found("open-question")] == [True, True]
    assert (result.only["ratio"], result.only["verdict"]) == (pytest.approx(0.6291, rel=1e-4), "ERROR")


@pytest.mark.parametrize(("dbi", "code"), [(10, "other-reading"), (20, "open-question")])
def test_a_doubt_changes_no_figure(dbi, code, tmp_path):
    def run(**extra):
        rows = [channel(radio="A", rules="FCC, ISED") | extra, channel(radio="B", dbm=10)]
        return invoke_json("check", write_xlsx(tmp_path / "a.xlsx", Channels=rows))[1]

    plain, doubted = run(), run(**{"Panel (dBi)": dbi})
    assert doubted.found(code)
    for table in ("products", "channels", "combinations", "antenna_limits"):
        assert without_verdicts(getattr(doubted, table)) == without_verdicts(getattr(plain, table))
    # 20 dBm leaves 17.01 dB, and reaches 1 mW/cm² at 2.82 cm.
    first = doubted.channels[0]
    assert (first["max_power_dbm"], first["min_distance_cm"]) == pytest.approx((37.01, 2.82), abs=0.01)


def without_verdicts(records):
    return [{k: v for k, v in each.items() if k not in ("verdict", "errors", "warnings", "notes")} for each in records]


def test_an_open_question_leaves_a_fail_as_it_is_and_gives_no_exhibit(tmp_path):
    rows = [channel(product=name, dbm=dbm) | {"Panel (dBi)": 10} for name, dbm in (("A", 30), ("B", 40), ("C", 10))]
    path = write_xlsx(tmp_path / "a.xlsx", Channels=rows)
    assert results(path).verdicts == {"A": "ERROR", "B": "FAIL", "C": "PASS"}
    assert invoke("run", path, "-o", tmp_path / "out", "--exhibit")[0] == 2
    assert [each.name for each in (tmp_path / "out" / "a.exhibits").iterdir()] == ["C.FCC.exhibit.docx"]


def test_the_templates_own_overrides_are_no_doubt(sheets):
    result = sheets(
        Products=[row(product="Hub", d=1)],
        Radios=[row(radio="A", gain=6, d=20, tolerance=5, duty=100)],
        Channels=[row(radio="A", f=2437, target=30, tolerance=1, duty=50)],
    )
    assert (result.verdicts, result.of("warning")) == ({"Hub": "PASS"}, [])


@pytest.mark.parametrize(
    ("column", "agrees", "differs"),
    [("Max tune-up (mW)", 100, 80), ("EIRP (mW)", 199.5, 150), ("ERP (W)", 0.122, 0.05), ("Gain (numeric)", 2.0, 1.41),
     ("Power density (mW/cm²)", 0.0397, 0.397), ("S (W/m²)", 0.4, 0.04), ("E-field (V/m)", 12.2, 61),
     ("Limit (mW/cm²)", 1, 5), ("MPE ratio", 0.04, 0.4), ("Result", "Pass", "FAIL")],
)  # fmt: skip
def test_a_result_is_compared_and_never_input(column, agrees, differs, flat):
    # 20 dBm and 3 dBi: 199.5 mW, 0.03969 mW/cm² and 12.23 V/m at 20 cm.
    for cell, code in ((agrees, "result-agrees"), (differs, "reported-mismatch")):
        result = flat(channel(gain=3) | {column: cell})
        assert [finding["code"] for finding in result.findings] == [code]
        assert result.figures == flat(channel(gain=3)).figures


# 19.2, 19 and 20 dBm. With 3 dBi, 20 dBm is an EIRP of 199.5 mW and an ERP of 121.6 mW. It is on for half of the time.
@pytest.mark.parametrize("heading", ["Power (mW)", "Output power (mW)", "Max tune-up (mW)"])
@pytest.mark.parametrize(
    ("mw", "agrees"),
    [(83.18, True), (83, True), (79.4, True), (100, True), (199.5, True), (121.6, True), (50, True), (150, False)],
)
def test_a_column_in_mw_agrees_with_any_power_of_its_row(heading, mw, agrees, flat):
    result = flat(channel(measured=19.2, target=19, tolerance=1, gain=3, duty=50) | {heading: mw})
    assert (result.verdicts, result.of("warning") == []) == ({"device": "PASS"}, agrees)


def test_a_result_above_ours_is_a_doubt_too(flat):
    result = flat(channel() | {"EIRP (mW)": 8000})
    assert (result.only["tune_up_dbm"], result.error["code"]) == (20, "open-question")


TWO = [channel(radio=radio, dbm=29, gain=6) for radio in ("WiFi", "LTE")]
NEVER = [together("None")]
SUMMED_IF_STRICT = {
    "an unread column groups the rows": {"Simultaneous": [together(r, Case=1) for r in ("WiFi", "LTE")]},
    "an unread column names a radio": {"Simultaneous": [together("WiFi", Plus="LTE"), together("LTE")]},
    "a list under Radios": {"Simultaneous": [{"Radios": "WiFi"}, {"Radios": "LTE"}]},
    "a footnote": {
        "Channels": [*grid(TWO), ["Note: WiFi and LTE can transmit simultaneously."]],
        "Simultaneous": NEVER,
    },
    "a column on Channels": {"Channels": [TWO[0] | {"Concurrent with": "LTE"}, TWO[1]], "Simultaneous": NEVER},
    "a title names another radio": {"Channels": [*grid(TWO)[:2], ["[LTE]"], [None, *grid(TWO)[2][1:]]]},
    "a column of modules": {"Channels": [channel(dbm=35) | {"Module": name} for name in "AB"]},
    "bands and no radios": {
        "Channels": [{k: v for k, v in channel(dbm=35, f=f).items() if k != "Radio"} for f in (1880, 2437)]
    },
}


@pytest.mark.parametrize("name", SUMMED_IF_STRICT)
def test_a_sum_is_not_lost(name, sheets):
    result = sheets(**{"Channels": TWO} | SUMMED_IF_STRICT[name])
    assert (result.error["code"], "1.258" in result.error["message"]) == ("open-question", True)


@pytest.mark.parametrize(
    ("cells", "struck", "verdict", "code"),
    [({"dbm": 40, "duty": 10}, "F2:F2", "ERROR", "open-question"),
     ({"dbm": 25, "duty": 10}, "F2:F2", "PASS", "other-reading"),
     ({}, "D2:D2", "ERROR", "open-question"), ({}, "A2:E2", "PASS", "hidden-rows"),
     ({"dbm": 40}, "A2:E2", "FAIL", "hidden-rows"), ({"dbm": 40, "duty": 10}, "F1:F1", "ERROR", "open-question")],
    ids=str,
)  # fmt: skip
def test_struck_cells_count_whichever_way_is_worse(cells, struck, verdict, code, tmp_path):
    result = results(saved(tmp_path, {"Channels": [channel(**cells), channel(f=5800)]}, {"Channels": struck}))
    assert (result.verdicts, len(result.found(code))) == ({"device": verdict}, 1)


def test_a_very_hidden_twin_sheet_is_no_second_table(tmp_path):
    book = workbook(Data=[channel(dbm=45)], Old=[channel()])
    book["Old"].sheet_state = "veryHidden"
    book.save(tmp_path / "a.xlsx")
    assert results(tmp_path / "a.xlsx").verdicts == {"a": "FAIL"}


NEAR_LIMIT = channel(radio="Wi-Fi", f=2437, dbm=29.5, gain=6)  # 0.71


def below(text, *rows):
    return {"Channels": [*grid(list(rows) or [NEAR_LIMIT]), [], [text]]}


OPEN = {
    "a test cable": {"Channels": [NEAR_LIMIT | row(dbm=None, measured=32, loss=3) | {"Reading (dBm)": 29}]},
    "a distance in passing": below("Calculated at 10 cm from the driver."),
    "array gain": {"Channels": [NEAR_LIMIT | {"Array gain (dBi)": 3}]},
    "watts": {"Channels": [NEAR_LIMIT | {"Output Watts": 2}]},
    "a variant of the column beside it": {"Channels": [NEAR_LIMIT | {"Peak": 33}]},
    "a limit named later": below("Power is 33 dBm for FCC limit testing"),
    "a loss that is included": below("Gain already includes cable loss", NEAR_LIMIT | row(gain=9, loss=3)),
    "a duty cycle that is included": below("Powers already include the duty cycle", NEAR_LIMIT | row(dbm=32, duty=50)),
    "worn": {"Channels": [NEAR_LIMIT | {"Body-worn": "Yes"}]},
    "two bands at once": below("2.4 GHz and 5 GHz transmit simultaneously", NEAR_LIMIT, NEAR_LIMIT | row(f=5500)),
    "two antennas at once": below("Both antennas transmit simultaneously"),
    "a sentence on Simultaneous": {
        "Channels": TWO,
        "Simultaneous": [["Product", "Radio 1"], ["*", "None"], ["WiFi and LTE can transmit together"]],
    },
    "a combination's name": {
        "Channels": TWO,
        "Simultaneous": [together("WiFi", Combination="WiFi + LTE"), together("LTE", Combination="2")],
    },
}
ORDINARY = {
    "a cover sheet": {"Cover": [["Frequency range", "2412-2462 MHz"], ["Max output power", "29.5 dBm"]]},
    "a sheet of limits": {"Limits": [["Rule", "Conducted (dBm)", "EIRP (dBm)"], ["15.247", 30, 36]]},
    "reductions": {"Channels": [NEAR_LIMIT | {"MPR (dB)": 2, "Back-off (dB)": 3, "Max input power (W)": 10}]},
    "an address": {"Cover": [["Test lab: Example Labs, Ottawa, Canada"]]},
    "a history": {"History": [["B", "Power reduced from 33 dBm to 29.5 dBm"]]},
    "a line on each radio": below("Wi-Fi: 29.5 dBm, 6 dBi; BLE: 8 dBm, 0 dBi", NEAR_LIMIT, channel(radio="BLE", dbm=8)),
    "a column of ticks": {"Channels": TWO, "Simultaneous": [together(r, Supported="Yes") for r in ("WiFi", "LTE")]},
    "a denial": {
        "Channels": TWO,
        "Simultaneous": [["Product", "Radio 1"], ["*", "None"], ["WiFi and LTE cannot transmit together"]],
    },
}


@pytest.mark.parametrize("name", OPEN)
def test_a_habit_that_hides_exposure(name, sheets):
    result = sheets(**{"Channels": [NEAR_LIMIT]} | OPEN[name])
    assert (result.verdicts, {each["code"] for each in result.of("error")}) == ({"device": "ERROR"}, {"open-question"})


@pytest.mark.parametrize("name", ORDINARY)
def test_a_habit_that_hides_none(name, sheets):
    result = sheets(**{"Channels": [NEAR_LIMIT]} | ORDINARY[name])
    assert (result.verdicts, result.of("warning")) == ({"device": "PASS"}, [])


@pytest.mark.parametrize(("target", "verdict"), [(33, "ERROR"), (23, "PASS")])
def test_a_struck_cell_is_no_more_lenient_than_an_empty_one(target, verdict, tmp_path):
    # By hand: 36 dBm EIRP at 20 cm is 0.792 of the limit, and 1.255 with the 2 dB of the row above.
    rows = [channel(dbm=None, gain=3, f=f, target=t, tolerance=db) for f, t, db in ((2412, 10, 2), (2437, target, 0))]
    book = workbook(Channels=rows)
    book["Channels"].cell(3, grid(rows)[0].index("Tolerance (dB)") + 1).font = Font(strike=True)
    book.save(tmp_path / "device.xlsx")
    result = results(tmp_path / "device.xlsx")
    assert (result.verdicts, result.of("warning")) == ({"device": verdict}, [])
