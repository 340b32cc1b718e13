"""What a report adds up, the workbook adds up. At 20 cm, 35 dBm of EIRP is 0.6291 mW/cm², and 24 dBm is 0.0500."""

import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.importing.sources import read_document
from tests.importing.test_carrying import document
from tests.importing.test_command import imported
from tests.support import results

HEAD = "Mode|Frequency (MHz)|Max tune-up (dBm)|Gain (dBi)|Distance (cm)|Power density (mW/cm2)"
WIFI = [HEAD, "802.11n|2437|29|6|20|0.6291"]
STRONG = [f"Antenna|{HEAD}", f"ANT1|{WIFI[1]}", f"ANT2|{WIFI[1]}"]
WEAK = [row.replace("|29|", "|18|").replace("0.6291", "0.0500") for row in STRONG]
CHAINS = [
    HEAD.replace("Max tune-up (dBm)", "Chain 0 Tune-up (dBm)|Chain 1 Tune-up (dBm)"),
    "802.11n MIMO|2437|26|26|6|20|0.6306",
]
EMISSIONS = ["Frequency (MHz)|Level (dBuV/m)|Limit (dBuV/m)|Margin (dB)", "4824|48.3|74|25.7"]
SUBSTITUTED = ["Frequency (MHz)|Antenna Gain (dBi)|EIRP (dBm)|Limit (dBm)", "3760|12.5|-44.5|-13"]


def evaluated(tmp_path, parts):
    return results(imported(document(tmp_path, parts))[0])


@pytest.mark.parametrize(
    ("parts", "verdict", "total"),
    [
        ([STRONG, ["Mode|ANT1 ratio|ANT2 ratio|Sum|Limit", "Wi-Fi|0.6291|0.6291|1.2582|1"]], "FAIL", 1.2582),
        ([STRONG, ["Mode|MPE 1|MPE 2|Total density (mW/cm2)", "Wi-Fi|0.629|0.629|1.258"]], "FAIL", 1.2582),
        ([STRONG, ["Antenna|MPE ratio", "ANT1|0.6291", "ANT2|0.6291", "Total|1.2582"]], "FAIL", 1.2582),
        ([STRONG, "ANT1 + ANT2 = 0.6291 + 0.6291 = 1.2582"], "FAIL", 1.2582),
        # The second radio has the same result as an antenna.
        (
            [[*WEAK, "ANT1|BLE|2402|18|6|20|0.0500"], ["Mode|ANT1 ratio|ANT2 ratio|Sum", "Wi-Fi|0.05|0.05|0.1"]],
            "PASS",
            0.1499,
        ),
        ([[f"{WEAK[0]}|Sum of ratios", *(f"{row}|0.1000" for row in WEAK[1:])]], "PASS", 0.09995),
        ([STRONG, ["Mode|ANT1 ratio|ANT2 ratio|Result|Limit", "802.11n|0.6291|0.6291|1.258|1"]], "FAIL", 1.2582),
        ([STRONG, ["Mode|Ant A|Ant B|Sum|Limit", "802.11n|0.6291|0.6291|1.258|1"]], "FAIL", 1.2582),
        ([WEAK, "MIMO: ANT1 + ANT2 = 0.0500 + 0.0500 = 0.1000 < 1"], "PASS", 0.09995),
    ],
)
def test_antennas_that_a_report_adds_are_added(parts, verdict, total, tmp_path):
    result = evaluated(tmp_path, parts)
    assert result.verdicts == {"r": verdict}
    assert result.products[0]["worst_sum"] == pytest.approx(total, rel=1e-3)


@pytest.mark.parametrize(
    "parts",
    [
        [WIFI, "The total MPE ratio is 1.18."],
        [WIFI, ["Total ratio|1.258", "Limit|1"]],
        [WIFI, "The total MPE ratio is 0.85."],
        [WIFI, "Sum of the ratios: 0.6291 + 0.2100 = 0.8391 < 1"],
        [WIFI, ["Case|Ratio 1|Ratio 2|Sum", "A|0.6291|0.55|1.1791"]],
        [WIFI, ["Case|Total exposure (%)", "A|118"]],
        [WEAK, "ANT1 + ANT2 = 0.0500 + 0.0500 = 0.1000 < 1", "The antennas use beamforming."],
        [WIFI, "WLAN and LTE can transmit simultaneously."],
        [WIFI, "Note: There is also a certified LTE module. It transmits simultaneously with WLAN."],
        [WIFI, "The other module has a ratio of 0.55 and transmits at the same time."],
        [["Applicant|Acme", "Antenna configuration|2T2R"], WIFI],
    ],
)
def test_what_the_rows_do_not_account_for_withholds_a_pass(parts, tmp_path):
    assert evaluated(tmp_path, parts).verdicts == {"r": "ERROR"}


@pytest.mark.parametrize(
    "parts",
    [
        [WIFI, "The total MPE ratio is 0.63.", "The sum of the ratios must be less than 1.0."],
        [WIFI, "Total power = 26.00 + 26.00 = 29.01 dBm for the MPE."],
        [[*WIFI, "BLE|2402|18|6|20|0.0500"], "Sum of the ratios: 0.6291 + 0.0500 = 0.6791 < 1"],
        [[HEAD.replace("Power density", "Total power density"), WIFI[1]]],
        [WIFI, "The limit for the sum of the MPE ratios is 1.0.", "The limit of the total SAR is 1.6 W/kg."],
        [WIFI, "For the MPE, the total distance is 20.0 cm.", "MPE: EIRP = 29.00 + 6.00 = 35.00"],
        [WIFI, "RF exposure", ["Mode|Chain 0|Chain 1|Total", "802.11n|25.9|26.0|28.96"]],
        [WIFI, "WLAN and LTE cannot transmit simultaneously."],
        [WIFI, "Radiated spurious emissions", "Test mode: 802.11b", EMISSIONS, "High channel", EMISSIONS],
        [WIFI, "Spurious radiation", "Any emission shall be attenuated to -13 dBm or less.", "Band 2", SUBSTITUTED],
        [
            [HEAD, "802.11b|2437|20|3|20|0.0397", "802.11n MIMO|2437|22|6.01|20|0.1258"],
            "Gain = 3 + 10 log(2) = 6.01 dBi",
        ],
        [CHAINS, "The transmit signals are completely uncorrelated."],
    ],
)
def test_a_correct_report_passes(parts, tmp_path):
    assert evaluated(tmp_path, parts).verdicts == {"r": "PASS"}


@pytest.mark.parametrize(
    "text", ["If the signals are uncorrelated, no gain is added.", "CDD is used. STBC is uncorrelated."]
)
def test_chains_stay_correlated_unless_the_text_is_plain(text, tmp_path):
    assert evaluated(tmp_path, [CHAINS, text]).verdicts == {"r": "FAIL"}


def test_a_module_that_the_product_contains_is_named(tmp_path):
    result = evaluated(tmp_path, [["Applicant|Acme", "Contains FCC ID|XMR2019 (LTE module)"], WIFI])
    assert "radio-not-assessed" in {finding["code"] for finding in result.findings}


def test_no_part_of_a_data_sheet_is_imported(tmp_path):
    sheet = ["Parameter|Condition|Min|Typ|Max|Unit", "Frequency||2412||2484|MHz"]
    sheet += ["TX power|802.11b|18|19.5|20.5|dBm", "TX power|802.11n|12|13|14|dBm"]
    assert not interpret([read_document(document(tmp_path, [sheet]))]).rows[schema.CHANNELS]


def test_the_row_for_an_unknown_radio_is_a_doubt_above_a_footnote_too(tmp_path):
    result = evaluated(tmp_path, [WIFI, "Note: WLAN and LTE transmit simultaneously."])
    assert "was not evaluated" in result.error["message"]


def test_a_product_name_is_questioned_once(tmp_path):
    result = evaluated(tmp_path, [["Product|2x2 AP", "Applicant|Acme"], WIFI])
    assert sum("Product says" in finding["message"] for finding in result.findings) == 1


def test_a_question_mark_on_simultaneous_says_what_to_do(tmp_path):
    assert "fill in Chains" in evaluated(tmp_path, [STRONG, "Both antennas transmit at once."]).error["message"]


@pytest.mark.parametrize("lists", [[], ["Wi-Fi + BLE"]])
def test_a_compliant_sum_above_ours_is_named(lists, tmp_path):
    sums = ["Case|Ratio 1|Ratio 2|Sum|Limit", "A|0.70|0.10|0.80|1"]  # the rows give 0.6291 + 0.0500
    result = evaluated(tmp_path, [[*WIFI, "BLE|2402|18|6|20|0.0500"], *lists, sums])
    assert result.verdicts == {"r": "PASS"}
    assert result.products[0]["worst_sum"] == pytest.approx(0.6791, rel=1e-3)
    assert [each["sheet"] for each in result.found("reported-mismatch")] == ["Simultaneous"]
