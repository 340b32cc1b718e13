"""File → cells with addresses → four DataFrames → one row per product, channel and antenna."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rfbatch import schema
from rfbatch.common.findings import Finding, Place, RefusedFileError
from rfbatch.common.progress import Progress
from rfbatch.reading.formats import frames, open_workbook, read_bytes
from rfbatch.reading.formats.worksheet import Workbook
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.join import join
from rfbatch.reading.tables.headings import is_heading
from rfbatch.reading.tables.sheet_roles import read_tables

_FRAMES = Path("DataFrame")


@dataclass(frozen=True)
class Source:
    """A file, as read. Bad input raises nothing: whatever is wrong is among the findings."""

    path: Path
    sha256: str
    findings: list[Finding]
    inputs: Inputs | None = None  # None if nothing in the file can be used


def _read(workbook: Workbook, path: Path, sha256: str, rules: tuple[str, ...] | None) -> Source:
    tables, findings = read_tables(workbook)
    if not len((channels := tables[schema.CHANNELS]).frame):
        message = "The table of channels has no rows. Add one for each mode and channel."
        errors = [finding for finding in findings if finding.severity == "error"]
        return Source(path, sha256, errors[:1] or [Finding("no-channel", message, Place(channels.layout.sheet.name))])
    inputs, on_rows = join(tables, path.stem, rules)
    return Source(path, sha256, findings + on_rows, inputs)


def read_file(path: Path, rules: tuple[str, ...] | None, progress: Progress) -> Source:
    """`rules` overrides the file's."""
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
