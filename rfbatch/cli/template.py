"""rfbatch template."""

from pathlib import Path
from typing import Annotated

import typer

from rfbatch.cli import hints
from rfbatch.cli.conventions import new_workbook_path, write_new_workbook
from rfbatch.cli.terminal import say


def template(
    path: Annotated[
        Path | None, typer.Argument(help='The file or folder to write to. Default: the folder "input".')
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Fill the workbook with an example product line.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file. Your changes are kept.")] = False,
) -> None:
    """Write a blank input workbook, or an example."""
    from rfbatch.writing.example import EXAMPLE
    from rfbatch.writing.template import write_template

    path = new_workbook_path(path, "example" if example else "template", force)
    write_new_workbook(path, lambda file: write_template(file, EXAMPLE if example else None, hints.program()))
    say(f"Wrote {path}")
    say(f"{'To evaluate it,' if example else 'Fill it in and save it. Then'} {hints.to_evaluate(path)}")
