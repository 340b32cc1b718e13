"""Opening a report, and refusing one that cannot be read."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.document import Document
from rfbatch.importing.sources import limits


def unreadable(message: str) -> RefusedFileError:
    return RefusedFileError("unreadable-file", message)


def damaged() -> RefusedFileError:
    return unreadable("The file is damaged or cut short. Get a new copy, or open it and save it again.")


def read_report(path: Path, read: Callable[[BinaryIO, str], Document]) -> Document:
    try:
        file = path.open("rb")
    except FileNotFoundError:
        raise unreadable("There is no such file. Check the name.") from None
    except OSError as error:
        mend = "Close any program that holds it, or check access."
        raise unreadable(f"It cannot be read ({error.strerror}). {mend}") from None
    with file:
        size = os.fstat(file.fileno()).st_size
        if not size:
            raise unreadable("The file is empty. Get a new copy.")
        if size > limits.FILE_BYTES:
            raise limits.refusal(f"{limits.FILE_BYTES // 2**20} MB")
        try:
            return read(file, path.name)
        except (RefusedFileError, MemoryError):
            raise
        except Exception as error:  # the parsers raise almost anything on a damaged file
            raise damaged() from error
