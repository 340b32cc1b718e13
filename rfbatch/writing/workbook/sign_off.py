"""The Sign-off sheet records what the workbook was made from, and has room for the reviewer."""

from datetime import date

from rfbatch.assessment.results import Assessment
from rfbatch.version import VERSION
from rfbatch.writing.sheet_writer import Content, Formula, SheetWriter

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


def write_sign_off(writer: SheetWriter, assessment: Assessment, moved_rows: list[str]) -> None:
    """`moved_rows` are formulas that count displaced rows: after a sort, ranges would cover other products' rows."""
    writer.sheet.set_column(0, 0, 24)
    writer.sheet.set_column(1, 1, 90)
    writer.sheet.fit_to_pages(1, 1)
    writer.introduce("Record and sign-off")
    in_order = Formula(f'=IF({"+".join(moved_rows) or 0}=0,"yes","no: undo the sort, or run rfbatch again")', "yes")
    rule_sets = dict.fromkeys(evaluation.rule_set for evaluation in assessment.evaluations)
    entries: list[tuple[str, Content]] = [
        ("Input file", assessment.path.name),
        ("SHA-256 of the input file", assessment.sha256 or "unknown: the file could not be read"),
        ("rfbatch version", VERSION),
        ("Date", date.today().isoformat()),
        ("Rows in original order", in_order),
        *((f"Rule set {rule_set.id}", rule_set.edition) for rule_set in rule_sets if rule_set),
    ]
    for label, content in entries:
        writer.write(writer.next_row, 0, label, "bold text")
        writer.line(content, "text", column=1)
    writer.line(None)
    writer.line("Review", "section")
    for label, height in _TO_FILL:
        writer.sheet.set_row(writer.next_row, height)
        writer.write(writer.next_row, 0, label, "bold text")
        writer.write(writer.next_row, 1, None, "blank to fill")
        writer.next_row += 1


def moved_rows_formula(numbers: str, first_row: int) -> str:
    """Return a formula that counts the cells of a No. column that are not where the other sheets expect them."""
    return f"SUMPRODUCT(--({numbers}<>ROW({numbers})-{first_row - 1}))"
