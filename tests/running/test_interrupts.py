"""Ctrl-C reaches every process of a console. With spawned workers, as on Windows, it must still stop a run cleanly."""

import os
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager, suppress

import pytest

from tests.support import ROOT, channel, write_csv

# A spawned worker imports this script as __mp_main__.
SCRIPT = """
import multiprocessing, os, pathlib, signal, sys, time

def write_slowly(path, data, write=pathlib.Path.write_bytes):
    from rfbatch.running import pool

    write(path, data[:100])
    pathlib.Path(f"{os.getpid()}.worker").touch()
    if len(list(pathlib.Path().glob("*.worker"))) == int(os.environ["WORKERS"]):
        pathlib.Path("paused").touch()
    while not pool._is_stopped.value:
        time.sleep(0.05)
    write(path, data)

def press_ctrl_c():
    while not os.path.exists("paused"):
        time.sleep(0.05)
    time.sleep(0.5)
    ctypes.windll.kernel32.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if sys.platform == "win32":
        import ctypes, threading
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
        threading.Thread(target=press_ctrl_c, daemon=True).start()
    import rfbatch.cli
    rfbatch.cli.main()
else:
    pathlib.Path.write_bytes = write_slowly
"""


@contextmanager
def paused_run(folder, files):
    """Start a run in a process group or console of its own, and wait until each worker is writing a file."""
    for number in range(files):
        write_csv(folder / "input" / f"{number}.csv", [channel(product=f"P{n}") for n in range(16)])
    (folder / "script.py").write_text(SCRIPT)
    run = subprocess.Popen(
        [sys.executable, "script.py", "run", "--exhibit", "--jobs", "2"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "WORKERS": str(files)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    try:
        while not (folder / "paused").exists():
            assert run.poll() is None, run.communicate()
            time.sleep(0.05)
        yield run
    except BaseException:
        with suppress(OSError):
            run.kill() if sys.platform == "win32" else os.killpg(run.pid, signal.SIGKILL)
        raise


@pytest.mark.parametrize("files", [1, 2], ids=["products", "files"])
def test_ctrl_c_stops_every_process_without_a_traceback(files, tmp_path):
    with paused_run(tmp_path, files) as run:
        if sys.platform != "win32":  # there, only a process of the same console can send it
            os.killpg(run.pid, signal.SIGINT)
        _, errors = run.communicate(timeout=100)  # the pipes stay open for as long as any worker lives
    assert (run.returncode, errors.startswith(b"Stopped."), len(errors.splitlines())) == (130, True, 1), errors
    assert list(tmp_path.rglob("*.tmp")) == []
    assert all(map(zipfile.is_zipfile, tmp_path.glob("output/**/*.*x")))


@pytest.mark.skipif(sys.platform == "win32", reason="the script would press Ctrl-C")
def test_workers_end_when_their_parent_is_killed(tmp_path):
    with paused_run(tmp_path, 2) as run:
        run.kill()
        assert b"Traceback" not in run.communicate(timeout=100)[1]
