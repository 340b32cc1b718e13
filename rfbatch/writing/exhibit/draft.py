"""What keeps an exhibit from being final, and the cover that lists it. Only here may the tool's own words appear."""

from rfbatch import schema
from rfbatch.assessment.separation import WITHHELD
from rfbatch.common.verdicts import MEANINGS, Verdict
from rfbatch.version import VERSION
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.document import Report
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.tables import Table


def needed_columns(filing: Filing) -> list[schema.Column]:
    identifier = filing.rule_set.identifier
    return [schema.APPLICANT, *([schema.COLUMNS[identifier]] if identifier else [])]


def to_settle(filing: Filing) -> list[tuple[str, str, str]]:
    """Each with its place, and the key by which it can be accepted."""
    failures = [
        ("Result", f"{use.verdict.name}{use.product.where}: {MEANINGS[use.verdict]}. {use.advice}".strip(), "")
        for use in filing.uses
        if use.verdict is not Verdict.PASS
    ]
    missing = [
        (schema.PRODUCTS.name, f"{column.name} is empty. Fill it in.", "")
        for column in needed_columns(filing)
        if not filing.setting(column)
    ]
    warnings = [(str(f.place), f.message, f.key or "") for f in filing.findings if f.severity != "note"]
    is_withheld = WITHHELD in {*filing.rows.channels.radio_notes, *(f.reason for f in filing.findings)}
    shared = "A note or reason that several products share names another one, and is withheld here. Reword it."
    return failures + missing + warnings + [("Notes, Reason", shared, "")] * is_withheld


def cover(report: Report, filing: Filing, items: list[tuple[str, str, str]]) -> None:
    report.title("DRAFT: to settle before filing")
    report.text(
        f"Settle each item in {filing.assessment.path.name} and run rfbatch again: this page and the DRAFT mark then "
        f"go. A warning that is in order is settled by a row on the sheet {schema.ACCEPTED.name}, with its key and a "
        "reason, which the exhibit prints as the applicant’s statement."
    )
    report.table(Table(("Where", "What to settle", "Key"), items, shares=(0.17, 0.71, 0.12)))
    report.text(f"rfbatch {VERSION}; SHA-256 of the input: {filing.assessment.sha256}", styles.TABLE_NOTE)
