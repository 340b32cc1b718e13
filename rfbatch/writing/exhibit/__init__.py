"""The exhibit is the document that is filed for a product or family under one rule set. It decides no verdict."""

from pathlib import Path
from typing import BinaryIO

from rfbatch import schema
from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.common.filetypes import output_mark
from rfbatch.writing.exhibit import (
    accepted,
    antennas,
    basis,
    conclusion,
    draft,
    identification,
    methods,
    results,
    summary,
    sums,
    transmitters,
    worked,
)
from rfbatch.writing.exhibit.blank import blank
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.markup import paragraph

# A table needs a paragraph after it, which must start no page of its own.
_HAIRLINE = paragraph("", None, '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/>')
_PARTS = (
    summary.summary,
    identification.identification,
    transmitters.transmitters,
    methods.limits_and_methods,
    results.output_power,
    results.results,
    worked.worked_calculations,
    sums.simultaneous_transmission,
    antennas.minimum_distances,
    antennas.antenna_limits,
    basis.basis,
    accepted.accepted_findings,
    conclusion.conclusion,
)


def write_exhibit(file: BinaryIO, assessment: Assessment, models: list[ProductResult], letterhead: Path | None) -> bool:
    """Write the exhibit of a product or family, which must be alone in `assessment`. Return whether it is final."""
    assert models[0].worst.rule_set and assessment.rows
    filing = Filing(assessment, models, models[0].worst.rule_set, assessment.rows)
    report, cover = (ExhibitDocument(blank(letterhead, is_draft=False)) for _ in range(2))
    for part in _PARTS:
        part(report, filing)
    if open_items := draft.open_items(filing, report.printed):
        draft.cover(cover, filing, open_items)
        report.blocks[0] = report.blocks[0].replace("</w:pPr>", "<w:pageBreakBefore/></w:pPr>")
    body, title = "".join([*cover.blocks, *report.blocks, _HAIRLINE]), identification.running_title(filing)
    author = filing.setting(schema.LABORATORY) or filing.setting(schema.APPLICANT)
    blank(letterhead, is_draft=bool(open_items)).save(file, body, title, author, output_mark(assessment.sha256))
    return not open_items
