"""These helpers turn what a text mentions into values for rows."""

from collections.abc import Iterator

import numpy as np

from rfbatch.assessment.doubts.doubt import LOWER_IS_STRICTER
from rfbatch.common.arrays import Floats, Ints
from rfbatch.common.decibels import ROUNDING_DB, to_db
from rfbatch.reading.joining.channels import Channels
from rfbatch.schema import Column
from rfbatch.terms.products import APPLIANCE
from rfbatch.terms.quantities import SUPPLY_RATING
from rfbatch.terms.topics import POWER_TOPICS, Mention, Topic

IN_DECIBELS = (*POWER_TOPICS, Topic.GAIN)
OWN_HEADING = "own heading"
# By their name, the mentions that their own words rule out.
TAKEN_AS = {
    SUPPLY_RATING: "the rating of a power supply",
    APPLIANCE: "an appliance that can be moved",
    OWN_HEADING: "a heading of the template",
}
_FREE_SPACE_OHM = 377


def slack_of(mention: Mention) -> float:
    """Return by how much a level in decibels may differ from a cell through rounding alone."""
    return min(mention.slack, 0.25) + ROUNDING_DB if mention.topic in IN_DECIBELS and mention.slack < 0.5 else 0.0


def column_for(topic: Topic, mentions: tuple[Mention, ...]) -> Column:
    """Return the column in which a value belongs. An EIRP may only stand for a mentioned density or field."""
    measured = [each.topic for each in mentions if each.topic in (Topic.DENSITY, Topic.E_FIELD, Topic.H_FIELD)]
    return (measured[0] if measured and topic is Topic.EIRP else topic).column


def equivalent_eirp_dbm(channels: Channels, mention: Mention, rows: Ints) -> Floats | None:
    """Return the EIRP that would give a mentioned density or field, for the rows that have no such measurement."""
    least = mention.value - mention.slack
    equivalents = {
        Topic.DENSITY: (least, channels.measured_mw_cm2),
        Topic.E_FIELD: (least**2 / _FREE_SPACE_OHM / 10, channels.measured_v_m),
        Topic.H_FIELD: (least**2 * _FREE_SPACE_OHM / 10, channels.measured_a_m),
    }
    if mention.topic not in equivalents:
        return None
    mw_cm2, measured = equivalents[mention.topic]
    on_air_cm2 = 4 * np.pi * channels.distance_cm[rows] ** 2 * 100 / channels.duty_percent[rows]
    return np.where(np.isnan(measured[rows]), to_db(mw_cm2 * on_air_cm2), np.nan)


def nearest_measurements(channels: Channels, value: float, rows: Ints) -> Iterator[tuple[Topic, Ints]]:
    """Yield the rows that have a measurement, by the one that a value without a unit is most like in size."""
    measured = {
        Topic.SAR_1G: channels.sar_1g_w_kg[rows],
        Topic.SAR_10G: np.where(np.isnan(channels.sar_1g_w_kg[rows]), channels.sar_10g_w_kg[rows], np.nan),
        Topic.DENSITY: channels.measured_mw_cm2[rows],
        Topic.E_FIELD: channels.measured_v_m[rows],
        Topic.H_FIELD: channels.measured_a_m[rows],
    }
    gaps_db = abs(to_db(np.array(list(measured.values())) / value))
    for topic, is_nearest in zip(measured, gaps_db == np.fmin.reduce(gaps_db), strict=True):
        if is_nearest.any():
            yield topic, rows[is_nearest]


class StrictestValues:
    """For one topic, each row's strictest value so far, with its rounding and the index of the cell that gives it."""

    def __init__(self, topic: Topic, count: int) -> None:
        self._lower_is_stricter = topic in LOWER_IS_STRICTER
        self.values, self.slacks, self.cells = np.full(count, np.nan), np.zeros(count), np.zeros(count, dtype=int)

    def keep(self, cell: int, rows: Ints, values: Floats, slack: float) -> None:
        is_covered = self.values[rows] <= values if self._lower_is_stricter else self.values[rows] >= values
        is_stricter = ~np.isnan(values) & ~is_covered
        rows = rows[is_stricter]
        self.values[rows], self.slacks[rows], self.cells[rows] = values[is_stricter], slack, cell
