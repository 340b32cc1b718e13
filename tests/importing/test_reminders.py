"""A part that was not read, and may hold powers, keeps the workbook from passing. A photo or a seal does not."""

import docx
import openpyxl
import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.importing.document import Document
from rfbatch.importing.sources import read_document
from rfbatch.importing.terms.captions import announces_powers
from tests.importing.test_command import imported, report, rows_of
from tests.importing.test_omissions import HEADING, LETTER, LOW, PACKED, drawn, pdf, read, stream, word_row
from tests.importing.test_sources import run, table, word
from tests.importing.test_tables import grid
from tests.support import results

POWERS = drawn((*HEADING, "Distance (cm)"), (*LOW, "20"))
PICTURE = "500 0 0 200 50 500 cm /Im Do"
LOGO = "".join(LETTER.format(x=x, r=x + 4) for x in range(50, 170, 6))
SHAPE = '<w:r><w:pict><v:shape xmlns:v="urn:schemas-microsoft-com:vml"><v:imagedata/></v:shape></w:pict></w:r>'


def line(text):
    return f"BT /F1 9 Tf 50 750 Td ({text}) Tj ET "


def test_the_product_passes_only_after_the_row_for_a_damaged_page_is_deleted(tmp_path):
    (tmp_path / "r.pdf").write_bytes(pdf(POWERS, stream(PACKED[:-40])))
    path, printed = imported(tmp_path / "r.pdf")
    assert "cannot pass until" in " ".join(printed.split())
    assert "Max tune-up (dBm) on Channels, row 3" in printed
    result = results(path)
    assert result.verdicts == {"r": "ERROR"} and len(result.channels) == 1
    assert "r.pdf, page 2. Not read" in result.error["message"] and "Then delete this row" in result.error["message"]
    cell = rows_of(path, "Channels")[-1][schema.MAX_TUNE_UP.heading]
    assert cell.value == "?" and "r.pdf, page 2" in cell.comment.text
    book = openpyxl.load_workbook(path)
    book["Channels"].delete_rows(cell.row)
    book.save(path)
    assert results(path).verdicts == {"r": "PASS"}


@pytest.mark.parametrize(
    ("page", "count"),
    [
        (PICTURE, 1),
        (line("4.2 Tune-up power") + PICTURE, 1),
        (line("LTE") + LOGO, 1),
        (line("Test report") + LOGO * 6, 1),
        (line("15 dBm") + "BT 3 Tr 50 600 Td (35.5) Tj ET", 1),
        (line("Photos of the EUT") + PICTURE, 0),
        (line("Test report") + LOGO, 0),
        (line("Date: 2024-05-06") + "100 0 0 100 40 700 cm /Im Do", 0),  # a seal over the date
        (line(" ") * 10, 0),
    ],
    ids=["scan", "picture", "outlined row", "outlined table", "hidden", "photo", "logo", "seal", "empty paragraphs"],
)
def test_an_unread_part_of_a_pdf_gets_a_row_only_if_it_may_hold_powers(tmp_path, page, count):
    document = read(tmp_path, pdf(POWERS, page))
    assert document.unread
    assert len(interpret([document]).reminders) == count


@pytest.mark.parametrize(
    ("page", "text", "expected"),
    [(POWERS, "35.5", True), (line("Approved by"), "Use 35.5 dBm", True), (line("Approved by"), "6 May 2024", False)],
    ids=["beside powers", "a power", "a date"],
)
def test_a_comment_may_hold_powers_if_it_or_its_page_gives_any(tmp_path, page, text, expected):
    (unread,) = read(tmp_path, pdf(page, annotation=f"<< /Subtype /FreeText /Contents ({text}) >>")).unread
    assert unread.may_hold_powers is expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f"<w:p>{run('LTE powers')}</w:p><w:p/><w:p>{SHAPE}</w:p>", True),
        (f"<w:p>{run('Front view')}</w:p><w:p>{SHAPE}</w:p>", False),
        (f"<w:p>{run('Powers')}</w:p>{table(word_row(LOW))}<w:p>{SHAPE}</w:p>", False),
        (table(f"{word_row(['Tune-up'])}<w:tc><w:p>{SHAPE}</w:p></w:tc>"), True),
        (table(word_row(["Power", "15 dBm"]), f"{word_row(['Label'])}<w:tc><w:p>{SHAPE}</w:p></w:tc>"), False),
    ],
    ids=["powers", "photo", "after a table", "row of powers", "other row"],
)
def test_a_picture_in_word_is_judged_by_its_caption(tmp_path, body, expected):
    assert [each.may_hold_powers for each in word(tmp_path, body).unread] == [expected]


@pytest.mark.parametrize("caption", ["Table 3: Conducted power", "5.1 LTE", "Max. e.i.r.p.", "MPE results"])
def test_captions_of_powers(caption):
    assert announces_powers(caption)


@pytest.mark.parametrize(
    "caption", ["Bluetooth speaker", "Power adapter", "Output power test setup", "Plots of output power", "P = power"]
)
def test_captions_of_other_pictures(caption):
    assert not announces_powers(caption)


@pytest.mark.parametrize(("headings", "count"), [("Pegel (dBm)|Rate", 1), ("Pegel (dBm)|Limit (dBm)", 0)])
def test_a_table_of_dbm_under_an_unknown_heading_gets_a_row(headings, count):
    tables = (grid("|".join(HEADING), "|".join(LOW)), grid(f"Mode|Frequency (MHz)|{headings}", "LTE|1880|24|30"))
    assert len(interpret([Document("r", tables)]).reminders) == count


def test_a_refused_file_gets_a_row_for_each_product(tmp_path):
    (tmp_path / "a.csv").write_text("Product,Frequency (MHz),EIRP (dBm),Distance (cm)\nA,915,9,20\nB,915,8,20\n")
    (tmp_path / "scan.pdf").write_bytes(pdf(PICTURE))
    path, _ = imported(tmp_path / "a.csv", tmp_path / "scan.pdf")
    assert results(path).verdicts == {"A": "ERROR", "B": "ERROR"}
    assert [(each["product"], "scan.pdf" in each["message"]) for each in results(path).of("error")] == [
        ("A", True),
        ("B", True),
    ]


def test_a_radio_that_is_described_but_not_assessed_gives_a_warning(tmp_path):
    (tmp_path / "r.pdf").write_bytes(pdf(line("Frequency range: LoRa: 902-928 MHz"), POWERS))
    path, _ = imported(tmp_path / "r.pdf")
    (cell,) = (row[schema.NOT_ASSESSED.heading] for row in rows_of(path, "Products"))
    assert cell.value == "LoRa at 902-928 MHz" and "r.pdf, page 1" in cell.comment.text
    result = results(path)
    assert result.verdicts == {"r": "PASS"}
    assert [each["cell"] for each in result.found("radio-not-assessed")] == [cell.coordinate]


@pytest.mark.parametrize(
    ("sentence", "missing"),
    [
        ("The product also supports LTE Band 4.", ["LTE"]),
        ("It is a gateway. The device supports Wi-Fi and Zigbee, but not NFC.", ["Zigbee"]),
        ("The device supports Wi-Fi. LTE phones can control it.", []),
        ("The device does not support LTE.", []),
        ("The device supports GPS and charging over USB.", []),
    ],
)
def test_a_radio_that_a_sentence_says_is_supported_needs_a_row(sentence, missing, tmp_path):
    powers = [["Mode", "Frequency (MHz)", "Max tune-up (dBm)", "Gain (dBi)"], ["802.11b", "2437", "18", "2"]]
    path, _ = imported(report(tmp_path / "r.docx", sentence, "The separation distance is 20 cm.", powers))
    warnings = results(path).found("radio-not-assessed")
    assert [each["message"].partition("describe ")[2].partition(",")[0] for each in warnings] == missing


@pytest.mark.parametrize(
    ("sentence", "dbi_and_cm"),
    [
        ("The EUT may also be supplied with an optional 12 dBi panel antenna.", (None, 20)),
        ("An external antenna (12 dBi) is sold with it.", (None, 20)),
        ("It has a 2 dBi PCB antenna.", (3, 20)),
        ("The emissions were received with a 15 dBi horn antenna.", (3, 20)),
        ("The EUT is a smartwatch.", (3, None)),
        ("The EUT is a pendant hung around the neck of the user.", (3, None)),
        ("The device is worn on the belt.", (3, None)),
        ("The EUT is a charging dock for a smartwatch.", (3, 20)),
        ("The device is not worn on the body.", (3, 20)),
    ],
)
def test_a_sentence_that_is_stricter_than_the_table_leaves_its_cell_to_fill(sentence, dbi_and_cm, tmp_path):
    headings = ["Mode", "Frequency (MHz)", "Max tune-up (dBm)", "Gain (dBi)", "Distance (cm)"]
    path, printed = imported(report(tmp_path / "r.docx", [headings, ["802.11b", "2437", "27", "3", "20"]], sentence))
    assert ("Antenna gain (dBi) on" in printed, "Distance (cm) on" in printed) == tuple(v is None for v in dbi_and_cm)
    assert [*results(path).verdicts.values()] == ["ERROR" if None in dbi_and_cm else "PASS"]


@pytest.mark.skipif(not hasattr(docx.Document(), "add_comment"), reason="it needs python-docx 1.2")
@pytest.mark.parametrize(("comment", "count"), [("Power (dBm): 20", 1), ("Add 3 dB", 1), ("See page 3", 0)])
def test_a_word_comment_that_gives_a_level_is_not_dropped(comment, count, tmp_path):
    document = docx.Document()
    document.add_comment(document.add_paragraph("Results").runs, comment)
    document.save(tmp_path / "r.docx")
    assert len(read_document(tmp_path / "r.docx").unread) == count
