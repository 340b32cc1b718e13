import pytest

from rfbatch import schema
from rfbatch.reading.tables.headings import match_heading
from tests.support import channel, row


@pytest.mark.parametrize(
    ("text", "key", "unit"),
    [
        ("Freq. (GHz)", "frequency_mhz", "ghz"), ("Frequency [MHz]", "frequency_mhz", "mhz"),
        ("frequency_mhz", "frequency_mhz", "mhz"), ("FREQUENCY\n（MHz）", "frequency_mhz", "mhz"),
        ("Prediction Frequency / MHz", "frequency_mhz", "mhz"), ("Max. Antenna Gain (dBi)", "gain_dbi", "dbi"),
        ("Antenna gain (numeric)", "gain_dbi", "numeric"), ("Numeric antenna gain", "gain_dbi", "numeric"),
        ("Ant Gain¹ [dBi]*", "gain_dbi", "dbi"), ("AntennaGain(dBd) (Note 2)", "gain_dbi", "dbd"),
        ("Tune up tolerance (dBm)", "tolerance_db", "dbm"), ("Tolerance ± (dB)", "tolerance_db", "db"),
        ("Max Tune Up Power (mW)", "max_tune_up_dbm", "mw"), ("Maximum tune-up (dBm)(1)", "max_tune_up_dbm", "dbm"),
        ("Max Power / tolerance [dBm]", "target_dbm", "dbm"), ("Conducted power (dBm)", "measured_dbm", "dbm"),
        ("Peak Conducted Output Power (dBm)", "measured_dbm", "dbm"), ("Min. separation (mm)", "distance_cm", "mm"),
        ("E.I.R.P. [mW]", "radiated_dbm", "mw"), ("Field strength (dBuV/m @ 10m)", "field_dbuv_m", "dbuv/m"),
        ("Duty cycle %", "duty_percent", "%"), ("SAR 1g (W/kg)", "sar_1g_w_kg", "w/kg"),
        ("10-g SAR (mW/g)", "sar_10g_w_kg", "mw/g"),
        ("Measured density (W/m^2)", "measured_mw_cm2", "w/m2"),
        ("Ch. No.", "channel", None), ("± (dB)", "tolerance_db", "db"),
        ("Tolerance (+/- dB)", "tolerance_db", "db"), ("Power (Watts)", "measured_dbm", "w"),
        ("Output Power to Antenna (mW)", "measured_dbm", "mw"), ("R (inches)", "distance_cm", "in"),
        ("Power density (mW/cm²)", None, "mw/cm2"), ("Time-averaged power (dBm)", None, "dbm"),
    ],
)  # fmt: skip
def test_heading(text, key, unit):
    heading = match_heading(text, schema.CHANNELS)
    assert (heading.column and heading.column.key, heading.unit) == (key, unit)


@pytest.mark.parametrize("table", schema.TABLES, ids=lambda table: table.name)
def test_every_heading_of_the_schema_is_exact(table):
    for column in table.columns:
        heading = match_heading(column.heading, table)
        assert (heading.column, heading.exact) == (column, True)


@pytest.mark.parametrize(
    ("text", "cell", "meant"),
    [
        ("Tolerence (dB)", 2, "Tolerance (dB)"), ("Tolrance", 2, "Tolerance (dB)"), ("Chians", 2, "Chains"),
        ("Dutty cycle (%)", 100, "Duty cycle (%)"), ("Gain of dish (dBi)", 2, "Antenna gain (dBi)"),
        ("Tolerance limit (dB)", 2, "Tolerance (dB)"), ("Distnace", 25, "Distance (cm)"),
    ],
)  # fmt: skip
def test_a_misspelt_heading_still_counts(text, cell, meant, flat):
    result = flat(channel(dbm=None, target=39.5, tolerance=0, duty=50) | {text: cell})
    assert (result.error["code"], result.error["cell"]) == ("open-question", "I2")
    assert meant.partition(" (")[0] in result.error["message"].rpartition(". ")[2]


@pytest.mark.parametrize(
    "text",
    [
        "Result",
        "Tested by",
        "Part number",
        "Data rate",
        "Bandwidth (MHz)",
        "Channel separation (MHz)",
        "Power setting",
        "Band",
    ],
)
def test_other_columns_are_reported_and_left_aside(text, flat):
    result = flat(channel() | {text: 2})
    assert [(finding["code"], finding["cell"]) for finding in result.findings] == [("not-read", "F1")]
    assert result.figures == flat(channel()).figures


def test_an_inexact_reading_is_shown(flat):
    result = flat(channel(f=None, d=None) | {"Freq. (GHz)": 2.45, "Min. separation (mm)": 200})
    assert result.figures == flat(channel()).figures
    assert [finding["message"] for finding in result.found("read-as")] == [
        'The heading "Freq. (GHz)" was read as Frequency in GHz.',
        'The heading "Min. separation (mm)" was read as Distance in mm.',
    ]


def test_a_heading_without_a_unit(flat):
    assert flat(channel(gain=None) | {"Gain": 0}).found("unit-assumed")
    assert "mm or cm" in flat(channel(d=None) | {"Distance": 25}).error["message"]
    assert flat(channel(d=None) | {"Distance": "25 cm"}).only["distance_cm"] == 25
    assert flat(channel(dbm=35) | {"Duty cycle (dB)": 3}).error["code"] == "open-question"


def test_one_figure_in_two_units_must_agree(flat):
    assert flat({"Antenna gain (numeric)": 2.03} | channel(gain=3.07)).only["gain_dbi"] == 3.07
    assert flat({"Antenna gain (numeric)": 1.12} | channel(gain=1)).found("reported-mismatch")


def test_tune_up_power_beside_a_tolerance_is_the_target(flat):
    assert flat(channel(dbm=None) | {"Tune-up power (dBm)": 14}).only["tune_up_dbm"] == 14
    assert flat(channel(dbm=None, tolerance=1) | {"Tune-up power (dBm)": 14}).only["tune_up_dbm"] == 15
    both = {"Tune-up tolerance (dBm)": "14±1", "Tune-up power (dBm)": 15}
    assert flat(row(radio="R", f=900, d=20, gain=0) | both).only["tune_up_dbm"] == 15


def test_a_test_distance_beside_a_field_strength_is_where_it_was_measured(flat):
    ours = flat(channel(dbm=None, d=None, type="Portable", field=104.77) | {"Test distance (m)": 10}).only
    assert (ours["distance_cm"], ours["tune_up_dbm"]) == (0.5, pytest.approx(20))
