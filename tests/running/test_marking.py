"""The marked copy: what it shows, what it keeps, and what becomes of earlier ones."""

import datetime
import io
import re
import shutil
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill

from rfbatch.cli import report
from rfbatch.common.findings import Finding, Place, RefusedFileError
from rfbatch.common.outcomes import Outcome
from rfbatch.reading.formats.worksheet import UNCALCULATED, Workbook, Worksheet, date_value, error_value
from rfbatch.running.plan import Options
from rfbatch.writing.marked import marked_copy, rebuilding
from tests.support import (
    EXAMPLE,
    channel,
    convert,
    invoke,
    invoke_json,
    results,
    spawn,
    workbook,
    write_csv,
    write_xlsx,
)

RED, YELLOW, END = "FFFFA7A9", "FFFFE27B", "(marked by rfbatch)"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(path="output/a.marked.xlsx"):
    return openpyxl.load_workbook(path, rich_text=True)


def notes(sheet):
    return {cell.coordinate: cell.comment.text for row in sheet.iter_rows() for cell in row if cell.comment}


def colours(sheet):
    rules = [(area, rule) for area in sheet.conditional_formatting for rule in area.rules]
    return {at: rule.dxf.fill.bgColor.rgb for area, rule in rules for at in str(area.sqref).split()}


def note_sizes(path):
    with zipfile.ZipFile(path) as package:
        drawings = "".join(package.read(name).decode() for name in package.namelist() if name.endswith(".vml"))
    sizes = re.findall(r"width:([\d.]+)(p[tx]);height:([\d.]+)", drawings)
    return [tuple(round(float(side) * (4 / 3 if unit == "pt" else 1)) for side in (w, h)) for w, unit, h in sizes]


def mark(source, *findings, to="marked.xlsx"):
    data, caveats = marked_copy(Path(source).read_bytes(), Path(source), findings, "stamp")
    Path(to).write_bytes(data)
    return load(to), caveats


def error(sheet=None, cell=None, message="Wrong.", **others):
    return Finding("bad-cell", message, Place(sheet, cell), **others)


def outcome_of(path):
    result = results(path)
    return (
        [{k: v for k, v in each.items() if k not in ("file", "sheet")} for each in result.channels],
        [(f["product"], f["code"], f["cell"], f["message"]) for f in result.findings],
    )


def marked_files():
    return sorted(path.name for path in Path("output").glob("*.marked.xlsx"))


def edit(path, **cells):
    book = load(path)
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    return Path(path).read_bytes()


def test_faulty_cells_are_coloured_and_explained_and_the_input_is_unchanged():
    rows = [channel(product="P", gain=60), channel(product="A; B", f="abc"), channel(product="C", f=None)]
    before = Path(write_xlsx("input/a.xlsx", Instructions=[["Read me"]], Channels=rows)).read_bytes()
    status, output = invoke("run", "--mark")
    assert (status, Path("input/a.xlsx").read_bytes()) == (2, before)
    assert f"Wrote {Path('output/a.marked.xlsx')}" in output
    assert "--mark" not in output
    sheet = load().active
    assert (sheet.title, sheet.sheet_view.selection[0].activeCell) == ("Channels", "B3")
    assert {at: (text.split(":")[0], colours(sheet)[at]) for at, text in notes(sheet).items()} == {
        "D2": ("Warning", YELLOW),
        "B3": ("Error", RED),
        "B4": ("Error", RED),
    }
    assert notes(sheet)["B3"].count("abc") == 1
    assert "\nProducts: A and B\n" in notes(sheet)["B3"]
    tabs = [(each.sheet_properties.tabColor, bool(each.sheet_view.tabSelected)) for each in sheet.parent]
    assert [(colour and colour.rgb, selected) for colour, selected in tabs] == [(None, False), ("FFD01F21", True)]
    assert outcome_of("output/a.marked.xlsx") == outcome_of("input/a.xlsx")


def test_every_finding_shows_somewhere():
    book = workbook(First=[["x"]], Data=[[1, 2, 3]] * 4, Secret=[[1]])
    book["Data"].merge_cells("B2:C2")
    book["Data"].row_dimensions[4].hidden = True
    book["Secret"].sheet_state = "hidden"
    book.save("a.xlsx")
    warning = Finding("unusual-value", "Odd.", Place("Data", "C2"), also_at=(Place("Data", "A3"),), key="K-ABC123")
    others = [error(), error("Gone"), error("Data"), error("Data", "B4"), error("Secret", "A1"), error("Data", "C2")]
    book, _ = mark("a.xlsx", warning, warning, *others)
    assert book.sheetnames == ["First", "Data", "Secret"]
    assert notes(book["First"]) == {
        "A1": f"Error (whole file): Wrong.\n\nError (Gone): Wrong.\n\nError (Secret!A1, hidden): Wrong.\n{END}"
    }
    assert notes(book["Data"]) == {
        "A1": f"Error (whole sheet): Wrong.\n\nError (Data!B4, hidden): Wrong.\n{END}",
        "B2": f"Error: Wrong.\n\nWarning: Odd.\nKey: K-ABC123\n{END}",
        "A3": f"Warning (related to Data!C2): Odd.\nKey: K-ABC123\n{END}",
        "B4": f"Error: Wrong.\n{END}",
    }


def test_a_far_cell_is_scrolled_to_under_frozen_headings_and_keeps_its_columns_format():
    sheet = mark(EXAMPLE, error("Channels", "A300", "Long. " * 100))[0].active
    pane, selection = sheet.sheet_view.pane, sheet.sheet_view.selection[-1]
    assert (pane.xSplit, pane.ySplit, pane.topLeftCell) == (3, 1, "D297")
    assert (selection.pane, selection.activeCell, sheet["A300"].number_format) == ("bottomRight", "A300", "@")
    assert (360, 292) in note_sizes("marked.xlsx")


def test_the_templates_help_and_colours_come_back_once_a_cell_is_mended():
    original = load(EXAMPLE)["Channels"]
    sheet = mark(EXAMPLE, error("Channels", "C1"), error("Channels", "C2"))[0]["Channels"]
    assert sheet["C1"].comment.text == f"Error: Wrong.\n{END}\n\n{original['C1'].comment.text}"
    assert colours(sheet) == {"C1": RED, "C2": RED}
    assert outcome_of("marked.xlsx") == outcome_of(EXAMPLE)
    sheet = mark("marked.xlsx", to="again.xlsx")[0]["Channels"]
    assert (notes(sheet), sheet.sheet_properties.tabColor) == (notes(original), original.sheet_properties.tabColor)
    assert colours(sheet) == {}
    for at in ("C1", "C2"):
        assert [repr(getattr(sheet[at], part)) for part in ("fill", "font", "style", "number_format")] == [
            repr(getattr(original[at], part)) for part in ("fill", "font", "style", "number_format")
        ]
    assert {width for width, _ in note_sizes("again.xlsx")} == {360}
    assert len(sheet.data_validations.dataValidation) == len(original.data_validations.dataValidation) > 5


@pytest.mark.parametrize("resaved", [False, True])
def test_marking_again_keeps_what_the_engineer_added(tmp_path, resaved):
    book = workbook(S=[[1, 2, 3]])
    book["S"]["A1"].fill = PatternFill("solid", fgColor="FF00FF00")
    book["S"].sheet_properties.tabColor = "FF0000FF"
    book["S"].conditional_formatting.add("A1:C1", CellIsRule("equal", ["1"], font=Font(bold=True)))
    book.save("a.xlsx")
    book, _ = mark("a.xlsx", error("S", "A1"), error("S", "B1"), error("S", "C1"))
    rules = sorted((rule.priority, rule.type) for area in book["S"].conditional_formatting for rule in area.rules)
    assert rules == [(1, "expression"), (2, "cellIs")]
    book["S"]["B1"].comment = Comment(f"Error: Wrong.\nAsk Kim\n{END}\nDone", "Me")
    book["S"]["C1"].fill = PatternFill("solid", fgColor="FF123456")
    book.save("b.xlsx")
    sheet = mark(convert(["b.xlsx"], "xlsx", tmp_path / "saved")[0] if resaved else "b.xlsx")[0]["S"]
    assert notes(sheet) == {"B1": "Ask Kim\nDone"}
    assert [rule.type for area in sheet.conditional_formatting for rule in area.rules] == ["cellIs"]
    assert [cell.fill.fill_type and cell.fill.fgColor.rgb for cell in sheet[1]] == ["FF00FF00", None, "FF123456"]
    assert sheet.sheet_properties.tabColor.rgb == "FF0000FF"


def test_what_was_typed_is_kept_as_it_is():
    with xlsxwriter.Workbook("a.xlsm") as book:
        sheet = book.add_worksheet("S")
        sheet.write_rich_string("A1", "14", book.add_format({"font_script": 1}), "1")
        sheet.write_string("B1", "=1+1")
        sheet.write_formula("C1", "=1+1", None, 2)
        sheet.merge_range("A2:B2", "")
        sheet.write("B2", 7)
        sheet.write_url("A3", "internal:S!A1")
        sheet.write_blank("A3", None, book.add_format({"bold": True}))
    sheet = mark("a.xlsm", error("S", "A1"))[0]["S"]
    assert (str(sheet["A1"].value), sheet["A1"].value[1].font.vertAlign) == ("141", "superscript")
    assert [(sheet[at].value, sheet[at].data_type) for at in ("B1", "C1")] == [("=1+1", "s"), ("=1+1", "f")]
    raw = openpyxl.load_workbook("marked.xlsx", read_only=True)["S"]
    assert (str(sheet.merged_cells), raw["B2"].value, raw["A3"].value) == ("A2:B2", 7, None)


def test_a_copy_of_a_workbook_with_something_to_correct_says_to_keep_the_original():
    write_xlsx("a.xlsx", S=[[1]])
    write_csv("a.csv", [[1]])
    assert mark("a.xlsx")[1] == mark("a.csv", error())[1] == []
    assert [caveat.endswith("corrections in the original") for caveat in mark("a.xlsx", error("S", "A1"))[1]] == [True]


def test_a_text_files_cells_stay_text():
    texts = ["=1+1", "007", "#REF!", "a\x0bb", "_x0041_"]
    rows = [channel(product=f"P{n}", mode=text, dbm="-3±1", duty="50%") for n, text in enumerate(texts)]
    source = write_csv(f"input/[x] {'long' * 10}.csv", [*rows, channel(product="Q", f="abc")])
    invoke("run", "--mark")
    copy = next(Path("output").glob("*.marked.xlsx"))
    sheet = load(copy).active
    assert (sheet.title, list(notes(sheet))) == (f"_x_ {'long' * 10}"[:31], ["G4", "B7"])
    cells = [sheet[at] for at in ("G2", "G3", "G4", "E2")]
    assert [(c.value, c.data_type, c.number_format) for c in cells] == [(t, "s", "@") for t in (*texts[:3], "-3±1")]
    assert outcome_of(copy) == outcome_of(source)


def test_a_cell_that_quotes_the_error_of_a_shifted_line_is_marked():
    rows = [["Radio", "Frequency (MHz)", "Distance (cm)", "EIRP (dBm)"], ["R", 2450, 20, "values may have shifted"]]
    write_csv("input/a.csv", rows)
    invoke("run", "--mark")
    assert len(marked_files()) == 1


def test_fonts_are_saved_in_excels_order_and_openpyxl_is_left_as_it_is():
    book = openpyxl.Workbook()
    book.active.title, book.active["A1"] = "S", 1
    font = Font(name="Arial", size=9, bold=True)
    book.active["A1"].font = font
    book.active.conditional_formatting.add("A1", CellIsRule("equal", ["1"], font=font))
    book.save("a.xlsx")
    data, _ = marked_copy(Path("a.xlsx").read_bytes(), Path("a.xlsx"), [error("S", "A1")], "stamp")
    styles = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("xl/styles.xml"))
    orders = [[child.tag.rpartition("}")[2] for child in each] for each in styles.findall(".//{*}font")]
    assert orders.count(["b", "sz", "name"]) == 2  # the cell's own font, and the conditional one
    assert all(order.index("sz") < order.index("name") for order in orders if "sz" in order)
    assert Font.__elements__[0] == "name"


def test_a_shifted_line_is_not_passed_off_as_sound():
    write_csv("input/a.csv", [["Radio", "Frequency (MHz)", "Distance (cm)", "EIRP (dBm)"], ["R", 2450, 20, 2, 5]])
    _, result = invoke_json("run", "--mark")
    assert "the line of E2 has too many cells" in result.found("unwritable-output")[0]["message"]
    assert marked_files() == []


@pytest.mark.parametrize("kind", ["xls", "ods", "strict"])
def test_other_types_read_the_same_from_their_copy(tmp_path, kind):
    cells = [{"duty": 0.5}, {"f": datetime.date(2025, 1, 6)}, {"f": "#N/A"}, {"channel": "007"}]
    book = workbook(Channels=[channel(**{"product": f"P{n}", "duty": 100} | c) for n, c in enumerate(cells)])
    book.active["G2"].number_format = "0%"
    book.active.row_dimensions[5].hidden = True
    book.save("a.xlsx")
    if kind == "strict":
        source = Path("strict", "a.xlsx")
        source.parent.mkdir()
        usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"
        with zipfile.ZipFile("a.xlsx") as plain, zipfile.ZipFile(source, "w") as package:
            for name in plain.namelist():
                package.writestr(name, plain.read(name).replace(usual, strict))
    else:
        (source,) = convert(["a.xlsx"], kind, tmp_path / "saved")
    assert "corrections in the original" in invoke("run", source, "--mark")[1]
    sheet = load().active
    assert (list(notes(sheet)), sheet["G2"].value, sheet["G2"].number_format) == (["B3", "B4"], 0.5, "0%")
    assert outcome_of("output/a.marked.xlsx") == outcome_of(source)


def test_struck_and_unusable_cells_stay_so_in_a_new_workbook():
    source = Worksheet("S", struck={(1, 0)})
    source.add(1, {0: 5.0, 1: UNCALCULATED, 2: error_value("Err:502"), 3: date_value("1-6")})
    rebuilding.rebuild(Workbook({"S": lambda: source}), []).save("a.xlsx")
    cells = load("a.xlsx")["S"][1]
    assert [cell.value for cell in cells] == [5, "=NA()", "#VALUE!", '=VALUE("1-6")']
    assert [bool(cell.font.strike) for cell in cells] == [True, False, False, False]


def test_two_sheets_that_excel_would_give_one_name_are_not_copied():
    sheets = {"Channels" * 4 + end: lambda: Worksheet("S") for end in "AB"}
    with pytest.raises(RefusedFileError, match="Shorten its name"):
        rebuilding.rebuild(Workbook(sheets), [])


def test_a_marked_copy_is_input_only_if_named_or_renamed():
    write_xlsx("a.xlsx", Channels=[channel(product="P", f="abc")])
    invoke("run", ".", "--mark")
    mended = edit("output/a.marked.xlsx", B2=2450)
    assert [product["verdict"] for product in invoke_json("check", ".")[1].products] == ["ERROR"]
    assert invoke("run", "output/a.marked.xlsx", "--mark")[0] == 0
    assert Path("output/a.marked.xlsx").read_bytes() == mended
    assert notes(load("output/a.marked.marked.xlsx").active) == {}
    Path("output/a.marked.marked.xlsx").replace("a.xlsx")
    assert invoke_json("check", ".")[1].verdicts == {"P": "PASS"}


@pytest.mark.parametrize("folder", [".", "sub"])
def test_a_run_of_a_corrected_copy_names_the_results_of_the_original(folder):
    for name in ("a", "ab"):
        write_xlsx(f"input/{folder}/{name}.xlsx", Channels=[channel(product=name)])
    invoke("run", "--mark", "--exhibit", "--jobs", 1)
    edit(copy := f"output/{folder}/a.marked.xlsx", B2=900)
    for _ in range(2):
        notes = invoke_json("run", copy)[1].found("stale-result")
        named = [Path(note["message"].partition(" is from")[0]) for note in notes]
        assert named == [Path("output", folder, name) for name in ("a.exhibits", "a.results.xlsx")]
    assert not Path("output/product-line.xlsx").exists()


def test_an_edited_copy_is_kept_and_an_untouched_stale_one_goes():
    write_xlsx("input/a.xlsx", Channels=[channel(f="abc")])
    for flags in (["--mark"], ["--mark"], []):
        invoke("run", *flags)
        assert marked_files() == ["a.marked.xlsx"]
    edited = edit("output/a.marked.xlsx", B2=2450)
    for _ in range(2):
        assert f"Kept {Path('output/a.marked.xlsx')}, which may contain" in invoke("run", "--mark")[1]
        assert marked_files() == ["a (2).marked.xlsx", "a.marked.xlsx"]
    edit("input/a.xlsx", B2=900)
    assert "Kept" in invoke("run")[1]
    assert (marked_files(), Path("output/a.marked.xlsx").read_bytes()) == (["a.marked.xlsx"], edited)


def test_a_copy_takes_no_name_of_an_input_or_of_another_inputs_copy():
    write_xlsx("input/a.xlsx", Channels=[channel()])
    write_csv("input/a.csv", [channel()])
    shutil.copy("input/a.xlsx", "input/a (2).xlsx")
    invoke("run", "--mark", "--jobs", 1)
    assert marked_files() == ["a (2).marked.xlsx", "a.csv.marked.xlsx", "a.marked.xlsx"]
    before = {name: Path("output", name).read_bytes() for name in marked_files()}
    edit("input/a.xlsx", B2=900)
    invoke("run", "input/a.xlsx", "output/a.marked.xlsx", "--mark", "--jobs", 2)
    assert {name: Path("output", name).read_bytes() for name in before} == before
    assert load("output/a (3).marked.xlsx").active["B2"].value == 900


def test_a_failure_to_mark_is_a_finding_and_leaves_no_stale_copy(monkeypatch):
    write_xlsx("input/a.xlsx", Channels=[channel()])
    invoke("run", "--mark")
    edit("input/a.xlsx", B2=900)
    monkeypatch.setattr("rfbatch.writing.marked.marked_copy", lambda *_: 1 / 0)
    status, result = invoke_json("run", "--mark")
    assert (status, result.error["code"], result.verdicts) == (2, "unwritable-output", {"a": "PASS"})
    assert [path.name for path in Path("output").iterdir()] == ["a.results.xlsx"]


def test_an_unreadable_file_gets_no_copy():
    Path("a.xlsx").write_text("not a workbook")
    assert "a.xlsx has no marked copy" in invoke("run", "a.xlsx", "--mark")[1]
    assert "--mark" not in invoke("run", "a.xlsx")[1]


def test_errors_suggest_marking_which_alone_imports_openpyxl():
    write_csv("input/a.csv", [channel(f="abc")])
    code = "import atexit, sys; atexit.register(lambda: print('openpyxl' in sys.modules))"
    *_, suggestion, imported = spawn("run", code=code, text=True).stdout.splitlines()
    assert (suggestion.endswith(f'rfbatch run --mark "{Path("input/a.csv")}"'), imported) == (True, "False")


@pytest.mark.parametrize("key", ["K-ABC123", None])
def test_the_terminal_prints_keys_and_says_what_they_are_for(capsys, key):
    finding = Finding("unusual-value", "Odd.", Place("S", "A1"), key=key)
    report.print_report([Outcome(Path("a.csv"), [], [finding])], None, [], Options())
    lines = capsys.readouterr().out.splitlines()
    assert f"warning: a.csv, S!A1: Odd.{' [K-ABC123]' if key else ''}" in lines
    assert lines[-1].endswith("put its key and a reason on the sheet Accepted.") == bool(key)
