"""The Transmitters sheet shows how the input was understood, and what was assumed."""

from collections import defaultdict

from rfbatch.assessment.overview import not_read
from rfbatch.assessment.results import Assessment
from rfbatch.assessment.transmitters import transmitters_of
from rfbatch.common.outcomes import Setting, Transmitter, verdict_remark
from rfbatch.common.verdicts import Verdict
from rfbatch.writing.sheet_writer import Col, Content, Link, SheetWriter
from rfbatch.writing.workbook.display import NONE, shown_value
from rfbatch.writing.workbook.table import REMARKS, Table, by_column

NAME = "Transmitters"
_INTRODUCTION = (
    "Compare each line with the product. Any edit strikes these values out. Click a radio to go to its worst row.",
    "Powers and ratios are the highest of the band. (default) marks an assumed value. An empty Chains means 1.",
)
_IF_NOT_READ = "No value was taken from these. If one affects the exposure, enter it under a heading of the template."
_DEFAULT = " (default)"
_NAMES = {
    "product": Col("Product", 22, "bold text"),
    "use": Col("Use", 14),
    "radio": Col("Radio", 18, "link"),
    "band": Col("Band", 14, "centred"),
    "frequency": Col("Frequency (MHz)", 14, "centred"),
}
_VALUES = {
    "per_chain": Col("Tune-up power per chain (dBm)", 12, "decimals"),
    "chains": Col("Chains", 6.5, "centred"),
    "total": Col("Total tune-up power (dBm)", 10, "bold decimals"),
    "gain": Col("Antenna gain (dBi)", 9.5, "centred"),
    "directional": Col("Directional gain (dBi)", 10, "centred"),
    "duty": Col("Duty cycle (%)", 13, "centred"),
    "distance": Col("Distance (cm)", 8.5, "centred"),
    "summed_with": Col("Summed with", 40),
}


def _setting_cell(setting: Setting, decimals: int = 4, dash: str = " to ") -> Content:
    if setting.default is None and setting.low == setting.high:
        return None if setting.low is None else round(setting.low, decimals) or setting.low
    return setting.text(_DEFAULT, decimals, dash)


def _cells(line: Transmitter, rows: Table) -> dict[str, Content]:
    reading, worst = line.reading, line.worst
    return {
        "product": line.product,
        "use": line.use,
        "radio": Link(line.radio, rows.link(worst.row)) if worst else line.radio,
        "band": line.band,
        "frequency": _setting_cell(reading.frequency_mhz, dash="–"),
        "per_chain": reading.per_chain_dbm,
        "chains": _setting_cell(reading.chains),
        "total": reading.total_dbm,
        "gain": _setting_cell(reading.antenna_gain_dbi, 2),
        "directional": _setting_cell(reading.directional_gain_dbi, 2),
        "duty": _setting_cell(reading.duty_percent),
        "distance": _setting_cell(reading.distance_cm),
        "summed_with": ", ".join(line.summed_with) or (NONE if worst else None),
        **{rules: shown_value(result.ratio) for rules, result in line.results.items()},
        "remarks": " ".join(line.remarks),
    }


def _verdict(rules: str, remarks_cell: str) -> str:
    """Return the Excel expression of the verdict that colours a ratio over 1."""

    def says(verdict: Verdict) -> str:
        return f'ISNUMBER(FIND(" {verdict_remark(rules, verdict)}"," "&{remarks_cell})),"{verdict.name}"'

    return f'IF({says(Verdict.PASS)},IF({says(Verdict.EVALUATE)},"FAIL"))'


def _assumptions(assessment: Assessment) -> list[str]:
    """Return a sentence for each product and use, and one for each rule set where they differ."""
    by_use: dict[tuple[str, str | None], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for each in (each for each in assessment.evaluations if each.rows):
        by_use[each.product.name, each.product.use]["; ".join(each.assumptions)].append(str(each.rules))
    return [
        f"{', '.join(filter(None, (*owner, *(rules if len(texts) > 1 else ()))))}: {text}."
        for owner, texts in by_use.items()
        for text, rules in texts.items()
        if text
    ]


def write_assumptions(writer: SheetWriter, assessment: Assessment, width: float) -> None:
    writer.paragraphs("Assumed where cells are empty", _assumptions(assessment), width)
    unread = [f"{names[0].upper()}{names[1:]}." for names in not_read(assessment)]
    writer.paragraphs("Not read as input", unread and [*unread, _IF_NOT_READ], width)
    names = dict.fromkeys(each.product.name for each in assessment.evaluations if not each.rows)
    writer.paragraphs("Not evaluated", [f"{name} has an error. See the sheet Findings." for name in names], width)


def write_transmitters(writer: SheetWriter, assessment: Assessment, standalone: Table) -> None:
    writer.introduce("Transmitters: how the input was understood", *_INTRODUCTION)
    lines = transmitters_of(assessment)
    ratios = {rules: Col(f"Highest ratio, {rules}", 8.5, "ratio") for line in lines for rules in line.results}
    cells = by_column([_cells(line, standalone) for line in lines])
    spare = ("per_chain", "band", "chains", "duty", "directional")
    columns = _NAMES | {key: column.as_run for key, column in (_VALUES | ratios).items()}
    table = Table(NAME, writer.next_row + 2, columns, cells, {"remarks": REMARKS}, spare)
    remarks = table.letters.get("remarks")
    verdicts = {rules: _verdict(rules, f"${remarks}{table.first_row}") for rules in ratios if remarks}
    table.write(writer, frozen="radio", verdicts=verdicts)
    names = [", ".join(filter(None, (line.product, line.use, line.radio, line.band))) for line in lines]
    table.print_remarks(writer, names)
    write_assumptions(writer, assessment, table.width)
    table.end_print(writer)
