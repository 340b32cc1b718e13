"""The saved exhibits, against the results and against the filed originals."""

import hashlib
import re
from math import log10, pi, sqrt

import docx
import pytest

import rfbatch
from tests import random_rows
from tests.support import CASES, channel, invoke, invoke_json, together, write_csv, write_xlsx


def text_of(document):
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join([*(paragraph.text for paragraph in document.paragraphs), *cells])


def lines_of(document, heading):
    """The rows of the last table with that heading."""
    rows = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    headings, *body = next(table for table in reversed(rows) if heading in table[0])
    return [dict(zip(headings, cells, strict=True)) for cells in body]


@pytest.fixture
def exhibit(tmp_path):
    def write(rows, *flags, **sheets):
        _, result = invoke_json(
            "run", write_xlsx(tmp_path / "a.xlsx", Channels=rows, **sheets), "-o", tmp_path, "--exhibit", *flags
        )
        (path,) = (tmp_path / "a.exhibits").iterdir()
        return docx.Document(path), result

    return write


# What the originals print besides each row's value and limit, or the right figure where one errs.
FIGURES = {
    "exhibit-ble-two-antennas-fcc": "-0.99 1.0 0.01 4.01 -2.36 0.0005 0.0001 614 1.63",
    "exhibit-ble-two-antennas-ised": "0.01 2.52 0.58 2676.42 0.6834 1.291",
    "exhibit-hub-two-radios-d01": "16.78 47.64 2.03 3.74 2.37 0.77 1596.03 1072.73",
    "exhibit-hub-two-radios-mpe": "47.64 2.03 0.0192 0.0004 0.02215",
    "exhibit-portable-sensor-option-b": "81.46 -0.62 8.43 -15.30 -6.30 7.94 8.22 8.17 0.12 0.97",
    "exhibit-switch-tune-up-per-channel": "2.11 14.58 11.19 1.995 3.162 1.585 31.62 25.12 19.95 15.85 0.0063 0.0032",
    "exhibit-zigbee-sensor-mpe": "17.46 55.7 -1.03 0.79 0.009",
}


@pytest.mark.parametrize("name", FIGURES)
def test_it_holds_the_figures_of_the_original_and_of_the_results(name, exhibit):
    document, result = exhibit([each["input"] for each in CASES[name]["rows"]])
    for line, ours in zip(lines_of(document, "Limit"), result.channels, strict=True):
        shown = [float(line[heading]) for heading in ("f (MHz)", "Value", "Limit", "Ratio")]
        assert shown == pytest.approx([ours[key] for key in ("frequency_mhz", "value", "limit", "ratio")], rel=6e-4)
        assert (line["Method"], line["Verdict"]) == (ours["method"], ours["verdict"])
    numbers = [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", text_of(document))]
    for printed in FIGURES[name].split():
        assert float(printed) in {round(number, len(printed.partition(".")[2])) for number in numbers}


def test_its_sections_and_record(exhibit, tmp_path):
    document, _ = exhibit(
        [channel(radio="A", rules="ISED", dbm=37, d=50.5), channel(radio="B", dbm=None, measured=10, d=50.5)]
    )
    text = text_of(document)
    assert [p.text[:2] for p in document.paragraphs if p.style.name == "Heading 1"] == [f"{n}." for n in range(1, 8)]
    # 5022 mW against 0.54236 mW/cm² is within the limit from 27.145 cm.
    for expected in (
        "at least 50.5 cm",
        "d’au moins 50,5 cm",
        "would pass is 27.15 cm",
        "0.003120/5.424, by power density",
        "Sum = 0.2883 + 0.0005753 = 0.2889",
        "no tune-up tolerance",
    ):
        assert expected in text
    assert hashlib.sha256((tmp_path / "a.xlsx").read_bytes()).hexdigest() in text and rfbatch.__version__ in text
    assert text.count("to be filled in") == 2 and "FCC" not in text
    assert "PAGE" in document.sections[0].footer._element.xml
    section = document.sections[0]
    for table in document.tables:
        assert "tblHeader" in table.rows[0]._tr.xml
        assert (
            sum(column.width for column in table.columns)
            <= section.page_width - section.left_margin - section.right_margin + 5000
        )


def test_radios_that_never_transmit_together(exhibit):
    document, _ = exhibit([channel(radio="A"), channel(radio="B")], Simultaneous=[together("None")])
    assert "A and B never transmit together" in text_of(document)


@pytest.mark.parametrize(
    ("cells", "verdict"), [({"dbm": 40}, "FAIL"), ({"d": 0.5}, "EVALUATE"), ({"f": 200_000}, "EVALUATE")]
)
def test_a_product_that_does_not_pass_claims_nothing(cells, verdict, exhibit):
    document, _ = exhibit([channel(**cells)])
    assert f"{verdict}. The product does not pass" in document.paragraphs[2].text
    assert not re.search("compl(ies|iant|iance)|stays? within", text_of(document))


def test_a_letterhead_keeps_its_header_and_styles(exhibit, tmp_path):
    letterhead = docx.Document()
    letterhead.sections[0].header.paragraphs[0].text = "Example Lab"
    letterhead.styles["Heading 1"].font.name = "Georgia"
    for name in ("Title", "Heading 2", "Caption", "Quote", "Table Grid"):
        letterhead.styles[name].delete()
    letterhead.save(tmp_path / "lab.docx")
    document, _ = exhibit([channel()], "--exhibit-template", tmp_path / "lab.docx")
    assert (document.sections[0].header.paragraphs[0].text, document.styles["Heading 1"].font.name) == (
        "Example Lab",
        "Georgia",
    )
    assert document.paragraphs[0].style.name == "Title"
    status, output = invoke("run", tmp_path / "a.xlsx", "-o", tmp_path, "--exhibit-template", tmp_path / "a.xlsx")
    assert (status, "cannot be opened as a Word document" in output) == (2, True)


def calculate(working):
    """A worked line as a pocket calculator would take it."""
    expression = re.sub(r"\(\d+ MHz, \d+ mm\)| (?:mW|W|cm|mm|m)\b", "", working)
    expression = re.sub(r"√([\d.]+)", r"sqrt(\1)", expression)
    for sign, python in {
        "×": "*",
        "−": "-",
        "²": "**2",
        "^": "**",
        "4π": "4*pi",
        "√": "sqrt",
        "log": "log10",
        "½": "0.5",
        "[": "(",
        "]": ")",
    }.items():
        expression = expression.replace(sign, python)
    return eval(expression, {"log10": log10, "pi": pi, "sqrt": sqrt})


def test_every_worked_calculation_can_be_followed(tmp_path):
    _, result = invoke_json("check", write_csv(tmp_path / "a.csv", rows := random_rows.singles(seed=12, count=1500)))
    kinds = {
        (c["method"], c["unit"], c["frequency_mhz"] < 100, c["distance_cm"] > 5): c["product"]
        for c in result.channels
        if c["ratio"]
    }
    invoke(
        "run",
        write_csv(tmp_path / "a.csv", [r for r in rows if r["Product"] in kinds.values()]),
        "-o",
        tmp_path,
        "--exhibit",
    )
    followed = 0
    for path in (tmp_path / "a.exhibits").iterdir():
        for line in (p.text for p in docx.Document(path).paragraphs if p.text.startswith(("Value:", "Limit:"))):
            *steps, outcome = line.partition(": ")[2].split(" = ")
            if steps and re.search(r"\d", steps[-1]):
                scale = 1000 if steps[-1].endswith(" W") else 1
                assert scale * calculate(steps[-1]) == pytest.approx(float(outcome.split()[0]), rel=2e-3), line
                followed += 1
    assert followed > 25
