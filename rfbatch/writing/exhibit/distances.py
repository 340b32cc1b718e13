"""The user manual states the separation distances that were declared and evaluated."""

from collections import defaultdict
from typing import NamedTuple

from rfbatch.assessment.results import Evaluation
from rfbatch.common.wording import round_up
from rfbatch.writing.exhibit.filing import Filing, conditions_of


class Distances(NamedTuple):
    own_cm: float
    longer_cm: dict[str, float]  # by the radio or antenna that must keep it


def _of_use(filing: Filing, use: Evaluation) -> Distances:
    """A use's own distance is that on Products. If that is empty or no result holds for it, its closest antenna's."""
    channels, own = filing.rows.channels, filing.own(use.rows)
    needed_cm: dict[str, dict[str | None, float]] = defaultdict(lambda: defaultdict(float))  # by radio and antenna
    for row in own:
        by_antenna, antenna = needed_cm[channels.radio[row]], channels.antenna[row]
        by_antenna[antenna] = max(by_antenna[antenna], round_up(channels.distance_cm[row]))
    own_cm = min(min(each.values()) for each in needed_cm.values())
    # A longer distance may be the depth of an antenna in a portable device, but not that of a measurement.
    may_be_depth = (channels.near[own] & ~filing.rows.traits.measured[own]).all()
    if (typed_cm := use.product.distance_cm) is not None and (may_be_depth or own_cm <= round_up(typed_cm)):
        own_cm = round_up(typed_cm)
    longer_cm = {
        f"{radio} ({antenna})" if antenna and len(set(by_antenna.values())) > 1 else radio: cm
        for radio, by_antenna in needed_cm.items()
        for antenna, cm in by_antenna.items()
        if cm > own_cm
    }
    return Distances(own_cm, longer_cm)


def distances_of(filing: Filing, use: Evaluation) -> Distances:
    """Return the distances of a use, raised to the longest that any model needs in that use."""
    alike = [_of_use(filing, other) for other in filing.uses if conditions_of(other) == conditions_of(use)]
    own_cm = max(each.own_cm for each in alike)
    longer = sorted((pair for each in alike for pair in each.longer_cm.items()), key=lambda pair: pair[1])
    return Distances(own_cm, {name: cm for name, cm in longer if cm > own_cm})
