"""A heading in two languages is read by its English part, unless the other part says something else."""

import pytest

from rfbatch import schema
from rfbatch.reading.tables.headings import match_heading


@pytest.mark.parametrize(
    ("text", "column", "unit"),
    [
        ("最大功率 Max tune-up (dBm)", schema.MAX_TUNE_UP, "dbm"),
        ("Max tune-up (dBm) 最大發射功率（含公差）", schema.MAX_TUNE_UP, "dbm"),
        ("频率(MHz)\nFrequency (MHz)", schema.FREQUENCY, "mhz"),
        ("Frequenz / Frequency (MHz)", schema.FREQUENCY, "mhz"),
        ("Frequency (GHz) Fréquence", schema.FREQUENCY, "ghz"),
        ("Gain d'antenne / Antenna gain (dBi)", schema.GAIN, "dbi"),
        ("Max. Leistung / Max tune-up (dBm)", schema.MAX_TUNE_UP, "dbm"),
        ("안테나 이득 Antenna gain (dBi)", schema.GAIN, "dbi"),
        ("Distance (距離) (mm)", schema.DISTANCE, "mm"),
        ("距离(厘米) Distance (cm)", schema.DISTANCE, "cm"),
        ("デューティー比 Duty cycle (%)", schema.DUTY, "%"),
        ("功率容差 Tolerance (dB)", schema.TOLERANCE, "db"),
        ("等效全向辐射功率 EIRP (dBm)", schema.EIRP, "dbm"),
        ("测量距离 Measured at (m)", schema.MEASURED_AT, "m"),
        ("模式/Mode", schema.MODE, None),
        ("发射链路数 Chains", schema.CHAINS, None),
    ],
)
def test_the_english_part_names_the_column(text, column, unit):
    heading = match_heading(text, schema.CHANNELS)
    assert (heading.text, heading.column, heading.unit) == (text, column, unit)


@pytest.mark.parametrize("table", schema.SHEETS, ids=lambda table: table.name)
def test_every_heading_of_the_template_may_have_a_second_language(table):
    for column in table.columns:
        for text in (f"項目 {column.heading}", f"{column.heading} / 항목"):
            assert match_heading(text, table).column is match_heading(column.heading, table).column, text


@pytest.mark.parametrize(
    "text",
    [
        *("单路功率 Max tune-up (dBm)", "체인당 출력 Max tune-up (dBm)", "Leistung pro Kette / Max tune-up (dBm)"),
        *(
            "目标功率 Max tune-up (dBm)",
            "不含公差 Max tune-up (dBm)",
            "功率(毫瓦) Max tune-up (dBm)",
            "限值 EIRP (dBm)",
        ),
        *("波束成形增益 Gain (dBi)", "安全距离 Distance (cm)", "Booster / Gain (dBi)"),
        *("占空比 (%)", "线损 (dB)", "距离 (cm)", "天线增益 (dBi)", "Abstand (cm)"),
    ],
)
def test_a_heading_that_says_something_else_or_has_no_english_is_not_read(text):
    assert match_heading(text, schema.CHANNELS).column is None
