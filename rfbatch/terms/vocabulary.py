"""The words that say what a figure is of, once its unit has said what kind of thing it is.

A figure counts unless a word says that it is of something else, so a word that is missing here errs on the safe side.
Abbreviations are spelt out before they are looked up.
"""


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# For a figure without a unit.
UNIT_BY_WORD = {
    "tolerance": "db", "gain": "dbi", "loss": "db", "duty": "%", "sar": "w/kg", "distance": "mm", "separation": "mm",
    "eirp": "dbm", "erp": "dbm", "tuneup": "dbm", "power": "dbm", "pout": "dbm", "target": "dbm", "conducted": "dbm",
}  # fmt: skip
NO_QUANTITY = _set(
    "setting settings class index code id step steps table register mode version supply source consumption voltage v "
    "vdc vac current a ma mah wh hours report date number section clause page cycles factor scaling ratio price cost "
    "year market exclusion exemption threshold limit km ppm frequency temperature c mechanical"
)
TELLING = frozenset(UNIT_BY_WORD) | _set("chains streams frequency reflection factor")
QUALIFIERS = _set("max min peak typical nominal approx about up to or average eirp erp")

LIMIT = _set(
    "limit limits threshold thresholds pth exempt exemption exclusion allowed allowable permitted margin headroom"
)
OWN_LIMIT = _set("tuneup upper target power output tx transmit firmware software fw sw")
AUTHORITY = _set(
    "fcc ised ic ce eu etsi rss cfr kdb rule regulation regulator regulatory legal standard standards market markets "
    "region regions country countries certification certified approval approvals authority compliance directive sar "
    "mpe exempt exemption exclusion threshold jurisdiction"
)

RF_POWER = _set("tx transmit transmitter eirp erp radiated conducted tuneup pa amplifier booster antenna")
SUPPLY = _set(
    "supply consumption consumes draw draws dc ac mains battery adapter adaptor charger charging poe usb psu standby "
    "idle sleep dissipation heat thermal audio speaker led lamp load motor solar budget handling withstand"
)
RADIATED = _set("eirp erp radiated trp")
MAXIMUM = _set("max upper limit including highest ceiling worst")
TARGET = _set("target nominal typical rated setting set")

ON_TOP = _set("add added adds additional extra further excluding exclude excludes excluded excl higher more boost")
INCLUDED = _set("include includes included already")
OTHER_DECIBELS = _set(
    "isolation return s11 s21 s22 vswr snr sinr noise nf bandwidth bw obw evm aclr rejection sensitivity rssi rx lna "
    "uncertainty efficiency ripple flatness papr par crest ccdf axial sidelobe front budget dynamic step resolution "
    "mpr ampr back backoff reduction below lower within attenuator spl audio"
)
LOSS = _set("loss losses attenuation")
AMPLIFIER = _set("pa amp amplifier booster fem beamforming bf array mimo processing")

PERSON = _set("user users person people human operator skin head bystander")
SIZE = _set(
    "length long width wide height high depth thickness thick size sizes dimension dimensions diameter aperture "
    "wavelength lambda λ cable pitch between spacing altitude footprint enclosure pcb board package l w h x coverage"
)
RESULT_DISTANCE = _set("safe compliance boundary")
MEASURING = _set("measured measurement measuring test range chamber site")

DENSITY = _set(
    "power density pd s mpe rf exposure calculated predicted computed estimated result value at cm 20cm max peak "
    "average "
    "far field fcc ised ic eu ce evaluation equivalent plane wave total"
)
RATIO = _set("ratio mpe sar exposure limit to result calculated max worst fcc ised eu standalone power density pd")
VERDICT = _set("result results verdict compliance conclusion pass fail mpe")
DUTY = _set("duty airtime activity")
OTHER_PERCENT = _set(
    "efficiency humidity rh battery charge per ber evm yield uncertainty progress complete share error"
)
FREQUENCY = _set("frequency uplink ul tx transmit start stop end low lower lowest high upper highest from to edge f")
OTHER_FREQUENCY = _set(
    "bandwidth bw obw width spacing separation offset clock crystal xtal rx receive downlink dl deviation step error "
    "tolerance stability if lo rbw vbw span raster cpu"
)
SCALING = _set("scaling scale scaled factor")
OTHER_FACTOR = _set("form crest q safety antenna duty spreading power")
CHAINS = _set("chains streams nss paths mimo")
COUNT = _set("number count qty quantity")
COUNTED = _set("antenna antennas tx transmitters chain path stream")

WORN = _set("handheld wearable worn")
PORTABLE = WORN | {"portable"}
PUBLIC = _set("public uncontrolled consumer general")
BODY = _set("head torso trunk chest mouth ear face neck pocket belt")
IMPLANT = _set("implant implanted implantable")
CORRELATED = _set("correlated cdd txbf beamforming")
TOGETHER = _set("simultaneous simultaneously concurrent concurrently together colocated collocated colocation")
DENIAL = _set("no not never cannot none t neither without")
ADDRESS = _set("lab labs laboratory address street road inc ltd llc gmbh corp made manufacturer applicant")
FORMERLY = _set("reduced lowered decreased changed corrected")
# A heading of these words alone qualifies the column to its left.
VARIANT = _set("total sum combined peak max average typical high mid low upper boost new final actual")
RADIO = _set("radio transmitter module")
YES = _set("yes y x true ✓ ✔ √ required")
NO = _set("no n false none")
