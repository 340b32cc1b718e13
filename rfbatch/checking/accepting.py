"""The sheet Accepted, whose rows turn warnings and open questions into notes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.checking.doubts.doubt import Doubt
from rfbatch.checking.earlier_keys import earlier_keys
from rfbatch.checking.keys import KEY_LENGTH, SIGNS, Keys
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.tables.table import Table
from rfbatch.terms.text import loose_key, name_key

_KEY = re.compile(rf"\bK-?[{SIGNS}]{{{KEY_LENGTH}}}\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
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
    """This gives findings their keys, and remembers which rows of the sheet have accepted one."""

    def __init__(self, assessment: Assessment) -> None:
        assert assessment.source and assessment.source.accepted
        self._assessment, self._keys = assessment, Keys(assessment.inputs)
        self._has_one_product = len(set(assessment.inputs.ownership.names)) == 1
        self._by_key: dict[str, list[_Acceptance]] = defaultdict(list)
        for acceptance in _acceptances(assessment.source.accepted):
            self._by_key[acceptance.key].append(acceptance)
        self._known: set[str] = set()
        self._used: set[_Acceptance] = set()

    def _covers(self, acceptance: _Acceptance, product: str | None) -> bool:
        is_named = not acceptance.products.isdisjoint((schema.ALL_PRODUCTS, name_key(product or "")))
        return is_named or product is None or (not acceptance.products and self._has_one_product)

    def applied(self, finding: Finding, doubts: Sequence[Doubt] = ()) -> Finding:
        """Return the finding with its key or, if a row accepts it, as a note with that row's key and reason."""
        if not (finding.has_key and finding.cause):
            return finding
        keys = [self._keys.of(finding)]
        keys += earlier_keys(finding, doubts, self._assessment, self._keys) if self._by_key else ()
        self._known.update(map(loose_key, keys))
        rows = ((key, row) for key in keys for row in self._by_key.get(loose_key(key), ()))
        if matches := {row: key for key, row in rows if row.reason and self._covers(row, finding.product)}:
            self._used.update(matches)
            row, key = next(iter(matches.items()))
            return replace(finding, key=key, reason=row.reason, message=f"{finding.message} Accepted: {row.reason}")
        return finding if finding.is_note else replace(finding, key=keys[0])

    def unmatched(self) -> Iterator[Finding]:
        """Yield a finding for each row that has accepted nothing. Call this last."""
        unevaluated = {name_key(each.product.name) for each in self._assessment.evaluations if not each.rows}
        for row in (row for rows in self._by_key.values() for row in rows if row not in self._used):
            may_match_later = unevaluated and (row.products <= {schema.ALL_PRODUCTS} or row.products & unevaluated)
            is_gone = False
            if not row.reason:
                problem = "has no Reason, so it accepts nothing. Say under Reason why the finding is acceptable."
            elif not _KEY.search(row.text):
                problem = "is no key, so it accepts nothing. Type the key that is printed with the finding."
            elif may_match_later or self._assessment.inputs.rules_overridden:  # other rules give other findings
                continue
            elif row.key in self._known:
                problem = "is the key of a finding of another product. Check the Product."
            else:
                is_gone = True
                problem = f"is the key of no finding now, so you can delete its row. Its reason was: {row.reason}"
            yield Finding("accepted-nothing", f"{quoted(row.text)} {problem}", row.place, is_note=is_gone)
