"""Which files are input, and the names of their results."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count, filterfalse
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
from rfbatch.common.long_paths import in_plain_form, reachable
from rfbatch.common.wording import printable
from rfbatch.running import stamps

_LONGEST_NAME_BYTES = 200
_LONGEST_PRODUCT_FILE = 125  # what its folder and name add to the path of a result
_PRODUCTS_FOLDER, _EXHIBITS_FOLDER = ".products", ".exhibits"
_NUMBERED_MARKED = re.compile(rf".* \(\d+\){re.escape(MARKED_SUFFIX)}")


@dataclass(frozen=True)
class Job:
    source: Path
    base: Path  # the path of its result, without the suffix
    marked: Path | None = None  # where a marked copy would go
    earlier_marked: tuple[Path, ...] = ()

    @property
    def tag(self) -> str:
        """By which its marked copies are known under a substitute name."""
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


def _real(path: Path | str) -> str:
    """Some drives cannot resolve a long path."""
    try:
        return in_plain_form(os.path.realpath(path))
    except OSError:
        return in_plain_form(os.path.abspath(path))  # noqa: PTH100


def _is_hidden(path: Path) -> bool:
    if path.name.startswith((".", "~$")):
        return True
    try:
        return bool(getattr(path.stat(), "st_file_attributes", 0) & 2)  # Windows
    except OSError:
        return False


def is_passed_over(path: Path) -> bool:
    """Whether a folder or a pattern leaves it out: a lock file, a hidden one or a result."""
    is_result = path.name.endswith((RESULT_SUFFIX, MARKED_SUFFIX))
    return is_result or _is_hidden(path) or (path.suffix.lower() == ".xlsx" and is_own_output(path))


def _files_in(folder: Path) -> Iterator[Path]:
    """A sub-folder that cannot be listed is given too, so that it is reported rather than passed over."""
    unlisted: list[OSError] = []
    seen: set[str] = set()
    for parent, folders, names in os.walk(folder, onerror=unlisted.append, followlinks=True):
        seen.add(_real(parent))
        inner = (Path(parent, name) for name in sorted(folders))
        folders[:] = [path.name for path in inner if not _is_hidden(path) and _real(path) not in seen]
        for path in (Path(parent, name) for name in sorted(names)):
            if path.suffix.lower() in FOLDER_SUFFIXES and not is_passed_over(reachable(path)):
                yield path
    yield from (Path(error.filename) for error in unlisted)


def find_inputs(paths: Iterable[Path]) -> dict[Path, Path]:
    """Each input once, with the sub-folder that its result goes to. A path that does not exist is an input too."""
    found: dict[str, tuple[Path, Path]] = {}
    for path in map(reachable, paths):
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            files = [(file, file.parent.relative_to(path) if file != path else Path()) for file in _files_in(path)]
        else:
            files = [(path, Path())]
        for file, folder in files:
            found.setdefault(_real(file), (reachable(file), folder))
    return dict(found.values())


def _same_file_key(path: Path | str) -> str:
    """Equal for names that Windows or macOS would take for one file."""
    return unicodedata.normalize("NFC", in_plain_form(str(path))).casefold()


def _clipped(name: str, most_bytes: int) -> str:
    return name.encode(errors="replace")[:most_bytes].decode(errors="ignore")


def plan(inputs: dict[Path, Path], output: Path) -> Plan:
    """No result takes the name of an input, or of another result."""
    longest = max((len(str(folder / source.name)) for source, folder in inputs.items()), default=0)
    output = reachable(output, longest + _LONGEST_PRODUCT_FILE)
    root = Path(_real(output))
    taken = {_same_file_key(_real(source)) for source in inputs}
    taken |= {_same_file_key(root / parent) for folder in set(inputs.values()) for parent in (folder, *folder.parents)}

    def claim(*paths: Path) -> bool:
        keys = {_same_file_key(root / path) for path in paths}
        is_free = taken.isdisjoint(keys)
        taken.update(keys if is_free else ())
        return is_free

    def rank(source: Path) -> int:
        return SUFFIXES.index(suffix) if (suffix := source.suffix.lower()) in SUFFIXES else len(SUFFIXES)

    def names(stem: str, *others: str) -> Iterator[str]:
        yield from (stem, *others)
        yield from (f"{stem} ({number})" for number in range(2, len(taken) + 3))

    bases: dict[Path, Path] = {}
    # Of a.xlsx and a.csv, the workbook keeps the plain name; and no file loses its own to another's substitute.
    for substitute in (False, True):
        for source in sorted(inputs.keys() - bases.keys(), key=lambda source: (rank(source), str(source))):
            stem, whole = (_clipped(name, _LONGEST_NAME_BYTES) or "input" for name in (source.stem, source.name))
            for name in names(stem, *([whole] if rank(source) else [])) if substitute else [stem]:
                job = Job(source, inputs[source] / name)
                if claim(job.workbook, job.products_folder, job.exhibits_folder):
                    bases[source] = output / job.base
                    break
    candidates = (output / f"{name}.xlsx" for name in names(Path(INDEX_NAME).stem))
    index = next(path for path in candidates if claim(Path(path.name)) and not is_someone_elses(path))
    jobs = [Job(source, bases[source]) for source in inputs]
    return Plan(_with_marked_copies(jobs, lambda path: claim(path.relative_to(output))), index)


def _numbered_copies(folders: set[Path]) -> dict[tuple[Path, str], list[Path]]:
    """By their folder and the tag of the job that wrote them: "a (2)" may be another input's own name."""
    found: dict[tuple[Path, str], list[Path]] = {}
    for folder in folders:
        with suppress(OSError):
            for path in sorted(folder.iterdir()):
                if _NUMBERED_MARKED.fullmatch(path.name) and (seal := stamps.read_seal(path)):
                    found.setdefault((folder, seal.owner), []).append(path)
    return found


def _with_marked_copies(jobs: list[Job], claim: Callable[[Path], bool]) -> list[Job]:
    """A marked copy that is an input, or has been edited, keeps its name: the new one gets a number."""

    def path_of(job: Job, number: str = "") -> Path:
        return job.base.with_name(f"{job.base.name}{number}{MARKED_SUFFIX}")

    def complete(job: Job, own: list[Path]) -> Job:
        own += filter(claim, numbered.get((job.base.parent, job.tag), []))
        unused = (path for number in count(2) if not os.path.lexists(path := path_of(job, f" ({number})")))
        marked = next(chain(filterfalse(stamps.holds_edits, own), filter(claim, unused)))
        return replace(job, marked=marked, earlier_marked=tuple(filter(os.path.isfile, own)))

    numbered = _numbered_copies({job.base.parent for job in jobs})
    plain = [[path] if claim(path := path_of(job)) else [] for job in jobs]
    return list(map(complete, jobs, plain))


def orphans(planned: Plan) -> Iterator[Path]:
    """The results of earlier runs, in the output folder, that none of this run's inputs gives."""
    current = {_same_file_key(path) for job in planned.jobs for path in (job.workbook, *job.folders)}
    for parent, folders, names in os.walk(planned.index.parent):
        of_products = [name for name in folders if name.endswith((_PRODUCTS_FOLDER, _EXHIBITS_FOLDER))]
        folders[:] = sorted(name for name in folders if name not in of_products and not name.startswith("."))
        for path in (Path(parent, name) for name in sorted((*names, *of_products))):
            if _same_file_key(path) not in current and not _is_hidden(path):
                files = path.glob("*.*x") if path.name in of_products else [path] * path.name.endswith(RESULT_SUFFIX)
                if not all(map(is_someone_elses, files)):
                    yield path


def safe_names(names: Iterable[str]) -> list[str]:
    """File names for users' names: valid on Windows, inside their folder, and distinct whatever their case."""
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
