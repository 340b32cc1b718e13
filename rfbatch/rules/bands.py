"""A limit is a table of frequency bands, from which its array code, Excel formula and printed form all derive."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.wording import plain, span_text
from rfbatch.rules.exposure import Exposure, Use

# What a limit's Excel formula shows where its method does not apply.
NO_LIMIT = '"no limit"'


@dataclass(frozen=True)
class Band:
    """The limit is coefficient × f^exponent / divisor, from the end of the band before to `to_mhz`."""

    to_mhz: float
    coefficient: float = 1
    exponent: float = 0
    divisor: float = 1

    def at(self, frequency_mhz: float) -> float:
        return float(self.coefficient * frequency_mhz**self.exponent / self.divisor)

    def text(self, f: str = "f") -> str:
        return self._written({1: f, 2: f"{f}²", 0.5: f"√{f}"}, f, "·" if f == "f" else " × ")

    def formula(self) -> str:
        return self._written({1: "{f}", 0.5: "SQRT({f})"}, "{f}", "*")

    def _written(self, powers: dict[float, str], f: str, times: str) -> str:
        coefficient = np.format_float_positional(self.coefficient, trim="-")
        power = powers.get(abs(self.exponent), f"{f}^{plain(abs(self.exponent))}")
        if self.exponent == 0:
            return coefficient
        if self.exponent < 0:
            return f"{coefficient}/{power}"
        product = power if self.coefficient == 1 else f"{coefficient}{times}{power}"
        return product if self.divisor == 1 else f"{product}/{plain(self.divisor)}"


@dataclass(frozen=True)
class BandTable:
    """The bands adjoin. A shared edge has the lower limit, unless the rule gives it to the band above or below."""

    from_mhz: float
    bands: tuple[Band, ...]
    edges_go: Literal["up", "down"] | None = None

    @property
    def edges_mhz(self) -> tuple[float, ...]:
        return (self.from_mhz, *(band.to_mhz for band in self.bands))

    @cached_property
    def _keeps_edge(self) -> list[bool]:
        inner = [
            self.edges_go == "down" if self.edges_go else below.at(below.to_mhz) <= above.at(below.to_mhz)
            for below, above in pairwise(self.bands)
        ]
        return [*inner, True]

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        """Return the last frequency of each band, and its numbers. One band of NaN stands on either side."""
        lasts = [
            band.to_mhz if keeps else np.nextafter(band.to_mhz, 0)
            for band, keeps in zip(self.bands, self._keeps_edge, strict=True)
        ]
        outside = (np.nan, 0, 1)
        figures = [outside, *((band.coefficient, band.exponent, band.divisor) for band in self.bands), outside]
        return np.array([np.nextafter(self.from_mhz, 0), *lasts]), np.array(figures, dtype=float).T

    def at(self, frequency_mhz: Floats) -> Floats:
        """Return the limit, which is NaN outside the table."""
        lasts, figures = self._arrays
        coefficient, exponent, divisor = figures[:, np.searchsorted(lasts, frequency_mhz)]
        limit: Floats = coefficient * frequency_mhz**exponent / divisor
        return limit

    def band_at(self, frequency_mhz: float) -> Band | None:
        index = int(np.searchsorted(self._arrays[0], frequency_mhz)) - 1
        return self.bands[index] if 0 <= index < len(self.bands) else None

    def working(self, frequency_mhz: float) -> str:
        """Return the band's expression with the frequency put in, or nothing where the limit is a constant."""
        band = self.band_at(frequency_mhz)
        return f"{band.text()} = {band.text(plain(frequency_mhz))}" if band and band.exponent else ""

    def formula(self, times: str = "", also_outside: str = "") -> str:
        """Return an Excel expression over the placeholder {f}."""
        nested = self.bands[-1].formula()
        for band, keeps in reversed(list(zip(self.bands[:-1], self._keeps_edge, strict=False))):
            nested = f"IF({{f}}{'<=' if keeps else '<'}{plain(band.to_mhz)},{band.formula()},{nested})"
        outside = [f"{{f}}<{plain(self.from_mhz)}", f"{{f}}>{plain(self.edges_mhz[-1])}", also_outside]
        return f"IF(OR({','.join(filter(None, outside))}),{NO_LIMIT},{nested}{times})"


@dataclass(frozen=True)
class GeneralOnly:
    """In these bands, edges included, a device that is not Fixed takes the general population limits in any use."""

    bands_mhz: tuple[tuple[float, float], ...] = ()

    @property
    def edges_mhz(self) -> tuple[float, ...]:
        return tuple(edge for band in self.bands_mhz for edge in band)

    def concerns(self, rows: Exposure) -> Bools:
        """Return which Occupational rows take the general population limits."""
        f, inside = rows.frequency_mhz, np.zeros(len(rows), dtype=bool)
        for low, high in self.bands_mhz if rows.occupational.any() else ():
            inside |= (f >= low) & (f <= high)
        return inside & rows.occupational & ~rows.fixed

    def occupational(self, rows: Exposure) -> Bools:
        """Return which rows take the occupational limits."""
        return rows.occupational & ~self.concerns(rows)

    def formula(self, use: Use, general: str, occupational: str) -> str:
        """Return the Excel expression that chooses between those of two limits."""
        if not use.occupational:
            return general
        if use.fixed or not self.bands_mhz:
            return occupational
        inside = ",".join(f"AND({{f}}>={low:g},{{f}}<={high:g})" for low, high in self.bands_mhz)
        return f"IF(OR({inside}),{general},{occupational})"


NO_BANDS = GeneralOnly()


class Ranges(NamedTuple):
    """These are rows with the frequency range of each."""

    rows: Exposure
    low_mhz: Floats
    high_mhz: Floats


@dataclass(frozen=True)
class PrintedTable:
    """This is a limit table as people read it. Formulas refer to the values of one that has an `excel_name`."""

    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str | float, ...], ...]
    excel_name: str | None = None
    # Returns the rows and columns that some ranges use.
    part_for: "Callable[[Ranges], PrintedTable] | None" = field(default=None, compare=False)

    def cut(self, rows: Iterable[int], columns: list[int]) -> "PrintedTable":
        return PrintedTable(
            self.title,
            tuple(self.headings[column] for column in columns),
            tuple(tuple(self.rows[row][column] for column in columns) for row in rows),
        )


def printed(
    title: str, columns: dict[str, BandTable], users: dict[str, Callable[[Exposure], Bools]] | None = None
) -> PrintedTable:
    """Return band tables side by side. `users` says which rows use a column, where not all do."""

    def part_for(ranges: Ranges) -> PrintedTable:
        def reaches(low_mhz: float, high_mhz: float) -> Bools:
            return (ranges.low_mhz <= high_mhz) & (ranges.high_mhz >= low_mhz)

        used = {
            heading: table
            for heading, table in columns.items()
            if (reaches(table.from_mhz, table.edges_mhz[-1]) & (users[heading](ranges.rows) if users else True)).any()
        }
        return _side_by_side(title, used, lambda low_mhz, high_mhz: bool(reaches(low_mhz, high_mhz).any()))

    return replace(_side_by_side(title, columns, lambda low_mhz, high_mhz: True), part_for=part_for)


def _side_by_side(title: str, columns: dict[str, BandTable], is_shown: Callable[[float, float], bool]) -> PrintedTable:
    """Return the bands that are shown, cut at every edge. An edge between equal limits is of the upper band."""

    def limits(frequency_mhz: float) -> list[str]:
        return [band.text() if (band := table.band_at(frequency_mhz)) else "none" for table in columns.values()]

    rows = []
    for low, high in pairwise(sorted({edge for table in columns.values() for edge in table.edges_mhz})):
        own = limits((low + high) / 2)
        if is_shown(low, np.nextafter(high, 0) if own == limits(np.nextafter(high, np.inf)) else high):
            rows.append((span_text(low, high), *own))
    return PrintedTable(title, ("f (MHz)", *columns), tuple(rows))
