"""What the commands share: the default folders and the exit statuses."""

from pathlib import Path
from typing import NoReturn

import typer

ALL_PASS, NOT_ALL_PASS, UNUSABLE, INTERRUPTED = 0, 1, 2, 130
DEFAULT_INPUT, DEFAULT_OUTPUT = Path("input"), Path("output")


def fail(message: str) -> NoReturn:
    from rfbatch.cli.terminal import say

    say(f"error: {message}", error=True)
    raise typer.Exit(UNUSABLE)
