"""In some bands a device takes the general population limits, whoever uses it."""

from dataclasses import dataclass

import numpy as np

from rfbatch.common.arrays import Bools
from rfbatch.rules.exposure import Exposure, Use


@dataclass(frozen=True)
class GeneralOnly:
    """These bands include their edges, and do not concern a Fixed device."""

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
