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
    overview,
    rules,
    sign_off,
    simultaneous,
    standalone,
    summary,
    transmitters,
    tune_up,
)
from rfbatch.writing.workbook.numbering import number_findings

_SHEETS = (
    overview,
    summary,
    transmitters,
    tune_up,
    standalone,
    simultaneous,
    antenna_limits,
    findings,
    identity,
    rules,
    sign_off,
)


def write_workbook(file: BinaryIO, assessment: Assessment, progress: Progress = silent) -> None:
    numbered = number_findings(assessment)
    rows = standalone.StandaloneSheet(assessment, numbered)
    sums = simultaneous.SimultaneousSheet(assessment, rows, numbered)
    name, size = assessment.path.name, (rows.count * 3 // 2 + (sums.count + len(numbered)) // 2) * len(rows.letters)
    properties = {"comments": output_mark(assessment.sha256)}
    with new_workbook(file, f"RF exposure results: {name}", name, properties, size) as book:
        several = len({result.name for result in assessment.results}) > 1
        is_needed = {overview: several, tune_up: rows.tune_up, antenna_limits: assessment.antenna_limits}
        writers = {sheet: book.add_sheet(sheet.NAME) for sheet in _SHEETS if is_needed.get(sheet, True)}
        watched = [summary.write_summary(writers[summary], writers.get(overview), assessment, rows, sums)]
        transmitters.write_transmitters(writers[transmitters], assessment, rows, sums)
        if rows.tune_up:
            rows.tune_up.write(writers[tune_up])
        rows.write(writers[standalone], progress)
        sums.write(writers[simultaneous])
        if assessment.antenna_limits:
            watched.append(antenna_limits.write_antenna_limits(writers[antenna_limits], assessment))
        findings.write_findings(writers[findings], numbered, rows, name)
        identity.write_identity(writers[identity], assessment)
        rules.write_rules(writers[rules], assessment)
        tables = [sheet.body for sheet in (rows.tune_up, rows, sums) if sheet and sheet.count]
        moved_rows = [table.moved_rows for table in tables]
        sign_off.write_sign_off(writers[sign_off], assessment, moved_rows)
        edits = [f"{moved}>0" for moved in moved_rows] + [each.any_edit for each in (*watched, *tables) if each.length]
        edited.write_as_run(book.add_sheet(edited.NAME), edits)
