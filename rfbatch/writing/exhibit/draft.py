"""The cover of a draft lists what keeps it from being final. Only this page may speak of files, cells and keys."""

import re

from rfbatch import schema
from rfbatch.assessment.separation import PRINTED_COLUMNS, is_withheld
from rfbatch.common.verdicts import MEANINGS, Verdict
from rfbatch.common.wording import quoted
from rfbatch.terms.text import loose_key, says_only_unknown
from rfbatch.version import VERSION
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.tables import WordTable

# "TBD-100" is a number, and "TBC Devices" is a name.
_SAYS_TBD = re.compile(
    r"(?<![a-z\d])(?:t\.?b\.?d(?![a-z\d]|-\w)|tb[ac](?![ -]?\w)|to be (?:confirmed|defined|determined)\W*$)|待定", re.I
)


def identifier_columns(filing: Filing) -> list[schema.Column]:
    """Return the column that identifies a filing to its regulator, such as FCC ID, if there is one."""
    identifier = filing.rule_set.identifier
    return [schema.COLUMNS[identifier]] if identifier else []


def needed_columns(filing: Filing) -> list[schema.Column]:
    return [schema.APPLICANT, *identifier_columns(filing)]


def open_items(filing: Filing) -> list[tuple[str, str, str]]:
    """Return the place and text of each item to resolve, and the key by which it can be accepted."""
    items = filing.by_model(_items_of_model).items()
    mixed = "The models have more than one {0}: {1}. An exhibit covers only one. Correct it, or divide the family."
    return [(place, f"{models}: {text}" if models else text, key) for (place, text, key), models in items] + [
        (schema.PRODUCTS.name, mixed.format(column.name, filing.setting(column)), "")
        for column in (schema.FAMILY, *identifier_columns(filing))
        if filing.family and len({loose_key(use.product.settings.get(column, "")) for use in filing.uses} - {""}) > 1
    ]


def _items_of_model(filing: Filing) -> list[tuple[str, str, str]]:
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
    missing += [
        _says_unknown(column.name, text)
        for column in (*needed_columns(filing), *schema.FILING)
        if says_only_unknown(text := filing.setting(column)) and not _SAYS_TBD.search(text)
    ]
    warnings = [(str(f.place), f.message, f.key or "") for f in filing.findings if f.severity != "note"]
    texts = {column: getattr(filing.rows.channels, column.key) for column in PRINTED_COLUMNS}
    texts |= {column: [filing.setting(column)] for column in (*schema.IDENTITY, *schema.FILING)}
    texts[schema.REASON] = [finding.reason for finding in filing.findings]
    shared = "The column {} has a shared text that names another product, so it is not printed here. Reword it."
    withheld = [column.name for column, own in texts.items() if any(map(is_withheld, own))]
    return failures + missing + warnings + [(name, shared.format(name), "") for name in withheld]


def _says_unknown(label: str, text: str) -> tuple[str, str, str]:
    return "Input", f"{label or 'This report'} says {quoted(text)}. Replace it with the final text.", ""


def undecided_items(printed: list[tuple[str, str]]) -> list[tuple[str, str, str]]:
    """Return an item for each printed text that says TBD."""
    return [_says_unknown(label, text) for label, text in dict.fromkeys(printed) if _SAYS_TBD.search(text)]


def cover(report: ExhibitDocument, filing: Filing, items: list[tuple[str, str, str]]) -> None:
    report.title("DRAFT: items to resolve before filing")
    report.text(
        f"Resolve each item in {filing.assessment.path.name} and run rfbatch again. This page and the DRAFT mark are "
        "then removed. To accept a warning that needs no correction, enter its key and a reason on the sheet "
        f"{schema.ACCEPTED.name}. The exhibit prints that reason as a statement by the applicant. If you accept a "
        "value of the rules that has not been checked, the exhibit states that you have checked it."
    )
    report.table(WordTable(("Where", "What to resolve", "Key"), items, shares=(0.17, 0.71, 0.12)))
    report.text(f"rfbatch {VERSION}; SHA-256 of the input: {filing.assessment.sha256}", styles.TABLE_NOTE)
