"""The command line. Heavy modules are imported only by the command that needs them, so that --help is quick."""

import gc
import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from rfbatch.running.options import Options
from rfbatch.version import VERSION

if TYPE_CHECKING:
    from rfbatch.findings import Finding
    from rfbatch.outcomes import Outcome

ALL_PASS, NOT_ALL_PASS, UNUSABLE, INTERRUPTED = 0, 1, 2, 130
_OBJECTS_PER_COLLECTION = 200_000
_DEFAULT_INPUT, _DEFAULT_OUTPUT = Path("input"), Path("output")

app = typer.Typer(
    help="RF exposure (FCC, ISED, EU) for a whole product line. Start with: rfbatch template --example",
    epilog="Exit status: 0 all pass; 1 some FAIL or EVALUATE; 2 an input error or unwritable output.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

InputPaths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[INPUT]...", help="Workbooks, CSV files or folders of them. Default: the folder input.", readable=False
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Rules = Annotated[str | None, typer.Option(metavar="FCC,ISED", help="Use these rule sets, whatever the workbooks say.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Work on this many files at once. Default: one per core.")
]
Strict = Annotated[bool, typer.Option("--strict", help="A warning makes the exit status at least 1.")]
Everything = Annotated[bool, typer.Option("--all", help="Print every product and finding, notes included.")]


def _fail(message: str) -> NoReturn:
    from rfbatch.terminal import say

    say(f"error: {message}", error=True)
    raise typer.Exit(UNUSABLE)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"rfbatch {VERSION}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Holds the options that come before a command."""


@app.command()
def template(
    path: Annotated[
        Path | None, typer.Argument(help="The file or folder to write to. Default: the folder input.")
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Fill it with an example product line.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Overwrite a file of that name.")] = False,
) -> None:
    """Write a blank input workbook, or the filled example."""
    from rfbatch.running.files import UnwritableError, write_atomically
    from rfbatch.terminal import say
    from rfbatch.writing.example import EXAMPLE
    from rfbatch.writing.template import write_template

    path = path or _DEFAULT_INPUT
    if os.path.isdir(path) or not path.suffix:  # noqa: PTH112
        path /= "example.xlsx" if example else "template.xlsx"
    if path.suffix.lower() != ".xlsx":
        _fail(f"The template is an Excel workbook, so {path} must end in .xlsx.")
    if os.path.lexists(path) and not force:
        _fail(f"{path} already exists. Give another name, or add --force to overwrite it.")
    try:
        write_atomically(path, lambda file: write_template(file, EXAMPLE if example else None))
    except UnwritableError as error:
        _fail(str(error))
    say(f"Wrote {path}")
    say(f'{"Now" if example else "Fill it in, then"} run: rfbatch run "{path}"')


@app.command()
def run(
    inputs: InputPaths = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.", readable=False)
    ] = _DEFAULT_OUTPUT,
    split: Annotated[bool, typer.Option("--split", help="Also write a workbook for each product.")] = False,
    exhibit: Annotated[
        bool, typer.Option("--exhibit", help="Also write a Word exhibit for each product and rule set.")
    ] = False,
    exhibit_template: Annotated[
        Path | None, typer.Option(metavar="FILE.docx", help="A letterhead for the exhibits; implies --exhibit.")
    ] = None,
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
            _fail(problem)
    options = Options(
        _rule_sets(rules), True, json, split, exhibit or bool(exhibit_template), exhibit_template, everything
    )
    _run(inputs, output, options, jobs, strict)


@app.command()
def check(
    inputs: InputPaths = None,
    rules: Rules = None,
    json: Json = False,
    strict: Strict = False,
    everything: Everything = False,
    jobs: Jobs = None,
) -> None:
    """Evaluate the inputs and print the result; write nothing."""
    _run(inputs, _DEFAULT_OUTPUT, Options(_rule_sets(rules), json=json, keep_notes=everything), jobs, strict)


@app.command("rules")
def list_rules(
    frequency: Annotated[
        float | None, typer.Option(metavar="MHZ", help="With --distance: the thresholds there.")
    ] = None,
    distance: Annotated[
        float | None, typer.Option(metavar="CM", help="With --frequency: the thresholds there.")
    ] = None,
) -> None:
    """List the rule sets and methods, or their thresholds."""
    from rfbatch import rules_report, schema

    if frequency is None and distance is None:
        rules_report.print_rules()
        return
    if frequency is None or distance is None:
        _fail("Give both --frequency and --distance, as in: rfbatch rules --frequency 2450 --distance 0.5")
    for column, figure in ((schema.FREQUENCY, frequency), (schema.DISTANCE, distance)):
        if not column.low <= figure <= column.high:
            _fail(f"{column.name} must be {column.accepts}.")
    rules_report.print_thresholds(frequency, distance)


def _rule_sets(text: str | None) -> tuple[str, ...] | None:
    if text is None:
        return None
    from rfbatch.api import parse_rules

    try:
        return parse_rules(text)
    except ValueError as error:
        _fail(f"--{error}")


def _run(paths: list[Path] | None, output: Path, options: Options, jobs: int | None, strict: bool) -> NoReturn:
    from rfbatch import terminal
    from rfbatch.running import batch
    from rfbatch.running.plan import find_inputs, plan

    if not paths and not _DEFAULT_INPUT.is_dir():
        _fail('There is no folder "input" here. Name a file or folder, or start with: rfbatch template --example')
    try:
        inputs = find_inputs(paths or [_DEFAULT_INPUT])
        if not inputs:
            folders = ", ".join(map(str, paths or [_DEFAULT_INPUT]))
            _fail(
                f"There is no workbook or CSV file in {folders}. Put one there, or start with: "
                "rfbatch template --example"
            )
        planned = plan(inputs, output)
        with terminal.progress_bar() as progress:
            outcomes = batch.run_jobs(planned.jobs, options, jobs or batch.available_cores(), progress)
        index, problem = batch.update_index(planned, outcomes) if options.write else (None, None)
    except KeyboardInterrupt:
        terminal.say(
            "Stopped. No file was left half written, but results that were not reached are from an earlier run.",
            error=True,
        )
        raise typer.Exit(INTERRUPTED) from None
    if options.json:
        _print_json(outcomes, problem)
    else:
        terminal.print_report(outcomes, index, problem, options.keep_notes)
    raise typer.Exit(UNUSABLE if problem else _status(outcomes, strict))


def _print_json(outcomes: list["Outcome"], problem: "Finding | None") -> None:
    import json

    from rfbatch import tables

    sys.stdout.write(f'{{"format": {tables.JSON_FORMAT}')
    for table in tables.KEYS:
        rows = [outcome.json_rows[table] for outcome in outcomes]
        rows += [json.dumps(tables.finding_record(None, problem))] if problem and table == "findings" else []
        sys.stdout.write(f',\n"{table}": [\n' + ",\n".join(filter(None, rows)) + "]")
    sys.stdout.write("}\n")


def _status(outcomes: list["Outcome"], strict: bool) -> int:
    severities = {finding.severity for outcome in outcomes for finding in outcome.findings}
    if "error" in severities:
        return UNUSABLE
    not_passing = any(line.verdict for outcome in outcomes for line in outcome.lines)
    return NOT_ALL_PASS if not_passing or (strict and "warning" in severities) else ALL_PASS


def main() -> None:
    # No linear algebra is done, and a thread for each core would cost time and address space in every worker.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack µ or a product's name
    # Imports and cells make millions of objects and little garbage, which is not worth searching for often, or at exit.
    gc.set_threshold(_OBJECTS_PER_COLLECTION, 2, 2)
    try:
        app(prog_name="rfbatch")
    finally:
        gc.freeze()
