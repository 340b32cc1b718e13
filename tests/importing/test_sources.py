"""Spreadsheets and Word files as text and tables."""

import datetime
import io

import docx
import openpyxl
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm
from openpyxl.styles import Font
from PIL import Image

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.document import Grid, Paragraph
from rfbatch.importing.sources import read_document, refusals


def saved(document, tmp_path, name="report.docx"):
    document.save(tmp_path / name)
    return read_document(tmp_path / name)


def word(tmp_path, body):
    document = docx.Document()
    document.element.body[:0] = list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{body}</w:body>"))
    return saved(document, tmp_path)


def run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def cell(content, properties=""):
    return f"<w:tc><w:tcPr>{properties}</w:tcPr><w:p>{content}</w:p></w:tc>"


def table(*rows):
    return "<w:tbl>" + "".join(f"<w:tr>{row}</w:tr>" for row in rows) + "</w:tbl>"


def test_sheet_with_gaps_merges_and_formats(tmp_path):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    sheet.title = "Wi-Fi"
    workbook.create_sheet("Empty")
    sheet["B2"], sheet["B9"], sheet["C9"], sheet["H9"] = "Power", 0.5, 14, "1,5"
    sheet.merge_cells("B2:C2")
    sheet["B9"].number_format, sheet["C9"].number_format = "0.0%", '0.0" mW"'
    sheet["H9"].font = Font(strike=True)
    rows = (("Power", "Power", "", ""), ("", "", "", ""), ("50%", "14 mW", "", "1,5"))
    assert saved(workbook, tmp_path, "old.xlsx").parts == (Grid("sheet Wi-Fi", rows, "Wi-Fi", frozenset({(2, 3)})),)


def test_very_hidden_sheet_is_listed_as_not_read(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = "Power"
    workbook.create_sheet("Old")["A1"] = 14
    workbook["Old"].sheet_state = "veryHidden"
    read = saved(workbook, tmp_path, "old.xlsx")
    assert ([grid.sheet for grid in read.parts], [each.where for each in read.unread]) == (["Sheet"], ["sheet Old"])


def test_unusable_cells_hold_no_digit(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append([datetime.date(2024, 1, 6), "=1+1", "#DIV/0!"])
    assert saved(workbook, tmp_path, "old.xlsx").parts[0].rows == (("#DATE", "#UNCALCULATED", "#DIV!"),)


@pytest.mark.parametrize(("separator", "figure"), [(";", "14,5"), ("\t", "14,5"), (",", "14.5")])
def test_separator_without_a_known_heading(tmp_path, separator, figure):
    rows = (("Betrieb", "Kette A", "Kette B"), ("b", figure, figure))
    (tmp_path / "old.csv").write_text("".join(separator.join(row) + "\n" for row in rows))
    assert read_document(tmp_path / "old.csv").parts[0].rows == rows


def test_word_merged_cells(tmp_path):
    body = table(
        '<w:trPr><w:gridBefore w:val="1"/></w:trPr>' + cell(run("Power"), '<w:gridSpan w:val="2"/>'),
        cell(run("b"), '<w:vMerge w:val="restart"/>') + cell(run("14")) + cell(run("15", "<w:strike/>")),
        "<w:trPr><w:del/></w:trPr>" + cell(run("deleted")),
        cell("", "<w:vMerge/>") + cell(run("16")),
    )
    rows = (("", "Power", "Power"), ("b", "14", "15"), ("b", "16", ""))
    assert word(tmp_path, body).parts == (Grid("table 1", rows, struck=frozenset({(1, 2)})),)


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (run("14.5") + run("1", '<w:vertAlign w:val="superscript"/>'), "14.5¹"),
        (run("14.5") + run("1", '<w:vertAlign w:val="subscript"/>'), "14.5_1"),
        (f"<w:del>{run('12')}</w:del><w:ins>{run('13')}</w:ins>", "13"),
        (f"<w:sdt><w:sdtContent>{run('13')}</w:sdtContent></w:sdt>", "13"),
        ('<w:r><w:sym w:font="Symbol" w:char="F02D"/></w:r>' + run("3"), "-3"),
        (run("\uf0b11 m", '<w:rFonts w:ascii="Symbol"/>'), "±1 µ"),
        (run("\ue123") + run("3"), "\ufffd3"),
        (run("12", "<w:strike/>") + run(" 13"), "13"),
        (run("13") + run("9", "<w:vanish/>"), "13"),
        (f"<m:oMath><m:f><m:num>{run('P+1')}</m:num><m:den>{run('4')}</m:den></m:f></m:oMath>", "(P+1)/4"),
    ],
)
def test_word_cell_text(tmp_path, content, text):
    assert word(tmp_path, table(cell(content))).parts == (Grid("table 1", ((text,),)),)


def test_word_nested_table_and_text_box(tmp_path):
    box = f"<w:p><w:r><w:pict><w:txbxContent><w:p>{run('Gain 2 dBi')}</w:p></w:txbxContent></w:pict></w:r></w:p>"
    body = table(f"<w:tc><w:p>{run('BLE')}</w:p>{table(cell(run('4')))}</w:tc>") + box
    assert word(tmp_path, body).parts == (Paragraph("", "BLE"), Grid("table 1", (("4",),)), Paragraph("", "Gain 2 dBi"))


def test_word_header_and_picture(tmp_path):
    document, picture = docx.Document(), io.BytesIO()
    document.sections[0].header.paragraphs[0].text = "FCC ID: XYZ-1"
    document.add_paragraph("Powers")
    Image.new("L", (8, 4)).save(picture, "PNG")
    for width in (2, 14):
        document.add_picture(picture, width=Cm(width))
    read = saved(document, tmp_path)
    assert read.parts[0] == Paragraph("page header", "FCC ID: XYZ-1")
    assert read.unread == (('near "Powers"', "Not read: a picture. Check whether it shows a table of powers.", True),)


def test_word_embedded_workbook_is_listed_and_alone_is_refused(tmp_path):
    embedded = '<w:p><w:r><w:object><w:OLEObject ProgID="Excel.Sheet.12"/></w:object></w:r></w:p>'
    ((where, reason, _),) = word(tmp_path, table(cell(run("14"))) + embedded).unread
    assert (where, "embedded workbook" in reason) == ("table 1", True)
    with pytest.raises(RefusedFileError, match="only pictures or embedded files"):
        word(tmp_path, embedded)


@pytest.mark.parametrize("limit", ["MOST_UNPACKED_MB", "MOST_WORD_XML_MB"])
def test_word_file_too_large_unpacked(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(refusals, limit, 0.001)
    with pytest.raises(RefusedFileError, match="over the limit"):
        word(tmp_path, "")


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.doc", b"x", "save it as .docx"),
        ("a.docx", b"\xd0\xcf\x11\xe0", "save it as .docx"),
        ("a.docx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        ("a.docx", b"PK\x03\x04", "damaged"),
        ("a.pdf", b"<html>", "not a .pdf file"),
        ("a.pdf", b"", "empty"),
        ("a.png", b"x", "cannot read this type"),
    ],
)
def test_refusals(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(RefusedFileError, match=message):
        read_document(tmp_path / name)
