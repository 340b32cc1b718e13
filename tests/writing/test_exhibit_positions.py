"""An exhibit with test positions, and with a measured SAR that stands for a band."""

from functools import partial

import pytest

from tests.assessment.test_positions import at, tablet, two_bands
from tests.support import channel, invoke, results, row
from tests.writing.exhibits import equations_of, statements_of, text_of, transmissions_of, written


@pytest.fixture
def exhibit(tmp_path):
    def write(sheets):
        return written(tmp_path, sheets.pop("Channels"), **sheets)[0]

    return write


slate = partial(tablet, rules="FCC-D01")
MEASURED = [at("Back", "A", sar=0.9), at("Back", "B", sar=0.5), at("Top", "A", sar=1.1), at("Top", "B", d=12)]


def test_radios_and_sums_are_given_by_position(exhibit):
    """By hand: 100 mW against 95.8 + 700 mW is 0.1257. Beyond 50 mm the estimated SAR is 0.4 W/kg."""
    document = exhibit(slate(MEASURED))
    text = text_of(document)
    assert "Top (worst)\n0.5 cm: SAR 1.100 W/kg\n12 cm: exempt (0.1257)" in text and "against 1.6 W/kg" in text
    assert [list(line.values()) for line in transmissions_of(document, "Sum: A + B")] == [
        ["Back", "0.9000", "0.5000", "1.400", "Pass"],
        ["Top (worst)", "1.100", "0.4000", "1.500", "Pass"],
    ]
    assert {line["Worst position"] for line in transmissions_of(document, "Source")} == {"Top", ""}
    assert "Separation distance\n0.5 cm\nTest positions\nBack, Top" in text and "in the test positions that" in text
    (statement,) = statements_of(document)
    assert statement.count("Keep at least 0.5 cm") == 1 and "12 cm" not in statement


def test_a_test_plan_gives_no_sum(exhibit):
    document = exhibit(slate([at("Back", "A", d=0.5), at("Back", "B", sar=0.5)]))
    assert "0.5 cm: SAR test required" in text_of(document)
    assert transmissions_of(document, "Sum: A + B")[0]["Sum: A + B"] == "Not yet known"


def test_the_splsr_is_worked_out_and_explained_on_the_first_page(exhibit):
    """A filed report has 1.178 and 0.821 W/kg at 150.4 mm, which give 1.999^1.5 / 150.4 = 0.01879."""
    document = exhibit(slate([at("Back", "A", "0; -80; 0", sar=1.178), at("Back", "B", "0; 70.4; 0", sar=0.821)]))
    (first,) = (each.text for each in document.paragraphs if each.style.name == "Verdict")
    assert "(SPLSR) is 0.01879 ≤ 0.04" in first and "A at (0; -80; 0) mm" in text_of(document)
    assert any(each.endswith("=0.01879≤0.04") and "150.4" in each for each in equations_of(document))


def test_channels_are_not_repeated_for_each_position(exhibit):
    sheets = slate([at(name, radio, d=12) for name in ("Back", "Top", "Left") for radio in "AB"])
    document = exhibit(sheets | {"Channels": [row(radio=r, f=f, dbm=20) for r in "AB" for f in (2412, 2437, 2462)]})
    line, _ = transmissions_of(document, "Exposure ratio")
    assert (line["Position"], line["Frequency (MHz)"]) == ("Back, Top, Left", "2462")
    assert len(transmissions_of(document, "Tune-up power (mW)")) == 6


def test_a_measured_sar_is_given_once_for_its_band_and_is_read_back(exhibit, tmp_path):
    rows = [channel(f=f, dbm=dbm, gain=None, d=None) for f, dbm in ((2412, 18), (2437, 20), (2462, 19))]
    radios, products = [row(radio="R", gain=0, sar=0.8)], [row(product="P", type="Portable", d=0.5)]
    document = exhibit({"Channels": rows, "Radios": radios, "Products": products})
    for heading in ("Exposure ratio", "SAR 1 g (W/kg)"):
        assert [line["Frequency (MHz)"] for line in transmissions_of(document, heading)] == ["2412–2462"]
    invoke("import", next(tmp_path.rglob("*.docx")), "-o", tmp_path / "back.xlsx")
    assert {(each["verdict"], each["ratio"]) for each in results(tmp_path / "back.xlsx").channels} == {("PASS", 0.5)}


@pytest.mark.parametrize("antennas", [("Main", "Main"), ("Low", "High")])
def test_a_sar_without_a_band_is_credited_to_no_band_or_mode(exhibit, antennas):
    sheets = slate([at("Back", "A", sar=0.9)], ("A",))
    bands = zip(("802.11b", "802.11a"), (2450, 5500), antennas, (1, 3), strict=True)
    sheets["Channels"] = [row(radio="A", mode=m, f=f, dbm=20, antenna=a, gain=g) for m, f, a, g in bands]
    document = exhibit(sheets | {"Radios": [row(radio="A", antenna=name) for name in dict.fromkeys(antennas)]})
    results_on = text_of(document).partition("Radios by test position")[2]
    assert "802.11" not in results_on and "for A, 2450–5500 MHz" in results_on
    (line,) = transmissions_of(document, "Exposure ratio")
    assert line["Frequency (MHz)"] == "2450–5500" and "Antenna gain (dBi)" not in line


def test_each_band_has_its_own_sar(exhibit):
    rows = [at("Back", "A", band=2450, sar=0.9), at("Back", "A", band=5500, sar=0.4)]
    document = exhibit(two_bands(rows, radios=("A",)))
    for heading, sars in {"SAR 1 g (W/kg)": ("0.9", "0.4"), "Value (W/kg)": ("0.9000", "0.4000")}.items():
        lines = transmissions_of(document, heading)
        assert {line["Frequency (MHz)"]: line[heading] for line in lines} == {"2450": sars[0], "5500": sars[1]}


def test_a_contribution_stands_beside_the_method_that_gives_it(exhibit):
    rows = [at("Back", "A", sar=0.8, density=0.1), at("Back", "B", sar=0.4)]
    lines = transmissions_of(exhibit(two_bands(rows, upper_mhz=6500)), "Source")
    shares = {line["Standalone method"]: line["Contribution to total"] for line in lines if line["Source"] == "A"}
    assert shares == {"Measured density": "–", "Measured SAR": "0.5000"}


def test_the_first_page_gives_the_highest_sar_of_each_use(exhibit):
    sars = {("Hand", "Back"): (0.9, 0.6), ("Hand", "Top"): (1.1, 0.1), ("Lap", "Back"): (0.2, 0.3)}
    rows = [
        at(name, r, use=use, sar=sar) for (use, name), own in sars.items() for r, sar in zip("AB", own, strict=True)
    ]
    sheets = slate(rows)
    sheets["Products"] = [sheets["Products"][0] | row(use=use) for use in ("Hand", "Lap")]
    (first,) = (each.text for each in exhibit(sheets).paragraphs if each.style.name == "Verdict")
    assert "highest measured SAR is 1.100 W/kg (Hand, 1 g) and 0.3000 W/kg (Lap, 1 g)." in " ".join(first.split())


def test_only_one_position_is_called_the_worst(exhibit):
    rows = [*MEASURED[:2], *(at(name, radio, d=12) for name in ("Top", "Left") for radio in "AB")]
    lines = text_of(exhibit(slate(rows, rules="FCC"))).splitlines()
    assert {line for line in lines if line.endswith("(worst)")} == {"Back (worst)"}


@pytest.mark.parametrize("device_type", ["Fixed", "Mobile"])
def test_a_device_that_is_not_portable_keeps_the_distance_of_its_position(exhibit, device_type):
    document = exhibit(slate([at("Front", "A", d=100)], ("A",), dbm=45, type=device_type, d=20))
    assert "Keep at least 100 cm" in statements_of(document)[0] and "A SAR" not in text_of(document)


def test_a_family_works_out_the_splsr_that_it_quotes(exhibit):
    """By hand: 2.4^1.5 / 300 = 0.01239 has the higher sum, and 2^1.5 / 72 = 0.03928 the higher SPLSR."""
    sheets, models = slate([]), {"M1": (1.2, 300), "M2": (1, 72)}
    for name, (sar, mm) in models.items():
        sheets["Positions"] += [at("Back", r, f"0; {y}; 0", sar=sar, product=name) for r, y in (("A", 0), ("B", mm))]
    for sheet in ("Products", "Radios", "Channels", "Simultaneous"):
        sheets[sheet] = [each | row(product=name) for name in models for each in sheets[sheet]]
    document = exhibit(sheets | {"Products": [each | {"Family": "F"} for each in sheets["Products"]]})
    assert "(SPLSR) is 0.03928" in text_of(document) and "=0.03928≤0.04" in "".join(equations_of(document))
