"""This module lets the workbook tell, by formula, whether it differs from the run."""

from rfbatch.writing.sheet_writer import Formula, SheetWriter

NAME = "As run"
# The defined name, and so the Excel condition, that says whether an input or a result differs from the run's.
EDITED_TEST = "Edited"


def write_as_run(writer: SheetWriter, conditions: list[str]) -> None:
    """Write the hidden sheet on which any of the Excel `conditions` makes the workbook edited."""
    writer.sheet.hide()
    writer.line(Formula(f"=IFERROR(OR({','.join(conditions) or 'FALSE'}),TRUE)", False))
    writer.book.workbook.define_name(EDITED_TEST, f"='{NAME}'!$A$1")
