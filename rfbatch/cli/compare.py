"""rfbatch compare."""

import os
import sys
from contextlib import suppress
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from rfbatch.cli.conventions import DEFAULT_OUTPUT, INTERRUPTED, UNUSABLE
from rfbatch.common.filetypes import is_someone_elses
from rfbatch.common.findings import Finding
from rfbatch.common.long_paths import reachable
from rfbatch.common.wording import counted, plain, ratio_text, shortened, significant

if TYPE_CHECKING:
    from rfbatch.assessment.results import Assessment
    from rfbatch.comparing.change import Change, Comparison, Value

Findings: TypeAlias = list[tuple[Path | None, Finding]]

EXIT_STATUS = "Exit status: 0 nothing got worse; 1 something did; 2 an input error or unwritable output."
_NOTHING_WORSE, _WORSE = 0, 1
_MOST_LINES = 15
_LONGEST_NAME_BYTES = 200


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier workbook or CSV file.", readable=False)],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The revised one.", readable=False)],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for NEW.changes.xlsx.", readable=False)
    ] = DEFAULT_OUTPUT,
    json: Annotated[bool, typer.Option("--json", help="Print the changes as JSON, and nothing else.")] = False,
) -> None:
    """List what changed between two revisions, and what got worse."""
    from rfbatch.cli.terminal import say

    try:
        old, new = reachable(old), reachable(new)
        workbook = _workbook_path(old, new, output)
        comparison, findings = _work(old, new, workbook)
    except KeyboardInterrupt:
        say("Stopped. No file was left half written, but one may be from an earlier run.", error=True)
        raise typer.Exit(INTERRUPTED) from None
    errors = [entry for entry in findings if entry[1].severity == "error"]
    changes = comparison.changes if comparison else []
    if json:
        _print_json(changes, findings)
    else:
        if comparison:
            _print_comparison(comparison)
        else:
            faulty = [f"{name} ({path})" for name, path in (("OLD", old), ("NEW", new)) if path in dict(errors)]
            say(f"Nothing was compared{': there are errors in ' if faulty else ''}{' and '.join(faulty)}.")
        _print_findings(findings, errors)
        if not errors:
            say(f"Wrote {workbook}")
    raise typer.Exit(UNUSABLE if errors else _WORSE if any(change.worse for change in changes) else _NOTHING_WORSE)


def _workbook_path(old: Path, new: Path, output: Path) -> Path:
    """It takes a number rather than the place of an input, or of any file that rfbatch did not write."""
    from rfbatch.writing.changes import SUFFIX

    def is_free(path: Path) -> bool:
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
            return True
        is_input = any(os.path.exists(each) and path.samefile(each) for each in (old, new))  # noqa: PTH110
        return not is_input and not is_someone_elses(path)

    stem = new.stem.encode(errors="replace")[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    output = reachable(output, len(stem) + len(SUFFIX) + 8)
    names = chain([stem], (f"{stem} ({number})" for number in count(2)))
    return next(filter(is_free, (output / f"{name}{SUFFIX}" for name in names)))


def _failure(error: Exception) -> Finding:
    if isinstance(error, MemoryError):
        return Finding("run-failed", "There is not enough memory. Split the files.")
    return Finding("run-failed", f"rfbatch itself failed ({error!r}). Please report this, with both files.")


def _assessed(path: Path) -> "Assessment":
    from rfbatch.assessment import assess
    from rfbatch.reading import Source
    from rfbatch.running.work import assess_file

    if os.path.isdir(path):  # noqa: PTH112
        problem = Finding("unreadable-file", "This is a folder. Name two files: rfbatch compare old.xlsx new.xlsx")
    else:
        try:
            return assess_file(path, None)
        except Exception as error:  # a traceback would exit with 1, which means that something got worse
            problem = _failure(error)
    return assess(Source(path, "", [problem]))


def _work(old: Path, new: Path, workbook: Path) -> tuple["Comparison | None", Findings]:
    from rfbatch import comparing
    from rfbatch.running.files import UnwritableError, locked, write_result
    from rfbatch.writing.changes import write_changes

    before, after = _assessed(old), _assessed(new)
    findings: Findings = [(each.path, finding) for each in (before, after) for finding in each.findings]
    if all(finding.severity != "error" for _, finding in findings):
        try:
            comparison = comparing.compare(before, after)
            problem = write_result(workbook, partial(write_changes, comparison=comparison))
        except Exception as error:
            findings.append((None, _failure(error)))
        else:
            return comparison, [(None, problem), *findings] if problem else findings
    if problem := locked(workbook):
        findings.append((None, problem))
    elif os.path.isfile(workbook):  # noqa: PTH113 (an earlier answer must not go on standing)
        try:
            with suppress(FileNotFoundError):
                workbook.unlink()
        except OSError as error:
            findings.append((None, UnwritableError(workbook, error, "removed").finding(stale=True)))
    return None, findings


def _print_json(changes: list["Change"], findings: Findings) -> None:
    import json

    from rfbatch.writing import records

    tables = {
        "changes": [change.record for change in changes],
        "findings": [records.finding_record(str(path) if path else None, finding) for path, finding in findings],
    }
    sys.stdout.write(f'{{"format": {records.JSON_FORMAT}')
    for name, table in tables.items():
        sys.stdout.write(f',\n"{name}": [\n' + ",\n".join(map(json.dumps, table)) + "]")
    sys.stdout.write("}\n")


def _text(value: "Value", unit: str) -> str:
    if value is None:
        return "-"
    text = value if isinstance(value, str) else plain(float(significant(value, 5)))
    return f"{shortened(text, 28)} {unit}".rstrip()


def _print_comparison(comparison: "Comparison") -> None:
    from rfbatch.cli.terminal import print_table, say
    from rfbatch.comparing.digest import answer, headlines, mark, verdicts

    def table(headings: list[str], rows: list[list[str]]) -> None:
        if rows:
            say()
            print_table([["Worse?", "Product", *headings], *rows[:_MOST_LINES]])
        if rest := rows[_MOST_LINES:]:
            say(f"And {len(rest):,} more, {sum(row[0] == mark(True) for row in rest):,} of them worse.")

    say(answer(comparison))
    rows = []
    for (where, topic, old, new, worse, _), scope in headlines(comparison):
        values = (_text(value, topic.unit) for value in (old, new))
        rows.append([mark(worse), shortened(where.product, 24), topic.name, *values, scope or "-"])
    table(["What", "Old", "New", "Where"], rows)
    rows = []
    for effect in (effect for effect in comparison.effects if effect.changed):
        figures = [
            [ratio_text(getattr(side, key)) if side else "none" for side in (effect.old, effect.new)]
            for key in ("worst_ratio", "worst_sum")
        ]
        cells = ("-" if set(pair) == {"none"} else " -> ".join(pair) for pair in (verdicts(effect), *figures))
        rows.append([mark(effect.worse), shortened(effect.product, 24), effect.rules or "-", *cells])
    table(["Rules", "Verdict", "Worst ratio", "Worst sum"], rows)


def _print_findings(findings: Findings, errors: Findings) -> None:
    from rfbatch.cli.terminal import print_findings, say

    for path in dict(errors):
        own = [entry for entry in errors if entry[0] == path]
        print_findings(own[:_MOST_LINES], everything=True)
        if len(own) > _MOST_LINES:
            say(f'To see all its errors: rfbatch check --all "{path}"')
    if errors:
        return
    say()
    for path in dict(findings):
        warnings = {(f.code, f.place, f.message) for own, f in findings if own == path and f.severity == "warning"}
        if warnings:
            say(f"{path} has {counted(len(warnings), 'warning')}, which rfbatch check shows.")
