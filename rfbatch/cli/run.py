"""rfbatch run and rfbatch check."""

from pathlib import Path
from typing import Annotated

import typer

from rfbatch.api import parse_rules
from rfbatch.cli.conventions import DEFAULT_OUTPUT, fail, open_file
from rfbatch.cli.evaluation import evaluate_and_report
from rfbatch.cli.report import print_drafts, print_stale
from rfbatch.running.plan import Options

EXIT_STATUS = (
    "Exit status: 0 if every product passes; 1 if a verdict is FAIL or EVALUATE; "
    "2 if an input has an error or a result could not be written."
)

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
        from rfbatch.writing.exhibit.blank import letterhead_problem

        if problem := letterhead_problem(exhibit_template):
            fail(problem)
    options = Options(
        rules=_rule_sets(rules),
        write=True,
        json=json,
        split=split,
        exhibit=exhibit or bool(exhibit_template),
        exhibit_template=exhibit_template,
        everything=everything,
        mark=mark,
    )
    evaluated = evaluate_and_report(inputs, output, options, jobs, strict)
    if not json:
        print_drafts(evaluated.outcomes)
        print_stale(evaluated.stale, everything)
    if open_result and evaluated.main_result:
        open_file(evaluated.main_result)
    raise typer.Exit(evaluated.status)


def check(
    inputs: InputPaths = None,
    rules: Rules = None,
    json: Json = False,
    strict: Strict = False,
    everything: Everything = False,
    jobs: Jobs = None,
    keep_watching: Annotated[
        bool, typer.Option("--watch", help="Print the results again each time an input is saved, until Ctrl-C.")
    ] = False,
) -> None:
    """Evaluate inputs and print the results. Write no files."""
    options = Options(_rule_sets(rules), json=json, everything=everything)
    if keep_watching:
        from rfbatch.cli.watch import watch

        watch(inputs, options, jobs, strict)
    raise typer.Exit(evaluate_and_report(inputs, DEFAULT_OUTPUT, options, jobs, strict).status)


def _rule_sets(text: str | None) -> tuple[str, ...] | None:
    try:
        return None if text is None else parse_rules(text)
    except ValueError as error:
        fail(f"--{error}")
