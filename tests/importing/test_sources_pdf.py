"""PDF layouts, each drawn here from the figures that it must give back."""

import subprocess
import sys

import pytest
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.document import Grid, Paragraph
from rfbatch.importing.sources import read_document, refusals
from rfbatch.importing.sources.pdf.omissions import UnreadReason

HEADING = ("Mode", "MHz", "Power (dBm)", "Gain (dBi)")
ROWS = (HEADING, ("802.11b", "2412", "14.5", "-1.2"), ("802.11g", "2437", "13.25", "2.0"))
MORE = (("802.11n", "2462", "12.0", "3.1"),)
LEFT, WIDTH, HEIGHT = 80, 90, 20


@pytest.fixture
def canvas(tmp_path):
    drawing = Canvas(str(tmp_path / "report.pdf"), initialFontSize=10)
    drawing.path = tmp_path / "report.pdf"
    return drawing


def read(canvas):
    canvas.save()
    return read_document(canvas.path)


def grids(document):
    return [part for part in document.parts if isinstance(part, Grid)]


def tables(canvas):
    return [grid.rows for grid in grids(read(canvas))]


def write(canvas, rows, top=600, shift=0):
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            canvas.drawString(LEFT + c * WIDTH + 6 + shift, top - r * HEIGHT - 14, text)


def rule(canvas, rows=3, top=600, level=None, upright=range(5)):
    for r in range(rows + 1) if level is None else level:
        canvas.line(LEFT, top - r * HEIGHT, LEFT + 4 * WIDTH, top - r * HEIGHT)
    for c in upright:
        canvas.line(LEFT + c * WIDTH, top, LEFT + c * WIDTH, top - rows * HEIGHT)


def table(canvas, rows=ROWS, top=600):
    write(canvas, rows, top)
    rule(canvas, len(rows), top)


def scan(canvas):
    canvas.drawImage(ImageReader(Image.new("L", (8, 8), 200)), 0, 0, 595, 842)


def picture(canvas):
    canvas.drawString(LEFT, 700, "Conducted power")
    canvas.drawImage(ImageReader(Image.new("L", (8, 8), 200)), LEFT, 400, 400, 200)


def stamped_scan(canvas):
    scan(canvas)
    canvas.drawString(LEFT, 40, "Page 2")


def unknown_characters(canvas):
    canvas.addLiteral(f"BT /F1 10 Tf {LEFT} 566 Td (\\001\\002\\003) Tj ET")


def too_many_borders(canvas):
    """Draw 6 × 200 separate lines, where the limit is 1,000."""
    canvas.lines([(x, y, x + 50, y) for x in range(50, 530, 80) for y in range(20, 820, 4)])


def too_much_content(canvas):
    """Draw 2.2 MB, where the limit is 2 MB."""
    canvas.addLiteral("q Q " * 550_000)


def damage(canvas):
    canvas.addLiteral("BT /F1 10 Tf 5 TJ ET")  # TJ needs a list


def test_text_and_tables_come_in_reading_order(canvas):
    canvas.drawString(LEFT, 500, "Gain as declared")
    table(canvas)
    canvas.drawString(LEFT, 620, "Wi-Fi")
    assert read(canvas).parts == (
        Paragraph("page 1", "Wi-Fi"),
        Grid("page 1, table 1", ROWS),
        Paragraph("page 1", "Gain as declared"),
    )


@pytest.mark.parametrize(
    ("level", "upright"),
    [(None, ()), ((), ()), (None, (1, 2, 3)), (None, (0, 4)), (None, (0, 1, 2, 4)), ((0, 3), range(5))],
)
def test_values_without_their_borders_are_named(canvas, level, upright):
    write(canvas, ROWS)
    rule(canvas, level=level, upright=upright)
    assert read(canvas).unread == (("page 1", UnreadReason.NO_BORDERS.value, True),)


def test_shading_and_doubled_borders_make_no_cells(canvas):
    canvas.setFillGray(0.85)
    for c in range(4):
        for inset, width in ((0, WIDTH), (5, WIDTH - 10), (4, 2)):
            canvas.rect(LEFT + c * WIDTH + inset, 580, width, HEIGHT, stroke=0, fill=1)
    canvas.setFillGray(0)
    for offset in (-1, 1):
        for c in range(5):
            canvas.rect(LEFT + c * WIDTH + offset, 540, 0.5, 60, stroke=0, fill=1)
        for r in range(4):
            canvas.rect(LEFT, 600 - r * HEIGHT + offset, 4 * WIDTH, 0.5, stroke=0, fill=1)
    write(canvas, ROWS)
    assert tables(canvas) == [ROWS]


def test_merged_cells_are_repeated(canvas):
    write(canvas, [("Mode", "MHz", "Power"), ("802.11b", "2412", "14.5", "14.1"), ("", "2437", "13.5", "13.1")])
    rule(canvas, level=(0, 1, 3), upright=(0, 1, 2, 4))
    canvas.line(LEFT + WIDTH, 560, LEFT + 4 * WIDTH, 560)
    canvas.line(LEFT + 3 * WIDTH, 580, LEFT + 3 * WIDTH, 540)
    assert tables(canvas) == [
        (("Mode", "MHz", "Power", "Power"), ("802.11b", "2412", "14.5", "14.1"), ("802.11b", "2437", "13.5", "13.1"))
    ]


def test_page_frame_with_letterhead(canvas):
    canvas.rect(30, 30, 535, 780)
    canvas.line(30, 770, 565, 770)
    canvas.line(300, 770, 300, 810)
    canvas.drawString(310, 785, "Report 7")
    canvas.drawString(LEFT, 650, "Wi-Fi")
    table(canvas, ROWS)
    assert [getattr(part, "rows", None) or part.text for part in read(canvas).parts[-2:]] == ["Wi-Fi", ROWS]


@pytest.mark.parametrize(("page", "drawing"), [(90, 0), (0, 90), (90, 90), (180, 0), (270, 0)])
def test_turned_page(canvas, page, drawing):
    canvas.setPageSize((800, 800))
    canvas.setPageRotation(page)
    if drawing:
        canvas.translate(800, 0)
        canvas.rotate(drawing)
    table(canvas)
    assert tables(canvas) == [ROWS]


def test_overprinted_bold_and_watermark(canvas):
    table(canvas)
    write(canvas, ROWS, shift=0.3)
    canvas.setFontSize(60)
    canvas.drawString(150, 550, "COPY 1")
    canvas.translate(200, 540)
    canvas.rotate(30)
    canvas.setFontSize(14)
    canvas.drawString(0, 0, "DRAFT 2")
    assert tables(canvas) == [ROWS]


def test_footnote_mark_and_struck_figure(canvas):
    canvas.setFont("Helvetica", 10)  # the size by which the stroke is measured
    table(canvas)
    x = LEFT + 2 * WIDTH + 6
    canvas.line(x, 549, x + canvas.stringWidth("13.25"), 549)
    x += canvas.stringWidth("14.5")
    canvas.setFontSize(6.5)
    canvas.drawString(x, 569.5, "1")
    (grid,) = grids(read(canvas))
    assert [row[2] for row in grid.rows[1:]] == ["14.5¹", "13.25"]
    assert grid.struck == {(2, 2)}


def test_unknown_character_stays_visible(canvas):
    table(canvas, (HEADING, ("BLE", "2402", "4.0", "")))
    canvas.addLiteral(f"BT /F1 10 Tf {LEFT + 3 * WIDTH + 6} 566 Td (\\0011.5) Tj ET")
    assert tables(canvas)[0][1][3] == "\ufffd1.5"


@pytest.mark.parametrize(("first", "second"), [("-", "1.5"), ("14.", "25"), ("2402-", "2480")])
def test_wrapped_figure(canvas, first, second):
    write(canvas, (HEADING, ("BLE", "2402", "4.0", first), ("", "", "", second)))
    rule(canvas, level=(0, 1, 3))
    assert tables(canvas) == [(HEADING, ("BLE", "2402", "4.0", first + second))]


@pytest.mark.parametrize("repeated", [(), (HEADING,)])
def test_table_goes_on_over_a_page(canvas, repeated):
    for number, (rows, top) in enumerate([(ROWS, 140), (repeated + MORE, 780)], 1):
        canvas.drawString(LEFT, 810, "Report 7")
        canvas.drawString(LEFT, 40, f"Page {number} of 2")
        table(canvas, rows, top)
        canvas.showPage()
    assert grids(read(canvas)) == [Grid("pages 1-2, table 1", ROWS + MORE)]


def test_another_heading_starts_another_table(canvas):
    second = (("Band", "MHz", "EIRP (mW)", "Limit"), *MORE)
    table(canvas, top=140)
    canvas.showPage()
    table(canvas, second, 780)
    assert tables(canvas) == [ROWS, second]


def test_a_title_on_two_pages_is_no_page_header(canvas):
    for title in ("Antenna A", "Antenna B", "Antenna B"):
        canvas.drawString(LEFT, 800, title)
        table(canvas, top=780)
        canvas.showPage()
    assert read(canvas).parts[1:3] == (Grid("page 1, table 1", ROWS), Paragraph("page 2", "Antenna B"))


def test_plot_beside_a_table(canvas):
    table(canvas)
    trace = canvas.beginPath()
    trace.moveTo(50, 100)
    for step in range(20_000):
        trace.lineTo(50 + step / 50, 100 + step * 37 % 200)
    canvas.drawPath(trace)
    assert tables(canvas) == [ROWS]


@pytest.mark.parametrize(
    ("draw", "reason"),
    [
        (scan, UnreadReason.SCAN),
        (stamped_scan, UnreadReason.SCAN),
        (picture, UnreadReason.PICTURE),
        (unknown_characters, UnreadReason.UNDECODABLE),
        (too_many_borders, UnreadReason.DRAWING),
        (too_much_content, UnreadReason.DRAWING),
        (damage, UnreadReason.DAMAGED),
    ],
)
def test_unread_page_is_listed_and_the_others_are_read(canvas, draw, reason):
    for page in (table, draw, table):
        page(canvas)
        canvas.showPage()
    document = read(canvas)
    assert [(each.where, each.reason) for each in document.unread] == [("page 2", reason.value)]
    assert grids(document) == [Grid("page 1, table 1", ROWS), Grid("page 3, table 1", ROWS)]


def test_logo_is_not_listed(canvas):
    table(canvas)
    canvas.drawImage(ImageReader(Image.new("L", (8, 8), 200)), LEFT, 780, 100, 40)
    assert read(canvas).unread == ()


@pytest.mark.parametrize(
    ("draw", "message"),
    [(stamped_scan, "scan"), (unknown_characters, "font"), (damage, "damaged"), (Canvas.showPage, "no text")],
)
def test_report_without_a_readable_page_is_refused(canvas, draw, message):
    draw(canvas)
    with pytest.raises(RefusedFileError, match=message):
        read(canvas)


@pytest.mark.parametrize("recognised", ["", "14.5 dBm"])
def test_scanned_report_is_refused(canvas, recognised):
    scan(canvas)
    canvas.drawString(LEFT, 600, recognised, mode=3)
    with pytest.raises(RefusedFileError, match="scan"):
        read(canvas)


def test_owner_password_opens(canvas):
    canvas.setEncrypt(StandardEncryption("", "owner", canCopy=0))
    table(canvas)
    assert tables(canvas) == [ROWS]


def test_user_password_is_refused(canvas):
    canvas.setEncrypt("secret")
    table(canvas)
    with pytest.raises(RefusedFileError, match="encrypted"):
        read(canvas)


@pytest.mark.parametrize("limit", ["MOST_PAGES", "MOST_FILE_MB"])
def test_limits(canvas, monkeypatch, limit):
    monkeypatch.setattr(refusals, limit, 0)
    canvas.showPage()
    table(canvas)
    with pytest.raises(RefusedFileError) as refusal:
        read(canvas)
    assert refusal.value.finding.code == "input-limit"


def test_cut_short(canvas, caplog):
    table(canvas)
    canvas.path.write_bytes(canvas.getpdfdata()[:600])
    with pytest.raises(RefusedFileError, match="damaged"):
        read_document(canvas.path)
    assert not caplog.records


def test_pdf_library_is_loaded_only_for_a_report():
    script = "import sys, rfbatch.importing.sources; sys.exit('pdfminer' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_one_power_in_two_units_stays_one_row(canvas):
    write(canvas, (HEADING, ("BLE", "39", "20.0", "2.0"), ("", "2480", "100.0", "1.58")))
    rule(canvas, level=(0, 1, 3))
    assert tables(canvas) == [(HEADING, ("BLE", "39 2480", "20.0 100.0", "2.0 1.58"))]


def test_symbol_font_without_a_character_map(canvas):
    canvas.setFont("Symbol", 10)
    canvas.drawString(LEFT, 600, "\u00b5")
    canvas.path.write_bytes(canvas.getpdfdata())
    assert read_document(canvas.path).parts[0].text in ("\u00b5", "\u03bc")
