"""One device that is entered as several products, in one file or in several, gets a warning.

By hand, at 20 cm with 6 dBi: 29 dBm at 2437 MHz gives 3162 mW / 5027 cm² = 0.629 of the limit, and 27 dBm at 915 MHz
gives 1995 mW / 5027 cm² / 0.61 = 0.651. Their total of 1.280 would fail.
"""

import openpyxl
import pytest

import rfbatch
from tests.support import channel, invoke, invoke_json, results, table_of, write_csv, write_xlsx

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


def warned(result):
    return [(each["code"], each["product"]) for each in result.of("warning")]


@pytest.mark.parametrize(
    "rows",
    [
        [wifi("A", ID), lora("B", "FCC ID: 2zzzz k1")],
        [wifi("A", rules="FCC") | {"IC": "123A-K1"}, lora("B", rules="FCC") | {"IC": "123A-K1"}],
        [wifi("A", ID, name="Main"), lora("B", ID, name="Main")],
    ],
)
def test_products_with_one_number_and_no_radio_in_common_get_a_warning_and_are_not_summed(rows, tmp_path):
    result = results(write_csv(tmp_path / "a.csv", rows))
    assert (result.verdicts, result.combinations) == ({"A": "PASS", "B": "PASS"}, [])
    assert [each["ratio"] for each in result.channels] == pytest.approx([0.629, 0.651], abs=0.001)
    assert warned(result) == [("same-device", "A"), ("same-device", "B")]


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
        {"a": [wifi("A-1"), lora("A 1")]},
        {"a": [wifi("Hub", ID)], "b": [wifi("Hub", ID, name="Wi-Fi", dbm=28)]},
        {"hub": [wifi("Hub"), lora("Hub", dbm=0)], "hub rev B": [wifi("Hub"), lora("Hub", name="Sigfox", dbm=0)]},
        {"one/data": [wifi(None)], "two/data": [lora(None)]},
        {"a": [wifi("EUT")], "b": [lora("EUT")]},
    ],
)
def test_variants_revisions_and_unnamed_products_get_no_warning(files, tmp_path):
    folder(tmp_path, **files)
    status, result = invoke_json("check", *sorted(tmp_path.rglob("*.csv")), "--jobs", 1)
    assert (status, result.found("same-device")) == (0, [])


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_device_in_two_files_gets_a_warning_in_each(jobs, tmp_path):
    inputs, out = folder(tmp_path, a=[wifi("Hub")], b=[lora("Hub")], c=[wifi("Other")]), tmp_path / "out"
    status, result = invoke_json("run", inputs, "-o", out, "--jobs", jobs)
    assert (status, [each["verdict"] for each in result.products]) == (0, ["PASS"] * 3)
    assert warned(result) == [("same-device", "Hub")] * 2
    assert '"b.csv"' in result.found("same-device")[0]["message"]
    assert rfbatch.evaluate(inputs).findings["code"].tolist() == ["same-device"] * 2
    index = table_of(openpyxl.load_workbook(out / "product-line.xlsx")["Product line"], "Product")
    remarks = {row["Input file"].value: row["What needs attention"].value or "" for row in index}
    assert ('"b.csv"' in remarks["a.csv"], '"a.csv"' in remarks["b.csv"], remarks["c.csv"]) == (True, True, "")


def test_an_fcc_id_links_products_across_files(tmp_path):
    result = invoke_json("check", folder(tmp_path, a=[wifi("A", ID)], b=[lora("B", ID)]), "--jobs", 1)[1]
    assert warned(result) == [("same-device", "A"), ("same-device", "B")]


def test_each_file_accepts_its_own_warning(tmp_path):
    inputs = folder(tmp_path, b=[lora("Hub")])
    write_xlsx(inputs / "a.xlsx", Channels=[wifi("Hub")])
    key = invoke_json("check", inputs, "--jobs", 1)[1].found("same-device")[0]["key"]
    write_xlsx(inputs / "a.xlsx", Channels=[wifi("Hub")], Accepted=[{"Finding": key, "Reason": "Two housings"}])
    findings = invoke_json("check", inputs, "--jobs", 1)[1].findings
    assert [(f["code"], f["severity"]) for f in findings] == [("same-device", "note"), ("same-device", "warning")]


def test_the_files_of_compare_are_no_run(tmp_path):
    inputs = folder(tmp_path, a=[wifi("Hub", ID)], b=[lora("Hub", ID)])
    status, printed = invoke("compare", inputs / "a.csv", inputs / "b.csv", "-o", tmp_path / "changes.xlsx")
    assert (status, "one device" in printed) == (1, False)
