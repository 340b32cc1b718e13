"""The command line. Heavy modules are imported only by the command that needs them, so that --help is quick."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from rfbatch.cli import compare, importing, rules, run, template
from rfbatch.version import VERSION

_OBJECTS_PER_COLLECTION = 200_000

app = typer.Typer(
    help="RF exposure (FCC, ISED, EU) for a whole product line. Start with: rfbatch template --example",
    epilog="Exit status: 0 all pass; 1 some FAIL or EVALUATE; 2 an input error or unwritable output.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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


app.command()(template.template)
app.command("import", epilog=importing.EXIT_STATUS)(importing.import_files)
app.command()(run.run)
app.command()(run.check)
app.command(epilog=compare.EXIT_STATUS)(compare.compare)
app.command("rules")(rules.list_rules)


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
