"""A synonym of a quantity gives the same result as the usual word, in `run` and in `import`."""

import pytest

from rfbatch import schema
from rfbatch.importing import interpret
from rfbatch.importing.document import Document, Grid, Paragraph
from tests.support import channel, results, write_xlsx

HEAD = ("Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (cm)")
ROW = ("802.11n", "2437", "30", "4", "20")


def run(folder, cells):
    """Return the codes found on a product that passes: 34 dBm EIRP at 20 cm is half the limit of 1 mW/cm²."""
    found = results(write_xlsx(folder / "input.xlsx", Channels=[channel(dbm=30, gain=4) | cells]))
    return sorted({finding["code"] for finding in found.findings if finding["severity"] != "note"})


def imported(*parts):
    """Return the imported cells by heading, with None for a cell to fill."""
    rows = interpret([Document("report", parts)]).rows
    cells = [item for own in rows.values() for row in own for item in row.items()]
    return {heading: None if entry.is_gap else entry.value for heading, entry in cells}


def test_the_product_alone_is_quiet_and_whole(tmp_path):
    cells = imported(Grid("", (HEAD, ROW)))
    assert (run(tmp_path, {}), cells[schema.GAIN.heading], cells[schema.DISTANCE.heading]) == ([], 4, 20)


@pytest.mark.parametrize(
    ("usual", "synonym", "column"),
    [
        ("The gain is 12.15 dBi.", "The gain is 10 dBd.", schema.GAIN),
        ("The gain is 12 dBi.", "The gain is 2 dBi/12 dBi.", schema.GAIN),
        ("Worn at a distance of 5 mm.", "Worn at a distance of 5 millimetres.", schema.DISTANCE),
        ("Worn 5 mm from the user.", "Worn 5 mm from the operator.", schema.DISTANCE),
        ("Handheld at a distance of 5 cm.", "Hand held at a distance of 5 to 20 cm.", schema.DISTANCE),
    ],
)
def test_a_stricter_sentence_is_a_doubt_and_a_cell_to_fill(tmp_path, usual, synonym, column):
    assert run(tmp_path, {"Mode": synonym}) == run(tmp_path, {"Mode": usual}) != []
    for text in (usual, synonym):
        assert imported(Grid("", (HEAD, ROW)), Paragraph("", text))[column.heading] is None


@pytest.mark.parametrize("heading", ["PA gain (dB)", "FEM gain (dB)", "TxBF gain (dB)", "Array gain (dB)"])
def test_a_further_gain_is_a_doubt_and_is_carried_by_import(tmp_path, heading):
    assert run(tmp_path, {heading: 4}) == run(tmp_path, {"Amplifier gain (dB)": 4}) != []
    assert float(imported(Grid("", ((*HEAD, heading), (*ROW, "4"))))[heading]) == 4


@pytest.mark.parametrize("heading", ["Supply power (W)", "PoE power (W)", "Power draw (W)"])
def test_the_power_of_a_supply_is_no_transmitted_power(tmp_path, heading):
    assert run(tmp_path, {heading: 25}) == []
    assert imported(Grid("", ((*HEAD, heading), (*ROW, "25")))) == imported(Grid("", (HEAD, ROW)))


@pytest.mark.parametrize("text", ["The power is per chain.", "The power is per antenna.", "Power at each port."])
def test_a_power_per_chain_is_a_doubt_and_a_cell_to_fill(tmp_path, text):
    assert run(tmp_path, {"Mode": text}) == ["open-question"]
    assert imported(Grid("", (HEAD, ROW)), Paragraph("", text))[schema.CHAINS.heading] is None
