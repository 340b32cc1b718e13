"""What words imply: a market, a power class, a charger's load and coils, a bare reading, and a kind of product.

The readings are model-labelled. Each doubt is tried beside the ordinary words that must raise nothing.
"""

import pytest
from rfbatch.terms.chargers import WATTAGES, role_of
from rfbatch.terms.markets import MARKETS, markets_in
from rfbatch.terms.products import WORN_KINDS, implied_use

from rfbatch.terms.power_classes import POWER_CLASSES, power_class_dbm
from rfbatch.terms.sentences import as_scanned, printed_figures
from rfbatch.terms.topics import Topic
from tests.support import channel, row, together

PRODUCT = row(product="Kestrel", rules="FCC", type="Mobile", d=20)


@pytest.fixture
def run(sheets):
    def run(*rows, product=None, **others):
        return sheets(Products=[PRODUCT | (product or {})], Channels=[each | row(d=None) for each in rows], **others)

    return run


def is_quiet(result):
    doubts = result.found("other-reading") + result.found("open-question")
    return set(result.verdicts.values()) == {"PASS"} and not doubts


def question(result):
    assert set(result.verdicts.values()) == {"ERROR"}
    (finding,) = result.of("error")
    assert finding["code"] == "open-question"
    return finding["message"]


def test_the_rows_of_the_tables_read_their_examples():
    assert [markets_in(each.example) for each in MARKETS] == [set(each.rules) for each in MARKETS]
    assert [power_class_dbm(each.example) for each in POWER_CLASSES] == [each.dbm for each in POWER_CLASSES]
    assert [role_of(printed_figures(as_scanned(each.example))[-1]) for each in WATTAGES] == [e.role for e in WATTAGES]
    for kind in WORN_KINDS:
        topics = {mention.topic for mention in implied_use(as_scanned(kind.example))}
        assert topics == ({Topic.PORTABLE, Topic.BODY} if kind.is_at_head_or_trunk else {Topic.PORTABLE})


# 36 dBm EIRP at 20 cm is 0.79 of the FCC's limit, and over the 2.7 W that RSS-102 exempts at 2450 MHz.
STRONG = channel(dbm=36)


@pytest.mark.parametrize(
    "text",
    [
        *("Also sold in Canada", "RSS-102 applies too", "No MIMO, also for Canada", "Sold in Canada, not in the EU"),
        *("Not sold in Japan but in Canada", "FCC/IC", "Sold in North America", "销往加拿大"),
        *("Made in China, sold in Canada", "Does not support MIMO and is sold in Canada"),
    ],
)
def test_a_market_that_rules_lacks_must_pass_too(text, run):
    assert "Add ISED to Rules." in question(run(STRONG, product=row(notes=text)))
    assert "Add ISED to Rules." in question(run(STRONG | row(notes=text)))


@pytest.mark.parametrize(
    "text",
    [
        *("Not sold in Canada or the EU", "Not intended for sale in Japan, Korea and Canada", "Canada: not planned"),
        *("Power from the ISED report", "Made in Canada", "IC: CC2652", "FCC only", "不在加拿大销售", "EU plug"),
        *("Also sold in Canada (info)", "US only, Canada excluded", "Canada: N/A", "The RF IC is also used in Rev B"),
    ],
)
def test_a_market_that_is_denied_or_only_cited_raises_nothing(text, run):
    assert is_quiet(run(STRONG, product=row(notes=text)))


def test_a_named_market_is_one_note_where_it_passes_and_nothing_where_rules_has_it(run):
    rows = [channel(notes="Sold in Canada"), channel(f=2412, notes="ISED too") | {"Data source": "EN 62311 report"}]
    assert [each["severity"] for each in run(*rows).found("other-reading")] == ["note"]
    assert is_quiet(run(*rows, product=row(rules="FCC, ISED-5")))


# With 12 dBi at 20 cm, 23 dBm is 0.629 of the limit, 26 dBm 1.255 and 29 dBm 2.505.
LTE = channel(radio="Modem", mode="LTE B41", f=2593, dbm=23, gain=12)


@pytest.mark.parametrize(
    ("cells", "ratio"),
    [
        (row(mode="LTE B41 PC2"), "1.25"),
        (row(mode="HPUE"), "1.25"),
        (row(notes="Power Class 2 and 3"), "1.25"),
        (row(notes="No MIMO; PC2 in band 41"), "1.25"),
        (row(notes="功率等级2"), "1.25"),
        (row(mode="n41 PC1.5"), "2.50"),
        ({"Power class": 2}, "1.25"),
        ({"UE class": "PC2"}, "1.25"),
        (row(mode="n41_PC2", dbm=None, target=22, tolerance=1), "1.58"),  # 26 dBm + 1 dB
    ],
    ids=str,
)
def test_a_power_class_above_the_cells_must_pass_too(cells, ratio, run):
    assert f"it is {ratio}" in question(run(LTE | cells))


@pytest.mark.parametrize(
    "cells",
    [
        *(row(notes=text) for text in ("PC3", "PC2 is not supported", "non-HPUE", "HPUE disabled", "不支持HPUE")),
        *(row(notes=text) for text in ("PoE power class 2", "Reset on pin PC2", "PC25 housing")),
        row(mode="LTE B41 PC2", dbm=None, target=25, tolerance=1, gain=6),
        row(radio="Bluetooth", mode="GFSK", f=2441, notes="Power class 2"),
        row(mode="GFSK", f=2441, notes="Power class 1"),
        row(antenna="PC2"),
        {"Power class": 3},
        {"Power class (info)": 2},
    ],
    ids=str,
)
def test_a_class_that_is_met_denied_or_of_something_else_raises_nothing(cells, run):
    assert is_quiet(run(LTE | cells))


def test_a_power_class_is_about_the_band_that_its_text_names(run):
    band_2, note = LTE | row(mode="LTE B2", f=1880), row(notes="HPUE in band 41")
    assert is_quiet(run(band_2, LTE | row(dbm=26, gain=6), product=note))
    assert question(run(band_2 | row(dbm=26, gain=6), LTE, product=note))


# 1.2 A/m is (1.2/1.63)² = 0.542 of the FCC's level.
COIL = channel(radio="Qi", f=0.36, dbm=None, gain=None, e=30, h=1.2)


@pytest.mark.parametrize(
    ("cells", "description", "ratio"),
    [
        (row(notes="Measured at 5 W load; product supports 15 W"), "Charger", "1.62"),
        (row(notes="at 5 W load"), "15 W Qi charger with 30 W USB-C adapter", "1.62"),
        (row(notes="15 W charger tested with a 5W receiver"), None, "1.62"),
        (row(mode="5 W"), "Wireless charger, max. 10 W", "1.08"),
        (row(notes="Load 5 W"), "Output: 5W/7.5W/10W/15W", "1.62"),
        (row(notes="Measured with a single coil"), "Pad with 2 coils", "2.16"),
        (row(notes="Measured at 50 % load"), None, "1.08"),
        (row(notes="H per coil; three coils run together"), None, "4.87"),
        (row(notes="Fields of each coil"), "Dual-coil pad", "2.16"),
        (row(notes="per coil"), None, "8.67"),  # 4 coils
    ],
    ids=str,
)
def test_fields_at_part_load_or_of_one_coil_are_scaled(cells, description, ratio, run):
    assert f"it is {ratio}" in question(run(COIL | cells, product={"Description": description}))


def test_part_load_and_coils_multiply(run):
    result = run(COIL | row(h=0.6, notes="Per coil, 2 coils, at 5 W load; rated 15 W"))
    assert ["it is 1.62" in each["message"] for each in result.of("error")] == [True, True]  # (0.6/1.63)² · 4 · 3


@pytest.mark.parametrize(
    "rows",
    [
        [row(notes="15 W Qi2 load, 50% battery")],
        [row(notes="Measured at 5 W, 10 W and 15 W load; input 20 W")],
        [row(notes="Measured at 5 W load, scaled to 15 W")],
        [row(notes="15 W per coil")],
        [row(notes="Measured at 5 W (worst case)")],
        [row(notes="Measured per coil; only one coil is active at a time")],
        [row(mode="5 W"), row(mode="15 W")],
        [row(mode="50 % load"), row(mode="100 % load")],
        [row(mode="Phone"), row(mode="Watch", notes="Measured at 2.5 W load")],
        [row(radio=f"Coil {number}", h=0.5, notes="per coil") for number in (1, 2, 3)],
    ],
    ids=str,
)
def test_fields_at_full_load_and_of_all_coils_raise_nothing(rows, run):
    assert is_quiet(run(*(COIL | each for each in rows), product={"Description": "15 W charger with 3 coils"}))


def test_coils_that_are_radios_but_are_not_summed_are_a_doubt(run):
    rows = [COIL | row(radio=f"Coil {number}", notes="per coil") for number in (1, 2)]
    assert question(run(*rows, Simultaneous=[together("None")]))


NEAR = row(type="Portable", d=0.5)


@pytest.mark.parametrize(
    "text",
    ["Back side 1.72", "Front 0.8, back 1.72", "Left cheek: 1,72", "Rear (5 mm) 1.72", "1.72 on the back", "背面1.72"],
)
def test_a_bare_value_at_a_test_position_is_the_measurement_of_its_row(text, run):
    assert "it is 1.07" in question(run(channel(sar=1.2, notes=text), product=NEAR))  # 1.72 / 1.6
    assert is_quiet(run(channel(dbm=0, notes=text), product=NEAR))


def test_a_bare_value_beside_fields_is_the_one_that_it_is_most_like(run):
    assert "it is 2.16" in question(run(COIL | row(notes="Top surface 2.4")))  # (2.4/1.63)²
    assert is_quiet(run(COIL | row(notes="Top 28.5, front 1.1")))


@pytest.mark.parametrize(
    "text",
    [
        *("Back side 1.2, front 0.8", "Firmware 2.10", "Back side 2.4 GHz", "Back side 5.2/5.8 GHz", "Top 2.5 dBi"),
        *("Back-off 2.5", "Rear 3.3 V rail", "Left 2", "Band edge 2483.5", "See table 7.2"),
        *("Bottom 2.4 WLAN", "Top 2.4 and 5 GHz", "Body 1.6 limit"),
    ],
)
def test_other_bare_numbers_beside_a_sar_raise_nothing(text, run):
    assert is_quiet(run(channel(gain=3, sar=1.2, notes=text), product=NEAR))


# 100 mW passes at 20 cm, and is far over the 2.7 mW that the FCC exempts at 5 mm.
@pytest.mark.parametrize(
    "text",
    ["Smart glasses", "VR headset with charging dock", "G1, in-ear headphones", "Kids' GPS watch", "智能眼镜"],
)
@pytest.mark.parametrize("column", ["Product", "Description", "Notes"])
def test_a_product_that_is_worn_is_portable(text, column, run):
    assert "Set Device type to Portable" in question(run(channel(), product={column: text}))


def test_a_worn_product_is_near_and_glasses_are_no_extremity(run):
    glasses, watch, limb = {"Description": "Smart glasses"}, {"Description": "Smartwatch"}, row(part="Extremity")
    assert question(run(channel(dbm=30), product=glasses | row(type="Portable", d=30)))
    assert question(run(channel(sar=3), product=glasses | NEAR | limb))
    assert is_quiet(run(channel(sar10=3), product=watch | NEAR | limb))
    assert is_quiet(run(channel(dbm=0), product=glasses | row(type="Portable", d=1)))


@pytest.mark.parametrize(
    "text",
    [
        *("Headset base station", "Charger for earbuds and smartwatches", "Hub that pairs with smart glasses"),
        *("3-in-1 charger: smartphone, earbuds", "Smartphone app required", "Glass break sensor", "Pendant light"),
        *("Portable air conditioner", "Portable smart dehumidifier with Wi-Fi", "Heater (portable)", "便携式空调"),
        *("Headphone socket", "Cell phone repeater", "Tested against a smartphone", "Portable AC"),
    ],
)
def test_a_product_that_only_serves_a_worn_one_or_is_an_appliance_raises_nothing(text, run):
    assert is_quiet(run(channel(), product={"Description": text}))


@pytest.mark.parametrize(
    "text", ["Portable speaker", "Portable air conditioner remote", "Portable neck air conditioner"]
)
def test_other_portable_products_are_still_a_doubt(text, run):
    assert question(run(channel(), product={"Description": text}))


def test_an_appliance_in_a_column_that_is_not_used_is_only_a_note(run):
    result = run(channel(), product={"Kind": "Portable air conditioner"})
    assert [each["severity"] for each in result.found("other-reading")] == ["note"]
    assert result.verdicts == {"Kestrel": "PASS"}
