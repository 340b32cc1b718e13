"""Nothing is lost, half written or left standing when it no longer holds."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import openpyxl
import pytest

from tests.support import ROOT, channel, invoke, invoke_json, spawn, table_of, write_csv, write_xlsx

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork, signals or setrlimit")


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def verdicts_in(path):
    sheet = "Summary" if ".results" in path.name else "Product line"
    return [r["Verdict"].value for r in table_of(openpyxl.load_workbook(path, data_only=True)[sheet], "Product")]


@pytest.fixture
def folders(tmp_path):
    for name in "abc":
        write_csv(tmp_path / "in" / f"{name}.csv", [channel()])
    return tmp_path / "in", tmp_path / "out"


def test_a_folder_is_mirrored_without_locks_hidden_files_or_our_results(tmp_path):
    for name in ("a.xlsx", "sub/b.xlsx", "product-line.xlsx", "~$a.xlsx", ".a.xlsx", ".git/c.xlsx"):
        write_xlsx(tmp_path / name, Channels=[channel()])
    (tmp_path / "notes.txt").write_text("read me")
    before = {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)}
    for _ in range(2):
        status, result = invoke_json("run", tmp_path, "-o", tmp_path, "--split")
        assert (status, list(result.verdicts)) == (0, ["a", "product-line", "b"])
    assert all((tmp_path / name).read_bytes() == data for name, data in before.items())
    assert {"a.results.xlsx", "sub/b.results.xlsx", "product-line (2).xlsx"} <= set(files_in(tmp_path))


@pytest.mark.parametrize("name", ["a.results.xlsx", "a.marked.xlsx", "kept/mine.xlsx"])
def test_a_users_own_file_is_input_whatever_its_name_and_stays_where_it_is(name, tmp_path):
    source = write_xlsx(tmp_path / "a.xlsx", Channels=[channel(product="Good")])
    own = write_xlsx(tmp_path / name, Channels=[channel(product="Bad", dbm=50)]).read_bytes()
    for _ in range(2):
        status, result = invoke_json("run", tmp_path, "-o", tmp_path, "--mark", "--jobs", 1)
        assert (status, len(result.products), result.verdicts) == (1, 2, {"Good": "PASS", "Bad": "FAIL"})
    assert invoke("run", source, "-o", tmp_path, "--mark")[0] == 0
    assert (tmp_path / name).read_bytes() == own


@pytest.mark.parametrize("keeps_properties", [True, False])
def test_a_result_that_a_reviewer_saved_is_no_input(keeps_properties, tmp_path):
    write_csv(tmp_path / "a.csv", [channel()])
    invoke("run", tmp_path, "-o", tmp_path)
    book = openpyxl.load_workbook(path := tmp_path / "a.results.xlsx")
    if not keeps_properties:
        book.properties.description = None
    book.save(path)
    for _ in range(2):
        assert invoke_json("run", tmp_path, "-o", tmp_path)[1].verdicts == {"a": "PASS"}
    assert [name.partition(" ")[0] for name in files_in(tmp_path)] == ["a.csv", "a.results.xlsx", "kept/a"]


def test_no_two_inputs_share_a_result_and_none_is_overwritten(tmp_path):
    inputs = [write_csv(tmp_path / name, [channel()]) for name in ("x/a.csv", "y/A.csv", "z/a.csv")]
    inputs += [
        write_xlsx(tmp_path / name, Channels=[channel()]) for name in ("x/a.xlsx", "out/b.results.xlsx", "b.xlsx")
    ]
    kept = inputs[4].read_bytes()
    assert invoke("run", *inputs, inputs[0], "-o", tmp_path / "out")[0] == 0
    assert len({name.lower() for name in files_in(tmp_path / "out")}) == 8
    assert inputs[4].read_bytes() == kept


def test_product_names_become_safe_file_names(tmp_path):
    names = ["../../x", "C:\\y", "a/b", "a?b", "A_B", "CON", "nul.txt", "dot.", "..", "é" * 300, "é" * 301, "~$z"]
    source = write_csv(tmp_path / "a.csv", [channel(product=name) for name in names])
    assert invoke("run", source, "-o", tmp_path / "out", "--split")[0] == 0
    written = [path.name for path in (tmp_path / "out" / "a.products").iterdir()]
    assert len({name.lower() for name in written}) == len(names) == len(files_in(tmp_path)) - 2
    for name in written:
        assert not set(name) & set('<>:"/\\|?*') and not name.startswith((".", "~$"))
        assert PureWindowsPath(name).name.split(".")[0].upper() not in ("CON", "NUL")


@pytest.mark.parametrize("flags", [["--split", "--exhibit"], []])
def test_no_earlier_pass_outlives_its_input(flags, folders):
    source, output = folders
    invoke("run", source, "-o", output, "--split", "--exhibit")
    (output / "a.exhibits" / "mine.exhibit.docx").write_text("my own")
    (source / "a.csv").write_bytes(b"")
    assert invoke("run", source, "-o", output, *flags)[0] == 2
    own = [name for name in files_in(output) if name.startswith("a.")]
    assert [name for name in own if name.endswith(".docx")] == ["a.exhibits/mine.exhibit.docx"]
    assert {verdict for name in own if name.endswith(".xlsx") for verdict in verdicts_in(output / name)} == {"ERROR"}
    assert verdicts_in(output / "product-line.xlsx") == ["ERROR", "PASS", "PASS"]
    assert (output / "b.exhibits" / "b.FCC.exhibit.docx").exists()


@pytest.mark.parametrize(("name", "stays"), [("a.csv", False), ("../other.csv", True)])
def test_an_index_that_a_single_run_outdates_is_removed(name, stays, folders):
    source, output = folders
    invoke("run", source, "-o", output)
    invoke("run", write_csv(source / name, [channel(dbm=50)]), "-o", output)
    assert (output / "product-line.xlsx").exists() == stays


def test_a_stopped_run_leaves_no_earlier_index(folders, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    source, output = folders
    invoke("run", source, "-o", output, "--jobs", 1)
    monkeypatch.setattr("rfbatch.running.work.process", stop)
    assert invoke("run", source, "-o", output, "--jobs", 1)[0] == 130
    assert files_in(output) == ["a.results.xlsx", "b.results.xlsx", "c.results.xlsx"]


@pytest.mark.parametrize(("refusals", "status", "verdict"), [(3, 1, "FAIL"), (100, 2, "PASS")])
def test_a_new_file_that_a_virus_scanner_holds(refusals, status, verdict, tmp_path, monkeypatch):
    command = ("run", write_csv(tmp_path / "a.csv", [channel()]), "-o", tmp_path / "out")
    invoke(*command)
    write_csv(tmp_path / "a.csv", [channel(dbm=50)])
    replace, pauses = Path.replace, []

    def held(path, target):
        if len(pauses) < refusals:
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr("time.sleep", pauses.append)
    ended_with, printed = invoke(*command)
    assert (ended_with, "out of date" in printed) == (status, status == 2)
    assert [verdicts_in(path) for path in (tmp_path / "out").iterdir()] == [[verdict]]


@pytest.mark.parametrize(("dbm", "flags", "status"), [(0, [], 0), (50, [], 1), (50, ["--json"], 1)])
def test_a_closed_pipe_changes_neither_the_status_nor_the_files(dbm, flags, status, tmp_path):
    command = [sys.executable, "-m", "rfbatch", "run", write_csv(tmp_path / "a.csv", [channel(dbm=dbm)]), *flags]
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*command, "-o", tmp_path], stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert (done.returncode, done.stderr, files_in(tmp_path)) == (status, b"", ["a.csv", "a.results.xlsx"])


def test_a_result_that_is_open_in_excel(folders, monkeypatch):
    source, output = folders
    invoke("run", source, "-o", output)
    before = files_in(output)

    def locked(original):
        def refuse(*paths):
            if Path(paths[-1]).name == "b.results.xlsx":
                raise PermissionError(errno.EACCES, "Permission denied")
            return original(*paths)

        return refuse

    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, locked(getattr(Path, name)))
    status, output_text = invoke("run", source, "-o", output, "--jobs", 1)
    assert (status, files_in(output)) == (2, before)
    assert "open in Excel" in output_text and "out of date" in output_text


def test_an_output_folder_that_is_a_file(folders):
    source, output = folders
    output.write_text("mine")
    status, result = invoke_json("run", source, "-o", output)
    assert (status, len(result.found("unwritable-output")), output.read_text()) == (2, 4, "mine")


@posix_only
@pytest.mark.parametrize(("rows", "flags"), [(1, ["--exhibit"]), (4000, [])])
def test_a_full_disk(rows, flags, tmp_path):
    source = write_csv(tmp_path / "a.csv", [channel(f=2000 + n) for n in range(rows)])
    code = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    done = spawn("run", source, "-o", tmp_path / "out", *flags, code=code, env={"PYTHONDONTWRITEBYTECODE": "1"})
    assert (done.returncode, done.stderr, files_in(tmp_path / "out")) == (2, b"", [])
    assert b"the disk is full" in done.stdout


# Has the process that writes b's result do something once the temporary file is half written.
MID_WRITE = """
import multiprocessing, os, pathlib, signal, time
from rfbatch.running.seal import tag
multiprocessing.set_start_method("fork")
write, parent, jobs = pathlib.Path.write_bytes, os.getpid(), {jobs}
def interrupted(path, data):
    if tag("b.results.xlsx")[:12] in path.name and (jobs == 1 or os.getpid() != parent):
        write(path, data[:100])
        {action}
    write(path, data)
pathlib.Path.write_bytes = interrupted
"""


@posix_only
def test_a_dead_worker_costs_only_its_own_file(folders):
    source, output = folders
    invoke("run", source, "-o", output)
    done = spawn(
        "run", source, "-o", output, "--jobs", 2, "--json", code=MID_WRITE.format(jobs=2, action="os._exit(1)")
    )
    assert (done.returncode, done.stderr) == (2, b"")
    assert [product["verdict"] for product in json.loads(done.stdout)["products"]] == ["PASS", "ERROR", "PASS"]
    assert files_in(output) == ["a.results.xlsx", "b.results.xlsx", "c.results.xlsx", "product-line.xlsx"]
    assert verdicts_in(output / "b.results.xlsx") == ["ERROR"]


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_no_half_file(jobs, folders):
    source, output = folders
    code = MID_WRITE.format(jobs=jobs, action="os.kill(parent, signal.SIGINT); time.sleep(0.5)")
    done = spawn(
        "run",
        source,
        "-o",
        output,
        "--jobs",
        jobs,
        code=code,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (done.returncode, done.stderr.startswith(b"Stopped."), b"Traceback" in done.stderr) == (130, True, False)
    assert all(verdicts_in(output / name) == ["PASS"] for name in files_in(output))


def test_the_result_does_not_depend_on_the_jobs_and_spawn_works(folders):
    source, output = folders
    write_csv(source / "d.csv", [channel(dbm=40), channel(product="Bad", f="?")])
    spawning = "import multiprocessing; multiprocessing.set_start_method('spawn')"
    alone, pooled = (spawn("run", source, "-o", output, "--json", "--jobs", jobs, code=spawning) for jobs in (1, 3))
    assert (pooled.stdout, pooled.stderr, pooled.returncode) == (alone.stdout, b"", 2)
    assert len(json.loads(pooled.stdout)["products"]) == 4


def test_one_file_starts_no_pool(folders, monkeypatch):
    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", None)
    assert invoke("check", folders[0] / "a.csv", "--jobs", 4)[0] == 0


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_progress_bar_shows_only_on_a_terminal(jobs, folders):
    import pty

    arguments, code = (
        ("check", folders[0], "--jobs", jobs),
        "import rfbatch.cli.terminal as t; t._BAR_AFTER_SECONDS = 0",
    )
    assert spawn(*arguments, code=code).stderr == b""
    screen, terminal = pty.openpty()
    spawn(*arguments, code=f"import os; os.dup2({terminal}, 2); {code}", pass_fds=[terminal])
    os.close(terminal)
    assert b"100%" in os.read(screen, 10_000)
    os.close(screen)


def test_a_missing_input_only_replaces_an_earlier_result(folders):
    source, output = folders
    invoke("run", source / "a.csv", "-o", output)
    (source / "a.csv").unlink()
    assert [invoke("run", source / name, "-o", output)[0] for name in ("a.csv", "typo.csv")] == [2, 2]
    assert (files_in(output), verdicts_in(output / "a.results.xlsx")) == (["a.results.xlsx"], ["ERROR"])
