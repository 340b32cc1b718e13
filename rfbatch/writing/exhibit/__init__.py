"""The exhibit is the document that is filed for a product or family under one rule set. It decides no verdict."""

from pathlib import Path
from typing import BinaryIO

from rfbatch import schema
from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.common.filetypes import output_mark
from rfbatch.writing.exhibit import (
    accepted,
    antenna_distances,
    basis,
    conclusion,
    draft,
    identification,
    methods,
    results,
    summary,
    sums,
    transmitters,
)
from rfbatch.writing.exhibit.document import ExhibitDocument, letterhead_problem
from rfbatch.writing.exhibit.filing import Filing

__all__ = ["letterhead_problem", "write_exhibit"]

_PARTS = (
    summary.summary,
    identification.identification,
    transmitters.transmitters,
    methods.limits_and_methods,
    results.output_power,
    results.results,
    results.worked_calculations,
    sums.simultaneous_transmission,
    antenna_distances.antenna_distances,
    results.antenna_limits,
    basis.basis,
    accepted.accepted_findings,
    conclusion.conclusion,
)


def _composed(filing: Filing, letterhead: Path | None, open_items: list[tuple[str, str, str]]) -> ExhibitDocument:
    report = ExhibitDocument(letterhead, is_draft=bool(open_items))
    if open_items:
        draft.cover(report, filing, open_items)
        report.printed.clear()  # the cover is not filed
    for part in _PARTS:
        part(report, filing)
    return report


def write_exhibit(file: BinaryIO, assessment: Assessment, models: list[ProductResult], letterhead: Path | None) -> bool:
    """Write the exhibit of a product or family, which must be alone in `assessment`. Return whether it is final."""
    assert models[0].worst.rule_set and assessment.rows
    filing = Filing(assessment, models, models[0].worst.rule_set, assessment.rows)
    open_items = draft.open_items(filing)
    report = _composed(filing, letterhead, open_items)
    modes = [
        (c.name, text or "") for c in (schema.MODE, schema.CHANNEL) for text in getattr(filing.rows.channels, c.key)
    ]
    if undecided := draft.undecided_items(report.printed + modes):  # a family prints only some of its rows
        report = _composed(filing, letterhead, open_items + undecided)
    author = filing.setting(schema.LABORATORY) or filing.setting(schema.APPLICANT)
    report.save(file, identification.running_title(filing), author, output_mark(assessment.sha256))
    return not (open_items or undecided)
