"""How to take a next step, for someone who types commands and for someone who uses the launcher."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from rfbatch.cli.program import program_words
from rfbatch.common.filetypes import LAUNCHER


class Hints:
    """The hints in a terminal. Most are the end of a sentence."""

    @property
    def program(self) -> str | None:
        """The words that start rfbatch, or None for someone who types no commands."""
        return program_words()

    def to_type(self, command: str, *paths: Path) -> str:
        return " ".join(["type:", program_words(), command, *(f'"{path}"' for path in paths)])

    def to_see(self, what: str) -> str:
        return f"Add --all to see {what}."

    def to_evaluate(self, path: Path) -> str:
        return self.to_type("run", path)

    def to_get_workbook(self, example: bool = False) -> str:
        return self.to_type("template --example" if example else "template")

    def to_import(self, path: Path) -> str | None:
        return self.to_type("import", path)


class LauncherHints(Hints):
    """The hints in the launcher's window, where nothing can be typed."""

    program = None

    def to_see(self, what: str) -> str:
        return f"Open the results to see {what}."

    def to_evaluate(self, path: Path) -> str:
        return f"drop {path} on {LAUNCHER}."

    def to_get_workbook(self, example: bool = False) -> str:
        return 'copy template.xlsx from the folder "templates" to the folder "input", and fill it in.'

    def to_import(self, path: Path) -> None:
        """The launcher offers to do it."""


_current: ContextVar[Hints] = ContextVar("hints")


def hints() -> Hints:
    return _current.get(Hints())


@contextmanager
def launcher_hints() -> Iterator[None]:
    token = _current.set(LauncherHints())
    try:
        yield
    finally:
        _current.reset(token)
