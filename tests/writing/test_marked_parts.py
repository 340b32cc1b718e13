"""What the marked copy keeps of a workbook's further parts."""

import io
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from rfbatch.common.findings import Finding, Place
from rfbatch.common.progress import silent
from rfbatch.reading.formats import open_workbook
from rfbatch.reading.tables.headings import is_heading
from rfbatch.writing.marked import marked_copy

BOOK, SHEET = "xl/workbook.xml", "xl/worksheets/sheet1.xml"
NAME = Path("a.xlsx")
OFFICE = "http://schemas.microsoft.com/office"


def written(*steps):
    """A workbook by XlsxWriter, to whose one sheet each step adds something."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("S")
        sheet.write_column("A1", ["Power", 1, 2])
        for step in steps:
            step(book, sheet)
    return file.getvalue()


def changed(data, *edits):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    for edit in edits:
        edit(parts)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return file.getvalue()


def before(name, text, addition):
    def edit(parts):
        assert text.encode() in parts[name]
        parts[name] = parts[name].replace(text.encode(), (addition + text).encode(), 1)

    return edit


def part(name, content, kind, parent=BOOK):
    def edit(parts):
        folder, _, file = parent.rpartition("/")
        listing = f"{folder}/_rels/{file}.rels".lstrip("/")
        empty = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"></Relationships>'
        parts.setdefault(listing, empty)
        link = f'<Relationship Id="r{len(parts)}" Type="{OFFICE}/relationships/{kind}" Target="/{name}"/>'
        before(listing, "</Relationships>", link)(parts)
        parts[name] = content.encode()

    return edit


def marked(data, *cells):
    findings = [Finding("bad-cell", "Wrong.", Place("S", cell)) for cell in cells]
    return marked_copy(data, NAME, findings, "stamp")[0]


@pytest.mark.parametrize("note", [None, "Kim:\nMeasured", "Per chain?\nYes"])
def test_the_words_of_a_lost_thread_are_still_read_from_the_copy(note):
    entries = "".join(f'<threadedComment ref="A2"><text>{t}</text></threadedComment>' for t in ("Per chain?", "Yes"))
    thread = part("xl/threadedComments/a.xml", f"<all>{entries}</all>", "threadedComment", SHEET)
    data = changed(written(lambda _, sheet: note and sheet.write_comment("A2", note, {"author": "Kim"})), thread)
    copy = marked(data, "A2")
    read = [open_workbook(each, NAME, is_heading, silent).sheets["S"]().comments for each in (data, copy)]
    assert read[1] == read[0]
    assert read[0][2, 0].endswith("Per chain?\nYes")


def test_a_link_to_another_workbook_keeps_the_address_that_it_uses():
    """Excel lists the absolute address first, as an alternative to the one that the link names."""
    formats = "http://schemas.openxmlformats.org"
    kinds = f"{formats}/officeDocument/2006/relationships"
    name, listing = "xl/externalLinks/externalLink1.xml", "xl/externalLinks/_rels/externalLink1.xml.rels"
    addresses = "".join(
        f'<Relationship Id="{key}" Type="{kinds}/externalLinkPath" Target="{target}" TargetMode="External"/>'
        for key, target in {"rId2": "file:///C:/lab/gains.xlsx", "rId1": "gains.xlsx"}.items()
    )
    link = f'<externalLink xmlns="{formats}/spreadsheetml/2006/main"><externalBook xmlns:r="{kinds}" r:id="rId1"/>'
    added = {
        name: f"{link}</externalLink>",
        listing: f'<Relationships xmlns="{formats}/package/2006/relationships">{addresses}</Relationships>',
    }
    related = f'<Relationship Id="link" Type="{kinds}/externalLink" Target="/{name}"/>'
    data = changed(
        written(),
        lambda parts: parts.update(added),
        before("xl/_rels/workbook.xml.rels", "</Relationships>", related),
        before(BOOK, "<calcPr", '<externalReferences><externalReference r:id="link"/></externalReferences>'),
    )
    copy = marked(data, "A2")
    with zipfile.ZipFile(io.BytesIO(copy)) as package:
        assert b'r:id="rId1"' in package.read(name)
        assert re.findall(rb'(?:Target|Id)="([^"]*)"', package.read(listing)) == [b"gains.xlsx", b"rId1"]
