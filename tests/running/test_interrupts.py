"""Ctrl-C reaches every process of a console. With spawned workers, as on Windows, it must still stop a run cleanly."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

from rfbatch.running.interrupts import interrupts_deferred
from tests.support import ROOT, channel, write_csv

# A spawned worker imports this script as __mp_main__, before any of rfbatch's code can set a signal handler there.
SCRIPT = """
import multiprocessing, os, pathlib, signal, sys, time

def pause():
    pathlib.Path("paused").touch()
    time.sleep(200)

def write_half(path, data, write=pathlib.Path.write_bytes):
    write(path, data[:100])
    pause()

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
    import rfbatch.cli, rfbatch.running.workers as workers
    workers.Workers.join_in = lambda *_: None
    stop = workers.Workers.stop
    # A worker that Ctrl-C reached gets the time to print its traceback.
    workers.Workers.stop = lambda self: time.sleep(0.5) or stop(self)
    rfbatch.cli.main()
elif os.environ["MOMENT"] == "starting":
    pause()
else:
    pathlib.Path.write_bytes = write_half
"""


@contextmanager
def paused_run(folder, files, moment):
    """Start a run in a process group or console of its own, and wait until a worker has reached that moment."""
    for number in range(files):
        write_csv(folder / "input" / f"{number}.csv", [channel(product=f"P{n}") for n in range(16)])
    (folder / "script.py").write_text(SCRIPT)
    run = subprocess.Popen(
        [sys.executable, "script.py", "run", "--exhibit", "--jobs", "2"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "MOMENT": moment},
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


@pytest.mark.parametrize("moment", ["starting", "writing"])
@pytest.mark.parametrize("files", [1, 2], ids=["products", "files"])
def test_ctrl_c_stops_every_process_without_a_traceback(files, moment, tmp_path):
    with paused_run(tmp_path, files, moment) as run:
        if sys.platform != "win32":  # there, only a process of the same console can send it
            os.killpg(run.pid, signal.SIGINT)
        _, errors = run.communicate(timeout=100)  # the pipes stay open for as long as any worker lives
    assert (run.returncode, errors.startswith(b"Stopped."), len(errors.splitlines())) == (130, True, 1), errors
    assert list(tmp_path.rglob("*.tmp")) == []


@pytest.mark.skipif(sys.platform == "win32", reason="the script would press Ctrl-C")
def test_workers_end_when_their_parent_is_killed(tmp_path):
    with paused_run(tmp_path, 2, "writing") as run:
        run.kill()
        assert b"Traceback" not in run.communicate(timeout=100)[1]


def test_a_deferred_ctrl_c_comes_after_the_step():
    earlier, steps = signal.signal(signal.SIGINT, signal.default_int_handler), []
    try:
        with pytest.raises(KeyboardInterrupt), interrupts_deferred():
            signal.raise_signal(signal.SIGINT)
            steps.append("finished")
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert steps == ["finished"]
