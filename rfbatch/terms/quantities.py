"""What a figure in free text is of, by its unit first and then by the words around it.

A figure counts unless a word says that it is of something else, so a word that is missing errs on the safe side.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, replace

from rfbatch.common import units
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB
from rfbatch.terms import vocabulary
from rfbatch.terms.topics import Statement, Topic
from rfbatch.terms.words import NO_UNIT, WordPattern

DB = frozenset({"db"})
GAIN_UNITS = frozenset({"dbi", "dbd"})  # those that need no word to say that they are of a gain
WATTS = frozenset(spelling for spelling, unit in units.POWER.items() if unit.decibels)
# Labs write the unit of the power beside its tolerance. Above this, the figure is the power itself.
_MOST_TOLERANCE_DB = 6
# Above this, a power without a unit is in mW.
_MOST_BARE_DBM = 60


@dataclass(frozen=True)
class Figure:
    """A number, with all that its text and label say of it."""

    number: float
    last_digit: float
    unit: str | None
    words: frozenset[str]
    sign: str = ""  # "±" or "<", where one stands before it
    is_alone: bool = False  # its cell holds no sentence

    @property
    def value(self) -> float:
        """The number in the template's unit."""
        return units.ALL_UNITS[self.unit].convert(self.number) if self.unit else self.number

    @property
    def slack(self) -> float:
        """Half of its last printed digit, in the template's unit."""
        return abs(replace(self, number=self.number + self.last_digit / 2).value - self.value)

    def has(self, words: frozenset[str] | set[str]) -> bool:
        return not self.words.isdisjoint(words)


# The conditions that are more than a list of words.
def _is_on_top(figure: Figure) -> bool:
    return figure.has(vocabulary.ON_TOP) or ("not" in figure.words and figure.has({"include", "included"}))


def _is_tolerance(figure: Figure) -> bool:
    return "tolerance" in figure.words or (figure.sign == "±" and not figure.has(vocabulary.OTHER_DECIBELS))


def _is_limit_of_a_rule(figure: Figure) -> bool:
    is_makers_own = figure.has(vocabulary.OWN_LIMIT) and not figure.has(vocabulary.AUTHORITY)
    return figure.has(vocabulary.LIMIT) and not is_makers_own


def _is_not_calculated(figure: Figure) -> bool:
    return not (figure.is_alone and figure.has({"mpe", "calculated", "field"}))


def _has_volts_and_amperes(figure: Figure) -> bool:
    return all(any(re.fullmatch(rf"\d*{unit}", word) for word in figure.words) for unit in ("v(?:[ad]c)?", "m?a"))


def _may_count_chains(figure: Figure) -> bool:
    return figure.number.is_integer() and 2 <= figure.number <= Topic.CHAINS.column.high


# The ways to take a figure. Each returns a value in the unit of the topic's phrase, and its slack.
def _exact(figure: Figure) -> tuple[float, float]:
    return figure.value, 0.0


def _as_printed(figure: Figure) -> tuple[float, float]:
    return figure.number, figure.last_digit / 2


def _unsigned(figure: Figure) -> tuple[float, float]:
    return abs(figure.value), figure.slack


def _from_field_strength(figure: Figure) -> tuple[float, float]:
    measured_at_m = 10 if "10m" in figure.words else 3
    return figure.value + 20 * math.log10(measured_at_m) - FIELD_TO_EIRP_DB, figure.slack


def _percent_in_db(figure: Figure) -> tuple[float, float]:
    return 10 * math.log10(1 + abs(figure.value) / 100), 0.0


def _as_duty_cycle(figure: Figure) -> tuple[float, float]:
    is_fraction = figure.value <= 1 and "%" not in figure.words
    return min(100 * figure.value if is_fraction else figure.value, 100), figure.slack


@dataclass(frozen=True, eq=False)
class Sense(WordPattern):
    """A row of QUANTITIES. Without a topic, it says that the figure is of something that does not bear on exposure."""

    topic: Topic | None
    _: KW_ONLY
    must_be_alone: bool = False  # in its cell
    when: Callable[[Figure], bool] = lambda _: True
    take: Callable[[Figure], tuple[float, float]] = lambda figure: (figure.value, figure.slack)
    is_last: bool = True  # otherwise later rows may fit the figure too


# fmt: off
_DECIBELS = (
    Sense(Topic.ADDED, units=DB, when=lambda figure: _is_tolerance(figure) and _is_on_top(figure),
          example="Tolerance of 1 dB not included"),
    Sense(None, units=DB, words=vocabulary.INCLUDED, when=_is_tolerance, example="Includes 1 dB tolerance"),
    Sense(Topic.TOLERANCE, units=DB, when=_is_tolerance, take=_unsigned, example="±1.5 dB"),
    Sense(Topic.LOSS, units=DB, words=vocabulary.LOSS, when=_is_on_top, take=_unsigned, example="Extra loss 1 dB"),
    Sense(Topic.ADDED, units=DB, when=_is_on_top, example="Boost mode adds 3 dB"),
    Sense(None, units=DB, words=vocabulary.OTHER_DECIBELS | vocabulary.LIMIT | vocabulary.INCLUDED,
          example="Return loss 10 dB"),
    Sense(Topic.LOSS, units=DB, words=vocabulary.LOSS, take=_unsigned, example="Cable attenuation 2 dB"),
    Sense(Topic.GAIN, units=DB, words={"gain"}, not_words=vocabulary.ADDED_GAIN, example="Antenna gain 5 dB"),
    Sense(Topic.ADDED, units=DB, example="PA gain 12 dB"),
)
_POWERS = (
    Sense(None, units=WATTS, words=vocabulary.SUPPLY, not_words=vocabulary.RF_POWER, example="PoE 25 W"),
    Sense(None, units=WATTS, all_words={"max", "input"}, not_words=vocabulary.RF_POWER, example="Max input 50 W"),
    Sense(Topic.RESULT_LIMIT, units={"mw"}, when=_is_limit_of_a_rule, take=_as_printed, example="Threshold 3060 mW"),
    Sense(None, units=units.POWER, when=_is_limit_of_a_rule, example="FCC limit 30 dBm"),
    Sense(Topic.EIRP, units=units.POWER, words={"erp"}, take=lambda erp: (erp.value + DIPOLE_GAIN_DBI, erp.slack),
          example="ERP 2 W"),
    Sense(Topic.EIRP, units=units.POWER, words=vocabulary.RADIATED, example="Radiated power 23 dBm"),
    Sense(Topic.MAXIMUM, units=units.POWER, words=vocabulary.MAXIMUM, example="Tune-up limit 24 dBm"),
    Sense(Topic.TARGET, units=units.POWER, words=vocabulary.TARGET, example="Nominal 22 dBm"),
    Sense(None, units=WATTS, not_words=vocabulary.RF_POWER, when=_has_volts_and_amperes,
          example="5 V, 2 A, 10 W"),
    Sense(Topic.POWER, units=units.POWER, example="250 mW"),
)
_GAINS = (
    Sense(Topic.ADDED, units=units.GAIN, words=vocabulary.ADDED_GAIN, not_words={"antenna", "directional", "total"},
          example="Beamforming gain 3 dBi"),
    Sense(Topic.GAIN, units=units.GAIN, example="Dipole, 3 dBd"),
)
_LENGTHS = (
    Sense(Topic.SAR_DISTANCE, units=units.CENTIMETRES, words={"sar", "probe"},
          not_words=vocabulary.LIMIT | vocabulary.SIZE,
          and_words=vocabulary.MEASURING | vocabulary.DISTANCE | {"tested", "gap", "at"}, take=_exact, is_last=False,
          example="SAR tested at 10 mm"),
    Sense(None, units=units.CENTIMETRES, words=vocabulary.SIZE, not_words=vocabulary.PERSON,
          example="Cable length 30 cm"),
    Sense(Topic.DISTANCE, units=units.CENTIMETRES, not_words=vocabulary.RESULT_DISTANCE | vocabulary.LIMIT,
          when=_is_not_calculated, take=lambda figure: (0.0 if figure.sign == "<" else figure.value, 0.0),
          is_last=False, example="5 mm from the body"),
    Sense(Topic.MEASURED_AT, units=units.CENTIMETRES, words=vocabulary.MEASURING, when=lambda cm: cm.value >= 100,
          take=lambda cm: (cm.value / 100, 0.0), example="Measured at 10 m"),
)
_MEASUREMENTS = (
    Sense(None, units=units.SAR, words=vocabulary.LIMIT | {"estimated"}, example="SAR limit 1.6 W/kg"),
    Sense(Topic.SAR_10G, units=units.SAR, words={"10g"}, example="10g SAR 2.1 W/kg"),
    Sense(Topic.SAR_1G, units=units.SAR, example="SAR 1.2 W/kg"),
    Sense(Topic.RESULT_DENSITY, units=units.DENSITY, words=vocabulary.LIMIT, example="Limit 10 W/m2"),
    Sense(Topic.RESULT_DENSITY, units=units.DENSITY, only_words=vocabulary.DENSITY, example="MPE 0.02 mW/cm2"),
    Sense(Topic.DENSITY, units=units.DENSITY, example="Probe reading 1.3 mW/cm2"),
    Sense(Topic.H_FIELD, units={"a/m", "ma/m", "ut"}, not_words=vocabulary.LIMIT, example="H-field 2.4 A/m"),
    Sense(Topic.E_FIELD, units={"v/m"}, words={"probe", "measured"}, not_words=vocabulary.LIMIT, take=_as_printed,
          example="Probe reading 90 V/m"),
    Sense(Topic.RESULT_FIELD, units={"v/m"}, take=_as_printed, example="8.7 V/m"),
    Sense(Topic.EIRP, units=units.FIELD, not_words=vocabulary.LIMIT, take=_from_field_strength, example="95 dBuV/m"),
)
_PERCENTAGES = (
    Sense(Topic.RESULT_RATIO, units=units.PERCENT, words=vocabulary.LIMIT | {"ratio", "mpe"},
          take=lambda percent: (percent.value / 100, percent.slack / 100), example="MPE ratio 12 %"),
    Sense(Topic.TOLERANCE, units=units.PERCENT, words={"tolerance"}, and_words={"power", "tuneup"},
          not_words=vocabulary.SUPPLY, take=_percent_in_db, example="Power tolerance ±20 %"),
    Sense(None, units=units.PERCENT, when=lambda figure: figure.sign == "±", example="±5 %"),
    Sense(Topic.DUTY, units=units.PERCENT, words=vocabulary.DUTY, take=_as_duty_cycle, example="Airtime 80 %"),
    Sense(Topic.DUTY, units=units.PERCENT, not_words=vocabulary.OTHER_PERCENT, must_be_alone=True, take=_as_duty_cycle,
          example="50 %"),
)
_FREQUENCIES = (
    Sense(None, units=units.FREQUENCY, words=vocabulary.OTHER_FREQUENCY, example="Clock frequency 26 MHz"),
    Sense(Topic.LOW_FREQUENCY, units=units.FREQUENCY, words=vocabulary.FREQUENCY, must_be_alone=True, take=_exact,
          is_last=False, example="699 to 716 MHz"),
    Sense(Topic.HIGH_FREQUENCY, units=units.FREQUENCY, words=vocabulary.FREQUENCY, must_be_alone=True, take=_exact,
          example="Up to 6 GHz"),
)
_BARE_NUMBERS = (
    Sense(Topic.CHAINS, units=NO_UNIT, words=vocabulary.CHAINS, when=_may_count_chains, take=_exact,
          example="Streams: 4"),
    Sense(Topic.CHAINS, units=NO_UNIT, words=vocabulary.COUNT, and_words=vocabulary.COUNTED, when=_may_count_chains,
          take=_exact, example="Number of antennas: 2"),
    Sense(Topic.CHAINS, units=NO_UNIT, words={"ports", "antennas"}, and_words={"tx", "transmit", "active"},
          when=_may_count_chains, take=_exact, example="Tx ports: 2"),
    Sense(Topic.CHAINS, units=NO_UNIT, words={"qty", "quantity"}, only_words={"qty", "quantity"},
          when=lambda figure: figure.number in range(2, 9), take=_exact, example="Qty: 2"),
    Sense(Topic.REFLECTION, units=NO_UNIT, words=vocabulary.REFLECTION, take=_exact, example="Reflection: 2.56"),
    Sense(Topic.SAR_FACTOR, units=NO_UNIT, words=vocabulary.SCALING, not_words=vocabulary.OTHER_FACTOR, take=_exact,
          example="Scaling factor 1.2"),
    Sense(Topic.RESULT_RATIO, units=NO_UNIT, words={"ratio"}, only_words=vocabulary.RATIO, take=_as_printed,
          example="MPE ratio: 0.35"),
)
# fmt: on
# The first row that fits a figure decides.
QUANTITIES = (*_DECIBELS, *_POWERS, *_GAINS, *_LENGTHS, *_MEASUREMENTS, *_PERCENTAGES, *_FREQUENCIES, *_BARE_NUMBERS)


def likely_unit(words: frozenset[str], number: float) -> str | None:
    """Return the strictest unit that a figure without one is likely to be in, by what it is called."""
    if not words.isdisjoint(vocabulary.NO_QUANTITY):
        return None
    unit = next((unit for word, unit in vocabulary.UNIT_BY_WORD.items() if word in words), None)
    return "mw" if unit == "dbm" and number > _MOST_BARE_DBM else unit


def rows_that_fit(figure: Figure) -> Iterator[Sense]:
    """Yield the row of QUANTITIES that decides what a figure is of, or the rows where it is of two things."""
    is_small_tolerance = "tolerance" in figure.words and abs(figure.number) <= _MOST_TOLERANCE_DB
    if figure.unit == "dbm" and (figure.sign == "±" or is_small_tolerance):
        figure = replace(figure, unit="db")
    if figure.sign == "±" and figure.unit not in ("db", "%", None):
        return
    for row in QUANTITIES:
        if row.fits(figure.words, figure.unit) and (figure.is_alone or not row.must_be_alone) and row.when(figure):
            yield row
            if row.is_last:
                return


def statements_of(figure: Figure) -> list[Statement]:
    """Return what a figure is of, with its value in the topic's unit."""
    return [Statement(row.topic, *row.take(figure), unit=figure.unit) for row in rows_that_fit(figure) if row.topic]
