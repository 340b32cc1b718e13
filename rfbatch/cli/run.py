"""rfbatch run and rfbatch check."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, DEFAULT_OUTPUT, INTERRUPTED, NOT_ALL_PASS, UNUSABLE, fail
from rfbatch.common.long_paths import in_plain_form
from rfbatch.running.options import Options

if TYPE_CHECKING:
    from rfbatch.common.findings import Finding
    from rfbatch.common.outcomes import Outcome

InputPaths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="INPUT", help="Workbooks, CSV files or folders of them. Default: the folder input.", readable=False
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Rules = Annotated[str | None, typer.Option(metavar="FCC,ISED", help="Use these rule sets, whatever the workbooks say.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Use this many processes. Default: one per core.")]
Strict = Annotated[bool, typer.Option("--strict", help="A warning makes the exit status at least 1.")]
Everything = Annotated[bool, typer.Option("--all", help="Print every product and finding, notes included.")]


def run(
    inputs: InputPaths = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.", readable=False)
    ] = DEFAULT_OUTPUT,
    mark: Annotated[
        bool, typer.Option("--mark", help="Also write a copy of each input with its errors and warnings marked.")
    ] = False,
    split: Annotated[bool, typer.Option("--split", help="Also write a workbook for each product.")] = False,
    exhibit: Annotated[
        bool, typer.Option("--exhibit", help="Also write a Word exhibit for each product and rule set.")
    ] = False,
    exhibit_template: Annotated[
        Path | None, typer.Option(metavar="FILE.docx", help="A letterhead for the exhibits; implies --exhibit.")
    ] = None,
    open_result: Annotated[bool, typer.Option("--open", help="Open the result, or the index, afterwards.")] = False,
    rules: Rules = None,
    json: Json = False,
    strict: Strict = False,
    everything: Everything = False,
    jobs: Jobs = None,
) -> None:
    """Evaluate the inputs and write a result workbook for each."""
    if exhibit_template:
        from rfbatch.writing.exhibit.document import letterhead_problem

        if problem := letterhead_problem(exhibit_template):
            fail(problem)
    options = Options(
        _rule_sets(rules), True, json, split, exhibit or bool(exhibit_template), exhibit_template, everything, mark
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
    """Evaluate the inputs and print the result; write nothing."""
    _run(inputs, DEFAULT_OUTPUT, Options(_rule_sets(rules), json=json, keep_notes=everything), jobs, strict)


def _rule_sets(text: str | None) -> tuple[str, ...] | None:
    if text is None:
        return None
    from rfbatch.api import parse_rules

    try:
        return parse_rules(text)
    except ValueError as error:
        fail(f"--{error}")


def _run(
    paths: list[Path] | None, output: Path, options: Options, jobs: int | None, strict: bool, open_result: bool = False
) -> NoReturn:
    from rfbatch.cli import terminal
    from rfbatch.common.findings import Finding
    from rfbatch.running import batch
    from rfbatch.running.plan import find_inputs, orphans, plan
    from rfbatch.running.workers import available_cores

    if not paths and not DEFAULT_INPUT.is_dir():
        fail('There is no folder "input" here. Name a file or folder, or start with: rfbatch template --example')
    try:
        inputs = find_inputs(paths or [DEFAULT_INPUT])
        if not inputs:
            folders = ", ".join(map(str, paths or [DEFAULT_INPUT]))
            fail(
                f"There is no workbook or CSV file in {folders}. Put one there, or start with: "
                "rfbatch template --example"
            )
        planned = plan(inputs, output)
        with terminal.progress_bar() as progress:
            outcomes = batch.run_jobs(planned.jobs, options, jobs or available_cores(), progress)
        index, problem = batch.update_index(planned, outcomes) if options.write else (None, None)
        is_folder_run = options.write and any(map(os.path.isdir, paths or [DEFAULT_INPUT]))
        stale = "is from an earlier run, and no input of this one gives it. If its input is gone, delete it."
        on_run = [problem] if problem else []
        on_run += [Finding("stale-result", f"{path} {stale}") for path in (orphans(planned) if is_folder_run else ())]
    except KeyboardInterrupt:
        terminal.say(
            "Stopped. No file was left half written, but results that were not reached are from an earlier run.",
            error=True,
        )
        raise typer.Exit(INTERRUPTED) from None
    if options.json:
        _print_json(outcomes, on_run)
    else:
        terminal.print_report(outcomes, index, on_run, options)
    if open_result and (result := index if len(outcomes) > 1 else outcomes[0].workbook):
        _open(result)
    raise typer.Exit(UNUSABLE if problem else _status(outcomes, strict))


def _open(path: Path) -> None:
    """The verdict does not depend on whether it opens."""
    from rfbatch.cli.terminal import say

    whole = in_plain_form(str(path.absolute()))
    with suppress(OSError):
        if sys.platform == "win32":
            os.startfile(whole)  # Typer would go through a shell, which takes & and % in a name for its own
            return
        if typer.launch(whole) == 0:
            return
    say(f"No program opened {path}. Open it yourself.", error=True)


def _print_json(outcomes: list["Outcome"], on_run: list["Finding"]) -> None:
    import json

    from rfbatch.writing import records

    sys.stdout.write(f'{{"format": {records.JSON_FORMAT}')
    for table in records.KEYS:
        rows = [outcome.json_rows[table] for outcome in outcomes]
        rows += [json.dumps(records.finding_record(None, finding)) for finding in on_run if table == "findings"]
        sys.stdout.write(f',\n"{table}": [\n' + ",\n".join(filter(None, rows)) + "]")
    sys.stdout.write("}\n")


def _status(outcomes: list["Outcome"], strict: bool) -> int:
    severities = {finding.severity for outcome in outcomes for finding in outcome.findings}
    if "error" in severities:
        return UNUSABLE
    not_passing = any(line.verdict for outcome in outcomes for line in outcome.lines)
    return NOT_ALL_PASS if not_passing or (strict and "warning" in severities) else ALL_PASS
