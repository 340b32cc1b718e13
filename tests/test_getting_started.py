"""Follows docs/getting-started.md, and checks what it says will happen."""

from pathlib import Path

import docx
import openpyxl

from rfbatch.cli import launch
from scripts.doc_tables import fill_template, sections, tables, type_into
from tests.support import invoke

STEPS = sections("getting-started.md")
EXHIBIT = Path("output/tern.exhibits/Tern Plug.FCC.exhibit.docx")


def exhibit_text():
    return " ".join(docx.Document(EXHIBIT).element.xpath("//w:t/text()"))


def test_the_page_leads_from_a_draft_to_a_final_exhibit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launch, "open_file", (opened := []).append)

    workbook = fill_template(Path("input/tern.xlsx"), tables(STEPS["3. Enter your product"]))
    status, printed = invoke("launch")
    assert (status, printed.count("warning: "), "18.4" in printed) == (0, 1, True)
    assert openpyxl.load_workbook("output/tern.marked.xlsx")["Channels"]["G3"].comment.text.startswith("Warning")
    assert all(item in exhibit_text() for item in ("DRAFT", "Applicant is empty", "FCC ID is empty"))

    type_into(workbook, tables(STEPS["5. Resolve the items"]))
    status, printed = invoke("launch")
    assert (status, printed.splitlines()[-1], opened[-1]) == (0, "1 final exhibit.", Path("output/tern.results.xlsx"))
    assert "DRAFT" not in exhibit_text()
    # By hand, with 4π × (20 cm)² = 5026.5 cm²: Wi-Fi's 125.89 mW give 0.025046, and BLE's 10 mW add 0.001989.
    for ratio in ("0.02505", "0.02703"):
        assert ratio in exhibit_text() and ratio in STEPS["6. Get the final exhibit"]
