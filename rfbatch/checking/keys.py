"""The key of a finding comes from its cause, so the words of its message may change freely.

Users store these keys. The kind of a cause, the names of its facts and all that is hashed here must stay as they are.
"""

import json
from collections import defaultdict
from functools import cached_property
from hashlib import sha256

import numpy as np

from rfbatch.assessment.powers import powers_of
from rfbatch.common.findings import DOUBT_CODES, Finding
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.terms.text import name_key

SIGNS = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"  # no two of them look alike
KEY_LENGTH = 6
_ABOUT_A_MEASUREMENT = ("measured-above-tune-up", "measured-at-other-distance", "gain-assumed", "near-field")
# The acceptance of these findings holds only for the exposure that it was given for.
_BOUND_TO_EXPOSURE = (*DOUBT_CODES, *_ABOUT_A_MEASUREMENT)


def key_from(text: str) -> str:
    digest = sha256(text.encode(errors="replace")).digest()
    return "K-" + "".join(SIGNS[byte % len(SIGNS)] for byte in digest[:KEY_LENGTH])


def _canonical(value: object) -> object:
    """Return the value without the last digits of its numbers, which differ between computers."""
    if isinstance(value, float | np.floating):
        return f"{round(float(value), 9) + 0.0:.7g}"
    if isinstance(value, tuple | list):
        return [_canonical(each) for each in value]
    return str(value)


class Keys:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    @cached_property
    def _rows(self) -> dict[tuple[str | None, int], list[int]]:
        """Return the rows that each row of Channels gives for a product, in all its uses and with all its antennas."""
        channels, names = self._inputs.channels, self._inputs.ownership.names
        rows: dict[tuple[str | None, int], list[int]] = defaultdict(list)
        for index, (product, number) in enumerate(zip(channels.product, channels.channel_row.tolist(), strict=True)):
            rows[names[product], number].append(index)
        return rows

    @cached_property
    def _exposures(self) -> list[str]:
        """Return, for each row, the values that decide its exposure."""
        channels, powers = self._inputs.channels, powers_of(self._inputs.channels)
        values = np.column_stack(
            [
                *(channels.low_mhz, channels.high_mhz, powers.tune_up_dbm, powers.observed_dbm, powers.gain_dbi),
                *(channels.cable_loss_db, channels.duty_percent, channels.distance_cm),
                *(channels.sar_1g_w_kg, channels.sar_10g_w_kg, channels.measured_mw_cm2),
                *(channels.measured_v_m, channels.measured_a_m),
            ]
        )
        rounded = (values.round(6) + 0.0).tolist()
        return [f"{name_key(radio)} {own}" for radio, own in zip(channels.radio, rounded, strict=True)]

    def of(self, finding: Finding) -> str:
        cause = finding.cause
        assert cause, finding.code
        subject: object = cause.subject
        if finding.code in _BOUND_TO_EXPOSURE:
            rows = (row for number in cause.channel_rows for row in self._rows[finding.product, number])
            subject = sorted({self._exposures[row] for row in rows})
        facts = {name: _canonical(value) for name, value in cause.facts.items()}
        return key_from(json.dumps([finding.code, cause.kind, facts, subject], sort_keys=True))
