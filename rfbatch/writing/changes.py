"""The change report, NEW.changes.xlsx. It can go with a filing, so it states values and judges none of them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import BinaryIO, TypeAlias

from rfbatch.common.filetypes import output_mark
from rfbatch.common.outcomes import Setting, Transmitter
from rfbatch.common.wording import counted, ratio_text
from rfbatch.comparing.change import Comparison, ProductChange
from rfbatch.comparing.edits import Entry, entries, span
from rfbatch.comparing.maxima import BandChange, band_changes
from rfbatch.version import VERSION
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
    *(
        Col(f"{side} {what}", 14, "centred")
        for what in ("verdict", "highest standalone ratio", "highest total ratio")
        for side in ("Old", "New")
    ),
)
_LIST = (
    Col("Product", 40, "bold text"),
    Col("Radio", 20),
    Col("What", 28),
    *(Col(heading, 19, "centred") for heading in ("Old", "New")),
    Col("Difference", 19, "centred"),
    Col("Unit", 9),
    Col("Applies to", 45),
)


def _ratio(ratio: float) -> float | None:
    """Round a ratio here rather than by a number format, since a column holds values of every size."""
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


def _product_rows(name: str, products: list[ProductChange]) -> Iterator[tuple[_Cells, _Cells, _Cells]]:
    """Yield the highest total exposure ratio of a product, if it has one, and its verdict."""
    totals: tuple[_Cells, _Cells] = {}, {}
    stated: tuple[_Cells, _Cells] = {}, {}
    for product in products:
        for side, (result, verdict) in enumerate(zip((product.old, product.new), product.verdicts, strict=True)):
            totals[side][_ratio_heading(product.rules)] = _ratio(result.worst_sum) if result else None
            stated[side][_ratio_heading(product.rules)] = verdict
    if any(any(side.values()) for side in totals):
        yield {"Product": name, "Radio": "Total exposure ratio"}, *totals
    yield {"Product": name, "Radio": "Verdict of the product"}, *stated


def _maxima(comparison: Comparison) -> list[tuple[_Cells, _Cells, _Cells]]:
    rows = defaultdict(list)
    for band in band_changes(comparison):
        rows[band.product].append(_band_rows(band))
    products = defaultdict(list)
    for product in comparison.products:
        products[product.product].append(product)
    return [row for name, own in rows.items() for row in (*own, *_product_rows(name, products[name]))]


def _fitted(column: Col, cells: Iterable[Content]) -> Col:
    texts = [column.heading + "  ", *(str(cell or "") for cell in cells)]
    return column._replace(width=fitting_width(texts, 8, column.width - 1) + 1)


def _write_maxima(page: SheetWriter, comparison: Comparison) -> None:
    rows = _maxima(comparison)
    labels = {column: [names.get(column.heading) for names, _, _ in rows] for column in _NAMES}
    named = [_fitted(column, cells) for column, cells in labels.items() if any(cells)]
    values = [column.heading for column in _READINGS.values()]
    ratios = dict.fromkeys(key for _, old, new in rows for key in new | old if key not in values)
    columns = [*named, _REVISION, *_READINGS.values(), *(Col(heading, 10.5, "centred") for heading in ratios)]
    page.line(None)
    page.line("Old and new maximum of each radio and band", "section")
    page.line("A new value that differs is in bold. Exposure ratio = result ÷ limit.", "aside")
    page.start_table(narrowed(columns, dict.fromkeys(range(len(columns)), 7)), heading_lines=3)
    page.sheet.freeze_panes(0, 0)  # the headings stand too far down to stay in view
    for names, old, new in rows:
        page.add_row([(names | old | {"Revision": "Old"}).get(column.heading) for column in columns])
        cells = [(new | {"Revision": "New"}).get(column.heading) for column in columns]
        differs = (index for index, each in enumerate(columns) if old.get(each.heading) != new.get(each.heading))
        page.add_row(cells, dict.fromkeys(differs, "verdict"))  # that style is bold and centred
    page.sheet.fit_to_pages(1, 0)


def _write_verdicts(page: SheetWriter, comparison: Comparison) -> None:
    products = [product for product in comparison.products if product.has_new_verdict]
    page.introduce(_TITLE, f"Old: {comparison.old.path.name}. New: {comparison.new.path.name}.")
    page.line(comparison.verdict_count, "section")
    names = Col("Product", fitting_width([product.product for product in products], 14, 40), "bold text")
    page.start_table([names, *_VERDICTS], heading_lines=2)
    for product in products:
        sides = (product.old, product.new)
        standalone = [_ratio(side.worst_ratio) if side else None for side in sides]
        total = [_ratio(side.worst_sum) if side else None for side in sides]
        page.add_row([product.product, product.rules, *product.verdicts, *standalone, *total])
    page.end_table()


def _write_summary(page: SheetWriter, comparison: Comparison, edit_count: int) -> None:
    changed = f"The sheet Changes lists {counted(edit_count, 'change')} of the input."
    page.introduce(_TITLE, f"Written by rfbatch {VERSION} on {date.today()}.")
    same_name = comparison.old.path.name == comparison.new.path.name
    for side, assessment in (("Old", comparison.old), ("New", comparison.new)):
        name = str(assessment.path) if same_name else assessment.path.name
        warnings = len({(f.code, f.place, f.message) for f in assessment.findings if f.severity == "warning"})
        page.line(f"{side}: {name}" + (f" ({counted(warnings, 'warning')})" if warnings else ""), "bold")
        page.line(f"SHA-256 {assessment.sha256}", "aside")
    page.line(f"{comparison.verdict_count} {changed}" if comparison.changes else "Nothing changed.")
    _write_maxima(page, comparison)


def _write_list(page: SheetWriter, title: str, explanation: str, found: list[Entry], products: list[str]) -> None:
    """Write the entries by product, in an order that implies no judgment."""
    position = defaultdict(lambda: len(products), {name: index for index, name in enumerate(products)})
    rows = sorted(found, key=lambda e: (position[e.products[0]], not e.radios, e.radios, e.what))
    del rows[LAST_ROW - _FIRST_ROWS :]
    cut = [f"This sheet lists the first {len(rows):,}. Use --json to get all."] if len(rows) < len(found) else []
    page.introduce(title, explanation, "A range covers all the rows concerned. Difference = new − old.", *cut)
    names = [", ".join(row.products) for row in rows]
    columns = [_fitted(_LIST[0], names), _fitted(_LIST[1], (row.radios for row in rows)), *_LIST[2:]]
    page.start_table(narrowed(columns, {0: 12, 1: 12, len(columns) - 1: 30}), heading_lines=1, frozen_columns=2)
    for name, row in zip(names, rows, strict=True):
        page.add_row([name, row.radios, row.what, row.old, row.new, row.difference, row.unit, row.scope])
    page.end_table()


def write_changes(file: BinaryIO, comparison: Comparison) -> None:
    footer = f"{comparison.old.path.name} → {comparison.new.path.name}"
    properties = {"comments": output_mark(comparison.new.sha256)}
    edits = entries(comparison, [change for change in comparison.changes if change.aspect.is_cause])
    results = entries(comparison, [change for change in comparison.changes if not change.aspect.is_cause])
    products = [result.name for result in comparison.new.results]
    with new_workbook(file, _TITLE, footer, properties, cells=len(_LIST) * (len(edits) + len(results))) as book:
        if any(product.has_new_verdict for product in comparison.products):
            _write_verdicts(book.add_sheet("Verdicts"), comparison)
        _write_summary(book.add_sheet("Summary"), comparison, len(edits))
        explanation = "Each change is one row, however many products, channels, antennas and rule sets it applies to."
        _write_list(book.add_sheet("Changes"), "Changes of the input", explanation, edits, products)
        explanation = "These values are calculated from the input. Values that did not change are not listed."
        _write_list(book.add_sheet("Results"), "Changes of the results", explanation, results, products)
