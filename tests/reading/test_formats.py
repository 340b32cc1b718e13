"""File types, their faults and their limits."""

import datetime
import re
import shutil
import sys
import zipfile

import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from rfbatch import schema
from rfbatch.reading import limits
from tests.reading.packages import Percent, cells_of, rewrite, write_xlsb
from tests.support import DATA, EXAMPLE, channel, convert, grid, results, row, spawn, workbook, write_csv, write_xlsx

ROWS = [channel(radio="Capteur été", dbm=None, target="14±1"), channel(radio="B", gain="2,5", dbm=10.5)]


@pytest.fixture(scope="module")
def example():
    return results(EXAMPLE).figures


def test_a_workbook_of_format_1_opens_whole():
    result = results(DATA / "format-1.xlsx")
    assert (len(result.products), len(result.channels), len(result.combinations), result.findings) == (10, 103, 4, [])
    # 7 dBm against Pth at 920 MHz and 0.5 cm, 8.07083 mW, as in the portable sensor's case.
    assert result.products[0]["worst_ratio"] == pytest.approx(10**0.7 / 8.07083, rel=1e-5)


def test_a_workbook_of_format_2_opens_whole():
    result = results(DATA / "format-2.xlsx")
    assert (len(result.products), len(result.antenna_limits), result.of("warning")) == (13, 6, [])
    # The watch on the wrist: 2.1 and 0.42 W/kg, scaled by 0.6 and 0.5 dB, against 4 W/kg.
    assert result.products[-1]["worst_sum"] == pytest.approx((2.1 * 10**0.06 + 0.42 * 10**0.05) / 4)


def test_a_workbook_of_format_3_opens_whole():
    result = results(DATA / "format-3.xlsx")
    assert (set(result.verdicts.values()), result.of("warning"), result.found("not-read")) == ({"PASS"}, [], [])
    assert "measured-field" in {each["method"] for each in result.channels}


def test_a_workbook_of_format_4_opens_whole():
    result = results(DATA / "format-4.xlsx")
    assert (set(result.verdicts.values()), result.of("warning"), result.found("not-read")) == ({"PASS"}, [], [])
    of_family = {(each["antenna"], each["module"]) for each in result.channels if each["product"] == "Plover Hub Pro"}
    assert of_family == {("Rod", "ZB-1"), ("Chip", "WM-2")}


def test_a_workbook_of_format_4_opens_with_its_positions_and_its_accepted_key():
    result = results(DATA / "format-4-positions.xlsx")
    assert (result.verdicts, result.of("warning"), result.found("not-read")) == ({"Stilt Tab": "PASS"}, [], [])
    back = result.combinations[0]
    assert (back["position"], back["splsr"]) == ("Back", pytest.approx(0.018748, 1e-4))  # 2^1.5 / √(45² + 144²)


def test_a_later_format_is_refused(tmp_path):
    current, later = (f"template format {schema.FORMAT_VERSION + step}" for step in (0, 1))
    path = rewrite(shutil.copy(EXAMPLE, tmp_path), lambda _, text: text.replace(current, later))
    assert results(path).error["code"] == "newer-template"


@pytest.mark.parametrize("kind", ["xlsx", "xlsm", "xls", "ods"])
def test_files_that_libreoffice_saved(kind, example, tmp_path):
    rows = [channel(product="Sound", duty=1), channel(product="Sound", f="=2000+400", d=None, duty=50)]
    rows += [channel(product="Error", tolerance="=1/0"), channel(product="Date", duty=datetime.date(2026, 1, 8))]
    book = workbook(Channels=rows)
    book["Channels"].append(
        ["Raised", 900, CellRichText("2", TextBlock(InlineFont(vertAlign="superscript"), "1")), 0, 0, "Raised"]
    )
    book["Channels"]["G2"].number_format = "0%"
    book["Channels"].merge_cells("C2:C3")
    book["Channels"].row_dimensions[3].hidden = True
    book.save(tmp_path / "marks.xlsx")
    saved_example, saved_marks = convert([EXAMPLE, tmp_path / "marks.xlsx"], kind, tmp_path / "saved")

    assert results(saved_example).figures == example
    result = results(saved_marks)
    assert [(c["frequency_mhz"], c["distance_cm"], round(c["power_mw"])) for c in result.channels] == [
        (2450, 20, 100),
        (2400, 20, 50),
    ]
    assert {(f["product"], f["cell"]) for f in result.of("error")} == {
        ("Error", "H4"),
        ("Date", "G5"),
        ("Raised", "C6"),
    }
    assert result.found("hidden-rows")


def strict(_, text):
    for namespace in ("spreadsheetml/2006/main", "officeDocument/2006/relationships"):
        text = text.replace(
            f"schemas.openxmlformats.org/{namespace}", f"purl.oclc.org/ooxml/{namespace.replace('/2006', '')}"
        )
    return text


def prefixed(name, text):
    is_sheet = "sheets/sheet" in name and name.endswith(".xml")
    return re.sub(r"<(/?)(?=[a-zA-Z]+[ />])", r"<\1x:", text).replace("xmlns=", "xmlns:x=") if is_sheet else text


def appending(rows):
    return lambda _, text: text.replace("</sheetData>", f"{rows}</sheetData>")


EDITS = {
    "wrong dimension": lambda _, text: re.sub(r'<dimension ref="[^"]*"', '<dimension ref="A1"', text),
    "strict": strict,
    "prefixed": prefixed,
    "indented": lambda _, text: re.sub(r"><(?!/[vt]>)", ">\n  <", text),
    "stray cell": appending('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'),
    "formatted empty rows": appending("".join(f'<row r="{n}"><c r="A{n}" s="1"/></row>' for n in range(100, 60_000))),
}


@pytest.mark.parametrize("name", EDITS)
def test_xlsx_as_other_programs_write_it(name, example, tmp_path):
    result = results(rewrite(shutil.copy(EXAMPLE, tmp_path), EDITS[name]))
    assert (result.figures, result.of("warning")) == (example, [])


def test_cells_without_addresses(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", Channels=[channel(), channel(f=900)])
    clean = results(path).channels
    assert results(rewrite(path, lambda _, text: re.sub(r' r="\w+"', "", text))).channels == clean


@pytest.mark.parametrize("inline", [False, True])
def test_what_a_library_stored(inline, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"constant_memory": inline}) as book:
        book.set_calc_mode("manual" if inline else "auto")
        sheet = book.add_worksheet()
        for number, cells in enumerate(grid([channel(product=name) for name in ("Zero", "Stored", "Raised")])):
            sheet.write_row(number, 0, cells)
            if number == 3:
                sheet.write_rich_string(number, 4, "1", book.add_format({"font_script": 1}), "1")
            elif number:
                sheet.write_formula(number, 4, "=10+20", None, (0, 30)[number - 1])
    result = results(tmp_path / "a.xlsx")
    assert (result.verdicts, result.only["tune_up_dbm"]) == ({"Zero": "ERROR", "Stored": "PASS", "Raised": "ERROR"}, 30)


def test_xlsb(tmp_path):
    rows = [
        channel(product="Sound"),
        channel(product="Sound", f=900, d=None),
        channel(product="Error", tolerance="#REF!"),
    ]
    cells = {
        number + 1: dict(enumerate(each)) for number, each in enumerate(grid([*rows, channel(product="Duty", duty=1)]))
    }
    result = results(write_xlsb(tmp_path / "a.xlsb", cells, hidden=[3], merged=[(2, 3, 2, 2)]))
    assert [(c["frequency_mhz"], c["distance_cm"], c["row"]) for c in result.channels] == [(2450, 20, 3), (900, 20, 4)]
    assert {(f["code"], f["cell"]) for f in result.of("error")} == {("bad-cell", "G5"), ("duty-maybe-fraction", "H6")}
    assert "as text" in result.found("duty-maybe-fraction")[0]["message"]
    assert result.found("hidden-rows")


def test_a_far_cell_of_an_xlsb_file_is_read(tmp_path):
    assert cells_of(write_xlsb(tmp_path / "a.xlsb", {0: {0: 45.0}, 1_048_575: {16_383: 1.0}})) == [45, 1]


def test_a_percentage_in_an_xlsb_file(tmp_path):
    rows = grid([channel(dbm=None, target=10, tolerance=0)])
    rows[1][rows[0].index("Tolerance (dB)")] = Percent(0.2)
    path = write_xlsb(tmp_path / "a.xlsb", {number: dict(enumerate(each)) for number, each in enumerate(rows)})
    assert results(path).only["tune_up_dbm"] == pytest.approx(10.7918, abs=1e-4)  # by hand, 10·log 1.2 = 0.7918


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_csv(encoding, delimiter, sheets, tmp_path):
    assert (
        results(write_csv(tmp_path / "device.csv", ROWS, encoding, delimiter)).figures == sheets(Channels=ROWS).figures
    )


@pytest.mark.parametrize(
    ("encoding", "name"), [("gbk", "蓝牙低功耗模块"), ("cp932", "無線モジュール"), ("cp1251", "Радиомодуль датчика")]
)
def test_csv_in_other_scripts(encoding, name, tmp_path):
    result = results(write_csv(tmp_path / "a.csv", [ROWS[0] | row(radio=name)], encoding))
    assert (result.only["radio"], result.only["tune_up_dbm"]) == (name, 15)
    (warning,) = result.found("encoding-guessed")
    assert f'"{name}"' in warning["message"] and "CSV UTF-8" in warning["message"]
    assert warning["key"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le"])
def test_unicode_is_no_guess_however_late_its_first_sign(encoding, tmp_path):
    rows = [channel(radio="A", notes="spare " * 5000)] * 8 + [channel(radio="Tür")]
    result = results(write_csv(tmp_path / "a.csv", rows, encoding))
    assert result.channels[-1]["radio"] == "Tür"
    assert not result.found("encoding-guessed")


def test_a_guess_gives_no_warning_if_the_names_are_ascii(tmp_path):
    result = results(write_csv(tmp_path / "a.csv", [channel(notes="Gerät geprüft")], "cp1252"))
    assert not result.found("encoding-guessed")
    assert any("CSV UTF-8" in note["message"] for note in result.found("read-as"))


def test_an_unreadable_cell_names_the_guessed_encoding(tmp_path):
    result = results(write_csv(tmp_path / "a.csv", [channel(dbm=None, target="14±1")], "cp850"))
    assert "encoding was guessed" in result.error["message"]


CSV = b"Radio,Frequency (MHz),Max tune-up (dBm),Distance (cm),Antenna gain (dBi)\n"
BAD_FILES = {
    "empty.xlsx": (b"", "empty"),
    "blank.csv": (b"\r\n", "empty"),
    "headings.csv": (CSV, "no rows"),
    "prose.csv": (b"Dear all,\nsee you soon\n", "No row of headings"),
    "cut.xlsx": (EXAMPLE.read_bytes()[:5000], "incomplete"),
    "cut.csv": (CSV + b"A,900,20,20,0\nB,900,2", "incomplete"),
    "quote.csv": (CSV + b'"A,900,20,20,0\nB,900,20,20,0\n', "quotation mark"),
    "locked.xlsx": (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    "broken.xls": (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
    "text.xlsx": (CSV, "rename it to .csv"),
    "workbook.csv": (EXAMPLE.read_bytes(), "end in .xlsx"),
    "page.xls": (b"<html><table>", "web page"),
    "picture.csv": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "is not text"),
    "report.pdf": (b"%PDF", "rfbatch import"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_gives_one_clear_line(name, tmp_path):
    data, said = BAD_FILES[name]
    (tmp_path / name).write_bytes(data)
    result = results(tmp_path / name)
    assert said in result.error["message"]
    assert list(result.verdicts.values()) == ["ERROR"]


@pytest.mark.parametrize("part", ["sheet4.xml", "sharedStrings.xml", "workbook.xml"])
def test_xml_entities_are_refused(part, tmp_path):
    def declare(name, text):
        return text.replace("?>", '?><!DOCTYPE x [<!ENTITY a "a">]>', 1) if name.endswith(part) else text

    assert results(rewrite(shutil.copy(EXAMPLE, tmp_path), declare)).error["code"] == "unreadable-file"


def oversized(path):
    path.write_bytes(b"x" * (limits.FILE_BYTES + 1))


def inflating(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package,
        package.open("xl/a.xml", "w") as part,
    ):
        for _ in range(501):
            part.write(bytes(limits.MEGABYTE))


def multiplying(path):
    write_xlsx(path, Products=[row(product=f"P{n}") for n in range(1001)], Channels=[channel(product="*")] * 1000)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is set with setrlimit")
@pytest.mark.parametrize(
    ("name", "make", "limit"),
    [
        ("a.csv", oversized, "50 MB"),
        ("a.xlsx", inflating, "500 MB"),
        ("a.csv", lambda path: path.write_bytes(CSV + b"A,900,20,20,0\n" * 200_001), "200,000"),
        (
            "a.xlsx",
            lambda path: write_xlsx(path, Channels=[channel() | {f"x{n}": 1 for n in range(196)}]),
            "200 filled",
        ),
        ("a.xlsx", multiplying, "1,000,000"),
    ],
    ids=["size", "unpacked", "rows", "columns", "results"],
)
def test_limits_are_refused_within_1_gb(name, make, limit, tmp_path):
    make(tmp_path / name)
    done = spawn(
        "check", tmp_path / name, code="import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))"
    )
    assert (done.returncode, done.stderr) == (2, b"")
    assert f"limit of {limit}" in done.stdout.decode()


def test_a_stray_byte_that_spoils_a_value_is_named_as_the_encoding(tmp_path):
    path = write_csv(tmp_path / "a.csv", [ROWS[0] | row(channel="6.0", notes="@")])
    path.write_bytes(path.read_bytes().replace(b"@", b"\xff"))
    assert "not in UTF-8" in results(path).error["message"]
