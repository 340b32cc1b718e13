"""The ways in which different programs store the same cells."""

import pytest
import xlsxwriter

from rfbatch.reading.formats import xml_parts
from rfbatch.reading.formats.worksheet import UNCALCULATED, Styled, error_value
from tests.reading.packages import alternate, cells_of, first_sheet, opened, raw_ods, raw_xlsx, xlsx_parts, zipped
from tests.support import workbook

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
    assert cells_of(raw_ods(tmp_path / "a.ods", f"<table:table-row>{cell}</table:table-row>")) == [value]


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
    assert cells_of(raw_xlsx(tmp_path / "a.xlsx", "<row><c><f>2-2</f><v>0</v></c></row>", book=book)) == [value]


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
