"""rfbatch check --watch. A PASS that stays on the screen after its input has changed is a false pass.

The default row has 100 mW EIRP at 20 cm, which is 0.02 of the limit; with 40 dBm it is 2.0. Both are equally long.
"""

import json
import os
import queue
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import pytest
import watchfiles

from rfbatch.cli import watch as watching
from rfbatch.common.filetypes import open_shared
from rfbatch.running.plan import Options
from tests.running.test_windows import held
from tests.support import EXAMPLE, ROOT, channel, invoke, spawn, write_csv, write_xlsx

PASSING, FAILING = [channel()], [channel(dbm=40)]
PATIENCE_SECONDS = 120
ID = "2ZZZZ-K1"


def wifi(product, number=None, dbm=29):
    return channel(product=product, radio="WiFi", f=2437, dbm=dbm, gain=6) | {"FCC ID": number}


def lora(product, number=None, dbm=27):
    return channel(product=product, radio="LoRa", f=915, dbm=dbm, gain=6) | {"FCC ID": number}


@pytest.fixture
def watch(monkeypatch, tmp_path):
    """Starts watching, and returns a function that gives the verdicts of the next result by the stem of the file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(watching, "_LOOK_MS", 50)
    events = watchfiles.watch
    monkeypatch.setattr(watchfiles, "watch", lambda *a, **k: islice(events(*a, **k), 30))  # a missed save then fails

    def start(path):
        results = watching.results([Path(path)], Options(), 1)
        return lambda: {each.source.stem: each.lines[0].verdict.name for each in next(results)[1]}

    return start


@pytest.mark.parametrize("given", ["in/sub/a.csv", "in"])
def test_each_save_by_renaming_gives_a_result(given, watch):
    path, verdicts = write_csv(Path("in/sub/a.csv"), PASSING), watch(given)
    assert verdicts() == {"a": "PASS"}
    for rows, verdict in ((FAILING, "FAIL"), (PASSING, "PASS")):
        write_csv(path.with_name("5F3A1C00"), rows).replace(path)
        assert verdicts() == {"a": verdict}


def test_a_save_that_keeps_size_and_time_is_seen(watch):
    path, verdicts = write_csv(Path("a.csv"), PASSING), watch("a.csv")
    assert verdicts() == {"a": "PASS"}
    before = path.stat()
    os.utime(write_csv(path, FAILING), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert verdicts() == {"a": "FAIL"}


def test_an_unchanged_input_is_not_read_at_every_look(watch, monkeypatch):
    write_csv(Path("a.csv"), PASSING)
    verdicts, reads = watch("a.csv"), []
    verdicts()
    monkeypatch.setattr(watching, "open_shared", lambda path: reads.append(path) or open_shared(path))
    with pytest.raises(StopIteration):
        verdicts()
    assert len(reads) == 1  # in 30 looks


def test_a_result_that_a_save_has_overtaken_is_not_shown(watch, monkeypatch):
    path, evaluate_jobs = write_csv(Path("a.csv"), PASSING), watching.evaluate_jobs
    monkeypatch.setattr(watching, "evaluate_jobs", lambda *a: (evaluate_jobs(*a), write_csv(path, FAILING))[0])
    assert watch(path)() == {"a": "FAIL"}


def test_inputs_and_folders_come_and_go(watch):
    verdicts = watch("in/line")
    assert verdicts() == {"line": "ERROR"}
    write_csv("in/line/new/a.csv", PASSING)
    assert verdicts() == {"a": "PASS"}
    Path("in/line/new/a.csv").rename("in/line/b.csv")
    write_csv("in/line/new/c.csv", FAILING)
    assert verdicts() == {"b": "PASS", "c": "FAIL"}
    shutil.rmtree("in")
    assert verdicts() == {"line": "ERROR"}


def test_a_lock_is_an_error_while_it_lasts(watch):
    path = write_csv(Path("a.csv"), PASSING).absolute()
    verdicts = watch(path)
    with held(path):
        assert verdicts() == {"a": "ERROR"}
    assert verdicts() == {"a": "PASS"}


def test_lock_files_and_outputs_give_no_result(watch):
    path, verdicts = write_csv(Path("in/a.csv"), PASSING), watch("in")
    assert verdicts() == {"a": "PASS"}
    Path("in/~$a.csv").write_text("owner")
    assert invoke("run", "in", "-o", "in", "--mark")[0] == 0
    path.touch()
    with pytest.raises(StopIteration):
        verdicts()


def test_a_file_that_is_being_read_can_be_renamed(tmp_path):
    path = tmp_path / "天线 µ.csv"
    path.write_bytes(b"a\r\nb\x1a")
    with open_shared(path) as file:
        path.rename(tmp_path / "old.tmp")
        assert file.read() == b"a\r\nb\x1a"


def test_a_save_evaluates_only_its_file_and_updates_the_warnings_across_files(watch):
    write_csv("in/a.csv", [wifi("A", ID)])
    write_csv("in/b.csv", [lora("B", ID)])
    results = watching.results([Path("in")], Options(), 1)
    _, (a, _) = next(results)
    assert "same-device" in [finding.code for finding in a.findings]
    write_csv("in/b.csv", [lora("B")])
    heading, (same_a, _) = next(results)
    assert (heading, same_a.identities) == (f"Changed: {Path('in/b.csv')}", a.identities)
    assert "same-device" not in [finding.code for finding in same_a.findings]


# On Windows, only a process of the same console can press Ctrl-C. This one does so when a file appears.
COMMAND = """
import os, signal, sys, threading, time

def press_ctrl_c():
    while not os.path.exists("../stop"):
        time.sleep(0.05)
    if sys.platform == "win32":
        ctypes.windll.kernel32.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)
    else:
        os.killpg(0, signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
if sys.platform == "win32":
    import ctypes
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
threading.Thread(target=press_ctrl_c, daemon=True).start()
from rfbatch.__main__ import main
main()
"""


@contextmanager
def command(folder, *arguments):
    """Yield a function that returns the lines up to one with some text. At the end, Ctrl-C must stop it cleanly."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    process = subprocess.Popen(
        [sys.executable, "-c", COMMAND, "check", "--watch", *arguments],
        cwd=folder,
        env=environment | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    printed = queue.Queue()
    threading.Thread(target=lambda: list(map(printed.put, process.stdout)), daemon=True).start()

    def read_until(text):
        lines = []
        while not lines or text not in lines[-1]:
            lines.append(printed.get(timeout=PATIENCE_SECONDS).rstrip("\n"))
        return lines

    with process:
        try:
            yield read_until
            (folder.parent / "stop").touch()
            status, errors = process.wait(PATIENCE_SECONDS), process.stderr.read()
        finally:
            process.kill()
    assert (status, errors.splitlines()[-1], "Traceback" in errors) == (130, "Stopped watching.", False)


def test_the_command_prints_what_a_fresh_check_prints(tmp_path):
    folder, flags = tmp_path / "work", ("--all", "--strict", "--rules", "FCC", "--jobs", "2")
    path = write_xlsx(folder / "input" / "a.xlsx", Channels=FAILING)
    write_csv(folder / "input" / "b.csv", [wifi("A", ID, dbm=19), lora("B", ID, dbm=17)])
    with command(folder, *flags) as read_until:
        first = read_until("Ctrl-C")
        shutil.copy(EXAMPLE, path.with_name("5F3A1C00")).replace(path)
        _, heading, *report, _, footer = read_until("Ctrl-C")
    assert re.fullmatch(r"===== \d\d:\d\d:\d\d  Watching: input =====", first[0])
    assert first[-1].startswith("A verdict is FAIL or EVALUATE.")
    assert re.fullmatch(r"===== \d\d:\d\d:\d\d  Changed: input.a\.xlsx =====", heading)
    assert report == spawn("check", *flags, cwd=folder, env={"PYTHONUTF8": "1"}).stdout.decode().splitlines()
    assert footer.startswith("There is a warning, which --strict does not allow.")
    assert sorted(each.name for each in folder.rglob("*")) == ["a.xlsx", "b.csv", "input"]


def test_json_is_one_line_for_each_result(tmp_path, monkeypatch):
    (folder := tmp_path / "work").mkdir()
    with command(folder, "--json") as read_until:
        (without_input,) = read_until("format")
        write_csv(tmp_path / "new" / "a.csv", FAILING).parent.rename(folder / "input")
        (with_input,) = read_until("format")
    document = json.loads(without_input)
    assert (document["products"], [each["severity"] for each in document["findings"]]) == ([], ["error"])
    monkeypatch.chdir(folder)
    assert json.loads(with_input) == json.loads(invoke("check", "--json")[1])


def test_watching_ends_when_nobody_reads(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [sys.executable, "-m", "rfbatch", "check", "--watch", write_csv(tmp_path / "a.csv", PASSING)]
    done = subprocess.run(arguments, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT, timeout=PATIENCE_SECONDS)
    os.close(writer)
    assert (done.returncode, done.stderr) == (2, b"")


def test_a_plain_check_does_not_import_the_watcher(tmp_path):
    path = write_csv(tmp_path / "a.csv", PASSING)
    assert spawn("check", path, code="import sys; sys.modules['watchfiles'] = None").returncode == 0
