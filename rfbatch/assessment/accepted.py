"""The keys of warnings and open questions, and the Accepted sheet, which turns them into notes."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from hashlib import sha256

from rfbatch import schema
from rfbatch.common.findings import CODES, Finding, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.tables.table import Table
from rfbatch.terms.text import loose_key, name_key

_SIGNS = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"  # none that look alike
_KEY_LENGTH = 6
_KEY = re.compile(rf"\bK-?[{_SIGNS}]{{{_KEY_LENGTH}}}\b", re.IGNORECASE)
# What changes when rows move.
_ADDRESSES = re.compile(r" This concerns channel rows .*|\brow \d+|(?<=!)[A-Z]+\d+|(?<= a[st] )[A-Z]+\d+(?=\.)")
_DOUBTS = ("open-question", "other-reading")


def keyed(finding: Finding) -> Finding:
    if finding.code == "accepted-nothing" or (CODES[finding.code][0] != "warning" and finding.code not in _DOUBTS):
        return finding
    words = finding.subject if finding.code in _DOUBTS else f"{finding.message} {finding.subject}"
    digest = sha256(f"{finding.code} {_ADDRESSES.sub('', words)}".encode(errors="replace")).digest()
    return replace(finding, key="K-" + "".join(_SIGNS[byte % len(_SIGNS)] for byte in digest[:_KEY_LENGTH]))


@dataclass(frozen=True, eq=False)
class _Row:
    place: Place
    text: str
    products: frozenset[str]  # by key; empty if the row names none
    reason: str | None


class Accepted:
    def __init__(self, table: Table | None, product_count: int) -> None:
        self._rows: dict[str, list[_Row]] = defaultdict(list)
        self._product_count = product_count
        for number in table.rows if table else ():
            assert table
            text, names = table.value(schema.FINDING, number) or "", table.value(schema.PRODUCT, number) or ""
            products = frozenset(filter(None, map(name_key, names.split(";"))))
            row = _Row(table.place(schema.FINDING, number), text, products, table.value(schema.REASON, number))
            for key in _KEY.findall(text) or [text]:
                self._rows[loose_key(key)].append(row)

    def _row_for(self, finding: Finding) -> _Row | None:
        for row in self._rows.get(loose_key(finding.key), ()) if finding.key else ():
            is_named = not row.products.isdisjoint((schema.ALL_PRODUCTS, name_key(finding.product or "")))
            if row.reason and (is_named or finding.product is None or (not row.products and self._product_count == 1)):
                return row
        return None

    def applied(self, finding: Finding) -> Finding:
        """With its key and, if a row accepts it, as a note that carries the reason."""
        finding = keyed(finding)
        if (row := self._row_for(finding)) is None:
            return finding
        return replace(finding, reason=row.reason, message=f"{finding.message} Accepted: {row.reason}")

    def unmatched(self, findings: list[Finding], unevaluated: set[str]) -> list[Finding]:
        """A row for a product that has no figures cannot be told to match or not."""
        matched = {(loose_key(finding.key or ""), self._row_for(finding)) for finding in findings if finding.reason}
        keys, unknown = {loose_key(finding.key) for finding in findings if finding.key}, set(map(name_key, unevaluated))
        said = []
        for key, row in ((key, row) for key, rows in self._rows.items() for row in rows if (key, row) not in matched):
            if not row.reason:
                problem = "has no Reason, so it accepts nothing. Say why the finding is in order."
            elif unknown and (row.products <= {schema.ALL_PRODUCTS} or row.products & unknown):
                continue
            elif key in keys:
                problem = "is the key of another product's finding, or is accepted twice. Check the Product."
            else:
                problem = "is no finding's key. A key changes with the figures: type the new one, or delete the row."
            said.append(Finding("accepted-nothing", f"{quoted(row.text)} {problem}", row.place))
        return said
