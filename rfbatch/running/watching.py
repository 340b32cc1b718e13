"""Waits for saves, and gives one result for each.

The system's events only say when to look. What has changed is decided by the files themselves, so an event that is
lost delays a result, and one too many prints nothing.
"""

import sys
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple, TypeAlias

import watchfiles

from rfbatch.common.outcomes import Outcome
from rfbatch.running.rechecking import is_unreadable
from rfbatch.running.versions import Content, InputVersions, Version, may_be_input

Evaluate: TypeAlias = Callable[[Mapping[Path, Version]], list[Outcome]]
Contents: TypeAlias = dict[Path, Content]

_STEP_MS, _LONGEST_BURST_MS = 10, 50
# A file must stay as it is for so long before its result is shown. The evaluation runs meanwhile.
_QUIET_SECONDS = 0.1
# The same for a file that is missing, locked or incomplete, as it is in the middle of a save.
_SAVE_SECONDS = 2.0
# Files that never come to rest hold back a result for no longer than this.
_LONGEST_DELAY_SECONDS = 10.0
# For drives that send no events: how often sizes and times are compared, and how often the contents.
_LOOK_SECONDS, _READ_SECONDS = 1.0, 10.0
_REST_PER_LOOK = 20  # on a slow drive, the pause after a look is so many times as long as the look


class Result(NamedTuple):
    outcomes: list[Outcome]
    contents: Contents
    earlier: Contents | None  # those of the result before, if there was one


def _written_names(folders: set[str]) -> Generator[set[str], None, None]:
    """Yield, every few milliseconds, the names of the possible inputs that were written in these folders."""
    # Windows cannot rename a folder while one inside it is watched, and it watches a whole tree at no cost.
    whole_trees = sys.platform == "win32"
    roots = [each for each in folders if not whole_trees or folders.isdisjoint(map(str, Path(each).parents))]
    with suppress(OSError, RuntimeError):  # a folder has gone, or the system will not watch it
        for changes in watchfiles.watch(
            *roots,
            watch_filter=None,
            debounce=_LONGEST_BURST_MS,
            step=_STEP_MS,
            rust_timeout=_STEP_MS,
            yield_on_timeout=True,
            recursive=whole_trees,
            ignore_permission_denied=True,
        ):
            yield set(filter(may_be_input, (Path(path).name for _, path in changes)))
    while True:
        time.sleep(_LONGEST_BURST_MS / 1000)
        yield set()


def _next_time(started: float, least_seconds: float) -> float:
    now = time.monotonic()
    return now + max(least_seconds, _REST_PER_LOOK * (now - started))


class _Watcher:
    """A watcher keeps the versions of the inputs up to date while it waits."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._inputs = InputVersions(paths)
        self._inputs.look()
        self._watched: set[str] = set()
        self._events = _written_names(self._watched)
        self._next_look = self._next_reading = 0.0

    @property
    def versions(self) -> dict[Path, Version]:
        return self._inputs.versions

    def close(self) -> None:
        self._events.close()

    def sees_change(self, seconds: float) -> bool:
        """Wait until an input changes, or the time is over and a last look shows that none has."""
        before, end = self.versions, time.monotonic() + seconds
        while True:
            written = next(self._events)
            now = time.monotonic()
            if written or now >= min(end, self._next_look):
                self._inputs.look(written)
                self._next_look = _next_time(now, _LOOK_SECONDS)
            if self._inputs.folders != self._watched or (now >= self._next_reading and self.versions == before):
                self._watch_anew()
            if self.versions != before or now >= end:
                return self.versions != before

    def _watch_anew(self) -> None:
        """Start the events again, since they end unannounced when a drive is lost. Then read what they missed."""
        self._events.close()
        self._watched = self._inputs.folders
        self._events = _written_names(self._watched)
        next(self._events)
        started = time.monotonic()
        self._inputs.look(read_all=True)
        self._next_reading = _next_time(started, _READ_SECONDS)


def _contents(versions: Mapping[Path, Version]) -> Contents:
    return {path: version.content for path, version in versions.items()}


def _seems_mid_save(earlier: Contents, contents: Contents) -> bool:
    """Return whether a file has gone, has become unreadable, or has lost the end of its last line."""
    changed = ((earlier.get(path, Content()), now) for path, now in contents.items() if now != earlier.get(path))
    gone = [path for path, before in earlier.items() if path not in contents and not before.is_missing]
    return bool(gone) or any(
        not now.sha256 or (now.ends_inside_line and not before.ends_inside_line) for before, now in changed
    )


def _attempt(watcher: _Watcher, evaluate: Evaluate, earlier: Contents | None, is_overdue: bool) -> list[Outcome] | None:
    """Evaluate the inputs as they are. Return None if they turn out to be in the middle of a save."""
    versions, contents = watcher.versions, _contents(watcher.versions)
    if earlier is None or not _seems_mid_save(earlier, contents):
        outcomes = evaluate(versions)
        unreadable = [outcome.source for outcome in outcomes if is_unreadable(outcome)]
        if all(earlier and earlier.get(path) == contents[path] for path in unreadable):
            return outcomes
    is_patient = earlier is not None and not is_overdue
    return None if is_patient and watcher.sees_change(_SAVE_SECONDS) else evaluate(versions)


def results(paths: Sequence[Path], evaluate: Evaluate) -> Iterator[Result]:
    """Yield the result of the inputs at once, and then whenever their contents have changed. This never ends."""
    shown: Contents | None = None
    is_shown_true = False
    with closing(_Watcher(paths)) as watcher:
        watcher.sees_change(0)
        due = time.monotonic() + _LONGEST_DELAY_SECONDS
        while True:
            while is_shown_true and _contents(watcher.versions) == shown:
                watcher.sees_change(float("inf"))
                due = time.monotonic() + _LONGEST_DELAY_SECONDS
            started, contents = time.monotonic(), _contents(watcher.versions)
            is_overdue = started > due
            if (outcomes := _attempt(watcher, evaluate, shown, is_overdue)) is None:
                continue
            is_true = not watcher.sees_change(started + _QUIET_SECONDS - time.monotonic())
            if is_true or is_overdue:
                yield Result(outcomes, contents, shown)
                shown, is_shown_true, due = contents, is_true, time.monotonic() + _LONGEST_DELAY_SECONDS
