"""When a report is refused: its limits of size, and the errors. Spreadsheets have the limits of `run`."""

from rfbatch.common.findings import RefusedFileError
from rfbatch.reading.limits import MEGABYTE

MOST_FILE_BYTES = 200 * MEGABYTE
MOST_PAGES = 2000
MOST_UNPACKED_BYTES = 500 * MEGABYTE
MOST_WORD_XML_BYTES = 100 * MEGABYTE  # XML takes many times its size in memory
MOST_TABLE_COLUMNS = 200


def over_limit(limit: str) -> RefusedFileError:
    return RefusedFileError(
        "input-limit",
        f"The file is over the limit of {limit}. Save the pages that contain the power tables as a separate file, "
        "and import that file.",
    )


def unreadable(message: str) -> RefusedFileError:
    return RefusedFileError("unreadable-file", message)


def damaged() -> RefusedFileError:
    return unreadable("The file is damaged or incomplete. Get a new copy, or open it and save it again.")
