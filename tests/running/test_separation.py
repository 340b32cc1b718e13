"""Nothing stale, lost or leaked."""

import zipfile
from dataclasses import replace

import openpyxl
import pytest

from rfbatch.assessment.separation import by_product
from rfbatch.common.findings import Finding, Place
from rfbatch.running.work import assess_file
from tests.support import channel, invoke, invoke_json, row, together, write_csv, write_xlsx
from tests.writing.test_formulas import differing, recalculated


def everything_in(path):
    with zipfile.ZipFile(path) as package:
        return path.name + "".join(name + package.read(name).decode(errors="ignore") for name in package.namelist())


def test_a_products_files_hold_nothing_of_another(tmp_path):
    sheets = {
        "Channels": [
            channel(product="Alpha; SecretBeta", radio="WiFi", notes="As in SecretBeta", dbm=34),
            channel(product="Alpha; SecretBeta", radio="BLE", dbm=33.7),
            channel(product="SecretBeta", radio="SecretUWB", antenna="SecretHorn", gain="≤1.234"),
            channel(product="Gamma", radio="WiFi", gain="≤2"),
        ],
        "Simultaneous": [together("WiFi", "BLE", "SecretUWB", Product="*", Combination="All with SecretUWB")],
        "Secret antennas": [["Gain (dBi)", 0.1]],
        "Secret plans (info)": [["Soon"]],
    }
    invoke(
        "run", write_xlsx(tmp_path / "SecretBeta line.xlsx", **sheets), "-o", tmp_path / "out", "--split", "--exhibit"
    )
    own = list((tmp_path / "out").rglob("Alpha.*"))
    assert len(own) == 2
    for path in own:
        text = everything_in(path)
        assert ("Secret" in text, "1.234" in text, "WiFi + BLE" in text) == (False, False, True)
    assert "All with SecretUWB" in everything_in(next((tmp_path / "out").rglob("SecretBeta.results.xlsx")))


def test_another_product_may_stand_between_the_models_of_a_family(tmp_path):
    families = {"Hub S": "Hub", "Secret": None, "Hub L": "Hub"}
    products = [row(product=name) | {"Family": family} for name, family in families.items()]
    channels = [channel(product=name, radio=radio, dbm=20 + len(name)) for name in families for radio in (name, "BLE")]
    channels[-1] |= row(dbm=36)
    invoke("run", write_xlsx(tmp_path / "a.xlsx", Products=products, Channels=channels), "-o", tmp_path, "--split")
    (path,) = tmp_path.rglob("Hub.results.xlsx")
    assert "Secret" not in everything_in(path)
    (fresh,) = recalculated([openpyxl.load_workbook(path)], tmp_path)
    assert differing(path, fresh) == []


def test_a_run_under_other_rules_leaves_the_exhibits_of_an_unchanged_input(tmp_path):
    path, out = write_csv(tmp_path / "a.csv", [channel(only="FCC, ISED")]), tmp_path / "out"

    def exhibits_after(*flags):
        invoke("run", path, "-o", out, *flags)
        return sorted(each.name.split(".")[1] for each in out.rglob("*.docx"))

    assert exhibits_after("--exhibit") == ["FCC"]
    assert exhibits_after("--exhibit", "--rules", "ISED") == ["FCC", "ISED"]
    assert exhibits_after("--exhibit", "--rules", "EU") == ["FCC", "ISED"]  # an error: it has no channel there
    write_csv(path, [channel() | row(dbm=21)])
    assert exhibits_after("--exhibit") == ["FCC"]


def test_a_folder_run_names_results_whose_input_is_gone(tmp_path):
    folder, out = tmp_path / "in", tmp_path / "out"
    kept, gone = (write_csv(folder / name, [channel()]) for name in ("a.csv", "sub/b.csv"))
    assert not invoke_json("run", folder, "-o", out, "--split")[1].found("stale-result")
    gone.unlink()
    (out / "mine.results.xlsx").write_text("not ours")
    status, result = invoke_json("run", folder, "-o", out, "--strict")
    named = [finding["message"].partition(" is from")[0] for finding in result.found("stale-result")]
    assert (status, named) == (0, [str(out / "sub" / "b.products"), str(out / "sub" / "b.results.xlsx")])
    assert invoke("run", folder, "-o", out)[1].endswith("b.results.xlsx.\n")
    assert "earlier run" not in invoke("run", kept, "-o", out)[1]
    assert (out / "sub" / "b.results.xlsx").exists()


def test_a_products_own_note_stays_and_a_withheld_one_makes_a_draft(tmp_path):
    radios = [
        row(product="Sensor", radio="R", notes="It only answers the hub; each PCB is tested"),
        row(product="Hub", radio="R", antenna="PCB"),
        row(product="Hub; Tag", radio="B") | {"Data source": "As filed under 2AZZZ-9"},
    ]
    numbers = {"Sensor": "2AXXX-1", "Tag": "2AXXX-2", "Hub": "2AZZZ-9"}
    products = [row(product=name) | {"Applicant": "Example Ltd", "FCC ID": number} for name, number in numbers.items()]
    channels = [channel(product="Sensor; Hub"), channel(product="Hub; Tag", radio="B")]
    path = write_xlsx(tmp_path / "a.xlsx", Products=products, Radios=radios, Channels=channels)
    invoke("run", path, "-o", tmp_path, "--exhibit")
    sensor, tag = (everything_in(next(tmp_path.rglob(f"{name}.*.docx"))) for name in ("Sensor", "Tag"))
    assert ("each PCB is tested" in sensor, "DRAFT" in sensor) == (True, False)
    assert ("2AZZZ" in tag, "DRAFT" in tag, "Reword it" in tag) == (False, True, True)


def sharing(tmp_path, text, own="Alpha", other="Zebra Tracker", other_dbm=10):
    """Return a workbook with the text in every kind of cell that two products can share."""
    details = {"Applicant": "Acme Ltd", "Rules": "FCC", "Revision": "1"}
    products = [
        row(product=own) | details | {"FCC ID": "2AXXX-1", "Revision": "2"},
        row(product=other) | details | {"FCC ID": "2AZZZ-9", "Manufacturer": "Secretco Co., Ltd."},
    ]
    texts = dict.fromkeys(("Data source", "Duty cycle basis", "SAR report", f"{text} price"), text)
    radios = [
        row(product="*", radio=f"{text} {radio}", antenna=f"{text} {gain}", gain=gain, duty=50, notes="Under NDA")
        | texts
        for radio, gain in (("WiFi", 2), ("WiFi", 3), ("BLE", "max"))
    ]
    channels = [
        row(product="*", radio=f"{text} WiFi", mode=text, channel=1, f=2412, d=20, target=20, notes="Under NDA"),
        row(product="*", radio=f"{text} BLE", mode=f"{text} 1M", f=2440, d=20, dbm=10, reported=0.5),
        row(product=other, radio=f"{text} BLE", f=2480, d=20, dbm=other_dbm),
    ]
    sheets = {"Products": products, "Radios": radios, "Channels": channels, "Roadmap": [["Gain (dBi)"], [1]]}
    sheets["Simultaneous"] = [together(f"{text} WiFi", f"{text} BLE", Product="*", Combination=f"{text} both")]
    path = write_xlsx(tmp_path / f"{text}.xlsx", **sheets)
    keys = {finding.key for finding in assess_file(path, None).findings if finding.key}
    accepted = [{"Product": "*", "Finding": key, "Reason": f"As for {text}"} for key in sorted(keys)]
    return write_xlsx(path, **sheets, Accepted=accepted)


def own_files(path, product):
    invoke("run", path, "-o", path.parent / "out", "--split", "--exhibit")
    workbook, exhibit = sorted(path.parent.glob(f"out/*/{product}.*"), key=lambda each: each.suffix, reverse=True)
    return everything_in(workbook), everything_in(exhibit)


@pytest.mark.parametrize(
    ("text", "secret", "settings"),
    [
        ("as ZEBRA-tracker", "zebra", {}),
        ("ZebraTrackerChip", "zebra", {"other_dbm": "bad"}),
        ("from Secretco", "secretco", {}),
        ("see 2azzz 9", "2azzz", {}),
        ("同斑马追踪器的天线", "斑马", {"other": "斑马追踪器"}),
        ("Alpha Ultra", "ultra", {"other": "Alpha Ultra"}),
    ],
)
def test_no_part_of_a_products_files_has_a_shared_text_that_names_another(text, secret, settings, tmp_path):
    for content in own_files(sharing(tmp_path, text, **settings), "Alpha"):
        assert [word for word in (secret, "under nda", "roadmap") if word in content.lower()] == []
        assert "(withheld 1)" in content
    assert "The column Mode has a shared text" in content


@pytest.mark.parametrize(
    ("text", "own", "other"),
    [("Alpha Ultra", "Alpha Ultra", "Alpha"), ("GW1000", "GW1000", "GW100"), ("Acme Ltd", "Alpha", "FCC")],
)
def test_a_products_own_name_and_common_details_are_shown(text, own, other, tmp_path):
    workbook, exhibit = own_files(sharing(tmp_path, text, own, other), own)
    assert (f"{text} 1M" in workbook, f"As for {text}" in exhibit, "withheld" in exhibit) == (True, True, False)


def test_withheld_labels_stay_distinct_and_change_no_figure(tmp_path):
    whole = assess_file(sharing(tmp_path, "Zebra Tracker"), None)
    part = by_product(whole)[0]
    assert (part.rows.ratio.tolist(), part.results[0].worst_sum) == (
        whole.rows.ratio.tolist(),
        whole.results[0].worst_sum,
    )
    assert len(set(part.rows.channels.antenna[list(part.evaluations[0].rows)])) == 3


@pytest.mark.parametrize(
    ("message", "sheet", "shown"),
    [
        ('As "Okapi" in "okapi.xlsx", not "Alpha".', "Products", 'As (withheld) in (withheld), not "Alpha".'),
        ('"Under NDA" and "chip 1M"', "Radios", '(withheld) and "chip 1M"'),
        ('"5" whip of Okapi" is odd', "Radios", "(withheld) is odd"),
        ("See Roadmap!A1 and Zebra Tracker.", "Roadmap", "See (withheld)!A1 and (withheld)."),
    ],
)
def test_a_finding_quotes_only_the_products_own_cells(message, sheet, shown, tmp_path):
    whole = assess_file(sharing(tmp_path, "chip"), None)
    part = by_product(replace(whole, findings=[Finding("read-as", message, Place(sheet, "A1"), "Alpha")]))[0]
    assert part.findings[0].message == shown


def test_a_products_files_do_not_mention_a_radio_that_it_lacks(tmp_path):
    rows = [row(product=product) | channel(radio=radio) for product, radio in ("AR", "AS", "BR", "BS", "BT")]
    path = write_xlsx(tmp_path / "a.xlsx", Channels=rows, Simultaneous=[together(*"RST", Product="*")])
    whole = assess_file(path, None)
    has_note = [any(f.code == "radio-dropped" for f in each.findings) for each in (whole, *by_product(whole))]
    assert has_note == [True, False, False]
