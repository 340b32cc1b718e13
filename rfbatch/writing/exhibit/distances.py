"""The user manual states the distances that a person keeps. The depth of an antenna is a fact of the design."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.common.wording import listed, round_up
from rfbatch.writing.exhibit.filing import Filing, conditions_of
from rfbatch.writing.exhibit.notation import plain


class Distances(NamedTuple):
    own_cm: float
    longer_cm: dict[str, float]  # by the radio or antenna that must keep it
    is_default: bool  # `own_cm` is that of a portable device, and was not declared


def own_distances(filing: Filing, use: Evaluation) -> Distances:
    """A use's own distance is that on Products. If that is empty or no result holds for it, its closest antenna's."""
    channels, own = filing.rows.channels, filing.rows_of(use)
    needed_cm: dict[str, dict[str | None, float]] = defaultdict(lambda: defaultdict(float))  # by radio and antenna
    for row in own:
        by_antenna, antenna = needed_cm[channels.radio[row]], channels.antenna[row]
        by_antenna[antenna] = max(by_antenna[antenna], round_up(channels.separation_cm[row]))
    own_cm = min(min(each.values()) for each in needed_cm.values())
    if (typed_cm := use.product.distance_cm) is not None and own_cm <= round_up(typed_cm):
        own_cm = round_up(typed_cm)
    longer_cm = {
        f"{radio} ({antenna})" if antenna and len(set(by_antenna.values())) > 1 else radio: cm
        for radio, by_antenna in needed_cm.items()
        for antenna, cm in by_antenna.items()
        if cm > own_cm
    }
    is_declared = ~(channels.distance_assumed | channels.has_position_distance) & (channels.separation_cm <= own_cm)
    is_default = typed_cm is None and own_cm == schema.PORTABLE_DISTANCE_CM and not is_declared[own].any()
    return Distances(own_cm, longer_cm, is_default)


def distances_of(filing: Filing, use: Evaluation) -> Distances:
    """Return the distances of a use, raised to the longest that any model needs in that use."""
    alike = [own_distances(filing, other) for other in filing.uses if conditions_of(other) == conditions_of(use)]
    longest = max(alike, key=lambda each: (each.own_cm, not each.is_default))
    longer = sorted((pair for each in alike for pair in each.longer_cm.items()), key=lambda pair: pair[1])
    return longest._replace(longer_cm={name: cm for name, cm in longer if cm > longest.own_cm})


def depths(filing: Filing) -> Iterator[str]:
    """Yield the distances that the design of one model keeps, beyond those that the person keeps."""
    channels = filing.rows.channels
    for use in filing.uses:
        deep = [row for row in filing.rows_of(use) if channels.distance_cm[row] > channels.separation_cm[row]]
        kept = dict.fromkeys(
            f"the antenna of {channels.radio[row]}{f' ({antenna})' if antenna else ''} at least "
            f"{plain(channels.distance_cm[row])} cm from the person"
            for row in deep
            for antenna in [channels.antenna[row]]
        )
        if kept and use.position:
            yield "each antenna at the distance that is given for each test position"
        elif kept:
            yield listed(kept) + ((name := filing.use_name(use)) and f" in the use {name}")
