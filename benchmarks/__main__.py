"""Times whole processes in turn: python -m benchmarks [--rounds N] [--tenfold] [--watch-only]. It needs Linux."""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.watching import watching

_BASELINE = Path(__file__).with_name("baseline.py")
_EXAMPLE = _BASELINE.parent.parent / "input" / "example.xlsx"
_RFBATCH = (sys.executable, "-m", "rfbatch")


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the peak of its largest process


def measure(*command: object) -> Run:
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return Run(time.perf_counter() - started, usage.ru_maxrss / 1024)


def compare(name: str, ours: tuple[object, ...], theirs: tuple[object, ...], rounds: int) -> None:
    take_turns(name, lambda: measure(*ours), lambda: measure(*theirs), rounds)


def compare_watching(name: str, workbooks: list[Path], rounds: int) -> None:
    with tempfile.TemporaryDirectory() as copies:
        for path in workbooks:
            shutil.copy(path, copies)
        with watching(Path(copies)) as time_save:
            take_turns(
                f"a save under `check --watch`, against a fresh `check`: {name}",
                lambda: Run(*time_save()),
                lambda: measure(*_RFBATCH, "check", copies, "--jobs", 2),
                rounds,
            )


def take_turns(name: str, ours: Callable[[], Run], theirs: Callable[[], Run], rounds: int) -> None:
    """The two take turns, and the ratio is the median of each round's, so that a drifting machine cancels out."""
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    ratio = median(own.seconds / other.seconds for own, other in pairs)
    seconds, megabytes = (
        [pick(getattr(pair[side], field) for pair in pairs) for side in (0, 1)]
        for field, pick in (("seconds", median), ("megabytes", max))
    )
    print(
        f"| {name} | {seconds[0]:.2f} s | {seconds[1]:.2f} s | {ratio:.2f} × | {megabytes[0]:.0f} MB | "
        f"{megabytes[1]:.0f} MB |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--tenfold", action="store_true", help="also ten times the two large workloads")
    parser.add_argument("--watch-only", action="store_true", help="only the rows of check --watch")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir(), "rfbatch-benchmark"))
    arguments = parser.parse_args()
    folder, rounds = arguments.folder, arguments.rounds

    def inputs(files: int, products_each: int, extra: str = "") -> Path:
        # In a process of its own: a child's peak memory starts from its parent's.
        made = folder / f"{files}x{products_each}{extra}"
        measure(sys.executable, "-m", "benchmarks.workloads", made, files, products_each, extra)
        return Path(made)

    def ours(source: Path) -> tuple[object, ...]:
        return (*_RFBATCH, "run", source, "-o", folder / "ours" / source.name, "--jobs", 2)

    # As pip does on installing, whatever PYTHONDONTWRITEBYTECODE says.
    compileall.compile_dir(_BASELINE.parent.parent / "rfbatch", quiet=1)
    print("| Work | rfbatch | Compared with | Ratio | rfbatch's peak | Its peak |\n|---|---|---|---|---|---|")
    one = inputs(1, 1)
    compare_watching("one product", list(one.iterdir()), 3 * rounds)
    compare_watching("the example", [_EXAMPLE], 3 * rounds)
    compare_watching("one of 20 workbooks", list(inputs(20, 1).iterdir()), rounds)
    large = inputs(1, 200)
    compare_watching("one workbook of 200 products", list(large.iterdir()), rounds)
    if arguments.watch_only:
        return
    compare(
        "`--help`, against `import pandas`", (*_RFBATCH, "--help"), (sys.executable, "-c", "import pandas"), 3 * rounds
    )
    many = inputs(200, 1)
    for name, source, count in (
        ("one product", one, 3 * rounds),
        ("one workbook of 200 products", large, rounds),
        ("200 workbooks of one product", many, rounds),
    ):
        compare(name, ours(source), (sys.executable, _BASELINE, source, folder / "baseline"), count)
    for extra, name in (("notes", "a distinct note on each of 10,000 rows"), ("parts", "a sheet of 10,000 parts")):
        with_extra, plain = ((*_RFBATCH, "check", inputs(1, 100, each)) for each in (extra, ""))
        compare(f"`check` with {name}, against none", with_extra, plain, rounds)
    fifty = inputs(1, 50)
    for count, source in ((50, fifty), (200, large)):
        name = f"one workbook of {count} products with `--exhibit`, against the plain run"
        compare(name, (*ours(source), "--exhibit"), (*ours(source), "-o", folder / "plain"), rounds)
    if arguments.tenfold:
        compare(
            "one workbook of 2,000 products, against ours of 200", ours(inputs(1, 2000)), ours(large), min(rounds, 3)
        )
        compare("2,000 workbooks, against ours of 200", ours(inputs(2000, 1)), ours(many), min(rounds, 3))


if __name__ == "__main__":
    main()
