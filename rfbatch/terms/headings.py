"""What a column of somebody else's table holds, by the words and the unit of its heading."""

from collections.abc import Callable, Set
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import TypeAlias

from rfbatch import schema
from rfbatch.common import units
from rfbatch.terms import exhibit, vocabulary
from rfbatch.terms.quantities import DB, GAIN_UNITS, WATTS
from rfbatch.terms.text import is_misspelling
from rfbatch.terms.vocabulary import word_set
from rfbatch.terms.words import NO_UNIT, WordPattern


class Other(Enum):
    """Roles that are no column of the template."""

    LABEL = auto()  # Band, Type and the like, which may name a radio or a mode
    DETAIL = auto()  # a bandwidth or data rate, which tells the rows of a mode apart
    TUNE_UP = auto()  # the target for some labs, the maximum for others
    DENSITY = auto()
    RESULT = auto()
    UNIT = auto()
    LIMIT = auto()
    IGNORED = auto()


Role: TypeAlias = schema.Column | Other


@dataclass(frozen=True, eq=False)
class Meaning(WordPattern):
    """A row of HEADINGS. It gives the role, or a further table that tells the kinds of one quantity apart."""

    role: "Role | tuple[Meaning, ...]"
    _: KW_ONLY
    when: Callable[[Set[str]], bool] | None = None
    most_words: int | None = None

    def fits(self, words: Set[str], unit: str | None) -> bool:
        is_short = self.most_words is None or len(words) <= self.most_words
        return is_short and super().fits(words, unit) and (self.when is None or self.when(words))


# In a heading these name a limit. In a sentence they need not: "maximum permissible exposure at 5 cm".
_LIMIT = vocabulary.LIMIT_ITSELF | {"permissible", "requirement"}
NOT_INPUT = vocabulary.OTHER_TESTS | vocabulary.MARGIN | vocabulary.SUPPLY_ITSELF | vocabulary.RECEIVING | word_set(
    "ratio uncertainty setting settings index scaled scaling rounded verdict reading correction voltage receiver noise "
    "mpr reduction backoff drift deviation error stability by calibration rssi offset spacing quantity"
)  # fmt: skip
_ABOUT_A_POWER = vocabulary.POWER_BY_UNIT | vocabulary.TOTAL | vocabulary.EIRP | vocabulary.UPPER | word_set(
    "min peak average averaged time burst frame source based including plus tolerance antenna input at to terminal "
    "port transmit transmitter transmitted specified result results test value table carrier channel per for"
)  # fmt: skip
_STATISTICS = word_set("max peak average specified") | vocabulary.TOTAL
_DENSITY = word_set("density mpe pd")
_RESULT = word_set("value result")
_CALCULATION = _RESULT | word_set("calculated calculation exclusion")
_MEASURED_SAR = word_set("reported measured scaled")
_DISTANCE_SYMBOLS = word_set("r d gap")
_OTHER_DISTANCE = vocabulary.RESULT_DISTANCE | word_set("mpe calculated required channel between antennas")
_TRANSMITTING = word_set("chains tx transmit transmitting")
_ANTENNA = word_set("antenna chain port")
_LABELS = word_set("band type eut function system source standard wireless service application")
_POWER_OR_DB = {*units.POWER, "db"}


def _is_all_about_a_power(words: Set[str]) -> bool:
    return all(word in _ABOUT_A_POWER or any(is_misspelling(word, meant) for meant in _ABOUT_A_POWER) for word in words)


# fmt: off
POWER_KINDS = (
    Meaning(schema.EIRP, words=vocabulary.EIRP, example="Radiated power (dBm)"),
    Meaning(schema.MAX_TUNE_UP, words={"including", "plus"}, and_words={"tolerance", "tuneup"},
            example="Power incl. tolerance (dBm)"),
    Meaning(schema.TARGET, words=vocabulary.NOMINAL, example="Nominal power (dBm)"),
    Meaning(schema.MAX_TUNE_UP, all_words={"max", "tuneup", "tolerance"}, example="Max tune-up tolerance (dBm)"),
    Meaning(schema.TOLERANCE, words={"tolerance"}, example="Power tolerance (dBm)"),
    Meaning(schema.MAX_TUNE_UP, words={"tuneup"}, and_words=vocabulary.UPPER, example="Tune-up limit (dBm)"),
    Meaning(Other.TUNE_UP, words={"tuneup"}, example="Tune-up power (dBm)"),
    Meaning(schema.MAX_TUNE_UP, words={"specified", "upper"}, example="Specified power (dBm)"),
    Meaning(schema.MEASURED, example="Output power (mW)"),
)
_SAR_KINDS = (
    Meaning(Other.RESULT, words={"estimated", "calculated"}, example="Estimated SAR (W/kg)"),
    Meaning(Other.RESULT, words=_RESULT, only_words=_RESULT, example="Result (W/kg)"),
    Meaning(Other.RESULT, words=_RESULT, not_words=_MEASURED_SAR, not_units=units.SAR, example="1-g SAR result"),
    Meaning(Other.IGNORED, not_words=_MEASURED_SAR, not_units=units.SAR, example="1-g SAR test"),
    Meaning(schema.SAR_10G, words={"10g"}, example="SAR 10 g (W/kg)"),
    Meaning(schema.SAR_1G, words={"1g"}, example="Scaled 1-g SAR"),
    Meaning(Other.IGNORED, example="SAR (W/kg)"),
)
_GAIN_KINDS = (
    Meaning(Other.IGNORED, words=vocabulary.ARRAY | vocabulary.AMPLIFIER | {"lna"}, example="Array gain (dB)"),
    Meaning(schema.GAIN, example="Directional gain (dBi)"),
)
_FREQUENCY_KINDS = (
    Meaning(Other.DETAIL, words=vocabulary.BANDWIDTH, example="BW (MHz)"),
    Meaning(Other.IGNORED, words=vocabulary.NO_CARRIER, example="Crystal frequency (MHz)"),
    Meaning(Other.IGNORED, all_words={"worst", "at"}, example=exhibit.WORST_FREQUENCY.text),
    Meaning(schema.FREQUENCY, example="Tx range (GHz)"),
)
_NO_INPUTS = (
    Meaning(Other.LIMIT, words=_LIMIT, not_words={"tuneup"}, example="Limit (mW/cm²)"),
    Meaning(Other.LIMIT, words=_LIMIT, and_words=vocabulary.AUTHORITY, example="FCC tune-up limit (dBm)"),
    Meaning(Other.IGNORED, words=NOT_INPUT - {"scaled"}, example="Power setting"),
    Meaning(Other.IGNORED, words={"scaled"}, not_words={"sar"}, example="Scaled power (mW)"),
    Meaning(Other.IGNORED, units=WATTS, words=vocabulary.SUPPLY_RATING, not_words=vocabulary.RF_POWER,
            example="PoE power (W)"),
)
_EXPOSURES = (
    Meaning(Other.DENSITY, units=units.DENSITY, example="S (W/m²)"),
    Meaning(Other.DENSITY, units=NO_UNIT, words=_DENSITY, not_words={"result", "distance"}, example="Power density"),
    Meaning(Other.IGNORED, units=NO_UNIT, words=_DENSITY, example="MPE distance"),
    Meaning(Other.IGNORED, words={"density"}, example="Power density (dBm)"),
    Meaning(_SAR_KINDS, units=units.SAR, example="1 g (W/kg)"),
    Meaning(_SAR_KINDS, words={"sar"}, example="Reported SAR 1 g"),
    Meaning(Other.RESULT, units={"v/m"}, example="E (V/m)"),
    Meaning(schema.FIELD_STRENGTH, units=units.FIELD, example="Level (dBµV/m)"),
    Meaning(Other.IGNORED, units=NO_UNIT, all_words={"field", "strength"}, words={"magnetic", "h", "electric", "e"},
            example="H-field strength"),
    Meaning(schema.FIELD_STRENGTH, all_words={"field", "strength"}, example="Field strength"),
)
_SETTINGS = (
    Meaning(Other.IGNORED, units=DB, words={"duty"}, example="Duty factor (dB)"),
    Meaning(schema.DUTY, words={"duty"}, not_units=units.POWER, example="Duty factor"),
    Meaning(schema.DUTY, units=units.PERCENT, words=vocabulary.DUTY, example="Airtime (%)"),
    Meaning(_GAIN_KINDS, units=GAIN_UNITS, example="Antenna (dBi)"),
    Meaning(_GAIN_KINDS, words={"gain", "g"}, not_words={"power"}, not_units=units.POWER, example="G (numeric)"),
    Meaning(Other.IGNORED, words={"loss"}, and_words={"return", "path"}, not_units=units.POWER,
            example="Path loss (dB)"),
    Meaning(schema.CABLE_LOSS, words={"loss"}, not_units=units.POWER, example="Insertion loss (dB)"),
    Meaning(schema.CABLE_LOSS, units=DB, words=vocabulary.LOSS, and_words=vocabulary.CABLE,
            example="Cable attenuation (dB)"),
    Meaning(Other.IGNORED, words=vocabulary.DISTANCE, and_words=_OTHER_DISTANCE, example="Safe distance (cm)"),
    Meaning(Other.IGNORED, units=units.FREQUENCY, words=vocabulary.DISTANCE, example="Carrier separation (kHz)"),
    Meaning(schema.DISTANCE, words=vocabulary.DISTANCE, example="Separation (mm)"),
    Meaning(schema.DISTANCE, units=units.CENTIMETRES, words=_DISTANCE_SYMBOLS, most_words=1, example="R (cm)"),
    Meaning(_FREQUENCY_KINDS, units=units.FREQUENCY, example="f (GHz)"),
    Meaning(_FREQUENCY_KINDS, words={"frequency"}, example="Freq."),
    Meaning(schema.TOLERANCE, units={None, "db"}, words={"tolerance"}, not_words={"including", "target", "max"},
            example="Tune-up tolerance (dB)"),
)
_POWERS = (
    Meaning(Other.RESULT, words=_CALCULATION, only_words=_CALCULATION | {"test"}, example="Calculated value (mW)"),
    Meaning(Other.IGNORED, words={"gain"}, example="Power + gain (dBm)"),
    Meaning(Other.LIMIT, units=_POWER_OR_DB, words=vocabulary.POWER, and_words=vocabulary.EXEMPTION,
            example="Exemption power (mW)"),
    Meaning(POWER_KINDS, units=_POWER_OR_DB, words=vocabulary.POWER, example="EIRP (mW)"),
    Meaning(POWER_KINDS, units=NO_UNIT, words=vocabulary.POWER, when=_is_all_about_a_power, example="Max outptu power"),
    Meaning(POWER_KINDS, units=units.POWER, words=vocabulary.POWER_BY_UNIT, example="Pt (W)"),
    Meaning(POWER_KINDS, units=units.POWER, words=_STATISTICS, only_words=_STATISTICS, example="Peak (dBm)"),
    Meaning(schema.MEASURED, words={"measured", "conducted"}, only_words={"measured", "conducted"}, example="Measured"),
)
_NAMES = (
    Meaning(schema.CHAINS, words={"number"}, and_words=_TRANSMITTING,
            only_words=_TRANSMITTING | word_set("number transmitter antennas ports paths"),
            example="No. of Tx antennas"),
    Meaning(schema.CHANNEL, words={"channel"}, only_words=word_set("channel number test id tx uplink ul"),
            example="UL channel"),
    Meaning(Other.DETAIL, words=vocabulary.BANDWIDTH | {"rate", "rb", "mcs"}, not_words={"mode"}, example="Data rate"),
    Meaning(schema.RADIO, words=vocabulary.RADIO | {"technology", "protocol"}, most_words=3, example="RF module"),
    Meaning(schema.MODE, words={"mode", "modes", "modulation"}, most_words=4, example="Band / mode"),
    Meaning(schema.ANTENNA, words=_ANTENNA, most_words=5,
            only_words=_ANTENNA | word_set("type number name description id model tx option"), example="Antenna model"),
    Meaning(Other.LABEL, words=_LABELS, only_words=_LABELS | word_set("operating operation test evolution"),
            example="Operating band"),
    Meaning(Other.UNIT, words={"unit", "units"}, most_words=1, example="Unit"),
)
# fmt: on
# The first row that fits a heading decides.
HEADINGS = (*_NO_INPUTS, *_EXPOSURES, *_SETTINGS, *_POWERS, *_NAMES)


def rows_that_decide(words: Set[str], unit: str | None, table: tuple[Meaning, ...] = HEADINGS) -> list[Meaning]:
    """Return the first row of a table that fits a heading, followed by that of the table to which it leads."""
    for row in table:
        if row.fits(words, unit):
            return [row, *rows_that_decide(words, unit, row.role)] if isinstance(row.role, tuple) else [row]
    return []


def role_of(words: Set[str], unit: str | None, table: tuple[Meaning, ...] = HEADINGS) -> Role | None:
    """Return what a column with this heading holds, or None if no row knows it."""
    return next((row.role for row in rows_that_decide(words, unit, table) if not isinstance(row.role, tuple)), None)
