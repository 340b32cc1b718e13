"""The largest input that is read."""

from rfbatch.common.findings import NOWHERE, Place, RefusedFileError

MEGABYTE = 1024 * 1024
FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
TABLE_ROWS = 200_000
TABLE_COLUMNS = 200
RESULT_ROWS = 1_000_000

TOO_LARGE = f"The file is over the limit of {FILE_BYTES // MEGABYTE} MB."
TOO_LARGE_UNPACKED = f"The file is over the limit of {UNPACKED_BYTES // MEGABYTE} MB when it is unpacked."
TOO_MANY_ROWS = f"The table is over the limit of {TABLE_ROWS:,} filled rows."
TOO_MANY_COLUMNS = f"The table is over the limit of {TABLE_COLUMNS} filled columns."
TOO_MANY_RESULTS = f"The file would give more than the limit of {RESULT_ROWS:,} result rows."


def refusal(problem: str, place: Place = NOWHERE) -> RefusedFileError:
    return RefusedFileError(
        "input-limit", f"{problem} Remove everything that is not input, or split the input into several files.", place
    )


def check_result_rows(count: int) -> None:
    if count > RESULT_ROWS:
        raise refusal(TOO_MANY_RESULTS)
