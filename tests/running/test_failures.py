"""No failure in writing ends a batch or passes for a verdict; and workers write what one process would."""

import errno
import json
import os
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT, channel, invoke, invoke_json, spawn, write_csv

ODD_NAMES = ["P&G", "&[Picture] &G &", "100%20 #1", "{a} [b] 'c'", "Gerät 温度", "_x000D_", "=A1", "&" * 70]


def test_any_name_gets_every_output(tmp_path):
    for name in ODD_NAMES:
        rows = [channel(product=name, radio=name, antenna=name, use=name, notes=name) | {"Applicant": name}]
        write_csv(tmp_path / "in" / f"{name}.csv", rows)
    status, result = invoke_json("run", tmp_path / "in", "-o", tmp_path / "out", "--split", "--exhibit", "--mark")
    assert (status, result.of("error")) == (0, [])
    assert len(list((tmp_path / "out").rglob("*.*x"))) == 4 * len(ODD_NAMES) + 1


def failing(*arguments, **keywords):
    raise ValueError("broken")


@pytest.mark.parametrize(
    "writer",
    [
        "rfbatch.writing.workbook.write_workbook",
        "rfbatch.writing.exhibit.write_exhibit",
        "rfbatch.writing.index.write_index",
        "rfbatch.running.product_files._remove_stale",
    ],
)
def test_a_failing_writer_gives_status_2_and_every_file_its_turn(writer, tmp_path, monkeypatch):
    sources = [write_csv(tmp_path / f"{name}.csv", [channel()]) for name in "ab"]
    monkeypatch.setattr(writer, failing)
    status, result = invoke_json("run", *sources, "-o", tmp_path / "out", "--exhibit", "--jobs", 1)
    assert (status, [each["file"] for each in result.products]) == (2, list(map(str, sources)))
    assert "broken" in result.found("unwritable-output")[0]["message"]


def test_a_result_that_fails_to_be_written_takes_the_earlier_one_with_it(tmp_path, monkeypatch):
    source = write_csv(tmp_path / "a.csv", [channel()])
    invoke("run", source, "-o", tmp_path)
    monkeypatch.setattr("rfbatch.writing.workbook.write_workbook", failing)
    assert (invoke("run", source, "-o", tmp_path)[0], (tmp_path / "a.results.xlsx").exists()) == (2, False)


def test_a_failure_in_printing_is_no_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr("rfbatch.cli.report.print_report", failing)
    status, said = invoke("check", write_csv(tmp_path / "a.csv", [channel()]))
    assert (status, "Traceback" in said, "broken" in said) == (2, False, True)


def test_an_invalid_argument_is_not_taken_for_a_closed_pipe(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("rfbatch.cli.report.print_report", refuse)
    status, said = invoke("check", write_csv(tmp_path / "a.csv", [channel()]))
    assert (status, "Invalid argument" in said) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
def test_json_sent_to_a_full_disk(tmp_path):
    command = [sys.executable, "-m", "rfbatch", "check", "--json", write_csv(tmp_path / "a.csv", [channel()])]
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert (done.returncode, b"Traceback" in done.stderr, b"could not be written" in done.stderr) == (2, False, True)


def documents_in(folder):
    texts = {}
    for path in folder.rglob("*.docx"):
        with zipfile.ZipFile(path) as package:
            texts[path.name] = package.read("word/document.xml")
    return texts


# The parent takes no product itself, so that the worker's are compared.
LEAVE_TO_WORKER = """
import multiprocessing, rfbatch.running.product_files as files
multiprocessing.set_start_method("spawn")
import concurrent.futures
concurrent.futures.Future.cancel = lambda _: False
write = files._write
files._write = lambda *a: print("in the parent") or write(*a)
"""


def test_a_worker_writes_the_exhibits_that_one_process_would(tmp_path):
    source = write_csv(tmp_path / "a.csv", [channel(product=f"P{n}", dbm=n) for n in range(16)])
    invoke("run", source, "-o", tmp_path / "one", "--exhibit", "--jobs", 1)
    done = spawn("run", source, "-o", tmp_path / "two", "--exhibit", "--jobs", 2, code=LEAVE_TO_WORKER)
    assert (done.returncode, b"Wrote 16 exhibits" in done.stdout, b"in the parent" in done.stdout) == (0, True, False)
    assert documents_in(tmp_path / "two") == documents_in(tmp_path / "one")


@pytest.mark.skipif(sys.platform != "linux", reason="the worker must inherit the patch")
def test_the_products_of_a_dead_worker_are_written_all_the_same(tmp_path):
    source = write_csv(tmp_path / "a.csv", [channel(product=f"P{n}") for n in range(16)])
    code = """
import multiprocessing, os, rfbatch.running.product_files as files
multiprocessing.set_start_method("fork")
import concurrent.futures
concurrent.futures.Future.cancel = lambda _: False
write, parent = files._write, os.getpid()
files._write = lambda *a: write(*a) if os.getpid() == parent else os._exit(9)
"""
    done = spawn("run", source, "-o", tmp_path, "--exhibit", "--jobs", 2, code=code)
    assert (done.returncode, len(documents_in(tmp_path))) == (0, 16)


@pytest.mark.skipif(sys.platform != "linux", reason="the workers must inherit the patch")
def test_the_other_files_are_evaluated_after_every_worker_has_died(tmp_path):
    sources = [write_csv(tmp_path / f"{name}.csv", [channel()]) for name in "abcd"]
    code = """
import multiprocessing, os, rfbatch.running.work as work
multiprocessing.set_start_method("fork")
process = work.process
work.process = lambda job, *a: os._exit(9) if job.source.stem in "ab" else process(job, *a)
"""
    done = spawn("check", *sources, "--json", "--jobs", 2, code=code)
    assert [each["verdict"] for each in json.loads(done.stdout)["products"]] == ["ERROR", "ERROR", "PASS", "PASS"]
