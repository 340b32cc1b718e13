"""rfbatch template."""

import os
from pathlib import Path
from typing import Annotated

import typer

from rfbatch.cli.conventions import DEFAULT_INPUT, fail
from rfbatch.common.long_paths import reachable


def template(
    path: Annotated[
        Path | None, typer.Argument(help="The file or folder to write to. Default: the folder input.")
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Fill it with an example product line.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Overwrite a file of that name.")] = False,
) -> None:
    """Write a blank input workbook, or the filled example."""
    from rfbatch.cli.terminal import say
    from rfbatch.running.files import UnwritableError, write_atomically
    from rfbatch.writing.example import EXAMPLE
    from rfbatch.writing.template import write_template

    path = path or DEFAULT_INPUT
    if os.path.isdir(path) or not path.suffix:  # noqa: PTH112
        path /= "example.xlsx" if example else "template.xlsx"
    if path.suffix.lower() != ".xlsx":
        fail(f"The template is an Excel workbook, so {path} must end in .xlsx.")
    if os.path.lexists(reachable(path)) and not force:
        fail(f"{path} already exists. Give another name, or add --force to overwrite it.")
    try:
        write_atomically(path, lambda file: write_template(file, EXAMPLE if example else None))
    except UnwritableError as error:
        fail(str(error))
    say(f"Wrote {path}")
    say(f'{"Now" if example else "Fill it in, then"} run: rfbatch run "{path}"')
