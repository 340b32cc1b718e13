"""What a figure or statement in free text can be about."""

from enum import Enum
from typing import NamedTuple

from rfbatch import schema


class Topic(Enum):
    """A topic has the phrase by which a message names it, and the column that would give it."""

    POWER = "a power of {} dBm", schema.MEASURED
    TARGET = "a target of {} dBm", schema.TARGET
    MAXIMUM = "a maximum power of {} dBm", schema.MAX_TUNE_UP
    EIRP = "an EIRP of {} dBm", schema.EIRP
    GAIN = "a gain of {} dBi", schema.GAIN
    POOR_GAIN = "a gain as poor as {} dBi", schema.GAIN
    TOLERANCE = "a tolerance of {} dB", schema.TOLERANCE
    ADDED = "{} dB more power", schema.MAX_TUNE_UP
    LOSS = "a cable loss of {} dB", schema.CABLE_LOSS
    DUTY = "a duty cycle of {} %", schema.DUTY
    DISTANCE = "a distance of {} cm", schema.DISTANCE
    MEASURED_AT = "a measuring distance of {} m", schema.MEASURED_AT
    LOW_FREQUENCY = "frequencies from {} MHz", schema.FREQUENCY
    HIGH_FREQUENCY = "frequencies up to {} MHz", schema.FREQUENCY
    SAR_1G = "a 1 g SAR of {} W/kg", schema.SAR_1G
    SAR_10G = "a 10 g SAR of {} W/kg", schema.SAR_10G
    SAR_FACTOR = "a SAR scaled by {}", schema.SAR_1G
    SAR_DISTANCE = "a SAR measured at {} cm", schema.DISTANCE
    DENSITY = "a measured density of {} mW/cm²", schema.MEASURED_DENSITY
    E_FIELD = "a measured E-field of {} V/m", schema.MEASURED_E
    H_FIELD = "a measured H-field of {} A/m", schema.MEASURED_H
    REFLECTION = "a reflection factor of {}", schema.REFLECTION
    CHAINS = "{} chains", schema.CHAINS
    PER_CHAIN = "a power per chain", schema.POWER_BASIS
    CORRELATED = "correlated chains", schema.MIMO
    PORTABLE = "portable use", schema.DEVICE_TYPE
    GENERAL = "the General population", schema.POPULATION
    BODY = "use on the Body", schema.BODY_PART
    IMPLANT = "an Implant", schema.BODY_PART
    RULES = "under {} too", schema.RULES
    TOGETHER = "transmitting together", schema.MEMBERS
    LEGS = "bands or legs that transmit together", schema.RADIO
    RADIO = "a radio of its own", schema.RADIO
    UNIT = "in {}", schema.NOTES
    CHAIN_NAME = "chain {}", schema.CHAINS
    # Results, which are never input.
    RESULT_DENSITY = "{} mW/cm²", schema.REPORTED_VALUE
    RESULT_FIELD = "{} V/m", schema.REPORTED_VALUE
    RESULT_LIMIT = "{} mW", schema.REPORTED_VALUE
    RESULT_RATIO = "{}", schema.REPORTED_VALUE
    RESULT_VERDICT = "a verdict", schema.REPORTED_VALUE

    def __init__(self, phrase: str, column: schema.Column) -> None:
        self.phrase, self.column = phrase, column


class Statement(NamedTuple):
    topic: Topic
    value: float = 1.0  # in the unit of its phrase
    slack: float = 0.0  # half of its last printed digit, in that unit
    name: str = ""  # of a rule set, unit, radio or chain, or of a special kind of statement
    unit: str | None = None  # in which it was written


CONDUCTED_TOPICS = (Topic.POWER, Topic.TARGET, Topic.MAXIMUM)
POWER_TOPICS = (*CONDUCTED_TOPICS, Topic.EIRP)
