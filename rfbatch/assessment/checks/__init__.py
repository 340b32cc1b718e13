"""The checks find what a careful reviewer would remark on. No check changes a verdict."""

from rfbatch import schema
from rfbatch.assessment.checks import duplicates, labels, measurements, methods, powers, recheck
from rfbatch.assessment.results import Evaluation, Rechecks
from rfbatch.assessment.standalone import Rows
from rfbatch.common.findings import Finding
from rfbatch.reading.joining.inputs import Inputs, Reporter


def review(inputs: Inputs, rows: Rows, evaluations: list[Evaluation]) -> tuple[list[Finding], Rechecks]:
    reporter = Reporter(inputs, rows.channels, rows.rules)
    powers.check(reporter, rows, evaluations)
    labels.check(reporter, rows)
    duplicates.check(reporter, rows)
    measurements.check(reporter, rows)
    methods.check(reporter, rows, evaluations)
    if inputs.tables[schema.PRODUCTS].has(schema.NOT_ASSESSED):
        from rfbatch.assessment.checks import not_assessed  # few workbooks need it

        reporter.findings += not_assessed.check(inputs)
    return reporter.findings, recheck.check(reporter, rows, evaluations)
