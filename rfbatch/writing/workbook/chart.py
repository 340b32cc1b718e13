"""The Summary's chart of the worst ratios against the limit."""

from typing import Any, NamedTuple

from rfbatch.common.outcomes import ProductLine
from rfbatch.common.wording import shortened
from rfbatch.writing import theme
from rfbatch.writing.pages import Formula, Page

_DATA_SHEET = "Chart data"
_MOST_BARS = 12
_LOG_SCALE_OVER = 10
ROWS_SHARING_A_PAGE = 14
CHART_ROWS = 16


class Bar(NamedTuple):
    line: ProductLine
    ratio: Formula | None
    sum: Formula | None

    @property
    def height(self) -> float:
        return -self.line.worst_first[1]


def _series(column: int, count: int) -> dict[str, Any]:
    return {
        "name": [_DATA_SHEET, 0, column],
        "categories": [_DATA_SHEET, 1, 0, count, 0],
        "values": [_DATA_SHEET, 1, column, count, column],
    }


def add_chart(page: Page, all_bars: list[Bar]) -> None:
    """Only the highest are drawn, so that it stays legible however many products there are."""
    bars = sorted((bar for bar in all_bars if bar.ratio), key=lambda bar: -bar.height)[:_MOST_BARS]
    if not bars:
        return
    data = page.document.page(_DATA_SHEET)
    data.sheet.hide()
    data.sheet.write_row(0, 0, ("Product", "Worst standalone ratio", "Worst sum", "Limit"))
    for row, bar in enumerate(bars, 1):
        has_sum = bar.sum and not isinstance(bar.sum.value, str)
        label = f"{shortened(bar.line.product, 26)} ({bar.line.rules})"
        for column, content in enumerate((label, bar.ratio, bar.sum if has_sum else None, 1)):
            data.write(row, column, content, "plain")

    workbook, font = page.document.workbook, {"name": theme.FONT, "size": 9}
    chart = workbook.add_chart({"type": "column"})
    chart.add_series(_series(1, len(bars)) | {"fill": {"color": theme.ACCENT}, "gap": 60 if len(bars) > 3 else 400})
    with_sums = any(bar.sum for bar in bars)
    if with_sums:
        look = {"fill": {"color": theme.ACCENT_TINT}, "border": {"color": theme.ACCENT}}
        chart.add_series(_series(2, len(bars)) | look)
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

    shown = f": the {len(bars)} highest of {len(all_bars):,}" if len(all_bars) > len(bars) else ""
    chart.set_title({"name": f"Worst ratios against the limit{shown}", "name_font": font | {"size": 11}})
    scale = {"log_base": 10} if bars[0].height > _LOG_SCALE_OVER else {"min": 0}
    gridlines = {"visible": True, "line": {"color": "#E5E5E5"}}
    chart.set_y_axis(
        scale
        | {
            "name": "Ratio",
            "name_font": font,
            "num_font": font,
            "num_format": "General",
            "major_gridlines": gridlines,
            "crossing": "min",
        }
    )
    chart.set_x_axis({"num_font": font | {"size": 8}, "label_position": "low"})
    chart.set_legend({"position": "bottom", "font": font})
    chart.set_chartarea({"border": {"color": theme.RULE_LINE}})
    chart.set_size({"width": min(1040, 400 + 90 * len(bars)), "height": 300})
    chart.show_hidden_data()
    options = {"object_position": 2, "description": "The worst ratios of the table above, against the limit of 1"}
    page.sheet.insert_chart(page.next_row + 1, 0, chart, options)
    if page.next_row - page.first_row > ROWS_SHARING_A_PAGE:
        page.sheet.set_h_pagebreaks([page.next_row + 1])
