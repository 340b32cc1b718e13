"""Service limits cap a cellular device's radiated power. They are not exposure limits, and change no verdict."""

from dataclasses import dataclass

from rfbatch.common.decibels import DIPOLE_GAIN_DBI, to_db
from rfbatch.common.wording import plain, span_text
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.provisions import Standing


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

    def lowest(self, low_mhz: float, high_mhz: float, portable: bool) -> ServiceLimit | None:
        """Return the lowest limit that a range overlaps. A range that only touches a limit's edge is not under it."""

        def overlaps(limit: ServiceLimit) -> bool:
            is_on_edge = low_mhz == high_mhz and low_mhz in (limit.low_mhz, limit.high_mhz)
            return is_on_edge or (low_mhz < limit.high_mhz and high_mhz > limit.low_mhz)

        return min(filter(overlaps, self.limits), key=lambda limit: limit.eirp_dbm(portable), default=None)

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
