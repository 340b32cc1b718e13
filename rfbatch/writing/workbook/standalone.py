"""The Standalone sheet takes each channel from its inputs to its verdict, by live formulas."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, objects
from rfbatch.common.progress import Progress
from rfbatch.common.wording import printable
from rfbatch.rules import EXTRA_HEADINGS
from rfbatch.rules.exposure import ERP, PULSED_UNDER_PERCENT, SAR_UP_TO_MHZ, Use, within
from rfbatch.rules.restrictions import FAR_ROWS_FREE_FROM_MHZ
from rfbatch.writing.sheet_writer import SheetWriter
from rfbatch.writing.workbook import edits
from rfbatch.writing.workbook.display import AMPLE_GAIN_OR_POWER, NOT_RECALCULATED, with_names
from rfbatch.writing.workbook.findings import NumberedFinding, beside_rows
from rfbatch.writing.workbook.row_formulas import FormulaTraits, TermSource, row_formulas
from rfbatch.writing.workbook.standalone_columns import FURTHER, INPUTS, PRINTED, shown_terms
from rfbatch.writing.workbook.table import Cells, Table
from rfbatch.writing.workbook.tune_up import DECLARATION, TuneUpSheet

NAME = "Standalone"
_INTRODUCTION = (
    "Edit a blue italic input, here or on Tune-up: all its rows follow. If a row shows OUT OF RANGE, change the input "
    "file and run rfbatch again.",
    "The worst row of each radio is bold.",
)
_ON_MAXIMA = f"{NOT_RECALCULATED} Each maximum assumes that nothing else changes. {AMPLE_GAIN_OR_POWER}"
_POWERS = ("tune_up_dbm", "power_mw", "eirp_mw", "erp_mw")
_WATCHED = (*(column.key for column in INPUTS), *_POWERS, "value", "limit", "ratio", "sum_term", *EXTRA_HEADINGS)
# Every distance at which an exemption changes its formula or its column.
_TABLE_DISTANCES_CM = (*np.arange(0.5, 5.5, 0.5), 5.1, 10, 20, 40)
_NEUTRAL = {"cable_loss_db": 0, "duty_percent": 100}
# What a printed row can do without, the least needed first. A measurement that decides is also the row's value.
_SPARE = (
    *(column.key for column in (schema.SAR_MEASURED_AT, *schema.MEASUREMENTS)),
    *("erp_mw", "channel", "power_mw"),
)


def _by_row(*columns: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in columns), strict=True)


def _stays_worst(rows: Rows) -> Bools:
    """Return the ranges near the body whose shown frequency has the highest ratio and term at every distance."""
    channels, terms = rows.channels, rows.sum_term
    stays: Bools = channels.near & (channels.low_mhz < channels.high_mhz) & (channels.high_mhz <= SAR_UP_TO_MHZ)
    stays &= (channels.low_mhz >= FAR_ROWS_FREE_FROM_MHZ) & rows.traits.exemption
    stays &= (terms.method == rows.method) & (terms.frequency_mhz == rows.frequency_mhz)
    for method in set(rows.method[stays].tolist()):
        own = stays & (rows.method == method)
        exposure, low, high = rows.exposure[own], channels.low_mhz[own], channels.high_mhz[own]
        for cm in _TABLE_DISTANCES_CM:
            moved = replace(exposure, distance_cm=np.full(len(low), cm))
            with np.errstate(all="ignore"):
                shown = method.ratio(moved)
                for edge in {min(max(edge, low.min()), high.max()) for edge in (0, *method.edges_mhz, np.inf)}:
                    other = method.ratio(replace(moved, frequency_mhz=np.clip(edge, low, high)))
                    stays[own] &= np.isnan(shown) | within(other / shown)
    return stays


def _follows_edits(rows: Rows) -> Bools:
    """Return the rows whose formulas are all that a run would do. Any other row loses its PASS when it is edited.

    A range is shown at one frequency, which must stay its worst. In the far field it does: an edit scales all alike.
    """
    channels = rows.channels
    is_far_field = rows.traits.far_field_term & ~channels.near & (channels.low_mhz >= FAR_ROWS_FREE_FROM_MHZ)
    is_measured = rows.exposure.has_measurement | ~np.isnan(rows.powers.highest_radiated_dbm)
    keeps_frequency = (channels.high_mhz == channels.low_mhz) | is_far_field | _stays_worst(rows)
    follows: Bools = keeps_frequency & ~is_measured & ~rows.in_doubt
    return follows


def _cells(rows: Rows, indexes: list[int], assessment: Assessment, findings: list[NumberedFinding]) -> Cells:
    texts, rechecks = beside_rows(findings), list(map(assessment.rechecks.rows.get, indexes))

    def remarks(index: int, *notes: str | None) -> str:
        advice = assessment.advice.get(index)
        said = (advice and with_names(advice), *texts.get(index, ()), *(note and f"Note: {note}" for note in notes))
        return " ".join(filter(None, said))

    notes = (rows.channels.notes, rows.channels.radio_notes, rows.channels.position_notes)
    cells = {key: column.cells(rows) for key, column in (PRINTED | FURTHER).items() if column.cells} | {
        "product": objects([each.product.name for each in assessment.evaluations for _ in each.rows]),
        "reported": objects([each and str(each.reported) for each in rechecks]),
        "reported_ours": np.array([each.ours if each else np.nan for each in rechecks]),
        "recheck": objects([each and each.said for each in rechecks]),
        "remarks": objects(list(map(remarks, indexes, *notes))),
    }
    if not any(ERP.formula in method.quantity.formula for method in set(rows.method.tolist()) if method):
        del cells["erp_mw"]
    return cells


class StandaloneSheet(Table):
    """Others know its rows by their index in the assessment."""

    least_share = 0.55  # so that most of its many rows take one line
    last_to_spare = ("reflection_factor", "cable_loss_db", "duty_percent", "gain_dbi", "eirp_mw", "method_id")
    # What other sheets repeat or take from here, and the steps between an input and the value.
    folded = (
        *("product", "channel", "range", "row", "power_mw", "erp_mw", "table_row", "table_column"),
        *("sum_term", "general_term", "worst_case_term", "margin_db"),
    )

    def __init__(self, assessment: Assessment, findings: list[NumberedFinding]) -> None:
        evaluations = [each for each in assessment.evaluations if each.rows]
        assert assessment.rows
        # Other products may stand between the models of a family.
        self._indexes = [row for each in evaluations for row in each.rows]
        self.bold_rows = {self.place(radio.worst_row) for each in evaluations for radio in each.radios}
        self._results = assessment.rows[np.array(self._indexes)]
        cells = _cells(self._results, self._indexes, assessment, findings)
        self.tune_up = TuneUpSheet(self._results, cells["product"])
        printed, further = ({key: each.look for key, each in part.items()} for part in (PRINTED, FURTHER))
        further["row"] = further["row"]._replace(heading=printable(f"Input row on {assessment.sheet}")[:31])
        self.rows_of: dict[str, range] = {}  # by product
        for each in evaluations:
            self.rows_of[each.product.name] = range(
                self.rows_of.get(each.product.name, each.rows).start, each.rows.stop
            )
        unused = ["product"] * (len(self.rows_of) == 1) + [k for k, value in _NEUTRAL.items() if all(cells[k] == value)]
        super().__init__(NAME, len(_INTRODUCTION) + 3, printed, cells, further, (*unused, *_SPARE), _WATCHED)

    def place(self, row: int) -> int:
        return bisect_left(self._indexes, row)

    def _traits(self, rows: Rows) -> Iterator[FormulaTraits]:
        channels = rows.channels
        uses = _by_row(
            channels.portable,
            channels.fixed,
            channels.near,
            channels.occupational,
            channels.extremity,
            channels.implant,
            rows.exposure.at_position,
            channels.reflection_factor > 1,
            channels.duty_percent < PULSED_UNDER_PERCENT,
            *(~np.isnan(INPUTS[column](rows)) for column in schema.MEASUREMENTS),
        )
        sources = (
            _by_row(
                np.full(len(rows), key),
                np.where(shown & ~np.isnan(terms.value), terms.method, np.array(None)),
                np.where(terms.frequency_mhz != rows.frequency_mhz, terms.frequency_mhz, np.array(None)),
            )
            for key, (terms, shown) in shown_terms(rows).items()
            if shown.any()
        )
        fields = {
            "rules": rows.rules.tolist(),
            "method": np.where(np.isnan(rows.ratio), np.array(None), rows.method).tolist(),
            "use": map(Use._make, uses),
            "conducted": rows.powers.is_conducted.tolist(),
            "radiated": (~np.isnan(rows.powers.highest_radiated_dbm)).tolist(),
            "has_gain": (~np.isnan(rows.powers.gain_dbi)).tolist(),
            "scaled": (rows.powers.is_given & ~np.isnan(channels.sar_measured_at_dbm)).tolist(),
            "is_range": (channels.high_mhz > channels.low_mhz).tolist(),
            "follows_edits": _follows_edits(rows).tolist(),
            "withheld": rows.withheld.tolist(),
            "restricted_elsewhere": rows.restricted_elsewhere.tolist(),
            "terms": (tuple(TermSource(*term) for term in own if term[1]) for own in zip(*sources, strict=True)),
        }
        return map(FormulaTraits, *(fields[name] for name in FormulaTraits._fields))

    def _sources(self, column: schema.Column) -> list[str]:
        """Return for each row the cell that it takes an input from, or nothing where the input is its own."""
        keys = ("product", column.key, *edits.SHARED_BY[column])
        channels, places = self._results.channels, []
        if column is schema.DISTANCE and channels.has_position_distance.any():
            own = objects(list(_by_row(channels.position, channels.radio, channels.position_rows)))
            places = [np.where(channels.has_position_distance, own, np.array(None))]
        first = edits.first_alike(*(self.values[key] for key in keys if key in self.values), *places)
        is_own = (first == np.arange(self.count)) | np.isnan(self.values[column.key])
        letter = self.letters[column.key]
        return ["" if own else f"{letter}${row}" for own, row in _by_row(is_own, first + self.first_row)]

    def formulas(self) -> Iterator[str]:
        sources = {column.key: self._sources(column) for column in edits.SHARED_BY if column.key in self.letters}
        places = {key: f"{{{key}}}" for key in sources}

        @cache
        def formulas_of(traits: FormulaTraits) -> str:
            return self.joined(row_formulas(traits, self.letters, self.tune_up.references) | places)

        declarations = map(str, self.tune_up.row_numbers.tolist())
        guards = edits.guards(self, INPUTS, sources)
        for row, (traits, declaration) in enumerate(zip(self._traits(self._results), declarations, strict=True)):
            joined = formulas_of(traits).replace(DECLARATION, declaration)
            for key, place in places.items():
                joined = joined.replace(place, sources[key][row])
            guard = next(guards)
            if self._results.channels.needs_both_distances[row]:
                guard += f",SUM({self.cells('edited', self.rows_of[self.values['product'][row]])})>0"
            yield joined.replace(edits.GUARDS, guard)

    def write_sheet(self, writer: SheetWriter, progress: Progress) -> None:
        writer.introduce("Standalone results" + f": {min(self.rows_of)}" * (len(self.rows_of) == 1), *_INTRODUCTION)
        self.explain(writer, "max_gain_dbi", _ON_MAXIMA)
        self.write(writer, frozen="radio", progress=progress)
        edits.validate(writer, self, edits.SHARED_BY)
