"""rfbatch import."""

import os
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rfbatch.cli.conventions import DEFAULT_INPUT, fail
from rfbatch.common.long_paths import reachable

if TYPE_CHECKING:
    from rfbatch.importing import Imported
    from rfbatch.importing.document import Document

EXIT_STATUS = "Exit status: 0 the template was written; 2 nothing was found, or it could not be written."
_MOST_LISTED = 8


def import_files(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="One product's PDF, Word, Excel or CSV files.", readable=False),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT.xlsx",
            help="Default: the first file's name, in the folder input.",
            readable=False,
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite a file of that name.")] = False,
) -> None:
    """Fill a template from reports or old spreadsheets."""
    from rfbatch.importing import interpret
    from rfbatch.running.files import UnwritableError, write_atomically
    from rfbatch.schema import CHANNELS
    from rfbatch.writing.imported import write_imported

    files = list(dict.fromkeys(map(reachable, files)))
    path = _output_path(files, output, force)
    documents = _documents(files)
    try:
        imported = interpret(documents)
        if imported.rows[CHANNELS]:
            write_atomically(path, lambda file: write_imported(file, imported))
    except UnwritableError as error:
        fail(str(error))
    except Exception as error:  # other people's documents hold anything
        fail(f"rfbatch itself failed on {files[0]} ({error!r}). Please report this, with the file.")
    if not imported.rows[CHANNELS]:
        _print_left_aside(imported)
        fail(
            f"No table of transmit powers was found in {', '.join(map(str, files))}. Import the report that lists "
            "them, or type them into a new workbook: rfbatch template"
        )
    _print_summary(imported, path)


def _output_path(files: list[Path], output: Path | None, force: bool) -> Path:
    def is_source(path: Path) -> bool:
        return os.path.exists(path) and any(map(path.samefile, files))  # noqa: PTH110

    for file in files:
        if not os.path.isfile(file):  # noqa: PTH113
            fail(f"{file} is a folder. Name the files in it." if file.is_dir() else f"There is no file {file}.")
    path = output or DEFAULT_INPUT
    if os.path.isdir(path) or not path.suffix:  # noqa: PTH112
        path /= f"{files[0].stem}.xlsx"
        path = path.with_stem(f"{path.stem} imported") if is_source(path) else path
    if path.suffix.lower() != ".xlsx":
        fail(f"The template is an Excel workbook, so {path} must end in .xlsx.")
    path = reachable(path)
    if is_source(path):
        fail(f"{path} is one of the files to import, which are never changed. Give -o another name.")
    if os.path.lexists(path) and not force:
        fail(f"{path} already exists. Give -o another name, or add --force to overwrite it.")
    return path


def _documents(files: list[Path]) -> list["Document"]:
    """A file that cannot be read is listed as such, unless none can."""
    from rfbatch.common.findings import RefusedFileError
    from rfbatch.importing.document import Document
    from rfbatch.importing.sources import read_document

    documents, refusals = [], []
    for file in files:
        try:
            documents.append(read_document(file))
        except RefusedFileError as error:
            refusals.append(f"{file}: {error}")
            documents.append(Document(file.name, (), (("the whole file", str(error)),)))
    if len(refusals) == len(files):
        fail("\nerror: ".join(refusals))
    return documents


def _print_left_aside(imported: "Imported") -> None:
    from rfbatch.cli.terminal import say

    fates = [each for each in imported.fates if each.needs_look]
    if fates:
        say("Not taken, or not wholly; look at these:")
    for each in fates[:_MOST_LISTED]:
        say(f"  {each.file}, {each.where}: {each.fate}")
    if len(fates) > _MOST_LISTED:
        say(f"  and {len(fates) - _MOST_LISTED} more")


def _print_summary(imported: "Imported", path: Path) -> None:
    from rfbatch import schema
    from rfbatch.cli.terminal import say
    from rfbatch.common.wording import counted, listed
    from rfbatch.importing.gaps import is_gap
    from rfbatch.writing.imported import IMPORT_SHEET

    gaps, interpreted = defaultdict(list), 0
    for table, rows in imported.rows.items():
        for number, row in enumerate(rows, 2):
            for heading, entry in row.items():
                if is_gap(entry):
                    gaps[table.name, heading].append(str(number))
                interpreted += bool(entry.note) and not is_gap(entry)
    channels = imported.rows[schema.CHANNELS]
    radios = dict.fromkeys(str(row[schema.RADIO.heading].value) for row in channels)
    say(f"Wrote {path}: {counted(len(channels), 'row')} for {listed(radios, most=_MOST_LISTED)}.")
    if gaps:
        say("Left to fill (orange; each cell's note says what to type):")
    for (sheet, heading), numbers in gaps.items():
        say(f"  {heading} on {sheet}, {'row' if len(numbers) == 1 else 'rows'} {listed(numbers, most=_MOST_LISTED)}")
    if len(radios) > 1 and not imported.rows[schema.SIMULTANEOUS]:
        say("It is not clear which radios transmit together, so all are summed until you fill in Simultaneous.")
    _print_left_aside(imported)
    say(
        f"Check it against the documents: {counted(interpreted, 'interpreted cell')} in blue; "
        f"{IMPORT_SHEET} lists every table."
    )
    say(f'Then run: rfbatch run "{path}"')
