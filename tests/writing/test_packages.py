"""Two stand-ins for Office: openxml-audit validates what we write, and IronCalc recalculates it."""

import re
import shutil

import docx
import ironcalc
import openpyxl
import pytest
from openpyxl.comments import Comment
from openxml_audit import FileFormat, OpenXmlValidator

from rfbatch.rules import METHOD_NAMES
from tests import random_rows
from tests.reading.packages import rewrite
from tests.support import EXAMPLE, channel, invoke, table_of, workbook, write_csv, write_xlsx
from tests.writing.exhibits import IDENTITY, is_draft

KINDS = {
    "blank template": "blank.xlsx",
    "example": "example.xlsx",
    "imported template": "imported.xlsx",
    "result": "example.results.xlsx",
    "result of errors only": "wrong.results.xlsx",
    "split result": "example.products/*.xlsx",
    "index": "product-line.xlsx",
    "marked workbook": "noted.marked.xlsx",
    "marked CSV file": "wrong.marked.xlsx",
    "changes": "draft.changes.xlsx",
    "final exhibit": "example.exhibits/*.docx",
    "draft exhibit": "draft.exhibits/*.docx",
    "exhibit on a letterhead": "final.exhibits/*.docx",
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    inputs, folder = tmp_path_factory.mktemp("inputs"), tmp_path_factory.mktemp("written")
    final = write_xlsx(inputs / "final.xlsx", Channels=[channel() | IDENTITY])
    draft = write_xlsx(inputs / "draft.xlsx", Channels=[channel(dbm=40)])
    wrong = write_csv(inputs / "wrong.csv", [channel(f="?")])
    noted = workbook(Channels=[channel(f="?"), channel(gain="high")])
    noted["Channels"]["B2"].comment = Comment("To be measured", "Lab")
    noted.save(inputs / "noted.xlsx")
    letterhead = docx.Document()
    letterhead.sections[0].header.paragraphs[0].text = "Example Lab"
    letterhead.save(inputs / "lab.docx")
    commands = [
        (0, "template", folder / "blank.xlsx"),
        (0, "template", folder / "example.xlsx", "--example"),
        (0, "run", EXAMPLE, "-o", folder, "--split", "--exhibit"),
        (0, "run", final, "-o", folder, "--exhibit-template", inputs / "lab.docx"),
        (2, "run", draft, wrong, inputs / "noted.xlsx", "-o", folder, "--mark", "--exhibit", "--jobs", 1),
        (1, "compare", final, draft, "-o", folder),
        (0, "import", write_csv(inputs / "gaps.csv", [channel(gain=None)]), "-o", folder / "imported.xlsx"),
    ]
    for expected, *arguments in commands:
        status, said = invoke(*arguments)
        assert status == expected, said
    return folder


def faults_of(path):
    found = OpenXmlValidator(FileFormat.MICROSOFT_365).validate(path).errors
    # Inline strings, which openpyxl writes, are valid: the warning is that Excel saves them in another form.
    return [(fault.part_uri, fault.description) for fault in found if fault.id != "Excel_InlineStrCells"]


def recalculated(path):
    """Each formula's stored value and IronCalc's."""
    book, stored = (openpyxl.load_workbook(path, data_only=flag) for flag in (False, True))
    model = ironcalc.load_from_xlsx(str(path))
    cells = [(index, c) for index, sheet in enumerate(book) for row in sheet.rows for c in row if c.data_type == "f"]
    for index, cell in cells:  # typing a formula in anew drops its stored value
        model.update_cell_with_formula(index, cell.row, cell.column, cell.value)
    model.evaluate()
    return {
        (cell.parent.title, cell.coordinate): (
            stored.worksheets[index][cell.coordinate].value,
            model.get_cell_value(index, cell.row, cell.column),
        )
        for index, cell in cells
    }


def differing(values):
    return {
        place: (ours, theirs)
        for place, (ours, theirs) in values.items()
        if ours is None or theirs != (ours if isinstance(ours, str) else pytest.approx(ours, rel=1e-9, abs=1e-12))
    }


@pytest.mark.parametrize("kind", KINDS)
def test_what_we_write_is_valid(kind, written):
    path = min(written.glob(KINDS[kind]))
    assert faults_of(path) == []
    if path.suffix == ".docx":
        assert is_draft(docx.Document(path)) == (kind == "draft exhibit")


@pytest.mark.parametrize(
    ("kind", "part", "sound", "broken"),
    [
        ("index", "xl/worksheets/sheet1.xml", "</sheetData>", "</sheetData><sheetViews/>"),
        ("draft exhibit", "word/document.xml", "</w:tr>", "<w:p/></w:tr>"),
    ],
)
def test_a_misplaced_element_is_found(kind, part, sound, broken, written, tmp_path):
    path = shutil.copy(min(written.glob(KINDS[kind])), tmp_path)
    rewrite(path, lambda name, text: text.replace(sound, broken, 1) if name == part else text)
    assert {where for where, _ in faults_of(path)} == {f"/{part}"}


def test_a_wrong_stored_value_is_found(written, tmp_path):
    def nudged(name, text):
        if name != "xl/worksheets/sheet1.xml":
            return text
        return re.sub(r"(?<=</f><v>)0\.\d+(?=<)", lambda value: repr(float(value[0]) * (1 + 1e-8)), text, count=1)

    path = shutil.copy(written / KINDS["result"], tmp_path / "wrong.xlsx")
    assert [sheet for sheet, _ in differing(recalculated(rewrite(path, nudged)))] == ["Overview"]


def test_the_example_recalculates(written):
    values = recalculated(written / "example.results.xlsx")
    assert len(values) > 100
    assert differing(values) == {}


def test_every_method_recalculates(tmp_path):
    invoke("run", write_csv(tmp_path / "all.csv", random_rows.products(seed=11, count=100)), "-o", tmp_path)
    path = tmp_path / "all.results.xlsx"
    rows = table_of(openpyxl.load_workbook(path, data_only=True)["Standalone"], "No.")
    assert {cells["Method"].value for cells in rows} >= set(METHOD_NAMES.values())
    assert differing(recalculated(path)) == {}


def test_an_edit_shows_in_ironcalc(written):
    path = written / KINDS["result"]
    book, model = openpyxl.load_workbook(path), ironcalc.load_from_xlsx(str(path))
    cell = table_of(book["Tune-up"], "No.")[0]["Tolerance (dB)"]
    model.set_user_input(book.sheetnames.index("Tune-up"), cell.row, cell.column, "0.25")
    model.evaluate()
    assert model.get_cell_value(book.sheetnames.index("As run"), 1, 1) is True
