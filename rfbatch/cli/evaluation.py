"""The steps of an evaluation that the commands share: finding the inputs, running them, and reporting."""

import json
import os
from pathlib import Path
from typing import NamedTuple

from rfbatch.cli import hints, report, terminal
from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, NOT_ALL_PASS, UNUSABLE, fail, print_json
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import Outcome
from rfbatch.common.verdicts import Verdict
from rfbatch.running.files import write_result
from rfbatch.running.keeping import Keeper
from rfbatch.running.plan import Options, Plan, find_inputs, orphans, plan, superseded


class Evaluated(NamedTuple):
    outcomes: list[Outcome]
    main_result: Path | None  # the result workbook, or the index of several
    status: int
    stale: list[Path]  # earlier results that this run did not renew


def lack_of_input(paths: list[Path] | None, any_found: bool) -> str | None:
    """Return the error if there is nothing to evaluate."""
    if not paths and not DEFAULT_INPUT.is_dir():
        problem = 'There is no folder "input" here, and no file was given.'
    elif not any_found:
        problem = f"There is no workbook or CSV file in {', '.join(map(str, paths or [DEFAULT_INPUT]))}."
    else:
        return None
    return f"{problem} To get started, {hints.to_get_workbook(example=True)}"


def plan_run(paths: list[Path] | None, output: Path) -> Plan:
    """Find the inputs and name their outputs, or fail if there is no input."""
    inputs = find_inputs(paths or [DEFAULT_INPUT])
    if problem := lack_of_input(paths, bool(inputs)):
        fail(problem)
    return plan(inputs, output)


def _stale_results(planned: Plan, of_folder: bool) -> dict[Path, Finding]:
    advice = dict.fromkeys(superseded(planned), "does not include any changes in this marked copy.")
    for path in orphans(planned) if of_folder else ():
        advice.setdefault(path, "belongs to no input of this run. Delete it if its input no longer exists.")
    return {path: Finding("stale-result", f"{path} is from an earlier run, and {advice[path]}") for path in advice}


def print_as_json(outcomes: list[Outcome], run_findings: list[Finding], line_end: str = "\n") -> None:
    from rfbatch.writing.records import KEYS, finding_record

    findings = [finding_record(str(outcome.source), finding) for outcome in outcomes for finding in outcome.findings]
    findings += [finding_record(None, finding) for finding in run_findings]
    tables = {table: [outcome.json_rows.get(table, "") for outcome in outcomes] for table in KEYS}
    print_json(tables | {"findings": list(map(json.dumps, findings))}, line_end)


def exit_status(outcomes: list[Outcome], strict: bool) -> int:
    severities = {finding.severity for outcome in outcomes for finding in outcome.findings}
    if "error" in severities:
        return UNUSABLE
    not_passing = any(line.verdict is not Verdict.PASS for outcome in outcomes for line in outcome.lines)
    return NOT_ALL_PASS if not_passing or (strict and "warning" in severities) else ALL_PASS


def evaluate_and_report(
    paths: list[Path] | None, output: Path, options: Options, jobs: int | None = None, strict: bool = False
) -> Evaluated:
    """Evaluate the inputs, write what the options ask for, and print the result."""
    from rfbatch.running import batch

    planned = plan_run(paths, output)
    keeper, index = Keeper(planned.index.parent), None
    index_problem = batch.remove_index(planned, keeper) if options.write else None
    with terminal.progress_bar() as progress:
        outcomes = batch.with_same_devices(batch.evaluate_jobs(planned.jobs, options, jobs, progress))
    keeper.notes += [note for outcome in outcomes for note in outcome.kept]
    if options.write and len(outcomes) > 1:
        from rfbatch.writing.index import write_index

        index_problem = write_result(planned.index, lambda file: write_index(file, outcomes, output), keeper)
        index = None if index_problem else planned.index
    problems = [index_problem] if index_problem else []
    stale = _stale_results(planned, any(map(os.path.isdir, paths or [DEFAULT_INPUT]))) if options.write else {}
    if options.json:
        print_as_json(outcomes, [*problems, *stale.values(), *keeper.notes])
    else:
        report.print_report(outcomes, index, problems, options)
        for note in keeper.notes:
            terminal.say(note.message)
    main_result = index if len(outcomes) > 1 else outcomes[0].workbook
    return Evaluated(outcomes, main_result, UNUSABLE if index_problem else exit_status(outcomes, strict), list(stale))
