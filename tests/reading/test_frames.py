"""rfbatch.evaluate on DataFrames: the same path and checks as for a file."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import rfbatch
from tests.support import EXAMPLE, channel


def test_the_example_as_dataframes_gives_what_its_file_gives():
    sheets = pd.read_excel(EXAMPLE, sheet_name=None, keep_default_na=False, engine="openpyxl")
    before = {name: frame.copy() for name, frame in sheets.items()}
    ours, theirs = rfbatch.evaluate(sheets), rfbatch.evaluate(path=EXAMPLE)
    for table in ("products", "channels", "combinations", "findings"):
        pd.testing.assert_frame_equal(*(getattr(each, table).drop(columns="file") for each in (ours, theirs)))
    assert all(sheets[name].equals(frame) for name, frame in before.items())


FLAT = pd.DataFrame([channel(radio="A", gain=0.1, duty=None), channel(radio=None, f=5800, gain=0.1, duty=50)])
SHAPES = {
    "as it is": FLAT,
    "nullable types": FLAT.convert_dtypes(),
    "float32": FLAT.astype({"Antenna gain (dBi)": np.float32}),
    "categories": FLAT.astype("category"),
    "a named index": FLAT.set_index("Radio"),
    "filtered labels": FLAT.set_axis([7, 7]),
    "headings among the rows": pd.read_csv(io.StringIO(FLAT.to_csv(index=False)), header=None),
    "a mapping": {"Channels": FLAT, "Radios": pd.DataFrame()},
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_flat_table(name):
    rows = rfbatch.evaluate(SHAPES[name], rules="EU").channels
    assert rows[["radio", "rules", "gain_dbi", "row"]].to_numpy().tolist() == [["A", "EU", 0.1, 2], ["A", "EU", 0.1, 3]]
    assert list(rows["power_mw"]) == pytest.approx([100, 50])  # 20 dBm, and half of it


def test_units_in_a_second_level_of_labels():
    labels = [("Radio", ""), ("Frequency", "GHz"), ("Distance", "mm"), ("EIRP", "mW")]
    frame = pd.DataFrame([["A", 2.45, 200, 100]], columns=pd.MultiIndex.from_tuples(labels))
    assert rfbatch.evaluate(frame).channels["ratio"][0] == pytest.approx(100 / 5026.55, rel=1e-5)  # 4π × 20²


@pytest.mark.parametrize("gain", ["big", np.inf, True, datetime.date(2026, 1, 6), [1, 2], np.nan])
def test_a_bad_cell_is_named(gain):
    result = rfbatch.evaluate(pd.DataFrame([channel(), channel(f=900, gain=gain)]))
    assert list(result.products["verdict"]) == ["ERROR"]
    assert result.findings[["severity", "sheet", "cell"]].to_numpy().tolist() == [["error", "Channels", "D3"]]


def test_a_heading_that_pandas_renumbered_is_still_read():
    text = "Radio,Frequency (MHz),Distance (cm),EIRP (dBm),EIRP (dBm)\nA,900,20,10,50\n"
    assert list(rfbatch.evaluate(pd.read_csv(io.StringIO(text))).channels["tune_up_dbm"]) == [50]


def test_what_is_no_table():
    assert [list(rfbatch.evaluate(empty).products["verdict"]) for empty in (pd.DataFrame(), {})] == [["ERROR"]] * 2
    with pytest.raises(TypeError, match="DataFrame"):
        rfbatch.evaluate({"Channels": [channel()]})
