"""What the terminal says first, and what it never leaves out."""

import re

import openpyxl
import pytest

from tests.support import all_text, channel, invoke, write_csv, write_xlsx

# 40 dBm EIRP reaches the FCC's 1 mW/cm² at √(10000 mW / 4π) = 28.21 cm.
FAILING = {"dbm": 40}


@pytest.mark.parametrize(("fails", "errors"), [(1, 2), (2, 40), (35, 40)])
@pytest.mark.parametrize("in_one_file", [True, False])
def test_every_fail_is_printed_before_the_other_results(fails, errors, in_one_file, tmp_path):
    rows = [channel(product="A"), *(channel(product=f"E{n}", f="?") for n in range(errors))]
    rows += [channel(product=f"F{n}", **FAILING) for n in range(fails)]
    for number, own in enumerate([rows] if in_one_file else [[row] for row in rows]):
        write_csv(tmp_path / f"{number:02}.csv", own)
    _, printed = invoke("check", tmp_path, "--jobs", 1)
    first = [line.split()[:3] for line in printed.splitlines()[3 : 3 + fails]]
    assert first == [[f"F{n}", "FCC", "FAIL"] for n in range(fails)]


def test_the_advice_gives_the_distance_of_the_table(tmp_path):
    """The radio S passes at its 100 cm, and needs √(100000 mW / 4π) = 89.21 cm."""
    rows = [channel(**FAILING), channel(radio="S", dbm=50, d=100)]
    _, printed = invoke("check", write_xlsx(tmp_path / "a.xlsx", Channels=rows, Simultaneous=[{"Radio 1": "None"}]))
    assert re.search(r"FAIL .* 89\.21\n", printed)
    assert re.findall(r"distance to ([\d.]+) cm", printed) == ["89.21"]


def test_the_advice_gives_no_distance_where_another_use_sets_the_minimum(tmp_path):
    rows = [channel(product="P", use="Desk", **FAILING), channel(product="P", use="Mast", dbm=50, d=100)]
    _, printed = invoke("check", write_csv(tmp_path / "a.csv", rows))
    assert re.search(r"FAIL .* 89\.21\n", printed)
    assert "or increase the separation distance." in printed and "28.21" not in printed


def test_a_pass_beside_a_standalone_ratio_over_1_has_its_reason(tmp_path):
    """13.7 dBm is 23.44 mW: 23.44 / 5 mm × √0.43392 = 3.088. The KDB takes 23 mW, which gives 3.03, and so 3.0."""
    source = write_csv(tmp_path / "a.csv", [channel(f=433.92, dbm=13.7, d=0.5, rules="FCC-D01")])
    assert re.findall(r".*rounding decides.*", invoke("check", source)[1]) == [
        "a (FCC-D01): The rule's rounding decides: the result 3.088 counts as 3.0, and the threshold is 3.0."
    ]


def test_a_pass_beside_a_total_over_1_has_its_reason(tmp_path):
    """Four radios of 0.89 mW are exempt by the 1 mW rule if they are 2 cm apart, though each has a third of 2.7 mW."""
    rows = [channel(radio=name, dbm=-0.5, d=0.5) | {"Antenna spacing (cm)": 2} for name in "ABCD"]
    printed = invoke("check", write_csv(tmp_path / "a.csv", rows))[1]
    assert re.search(r"PASS +0\.3\d+ +1\.\d+ ", printed)
    assert re.search(r"a \(FCC\): .* passes without its total\. .* 2 cm apart\.\n", printed)


def test_radios_that_are_all_summed_and_earlier_results_take_one_line_each(tmp_path):
    for name in "ab":
        invoke("run", write_csv(tmp_path / f"{name}.csv", [channel()]), "-o", tmp_path / "out")
    write_csv(tmp_path / "in" / "c.csv", [channel(radio=name) for name in "ABC"])
    printed = invoke("run", tmp_path / "in", "-o", tmp_path / "out")[1]
    assert re.findall(r".*ummed.*", printed) == ["Each radio is summed with every other radio."]
    assert re.search(r"perhaps out of date: .*a\.results\.xlsx and .*b\.results\.xlsx\.\n$", printed)


def test_what_was_not_read_is_named_in_the_terminal_and_the_workbook(tmp_path):
    rows = [channel() | {"Tester": "Li", "Rack": "North", "Fixture (info)": "Blue"}]
    source = write_xlsx(tmp_path / "a.xlsx", Channels=rows, Parts=[["Screw"]])
    _, printed = invoke("run", source, "-o", tmp_path, "--split")
    assert '\nNot read as input in a.xlsx: sheet "Parts"; columns "Tester" and "Rack" on Channels.\n' in printed
    for path in (tmp_path / "a.results.xlsx", *(tmp_path / "a.products").iterdir()):
        text = all_text([openpyxl.load_workbook(path)["Tune-up"]])
        assert 'Not read as input\nSheet "Parts".\nColumns "Tester" and "Rack" on Channels.' in text


def test_a_row_for_other_rules_is_not_named_as_a_column(tmp_path):
    status, printed = invoke("check", write_csv(tmp_path / "a.csv", [channel(rules="FCC"), channel(only="EU")]))
    assert status == 0 and "Not read" not in printed


def test_a_products_own_workbook_names_nothing_that_may_be_anothers(tmp_path):
    rows = [channel(product="Kestrel"), channel(product="Merlin") | {"Falcon order": "Open"}]
    source = write_xlsx(tmp_path / "a.xlsx", Channels=rows, Osprey=[["Screw"]])
    _, printed = invoke("run", source, "-o", tmp_path, "--split")
    own = all_text(openpyxl.load_workbook(tmp_path / "a.products" / "Kestrel.results.xlsx"))
    assert all(name in printed and name not in own for name in ("Falcon", "Osprey", "Merlin"))
