"""Times `rfbatch check --watch` from the end of a save to the end of the output."""

import shutil
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

_LAST_LINE = "Waiting for the next save"


def _save(path: Path) -> None:
    """Save as Excel does: write another file, move the original away, and put the new one in its place."""
    temporary, original = path.with_name("5F3A1C00"), path.with_name("9B7E2D11.tmp")
    shutil.copy(path, temporary)
    with zipfile.ZipFile(temporary, "a") as package:
        package.comment = str(time.time_ns()).encode()  # the whole file is evaluated again, whatever has changed
    path.rename(original)
    temporary.rename(path)
    original.unlink()


@contextmanager
def watching(folder: Path) -> Iterator[Callable[[], tuple[float, float]]]:
    """Watch a folder. Yield a function that saves its first workbook, and returns the seconds and the peak in MB."""
    command = [sys.executable, "-m", "rfbatch", "check", "--watch", str(folder), "--jobs", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:

        def wait_for_result() -> None:
            if not any(_LAST_LINE in line for line in process.stdout or ()):
                raise SystemExit(f"failed: {command}")

        def time_save() -> tuple[float, float]:
            _save(min(folder.glob("*.xlsx")))
            saved = time.perf_counter()
            wait_for_result()
            seconds = time.perf_counter() - saved
            peak_kb = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
            return seconds, int(peak_kb) / 1024

        try:
            wait_for_result()
            yield time_save
        finally:
            process.terminate()
