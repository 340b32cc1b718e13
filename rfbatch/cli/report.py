"""What a run prints."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

import typer

from rfbatch.cli import hints
from rfbatch.cli.positions import position_texts
from rfbatch.cli.terminal import COLOURS, echo, one_line, print_table, say, table_lines
from rfbatch.common.filetypes import REPORT_SUFFIXES
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import UNOPENED_CODES, Outcome, ProductLine
from rfbatch.common.verdicts import Verdict, tally
from rfbatch.common.wording import counted, listed, ratio_text, round_up, shortened
from rfbatch.running.plan import Options

# The path is None for a finding on the run as a whole.
FindingsByFile: TypeAlias = list[tuple[Path | None, Finding]]

# How many lines of each kind are printed without --all.
_MOST_LINES = {
    "error": 20,
    "warning": 5,
    "note": 0,
    "result": 30,
    "explanation": 5,
    "antenna gain": 30,
    "file": 15,
    "position table": 6,
}
_WORST_LINES, _PASSING_LINES = 15, 5  # of a longer list of results; the second, if everything passes
_MOST_PATHS = 3
# An input with one of these errors is probably laid out in its own way, not as the template is.
_LAYOUT_CODES = ("missing-table", "missing-column", "bad-heading")


def _print_list(lines: list[str], kind: str, everything: bool, headings: int = 0) -> None:
    """Print a paragraph or, if it is long, its start."""
    shown = lines if everything else lines[: headings + _MOST_LINES[kind]]
    if len(shown) > headings:
        echo("\n".join(["", *shown]))
        if hidden := len(lines) - len(shown):
            say(f"And {counted(hidden, f'more {kind}')}. {hints.to_see('all of them')}")


def _file_names(outcomes: list[Outcome]) -> dict[Path, str]:
    """Return the name of each file, or its whole path if another has the same name."""
    counts = Counter(outcome.source.name for outcome in outcomes)
    paths = (outcome.source for outcome in outcomes)
    return {path: str(path) if counts[path.name] > 1 else shortened(path.name, 32) for path in paths}


def _shown_verdicts(entries: list[tuple[ProductLine, str]], everything: bool) -> list[tuple[ProductLine, str]]:
    """Return every FAIL, and then the other results or, of a long list, the worst of them."""
    if not everything and len(entries) > _MOST_LINES["result"]:
        worst = sorted(entries, key=lambda entry: entry[0].worst_first)
        count = min(sum(line.verdict is not Verdict.PASS for line, _ in entries), _WORST_LINES) or _PASSING_LINES
        entries = worst[:count] + [entry for entry in worst[count:] if entry[0].verdict is Verdict.FAIL]
    return sorted(entries, key=lambda entry: entry[0].verdict is not Verdict.FAIL)


def _verdict_row(line: ProductLine, file_name: str) -> list[str]:
    ratios = ["-" if math.isnan(ratio) else ratio_text(ratio) for ratio in (line.worst_ratio, line.worst_sum)]
    distance = "-" if math.isnan(line.min_distance_cm) else f"{round_up(line.min_distance_cm):g}"
    return [shortened(line.product, 32), line.rules or "-", line.verdict.name, *ratios, distance, file_name]


def print_tally(outcomes: list[Outcome]) -> None:
    products = sum(len({line.product for line in outcome.lines}) for outcome in outcomes)
    verdicts = tally(line.verdict for outcome in outcomes for line in outcome.lines)
    say(f"{counted(products, 'product')} in {counted(len(outcomes), 'file')}: {verdicts}")


def _print_verdicts(outcomes: list[Outcome], everything: bool) -> None:
    names = _file_names(outcomes)
    entries = [(line, names[outcome.source]) for outcome in outcomes for line in outcome.lines]
    shown = _shown_verdicts(entries, everything)
    headings = ["Product", "Rules", "Verdict", "Standalone ratio", "Total ratio", "Min. separation (cm)", "File"]
    rows = [headings, *(_verdict_row(*entry) for entry in shown)]
    say()
    print_table(rows if len(outcomes) > 1 else [cells for *cells, _file in rows], right_aligned=(3, 4, 5))
    if any(not math.isnan(line.worst_ratio) for line, _ in shown):
        say("Exposure ratio = result / limit. The total ratio adds the radios that transmit simultaneously.")
    if len(shown) < len(entries):
        say(f"These are the worst {len(shown)} of {len(entries):,} results. {hints.to_see('all of them')}")
    explained = [line for line, _ in shown if line.what_to_do and line.verdict is not Verdict.ERROR]
    lines = [one_line(f"{line.product} ({line.rules}): {line.what_to_do}") for line in explained]
    _print_list(lines, "explanation", everything)


def _print_antenna_limits(outcomes: list[Outcome], everything: bool) -> None:
    rows = [["Product", "Rules", "Radio", "Mode", "Max. allowed gain (dBi)", "Limited by", "Service limit"]]
    for limit in (limit for outcome in outcomes for limit in outcome.antenna_limits):
        gain = "-" if math.isnan(limit.max_gain_dbi) else f"{limit.max_gain_dbi:.2f}"
        names = (shortened(name or "-", 24) for name in (limit.product, limit.rules, limit.radio, limit.mode))
        rows.append([*names, gain, limit.set_by, limit.service_limit])
    _print_list(table_lines(rows, right_aligned=(4,), styled=True), "antenna gain", everything, headings=1)


def print_findings(findings: FindingsByFile, everything: bool) -> None:
    """Print the findings, gravest first. One that several products have on the same cell is printed once."""
    products: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for source, finding in sorted(findings, key=lambda each: each[1].code != "unwritable-output"):
        where = ", ".join(filter(None, (str(source or ""), str(finding.place))))
        text = f"{finding.message} [{finding.key}]" if finding.key else finding.message
        products[finding.severity, where, text] += [finding.product] if finding.product else []
    lines = defaultdict(list)
    for (severity, where, text), names in products.items():
        whose = f" ({listed(names, most=3)})" if names else ""
        parts = (typer.style(severity, fg=COLOURS.get(severity)), one_line(where + whose), one_line(text))
        lines[severity].append(": ".join(filter(None, parts)))
    for severity in ("error", "warning", "note"):
        _print_list(lines[severity], severity, everything)


def _files_written(outcomes: list[Outcome], index: Path | None) -> Iterator[str]:
    files = {
        "result workbook": [outcome.workbook for outcome in outcomes if outcome.workbook],
        "product workbook": [path for each in outcomes for path in dict.fromkeys(each.product_workbooks.values())],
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
    yield from (caveat for outcome in outcomes for caveat in outcome.caveats)


def _has_errors_to_mark(outcome: Outcome) -> bool:
    codes = {finding.code for finding in outcome.findings if finding.severity == "error"} - {"unwritable-output"}
    return bool(codes) and codes.isdisjoint(UNOPENED_CODES)


def needs_import(outcome: Outcome) -> bool:
    """Return whether the file is a report, or gave no result and is not laid out as the template is."""
    from rfbatch.schema import SHEETS

    own_sheets = {table.name for table in SHEETS}
    has_other_layout = all(line.verdict is Verdict.ERROR for line in outcome.lines) and any(
        finding.code in _LAYOUT_CODES or (finding.code == "missing-value" and finding.place.sheet not in own_sheets)
        for finding in outcome.findings
    )
    return has_other_layout or outcome.source.suffix.lower() in REPORT_SUFFIXES


def _next_steps(outcomes: list[Outcome], options: Options) -> Iterator[str]:
    if not options.mark and (faulty := list(filter(_has_errors_to_mark, outcomes))):
        alone = hints.to_type("run --mark", faulty[0].source)
        how = alone if len(faulty) == 1 else "run the same files again with --mark."
        yield f"To get a copy of the input in which the cells with errors are marked, {how}"
    if hints.program() and (other := next(filter(needs_import, outcomes), None)):  # the launcher offers to do it
        yield f"If the file does not use the template, import it. To do so, {hints.to_type('import', other.source)}"
    if any(finding.key and finding.severity != "note" for outcome in outcomes for finding in outcome.findings):
        yield "To accept a warning or an open question, put its key and a reason on the sheet Accepted."


def print_drafts(outcomes: list[Outcome]) -> None:
    are_final = [is_final for outcome in outcomes for is_final in outcome.exhibits.values()]
    if drafts := are_final.count(False):
        of_all = f"{drafts} of {counted(len(are_final), 'exhibit')}"
        say(f"Still a DRAFT: {of_all}. The first page of a draft lists what to resolve.")
    elif are_final:
        say(f"{counted(len(are_final), 'final exhibit')}.")


def print_stale(paths: list[Path], everything: bool = False) -> None:
    if paths:
        names = listed(map(str, paths), most=None if everything else _MOST_PATHS)
        say(f"From an earlier run, and perhaps out of date: {names}.")


def print_report(outcomes: list[Outcome], index: Path | None, problems: list[Finding], options: Options) -> None:
    """Print the result of `run` or `check`. `problems` concern the run as a whole, not one input."""
    from rfbatch.cli.transmitters import print_transmitters

    everything, names = options.everything, _file_names(outcomes)
    print_tally(outcomes)
    _print_verdicts(outcomes, everything)
    if everything or len(outcomes) == 1:
        print_transmitters(outcomes)
    tables = [text for outcome in outcomes for text in position_texts(outcome.positions)]
    _print_list([*tables[:1], *(f"\n{text}" for text in tables[1:])], "position table", everything)
    _print_antenna_limits(outcomes, everything)
    findings: FindingsByFile = [(outcome.source, finding) for outcome in outcomes for finding in outcome.findings]
    print_findings([*findings, *((None, problem) for problem in problems)], everything)
    not_read = [f"Not read as input in {names[each.source]}: {each.not_read}." for each in outcomes if each.not_read]
    _print_list(list(map(one_line, not_read)), "file", everything)
    last_lines = [*_files_written(outcomes, index), *_next_steps(outcomes, options)]
    if not everything and (notes := {(file, f.place, f.message) for file, f in findings if f.severity == "note"}):
        last_lines.insert(0, hints.to_see(f"{counted(len(notes), 'note')} on how the input was read"))
    if last_lines:
        say("\n".join(["", *last_lines]))
