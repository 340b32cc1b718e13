"""Each condition of the table import, by a small made-up document on either side of it.

A document is one text: " // " parts its paragraphs and tables, and " / " the rows of a table. The expected values are
the documents' own, or are worked out in the comment beside them.
"""

import pytest

from rfbatch import schema
from rfbatch.schema import (
    ANTENNA,
    CHAINS,
    CHANNEL,
    DISTANCE,
    DUTY,
    EIRP,
    FIELD_STRENGTH,
    FREQUENCY,
    GAIN,
    MAX_TUNE_UP,
    MEASURED,
    MEASURED_AT,
    MODE,
    REPORTED_VALUE,
    TARGET,
    TOLERANCE,
)
from tests.importing.test_tables import GAP, grid, imported, value

F, P, G = "Frequency (MHz)", "Power (dBm)", "Gain (dBi)"
MAX, S = "Max tune-up (dBm)", "Power density (mW/cm2)"


def parts(document):
    return [grid(*part.split(" / ")) if "|" in part else part for part in document.split(" // ")]


def check(document, expected):
    """`expected` has, for each column, its value in every line."""
    lines, _ = imported(*parts(document))
    assert {column: [value(line, column) for line in lines] for column in expected} == expected


def cases(**named):
    return pytest.mark.parametrize(("document", "expected"), named.values(), ids=named)


@cases(
    percent=(f"{P}|Duty cycle (%) / 20|25", {DUTY: [25]}),
    fraction=(f"{P}|Duty cycle / 20|0.25", {DUTY: [25]}),
    small_percent_keeps_its_sign=(f"{P}|Duty cycle / 20|0.5%", {DUTY: ["0.5%"]}),
    fraction_or_percent=(f"{P}|Duty cycle (%) / 20|0.5", {DUTY: [GAP]}),
    percent_by_its_column=(f"{P}|Duty cycle / 20|0.5 / 21|40", {DUTY: ["0.5%", 40]}),
    # 10^(−9.03 / 10) = 12.5 %
    from_burst_and_average=(f"{P}|Frame average power (dBm) / 33|23.97", {MEASURED: [33], DUTY: [12.5]}),
    average_above_burst=(f"{P}|Frame average power (dBm) / 20|23", {DUTY: [None]}),
    average_implausibly_low=(f"{P}|Frame average power (dBm) / 33|10", {MEASURED: [33], DUTY: [None]}),
    stated_goes_before_implied=(f"{P}|Frame average power (dBm)|Duty cycle (%) / 33|23.97|50", {DUTY: [50]}),
    only_average_declared=(
        f"{P}|Time-averaged max tune-up power (dBm)|Duty cycle (%) / 33|25|12.5",
        {MEASURED: [None], MAX_TUNE_UP: [25], DUTY: [100]},
    ),
    both_declared=(f"{MAX}|Time-averaged max tune-up power (dBm) / 33|23", {MAX_TUNE_UP: [33], DUTY: [10]}),
    continuous=(f"{P}|Frame average power (dBm)|Duty cycle (%) / 20|21|100", {MEASURED: [21], DUTY: [100]}),
)
def test_duty_cycle(document, expected):
    check(document, expected)


@cases(
    tune_up_alone=(f"{F}|Tune-up (dBm) / 915|14", {TARGET: [None], MAX_TUNE_UP: [14]}),
    tune_up_with_tolerance=(f"{F}|Tune-up (dBm) / 915|14±1", {TARGET: [14], TOLERANCE: [1]}),
    tune_up_is_tolerance=(f"{P}|Tune-up (dBm) / 14|±1", {TOLERANCE: [1], MAX_TUNE_UP: [None]}),
    tune_up_beside_target=("Target (dBm)|Tolerance (dB)|Tune-up (dBm) / 14|1|15", {TARGET: [14], MAX_TUNE_UP: [15]}),
    tune_up_below_maximum=(f"Tune-up (dBm)|{MAX} / 14|15", {TARGET: [14], MAX_TUNE_UP: [15]}),
    tune_up_at_maximum=(f"Tune-up (dBm)|{MAX} / 14.95|15", {TARGET: [None], MAX_TUNE_UP: [15]}),
    tune_up_beside_tolerance=(f"{P}|Tune-up (dBm)|Tolerance (dB) / 13.5|14|1", {TARGET: [14]}),
    tune_up_is_the_sum=(f"{P}|Tune-up (dBm)|Tolerance (dB) / 13|14|1", {TARGET: [None], MAX_TUNE_UP: [14]}),
    tolerance_is_target=(f"{F}|Tune-up tolerance (dBm) / 915|14±1", {TARGET: [14], TOLERANCE: [1]}),
    tolerance_is_maximum=(f"{P}|Tune-up tolerance (dBm) / 13|14", {TOLERANCE: [None], MAX_TUNE_UP: [14]}),
    tolerance_in_dbm=(f"{P}|Tune-up tolerance (dBm) / 13|1", {TOLERANCE: [1]}),
    tolerance_in_db=(f"{P}|Tolerance (dB) / 0.5|1", {TOLERANCE: [1]}),
    power_with_tolerance=(f"{F}|{P} / 915|14±1", {TARGET: [14], MEASURED: [None]}),
    maximum_beside_target=("Target (dBm)|Max power (dBm) / 14|15", {MAX_TUNE_UP: [15], MEASURED: [None]}),
    maximum_alone=(f"{F}|Max power (dBm) / 915|15", {MAX_TUNE_UP: [None], MEASURED: [15]}),
    average_beside_tune_up=(f"Peak power (dBm)|Average power (dBm)|{MAX} / 20|14|15", {MEASURED: [14]}),
    peak_without_tune_up=("Peak power (dBm)|Average power (dBm) / 20|14", {MEASURED: [20]}),
    own_unit_first=(f"{P}|Power (mW) / 20|200", {MEASURED: [20]}),
    readable_first=(f"{P}|Power (mW) / TBD|100", {MEASURED: [20]}),
    nearest_distance=(f"{P}|Distance (cm)|Separation (cm) / 20|30|25", {DISTANCE: [25]}),
    negative_is_decibels=("Freq|Power|Gain / 915|-3|-1", {MEASURED: [-3], GAIN: [-1]}),
    unreadable_chain=(f"{F}|Chain 0 (dBm)|Chain 1 (dBm) / 2412|10|TBD", {MEASURED: [GAP]}),
    measured_with_tolerance=(f"{F}|Measured power (dBm) / 915|14±1", {TARGET: [None]}),
    power_beside_target=(f"Target (dBm)|{P} / 14|15", {MAX_TUNE_UP: [None], MEASURED: [15]}),
    peak_beside_target=("Target (dBm)|Max peak power (dBm) / 14|15", {MAX_TUNE_UP: [None], MEASURED: [15]}),
    tolerance_beside_target=(f"{P}|Target (dBm)|Tune-up tolerance (dBm) / 0.5|0|1", {TOLERANCE: [1]}),
    spread_in_dbm=(f"{P}|Tune-up tolerance (dBm) / 0.5|±1", {TOLERANCE: [1]}),
    tolerance_in_milliwatts=(f"{P}|Tune-up tolerance (mW) / -1|1", {MAX_TUNE_UP: [0]}),
    unit_in_cell=("Freq|Power / 915|100 mW", {MEASURED: [20]}),
    tolerance_shows_decibels=("Freq|Power / 915|14±1", {TARGET: [14]}),
    sign_under_percent=(f"{P}|Duty cycle (%) / 20|0.5%", {DUTY: ["0.5%"]}),
)
def test_which_power_a_column_holds(document, expected):
    check(document, expected)


@cases(
    eirp_of_conducted=(f"{P}|{G}|EIRP (dBm) / 10|2|12", {EIRP: [None]}),
    measured_eirp_beside_tune_up=(f"{MAX}|Measured EIRP (dBm) / 10|12", {EIRP: [12]}),
    measured_eirp_beside_measured=(f"{P}|Measured EIRP (dBm) / 10|12", {EIRP: [None]}),
    erp=(f"{F}|ERP (dBm) / 915|10", {EIRP: [12.15]}),  # a dipole has 2.15 dBi
    eirp_with_tolerance=(f"{F}|Tune-up EIRP (dBm) / 915|10", {TOLERANCE: [0]}),
    eirp_without_tolerance=(f"{F}|EIRP (dBm) / 915|10", {TOLERANCE: [None]}),
    field_beside_power=(f"{P}|Field strength (dBuV/m @3m) / 0|95", {FIELD_STRENGTH: [None], MEASURED_AT: [None]}),
    field_without_unit=(f"{F}|Field strength / 433|80", {FIELD_STRENGTH: [GAP]}),
    test_site=("Field strength (dBuV/m)|Distance (m) / 80|3", {MEASURED_AT: [3], DISTANCE: [None]}),
    separation=("Field strength (dBuV/m)|Distance (cm) / 80|20", {MEASURED_AT: [None], DISTANCE: [20]}),
    distance_in_heading=(f"{P}|Power density at 30 cm (mW/cm2) / 20|0,0090", {DISTANCE: [30]}),
    decimal_comma=(f"{P}|{S} / 20|0,0190", {REPORTED_VALUE: ["0.0190 mW/cm²"]}),
    result_beside_limit=(f"{P}|Result|Limit / 5|0.98|3", {REPORTED_VALUE: ["0.98"]}),
    result_of_anything=(f"{P}|Result / 5|0.98", {REPORTED_VALUE: [None]}),
    unscaled_sar=(f"{P}|Measured SAR 1g (W/kg) / 22|0.8", {schema.SAR_1G: [0.8], schema.SAR_MEASURED_AT: [22]}),
    scaled_sar=(
        f"{P}|Measured SAR 1g (W/kg)|Reported SAR 1g (W/kg) / 22|0.8|0.9",
        {schema.SAR_1G: [0.9], schema.SAR_MEASURED_AT: [None]},
    ),
    estimated_sar=(f"{P}|SAR 1g (W/kg)|Remark / 5|0.1|Estimated", {schema.SAR_1G: [None]}),
    measured_density=(f"{P}|{S}|Basis / 20|0.3|Measured density", {schema.MEASURED_DENSITY: [0.3]}),
    eirp_of_tune_up=(f"{MAX}|{G}|EIRP (dBm) / 10|2|12", {EIRP: [None]}),
    tolerance_of_conducted=(f"{P}|{G}|Tune-up EIRP (dBm) / 10|2|12", {TOLERANCE: [None]}),
    result_with_unit=(f"{P}|Result|Unit / 5|0.98|W/m2", {REPORTED_VALUE: ["0.98 W/m²"]}),
    density_without_unit=(f"{P}|Power density / 5|0.98", {REPORTED_VALUE: ["0.98"]}),
    measured_in_watts=(f"{P}|Value (W/m2)|Basis / 20|3|Measured density", {schema.MEASURED_DENSITY: [0.3]}),
    measured_with_unit=(f"{P}|Value|Unit|Basis / 20|3|W/m2|Measured density", {schema.MEASURED_DENSITY: [0.3]}),
    sar_called_both=(f"{P}|Reported measured SAR 1g (W/kg) / 22|0.8", {schema.SAR_MEASURED_AT: [None]}),
)
def test_inputs_and_results(document, expected):
    check(document, expected)


@cases(
    channels_in_megahertz=(f"Mode|Channel|{P} / 11b|2412|15", {FREQUENCY: [2412], CHANNEL: [None]}),
    cellular_channels=(f"Mode|Channel|{P} / LTE Band 5|2450|23", {FREQUENCY: [None], CHANNEL: ["2450"]}),
    radios_under_frequency=(f"Frequency|{P} / 802.11b|15", {MODE: ["802.11b"], FREQUENCY: [None]}),
    modes_under_empty_corner=(f"|{F}|{P} / Turbo|915|15", {MODE: ["Turbo"]}),
    antenna_types=(f"{F}|{P} / 915|15 // Type|{G} / Whip|2 / Yagi|9", {ANTENNA: ["Whip", "Yagi"], GAIN: [2, 9]}),
    gain_in_antenna_name=(f"Antenna|{F}|{P} / Dipole 3 dBi|915|15", {GAIN: [3]}),
    supply_power=(f"{F}|915 / Power|10 W", {MEASURED: []}),
    radio_power=(f"{F}|915 / RF power|10 W", {MEASURED: [40]}),
    output_power=(f"{F}|915 / Output power|10 W", {MEASURED: [40]}),
    mimo_antennas=(f"Mode|Ant 1 (dBm)|Ant 2 (dBm)|{F} / 11n MIMO|10|11|2412", {MEASURED: ["10; 11"], CHAINS: [2]}),
    synonym_of_mimo=(f"Mode|Ant 1 (dBm)|Ant 2 (dBm)|{F} / 11n 2T2R|10|11|2412", {MEASURED: ["10; 11"]}),
    non_mimo=(f"Mode|Ant 1 (dBm)|Ant 2 (dBm)|{F} / 11b non-MIMO|10|11|2412", {MEASURED: [10, 11]}),
    antennas_without_total=(f"Antenna|{F}|{P} / 1|2412|10 / 2|2412|11 / 3|2412|12", {MEASURED: [10, 11, 12]}),
    channels_with_unit=(f"Mode|Channel|{P} / FSK|915 MHz|15", {FREQUENCY: [915], CHANNEL: [None]}),
    channels_beside_frequency=(f"Channel|{F}|{P} / 2450|830|15", {FREQUENCY: [830], CHANNEL: ["2450"]}),
    numbers_under_empty_corner=(f"|{F}|{P} / 1|915|15", {MODE: [None]}),
    words_under_unknown_heading=(f"Zeta|{F}|{P} / Turbo|915|15", {MODE: [None]}),
    words_under_no_heading=(f"{F}||{P} / 915|Turbo|15", {MODE: [None]}),
    type_beside_power=(f"Type|{F}|{P} / Whip|915|15", {ANTENNA: [None]}),
    rated_output=(f"{F}|915 / Rated output power|10 W", {MEASURED: []}),
    watts_in_a_calculation=(f"{F}|915 / Power|10 W / Distance (cm)|50", {MEASURED: [40]}),
    total_makes_chains=(f"{F}|Ant 1 (dBm)|Ant 2 (dBm)|Total (dBm) / 2412|10|10|13.01", {CHAINS: [2]}),
    modulations_under_channel=(f"Channel|{P} / GFSK|15", {MODE: ["GFSK"], CHANNEL: [None]}),
    chains_without_measurement=(f"{MAX}|Chains / 15|2", {CHAINS: [2], schema.POWER_BASIS: [None]}),
)
def test_columns_are_known_by_their_cells(document, expected):
    check(document, expected)


@cases(
    gain_from_above=(f"Mode|{P}|{G} / 11b|15|2 / |16|", {GAIN: [2, 2]}),
    not_past_a_new_mode=(f"Mode|{P}|{G} / 11b|15|2 / 11a|16|", {GAIN: [2, None]}),
    frequency_of_another_channel=(f"Channel|{F}|{P} / 1|2412|15 / 6||16", {FREQUENCY: [2412, None]}),
    summary=(f"Mode|{F}|{P} / 11b|2412|15 / Worst case||15", {MEASURED: [15]}),
    worst_case_with_frequency=(f"Mode|{F}|{P} / 11b|2412|15 / Worst case|2437|16", {MEASURED: [15, 16]}),
    total_of_an_exhibit=(f"Radio|{F}|{P} / BLE|2402|5 / Total exposure ratio||0.3", {MEASURED: [5]}),
    numbered_radio_is_data=(f"Radio|{F}|{P} / Radio 1|2412|15 / Radio 2|5180|16", {MEASURED: [15, 16]}),
    units_in_second_row=("Mode|Frequency|Power / (name)|(MHz)|(mW) / FSK|915|100", {MEASURED: [20]}),
    headings_again=(f"{F}|{P} / 915|15 / {F}|EIRP (dBm) / 868|14", {MEASURED: [15, None], EIRP: [None, 14]}),
    side_by_side_without_gap=(f"{F}|{P}|{F}|{P} / 915|15|868|14", {FREQUENCY: [915, 868], MEASURED: [15, 14]}),
    two_pairs_in_a_row=(f"{F}|915|{P}|15 / {G}|2|Distance (cm)|25", {MEASURED: [15], GAIN: [2], DISTANCE: [25]}),
    list_goes_on=(f"{F}|915 / {P}|15 / | / {G}|2", {MEASURED: [15], GAIN: [2]}),
    list_starts_again=(f"{F}|915 / {P}|15 / {F}|868 / {P}|14", {FREQUENCY: [915, 868], MEASURED: [15, 14]}),
    other_columns_do_not_continue=(f"Mode|{F}|{P} / 11b|2412|15 // 2437|11g|16", {MEASURED: [15]}),
    repeated_headings_continue=(f"Mode|{F}|{P} / 11b|2412|15 // Mode|{F}|{P} / |2437|16", {MODE: ["11b", "11b"]}),
    setting_for_one_radio=(
        f"BLE, gain 2 dBi // Mode|{F}|{P} / GFSK|2402|5 / LoRa|| / SF7|915|14",
        {GAIN: [2, None]},
    ),
    use_in_title=(f"Use|Distance (cm) / Wrist|1 // Table 2 Wrist // {F}|{P} / 915|15", {DISTANCE: [1]}),
    groups_at_the_side=(f"BLE|{P}|4 / |{G}|1 / LoRa|{G}|2 / |{P}|14", {MEASURED: [4, 14], GAIN: [1, 2]}),
    list_of_another_radio=(f"{F}|915 / {P}|15 / BLE| / {G}|2", {GAIN: [None]}),
    channels_of_a_list=(f"Item|Low|High / {P}|14|15", {CHANNEL: ["Low", "High"]}),
    table_after_a_list=(f"{F}|915 / {P}|15 / | / Mode|{F}|EIRP (dBm) / FSK|868|14", {EIRP: [None, 14]}),
    rows_after_a_list=(f"{F}|915 / {P}|15 / | / 868|14", {MEASURED: [15]}),
    lists_side_by_side=(f"{F}|915||{F}|868 / {P}|15||{P}|14", {FREQUENCY: [915, 868], MEASURED: [15, 14]}),
    channels_as_headings=(f"Mode|{P}| / Channel|1|6 / 11b|14|15", {CHANNEL: ["1", "6"], MEASURED: [14, 15]}),
    another_radio_does_not_continue=(
        f"Mode|{F}|{P} / 11b|2412|15 // LoRa // Mode|{F}|{P} / |915|16",
        {MODE: ["11b", None]},
    ),
    other_headings_do_not_continue=(
        f"Mode|{F}|{P} / 11b|2412|15 // Mode|{F}|EIRP (dBm) / |915|16",
        {MODE: ["11b", None]},
    ),
    power_in_two_units=(f"{F}|915| / Power|20|dBm / Power|100|mW", {MEASURED: [20]}),
    unknown_words_after_gap=(
        f"Mode|{F}|{P} / FSK|915|15 / || / Alpha|Beta|Gamma / FSK|868|14",
        {MEASURED: [15, GAP, 14]},
    ),
)
def test_layouts(document, expected):
    check(document, expected)


MEASUREMENTS = f"Mode|Channel|{F}|{P} / 11b|1|2412|14 / 11b|6|2437|15 / 11b|11|2462|13"


@cases(
    by_mode=(f"{MEASUREMENTS} // Mode|{MAX} / 11b|16", {MAX_TUNE_UP: [16, 16, 16]}),
    another_mode=(f"{MEASUREMENTS} // Mode|{MAX} / 11g|16", {MAX_TUNE_UP: [None, None, None, 16]}),
    closest_mode=(f"Mode|{F}|{P} / 11n HT20|2412|14 // Mode|{MAX} / 11n|17 / 11n HT20|16", {MAX_TUNE_UP: [16, 17]}),
    rival_rows=(f"Mode|{F}|{P} / 11b|2412|14 // Mode|{MAX} / 11b|16 / 11b|17", {MAX_TUNE_UP: [None, 16, 17]}),
    result_goes_to_worst_row=(
        f"{MEASUREMENTS} // Mode|{MAX}|{S} / 11b|16|0.008",
        {REPORTED_VALUE: [None, "0.008 mW/cm²", None]},
    ),
    band_outlasts_its_channel=(
        f"Mode|{F}|{P} / 11b|2412|14 // Mode|{F}|{MAX} / 11b|2412-2462|16",
        {FREQUENCY: [2412, "2412-2462"], MAX_TUNE_UP: [16, 16]},
    ),
    same_power_again=(f"{F}|{P} / 915|14 // {F}|{P}|{G} / 915|14.04|2", {MEASURED: [14], GAIN: [2]}),
    another_power=(f"{F}|{P} / 915|14 // {F}|{P}|{G} / 915|14.1|2", {MEASURED: [14, 14.1]}),
    another_gain=(f"{F}|{P}|{G} / 915|14|2 // {F}|{P}|{G} / 915|14|5", {GAIN: [2, 5]}),
    another_distance=(f"{P}|Distance (cm) / 14|0.5 // {P}|Distance (cm) / 14|0.55", {DISTANCE: [0.5, 0.55]}),
    another_duty_cycle=(f"{P}|Duty cycle / 14|0.5% // {P}|Duty cycle / 14|50%", {DUTY: ["0.5%", 50]}),
    another_antenna=(f"Antenna|{F}|{P} / 1|915|14 // Antenna|{MAX} / 2|15", {MAX_TUNE_UP: [None, 15]}),
    another_named_radio=(f"Radio|{P} / Wi-Fi A|14 // Radio|{MAX} / Wi-Fi B|15", {MAX_TUNE_UP: [None, 15]}),
    which_radio=(f"Radio|{F}|{P} / BLE|2402|4 / LoRa|915|14 // Channel|{MAX} / 1|15", {MAX_TUNE_UP: [None, None, 15]}),
    calculation_of_nothing_named=(f"{F}|{P} / 915|14 // {MAX}|{G} / 15|2", {MAX_TUNE_UP: [None, 15]}),
    another_channel=(f"{MEASUREMENTS} // Channel|{MAX} / 1|16 / 6|17 / 13|18", {MAX_TUNE_UP: [16, 17, None, 18]}),
    another_measured_power=(f"{F}|{P} / 915|14 // {F}|{P}|{MAX} / 915|12|15", {MAX_TUNE_UP: [None, 15]}),
    another_declared_power=(f"{F}|{MAX} / 915|14 // {F}|{MAX} / 915|15", {MAX_TUNE_UP: [14, 15]}),
    another_band=(f"Band|{P} / 2.4 GHz WLAN|14 // Band|{MAX} / 5 GHz WLAN|15", {MAX_TUNE_UP: [None, 15]}),
    same_power_in_a_mode=(f"{F}|{P} / 915|14 // Mode|{F}|{P} / FSK|915|14", {MEASURED: [14, 14]}),
    eirp_beside_power=(f"{F}|{P} / 915|14 // {F}|EIRP (dBm) / 915|16", {MEASURED: [14], EIRP: [16]}),
    unreadable_eirp=(f"{F}|{P} / 915|14 // {F}|EIRP (dBm) / 915|TBD / 868|3", {MEASURED: [14, None, None]}),
    calculation_of_a_mode=(f"Mode|{F}|{P} / FSK|915|14 // Mode|{MAX}|{G} / FSK|15|2", {MAX_TUNE_UP: [15]}),
)
def test_tables_are_joined(document, expected):
    check(document, expected)


@pytest.mark.parametrize(
    "document",
    [
        f"Spurious emissions // {F}|EIRP (dBm) / 4804|-45",
        f"Band edge // Mode|{F}|{P} / 11b|2390|-5",
        f"802.11b // {F}|Level (dBuV/m)|Limit (dBuV/m)|Margin (dB) / 4804|45|54|9",
        f"Low channel // {F}|Field strength (dBuV/m)|Limit / 4804|45|54",
        f"LTE Band 2 // {F}|EIRP (dBm)|Limit (dBm) / 3700|-21|-13",
        f"Channel|{F}|{P}|Limit (dBm) / 1|2400|-21|-10",
        f"Results // {F}|Level (dBuV/m)|Margin (dB) / 433.92|80|1",
        f"{F}|{P} / 4804|-45 / 7206|-50",
        f"{F}|Output power (W) / 902-928|1 / 2400-2483.5|1",
        f"System check // {F}|Input power (mW)|Measured SAR 1 g (W/kg)|Deviation (%) / 2450|250|13.1|2",
        "Canada // f (MHz)|EIRP (W) / 0.003–20|1 / 20–48|4.49/√f",
        f"Thresholds // {F}|EIRP (W) / 2450|2.7",
        "Annex // Exposure tier|Pmax (mW) / General public|20",
    ],
)
def test_a_table_of_emissions_or_limits_is_named_and_gives_no_radio(document):
    lines, (outcome,) = imported(*parts(document))
    assert not lines
    assert outcome.outcome.startswith("Not imported: ")


def test_powers_that_may_be_the_products_keep_it_from_passing():
    _, (outcome,) = imported(*parts(f"{F}|Level (dBuV/m)|Limit (dBuV/m) / 433.92|80|80.8"))
    assert outcome.may_hold_powers


@cases(
    listed=(
        f"Product|{P} / A|10 / B|11 / A, B|12",
        {schema.PRODUCT: ["A", "B", "A", "B"], MEASURED: [10, 11, 12, 12]},
    ),
    all_products=(f"Product|{G} / A|1 / B|2 // Product|{P} / *|10", {GAIN: [1, 2], MEASURED: [10, 10]}),
    comma_in_a_name=(f"Product|{P} / Hub, white|10", {schema.PRODUCT: ["Hub, white"]}),
)
def test_each_product_is_joined_by_itself(document, expected):
    check(document, expected)


@cases(
    fundamental=(f"Fundamental emission // {F}|Level (dBuV/m)|Margin (dB) / 433|80|1", {FIELD_STRENGTH: [80]}),
    bandwidth_and_power=(f"Bandwidth and power // {F}|{P} / 915|14", {MEASURED: [14]}),
    bandwidth=(f"Bandwidth // {F}|{P} / 915|14", {MEASURED: []}),
    results_beside_limits=(f"Limits // {F}|EIRP (dBm)|Limit (dBm) / 915|14|36", {EIRP: [14]}),
    limits_of_a_mode=(f"Limits // Mode|{F}|EIRP (dBm) / FSK|915|14", {EIRP: [14]}),
    field_with_tolerance=(f"{F}|Field strength (dBuV/m)|Tolerance (dB)|Pol / 2405|90|1|H", {FIELD_STRENGTH: [90]}),
    for_reference=(f"{P}|{G}|Old gain (dBi) (info) / 20|6|14", {GAIN: [6]}),
    tune_up_limits=(f"Tune-up limits // {F}|EIRP (dBm) / 915|14", {EIRP: [14]}),
)
def test_what_tells_input_from_a_lookalike(document, expected):
    check(document, expected)


@cases(
    powers_under_the_title_limits=(f"Limits // {F}|EIRP (W) / 2450|2.7", [True]),
    unknown_column_in_dbm=(f"{F}|{P}|Zeta (dBm) / 915|14|17", [True]),
    unknown_column=(f"{F}|{P}|Zeta / 915|14|17", [False]),
    nothing_but_unknown_columns=(f"Mode|{F}|Zeta / FSK|915|17", [True]),
    unused_gain_is_wanted=(f"Radio|{F}|{P} / BLE|2402|4 // Radio|{G} / LoRa|2", [False, True]),
    unused_gain_is_not_wanted=(f"Radio|{P}|{G} / BLE|4|1 // Radio|{G} / LoRa|2", [False, False]),
    unused_loss=(f"Radio|{F}|{P} / BLE|2402|4 // Radio|Cable loss (dB) / LoRa|2", [False, False]),
    units_without_headings=("Alpha|Beta / one|17 dBm", [True]),
    frequency_without_headings=("Alpha|Beta / 2402|17", [True]),
    other_numbers=("Alpha|Beta / 2|17", [False]),
    equipment=("Serial|Beta / 2402|17", [False]),
    spectral_density=(f"Mode|{F}|PSD (dBm/3kHz)|Zeta / FSK|915|-3|17", [False]),
)
def test_which_tables_need_a_look(document, expected):
    _, outcomes = imported(*parts(document))
    assert [outcome.needs_look for outcome in outcomes] == expected


@pytest.mark.parametrize(
    ("page", "between", "gain"), [(2, "Report 17", 2), (1, "Report 17", None), (2, "Table 4", None), (2, "LoRa", None)]
)
def test_a_table_goes_on_only_over_a_bare_page_break(page, between, gain):
    first = grid(f"{F}|{P}|{G}", "915|14|2", pages=(1, 1))
    second = grid(f"{F}|{P}|{G}", "868|13|", pages=(page, page))
    lines, _ = imported(first, between, second)
    assert [value(line, GAIN) for line in lines] == [2, gain]


def test_an_empty_cell_that_is_struck_through_is_still_empty():
    lines, _ = imported(grid(f"Mode|{P}|{G}", "FSK|14|2", "FSK|13|", struck=frozenset({(2, 2)})))
    assert [value(line, GAIN) for line in lines] == [2, 2]


@cases(
    gain=(f"PCB antenna, 2.5 dBi // {F}|{P} / 915|14", {GAIN: [2.5]}),
    distance=(f"Distance is 20 cm // {F}|{P} / 915|14", {DISTANCE: [20]}),
    distance_of_result=(f"Power density at 200 mm // {F}|{P} / 915|14", {DISTANCE: [20]}),
    tolerance=(f"Tune-up tolerance: ±1 dB // {F}|{P} / 915|14", {TOLERANCE: [1]}),
    duty_cycle=(f"Duty factor of 50 % // {F}|{P} / 915|14", {DUTY: [50]}),
    cable_loss=(f"Feeder loss 1 dB // {F}|{P} / 915|14", {schema.CABLE_LOSS: [1]}),
    negative_gain=(f"Antenna 1 -1.2 dBi // {F}|{P} / 915|14", {GAIN: [-1.2]}),
    bound=(f"Distance < 20 cm // {F}|{P} / 915|14", {DISTANCE: [None]}),
    other_length=(f"Cable length 20 cm // {F}|{P} / 915|14", {DISTANCE: [None]}),
    two_figures=(f"Antennas of 2 dBi and 5 dBi // {F}|{P} / 915|14", {GAIN: [None]}),
)
def test_the_text_before_a_table_states_a_setting(document, expected):
    check(document, expected)


@cases(
    rules=(f"{P}|Rules / 14|fcc and ised", {schema.RULES: ["FCC, ISED"]}),
    rules_read_in_part=(f"{P}|Rules / 14|FCC and Canada RSS102 i6", {schema.RULES: ["FCC and Canada RSS102 i6"]}),
    body_part=(f"{P}|Body part / 14|Tail", {schema.BODY_PART: ["Tail"]}),
    another_table=(f"{P}|Rules / 14|FCC // {P}|Rules / 14|Brazil", {schema.RULES: ["FCC", "Brazil"]}),
    placeholder=(f"{P}|Rules / 14|-", {schema.RULES: [None]}),
    words_of_a_description=(f"MIMO|2T2R / {G}|2 // {F}|{P} / 915|14", {GAIN: [2], schema.MIMO: [None]}),
)
def test_a_choice_is_read_whole_or_stays_as_typed(document, expected):
    check(document, expected)
