"""The ways in which different programs store the same cells."""

import datetime

import docx
import pytest
import xlsxwriter
from openpyxl.utils.datetime import MAC_EPOCH

from rfbatch.reading.formats import xlsx, xml_parts
from rfbatch.reading.formats.worksheet import UNCALCULATED, Styled, date_value, error_value
from tests.reading.packages import (
    Next,
    Short,
    alternate,
    cells_of,
    first_sheet,
    opened,
    raw_ods,
    raw_xlsx,
    relationships,
    rewrite,
    write_xlsb,
    xlsx_parts,
    zipped,
)
from tests.support import convert, results, workbook

FORMULA, ZERO = 'table:formula="of:=[.B1]" ', 'office:value-type="float" office:value="0"'
ODS_CELLS = [
    *(
        (FORMULA + ZERO, shown, error_value(shown))
        for shown in ("#REF!", "#DIV/0!", "#N/A", "#NAME?", "#NV", "#¡VALOR!", "#ЗНАЧ!", "Err:510", "Fehler:502")
    ),
    (ZERO, "#N/A", error_value("#N/A")),
    (FORMULA + ZERO.replace("float", "percentage"), "#NUM!", error_value("#NUM!")),
    (FORMULA + 'office:value-type="float" office:value="3"', "#REF!", error_value("#REF!")),
    (FORMULA + 'office:value-type="float" office:value="#NUM!"', "", error_value("#NUM!")),
    (FORMULA + 'office:value-type="string" office:string-value="#WERT!"', "", error_value("#WERT!")),
    (FORMULA, "#BEZUG!", error_value("#BEZUG!")),
    ('office:value-type="error" office:string-value="#N/A"', "", error_value("#N/A")),
    (f'gnm:error-value="#NULL!" {ZERO}', "", error_value("#NULL!")),
    (f'table:formula="of:=[.#REF!]+1" {ZERO}', "", error_value("#REF!")),
    (f'table:formula="of:=IFERROR([.#REF!];0)" {ZERO}', "0", 0),
    (FORMULA + ZERO, "-", 0),
    (FORMULA + 'office:value-type="float" office:value="45"', "###", 45),
    (FORMULA + 'office:value-type="string"', "#1", "#1"),
    ('office:value-type="string"', "#A", "#A"),
]


@pytest.mark.parametrize(("attributes", "shown", "value"), ODS_CELLS)
def test_an_ods_error_is_no_number(attributes, shown, value, tmp_path):
    cell = f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"
    calculated = f'<table:table-cell {FORMULA} office:value-type="float" office:value="4"/>'
    assert cells_of(raw_ods(tmp_path / "a.ods", f"<table:table-row>{cell}{calculated}</table:table-row>")) == [value, 4]


BRANCHES = {
    "fallback": lambda right, wrong: alternate(right, other=wrong),
    "choice": lambda right, wrong: alternate(wrong, other=wrong, x14=right),
    "no fallback": lambda right, wrong: alternate(other=wrong) + alternate(x14=right),
    "nested": lambda right, wrong: alternate(alternate(right, other=wrong), other=alternate(wrong, x14=wrong)),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", BRANCHES)
def test_one_branch_of_alternate_content_is_read(name, encoding, tmp_path):
    def either(xml, right, wrong):
        return BRANCHES[name](xml.format(right), xml.format(wrong))

    code = either('<numFmt numFmtId="164" formatCode="{}"/>', "0.000", "0%")
    style = either('<xf numFmtId="{}"/>', 2, 9)
    strings = either("<si><t>{}</t></si>", "A", "X") + f"<si>{either('<r><t>{}</t></r>', 'B', 'X')}</si>"
    rows = [
        '<row><c s="1"><v>1</v></c><c s="2"><v>2</v></c><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>',
        either("<row><c><v>{}</v></c></row>", 3, 0),
        f"<row>{either('<c><v>{}</v></c>', 4, 0)}<c>{either('<v>{}</v>', 5, 0)}</c>",
        f'<c t="inlineStr"><is>{either("<r><t>{}</t></r>", "C", "X")}</is></c></row>',
    ]
    parts = xlsx_parts(
        "".join(rows),
        styles=f'<numFmts>{code}</numFmts><cellXfs><xf/>{style}<xf numFmtId="164"/></cellXfs>',
        strings=strings,
        book="<sheets>" + either('<sheet name="{}" r:id="rId1"/>', "Data", "X") + "</sheets>",
    )
    path = zipped(tmp_path / "a.xlsx", {part: xml.encode(encoding) for part, xml in parts.items()})
    assert (list(opened(path).sheets), first_sheet(path).numbers) == (["Data"], [1, 2, 3])
    assert first_sheet(path).rows == [
        {0: Styled(1, "0.00"), 1: Styled(2, "0.000"), 2: "A", 3: "B"},
        {0: 3},
        {0: 4, 1: 5, 2: "C"},
    ]


def test_alternate_content_across_chunks(monkeypatch, tmp_path):
    empty = '<row r="2"/>' * 20
    rows = alternate(f'{empty}<row r="3"><c><v>45</v></c></row>', other=f'<row r="1"><c><v>0</v></c></row>{empty}')
    path = raw_xlsx(tmp_path / "a.xlsx", empty + rows)
    for size in range(20, 120):
        monkeypatch.setattr(xml_parts, "_CHUNK_BYTES", size)
        assert cells_of(path) == [45]


SHEETS = '<sheets><sheet name="Data" r:id="rId1"/></sheets>'
EXCEL = '<fileVersion appName="xl" lastEdited="7" rupBuild="27328"/>'


@pytest.mark.parametrize(
    ("version", "calculation", "value"),
    [
        ("", 'calcId="181029"', 0),
        (EXCEL, 'calcId="191029" calcMode="manual"', 0),
        (EXCEL, 'calcId="191029" calcMode="manual" calcCompleted="0"', UNCALCULATED),
        (EXCEL, 'calcId="191029" fullCalcOnLoad="1"', UNCALCULATED),
        ("", 'calcMode="manual"', UNCALCULATED),
    ],
)
def test_a_zero_counts_if_excel_calculated_it(version, calculation, value, tmp_path):
    book = f'{version}{SHEETS}<calcPr {calculation} calcOnSave="0"/>'
    cells = "<row><c><f>2-2</f><v>0</v></c><c><f>2+2</f><v>4</v></c></row>"
    is_unfinished = "calcCompleted" in calculation
    assert cells_of(raw_xlsx(tmp_path / "a.xlsx", cells, book=book)) == [value, UNCALCULATED if is_unfinished else 4]


@pytest.mark.parametrize("engine", [None, 191029])
@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_a_script_calculates_nothing(mode, engine, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.set_calc_mode(mode, engine)
        book.add_worksheet().write_formula("A1", "=40+5")
    book = workbook(Data=[["=40+5"]])
    settings = book.calculation
    settings.calcMode, settings.calcId, settings.calcOnSave, settings.fullCalcOnLoad = mode, engine or 0, False, False
    book.save(tmp_path / "b.xlsx")
    assert cells_of(tmp_path / "a.xlsx") == cells_of(tmp_path / "b.xlsx") == [UNCALCULATED]


POWER = "<row><c><v>45</v></c></row>"


@pytest.mark.parametrize(
    ("target", "entry"),
    [
        (r"worksheets\a.xml", "xl/worksheets/a.xml"),
        (r"\xl\worksheets\a.xml", "xl/worksheets/a.xml"),
        (r"..\data\a.xml", r"data\a.xml"),
        ("/xl/worksheets/A.xml", "xl/worksheets/a.xml"),
        ("./my%20donn%C3%A9es.xml", "xl/my données.xml"),
        ("my%20sheet.xml", "xl/my%20sheet.xml"),
        ("my sheet.xml", "xl/my%20sheet.xml"),
    ],
)
def test_a_target_in_any_spelling(target, entry, tmp_path):
    parts = xlsx_parts(POWER) | {"xl/_rels/workbook.xml.rels": relationships(("worksheet", target))}
    parts[entry] = parts.pop("xl/worksheets/sheet1.xml")
    assert cells_of(zipped(tmp_path / "a.xlsx", parts)) == [45]


@pytest.mark.parametrize("folder", ["", "book/"])
def test_a_workbook_in_any_folder(folder, tmp_path):
    parts = {name.replace("xl/", folder): xml.replace('"xl/', f'"{folder}') for name, xml in xlsx_parts(POWER).items()}
    assert cells_of(zipped(tmp_path / "a.xlsx", parts)) == [45]


def test_another_kind_of_document_is_called_so(tmp_path):
    docx.Document().save(tmp_path / "report.xlsx")
    slides = {"_rels/.rels": relationships(("officeDocument", "ppt/a.xml")), "ppt/a.xml": "<presentation/>"}
    zipped(tmp_path / "slides.xlsx", slides)
    zipped(tmp_path / "archive.xlsx", {"xlsx notes.txt": "Dear all"})
    for name in ("report", "slides", "archive"):
        assert "another kind of document" in results(tmp_path / f"{name}.xlsx").error["message"]


TEXTS = {
    "<t>_x2212_3</t>": "−3",
    "<t>_xD83D__xde00_ _xD83D_</t>": "😀 \ufffd",
    "<t>_x005F_x2212_</t>": "_x2212_",
    "<r><t>_x22</t></r><r><t>12_</t></r>": "_x2212_",
    '<r><t>14</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>_x0031_</t></r>': "14¹",
    "\n <r>\n  <t>4</t>\n </r>\n <r>\n  <rPr>\n <b/>\n </rPr>\n <t>5</t>\n </r>\n": "45",
    "\n <t>4</t>\n <r>\n  <t>5</t>\n </r>\n": "45",
    '<r><t xml:space="preserve">LTE </t></r>\n <r><t>5</t></r>': "LTE 5",
    "<t>無線</t>\n <rPh><t>ムセン</t></rPh>\n <phoneticPr/>": "無線",
}


@pytest.mark.parametrize(("xml", "text"), TEXTS.items())
def test_escapes_and_indented_runs(xml, text, tmp_path):
    rows = f'<row><c t="s"><v>0</v></c><c t="inlineStr"><is>{xml}</is></c><c><v>1</v></c></row>'
    assert cells_of(raw_xlsx(tmp_path / "a.xlsx", rows, strings=f"<si>{xml}</si>")) == [text, text, 1]


def test_escapes_in_results_formats_and_sheet_names(tmp_path):
    path = raw_xlsx(
        tmp_path / "a.xlsx",
        '<row><c t="str"><f>B9</f><v>_x2212_3</v></c><c s="1"><v>5</v></c></row>',
        styles='<numFmts><numFmt numFmtId="164" formatCode="0&quot;_x03BC_W&quot;"/></numFmts>'
        '<cellXfs><xf/><xf numFmtId="164"/></cellXfs>',
        book=SHEETS.replace("Data", "2.4_x0020_GHz"),
    )
    assert (list(opened(path).sheets), cells_of(path)) == (["2.4 GHz"], ["−3", Styled(5, '0"μW"')])


@pytest.fixture(scope="module")
def three_sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    book = workbook(Data=[[45]], Hidden=[[1]], Twin=[[2]])
    book["Hidden"].sheet_state, book["Twin"].sheet_state = "hidden", "veryHidden"
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.fixture(scope="module")
def xls(three_sheets):
    return convert([three_sheets], "xls", three_sheets.parent)[0].read_bytes()


def test_very_hidden_sheets_are_named_and_kept(three_sheets, tmp_path):
    book = opened(three_sheets)
    assert (list(book.sheets), book.very_hidden) == (["Data", "Hidden", "Twin"], {"Twin"})
    for state, names in enumerate([set(), set(), {"Channels"}]):
        book = opened(write_xlsb(tmp_path / "a.xlsb", {0: {0: 45.0}}, state=state))
        assert (list(book.sheets), book.very_hidden) == (["Channels"], names)


def test_very_hidden_sheets_in_xls(xls, tmp_path):
    # LibreOffice saves the sheet as merely hidden; the state is the first of these bytes.
    (tmp_path / "a.xls").write_bytes(xls.replace(b"\1\0\4\0Twin", b"\2\0\4\0Twin"))
    book = opened(tmp_path / "a.xls")
    assert (list(book.sheets), book.very_hidden) == (["Data", "Hidden", "Twin"], {"Twin"})


@pytest.mark.parametrize(("flag", "shown"), [("0", "2022-01-05"), ("1", "2026-01-06"), ("true", "2026-01-06")])
def test_dates_from_1904(flag, shown, tmp_path):
    book = f'<workbookPr date1904="{flag}"/>{SHEETS}<extLst><ext><x14:workbookPr/></ext></extLst>'
    styles = '<cellXfs><xf numFmtId="14"/></cellXfs>'
    path = raw_xlsx(tmp_path / "a.xlsx", "<row><c><v>44566</v></c></row>", book=book, styles=styles)
    assert cells_of(path) == [date_value(shown)]


def test_dates_from_1904_in_xls(tmp_path):
    book = workbook(Data=[[datetime.date(2026, 1, 6)]])
    book.epoch = MAC_EPOCH
    book.save(tmp_path / "a.xlsx")
    (path,) = convert([tmp_path / "a.xlsx"], "xls", tmp_path)
    assert b"\x22\0\2\0\1\0" in path.read_bytes()  # the record that says 1904
    assert cells_of(path) == [date_value("2026-01-06")]


@pytest.mark.parametrize(
    ("record", "odd"),
    [(b"\x22\0\2\0\0\0", b"\x22\0\2\0\2\0"), (b"\x08\x10\0\0\6\x10\0", b"\x08\x10\0\0\6\x40\0")],
    ids=["date mode, on opening", "row record, on reading a sheet"],
)
def test_an_xls_that_only_xlrd_refuses_is_to_be_saved_again(record, odd, xls, tmp_path):
    (tmp_path / "a.xls").write_bytes(xls.replace(record, odd))
    message = results(tmp_path / "a.xls").error["message"]
    assert "save it as .xlsx" in message


def test_an_xls_that_is_cut_short_is_called_so(xls, tmp_path):
    (tmp_path / "a.xls").write_bytes(xls[:1500])
    assert "incomplete" in results(tmp_path / "a.xls").error["message"]


def test_each_sheet_is_parsed_once(monkeypatch, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Channels").write_formula("A1", "=2-2")
        book.add_worksheet("Other").write_column("A1", range(200))
    rewrite(tmp_path / "a.xlsx", lambda _, xml: xml.replace('fullCalcOnLoad="1"', ""))
    parsed, scan = [], xlsx._scan_cells
    monkeypatch.setattr(xlsx, "_scan_cells", lambda *given: (parsed.append(given[-1].name), scan(*given)))
    results(tmp_path / "a.xlsx")
    assert parsed == ["Channels", "Other"]


# [MS-XLSB] RkNumber: bit 0 divides by 100, bit 1 marks an integer, and the others are the top of the number.
@pytest.mark.parametrize(
    ("bits", "number"), [(2437 << 2 | 2, 2437), (-2037 << 2 | 3, -20.37), (0x3FF80000, 1.5), (0x3FF80001, 0.015)]
)
def test_the_short_numbers_of_xlsb(bits, number, tmp_path):
    assert cells_of(write_xlsb(tmp_path / "a.xlsb", {0: {0: Short(bits)}})) == [number]


def test_an_xlsb_cell_without_a_column_follows_the_one_before(tmp_path):
    path = write_xlsb(tmp_path / "a.xlsb", {0: {3: 45.0, 4: Next(2.5)}, 1: {0: Next(7.0)}})
    assert first_sheet(path).rows == [{3: 45, 4: 2.5}, {0: 7}]
