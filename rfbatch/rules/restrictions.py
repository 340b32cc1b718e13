"""A restriction keeps a row from passing although its ratio is within the limit."""

from abc import ABC, abstractmethod

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.rules.exposure import FAR_FROM_CM, INSIDE_NEAR_FIELD, SAR_UP_TO_MHZ, Exposure, Use, within
from rfbatch.rules.provisions import Provision, Standing

_NERVE_UNDER_MHZ = 10
_REACTIVE_UNDER_MHZ = 30
# Up to this power, a far-field evaluation may pass closer than λ/2π.
NEAR_FIELD_FREE_MW = 1
# From here up, no restriction concerns a density or field method on a far row, but for an implant.
FAR_ROWS_FREE_FROM_MHZ = max(_NERVE_UNDER_MHZ, _REACTIVE_UNDER_MHZ)


class Restriction(ABC):
    """A restricted row is EVALUATE at best."""

    provision: Provision
    remedy: str
    bounds_eirp = False  # whether `ratio` grows with EIRP rather than with P

    @abstractmethod
    def ratio(self, rows: Exposure) -> Floats:
        """Return a ratio that restricts the row if it is over 1. It is infinite where no power is low enough."""

    @abstractmethod
    def clear_from_cm(self, rows: Exposure) -> Floats:
        """Return the distance from which the row is not restricted, or NaN if there is none."""

    @abstractmethod
    def formula(self, use: Use) -> str | None:
        """Return the Excel condition that restricts the row, or None if no edit in the method's range can meet it."""

    def blocks(self, rows: Exposure) -> Bools:
        return ~within(self.ratio(rows))


def _outright(restricted: Bools) -> Floats:
    return np.where(restricted, np.inf, 0.0)


class _NearBody(Restriction):
    provision = Provision(
        "A density or field evaluation cannot pass a portable row, unless the device is Fixed or f is over 6 GHz",
        "47 CFR 1.1310(d)(2)",
        Standing.TEXT,
    )
    remedy = (
        "a power density or field strength evaluation is not valid this close to the body. Clear the Method cell, or "
        "have SAR measured"
    )

    def _concerned(self, rows: Exposure) -> Bools:
        return ~rows.fixed & (rows.frequency_mhz <= SAR_UP_TO_MHZ)

    def ratio(self, rows: Exposure) -> Floats:
        return _outright(rows.near & self._concerned(rows))

    def clear_from_cm(self, rows: Exposure) -> Floats:
        return np.where(self._concerned(rows), np.where(rows.portable, np.nan, FAR_FROM_CM), 0.0)

    def formula(self, use: Use) -> str | None:
        if use.fixed or not use.near:
            return None
        return "{f}<=6000" if use.portable else "AND({d}<20,{f}<=6000)"


class _NearField(Restriction):
    provision = Provision(
        "Closer than λ/2π a far-field evaluation cannot pass over 1 mW, if the row is portable or f is under 30 MHz",
        "OET Bulletin 65",
        Standing.OURS,
    )
    remedy = "the far-field formula is not valid closer than λ/2π. Have the fields measured"

    def ratio(self, rows: Exposure) -> Floats:
        restricted = rows.inside_near_field & (rows.near | (rows.frequency_mhz < _REACTIVE_UNDER_MHZ))
        return np.where(restricted, rows.power_mw / NEAR_FIELD_FREE_MW, 0.0)

    def clear_from_cm(self, rows: Exposure) -> Floats:
        also_when_far = rows.portable | (rows.frequency_mhz < _REACTIVE_UNDER_MHZ)
        reach_cm = np.minimum(rows.radian_length_cm, np.where(also_when_far, np.inf, FAR_FROM_CM))
        return np.where(within(rows.power_mw / NEAR_FIELD_FREE_MW), 0.0, reach_cm)

    def formula(self, use: Use) -> str:
        where = "" if use.portable else "OR({d}<20,{f}<30)," if use.near else "{f}<30,"
        return f"AND({where}{INSIDE_NEAR_FIELD},{{p}}>{NEAR_FIELD_FREE_MW}+1E-9)"


class FarOnly(Restriction):
    remedy = (
        "this exemption applies only at 20 cm or more, and not to a portable device. Clear the Method cell, or have "
        "SAR measured"
    )

    def __init__(self, provision: Provision) -> None:
        self.provision = provision

    def ratio(self, rows: Exposure) -> Floats:
        return _outright(rows.near)

    def clear_from_cm(self, rows: Exposure) -> Floats:
        return np.where(rows.portable, np.nan, FAR_FROM_CM)

    def formula(self, use: Use) -> str | None:
        return "TRUE" if use.portable else "{d}<20" if use.near else None


class _Absolute(Restriction):
    """No distance lifts a restriction of this kind."""

    def clear_from_cm(self, rows: Exposure) -> Floats:
        return np.where(self.blocks(rows), np.nan, 0.0)


class NerveStimulation(_Absolute):
    remedy = (
        "under 10 MHz, nerve stimulation is also limited, and it cannot be evaluated from the power. Have the fields "
        "measured"
    )

    def __init__(self, citation: str) -> None:
        self.provision = Provision(
            "Under 10 MHz nerve stimulation is limited too, which power cannot decide", citation, Standing.REPORTS
        )

    def ratio(self, rows: Exposure) -> Floats:
        return _outright(rows.frequency_mhz < _NERVE_UNDER_MHZ)

    def formula(self, use: Use) -> str:
        return "{f}<10"


class _FieldsNearBody(_Absolute):
    provision = Provision(
        "Measured fields cannot pass a portable row, since field levels do not replace SAR there",
        "47 CFR 1.1310(d)(2)",
        Standing.TEXT,
    )
    remedy = (
        "measured fields cannot show that a portable device complies. Have SAR evaluated or, if the device is used at "
        "20 cm or more, measure the fields there"
    )

    def ratio(self, rows: Exposure) -> Floats:
        return _outright(rows.near & ~rows.fixed)

    def formula(self, use: Use) -> str | None:
        return "TRUE" if use.near and not use.fixed else None


class _BothFields(_Absolute):
    provision = Provision("Under 30 MHz, measured fields pass only with both E and H", "rfbatch", Standing.OURS)
    remedy = "under 30 MHz, one field does not follow from the other. Fill in both Measured E and Measured H"

    def ratio(self, rows: Exposure) -> Floats:
        lacks_one = np.isnan(rows.measured_v_m) | np.isnan(rows.measured_a_m)
        return _outright(lacks_one & (rows.frequency_mhz < _REACTIVE_UNDER_MHZ))

    def formula(self, use: Use) -> str | None:
        return None if use.has_e_field and use.has_h_field else "{f}<30"


class _Implant(_Absolute):
    provision = Provision("An implant has only the 1 mW test", "47 CFR 1.1307(b)(3)(i)(A)", Standing.TEXT)
    remedy = "only the 1 mW exemption applies to an implant. Clear the Method cell, or have the exposure evaluated"

    def ratio(self, rows: Exposure) -> Floats:
        return _outright(rows.implant)

    def formula(self, use: Use) -> str | None:
        return "TRUE" if use.implant else None


NEAR_BODY = _NearBody()
NEAR_FIELD = _NearField()
FIELDS_NEAR_BODY = _FieldsNearBody()
BOTH_FIELDS = _BothFields()
IMPLANT = _Implant()
EDGES_MHZ = (_NERVE_UNDER_MHZ, _REACTIVE_UNDER_MHZ, SAR_UP_TO_MHZ)
