"""The Sign-off sheet records what the workbook was made from, and has room for the reviewer."""

from datetime import date

from rfbatch.assessment.results import Assessment
from rfbatch.version import VERSION
from rfbatch.writing.sheet_writer import Content, Formula, SheetWriter, wrapped_lines
from rfbatch.writing.workbook.edited import EDITED_TEST

NAME = "Sign-off"
ROWS_IN_ORDER = f"'{NAME}'!$B$7=\"yes\""
_STATE_ROW = 3  # from 0; it follows the SHA-256
_AS_RUN = "As calculated from this input file"
_EDITED = "EDITED: the results are no longer those of this input file"
_WIDTHS = (24, 66, 48, 12)
_DECISIONS = ["Approved", "Approved with comments", "More information needed", "Rejected"]
_STATUSES = ["Open", "Answered", "Closed"]
# Each has its height in points, and perhaps a list to choose from.
_TO_FILL = (
    ("Prepared by", 24, None),
    ("Reviewed by", 24, None),
    ("Organisation", 24, None),
    ("Date of review", 24, None),
    ("Decision", 24, _DECISIONS),
    ("Signature", 40, None),
    ("Comments", 110, None),
)
_QUESTION_HEADINGS = ("Product, sheet or row", "Question", "Answer", "Status")
_QUESTIONS, _QUESTION_POINTS = 10, 42


def _write_record(writer: SheetWriter, assessment: Assessment, moved_rows: list[str]) -> None:
    in_order = Formula(f'=IF({"+".join(moved_rows) or 0}=0,"yes","no: undo the sort, or run rfbatch again")', "yes")
    rule_sets = dict.fromkeys(evaluation.rule_set for evaluation in assessment.evaluations)
    entries: list[tuple[str, Content]] = [
        ("Input file", assessment.path.name),
        ("SHA-256 of the input file", assessment.sha256 or "unknown: the file could not be read"),
        ("State of this workbook", Formula(f'=IF({EDITED_TEST},"{_EDITED}","{_AS_RUN}")', _AS_RUN)),
        ("rfbatch version", VERSION),
        ("Date", date.today().isoformat()),
        ("Rows in original order", in_order),
        *((f"Rule set {rule_set.id}", rule_set.edition) for rule_set in rule_sets if rule_set),
    ]
    for label, content in entries:
        if isinstance(content, str):
            writer.fit_row(writer.next_row, wrapped_lines(content, _WIDTHS[1]))
        writer.write(writer.next_row, 0, label, "bold text")
        writer.line(content, "text", column=1)
    writer.warn_across(_STATE_ROW, range(2), f'$B${_STATE_ROW + 1}<>"{_AS_RUN}"')


def _offer(writer: SheetWriter, choices: list[str], rows: range, column: int) -> None:
    writer.sheet.data_validation(rows[0], column, rows[-1], column, {"validate": "list", "source": choices})


def _write_review(writer: SheetWriter) -> None:
    writer.line("Review", "section")
    for label, height, choices in _TO_FILL:
        row = writer.next_row
        writer.sheet.set_row(row, height)
        writer.write(row, 0, label, "bold text")
        writer.write(row, 1, None, "blank to fill")
        if choices:
            _offer(writer, choices, range(row, row + 1), 1)
        writer.next_row += 1


def _write_questions(writer: SheetWriter) -> None:
    writer.sheet.set_h_pagebreaks([writer.next_row])
    writer.line(None)
    writer.line("Questions to the applicant", "section")
    writer.headings(_QUESTION_HEADINGS)
    rows, blank = range(writer.next_row, writer.next_row + _QUESTIONS), writer.book.style("blank to fill")
    for row in rows:
        writer.sheet.set_row(row, _QUESTION_POINTS)
        for column in range(len(_QUESTION_HEADINGS)):
            writer.sheet.write_blank(row, column, None, blank)
    _offer(writer, _STATUSES, rows, _QUESTION_HEADINGS.index("Status"))


def write_sign_off(writer: SheetWriter, assessment: Assessment, moved_rows: list[str]) -> None:
    """`moved_rows` are formulas that count displaced rows: after a sort, ranges would cover other products' rows."""
    for index, width in enumerate(_WIDTHS):
        writer.sheet.set_column(index, index, width)
    writer.sheet.fit_to_pages(1, 0)
    writer.sheet.repeat_rows(0, _STATE_ROW)
    writer.introduce("Record and sign-off")
    _write_record(writer, assessment, moved_rows)
    writer.line(None)
    _write_review(writer)
    _write_questions(writer)
