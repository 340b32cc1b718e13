"""The Standalone sheet takes each channel from its inputs to its verdict, by live formulas."""

from collections.abc import Iterator
from functools import cache
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.assessment.results import Assessment, Recheck
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import objects
from rfbatch.common.progress import Progress
from rfbatch.rules.exposure import PULSED_UNDER_PERCENT, Use
from rfbatch.rules.restrictions import FAR_ROWS_FREE_FROM_MHZ
from rfbatch.writing import theme
from rfbatch.writing.quick_worksheet import CellFormats
from rfbatch.writing.sheet_writer import Col, SheetWriter, cell_text, cell_values, fitting_width, range_validation
from rfbatch.writing.workbook import edit_guards, edited
from rfbatch.writing.workbook.declarations import source_rows
from rfbatch.writing.workbook.display import AMPLE_GAIN_OR_POWER, NONE, NOT_RECALCULATED, with_names
from rfbatch.writing.workbook.edited import ROW, Watched
from rfbatch.writing.workbook.numbering import NumberedFinding, beside_rows
from rfbatch.writing.workbook.printing import PrintLayout, fit_rows, number_column
from rfbatch.writing.workbook.row_formulas import BEYOND, FormulaTraits, TermSource, row_formulas
from rfbatch.writing.workbook.standalone_columns import ALWAYS_SHOWN, COLUMNS, INPUTS, LABELS, shown_terms
from rfbatch.writing.workbook.tune_up import DECLARATION, TuneUpSheet

NAME = "Standalone"
_TITLE = "Standalone results"
_INTRODUCTION = (
    f"Edit a blue italic input, here or on Tune-up: the results are recalculated, or show OUT OF RANGE (see Rules). "
    f"{edited.LEGEND} {NOT_RECALCULATED} You can filter, but do not sort."
)
_FIRST_ROW = 5  # as Excel counts
_ROWS_AT_ONCE = 2000
_BETWEEN = "\n"  # the formulas of a row


def _by_row(*columns: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in columns), strict=True)


def _recheck_cells(rechecks: list[Recheck | None]) -> dict[str, NDArray[Any]]:
    return {
        "reported": objects([each and str(each.reported) for each in rechecks]),
        "reported_ours": np.array([each.ours if each else np.nan for each in rechecks]),
        "recheck": objects([each and each.said for each in rechecks]),
    }


def _formats(writer: SheetWriter, column: Col, is_worst: bool, is_ruled: bool) -> CellFormats:
    """Return a column's formats. Only a value looks like an input."""
    digits = column.number_format or theme.STYLES[column.style].get("num_format")
    typed = writer.book.style(column.style, None, digits, is_worst)
    other = writer.book.style("number", None, digits, is_worst) if column.style.startswith("input") else typed
    return CellFormats(number=typed, formula=other, text=typed, empty=other if is_ruled else None)


class StandaloneSheet:
    """The sheet's layout is known before it is written, so that the sheets before it can refer to it."""

    def __init__(self, assessment: Assessment, findings: list[NumberedFinding]) -> None:
        self._evaluations = [evaluation for evaluation in assessment.evaluations if evaluation.rows]
        self._source_sheet = assessment.sheet
        self._start = self._evaluations[0].rows.start if self._evaluations else 0
        self.count = sum(len(evaluation.rows) for evaluation in self._evaluations)
        self._rows = assessment.rows[self._start : self._start + self.count] if assessment.rows else None
        self._cells: dict[str, NDArray[Any]] = {}
        self._keys = [key for key in COLUMNS if key in ALWAYS_SHOWN]
        self.tune_up: TuneUpSheet | None = None
        if self._rows and self.count:
            self._cells = self._all_cells(self._rows, assessment, findings)
            self.tune_up = TuneUpSheet(self._rows, self._cells["product"])
            self._lay_out(self._rows)
        self.letters = {key: xl_col_to_name(index) for index, key in enumerate(self._keys)}
        self._inputs = [column for column in INPUTS if column.key in self.letters]

    def _lay_out(self, rows: Rows) -> None:
        """Order the columns: those that are printed, those that did not fit the page, and the further ones."""
        keys = [key for key in COLUMNS if key in ALWAYS_SHOWN or pd.notna(self._cells[key]).any()]
        columns, end = {key: self._column(key) for key in keys}, keys.index("verdict") + 1
        self._layout = layout = PrintLayout({key: columns[key] for key in keys[:end]}, self._cells)
        layout.fit(set(filter(None, rows.method.tolist())))
        self._columns = columns | layout.columns
        self._keys = [*layout.printed, *filter(layout.is_aside, keys), *keys[end:]]

    def _all_cells(
        self, rows: Rows, assessment: Assessment, findings: list[NumberedFinding]
    ) -> dict[str, NDArray[Any]]:
        """Return the cells by column key. An empty cell is None or NaN."""
        indexes, (marks, texts) = range(self._start, self._start + self.count), beside_rows(findings)
        worst = {radio.worst_row for evaluation in self._evaluations for radio in evaluation.radios}
        rechecks = list(map(assessment.rechecks.rows.get, indexes))

        def remarks(index: int, *notes: str | None) -> str | None:
            advice = assessment.advice.get(index)
            said = (advice and with_names(advice), *texts.get(index, ()), *(note and f"Note: {note}" for note in notes))
            return " ".join(filter(None, said)) or None

        return {key: column.cells(rows) for key, column in COLUMNS.items() if column.cells} | {
            "number": np.arange(1, self.count + 1),
            "product": objects([evaluation.product.name for evaluation in self._evaluations for _ in evaluation.rows]),
            "worst": objects(["worst" if index in worst else None for index in indexes]),
            "marks": objects([" ".join(marks.get(index, ())) or None for index in indexes]),
            "edits": np.zeros(self.count),
            **_recheck_cells(rechecks),
            "remarks": objects(list(map(remarks, indexes, rows.channels.notes, rows.channels.radio_notes))),
        }

    def number(self, row: int) -> int:
        """Return what the No. column shows for a result row."""
        return row - self._start + 1

    def row_number(self, row: int) -> int:
        return self.number(row) + _FIRST_ROW - 1

    def cells(self, key: str, rows: range) -> str:
        letter = self.letters[key]
        return f"{NAME}!${letter}${self.row_number(rows.start)}:${letter}${self.row_number(rows.stop - 1)}"

    def link(self, row: int) -> str:
        return f"internal:{NAME}!A{self.row_number(row)}:{self.letters['verdict']}{self.row_number(row)}"

    def label_at_highest(self, highest: str, key: str, rows: range, shown: str = "label") -> str:
        return f"INDEX({self.cells(shown, rows)},MATCH({highest},{self.cells(key, rows)},0))"

    @property
    def body(self) -> edited.TableBody:
        return edited.TableBody(NAME, _FIRST_ROW, self.count, self._keys.index("edits"))

    def _column(self, key: str) -> Col:
        column = COLUMNS[key].look
        if key == "product":
            return column._replace(width=fitting_width([e.product.name for e in self._evaluations], column.width, 20))
        if key == "row":
            return column._replace(heading=cell_text(f"Input row on {self._source_sheet}"[:31]), width=9)
        if key in (*LABELS, "method_id") and key != "number":
            most, spare = (21, 0.5) if key == "method_id" else (16.5, -0.9)
            return column._replace(width=max(column.width, fitting_width(self._cells[key].tolist(), 0, most) + spare))
        if key in ("marks", "recheck"):  # wrapped, they would make a printed row tall for no reason that shows
            return column._replace(width=fitting_width(self._cells[key].tolist(), column.width, 70) + 1)
        return number_column(column, key, pd.unique(self._cells[key]).tolist())

    def write(self, writer: SheetWriter, progress: Progress) -> None:
        writer.introduce(_TITLE, _INTRODUCTION)
        if not (self._rows and self.count):
            writer.line("There are no results. See the sheet Findings.")
            writer.sheet.fit_to_pages(1, 0)
            return
        if "margin_db" in self.letters:
            writer.write(
                writer.next_row,
                self._keys.index("margin_db"),
                f"Each maximum or minimum assumes that nothing else changes. {AMPLE_GAIN_OR_POWER}",
                "aside",
            )
        writer.line(self._layout.constants_line(self.letters, _FIRST_ROW, _FIRST_ROW + self.count - 1), "bold")
        columns = [self._columns[key] for key in self._keys]
        writer.start_table(columns, heading_lines=3, frozen_columns=self._keys.index("radio") + 1)
        self._set_print_layout(writer)
        self._write_rows(writer, self._rows, progress)
        self._end_table(writer)
        for column in self._inputs:
            index, cell = self._keys.index(column.key), f"{self.letters[column.key]}{_FIRST_ROW}"
            validation = edit_guards.duty_validation(cell) if column is schema.DUTY else range_validation(column, cell)
            writer.sheet.data_validation(writer.first_row, index, writer.next_row - 1, index, validation)

    @property
    def _watched(self) -> list[Watched]:
        """Return the columns of inputs and of what is recalculated."""
        return [
            Watched(position, column.heading_style == "input heading", "(dB" in column.heading)
            for position, (key, column) in enumerate((key, self._columns[key]) for key in self._keys)
            if column.heading_style != "light heading" and key not in (*LABELS, "method_id", "unit")
        ]

    def _end_table(self, writer: SheetWriter) -> None:
        """End the table with its highlights, of which the first that holds for a cell wins."""
        verdict = f"${self.letters['verdict']}{_FIRST_ROW}"
        edited.highlight_edits(writer, self._watched)
        writer.end_table()
        # The verdict may be off the screen while an input is edited, so the frozen No. shows it too.
        writer.highlight(0, f'{verdict}="EVALUATE"', theme.EVALUATE)
        writer.highlight(0, f'{verdict}<>"PASS"', theme.BAD)

    def _set_print_layout(self, writer: SheetWriter) -> None:
        sheet, layout, printed = writer.sheet, self._layout, len(self._layout.printed)
        top = writer.first_row - 1 - bool(layout.constants)
        sheet.print_area(top, 0, writer.first_row + self.count - 1, printed - 1)
        sheet.repeat_rows(top, writer.first_row - 1)
        sheet.set_margins(left=0.4, right=0.4, top=0.65, bottom=0.7)
        legend = "Italic values are inputs. The worst row of each radio is bold."
        sheet.set_header(f"&L&B{_TITLE}&B&8   {legend} {layout.header}", {"margin": 0.35})

    def _traits(self, rows: Rows, bounded: list[bool]) -> Iterator[FormulaTraits]:
        channels = rows.channels
        uses = _by_row(
            channels.portable,
            channels.fixed,
            channels.near,
            channels.occupational,
            channels.extremity,
            channels.implant,
            channels.reflection_factor > 1,
            channels.duty_percent < PULSED_UNDER_PERCENT,
            *(~np.isnan(INPUTS[column](rows)) for column in schema.MEASUREMENTS),
        )
        keys, filled = [c.key for c in self._inputs], _by_row(*(~np.isnan(INPUTS[c](rows)) for c in self._inputs))
        sources = (
            _by_row(
                np.full(len(rows), key),
                np.where(shown & ~np.isnan(terms.value), terms.method, np.array(None)),
                np.where(terms.frequency_mhz != rows.frequency_mhz, terms.frequency_mhz, np.array(None)),
            )
            for key, (terms, shown) in shown_terms(rows).items()
        )
        fields = {
            "rules": rows.rules.tolist(),
            "method": np.where(np.isnan(rows.ratio), np.array(None), rows.method).tolist(),
            "use": map(Use._make, uses),
            "inputs": (frozenset(compress(keys, own)) for own in filled),
            "conducted": rows.powers.is_conducted.tolist(),
            "radiated": (~np.isnan(rows.powers.highest_radiated_dbm)).tolist(),
            "in_doubt": rows.in_doubt.tolist(),
            "withheld": rows.withheld.tolist(),
            "restricted_elsewhere": rows.restricted_elsewhere.tolist(),
            "low_frequency": (rows.frequency_mhz < FAR_ROWS_FREE_FROM_MHZ).tolist(),
            "low_duty_percent": edit_guards.low_duty_percent(rows).tolist(),
            "bounded": bounded,
            "terms": (tuple(TermSource(*term) for term in own if term[1]) for own in zip(*sources, strict=True)),
        }
        return map(FormulaTraits, *(fields[name] for name in FormulaTraits._fields))

    def _formulas(self, traits: FormulaTraits) -> str:
        """Return the columns' formulas as one text, so that a row's references are filled in all at once."""
        assert self.tune_up
        formulas = row_formulas(traits, self.letters, self.tune_up.references)
        return _BETWEEN.join(formulas.get(key, "") for key in self._keys)

    def _links(self, rows: Rows, tune_up: TuneUpSheet) -> dict[int, list[str | None]]:
        """Return by column the formula of each input that another cell gives. An emptied cell must not count as 0."""
        inputs = {column: self._cells[column.key] for column in self._inputs}
        links: dict[int, list[str | None]] = {}
        for column, sources in source_rows(rows, self._cells["product"], inputs).items():
            letter, is_own = self.letters[column.key], sources == np.arange(self.count)
            cells = np.full(self.count, None)
            cells[~is_own] = [f"{letter}{source}" for source in (sources[~is_own] + _FIRST_ROW).tolist()]
            if column is schema.FREQUENCY:
                declared, reference = is_own & tune_up.gives_frequency, tune_up.references[column.key]
                cells[declared] = [
                    reference.replace(DECLARATION, str(n)) for n in tune_up.row_numbers[declared].tolist()
                ]
            links[self._keys.index(column.key)] = [c and f'IF({c}="","{NONE}",{c})' for c in cells.tolist()]
        return links

    def _formulas_by_row(self, all_rows: Rows, stretch: slice, formulas_of: Any) -> Iterator[list[Any]]:
        """Yield the formulas of each row of a stretch, by column."""
        assert self.tune_up
        rows, own_cells = all_rows[stretch], {key: letter + ROW for key, letter in self.letters.items()}
        beyond = edit_guards.conditions_beyond(rows, own_cells)
        declarations = map(str, self.tune_up.row_numbers[stretch].tolist())
        each = zip(self._traits(rows, list(map(bool, beyond))), beyond, declarations, strict=True)
        for row, (traits, conditions, declaration) in enumerate(each, _FIRST_ROW + stretch.start):
            joined = formulas_of(traits).replace(BEYOND, conditions).replace(DECLARATION, declaration)
            yield joined.replace(ROW, str(row)).split(_BETWEEN)

    def _write_rows(self, writer: SheetWriter, all_rows: Rows, progress: Progress) -> None:
        """Write the table's body. This is the hot loop of writing, so it calls the worksheet directly."""
        assert self.tune_up
        formulas_of, links, watched = cache(self._formulas), self._links(all_rows, self.tune_up), self._watched
        verdict, worst, edits = map(self._keys.index, ("verdict", "worst", "edits"))
        # Only the printed part is ruled throughout.
        plain = [_formats(writer, column, False, n <= verdict) for n, column in enumerate(writer.columns)]
        marked = [_formats(writer, column, n <= worst, n <= verdict) for n, column in enumerate(writer.columns)]
        for start in range(0, self.count, _ROWS_AT_ONCE):
            stretch = slice(start, min(start + _ROWS_AT_ONCE, self.count))
            columns = [cell_values(self._cells[key][stretch]) for key in self._keys]
            fit_rows(writer, writer.first_row + start, columns)
            own = {column: formulas[stretch] for column, formulas in links.items()}
            own[edits] = list(edited.edit_formulas(watched, columns, _FIRST_ROW + start))
            each = zip(self._formulas_by_row(all_rows, stretch, formulas_of), zip(*columns, strict=True), strict=True)
            for offset, (formulas, values) in enumerate(each):
                for column, by_row in own.items():
                    formulas[column] = by_row[offset]
                looks = marked if values[worst] else plain
                writer.sheet.write_cells(writer.first_row + start + offset, values, formulas, looks)
            progress(stretch.stop / self.count)
        writer.next_row = writer.first_row + self.count
