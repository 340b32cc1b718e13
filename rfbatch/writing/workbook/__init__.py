"""This package writes the result workbook, with one module for each sheet. A sheet with nothing to show is left out."""

from typing import BinaryIO

from rfbatch.assessment.results import Assessment
from rfbatch.common.filetypes import output_mark
from rfbatch.common.progress import Progress, silent
from rfbatch.writing.sheet_writer import new_workbook
from rfbatch.writing.workbook import (
    antenna_limits,
    edits,
    findings,
    overview,
    positions,
    rules,
    sign_off,
    simultaneous,
    splsr,
    standalone,
    summary,
    transmitters,
    tune_up,
)

_CELLS_FOR_A_ROW, _CELLS_FOR_A_FINDING = 45, 15  # on all sheets together
_TEXT_WIDTH = 120


def write_workbook(file: BinaryIO, assessment: Assessment, progress: Progress = silent) -> None:
    numbered, name = findings.number_findings(assessment), assessment.path.name
    count = sum(len(each.rows) for each in assessment.evaluations)
    rows = standalone.StandaloneSheet(assessment, numbered) if count else None
    is_one_channel = rows and rows.tune_up.count == 1 and all(each.is_sound for each in assessment.evaluations)
    sums_by_position = [c for each in assessment.evaluations if each.position for c in each.combinations]
    is_needed = {
        overview.NAME: len({result.name for result in assessment.results}) > 1,
        summary.NAME: True,
        positions.NAME: any(each.position for each in assessment.evaluations),
        positions.SUMS_NAME: sums_by_position,
        splsr.NAME: any(combination.splsr for combination in sums_by_position),
        transmitters.NAME: rows and not is_one_channel,
        tune_up.NAME: rows,
        standalone.NAME: rows,
        simultaneous.NAME: any(each.combinations for each in assessment.evaluations),
        antenna_limits.NAME: assessment.antenna_limits,
        findings.NAME: numbered and not is_one_channel,
        rules.NAME: rows,
        sign_off.NAME: True,
        edits.NAME: True,
    }
    size = count * _CELLS_FOR_A_ROW + len(numbered) * _CELLS_FOR_A_FINDING
    with new_workbook(
        file, f"RF exposure results: {name}", name, {"comments": output_mark(assessment.sha256)}, size
    ) as book:
        book.outdated = edits.EDITED_TEST
        writers = {sheet: book.add_sheet(sheet) for sheet, needed in is_needed.items() if needed}
        sources, tables = None, []
        if rows and assessment.rows:
            sums = simultaneous.SimultaneousSheet(assessment, rows, numbered)
            limits = antenna_limits.limits_table(assessment.antenna_limits)
            links = rules.write_rules(writers[rules.NAME], assessment)
            sources = summary.Sources(assessment, assessment.rows, rows, sums, limits, links)
            tables = [rows.tune_up, rows, sums, limits]
            rows.tune_up.write_sheet(writers[tune_up.NAME])
            rows.write_sheet(writers[standalone.NAME], progress)
            if sums.count:
                sums.write_sheet(writers[simultaneous.NAME])
            if limits.count:
                writers[antenna_limits.NAME].introduce(antenna_limits.NAME, *antenna_limits.INTRODUCTION)
                limits.write(writers[antenna_limits.NAME])
            if is_one_channel:
                transmitters.write_assumptions(writers[tune_up.NAME], assessment, _TEXT_WIDTH)
                writers[standalone.NAME].paragraphs(findings.NAME, findings.as_paragraphs(numbered), rows.width)
                rows.end_print(writers[standalone.NAME])
            else:
                transmitters.write_transmitters(writers[transmitters.NAME], assessment, rows)
        results = summary.SummarySheet(assessment, sources)
        results.write_sheet(writers[summary.NAME])
        if sources and positions.NAME in writers:
            plan = positions.PositionsSheet(assessment, sources.standalone, results)
            for table in (plan, positions.SumsSheet(sources, results), sources.sums.splsr):
                if table.count:
                    table.write_sheet(writers[table.sheet])
                    tables.append(table)
        if overview.NAME in writers:
            results.write_overview(writers[overview.NAME])
        if findings.NAME in writers:
            findings.write_findings(writers[findings.NAME], numbered, rows, name)
        sign_off.write_sign_off(writers[sign_off.NAME], assessment, results)
        edits.write_as_run(writers[edits.NAME], [table for table in (*tables, results) if table.count])
