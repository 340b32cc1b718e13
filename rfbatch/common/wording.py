"""These functions write numbers, lists and names as they stand in sentences."""

import math
import re
from collections.abc import Iterable, Sequence


def plain(number: float) -> str:
    """Return an input value without float noise or a trailing zero."""
    return f"{number + 0.0:.8g}"


def significant(number: float, digits: int = 4) -> str:
    """Return a computed value. A small one keeps its significant digits, and a large one two decimals."""
    if number == 0 or abs(number) < 1e-6:
        return f"{number:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(number))), 2)
    return f"{number:.{decimals}f}"


def ratio_text(ratio: float) -> str:
    """Return a ratio with as many digits as it takes for one over 1 not to read as 1."""
    if math.isnan(ratio):
        return "none"
    digits = 4
    while digits < 10 and ratio > 1 + 1e-9 and float(significant(ratio, digits)) == 1:
        digits += 1
    return significant(ratio, digits)


def round_down(number: float) -> float:
    """Round to two decimals, on the safe side of a maximum."""
    return math.floor(number * 100 + 1e-9) / 100 if math.isfinite(number) else math.nan


def round_up(number: float) -> float:
    """Round to two decimals, on the safe side of a minimum."""
    return math.ceil(number * 100 - 1e-9) / 100 if math.isfinite(number) else math.nan


def listed(items: Iterable[str], last: str = "and", most: int | None = None) -> str:
    words = list(items)
    if most is not None and len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quoted(text: str) -> str:
    return f'"{shortened(text, 250)}"'


def nearest(name: str, names: Sequence[str], likeness: float = 0.0) -> list[str]:
    """Return the names most like `name` (several if they tie), or none if they are less alike than `likeness`."""
    from rapidfuzz import fuzz, process

    found = process.extract(
        name, names, scorer=fuzz.ratio, processor=str.casefold, score_cutoff=100 * likeness, limit=20
    )
    return [match for match, score, _ in found if score == found[0][1]]


def suggestion(name: str, names: Sequence[str]) -> str:
    """Return a sentence that offers the nearest name, with a space before it, or nothing if none is near."""
    return "".join(f" Did you mean {quoted(match)}?" for match in nearest(name, names, likeness=0.5)[:1])


_UNPRINTABLE = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Return the text with its control characters spelt out, so that none can steer a terminal or break a document."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def unexpected(error: Exception) -> str:
    """Return what to say of a failure that is not the fault of the input."""
    if isinstance(error, MemoryError):
        return "rfbatch does not have enough memory. Split the input into smaller files, or run with --jobs 1."
    return f"rfbatch had an internal error ({error!r}). Please report this, and include the input file."


def span_text(low: float, high: float) -> str:
    return plain(low) if low == high else f"{plain(low)}–{plain(high)}"
