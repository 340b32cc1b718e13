"""This section gives the minimum separation distance for each antenna of a radio that has several."""

from collections import defaultdict

from rfbatch.common.arrays import highest
from rfbatch.common.wording import round_up
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit.columns import labels, numbers, table_of
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain

_HEADINGS = ("Limit reached at (cm)", exhibit.STANDALONE_DISTANCE.text, "Minimum, with other radios (cm)")
_NOTE = (
    "Each value is calculated for the worst channel{}, and rounded up. The minimum is never less than the distance "
    "from which the method applies, such as 20 cm for a mobile device. For the distance in the user manual, "
    "see Conclusion."
)
_ON_SUMS = " With other radios, each radio of a combination counts with its worst antenna."


def antenna_distances(report: ExhibitDocument, filing: Filing) -> None:
    antennas, headroom = filing.all_rows.channels.antenna, filing.all_rows.headroom
    needs, names = defaultdict(list), defaultdict(set)
    for use in filing.uses:
        for radio in use.radios:
            sums_cm = [each.manual_cm for each in use.combinations if any(term.radio is radio for term in each.terms)]
            for row in radio.rows:
                names[radio.name].add(antennas[row])
                own_cm = headroom.manual_cm[row]
                line = (headroom.min_distance_cm[row], own_cm, highest([own_cm, *sums_cm]))
                needs[use.product.use, radio.name, antennas[row]].append(line)
    keys = [key for radio, own in names.items() if len(own - {None}) > 1 for key in needs if key[1] == radio]
    lines = [[round_up(highest(each)) for each in zip(*needs[key], strict=True)] for key in keys]
    if not (filing.passes and any(line[1] > 0 for line in lines)):
        return
    columns = [*map(labels, ("Use", "Radio", "Antenna"), zip(*keys, strict=True))]
    shown = _HEADINGS if any(use.combinations for use in filing.uses) else _HEADINGS[:-1]
    columns += [numbers(heading, cm, plain) for heading, cm in zip(shown, zip(*lines, strict=True), strict=False)]
    report.section("Minimum separation distances")
    note = _NOTE.format(" and model" * filing.has_models) + _ON_SUMS * (shown is _HEADINGS)
    report.table(table_of(columns), "Minimum separation distance for each antenna", note)
