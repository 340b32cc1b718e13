"""Each column, text and sheet that gave no value is named, so that nothing is left out in silence."""

from collections.abc import Iterator

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.checking.result_columns import compared
from rfbatch.checking.texts import Texts
from rfbatch.checking.texts.cells import TextGroup
from rfbatch.common.findings import Finding, Place
from rfbatch.reading.tables.headings import is_dismissed


def _note(group: TextGroup, has_doubt: bool = False) -> Finding:
    if is_dismissed(group.title):
        return Finding("dismissed", f"{group.name} is marked as for reference only, and was not read.", group.place)
    if group.kind == "unheaded-column" and not has_doubt and any(c.statements and c.is_figure for c in group.cells):
        message = f"{group.name} was not read. Give it a heading."
        return Finding("data-ignored", message, group.place, cause=group.cause("unheaded-column"))
    return Finding("not-read", f"{group.name} was not read as input.", group.place, cause=group.cause("not-read"))


def account_for(assessment: Assessment, texts: Texts, in_doubt: set[Place]) -> Iterator[Finding]:
    assert assessment.source
    for group in (group for group in texts.extras if not group.is_input):
        if group.kind == "text" and not in_doubt.isdisjoint(map(group.place_of, group.cells)):
            continue  # its doubt names it
        is_beside_rows = group.is_column and group.table is schema.CHANNELS and any(c.statements for c in group.cells)
        rows = assessment.rows if is_beside_rows else None
        yield from (list(compared(group, rows, assessment.inputs.products)) if rows else []) or [
            _note(group, group.place in in_doubt)
        ]
    for sheet in assessment.source.other_sheets:
        yield _note(TextGroup("sheet", sheet.name, Place(sheet.name), sheet, None, []))
