"""No edit of the result workbook leaves a PASS that the equally edited input would not get."""

import random
import re
from collections import Counter, defaultdict

import openpyxl
import pytest

from tests import random_rows
from tests.support import EXAMPLE, HEADINGS, channel, results, table_of, write_csv, write_xlsx
from tests.writing.test_formulas import recalculated, run

SEED = 7
SHARED = ("d", "duty", "gain", "loss")
INPUT_HEADINGS = {HEADINGS[name]: HEADINGS[name] for name in ("f", "d", "gain", "loss", "duty", "dbm", "target")}
INPUT_HEADINGS |= {HEADINGS[name]: HEADINGS[name] for name in ("tolerance", "measured", "field", "at", "reflection")}
INPUT_HEADINGS |= {HEADINGS[name]: HEADINGS[name] for name in ("sar", "sar10", "sar_at", "density", "e", "h")}
INPUT_HEADINGS["Measured EIRP (dBm)"] = HEADINGS["eirp"]


def verdicts_of(book):
    return {cells["Product"].value: cells["Verdict"].value for cells in table_of(book["Summary"], "Product")}


def is_edited(book):
    (sheet, cell), *_ = book.defined_names["Edited"].destinations
    return book[sheet][cell].value


def input_cells(book):
    """For each row of Standalone, its cells and those of its row on Tune-up, with each input where it is typed."""
    declared = {cells["No."].row: cells for cells in table_of(book["Tune-up"], "No.")}
    table = table_of(book["Standalone"], "No.")
    for cells in table:
        link = re.search(r"'Tune-up'![A-Z]+(\d+)", f"{cells['Verdict'].value} {cells['Tune-up power (dBm)'].value}")
        own = declared[int(link[1])] if link else {}
        inputs = {heading: cell for heading, cell in own.items() if heading in INPUT_HEADINGS}
        yield cells | inputs


def drawn_edit(rng, heading, value):
    """What the cell then holds, and what was typed."""
    if heading == HEADINGS["duty"] and rng.random() < 0.5:
        percent = rng.choice([50, 100])
        return percent / 100, f"{percent}%"
    if value is None or isinstance(value, str) or rng.random() < 0.05:
        new = rng.choice([45, "45 dBm", -3])
    elif "dB" in heading:
        new = value + rng.choice([-20, -3, -1, 1, 3, 10, 20])
    elif heading == HEADINGS["f"] and rng.random() < 0.5:
        new = random_rows.frequency(rng)
    else:
        new = (value or 1) * rng.choice([0, 0.1, 0.5, 0.9, 1.1, 2, 4, 10])
    return new, new


def passing_products(seed, count, folder):
    """The nearer they are to the limit, the more an edit can show. Several chains have no one cell to edit."""
    rows = [row for row in random_rows.products(seed, count) if ";" not in str(row[HEADINGS["dbm"]])]
    passing = {p["product"] for p in results(write_csv(folder / "all.csv", rows)).products if p["verdict"] == "PASS"}
    return [row for row in rows if row["Product"] in passing]


def test_random_edits_leave_no_false_pass(tmp_path):
    rng, products = random.Random(SEED), passing_products(SEED, 900, tmp_path)
    rows = [row | {"Product": f"{row['Product']}/{copy}"} for copy in range(4) for row in products]
    book = openpyxl.load_workbook(run(write_csv(tmp_path / "before.csv", rows), tmp_path))
    table, edits = list(input_cells(book)), {}
    rng.shuffle(table)
    changed, by_product = [], defaultdict(list)
    for cells in table:
        by_product[cells["Product"].value].append(cells)
    for cells in table:
        if (product := cells["Product"].value) not in edits:
            headings = [h for h in INPUT_HEADINGS if h in cells and (cells[h].value is not None or rng.random() < 0.05)]
            heading = rng.choice(headings)
            before = cells[heading].value
            cells[heading].value, typed = drawn_edit(rng, heading, before)
            if cells[heading].value != before and not isinstance(typed, str):  # a text is refused instead
                changed.append(cells[heading])
            # The rows that refer to the cell are edited with it.
            link = f"={cells[heading].column_letter}${cells[heading].row}"
            linked = (c for c in by_product[product] if heading in c and c[heading].value == link)
            for each in (cells, *linked):
                (source := rows[each["Input row on before"].value - 2])[INPUT_HEADINGS[heading]] = typed
            edits[product] = (heading, source)

    (fresh,) = recalculated([book], tmp_path)
    shown = verdicts_of(fresh)
    marks = {
        (name, cells["No."].row): cells["Edited"].value
        for name in ("Tune-up", "Standalone")
        for cells in table_of(fresh[name], "No.")
    }
    assert {cell.parent.title for cell in changed} == {"Tune-up", "Standalone"}
    assert [cell for cell in changed if not marks[cell.parent.title, cell.row]] == []
    assert is_edited(fresh) is True
    true = results(write_csv(tmp_path / "after.csv", rows)).verdicts
    assert not [(edits[name], true[name]) for name in edits if shown[name] == "PASS" != true[name]]
    # Refusing every edit would be safe too.
    agreed = Counter(shown[name] for name in edits if shown[name] == true[name])
    assert agreed["PASS"] > 0.25 * len(edits)
    assert agreed["FAIL"] + agreed["EVALUATE"] > 0.01 * len(edits)


def test_edits_that_the_formulas_cannot_follow(tmp_path):
    sar, radiated = {"d": 1.5, "sar": 1.5, "duty": 50}, {"dbm": None, "eirp": 27, "gain": 2, "loss": 1}
    near_range, refused = {"f": "2402-2480", "d": 1, "dbm": 5}, "OUT OF RANGE"
    edits = [
        ({"dbm": 39, "duty": 25}, "duty", 0.5, refused),
        ({"dbm": 39, "duty": 25}, "duty", 50, "PASS"),
        ({"dbm": 39, "duty": "0.5%"}, "duty", 1, refused),
        ({"dbm": 39, "duty": "0.5%"}, "dbm", 40, "PASS"),
        (sar, "d", 1, refused),
        (sar, "d", 2, refused),
        (sar, "dbm", 21, refused),
        (sar, "gain", 1, refused),
        (sar, "duty", 60, refused),
        (sar, "f", 900, refused),
        (sar | {"sar_at": 20}, "dbm", 21, "FAIL"),
        ({"density": 0.5, "d": 40}, "d", 30, refused),
        ({"density": 0.5}, "dbm", 30, refused),
        (radiated, "gain", 20, refused),
        (radiated, "loss", 0, refused),
        (near_range, "dbm", 6, "PASS"),
        (near_range, "dbm", 15, "EVALUATE"),
        (near_range, "d", 0.9, "PASS"),
        (near_range | {"rules": "ISED"}, "d", 1.5, "PASS"),
        (near_range | {"rules": "FCC-D01"}, "d", 0.5, "PASS"),
        (near_range | {"f": "700-900"}, "d", 0.9, refused),  # from about 4 cm on, 700 MHz has the lower threshold
        ({"f": "700-900"}, "gain", 6, "PASS"),
        ({"f": "700-900"}, "f", 900, refused),
        ({"f": "700-2000", "rules": "ISED", "dbm": 33, "d": 40}, "d", 20, refused),
        ({"band": "2400-2500"}, "f", 5200, refused),
        ({"d": 19, "part": "Extremity", "dbm": 38}, "d", 20, refused),
        ({"d": 30}, "d", 19, refused),
        ({}, "d", None, refused),
        ({}, "sar", "2 W/kg", refused),
        ({}, "gain", "=1/0", refused),
    ]
    rows = [channel(product=f"P{number}", **edit[0]) for number, edit in enumerate(edits)]
    path = run(write_xlsx(tmp_path / "a.xlsx", Channels=rows), tmp_path)
    assert set(verdicts_of(openpyxl.load_workbook(path, data_only=True)).values()) == {"PASS"}
    book = openpyxl.load_workbook(path)
    for cells, (_, name, value, _) in zip(list(input_cells(book)), edits, strict=True):
        cells[HEADINGS[name]].value = value
    (fresh,) = recalculated([book], tmp_path)
    assert list(zip(edits, verdicts_of(fresh).values(), strict=True)) == [(edit, edit[-1]) for edit in edits]
    grid = {cells[0]: cells[1:] for cells in fresh["Overview"].iter_rows(min_row=5, values_only=True)}
    for product, verdict in verdicts_of(fresh).items():
        (shown,) = filter(None, grid[product])
        assert shown <= 1 if verdict == "PASS" else shown.startswith(verdict)


def test_a_cleared_power_is_not_taken_for_zero(tmp_path):
    cleared = [
        ({}, "Standalone", "Tune-up power (dBm)"),
        ({"d": 1, "dbm": 5}, "Standalone", "Time-averaged P (mW)"),
        ({"dbm": None, "eirp": 27}, "Tune-up", "EIRP from the radiated value (dBm)"),
    ]
    rows = [channel(product=f"P{number}", **each[0]) for number, each in enumerate(cleared)]
    book = openpyxl.load_workbook(run(write_xlsx(tmp_path / "a.xlsx", Channels=rows), tmp_path))
    for number, (_, sheet, heading) in enumerate(cleared):
        table_of(book[sheet], "No.")[number][heading].value = None
    assert set(verdicts_of(recalculated([book], tmp_path)[0]).values()) == {"OUT OF RANGE"}


def test_a_raised_antenna_limit_does_not_pass(tmp_path):
    path, headings = run(EXAMPLE, tmp_path), ("Maximum allowed antenna gain (dBi)", "By service rule (dBi)")
    books = [openpyxl.load_workbook(path) for _ in headings]
    for book, heading in zip(books, headings, strict=True):
        table_of(book["Antenna limits"], "Product")[0][heading].value = 11
    for book in recalculated(books, tmp_path):
        assert {k: v for k, v in verdicts_of(book).items() if v != "PASS"} == {"Lark Cellular Module": "OUT OF RANGE"}


def test_every_kind_of_edit_shows_and_a_recalculation_does_not(tmp_path):
    path = run(EXAMPLE, tmp_path)
    edits = [
        ("Summary", "Product", "Verdict", "FAIL"),
        ("Summary", "Product", "No.", 99),
        ("Summary", "Product", "Highest standalone exposure ratio", 0.9),
        ("Tune-up", "No.", "Target (dBm)", -1),
        ("Tune-up", "No.", "Conducted tune-up power, all chains (dBm)", -1),
        ("Tune-up", "No.", "No.", 99),
        ("Standalone", "No.", "Cable loss (dB)", None),
        ("Standalone", "No.", "Exposure ratio", 1e-9),
        ("Standalone", "No.", "Verdict", "FAIL"),
        ("Simultaneous", "No.", "Contribution", 0),
        ("Simultaneous", "No.", "Verdict", None),
        ("Antenna limits", "Product", "Maximum allowed antenna gain (dBi)", -3),
    ]
    books = [openpyxl.load_workbook(path) for _ in range(len(edits) + 1)]
    for book, (sheet, first, heading, value) in zip(books[1:], edits, strict=True):
        table_of(book[sheet], first)[0][heading].value = value
    assert list(map(is_edited, recalculated(books, tmp_path))) == [False] + [True] * len(edits)


def test_one_edit_reaches_every_antenna_and_rule_set(tmp_path):
    """100 mW into 6 or 7 dBi at 20 cm passes. Each edit raises the density over 1 mW/cm², by hand calculation."""
    edits = {"dbm": 45, "duty": 100, "d": 20, "gain": 30}
    changes = {"duty": {"dbm": 38, "duty": 2}, "d": {"dbm": 38, "d": 200}}
    rows = [channel(product=name, rules="FCC; ISED", **{"gain": None} | changes.get(name, {})) for name in edits]
    antennas = [{"Product": "*", "Radio": "R", "Antenna": f"A{dbi}", HEADINGS["gain"]: dbi} for dbi in (6, 7)]
    path = run(write_xlsx(tmp_path / "a.xlsx", Channels=rows, Radios=antennas), tmp_path)
    assert set(verdicts_of(openpyxl.load_workbook(path, data_only=True)).values()) == {"PASS"}
    book = openpyxl.load_workbook(path)
    assert len(table_of(book["Tune-up"], "No.")) == len(edits)
    for name, value in edits.items():
        next(cells for cells in input_cells(book) if cells["Product"].value == name)[HEADINGS[name]].value = value
    table = table_of(recalculated([book], tmp_path)[0]["Standalone"], "No.")
    passing = [
        (c["Product"].value, c["Rules"].value, c["Antenna"].value) for c in table if c["Verdict"].value == "PASS"
    ]
    assert (len(table), passing) == (16, [("gain", "FCC", "A7"), ("gain", "ISED", "A7")])


def two_radios(tmp_path):
    """Each radio has up to 3.162 W: 0.2796 of 1 mW/cm² at 30 cm, and 0.6291 at 20 cm, by hand calculation."""
    channels = [(radio, mhz, dbm) for radio in "AB" for mhz, dbm in ((5180, 20), (5500, 35))]
    rows = [channel(product="P", rules="FCC; EU", radio=r, f=mhz, dbm=dbm, d=30, duty=100) for r, mhz, dbm in channels]
    return run(write_csv(tmp_path / "a.csv", rows), tmp_path)


def test_a_shared_input_stands_in_one_cell_that_reaches_all_its_rows(tmp_path):
    book = openpyxl.load_workbook(two_radios(tmp_path))
    table = table_of(book["Standalone"], "No.")
    typed = {name: [c["No."].value for c in table if c[HEADINGS[name]].data_type == "n"] for name in SHARED}
    assert typed == {"d": [1], "duty": [1, 3], "gain": [1, 3], "loss": [1, 3]}
    table[0][HEADINGS["d"]].value = 20
    (fresh,) = recalculated([book], tmp_path)
    shown = [
        (c["Verdict"].value, c["Highest total exposure ratio"].value) for c in table_of(fresh["Summary"], "Product")
    ]
    assert shown == [("FAIL", pytest.approx(2 * 0.6291, rel=0.02))] * 2
    assert {cells[1] for cells in fresh["Sign-off"].values if str(cells[0]).startswith("Verdict")} == {"FAIL"}


def test_a_cell_that_is_typed_over_leaves_no_result_of_the_product_a_pass(tmp_path):
    path = two_radios(tmp_path)
    edits = {**{HEADINGS[name]: 25 for name in SHARED}, HEADINGS["f"]: 900, "Tune-up power (dBm)": 21, "EIRP (mW)": 1}
    books = [openpyxl.load_workbook(path) for _ in edits]
    for book, (heading, value) in zip(books, edits.items(), strict=True):
        table_of(book["Standalone"], "No.")[1][heading].value = value
    for book in recalculated(books, tmp_path):
        assert [cells["Verdict"].value for cells in table_of(book["Summary"], "Product")] == ["OUT OF RANGE"] * 2


def test_a_typed_pass_reaches_no_other_sheet(tmp_path):
    rows = [channel(product=name, radio=radio, dbm=dbm) for name, dbm in (("P", 35), ("Q", 0)) for radio in "AB"]
    path = run(write_csv(tmp_path / "a.csv", rows), tmp_path)
    edits = [("Standalone", "No.", 0), ("Simultaneous", "No.", 2), ("Summary", "Product", 0)]
    books = [openpyxl.load_workbook(path) for _ in edits]
    for book, (sheet, first, row) in zip(books, edits, strict=True):
        table_of(book[sheet], first)[row]["Verdict"].value = "PASS"
    for book in recalculated(books, tmp_path):
        shown = [cells[1] for cells in book["Sign-off"].values if str(cells[0]).startswith("Verdict")]
        assert shown == ["OUT OF RANGE", "PASS"]
        assert book["Overview"]["B5"].value.startswith("OUT OF RANGE")
