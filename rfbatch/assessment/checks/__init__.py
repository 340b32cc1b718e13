"""What a careful reviewer would remark on. No check changes a verdict."""

from rfbatch.assessment.checks import labels, methods, powers, recheck
from rfbatch.assessment.results import Assessment
from rfbatch.common.findings import Finding
from rfbatch.reading.joining.inputs import Inputs, Reporter


def review(inputs: Inputs, assessment: Assessment) -> list[Finding]:
    reporter = Reporter(inputs, assessment.rows)
    evaluations = [evaluation for evaluation in assessment.evaluations if evaluation.rows]
    powers.check(reporter)
    labels.check(reporter)
    methods.check(reporter, evaluations)
    recheck.check(reporter, evaluations)
    return reporter.findings
