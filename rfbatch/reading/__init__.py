"""Reads a file into cells with addresses, then four DataFrames, then one row per product, channel and antenna."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from rfbatch import schema
from rfbatch.common.findings import Finding, Place, RefusedFileError
from rfbatch.common.progress import Progress
from rfbatch.reading.formats import frames, open_workbook, read_bytes
from rfbatch.reading.formats.worksheet import Workbook, Worksheet
from rfbatch.reading.guessed_encoding import with_guess_shown
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.join import join
from rfbatch.reading.joining.shared_radios import shared_rows, with_rows_shared
from rfbatch.reading.sheet_roles import Sheets, read_sheets
from rfbatch.reading.tables.headings import is_heading
from rfbatch.reading.tables.ingest import ingest, without_struck
from rfbatch.reading.tables.table import Table, Tables

_FRAMES = Path("DataFrame")


@dataclass(frozen=True)
class Source:
    """A file, as read. Bad input raises nothing: whatever is wrong is among the findings."""

    path: Path
    sha256: str
    findings: list[Finding]
    inputs: Inputs | None = None  # None if nothing in the file can be used
    other_sheets: list[Worksheet] = field(default_factory=list)  # those that hold none of the tables
    accepted: Table | None = None
    without_struck: "Source | None" = None  # the file as it reads without its struck-through cells, if it has any
    with_rows_shared: "Source | None" = None  # the file as it reads if an empty Product means all who have the radio


def _joined(sheets: Sheets, path: Path, sha256: str, rules: tuple[str, ...] | None) -> Source:
    tables = ingest(sheets.layouts)
    if not len((channels := tables[schema.CHANNELS]).frame):
        message = "The table of channels has no rows. Add one row for each mode and channel."
        errors = [finding for finding in sheets.findings if finding.severity == "error"]
        return Source(path, sha256, errors[:1] or [Finding("no-channel", message, Place(channels.layout.sheet.name))])

    def source_of(own: Tables) -> Source:
        inputs, on_rows = join({table: own[table] for table in schema.TABLES}, path.stem.removesuffix(".marked"), rules)
        return Source(path, sha256, sheets.findings + on_rows, inputs, sheets.others, tables[schema.ACCEPTED])

    source = source_of(tables)
    shared = source.inputs and shared_rows(source.inputs)
    return replace(source, with_rows_shared=source_of(with_rows_shared(tables, shared))) if shared else source


def _read(workbook: Workbook, path: Path, sha256: str, rules: tuple[str, ...] | None) -> Source:
    sheets = read_sheets(workbook)
    source = _joined(sheets, path, sha256, rules)
    if workbook.guessed_encoding:
        tables = source.inputs.tables.values() if source.inputs else ()
        source = replace(source, findings=with_guess_shown(source.findings, tables, workbook.guessed_encoding))
    if not any(layout.sheet.struck for layout in sheets.layouts):
        return source
    unstruck = _joined(replace(sheets, layouts=list(map(without_struck, sheets.layouts))), path, sha256, rules)
    return replace(source, accepted=unstruck.accepted, without_struck=unstruck)


def read_file(path: Path, rules: tuple[str, ...] | None, progress: Progress) -> Source:
    """Read a file. `rules`, if given, override the rule sets that it names."""
    sha256 = ""
    try:
        data = read_bytes(path)
        sha256 = hashlib.sha256(data).hexdigest()
        return _read(open_workbook(data, path, is_heading, progress), path, sha256, rules)
    except RefusedFileError as error:
        return Source(path, sha256, [error.finding])


def read_frames(sheets: Mapping[str, pd.DataFrame], rules: tuple[str, ...] | None) -> Source:
    try:
        return _read(frames.open_workbook(sheets), _FRAMES, "", rules)
    except RefusedFileError as error:
        return Source(_FRAMES, "", [error.finding])
