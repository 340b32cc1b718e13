"""The lists of words that the tables of `quantities` and `headings` are written in.

Words are in lower case, and abbreviations are spelt out before they are looked up (see `words`). Add a synonym here,
and both `run` and `import` know it. Take care with a word that says a figure is of something else: it hides figures.
"""


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# The strictest unit that a figure without one is likely to be in, by the first of these words that names it.
UNIT_BY_WORD = {
    "tolerance": "db", "gain": "dbi", "loss": "db", "duty": "%", "sar": "w/kg", "distance": "mm", "separation": "mm",
    "eirp": "dbm", "erp": "dbm", "tuneup": "dbm", "power": "dbm", "pout": "dbm", "target": "dbm", "conducted": "dbm",
    "pmax": "dbm",
}  # fmt: skip
# Beside one of these, a figure without a unit is no quantity of ours.
NO_QUANTITY = word_set(
    "setting settings class index code id step steps table register mode version supply source consumption voltage v "
    "vdc vac current a ma mah wh hours report date number section clause page cycles factor scaling ratio price cost "
    "year market exclusion exemption threshold limit km ppm frequency temperature c mechanical"
)
# The words that name a quantity.
TELLING = frozenset(UNIT_BY_WORD) | word_set("chains streams frequency reflection factor")
# A cell with a figure and only these words is no sentence.
QUALIFIERS = word_set("max min peak typical nominal approx about up to or average eirp erp")

# Limits
LIMIT_ITSELF = word_set("limit limits threshold thresholds pth allowed allowable permitted")
MARGIN = word_set("margin headroom")
EXEMPTION = word_set("exemption exclusion")
LIMIT = LIMIT_ITSELF | MARGIN | EXEMPTION | {"exempt"}
# With one of these and no authority, a limit is the maker's own: the most that the product transmits.
OWN_LIMIT = word_set("tuneup upper target power output tx transmit firmware software fw sw")
AUTHORITY = word_set(
    "fcc ised ic ce eu etsi rss cfr kdb rule regulation regulator regulatory legal standard standards market markets "
    "region regions country countries certification certified approval approvals authority compliance directive sar "
    "mpe exempt exemption exclusion threshold jurisdiction"
)

# Powers
POWER = word_set("power eirp erp tuneup target pout")
# Beside a unit of power, these name a power too.
POWER_BY_UNIT = word_set("power conducted output pout measured target nominal tuneup rated p tx pmax pt")
RF_POWER = word_set("tx transmit transmitter eirp erp radiated conducted tuneup pa amplifier booster antenna")
SUPPLY_ITSELF = word_set("supply consumption battery adapter adaptor")
SUPPLY_RATING = SUPPLY_ITSELF | word_set("consumes draw draws mains poe psu dissipation")
SUPPLY = SUPPLY_RATING | word_set(
    "dc ac charger charging usb standby idle sleep heat thermal audio speaker led lamp load motor solar budget "
    "handling withstand"
)
EIRP = word_set("eirp erp radiated")
RADIATED = EIRP | {"trp"}
UPPER = word_set("max upper limit highest ceiling")
MAXIMUM = UPPER | {"including", "worst"}
NOMINAL = word_set("target nominal")
TARGET = NOMINAL | word_set("typical rated setting set")
TOTAL = word_set("total sum summed combined mimo directional")
OTHER_TESTS = word_set("psd ppsd spectral spurious emission emissions harmonic harmonics unwanted obw mask sensitivity")

# Decibels
ON_TOP = word_set("add added adds additional extra further excluding exclude excludes excluded excl higher more boost")
INCLUDED = word_set("include includes included already")
OTHER_DECIBELS = word_set(
    "isolation return s11 s21 s22 vswr snr sinr noise nf bandwidth bw obw evm aclr rejection sensitivity rssi rx lna "
    "uncertainty efficiency ripple flatness papr par crest ccdf axial sidelobe front budget dynamic step resolution "
    "mpr ampr back backoff reduction below lower within attenuator spl audio"
)
LOSS = word_set("loss losses attenuation")
CABLE = word_set("cable feeder")
AMPLIFIER = word_set("pa amp amplifier booster fem")
ARRAY = word_set("array beamforming bf txbf")
# A gain of one of these comes on top of the antenna's.
ADDED_GAIN = AMPLIFIER | ARRAY | {"mimo", "processing"}

# Lengths
DISTANCE = word_set("distance separation")
PERSON = word_set("user users person people human operator skin head bystander")
SIZE = word_set(
    "length long width wide height high depth thickness thick size sizes dimension dimensions diameter aperture "
    "wavelength lambda λ cable pitch between spacing altitude footprint enclosure pcb board package l w h x coverage"
)
RESULT_DISTANCE = word_set("safe compliance boundary")
MEASURING = word_set("measured measurement measuring test range chamber site oats")

# Results
DENSITY = word_set(
    "power density pd s mpe rf exposure calculated predicted computed estimated result value at cm 20cm max peak "
    "average far field fcc ised ic eu ce evaluation equivalent plane wave total"
)
RATIO = word_set("ratio mpe sar exposure limit to result calculated max worst fcc ised eu standalone power density pd")
VERDICT = word_set("result results verdict compliance conclusion pass fail mpe")

# Percentages, frequencies, factors and counts
DUTY = word_set("duty airtime activity")
OTHER_PERCENT = word_set(
    "efficiency humidity rh battery charge per ber evm yield uncertainty progress complete share error"
)
FREQUENCY = word_set(
    "frequency uplink ul tx transmit start stop end low lower lowest high upper highest from to edge f"
)
BANDWIDTH = word_set("bandwidth bw")
NO_CARRIER = word_set("clock crystal xtal cpu rbw vbw raster")
RECEIVING = word_set("rx receive downlink dl")
OTHER_FREQUENCY = BANDWIDTH | NO_CARRIER | RECEIVING | word_set(
    "obw width spacing separation offset deviation step error tolerance stability if lo span"
)  # fmt: skip
REFLECTION = word_set("reflection reflections reflectivity")
SCALING = word_set("scaling scale scaled factor")
OTHER_FACTOR = word_set("form crest q safety antenna duty spreading power")
CHAINS = word_set("chains streams nss paths mimo")
COUNT = word_set("number count qty quantity")
COUNTED = word_set("antenna antennas tx transmitters chain path stream")

# Statements without a figure
WORN = word_set("handheld wearable worn")
PUBLIC = word_set("public uncontrolled consumer general")
BODY = word_set("head torso trunk chest mouth ear face neck pocket belt")
# As the name of a use or a body part, these say that the product is used close to a person.
ON_THE_BODY = WORN | BODY | word_set("hand wrist wrists ankle ankles foot feet lap arm leg waist")
IMPLANT = word_set("implant implanted implantable")
ADDRESS = word_set("lab labs laboratory address street road inc ltd llc gmbh corp made manufacturer applicant")
FORMERLY = word_set("reduced lowered decreased changed corrected")
# A heading of these words alone qualifies the column to its left.
VARIANT = word_set("total sum combined peak max average typical high mid low upper boost new final actual")
# A heading that contains one of these announces remarks.
REMARKS = word_set("remark comment note descri bemerk anmerk kommentar hinweis beschreib 备注 備註 说明 說明 備考 비고")
RADIO = word_set("radio transmitter module")
YES = word_set("yes y x true ✓ ✔ √ required")
NO = word_set("no n false none")
