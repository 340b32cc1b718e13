"""These are other names for what sheet_writer defines."""

from rfbatch.writing.sheet_writer import LAST_ROW, Col, Content, cell_text, fitting_width, range_validation
from rfbatch.writing.sheet_writer import SheetWriter as Page
from rfbatch.writing.sheet_writer import ThemedWorkbook as Document
from rfbatch.writing.sheet_writer import new_workbook as new_document

__all__ = [
    "LAST_ROW",
    "Col",
    "Content",
    "Document",
    "Page",
    "cell_text",
    "fitting_width",
    "new_document",
    "range_validation",
]
