"""Headroom as it is shown: a figure that no real antenna or transmitter has becomes a word."""

from rfbatch.common.wording import round_down
from rfbatch.writing.workbook.names import NONE

AMPLE = "ample"
_REAL_GAINS_DBI, _REAL_POWERS_DBM = (-20, 30), (-40, 50)
# So close to what was entered, a figure is real for this product however unusual.
_NEARBY_DB = 10
ONE_AT_A_TIME = "Headroom holds for one change at a time."
AMPLE_GAIN = f"Ample: over {_REAL_GAINS_DBI[1]} dBi."
AMPLE_GAIN_OR_POWER = f"Ample: over {_REAL_GAINS_DBI[1]} dBi or {_REAL_POWERS_DBM[1]} dBm."


def _shown(highest: float, entered: float, real: tuple[int, int]) -> float | str:
    if highest > real[1] and not highest < entered + _NEARBY_DB:
        return AMPLE
    if highest < real[0] and highest < entered - _NEARBY_DB:
        return NONE
    return round_down(highest)


def shown_gain(highest_dbi: float, entered_dbi: float) -> float | str:
    return _shown(highest_dbi, entered_dbi, _REAL_GAINS_DBI)


def shown_power(highest_dbm: float, entered_dbm: float) -> float | str:
    return _shown(highest_dbm, entered_dbm, _REAL_POWERS_DBM)
