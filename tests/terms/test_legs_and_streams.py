"""Labels that tell the number of chains, or that legs of one radio transmit together."""

import re

import pytest

from rfbatch.terms import chains, together


@pytest.mark.parametrize(
    ("text", "count"),
    [  # IEEE 802.11-2020, tables 19-27 to 19-35: eight indexes for each number of streams
        *(("11n MCS7", None), ("HT40_MCS15", 2), ("802.11n MCS16", 3), ("11n MCS0-31", 4), ("HT40 MCS32", None)),
        *(("802.11b/g/n MCS0~MCS15", 2), ("11n MCS0, 20 MHz", None), ("VHT80 MCS9", None), ("11ax HE20 MCS11", None)),
        *(("802.11n/ac MCS9", None), ("802.11ac HT40 MCS9", None), ("EDGE MCS9", None), ("LTE MCS28", None)),
        *(("Quad chain", 4), ("two chains", 2), ("All four antennas transmit", 4), ("not SISO", 0)),
        *(("Both antennas transmit alternately", None), ("Two antennas", None), ("Dual band", None)),
        *(
            ("4x4", 4),
            ("4x4 mm", None),
            ("GPRS 4 Tx slots", None),
            ("GPRS two Tx slots", None),
            ("Ant 2 chain 1", None),
        ),
    ],
)
def test_chains_are_counted(text, count):
    assert chains.chains_named(text) == count


def test_a_denial_of_siso_is_no_sign_of_one_chain():
    assert not chains.says_one_chain("not SISO")


def test_a_power_at_each_of_the_ports_is_per_chain():
    assert chains.says_per_chain("20 dBm at each of the two antenna ports")
    assert not chains.says_per_chain("3 dBi at each of the two antenna ports")


@pytest.mark.parametrize("row", together.LEG_SIGNS, ids=lambda row: row.example)
def test_a_sign_of_several_legs_counts_unless_it_is_denied(row):
    sign = re.search(row.pattern, row.example.lower().replace("_", " "))[0]
    assert together.names_several_legs(row.example)
    for denial in ("no {}", "Does not support {}", "{} is not supported", "{}: No"):
        assert not together.names_several_legs(denial.format(sign))


@pytest.mark.parametrize(
    "text",
    [
        "DL CA_2A-12A",
        "CA_2A-12A (downlink only)",
        "Carrier aggregation",
        "NR SA",
        "Dual band",
        "DC 12-24 V",
        "MLO eMLSR",
    ],
)
def test_these_name_one_leg(text):
    assert not together.names_several_legs(text)


@pytest.mark.parametrize(
    ("text", "bands"),
    [
        *(("DC_12A_n41A", [12, 41]), ("DC_2A-12A_n66A", [2, 12, 66]), ("CA_2A-12A 20 MHz", [2, 12])),
        *(("CA_n77(2A)-n5A", [77, 5]), ("DC_(n)71AA", [71]), ("EN-DC B13+n5", [13, 5]), ("CA_41C", [41])),
        *(("DC_66A_n66A", [66]), ("LTE B12", []), ("DC 12 V", []), ("DC 2A", [])),
    ],
)
def test_a_combination_names_its_bands(text, bands):
    assert together.bands_of_combination(text) == bands
