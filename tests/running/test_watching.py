"""rfbatch check --watch. A PASS that stays on the screen after its input has changed is a false pass.

The default row has 100 mW EIRP at 20 cm, which is 0.02 of the limit; with 40 dBm it is 2.0. Both are equally long.
"""

import json
import os
import queue
import random
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from rfbatch.common.filetypes import open_shared
from rfbatch.common.progress import silent
from rfbatch.running import batch, rechecking, watching
from rfbatch.running.options import Options
from rfbatch.running.plan import find_inputs, plan
from rfbatch.running.versions import InputVersions
from tests.running.test_windows import held
from tests.support import EXAMPLE, ROOT, channel, invoke, spawn, write_csv, write_xlsx

PASSING, FAILING = [channel()], [channel(dbm=40)]
PATIENCE_SECONDS = 120
ID = "2ZZZZ-K1"
needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need special rights")


def wifi(product, number=None, dbm=29):
    return channel(product=product, radio="WiFi", f=2437, dbm=dbm, gain=6) | {"FCC ID": number}


def lora(product, number=None, dbm=27):
    return channel(product=product, radio="LoRa", f=915, dbm=dbm, gain=6) | {"FCC ID": number}


class Watch:
    """The loop, in the test's own thread. Between its waits, it does what another program would do meanwhile."""

    def __init__(self, monkeypatch):
        self.monkeypatch = monkeypatch
        self.evaluated = []  # the names of the files, in turn
        self.after_evaluation = []  # one action is taken after each evaluation
        self.during_save = []  # one action is taken each time that the loop waits for a save to end
        self.results = None
        sees_change, evaluate_jobs = watching._Watcher.sees_change, rechecking.evaluate_jobs

        def wait(watcher, seconds):
            if seconds == watching._SAVE_SECONDS and self.during_save:
                self.during_save.pop(0)()
                seconds = PATIENCE_SECONDS
            is_changed = sees_change(watcher, min(seconds, PATIENCE_SECONDS))
            assert is_changed or seconds < PATIENCE_SECONDS, "the change was not seen"
            return is_changed

        def count(jobs, *others):
            self.evaluated += [job.source.name for job in jobs]
            return evaluate_jobs(jobs, *others)

        monkeypatch.setattr(watching._Watcher, "sees_change", wait)
        monkeypatch.setattr(rechecking, "evaluate_jobs", count)
        self.set(_SAVE_SECONDS=0.2, _QUIET_SECONDS=0, _LOOK_SECONDS=0.1, _LONGEST_DELAY_SECONDS=1000)

    def set(self, **constants):
        for name, value in constants.items():
            self.monkeypatch.setattr(watching, name, value)

    def start(self, *paths):
        rechecker = rechecking.Rechecker(Options(), 1)

        def evaluate(versions):
            outcomes = rechecker.outcomes(versions, silent)
            if self.after_evaluation:
                self.after_evaluation.pop(0)()
            return outcomes

        self.results = watching.results(paths, evaluate)
        return self.next()

    def next(self):
        """The verdicts of the next result, by the stem of the file."""
        return {each.source.stem: each.lines[0].verdict.name for each in next(self.results).outcomes}


@pytest.fixture
def watch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    watch = Watch(monkeypatch)
    yield watch
    watch.results.close()


@pytest.fixture
def by_events(watch):
    watch.set(_LOOK_SECONDS=1000, _READ_SECONDS=1000)
    return watch


def overwrite_unnoticeably(path, rows):
    before = path.stat()
    write_csv(path, rows)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (path.stat().st_size, path.stat().st_mtime_ns) == (before.st_size, before.st_mtime_ns)


@pytest.fixture
def stamps_tell_nothing(monkeypatch):
    monkeypatch.setattr("rfbatch.running.versions._STAMP_FIELDS", ("st_size", "st_mtime_ns"))  # as on Windows


@pytest.mark.parametrize("given", ["in/sub/a.csv", "in/../in/sub/a.csv", "in"])
def test_each_save_by_renaming_gives_a_result(given, by_events):
    path = write_csv(Path("in/sub/a.csv"), PASSING)
    assert by_events.start(Path(given)) == {"a": "PASS"}
    for rows, verdict in ((FAILING, "FAIL"), (PASSING, "PASS")):
        write_csv(path.with_name("5F3A1C00"), rows).replace(path)
        assert by_events.next() == {"a": verdict}


@needs_links
@pytest.mark.parametrize("given", ["in/a.csv", "in", "linked"])
def test_a_link_is_followed(given, by_events):
    target = write_csv(Path("elsewhere/a.csv"), PASSING).absolute()
    Path("in").mkdir()
    Path("in/a.csv").symlink_to(target)
    Path("linked").symlink_to("elsewhere")
    Path("elsewhere/loop").symlink_to(target.parent)
    assert by_events.start(Path(given)) == {"a": "PASS"}
    write_csv(target.with_name("new.tmp"), FAILING).replace(target)
    assert by_events.next() == {"a": "FAIL"}


def test_a_save_that_keeps_size_and_time_is_seen(by_events, stamps_tell_nothing):
    path = write_csv(Path("a.csv"), PASSING)
    assert by_events.start(path) == {"a": "PASS"}
    overwrite_unnoticeably(path, FAILING)
    assert by_events.next() == {"a": "FAIL"}


def test_a_drive_without_events_is_looked_at(watch, stamps_tell_nothing, monkeypatch):
    def refuse(*_, **__):
        raise OSError("this drive cannot be watched")

    monkeypatch.setattr("watchfiles.watch", refuse)
    watch.set(_READ_SECONDS=0.3)
    path = write_csv(Path("in/a.csv"), PASSING)
    assert watch.start(Path("in")) == {"a": "PASS"}
    overwrite_unnoticeably(path, FAILING)
    assert watch.next() == {"a": "FAIL"}
    write_csv("in/b.csv", PASSING)
    assert watch.next() == {"a": "FAIL", "b": "PASS"}


def test_a_result_that_a_save_has_overtaken_is_not_shown(watch):
    path = write_csv(Path("a.csv"), PASSING)
    watch.after_evaluation = [lambda: write_csv(path, [channel(dbm=40.5)])]
    assert watch.start(path) == {"a": "FAIL"}
    write_csv(path, PASSING)
    watch.after_evaluation = [lambda: write_csv(path, FAILING)]
    assert watch.next() == {"a": "FAIL"}


def test_saves_without_end_do_not_keep_results_back(watch):
    watch.set(_LONGEST_DELAY_SECONDS=-1)
    path = write_csv(Path("a.csv"), PASSING)
    watch.after_evaluation = [lambda: write_csv(path, [channel(dbm=40.5)])]
    assert [watch.start(path), watch.next()] == [{"a": "PASS"}, {"a": "FAIL"}]


def test_a_version_that_lasts_only_while_it_is_read_is_not_remembered(watch, monkeypatch):
    path = write_csv(Path("a.csv"), FAILING)
    evaluate_jobs, edits = rechecking.evaluate_jobs, [PASSING]

    def read_another(*arguments):
        if edits:
            write_csv(path, edits.pop())
        return evaluate_jobs(*arguments)

    monkeypatch.setattr(rechecking, "evaluate_jobs", read_another)
    watch.after_evaluation = [lambda: write_csv(Path("a.tmp"), FAILING).replace(path)]
    assert watch.start(path) == {"a": "FAIL"}


def test_inputs_and_folders_come_and_go(watch):
    Path("in").mkdir()
    assert watch.start(Path("in")) == {}
    write_csv("in/new/a.csv", PASSING)
    assert watch.next() == {"a": "PASS"}
    Path("in/new/a.csv").rename("in/b.csv")
    assert watch.next() == {"b": "PASS"}
    write_csv("in/new/c.csv", FAILING)
    assert watch.next() == {"b": "PASS", "c": "FAIL"}
    Path("in/b.csv").unlink()
    assert watch.next() == {"c": "FAIL"}
    shutil.rmtree("in")
    assert watch.next() == {"in": "ERROR"}
    write_csv("in/d.csv", PASSING)
    assert watch.next() == {"d": "PASS"}


@pytest.mark.parametrize("given", ["in", "in/a.xlsx"])
def test_a_save_by_excel_gives_one_result(given, watch):
    path = write_xlsx(Path("in/a.xlsx"), Channels=PASSING)
    assert watch.start(Path(given)) == {"a": "PASS"}
    Path("in/~$a.xlsx").write_bytes(b"\x05owner")
    temporary = write_xlsx(Path("in/5F3A1C00"), Channels=FAILING)
    path.rename("in/9B7E2D11.tmp")
    watch.during_save = [lambda: temporary.rename(path)]
    assert watch.next() == {"a": "FAIL"}
    assert watch.evaluated == ["a.xlsx", "a.xlsx"]


@pytest.mark.parametrize("name", ["a.xlsx", "a.csv"])
def test_a_half_written_file_is_waited_for(name, watch):
    def write(path, rows):
        return write_csv(path, rows) if name == "a.csv" else write_xlsx(path, Channels=rows)

    path, whole = write(Path(name), PASSING), write(Path("new"), FAILING).read_bytes()
    assert watch.start(path) == {"a": "PASS"}
    path.write_bytes(b"")
    watch.during_save = [lambda: path.write_bytes(whole[:-3]), lambda: path.write_bytes(whole)]
    assert watch.next() == {"a": "FAIL"}  # the cut CSV file has 4 dBm, and would pass


def test_a_lock_is_an_error_only_if_it_stays(watch):
    path = write_csv(Path("a.csv"), PASSING).absolute()
    assert watch.start(path) == {"a": "PASS"}
    write_csv(path, FAILING)
    (lock := held(path)).__enter__()
    watch.during_save = [lambda: lock.__exit__(None, None, None)]
    assert watch.next() == {"a": "FAIL"}
    write_csv(path, PASSING)
    with held(path):
        assert watch.next() == {"a": "ERROR"}
    assert watch.next() == {"a": "PASS"}


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"PK\x03\x04")], ids=["gone", "damaged"])
def test_a_file_that_stays_unusable_is_an_error(harm, watch):
    path = write_xlsx(Path("a.xlsx"), Channels=PASSING)
    assert watch.start(path) == {"a": "PASS"}
    harm(path)
    assert watch.next() == {"a": "ERROR"}


def test_lock_files_and_outputs_give_no_result(watch, monkeypatch):
    path = write_csv(Path("in/a.csv"), PASSING)
    write_csv("in/b.csv", PASSING)
    assert watch.start(Path("in")) == {"a": "PASS", "b": "PASS"}
    for name in ("~$a.csv", ".~lock.a.csv#", "5F3A1C00", "lu12ab.tmp", "notes.txt"):
        Path("in", name).write_text("owner")
    assert invoke("run", "in", "-o", "in", "--mark", "--jobs", 1)[0] == 0
    path.touch()
    sees_change, waits = watching._Watcher.sees_change, []

    def save_in_second_wait(watcher, seconds):
        waits.append(seconds)
        if len(waits) == 2:
            write_csv(path, FAILING)
        return sees_change(watcher, seconds)

    monkeypatch.setattr(watching._Watcher, "sees_change", save_in_second_wait)
    assert watch.next() == {"a": "FAIL", "b": "PASS"}
    assert waits[:2] == [float("inf")] * 2


def test_no_workbook_is_opened_when_a_save_begins(tmp_path, monkeypatch):
    write_xlsx(tmp_path / "a.xlsx", Channels=PASSING)
    (inputs := InputVersions([tmp_path])).look()
    for name in ("~$a.xlsx", "5F3A1C00", "log.txt"):
        (tmp_path / name).write_text("x")
    for opener in ("find_inputs", "open_shared"):
        monkeypatch.setattr(f"rfbatch.running.versions.{opener}", lambda _: pytest.fail("a file was opened"))
    inputs.look({"log.txt"})
    assert list(inputs.versions) == [tmp_path / "a.xlsx"]


def test_a_file_that_is_being_read_can_be_renamed(tmp_path):
    path = tmp_path / "天线 µ.csv"
    path.write_bytes(b"a\r\nb\x1a")
    with open_shared(path) as file:
        path.rename(tmp_path / "old.tmp")
        assert file.read() == b"a\r\nb\x1a"


def test_a_save_evaluates_only_its_file(watch):
    for name, row in {"a": wifi("A", ID), "b": lora("B", ID, dbm=0), "c": wifi("C"), "d": lora("C", dbm=0)}.items():
        write_csv(f"in/{name}.csv", [row])
    write_csv("in/e.csv", PASSING)
    assert set(watch.start(Path("in")).values()) == {"PASS"}
    watch.evaluated.clear()
    write_csv("in/e.csv", FAILING)
    assert (watch.next()["e"], watch.evaluated) == ("FAIL", ["e.csv"])
    watch.evaluated.clear()
    write_csv("in/b.csv", [lora("B", ID)])
    assert (watch.next()["a"], watch.evaluated) == ("PASS", ["b.csv"])


def test_warnings_across_files_are_those_of_a_fresh_run(tmp_path):
    rng, options = random.Random(5), Options(json=True)
    inputs, rechecker, warned = InputVersions([tmp_path]), rechecking.Rechecker(options, 1), set()
    for _ in range(14):
        path = tmp_path / f"{rng.choice('abcd')}.csv"
        product, number, dbm = rng.choice("AB"), rng.choice([ID, None]), rng.choice([17, 27])
        radios = rng.choice([[wifi], [lora], [wifi], [lora], [wifi, lora], []])
        write_csv(path, [radio(product, number, dbm=dbm) for radio in radios])
        if not radios:
            path.unlink()
        inputs.look({path.name})
        fresh = batch.run_jobs(plan(find_inputs([tmp_path]), tmp_path).jobs, options, 1, silent)
        assert [each.json_rows for each in rechecker.outcomes(inputs.versions, silent)] == [
            each.json_rows for each in fresh
        ]
        warned.add(any("same-device" in each.json_rows["findings"] for each in fresh))
    assert warned == {True, False}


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
    assert re.fullmatch(r"===== \d\d:\d\d:\d\d  Saved: input.a\.xlsx =====", heading)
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


def test_a_plain_check_does_not_import_the_watcher(tmp_path):
    path = write_csv(tmp_path / "a.csv", PASSING)
    assert spawn("check", path, code="import sys; sys.modules['watchfiles'] = None").returncode == 0
