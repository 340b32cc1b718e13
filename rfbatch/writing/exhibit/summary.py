"""The first page gives the result, and the ratios and contributions from which it follows."""

import math

import numpy as np

from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, ratio_text
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.columns import VERDICTS, labels, numbers, table_of
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing


def outcome(filing: Filing) -> str:
    result, edition = filing.result, filing.rule_set.edition
    if filing.passes:
        total = (
            ""
            if math.isnan(result.worst_sum)
            else f" and the highest total exposure ratio is {ratio_text(result.worst_sum)}"
        )
        # The low-power rule for several transmitters passes whatever their sum; so may a rule's own rounding.
        is_over = max(result.worst_ratio, np.nan_to_num(result.worst_sum)) > 1 + 1e-9
        against = (
            ", which the rules allow for the reason given with that value" if is_over else ", against a limit of 1"
        )
        return (
            f"{result.name} complies with the RF exposure requirements of {edition}. "
            f"The highest standalone exposure ratio is {ratio_text(result.worst_ratio)}{total}{against}."
        )
    is_exceeded = result.verdict is Verdict.FAIL
    why = (
        "An exposure limit is exceeded"
        if is_exceeded
        else "A calculation is not sufficient, so a measurement is needed"
    )
    return f"{result.name} does not pass under {edition}. {why}."


def summary(report: ExhibitDocument, filing: Filing) -> None:
    report.title("RF exposure evaluation")
    report.text(outcome(filing), styles.VERDICT)
    lines = []
    for use in filing.uses:
        for radio in use.radios:
            own = filing.own(radio.rows)
            ratio = np.fmax.reduce(filing.rows.ratio[own])
            methods = listed(dict.fromkeys(method.name for method in filing.rows.method[own] if method))
            lines.append((filing.use_name(use), radio.name, methods, ratio, VERDICTS[use.stated(radio.verdict)]))
        if use.combinations:
            verdict = VERDICTS[use.stated(max(each.verdict for each in use.combinations))]
            lines.append(
                (filing.use_name(use), "Simultaneous transmission", "Total exposure ratio", use.worst_sum, verdict)
            )
    uses, radios, names, ratios, verdicts = zip(*lines, strict=True)
    columns = [labels("Use", uses), labels("Source", radios), labels("Assessed by", names)]
    columns += [numbers("Highest exposure ratio", ratios, ratio_text), labels("Verdict", verdicts)]
    report.table(table_of(columns), "Summary")
