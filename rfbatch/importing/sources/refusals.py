"""When a report is refused: its limits of size, and the errors. Spreadsheets have the limits of `run`."""

from rfbatch.common.findings import RefusedFileError

MOST_FILE_MB = 200
MOST_PAGES = 2000
MOST_UNPACKED_MB = 500
MOST_WORD_XML_MB = 100  # XML takes many times its size in memory
MOST_WORD_TAGS = 4_000_000  # each takes over 100 bytes of memory, however short it is
MOST_WORD_PARAGRAPHS = 300_000  # each cell of a table has one
MOST_STREAM_MB = 100  # of one page, form or font of a PDF, when it is unpacked
MOST_TABLE_COLUMNS = 200
GET_ORIGINAL = "Get the original document, or type the values into the template."


def limit(amount: float, most: float, unit: str) -> None:
    if amount > most:
        advice = "Save the pages that contain the power tables as a separate file, and import that file."
        raise RefusedFileError("input-limit", f"The file is over the limit of {most:,} {unit}. {advice}")


def unreadable(message: str) -> RefusedFileError:
    return RefusedFileError("unreadable-file", message)
