"""Cells as engineers type and paste them."""

import datetime
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfbatch import schema
from rfbatch.reading.formats.worksheet import Styled
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.headings import match_heading
from tests.support import HEADINGS, channel, results, workbook

UNSETTLED = DecimalMarks()


def read(name, cell, marks=UNSETTLED):
    reading = read_cell(cell, match_heading(HEADINGS.get(name, name), schema.CHANNELS), marks)
    return reading and [figure.parts or figure.value for figure in reading.by_column.values()]


@pytest.mark.parametrize(
    ("name", "cell", "expected"),
    [
        ("target", "12.0±1", [12, 1]), ("target", "-13 ± 1", [-13, 1]), ("target", "−13\xa0±\xa01 dB", [-13, 1]),
        ("target", "12dBm (tolerance: +/- 3dB)", [12, 3]), ("target", "20 +1.5/-2", [20, 1.5]),
        ("target", "20 -2/+1.5", [20, 1.5]), ("target", "14+-1", [14, 1]), ("target", "１４（±１）", [14, 1]),
        ("target", "100 mW ± 1 dB", [20, 1]), ("target", "1 W ±100%", [30, 3.0103]),
        ("measured", "14,5±0,5", [14.5, 0.5]),
        ("dbm", "14±1", [15]), ("dbm", "13~15", [15]), ("dbm", "3 ㏈m", [3]), ("dbm", "31.6 mW", [14.9969]),
        ("dbm", "5.93dBm (3.92mW)", [5.93]), ("dbm", "17.46dBm (0.0557W)", [17.46]),
        ("dbm", "3.92 mW / 5.93 dBm", [5.93]),
        ("dbm", "20,37", [20.37]), ("dbm", "1,25E-06 W", [-29.0309]), ("dbm", "≤ 10", [10]), ("dbm", "-10 dBW", [20]),
        ("dbm", "8.43dBm (Conducted)", [8.43]), ("dbm", "17; 17.2", [(17, 17.2)]),
        ("tolerance", "±1", [1]), ("tolerance", "+1.5/-2", [1.5]), ("tolerance", "12.0±1", [1, 12]),
        ("f", "2402~2480", [(2402, 2480)]), ("f", "2402 to 2480 MHz", [(2402, 2480)]),
        ("f", "2402–2480", [(2402, 2480)]),
        ("f", "2.412GHz ~ 2.462GHz", [(2412, 2462)]), ("f", "2.4-2.48 GHz", [(2400, 2480)]),
        ("f", "0.43392 GHz", [433.92]), ("f", "2 480 ㎒", [2480]), ("f", "2'480", [2480]), ("f", "125 kHz", [0.125]),
        ("f", "2,412.5", [2412.5]), ("f", "2.412,5", [2412.5]), ("f", "0,125", [0.125]),
        ("gain", "9 dBd", [11.15]), ("gain", "0dBi(Max.)", [0]), ("gain", "3.1; 2.8", [(3.1, 2.8)]),
        ("gain", "1; 2 dBd", [(3.15, 4.15)]),
        ("field", "96.72 dBuV/m @3m", [96.72, 3]), ("field", "96.72 dBµV/m at 10 m", [96.72, 10]),
        ("field", "50 mV/m", [93.9794]),
        ("eirp", "10 dBm ERP", [12.15]), ("ERP (dBm)", 10.0, [12.15]), ("ERP (W)", "1", [32.15]),
        ("duty", "16.91%", [16.91]), ("duty", "1/8", [12.5]), ("duty", "0.5 %", [0.5]), ("duty", 25.0, [25]),
        ("duty", Styled(1.0, "0%"), [100]), ("duty", Styled(0.005, "0.0%"), [0.5]),
        ("duty", Styled(50.0, '0"%"'), [50]),
        ("d", "≥20", [20]), ("d", "> 20 cm", [20]), ("d", "<5 mm", [0]), ("d", "0.2 m", [20]),
        ("d", Styled(5.0, '0" mm"'), [0.5]), ("density", "5 W/m²", [0.5]),
        ("dbm", "N/A", None), ("dbm", "/", None), ("dbm", "--", None), ("dbm", "—", None), ("dbm", "NA", None),
    ],
    ids=str,
)  # fmt: skip
def test_cell(name, cell, expected):
    assert read(name, cell) == (expected and [pytest.approx(figure, abs=1e-4) for figure in expected])


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("dbm", "5.93dBm (4.92mW)"), ("dbm", "14¹"), ("dbm", "1½"), ("dbm", "14 15"), ("dbm", "14-15"), ("dbm", ">10"),
        ("dbm", "3 dBi"), ("dbm", "0 mW"), ("dbm", "nan"), ("dbm", "inf"), ("dbm", "1e999"), ("dbm", "TRUE"),
        ("dbm", 101.0),
        ("dbm", "#REF!"), ("dbm", "TBD"), ("dbm", math.nan), ("dbm", Styled(0.5, "0%")), ("target", "100±10 mW"),
        ("Target (mW)", "100±10"), ("tolerance", "-1"), ("tolerance", 21.0), ("f", "2,412"), ("f", "2480-2402"),
        ("f", "24\n12"), ("f", "1\n920"), ("f", "1,2,3"), ("f", 0.0), ("eirp", "1; 2"), ("d", "-1"), ("d", "20-30"),
        ("duty", 0.0), ("duty", "1/0"), ("duty", "101%"), ("loss", "-1"), ("chains", 2.5), ("type", "Handheld"),
        ("rules", "FCC, Japan"), ("radio", "#REF!"), ("sar", 0.0),
    ],
    ids=str,
)  # fmt: skip
def test_refused_cell(name, cell):
    with pytest.raises(CellError):
        read(name, cell)


@pytest.mark.parametrize("cell", [1.0, 0.25, "1", "0,5"])
def test_a_bare_duty_cycle_of_1_or_less(cell, flat):
    assert flat(channel(duty=cell)).error["code"] == "duty-maybe-fraction"


@pytest.mark.parametrize(
    ("frequency", "power", "gain", "expected"),
    [
        ("2,412", "20.5", 0, 2412), ("2,412", "20,5", 0, 2.412), ("2,412", "20", 0, None),
        ("2,412", "20,5", "1.5", None),
        ("2.412", "20", 0, 2.412), ("2.412", "20,5", 0, None), ("2.412", "1.000,5 mW", 0, 2412),
    ],
)  # fmt: skip
def test_the_file_settles_what_its_commas_mean(frequency, power, gain, expected, flat):
    result = flat(channel(f=frequency, dbm=power, gain=gain, mode="802.11b"))
    if expected:
        assert result.only["frequency_mhz"] == expected
    else:
        assert "ambiguous" in result.error["message"]


@pytest.mark.parametrize(
    ("cells", "cell", "said"),
    [
        ({"channel": datetime.datetime(2026, 1, 6)}, "F2", "date"),
        ({"duty": datetime.datetime(2026, 1, 8)}, "F2", "date"),
        ({"tolerance": "#REF!"}, "F2", "#REF!"),
        ({"tolerance": "=1+1"}, "F2", "not been calculated"),
    ],
    ids=str,
)
def test_cells_that_hold_no_figure(cells, cell, said, sheets):
    error = sheets(Channels=[channel(**cells)]).error
    assert (error["sheet"], error["cell"]) == ("Channels", cell)
    assert said in error["message"]


def test_a_percent_formatted_100_percent_holds_1(tmp_path):
    book = workbook(Channels=[channel(duty=1)])
    book["Channels"]["F2"].number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    assert results(tmp_path / "a.xlsx").only["power_mw"] == pytest.approx(100)


def test_a_tolerance_given_twice_must_agree(flat):
    assert flat(channel(dbm=None, target="14±1", tolerance=1)).only["tune_up_dbm"] == 15
    assert flat(channel(dbm=None, target="14±2", tolerance=1)).error["code"] == "conflict"


@given(
    value=st.decimals("0.01", "299999", places=2) | st.decimals("0.003", "299", places=3) | st.integers(1, 299_999),
    style=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "\u202f"), (".", "'")]),
    unit=st.sampled_from(["", " MHz", "MHz", "\xa0㎒"]),
    settled=st.booleans(),
)
def test_a_number_is_read_as_meant_or_refused(value, style, unit, settled):
    decimal, thousands = style
    text = f"{value:,}".translate({ord("."): decimal, ord(","): thousands})
    # With nothing to settle it, a lone point is a decimal point, as it is in the template.
    marks = DecimalMarks(comma=decimal == ",", point=decimal == ".") if settled or thousands == "." else UNSETTLED
    try:
        assert read("f", text + unit, marks) == [float(value)]
    except CellError as error:
        assert "ambiguous" in str(error)


PIECES = [*"0123456789.,;+-±~/()<>≥%@eE' \n²", "dBm", "mW", "dB", "GHz", "to", "mm", "dBd", "m", "e308", "000", "ERP"]


@pytest.mark.parametrize(
    "column", [column for column in schema.CHANNELS.columns if column.kind is not schema.Kind.TEXT], ids=lambda c: c.key
)
@given(cell=st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=12) | st.floats())
def test_any_cell_is_read_within_range_or_refused(column, cell):
    try:
        reading = read_cell(cell, match_heading(column.heading, schema.CHANNELS), UNSETTLED)
    except CellError as error:
        assert str(error).startswith(column.name)
    else:
        for own, figure in reading.by_column.items() if reading else ():
            assert not own.is_float or own.low <= figure.value <= own.high + 30


@pytest.mark.parametrize(
    ("name", "cell", "offered"),
    [
        ("type", "Portabel", "Portable"), ("population", "Uncontroled", "General"), ("part", "Wirst", "Extremity"),
        ("part", "Waist", None), ("part", "Implanted in arm", None), ("population", "Non-occupational", None),
        ("rules", "AS/NZS", None), ("rules", "ISED-4", None), ("rules", "KCC", None), ("type", "Movable", None),
        ("mimo", "Semi-correlated", None), ("part", "Food", None), ("population", "Walkers", None),
    ],
)  # fmt: skip
def test_only_a_slip_of_the_keys_draws_a_suggestion(name, cell, offered):
    with pytest.raises(CellError) as error:
        read(name, cell)
    assert str(error.value).partition("Did you mean ")[2] == (f'"{offered}"?' if offered else "")


def test_everyday_names_of_rules_and_body_parts():
    assert read("rules", "FCC, IC, CE") == read("rules", "fcc / RSS-102 / RED") == [("FCC", "ISED", "EU")]
    assert [read("part", part) for part in ("Wrist", "ankle", "Head")] == [["Extremity"], ["Extremity"], ["Body"]]


def test_a_damaged_letter_does_not_split_a_product_in_two(flat):
    result = flat(channel(product="Hub"), channel(product="H\N{REPLACEMENT CHARACTER}b", radio="Other"))
    assert (result.error["code"], result.error["cell"]) == ("bad-cell", "F3")
    assert set(result.verdicts.values()) == {"ERROR"}
