"""What the commands share: exit statuses, default folders, naming and opening a workbook, and the JSON frame."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NoReturn

import typer

from rfbatch.cli.terminal import echo, say
from rfbatch.running.files import unwritable, write_atomically
from rfbatch.running.keeping import Keeper

ALL_PASS, NOT_ALL_PASS, UNUSABLE, INTERRUPTED = 0, 1, 2, 130
DEFAULT_INPUT, DEFAULT_OUTPUT = Path("input"), Path("output")


def fail(message: str) -> NoReturn:
    say(f"error: {message}", error=True)
    raise typer.Exit(UNUSABLE)


def is_one_of(path: Path, files: Iterable[Path]) -> bool:
    """Return whether the path leads to one of these files, under whatever name."""
    # Path.exists raises on a name that is too long.
    return os.path.exists(path) and any(os.path.exists(file) and path.samefile(file) for file in files)  # noqa: PTH110


def new_workbook_path(given: Path | None, default_stem: str, force: bool, sources: Sequence[Path] = ()) -> Path:
    """Return where `template` or `import` may write, or fail. `sources` are the files that are being imported."""
    path = given or DEFAULT_INPUT
    if os.path.isdir(path) or not path.suffix:  # noqa: PTH112
        path /= f"{default_stem}.xlsx"
        if is_one_of(path, sources):
            path = path.with_stem(f"{default_stem} imported")
    if path.suffix.lower() != ".xlsx":
        fail(f"The template is an Excel workbook, so the name {path} must end in .xlsx.")
    choose_another = "Choose another name with -o" if sources else "Choose another name"
    if is_one_of(path, sources):
        fail(f"{path} is one of the files to import, and rfbatch never changes those. {choose_another}.")
    if os.path.lexists(path) and not force:
        fail(f"{path} already exists. {choose_another}, or add --force to replace it.")
    return path


def write_new_workbook(path: Path, write: Callable[[BinaryIO], None]) -> None:
    """Write an input workbook, or fail. An earlier one that someone has saved is moved to kept/ beside it."""
    keeper = Keeper(path.parent)
    try:
        write_atomically(path, write, keeper)
    except Exception as error:
        fail(unwritable(path, error).message)
    finally:
        for note in keeper.notes:
            say(note.message, error=True)


def open_file(path: Path) -> None:
    """Open a file in its program. The exit status does not depend on whether that works."""
    whole = str(path.absolute())
    with suppress(OSError):
        if sys.platform == "win32":
            os.startfile(whole)  # Typer would go through a shell, which takes & and % in a name for its own
            return
        if typer.launch(whole) == 0:
            return
    say(f"No program was found to open {path}. Please open it yourself.", error=True)


def print_json(tables: Mapping[str, Iterable[str]], line_end: str = "\n") -> None:
    """Print the JSON document. Each table is given as its records, which are JSON text already."""
    from rfbatch.writing.records import JSON_FORMAT

    echo(f'{{"format": {JSON_FORMAT}', end="")
    for name, records in tables.items():
        table = f',\n"{name}": [\n' + ",\n".join(filter(None, records)) + "]"
        echo(table.replace("\n", line_end), end="")
    echo("}")
