"""When a report is refused: its limits of size, and the errors. Spreadsheets have the limits of `run`."""

from rfbatch.common.findings import RefusedFileError
from rfbatch.reading.limits import MEGABYTE

MOST_FILE_BYTES = 200 * MEGABYTE
MOST_PAGES = 2000
MOST_UNPACKED_BYTES = 500 * MEGABYTE
MOST_WORD_XML_BYTES = 100 * MEGABYTE  # XML takes many times its size in memory
MOST_WORD_TAGS = 4_000_000  # each takes over 100 bytes of memory, however short it is
MOST_WORD_PARAGRAPHS = 300_000  # each cell of a table has one
MOST_STREAM_BYTES = 100 * MEGABYTE  # of one page, form or font of a PDF, when it is unpacked
MOST_DRAWING_BYTES = 2 * MEGABYTE  # a PDF page with more than these is a plot or a drawing
MOST_BORDERS = 1000
MOST_TABLE_COLUMNS = 200


def over_limit(limit: str) -> RefusedFileError:
    return RefusedFileError(
        "input-limit",
        f"The file is over the limit of {limit}. Save the pages that contain the power tables as a separate file, "
        "and import that file.",
    )


def over_unpacked_limit() -> RefusedFileError:
    return over_limit(f"{MOST_UNPACKED_BYTES // MEGABYTE} MB when it is unpacked")


def unreadable(message: str) -> RefusedFileError:
    return RefusedFileError("unreadable-file", message)


def damaged() -> RefusedFileError:
    return unreadable("The file is damaged or incomplete. Get a new copy, or open it and save it again.")
