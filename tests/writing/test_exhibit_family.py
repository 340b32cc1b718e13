"""One exhibit and one workbook for the models of a family. Ratios are by hand: EIRP / (4π d²) against 1 mW/cm²."""

from math import pi

import docx
import openpyxl
import pytest

from tests.running.test_separation import everything_in
from tests.support import channel, invoke, results, row, table_of, write_csv, write_xlsx
from tests.writing.exhibits import IDENTITY, is_draft, statements_of, text_of, transmissions_of, written


def model(name, family="F", **cells):
    return row(product=name, rules="FCC") | {"Family": family} | IDENTITY | cells


def run(folder, products, channels, **sheets):
    source = write_xlsx(folder / "a.xlsx", Products=products, Channels=channels, **sheets)
    _, output = invoke("run", source, "-o", folder, "--exhibit", "--split")
    return {path.name: path for path in sorted(folder.glob("a.*s/*"))}, output


def ratio(dbm, cm=20):
    return pytest.approx(10 ** (dbm / 10) / (4 * pi * cm**2), rel=1e-3)


def test_each_radio_and_combination_is_shown_for_the_model_in_which_it_is_worst(tmp_path):
    powers = {"A": (30, 10), "B": (10, 29), "C": (29.5, 28)}
    rows = [channel(product=p, radio=r, dbm=dbm) for p in powers for r, dbm in zip("XY", powers[p], strict=True)]
    document, _ = written(tmp_path, rows, Products=[model(name) for name in powers])
    assert not is_draft(document)
    models = transmissions_of(document, "Highest total exposure ratio")
    assert {m["Model"]: float(m["Highest exposure ratio"]) for m in models} == {n: ratio(max(powers[n])) for n in "ABC"}
    shown = [(line["Model"], line["Radio"]) for line in transmissions_of(document, "Exposure ratio")]
    assert shown == [("A", "X"), ("B", "Y"), ("C", "X"), ("C", "Y")]
    assert len(transmissions_of(document, "Channel with the highest contribution")) == 4
    for text in ("A, B and C (family F) comply with", "the worst case is C.", "X + Y (C)"):
        assert text in text_of(document)


def test_one_statement_has_the_longest_distance(tmp_path):
    rows = [channel(product="A", d=35), channel(product="B"), channel(product="B", radio="Far", d=50)]
    (statement,) = statements_of(written(tmp_path, rows, Products=[model("A"), model("B")])[0])
    assert "Keep at least 35 cm" in statement
    assert "antenna of Far must be located at least 50 cm" in statement


def test_one_statement_has_the_lowest_gain(tmp_path):
    rows = [channel(product=name, gain="max", f=3000, mode="M", dbm=dbm) for name, dbm in (("A", 27), ("B", 30))]
    (statement,) = statements_of(written(tmp_path, rows, Products=[model("A"), model("B")])[0])
    assert statement.count("dBi") == 1
    assert "R M (3000 MHz): 7.01 dBi" in statement  # 10 log(4π 20²) = 37.01 dBm


def test_a_model_for_workers_has_its_own_statement_and_label(tmp_path):
    products = [model("A"), model("B", Population="Occupational")]
    document, _ = written(tmp_path, [channel(product="A; B")], Products=products)
    assert [(each[:2], "trained workers" in each) for each in statements_of(document)] == [("A:", False), ("B:", True)]
    assert "Label on B, under" in text_of(document)


def test_details_that_differ_are_given_by_model(tmp_path):
    products = [model("A", Model="A-1", Modules="M"), model("B", Model="B-1", Modules="M; N")]
    radios = [{"Module": name, "Radio": name + "1", "Module FCC ID": f"2AYYY-{name}"} for name in "MN"]
    rows = [{"Module": name} | channel(radio=name + "1") for name in "MN"]
    document, _ = written(tmp_path, rows, Products=products, Radios=radios)
    assert transmissions_of(document, "Model number") == [
        {"Model": "A", "Model number": "A-1", "Contains FCC ID": "2AYYY-M"},
        {"Model": "B", "Model number": "B-1", "Contains FCC ID": "2AYYY-M; 2AYYY-N"},
    ]
    assert [line["Modules"] for line in transmissions_of(document, "Modules")] == ["M", "M, N"]


def test_a_host_may_name_a_module_that_is_also_a_product(tmp_path):
    products = [model("Host", None, Modules="WM-6"), model("WM-6", None, Modules="WM-6") | {"FCC ID": "2AYYY-WM"}]
    radios = [{"Module": "WM-6", "Radio": "R", "Module FCC ID": "2AYYY-WM"}]
    files, _ = run(tmp_path, products, [{"Module": "WM-6"} | channel()], Radios=radios)
    document = docx.Document(files["Host.FCC.exhibit.docx"])
    assert "Contains FCC ID\n2AYYY-WM" in text_of(document)
    assert not is_draft(document)


@pytest.mark.parametrize(
    ("details", "cells", "said"),
    [
        ({"FCC ID": "2AXXX-2"}, {}, "more than one FCC ID: 2AXXX-1; 2AXXX-2"),
        ({"Applicant": None}, {}, "B: Applicant is empty"),
        ({}, {"dbm": 40}, "B does not pass"),
        ({}, {"dbm": 10, "mode": "TBD"}, 'Mode says "TBD"'),
    ],
)
def test_one_model_keeps_the_family_a_draft(tmp_path, details, cells, said):
    rows = [channel(product="A"), channel(product="B", **cells)]
    document, _ = written(tmp_path, rows, Products=[model("A"), model("B", **details)])
    assert is_draft(document)
    assert said in text_of(document)


@pytest.mark.parametrize(("details", "cells"), [({}, {"dbm": "much"}), ({"Rules": "Mars"}, {})])
def test_an_error_in_one_model_leaves_the_family_no_exhibit(tmp_path, details, cells):
    assert "F.FCC.exhibit.docx" in run(tmp_path, [model("A"), model("B")], [channel(product="A; B")])[0]
    rows = [channel(product="A"), channel(product="B", **cells)]
    assert list(run(tmp_path, [model("A"), model("B", **details)], rows)[0]) == ["F.results.xlsx"]


def test_a_model_whose_rules_are_in_question_leaves_the_family_no_exhibit(tmp_path):
    # By hand: 35 dBm at 20 cm is 0.63 of the FCC's limit and 1.16 of ISED's.
    rows = [channel(product="A"), channel(product="B", dbm=35)]
    assert list(run(tmp_path, [model("A", Rules="FCC, ISED"), model("B", Rules=None)], rows)[0]) == ["F.results.xlsx"]


def test_the_files_of_a_family_replace_those_of_its_models_and_hold_nothing_of_another(tmp_path):
    rows = [
        channel(product="*", notes="Secret plan"),
        channel(product="Alpha; Beta", radio="S", notes="Beta is like Alpha"),
        channel(product="Secret", radio="SecretUWB"),
    ]
    run(tmp_path, [model(name, None) for name in ("Alpha", "Beta", "Secret")], rows)
    products = [model("Alpha", "Fam", Rules="FCC, EU"), model("Beta", "fam", Rules="FCC")]
    files, output = run(tmp_path, [*products, model("Secret", "SecretLine"), model("FAM", None)], rows)
    own = {"Fam.EU.exhibit.docx", "Fam.FCC.exhibit.docx", "Fam.results.xlsx"}
    others = {name + end for name in ("SecretLine", "FAM (2)") for end in (".FCC.exhibit.docx", ".results.xlsx")}
    assert set(files) == own | others
    assert output.count("Fam.results.xlsx") == 1
    assert "4 exhibits" in output
    assert not any("Secret" in everything_in(files[name]) for name in own)
    assert "Beta is like Alpha" in everything_in(files["Fam.results.xlsx"])
    assert "Beta" not in text_of(docx.Document(files["Fam.EU.exhibit.docx"]))


def test_a_model_in_two_families_keeps_the_first_a_draft(tmp_path):
    document, _ = written(tmp_path, [channel()], Products=[model("A", Use="Desk"), model("A", "G", Use="Wall")])
    assert "more than one Family: F; G" in text_of(document)


def test_import_takes_neither_a_modules_fcc_id_nor_a_minimum_distance(tmp_path):
    module = {"Module FCC ID": "2AYYY-M"}
    radios = [row(radio="R", antenna=name, gain=gain) | module for name, gain in (("Stub", 0), ("Whip", 10))]
    written(
        tmp_path,
        [channel(gain=None, d=50, dbm=None, target=29, tolerance=1)],
        Radios=radios,
        Products=[model("A", None)],
    )
    invoke("import", tmp_path / "a.exhibits" / "A.FCC.exhibit.docx", "-o", tmp_path / "back")
    (path,) = (tmp_path / "back").glob("*.xlsx")
    assert sorted(each["ratio"] for each in results(path).channels) == [ratio(30, 50), ratio(40, 50)]
    assert table_of(openpyxl.load_workbook(path)["Products"], "Product")[0]["FCC ID"].value == "2AXXX-1"


def test_each_antenna_has_its_minimum_separation_distance(tmp_path):
    radios = [row(radio="R", antenna="Stub", gain=0), row(radio="R", antenna="Whip", gain=10)]
    document, _ = written(tmp_path, [channel(gain=None, dbm=30, d=50)], Radios=radios)
    # √(1000 / 4π) = 8.921 and √(10000 / 4π) = 28.209
    assert [list(line.values()) for line in transmissions_of(document, "Limit reached at (cm)")] == [
        ["R", "Stub", "8.93", "20"],
        ["R", "Whip", "28.21", "28.21"],
    ]


def test_chains_that_differ_by_mode_and_antenna_name_both(tmp_path):
    rows = [
        channel(product="A", mode=mode, dbm=dbm, antenna=antenna, gain=gain, chains=2, basis="Per chain")
        for mode, dbm in (("slow", 10), ("fast", 11))
        for antenna, gain in (("PCB", 1), ("Rod", 2))
    ]
    invoke("run", write_csv(tmp_path / "a.csv", rows), "-o", tmp_path, "--exhibit")
    tables = docx.Document(tmp_path / "a.exhibits" / "A.FCC.exhibit.docx").tables
    (headings,) = (own for table in tables if "Signals of the chains" in (own := [c.text for c in table.rows[0].cells]))
    assert headings[:3] == ["Radio", "Modes", "Antenna"]
