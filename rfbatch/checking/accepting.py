"""A finding has a key, by which a row on the sheet Accepted turns it into a note.

The key comes from the finding's cause, so the words of its message may change freely. Users store these keys. The kind
of a cause, the names of its facts and all that is hashed here must stay as they are.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import powers_of
from rfbatch.assessment.results import Assessment
from rfbatch.checking.doubts.finder import Doubt
from rfbatch.checking.earlier_keys import hashed_earlier
from rfbatch.common.findings import DOUBT_CODES, Finding, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.terms.text import loose_key, name_key

_SIGNS = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"  # no two of them look alike
_KEY_LENGTH = 6
_KEY = re.compile(rf"\bK-?[{_SIGNS}]{{{_KEY_LENGTH}}}\b", re.IGNORECASE)
_ABOUT_A_MEASUREMENT = ("measured-above-tune-up", "measured-at-other-distance", "gain-assumed", "near-field")
# The acceptance of these findings holds only for the exposure that it was given for.
_BOUND_TO_EXPOSURE = (*DOUBT_CODES, *_ABOUT_A_MEASUREMENT)


def _key_from(text: str) -> str:
    digest = sha256(text.encode(errors="replace")).digest()
    return "K-" + "".join(_SIGNS[byte % len(_SIGNS)] for byte in digest[:_KEY_LENGTH])


def _canonical(value: object) -> object:
    """Return the value without the last digits of its numbers, which differ between computers."""
    if isinstance(value, float | np.floating):
        return f"{round(float(value), 9) + 0.0:.7g}"
    if isinstance(value, tuple | list):
        return [_canonical(each) for each in value]
    return str(value)


def _exposures(inputs: Inputs) -> dict[tuple[str | None, int], set[str]]:
    """Return the values that decide the exposure of a row of Channels in a product, in all its uses and antennas."""
    channels, powers, exposures = inputs.channels, powers_of(inputs.channels), defaultdict(set)
    columns = [channels.low_mhz, channels.high_mhz, powers.tune_up_dbm, powers.observed_dbm, powers.gain_dbi]
    columns += [channels.cable_loss_db, channels.duty_percent, channels.distance_cm, channels.sar_1g_w_kg]
    columns += [channels.sar_10g_w_kg, channels.measured_mw_cm2, channels.measured_v_m, channels.measured_a_m]
    for i, values in enumerate((np.column_stack(columns).round(6) + 0.0).tolist()):
        product: str | None = inputs.ownership.names[channels.product[i]]
        exposures[product, channels.channel_row[i]].add(f"{name_key(channels.radio[i])} {values}")
    return exposures


class _Acceptance(NamedTuple):
    """One key on one row of the sheet."""

    key: str  # as a loose key
    place: Place
    text: str
    products: frozenset[str]  # by key; empty if the row names none
    reason: str | None


class Accepted:
    """This gives findings their keys, and remembers which rows of the sheet have accepted one."""

    def __init__(self, assessment: Assessment) -> None:
        assert assessment.source and assessment.source.accepted
        table = assessment.source.accepted
        self._assessment, self._exposures = assessment, cache(partial(_exposures, assessment.inputs))
        self._has_one_product = len(set(assessment.inputs.ownership.names)) == 1
        self._known, self._used = set[str](), set[_Acceptance]()
        self._by_key: dict[str, list[_Acceptance]] = defaultdict(list)
        for row in table.rows:
            text, names = table.value(schema.FINDING, row) or "", table.value(schema.PRODUCT, row) or ""
            products = frozenset(filter(None, map(name_key, names.split(";"))))
            place, reason = table.place(schema.FINDING, row), table.value(schema.REASON, row)
            for key in map(loose_key, dict.fromkeys(_KEY.findall(text) or [text])):
                self._by_key[key].append(_Acceptance(key, place, text, products, reason))

    def _hashed(self, finding: Finding) -> str:
        """Return the text from which a finding's key is made."""
        cause = finding.cause
        assert cause, finding.code
        subject: object = cause.subject
        if finding.code in _BOUND_TO_EXPOSURE:
            subject = sorted({each for row in cause.channel_rows for each in self._exposures()[finding.product, row]})
        facts = {name: _canonical(value) for name, value in cause.facts.items()}
        return json.dumps([finding.code, cause.kind, facts, subject], sort_keys=True)

    def _covers(self, acceptance: _Acceptance, product: str | None) -> bool:
        is_named = not acceptance.products.isdisjoint((schema.ALL_PRODUCTS, name_key(product or "")))
        return is_named or product is None or (not acceptance.products and self._has_one_product)

    def applied(self, finding: Finding, doubts: Sequence[Doubt] = ()) -> Finding:
        """Return the finding with its key or, if a row accepts it, as a note with that row's key and reason."""
        if not (finding.has_key and finding.cause):
            return finding
        earlier = hashed_earlier(finding, doubts, self._assessment, self._hashed) if self._by_key else ()
        keys = list(map(_key_from, (self._hashed(finding), *earlier)))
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
