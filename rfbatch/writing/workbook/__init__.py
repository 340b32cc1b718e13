"""The result workbook."""

from typing import BinaryIO

from rfbatch.assessment.results import Assessment
from rfbatch.common.filetypes import output_mark
from rfbatch.common.progress import Progress, silent
from rfbatch.writing.pages import new_document
from rfbatch.writing.workbook import (
    antenna_limits,
    findings,
    identity,
    record,
    rules,
    simultaneous,
    standalone,
    summary,
)
from rfbatch.writing.workbook.remarks import number_findings


def write_workbook(file: BinaryIO, assessment: Assessment, progress: Progress = silent) -> None:
    numbered = number_findings(assessment)
    rows = standalone.StandaloneSheet(assessment, numbered)
    sums = simultaneous.SimultaneousSheet(assessment, rows, numbered)
    name, size = assessment.path.name, (rows.count + (sums.count + len(numbered)) // 2) * len(rows.letters)
    properties = {"comments": output_mark(assessment.sha256)}
    with new_document(file, f"RF exposure results: {name}", name, properties, size) as document:
        pages = {
            sheet: document.page(sheet.NAME)
            for sheet in (summary, standalone, simultaneous, antenna_limits, findings, identity, rules, record)
            if sheet is not antenna_limits or assessment.antenna_limits
        }
        summary.write_summary(pages[summary], assessment, rows, sums)
        rows.write(pages[standalone], progress)
        sums.write(pages[simultaneous])
        if assessment.antenna_limits:
            antenna_limits.write_antenna_limits(pages[antenna_limits], assessment)
        findings.write_findings(pages[findings], numbered, rows, name)
        identity.write_identity(pages[identity], assessment)
        rules.write_rules(pages[rules], assessment)
        record.write_record(pages[record], assessment, [sheet.moved_rows for sheet in (rows, sums) if sheet.count])
