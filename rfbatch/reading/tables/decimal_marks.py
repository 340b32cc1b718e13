"""Reads numbers as any locale writes them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from rfbatch.terms.numbers import Number
from rfbatch.terms.text import folded

_RUN = re.compile(r"[0-9][0-9.,]*[0-9]")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FORMS = {
    decimal: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[ '{thousands}])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*)"
        rf"(?:[{decimal}](?P<fraction>[0-9]*|(?:[0-9]{{3}} )+[0-9]{{1,3}}))?"
    )
    for decimal, thousands in (".,", ",.")
}


class CellError(ValueError):
    """A cell that cannot be used. The message goes on from the cell's quoted text."""

    def __init__(self, message: str, code: str = "bad-cell") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class DecimalMarks:
    """What a file's unambiguous numbers show of its decimal mark."""

    comma: bool = False
    point: bool = False
    point_groups: bool = False  # as in 1.234,5

    @classmethod
    def seen_in(cls, texts: Iterable[str]) -> "DecimalMarks":
        comma = point = point_groups = False
        for text in texts:
            for run in _RUN.findall(folded(text[:200])):
                marks = [mark for mark, form in _FORMS.items() if form.fullmatch(run)]
                comma |= marks == [","]
                point |= marks == ["."]
                point_groups |= marks == [","] and "." in run
        return cls(comma, point, point_groups)

    def of(self, digits: str) -> str:
        """Return the decimal mark for digits such as 2,412, which can be read both ways."""
        only_comma, only_point = self.comma and not self.point, self.point and not self.comma
        if "," in digits and (only_comma or only_point):
            return "," if only_comma else "."
        if "." in digits and (not only_comma or self.point_groups):
            return "," if only_comma else "."
        whole = re.sub("[.,]", "", digits)
        raise CellError(
            f"is ambiguous: {digits} may mean {whole} or {digits.replace(',', '.')}. "
            f"Type {whole} for the whole number, or {digits}0 for the decimal number."
        )


def read_number(text: str, marks: DecimalMarks) -> Number:
    """Return the number in a text that matches `terms.numbers.NUMBER`."""
    digits, _, exponent = text.lstrip("+- ").partition("e")
    candidates = ".,"
    if _EITHER.fullmatch(digits):  # before an exponent, the mark cannot group thousands
        candidates = digits[-4] if exponent else marks.of(digits)
    for mark in candidates:
        if match := _FORMS[mark].fullmatch(digits):
            whole, fraction = re.sub("[^0-9]", "", match["whole"]), (match["fraction"] or "").replace(" ", "")
            value = float(f"{whole or 0}.{fraction or 0}e{exponent or 0}")
            if math.isfinite(value):
                sign = -1 if text.lstrip().startswith("-") else 1
                return Number(sign * value, float(f"1e{int(exponent or 0) - len(fraction)}"))
    raise CellError("is not one number. Type a single value, such as 2412 or 20.37.")


def stored_number(value: float, decimals: int = 0) -> Number:
    """Return a number that the file stores as one, and shows with at least `decimals` places."""
    if not math.isfinite(value):
        raise CellError("is not a finite number. Type the value.")
    mantissa, _, exponent = f"{value:.15g}".partition("e")
    places = len(mantissa.partition(".")[2]) - int(exponent or 0)
    return Number(value, 10.0 ** -max(places, decimals))
