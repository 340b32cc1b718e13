"""An exhibit writes no value with an exponent, so that a small one looks like the values beside it."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from rfbatch.common import wording
from rfbatch.common.verdicts import Verdict
from rfbatch.writing.exhibit.markup import Alert

VERDICTS = {
    Verdict.PASS: "Pass",
    Verdict.EVALUATE: Alert("Not exempt"),
    Verdict.FAIL: Alert("Fail"),
    Verdict.ERROR: Alert("Open"),
}
_WITH_EXPONENT = re.compile(r"(\d)(?:\.(\d+))?e-(\d+)")


def without_exponents(calculation: str) -> str:
    """Return a text of rfbatch's own with 0.00005 for 5e-05. A user's text must not pass through here."""
    return _WITH_EXPONENT.sub(lambda match: f"0.{'0' * (int(match[3]) - 1)}{match[1]}{match[2] or ''}", calculation)


def plain(number: float) -> str:
    return without_exponents(wording.plain(number))


def significant(number: float, digits: int = 4) -> str:
    return without_exponents(
        f"{number:.{digits - 1}e}" if 0 < abs(number) < 1e-6 else wording.significant(number, digits)
    )


def ratio_text(ratio: float) -> str:
    return significant(ratio) if ratio < 1 else wording.ratio_text(ratio)


def decibels(level: float) -> str:
    return f"{round(level, 2) + 0.0:.2f}".replace("-", "−")


def megahertz(frequency_mhz: float) -> str:
    return plain(round(float(frequency_mhz), 4))


def figures(values: Any, text: Callable[[float], str] = significant, unless: float | None = None) -> list[str | None]:
    """Return a column of numbers. `unless` is a default that needs no column if every line has it."""
    numbers = np.asarray(values, dtype=float)
    known = set(numbers[~np.isnan(numbers)].tolist())
    texts = {} if known == {unless} else {number: text(number) for number in known}
    return list(map(texts.get, numbers.tolist()))
