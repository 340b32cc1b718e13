"""A label is read by the shared signs, with their denials."""

import pytest

from rfbatch.checking.texts.scanner import label_statements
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
    assert [each.topic for each in label_statements(text)] == topics
