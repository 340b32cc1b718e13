"""rfbatch import."""

import os
from collections import defaultdict
from itertools import filterfalse
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rfbatch.cli import hints
from rfbatch.cli.conventions import fail, new_workbook_path, write_new_workbook
from rfbatch.cli.terminal import say
from rfbatch.common.findings import RefusedFileError
from rfbatch.common.wording import counted, listed, unexpected

if TYPE_CHECKING:
    from rfbatch.importing import Imported
    from rfbatch.importing.document import Document

EXIT_STATUS = "Exit status: 0 if the workbook was written; 2 if no power was found, or it could not be written."
_OUTPUT_HELP = 'The workbook to write. Default: the name of the first file, in the folder "input".'
_MOST_LISTED = 8


def import_files(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="The PDF, Word, Excel or CSV files of one product.", readable=False),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT.xlsx", help=_OUTPUT_HELP, readable=False)
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file. Your changes are kept.")] = False,
) -> None:
    """Fill an input workbook from reports or spreadsheets."""
    files = list(dict.fromkeys(files))
    for file in filterfalse(os.path.isfile, files):
        is_folder = os.path.isdir(file)  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        fail(f"{file} is a folder. Give the names of its files." if is_folder else f"There is no file {file}.")
    import_into(new_workbook_path(output, files[0].stem, force, sources=files), files)


def import_into(path: Path, files: list[Path]) -> None:
    """Write the workbook and say what to check in it, or fail."""
    from rfbatch.importing import interpret
    from rfbatch.schema import CHANNELS
    from rfbatch.writing.imported import write_imported

    documents = _documents(files)
    try:
        imported = interpret(documents)
    except Exception as error:  # other people's documents hold anything
        fail(f"{listed(map(str, files))}: {unexpected(error)}")
    if not imported.rows[CHANNELS]:
        _print_not_imported(imported)
        fail(
            f"No table of transmit powers was found in {', '.join(map(str, files))}. Import the report that lists "
            f"the powers, or enter them in a blank workbook. To get one, {hints.to_get_workbook()}"
        )
    write_new_workbook(path, lambda file: write_imported(file, imported, hints.program()))
    _print_summary(imported, path)


def _documents(files: list[Path]) -> list["Document"]:
    """Read the files. One that cannot be read is listed as such, and the command fails only if none can."""
    from rfbatch.importing.document import Document, Unread
    from rfbatch.importing.sources import read_document

    documents, refusals = [], []
    for file in files:
        try:
            documents.append(read_document(file))
        except RefusedFileError as error:
            refusals.append(f"{file}: {error}")
            documents.append(Document(file.name, (), (Unread("the whole file", str(error)),)))
    if len(refusals) == len(files):
        fail("\nerror: ".join(refusals))
    return documents


def _print_not_imported(imported: "Imported") -> None:
    """Name all that could not be read, and the first tables to check. Places with the same reason share a line."""

    unread: dict[tuple[str, str], list[str]] = {}
    tables: dict[tuple[str, str], list[str]] = {}
    for each in imported.outcomes:
        if each.needs_look:
            (unread if each.is_unread else tables).setdefault((each.file, each.outcome), []).append(each.where)
    if unread or tables:
        say("These parts were not imported, or only partly. Please check them:")
    for (file, outcome), places in [*unread.items(), *list(tables.items())[:_MOST_LISTED]]:
        say(f"  {file}, {listed(places, most=_MOST_LISTED)}: {outcome}")
    if more := sum(map(len, list(tables.values())[_MOST_LISTED:])):
        say(f"  and {more} more")


def _print_cells_to_fill(imported: "Imported") -> None:

    row_numbers = defaultdict(list)
    for table in imported.rows:
        for number, row in enumerate(imported.written(table), 2):
            for heading, entry in row.items():
                if entry.is_gap:
                    row_numbers[table.name, heading].append(str(number))
    if row_numbers:
        say("Left to fill in (these cells are orange, and the note on each says what to type):")
    for (sheet, heading), numbers in row_numbers.items():
        say(f"  {heading} on {sheet}, {'row' if len(numbers) == 1 else 'rows'} {listed(numbers, most=_MOST_LISTED)}")


def _print_summary(imported: "Imported", path: Path) -> None:
    from rfbatch import schema
    from rfbatch.writing.imported import IMPORT_SHEET

    channels = imported.rows[schema.CHANNELS]
    radios = dict.fromkeys(str(row[schema.RADIO.heading].value) for row in channels)
    say(f"Wrote {path}: {counted(len(channels), 'row')} for {listed(radios, most=_MOST_LISTED)}.")
    _print_cells_to_fill(imported)
    if len(radios) > 1 and not imported.rows[schema.SIMULTANEOUS]:
        say(
            "It is not clear which radios transmit simultaneously. "
            "rfbatch assumes that all of them do, until you fill in the sheet Simultaneous."
        )
    _print_not_imported(imported)
    say(f"Check the workbook against the documents. The sheet {IMPORT_SHEET} lists every table that was found.")
    entries = (entry for rows in imported.rows.values() for row in rows for entry in row.values())
    if interpreted := sum(bool(entry.note) and not entry.is_gap for entry in entries):
        say(f"rfbatch had to interpret {counted(interpreted, 'cell')}, shown in blue.")
    say(f"Then {hints.to_evaluate(path)}")
