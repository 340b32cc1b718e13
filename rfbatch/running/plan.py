"""Which files are input, and the names of their results."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count, filterfalse
from os.path import realpath
from pathlib import Path

from rfbatch.common.filetypes import (
    FOLDER_SUFFIXES,
    INDEX_NAME,
    MARKED_SUFFIX,
    RESULT_SUFFIX,
    SUFFIXES,
    is_own_output,
    is_someone_elses,
)
from rfbatch.common.wording import printable
from rfbatch.running import stamps
from rfbatch.running.keeping import KEPT_FOLDER, is_kept
from rfbatch.running.seal import holds_edits

_LONGEST_NAME_BYTES = 200
_PRODUCTS_FOLDER, _EXHIBITS_FOLDER = ".products", ".exhibits"
_NUMBERED_MARKED = re.compile(rf".* \(\d+\){re.escape(MARKED_SUFFIX)}")
_MARKED_ENDINGS = r"(( \(\d+\))?\.marked)*"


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
        return stamps.tag(_same_file_key(self.base.name))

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
    if _is_hidden(path) or is_kept(path) or (path.name.endswith(MARKED_SUFFIX) and stamps.read_stamp(path)):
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
            if path.suffix.lower() in FOLDER_SUFFIXES and not is_passed_over(path):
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


class _OutputNames:
    """The paths in use, so that no result takes the name of an input, of a sub-folder or of another result."""

    def __init__(self, inputs: dict[Path, Path], output: Path) -> None:
        self._root = Path(realpath(output))
        folders = {parent for folder in set(inputs.values()) for parent in (folder, *folder.parents)}
        self._taken = {_same_file_key(realpath(source)) for source in inputs}
        self._taken |= {_same_file_key(self._root / folder) for folder in folders}

    def claim(self, *paths: Path) -> bool:
        """Take these paths in the output folder if all are free, and return whether they were."""
        keys = {_same_file_key(self._root / path) for path in paths}
        if is_free := self._taken.isdisjoint(keys):
            self._taken |= keys
        return is_free


def _file_type_rank(source: Path) -> int:
    return SUFFIXES.index(suffix) if (suffix := source.suffix.lower()) in SUFFIXES else len(SUFFIXES)


def name_for_output(name: str) -> str:
    """Return a name that is short enough to take a suffix."""
    return _clipped(name, _LONGEST_NAME_BYTES) or "input"


def numbered_names(stem: str) -> Iterator[str]:
    return (f"{stem} ({number})" for number in count(2))


def _substitute_names(source: Path) -> Iterator[str]:
    if source.suffix.lower() != ".xlsx":
        yield name_for_output(source.name)
    yield from numbered_names(name_for_output(source.stem))


def _result_bases(inputs: dict[Path, Path], names: _OutputNames, output: Path) -> dict[Path, Path]:
    """Return the path of each input's result in the output folder, without its suffix."""

    def claim(source: Path, name: str) -> bool:
        job = Job(source, inputs[source] / name)
        return not is_someone_elses(output / job.workbook) and names.claim(job.workbook, *job.folders)

    # Of a.xlsx and a.csv, the workbook keeps the plain name; and no file loses its own to another's substitute.
    ranked = sorted(inputs, key=lambda source: (_file_type_rank(source), str(source)))
    chosen = {source: name for source in ranked if claim(source, name := name_for_output(source.stem))}
    for source in ranked:
        if source not in chosen:
            chosen[source] = next(name for name in _substitute_names(source) if claim(source, name))
    return {source: inputs[source] / name for source, name in chosen.items()}


def plan(inputs: dict[Path, Path], output: Path) -> Plan:
    """Choose the name of every output of a run."""
    names = _OutputNames(inputs, output)
    bases = _result_bases(inputs, names, output)
    index_stem = Path(INDEX_NAME).stem
    candidates = (output / f"{name}.xlsx" for name in chain([index_stem], numbered_names(index_stem)))
    index = next(path for path in candidates if names.claim(Path(path.name)) and not is_someone_elses(path))
    jobs = [Job(source, output / bases[source], output) for source in inputs]
    return Plan(_with_marked_copies(jobs, lambda path: names.claim(path.relative_to(output))), index)


def _numbered_copies(folders: set[Path]) -> dict[tuple[Path, str], list[Path]]:
    """Return the marked copies with a number, by folder and owner: "a (2)" may be another input's own name."""
    found: dict[tuple[Path, str], list[Path]] = {}
    for folder in folders:
        with suppress(OSError):
            for path in sorted(folder.iterdir()):
                if _NUMBERED_MARKED.fullmatch(path.name) and (stamp := stamps.read_stamp(path)):
                    found.setdefault((folder, stamp.owner), []).append(path)
    return found


def _with_marked_copies(jobs: list[Job], claim: Callable[[Path], bool]) -> list[Job]:
    """Name each job's marked copy. It gets a number if the plain name is an input or an edited copy."""

    def path_of(job: Job, number: str = "") -> Path:
        return job.base.with_name(f"{job.base.name}{number}{MARKED_SUFFIX}")

    def complete(job: Job, own: list[Path]) -> Job:
        own += filter(claim, numbered.get((job.base.parent, job.tag), []))
        unused = (path for number in count(2) if not os.path.lexists(path := path_of(job, f" ({number})")))
        marked = next(chain(filterfalse(holds_edits, own), filter(claim, unused)))
        return replace(job, marked=marked, earlier_marked=tuple(filter(os.path.isfile, own)))

    numbered = _numbered_copies({job.base.parent for job in jobs})
    plain = [[path] if claim(path := path_of(job)) else [] for job in jobs]
    return list(map(complete, jobs, plain))


def _earlier_results(folder: Path) -> Iterator[tuple[Path, Iterable[Path]]]:
    """Yield each result workbook and each folder of per-product files, with the files that it stands for."""
    for parent, folders, names in os.walk(folder):
        of_products = [name for name in folders if name.endswith((_PRODUCTS_FOLDER, _EXHIBITS_FOLDER))]
        folders[:] = sorted(name for name in folders if name not in of_products and not name.startswith("."))
        if Path(parent) == folder and KEPT_FOLDER in folders:
            folders.remove(KEPT_FOLDER)
        workbooks = [name for name in names if name.endswith(RESULT_SUFFIX)]
        for name in sorted(workbooks + of_products):
            path = Path(parent, name)
            yield path, path.glob("*.*x") if name in of_products else [path]


def orphans(planned: Plan) -> Iterator[Path]:
    """Yield the results of earlier runs, in the output folder, that belong to none of this run's inputs."""
    current = {_same_file_key(path) for job in planned.jobs for path in (job.workbook, *job.folders)}
    for path, files in _earlier_results(planned.index.parent):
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

    safe, taken = [], set()
    for name in names:
        clean = sanitize_filename(_clipped(printable(name), 80), replacement_text="_", platform="windows")
        stem = candidate = clean.strip(". ").replace("~$", "_") or "product"
        if "." in stem:  # Windows reserves CON.anything too
            first, _, rest = stem.partition(".")
            stem = candidate = f"{sanitize_filename(first, platform='windows')}.{rest}"
        number = 1
        while _same_file_key(candidate) in taken:
            number += 1
            candidate = f"{stem} ({number})"
        taken.add(_same_file_key(candidate))
        safe.append(candidate)
    return safe
