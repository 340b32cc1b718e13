"""The Summary's chart compares the highest exposure ratios with the limit."""

from typing import Any, NamedTuple

from rfbatch.common.outcomes import ProductLine
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import shortened
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import Content, Formula, SheetWriter, cell_text

_DATA_SHEET = "Chart data"
_MOST_BARS = 12
_TALLEST = 2  # a higher bar is cut, so that the others can still be told from the limit
CHART_ROWS = 16
# They differ in a black-and-white print too. Each is a series; the last takes every other verdict.
_LOOKS: dict[str, dict[str, Any]] = {
    "Passes": {"fill": {"color": theme.ACCENT_TINT}, "border": {"color": theme.ACCENT}},
    "Needs evaluation": {
        "fill": {"color": theme.EVALUATE["bg_color"]},
        "border": {"color": theme.EVALUATE["font_color"]},
    },
    "Does not pass": {"fill": {"color": theme.BAD["bg_color"]}, "border": {"none": True}},
}


class Bar(NamedTuple):
    line: ProductLine
    condition: str
    # On the Summary.
    verdict_cell: str
    ratio_cells: str


def _series(column: int, count: int) -> dict[str, Any]:
    return {
        "name": [_DATA_SHEET, 0, column],
        "categories": [_DATA_SHEET, 1, 0, count, 0],
        "values": [_DATA_SHEET, 1, column, count, column],
    }


def _label(bar: Bar, name: str, verdict: str, row: int) -> Formula:
    """Return a bar's name, with its verdict if that is not PASS, and its value if the bar is cut."""
    said = "" if bar.line.verdict is Verdict.PASS else f": {bar.line.verdict.name}"
    value = f", ratio {round(bar.line.highest, 2):.15g}" if bar.line.highest > _TALLEST else ""
    live_value = f'IF(G{row}>{_TALLEST},", ratio "&ROUND(G{row},2),"")'
    return Formula(f'=F{row}&IF({verdict}="PASS","",": "&{verdict})&{live_value}', name + said + value)


def _write_data(data: SheetWriter, bars: list[Bar], names_products: bool) -> None:
    """A bar stands in one of the series by its live verdict, since a point's own colour would not follow edits."""
    data.sheet.hide()
    data.sheet.write_row(0, 0, ("Product", *_LOOKS, "Limit", "Name", "Ratio"))
    for row, bar in enumerate(bars, 2):
        name = ", ".join(filter(None, (bar.line.rules, bar.condition)))
        name = cell_text(f"{shortened(bar.line.product, 26)} ({name})" if names_products else name)
        verdict, as_run = bar.verdict_cell, bar.line.verdict
        series = {
            f'{verdict}="PASS"': as_run is Verdict.PASS,
            f'{verdict}="EVALUATE"': as_run is Verdict.EVALUATE,
            f'AND({verdict}<>"PASS",{verdict}<>"EVALUATE")': as_run not in (Verdict.PASS, Verdict.EVALUATE),
        }
        heights = (
            Formula(f"=IF({condition},MIN({_TALLEST},G{row}),0)", min(_TALLEST, bar.line.highest) if holds else 0)
            for condition, holds in series.items()
        )
        ratio = Formula(f"=MAX({bar.ratio_cells})", bar.line.highest)
        contents: tuple[Content, ...] = (_label(bar, name, verdict, row), *heights, 1, name, ratio)
        for column, content in enumerate(contents):
            data.write(row - 1, column, content, "plain")


def add_chart(writer: SheetWriter, all_bars: list[Bar]) -> None:
    """Add a chart of only the worst bars, so that it stays legible however many products there are."""
    bars = sorted(all_bars, key=lambda bar: (bar.line.verdict is Verdict.PASS, -bar.line.highest))[:_MOST_BARS]
    if not bars:
        return
    _write_data(writer.book.add_sheet(_DATA_SHEET), bars, len({bar.line.product for bar in all_bars}) > 1)

    workbook, font = writer.book.workbook, {"name": theme.FONT, "size": 9}
    chart = workbook.add_chart({"type": "column"})
    spacing = {"overlap": 100, "gap": 80 if len(bars) > 3 else 300}
    for column, look in enumerate(_LOOKS.values(), 1):
        chart.add_series(_series(column, len(bars)) | spacing | look)
    limit = workbook.add_chart({"type": "line"})
    marker = {
        "type": "long_dash",
        "size": 20 if len(bars) == 1 else 9,
        "fill": {"color": "black"},
        "border": {"color": "black"},
    }
    limit.add_series(
        _series(len(_LOOKS) + 1, len(bars))
        | {"line": {"color": "black", "dash_type": "dash", "width": 1.5}, "marker": marker}
    )
    chart.combine(limit)

    shown = f": the {len(bars)} worst of {len(all_bars):,} rows" if len(all_bars) > len(bars) else ""
    chart.set_title({"name": f"Highest exposure ratio, standalone or total{shown}", "name_font": font | {"size": 11}})
    gridlines = {"visible": True, "line": {"color": "#E5E5E5"}}
    chart.set_y_axis(
        {
            "min": 0,
            "name": f"Exposure ratio (bars are cut at {_TALLEST})",
            "name_font": font,
            "num_font": font,
            "num_format": "0.0",
            "major_gridlines": gridlines,
            "crossing": "min",
        }
    )
    chart.set_x_axis({"num_font": font | {"size": 8}, "label_position": "low"})
    chart.set_legend({"position": "bottom", "font": font})
    chart.set_chartarea({"border": {"color": theme.RULE_LINE}})
    chart.set_size({"width": min(1040, 400 + 90 * len(bars)), "height": 300})
    chart.show_hidden_data()
    options = {
        "object_position": 2,
        "y_offset": 4,  # or its border would print on the page before
        "description": "The highest exposure ratios of the table above, compared with the limit of 1",
    }
    writer.sheet.insert_chart(writer.next_row + 1, 0, chart, options)
    writer.keep_together(writer.next_row + 1, writer.next_row + CHART_ROWS)
    writer.next_row += CHART_ROWS + 1
