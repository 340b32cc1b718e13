"""The sheet Transmitters, and what the index says of each product."""

from io import BytesIO

import openpyxl
import pytest

from rfbatch.assessment.overview import product_lines
from rfbatch.assessment.separation import by_product
from rfbatch.common.outcomes import Outcome
from rfbatch.running.work import assess_file
from rfbatch.writing.exhibit import write_exhibit
from rfbatch.writing.index import write_index
from tests.support import all_text, channel, invoke, table_of, write_csv


def result_book(tmp_path, *rows):
    invoke("run", write_csv(tmp_path / "a.csv", list(rows)), "-o", tmp_path / "out")
    return openpyxl.load_workbook(tmp_path / "out" / "a.results.xlsx")


def test_the_sheet_marks_defaults_and_lists_the_assumptions(tmp_path):
    rows = [channel(product="P", f=mhz, chains=2, basis="Per chain", gain=3) for mhz in (2412, 2437)]
    book = result_book(tmp_path, *rows, channel(product="Q", f="?"))
    [line] = table_of(book["Transmitters"], "Product")
    headings = ("Tune-up power per chain (dBm)", "Total tune-up power (dBm)", "Directional gain (dBi)")
    assert [line[each].value for each in headings] == pytest.approx([20, 23.01, 6.01], abs=0.005)  # 10 log 2 = 3.01
    assert (line["Duty cycle (%)"].value, line["Distance (cm)"].value) == ("100 (default)", 20)
    text = " ".join(all_text([book["Transmitters"]]).split())
    assert all(words in text for words in ("Population: General", "No cable loss", "Q has an error"))


def test_a_single_channel_has_its_assumptions_on_tune_up(tmp_path):
    assert "No cable loss" in all_text([result_book(tmp_path, channel())["Tune-up"]])


def test_the_index_gives_the_fcc_id_and_whether_an_exhibit_is_final(tmp_path):
    identity = {"FCC ID": "2ABCD-P", "Applicant": "Acme"}
    rows = [channel(product="P") | identity, channel(product="Q", radio="S"), channel(product="T", f="?")]
    assessment, file = assess_file(write_csv(tmp_path / "a.csv", rows), None), BytesIO()
    outcome = Outcome(assessment.path, product_lines(assessment, assessment.results), [])
    for part in by_product(assessment)[:2]:
        outcome.is_exhibit_final[part.results[0].name, "FCC"] = write_exhibit(BytesIO(), part, part.results[:1], None)
    write_index(file, [outcome], tmp_path)
    table = table_of(openpyxl.load_workbook(file)["Product line"], "Product")
    assert {each["Product"].value: (each["FCC ID"].value, each["Exhibit"].value) for each in table} == {
        "P": ("2ABCD-P", "final"),
        "Q": (None, "DRAFT"),
        "T": (None, "not written"),
    }
