"""What `rfbatch rules` prints."""

import math

import numpy as np

from rfbatch.cli.terminal import print_table, say
from rfbatch.common.arrays import objects
from rfbatch.common.wording import plain, significant
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Standing
from rfbatch.rules.rule_set import RuleSet

_STANDINGS = "\n".join(f"{each.label}: {each.value}" for each in (Standing.TEXT, Standing.REPORTS, Standing.UNVERIFIED))


def _standing(method: Method) -> str:
    """Return the verification status of a method's clause, or of the edition's adoption of it if unverified."""
    clause, *others = method.provisions
    adoptions = [other for other in others if clause.applies and other.applies is clause.applies]
    is_unverified = any(adoption.standing is Standing.UNVERIFIED for adoption in adoptions)
    return (Standing.UNVERIFIED if is_unverified else clause.standing).label


def print_rules() -> None:
    for rule_set in RULE_SETS.values():
        say(f"{rule_set.id}: {rule_set.edition}")
        say(rule_set.choice_text)
        methods = [[m.id, m.title, m.provisions[0].citation, _standing(m)] for m in rule_set.methods]
        print_table([["Method", "Description", "Clause", "Verification status"], *methods])
        say()
    say(_STANDINGS)


def _threshold_rows(rule_set: RuleSet, row: Exposure) -> list[list[str]]:
    rows = []
    for id in rule_set.method_ids:
        method = rule_set.methods[index] if (index := rule_set.select(row, objects([id]))[0]) >= 0 else None
        if method is None or method.measured:
            continue
        limit = f"{significant(method.limit(row)[0])} {method.quantity.unit or ''}".strip()
        # The row has 1 mW of each power, so the inverse of its greatest ratio is the highest that passes.
        ratio = max([method.ratio(row)[0], *(each.ratio(row)[0] for each in rule_set.restrictions_of(method))])
        highest = significant(1 / ratio) if math.isfinite(ratio) else "cannot pass here"
        rows.append([rule_set.id, id, method.quantity.text, limit, highest, _standing(method)])
    return rows


def print_thresholds(frequency_mhz: float, distance_cm: float) -> None:
    f, d, one, unmeasured = (np.array([value]) for value in (frequency_mhz, distance_cm, 1.0, math.nan))
    no = np.array([False])
    row = Exposure(f, d, one, one, 100 * one, one, *[unmeasured] * 5, *[no] * 6)
    say(f"At {plain(frequency_mhz)} MHz and {plain(distance_cm)} cm (general population/uncontrolled exposure, body):")
    say()
    with np.errstate(all="ignore"):
        rows = [line for rule_set in RULE_SETS.values() for line in _threshold_rows(rule_set, row)]
    headings = ["Rules", "Method", "Quantity", "Limit", "Max. allowed power (mW)", "Verification status"]
    print_table([headings, *rows], right_aligned=(3, 4))
    say("\nThe maximum allowed power is time-averaged, for an antenna gain of 0 dBi, and before any rounding.")
    say("A method that is not listed does not apply at this frequency and distance.")
    say(_STANDINGS)
