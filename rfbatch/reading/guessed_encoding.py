"""What the user is told of a text file whose encoding was guessed. No detector is reliable on a short table."""

from collections.abc import Iterable
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.tables.table import Table

_MOST_NAMES_SHOWN = 3


def with_guess_shown(findings: list[Finding], tables: Iterable[Table], encoding: str) -> list[Finding]:
    """Return the findings, of which the errors on unreadable text name the encoding, and a warning on the names."""
    guess = f"The file is not in UTF-8, so its encoding was guessed ({encoding})."
    advice = f"{guess} If the text looks wrong, save the file as CSV UTF-8."
    findings = [
        replace(each, message=f"{each.message} {advice}") if each.code in ("bad-cell", "missing-column") else each
        for each in findings
    ]
    cells = {
        name: (table, column, row)
        for table in tables
        for column in table.schema.columns
        if column.kind in (schema.Kind.NAME, schema.Kind.TEXT) and column is not schema.NOTES
        for row, name in reversed(table.values(column).items())
        if isinstance(name, str) and not name.isascii()
    }
    if not cells:
        return [*findings, Finding("read-as", advice)]
    table, column, row = next(iter(cells.values()))
    shown = listed([quoted(name) for name in cells][:_MOST_NAMES_SHOWN])
    message = f"{guess} It was read with {shown}. Save the file as CSV UTF-8, so that every name is certain."
    cause = Cause.of("encoding-guessed", names=sorted(cells))
    return [*findings, Finding("encoding-guessed", message, table.place(column, row), cause=cause)]
