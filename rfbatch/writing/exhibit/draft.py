"""The cover of a draft lists what keeps it from being final. Only this page may speak of files, cells and keys."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from rfbatch import schema
from rfbatch.assessment.separation import PRINTED_COLUMNS, is_withheld
from rfbatch.common.verdicts import MEANINGS, Verdict
from rfbatch.common.wording import listed, quoted
from rfbatch.terms.text import loose_key, says_only_unknown
from rfbatch.version import VERSION
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.tables import columns_of

_Item: TypeAlias = tuple[str, str, str]  # its place, its text, and the key by which it can be accepted
# "TBD-100" is a number, and "TBC Devices" is a name.
_SAYS_TBD = re.compile(
    r"(?<![a-z\d])(?:t\.?b\.?d(?![a-z\d]|-\w)|tb[ac](?![ -]?\w)|to be (?:confirmed|defined|determined)\W*$)|待定", re.I
)


def _says_unknown(label: str, text: str) -> _Item:
    return "Input", f"{label or 'This report'} says {quoted(text)}. Replace it with the final text.", ""


def _unsupported(filing: Filing) -> Iterator[_Item]:
    """Yield the duty cycles without a basis, and the measurements without a report."""
    rows, channels = filing.rows, filing.rows.channels
    by_sar = rows.method == filing.rule_set.measured_sar
    for column, where, what in (
        (schema.DUTY_BASIS, (channels.duty_percent < 100) & ~filing.by_fields, "what enforces the duty cycle"),
        (schema.SAR_REPORT, by_sar, "the number of the report of the measured SAR"),
        (schema.DATA_SOURCE, rows.traits.measured & ~by_sar, "the report of the measured density or fields"),
    ):
        pairs = zip(channels.radio[where], getattr(channels, column.key)[where], strict=True)
        if radios := listed(dict.fromkeys(radio for radio, text in pairs if not text or says_only_unknown(text))):
            text = f"{column.name} is not given for {radios}. Type {what} in that column, which may be folded away."
            yield schema.RADIOS.name, text, ""


def _items_of_model(filing: Filing) -> Iterator[_Item]:
    for use in filing.evaluations:
        if use.verdict is not Verdict.PASS:
            where = use.product.where + (f" at {use.position}" if use.position else "")
            yield "Result", f"{use.verdict.name}{where}: {MEANINGS[use.verdict]}. {use.advice}".strip(), ""
    needed = (schema.APPLICANT, *filing.identifiers)
    for column in (*needed, *schema.FILING):
        if not (text := filing.setting(column)) and column in needed:
            yield schema.PRODUCTS.name, f"{column.name} is empty. Fill it in.", ""
        elif says_only_unknown(text):
            yield _says_unknown(column.name, text)
    yield from _unsupported(filing)
    yield from ((str(f.place), f.message, f.key or "") for f in filing.findings if f.severity != "note")
    texts = {column: set(getattr(filing.rows.channels, column.key)) for column in PRINTED_COLUMNS}
    texts |= {column: {filing.setting(column)} for column in (*schema.IDENTITY, *schema.FILING)}
    texts[schema.REASON] = {finding.reason for finding in filing.findings}
    shared = "The column {} has a shared text that names another product, so it is not printed here. Reword it."
    yield from ((c.name, shared.format(c.name), "") for c, own in texts.items() if any(map(is_withheld, own)))


def open_items(filing: Filing, printed: list[tuple[str, str]]) -> list[_Item]:
    """Return what there is to resolve, given the texts of the exhibit with their labels."""
    by_model = filing.by_model(_items_of_model).items()
    items = [(place, f"{models}: {text}" if models else text, key) for (place, text, key), models in by_model]
    mixed = "The models have more than one {0}: {1}. An exhibit covers only one. Correct it, or divide the family."
    items += [
        (schema.PRODUCTS.name, mixed.format(column.name, filing.setting(column)), "")
        for column in (schema.FAMILY, *filing.identifiers)
        if filing.family and len({loose_key(use.product.settings.get(column, "")) for use in filing.uses} - {""}) > 1
    ]
    # A family prints only some of its rows.
    labels = [(label, text) for label, texts in filing.labels.items() for text in dict.fromkeys(texts) if text]
    items += [_says_unknown(label, text) for label, text in printed + labels if _SAYS_TBD.search(text)]
    return list(dict.fromkeys(items))


def cover(report: ExhibitDocument, filing: Filing, items: list[_Item]) -> None:
    report.text("DRAFT: items to resolve before filing", styles.TITLE)
    report.text(
        f"Resolve each item in {filing.assessment.path.name} and run rfbatch again. This page and the DRAFT mark are "
        "then removed. To accept a warning that needs no correction, enter its key and a reason on the sheet "
        f"{schema.ACCEPTED.name}. The exhibit prints that reason as a statement by the applicant. If you accept a "
        "value of the rules that has not been checked, the exhibit states that you have checked it."
    )
    report.table(columns_of(("Where", "What to resolve", "Key"), items))
    report.text(f"rfbatch {VERSION}; SHA-256 of the input: {filing.assessment.sha256}", styles.TABLE_NOTE)
