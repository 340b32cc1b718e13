"""One device that is entered as several products, in one file or in several.

By hand, at 20 cm with 6 dBi: 29 dBm at 2437 MHz gives 3162 mW / 5027 cm² = 0.629 of the limit, and 27 dBm at 915 MHz
gives 1995 mW / 5027 cm² / 0.61 = 0.651. Their total is 1.280. With 10 dB less on both it is 0.128.
"""

import openpyxl
import pytest

import rfbatch
from tests.support import all_text, channel, invoke, invoke_json, results, write_csv, write_xlsx

ID = "2ZZZZ-K1"


def radio(product, name, mhz, dbm, number=None, **cells):
    return channel(product=product, radio=name, f=mhz, dbm=dbm, gain=6, **cells) | {"FCC ID": number}


def wifi(product, number=None, name="WiFi", dbm=29, **cells):
    return radio(product, name, 2437, dbm, number, **cells)


def lora(product, number=None, name="LoRa", dbm=27, **cells):
    return radio(product, name, 915, dbm, number, **cells)


def folder(tmp_path, **files):
    for name, rows in files.items():
        write_csv(tmp_path / "in" / f"{name}.csv", rows)
    return tmp_path / "in"


@pytest.mark.parametrize(
    "rows",
    [
        [wifi("A", ID), lora("B", "FCC ID: 2zzzz k1")],
        [wifi("A", rules="FCC") | {"IC": "123A-K1"}, lora("B", rules="FCC") | {"IC": "123A-K1"}],
        [wifi("A", ID, name="Main"), lora("B", ID, name="Main")],
        [wifi("A-1"), lora("A 1")],
    ],
)
def test_products_of_one_file_with_one_identifier_are_summed(rows, tmp_path):
    result = results(write_csv(tmp_path / "a.csv", rows))
    assert set(result.verdicts.values()) == {"ERROR"}
    assert ["1.280" in each["message"] for each in result.found("open-question")] == [True, True]


def test_a_total_that_passes_costs_a_warning(tmp_path):
    result = results(write_csv(tmp_path / "a.csv", [wifi("A", ID, dbm=19), lora("B", ID, dbm=17)]))
    assert result.verdicts == {"A": "PASS", "B": "PASS"}
    assert ["0.1280" in each["message"] for each in result.found("other-reading")] == [True, True]


def test_a_part_with_an_error_leaves_the_other_open(tmp_path):
    result = results(write_csv(tmp_path / "a.csv", [wifi("A", ID, dbm=0), lora("B", ID, dbm="x")]))
    assert [(each["product"], "cannot be computed" in each["message"]) for each in result.found("open-question")] == [
        ("A", True)
    ]


@pytest.mark.parametrize(
    "number", ["TBD", "t.b.d.", "N/A", "Pending", "2ZZZZ-XXXX", "2ZZZZ-TBD", "待定", "Contains FCC ID: 2ZZZZ-M1", "---"]
)
def test_a_placeholder_or_the_number_of_a_module_links_nothing(number, tmp_path):
    result = results(write_csv(tmp_path / "a.csv", [wifi("A", number), lora("B", number)]))
    assert (result.verdicts, result.of("warning")) == ({"A": "PASS", "B": "PASS"}, [])


@pytest.mark.parametrize(
    "files",
    [
        {"a": [wifi("Lite", ID), wifi("Pro", ID, name="WLAN"), lora("Pro", ID, dbm=0)]},
        {"a": [wifi("A", ID), lora("B", ID), wifi("Max", ID, dbm=0), lora("Max", ID, dbm=0)]},
        {"a": [wifi("Hub", ID)], "b": [wifi("Hub", ID, name="Wi-Fi", dbm=28)]},
        {"hub": [wifi("Hub"), lora("Hub", dbm=0)], "hub rev B": [wifi("Hub"), lora("Hub", name="Sigfox", dbm=0)]},
        {"one/data": [wifi(None)], "two/data": [lora(None)]},
        {"a": [wifi("EUT")], "b": [lora("EUT")]},
        {"a": [wifi("Hub", ID) | {"Applicant": "Ash"}], "b": [lora("Hub", "2YYYY-H") | {"Applicant": "Birch"}]},
        {"a": [wifi("Hub", rules="FCC")], "b": [lora("Hub", rules="EU", dbm=10)]},
    ],
)
def test_variants_revisions_and_namesakes_raise_no_doubt(files, tmp_path):
    folder(tmp_path, **files)
    status, result = invoke_json("check", *sorted(tmp_path.rglob("*.csv")), "--jobs", 1)
    assert (status, result.found("other-reading")) == (0, [])


@pytest.mark.parametrize("jobs", [1, 2])
def test_no_output_of_a_run_passes_a_device_in_two_files(jobs, tmp_path):
    inputs, out = folder(tmp_path, a=[wifi("Hub")], b=[lora("Hub")], c=[wifi("Other")]), tmp_path / "out"
    status, result = invoke_json("run", inputs, "-o", out, "--exhibit", "--split", "--jobs", jobs)
    assert (status, [each["verdict"] for each in result.products]) == (2, ["ERROR", "ERROR", "PASS"])
    assert '"b.csv"' in result.found("open-question")[0]["message"]
    assert [path.name for path in out.rglob("*.docx")] == ["Other.FCC.exhibit.docx"]
    for path in out.rglob("*.xlsx"):
        is_other = path.relative_to(out).parts[0].startswith("c.")
        assert ("may be one device" in all_text(openpyxl.load_workbook(path))) != is_other, path
    assert rfbatch.evaluate(inputs).products["verdict"].tolist() == ["ERROR", "ERROR", "PASS"]


def test_an_acceptance_holds_until_the_other_part_changes(tmp_path):
    inputs = folder(tmp_path, b=[lora("Hub")])
    write_xlsx(inputs / "a.xlsx", Channels=[wifi("Hub")])
    key = invoke_json("check", inputs, "--jobs", 1)[1].found("open-question")[0]["key"]
    write_xlsx(inputs / "a.xlsx", Channels=[wifi("Hub")], Accepted=[{"Finding": key, "Reason": "Two housings"}])
    assert rfbatch.evaluate(inputs).products["verdict"].tolist() == ["PASS", "ERROR"]
    folder(tmp_path, b=[lora("Hub", dbm=28)])
    assert rfbatch.evaluate(inputs).products["verdict"].tolist() == ["ERROR", "ERROR"]


def test_the_files_of_compare_are_no_run(tmp_path):
    inputs = folder(tmp_path, a=[wifi("Hub", ID)], b=[lora("Hub", ID)])
    status, printed = invoke("compare", inputs / "a.csv", inputs / "b.csv", "-o", tmp_path / "changes.xlsx")
    assert (status, "one device" in printed) == (1, False)


def test_namesakes_for_the_eu_and_the_uk_may_be_one_device(tmp_path):
    # At 20 cm, 35 dBm gives 48.7 V/m against 61 V/m. Each ratio is 0.637, and their total is over 1.
    for radio, rules in (("Wi-Fi", "EU"), ("Zigbee", "UK")):
        write_csv(tmp_path / f"{radio}.csv", [channel(product="Hub", radio=radio, rules=rules, dbm=35)])
    assert [each["verdict"] for each in invoke_json("check", tmp_path)[1].products] == ["ERROR", "ERROR"]
