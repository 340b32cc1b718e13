"""The texts that say where a value comes from are full of numbers, of which few are quantities."""

import re
from collections.abc import Iterator

_NUMBER = r"\d+(?:[.,]\d+)?"
_START = r"(?<![\w.,/])"
_PERCENT = re.compile(rf"{_START}({_NUMBER}) ?%|^({_NUMBER})$")
# A stroke also lists bands and classes, so its fraction stands alone or names its slots.
_SHARE = re.compile(
    rf"{_START}(\d+) (?:(?:time ?)?slots? )?(?:out )?of (\d+)\b(?![.,]\d)(?= ?(?:time|slot|sub|frame|[,;.)]|$))"
    rf"|(?:^|(?<=tdma )|(?<=tdma, )|{_START}(?=\d+ ?/ ?\d+ (?:time|slot|sub|frame|duty)))(\d+) ?/ ?(\d+)\b"
)
_SECONDS = {"ms": 0.001, "s": 1, "min": 60}
_TIME = rf"({_NUMBER}) ?({'|'.join(_SECONDS)})\b"
_ON_TIME = re.compile(rf"{_START}{_TIME}(?: on)? ?(?:/|per|in|of|(?:in )?every) ?{_TIME}")
# The end of a number such as R2408-5W is no power.
_DOCUMENT_NUMBER = re.compile(r"\b(?:report (?:no\.? )?|[a-z]+(?=\d))[\w/-]{1,40}-\d+w\b")


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _fractions(text: str) -> Iterator[tuple[float, float]]:
    for match in _PERCENT.finditer(text):
        yield _number(match[1] or match[2]), 100
    for match in _SHARE.finditer(text):
        yield int(match[1] or match[3]), int(match[2] or match[4])
    for on, on_unit, period, period_unit in _ON_TIME.findall(text):
        yield _number(on) * _SECONDS[on_unit], _number(period) * _SECONDS[period_unit]


def duty_cycles_in(text: str) -> list[float]:
    """Return the percentages that a duty cycle's basis gives, as in "10 %", "1 of 8 slots" or "4 ms per 100 ms"."""
    return [100 * part / whole for part, whole in _fractions(text) if 0 < part <= whole]


def without_document_numbers(text: str) -> str:
    return _DOCUMENT_NUMBER.sub(" ", text)
