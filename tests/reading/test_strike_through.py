"""Struck-through cells, in every type of workbook."""

import pytest
import xlsxwriter

from rfbatch.reading.formats.worksheet import Unusable
from tests.reading.packages import Struck, alternate, first_sheet, raw_ods, raw_xlsx, write_xlsb
from tests.support import channel, convert, grid, results

PARTLY = "text that is partly struck through"
# What a cell holds, with a list for (text, struck) runs; its value; and whether it is wholly struck.
CASES = [
    (45.0, 45, False),
    (Struck(45.0), 45, True),
    (Struck("Wi-Fi"), "Wi-Fi", True),
    ([("Wi", True), ("-Fi", True)], "Wi-Fi", True),
    ([("LTE", True), (" ", False), ("B2", True)], "LTE B2", True),
    ([("Wi", False), ("-Fi", False)], "Wi-Fi", False),
    ([("2", True), ("450", False)], PARTLY, False),
    ([("Un", True), ("correlated", False)], PARTLY, False),
    ([("BLE", None), (" 2", True)], PARTLY, False),
    (Struck([("-", None), ("45", False)]), PARTLY, False),
    (Struck([("Wi", None), ("-Fi", True)]), "Wi-Fi", True),
]
LAST = len(CASES)


def write_xlsx(path, inline=False):
    """The cases down column A, then a struck cell merged over two rows and columns, and a struck empty cell."""
    with xlsxwriter.Workbook(path, {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        fonts = {struck: book.add_format({"font_strikeout": struck, "bold": True}) for struck in (False, True)}
        for index, (cell, _, _) in enumerate(CASES):
            value, font = (cell.value, fonts[True]) if isinstance(cell, Struck) else (cell, fonts[False])
            if isinstance(value, list):
                runs = [each for text, struck in value for each in (fonts.get(struck), text) if each]
                sheet.write_rich_string(index, 0, *runs, font)
            else:
                sheet.write(index, 0, value, font)
        sheet.write_row(LAST, 0, ["Old", None], fonts[True])
        sheet.write(LAST, 2, 1)
        sheet.write(LAST + 1, 2, 2)
        sheet.write_blank(LAST + 2, 0, None, fonts[True])
        sheet.write_row(LAST + 2, 1, [3, 4])
        sheet.merge.append([LAST, 0, LAST + 1, 1])
    return path


def check(path):
    sheet = first_sheet(path)
    values = [
        row[0].kind.value.partition(".")[0] if isinstance(row[0], Unusable) else row[0] for row in sheet.rows[:LAST]
    ]
    assert values == [value for _, value, _ in CASES]
    merged = {(LAST + row, column) for row in (1, 2) for column in (0, 1)}
    assert sheet.struck == {(number, 0) for number, (*_, struck) in enumerate(CASES, 1) if struck} | merged


@pytest.mark.parametrize("inline", [False, True])
def test_xlsx(inline, tmp_path):
    check(write_xlsx(tmp_path / "a.xlsx", inline))


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_as_libreoffice_saves_it(kind, tmp_path):
    check(convert([write_xlsx(tmp_path / "a.xlsx")], kind, tmp_path / "saved")[0])


@pytest.mark.parametrize("inline", [False, True])
def test_xlsb(inline, tmp_path):
    rows = {index: {0: cell} for index, (cell, _, _) in enumerate(CASES)}
    rows |= {LAST: {0: Struck("Old"), 2: 1.0}, LAST + 1: {2: 2.0}, LAST + 2: {0: Struck(""), 1: 3.0}}
    check(write_xlsb(tmp_path / "a.xlsb", rows, merged=[(LAST, LAST + 1, 0, 1)], inline=inline))


def test_fonts_are_counted_as_excel_counts_them(tmp_path):
    fonts = '<font><strike val="0"/></font>' + alternate("<font/>", other="<font><strike/></font>")
    styles = (
        f'<fonts>{fonts}<font><strike/></font></fonts><cellXfs><xf/><xf fontId="1"/><xf fontId="2"/></cellXfs>'
        "<dxfs><dxf><font><strike/></font></dxf></dxfs>"
    )
    rows = '<row><c><v>1</v></c><c s="1"><v>2</v></c><c s="2"><v>3</v></c></row>'
    assert first_sheet(raw_xlsx(tmp_path / "a.xlsx", rows, styles=styles)).struck == {(1, 2)}


def test_ods_styles_are_inherited(tmp_path):
    def style(name, line="", parent="Default", family="table-cell"):
        font = line and f'<style:text-properties style:text-line-through-style="{line}"/>'
        names = f'style:name="{name}" style:family="{family}" style:parent-style-name="{parent}"'
        return f"<style:style {names}>{font}</style:style>"

    def cell(attributes="", text="A"):
        return f'<table:table-cell office:value-type="string" {attributes}><text:p>{text}</text:p></table:table-cell>'

    three = cell('table:number-columns-repeated="3"')
    nested = cell(text='<text:span text:style-name="T1">A<text:span text:style-name="T2">B</text:span>C</text:span>')
    child, restored = cell('table:style-name="child"'), cell('table:style-name="restored"')
    table = (
        '<table:table-column/><table:table-column table:default-cell-style-name="child"/>'
        f'<table:table-row table:number-rows-repeated="2">{three}</table:table-row>'
        f'<table:table-row table:default-cell-style-name="Old">{cell()}{restored}</table:table-row>'
        f"<table:table-row>{nested}{restored}{child}</table:table-row>"
    )
    styles = style("child", parent="Old") + style("restored", "none", "Old")
    styles += style("T1", "solid", family="text") + style("T2", family="text")
    sheet = first_sheet(raw_ods(tmp_path / "a.ods", table, styles, named_styles=style("Old", "solid")))
    assert (sheet.struck, sheet.rows[3][0]) == ({(1, 1), (2, 1), (3, 0), (4, 0), (4, 2)}, "ABC")


@pytest.mark.parametrize(
    ("key", "struck", "kept"), [("dbm", "-", "45"), ("radio", "Old ", "R"), ("mimo", "Un", "correlated")]
)
def test_partly_struck_input_is_an_error(key, struck, kept, tmp_path):
    headings, cells = grid([channel(**{key: "?"})])
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, headings)
        sheet.write_row(1, 0, cells)
        sheet.write_rich_string(1, cells.index("?"), book.add_format({"font_strikeout": True}), struck, kept)
    assert PARTLY in results(tmp_path / "a.xlsx").error["message"]
