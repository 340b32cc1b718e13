"""The change report, NEW.changes.xlsx. It can go with a filing, so it states values and judges none of them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import BinaryIO, TypeAlias

from rfbatch.common.filetypes import output_mark
from rfbatch.common.outcomes import Setting, Transmitter
from rfbatch.common.wording import ratio_text
from rfbatch.comparing.change import Comparison, ProductChange
from rfbatch.comparing.edits import Entry, entries, ratio_db, span
from rfbatch.comparing.maxima import BandChange, band_changes
from rfbatch.writing.change_conclusion import write_conclusion
from rfbatch.writing.sheet_writer import LAST_ROW, Col, Content, SheetWriter, fitting_width, narrowed, new_workbook

_Cells: TypeAlias = dict[str, Content]  # by heading

SUFFIX = ".changes.xlsx"
_TITLE = "RF exposure change report"
_FIRST_ROWS = 5  # of a list: its title, some lines and the headings
_NAMES = (Col("Product", 22), Col("Use", 14), Col("Radio", 26), Col("Band", 12))
_READINGS = {
    "frequency_mhz": Col("Frequency (MHz)", 12, "centred"),
    "per_chain_dbm": Col("Tune-up power per chain (dBm)", 9, "centred"),
    "chains": Col("Chains", 7, "centred"),
    "total_dbm": Col("Total tune-up power (dBm)", 9, "centred"),
    "antenna_gain_dbi": Col("Antenna gain (dBi)", 10, "centred"),
    "directional_gain_dbi": Col("Directional gain (dBi)", 11, "centred"),
    "duty_percent": Col("Duty cycle (%)", 8, "centred"),
    "distance_cm": Col("Distance (cm)", 9, "centred"),
}
_REVISION = Col("Revision", 9, "centred")
_VERDICTS = (
    Col("Rules", 10),
    *(Col(f"{side} verdict", 12, "centred") for side in ("Old", "New")),
    *(
        Col(heading, 13, "centred")
        for what in ("standalone", "total")
        for heading in (f"Old highest {what} ratio", f"New highest {what} ratio", f"Difference, {what} (dB)")
    ),
)
_LIST = (
    Col("Product", 40, "bold text"),
    Col("Radio", 20),
    Col("What", 28),
    *(Col(heading, 19, "centred") for heading in ("Old", "New")),
    Col("Unit", 9),
    Col("Difference (dB)", 16, "centred"),
    Col("Applies to", 45),
)


def _ratio(ratio: float) -> Content:
    """Round a ratio here rather than by a number format, since a column holds values of every size."""
    if 0 < ratio < 1e-4:  # its zeros would overfill the column
        return f"{ratio:.3E}"
    return None if math.isnan(ratio) else float(ratio_text(ratio))


def _ratio_heading(rules: str | None) -> str:
    return f"Highest ratio, {rules}"


def _reading(value: Setting | float | None) -> Content:
    if not isinstance(value, Setting):
        return None if value is None else round(value, 2)
    ends = [end for end in value if end is not None]
    return span([round(end, 2 if abs(end) >= 1 else 4) or end for end in ends])


def _line_cells(line: Transmitter | None, rules: list[str]) -> _Cells:
    if line is None:
        return {_READINGS["frequency_mhz"].heading: "absent"}
    cells = {column.heading: _reading(getattr(line.reading, name)) for name, column in _READINGS.items()}
    return cells | {_ratio_heading(each): _ratio(line.results[each].ratio) for each in rules}


def _band_rows(band: BandChange) -> tuple[_Cells, _Cells, _Cells]:
    """Return the names of a radio and band, its old values and its new values."""
    line = next(filter(None, (band.new, band.old)))
    names: _Cells = {"Product": band.product, "Use": line.use, "Radio": line.radio, "Band": line.band}
    return names, _line_cells(band.old, band.rules), _line_cells(band.new, band.rules)


def _fitted(column: Col, cells: Iterable[Content]) -> Col:
    texts = [column.heading + "  ", *(str(cell or "") for cell in cells)]
    return column._replace(width=fitting_width(texts, 8, column.width - 1) + 1)


def _write_maxima(page: SheetWriter, comparison: Comparison) -> None:
    rows = list(map(_band_rows, band_changes(comparison)))
    labels = {column: [names.get(column.heading) for names, _, _ in rows] for column in _NAMES}
    named = [_fitted(column, cells) for column, cells in labels.items() if any(cells)]
    values = [column.heading for column in _READINGS.values()]
    ratios = dict.fromkeys(key for _, old, new in rows for key in new | old if key not in values)
    columns = [*named, _REVISION, *_READINGS.values(), *(Col(heading, 10.5, "centred") for heading in ratios)]
    explanation = "A new value that differs is in bold. Exposure ratio = result ÷ limit."
    page.introduce("Old and new maximum of each radio and band", explanation)
    page.start_table(narrowed(columns, dict.fromkeys(range(len(columns)), 7)), heading_lines=3)
    for names, old, new in rows:
        page.add_row([(names | old | {"Revision": "Both" if old == new else "Old"}).get(c.heading) for c in columns])
        if old == new:
            continue
        page.keep_together(page.next_row - 1, page.next_row)
        cells = [(new | {"Revision": "New"}).get(column.heading) for column in columns]
        differs = (index for index, each in enumerate(columns) if old.get(each.heading) != new.get(each.heading))
        page.add_row(cells, dict.fromkeys(differs, "verdict"))  # that style is bold and centred
    page.break_pages(sum(column.width for column in columns))


def _ratio_cells(ratios: list[float]) -> list[Content]:
    difference = ratio_db(*ratios)
    return [*map(_ratio, ratios), difference and round(difference, 2)]


def _write_verdicts(page: SheetWriter, products: list[ProductChange]) -> None:
    page.introduce("Verdict of each product", "Changed verdicts come first, in bold. Exposure ratio = result ÷ limit.")
    names = Col("Product", fitting_width([product.product for product in products], 14, 40), "bold text")
    page.start_table([names, *_VERDICTS], heading_lines=2)
    for product in products:
        sides = (product.old, product.new)
        standalone = _ratio_cells([side.worst_ratio if side else math.nan for side in sides])
        total = _ratio_cells([side.worst_sum if side else math.nan for side in sides])
        cells = [product.product, product.rules, *product.verdicts, *standalone, *total]
        page.add_row(cells, dict.fromkeys((2, 3) if product.has_new_verdict else (), "verdict"))
    page.end_table()


def _write_list(page: SheetWriter, title: str, explanation: str, found: list[Entry], products: list[str]) -> None:
    """Write the entries by product, in an order that implies no judgment."""
    position = defaultdict(lambda: len(products), {name: index for index, name in enumerate(products)})
    rows = sorted(found, key=lambda e: (position[e.products[0]], not e.radios, e.radios, e.what))
    del rows[LAST_ROW - _FIRST_ROWS :]
    cut = [f"This sheet lists the first {len(rows):,}. Use --json to get all."] if len(rows) < len(found) else []
    page.introduce(title, explanation, "A range covers all the rows concerned. A positive difference is a rise.", *cut)
    names = [", ".join(row.products) for row in rows]
    columns = [_fitted(_LIST[0], names), _fitted(_LIST[1], (row.radios for row in rows)), *_LIST[2:]]
    page.start_table(narrowed(columns, {0: 12, 1: 12, len(columns) - 1: 30}), heading_lines=1, frozen_columns=2)
    for name, row in zip(names, rows, strict=True):
        page.add_row([name, row.radios, row.what, row.old, row.new, row.unit, row.difference_db, row.scope])
    page.end_table()


def write_changes(file: BinaryIO, comparison: Comparison) -> None:
    footer = f"{comparison.old.path.name} → {comparison.new.path.name}"
    properties = {"comments": output_mark(comparison.new.sha256)}
    edits = entries(comparison, [change for change in comparison.changes if change.aspect.is_cause])
    results = entries(comparison, [change for change in comparison.changes if not change.aspect.is_cause])
    products = [result.name for result in comparison.new.results]
    with new_workbook(file, _TITLE, footer, properties, cells=len(_LIST) * (len(edits) + len(results))) as book:
        write_conclusion(book.add_sheet("Conclusion"), _TITLE, comparison, edits)
        if comparison.has_several_products:
            _write_verdicts(book.add_sheet("Verdicts"), comparison.products)
        _write_maxima(book.add_sheet("Summary"), comparison)
        explanation = "Each change is one row, however many products, channels, antennas and rule sets it applies to."
        _write_list(book.add_sheet("Changes"), "Changes of the input", explanation, edits, products)
        explanation = "Only values that changed are listed. Where the method changed, a ratio refers to another limit."
        _write_list(book.add_sheet("Results"), "Changes of the results", explanation, results, products)
