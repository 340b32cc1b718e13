"""How to take a next step, in a terminal or in the launcher's window. Most hints are the end of a sentence."""

from contextvars import ContextVar
from pathlib import Path

from rfbatch.cli.program import program_words
from rfbatch.common.filetypes import LAUNCHER

in_launcher = ContextVar("in_launcher", default=False)


def program() -> str | None:
    """Return the words that start rfbatch, or None for someone who types no commands."""
    return None if in_launcher.get() else program_words()


def to_type(command: str, *paths: Path) -> str:
    return " ".join(["type:", program_words(), command, *(f'"{path}"' for path in paths)])


def to_see(what: str) -> str:
    return f"{'Open the results' if in_launcher.get() else 'Add --all'} to see {what}."


def to_evaluate(path: Path) -> str:
    return f"drop {path} on {LAUNCHER}." if in_launcher.get() else to_type("run", path)


def to_get_workbook(example: bool = False) -> str:
    if in_launcher.get():
        return 'copy template.xlsx from the folder "templates" to the folder "input", and fill it in.'
    return to_type("template --example" if example else "template")
