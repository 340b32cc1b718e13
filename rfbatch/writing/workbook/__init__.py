"""This package writes the result workbook, with one module for each sheet."""

from typing import BinaryIO

from rfbatch.assessment.results import Assessment
from rfbatch.common.filetypes import output_mark
from rfbatch.common.progress import Progress, silent
from rfbatch.writing.sheet_writer import new_workbook
from rfbatch.writing.workbook import (
    antenna_limits,
    edited,
    findings,
    identity,
    rules,
    sign_off,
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
    with new_workbook(file, f"RF exposure results: {name}", name, properties, size) as book:
        writers = {
            sheet: book.add_sheet(sheet.NAME)
            for sheet in (summary, standalone, simultaneous, antenna_limits, findings, identity, rules, sign_off)
            if sheet is not antenna_limits or assessment.antenna_limits
        }
        summary.write_summary(writers[summary], assessment, rows, sums)
        rows.write(writers[standalone], progress)
        sums.write(writers[simultaneous])
        if assessment.antenna_limits:
            antenna_limits.write_antenna_limits(writers[antenna_limits], assessment)
        findings.write_findings(writers[findings], numbered, rows, name)
        identity.write_identity(writers[identity], assessment)
        rules.write_rules(writers[rules], assessment)
        sign_off.write_sign_off(
            writers[sign_off], assessment, [sheet.moved_rows for sheet in (rows, sums) if sheet.count]
        )
        edited.write_as_run(
            book.add_sheet(edited.NAME), [f"{each.moved_rows}>0" for each in (rows, sums) if each.count]
        )
