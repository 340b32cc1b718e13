"""What people wrote in comments is read from every type of workbook, and what rfbatch wrote is not."""

import io
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment

from rfbatch.checking.texts.scanner import remark_statements
from rfbatch.common.findings import Finding, Place
from rfbatch.writing.marked import marked_copy
from rfbatch.writing.template import write_template
from tests.reading.packages import _record, _string, first_sheet, opened, relationships, write_xlsb, xlsx_parts, zipped
from tests.support import channel, convert, results, workbook

DATA = Path(__file__).parents[1] / "data"
WRITTEN = {
    "A1": "Kim Lee:\nAll per chain",
    "B2": "Per chain:\n单路 17  dBm",
    "H9": "On an empty cell",
    "C2": "Interpreted: It was converted from mW.\nAdd 3 dB",
    "D2": "To fill. Type the gain.",
}
READ = {(1, 0): "All per chain", (2, 1): "Per chain:\n单路 17 dBm", (9, 7): "On an empty cell", (2, 2): "Add 3 dB"}


def comments(path):
    sheets = [load() for load in opened(Path(path)).sheets.values()]
    return {cell: text.replace("  ", " ") for sheet in sheets for cell, text in sheet.comments.items()}


def commented(path, written=WRITTEN):
    book = workbook(Channels=[channel()])
    for cell, text in written.items():
        book.active[cell].comment = Comment(text, "Kim Lee")
    book.save(path)
    return path


def marked(source, to):
    findings = [Finding("bad-cell", "Type 4 chains.", Place("Channels", cell)) for cell in ("A1", "A2", "B2")]
    to.write_bytes(marked_copy(source.read_bytes(), source, findings, "stamp")[0])
    return to


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_only_peoples_words_are_read_after_a_save_and_from_a_marked_copy(tmp_path, kind):
    source = commented(tmp_path / "a.xlsx")
    with (tmp_path / "template.xlsx").open("wb") as file:
        write_template(file)
    own = [tmp_path / "template.xlsx", DATA / "format-1.xlsx", DATA / "format-2.xlsx"]
    copy = marked(source, tmp_path / "b.xlsx")
    saved, saved_copy, *saved_own = convert([source, copy, *own], kind, tmp_path / "saved")
    assert comments(source) == comments(copy) == READ
    # LibreOffice may forget who wrote a note, and then its first line is not known to be a name.
    for path in (saved, saved_copy, marked(saved, tmp_path / "c.xlsx")):
        assert {cell: text.removeprefix("Kim Lee:\n") for cell, text in comments(path).items()} == READ
    # Help that has no closing line cannot be told from a comment, so it must state nothing.
    assert [text for path in (*own, *saved_own) for text in comments(path).values() if remark_statements(text)] == []


@pytest.mark.parametrize("typed", ["{}\nAll per chain", "All per chain\n{}", "All per chain {}"])
def test_a_remark_added_to_the_templates_help_is_read(typed, tmp_path):
    write_template(file := io.BytesIO())
    book = openpyxl.load_workbook(file)
    note = book["Channels"]["F1"].comment
    note.text = typed.format(note.text)
    book.save(tmp_path / "a.xlsx")
    assert comments(tmp_path / "a.xlsx") == {(1, 5): "All per chain"}


def test_a_remark_above_the_help_of_an_earlier_template_is_read(tmp_path):
    note = "All per chain\nHelp in other words.\nFor example: 14\nWhen empty: 0."
    assert comments(commented(tmp_path / "a.xlsx", {"A1": note})) == {(1, 0): "All per chain"}


@pytest.mark.parametrize("kinds", [("comments",), ("threadedComment",), ("comments", "threadedComment")])
def test_a_thread_is_read_once_and_without_its_frame(tmp_path, kinds):
    note = (
        "[Threaded comment]\n\nYour version of Excel allows you to read this threaded comment. Learn more: "
        "https://go.microsoft.com/fwlink/?linkid=870924\n\nComment:\n    Per chain?\nReply:\n    Yes"
    )
    entries = "".join(f'<threadedComment ref="B2"><text>{t}</text></threadedComment>' for t in ("Per chain?", "Yes"))
    parts = xlsx_parts("")
    folder, _, name = next(part for part in parts if "sheet" in part.rpartition("/")[2]).rpartition("/")
    parts |= {
        f"{folder}/_rels/{name}.rels": relationships(*((kind, f"/xl/{kind}.xml") for kind in kinds)),
        "xl/comments.xml": f'<comments><comment ref="B2" authorId="0"><text><t>{note}</t></text></comment></comments>',
        "xl/threadedComment.xml": f"<ThreadedComments>{entries}</ThreadedComments>",
    }
    assert comments(zipped(tmp_path / "a.xlsx", parts)) == {(2, 1): "Per chain?\nYes"}


def test_a_binary_workbooks_notes_are_read(tmp_path):
    write_xlsb(path := tmp_path / "a.xlsb", {0: {0: "Radio"}})
    # [MS-XLSB]: BrtCommentAuthor, BrtBeginComment and BrtCommentText
    records = _record(632, _string("Kim")) + _record(635, struct.pack("<5I16x", 0, 1, 1, 2, 2))
    with zipfile.ZipFile(path, "a") as package:
        folder, _, name = next(part for part in package.namelist() if "sheet" in part).rpartition("/")
        package.writestr(f"{folder}/_rels/{name}.rels", relationships(("comments", "/xl/comments1.bin")))
        package.writestr("xl/comments1.bin", records + _record(637, b"\0" + _string("Kim:\nPer chain")))
    assert first_sheet(path).comments == {(2, 2): "Per chain"}


def test_a_sheet_with_only_a_harmless_comment_changes_no_verdict(tmp_path):
    book = workbook(Channels=[channel()])
    book.create_sheet("Other")["B2"].comment = Comment("Ask Kim", "Lee")
    book.save(tmp_path / "a.xlsx")
    assert results(tmp_path / "a.xlsx").verdicts == {"a": "PASS"}
