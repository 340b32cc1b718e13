"""rfbatch run and rfbatch check."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, DEFAULT_OUTPUT, NOT_ALL_PASS, UNUSABLE, fail, print_json
from rfbatch.common.long_paths import in_plain_form
from rfbatch.common.verdicts import Verdict
from rfbatch.running.options import Options

if TYPE_CHECKING:
    from rfbatch.common.findings import Finding
    from rfbatch.common.outcomes import Outcome
    from rfbatch.running.plan import Plan

EXIT_STATUS = (
    "Exit status: 0 if every product passes; 1 if a verdict is FAIL or EVALUATE; "
    "2 if an input has an error or a result could not be written."
)
_GET_STARTED = "or create an example with: rfbatch template --example"

InputPaths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="INPUT",
        help='Workbooks, CSV files, or folders that contain them. Default: the folder "input".',
        readable=False,
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON, for use by other programs.")]
Rules = Annotated[
    str | None, typer.Option(metavar="FCC,ISED", help="Use these rule sets instead of those in the workbooks.")
]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Use N processes. Default: one per CPU core.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 1 instead of 0 if there is a warning.")]
Everything = Annotated[bool, typer.Option("--all", help="Print every product, error, warning and note.")]


def run(
    inputs: InputPaths = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.", readable=False)
    ] = DEFAULT_OUTPUT,
    mark: Annotated[
        bool, typer.Option("--mark", help="Also write a copy of each input that marks errors and warnings.")
    ] = False,
    split: Annotated[bool, typer.Option("--split", help="Also write a workbook for each product.")] = False,
    exhibit: Annotated[
        bool, typer.Option("--exhibit", help="Also write a Word exhibit for each product and rule set.")
    ] = False,
    exhibit_template: Annotated[
        Path | None, typer.Option(metavar="FILE.docx", help="Write the exhibits on this Word letterhead.")
    ] = None,
    open_result: Annotated[
        bool, typer.Option("--open", help="Open the result workbook, or the index of several inputs.")
    ] = False,
    rules: Rules = None,
    json: Json = False,
    strict: Strict = False,
    everything: Everything = False,
    jobs: Jobs = None,
) -> None:
    """Evaluate inputs and write a result workbook for each."""
    if exhibit_template:
        from rfbatch.writing.exhibit.document import letterhead_problem

        if problem := letterhead_problem(exhibit_template):
            fail(problem)
    options = Options(
        rules=_rule_sets(rules),
        write=True,
        json=json,
        split=split,
        exhibit=exhibit or bool(exhibit_template),
        exhibit_template=exhibit_template,
        keep_notes=everything,
        mark=mark,
    )
    _run(inputs, output, options, jobs, strict, open_result)


def check(
    inputs: InputPaths = None,
    rules: Rules = None,
    json: Json = False,
    strict: Strict = False,
    everything: Everything = False,
    jobs: Jobs = None,
) -> None:
    """Evaluate inputs and print the results. Write no files."""
    _run(inputs, DEFAULT_OUTPUT, Options(_rule_sets(rules), json=json, keep_notes=everything), jobs, strict)


def _rule_sets(text: str | None) -> tuple[str, ...] | None:
    if text is None:
        return None
    from rfbatch.api import parse_rules

    try:
        return parse_rules(text)
    except ValueError as error:
        fail(f"--{error}")


def _plan(paths: list[Path] | None, output: Path) -> "Plan":
    from rfbatch.running.plan import find_inputs, plan

    if not paths and not DEFAULT_INPUT.is_dir():
        fail(f'There is no folder "input" here. Give the name of a file or folder, {_GET_STARTED}')
    paths = paths or [DEFAULT_INPUT]
    if not (inputs := find_inputs(paths)):
        fail(f"There is no workbook or CSV file in {', '.join(map(str, paths))}. Put one there, {_GET_STARTED}")
    return plan(inputs, output)


def _notes_on_earlier_results(planned: "Plan") -> list["Finding"]:
    from rfbatch.common.findings import Finding
    from rfbatch.running.plan import orphans

    advice = "is from an earlier run, and belongs to no input of this run. Delete it if its input no longer exists."
    return [Finding("stale-result", f"{path} {advice}") for path in orphans(planned)]


def _run(
    paths: list[Path] | None, output: Path, options: Options, jobs: int | None, strict: bool, open_result: bool = False
) -> NoReturn:
    from rfbatch.cli import terminal
    from rfbatch.running import batch
    from rfbatch.running.keeping import Keeper
    from rfbatch.running.workers import available_cores

    planned = _plan(paths, output)
    with terminal.progress_bar() as progress:
        outcomes = batch.run_jobs(planned.jobs, options, jobs or available_cores(), progress)
    keeper = Keeper(planned.index.parent, batch.take_notes_on_kept(outcomes))
    index, index_problem = batch.update_index(planned, outcomes, keeper) if options.write else (None, None)
    run_findings = [index_problem] if index_problem else []
    if options.write and any(map(os.path.isdir, paths or [DEFAULT_INPUT])):
        run_findings += _notes_on_earlier_results(planned)
    if options.json:
        _print_json(outcomes, run_findings + keeper.notes)
    else:
        terminal.print_report(outcomes, index, run_findings, options)
        for note in keeper.notes:
            terminal.say(note.message)
    main_result = index if len(outcomes) > 1 else outcomes[0].workbook
    if open_result and main_result:
        _open(main_result)
    raise typer.Exit(UNUSABLE if index_problem else _status(outcomes, strict))


def _open(path: Path) -> None:
    """Open a file in its program. The exit status does not depend on whether that works."""
    from rfbatch.cli.terminal import say

    whole = in_plain_form(str(path.absolute()))
    with suppress(OSError):
        if sys.platform == "win32":
            os.startfile(whole)  # Typer would go through a shell, which takes & and % in a name for its own
            return
        if typer.launch(whole) == 0:
            return
    say(f"No program was found to open {path}. Please open it yourself.", error=True)


def _print_json(outcomes: list["Outcome"], run_findings: list["Finding"]) -> None:
    import json

    from rfbatch.writing import records

    tables = {table: [outcome.json_rows[table] for outcome in outcomes] for table in records.KEYS}
    tables["findings"] += [json.dumps(records.finding_record(None, finding)) for finding in run_findings]
    print_json(tables)


def _status(outcomes: list["Outcome"], strict: bool) -> int:
    severities = {finding.severity for outcome in outcomes for finding in outcome.findings}
    if "error" in severities:
        return UNUSABLE
    not_passing = any(line.verdict is not Verdict.PASS for outcome in outcomes for line in outcome.lines)
    return NOT_ALL_PASS if not_passing or (strict and "warning" in severities) else ALL_PASS
