"""An import is never more lenient than `run`. At 2437 MHz and 20 cm, the FCC's limit is an EIRP of 37.01 dBm."""

import json

import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.importing.sources import read_document
from rfbatch.importing.tables.records import tune_up_dbm
from rfbatch.writing.imported import write_imported
from tests.checking.test_doubts import saved
from tests.importing.test_command import report
from tests.importing.test_tables import grid, imported
from tests.support import DATA, invoke, results

HEAD = "Mode|Frequency (MHz)|Power (dBm)|Gain (dBi)|Distance (cm)"
ROW = "802.11n|2437|28|4|20"


def adverse(file):
    cases = json.loads((DATA / file).read_text("utf-8"))
    named = cases.items() if isinstance(cases, dict) else ((case["id"], case) for case in cases)
    return [pytest.param(case, id=name) for name, case in named if not (case["passes"] or "warning_is_enough" in case)]


def passes_after_import(path):
    found = interpret([read_document(path)])
    with (filled := path.with_name("filled.xlsx")).open("wb") as file:
        write_imported(file, found)
    return bool(found.rows[schema.CHANNELS]) and set(results(filled).verdicts.values()) == {"PASS"}


def document(tmp_path, parts):
    return report(tmp_path / "r.docx", *(p if isinstance(p, str) else [row.split("|") for row in p] for p in parts))


@pytest.mark.parametrize("case", [*adverse("readings.json"), *adverse("habits.json")])
def test_a_workbook_that_does_not_pass_does_not_pass_after_its_import(case, tmp_path):
    assert not passes_after_import(saved(tmp_path, case["sheets"], case.get("struck"), case.get("merged")))


@pytest.mark.parametrize(
    "parts",
    [
        [[f"{HEAD}|EIRP (dBm)", f"{ROW}|38.02"]],
        [[f"{HEAD}|Beamforming gain (dB)", f"{ROW}|6"]],
        [[f"{HEAD}|Amplifier gain (dB)", f"{ROW}|13"]],
        [[f"{HEAD}|Qty", f"{ROW}|4"]],
        [[HEAD, ROW], ["Antenna|Gain (dBi)", "Dipole|4", "Panel|12"]],
        [[HEAD, ROW], "Note: the booster adds 6 dB."],
        [[f"{HEAD}|MIMO", f"{ROW}|Yes"]],
        [[f"{HEAD}|MIMO", f"{ROW}|4x4 with cyclic delay diversity"]],
        [[f"{HEAD}|SISO/MIMO", f"{ROW}|MIMO"]],
        [[f"{HEAD}|Device type", f"{ROW}|Portable/Mobile"]],
        [[f"{HEAD}|Device type", f"{ROW}|Portabel"]],
        [[f"{HEAD}|Device type", f"{ROW}|Handheld"]],
        [[f"{HEAD}|Population", f"{ROW}|TBD"]],
        [[f"{HEAD}|Power basis", f"{ROW}|PSD"]],
        [[f"{HEAD}|Population", f"{ROW}|Gen. Pop."]],
        [[f"{HEAD}|Regulation", f"{ROW}|FCC/Brazil"]],
        [[f"{HEAD}|MIMO|MIMO", f"{ROW}|Yes|No"]],
        [[HEAD, ROW], "Total power density = 0.3153 mW/cm2 + 0.80 mW/cm2 = 1.1153 mW/cm2"],
        [[HEAD, ROW], "Sum of MPE ratios: 0,3153 + 0,80 = 1,1153"],
        [[HEAD, ROW], "The total exposure ratio is 112 %."],
        [[HEAD, ROW], "Total MPE ratio = 0.3153 + 0.6847 = 1.00"],
        [[f"{HEAD}|MIMO", f"{ROW}|No"], "With the second antenna:", [f"{HEAD}|MIMO", f"{ROW}|Yes"]],
    ],
)
def test_what_is_carried_withholds_a_pass(parts, tmp_path):
    assert not passes_after_import(document(tmp_path, parts))


@pytest.mark.parametrize(
    "parts",
    [
        [[f"{HEAD}|EIRP (dBm)|Limit (dBm)|Beamforming gain (dB)|Verdict", f"{ROW}|32|36|0|Pass"]],
        [[HEAD, ROW], ["Antenna|Gain (dBi)", "Dipole|4", "Panel|6"]],
        [[HEAD, ROW], "Note: the limit is 1 mW/cm², and the antenna gain is 4 dBi."],
        [[HEAD, ROW], "Note: S = PG/4πR², where R = 20 cm."],
        [[f"{HEAD}|MIMO|Regulation|Device type", f"{ROW}|No|47 CFR 1.1310|Indoor AP"]],
        [[f"{HEAD}|SISO/MIMO", f"{ROW}|SISO"]],
        [[f"{HEAD}|Exposure category", f"{ROW}|General Population/Uncontrolled Exposure"]],
    ],
)
def test_what_is_carried_does_not_block_a_correct_report(parts, tmp_path):
    assert passes_after_import(document(tmp_path, parts))


@pytest.mark.parametrize(
    ("cells", "rules"),
    [
        (["§1.1310"], {"FCC"}),
        (["FCC and Canada"], {"FCC", "ISED"}),
        (["FCC §1.1310", "RSS-102 Issue 5, 2.1091"], {"FCC", "ISED-5"}),
        (["KDB 447498 D01 v06"], {"FCC-D01"}),
    ],
)
def test_a_column_of_rules_may_cite_them(cells, rules, tmp_path):
    path = document(tmp_path, [[f"{HEAD}|Regulation", *(f"{ROW}|{cell}" for cell in cells)]])
    (product,) = interpret([read_document(path)]).rows[schema.PRODUCTS]
    assert set(product["Rules"].value.split(", ")) == rules


def test_the_highest_power_counts():
    (line,), _ = imported(grid("Max tune-up (dBm)|Target (dBm)|Tolerance (dB)|Measured (dBm)", "14|14|1|16"))
    assert tune_up_dbm(line.entries) == 16


_BURST = "Radio,Frequency (MHz),Burst power (dBm),Time-averaged power (dBm),Antenna gain (dBi),Distance (cm)\n"
_RULES = "Radio,Frequency (MHz),Max tune-up power (dBm),Antenna gain (dBi),Distance (cm),Rules\n"


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (_BURST + "LoRa,915,20,38,2,20", "FAIL"),  # by hand, 10 W at 20 cm is 1.99 mW/cm², against 0.61
        (_BURST + "LoRa,915,#REF!,20,2,20", "ERROR"),
        (_RULES + "LoRa,915,20,2,20,FCC\nZigbee,2440,35,0,20,#REF!", "ERROR"),
        (_RULES + "LoRa,915,20,2,20,FCC and ISDE", "ERROR"),
        (_RULES + "LoRa,915,20,2,20,FCC\nZigbee,2440,10,0,20,Brazil", "ERROR"),
    ],
)
def test_a_higher_or_unreadable_cell_is_not_dropped(text, verdict, tmp_path):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    invoke("import", tmp_path / "a.csv", "-o", tmp_path / "b.xlsx")
    assert set(results(tmp_path / "b.xlsx").verdicts.values()) == {verdict}
