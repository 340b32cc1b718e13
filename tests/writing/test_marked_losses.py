"""What a marked copy says that it has lost, and that it says nothing about an ordinary workbook."""

import io
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from PIL import Image

from rfbatch.common.findings import Finding, Place
from rfbatch.common.progress import silent
from rfbatch.reading.formats import open_workbook
from rfbatch.reading.tables.headings import is_heading
from rfbatch.writing.marked import losses, marked_copy
from rfbatch.writing.template import write_template
from tests.support import EXAMPLE, convert

BOOK, SHEET, STYLES = "xl/workbook.xml", "xl/worksheets/sheet1.xml", "xl/styles.xml"
NAME = Path("a.xlsx")
OFFICE = "http://schemas.microsoft.com/office"
LABEL = '<labelList><label id="{{1}}" enabled="{}" method="Standard" removed="{}"/></labelList>'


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


def extension(name, uri, content):
    root = {BOOK: "workbook", SHEET: "worksheet", STYLES: "styleSheet"}[name]
    return before(name, f"</{root}>", f'<extLst><ext uri="{uri}" xmlns:x="urn:x">{content}</ext></extLst>')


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
    copy, caveats = marked_copy(data, NAME, findings, "stamp")
    return copy, [caveat for caveat in caveats if not caveat.startswith("contains formulas")]


def said(data):
    return marked(data, "A2")[1]


def lacks(what):
    return [f"does not contain the input's {what}, so keep the original"]


def png():
    Image.new("RGB", (8, 8)).save(file := io.BytesIO(), "png")
    return {"image_data": file}


def picture(_, sheet):
    sheet.insert_image("C3", "logo.png", png())


FEATURES = {
    "check boxes": lambda _, sheet: sheet.insert_checkbox("B1", True),
    "allow-edit ranges": lambda _, sheet: (sheet.protect(), sheet.unprotect_range("A2:A3")),
    "sparklines": lambda _, sheet: sheet.add_sparkline("B1", {"range": "S!A2:A3"}),
    "shapes": lambda _, sheet: sheet.insert_textbox("C3", "Mine"),
    "controls": lambda _, sheet: sheet.insert_button("C3", {"caption": "Go"}),
    "pictures or data types in cells": lambda _, sheet: sheet.embed_image("B1", "a.png", png()),
    "background pictures": lambda _, sheet: sheet.set_background(png()["image_data"]),
    "pictures in headers, footers or notes": lambda _, sheet: sheet.set_header(
        "&L&G", {"image_left": "a.png", "image_data_left": png()["image_data"]}
    ),
    "newer conditional formats": lambda _, sheet: sheet.conditional_format(
        "A2:A3", {"type": "data_bar", "data_bar_2010": True}
    ),
    "password to modify or read-only setting": lambda book, _: book.read_only_recommended(),
}


@pytest.mark.parametrize("name", FEATURES)
def test_a_lost_feature_has_its_name_in_excel_and_is_named_only_once(name):
    copy, caveats = marked(written(FEATURES[name]), "A2")
    assert (caveats, said(copy)) == (lacks(name), [])


@pytest.mark.parametrize(
    ("edit", "what"),
    [
        (part("docMetadata/LabelInfo.xml", LABEL.format(1, 0), "classificationlabels", ""), "sensitivity label"),
        (lambda parts: parts.update({"docMetadata/LabelInfo.xml": LABEL.format(1, 0)}), "sensitivity label"),
        (part("customXml/item1.xml", "<DataMashup>AAAA</DataMashup>", "customXml"), "data connections"),
        (part("xl/gizmo1.xml", "<gizmo/>", "gizmo"), 'content with the technical name "xl/gizmo1.xml"'),
        (part("xl/gizmo1.xml", "not XML", "gizmo"), 'content with the technical name "xl/gizmo1.xml"'),
        (lambda parts: parts.update({"extra/data.bin": b"1"}), 'content with the technical name "extra/data.bin"'),
        (
            before(SHEET, "</worksheet>", '<cellWatches><cellWatch r="A2"/></cellWatches>'),
            'content with the technical name "cellWatches"',
        ),
        (extension(SHEET, "{1234}", "<x:gizmo/>"), 'content with the technical name "gizmo [{1234}]"'),
        (before(SHEET, 'r="A2"', 'gizmo="1" '), 'content with the technical name "c@gizmo"'),
    ],
)
def test_a_lost_part_element_extension_or_attribute_is_named_even_if_no_table_has_it(edit, what):
    assert said(changed(written(), edit)) == lacks(what)


def test_a_label_in_the_document_properties_is_kept():
    name = "MSIP_Label_2096f6a2_Enabled"
    copy, caveats = marked(written(lambda book, _: book.set_custom_property(name, "true")))
    assert (caveats, name.encode() in zipfile.ZipFile(io.BytesIO(copy)).read("docProps/custom.xml")) == ([], True)


def test_a_dynamic_array_is_said_to_be_fixed_but_a_fixed_one_is_no_loss():
    loss, consequence = said(written(lambda _, sheet: sheet.write_dynamic_array_formula("B2:B3", "=A2:A3")))
    assert ([loss], "a run of this copy can miss rows" in consequence) == (lacks("dynamic arrays"), True)
    assert said(written(lambda _, sheet: sheet.write_array_formula("B2:B3", "{=A2:A3}"))) == []


@pytest.mark.parametrize("has_pillow", [True, False])
def test_pictures_are_said_to_be_lost_only_if_they_are(monkeypatch, has_pillow):
    if not has_pillow:
        monkeypatch.setattr("openpyxl.reader.drawings.PILImage", False)
    copy, caveats = marked(written(picture, picture))
    has_pictures = any("/media/" in name for name in zipfile.ZipFile(io.BytesIO(copy)).namelist())
    assert (has_pictures, caveats) == (has_pillow, [] if has_pillow else lacks("pictures"))


@pytest.mark.parametrize("note", [None, "Kim:\nMeasured", "Per chain?\nYes"])
def test_the_words_of_a_lost_thread_are_still_read_from_the_copy(note):
    entries = "".join(f'<threadedComment ref="A2"><text>{t}</text></threadedComment>' for t in ("Per chain?", "Yes"))
    thread = part("xl/threadedComments/a.xml", f"<all>{entries}</all>", "threadedComment", SHEET)
    data = changed(written(lambda _, sheet: note and sheet.write_comment("A2", note, {"author": "Kim"})), thread)
    copy, caveats = marked(data, "A2")
    read = [open_workbook(each, NAME, is_heading, silent).sheets["S"](None).comments for each in (data, copy)]
    assert (caveats, read[1]) == (lacks("comment threads"), read[0])
    assert read[0][2, 0].endswith("Per chain?\nYes")


def ordinary(book, sheet):
    book.set_properties({"title": "Hub", "author": "Kim", "company": "Lab"})
    book.define_name("Limit", "=S!$A$2")
    sheet.write_rich_string("B1", "14", book.add_format({"font_script": 1}), "1")
    sheet.write_formula("B2", "=A2*2", book.add_format({"num_format": "0.00", "locked": False}), 2)
    sheet.write_url("B3", "https://example.com")
    sheet.write_comment("A3", "Mine")
    sheet.merge_range("D1:E1", "Both")
    sheet.add_table("G1:H4")
    sheet.autofilter("A1:B3")
    sheet.data_validation("A2:A9", {"validate": "list", "source": [1, 2]})
    sheet.conditional_format("A2:A9", {"type": "cell", "criteria": ">", "value": 1, "format": book.add_format()})
    sheet.ignore_errors({"number_stored_as_text": "A1:B9"})
    sheet.set_column("C:C", 20, None, {"level": 1})
    sheet.set_header("&CHub")
    sheet.print_area("A1:H9")
    sheet.repeat_rows(0)
    sheet.freeze_panes(1, 1)
    sheet.set_tab_color("green")
    sheet.protect("secret")


# What each program adds to every file, as seen in files that it saved or in public code that reads them.
ADDITIONS = {
    "XlsxWriter": [],
    "Excel 365": [
        before(BOOK, "<bookViews>", '<x:revisionPtr xmlns:x="urn:x" revIDLastSave="0" documentId="8_{1}"/>'),
        extension(BOOK, "{140A7094-0E35-4892-8432-C4D2E57EDEB5}", '<x:workbookPr chartTrackingRefBase="1"/>'),
        extension(
            BOOK, "{B58B0392-4F1F-4190-BB64-5DF3571DCE5F}", '<x:calcFeatures><x:feature name="RD"/></x:calcFeatures>'
        ),
        extension(BOOK, "{D14903EA-33C4-47F7-8F05-3474C54BE107}", '<x:version setVersion="1"/>'),
        extension(STYLES, "{EB79DEF2-80B8-43e5-95BD-54CBDDF9020C}", '<x:slicerStyles defaultSlicerStyle="1"/>'),
        extension(STYLES, "{9260A510-F301-46a8-8635-F512D64BE5F5}", '<x:timelineStyles defaultTimelineStyle="1"/>'),
        before(SHEET, 'r="1"', 'xmlns:x14ac="urn:x" x14ac:dyDescent="0.25" '),
        before(SHEET, "<pageMargins", '<phoneticPr fontId="1" type="noConversion"/>'),
        before("xl/sharedStrings.xml", "</si>", '<rPh sb="0" eb="1"><t>パ</t></rPh><phoneticPr fontId="1"/>'),
        part("xl/calcChain.xml", '<calcChain><c r="B2" i="1"/></calcChain>', "calcChain"),
        part("xl/printerSettings/printerSettings1.bin", "1", "printerSettings", SHEET),
        part("docMetadata/LabelInfo.xml", LABEL.format(0, 1), "classificationlabels", ""),
        part("customXml/item1.xml", '<contentTypeSchema name="Document"/>', "customXml"),
        part("customXml/itemProps1.xml", '<datastoreItem id="1"/>', "customXmlProps", "customXml/item1.xml"),
        lambda parts: parts.update({"[trash]/0000.dat": b"\xff"}),
    ],
    "Excel for Mac": [
        extension(BOOK, f"{OFFICE}/mac/excel/2008/main", '<x:ArchID Flags="2"/>'),
        extension(SHEET, "{64002731-A6B0-56B0-2670-7721B7C09600}", '<x:PLV Mode="0" OnePage="0" WScale="0"/>'),
        part("docProps/thumbnail.jpeg", "1", "thumbnail", ""),
    ],
    "WPS": [
        part("customXml/item1.xml", '<allowEditUser><rangeList sheetStid="2"/></allowEditUser>', "customXml"),
        part("xl/customStorage/customStorage.xml", "<customStorage><book/></customStorage>", "customStorage"),
        part("xl/woinfos.xml", '<woInfos><bookInfo cellCmpFml="1"/></woInfos>', "woinfos"),
    ],
    "Google Sheets": [
        extension(BOOK, "GoogleSheetsCustomDataVersion2", '<x:sheetsCustomData roundtripDataChecksum="7xk2"/>'),
        part("xl/metadata", "1", "workbookmetadata"),
        part("xl/persons/person.xml", "<personList/>", "person"),
        part("xl/drawings/drawing1.xml", "<wsDr/>", "drawing", SHEET),
        lambda parts: parts.update({SHEET: re.sub(rb'footer="[\d.]+"', b'footer="0.0"', parts[SHEET])}),
    ],
}


@pytest.mark.parametrize("program", ADDITIONS)
def test_what_a_program_adds_to_every_file_is_no_loss(program):
    assert said(changed(written(ordinary), *ADDITIONS[program])) == []


def test_marks_that_are_taken_off_are_no_loss():
    copy, _ = marked(written(ordinary), "A2", "A3", "J30")
    assert marked(copy)[1] == []


def test_our_own_workbooks_lose_nothing_even_after_a_save_by_libreoffice(tmp_path):
    with (template := tmp_path / "template.xlsx").open("wb") as file:
        write_template(file)
    (other := tmp_path / "other.xlsx").write_bytes(written(ordinary))
    own = [template, other, EXAMPLE, *Path(__file__).parents[1].glob("data/*.xlsx")]
    for path in [*own, *convert(own, "xlsx", tmp_path / "saved")]:
        assert said(path.read_bytes()) == [], path


@pytest.mark.parametrize(
    "content", ['<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "<a>" * 200 + "</a>" * 200], ids=["entities", "deep"]
)
def test_a_comparison_that_fails_says_so_and_the_copy_is_written(content):
    copy, (caveat,) = marked(changed(written(), part("xl/gizmo.xml", content, "gizmo")), "A2")
    assert (caveat.startswith("could not be compared with the input"), said(copy)) == (True, [])


def test_one_lost_item_among_many_rows_is_found():
    data = written(lambda _, sheet: sheet.write_column("B1", range(20_000)))
    assert losses.caveats(changed(data, before(SHEET, 'r="B19999"', 'ph="1" ')), data) == lacks("phonetic guides")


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
    copy, caveats = marked(data, "A2")
    with zipfile.ZipFile(io.BytesIO(copy)) as package:
        assert b'r:id="rId1"' in package.read(name)
        assert re.findall(rb'(?:Target|Id)="([^"]*)"', package.read(listing)) == [b"gains.xlsx", b"rId1"]
    assert caveats == []
