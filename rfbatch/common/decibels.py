"""Conversions between decibels, power and field strength."""

from typing import TypeVar, cast

import numpy as np

from rfbatch.common.arrays import Floats

DIPOLE_GAIN_DBI = 2.15
# EIRP (dBm) = E (dBµV/m) + 20·log d (m) − FIELD_TO_EIRP_DB
FIELD_TO_EIRP_DB = 104.77
# Two printed levels that differ by no more than this differ only by their rounding.
ROUNDING_DB = 0.06

Level = TypeVar("Level", float, Floats)


def from_db(level_db: Level) -> Level:
    return cast("Level", 10.0 ** (level_db / 10))


def to_db(ratio: Level) -> Level:
    return cast("Level", 10 * np.log10(ratio))
