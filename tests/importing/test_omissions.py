"""What a document shows is read, left to fill or named. Every document here is built around a row of 35.5 dBm."""

import io
import random
import zipfile
import zlib

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from typer.testing import CliRunner

from rfbatch import schema
from rfbatch.cli import app
from rfbatch.common.findings import RefusedFileError
from rfbatch.importing import interpret
from rfbatch.importing.document import Grid
from rfbatch.importing.sources import read_document, refusals
from rfbatch.importing.sources.pdf.omissions import UnreadReason
from tests.importing.test_sources import cell, run, table, word

HEADING = ("Mode", "Frequency (MHz)", "Max tune-up (dBm)", "Gain (dBi)")
LOW, HIGH = ("802.11b", "2412", "15.5", "6"), ("802.11g", "2437", "35.5", "6")
STRUCK, RAISED, LIFTED = "<w:strike/>", '<w:vertAlign w:val="superscript"/>', '<w:position w:val="6"/>'
TRIES = 200
LETTER = "{x} 500 m {x} 507 l {r} 507 {r} 506 {r} 505 c {r} 504 l {x} 504 l {r} 503 l {r} 502 l {r} 500 l h f "


def drawn(*rows):
    """Return the content of a page with a ruled table."""
    return " ".join(
        f"{50 + 110 * c} {680 - 20 * r} 110 20 re S BT /F1 9 Tf {55 + 110 * c} {686 - 20 * r} Td ({text}) Tj ET"
        for r, row in enumerate(rows)
        for c, text in enumerate(row)
    )


def stream(data, entries="/Filter /FlateDecode"):
    return f"<< {entries} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"


def pdf(*contents, annotation="", count=None):
    """Return a PDF with a page for each content, which is text to pack or a finished stream."""
    kids = " ".join(f"{5 + 2 * index} 0 R" for index in range(len(contents)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {count or len(contents)} /MediaBox [0 0 595 842] >>".encode(),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
        stream(b"\x80", "/Subtype /Image /Width 1 /Height 1 /BitsPerComponent 8 /ColorSpace /DeviceGray"),
    ]
    resources = "<< /Font << /F1 3 0 R >> /XObject << /Im 4 0 R >> >>"
    for content in contents:
        page = f"/Type /Page /Parent 2 0 R /Resources {resources} /Contents {len(objects) + 2} 0 R"
        packed = content if isinstance(content, bytes) else stream(zlib.compress(content.encode()))
        objects += [f"<< {page} /Annots [{annotation}] >>".encode(), packed]
    data, offsets = b"%PDF-1.4\n", ""
    for number, body in enumerate(objects, 1):
        offsets += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    size = len(objects) + 1
    end = f"xref\n0 {size}\n0000000000 65535 f \n{offsets}trailer\n<< /Root 1 0 R /Size {size} >>\n"
    return data + f"{end}startxref\n{len(data)}\n%%EOF\n".encode()


def read(tmp_path, data, name="report.pdf"):
    (tmp_path / name).write_bytes(data)
    return read_document(tmp_path / name)


def rows_of(document):
    return [row for part in document.parts if isinstance(part, Grid) for row in part.rows]


def powers(document):
    return [row[schema.MAX_TUNE_UP.heading].value for row in interpret([document]).rows[schema.CHANNELS]]


def word_row(texts):
    return "".join(cell(run(text)) for text in texts)


def nested(*texts):
    return f"<w:tc>{table(word_row(texts))}<w:p/></w:tc>"


@pytest.mark.parametrize(
    ("power", "expected"),
    [
        (cell(run("35.5") + run("15.5", STRUCK)), None),
        (cell(run("3", STRUCK) + run("5.5")), None),
        (cell(run("35") + run("15 dBm", STRUCK)), None),
        (cell(run("35.5", STRUCK) + run(" see below")), None),
        (cell(run("15.5", STRUCK) + run(" 35.5")), 35.5),
        (cell(run("3") + run("5", RAISED) + run(".5")), None),
        (cell(run("3", RAISED) + run("5.5")), None),
        (cell(run("3") + run("5.5", LIFTED)), None),
        (cell(run("3", LIFTED) + run("5.5", LIFTED)), 35.5),
        (cell(run("35.5") + run("1", LIFTED) + run("2", LIFTED)), 35.5),
        (cell(run("1×10") + run("3", RAISED) + run(" mW")), 30),
        (cell(run("1 x 10") + run("-1", RAISED) + run(" W")), 20),
        (cell(run("10") + run("3", RAISED) + run(" mW")), None),
        (cell(run("\ue123" + "5.5 dBm")), None),
        (nested("35.5"), 35.5),
        (nested("35.5", "33"), None),
    ],
)
def test_power_in_word_is_read_or_left_to_fill(tmp_path, power, expected):
    body = table(word_row(HEADING), word_row(LOW), word_row(HIGH[:2]) + power + word_row(HIGH[3:]))
    assert powers(word(tmp_path, body)) == [15.5, expected]


def test_partly_struck_power_in_a_pdf_is_left_to_fill(tmp_path):
    stroke_through_the_3 = " 275 649 m 280 649 l S"
    assert powers(read(tmp_path, pdf(drawn(HEADING, LOW, HIGH) + stroke_through_the_3))) == [15.5, None]


@pytest.mark.parametrize(("size", "count"), [("width:450pt;height:20pt", 1), ("width:72pt;height:72pt", 0)])
def test_vml_picture_is_named_unless_it_is_a_logo(tmp_path, size, count):
    shape = f'<v:shape xmlns:v="urn:schemas-microsoft-com:vml" style="{size}"><v:imagedata/></v:shape>'
    assert len(word(tmp_path, f"<w:p>{run('LTE')}<w:r><w:pict>{shape}</w:pict></w:r></w:p>").unread) == count


@pytest.mark.parametrize(("comment", "places"), [("It is 35.5 dBm", ["the comments"]), ("Checked in week 3", [])])
def test_word_comment_is_named_if_it_gives_a_power(tmp_path, comment, places):
    document = docx.Document()
    document.add_comment(document.add_paragraph("15.5 dBm").runs, comment)
    document.save(tmp_path / "report.docx")
    assert [each.where for each in read_document(tmp_path / "report.docx").unread] == places


PACKED = zlib.compress(drawn(HEADING, HIGH).encode())
TITLE = "BT /F1 9 Tf 50 750 Td (LTE) Tj ET "


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (stream(PACKED[:-40]), UnreadReason.DAMAGED),
        (stream(PACKED[:-1] + bytes([PACKED[-1] ^ 1])), UnreadReason.DAMAGED),
        (TITLE + "/Missing Do", UnreadReason.DAMAGED),
        (TITLE + "".join(LETTER.format(x=x, r=x + 4) for x in range(50, 170, 6)), UnreadReason.OUTLINES),
        (TITLE + "500 0 0 20 50 500 cm /Im Do", UnreadReason.PICTURE),
        (TITLE + "".join(f"q 500 0 0 4 50 {y} cm /Im Do Q " for y in range(500, 560, 4)), UnreadReason.PICTURE),
        (drawn(HEADING, LOW) + " 100 0 0 18 272 661 cm /Im Do", UnreadReason.HIDDEN),
        (TITLE + "BT 3 Tr 50 600 Td (35.5) Tj ET", UnreadReason.HIDDEN),
        ("50 500 100 20 re S " * 20, UnreadReason.NO_TEXT),
        (stream(PACKED[:-4]), None),  # whole, but without its checksum
        ("q 595 0 0 842 0 0 cm /Im Do Q " + drawn(HEADING, *[LOW] * 5), None),  # a letterhead
        (TITLE + "".join(LETTER.format(x=x, r=x + 4) for x in range(50, 170, 6)).replace(" 50", " 80"), None),
        ("BT /F1 9 Tf ET", None),
        (TITLE.replace("LTE", "4.1 Limits") + "500 0 0 200 50 540 cm /Im Do", None),
        (TITLE.replace("LTE", "4.1 Powers and limits") + "500 0 0 200 50 540 cm /Im Do", UnreadReason.PICTURE),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_page_is_named_unless_it_is_ordinary(tmp_path, content, reason):
    unread = read(tmp_path, pdf(drawn(HEADING, LOW), content)).unread
    assert [(each.where, each.reason) for each in unread] == ([("page 2", reason.value)] if reason else [])


@pytest.mark.parametrize(
    ("entries", "reason"),
    [
        ("/Subtype /Widget /V (35.5)", UnreadReason.FORM_FIELD),
        ("/Subtype /Widget /Parent << /V (35.5) >>", UnreadReason.FORM_FIELD),
        ("/Subtype /FreeText", UnreadReason.COMMENT),
        ("/Subtype /StrikeOut", UnreadReason.COMMENT),
        ("/Subtype /Text /Contents (It is 35.5)", UnreadReason.COMMENT),
        ("/Subtype /Stamp /Rect [50 400 500 500]", UnreadReason.PICTURE),
        ("/Subtype /Stamp /Rect [50 400 150 500]", None),
        ("/Subtype /Link /Contents (Clause 3)", None),
        ("/Subtype /Widget /FT /Sig /V << /M (D:2024) >>", None),
        ("/Subtype /Highlight", None),
    ],
)
def test_annotation_is_named_if_it_may_change_a_value(tmp_path, entries, reason):
    unread = read(tmp_path, pdf(drawn(HEADING, LOW), annotation=f"<< {entries} >>")).unread
    assert unread == ((("page 1", reason.value, True),) if reason else ())


def test_missing_page_is_named(tmp_path):
    ((_, reason, _),) = read(tmp_path, pdf(drawn(HEADING, LOW), count=2)).unread
    assert "1 of its 2 pages" in reason


def test_many_pictures_do_not_bury_a_damaged_page(tmp_path):
    pictures = [TITLE + "500 0 0 200 50 400 cm /Im Do"] * 12
    (tmp_path / "report.pdf").write_bytes(pdf(drawn(HEADING, LOW), *pictures, stream(PACKED[:-40])))
    printed = CliRunner().invoke(app, ["import", str(tmp_path / "report.pdf"), "-o", str(tmp_path / "a.xlsx")]).output
    printed = " ".join(printed.split())
    assert f"page 14: {UnreadReason.DAMAGED.value}" in printed
    assert printed.count(UnreadReason.PICTURE.value) == 1


@pytest.mark.parametrize(
    ("limit", "pages"),
    [
        ("MOST_STREAM_MB", [" " * 6000]),
        ("MOST_STREAM_MB", [stream(zlib.compress(zlib.compress(b" " * 6000)), "/Filter [/Fl /Fl]")]),
        ("MOST_STREAM_MB", [stream(b"\x81 " * 50, "/Filter /RunLengthDecode")]),
        ("MOST_UNPACKED_MB", [" " * 3000] * 2),
    ],
    ids=["packed", "packed twice", "runs", "in total"],
)
def test_pdf_that_unpacks_to_too_much_is_refused(tmp_path, monkeypatch, limit, pages):
    monkeypatch.setattr(refusals, limit, 0.005)
    with pytest.raises(RefusedFileError) as refusal:
        read(tmp_path, pdf(drawn(HEADING, LOW), *pages))
    assert refusal.value.finding.code == "input-limit"


@pytest.mark.parametrize(("limit", "most"), [("MOST_WORD_TAGS", 50_000), ("MOST_WORD_PARAGRAPHS", 1000)])
def test_word_file_of_empty_paragraphs_is_refused(tmp_path, monkeypatch, limit, most):
    monkeypatch.setattr(refusals, limit, most)
    assert word(tmp_path, "<w:p/>").parts == ()
    with pytest.raises(RefusedFileError) as refusal:
        word(tmp_path, "<w:p/>" * (most + 1))
    assert refusal.value.finding.code == "input-limit"


def small_word_file():
    """Return a Word file without the usual styles, so that most of its bytes matter."""
    document, whole, small = docx.Document(), io.BytesIO(), io.BytesIO()
    body = parse_xml(f"<w:body {nsdecls('w')}>{table(*map(word_row, (HEADING, LOW, HIGH)))}</w:body>")
    document.element.body[:0] = list(body)
    document.styles.element.clear()
    for key, relation in list(document.part.rels.items()):
        if not relation.reltype.endswith("/styles"):
            del document.part.rels[key]
    document.save(whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(small, "w") as target:
        for name in source.namelist():  # with a fixed date, so that the bytes are the same each time
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return small.getvalue()


def changed(data, chance):
    """Return the bytes with one of them replaced, a bit flipped, or a few taken out."""
    at = chance.randrange(len(data))
    new, length = chance.choice(
        [(chance.randbytes(1), 1), (bytes([data[at] ^ 1 << chance.randrange(8)]), 1), (b"", chance.randint(1, 20))]
    )
    return data[:at] + new + data[at + length :]


@pytest.mark.parametrize("name", ["report.pdf", "report.docx"])
def test_changed_bytes_give_the_same_rows_a_flag_or_a_refusal(tmp_path, name):
    data = pdf(drawn(HEADING, LOW), TITLE + drawn(HEADING, HIGH)) if name.endswith("pdf") else small_word_file()
    sound = read(tmp_path, data, name)
    assert HIGH in rows_of(sound)
    assert not sound.unread
    silent, refused = [], 0
    for seed in range(TRIES):
        try:
            document = read(tmp_path, changed(data, random.Random(seed)), name)
        except RefusedFileError:
            refused += 1
            continue
        if not any(each.may_hold_powers for each in document.unread) and rows_of(document) != rows_of(sound):
            silent.append(seed)
    assert not silent
    assert 0 < refused < TRIES
