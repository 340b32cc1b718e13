"""A restriction keeps a row from passing although its ratio is within the limit."""

from collections.abc import Callable
from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class Restriction:
    """A restricted row is EVALUATE at best."""

    provision: Provision
    remedy: str
    ratio: Callable[[Exposure], Floats]  # restricts the row if over 1; infinite where no power is low enough
    clear_from_cm: Callable[[Exposure], Floats]  # the distance from which it is not restricted, or NaN
    formula: Callable[[Use], str | None]  # the Excel condition, or None if no edit in the method's range can meet it
    bounds_eirp: bool = False  # whether `ratio` grows with EIRP rather than with P

    def blocks(self, rows: Exposure) -> Bools:
        return ~within(self.ratio(rows))


def _outright(
    provision: Provision, remedy: str, where: Callable[[Exposure], Bools], formula: Callable[[Use], str | None]
) -> Restriction:
    """Return a restriction that no lower power and no longer distance lifts."""
    return Restriction(
        provision,
        remedy,
        ratio=lambda rows: np.where(where(rows), np.inf, 0.0),
        clear_from_cm=lambda rows: np.where(where(rows), np.nan, 0.0),
        formula=formula,
    )


def _needs_sar(rows: Exposure) -> Bools:
    return ~rows.fixed & (rows.frequency_mhz <= SAR_UP_TO_MHZ)


def _far_from_cm(rows: Exposure) -> Floats:
    return np.where(rows.portable, np.nan, FAR_FROM_CM)


def _near_body_formula(use: Use) -> str | None:
    if use.fixed or not use.near:
        return None
    return "{f}<=6000" if use.portable else "AND({d}<20,{f}<=6000)"


NEAR_BODY = Restriction(
    Provision(
        "A density or field evaluation cannot pass a portable row, unless the device is Fixed or f is over 6 GHz",
        "47 CFR 1.1310(d)(2)",
        Standing.TEXT,
    ),
    "a power density or field strength evaluation is not valid this close to the body. Clear the Method cell, or "
    "have SAR measured",
    ratio=lambda rows: np.where(rows.near & _needs_sar(rows), np.inf, 0.0),
    clear_from_cm=lambda rows: np.where(_needs_sar(rows), _far_from_cm(rows), 0.0),
    formula=_near_body_formula,
)


def _near_field_ratio(rows: Exposure) -> Floats:
    restricted = rows.inside_near_field & (rows.near | (rows.frequency_mhz < _REACTIVE_UNDER_MHZ))
    return np.where(restricted, rows.power_mw / NEAR_FIELD_FREE_MW, 0.0)


def _near_field_end_cm(rows: Exposure) -> Floats:
    also_when_far = rows.portable | (rows.frequency_mhz < _REACTIVE_UNDER_MHZ)
    reach_cm = np.minimum(rows.radian_length_cm, np.where(also_when_far, np.inf, FAR_FROM_CM))
    return np.where(within(rows.power_mw / NEAR_FIELD_FREE_MW), 0.0, reach_cm)


def _near_field_formula(use: Use) -> str:
    where = "" if use.portable else "OR({d}<20,{f}<30)," if use.near else "{f}<30,"
    return f"AND({where}{INSIDE_NEAR_FIELD},{{p}}>{NEAR_FIELD_FREE_MW}+1E-9)"


NEAR_FIELD = Restriction(
    Provision(
        "Closer than λ/2π a far-field evaluation cannot pass over 1 mW, if the row is portable or f is under 30 MHz",
        "OET Bulletin 65",
        Standing.OURS,
    ),
    "the far-field formula is not valid closer than λ/2π. Have the fields measured",
    _near_field_ratio,
    _near_field_end_cm,
    _near_field_formula,
)


def far_only(provision: Provision) -> Restriction:
    return Restriction(
        provision,
        "this exemption applies only at 20 cm or more, and not to a portable device. Clear the Method cell, or have "
        "SAR measured",
        ratio=lambda rows: np.where(rows.near, np.inf, 0.0),
        clear_from_cm=_far_from_cm,
        formula=lambda use: "TRUE" if use.portable else "{d}<20" if use.near else None,
    )


def nerve_stimulation(clause: str) -> Restriction:
    return _outright(
        Provision("Under 10 MHz nerve stimulation is limited too, which power cannot decide", clause, Standing.REPORTS),
        "under 10 MHz, nerve stimulation is also limited, and it cannot be evaluated from the power. Have the fields "
        "measured",
        where=lambda rows: rows.frequency_mhz < _NERVE_UNDER_MHZ,
        formula=lambda use: "{f}<10",
    )


FIELDS_NEAR_BODY = _outright(
    Provision(
        "Measured fields cannot pass a portable row, since field levels do not replace SAR there",
        "47 CFR 1.1310(d)(2)",
        Standing.TEXT,
    ),
    "measured fields cannot show that a portable device complies. Have SAR evaluated or, if the device is used at "
    "20 cm or more, measure the fields there",
    where=lambda rows: rows.near & ~rows.fixed,
    formula=lambda use: "TRUE" if use.near and not use.fixed else None,
)
BOTH_FIELDS = _outright(
    Provision("Under 30 MHz, measured fields pass only with both E and H", "rfbatch", Standing.OURS),
    "under 30 MHz, one field does not follow from the other. Fill in both Measured E and Measured H",
    where=lambda rows: np.isnan(rows.measured_v_m + rows.measured_a_m) & (rows.frequency_mhz < _REACTIVE_UNDER_MHZ),
    formula=lambda use: None if use.has_e_field and use.has_h_field else "{f}<30",
)
IMPLANT = _outright(
    Provision("An implant has only the 1 mW test", "47 CFR 1.1307(b)(3)(i)(A)", Standing.TEXT),
    "only the 1 mW exemption applies to an implant. Clear the Method cell, or have the exposure evaluated",
    where=lambda rows: rows.implant,
    formula=lambda use: "TRUE" if use.implant else None,
)
EDGES_MHZ = (_NERVE_UNDER_MHZ, _REACTIVE_UNDER_MHZ, SAR_UP_TO_MHZ)
