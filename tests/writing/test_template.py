import openpyxl
import pytest

from tests.support import EXAMPLE, ROOT, all_text, channel, invoke, results, write_csv, write_xlsx

BLANK = ROOT / "templates" / "template.xlsx"
# The public headings, which no release may rename.
HEADINGS = {
    "Products": "Product, Description, Applicant, FCC ID, IC, Rules, Device type, Distance (cm), "
    "Population, Body part, "
    "Antenna spacing (cm), Notes, Use, Reflection factor, Model, HVIN, Manufacturer, Address, Laboratory, "
    "Report number, Revision, "
    "Date, Hardware version, Software version, PMN, FVIN, HMN, Prepared by, Approved by, "
    "Modules, Antennas, Family",
    "Radios": "Product, Radio, Antenna, Antenna gain (dBi), Cable loss (dB), Band (MHz), Chains, MIMO, Power basis, "
    "Tolerance (dB), Duty cycle (%), Distance (cm), Method, SAR 1 g (W/kg), SAR 10 g (W/kg), "
    "Measured density (mW/cm²), Notes, Use, Only under, Reflection factor, SAR measured at (dBm), SAR report, "
    "Measured E (V/m), Measured H (A/m), Duty cycle basis, Data source, Module, Module FCC ID, Module IC",
    "Channels": "Product, Radio, Mode, Channel, Frequency (MHz), Measured (dBm), Target (dBm), Tolerance (dB), "
    "Max tune-up (dBm), Duty cycle (%), EIRP (dBm), Field strength (dBµV/m), Measured at (m), Antenna, "
    "Reported value, Notes, Use, Only under, SAR measured at (dBm), Chains, MIMO, Power basis, "
    "Measured E (V/m), Measured H (A/m), Duty cycle basis, Module",
    "Simultaneous": "Product, Combination, Radio 1, Radio 2, Radio 3, Radio 4, Radio 5, Radio 6, Reported sum, "
    "Use, Only under",
    "Positions": "Product, Use, Position, Radio, Antenna, Distance (cm), SAR 1 g (W/kg), SAR 10 g (W/kg), "
    "SAR peak (mm), Band (MHz), Notes",
    "Accepted": "Product, Finding, Reason",
}


def contents(path):
    book = openpyxl.load_workbook(path)
    cells = [
        (
            sheet.title,
            cell.coordinate,
            cell.value,
            cell.number_format,
            cell.fill.fgColor.rgb,
            cell.comment and cell.comment.text,
        )
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
    ]
    rules = [(str(v.sqref), v.formula1, v.error) for sheet in book for v in sheet.data_validations.dataValidation]
    widths = [(name, round(column.width)) for sheet in book for name, column in sheet.column_dimensions.items()]
    return cells, rules, widths, {name: each.attr_text for name, each in book.defined_names.items()}


@pytest.mark.parametrize(("kept", "flags"), [(BLANK, []), (EXAMPLE, ["--example"])])
def test_the_kept_files_are_current(kept, flags, tmp_path, monkeypatch):
    monkeypatch.setattr("rfbatch.cli.hints.program", lambda: None)  # as for the launcher
    invoke("template", tmp_path / "new.xlsx", *flags)
    assert contents(kept) == contents(tmp_path / "new.xlsx"), "run: python -m scripts.regenerate"


def test_the_template_explains_itself():
    book = openpyxl.load_workbook(BLANK)
    assert book.sheetnames == ["Instructions", *HEADINGS]
    assert book["Instructions"].max_row <= 25
    assert "template format 4" in all_text(book)
    for name, headings in HEADINGS.items():
        assert sorted(cell.value for cell in book[name][1]) == sorted(headings.split(", "))
        assert all(cell.comment.text for cell in book[name][1])
        assert book[name].freeze_panes.endswith("2")
    checks = {str(each.sqref)[0]: each.formula1 for each in book["Channels"].data_validations.dataValidation}
    assert (checks["A"], checks["B"], checks["C"], checks["F"]) == (
        "ProductNames",
        "ModuleNames",
        "RadioNames",
        "OR(ISTEXT(F2),AND(F2>=0.003,F2<=300000))",
    )
    assert book["Channels"].column_dimensions["E"].number_format == "@"


@pytest.mark.parametrize(
    ("name", "required", "in_sight"),
    [
        ("Products", ["Product", "Distance (cm)"], {"Modules", "Family", "Notes"}),
        ("Radios", ["Radio", "Antenna gain (dBi)"], {"Module", "Notes"}),
        ("Channels", ["Radio", "Frequency (MHz)", "Target (dBm)"], {"Module"}),
        ("Simultaneous", ["Radio 1"], set()),
    ],
)
def test_a_sheet_marks_its_required_columns_and_shows_at_most_ten(name, required, in_sight):
    sheet = openpyxl.load_workbook(BLANK)[name]
    first_hidden = min(column.min for column in sheet.column_dimensions.values() if column.hidden)
    shown = sheet[1][: first_hidden - 1]
    assert len(shown) <= 10 and in_sight <= {cell.value for cell in shown}
    assert [cell.value for cell in sheet[1] if cell.fill.fgColor.rgb == "FF1F4E79"] == required


def test_the_worked_example_gives_what_it_says(tmp_path):
    rows = [cells[:7] for cells in openpyxl.load_workbook(BLANK)["Instructions"].values]
    tables = {}
    for label, *cells in rows[[cells[0] for cells in rows].index("Worked example") + 1 : -1]:
        table = tables.setdefault(label or list(tables)[-1], [])
        table.append(cells)
    result = results(write_xlsx(tmp_path / "a.xlsx", **tables))
    product = result.products[0]
    assert not result.findings
    assert all(
        text in rows[-1][1]
        for text in (f"{product['worst_ratio']:.4f}", f"{product['worst_sum']:.4f}", product["verdict"])
    )


def test_the_blank_template_is_no_pass():
    assert results(BLANK).error["code"] == "no-channel"


def test_it_overwrites_only_when_forced(tmp_path):
    path = tmp_path / "mine.xlsx"
    path.write_text("my work")
    assert (invoke("template", path)[0], path.read_text()) == (2, "my work")
    assert invoke("template", path, "--force")[0] == 0
    assert openpyxl.load_workbook(path).sheetnames[0] == "Instructions"


def test_the_list_of_uses_follows_its_column_in_an_imported_workbook(tmp_path):
    source = write_csv(tmp_path / "a.csv", [channel(product="Hub") | {"Description": "A hub", "Model": "H1"}])
    assert invoke("import", source, "-o", tmp_path / "a.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    letter = book.defined_names["UseNames"].attr_text.split("$")[1]
    assert book["Products"][f"{letter}1"].value == "Use"
