"""What a run is to do: its options, which files are input, and the names of their results."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count, filterfalse
from os.path import realpath
from pathlib import Path

from rfbatch.common import filetypes
from rfbatch.common.filetypes import MARKED_SUFFIX, RESULT_SUFFIX, SUFFIXES, is_own_output, is_someone_elses
from rfbatch.common.wording import printable
from rfbatch.running.keeping import KEPT_FOLDER, is_kept
from rfbatch.running.seal import holds_edits, read_stamp, tag

_LONGEST_NAME_BYTES = 200
_PRODUCTS_FOLDER, _EXHIBITS_FOLDER = ".products", ".exhibits"
_MARKED_ENDINGS = r"(( \(\d+\))?\.marked)*"


@dataclass(frozen=True)
class Options:
    rules: tuple[str, ...] | None = None  # in place of the rule sets that the files name
    write: bool = False
    json: bool = False
    split: bool = False
    exhibit: bool = False
    exhibit_template: Path | None = None
    everything: bool = False  # no printed list is cut short
    mark: bool = False
    spare_cores: int = 0  # for the workers that write the files of each product


@dataclass(frozen=True)
class Job:
    """One input file, and the names of its outputs."""

    source: Path
    base: Path  # the path of its result, without the suffix
    output: Path = Path()  # the folder of all results of the run
    marked: Path | None = None  # where a marked copy would go
    earlier_marked: tuple[Path, ...] = ()

    @property
    def tag(self) -> str:
        """The tag by which its marked copies are recognised under a substitute name."""
        return tag(_same_file_key(self.base.name))

    @property
    def workbook(self) -> Path:
        return self.base.with_name(self.base.name + RESULT_SUFFIX)

    @property
    def products_folder(self) -> Path:
        return self.base.with_name(self.base.name + _PRODUCTS_FOLDER)

    @property
    def exhibits_folder(self) -> Path:
        return self.base.with_name(self.base.name + _EXHIBITS_FOLDER)

    @property
    def folders(self) -> tuple[Path, Path]:
        return self.products_folder, self.exhibits_folder


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    index: Path


def _is_hidden(path: Path) -> bool:
    if path.name.startswith((".", "~$")):
        return True
    try:
        return bool(getattr(path.stat(), "st_file_attributes", 0) & 2)  # Windows
    except OSError:
        return False


def is_passed_over(path: Path) -> bool:
    """Return whether a folder or a pattern leaves the file out: a hidden file, or one that rfbatch put there."""
    if _is_hidden(path) or is_kept(path) or (path.name.endswith(MARKED_SUFFIX) and read_stamp(path)):
        return True
    return path.suffix.lower() == ".xlsx" and is_own_output(path)


def _files_in(folder: Path) -> Iterator[Path]:
    """Yield the inputs in a folder, and any sub-folder that cannot be listed, so that it is reported."""
    unlisted: list[OSError] = []
    seen: set[str] = set()
    for parent, folders, names in os.walk(folder, onerror=unlisted.append, followlinks=True):
        seen.add(realpath(parent))
        inner = (Path(parent, name) for name in sorted(folders))
        folders[:] = [path.name for path in inner if not _is_hidden(path) and realpath(path) not in seen]
        for path in (Path(parent, name) for name in sorted(names)):
            if path.suffix.lower() in filetypes.FOLDER_SUFFIXES and not is_passed_over(path):
                yield path
    yield from (Path(error.filename) for error in unlisted)


def find_inputs(paths: Iterable[Path]) -> dict[Path, Path]:
    """Return each input once, with the sub-folder for its result. A path that does not exist is an input too."""
    found: dict[str, tuple[Path, Path]] = {}
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            files = [(file, file.parent.relative_to(path) if file != path else Path()) for file in _files_in(path)]
        else:
            files = [(path, Path())]
        for file, folder in files:
            found.setdefault(realpath(file), (file, folder))
    return dict(found.values())


def _same_file_key(path: Path | str) -> str:
    """Return a key that is equal for names that Windows or macOS would take for one file."""
    return unicodedata.normalize("NFC", str(path)).casefold()


def _clipped(name: str, most_bytes: int) -> str:
    return name.encode(errors="replace")[:most_bytes].decode(errors="ignore")


def name_for_output(name: str) -> str:
    """Return a name that is short enough to take a suffix."""
    return _clipped(name, _LONGEST_NAME_BYTES) or "input"


def names_for(stem: str) -> Iterator[str]:
    """Yield a name, and then its numbered substitutes."""
    return chain([stem], (f"{stem} ({number})" for number in count(2)))


def _name_results(inputs: dict[Path, Path], output: Path, claim: Callable[..., bool]) -> list[Job]:
    """Of a.xlsx and a.csv, the workbook keeps the plain name; and no file loses its own to another's substitute."""

    def free_jobs(source: Path, names: Iterable[str]) -> Iterator[Job]:
        jobs = (Job(source, output / inputs[source] / name, output) for name in names)
        return (job for job in jobs if not is_someone_elses(job.workbook) and claim(job.workbook, *job.folders))

    ranks = {suffix: rank for rank, suffix in enumerate(SUFFIXES)}
    ranked = sorted(inputs, key=lambda source: (ranks.get(source.suffix.lower(), len(ranks)), str(source)))
    jobs = {source: job for source in ranked for job in free_jobs(source, [name_for_output(source.stem)])}
    for source in (source for source in ranked if source not in jobs):
        with_type = [] if source.suffix.lower() == ".xlsx" else [name_for_output(source.name)]
        jobs[source] = next(free_jobs(source, chain(with_type, names_for(name_for_output(source.stem)))))
    return [jobs[source] for source in inputs]


def _name_marked_copies(jobs: list[Job], claim: Callable[[Path], bool]) -> list[Job]:
    """A marked copy gets a number if the plain name is an input or an edited copy."""

    def paths_for(job: Job) -> Iterator[Path]:
        return (job.base.with_name(name + MARKED_SUFFIX) for name in names_for(job.base.name))

    def complete(job: Job, own: list[Path]) -> Job:
        own += filter(claim, numbered[job.base.parent, job.tag])
        marked = next(chain(filterfalse(holds_edits, own), filter(claim, filterfalse(os.path.lexists, paths_for(job)))))
        return replace(job, marked=marked, earlier_marked=tuple(filter(os.path.isfile, own)))

    # Only its stamp tells whose a numbered copy is, since "a (2)" may be another input's own name.
    numbered = defaultdict(list)
    for folder in filter(os.path.isdir, {job.base.parent for job in jobs}):
        for path in sorted(folder.glob(f"* (*){MARKED_SUFFIX}")):
            if stamp := read_stamp(path):
                numbered[folder, stamp[0]].append(path)
    plain = [[path] if claim(path := next(paths_for(job))) else [] for job in jobs]
    return list(map(complete, jobs, plain))


def plan(inputs: dict[Path, Path], output: Path) -> Plan:
    """Name every output of a run. None takes the name of an input, of a sub-folder or of another output."""
    root = Path(realpath(output))
    folders = {root / parent for folder in set(inputs.values()) for parent in (folder, *folder.parents)}
    taken = {*map(_same_file_key, map(realpath, inputs)), *map(_same_file_key, folders)}

    def claim(*paths: Path) -> bool:
        """Take these paths if all are free, and return whether they were."""
        keys = {_same_file_key(root / path.relative_to(output)) for path in paths}
        if is_free := taken.isdisjoint(keys):
            taken.update(keys)
        return is_free

    jobs = _name_results(inputs, output, claim)
    indexes = (output / f"{name}.xlsx" for name in names_for(Path(filetypes.INDEX_NAME).stem))
    index = next(path for path in indexes if claim(path) and not is_someone_elses(path))
    return Plan(_name_marked_copies(jobs, claim), index)


def orphans(planned: Plan) -> Iterator[Path]:
    """Yield the workbooks and folders of earlier runs, in the output folder, that belong to no input of this run."""
    current = {_same_file_key(path) for job in planned.jobs for path in (job.workbook, *job.folders)}
    output = planned.index.parent
    for parent, folders, names in os.walk(output):
        of_products = [name for name in folders if name.endswith((_PRODUCTS_FOLDER, _EXHIBITS_FOLDER))]
        skipped = [*of_products, KEPT_FOLDER] if Path(parent) == output else of_products
        folders[:] = sorted(name for name in folders if name not in skipped and not name.startswith("."))
        for name in sorted([*of_products, *(name for name in names if name.endswith(RESULT_SUFFIX))]):
            path = Path(parent, name)
            files = path.glob("*.*x") if name in of_products else [path]
            if _same_file_key(path) not in current and not _is_hidden(path) and not all(map(is_someone_elses, files)):
                yield path


def superseded(planned: Plan) -> Iterator[Path]:
    """Yield the earlier results of the original of each marked copy that is run, and of its other copies."""
    copies = [job for job in planned.jobs if job.source.name.endswith(MARKED_SUFFIX)]
    current = {realpath(path) for job in planned.jobs if copies for path in (job.workbook, *job.folders)}
    for job in copies:
        original = re.sub(f"{_MARKED_ENDINGS}$", "", job.source.stem)
        endings = "|".join(map(re.escape, (RESULT_SUFFIX, _PRODUCTS_FOLDER, _EXHIBITS_FOLDER)))
        name = re.compile(f"{re.escape(original)}{_MARKED_ENDINGS}({endings})")
        for path in sorted([*job.source.parent.glob("*"), *job.base.parent.glob("*")]):
            if name.fullmatch(path.name) and realpath(path) not in current and not is_someone_elses(path):
                current.add(realpath(path))
                yield path


def safe_names(names: Iterable[str]) -> list[str]:
    """Return file names for users' names: valid on Windows, inside their folder, and distinct in any case."""
    from pathvalidate import sanitize_filename

    safe: dict[str, str] = {}
    for name in names:
        clean = sanitize_filename(_clipped(printable(name), 80), replacement_text="_", platform="windows")
        first, dot, rest = (clean.strip(". ").replace("~$", "_") or "product").partition(".")
        stem = sanitize_filename(first, platform="windows") + dot + rest  # Windows reserves CON.anything too
        free = next(each for each in names_for(stem) if _same_file_key(each) not in safe)
        safe[_same_file_key(free)] = free
    return list(safe.values())
