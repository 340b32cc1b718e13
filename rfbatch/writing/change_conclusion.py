"""The first page of the change report: whose product it is, what the comparison shows, and who signs it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import TypeAlias

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import counted, listed, ratio_text
from rfbatch.comparing.change import Comparison
from rfbatch.comparing.edits import Entry, entries, ratios_text
from rfbatch.comparing.points import CARRIED_OVER
from rfbatch.version import VERSION
from rfbatch.writing.sheet_writer import Col, SheetWriter

_Lines: TypeAlias = Iterator[tuple[str, str]]  # each with its label
_COLUMNS = (Col("", 22, "bold text"), Col("", 74))
_MOST = 10  # names in one list, so that all fits on the page
_SIGNATURE_POINTS = 36
_SCOPE = (
    "Only the values for RF exposure in the two files were compared. "
    "This report does not decide the class of the change, or whether a new test or filing is required."
)


def _sentences(texts: list[str], gap: str = " ") -> str:
    return gap.join(texts[:_MOST]) + f"{gap}And {len(texts) - _MOST:,} more." * (len(texts) > _MOST)


def _stated(assessment: Assessment, column: schema.Column) -> list[str]:
    return sorted({str(text) for each in assessment.evaluations if (text := each.product.settings.get(column))})


def _identity(comparison: Comparison) -> _Lines:
    old, new = comparison.old, comparison.new
    rule_sets = list(filter(None, dict.fromkeys(each.rule_set for each in new.evaluations)))
    needed = {schema.APPLICANT.key, *(each.identifier for each in rule_sets)}
    for column in (schema.APPLICANT, schema.FCC_ID, schema.IC):
        before, after = _stated(old, column), _stated(new, column)
        if before or after or column.key in needed:
            was = f" (old: {listed(before, most=_MOST)})" * (not set(before) <= set(after))
            yield column.name, (listed(after, most=_MOST) or "not stated") + was
    yield "Product", listed(dict.fromkeys(result.name for result in new.results), most=_MOST)
    yield from ((f"Rules, {each.id}", each.edition) for each in rule_sets)
    for label, assessment in (("Old revision", old), ("New revision", new)):
        name = str(assessment.path) if old.path.name == new.path.name else assessment.path.name
        warnings = len({(f.code, f.place, f.message) for f in assessment.findings if f.severity == "warning"})
        yield label, name + f" ({counted(warnings, 'warning')})" * bool(warnings)
        yield "    SHA-256", assessment.sha256


def _highest(comparison: Comparison, rules: str | None) -> Iterator[str]:
    """Yield the highest ratios of all products under one rule set."""
    for name, key in (("Standalone", "worst_ratio"), ("Total", "worst_sum")):
        old, new = (
            max((r for each in side.results if each.rules == rules and (r := getattr(each, key)) > 0), default=math.nan)
            for side in (comparison.old, comparison.new)
        )
        if old > 0 or new > 0:
            yield f"{name}: {f'{ratio_text(old)} (unchanged)' if old == new else ratios_text(old, new, '→')}."
    radios = (str(c.where.radio) for c in comparison.changes if c.aspect.name == "Method" and c.where.rules == rules)
    if names := listed(dict.fromkeys(radios), most=_MOST):
        yield f"The method changed for {names}, so a ratio refers to another limit and may not show a rise."


def _main_changes(comparison: Comparison) -> _Lines:
    """Yield the edits that can increase exposure, the powers, gains and SPLSR that they raise, and other points."""
    worse = (change for change in comparison.changes if change.worse)
    rises = [c for c in worse if c.aspect.is_cause or c.aspect.unit in ("dBm", "dBi") or c.aspect.what == "splsr"]
    found = []
    for entry in entries(comparison, rises):
        old, new, step = entry.texts
        values = f"{old or 'none'} → {new or 'none'}" if entry.unit or (old and new) else old or new
        where = ", ".join(each for each in (entry.radios, entry.scope) if each not in ("", "all rows", values))
        found.append((entry.what, entry.products, f"{where}: " * bool(where) + values + f" ({step})" * bool(step)))
    found += [(point.kind, point.products, f"{point.radio}: {point.text}") for point in comparison.points]
    by_kind = defaultdict(list)
    for kind, products, text in found:
        by_kind[kind].append(f"In {listed(products, most=2)}: " * comparison.has_several_products + f"{text}.")
    return ((kind, _sentences(texts, "\n")) for kind, texts in by_kind.items())


def _conclusion(comparison: Comparison, edits: list[Entry]) -> _Lines:
    results, is_line = comparison.new.results, comparison.has_several_products
    rules = dict.fromkeys(str(each.rules) for each in results)
    failing = [
        f"{f'{r.name} ' * is_line}under {r.rules} ({r.verdict.name})" for r in results if r.verdict != Verdict.PASS
    ]
    if failing:
        yield "Result", f"The new revision does NOT pass{':' * is_line} {listed(failing, most=_MOST)}."
    else:
        is_carried_over = any(point.kind == CARRIED_OVER for point in comparison.points)
        condition = ", if the SAR that was carried over is still valid" * is_carried_over
        yield "Result", f"The new revision passes the RF exposure evaluation under {listed(rules)}{condition}."
    changed = (each for each in comparison.products if each.has_new_verdict)
    verdicts = [f"{f'{each.product}, ' * is_line}{each.rules}: {' → '.join(each.verdicts)}." for each in changed]
    yield "Verdicts", f"{comparison.verdict_count} {_sentences(verdicts)}"
    yield "Input", f"The sheet Changes lists {counted(len(edits), 'change')}." if edits else "No value changed."
    yield from _main_changes(comparison)
    yield from ((f"Highest ratio, {each}", " ".join(_highest(comparison, each))) for each in rules)
    if is_line:
        yield "", "These are the highest of all products. The sheet Verdicts gives those of each product."
    over = (c for each in comparison.new.evaluations for c in each.combinations if not c.sum_passes)
    if routes := {"the SPLSR" if c.splsr_passes else "the rule for low powers" for c in over if c.passes_together}:
        yield "Totals over 1", f"Where such a total passes, it does so by {listed(sorted(routes), 'or')}."
    yield "Scope", _SCOPE


def write_conclusion(page: SheetWriter, title: str, comparison: Comparison, edits: list[Entry]) -> None:
    page.columns = _COLUMNS
    for index, column in enumerate(_COLUMNS):
        page.sheet.set_column(index, index, column.width)
    page.introduce(title, f"Written by rfbatch {VERSION} on {date.today()}.")
    page.line(None)
    for line in _identity(comparison):
        page.add_row(line)
    page.section("Conclusion")
    for label, text in _conclusion(comparison, edits):
        page.add_row((label, text), {1: "bold text"} if label == "Result" else None)
    page.section("Name, date and signature")
    for label in ("Prepared by", "Approved by"):
        page.add_row((label, None), {1: "blank to fill"})
        page.set_height(page.next_row - 1, _SIGNATURE_POINTS)
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 1)
