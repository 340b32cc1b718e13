"""The command line as its user meant it. Windows' shells leave patterns to the program, and garble some quotes."""

import glob
import os
import re
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from rfbatch.running.plan import is_passed_over

_TAKE_NO_PATTERN = ("-o", "--output", "--rules")
# A single character in brackets is part of a name, as in "Hub [2].csv".
_LONE_BRACKET = re.compile(r"\[(?=.\])")


def split_literally(command_line: str) -> list[str]:
    """Split a command line without Windows' rule that a backslash escapes a quote, which no path can hold."""
    return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"?|[^\s"])+', command_line)]


def typed_arguments() -> list[str]:
    r"""Return the arguments as typed. In sys.argv, a quoted folder such as "My folder\" swallows what follows it."""
    arguments = sys.argv[1:]
    if sys.platform == "win32" and any('"' in argument for argument in arguments):
        import ctypes

        command_line = ctypes.windll.kernel32.GetCommandLineW
        command_line.restype = ctypes.c_wchar_p
        return split_literally(command_line())[len(sys.orig_argv) - len(arguments) :]
    return arguments


def _matches(pattern: str) -> list[str]:
    """Return the files that match a pattern. Brackets are first tried as part of the name."""
    for form in dict.fromkeys((pattern.replace("[", "[[]"), _LONE_BRACKET.sub("[[]", pattern))):
        if found := sorted(name for name in glob.glob(form, recursive=True) if not is_passed_over(Path(name))):  # noqa: PTH207
            return found
    return []


def _expand_one(argument: str, may_be_pattern: bool) -> list[str]:
    if argument.startswith("-") or os.path.lexists(argument):
        return [argument]
    if sys.platform == "win32":
        argument = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111
    if may_be_pattern and re.search(r"[*?[]", argument) and not os.path.lexists(argument):
        return _matches(argument) or [argument]
    return [argument]


def expanded(arguments: Sequence[str]) -> list[str]:
    """Return the arguments with patterns expanded. A path that exists is taken literally."""
    pairs = pairwise(["", *arguments])
    return [each for before, argument in pairs for each in _expand_one(argument, before not in _TAKE_NO_PATTERN)]
