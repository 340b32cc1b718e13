"""The texts that identify a filing and its sources, from the cell to the exhibit."""

from datetime import date, datetime

import docx
import openpyxl
import pytest

from tests.support import channel, invoke, results, row, table_of, workbook, write_xlsx
from tests.writing.exhibits import IDENTITY, text_of, transmissions_of, written

NAMES = {"PMN": "Hub Pro", "HVIN": "H-1", "FVIN": "F-2", "HMN": "Host 3"}
SOURCE, BASIS = "Report 2408-11, FCC ID 2AC7Z-ESP32", "TDMA, 1 of 8 slots"
CHAINS = {"chains": 2, "mimo": "Uncorrelated", "basis": "Per chain", "gain": "3.1; 2.8", "dbm": 17}


def identification_of(document):
    tables = ({line.cells[0].text: line.cells[1].text for line in table.rows} for table in document.tables)
    return next(table for table in tables if "Product" in table)


@pytest.mark.parametrize(
    ("heading", "value", "number_format", "printed"),
    [
        ("Date", datetime(2026, 3, 4, 9, 30), "dd/mm/yyyy", "2026-03-04"),
        ("Date", 46085, "General", "2026-03-04"),  # 1 January 2026 is day 46023, and 62 days follow
        ("Date", "2026-03-04 00:00:00", "@", "2026-03-04"),
        ("Date", "03/04/2026", "@", "03/04/2026"),
        ("Date", 20260304, "General", "20260304"),
        ("Software version", 1.1, "0.00", "1.10"),
        ("Hardware version", 2, '"V"0.0', "V2.0"),
        ("Revision", 1, "00", "01"),
    ],
)
def test_a_date_or_version_is_printed_as_it_was_meant(tmp_path, heading, value, number_format, printed):
    book = workbook(Channels=[{heading: value} | channel() | IDENTITY])
    book.active["A2"].number_format = number_format
    book.save(tmp_path / "a.xlsx")
    invoke("run", tmp_path / "a.xlsx", "-o", tmp_path, "--exhibit")
    assert identification_of(docx.Document(next((tmp_path / "a.exhibits").iterdir())))[heading] == printed


@pytest.mark.parametrize(("rules", "footer"), [("FCC", "FCC ID: 2AXXX-1"), ("ISED", "IC: 00000-1"), ("EU", None)])
def test_an_exhibit_has_only_the_names_and_guidance_of_its_regulator(tmp_path, rules, footer):
    document, _ = written(tmp_path, [channel(rules=rules, **CHAINS) | IDENTITY | NAMES])
    assert (NAMES.items() & identification_of(document).items()) == (NAMES.items() if rules == "ISED" else set())
    parts = " ".join(each.text for each in document.sections[0].footer.paragraphs).replace("\xa0", " ").split("  |  ")
    assert [part for part in parts if part.startswith(("FCC ID", "IC"))] == ([footer] if footer else [])
    assert ("KDB" in text_of(document)) == (rules == "FCC")
    (chains,) = transmissions_of(document, "Signals of the chains")
    assert (chains["Declared gain per chain (dBi)"], chains["Max tune-up per chain (dBm)"]) == ("3.10; 2.80", "17.00")


def test_test_dates_and_a_signature_line_do_no_harm(tmp_path):
    rows = [channel(f=f) | IDENTITY | {"Date": day} for f, day in ((2412, "1 May"), (2462, "2 May"))]
    document, result = written(tmp_path, [*rows, {"Date": "3 May"}])
    assert (len(result.channels), result.of("error"), result.of("warning")) == (2, [], [])
    assert identification_of(document)["Date"] == date.today().isoformat()
    products = [["Product", "Rules"], ["Hub", "FCC"], ["Prepared by", "Approved by"]]
    assert results(write_xlsx(tmp_path / "b.xlsx", Products=products, Channels=[channel()])).verdicts == {"Hub": "PASS"}


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        ("Duty cycle basis", "50 %"),
        ("Data source", "Data sheet, 14 dBi"),
        ("Hardware version", "B, with 14 dBi antenna"),
    ],
)
def test_a_source_raises_no_doubt(tmp_path, heading, text):
    result = results(write_xlsx(tmp_path / "a.xlsx", Channels=[channel(duty=12.5) | {heading: text}]))
    assert result.of("warning") == result.of("error") == []


def test_a_basis_is_printed_only_for_its_own_duty_cycle(tmp_path):
    radios = [row(radio="R", duty=12.5) | {"Duty cycle basis": BASIS, "Data source": SOURCE}]
    document, _ = written(tmp_path, [channel(mode="Voice") | IDENTITY, channel(mode="Data", duty=50)], Radios=radios)
    lines = transmissions_of(document, "Source of the data")
    assert [list(line.values()) for line in lines] == [
        ["R", "Voice", "12.5", BASIS, SOURCE],
        ["R", "Data", "–", "–", SOURCE],
    ]
    sheet = openpyxl.load_workbook(tmp_path / "a.results.xlsx")["Sign-off"]
    assert ("Data source", f"R: {SOURCE}") in [cells[:2] for cells in sheet.values]


def test_an_exhibit_imports_back_without_its_date_signatories_and_sources(tmp_path):
    texts = {"Data source": SOURCE, "Duty cycle basis": BASIS, "Prepared by": "RF department", "Date": "1 May 2026"}
    _, before = written(tmp_path, [channel(rules="ISED", duty=12.5, **CHAINS) | IDENTITY | NAMES | texts])
    invoke("import", next((tmp_path / "a.exhibits").iterdir()), "-o", tmp_path / "b.xlsx")
    (cells,) = table_of(openpyxl.load_workbook(tmp_path / "b.xlsx")["Products"], "Product")
    product = {heading: cell.value for heading, cell in cells.items()}
    assert NAMES.items() <= product.items()
    assert [product[heading] for heading in ("FCC ID", "Date", "Prepared by")] == [None] * 3
    assert results(tmp_path / "b.xlsx").only["ratio"] == pytest.approx(before.only["ratio"], rel=0.005)
