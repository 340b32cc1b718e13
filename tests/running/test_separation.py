"""Nothing stale, lost or leaked."""

import zipfile

from tests.support import channel, invoke, invoke_json, row, together, write_csv, write_xlsx


def everything_in(path):
    with zipfile.ZipFile(path) as package:
        return "".join(package.read(name).decode(errors="ignore") for name in package.namelist())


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
    assert "b.results.xlsx is from an earlier run" in invoke("run", folder, "-o", out)[1]
    assert "earlier run" not in invoke("run", kept, "-o", out)[1]
    assert (out / "sub" / "b.results.xlsx").exists()


def test_a_products_own_note_stays_and_a_withheld_one_makes_a_draft(tmp_path):
    radios = [
        row(product="Sensor", radio="R", notes="It only answers the hub; each PCB is tested"),
        row(product="Hub", radio="R", antenna="PCB"),
        row(product="Hub; Tag", radio="B", notes="As filed under 2AZZZ-9"),
    ]
    numbers = {"Sensor": "2AXXX-1", "Tag": "2AXXX-2", "Hub": "2AZZZ-9"}
    products = [row(product=name) | {"Applicant": "Example Ltd", "FCC ID": number} for name, number in numbers.items()]
    channels = [channel(product="Sensor; Hub"), channel(product="Hub; Tag", radio="B")]
    path = write_xlsx(tmp_path / "a.xlsx", Products=products, Radios=radios, Channels=channels)
    invoke("run", path, "-o", tmp_path, "--exhibit")
    sensor, tag = (everything_in(next(tmp_path.rglob(f"{name}.*.docx"))) for name in ("Sensor", "Tag"))
    assert ("each PCB is tested" in sensor, "DRAFT" in sensor) == (True, False)
    assert ("2AZZZ" in tag, "DRAFT" in tag, "Reword it" in tag) == (False, True, True)
