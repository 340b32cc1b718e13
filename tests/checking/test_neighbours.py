"""An empty cell is never more lenient than its neighbours. The figures are calculated by hand.

At 2437 MHz and 20 cm the FCC's limit is 1 mW/cm², which is an EIRP of 37.01 dBm.
"""

import pytest

from rfbatch import schema
from rfbatch.checking.doubts.neighbours import CARRIED
from rfbatch.schema import CHANNELS, PRODUCTS, RADIOS
from tests.support import DATA, EXAMPLE, channel, results, row, together

OF_ONE_USE = (schema.DISTANCE, schema.SAR_MEASURED_AT, *schema.MEASUREMENTS)
RADIATED = {"dbm": None, "tolerance": 0, "gain": 0}
MEASURED = {"dbm": None, "tolerance": 0}
NEAR = {"type": "Portable", "d": 0.5, "gain": 0}
# For each column: a value, the cells of both rows, those of a first row that passes with the value, and those of a
# second row that passes only without it. Last comes any value that the sheet before gives instead.
CASES = {
    schema.CHAINS: (4, {"basis": "Total"}, {"dbm": 20}, {}),
    schema.MIMO: ("Correlated", {"chains": 4, "basis": "Total"}, {"dbm": 20}, {}, "Uncorrelated"),
    schema.POWER_BASIS: ("Per chain", RADIATED | {"chains": 4}, {"eirp": 20}, {"eirp": 35}),
    schema.TOLERANCE: (3, {"dbm": None}, {"target": 20}, {"target": 29}),
    schema.TARGET: (32, MEASURED | {"measured": 20}, {"gain": 0}, {}),
    schema.MAX_TUNE_UP: (32, MEASURED | {"measured": 20}, {"gain": 0}, {}),
    schema.GAIN: (9, {"gain": None}, {"dbm": 20}, {}, 6),
    schema.CABLE_LOSS: (6, RADIATED | NEAR, {"eirp": -10}, {"eirp": 3}),
    schema.DUTY: (100, {}, {"dbm": 20}, {"dbm": 33}, 50),
    schema.REFLECTION: (2.56, {}, {"dbm": 20}, {}),
    schema.DISTANCE: (10, {"d": None, "type": "Fixed"}, {"dbm": 10}, {}),
    schema.MEASURED_AT: (10, RADIATED, {"field": 100}, {"field": 128}),
    schema.SAR_MEASURED_AT: (17, NEAR | {"sar": 1}, {"dbm": 17}, {"dbm": 20}),
    schema.SAR_1G: (1, NEAR | {"dbm": 3}, {"sar_at": 3}, {"sar_at": 0}),
    schema.SAR_10G: (3, NEAR | {"dbm": 3, "part": "Extremity"}, {"sar_at": 3}, {"sar_at": 0}),
    schema.MEASURED_DENSITY: (0.8, {"dbm": 20}, {}, {"f": 900}),  # the limit is 0.6 mW/cm² there
    schema.MEASURED_E: (50, {"dbm": 20, "d": 200}, {"f": 10}, {"f": 100}),  # 82.4 and 27.5 V/m
    schema.MEASURED_H: (0.15, {"dbm": 20, "d": 200}, {"f": 10}, {"f": 100}),  # 0.219 and 0.073 A/m
}


def two_rows(column, level, second_value):
    """Two antennas, channels or uses. Each pair is joined by its names, and the other cells are on Channels."""
    value, both, first, second, *inherited = CASES[column]
    uses = ("One", "Two") if level is PRODUCTS else (None, None)
    products = [row(product="A", use=use) for use in dict.fromkeys(uses)]
    radios = [row(product="A", use=use, radio="R", antenna=antenna) for use, antenna in zip(uses, "XY", strict=True)]
    channels = [
        radio | channel(**{"f": 2437, "dbm": 29, "gain": 6} | both | own)
        for radio, own in zip(radios, (first, second), strict=True)
    ]
    rows = {PRODUCTS: products, RADIOS: radios, CHANNELS: channels}[level]
    rows[0][column.heading], rows[1][column.heading] = value, second_value
    for other in set(schema.MEASURED_FIELDS) - {column} if column in schema.MEASURED_FIELDS else ():
        channels[0][other.heading] = 0.01  # a row with one field needs both
    if inherited:
        products[0][column.heading] = inherited[0]
    return {"Products": products, "Radios": radios, "Channels": channels}


def places():
    for column in CARRIED:
        for level in (PRODUCTS, RADIOS, CHANNELS):
            # Nothing is inherited on Products, and a distance or a measurement belongs to its own use.
            if not (level is PRODUCTS and (len(CASES[column]) > 4 or column in OF_ONE_USE)):
                yield pytest.param(column, level, id=f"{column.key}-{level.name}")


def verdicts(result):
    return {product["verdict"] for product in result.products}


def doubts(result):
    return result.found("open-question") + result.found("other-reading")


@pytest.mark.parametrize(("column", "level"), list(places()))
def test_what_fails_in_every_row_does_not_pass_when_typed_once(column, level, sheets):
    everywhere = sheets(**two_rows(column, level, CASES[column][0]))
    assert everywhere.channels[0]["verdict"] in ("PASS", "ERROR")
    assert verdicts(everywhere) != {"PASS"}
    once = sheets(**two_rows(column, level, None))
    assert verdicts(once) <= {"PASS", "ERROR"} and "ERROR" in verdicts(once)
    assert {finding["code"] for finding in once.of("error")} == {"open-question"}
    assert any(f"{column.name} is empty" in finding["message"] for finding in once.of("error"))


@pytest.mark.parametrize(
    "above",
    [row(type="Portable", d=0.5), row(part="Implant"), row(chains=4, basis="Per chain"), row(reflection=2.56),
     row(tolerance=3), row(d=20, gain=12)],
    ids=str,
)  # fmt: skip
def test_a_product_does_not_depend_on_the_product_above_it(above, sheets):
    def own(*products):
        rows = [channel(product=each["Product"], dbm=None, target=-10) for each in products[:-1]]
        result = sheets(Products=list(products), Channels=[*rows, channel(product="B", dbm=None, target=36)])
        codes = [each["code"] for each in result.findings if each["product"] == "B"]
        return result.products[-1], result.figures[-1], codes

    alone = own(row(product="B"))
    assert own(row(product="A") | above, row(product="B")) == alone
    assert alone[0]["verdict"] == "PASS"


@pytest.mark.parametrize(("band", "verdict"), [("800-1000", "PASS"), ("800-2500", "ERROR")])
def test_a_measurement_is_not_carried_to_another_band(band, verdict, sheets):
    # 0.8 mW/cm² passes at 2437 MHz, but the limit at 900 MHz is 0.6 mW/cm².
    first = row(radio="R", antenna="X", gain=0, density=0.8, band="2400-2500" if verdict == "PASS" else band)
    result = sheets(
        Radios=[first, row(radio="R", antenna="Y", gain=0, band=band)],
        Channels=[channel(antenna="X", f=2437, gain=None), channel(antenna="Y", f=900, gain=None)],
    )
    assert (verdicts(result), bool(doubts(result))) == ({verdict}, verdict == "ERROR")


def access_point(radios, *channels):
    return {
        "Products": [row(product="Hub", d=20)],
        "Radios": [row(radio="WiFi", antenna=f"Type {n}", **cells) for n, cells in zip("AB", radios, strict=False)],
        "Channels": [row(radio="WiFi", **{"f": 2437, "dbm": 20} | cells) for cells in channels or [{}]],
    }


# 20 dBm and 9 dBi give 0.158. Four chains multiply that by 4 if correlated, and by 4 if the power is per chain.
@pytest.mark.parametrize(
    ("mimo", "basis", "ratio"),
    [("Correlated", "Per chain", "2.528"), ("Uncorrelated", "Per chain", "0.632"), (None, "Total", "0.632"),
     ("Uncorrelated", "Total", "0.158"), ("Included", "Per chain", "0.632")],
)  # fmt: skip
def test_values_are_carried_together(mimo, basis, ratio, sheets):
    result = sheets(**access_point([{"gain": -9, "chains": 4, "mimo": mimo, "basis": basis}, {"gain": 9}]))
    assert any(f"exposure ratio {ratio}" in each["message"] for each in result.findings) or ratio == "0.158"
    assert verdicts(result) == ({"ERROR"} if float(ratio) > 1 else {"PASS"})


@pytest.mark.parametrize(
    "tables",
    [
        access_point([{"gain": 3}], {"mode": "11b"}, {"mode": "11n", "chains": 2, "basis": "Total"}),
        access_point([{"gain": 3, "chains": 4, "basis": "Total"}], {"mode": "11b", "chains": 1}, {"mode": "11n"}),
        access_point([{"gain": 3, "chains": 2, "basis": "Total"}], {"mode": "11n", "chains": 4}, {"mode": "11g"}),
        access_point([{"gain": 3}], {"dbm": None, "target": 18, "tolerance": 2}, {"f": 2462}),
        access_point([{"gain": 3, "duty": 50}], {"mode": "11b"}, {"mode": "11g", "duty": 90}, {"mode": "11n"}),
        {
            "Products": [row(product="A", type="Portable", d=0.5), row(product="B", type="Mobile")],
            "Channels": [channel(product="*", d=None, dbm=0)],
        },
    ],
)
def test_deliberate_differences_are_no_doubt(tables, sheets):
    result = sheets(**tables)
    assert (verdicts(result), result.of("warning")) == ({"PASS"}, [])


@pytest.mark.parametrize("path", [EXAMPLE, DATA / "format-1.xlsx", DATA / "format-2.xlsx"], ids=lambda path: path.stem)
def test_the_examples_have_no_doubt(path):
    assert doubts(results(path)) == []


@pytest.mark.parametrize(
    ("above", "own", "passes"),
    [("FCC, ISED", {}, False), ("FCC", {"IC": "1-A"}, False), ("FCC", {"HVIN": "A1"}, False), ("FCC", {}, True),
     ("FCC, ISED", {"Rules": "FCC", "IC": "1-A"}, True), ("FCC", {"IC": "None"}, True)],
)  # fmt: skip
def test_empty_rules(above, own, passes, sheets):
    # 36 dBm is under the FCC's limit, and over ISED's 34.34 dBm.
    result = sheets(
        Products=[row(product="A", rules=above), row(product="B") | own],
        Channels=[channel(product="A"), channel(product="B", dbm=36)],
    )
    assert result.verdicts == {"A": "PASS", "B": "PASS" if passes else "ERROR"}


@pytest.mark.parametrize(
    ("duty", "modes", "stricter"),
    [(12.5, ("GSM850", "LTE B5"), 100), (12.5, ("GSM850", "GPRS 4 Tx slots"), 50), (12.5, ("GSM850", "B41"), 63.3),
     (63.3, ("LTE B41", "LTE B2"), 100), (12.5, ("GPRS 2 slots",), 25), (10, ("LoRa", "802.11b"), 100),
     (12.5, ("GSM850", "PCS1900"), None), (50, ("GSM850", "GPRS 4 slots"), None), (20, ("LTE B2", "WCDMA V"), None)],
)  # fmt: skip
def test_a_duty_cycle_of_one_technology(duty, modes, stricter, sheets):
    result = sheets(
        Radios=[row(radio="Modem", duty=duty)], Channels=[channel(radio="Modem", mode=mode) for mode in modes]
    )
    found = [each["message"] for each in doubts(result) if "This Duty cycle" in each["message"]]
    assert [f"With a duty cycle of {stricter} %" in message for message in found] == [True] * bool(stricter)


@pytest.mark.parametrize(("first", "verdict"), [(None, "ERROR"), ("C", "PASS")])
def test_an_empty_radio_1_may_continue(first, verdict, sheets):
    # A and B give 0.63 each.
    result = sheets(
        Channels=[channel(radio="A", dbm=35), channel(radio="B", dbm=35), channel(radio="C", dbm=0)],
        Simultaneous=[together("A", "C", Combination="One"), together(first, "B", Combination="Two")],
    )
    assert verdicts(result) == {verdict}


@pytest.mark.parametrize(
    ("mimo", "basis", "verdict"),
    [("Correlated", "Per chain", "ERROR"), ("Uncorrelated", "Per chain", "PASS"), ("Correlated", "Total", "PASS")],
)
def test_a_radiated_value_may_be_of_one_chain(mimo, basis, verdict, flat):
    # Two chains raise 33 dBm to 39.02 dBm if they are correlated, and to 36.01 dBm if not.
    assert verdicts(flat(channel(**RADIATED, eirp=33, chains=2, mimo=mimo, basis=basis))) == {verdict}


@pytest.mark.parametrize(("chains", "sar", "verdict"), [(2, 0.9, "ERROR"), (2, 0.7, "PASS"), (1, 0.9, "PASS")])
def test_the_sars_of_chains_add_up(chains, sar, verdict, sheets):
    tables = access_point([{"gain": 0, "sar": sar, "chains": chains, "basis": "Total"}] * 2)
    assert verdicts(sheets(**tables | {"Products": [row(product="Hub", d=0)]})) == {verdict}


@pytest.mark.parametrize(
    ("order", "verdict"), [(("loss", "measured", "gain"), "ERROR"), (("measured", "gain", "loss"), "PASS")]
)
def test_a_cable_loss_beside_a_measured_power(order, verdict, flat):
    cells = {"loss": 2, "measured": 30, "gain": 8}
    assert verdicts(flat(row(f=2437, d=20, tolerance=0, **{name: cells[name] for name in order}))) == {verdict}


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [({"Target (W)": 4, "Tolerance": 0.5}, "PASS"), ({"Target (W)": 0.4, "Tolerance": 0.2, "Gain (dBi)": 10}, "ERROR"),
     ({"Target (dBm)": "0.4 W", "Tolerance": 0.2, "Gain (dBi)": 10}, "ERROR"),
     ({"Target (W)": 0.4, "Tolerance": "0.2 dB", "Gain (dBi)": 10}, "PASS"),
     ({"Target (W)": 0.4, "Tolerance (dB)": 0.2, "Gain (dBi)": 10}, "PASS")],
)  # fmt: skip
def test_a_tolerance_may_be_in_watts(cells, verdict, flat):
    # The limit is an EIRP of 5.03 W.
    assert verdicts(flat(row(f=2437, d=20) | {"Gain (dBi)": 0} | cells)) == {verdict}


@pytest.mark.parametrize(("column", "low", "high"), [(schema.MEASURED_E, 10, 90), (schema.MEASURED_H, 0.1, 0.3)])
def test_a_measured_field_that_overrides_a_higher_one(column, low, high, sheets):
    # At 10 MHz the limits are 82.4 V/m and 0.219 A/m.
    fields = {schema.MEASURED_E.heading: 1, schema.MEASURED_H.heading: 0.01}
    result = sheets(
        Radios=[row(radio="R") | {column.heading: high}],
        Channels=[row(radio="R", f=10, d=20) | fields | {column.heading: low}],
    )
    assert "overrides the stricter one" in result.error["message"]


def test_a_setting_of_one_mode_is_no_doubt(sheets):
    radio = row(product="Kestrel", radio="WiFi")
    result = sheets(
        Products=[row(product="Kestrel", rules="FCC", type="Mobile", d=35)],
        Radios=[radio | row(antenna="Dipole", gain=6.5, chains=4, mimo="Correlated", basis="Total")],
        Channels=[
            radio | row(mode="11be SDM", f=5775, dbm=30, mimo="Uncorrelated"),
            radio | row(mode="11be TxBF", f=5775, dbm=23, mimo="Correlated"),
        ],
        Accepted=[{"Product": "*", "Finding": "K-MXKHDH", "Reason": "Checked."}],  # release 1.1 asked, with this key
    )
    assert (verdicts(result), result.of("warning")) == ({"PASS"}, [])
