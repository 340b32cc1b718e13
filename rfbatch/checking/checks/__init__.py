"""The checks find what a careful reviewer would remark on. No check changes a verdict."""

from rfbatch.assessment.results import Assessment, Rechecks
from rfbatch.checking.checks import duplicates, labels, measurements, methods, not_assessed, powers, recheck
from rfbatch.checking.checks.eirp_densities import density_notes
from rfbatch.common.findings import Finding
from rfbatch.reading.joining.inputs import Reporter


def review(assessment: Assessment) -> tuple[list[Finding], Rechecks]:
    if not (rows := assessment.rows):
        return [], Rechecks()
    inputs, evaluations = assessment.inputs, [each for each in assessment.evaluations if each.rows]
    reporter = Reporter(inputs, rows.channels, rows.rules)
    powers.check(reporter, rows, evaluations)
    labels.check(reporter, rows)
    duplicates.check(reporter, rows)
    measurements.check(reporter, rows)
    methods.check(reporter, rows, evaluations)
    rechecks = recheck.check(reporter, rows, evaluations)
    return [*reporter.findings, *not_assessed.check(inputs), *density_notes(inputs, rows)], rechecks
