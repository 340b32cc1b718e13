"""Service limits cap a cellular device's radiated power. They are not exposure limits, and change no verdict."""

from dataclasses import dataclass

from rfbatch.common.decibels import DIPOLE_GAIN_DBI, to_db
from rfbatch.common.wording import plain, span_text
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.provisions import Standing


def overlap(one: tuple[float, float], other: tuple[float, float]) -> bool:
    """Return whether two ranges overlap. It is not enough that they touch, unless one is a single frequency."""
    low, high = max(one[0], other[0]), min(one[1], other[1])
    return low < high or (low, high) in (one, other)


@dataclass(frozen=True)
class ServiceLimit:
    low_mhz: float
    high_mhz: float
    bands: str
    watts: float
    reference: str  # EIRP or ERP
    citation: str
    standing: Standing = Standing.TEXT
    portable_watts: float | None = None
    remark: str = ""
    skipped_by: tuple[int, ...] = ()  # bands that reach across this range, but need a row of their own to use it

    def _watts(self, portable: bool) -> float:
        return self.portable_watts if portable and self.portable_watts else self.watts

    def eirp_dbm(self, portable: bool) -> float:
        return float(to_db(1000 * self._watts(portable))) + (DIPOLE_GAIN_DBI if self.reference == "ERP" else 0)

    def text(self, portable: bool) -> str:
        return f"{plain(round(self._watts(portable), 4))} W {self.reference}"


@dataclass(frozen=True)
class ServiceLimits:
    limits: tuple[ServiceLimit, ...]
    caveat: str

    def skipped(self, low_mhz: float, high_mhz: float, band: int) -> ServiceLimit | None:
        """Return the limit in the middle of a band's range that does not apply to it."""
        inside = (limit for limit in self.limits if low_mhz < limit.low_mhz and limit.high_mhz < high_mhz)
        return next((limit for limit in inside if band in limit.skipped_by), None)

    def lowest(self, span: tuple[float, float], portable: bool, skipped: ServiceLimit | None) -> ServiceLimit | None:
        """Return the lowest limit that a range overlaps."""
        limits = (each for each in self.limits if each is not skipped and overlap(span, (each.low_mhz, each.high_mhz)))
        return min(limits, key=lambda limit: limit.eirp_dbm(portable), default=None)

    @property
    def table(self) -> PrintedTable:
        rows = tuple(
            (
                span_text(limit.low_mhz, limit.high_mhz),
                limit.bands,
                f"{limit.text(portable=False)} {limit.remark}".strip(),
                limit.text(portable=True),
                limit.citation,
                limit.standing.label,
            )
            for limit in self.limits
        )
        headings = ("Uplink (MHz)", "Bands", "Limit", "If Portable", "Clause", "Verification status")
        return PrintedTable("Service limits on radiated power", headings, rows)
