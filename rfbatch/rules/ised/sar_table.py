"""ISED's SAR exemption tables give a threshold by frequency and distance."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.common.wording import plain, significant
from rfbatch.rules.bands import NO_LIMIT, PrintedTable, Ranges
from rfbatch.rules.exposure import FAR_FROM_CM, FLOAT_ERROR, POWER_OR_EIRP, SAR_UP_TO_MHZ, Exposure, Use, within
from rfbatch.rules.method import Extra, Method, Sar
from rfbatch.rules.provisions import Provision, Scope, Standing

_FREQUENCIES_MHZ = (300, 450, 835, 1900, 2450, 3500, 5800)
_COLUMNS = 10
_STEP_CM = 0.5
_TABLE = "The table of SAR exemption limits"
_ESTIMATED_SHARE = 0.4 / 1.6  # of the SAR limit, at the threshold

_ISSUE_6_MW = (
    (45, 116, 139, 163, 189, 216, 246, 280, 319, 362),
    (32, 71, 87, 104, 124, 147, 175, 208, 248, 296),
    (21, 32, 41, 54, 72, 96, 129, 172, 228, 298),
    (6, 10, 18, 33, 57, 92, 138, 194, 257, 323),
    (3, 7, 16, 32, 56, 89, 128, 170, 209, 245),
    (2, 6, 15, 29, 50, 72, 94, 114, 134, 158),
    (1, 5, 13, 23, 32, 41, 54, 74, 102, 128),
)
_ISSUE_5_MW = (
    (71, 101, 132, 162, 193, 223, 254, 284, 315, 345),
    (52, 70, 88, 106, 123, 141, 159, 177, 195, 213),
    (17, 30, 42, 55, 67, 80, 92, 105, 117, 130),
    (7, 10, 18, 34, 60, 99, 153, 225, 316, 431),
    (4, 7, 15, 30, 52, 83, 123, 173, 235, 309),
    (2, 6, 16, 32, 55, 86, 124, 170, 225, 290),
    (1, 6, 15, 27, 41, 56, 71, 85, 97, 106),
)


def _table_row(rows: Exposure) -> Floats:
    """Return the position among the table's rows, counted from 1. A fraction lies between two rows."""
    return np.interp(rows.frequency_mhz, _FREQUENCIES_MHZ, range(1, len(_FREQUENCIES_MHZ) + 1))


_TABLE_ROW = Extra(
    "table_row",
    "Table row",
    _table_row,
    lambda use: "1" + "".join(f"+MEDIAN(0,1,({{f}}-{a})/{b - a})" for a, b in pairwise(_FREQUENCIES_MHZ)),
)


def _neighbours(position: Floats, count: int) -> tuple[Ints, Floats]:
    """Return the index of the lower neighbour of a position that counts from 1, and the weight of the upper one."""
    lower = np.minimum(np.nan_to_num(position, nan=1).astype(int), count - 1)
    return lower - 1, position - lower


def _weights_formula(placeholder: str, count: int, separator: str) -> str:
    """Return linear interpolation as a weight for every row or column: 1 − its gap to the position, at least 0."""
    gap = f"ABS({{{{{separator.join(map(str, range(1, count + 1)))}}}}}-{{{placeholder}}})"
    return f"({gap}<1)*(1-{gap})"


def _factor(rows: Exposure) -> Floats:
    return np.where(rows.occupational, 5.0, np.where(rows.extremity, 2.5, 1.0))


class SarTable(Method):
    id = "ised-sar-table"
    name = "SAR exemption"
    title = "SAR exemption"
    quantity = POWER_OR_EIRP
    range_text = (
        "up to 6000 MHz and 20 cm; a separation distance under 5 mm is taken as 5 mm, and from 50 mm the last column "
        "applies"
    )
    equations = ("max(P, EIRP) ≤ P_th",)
    edges_mhz = (*_FREQUENCIES_MHZ, SAR_UP_TO_MHZ)
    floor_cm = _STEP_CM
    estimated_share = _ESTIMATED_SHARE

    def __init__(self, citation: str, thresholds_mw: tuple[tuple[int, ...], ...], excel_name: str, issue: int) -> None:
        self._thresholds_mw, self._excel_name = np.array(thresholds_mw, dtype=float), excel_name
        self._interpolates_distance, self._estimates_sar = issue >= 6, issue < 6
        between = "and in separation distance" if issue >= 6 else "and taken at the next smaller separation distance"
        self.limit_text = (
            f"the threshold in the table, interpolated linearly in frequency {between}; × 2.5 for an extremity, or × "
            "5 for occupational/controlled exposure"
        )
        self.description = (
            "Up to 6000 MHz and 20 cm, a transmitter is exempt from SAR evaluation if the higher of its "
            "time-averaged power P and its EIRP does not exceed the threshold P_th. The threshold is read from the "
            f"table, interpolated linearly in frequency {between}."
        )
        unverified = Provision(_TABLE, citation, Standing.UNVERIFIED, id="ised-table-6")
        self.provisions = (
            *(self._issue_5_provisions(citation) if issue < 6 else [unverified]),
            Provision(
                "From 5800 to 6000 MHz the last row of the table is used",
                citation,
                Standing.OURS,
                lambda rows: rows.frequency_mhz > _FREQUENCIES_MHZ[-1],
                stated="From 5800 to 6000 MHz, the thresholds for 5800 MHz are used.",
            ),
            Provision(
                "At a test position of a Portable device, the last column of the table is also used beyond 20 cm",
                citation,
                Standing.OURS,
                lambda rows: rows.distance_cm > FAR_FROM_CM,
                stated="For an antenna more than 20 cm from a test position, the thresholds for 50 mm are kept.",
            ),
            Provision(
                "For occupational exposure of an extremity, only the factor 5 is applied",
                citation,
                Standing.OURS,
                lambda rows: rows.extremity & rows.occupational,
                stated="For occupational/controlled exposure of an extremity, no further factor is applied.",
            ),
            Provision(
                "A channel that is exempt by the table of SAR exemption limits contributes its whole exposure ratio "
                "to a total, which is stricter than Issue 6's estimated SAR",
                citation,
                Standing.OURS,
                lambda rows: self._share(rows) == 1,
                Scope.SUM,
            ),
        )
        if self._estimates_sar:
            self.term_text = (
                "0.25 × its exposure ratio for the body and the general population/uncontrolled limits (otherwise, "
                "its exposure ratio)"
            )
        headings = ("f (MHz)", *(f"{5 * column} mm" for column in range(1, _COLUMNS + 1)))
        body = tuple((f, *row) for f, row in zip(_FREQUENCIES_MHZ, thresholds_mw, strict=True))
        self.tables = (PrintedTable(f"{citation}: thresholds in mW", headings, body, excel_name, self._thresholds_for),)
        position = "MEDIAN(1,{d}/0.5,10)" if issue >= 6 else "INT(MEDIAN(1,{d}/0.5,10))"
        self.extras = (_TABLE_ROW, Extra("table_column", "Table column", self._table_column, lambda use: position))

    def description_for(self, rows: Exposure) -> str:
        further = {
            "The thresholds for 300 MHz also apply below it.": rows.frequency_mhz < _FREQUENCIES_MHZ[0],
            "The thresholds for 5 mm also apply at a shorter distance.": rows.distance_cm < _STEP_CM,
            "The thresholds for 50 mm also apply at a longer distance.": rows.distance_cm > _STEP_CM * _COLUMNS,
            "For an extremity, the threshold is multiplied by 2.5.": rows.extremity & ~rows.occupational,
            "For occupational/controlled exposure, the threshold is multiplied by 5.": rows.occupational,
        }
        return " ".join([self.description, *(sentence for sentence, where in further.items() if where.any())])

    def _thresholds_for(self, ranges: Ranges) -> PrintedTable:
        def between(low: Floats, high: Floats) -> list[int]:
            """Return the positions, counted from 1, from the one below each `low` to the one above its `high`."""
            spans = set(zip(np.floor(low).astype(int).tolist(), np.ceil(high).astype(int).tolist(), strict=True))
            return sorted({position for first, last in spans for position in range(first, last + 1)})

        low, high = (_table_row(replace(ranges.rows, frequency_mhz=f)) for f in (ranges.low_mhz, ranges.high_mhz))
        column = self._table_column(ranges.rows)
        return self.tables[0].cut([row - 1 for row in between(low, high)], [0, *between(column, column)])

    def _issue_5_provisions(self, citation: str) -> list[Provision]:
        return [
            Provision(_TABLE, citation, Standing.REPORTS),
            Provision(
                "The interpolation between the table's frequencies",
                citation,
                Standing.UNVERIFIED,
                lambda rows: _table_row(rows) % 1 > 0,
                warns=self._over_lower_row,
                id="ised-interpolation-5",
            ),
            Provision(
                "The factors 2.5 for an extremity and 5 for occupational exposure",
                citation,
                Standing.UNVERIFIED,
                lambda rows: _factor(rows) > 1,
                id="ised-factors-5",
            ),
            Provision(
                "The contribution to a total is an estimated SAR of 0.4 W/kg × the exposure ratio, divided by 1.6 W/kg",
                "Notice 2016-DRS001",
                Standing.REPORTS,
                lambda rows: self._share(rows) < 1,
                Scope.SUM,
            ),
        ]

    def _over_lower_row(self, rows: Exposure) -> Bools:
        """Return whether a row would not pass at the lower threshold of its two neighbouring frequencies."""
        below = _neighbours(_table_row(rows), len(_FREQUENCIES_MHZ))[0]
        ends = (np.array(_FREQUENCIES_MHZ, dtype=float)[below + step] for step in (0, 1))
        return ~within(np.maximum.reduce([self.ratio(replace(rows, frequency_mhz=end)) for end in ends]))

    def _share(self, rows: Exposure) -> Floats:
        return np.where(self._estimates_sar & (_factor(rows) == 1), _ESTIMATED_SHARE, 1.0)

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        return self._share(rows) * ratio

    def term_sar(self, row: Exposure) -> Sar | None:
        return Sar(0.4 * float(self.ratio(row)[0]), 1.6) if self._share(row)[0] < 1 else None

    def estimate_text(self, row: Exposure) -> str:
        return "For an exempt transmitter, the estimated 1 g SAR is 0.4 W/kg × its exposure ratio."

    def term_formula(self, use: Use) -> str:
        return "0.25*{ratio}" if self._estimates_sar and not (use.extremity or use.occupational) else "{ratio}"

    def term_working(self, row: Exposure) -> str:
        return f"{'' if self._share(row)[0] == 1 else '0.25 × '}{super().term_working(row)}"

    def _table_column(self, rows: Exposure) -> Floats:
        position: Floats = np.clip(rows.distance_cm / _STEP_CM, 1, _COLUMNS)
        return position if self._interpolates_distance else np.floor(position)

    def _by_distance_mw(self, rows: Exposure) -> Floats:
        """Return each row's ten thresholds at its frequency."""
        lower, weight = _neighbours(_table_row(rows), len(_FREQUENCIES_MHZ))
        below, above = self._thresholds_mw[lower], self._thresholds_mw[lower + 1]
        thresholds: Floats = below + (above - below) * weight[:, None]
        return thresholds * _factor(rows)[:, None]

    def limit(self, rows: Exposure) -> Floats:
        thresholds, each = self._by_distance_mw(rows), np.arange(len(rows))
        lower, weight = _neighbours(self._table_column(rows), _COLUMNS)
        limit = thresholds[each, lower] + (thresholds[each, lower + 1] - thresholds[each, lower]) * weight
        is_in_reach = (rows.distance_cm <= FAR_FROM_CM) | (rows.at_position & rows.portable)
        return np.where((rows.frequency_mhz <= SAR_UP_TO_MHZ) & is_in_reach, limit, np.nan)

    def limit_formula(self, use: Use) -> str:
        by_row = _weights_formula("table_row", len(_FREQUENCIES_MHZ), ";")
        by_column = _weights_formula("table_column", _COLUMNS, ",")
        factor = "*5" if use.occupational else "*2.5" if use.extremity else ""
        outside = "{f}>6000" if use.at_position and use.portable else "OR({f}>6000,{d}>20)"
        return f"IF({outside},{NO_LIMIT},SUMPRODUCT({self._excel_name}*{by_row}*{by_column}){factor})"

    def _columns_used(self, row: Exposure) -> list[int]:
        (j,), (across,) = _neighbours(self._table_column(row), _COLUMNS)
        return [j + step for step, weight in enumerate((1 - across, across)) if weight > 0]

    def _at_columns_mw(self, row: Exposure) -> Floats:
        thresholds: Floats = self._by_distance_mw(row)[0] / _factor(row)[0]
        return thresholds

    def limit_steps(self, row: Exposure) -> list[str]:
        (i,), (down,) = _neighbours(_table_row(row), len(_FREQUENCIES_MHZ))
        low, high = _FREQUENCIES_MHZ[i : i + 2]
        share, steps = f"({plain(row.frequency_mhz[0])} − {low})/({high} − {low})", []
        for j in self._columns_used(row):
            first, second = map(plain, self._thresholds_mw[i : i + 2, j])
            between = f"{first} + {share} × ({second} − {first}) = " if 0 < down < 1 else ""
            steps.append(f"P_{5 * (j + 1)}mm = {between}{significant(self._at_columns_mw(row)[j])} mW")
        return steps

    def limit_working(self, row: Exposure) -> str:
        columns, factor = self._columns_used(row), _factor(row)[0]
        first, *second = (significant(mw) for mw in self._at_columns_mw(row)[columns])
        if not second:
            return "" if factor == 1 else f"{plain(factor)} × {first} mW"
        share = f"({plain(10 * row.distance_cm[0])} − {5 * (columns[0] + 1)})/5"
        between = f"{first} + {share} × ({second[0]} − {first})"
        return between if factor == 1 else f"{plain(factor)} × ({between})"

    def least_distance_cm(self, rows: Exposure) -> Floats:
        thresholds, value, each = self._by_distance_mw(rows), self.value(rows), np.arange(len(rows))
        passing = within(value[:, None] / thresholds)
        first = passing.argmax(axis=1)
        position = first + 1.0
        if self._interpolates_distance:
            below, above = thresholds[each, first - 1], thresholds[each, first]
            position = first + np.clip((value - below) / (above - below), FLOAT_ERROR, 1)
        return np.where(passing.any(axis=1), np.where(first == 0, 0.0, position * _STEP_CM), np.nan)


ISSUE_6_TABLE = SarTable("RSS-102 Issue 6 s6.3 Table 11", _ISSUE_6_MW, "RSS102_Issue6", issue=6)
ISSUE_5_TABLE = SarTable("RSS-102 Issue 5 s2.5.1 Table 1", _ISSUE_5_MW, "RSS102_Issue5", issue=5)
