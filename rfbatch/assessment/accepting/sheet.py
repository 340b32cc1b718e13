"""The sheet Accepted, whose rows turn warnings and open questions into notes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rfbatch import schema
from rfbatch.assessment.accepting.keys import KEY_LENGTH, SIGNS, Keys
from rfbatch.assessment.accepting.released_keys import released_key
from rfbatch.common.findings import Finding, Place
from rfbatch.common.frozen import frozen
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.tables.table import Table
from rfbatch.terms.text import loose_key, name_key

_KEY = re.compile(rf"\bK-?[{SIGNS}]{{{KEY_LENGTH}}}\b", re.IGNORECASE)


@frozen(eq=False)
class _Acceptance:
    """One key on one row of the sheet."""

    key: str  # as a loose key
    place: Place
    text: str
    products: frozenset[str]  # by key; empty if the row names none
    reason: str | None


def _acceptances(table: Table) -> Iterator[_Acceptance]:
    for row in table.rows:
        text, names = table.value(schema.FINDING, row) or "", table.value(schema.PRODUCT, row) or ""
        products = frozenset(filter(None, map(name_key, names.split(";"))))
        place, reason = table.place(schema.FINDING, row), table.value(schema.REASON, row)
        for key in _KEY.findall(text) or [text]:
            yield _Acceptance(loose_key(key), place, text, products, reason)


class Accepted:
    def __init__(self, table: Table | None, inputs: Inputs) -> None:
        self._keys = Keys(inputs)
        self._has_one_product = len(set(inputs.ownership.names)) == 1
        self._by_key: dict[str, list[_Acceptance]] = defaultdict(list)
        for acceptance in _acceptances(table) if table else ():
            self._by_key[acceptance.key].append(acceptance)

    def _keys_of(self, finding: Finding) -> list[str]:
        """Return the keys by which a row may name the finding: the one that is printed, then those of release 1.1."""
        if not (finding.has_key and finding.cause):
            return []
        # A doubt that has become a note may have been accepted while it was an open question.
        was_open = finding.is_harmless and finding.code == "other-reading"
        forms = [finding, replace(finding, code="open-question")] if was_open else [finding]
        return [self._keys.of(finding), *filter(None, map(released_key, forms if self._by_key else ()))]

    def _covers(self, acceptance: _Acceptance, product: str | None) -> bool:
        is_named = not acceptance.products.isdisjoint((schema.ALL_PRODUCTS, name_key(product or "")))
        return is_named or product is None or (not acceptance.products and self._has_one_product)

    def _matches(self, finding: Finding, keys: list[str]) -> Iterator[tuple[str, _Acceptance]]:
        """Yield, for each of the keys, the first row that accepts the finding by it."""
        for key in keys:
            rows = self._by_key.get(loose_key(key), ())
            if first := next((row for row in rows if row.reason and self._covers(row, finding.product)), None):
                yield key, first

    def applied(self, finding: Finding) -> Finding:
        """Return the finding with its key or, if a row accepts it, as a note with that row's key and reason."""
        keys = self._keys_of(finding)
        for key, acceptance in self._matches(finding, keys):
            message = f"{finding.message} Accepted: {acceptance.reason}"
            return replace(finding, key=key, reason=acceptance.reason, message=message)
        return replace(finding, key=keys[0]) if keys and finding.severity != "note" else finding

    def _keys_as_warnings(self, findings: list[Finding]) -> set[str]:
        """Return the loose keys that the open questions would have if their stricter reading passed."""
        warnings = (replace(each, code="other-reading") for each in findings if each.code == "open-question")
        return {loose_key(key) for warning in warnings for key in self._keys_of(warning)}

    def unmatched(self, findings: list[Finding], unevaluated: set[str]) -> Iterator[Finding]:
        """Warn of each row that accepts nothing. `unevaluated` are the products whose findings are not all known."""
        keys = {finding: self._keys_of(finding) for finding in findings} if self._by_key else {}
        used = {row for finding, own in keys.items() for _, row in self._matches(finding, own)}
        known, unknown = {loose_key(key) for own in keys.values() for key in own}, set(map(name_key, unevaluated))
        now_open = self._keys_as_warnings(findings) if self._by_key else set()
        for row in (row for rows in self._by_key.values() for row in rows if row not in used):
            may_match_later = unknown and (row.products <= {schema.ALL_PRODUCTS} or row.products & unknown)
            if not row.reason:
                problem = "has no Reason, so it accepts nothing. Under Reason, say why the finding is acceptable."
            elif may_match_later:
                continue
            elif row.key in known:
                problem = "is the key of a finding of another product, or is accepted twice. Check the Product."
            elif row.key in now_open:
                problem = (
                    "is the key of a warning that has become an open question. Resolve the product's open questions, "
                    "or type their keys."
                )
            else:
                problem = (
                    "is not the key of any finding. A key changes when the values that it concerns change. "
                    "Type the new key, or delete the row."
                )
            yield Finding("accepted-nothing", f"{quoted(row.text)} {problem}", row.place)
