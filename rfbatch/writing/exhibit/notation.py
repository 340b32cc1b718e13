"""An exhibit writes no value with an exponent, so that a small one looks like the values beside it."""

import re

from rfbatch.common import wording

_WITH_EXPONENT = re.compile(r"(\d)(?:\.(\d+))?e-(\d+)")


def without_exponents(calculation: str) -> str:
    """Return a text of rfbatch's own with 0.00005 for 5e-05. A user's text must not pass through here."""
    if "e-" not in calculation:
        return calculation
    return _WITH_EXPONENT.sub(lambda match: f"0.{'0' * (int(match[3]) - 1)}{match[1]}{match[2] or ''}", calculation)


def plain(number: float) -> str:
    return without_exponents(wording.plain(number))


def significant(number: float, digits: int = 4) -> str:
    return without_exponents(
        f"{number:.{digits - 1}e}" if 0 < abs(number) < 1e-6 else wording.significant(number, digits)
    )


def ratio_text(ratio: float) -> str:
    return significant(ratio) if ratio < 1 else wording.ratio_text(ratio)
