"""The command line. Heavy modules are imported only by the command that needs them, so that --help is quick."""

import gc
import io
import os
import signal
import sys
from contextlib import suppress
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from rfbatch.cli import compare, hints, importing, launch, rules, run, template
from rfbatch.cli.arguments import expanded, typed_arguments
from rfbatch.cli.conventions import INTERRUPTED, UNUSABLE
from rfbatch.cli.terminal import say
from rfbatch.common.wording import unexpected
from rfbatch.version import VERSION

_OBJECTS_PER_COLLECTION = 200_000
_STOPPED = "Stopped. No file was left half written, but some results may still be from an earlier run."


class _Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, expanded(args))

    def invoke(self, ctx: Any) -> Any:
        """Run a command. Left to Python, a failure would exit with 1, which reads as a verdict."""
        try:
            return super().invoke(ctx)
        except (typer.Exit, typer.Abort):
            raise
        except KeyboardInterrupt:
            say(_STOPPED, error=True)
            raise typer.Exit(INTERRUPTED) from None
        except OSError as error:
            problem = f"The output could not be written, or a file could not be opened: {error}"
        except Exception as error:
            if hasattr(error, "format_message"):  # a wrong command line, which Typer reports
                raise
            problem = unexpected(error)
        with suppress(OSError):
            say(f"error: {problem}", error=True)
        raise typer.Exit(UNUSABLE)


app = typer.Typer(
    cls=_Commands,
    help="Calculate RF exposure (FCC, ISED, EU, UK) for a whole product line.\n\n"
    f"To start with an example, {hints.to_get_workbook(example=True)}",
    epilog=run.EXIT_STATUS,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"rfbatch {VERSION}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Declare the options that come before a command."""


app.command()(template.template)
app.command("import", epilog=importing.EXIT_STATUS)(importing.import_files)
app.command(epilog=run.EXIT_STATUS)(run.run)
app.command(epilog=run.EXIT_STATUS)(run.check)
app.command(epilog=compare.EXIT_STATUS)(compare.compare)
app.command("rules")(rules.list_rules)
app.command(hidden=True)(launch.launch)  # for the launcher alone, and not public


def _name_in_usage(arguments: list[str]) -> str:
    """Return the words that Typer puts in its hints. It also installs completion under them, which needs one name."""
    is_completion = "_RFBATCH_COMPLETE" in os.environ or any(each.endswith("-completion") for each in arguments)
    return hints.NAME if is_completion else hints.program_words()


def main() -> None:
    # No linear algebra is done, and a thread for each core would cost time and address space in every worker.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack µ or a product's name
    # Imports and cells make millions of objects and little garbage, which is not worth searching for often, or at exit.
    gc.set_threshold(_OBJECTS_PER_COLLECTION, 2, 2)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(arguments := typed_arguments(), prog_name=_name_in_usage(arguments))
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # nothing is left to stop, and it would print a traceback
        gc.freeze()
