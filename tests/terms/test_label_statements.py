"""An unread cell is heard by the shared signs, with their denials."""

import pytest
from rfbatch.reading.unread.cells import NO_LABEL
from rfbatch.reading.unread.mentions import mentions_in

from rfbatch.terms.topics import Topic


@pytest.mark.parametrize(
    ("text", "topics"),
    [
        ("Wi-Fi and BT transmit at once", [Topic.TOGETHER]),
        ("Wi-Fi and BT transmit together, but not LTE", [Topic.TOGETHER]),
        ("Wi-Fi cannot be used with BT simultaneously", []),
        ("No simultaneous transmission", []),
        ("Beamforming", [Topic.CHAINS, Topic.CORRELATED]),
        ("No beamforming", []),
    ],
)
def test_a_denial_reaches_only_what_it_denies(text, topics):
    assert [mention.topic for mention in mentions_in(text, NO_LABEL)] == topics
