"""An exhibit cites only what was applied to its product, and prints only the limits that it uses."""

import re
from collections import defaultdict
from functools import partial

import docx
import openpyxl
import pytest

from tests import random_rows
from tests.support import channel, invoke_json, write_xlsx
from tests.writing.exhibits import IDENTITY, is_draft, text_of, transmissions_of, written

FIELD_METHODS = {"eu-field", "eu-density", "measured-density", "measured-field"}
FCC_EXEMPTIONS = {"fcc-sar-based", "fcc-mpe-based", "fcc-1mw"}


@pytest.fixture
def exhibit(tmp_path):
    return partial(written, tmp_path)


def permitted(typed, results):
    """Each citation, and whether the typed rows and their methods give a reason for it."""
    settings, methods = typed[0], {each["method"] for each in results}
    rules, kind, population, part = (settings.get(key) for key in ("Rules", "Device type", "Population", "Body part"))
    is_portable = [kind == "Portable" or part == "Implant" or each["distance_cm"] < 20 for each in results]
    is_fcc, is_european = rules.startswith("FCC"), rules in ("EU", "UK")
    has_sum = len({each["radio"] for each in results}) > 1
    return {
        r"\bFCC\b|CFR|KDB|OET": is_fcc,
        r"2\.1091": is_fcc and kind != "Fixed" and not all(is_portable),
        r"2\.1093": is_fcc and kind != "Fixed" and any(is_portable),
        r"1\.1307": rules == "FCC" and (has_sum or methods & FCC_EXEMPTIONS),
        r"447498 D04": rules == "FCC",
        r"447498 D01": rules == "FCC-D01",
        r"v06 4\.3\.2": has_sum and methods & {"fcc-d01", "measured-sar"},
        r"v06 7\.2": has_sum and methods - {"fcc-d01", "measured-sar"},
        r"RSS-102|Safety Code": rules.startswith("ISED"),
        r"Issue 5": rules == "ISED-5",
        r"2014/53|(?<!BS )EN (IEC )?\d{5}": rules == "EU",
        r"2017/1206|BS EN": rules == "UK",
        r"2013/35": is_european and population == "Occupational",
        r"1999/519": is_european and (population != "Occupational" or "measured-field" in methods),
        r"62479|50663": "eu-low-power" in methods,
        r"62311|50665": is_european and methods & FIELD_METHODS,
        r"EN (IEC )?\d{5}(?!:20)": False,
        r"(?m)^Occupational(,|$)|multiplied by 5\b": population == "Occupational",
        r"7\.5 for an extremity|multiplied by 2\.5|, extremity": part == "Extremity",
    }


def test_random_products_cite_nothing_that_was_not_applied(tmp_path):
    typed = defaultdict(list)
    for each in random_rows.products(seed=21, count=56):
        typed[each["Product"]].append(each)
    source = write_xlsx(tmp_path / "a.xlsx", Channels=[each for rows in typed.values() for each in rows])
    _, result = invoke_json("run", source, "-o", tmp_path, "--exhibit")
    paths = list((tmp_path / "a.exhibits").iterdir())
    assert len(paths) > 30
    stray = []
    for path in paths:
        product = re.search(r"P\d+", path.name)[0]
        results = [each for each in result.channels if each["product"] == product]
        text = text_of(docx.Document(path))
        for citation, has_reason in permitted(typed[product], results).items():
            if not has_reason and (found := re.search(rf".*(?:{citation.removeprefix('(?m)')}).*", text, re.M)):
                stray.append((path.name, citation, found[0]))
    assert not stray, "\n".join(map(str, stray))


@pytest.mark.parametrize(
    ("cells", "claim"),
    [
        ({"rules": "FCC"}, "47 CFR 1.1310 and 2.1091"),
        ({"rules": "FCC", "type": "Fixed"}, "47 CFR 1.1310"),
        ({"rules": "FCC", "d": 0.5, "dbm": 0}, "47 CFR 1.1307(b)(3) and 2.1093"),
        ({"rules": "ISED"}, "RSS-102 Issue 6"),
        (
            {"rules": "EU", "population": "Occupational"},
            "Directive 2014/53/EU Article 3.1(a), by EN IEC 62311:2020 and EN 50665:2017, with the limits of "
            "Directive 2013/35/EU",
        ),
        (
            {"rules": "UKCA", "d": 0.5, "dbm": 0},
            "the Radio Equipment Regulations 2017 (SI 2017/1206), by BS EN 62479:2010 and BS EN 50663:2017, with the "
            "limits of Council Recommendation 1999/519/EC",
        ),
    ],
)
def test_the_rules_named_are_those_applied(cells, claim, exhibit):
    assert f"requirements of {claim}." in text_of(exhibit([channel(**cells)])[0])


@pytest.mark.parametrize(
    ("cells", "limits"),
    [
        # 47 CFR 1.1310(e)(1) Table 1
        ({"f": "900-1600"}, [["f (MHz)", "General population"], ["300–1500", "f/1500"], ["1500–100000", "1"]]),
        ({"population": "Occupational"}, [["f (MHz)", "Occupational"], ["1500–100000", "5"]]),
        # RSS-102 Issue 5 Table 1
        ({"rules": "ISED-5", "f": 2402, "d": 1, "dbm": 0}, [["f (MHz)", "10 mm"], ["1900", "10"], ["2450", "7"]]),
    ],
)
def test_only_the_limits_used_are_printed(cells, limits, exhibit):
    document, _ = exhibit([channel(**cells)])
    tables = [[[" ".join(c.text.split()) for c in line.cells] for line in table.rows] for table in document.tables]
    assert [table for table in tables if table[0][0] == "f (MHz)"] == [limits]


@pytest.mark.parametrize(
    ("distances", "clauses"), [((0.5, 0.5), {"4.3.2"}), ((20, 20), {"7.2"}), ((0.5, 20), {"4.3.2", "7.2"})]
)
def test_a_d01_total_cites_the_clause_of_its_contributions(distances, clauses, exhibit):
    rows = [channel(rules="FCC-D01", radio=radio, d=d, dbm=0) for radio, d in zip("AB", distances, strict=True)]
    assert set(re.findall(r"v06 (4\.3\.2|7\.2)", text_of(exhibit(rows)[0]))) == clauses


@pytest.mark.parametrize("rules", ["FCC", "FCC-D01"])
@pytest.mark.parametrize("f", [0.128, 0.3, 0.36])
def test_the_table_of_1_1310_is_cited_only_from_300_khz(rules, f, exhibit):
    fields = {"Measured E (V/m)": 10, "Measured H (A/m)": 0.3}
    text = text_of(exhibit([channel(rules=rules, f=f, dbm=None, gain=None) | fields])[0])
    assert ("1.1310" in text) == (f >= 0.3)
    assert ("2.1091 (limits under 300 kHz from KDB 680106 D01), with KDB 447498" in text) == (f < 0.3)
    assert re.findall(r"^0\.\d–.*", text, re.M) == ["0.1–0.3" if f < 0.3 else "0.3–1.34"]
    assert "the exposure ratio of a field strength is (value ÷ limit)²" in text.partition("1. Identification")[0]


@pytest.mark.parametrize("d", [0, 0.5])
def test_a_distance_under_that_of_option_b_is_our_choice(d, exhibit):
    text = text_of(exhibit([channel(d=d, dbm=0, gain=0)])[0])
    assert text.count("taken as 0.5 cm") == text.count("not part of the rule: A separation distance under") == (d == 0)


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"duty": 50}, "Duty cycle basis"),
        ({"d": 0.5, "sar": 1}, "SAR report"),
        ({"density": 0.3}, "Data source"),
        ({"f": 0.36, "dbm": None, "gain": None, "e": 10, "h": 0.3}, "Data source"),
    ],
)
def test_a_value_without_its_source_keeps_a_draft(cells, column, exhibit):
    document, result = exhibit([channel(**cells) | IDENTITY])
    assert is_draft(document) and f"{column} is not given for R." in text_of(document)
    assert set(result.verdicts.values()) == {"PASS"} and not result.of("warning")
    assert not is_draft(exhibit([channel(**cells) | IDENTITY | {column: "Report 17"}])[0])


@pytest.mark.parametrize("population", ["General", "Occupational"])
@pytest.mark.parametrize("cells", [{}, {"d": 0.5, "sar10": 1}, {"f": 28000, "density": 0.3}])
def test_the_eu_act_is_that_of_the_population(population, cells, exhibit, tmp_path):
    document, _ = exhibit([channel(rules="EU", population=population, **cells)])
    lines = openpyxl.load_workbook(tmp_path / "a.results.xlsx")["Standalone"].values
    for text in (text_of(document), str(list(lines))):
        assert set(re.findall("1999/519|2013/35", text)) == {"1999/519" if population == "General" else "2013/35"}


def test_option_c_beside_option_b_shows_its_powers(exhibit):
    """By hand: 1 mW at 2.15 dBi has an ERP of 1 mW."""
    rows = [channel(radio=radio, f=f, d=5, dbm=0, gain=2.15) for radio, f in (("UWB", 7987), ("BLE", 2480))]
    lines = transmissions_of(exhibit(rows)[0], "ERP (mW)")
    assert [(line["P (mW)"], line["ERP (mW)"]) for line in lines] == [("1.000", "1.000")] * 2


def test_a_long_table_is_kept_with_its_note(exhibit):
    document, _ = exhibit([channel(rules="ISED", f=2402 + n) for n in range(21)])
    (table,) = (each for each in document.tables if len(each.rows) == 22)
    assert table.rows[-1].cells[0].paragraphs[0].paragraph_format.keep_with_next
