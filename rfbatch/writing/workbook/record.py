"""The Sign-off sheet: what the workbook was made from, and room for the reviewer."""

from datetime import date

from rfbatch.assessment.results import Assessment
from rfbatch.version import VERSION
from rfbatch.writing.pages import Content, Formula, Page

NAME = "Sign-off"
ROWS_IN_ORDER = f"'{NAME}'!$B$6=\"yes\""
_TO_FILL = (
    ("Prepared by", 30),
    ("Reviewed by", 30),
    ("Organisation", 30),
    ("Date of review", 30),
    ("Signature", 45),
    ("Comments", 150),
)


def write_record(page: Page, assessment: Assessment, moved_rows: list[str]) -> None:
    """`moved_rows` are formulas that count displaced rows: after a sort, ranges would cover other products' rows."""
    page.sheet.set_column(0, 0, 24)
    page.sheet.set_column(1, 1, 90)
    page.sheet.fit_to_pages(1, 1)
    page.introduce("Record and sign-off")
    in_order = Formula(f'=IF({"+".join(moved_rows) or 0}=0,"yes","no: undo the sort, or run rfbatch again")', "yes")
    rule_sets = dict.fromkeys(evaluation.rule_set for evaluation in assessment.evaluations)
    entries: list[tuple[str, Content]] = [
        ("Input file", assessment.path.name),
        ("Its SHA-256", assessment.sha256 or "unknown: the file could not be read"),
        ("rfbatch version", VERSION),
        ("Date", date.today().isoformat()),
        ("Rows in their first order", in_order),
        *((f"Rule set {rule_set.id}", rule_set.edition) for rule_set in rule_sets if rule_set),
    ]
    for label, content in entries:
        page.write(page.next_row, 0, label, "bold text")
        page.line(content, "text", column=1)
    page.line(None)
    page.line("Review", "section")
    for label, height in _TO_FILL:
        page.sheet.set_row(page.next_row, height)
        page.write(page.next_row, 0, label, "bold text")
        page.write(page.next_row, 1, None, "blank to fill")
        page.next_row += 1


def moved_rows_formula(numbers: str, first_row: int) -> str:
    """Counts the cells of a No. column that no longer stand where the other sheets' ranges expect them."""
    return f"SUMPRODUCT(--({numbers}<>ROW({numbers})-{first_row - 1}))"
