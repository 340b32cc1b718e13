"""rfbatch template."""

from pathlib import Path
from typing import Annotated

import typer

from rfbatch.cli.conventions import fail, new_workbook_path
from rfbatch.cli.hints import hints


def template(
    path: Annotated[
        Path | None, typer.Argument(help='The file or folder to write to. Default: the folder "input".')
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Fill the workbook with an example product line.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Overwrite an existing file with the same name.")] = False,
) -> None:
    """Write a blank input workbook, or an example."""
    from rfbatch.cli.terminal import say
    from rfbatch.running.files import UnwritableError, write_atomically
    from rfbatch.writing.example import EXAMPLE
    from rfbatch.writing.template import write_template

    path = new_workbook_path(path, "example" if example else "template", force)
    try:
        write_atomically(path, lambda file: write_template(file, EXAMPLE if example else None, hints().program))
    except UnwritableError as error:
        fail(str(error))
    say(f"Wrote {path}")
    say(f"{'To evaluate it,' if example else 'Fill it in and save it. Then'} {hints().to_evaluate(path)}")
