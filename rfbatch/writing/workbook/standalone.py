"""The Standalone sheet takes each channel from its inputs to its verdict, by live formulas."""

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.assessment.results import Assessment, Recheck
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import objects
from rfbatch.common.progress import Progress
from rfbatch.rules.exposure import Use
from rfbatch.rules.restrictions import FAR_ROWS_FREE_FROM_MHZ
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import (
    Col,
    SheetWriter,
    cell_text,
    fitted,
    fitting_width,
    range_validation,
    wrapped_lines,
)
from rfbatch.writing.workbook import edit_guards
from rfbatch.writing.workbook.display import AMPLE_GAIN_OR_POWER, NOT_RECALCULATED, with_names
from rfbatch.writing.workbook.printing import PrintLayout
from rfbatch.writing.workbook.remarks import NumberedFinding, beside_rows
from rfbatch.writing.workbook.row_formulas import BEYOND, ROW, FormulaTraits, TermSource, row_formulas
from rfbatch.writing.workbook.sign_off import moved_rows_formula
from rfbatch.writing.workbook.standalone_columns import ALWAYS_SHOWN, COLUMNS, INPUTS, LABELS, shown_terms

NAME = "Standalone"
_TITLE = "Standalone results"
_INTRODUCTION = (
    f"Edit a blue italic input: the results are recalculated, or show OUT OF RANGE (see Rules). {NOT_RECALCULATED} "
    "You can filter, but do not sort. Click + for more columns."
)
_FIRST_ROW = 5  # as Excel counts
_ROWS_AT_ONCE = 2000
_TERMS = ("sum_term", "general_term", "worst_case_term")
# A row's own traits, the fields of its Use, and the method and frequency of each of _TERMS.
_TraitKey: TypeAlias = tuple[tuple[Any, ...], tuple[bool, ...], tuple[tuple[Any, ...], ...]]


def _by_row(*columns: NDArray[Any]) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in columns), strict=True)


def _recheck_cells(rechecks: list[Recheck | None]) -> dict[str, NDArray[Any]]:
    return {
        "reported": objects([each and str(each.reported) for each in rechecks]),
        "reported_ours": np.array([each.ours if each else np.nan for each in rechecks]),
        "recheck": objects([each and each.said for each in rechecks]),
    }


class StandaloneSheet:
    """The sheet's layout is known before it is written, so that the sheets before it can refer to it."""

    def __init__(self, assessment: Assessment, findings: list[NumberedFinding]) -> None:
        self._evaluations = [evaluation for evaluation in assessment.evaluations if evaluation.rows]
        self._source_sheet = assessment.sheet
        self._start = self._evaluations[0].rows.start if self._evaluations else 0
        self.count = sum(len(evaluation.rows) for evaluation in self._evaluations)
        self._rows = assessment.rows[self._start : self._start + self.count] if assessment.rows else None
        self._cells = self._all_cells(self._rows, assessment, findings) if self._rows and self.count else {}
        self._keys = [key for key in COLUMNS if key in ALWAYS_SHOWN or pd.notna(self._cells.get(key, [])).any()]
        self.letters = {key: xl_col_to_name(index) for index, key in enumerate(self._keys)}
        self._inputs = [column for column in INPUTS if column.key in self.letters]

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
    def moved_rows(self) -> str:
        numbers = self.cells("number", range(self._start, self._start + self.count))
        return moved_rows_formula(numbers, _FIRST_ROW)

    def _column(self, key: str) -> Col:
        column = COLUMNS[key].look
        if key == "product":
            return column._replace(width=fitting_width([e.product.name for e in self._evaluations], column.width, 20))
        if key == "number":
            return column._replace(width=max(column.width, len(str(self.count)) + 2))
        if key == "row":
            return column._replace(heading=cell_text(f"Input row on {self._source_sheet}"[:31]), width=9)
        if key in LABELS or key == "method_id":
            most, spare = (21, 0.5) if key == "method_id" else (16.5, -0.9)
            return column._replace(width=max(column.width, fitting_width(self._cells[key].tolist(), 0, most) + spare))
        if key in ("marks", "recheck"):  # wrapped, they would make a printed row tall for no reason that shows
            return column._replace(width=fitting_width(self._cells[key].tolist(), column.width, 70) + 1)
        return fitted(column, pd.unique(self._cells[key]).tolist())

    def write(self, writer: SheetWriter, progress: Progress) -> None:
        writer.introduce(_TITLE, _INTRODUCTION)
        if not (self._rows and self.count):
            writer.line("There are no results. See the sheet Findings.")
            writer.sheet.fit_to_pages(1, 0)
            return
        columns, printed = {key: self._column(key) for key in self._keys}, self._keys.index("verdict") + 1
        layout = PrintLayout({key: columns[key] for key in self._keys[:printed]}, self._cells)
        layout.fit(set(filter(None, self._rows.method.tolist())))
        if "margin_db" in self.letters:
            writer.write(
                writer.next_row,
                self._keys.index("margin_db"),
                f"Each maximum or minimum assumes that nothing else changes. {AMPLE_GAIN_OR_POWER}",
                "aside",
            )
        writer.line(layout.constants_line(self.letters, _FIRST_ROW, _FIRST_ROW + self.count - 1), "bold")
        writer.start_table(
            list((columns | layout.columns).values()), heading_lines=3, frozen_columns=self._keys.index("radio") + 1
        )
        self._set_print_layout(writer, layout)
        self._write_rows(writer, self._rows, progress)
        writer.end_table()
        writer.highlight(self._keys.index("worst"), '{}<>""', {"bold": True, "bg_color": theme.ACCENT_TINT})
        # The verdict may be off the screen while an input is edited, so the frozen No. shows it too.
        verdict = f"${self.letters['verdict']}{_FIRST_ROW}"
        writer.highlight(0, f'{verdict}="EVALUATE"', theme.DOUBTFUL)
        writer.highlight(0, f'{verdict}<>"PASS"', theme.BAD)
        for name, array in edit_guards.accepted_arrays(self._inputs).items():
            writer.book.workbook.define_name(name, array)
        for column in self._inputs:
            index, cell = self._keys.index(column.key), f"{self.letters[column.key]}{_FIRST_ROW}"
            validation = edit_guards.duty_validation(cell) if column is schema.DUTY else range_validation(column, cell)
            writer.sheet.data_validation(writer.first_row, index, writer.next_row - 1, index, validation)

    def _set_print_layout(self, writer: SheetWriter, layout: PrintLayout) -> None:
        """Only a hidden column can be left out of the middle of a page; those after the verdict stay in view."""
        sheet, printed = writer.sheet, len(layout.columns)
        for index, (key, column) in enumerate(zip(self._keys, writer.columns, strict=True)):
            if column.width and (layout.is_folded(key) or index >= printed):
                sheet.set_column(index, index, column.width, None, {"level": 1, "hidden": index < printed})
            elif column.width and layout.is_folded(self._keys[index - 1]):
                sheet.set_column(index, index, column.width, None, {"collapsed": True})
        top = writer.first_row - 1 - bool(layout.constants)
        sheet.print_area(top, 0, writer.first_row + self.count - 1, printed - 1)
        sheet.repeat_rows(top, writer.first_row - 1)
        sheet.set_margins(left=0.4, right=0.4, top=0.65, bottom=0.7)
        sheet.set_header(f"&L&B{_TITLE}&B&8   Italic values are inputs. {layout.header}", {"margin": 0.35})

    def _trait_keys(self, rows: Rows, bounded: list[bool]) -> Iterator[_TraitKey]:
        """Return for each row the plain values from which its FormulaTraits are made. They are quick to hash."""
        filled, channels = np.zeros(len(rows), dtype=np.int64), rows.channels
        for bit, column in enumerate(self._inputs):
            filled |= ~np.isnan(INPUTS[column](rows)) << np.int64(bit)
        own = _by_row(
            rows.rules,
            np.where(np.isnan(rows.ratio), np.array(None), rows.method),
            filled,
            edit_guards.low_duty_percent(rows),
            np.array(bounded),
            rows.frequency_mhz < FAR_ROWS_FREE_FROM_MHZ,
            rows.in_doubt,
            rows.withheld,
            rows.restricted_elsewhere,
        )
        uses = _by_row(
            channels.portable,
            channels.fixed,
            channels.near,
            channels.occupational,
            channels.extremity,
            channels.implant,
            channels.reflection_factor > 1,
            *(~np.isnan(INPUTS[column](rows)) for column in schema.MEASUREMENTS),
        )
        sources = (
            _by_row(
                np.where(shown & ~np.isnan(terms.value), terms.method, np.array(None)),
                np.where(terms.frequency_mhz != rows.frequency_mhz, terms.frequency_mhz, 0),
            )
            for terms, shown in map(shown_terms(rows).__getitem__, _TERMS)
        )
        return zip(own, uses, zip(*sources, strict=True), strict=True)

    def _formulas(self, trait_key: _TraitKey) -> list[list[str] | None]:
        """Return each column's formula in pieces, which the row's number joins."""
        own, use, sources = trait_key
        rules, method, filled, low_duty, bounded, low_frequency, in_doubt, withheld, restricted_elsewhere = own
        traits = FormulaTraits(
            rules=rules,
            method=method,
            use=Use._make(use),
            inputs=frozenset(column.key for bit, column in enumerate(self._inputs) if filled >> bit & 1),
            in_doubt=in_doubt,
            withheld=withheld,
            restricted_elsewhere=restricted_elsewhere,
            low_frequency=low_frequency,
            low_duty_percent=low_duty,
            bounded=bounded,
            terms=tuple(
                (key, TermSource(source, frequency_mhz or None))
                for key, (source, frequency_mhz) in zip(_TERMS, sources, strict=True)
                if source
            ),
        )
        formulas = row_formulas(traits, self.letters)
        return [formulas[key].split(ROW) if key in formulas else None for key in self._keys]

    def _fit_rows(self, writer: SheetWriter, first_row: int, columns: list[list[Any]]) -> None:
        lines = np.ones(len(columns[0]), dtype=int)
        for column, texts in zip(writer.columns, columns, strict=True):
            if theme.STYLES[column.style].get("text_wrap"):
                needed = {text: wrapped_lines(text, column.width) if text else 1 for text in set(texts)}
                if max(needed.values()) > 1:
                    lines = np.maximum(lines, [needed[text] for text in texts])
        for offset in np.flatnonzero(lines > 1).tolist():
            writer.fit_row(first_row + offset, int(lines[offset]))

    def _write_rows(self, writer: SheetWriter, all_rows: Rows, progress: Progress) -> None:
        """Write the table's body. This is the hot loop of writing, so it calls the worksheet directly."""
        sheet, style, formulas_of, text_of = writer.sheet, writer.book.style, cache(self._formulas), cache(cell_text)
        write_number, write_string, write_formula = sheet.write_number, sheet.write_string, sheet.write_formula
        # An empty input cell is no input of its row's formulas, so it does not look like one.
        formats = [
            (filled := style(c.style, None, c.number_format), style("text") if c.style.startswith("input") else filled)
            for c in writer.columns
        ]
        own_cells, verdict = {key: letter + ROW for key, letter in self.letters.items()}, self._keys.index("verdict")
        for start in range(0, self.count, _ROWS_AT_ONCE):
            stretch = slice(start, min(start + _ROWS_AT_ONCE, self.count))
            rows = all_rows[stretch]
            columns = [self._cells[key][stretch].tolist() for key in self._keys]
            self._fit_rows(writer, writer.first_row + start, columns)
            beyond = edit_guards.conditions_beyond(rows, own_cells)
            each = zip(self._trait_keys(rows, list(map(bool, beyond))), beyond, zip(*columns, strict=True), strict=True)
            for row, (trait_key, conditions, values) in enumerate(each, writer.first_row + start):
                number = str(row + 1)
                for column, (value, pieces, (filled, empty)) in enumerate(
                    zip(values, formulas_of(trait_key), formats, strict=True)
                ):
                    if pieces:
                        formula = number.join(pieces)
                        if conditions and column == verdict:
                            formula = formula.replace(BEYOND, conditions.replace(ROW, number))
                        write_formula(row, column, formula, filled, value)
                    elif type(value) is str and value:
                        write_string(row, column, text_of(value), filled)
                    elif value is None or value != value or value == "":
                        if column <= verdict:  # only the printed part is ruled throughout
                            sheet.write_blank(row, column, None, empty)
                    else:
                        write_number(row, column, value, filled)
            progress(stretch.stop / self.count)
        writer.next_row = writer.first_row + self.count
