"""How the tables come together."""

import pytest

from tests.support import channel, results, row, together, write_csv

PRODUCTS = [row(product="Gateway", d=20), row(product="Thermostat", d=30)]
RADIOS = [row(product="Gateway", radio="Wi-Fi", gain=1), row(product="Thermostat", radio="Wi-Fi", gain=2)]


def wifi(product, **cells):
    return row(**{"product": product, "radio": "Wi-Fi", "f": 2450, "dbm": 20} | cells)


@pytest.mark.parametrize("shared", ["*", "gateway ; THERMOSTAT"])
def test_products_share_a_module(shared, sheets):
    result = sheets(Products=PRODUCTS, Radios=RADIOS, Channels=[wifi(shared)])
    assert [(c["product"], c["gain_dbi"], c["distance_cm"]) for c in result.channels] == [
        ("Gateway", 1, 20),
        ("Thermostat", 2, 30),
    ]


def test_the_most_specific_cell_wins(sheets):
    result = sheets(
        Products=[row(product="P", d=20, gain=0, duty=10)],
        Radios=[row(radio="A", d=30, duty=20), row(radio="B")],
        Channels=[wifi(None, radio="A", d=40), wifi(None, radio="A"), wifi(None, radio="B")],
    )
    assert [(c["distance_cm"], round(c["power_mw"])) for c in result.channels] == [(40, 20), (30, 20), (20, 10)]


def test_results_are_in_input_order_within_product_and_rule_set(flat):
    result = flat(*(channel(rules="ISED, FCC", radio=radio, f=f) for radio, f in (("A", 900), ("B", 901), ("A", 902))))
    assert [(c["rules"], c["row"]) for c in result.channels] == [
        (rules, n) for rules in ("ISED", "FCC") for n in (2, 3, 4)
    ]


def test_a_product_wide_setting_holds_for_every_row_and_may_not_differ(flat):
    assert [c["limit"] for c in flat(channel(), channel(f=3600, population="Occupational")).channels] == [5, 5]
    error = flat(channel(population="General"), channel(population="Occupational")).error
    assert (error["code"], error["cell"]) == ("conflict", "F3")


BANDED = [
    row(radio="Wi-Fi", d=20, antenna=a, gain=g, band=b)
    for a, g, b in (("x", 1, "2400-2500"), ("x", 2, "5.15-5.85 GHz"), ("y", 3, None))
]


@pytest.mark.parametrize(
    ("cells", "gains"),
    [({}, [1, 3]), ({"f": 5850}, [2, 3]), ({"f": 900}, [3]), ({"antenna": "X"}, [1]), ({"f": "2450-5200"}, [1, 2, 3])],
    ids=str,
)
def test_each_channel_goes_with_each_antenna_that_fits(cells, gains, sheets):
    assert [c["gain_dbi"] for c in sheets(Radios=BANDED, Channels=[wifi(None, **cells)]).channels] == gains


def test_channels_and_antennas_that_do_not_meet(sheets):
    assert sheets(Radios=BANDED, Channels=[wifi(None, f=900, antenna="x")]).error["code"] == "no-antenna"
    assert sheets(Radios=BANDED[:2], Channels=[wifi(None, f="2450-5200")]).found("range-beyond-band")
    assert 'Did you mean "x"' in sheets(Radios=BANDED, Channels=[wifi(None, antenna="xx")]).error["message"]
    assert sheets(Radios=[*BANDED, row(radio="BLE", gain=0)], Channels=[wifi(None)]).error["code"] == "no-channel"
    assert sheets(Products=PRODUCTS, Radios=RADIOS[:1], Channels=[wifi("Gateway")]).error["product"] == "Thermostat"


def test_a_misspelt_radio_offers_the_nearest(sheets):
    result = sheets(Products=PRODUCTS, Radios=RADIOS, Channels=[wifi("*"), wifi("Gateway", radio="Wi-Fii")])
    assert (result.error["cell"], result.verdicts) == ("B3", {"Gateway": "ERROR", "Thermostat": "PASS"})
    assert 'Did you mean "Wi-Fi"' in result.error["message"]


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("Gatway", {"Gateway": "ERROR", "Thermostat": "PASS"}),
        ("X-9000", {"Gateway": "ERROR", "Thermostat": "ERROR", "X-9000": "ERROR"}),
    ],
)
def test_no_product_passes_that_may_have_lost_a_row(name, verdicts, sheets):
    assert sheets(Products=PRODUCTS, Radios=RADIOS, Channels=[wifi("*"), wifi(name, dbm=50)]).verdicts == verdicts


def test_a_product_that_is_only_missing_from_the_list_stops_no_other(sheets):
    radios = [*RADIOS, row(product="X-9000", radio="Wi-Fi", gain=0)]
    result = sheets(Products=PRODUCTS, Radios=radios, Channels=[wifi("*"), wifi("X-9000")])
    assert result.verdicts == {"Gateway": "PASS", "Thermostat": "PASS", "X-9000": "ERROR"}


def test_a_row_without_its_product_stops_all(sheets):
    result = sheets(
        Products=PRODUCTS, Radios=RADIOS, Channels=[wifi("*")], Simultaneous=[together("None", Product=None)]
    )
    assert (result.error["cell"], set(result.verdicts.values())) == ("B2", {"ERROR"})


def test_all_errors_are_listed_in_one_run_and_the_rest_still_runs(sheets):
    result = sheets(
        Products=[*PRODUCTS, row(product="Lamp", d=None, rules="FCC, EU")],
        Radios=[
            row(product="Gateway", radio="Wi-Fi", gain=None),
            RADIOS[1],
            row(product="Lamp", radio="Wi-Fi", gain=0),
        ],
        Channels=[wifi("*"), wifi("Gateway", f="abc"), wifi("Gateway", dbm=500)],
    )
    errors = {(f["product"], f["sheet"], f["cell"]) for f in result.of("error")}
    assert errors == {
        ("Gateway", "Radios", "C2"),
        ("Gateway", "Channels", "C3"),
        ("Gateway", "Channels", "D4"),
        ("Lamp", "Products", "B4"),
    }
    assert [(p["rules"], p["verdict"], p["worst_ratio"] is None) for p in result.products] == [
        ("FCC", "ERROR", True), ("FCC", "PASS", False), ("FCC", "ERROR", True), ("EU", "ERROR", True)
    ]  # fmt: skip
    assert {c["product"] for c in result.channels} == {"Thermostat"}


def test_overriding_the_rules_sets_a_forced_method_aside(tmp_path):
    result = results(write_csv(tmp_path / "a.csv", [channel(method="fcc-mpe")]), rules=("EU",))
    assert (result.only["method"], len(result.found("method-not-used"))) == ("eu-field", 1)


@pytest.mark.parametrize("cells", [{"Tune-up power (dBm)": 4}, row(target=4, measured="3.5±0.5")], ids=str)
def test_a_radios_tolerance_is_not_lost(cells, sheets):
    result = sheets(Radios=[row(radio="Wi-Fi", d=20, gain=0, tolerance=2)], Channels=[wifi(None, dbm=None) | cells])
    assert result.only["tune_up_dbm"] == 6


def test_a_product_named_like_a_footnote_keeps_its_rows(sheets):
    # 36 dBm at 20 cm passes the FCC's limit but not ISED's.
    products = [row(product="Note 10 Pro", rules="ISED"), row(product="Note 1: at 25 °C")]
    assert sheets(Products=products, Channels=[channel(dbm=36)]).verdicts == {"Note 10 Pro": "FAIL"}


@pytest.mark.parametrize("misspelt", ["Prodcut {}", "Zz{}x"])
def test_errors_on_unknown_products_grow_with_their_number(misspelt, sheets, monkeypatch):
    monkeypatch.setattr("rfbatch.reading.joining.ownership._MOST_COMPARISONS", 60 * 40)
    channels = [wifi("*", gain=0), *(wifi(misspelt.format(n)) for n in range(60))]
    result = sheets(Products=[row(product=f"Product {n}", d=20) for n in range(60)], Channels=channels)
    assert {finding["cell"] for finding in result.found("unknown-name")} == {f"A{n}" for n in range(3, 63)}
    assert len(result.findings) <= 2 * 60
    assert set(result.verdicts.values()) == {"ERROR"}
