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
ROWS_SHARING_A_PAGE = 14
CHART_ROWS = 16


class Bar(NamedTuple):
    line: ProductLine
    use: str | None
    # On the Summary.
    verdict_cell: str
    ratio_cells: list[str]

    @property
    def height(self) -> float:
        return self.line.worst_sum if self.line.worst_sum > self.line.worst_ratio else self.line.worst_ratio


def _series(column: int, count: int) -> dict[str, Any]:
    return {
        "name": [_DATA_SHEET, 0, column],
        "categories": [_DATA_SHEET, 1, 0, count, 0],
        "values": [_DATA_SHEET, 1, column, count, column],
    }


def _write_data(data: SheetWriter, summary: str, bars: list[Bar]) -> None:
    """A bar stands in one of two series by its live verdict, since a point's own colour would not follow edits."""
    data.sheet.hide()
    data.sheet.write_row(0, 0, ("Product", "Passes", "Does not pass", "Limit", "Name"))
    for row, bar in enumerate(bars, 1):
        name = cell_text(f"{shortened(bar.line.product, 26)} ({', '.join(filter(None, (bar.line.rules, bar.use)))})")
        verdict, passes = f"{summary}!{bar.verdict_cell}", bar.line.verdict is Verdict.PASS
        height = f"MIN({_TALLEST},MAX({','.join(f'{summary}!{cell}' for cell in bar.ratio_cells)}))"
        shown = min(_TALLEST, bar.height)
        label = f'=E{row + 1}&IF({verdict}="PASS","",": "&{verdict})'
        contents: tuple[Content, ...] = (
            Formula(label, name if passes else f"{name}: {bar.line.verdict.name}"),
            Formula(f'=IF({verdict}="PASS",{height},0)', shown if passes else 0),
            Formula(f'=IF({verdict}="PASS",0,{height})', 0 if passes else shown),
        )
        for column, content in enumerate((*contents, 1, name)):
            data.write(row, column, content, "plain")


def add_chart(writer: SheetWriter, all_bars: list[Bar]) -> None:
    """Add a chart of only the worst bars, so that it stays legible however many products there are."""
    bars = sorted(all_bars, key=lambda bar: (bar.line.verdict is Verdict.PASS, -bar.height))[:_MOST_BARS]
    if not bars:
        return
    _write_data(writer.book.add_sheet(_DATA_SHEET), writer.sheet.name, bars)

    workbook, font = writer.book.workbook, {"name": theme.FONT, "size": 9}
    chart = workbook.add_chart({"type": "column"})
    spacing = {"overlap": 100, "gap": 80 if len(bars) > 3 else 300}
    # Light against dark, which a black-and-white print keeps.
    passing: dict[str, Any] = {"fill": {"color": theme.ACCENT_TINT}, "border": {"color": theme.ACCENT}}
    failing: dict[str, Any] = {"fill": {"color": theme.BAD["bg_color"]}, "border": {"none": True}}
    for column, look in enumerate((passing, failing), 1):
        chart.add_series(_series(column, len(bars)) | spacing | look)
    limit = workbook.add_chart({"type": "line"})
    marker = {
        "type": "long_dash",
        "size": 20 if len(bars) == 1 else 9,
        "fill": {"color": "black"},
        "border": {"color": "black"},
    }
    limit.add_series(
        _series(3, len(bars)) | {"line": {"color": "black", "dash_type": "dash", "width": 1.5}, "marker": marker}
    )
    chart.combine(limit)

    shown = f": the {len(bars)} worst of {len(all_bars):,}" if len(all_bars) > len(bars) else ""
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
        "description": "The highest exposure ratios of the table above, compared with the limit of 1",
    }
    writer.sheet.insert_chart(writer.next_row + 1, 0, chart, options)
    if writer.next_row - writer.first_row > ROWS_SHARING_A_PAGE:
        writer.sheet.set_h_pagebreaks([writer.next_row + 1])
