"""This module finds the separation distances that the user manual states for a use that passes."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.assessment.evaluations import evaluate
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import round_up


class Distances(NamedTuple):
    evaluated_cm: float  # the use's own distance
    stated_cm: float  # the same, or 0 where the result also holds at contact
    longer: dict[float, list[str]]  # each longer distance, with the radios or antennas that must keep it


@np.errstate(all="ignore")
def _holds_at_contact(use: Evaluation, rows: Rows, moved: Bools) -> bool:
    """Return whether the use passes by the same methods, with no higher ratio, when the `moved` rows are at 0 cm."""
    if (rows.traits.measured & moved & (rows.channels.distance_cm > 0)).any():
        return False  # a measurement serves no shorter distance than its own
    assert use.rules
    products, distance_cm = [replace(use.product, rules=(use.rules,))], np.where(moved, 0, rows.channels.distance_cm)
    channels = replace(rows.channels, product=np.zeros_like(rows.channels.product), distance_cm=distance_cm)
    touching, evaluations = evaluate(products, channels, np.ones(1, dtype=bool))
    assert touching
    ((result,),) = evaluations.values()
    is_same = (touching.method == rows.method).all() and np.allclose(touching.ratio, rows.ratio, rtol=1e-9, atol=0)
    return bool(is_same) and result.verdict is Verdict.PASS


def _by_antenna(rows: Rows) -> Floats:
    """Return for each row the longest distance at which its antenna was evaluated."""
    channels, longest = rows.channels, defaultdict[tuple[str, str | None], float](float)
    antennas = list(zip(channels.radio.tolist(), channels.antenna.tolist(), strict=True))
    for antenna, distance_cm in zip(antennas, channels.distance_cm.tolist(), strict=True):
        longest[antenna] = max(longest[antenna], round_up(distance_cm))
    return np.array([longest[antenna] for antenna in antennas])


def _names(rows: Rows, where: Bools) -> list[str]:
    """Return the radios of these rows, each with its antenna if it has others."""
    radios, antennas = rows.channels.radio, rows.channels.antenna
    others = set(radios[~where].tolist())
    pairs = zip(radios[where].tolist(), antennas[where].tolist(), strict=True)
    return list(dict.fromkeys(f"{radio} ({own})" if own and radio in others else radio for radio, own in pairs))


def distances_of(use: Evaluation, rows: Rows) -> Distances:
    """Return the distances of a use, given its own rows.

    Its own is that on Products. If that is empty, or no result holds for it, it is that of its closest antenna.
    """
    needed_cm = _by_antenna(rows)
    typed_cm = use.product.distance_cm
    # A longer distance may be the depth of an antenna in a portable device, but not that of a measurement.
    may_be_depth = (rows.channels.near & ~rows.traits.measured).all()
    is_evaluated = typed_cm is not None and (may_be_depth or needed_cm.min() <= round_up(typed_cm))
    own_cm = round_up(typed_cm or 0) if is_evaluated else float(needed_cm.min())
    is_longer = needed_cm > own_cm
    may_touch = 0 < own_cm <= schema.PORTABLE_DISTANCE_CM and _holds_at_contact(use, rows, ~is_longer)
    stated_cm = 0.0 if may_touch else own_cm
    longer = {cm: _names(rows, needed_cm == cm) for cm in np.unique(needed_cm[is_longer]).tolist()}
    return Distances(stated_cm if is_longer.all() else own_cm, stated_cm, longer)
