"""rfbatch compare."""

import math
import os
from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rfbatch.cli import hints
from rfbatch.cli.conventions import DEFAULT_OUTPUT, UNUSABLE, is_one_of, print_json
from rfbatch.cli.report import FindingsByFile, print_findings
from rfbatch.cli.terminal import print_table, say
from rfbatch.common.filetypes import is_someone_elses
from rfbatch.common.findings import Finding
from rfbatch.common.wording import counted, listed, shortened, unexpected
from rfbatch.running.files import locked, remove_outdated, write_result
from rfbatch.running.keeping import Keeper
from rfbatch.running.plan import name_for_output, names_for

if TYPE_CHECKING:
    from rfbatch.assessment.results import Assessment
    from rfbatch.comparing.change import Change, Comparison, ProductChange


EXIT_STATUS = (
    "Exit status: 0 if no change is worse for exposure; 1 if a change is worse; "
    "2 if an input has an error or the report could not be written."
)
_NOTHING_WORSE, _WORSE = 0, 1
_MOST_LINES = 15


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier workbook or CSV file.", readable=False)],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The revised workbook or CSV file.", readable=False)],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the change report.", readable=False)
    ] = DEFAULT_OUTPUT,
    json: Annotated[bool, typer.Option("--json", help="Print only JSON, for use by other programs.")] = False,
) -> None:
    """List the changes between two revisions of an input."""
    report = _report_path(old, new, output)
    keeper = Keeper(report.parent)
    comparison, findings = _compare_and_write(old, new, report, keeper)
    changes, errors = comparison.changes if comparison else [], _errors_in(findings)
    if json:
        _print_json(changes, [*findings, *((None, note) for note in keeper.notes)])
    else:
        faulty = [f"{name} ({path})" for name, path in (("OLD", old), ("NEW", new)) if path in dict(errors)]
        if comparison:
            _print_comparison(comparison)
        else:
            say(f"Nothing was compared{', because there are errors in ' * bool(faulty)}{listed(faulty)}.")
        _print_problems(findings, report)
        for note in keeper.notes:
            say(note.message)
    if errors:
        raise typer.Exit(UNUSABLE)
    raise typer.Exit(_WORSE if any(change.worse for change in changes) else _NOTHING_WORSE)


def _errors_in(findings: FindingsByFile) -> FindingsByFile:
    return [(path, finding) for path, finding in findings if finding.severity == "error"]


def _report_path(old: Path, new: Path, output: Path) -> Path:
    """Name the change report. It gets a number rather than replace an input, or a file that rfbatch did not write."""
    from rfbatch.writing.changes import SUFFIX

    stem = name_for_output(new.stem)
    paths = (output / f"{name}{SUFFIX}" for name in names_for(stem))
    return next(path for path in paths if not is_one_of(path, (old, new)) and not is_someone_elses(path))


def _assessed(path: Path) -> "Assessment":
    from rfbatch.assessment import assess
    from rfbatch.reading import Source
    from rfbatch.running.work import assess_file

    if os.path.isdir(path):  # noqa: PTH112
        problem = Finding("unreadable-file", "This is a folder. Give the names of two files, the old one first.")
    else:
        try:
            return assess_file(path, None)
        except Exception as error:  # a traceback would exit with 1, which means that something got worse
            problem = Finding("run-failed", unexpected(error))
    return assess(Source(path, "", [problem]))


def _compare_and_write(
    old: Path, new: Path, report: Path, keeper: Keeper
) -> tuple["Comparison | None", FindingsByFile]:
    """Return the comparison and all findings. After an error there is none, and an earlier report is removed."""
    from rfbatch import comparing
    from rfbatch.writing.changes import write_changes

    before, after = _assessed(old), _assessed(new)
    findings: FindingsByFile = [(each.path, finding) for each in (before, after) for finding in each.findings]
    if not _errors_in(findings):
        try:
            comparison = comparing.compare(before, after)
            problem = write_result(report, partial(write_changes, comparison=comparison), keeper)
        except Exception as error:
            findings.append((None, Finding("run-failed", unexpected(error))))
        else:
            return comparison, [(None, problem), *findings] if problem else findings
    if os.path.isfile(report) and (problem := locked(report) or remove_outdated(report, keeper)):  # noqa: PTH113
        findings.append((None, problem))
    return None, findings


def _print_json(changes: list["Change"], findings: FindingsByFile) -> None:
    import json

    from rfbatch.writing.records import finding_record

    tables = {
        "changes": [change.record for change in changes],
        "findings": [finding_record(str(path) if path else None, finding) for path, finding in findings],
    }
    print_json({name: map(json.dumps, records) for name, records in tables.items()})


def _print_problems(findings: FindingsByFile, report: Path) -> None:
    errors = _errors_in(findings)
    for path in dict(errors):
        of_file = [(source, error) for source, error in errors if source == path]
        print_findings(of_file[:_MOST_LINES], everything=True)
        if path and len(of_file) > _MOST_LINES:
            say(f"To see all errors of this file, {hints.to_type('check --all', path)}")
    if not errors:
        say()
        warnings = dict.fromkeys((path, f.code, f.place, f.message) for path, f in findings if f.severity == "warning")
        for path, count in Counter(path for path, *_ in warnings if path).items():
            say(f"{path} has {counted(count, 'warning')}. For details, {hints.to_type('check', path)}")
        say(f"Wrote {report}")


def _product_cells(product: "ProductChange") -> list[str]:
    from rfbatch.comparing.edits import ratios_text

    cells = [" -> ".join(product.verdicts)]
    for key in ("worst_ratio", "worst_sum"):
        old, new = (getattr(side, key, math.nan) for side in (product.old, product.new))
        cells.append("-" if math.isnan(old) and math.isnan(new) else ratios_text(old, new, "->"))
    return [shortened(product.product, 24), product.rules or "-", *cells]


def _print_marked_table(headings: list[str], rows: list[tuple[bool, list[str]]]) -> None:
    """Print the first rows, each of which is given with whether it is worse."""
    if shown := [["WORSE" if worse else "no", *cells] for worse, cells in rows[:_MOST_LINES]]:
        say()
        print_table([["Worse?", *headings], *shown])
    if rest := rows[_MOST_LINES:]:
        say(f"And {len(rest):,} more, {sum(worse for worse, _ in rest):,} of them worse. The change report lists all.")


def _worth_a_line(changes: list["Change"]) -> list["Change"]:
    """Return the causes, lost exemptions, and the effects in a product whose causes do not explain how it is marked."""
    causes = [change for change in changes if change.aspect.is_cause]
    explained = {(change.where.product, worse) for change in causes for worse in (change.worse, False)}
    return [
        each
        for each in changes
        if each.aspect.is_cause
        or (each.worse and each.aspect.what == "method")
        or (each.where.product, each.worse) not in explained
    ]


def _print_comparison(comparison: "Comparison") -> None:
    from rfbatch.comparing.edits import entries

    if worse := dict.fromkeys(change.where.product for change in comparison.changes if change.worse):
        say(f"Changes that can increase exposure were found in {listed(worse, most=3)}.")
    else:
        say("No change increases exposure." if comparison.changes else "Nothing changed.")
    if comparison.changes:
        say(comparison.verdict_count)
    rows = []
    for entry in entries(comparison, _worth_a_line(comparison.changes)):
        values = (shortened(text, 32) or "-" for text in entry.texts)
        names = listed((shortened(product, 24) for product in entry.products), most=2)
        where = shortened(": ".join(filter(None, (entry.radios, entry.scope))), 60)
        rows.append((entry.worse, [names, entry.what, *values, where]))
    _print_marked_table(["Product", "What", "Old", "New", "Difference", "Where"], rows)
    rows = [(product.worse, _product_cells(product)) for product in comparison.products if product.changed]
    _print_marked_table(["Product", "Rules", "Verdict", "Standalone ratio", "Total ratio"], rows)
