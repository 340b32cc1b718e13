"""The saved result workbook, as a reviewer gets it."""

import hashlib
import re
import zipfile
from datetime import date
from urllib.parse import unquote
from xml.etree import ElementTree

import openpyxl
import pytest

import rfbatch
from tests.support import EXAMPLE, all_text, channel, invoke, invoke_json, table_of, write_csv


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    _, result = invoke_json("run", EXAMPLE, "-o", folder, "--split")
    return folder, result, openpyxl.load_workbook(folder / "example.results.xlsx", data_only=True)


def test_the_summary_shows_the_results_and_links_to_what_decides_them(example):
    _, result, book = example
    # The watch's second use is not its worst.
    for cells, product in zip(table_of(book["Summary"], "Product")[:-1], result.products, strict=True):
        assert [cells[heading].value for heading in ("Product", "Rules", "Verdict")] == [
            product[key] for key in ("product", "rules", "verdict")
        ]
        for link, figure, key in (
            ("Worst-case channel", "Exposure ratio", "worst_ratio"),
            ("Worst-case combination", "Total exposure ratio", "worst_sum"),
        ):
            if product[key]:
                sheet, last_row = re.fullmatch(r"(\w+)!.*?(\d+)", cells[link].hyperlink.location).groups()
                target = next(r for r in table_of(book[sheet], "No.") if r["No."].row == int(last_row))
                assert (target["Product"].value, target[figure].value) == (
                    product["product"],
                    pytest.approx(product[key]),
                )


def test_it_is_ready_to_hand_over(example):
    book = example[2]
    text = all_text(book)
    identity = (
        "Example Devices Ltd",
        "XMPL0-WREN",
        "00000-WREN",
        "example.xlsx",
        hashlib.sha256(EXAMPLE.read_bytes()).hexdigest(),
    )
    rules = ("RSS-102 Issue 6", "47 CFR 1.1310(e)(1) Table 1", "180/f²", "[unverified]", "S = EIRP/(4πd²)")
    for expected in (
        *identity,
        *rules,
        rfbatch.__version__,
        date.today().isoformat(),
        "Reviewed by",
        "Duty cycle 100 %",
    ):
        assert expected in text
    for sheet in book:
        assert not sheet.merged_cells.ranges
        assert "&P" in sheet.oddFooter.right.text
    for name in ("Summary", "Standalone", "Simultaneous"):
        sheet = book[name]
        assert all((sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows))
        rules = " ".join(rule.formula[0] for each in sheet.conditional_formatting for rule in each.rules)
        assert all(condition in rules for condition in ('="PASS"', ">0.9", ">1+"))


def test_each_radios_worst_row_is_marked(written):
    book = written(channel(radio="A"), channel(radio="B", f=900), channel(radio="A", f=900), channel(radio="B"))
    marked = [r["Input row on a"].value for r in table_of(book["Standalone"], "No.") if r["No."].font.b]
    assert marked == [4, 3]


def test_findings_stand_beside_their_row_and_are_counted(written):
    book = written(channel(), channel(f=900, measured=21, notes="Rev B"), channel(f=901, d="<5 mm", dbm=0))
    clean, warned, noted = table_of(book["Standalone"], "No.")
    assert clean["Remarks"].value is None
    assert all(text in warned["Remarks"].value for text in ("W1 measured-above-tune-up", "Raise the tune-up", "Rev B"))
    assert "taken as 0" in noted["Remarks"].value
    first = table_of(book["Findings"], "No.")[0]
    assert [first[heading].value for heading in ("No.", "Cell", "Result row")] == ["W1", "F3", "No. 2"]
    summary = table_of(book["Summary"], "Product")[0]
    assert ("Errors" in summary, summary["Warnings"].value, summary["Notes"].value) == (False, 1, 2)


def test_a_product_with_errors_has_them_listed(written):
    book = written(channel(product="Good"), channel(product="Bad", dbm="high", f=None))
    assert [r["Verdict"].value for r in table_of(book["Summary"], "Product")] == ["ERROR", "PASS"]
    assert [r["Cell"].value for r in table_of(book["Findings"], "No.")] == ["E3", "B3"]
    assert "Remarks" not in table_of(book["Standalone"], "No.")[0]


def test_a_verdict_links_to_what_decides_it_and_findings_count_under_their_rule_set(written):
    book = written(channel(rules="FCC, ISED", radio="A", d=1, dbm=0), channel(radio="B", f=13.56, dbm=10))
    fcc, ised = table_of(book["Summary"], "Product")
    assert (fcc["Verdict"].value, fcc["Verdict"].hyperlink.location[:13]) == ("EVALUATE", "Standalone!A6")
    # FCC has the near field at 13.56 MHz; ISED its unverified table.
    assert (fcc["Warnings"].value, ised["Warnings"].value) == (1, 1)


def test_a_reported_value_stands_beside_ours(written):
    (cells,) = table_of(written(channel(gain=3, reported="0.0199"))["Standalone"], "No.")
    assert (cells["Reported value"].value, cells["Calculated, in the same unit"].value) == (
        "0.0199",
        pytest.approx(0.039694, rel=1e-4),
    )
    assert "gain left out" in cells["Recheck"].value


def test_a_ratio_just_over_1_does_not_show_as_1(written):
    book = written(channel(dbm="5027 mW"))
    cells = (
        table_of(book["Standalone"], "No.")[0]["Exposure ratio"],
        table_of(book["Summary"], "Product")[0]["Highest standalone exposure ratio"],
    )
    assert all('">1.000"' in cell.number_format for cell in cells)


@pytest.mark.parametrize(
    "name", ["=A1", "{=A1}", "[red]x[/red]", "https://example.com/a", "#NUM", "<r>&</r>", "_x0041_", '"&P', "0012"]
)
def test_users_text_stays_text(name, tmp_path):
    source = write_csv(
        tmp_path / "a.csv", [channel(product=name, radio=name, mode=name, notes=name), channel(product=name, radio="B")]
    )
    status, output = invoke("run", source, write_csv(tmp_path / "b.csv", [channel()]), "-o", tmp_path)
    assert (status, name in output) == (0, True)
    for file, sheet, first in (
        ("a.results", "Summary", "Product"),
        ("a.results", "Standalone", "No."),
        ("product-line", "Product line", "Product"),
    ):
        cell = table_of(openpyxl.load_workbook(tmp_path / f"{file}.xlsx")[sheet], first)[0]["Product"]
        assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


@pytest.mark.parametrize("name", ["P&G", "a&[Picture]", "&G" * 60, "&" * 99, "R&D &P 7"])
def test_a_files_name_is_no_code_in_the_footer(name, tmp_path):
    assert invoke("run", write_csv(tmp_path / f"{name}.csv", [channel()]), "-o", tmp_path)[0] == 0
    with zipfile.ZipFile(next(tmp_path.glob("*.xlsx"))) as package:
        footer = ElementTree.fromstring(package.read("xl/worksheets/sheet1.xml")).findtext(".//{*}oddFooter")
    shown = re.sub("&(.)", lambda code: {"&": "&", "8": "", "L": ""}.get(code[1], "|"), footer)
    assert shown.startswith(f" {name[:79]}")


def test_control_characters_and_long_texts_break_nothing(tmp_path):
    source = write_csv(tmp_path / "a.csv", [channel(product="\x1b[2Jx\x07", radio="\x01", notes="n" * 40_000)])
    status, output = invoke("run", source, "-o", tmp_path, "--exhibit", "--split")
    assert (status, "\x1b" in output, r"\x1b[2Jx\x07" in output) == (0, False, True)
    book = openpyxl.load_workbook(tmp_path / "a.results.xlsx", data_only=True)
    assert len(table_of(book["Standalone"], "No.")[0]["Remarks"].value) == 32_767


@pytest.mark.parametrize("in_memory", [10**6, 0])
def test_the_ways_to_write_a_large_workbook_give_the_same_cells(in_memory, example, tmp_path, monkeypatch):
    monkeypatch.setattr("rfbatch.writing.sheet_writer._CELLS_WITHOUT_SCRATCH_FILES", 0)
    monkeypatch.setattr("rfbatch.writing.sheet_writer._CELLS_IN_MEMORY", in_memory)
    monkeypatch.setattr("rfbatch.writing.workbook.table._ROWS_AT_ONCE", 40)
    invoke("run", EXAMPLE, "-o", tmp_path)
    assert all_text(openpyxl.load_workbook(tmp_path / "example.results.xlsx", data_only=True)) == all_text(example[2])


def test_a_split_workbook_holds_nothing_of_the_others(example):
    folder, result, _ = example
    owners = {each["product"]: each["family"] or each["product"] for each in result.products}
    for name in set(owners.values()):
        models = {product for product, owner in owners.items() if owner == name}
        path = folder / "example.products" / f"{name}.results.xlsx"
        with zipfile.ZipFile(path) as package:
            content = b"".join(map(package.read, package.namelist())).decode().lower()
        assert {other for other in result.verdicts if other.split()[0].lower() in content} == models
        book = openpyxl.load_workbook(path, data_only=True)
        assert {r["Verdict"].value for r in table_of(book["Summary"], "Product")} == set(
            map(result.verdicts.get, models)
        )
        assert len(table_of(book["Standalone"], "No.")) == sum(c["product"] in models for c in result.channels)


def test_the_index_lists_every_product_worst_first_with_its_workbook(tmp_path):
    for name, dbm in (("low", 10), ("sub/no #1 at 50%20", 20), ("bad", "x"), ("over", 40)):
        write_csv(tmp_path / "in" / f"{name}.csv", [channel(dbm=dbm)])
    invoke("run", tmp_path / "in", "-o", tmp_path / "out")
    rows = table_of(openpyxl.load_workbook(tmp_path / "out" / "product-line.xlsx")["Product line"], "Product")
    assert [(r["Product"].value, r["Verdict"].value) for r in rows] == [
        ("bad", "ERROR"),
        ("over", "FAIL"),
        ("no #1 at 50%20", "PASS"),
        ("low", "PASS"),
    ]
    for cells in rows:
        target = unquote(cells["Workbook"].hyperlink.target).replace("\\", "/")
        assert (tmp_path / "out" / target).name == f"{cells['Product'].value}.results.xlsx"
        assert (tmp_path / "out" / target).exists()


def test_the_chart_shows_only_the_worst_of_many(written):
    book = written(*(channel(product=f"P{number}", dbm=number / 10) for number in range(200)))
    assert [cells[0] for cells in book["Chart data"].values][1:] == [
        f"P{number} (FCC)" for number in range(199, 187, -1)
    ]
    assert len(book["Summary"]._charts) == 1
