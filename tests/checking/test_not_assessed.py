"""A radio or band that is described but not assessed gives a warning, until it has a row."""

import pytest

from rfbatch import schema
from rfbatch.terms.subjects import Subject, band_name, subject_named
from rfbatch.terms.technologies import TECHNOLOGIES
from tests.support import channel, row

WIFI = channel(radio="Wi-Fi", f=2437, dbm=10)


def products(text):
    return [row(product="P") | {schema.NOT_ASSESSED.heading: text}]


@pytest.mark.parametrize(
    ("text", "added", "count"),
    [
        ("Bluetooth", {"radio": "BT", "f": 2402}, 0),
        ("Bluetooth", {"radio": "Module", "f": 915}, 1),
        ("Wi-Fi at 5725-5875 MHz", {"radio": "Wi-Fi", "f": 5785}, 0),
        ("Wi-Fi at 5725-5875 MHz", {"radio": "Wi-Fi", "f": 5180}, 1),
        ("LTE band 4 at 1710-1755 MHz", {"radio": "Modem", "mode": "LTE B4", "f": 1732}, 0),
        ("LTE band 4 at 1710-1755 MHz", {"radio": "Modem", "mode": "LTE B66", "f": 1732}, 1),
        ("902-928 MHz", {"radio": "Module", "f": 915}, 0),
        ("Bluetooth; Zigbee; LoRa", {"radio": "BT", "f": 2402}, 1),
        ("The other one", {"radio": "BT", "f": 2402}, 1),
        (None, {"radio": "BT", "f": 2402}, 0),
    ],
)
def test_only_a_row_of_that_radio_or_band_ends_the_warning(text, added, count, sheets):
    result = sheets(Products=products(text), Channels=[WIFI, channel(**added, dbm=10)])
    assert result.verdicts == {"P": "PASS"}
    assert [each["code"] for each in result.of("warning")] == ["radio-not-assessed"] * count


def test_the_key_accepts_the_warning(sheets):
    (warning,) = sheets(Products=products("Bluetooth"), Channels=[WIFI]).of("warning")
    accepted = [{"Finding": warning["key"], "Reason": "It is not fitted."}]
    assert not sheets(Products=products("Bluetooth"), Channels=[WIFI], Accepted=accepted).of("warning")


@pytest.mark.parametrize("name", sorted({each.name for each in TECHNOLOGIES}))
def test_the_name_of_a_band_is_read_back(name):
    subject = Subject(frozenset({name}))
    read = subject_named(band_name(subject, (902.5, 928)))
    assert read.shares_radio(subject) and read.spans == ((902.5, 928),)
