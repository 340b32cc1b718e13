"""What running text says of the product. The sentences are made up, after the kinds that reports hold."""

import pytest

from rfbatch import schema
from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.prose.product import product_entries, stated_distance
from rfbatch.importing.radios import combinations

RADIOS = {"BT(BLE)": [], "2.4G WIFI": ["802.11b"], "5G WIFI": ["802.11a"], "Cellular": ["LTE Band 12"]}


def documents(*parts):
    blocks = (Paragraph("page 1", part) if isinstance(part, str) else Grid("table 1", part) for part in parts)
    return [Document("a.pdf", tuple(blocks))]


def stated(*parts):
    own = documents(*parts)
    return {column: entry.value for column, entry in product_entries(own).items()}


def together(*parts):
    return [(each.radios, each.reported_sum) for each in combinations(documents(*parts)[0].sentences, RADIOS)]


def test_identity_comes_from_labels_but_not_from_a_row_of_headings_or_a_module():
    found = stated(
        (("Applicant:", "Example Ltd", "FCC ID", "2AXXX-ONE"), ("Model", "Manufacturer", "", "")),
        "Product name: Door sensor",
        "Contains module FCC ID: 2AYYY-TWO.",
        "IC: 00000-ONE",
    )
    assert found == {
        schema.APPLICANT: "Example Ltd",
        schema.FCC_ID: "2AXXX-ONE",
        schema.PRODUCT: "Door sensor",
        schema.IC: "00000-ONE",
        schema.RULES: "FCC",
    }


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("Assessed under §2.1091 and RSS-102 Issue 5.", "FCC, ISED-5"),
        ("Limits of RSS-102, Issue 6 apply, as does KDB 447498 D01.", "ISED, FCC-D01"),
        ("KDB 447498 D04 takes the place of KDB 447498 D01.", "FCC"),
        ("The SAR test exclusion applies.", "FCC-D01"),
        ("Standard EN IEC 62311:2020", "EU"),
        ("Example Europe Ltd, Canada Street; the density is 1.13105", None),
    ],
)
def test_rules_come_from_citations(text, rules):
    assert stated(text).get(schema.RULES) == rules


def test_a_choice_among_check_boxes_is_not_taken():
    assert stated((("Exposure category", "☐ Occupational ☒ General"), ("Device type", "Portable device"))) == {
        schema.DEVICE_TYPE: "Portable"
    }


@pytest.mark.parametrize(
    ("texts", "cm"),
    [
        (["The separation distance used is 20cm."], 20),
        (["Users keep a distance of", "at least 250 mm."], 25),
        (["A mobile device is defined by a separation distance of 20 cm."], None),
        (["The distance is 20 cm.", "At the wrist the distance is 5 mm."], None),
        (["Mobile use needs a distance of 20 cm.", "This product is portable."], None),
        (["The distance between antennas is 3 cm."], None),
    ],
)
def test_only_a_sole_clear_distance_is_taken(texts, cm):
    entry = stated_distance(documents(*texts)[0].sentences)
    assert (entry and entry.value) == cm


def test_a_list_names_radios_by_their_modes_and_brings_its_sum():
    found = together("Worst case: LTE Band 12+Bluetooth+2.4GHz WLAN", "(0.1/0.5) + (0.01/1) + (0.02/1) = 0.23")
    assert found == [(("Cellular", "BT(BLE)", "2.4G WIFI"), "0.23")]


def test_an_equation_with_a_term_for_each_radio_is_their_sum():
    equation = " + ".join(["0.01/1"] * len(RADIOS))
    assert together(f"{equation} = 0.04 < 1") == [(tuple(RADIOS), "0.04")]
    assert together(f"{equation} + 0.01/1 = 0.05 < 1") == together(f"{equation} = 0.04") == []


def test_a_sum_of_field_strengths_is_no_sum_of_ratios():
    assert together("BT + 2.4G WIFI", "1.50+2.50=4.00<61V/m") == [(("BT(BLE)", "2.4G WIFI"), None)]


def test_a_table_of_combinations_skips_those_that_it_rules_out():
    table = (("Mode", "Supported"), ("BT + 5G WIFI", "Yes"), ("2.4G WIFI + 5G WIFI", "No"))
    assert together(table) == [(("BT(BLE)", "5G WIFI"), None)]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["The radios cannot transmit at the same time."], [((), None)]),
        (["2.4G WIFI and 5G WIFI cannot transmit simultaneously in standby."], []),
        (["NFC and Zigbee do not transmit together."], []),
        (["Simultaneous SAR is not required."], []),
        (["BT + 2.4G WIFI + NR n77", "BT + Cellular"], []),
    ],
)
def test_a_statement_that_is_not_wholly_understood_leaves_all_radios_summed(texts, expected):
    assert together(*texts) == expected
