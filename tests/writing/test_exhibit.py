"""The saved exhibits, against hand calculations and the filed originals."""

import re
import zipfile
from functools import partial

import docx
import openpyxl
import pytest
from docx.oxml.ns import qn

from rfbatch.rules import METHOD_IDS, METHOD_NAMES
from tests import random_rows
from tests.support import CASES, EXAMPLE, all_text, channel, invoke, invoke_json, row, table_of, together, write_csv
from tests.writing.exhibits import (
    IDENTITY,
    calculate,
    equations_of,
    is_draft,
    raw_text_of,
    statements_of,
    text_of,
    transmissions_of,
    written,
)

TOOL_WORDS = re.compile(
    "|".join([*METHOD_IDS, r"rfbatch|\binput\b|EVALUATE|SHA|\.xlsx|![A-Z]+\d|\bK-\w{6}|\brows?\b|\bsheet|\bnan\b|\^"])
)


@pytest.fixture
def exhibit(tmp_path):
    return partial(written, tmp_path)


# What the originals print besides each row's value and limit, or the right figure where one errs.
# The limits that they quote but do not use are left out.
FIGURES = {
    "exhibit-ble-two-antennas-fcc": "-0.99 1.0 0.01 4.01 -2.36 0.0005 0.0001",
    "exhibit-ble-two-antennas-ised": "0.01 2.52 0.58 2676.42 0.6834",
    "exhibit-hub-two-radios-d01": "16.78 47.64 2.03 3.74 2.37 0.77 1596.03 1072.73",
    "exhibit-hub-two-radios-mpe": "47.64 2.03 0.0192 0.0004 0.02215",
    "exhibit-portable-sensor-option-b": "81.46 -0.62 8.43 7.94 8.22 8.17 0.12 0.97",
    "exhibit-switch-tune-up-per-channel": "2.11 14.58 11.19 1.995 3.162 1.585 31.62 25.12 19.95 15.85 0.0063 0.0032",
    "exhibit-zigbee-sensor-mpe": "17.46 55.7 -1.03 0.79 0.009",
}


@pytest.mark.parametrize("name", FIGURES)
def test_it_holds_the_figures_of_the_original_and_of_the_results(name, exhibit):
    document, result = exhibit([each["input"] for each in CASES[name]["rows"]])
    for line, ours in zip(transmissions_of(document, "Exposure ratio"), result.channels, strict=True):
        shown = [
            float(cell)
            for heading, cell in line.items()
            if heading.startswith(("Freq", "Value", "Limit", "Exposure ratio"))
        ]
        assert shown == pytest.approx([ours[key] for key in ("frequency_mhz", "value", "limit", "ratio")], rel=6e-4)
        assert (line["Method"], line["Verdict"]) == (METHOD_NAMES[ours["method"]], "Pass")
    numbers = [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", text_of(document))]
    for printed in FIGURES[name].split():
        assert float(printed) in {round(number, len(printed.partition(".")[2])) for number in numbers}


def test_one_line_runs_from_frequency_to_verdict(exhibit):
    band = partial(channel, dbm=25, duty=50, gain=3, loss=1, reflection=2.56)
    document, _ = exhibit([band(mode="A", f="663-698"), band(mode="B", f="699-716")])
    # 316.23 mW × 50 % × 10^0.2 = 250.59 mW; × 2.56/(4π × 400) = 0.1276, against 663/1500.
    assert " | ".join(
        f"{heading} {cell}" for heading, cell in transmissions_of(document, "Exposure ratio")[0].items()
    ) == (
        "Radio R | Mode A | Frequency (MHz) 663–698 | Worst at (MHz) 663 | Tune-up power (dBm) 25.00 | "
        "Source-based duty cycle (%) 50 | Antenna gain (dBi) 3.00 | Cable loss (dB) 1.00 | Reflection factor 2.56 | "
        "Distance (cm) 20 | EIRP (mW) 250.59 | Method MPE | Value (mW/cm²) 0.1276 | "
        "Limit (mW/cm²) 0.4420 | Exposure ratio 0.2887 | Verdict Pass"
    )
    assert "663–698, 699–716" in text_of(document) and "maximum allowed" not in text_of(document).lower()


def test_the_example_is_in_a_reviewers_language(tmp_path):
    invoke("run", EXAMPLE, "-o", tmp_path, "--exhibit")
    final = [each for path in (tmp_path / "example.exhibits").iterdir() if not is_draft(each := docx.Document(path))]
    assert len(final) > 8
    for document in final:
        assert not TOOL_WORDS.findall(text_of(document))
        assert not re.findall(r"\d (?:cm|mW|MHz|dBi|dBm|%)", raw_text_of(document))
        assert document.core_properties.comments.startswith("rfbatch output ")


@pytest.mark.parametrize(
    ("cells", "listed"),
    [
        ({}, None),
        ({"IC": None}, None),
        ({"FCC ID": None, "IC": None, "Rules": "EU"}, None),
        ({"Applicant": None}, "Applicant is empty"),
        ({"FCC ID": None}, "FCC ID is empty"),
        ({"FCC ID": "TBD"}, "FCC ID says"),
        ({"Applicant": "(to be confirmed)"}, "Applicant says"),
        ({"Report number": "???"}, "Report number says"),
        ({"Applicant": "TBC Devices", "FCC ID": "TBD-100", "IC": "TBD"}, None),
        ({"Description": "Gateway, enclosure TBD"}, "Description says"),
        ({"Data source": "Report t.b.d."}, "Source of the data says"),
        ({"Antenna": "Whip (TBC)"}, "Antenna says"),
        ({"Mode": "802.11b", "Use": "待定"}, "Use says"),
        ({"Notes": "Photo TBD"}, None),  # the Notes of a channel are not printed
        ({"IC": None, "Rules": "ISED"}, "IC is empty"),
        ({"Measured (dBm)": 21}, "K-"),
    ],
)
def test_it_is_final_or_lists_what_to_resolve(cells, listed, exhibit):
    document, _ = exhibit([channel() | IDENTITY | cells])
    assert is_draft(document) == bool(listed)
    assert not listed or listed in str(transmissions_of(document, "What to resolve"))


@pytest.mark.parametrize("sheet", ["Products", "Radios"])
@pytest.mark.parametrize(("note", "is_final"), [("Also sold with a 30 dBi dish", True), ("Housing is TBD", False)])
def test_notes_are_printed_without_the_mark_and_tbd_keeps_a_draft(sheet, note, is_final, tmp_path):
    sheets = {"Products": [{"Product": "P"} | IDENTITY], "Radios": [{"Radio": "R", "Antenna gain (dBi)": 0}]}
    sheets[sheet][0]["Notes"] = f"{note} (Info)"
    document, _ = written(tmp_path, [channel(gain=None)], **sheets)
    assert is_draft(document) != is_final
    for text in (text_of(document), all_text(openpyxl.load_workbook(tmp_path / "a.results.xlsx"))):
        assert note in text and "(info)" not in text.lower()


def test_a_warning_under_other_rules_leaves_it_final(tmp_path):
    source = write_csv(tmp_path / "a.csv", [channel(product="P", rules="FCC; ISED", d=1, dbm=0) | IDENTITY])
    invoke("run", source, "-o", tmp_path, "--exhibit")
    drafts = [is_draft(docx.Document(tmp_path / "a.exhibits" / f"P.{id}.exhibit.docx")) for id in ("FCC", "ISED")]
    assert drafts == [False, True]


def test_an_accepted_finding_is_the_applicants_statement(exhibit):
    rows = [channel(measured=21) | IDENTITY]
    (warning,) = exhibit(rows)[1].of("warning")
    document, _ = exhibit(rows, Accepted=[{"Finding": warning["key"], "Reason": "The sample was <hot> & old."}])
    assert (
        "A measured power of R is above the specified maximum, so the measured power was used. "
        "The applicant states: “The sample was <hot> & old.”"
    ) in text_of(document)
    assert not is_draft(document) and not TOOL_WORDS.findall(text_of(document))


@pytest.mark.parametrize("cells", [{"dbm": 40}, {"d": 0.5}, {"f": 200_000}])
def test_a_product_that_does_not_pass_claims_nothing(cells, exhibit):
    document, _ = exhibit([channel(**cells) | IDENTITY, channel(radio="B") | IDENTITY])
    assert is_draft(document) and "does not pass under" in text_of(document)
    assert not re.search("compl(y|ies|iant|iance)|meets", text_of(document))


@pytest.mark.parametrize(
    ("rows", "declared"), [([together("None")], True), ([together("A"), together("B")], True), ([], False)]
)
def test_only_what_was_declared_is_put_to_the_applicant(rows, declared, exhibit):
    sheets = {"Simultaneous": rows} if rows else {}
    text = text_of(exhibit([channel(radio="A") | IDENTITY, channel(radio="B") | IDENTITY], **sheets)[0])
    assert ("declares that A and B never transmit simultaneously" in text) == ("declare" in text) == declared
    assert ("All radios are assumed to transmit simultaneously" in text) != declared
    assert "Continuous transmission (100 %) is assumed" in text


def test_a_sum_and_its_one_distance(exhibit):
    document, _ = exhibit([channel(radio="A", rules="ISED", dbm=37, d=50.5), channel(radio="B", dbm=10, d=50.5)])
    assert [line["Contribution"] for line in transmissions_of(document, "Contribution")] == [
        "0.2883",
        "0.0005753",
        "0.2889",
        "Pass",
    ]
    english, french = statements_of(document)
    assert "at least 50.5 cm" in english and "d’au moins 50,5 cm" in french
    # 5022 mW against 0.54236 mW/cm² is within the limit from 27.145 cm, which the exhibit does not derive.
    assert "27.15 cm" not in text_of(document) and "FCC" not in text_of(document)


WRIST = channel(type="Portable", d=0, part="Extremity", sar10=3.5)


@pytest.mark.parametrize(
    ("rows", "said", "unsaid"),
    [
        ([WRIST], ["in contact with the hands", "Do not use it at the head or trunk"], "the body"),
        (
            [WRIST | row(use="Wrist"), channel(use="Mouth", type="Portable", d=1, sar=1)],
            ["Wrist: No separation distance", "contact with the hands", "Mouth: Keep at least 1 cm", "head or trunk"],
            "Do not",
        ),
        (
            [channel(population="Occupational")],
            ["trained workers", "not for use by or near the general public"],
            "hands",
        ),
        (
            [channel(use="Public", d=100), channel(use="Workers", d=40, population="Occupational")],
            ["Public: Keep at least 100 cm", "Workers: Keep at least 40 cm", "only to trained workers"],
            "general public",
        ),
        ([channel(part="Implant", d=0, dbm=-3)], ["as an implant"], "contact"),
        ([channel(d=20), channel(f=900, d=35)], ["at least 35 cm"], "20 cm"),
    ],
)
def test_the_manual_statement_is_true_of_each_use(rows, said, unsaid, exhibit):
    (statement,) = statements_of(exhibit(rows)[0])
    assert [each for each in said if each not in statement] == [] and unsaid not in statement


def test_a_modules_gains_hold_beside_its_other_radio(exhibit):
    rows = [channel(radio="LTE", mode="B71", f="663-698", dbm=25, gain="max"), channel(f=2437, dbm=22, gain=5)]
    document, _ = exhibit(rows)
    # The other radio leaves 0.9003 of 0.442 mW/cm², which 316.23 mW reach at 8.01 dBi.
    (line,) = transmissions_of(document, "Maximum allowed antenna gain (dBi)")
    assert (line["Maximum allowed antenna gain (dBi)"], line["Service limit"]) == (
        "8.01",
        "3 W ERP, 47 CFR 27.50(c)(10)",
    )
    assert "LTE B71 (663–698 MHz): 8.01 dBi" in statements_of(document)[0]
    assert "ISED limits on radiated power are not applied" in text_of(
        exhibit([each | row(rules="ISED") for each in rows])[0]
    )


def test_a_scaled_sar_shows_its_factor_and_report(exhibit):
    sheets = {"Radios": [row(radio="R", gain=0, sar=1, sar_at=19) | {"SAR report": "S-1"}]}
    document, _ = exhibit([channel(d=0.5, gain=None)], **sheets)
    (line,) = transmissions_of(document, "SAR report")
    assert (line["Scaling factor"], line["SAR used (W/kg)"], line["SAR report"]) == ("1.259", "1.259", "S-1")


def test_each_directional_gain_is_derived(exhibit):
    mimo = partial(channel, chains=4, basis="Total", gain=3)
    rows = [mimo(mode="CDD", mimo="Uncorrelated"), mimo(mode="TxBF"), mimo(radio="B", chains=2, gain="2; 5")]
    derived = [line.rpartition("=")[2] for line in equations_of(exhibit(rows)[0]) if line.startswith("G=")]
    assert derived == ["3.00 dBi", "9.02 dBi", "6.64 dBi"]


def test_a_letterhead_keeps_its_header_and_styles(exhibit, tmp_path):
    letterhead = docx.Document()
    letterhead.sections[0].header.paragraphs[0].text = "Example Lab"
    letterhead.sections[0].different_first_page_header_footer = True
    letterhead.styles["Heading 1"].font.name = "Georgia"
    for name in ("Title", "Heading 2", "Caption", "Quote", "Table Grid"):
        letterhead.styles[name].delete()
    normal = letterhead.styles["Normal"]
    normal.name = normal.style_id = "Standard"
    letterhead.element.body.sectPr.pgMar.set(qn("w:left"), "1133.8582677165355")
    letterhead.save(tmp_path / "lab.docx")
    document, _ = exhibit([channel()], "--exhibit-template", tmp_path / "lab.docx")
    first = document.sections[0]
    assert (first.header.paragraphs[0].text, document.styles["Heading 1"].font.name) == ("Example Lab", "Georgia")
    assert is_draft(document) and "DRAFT" in first.first_page_header.paragraphs[0].text
    assert (document.paragraphs[0].style.base_style.name, first.left_margin.twips) == ("Standard", 1134)
    assert "PAGE" in first.footer._element.xml
    status, output = invoke("run", tmp_path / "a.xlsx", "-o", tmp_path, "--exhibit-template", tmp_path / "a.xlsx")
    assert (status, "cannot be opened as a Word document" in output) == (2, True)


def test_a_users_text_stays_text_and_no_table_is_clipped(exhibit, tmp_path):
    name = "<w:p>&a_b^2{x}" + "W" * 80
    document, _ = exhibit([channel(product=name, radio=name, mode=name, antenna=name, use=name, duty=50, loss=1)])
    assert transmissions_of(document, "Exposure ratio")[0]["Radio"] == name
    for table in document.tables:
        page = table._tbl.xpath("following::w:sectPr")[0]
        assert sum(each.width for each in table.columns) <= page.page_width - page.left_margin - page.right_margin
    with zipfile.ZipFile(next((tmp_path / "a.exhibits").iterdir())) as package:
        assert "word/stylesWithEffects.xml" not in package.namelist()


def test_every_worked_calculation_can_be_followed(tmp_path):
    _, result = invoke_json("check", write_csv(tmp_path / "a.csv", rows := random_rows.singles(seed=12, count=1500)))
    kinds = {
        (c["method"], c["unit"], c["frequency_mhz"] < 100, c["distance_cm"] > 5, c["verdict"]): c["product"]
        for c in result.channels
    }
    chosen = [each for each in rows if each["Product"] in kinds.values()]
    invoke("run", write_csv(tmp_path / "a.csv", chosen), "-o", tmp_path, "--exhibit")
    followed = 0
    for path in (tmp_path / "a.exhibits").iterdir():
        document = docx.Document(path)
        assert not TOOL_WORDS.findall(text_of(document).partition("\nRF exposure evaluation\n")[2])
        for line in equations_of(document):
            *steps, outcome = line.split("=")
            working = re.sub(r" (?:mW|W/kg|W|cm|mm|m|dBm|dBi|dB|dBµV/m)\b", "", steps[-1] if steps else "")
            if re.fullmatch(r"(?:[^A-Za-z]|sqrt|log|max)+", working) and not line.startswith("P_max"):
                scale = 1000 if steps[-1].endswith(" W") else 1
                expected = pytest.approx(
                    calculate(re.split("[ ≈]", outcome)[0]), rel=2e-3, abs=0.011 * ("dB" in outcome)
                )
                assert scale * calculate(working.replace(" %", "/100")) == expected, line
                followed += 1
    assert followed > 150


def test_limbs_are_kept_from_a_radio_with_which_they_were_not_evaluated(tmp_path):
    uses = [row(product="P", use="Remote", d=0, part="Extremity"), row(product="P", use="Installer", d=50)]
    rows = [channel(use="Remote", d=None, dbm=-3), channel(use="Installer", radio="UHF", d=None, dbm=38)]
    document, _ = written(tmp_path, rows, Products=uses)
    assert "Installer: Keep at least 50 cm between the antenna and any person" in statements_of(document)[0]


@pytest.mark.parametrize(("radios", "reported"), [(("A", "B"), "0.03979"), (("None",), None)])
def test_import_reads_back_what_it_says_of_simultaneous_transmission(radios, reported, exhibit, tmp_path):
    """By hand: each radio has 100 mW/(4π × 20² cm²) = 0.019894."""
    exhibit([channel(radio="A"), channel(radio="B")], Simultaneous=[together(*radios)])
    assert invoke("import", *(tmp_path / "a.exhibits").iterdir(), "-o", tmp_path / "back.xlsx")[0] == 0
    (cells,) = table_of(openpyxl.load_workbook(tmp_path / "back.xlsx")["Simultaneous"], "Product")
    assert tuple(filter(None, (cells[f"Radio {number}"].value for number in (1, 2)))) == radios
    assert (cells["Reported sum"].value if "Reported sum" in cells else None) == reported
