"""These sections give the minimum separation distance of each antenna, and the maximum allowed antenna gains."""

import math
from collections import defaultdict

from rfbatch.common.arrays import highest
from rfbatch.common.wording import listed, round_down, round_up, span_text
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import decibels, figures, plain
from rfbatch.writing.exhibit.tables import columns_of

_HEADINGS = ("Limit reached at (cm)", exhibit.STANDALONE_DISTANCE.text, "Minimum, with other radios (cm)")
_NOTE = (
    "Each value is calculated for the worst channel{}, and rounded up. The minimum is never less than the distance "
    "from which the method applies, such as 20 cm for a mobile device. For the distance in the user manual, "
    "see Conclusion."
)
_ON_GAINS = (
    "The maximum allowed antenna gain is the lowest of the gains that the limits below allow, rounded down. The "
    "results above are evaluated with every antenna at this gain."
)
_WITHOUT_SERVICE_LIMITS = (
    "These gains are based on exposure only. {} limits on radiated power are not applied here, and may require a lower "
    "gain."
)
_ON_SUMS = " With other radios, each radio of a combination counts with its worst antenna."


def minimum_distances(report: ExhibitDocument, filing: Filing) -> None:
    antennas, headroom = filing.all_rows.channels.antenna, filing.all_rows.headroom
    needs, names = defaultdict(list), defaultdict(set)
    for use in (use for use in filing.uses if not use.position):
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
    columns = {heading: figures(cm, plain) for heading, cm in columns_of(_HEADINGS, lines).items()}
    if not filing.combinations:
        del columns[_HEADINGS[-1]]
    report.section("Minimum separation distances")
    note = _NOTE.format(" and model" * filing.has_models) + _ON_SUMS * bool(filing.combinations)
    labels = columns_of(("Use", "Radio", "Antenna"), keys)
    report.table({**labels, **columns}, "Minimum separation distance for each antenna", note)


def antenna_limits(report: ExhibitDocument, filing: Filing) -> None:
    if not (limits := filing.antenna_limits):
        return
    report.section("Antenna limits")
    channels = filing.rows.channels
    included = listed(dict.fromkeys(channels.radio[channels.gain_is_max & (channels.mimo == "Included")].tolist()))
    exception = included and f", except where a directional gain is specified for {included}: there it is that gain"
    has_chains = bool(included or (channels.chains[channels.gain_is_max] > 1).any())
    on_chains = f" For a radio with several chains, it is the gain of each antenna{exception}." * has_chains
    report.text(_ON_GAINS + on_chains, keep=True)
    columns: dict[str, object] = {
        "Model": [limit.product * filing.has_models for limit in limits],
        "Radio": [limit.radio for limit in limits],
        "Mode": [limit.mode for limit in limits],
        "Band (MHz)": [span_text(limit.low_mhz, limit.high_mhz) for limit in limits],
        exhibit.STANDALONE_GAIN.text: figures([round_down(limit.alone_dbi) for limit in limits], decibels),
        "By exposure, simultaneous (dBi)": figures([round_down(limit.together_dbi) for limit in limits], decibels),
        "By service rule (dBi)": figures([round_down(limit.service_dbi) for limit in limits], decibels),
        "Maximum allowed antenna gain (dBi)": figures([round_down(limit.max_gain_dbi) for limit in limits], decibels),
        "Limited by": [limit.set_by.capitalize() for limit in limits],
    }
    note = _WITHOUT_SERVICE_LIMITS.format(filing.rule_set.regulator)
    if filing.rule_set.service_limits is not None:
        columns["Service limit"] = ["None known" if math.isnan(each.service_dbi) else each.service for each in limits]
        note = "Service limits apply to the radiated power during transmission."
        if any(limit.service_citation is None for limit in limits):
            note += " Where no service limit is applied, the gain is based on exposure only."
    report.table(columns, "Maximum allowed antenna gains", note)
