"""What a run prints. It is plain text, which any console can show and in which users' names steer nothing."""

import math
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import typer

from rfbatch.cli.hints import hints
from rfbatch.cli.tables import one_line, table_lines
from rfbatch.common.filetypes import REPORT_SUFFIXES
from rfbatch.common.findings import SEVERITIES, Finding
from rfbatch.common.outcomes import UNOPENED_CODES, Outcome, ProductLine
from rfbatch.common.progress import Progress, silent
from rfbatch.common.verdicts import Verdict, tally
from rfbatch.common.wording import counted, listed, printable, ratio_text, round_up, shortened
from rfbatch.running.options import Options

_Item = TypeVar("_Item")
# The path is None for a finding on the run as a whole.
FindingsByFile: TypeAlias = list[tuple[Path | None, Finding]]


class _ListLength(NamedTuple):
    """How much of a list is printed without --all."""

    all_up_to: int
    else_only: int

    def cut(self, items: list[_Item], everything: bool) -> list[_Item]:
        return items if everything or len(items) <= self.all_up_to else items[: self.else_only]


_VERDICT_LINES = _ListLength(30, 15)
_PASSING_LINES = 5  # of a long list in which everything passes
_ADVICE_LINES = _ListLength(5, 5)
_ANTENNA_LINES = _ListLength(30, 30)
_EARLIER_RESULT_LINES = _ListLength(5, 5)
_NOT_READ_LINES = _ListLength(15, 15)
_FINDING_LINES = {"error": _ListLength(50, 15), "warning": _ListLength(12, 5), "note": _ListLength(0, 0)}
_MOST_PATHS = 3
_MARK_ALL = "run the same files again with --mark."
# An input with one of these errors is probably laid out in its own way, not as the template is.
_LAYOUT_CODES = ("missing-table", "missing-column", "bad-heading")
_COLOURS = {"PASS": "green", "EVALUATE": "yellow", "FAIL": "red", "ERROR": "red", "error": "red", "warning": "yellow"}
_BAR_AFTER_SECONDS = 0.7
_BAR_STEPS = 200


def say(text: str = "", error: bool = False) -> None:
    typer.echo(printable(text), err=error)


def _see_all() -> str:
    return hints().to_see("all of them")


def _say_paragraph(lines: list[str]) -> None:
    if lines:
        say("\n".join(["", *lines]))


def print_table(rows: Sequence[Sequence[str]], right_aligned: Sequence[int] = ()) -> None:
    """Print aligned columns. The first row holds the headings."""

    def style(row: int, column: int) -> str:
        is_verdict = rows[0][column] == "Verdict"
        return "bold" if row == 0 else _COLOURS.get(rows[row][column], "") if is_verdict else ""

    typer.echo("\n".join(table_lines(rows, right_aligned, style)))


def _verdict_row(line: ProductLine, file_name: str) -> list[str]:
    ratios = ["-" if math.isnan(ratio) else ratio_text(ratio) for ratio in (line.worst_ratio, line.worst_sum)]
    distance = "-" if math.isnan(line.min_distance_cm) else f"{round_up(line.min_distance_cm):g}"
    return [shortened(line.product, 32), line.rules or "-", line.verdict.name, *ratios, distance, file_name]


def _file_names(outcomes: list[Outcome]) -> dict[Path, str]:
    """Return the name of each file, or its whole path if another has the same name."""
    counts = Counter(outcome.source.name for outcome in outcomes)
    paths = (outcome.source for outcome in outcomes)
    return {path: str(path) if counts[path.name] > 1 else shortened(path.name, 32) for path in paths}


def _shown_verdicts(entries: list[tuple[ProductLine, Path]], everything: bool) -> list[tuple[ProductLine, Path]]:
    """Return every FAIL, and then the other results or, of a long list, the worst of them."""
    if not everything and len(entries) > _VERDICT_LINES.all_up_to:
        worst = sorted(entries, key=lambda entry: entry[0].worst_first)
        not_passing = sum(line.verdict is not Verdict.PASS for line, _ in entries)
        count = min(not_passing, _VERDICT_LINES.else_only) or _PASSING_LINES
        entries = worst[:count] + [entry for entry in worst[count:] if entry[0].verdict is Verdict.FAIL]
    return sorted(entries, key=lambda entry: entry[0].verdict is not Verdict.FAIL)


def _print_advice(lines: list[ProductLine], everything: bool) -> None:
    advised = [line for line in lines if line.verdict in (Verdict.EVALUATE, Verdict.FAIL)]
    _say_paragraph(
        [f"{line.product} ({line.rules}): {line.what_to_do}" for line in _ADVICE_LINES.cut(advised, everything)]
    )


def print_tally(outcomes: list[Outcome]) -> None:
    products = sum(len({line.product for line in outcome.lines}) for outcome in outcomes)
    verdicts = tally(line.verdict for outcome in outcomes for line in outcome.lines)
    say(f"{counted(products, 'product')} in {counted(len(outcomes), 'file')}: {verdicts}")


def _print_verdicts(outcomes: list[Outcome], everything: bool) -> None:
    entries = [(line, outcome.source) for outcome in outcomes for line in outcome.lines]
    shown = _shown_verdicts(entries, everything)
    headings = ["Product", "Rules", "Verdict", "Standalone ratio", "Total ratio", "Min. separation (cm)", "File"]
    file_names = _file_names(outcomes)
    rows = [headings, *(_verdict_row(line, file_names[source]) for line, source in shown)]
    say()
    print_table(rows if len(outcomes) > 1 else [cells for *cells, _file in rows], right_aligned=(3, 4, 5))
    if any(not math.isnan(line.worst_ratio) for line, _ in shown):
        say("Exposure ratio = result / limit. The total ratio adds the radios that transmit simultaneously.")
    if len(shown) < len(entries):
        say(f"These are the worst {len(shown)} of {len(entries):,} results. {_see_all()}")
    _print_advice([line for line, _ in shown], everything)


def _print_transmitters(outcomes: list[Outcome], everything: bool) -> None:
    """Print how the input was understood, on request or for a run of one product."""
    from rfbatch.cli.transmitters import LEGEND, transmitter_paragraphs

    by_file = [{line.product: line.transmitters for line in outcome.lines} for outcome in outcomes]
    if not everything and sum(map(len, by_file)) > 1:
        return
    paragraphs = [text for products in by_file for own in products.values() for text in transmitter_paragraphs(own)]
    for paragraph in paragraphs:
        _say_paragraph(paragraph)
    if paragraphs:
        say(LEGEND)


def _print_antenna_limits(outcomes: list[Outcome], everything: bool) -> None:
    if not (limits := [limit for outcome in outcomes for limit in outcome.antenna_limits]):
        return
    shown = _ANTENNA_LINES.cut(limits, everything)
    rows = [["Product", "Rules", "Radio", "Mode", "Max. allowed gain (dBi)", "Limited by", "Service limit"]]
    for limit in shown:
        gain = "-" if math.isnan(limit.max_gain_dbi) else f"{limit.max_gain_dbi:.2f}"
        names = (shortened(name or "-", 24) for name in (limit.product, limit.rules, limit.radio, limit.mode))
        rows.append([*names, gain, limit.set_by, limit.service_limit])
    say()
    print_table(rows, right_aligned=(4,))
    if len(shown) < len(limits):
        say(f"These are {len(shown)} of {len(limits):,} maximum allowed antenna gains. {_see_all()}")


class _SharedFinding(NamedTuple):
    """A finding, with all the products that have it on the same cell."""

    source: Path | None
    finding: Finding
    products: list[str]

    @property
    def text(self) -> str:
        where = ", ".join(filter(None, (str(self.source or ""), str(self.finding.place))))
        whose = f" ({listed(self.products, most=3)})" if self.products else ""
        key = f" [{self.finding.key}]" if self.finding.key else ""
        return one_line(f"{where}{whose}: {self.finding.message}{key}".removeprefix(": "))


def _merge_shared(findings: FindingsByFile) -> list[_SharedFinding]:
    """Return each finding once, with those on unwritten results first."""
    merged: dict[object, _SharedFinding] = {}
    for source, finding in findings:
        identity = (source, finding.code, str(finding.place), finding.message, finding.key)
        shared = merged.setdefault(identity, _SharedFinding(source, finding, []))
        if finding.product:
            shared.products.append(finding.product)
    return sorted(merged.values(), key=lambda shared: shared.finding.code != "unwritable-output")


def print_findings(findings: FindingsByFile, everything: bool) -> bool:
    """Print the findings, gravest first, and return whether any of those printed has a key."""
    merged, any_key = _merge_shared(findings), False
    for severity in SEVERITIES:
        of_severity = [shared for shared in merged if shared.finding.severity == severity]
        if not (shown := _FINDING_LINES[severity].cut(of_severity, everything)):
            continue
        say()
        for shared in shown:
            typer.echo(f"{typer.style(severity, fg=_COLOURS.get(severity))}: {shared.text}")
            any_key |= bool(shared.finding.key)
        if hidden := len(of_severity) - len(shown):
            say(f"And {counted(hidden, f'more {severity}')}. {_see_all()}")
    return any_key


def _print_not_read(outcomes: list[Outcome], everything: bool) -> None:
    names = _file_names(outcomes)
    lines = [f"Not read as input in {names[each.source]}: {each.not_read}." for each in outcomes if each.not_read]
    shown = [line.replace("\n", " ") for line in _NOT_READ_LINES.cut(lines, everything)]
    if hidden := len(lines) - len(shown):
        shown.append(f"And parts of {counted(hidden, 'more file')}. {_see_all()}")
    _say_paragraph(shown)


def _lines_on_files(outcomes: list[Outcome], index: Path | None) -> Iterator[str]:
    files = {
        "result workbook": [outcome.workbook for outcome in outcomes if outcome.workbook],
        "product workbook": [
            path for outcome in outcomes for path in dict.fromkeys(outcome.product_workbooks.values())
        ],
        "exhibit": [path for outcome in outcomes for path in outcome.exhibits],
        "marked workbook": [outcome.marked for outcome in outcomes if outcome.marked],
        "index": [index] if index else [],
    }
    for kind, paths in files.items():
        if len(paths) > _MOST_PATHS:
            folders = listed(map(str, dict.fromkeys(path.parent for path in paths)), most=2)
            yield f"Wrote {counted(len(paths), kind)} in {folders}"
        else:
            yield from (f"Wrote {path}" for path in paths)
    for outcome in outcomes:
        yield from outcome.caveats


def _has_errors_to_mark(outcome: Outcome) -> bool:
    codes = {finding.code for finding in outcome.findings if finding.severity == "error"} - {"unwritable-output"}
    return bool(codes) and codes.isdisjoint(UNOPENED_CODES)


def needs_import(outcome: Outcome) -> bool:
    """Return whether the file is a report, or gave no result and is not laid out as the template is."""
    if outcome.source.suffix.lower() in REPORT_SUFFIXES:
        return True
    if any(line.verdict is not Verdict.ERROR for line in outcome.lines):
        return False
    from rfbatch.schema import SHEETS

    own_sheets = {table.name for table in SHEETS}
    return any(
        finding.code in _LAYOUT_CODES or (finding.code == "missing-value" and finding.place.sheet not in own_sheets)
        for finding in outcome.findings
    )


def _print_earlier_results(notes: list[Finding], everything: bool) -> None:
    shown = _EARLIER_RESULT_LINES.cut(notes, everything)
    for note in shown:
        say(f"note: {note.message}")
    if hidden := len(notes) - len(shown):
        say(f"And {counted(hidden, 'more earlier result')}. {_see_all() if hints().program else ''}".strip())


def _next_steps(outcomes: list[Outcome], options: Options, any_key: bool) -> Iterator[str]:
    if not options.mark and (faulty := list(filter(_has_errors_to_mark, outcomes))):
        hint_to_mark = hints().to_type("run --mark", faulty[0].source) if len(faulty) == 1 else _MARK_ALL
        yield f"To get a copy of the input in which the cells with errors are marked, {hint_to_mark}"
    other = next(filter(needs_import, outcomes), None)
    if other and (hint := hints().to_import(other.source)):
        yield f"If the file does not use the template, you can import it. To do so, {hint}"
    if any_key:
        yield "To accept a warning or an open question, put its key and a reason on the sheet Accepted."


def print_report(outcomes: list[Outcome], index: Path | None, run_findings: list[Finding], options: Options) -> None:
    """Print the result of `run` or `check`. `run_findings` concern the run as a whole, not one input."""
    everything = options.keep_notes
    print_tally(outcomes)
    _print_verdicts(outcomes, everything)
    _print_transmitters(outcomes, everything)
    _print_antenna_limits(outcomes, everything)
    findings: FindingsByFile = [(outcome.source, finding) for outcome in outcomes for finding in outcome.findings]
    findings += [(None, finding) for finding in run_findings if finding.severity != "note"]
    any_key = print_findings(findings, everything)
    _print_not_read(outcomes, everything)
    _print_earlier_results([finding for finding in run_findings if finding.severity == "note"], everything)
    notes = 0 if everything else sum(outcome.notes for outcome in outcomes)
    on_notes = [hints().to_see(f"{counted(notes, 'note')} on what was assumed and how the input was read")]
    _say_paragraph(
        [*(on_notes if notes else ()), *_lines_on_files(outcomes, index), *_next_steps(outcomes, options, any_key)]
    )


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback. The bar appears only on a terminal, and only once the work has proved long."""
    if not sys.stderr.isatty():
        yield silent
        return
    started = time.monotonic()
    bars: list[Any] = []
    with ExitStack() as stack:

        def show(share: float) -> None:
            if not bars and time.monotonic() - started > _BAR_AFTER_SECONDS:
                bars.append(stack.enter_context(typer.progressbar(length=_BAR_STEPS, label="Working", file=sys.stderr)))
            for bar in bars:
                bar.update(max(0, int(share * _BAR_STEPS) - bar.pos))

        yield show
        for bar in bars:
            bar.update(_BAR_STEPS - bar.pos)
