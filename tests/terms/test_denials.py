"""A denial with an exception, or of something else, leaves the radios transmitting together."""

import pytest

from rfbatch.terms.together import EXCEPTION_SIGNS
from tests.support import channel, grid, together

# Each radio has 35 dBm EIRP at 20 cm: 3162/5027 = 0.629 of the limit, and 1.26 together.
RADIOS = grid([channel(radio="WLAN", dbm=35), channel(radio="LTE", f=1880, dbm=35)])
AFFIRMING = [
    "WLAN and LTE can transmit simultaneously, but not on the same antenna.",
    "WLAN and LTE transmit simultaneously without power reduction.",
    *(sign.example for sign in EXCEPTION_SIGNS),
]


@pytest.mark.parametrize(
    ("note", "verdict"), [*((note, "ERROR") for note in AFFIRMING), ("They never transmit together.", "PASS")]
)
def test_only_a_plain_denial_keeps_radios_apart(note, verdict, sheets):
    result = sheets(Channels=[*RADIOS, [], [f"Note: {note}"]], Simultaneous=[together("None")])
    assert result.verdicts == {"device": verdict}
