"""The Sign-off sheet records what the workbook was made from and which products it covers, with room for a review."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from rfbatch import schema
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.common.wording import plain
from rfbatch.version import VERSION
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import Content, Formula, SheetWriter, wrapped_lines
from rfbatch.writing.workbook.edits import EDITED_TEST
from rfbatch.writing.workbook.summary import SummarySheet

NAME = "Sign-off"
_STATE_ROW = 3  # from 0; it follows the SHA-256
_AS_RUN = "As calculated from this input file"
_EDITED = "EDITED: the results are no longer those of this input file"
_USE = (schema.DEVICE_TYPE, schema.POPULATION, schema.BODY_PART)
_DECISIONS = ["Approved", "Approved with comments", "More information needed", "Rejected"]
_STATUSES = ["Open", "Answered", "Closed"]
# Each has its height in points.
_TO_FILL = dict.fromkeys(("Prepared by", "Reviewed by", "Organisation", "Date of review", "Decision"), 18)
_TO_FILL |= {"Signature": 34, "Comments": 48}
# The headings of the questions, with the widths of the sheet's columns.
_WIDTHS = {"Product, sheet or row": 22, "Question": 62, "Answer": 23, "Status": 9}
_QUESTIONS, _QUESTION_POINTS = 5, 28


def _entry(writer: SheetWriter, label: str, content: Content, style: str = "text") -> None:
    text = content if isinstance(content, str) else ""
    writer.fit_row(writer.next_row, max(map(wrapped_lines, (label, text), _WIDTHS.values())))
    writer.write(writer.next_row, 0, label, "bold text")
    writer.line(content, style, column=1)


def _write_record(writer: SheetWriter, assessment: Assessment) -> None:
    _entry(writer, "Input file", assessment.path.name)
    _entry(writer, "SHA-256 of the input file", assessment.sha256 or "unknown: the file could not be read")
    _entry(writer, "State of this workbook", Formula(f'=IF({EDITED_TEST},"{_EDITED}","{_AS_RUN}")', _AS_RUN))
    writer.colour(range(_STATE_ROW, _STATE_ROW + 1), range(2), f'$B${_STATE_ROW + 1}<>"{_AS_RUN}"')
    _entry(writer, "rfbatch version", VERSION)
    _entry(writer, "Date", date.today().isoformat())
    for rule_set in filter(None, dict.fromkeys(evaluation.rule_set for evaluation in assessment.evaluations)):
        _entry(writer, f"Rule set {rule_set.id}", rule_set.edition)


def _described(assessment: Assessment, evaluation: Evaluation) -> Iterator[tuple[str, str | None]]:
    """Yield the labelled texts that say what a product is, and how it is used."""
    product, settings = evaluation.product, evaluation.product.settings
    yield from ((c.name, settings.get(c)) for c in (*schema.IDENTITY, *schema.FILING, schema.NOTES))
    spacing = [f"antennas {plain(product.spacing_cm)} cm apart"] if schema.ANTENNA_SPACING in settings else []
    yield "Use", ", ".join(filter(None, (product.use, *map(settings.get, _USE), *spacing)))
    radios = ", ".join((product.radios | (product.absent if product.is_regional else {})).values())
    are_never_together = len(evaluation.radios) > 1 and not evaluation.combinations
    yield "Radios", radios + " (no simultaneous transmission)" * are_never_together
    if assessment.rows:
        channels = assessment.rows.channels
        for column in schema.PROVENANCE:
            texts = getattr(channels, column.key)
            yield from ((column.name, f"{channels.radio[row]}: {texts[row]}") for row in evaluation.rows if texts[row])


def _write_product(writer: SheetWriter, assessment: Assessment, own: list[Evaluation], summary: SummarySheet) -> None:
    writer.section(own[0].product.name)
    start = writer.next_row
    for each in own:
        verdict = Formula(summary.verdict(each), each.verdict.name) if each.rows else each.verdict.name
        _entry(writer, ", ".join(filter(None, ("Verdict", each.rules, each.condition))), verdict, "bold text")
    texts: dict[str, dict[str | None, None]] = defaultdict(dict)
    for label, text in (entry for each in own for entry in _described(assessment, each) if entry[1]):
        texts[label][text] = None
    for label, distinct in texts.items():
        _entry(writer, label, "; ".join(map(str, distinct)))
    writer.keep_together(start, writer.next_row - 1)


def _offer(writer: SheetWriter, choices: list[str], rows: range, column: int) -> None:
    writer.sheet.data_validation(rows[0], column, rows[-1], column, {"validate": "list", "source": choices})


def _write_review(writer: SheetWriter) -> None:
    writer.section("Review")
    writer.keep_together(writer.next_row, writer.next_row + len(_TO_FILL) - 1)
    for row, (label, points) in enumerate(_TO_FILL.items(), writer.next_row):
        _entry(writer, label, "", "blank to fill")
        writer.set_height(row, points)
        if label == "Decision":
            _offer(writer, _DECISIONS, range(row, row + 1), 1)
    writer.section("Questions to the applicant")
    writer.keep_together(writer.next_row, writer.next_row + _QUESTIONS)
    writer.headings(list(_WIDTHS))
    rows = range(writer.next_row, writer.next_row + _QUESTIONS)
    for row in rows:
        writer.set_height(row, _QUESTION_POINTS)
        for column in range(len(_WIDTHS)):
            writer.write(row, column, None, "blank to fill")
    _offer(writer, _STATUSES, rows, len(_WIDTHS) - 1)
    writer.next_row = rows.stop


def write_sign_off(writer: SheetWriter, assessment: Assessment, summary: SummarySheet) -> None:
    for index, width in enumerate(_WIDTHS.values()):
        writer.sheet.set_column(index, index, width)
    writer.sheet.repeat_rows(0, _STATE_ROW)
    writer.first_row = _STATE_ROW + 1
    writer.introduce("Record and sign-off")
    _write_record(writer, assessment)
    by_product = defaultdict(list)
    for evaluation in assessment.evaluations:
        by_product[evaluation.product.name].append(evaluation)
    for own in by_product.values():
        _write_product(writer, assessment, own, summary)
    for condition, look in theme.VERDICT_LOOKS.items():
        writer.highlight(1, f'AND(LEFT($A{writer.first_row + 1},7)="Verdict",{condition})', look)
    _write_review(writer)
    writer.break_pages(sum(_WIDTHS.values()), upright=True)
