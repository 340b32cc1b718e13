"""The largest report that is imported. Spreadsheets have the limits of `run`."""

from rfbatch.common.findings import RefusedFileError
from rfbatch.reading.limits import MEGABYTE

FILE_BYTES = 200 * MEGABYTE
PAGES = 2000
UNPACKED_BYTES = 500 * MEGABYTE
WORD_TEXT_BYTES = 100 * MEGABYTE  # of a Word file's XML, which takes many times its size in memory
TABLE_COLUMNS = 200
# Past these a PDF page is a plot or a drawing, and is listed as not read.
PAGE_CONTENT_BYTES = 2 * MEGABYTE
PAGE_RULES = 1000


def refusal(limit: str) -> RefusedFileError:
    message = f"The file is over the limit of {limit}. Save the pages with the tables of powers as a file of their own."
    return RefusedFileError("input-limit", message)
