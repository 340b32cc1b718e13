"""rfbatch import, from documents to a workbook that `run` reads."""

import io
from pathlib import Path

import docx
import openpyxl
import pytest
from docx.shared import Cm
from PIL import Image

from tests.support import EXAMPLE, channel, close, convert, invoke, results, table_of, write_csv, write_xlsx

HEADINGS = ["Band", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)", "Power density (mW/cm2)"]
# By hand: 100 mW / (4π × 20² cm²) = 0.0199, and 10 mW × 2 = 0.0040.
TABLE = [HEADINGS, ["Wi-Fi", "2437", "20", "0", "0.0199"], ["Zigbee", "2440", "10", "3", "0.0040"]]


def report(path, *parts):
    document = docx.Document()
    for part in parts:
        if isinstance(part, str):
            document.add_paragraph(part)
        else:
            for cells, texts in zip(document.add_table(len(part), len(part[0])).rows, part, strict=True):
                for cell, text in zip(cells.cells, texts, strict=True):
                    cell.text = text
    document.save(path)
    return path


def imported(*files):
    path = files[0].with_name("filled.xlsx")
    status, printed = invoke("import", *files, "-o", path)
    assert status == 0, printed
    return path, printed


def rows_of(path, sheet):
    return table_of(openpyxl.load_workbook(path)[sheet], "Product")


def test_a_report_is_rechecked_in_two_commands(tmp_path):
    text = ("FCC ID: 2AXXX-1", "The separation distance is 20 cm.")
    wrong_sum = ("Wi-Fi + Zigbee transmit together:", "0.0199/1 + 0.0040/1 = 0.0199")
    path, printed = imported(report(tmp_path / "r.docx", *text, TABLE, *wrong_sum))
    result = results(path)
    assert [each["ratio"] for each in result.channels] == close([0.019894, 0.0039694], 1e-4)
    assert [(each["code"], each["sheet"]) for each in result.of("warning")] == [("reported-mismatch", "Simultaneous")]
    assert "Left to fill" not in printed
    assert [each["Source (info)"].value for each in rows_of(path, "Channels")] == ["r.docx, table 1"] * 2
    (product,) = rows_of(path, "Products")
    assert product["FCC ID"].value == "2AXXX-1" and product["FCC ID"].comment is None


def test_what_is_unknown_is_empty_coloured_and_refused_until_it_is_filled(tmp_path):
    table = [cells[:3] for cells in TABLE]
    path, printed = imported(report(tmp_path / "r.docx", "Device type: Mobile", table))
    assert "Distance (cm) on Products, row 2" in printed and "Antenna gain (dBi) on Radios, rows 2 and 3" in printed
    assert results(path).verdicts == {"r": "ERROR"}
    book = openpyxl.load_workbook(path)
    gaps = [each["Antenna gain (dBi)"] for each in table_of(book["Radios"], "Product")]
    distance = table_of(book["Products"], "Product")[0]["Distance (cm)"]
    for cell in (*gaps, distance):
        assert (cell.value, cell.fill.fgColor.rgb, "Type the" in cell.comment.text) == (None, "FFFFC27A", True)
    for cell in gaps:
        cell.value = 0
    book.save(path)
    assert results(path).verdicts == {"r": "ERROR"}
    distance.value = 20
    book.save(path)
    assert (results(path).verdicts, results(path).of("warning")) == ({"r": "PASS"}, [])


def test_an_unreadable_figure_is_refused_though_the_row_could_do_without_it(tmp_path):
    headings = ["Radio", "Frequency (MHz)", "Target (dBm)", "Tolerance (dB)", "Gain (dBi)", "Distance (cm)"]
    rows = [headings, ["A", 2412, 10, 1, 0, 20], ["A", 2437, 10, "#REF!", 0, 20]]
    path, printed = imported(write_xlsx(tmp_path / "old.xlsx", Sheet=rows))
    assert "Tolerance (dB) on Channels, row 3" in printed
    assert results(path).error["code"] == "bad-cell"


def test_text_stays_text(tmp_path):
    path, _ = imported(report(tmp_path / "r.docx", "Product name: =1+1", TABLE))
    cell = rows_of(path, "Products")[0]["Product"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_no_file_is_overwritten_unasked_and_a_source_never(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = write_xlsx(tmp_path / "input" / "old.xlsx", Sheet=TABLE)
    before = source.read_bytes()
    assert [invoke("import", source, *flags)[0] for flags in ([], [], ["--force"])] == [0, 2, 0]
    assert (tmp_path / "input" / "old imported.xlsx").exists()
    assert invoke("import", source, "-o", source, "--force")[0] == 2
    assert source.read_bytes() == before


def test_with_nothing_found_nothing_is_written(tmp_path):
    limits = [["Frequency range (MHz)", "Power density limit (mW/cm2)"], ["30-300", "0.2"], ["1500-100000", "1.0"]]
    status, printed = invoke("import", report(tmp_path / "r.docx", limits), "-o", tmp_path / "a.xlsx")
    assert (status, "No table of transmit powers" in printed, (tmp_path / "a.xlsx").exists()) == (2, True, False)


def test_a_file_that_cannot_be_read_beside_one_that_can_is_named(tmp_path):
    (broken := tmp_path / "broken.pdf").write_bytes(b"%PDF-1.4 cut short")
    path, printed = imported(report(tmp_path / "r.docx", TABLE), broken)
    outcomes = table_of(openpyxl.load_workbook(path)["Import (info)"], "File")
    assert "broken.pdf" in printed
    assert [(each["File"].value, each["Check"].value) for each in outcomes] == [("r.docx", None), ("broken.pdf", "Yes")]


def test_a_picture_that_may_show_a_table_is_listed_to_check(tmp_path):
    document, picture = docx.Document(report(tmp_path / "r.docx", TABLE, "More powers")), io.BytesIO()
    Image.new("L", (8, 4)).save(picture, "PNG")
    document.add_picture(picture, width=Cm(14))
    document.save(tmp_path / "r.docx")
    path, printed = imported(tmp_path / "r.docx")
    _, row = table_of(openpyxl.load_workbook(path)["Import (info)"], "File")
    assert (row["Where"].value, row["Check"].value, row["Where"].font.bold) == ('near "More powers"', "Yes", True)
    assert "a picture" in row["Result"].value and row["Result"].value in " ".join(printed.split())


def test_run_points_to_import(tmp_path):
    for path in (report(tmp_path / "r.docx", TABLE), write_csv(tmp_path / "t.csv", [["Freq", "Pout"], [2412, 14]])):
        status, printed = invoke("check", path)
        assert (status, f'rfbatch import "{path}"' in printed) == (2, True)


@pytest.fixture(scope="module")
def exhibits(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exhibits")
    invoke("run", EXAMPLE, "-o", folder, "--exhibit")
    return sorted(folder.rglob("*.docx"))


def summary(result, product, rules):
    def own(rows):
        return [each for each in rows if (each["product"], each["rules"]) == (product, rules)]

    keys = ("use", "radio", "frequency_mhz", "method", "verdict", "ratio")
    return (
        sorted([each[key] or "" for key in keys] for each in own(result.channels)),
        sorted([each["use"] or "", each["sum"]] for each in own(result.combinations)),
    )


@pytest.mark.parametrize("kind", ["docx", "pdf"])
def test_an_exhibit_imports_back_to_its_results(kind, exhibits, tmp_path):
    """Exhibits print decibels to 0.01, so a ratio may move by a quarter of a percent."""
    original = results(EXAMPLE)
    alone = [f"{each['product']}.{each['rules']}.exhibit.docx" for each in original.products if not each["family"]]
    exhibits = [exhibit for exhibit in exhibits if exhibit.name in alone]  # a family's shows only its worst cases
    assert len(exhibits) == len(alone)
    for exhibit in convert(exhibits, kind, tmp_path) if kind == "pdf" else exhibits:
        product, rules = exhibit.name.split(".")[:2]
        path = tmp_path / "back.xlsx"
        assert invoke("import", exhibit, "-o", path, "--force")[0] == 0
        again = results(path)
        assert list(summary(again, product, rules)) == close(list(summary(original, product, rules)), 3e-3), (
            exhibit.name
        )
        assert again.of("error") + again.found("reported-mismatch") == [], exhibit.name


def test_rows_that_name_no_radio_are_summed_band_by_band(tmp_path):
    rows = [["Frequency (MHz)", "Max tune-up (dBm)", "Gain (dBi)", "Distance (cm)"]]
    rows += [[mhz, 20, 0, 20] for mhz in (2405, 2475, 5800)]
    result = results(imported(write_xlsx(tmp_path / "old.xlsx", Sheet=rows))[0])
    assert [each["sum"] for each in result.combinations] == close([2 * 0.019894], 1e-4)


def test_an_exhibit_keeps_its_forced_method_and_counts_its_chains_once(tmp_path):
    """By hand: 2 × 100 mW with 3 + 3.01 dBi is 798 mW, and 0.1588 mW/cm² at 20 cm. 0.5 mW against 1 mW is 0.5."""
    rows = [
        channel(radio="Wi-Fi", mode="HT20 MIMO", chains=2, basis="Per chain", gain=3),
        channel(radio="Tag", mode="ASK", dbm="0.5 mW", method="fcc-1mw"),
        channel(radio="Radar", mode="FMCW", f=60_000, density=0.3),
    ]
    invoke("run", write_csv(tmp_path / "a.csv", rows), "-o", tmp_path, "--exhibit")
    path, _ = imported(next(tmp_path.rglob("*.docx")))
    assert [each["ratio"] for each in results(path).channels] == close([0.1588, 0.5, 0.3], 3e-3)
    assert results(path).of("error") == []
    assert [each["Method"].value for each in rows_of(path, "Channels")] == [None, "fcc-1mw", None]


@pytest.mark.parametrize("kind", ["docx", "pdf"])
def test_exhibits_of_release_1_1_0_still_import(kind, tmp_path):
    """That release wrote them from the rows of the test above, whose hand calculation applies.

    In Summed, Wi-Fi and Radar transmit simultaneously: 0.1588 + 0.3. In Apart, no radios do.
    """
    exhibits = sorted((Path(__file__).parent / "exhibits-1.1.0").glob("*.docx"))
    sums = {}
    for exhibit in convert(exhibits, kind, tmp_path) if kind == "pdf" else exhibits:
        assert invoke("import", exhibit, "-o", tmp_path / "back.xlsx", "--force")[0] == 0
        result = results(tmp_path / "back.xlsx")
        assert [each["ratio"] for each in result.channels] == close([0.1588, 0.5, 0.3], 3e-3)
        assert result.of("error") + result.found("reported-mismatch") == []
        sums[result.channels[0]["product"]] = [each["sum"] for each in result.combinations]
    assert sums == {"Apart": [], "Summed": close([0.4588], 3e-3)}


def test_an_exhibit_whose_headings_break_inside_words_keeps_its_method(tmp_path):
    """A PDF made without the exhibit's font has such headings. By hand: 0.5 mW against 1 mW is 0.5."""
    headings = ["Radi o", "Frequency (MHz)", "Tune-up power (dBm)", "Antenna gain (dBi)", "Distance (cm)"]
    table = [[*headings, "Meth od", "Verdi ct"], ["Tag", "2450", "−3.01", "0.00", "20", "1 mW exemption", "Pass"]]
    path, _ = imported(report(tmp_path / "r.docx", table))
    assert [each["ratio"] for each in results(path).channels] == close([0.5], 3e-3)


def test_a_count_of_transmitters_is_carried_and_a_total_is_no_radio(tmp_path):
    rows = [["Radio", "Qty", "Frequency (MHz)", "Max tune-up (dBm)", "Gain (dBi)", "Distance (cm)"]]
    rows += [["A", 4, 2440, 33, 0, 20], ["B", 1, 915, 10, 0, 20], ["Total", 5, 3355, 30, 0, 40]]
    path, printed = imported(write_xlsx(tmp_path / "old.xlsx", Sheet=rows))
    assert "2 rows for A and B" in printed
    assert results(path).verdicts == {"old": "ERROR"}


@pytest.mark.parametrize(("gain", "is_left"), [("−2.5 dBi", False), ("2.5 dBi", True), ("1-2.5 dBi", True)])
def test_only_a_higher_gain_in_the_text_leaves_that_of_the_table_to_fill(gain, is_left, tmp_path):
    table = [HEADINGS[:4], ["Wi-Fi", "2437", "20", "-2.5"]]
    _, printed = imported(report(tmp_path / "r.docx", table, "Annex.", f"The antenna gain is {gain}."))
    assert ("Antenna gain" in printed) == is_left
