"""Every input column once. The template, the reader and the column reference all come from here."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from rfbatch.common import units
from rfbatch.common.units import Unit, Units
from rfbatch.common.wording import listed
from rfbatch.rules import DEFAULT_RULES, METHOD_IDS, RULE_SETS

FORMAT_VERSION = 4
FORMAT_LABEL = "rfbatch template format"
INSTRUCTIONS_SHEET = "Instructions"
# The label of the last row that the template writes on that sheet. Saved workbooks hold it, so it cannot change.
LAST_INSTRUCTION = "Result"
ALL_PRODUCTS = "*"
NEVER_TOGETHER = "None"
MAX_GAIN = "max"
INFO_MARK = "(info)"
ONLY_RADIO = "Radio"  # its name, where no column gives one
PORTABLE_DISTANCE_CM = 0.5
MEASURED_AT_M = 3.0


class Kind(Enum):
    """What a cell may hold."""

    NAME = auto()
    TEXT = auto()  # a remark, on which no result depends
    CHOICE = auto()
    CHOICES = auto()
    NUMBER = auto()
    COUNT = auto()
    FREQUENCY = auto()  # a figure or a range
    BANDS = auto()  # ranges
    CONDUCTED = auto()  # a power, perhaps with its tolerance, perhaps one per chain
    RADIATED = auto()
    TOLERANCE = auto()
    GAIN = auto()
    DISTANCE = auto()
    DUTY = auto()
    REPORTED = auto()
    POINT = auto()  # three coordinates


_NOT_FLOATS = {Kind.NAME, Kind.TEXT, Kind.CHOICE, Kind.CHOICES, Kind.BANDS, Kind.REPORTED, Kind.POINT}


@dataclass(frozen=True, eq=False)
class Column:
    key: str
    name: str
    kind: Kind
    help: str
    when_empty: str = ""  # where this is one of the choices, it is the default
    units: Units = field(default_factory=dict)
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False  # `low` itself is out of range
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each with its other spellings
    # Other headings: the words that one must hold and, after a bar, those that it may hold too.
    aliases: tuple[str, ...] = ()
    example: str = ""

    @property
    def is_float(self) -> bool:
        return self.kind not in _NOT_FLOATS

    @property
    def unit(self) -> Unit | None:
        return next(iter(self.units.values())) if self.units and self.kind is not Kind.REPORTED else None

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit.label})" if self.unit else self.name

    def is_in_range(self, value: float) -> bool:
        return self.low < value <= self.high or (value == self.low and not self.above_low)

    @property
    def accepts(self) -> str:
        if self.choices:
            return listed(self.choices, "or")
        if math.isinf(self.low):
            return ""
        low, high = (f"{bound:,.10g}" for bound in (self.low, self.high))
        span = f"over {low}, up to {high}" if self.above_low else f"{low} to {high}"
        return f"{span} {self.unit.label}" if self.unit else span


def _power(key: str, name: str, kind: Kind, help: str, when_empty: str, aliases: tuple[str, ...]) -> Column:
    return Column(key, name, kind, help, when_empty, units.POWER, -150, 100, aliases=aliases, example="14 or 25 mW")


def _measurement(key: str, name: str, help: str, unit: Units, *aliases: str) -> Column:
    return Column(key, name, Kind.NUMBER, help, "not measured", unit, 0, 1000, True, aliases=aliases, example="0.8")


_SAR_HELP = (
    "The highest {} SAR in the SAR report, scaled to the duty cycle. It must also be scaled to the maximum tune-up "
    "power, unless you fill in SAR measured at."
)

# fmt: off
PRODUCT = Column(
    "product", "Product", Kind.NAME,
    "The name of the product. On the other sheets you can name several products (A; B) or all of them (* or All).",
    "the product in the row above, or the only product",
    aliases=("product | name", "eut | name", "host | product name"))
DESCRIPTION = Column(
    "description", "Description", Kind.TEXT,
    "A short description of the product.",
    aliases=("description | product",))
APPLICANT = Column(
    "applicant", "Applicant", Kind.TEXT,
    "The company that applies for certification.",
    aliases=("applicant | name", "grantee | name"))
FCC_ID = Column("fcc_id", "FCC ID", Kind.TEXT, "The FCC identifier.")
IC = Column("ic", "IC", Kind.TEXT, "The ISED certification number.", aliases=("ic | id number certification",))
MODEL = Column("model", "Model", Kind.TEXT, "The model number, for the exhibit.", aliases=("model | number name",))
HVIN = Column("hvin", "HVIN", Kind.TEXT, "The ISED Hardware Version Identification Number, for the exhibit.")
MANUFACTURER = Column("manufacturer", "Manufacturer", Kind.TEXT, "The company that makes the product, for the exhibit.")
ADDRESS = Column("address", "Address", Kind.TEXT, "The applicant's address, for the exhibit.")
LABORATORY = Column("laboratory", "Laboratory", Kind.TEXT, "The laboratory that prepares the exhibit.")
REPORT_NUMBER = Column("report_number", "Report number", Kind.TEXT, "The report number of the exhibit.")
REVISION = Column("revision", "Revision", Kind.TEXT, "The revision of the exhibit.")
DATE = Column(
    "date", "Date", Kind.TEXT, "The date of the exhibit. A text is printed as you type it.", "the day of the run")
HARDWARE_VERSION = Column("hardware_version", "Hardware version", Kind.TEXT, "The hardware version, for the exhibit.")
SOFTWARE_VERSION = Column("software_version", "Software version", Kind.TEXT, "The software version, for the exhibit.")
PMN = Column("pmn", "PMN", Kind.TEXT, "The ISED Product Marketing Name, for the exhibit.")
FVIN = Column("fvin", "FVIN", Kind.TEXT, "The ISED Firmware Version Identification Number, for the exhibit.")
HMN = Column("hmn", "HMN", Kind.TEXT, "The ISED Host Marketing Name, for the exhibit.")
PREPARED_BY = Column("prepared_by", "Prepared by", Kind.TEXT, "The person who prepares the exhibit.")
APPROVED_BY = Column("approved_by", "Approved by", Kind.TEXT, "The person who approves the exhibit.")
MODULES = Column(
    "modules", "Modules", Kind.NAME,
    "The modules that the product contains, separated by semicolons. The product gets their rows on Radios and "
    "Channels.", "the product has only its own rows", example="WM-6E; LTE-M1")
ANTENNAS = Column(
    "antennas", "Antennas", Kind.NAME,
    "The antennas that the product is sold with, separated by semicolons. A radio that has none of these names keeps "
    "all its antennas.", "every antenna of its radios", example="Dipole; Blade")
FAMILY = Column(
    "family", "Family", Kind.TEXT,
    "Products with the same Family are the models of one filing, and get one exhibit together.",
    "the product has its own exhibit")
MODULE = Column(
    "module", "Module", Kind.NAME,
    "The row belongs to every product that lists this module under Modules. If you also name a Product, the row "
    "belongs to that product only, as its own antenna does.",
    "the module in the row above, unless the row names a Product")
MODULE_FCC_ID = Column("module_fcc_id", "Module FCC ID", Kind.TEXT, 'For "Contains FCC ID" in the exhibit.')
MODULE_IC = Column("module_ic", "Module IC", Kind.TEXT, 'For "Contains IC" in the exhibit.')
USE = Column(
    "use", "Use", Kind.NAME,
    "One way in which the product is used, such as Wrist or At the mouth. Give each use its own row on Products, "
    "with its Device type, Distance, Population and Body part. On the other sheets a row can name several uses (A; "
    "B).",
    "on Products, the product has one use; on the other sheets, the row applies to every use", aliases=("use case",))
ONLY_UNDER = Column(
    "only_under", "Only under", Kind.CHOICES,
    "The regulators to which this row applies, including the earlier editions of their rules. Use it for regional "
    "bands, powers and antennas. UK and EU mean the same here.",
    "the row applies to all regulators",
    choices={
        regulator: tuple(name for id, each in RULE_SETS.items() if each.market == regulator
                         for name in (id, *each.other_names))
        for regulator in dict.fromkeys(each.market for each in RULE_SETS.values())
    })
REFLECTION = Column(
    "reflection_factor", "Reflection factor", Kind.NUMBER,
    "The far-field power density is multiplied by this factor. Use 2.56 for ground reflection (OET Bulletin 65), or "
    "4 for full reflection.",
    "1", low=1, high=4, aliases=("reflection factor | ground",), example="2.56")
RULES = Column(
    "rules", "Rules", Kind.CHOICES,
    "One rule set, or several separated by commas: FCC, ISED, EU, UK. FCC-D01 and ISED-5 are earlier editions.",
    DEFAULT_RULES[0], choices={id: rule_set.other_names for id, rule_set in RULE_SETS.items()},
    aliases=("rule | set sets", "regulation"))
DEVICE_TYPE = Column(
    "device_type", "Device type", Kind.CHOICE,
    "A Portable device is used within 20 cm of the body. A Mobile device is used at 20 cm or more. A Fixed device is"
    " installed in one place.",
    "by each row's distance: portable under 20 cm, else mobile",
    choices={"Portable": ("portable device",), "Mobile": ("mobile device",), "Fixed": ("fixed device",)},
    aliases=("device category", "equipment type"))
DISTANCE = Column(
    "distance_cm", "Distance", Kind.DISTANCE,
    "The minimum separation distance between the antenna and a person.",
    f"{PORTABLE_DISTANCE_CM} if Portable, 20 if Mobile or Fixed; an error if Device type is also empty",
    units.CENTIMETRES, 0, 1_000_000, example="20 or 5 mm",
    aliases=("distance | min separation test evaluation prediction exposure", "separation | min test", "r", "d"))
POPULATION = Column(
    "population", "Population", Kind.CHOICE,
    "General means general population/uncontrolled exposure. Choose Occupational (occupational/controlled) only for "
    "trained workers who can control their exposure.",
    "General",
    choices={
        "General": ("general population", "general public", "public", "uncontrolled", "general uncontrolled",
                    "general population uncontrolled", "general population uncontrolled environment",
                    "general population uncontrolled exposure"),
        "Occupational": ("controlled", "occupational controlled", "occupational controlled exposure", "workers"),
    }, aliases=("exposure category", "exposure classification"))
BODY_PART = Column(
    "body_part", "Body part", Kind.CHOICE,
    "Choose Extremity only for hands, wrists, feet and ankles. If the device is used in two ways, see the Use "
    "column.",
    "Body",
    choices={
        "Body": ("head", "trunk", "head and body", "head and trunk", "head body", "body and head", "body head",
                 "head trunk", "body worn", "worn on body", "worn on the body", "on body", "body mounted",
                 "body supported", "head worn", "head mounted", "ear worn", "in ear", "torso", "chest", "waist worn"),
        "Extremity": ("hand", "hands", "wrist", "wrists", "foot", "feet", "ankle", "ankles", "limb", "limbs",
                      "extremities", "wrist worn", "worn on wrist", "worn on the wrist", "ankle worn", "limb worn"),
        "Implant": ("implanted", "implantable"),
    })
ANTENNA_SPACING = Column(
    "spacing_cm", "Antenna spacing", Kind.DISTANCE,
    "The minimum distance between any two antennas. It matters only under the FCC rules, for radios of 1 mW or less.",
    "the spacing is unknown, and no credit is taken for it", units.CENTIMETRES, 0, 1_000_000,
    aliases=("antenna spacing | min",), example="2")
NOTES = Column(
    "notes", "Notes", Kind.TEXT,
    "Any remark for the reviewer. It is copied to the result, and never changes a figure or blocks a PASS.",
    aliases=("note", "remark", "remarks", "comment", "comments"))
NOT_ASSESSED = Column(
    "not_assessed", "Described but not assessed", Kind.TEXT,
    "The radios and bands that an imported report describes but does not assess, separated by semicolons. The import "
    "adds this column to Products. There is a warning until Channels has a row for each of them.",
    "nothing is checked", example="Bluetooth; Wi-Fi at 5725-5850 MHz")
RADIO = Column(
    "radio", "Radio", Kind.NAME,
    "The name of a transmitter. A radio transmits one signal at a time, so its modes, channels and antennas are "
    "alternatives. Enter two bands that transmit together as two radios.",
    "the radio in the row above, within one product",
    aliases=("radio | name access technology", "technology", "rat", "transmitter | name"))
ANTENNA = Column(
    "antenna", "Antenna", Kind.NAME,
    "The name of the antenna. On Radios, give a radio one row for each antenna. On Channels, name an antenna to "
    "evaluate the row with that antenna only.",
    "on Channels, every antenna of the radio", aliases=("antenna | name id type number option",))
GAIN = Column(
    "gain_dbi", "Antenna gain", Kind.GAIN,
    f"The peak antenna gain: one value, or one value for each chain (3.1; 2.8). Type {MAX_GAIN} to find the maximum "
    "allowed antenna gain for each mode.",
    "an error, unless the power is radiated or no method in use needs the gain", units.GAIN, -100, 80,
    aliases=("gain | antenna max peak typical tx",), example="2.5, 9 dBd or 3.1; 2.8")
CABLE_LOSS = Column(
    "cable_loss_db", "Cable loss", Kind.NUMBER,
    "The loss between the transmitter and the antenna, as a positive value.",
    "0", units.DECIBELS, 0, 100, aliases=("cable loss | min antenna", "feeder loss"), example="0.5")
BAND = Column(
    "band_mhz", "Band", Kind.BANDS,
    "The frequency range or band in which this gain applies (2400-2483.5, 5 GHz or B12). Channels outside it do not "
    "use this row.",
    "all frequencies", units.FREQUENCY, 0.003, 300_000, aliases=("band | frequency antenna operating range",),
    example="2400-2483.5, 5 GHz, B12 or 699-960; 1710-2200")
CHAINS = Column(
    "chains", "Chains", Kind.COUNT,
    "The number of chains that transmit at the same time (2, 2x2 or 2T2R). On Channels, this applies to one mode.",
    "1, or the number of values that a power or gain cell lists", low=1, high=1024,
    aliases=("chains | number tx", "ntx"), example="2")
MIMO = Column(
    "mimo", "MIMO", Kind.CHOICE,
    "Choose whether the signals of the chains are correlated (KDB 662911). CDD takes the highest gain with no array "
    "gain, for up to 4 chains. Choose Included if Antenna gain is already the directional gain of all chains. On "
    "Channels, this applies to one mode.",
    "Correlated", choices={"Correlated": ("beamforming", "txbf"), "Uncorrelated": (), "CDD": (), "Included": ()})
POWER_BASIS = Column(
    "power_basis", "Power basis", Kind.CHOICE,
    "Choose whether the conducted power is the total of all chains, or the power of each chain. On Channels, this "
    "applies to one mode.",
    "an error if there are several chains, unless the power cell lists each chain or the power is radiated",
    choices={"Total": (), "Per chain": ()})
TOLERANCE = Column(
    "tolerance_db", "Tolerance", Kind.TOLERANCE,
    "The upper tune-up tolerance. It is added to Target. If there is no Target or Max tune-up, it is added to the "
    "measured value. A percentage is one of the power in mW: 20 % is 0.79 dB.",
    "0; this gives a warning, unless Max tune-up is declared", units.TOLERANCE, 0, 20,
    aliases=("tolerance | tuneup power manufacturing max upper",), example="1, ±1, +1.5/-2 or 20 %")
DUTY = Column(
    "duty_percent", "Duty cycle", Kind.DUTY,
    "The source-based duty cycle, which the protocol or the hardware enforces. It gives the source-based "
    "time-averaged power. Type a value of 1 or less with its % sign.",
    "100", units.PERCENT, 0, 100, True, aliases=("duty | cycle max source based",), example="25, 0.5% or 1/8")
DUTY_BASIS = Column(
    "duty_basis", "Duty cycle basis", Kind.TEXT,
    "What enforces the duty cycle, such as the protocol or the firmware. It is printed in the exhibit.",
    example="TDMA, 1 of 8 slots")
DATA_SOURCE = Column(
    "data_source", "Data source", Kind.TEXT,
    "The test report, tune-up letter, data sheet or module's FCC ID that the values come from. It is printed in the "
    "exhibit.")
METHOD = Column(
    "method", "Method", Kind.CHOICES,
    "Forces an evaluation method. Name at most one for each rule set. This is rarely needed.",
    "the rules choose the method", choices=dict.fromkeys(METHOD_IDS, ()))
SAR_1G = _measurement("sar_1g_w_kg", "SAR 1 g", _SAR_HELP.format("1 g"), units.SAR, "sar 1g | measured reported max")
SAR_10G = _measurement(
    "sar_10g_w_kg", "SAR 10 g", _SAR_HELP.format("10 g"), units.SAR, "sar 10g | measured reported max")
SAR_MEASURED_AT = _power(
    "sar_measured_at_dbm", "SAR measured at", Kind.NUMBER,
    "If the SAR is not yet scaled, the total conducted power of all chains during the SAR measurement. The SAR is "
    "scaled from this power to the maximum tune-up power.",
    "the SAR is already scaled", ())
SAR_REPORT = Column(
    "sar_report", "SAR report", Kind.TEXT,
    "The number of the SAR report, for the exhibit.",
    aliases=("sar report | number",))
MEASURED_DENSITY = _measurement(
    "measured_mw_cm2", "Measured density",
    "The highest power density measured at the separation distance, already scaled to the maximum tune-up power and "
    "the duty cycle.",
    units.DENSITY, "measured density | power max")
_FIELD_HELP = (
    "The highest {} field strength measured at the separation distance and at full power, as for a wireless charger, "
    "RFID or NFC. A row with measured fields needs no power or gain."
)
MEASURED_E = Column(
    "measured_v_m", "Measured E", Kind.NUMBER, _FIELD_HELP.format("electric"), "not measured", units.ELECTRIC,
    0, 100_000, True, aliases=("measured e | field max", "measured electric | field max e"), example="30")
MEASURED_H = Column(
    "measured_a_m", "Measured H", Kind.NUMBER, _FIELD_HELP.format("magnetic"), "not measured", units.MAGNETIC,
    0, 100_000, True, aliases=("measured h | field strength max", "measured magnetic | field strength max h"),
    example="0.8 or 1 µT")
MODE = Column(
    "mode", "Mode", Kind.NAME,
    "The modulation, standard or band, such as 802.11b or LTE Band 12.",
    "the mode in the row above, within one radio",
    aliases=("mode | test operating operation", "modulation | type mode"))
CHANNEL = Column(
    "channel", "Channel", Kind.NAME,
    "The number or label of the channel. A channel number is checked against the frequency.",
    aliases=("channel | number test",))
FREQUENCY = Column(
    "frequency_mhz", "Frequency", Kind.FREQUENCY,
    "One frequency, a range (2402-2480), or several of them (699-716; 777-787). A range is evaluated at its worst-case "
    "frequency.",
    "the uplink of the cellular band under Mode (if Fixed, also the downlink), or the frequency of the Wi-Fi, "
    "Bluetooth or Zigbee Channel; otherwise an error", units.FREQUENCY, 0.003, 300_000, example="2440 or 2402-2480",
    aliases=("frequency | channel centre center carrier test operating operation prediction range tx",))
MEASURED = _power(
    "measured_dbm", "Measured", Kind.CONDUCTED,
    "The measured conducted power. It is used if it exceeds the declared maximum, or if no maximum is declared.",
    "not measured",
    ("measured | power conducted output max peak average", "power | conducted output max peak average tx transmit",
     "conducted | output max peak", "power antenna | output input to at terminal max peak"))
TARGET = _power(
    "target_dbm", "Target", Kind.CONDUCTED,
    "The conducted tune-up target power. You can type it with its tolerance: 14±1.",
    "the row needs Max tune-up, Measured, EIRP or Field strength instead",
    ("target | power tuneup conducted output tolerance", "nominal power | conducted output",
     "power tolerance | max output conducted"))
MAX_TUNE_UP = _power(
    "max_tune_up_dbm", "Max tune-up", Kind.CONDUCTED,
    "The maximum conducted power, including the tune-up tolerance. Give either this value, or Target and Tolerance.",
    "Target + Tolerance",
    ("max tuneup | power conducted output limit", "tuneup limit | power upper",
     "including tolerance | max power tuneup output conducted", "including tuneup | max power output conducted"))
EIRP = _power(
    "radiated_dbm", "EIRP", Kind.RADIATED,
    "The measured EIRP, without duty cycle correction, for a radio that has no conducted power. To give ERP instead,"
    " change the heading to ERP (dBm). A density (-41.3 dBm/MHz) is summed over the Frequency range.",
    "not measured", ("eirp | max measured peak power", "erp | max measured peak power"))
FIELD_STRENGTH = Column(
    "field_dbuv_m", "Field strength", Kind.RADIATED,
    "The measured field strength, without duty cycle correction. To a value in dBµA/m, 51.5 dB is added.",
    "not measured", units.FIELD_STRENGTH, -100, 250,
    aliases=("field strength | max measured peak e electric",), example="96.7 or 96.7 dBuV/m @3m")
MEASURED_AT = Column(
    "measured_at_m", "Measured at", Kind.NUMBER, "The distance at which the field strength was measured.",
    f"{MEASURED_AT_M:g}", units.METRES, 0, 10_000, True, example="3",
    aliases=("measurement distance", "measuring distance"))
REPORTED_VALUE = Column(
    "reported_value", "Reported value", Kind.REPORTED,
    "A result from a filed report, which rfbatch checks under the first rule set of the product. Unless you type a "
    "unit, the value is in the unit of the method used.",
    "nothing is checked", units.REPORTED, example="0.0063 or 0.063 W/m²")
COMBINATION = Column(
    "combination", "Combination", Kind.NAME,
    "A name for this combination of radios.",
    "the names of its radios", aliases=("combination | name number", "configuration", "scenario"))
MEMBERS = Column(
    "members", "Radio 1", Kind.NAME,
    "A radio that can transmit simultaneously with the other radios in this row. Add columns if you need more. Type "
    f"{NEVER_TOGETHER} under Radio 1 if the product's radios never transmit simultaneously. List a radio alone if it "
    "always transmits alone.",
    "if a product has no row at all, all its radios are assumed to transmit simultaneously", aliases=("radios",))
REPORTED_SUM = Column(
    "reported_sum", "Reported sum", Kind.REPORTED,
    "A total exposure ratio, or a sum of SAR in W/kg, from a filed report. rfbatch checks it under the first rule "
    "set of the product.",
    "nothing is checked", units.PERCENT | units.SAR, example="0.296 or 1.56 W/kg")
POSITION = Column(
    "position", "Position", Kind.NAME,
    "The face or edge that the laboratory holds against the phantom, such as Back or Top. Each position is evaluated "
    "on its own. A radio without a row at a position takes its ordinary distance and SAR there.",
    "the position in the row above, within one product", aliases=("position | test exposure eut", "edge", "side"),
    example="Back, or Left; Right")
SAR_PEAK = Column(
    "sar_peak_mm", "SAR peak", Kind.POINT,
    "The location of the highest SAR, as x; y; z. It is needed only where a sum of SAR is over its limit, for the SAR "
    "to peak location separation ratio (SPLSR).",
    "the location is not known", units.MILLIMETRES, -5000, 5000, example="4.9; -80.8; -1.4",
    aliases=("sar peak | location coordinates x y z", "peak location | x y z"))
FINDING = Column(
    "finding", "Finding", Kind.NAME,
    "The key that is printed with the warning or open question that you accept.",
    "an error", aliases=("key | finding",), example="K-4HB7TX")
REASON = Column(
    "reason", "Reason", Kind.TEXT,
    "Explain to the reviewer why the finding is acceptable. For an unverified rule, say who compared the value with "
    "the publication.",
    "the finding is not accepted", aliases=("justification",))
# fmt: on

IDENTITY = (DESCRIPTION, APPLICANT, FCC_ID, IC)
# Only Products, or a lone table, gives these: elsewhere a Manufacturer is the antenna's.
FILING = (
    *(MODEL, HARDWARE_VERSION, SOFTWARE_VERSION, PMN, HVIN, FVIN, HMN, MANUFACTURER, ADDRESS),
    *(LABORATORY, REPORT_NUMBER, REVISION, DATE, PREPARED_BY, APPROVED_BY),
)
ISED_NAMES = (PMN, HVIN, FVIN, HMN)
VERSIONS = (HARDWARE_VERSION, SOFTWARE_VERSION)
ISSUE = (DATE, PREPARED_BY, APPROVED_BY)  # these are about one document, and not about its product
PROVENANCE = (DUTY_BASIS, DATA_SOURCE)
# These also stand in titles and signature lines, so they make neither a row of headings nor a row of data.
INCIDENTAL_TEXTS = (*VERSIONS, PMN, FVIN, HMN, *ISSUE, *PROVENANCE)
OF_PRODUCT_LINES = (MODULES, ANTENNAS, FAMILY, MODULE, MODULE_FCC_ID, MODULE_IC)
OF_OWN_SHEETS = (*OF_PRODUCT_LINES, POSITION, SAR_PEAK)  # on another sheet, such a heading is the user's own
PRODUCT_WIDE = (RULES, DEVICE_TYPE, POPULATION, BODY_PART, ANTENNA_SPACING)
CONDUCTED_POWERS = (TARGET, MAX_TUNE_UP, MEASURED)
RADIATED_POWERS = (EIRP, FIELD_STRENGTH)
POWERS = (*CONDUCTED_POWERS, *RADIATED_POWERS)
MEASURED_FIELDS = (MEASURED_E, MEASURED_H)
MEASUREMENTS = (SAR_1G, SAR_10G, MEASURED_DENSITY, *MEASURED_FIELDS)
# Channels beats Radios beats Products.
ROW_SETTINGS = (
    *(DISTANCE, GAIN, CABLE_LOSS, CHAINS, MIMO, POWER_BASIS, TOLERANCE, DUTY, METHOD),
    *(*MEASUREMENTS, *CONDUCTED_POWERS, *RADIATED_POWERS, MEASURED_AT),
    *(REFLECTION, SAR_MEASURED_AT),
)
_SETTINGS = (*IDENTITY, *PRODUCT_WIDE, *ROW_SETTINGS, BAND, SAR_REPORT)


@dataclass(frozen=True, eq=False)
class TableSchema:
    name: str
    required: tuple[Column, ...]
    everyday: tuple[Column, ...]
    rare: tuple[Column, ...]
    also: tuple[Column, ...] = ()  # read, though the template has no such column
    help: dict[Column, tuple[str, str]] = field(default_factory=dict)  # where a column's help and default differ here

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return tuple(dict.fromkeys((*self.everyday, *self.rare, *self.also)))


PRODUCTS = TableSchema(
    "Products",
    required=(PRODUCT,),
    everyday=(PRODUCT, RULES, DEVICE_TYPE, DISTANCE, APPLICANT, FCC_ID, IC, MODULES, FAMILY, NOTES),
    rare=(ANTENNAS, DESCRIPTION, USE, POPULATION, BODY_PART, ANTENNA_SPACING, REFLECTION, *FILING),
    also=(*_SETTINGS, NOT_ASSESSED),
)
RADIOS = TableSchema(
    "Radios",
    required=(RADIO,),
    everyday=(PRODUCT, MODULE, RADIO, ANTENNA, GAIN, CABLE_LOSS, BAND, TOLERANCE, DUTY, NOTES),
    rare=(
        *(USE, ONLY_UNDER, DISTANCE, CHAINS, MIMO, POWER_BASIS, REFLECTION, METHOD),
        *(SAR_1G, SAR_10G, SAR_MEASURED_AT, SAR_REPORT, MEASURED_DENSITY, *MEASURED_FIELDS),
        *(DUTY_BASIS, DATA_SOURCE, MODULE_FCC_ID, MODULE_IC),
    ),
    also=_SETTINGS,
)
CHANNELS = TableSchema(
    "Channels",
    required=(RADIO, FREQUENCY),
    everyday=(PRODUCT, MODULE, RADIO, MODE, CHANNEL, FREQUENCY, MEASURED, TARGET, TOLERANCE, NOTES),
    rare=(
        *(MAX_TUNE_UP, USE, ONLY_UNDER, DUTY, CHAINS, MIMO, POWER_BASIS, EIRP, FIELD_STRENGTH, MEASURED_AT),
        *(*MEASURED_FIELDS, ANTENNA, SAR_MEASURED_AT, REPORTED_VALUE, DUTY_BASIS),
    ),
    also=(*_SETTINGS, *FILING, FAMILY, DATA_SOURCE),
)
SIMULTANEOUS = TableSchema(
    "Simultaneous",
    required=(MEMBERS,),
    everyday=(PRODUCT, COMBINATION, MEMBERS),
    rare=(USE, ONLY_UNDER, REPORTED_SUM),
    also=(NOTES,),
)
POSITIONS = TableSchema(
    "Positions",
    required=(POSITION,),
    everyday=(PRODUCT, USE, POSITION, RADIO, ANTENNA, DISTANCE, SAR_1G, SAR_10G, SAR_PEAK, BAND, NOTES),
    rare=(),
    also=(ONLY_UNDER, SAR_MEASURED_AT, MEASURED_DENSITY, METHOD),
    help={
        DISTANCE: ("The distance from the antenna to the person in this position.", "the radio's ordinary distance"),
        RADIO: (
            "The radio. With several rows at a position, its highest SAR and shortest distance count.",
            "the radio in the row above",
        ),
        BAND: ("The row applies only to the channels in this range or band.", "every channel of the radio"),
        ANTENNA: ("The row applies to this antenna only.", "every antenna of the radio"),
        USE: ("The use to which this position belongs.", "every use, unless the row continues the position above"),
    },
)
ACCEPTED = TableSchema("Accepted", required=(FINDING,), everyday=(PRODUCT, FINDING, REASON), rare=())
TABLES = (PRODUCTS, RADIOS, CHANNELS, SIMULTANEOUS, POSITIONS)
SHEETS = (*TABLES, ACCEPTED)
COLUMNS = {column.key: column for table in TABLES for column in table.columns}
