"""Each recipe of docs/recipes.md, typed into the blank template, gives what the page says.

The page is compared both with rfbatch and with a hand calculation from the rules.
"""

import re
from decimal import Decimal
from math import floor, log10, pi, sqrt

import docx
import openpyxl
import pytest

from scripts.doc_tables import column_of, fill_template, sections, tables
from tests.support import invoke, invoke_json, results, table_of

RECIPES = sections("recipes.md")
ACCESS_POINT, WEARABLE, MODULE = "A MIMO access point", "A wearable with two uses", "A cellular module"
CHARGER, NFC, VARIANTS = "A wireless charger", "NFC beside BLE", "A product line from modules"
RECHECK, TABLET = "Rechecking a lab's report", "A tablet"
RESULT = "You get"
STANDALONE, TOTAL = "Highest standalone exposure ratio", "Highest total exposure ratio"
FIRST_HEADINGS = {"Summary": "Product", "Antenna limits": "Product", "Standalone": "No."}


def mw(dbm):
    return 10 ** (dbm / 10)


def density(eirp_mw, distance_cm=20):
    """OET Bulletin 65, in mW/cm². Over 1500 MHz the FCC's limit is 1 mW/cm², so this is also the exposure ratio."""
    return eirp_mw / (4 * pi * distance_cm**2)


def ised_density_ratio(eirp_mw, frequency_mhz):
    """Safety Code 6 gives the limit in W/m², and 1 mW/cm² is 10 W/m²."""
    return 10 * density(eirp_mw) / (0.02619 * frequency_mhz**0.6834)


def gain_for(eirp_mw):
    """The gain that takes the module's 23 + 2 dBm to this EIRP, rounded down to 0.01 dB."""
    return floor(100 * (10 * log10(eirp_mw) - 25)) / 100


def nfc_eirp_mw(measured_at_m):
    """EIRP = E + 20·log d - 104.77, and 1 dB of tolerance."""
    return mw(58 + 20 * log10(measured_at_m) - 104.77 + 1)


# KDB 662911: the powers of N chains add, and correlated chains also have N times the gain.
LOW_BAND_MW = 2 * mw(19 + 1 + 3)  # 399.1
BEAMFORMING_MW = 4 * 4 * mw(16 + 1 + 4)  # 2014, which is more than the 4 * mw(19 + 1 + 4) = 1005 of SDM
# 47 CFR 1.1307(b)(3)(i)(B) at 2480 MHz and 0.5 cm. The conducted 2 + 1 dBm is higher than the ERP.
THRESHOLD_MW = 3060 * (0.5 / 20) ** -log10(60 / (3060 * sqrt(2.48)))  # 2.717
WRIST_RATIO = mw(3) / (2.5 * THRESHOLD_MW)
# The EIRP that gives 1 mW/cm² at 20 cm. At 699 MHz the limit is 699/1500 of that.
MPE_EIRP_MW = 4 * pi * 20**2  # 5027
BAND_12_DBI = gain_for(MPE_EIRP_MW * 699 / 1500)
NFC_RATIO = density(nfc_eirp_mw(10)) / (180 / 13.56**2)

BY_HAND = {
    ACCESS_POINT: {
        # ISED's exemption is 0.0131·f^0.6834 W. Its total adds power density ratios. The lowest frequency is the worst.
        STANDALONE: [density(BEAMFORMING_MW), BEAMFORMING_MW / (13.1 * 5745**0.6834)],
        TOTAL: [
            density(LOW_BAND_MW + BEAMFORMING_MW),
            ised_density_ratio(LOW_BAND_MW, 2412) + ised_density_ratio(BEAMFORMING_MW, 5745),
        ],
    },
    WEARABLE: {STANDALONE: [WRIST_RATIO, mw(3) / THRESHOLD_MW]},
    # KDB 447498 D01: 16 dBm at 30 mm against 3.0. The estimated SAR is that value ÷ 7.5, or 0.4 beyond 50 mm.
    TABLET: {
        STANDALONE: [1.18 / 1.6, 0.6 / 1.6, mw(16) / 30 * sqrt(2.462) / 3],
        TOTAL: [(1.18 + 0.82) / 1.6, (0.6 + 0.4) / 1.6, (mw(16) / 30 * sqrt(2.462) / 7.5 + 0.4) / 1.6],
    },
    MODULE: {
        "By exposure, standalone (dBi)": [gain_for(MPE_EIRP_MW), gain_for(MPE_EIRP_MW), BAND_12_DBI],
        # 2 W EIRP by 47 CFR 24.232(c), 1 W EIRP by 27.50(d)(4), and 30 W ERP by 27.50(c)(9).
        "By service rule (dBi)": [gain_for(2000), gain_for(1000), gain_for(30_000 * mw(2.15))],
        "Maximum allowed antenna gain (dBi)": [gain_for(2000), gain_for(1000), BAND_12_DBI],
    },
    # FCC: heating by H, against 1.63 A/m. EU: nerve stimulation by E, against 87 V/m; H gives only 0.45/5.
    CHARGER: {STANDALONE: [(0.45 / 1.63) ** 2, 8.5 / 87]},
    NFC: {"EIRP (mW)": [mw(7 + 1 + 2), nfc_eirp_mw(10)], "Exposure ratio": [density(mw(10)), NFC_RATIO]},
    VARIANTS: {
        STANDALONE: [density(mw(21 + 2)), density(mw(21 + 2)), density(mw(21 + 9), 30)],
        TOTAL: [None, density(mw(21 + 2) + mw(19 + 1)), None],
    },
    RECHECK: {
        "Value": [density(mw(target + 1.5 + 2.2)) for target in (18, 17, 15)],
        # The lab left the tolerance out of the second row.
        "Reported value": [density(mw(dbm + 2.2)) for dbm in (18 + 1.5, 17, 15 + 1.5)],
    },
}
each_recipe = pytest.mark.parametrize("recipe", RECIPES)


def shows(text, value):
    """Return whether a text of the page is this value, to the digits that it has."""
    if not isinstance(value, int | float):
        return text == (value or "")
    return bool(text) and abs(float(text) - value) <= 0.5 * 10 ** Decimal(text).as_tuple().exponent


def states(recipe, words, value):
    """Return whether the recipe has these words, followed by this value."""
    return shows(re.search(rf"{words} (\d+\.\d+)", " ".join(RECIPES[recipe].split()))[1], value)


def warnings_of(result):
    return [finding["code"] for finding in result.findings if finding["severity"] != "note"]


@pytest.fixture
def typed(tmp_path):
    """The results of a recipe's tables."""
    return lambda named_tables: results(fill_template(tmp_path / "recipe.xlsx", named_tables))


def changed(recipe, sheet, heading, text, rows=slice(None)):
    """Return the tables of a recipe, with another text in one column."""
    named_tables = tables(RECIPES[recipe])
    for cells in named_tables[sheet][rows]:
        assert cells[heading] != text
        cells[heading] = text
    return named_tables


@each_recipe
def test_the_page_agrees_with_the_hand_calculation(recipe):
    stated = tables(RECIPES[recipe])[RESULT]
    for heading, values in BY_HAND[recipe].items():
        for cells, value in zip(stated, values, strict=True):
            assert shows(cells[heading], value), (heading, cells, value)


@each_recipe
def test_a_recipe_gives_its_results_and_only_the_warnings_that_it_names(recipe, tmp_path):
    text = RECIPES[recipe]
    named_tables = tables(text)
    status, result = invoke_json("run", fill_template(tmp_path / "recipe.xlsx", named_tables), "-o", tmp_path / "out")
    assert status == 0
    assert warnings_of(result) == re.findall(r"You also get the warning `(.+?)`", text)

    sheet = re.search(r"these results on the sheet ([\w ]+)", text)[1]
    book = openpyxl.load_workbook(tmp_path / "out" / "recipe.results.xlsx", data_only=True)
    for stated, cells in zip(named_tables[RESULT], table_of(book[sheet], FIRST_HEADINGS[sheet]), strict=True):
        for heading, shown in stated.items():
            assert shows(shown, cells[heading].value), (heading, stated, cells[heading].value)


@each_recipe
def test_a_recipe_has_the_templates_order_of_columns_and_names_the_folded_ones(recipe, tmp_path):
    book = openpyxl.load_workbook(fill_template(tmp_path / "blank.xlsx", {}))
    named_tables = tables(RECIPES[recipe])
    del named_tables[RESULT]
    for sheet, rows in named_tables.items():
        used = [cell for cell in book[sheet][1] if cell.value in rows[0]]
        assert [cell.value for cell in used] == list(rows[0])
        folded = ", ".join(cell.value for cell in used if column_of(cell).hidden)
        assert f"**{sheet}**{f' (folded away: {folded})' if folded else ''}\n" in RECIPES[recipe]


def test_a_power_per_chain_entered_as_the_total_lowers_the_result_without_a_warning(typed):
    result = typed(changed(ACCESS_POINT, "Radios", "Power basis", "Total"))
    total = density(LOW_BAND_MW / 2 + BEAMFORMING_MW / 4)
    assert result.products[0]["worst_sum"] == pytest.approx(total)
    assert states(ACCESS_POINT, "falls to", total)
    assert warnings_of(result) == []


def test_a_use_that_is_left_out_goes_unnoticed(typed):
    named_tables = tables(RECIPES[WEARABLE])
    named_tables["Products"].pop()
    result = typed(named_tables)
    assert result.only["ratio"] == pytest.approx(WRIST_RATIO)
    assert states(WEARABLE, "is then", WRIST_RATIO)
    assert warnings_of(result) == ["unverified-rule"]


def test_the_tablet_goes_from_its_test_plan_to_a_final_exhibit(tmp_path):
    def run(*empty, **further):
        named_tables = tables(RECIPES[TABLET]) | further
        named_tables["Positions"] = [cells | dict.fromkeys(empty, "") for cells in named_tables["Positions"]]
        return invoke("run", fill_template(tmp_path / "tab.xlsx", named_tables), "--exhibit", "-o", tmp_path / "out")

    status, printed = run("SAR 1 g (W/kg)", "SAR peak (mm)")
    assert (status, printed.count("cm: SAR test required")) == (1, 3)
    status, printed = run("SAR peak (mm)")
    assert status == 1 and "type the SAR peak of Main and Aux" in printed
    key = re.search(r"`(K-\w+)`", RECIPES[TABLET])[1]
    assert run(Accepted=[{"Finding": key, "Reason": "Compared with section 4.3.2."}])[0] == 0
    assert states(TABLET, "The SPLSR is", 2**1.5 / sqrt(45**2 + 144**2))
    exhibit = docx.Document(tmp_path / "out" / "tab.exhibits" / "Stilt Tab.FCC-D01.exhibit.docx")
    assert "DRAFT" not in " ".join(exhibit.element.xpath("//w:t/text()"))


def test_a_fixed_module_gets_no_service_limit(typed):
    limits = typed(changed(MODULE, "Products", "Device type", "Fixed")).antenna_limits
    assert {limit["mode"]: limit["max_gain_dbi"] for limit in limits}["Band 4"] == pytest.approx(gain_for(MPE_EIRP_MW))
    assert states(MODULE, "then shows", gain_for(MPE_EIRP_MW))


def test_a_charger_fails_if_its_frequency_has_no_unit(typed):
    # At 111 MHz both rule sets allow 2 W/m², which is √(2/377) = 0.073 A/m.
    result = typed(changed(CHARGER, "Channels", "Frequency (MHz)", "111-148"))
    assert [product["verdict"] for product in result.products] == ["FAIL", "FAIL"]


def test_a_portable_charger_does_not_pass_with_measured_fields(typed):
    result = typed(changed(CHARGER, "Products", "Device type", "Portable"))
    assert [product["verdict"] for product in result.products] == ["EVALUATE", "EVALUATE"]


def test_nfc_and_ble_are_added(typed):
    total = density(mw(10)) + NFC_RATIO
    assert typed(tables(RECIPES[NFC])).products[0]["worst_sum"] == pytest.approx(total)
    assert states(NFC, "total exposure ratio of", total)


def test_a_field_strength_without_its_distance_is_taken_at_3_m(typed):
    result = typed(changed(NFC, "Channels", "Measured at (m)", "", rows=slice(1, None)))
    assert result.channels[1]["eirp_mw"] == pytest.approx(nfc_eirp_mw(3), rel=1e-3)
    assert states(NFC, "falls to", nfc_eirp_mw(3))
    assert warnings_of(result) == []
    assert result.found("default-used")


def test_portable_nfc_has_no_contribution_to_the_fccs_total(typed):
    # Option B begins at 300 MHz and option C at λ/2π = 3.5 m, and the 1 mW exemption may not enter a total.
    named_tables = changed(NFC, "Radios", "Antenna gain (dBi)", "0", rows=slice(1, None))
    named_tables["Products"][0] |= {"Device type": "Portable", "Distance (cm)": "1"}
    result = typed(named_tables)
    assert [channel["verdict"] for channel in result.channels] == ["PASS", "PASS"]
    assert [(total["sum"], total["verdict"]) for total in result.combinations] == [(None, "EVALUATE")]


def test_a_model_without_antennas_has_all_of_them(typed):
    named_tables = tables(RECIPES[VARIANTS])
    named_tables["Products"][0]["Antennas"] = ""
    assert f"{typed(named_tables).products[0]['worst_ratio']:.4f}" == f"{density(mw(21 + 9)):.4f}"
    assert f"{density(mw(21 + 9)):.4f}" in RECIPES[VARIANTS]


@pytest.mark.parametrize("gain", ["2.2", "1.66 numeric"])  # 10^0.22 = 1.66
def test_the_mistake_of_the_lab_is_found_and_named(typed, gain):
    named_tables = tables(RECIPES[RECHECK])
    named_tables["Radios"][0]["Antenna gain (dBi)"] = gain
    result = typed(named_tables)
    [mismatch] = result.found("reported-mismatch")
    [row] = [channel["row"] for channel in result.channels if channel["mode"] == "802.11g"]
    assert re.fullmatch(rf"[A-Z]+{row}", mismatch["cell"])
    assert f"may be {re.search(r'cause may be .(.+).[.]', RECIPES[RECHECK])[1]}." in mismatch["message"]


def test_a_numeric_gain_typed_as_dbi_disagrees_with_every_row(typed):
    result = typed(changed(RECHECK, "Radios", "Antenna gain (dBi)", "1.66"))
    by_hand = [density(mw(target + 1.5 + 1.66)) for target in (18, 17, 15)]
    assert [channel["value"] for channel in result.channels] == pytest.approx(by_hand)
    assert warnings_of(result) == ["reported-mismatch"] * 3
