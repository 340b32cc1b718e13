"""What a run prints. Plain text, which any console can show and in which users' names steer nothing."""

import math
import sys
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import typer

from rfbatch.common.findings import SEVERITIES, Finding
from rfbatch.common.long_paths import LONGEST_PATH, in_plain_form
from rfbatch.common.outcomes import UNOPENED_CODES, Outcome
from rfbatch.common.progress import Progress, silent
from rfbatch.common.verdicts import Verdict, tally
from rfbatch.common.wording import counted, listed, printable, ratio_text, round_up, shortened
from rfbatch.running.options import Options

# Up to the first figure all are printed; of more, only as many as the second.
_MOST_LINES = (30, 15)
_MOST_FINDINGS = {"error": (50, 15), "warning": (12, 5), "note": (0, 0)}
_COLOURS = {"PASS": "green", "EVALUATE": "yellow", "FAIL": "red", "ERROR": "red", "error": "red", "warning": "yellow"}
_BAR_AFTER_SECONDS = 0.7
_BAR_STEPS = 200


def say(text: str = "", error: bool = False) -> None:
    typer.echo(printable(in_plain_form(text)), err=error)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def print_table(rows: Sequence[Sequence[str]], right_aligned: Sequence[int] = ()) -> None:
    """The first row holds the headings."""
    cells = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for number, row in enumerate(cells):
        padded = []
        for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - _width(cell))
            colour = _COLOURS.get(cell) if rows[0][index] == "Verdict" else None
            shown = typer.style(cell, fg=colour, bold=number == 0) if colour or number == 0 else cell
            padded.append(padding + shown if index in right_aligned else shown + padding)
        typer.echo("  ".join(padded).rstrip())


def _print_verdicts(outcomes: list[Outcome], everything: bool) -> None:
    entries = [(line, outcome) for outcome in outcomes for line in outcome.lines]
    verdicts = [line.verdict for line, _ in entries]
    products = sum(len({line.product for line in outcome.lines}) for outcome in outcomes)
    say(f"{counted(products, 'product')} in {counted(len(outcomes), 'file')}: {tally(verdicts)}")
    shown = entries
    if len(entries) > _MOST_LINES[0] and not everything:
        failing = len(entries) - verdicts.count(Verdict.PASS)
        shown = sorted(entries, key=lambda entry: entry[0].worst_first)[: min(failing, _MOST_LINES[1]) or 5]
    rows = [["Product", "Rules", "Verdict", "Worst ratio", "Worst sum", "Distance (cm)", "File"]]
    for line, outcome in shown:
        figures = ["-" if math.isnan(figure) else ratio_text(figure) for figure in (line.worst_ratio, line.worst_sum)]
        distance = "-" if math.isnan(line.min_distance_cm) else f"{round_up(line.min_distance_cm):g}"
        rows.append(
            [
                shortened(line.product, 32),
                line.rules or "-",
                line.verdict.name,
                *figures,
                distance,
                shortened(outcome.source.name, 32),
            ]
        )
    say()
    print_table([row if len(outcomes) > 1 else row[:-1] for row in rows], right_aligned=(3, 4, 5))
    if len(shown) < len(entries):
        say(f"These are the worst {len(shown)} of {len(entries):,}. --all shows every one.")
    advice = [line for line, _ in shown if line.verdict in (Verdict.EVALUATE, Verdict.FAIL)]
    if advice:
        say()
    for line in advice if everything else advice[:5]:
        say(f"{line.product} ({line.rules}): {line.remark}")


def _print_antenna_limits(outcomes: list[Outcome], everything: bool) -> None:
    limits = [limit for outcome in outcomes for limit in outcome.antenna_limits]
    rows = [["Product", "Rules", "Radio", "Mode", "Highest gain (dBi)", "Set by", "Service limit"]]
    for each in limits if everything else limits[: _MOST_LINES[0]]:
        gain = "-" if math.isnan(each.max_gain_dbi) else f"{each.max_gain_dbi:.2f}"
        names = (shortened(name or "-", 24) for name in (each.product, each.rules, each.radio, each.mode))
        rows.append([*names, gain, each.set_by, each.service.partition(",")[0]])
    if limits:
        say()
        print_table(rows, right_aligned=(4,))
    if len(rows) - 1 < len(limits):
        say(f"These are {len(rows) - 1} of {len(limits):,} antenna limits. --all shows every one.")


def print_findings(findings: Sequence[tuple[Path | None, Finding]], everything: bool) -> bool:
    """A finding on a cell that products share stands once. Gives whether a key was printed."""
    any_key = False
    grouped: dict[tuple[Path | None, str, str, str, str | None], tuple[Finding, list[str]]] = {}
    for source, finding in findings:
        same = (source, finding.code, str(finding.place), finding.message, finding.key)
        _, products = grouped.setdefault(same, (finding, []))
        products += [finding.product] if finding.product else []
    for severity in SEVERITIES:
        own = [(key[0], *entry) for key, entry in grouped.items() if entry[0].severity == severity]
        own.sort(key=lambda entry: entry[1].code != "unwritable-output")
        all_up_to, else_only = _MOST_FINDINGS[severity]
        shown = own if everything or len(own) <= all_up_to else own[:else_only]
        if shown:
            say()
        for source, finding, products in shown:
            where = ", ".join(filter(None, (in_plain_form(str(source or "")), str(finding.place))))
            whose = f" ({listed(products, most=3)})" if products else ""
            key = f" [{finding.key}]" if finding.key else ""
            any_key |= bool(key)
            said = printable(f"{where}{whose}: {finding.message}{key}".removeprefix(": ")).replace("\n", " ")
            typer.echo(f"{typer.style(severity, fg=_COLOURS.get(severity))}: {said}")
        if shown and len(shown) < len(own):
            say(f"{counted(len(own) - len(shown), f'more {severity}')}: --all shows every one.")
    return any_key


def _print_files(outcomes: list[Outcome], index: Path | None) -> None:
    kinds = {
        "result workbook": [outcome.workbook for outcome in outcomes if outcome.workbook],
        "product workbook": [path for outcome in outcomes for path in outcome.product_workbooks.values()],
        "exhibit": [path for outcome in outcomes for path in outcome.exhibits],
        "marked workbook": [outcome.marked for outcome in outcomes if outcome.marked],
        "index": [index] if index else [],
    }
    for kind, paths in kinds.items():
        if len(paths) > 3:
            folders = listed(map(str, dict.fromkeys(path.parent for path in paths)), most=2)
            say(f"Wrote {counted(len(paths), kind)} in {folders}")
        for path in paths if len(paths) <= 3 else ():
            say(f"Wrote {path}")
    lengths = (len(in_plain_form(str(path.absolute()))) for paths in kinds.values() for path in paths)
    if sys.platform == "win32" and max(lengths, default=0) > LONGEST_PATH:
        say(
            f"Office cannot open a path of over {LONGEST_PATH} characters. Move the results, "
            "or give -o a shorter folder."
        )
    for caveat in (caveat for outcome in outcomes for caveat in outcome.caveats):
        say(caveat)


def _has_errors_to_mark(outcome: Outcome) -> bool:
    codes = {finding.code for finding in outcome.findings if finding.severity == "error"} - {"unwritable-output"}
    return bool(codes) and codes.isdisjoint(UNOPENED_CODES)


def _is_foreign(outcome: Outcome) -> bool:
    """Whether the file gave nothing, and is not laid out as the template is."""
    if any(line.verdict is not Verdict.ERROR for line in outcome.lines):
        return False
    from rfbatch.schema import SHEETS

    own_sheets = {table.name for table in SHEETS}
    return any(
        finding.code in ("missing-table", "missing-column", "bad-heading")
        or (finding.code == "missing-value" and finding.place.sheet not in own_sheets)
        for finding in outcome.findings
    )


def print_report(outcomes: list[Outcome], index: Path | None, on_run: list[Finding], options: Options) -> None:
    everything = options.keep_notes
    _print_verdicts(outcomes, everything)
    _print_antenna_limits(outcomes, everything)
    findings: list[tuple[Path | None, Finding]] = [(o.source, finding) for o in outcomes for finding in o.findings]
    any_key = print_findings([*findings, *((None, each) for each in on_run if each.severity != "note")], everything)
    stale = [finding for finding in on_run if finding.severity == "note"]
    for finding in stale if everything else stale[:5]:
        say(f"note: {finding.message}")
    if len(stale) > 5 and not everything:
        say(f"{counted(len(stale) - 5, 'more earlier result')}: --all shows every one.")
    notes = 0 if everything else sum(outcome.notes for outcome in outcomes)
    suggest_marks = not options.mark and any(map(_has_errors_to_mark, outcomes))
    if notes or index or any_key or suggest_marks or any(outcome.workbook for outcome in outcomes):
        say()
    if notes:
        say(f"{counted(notes, 'note')} on what was assumed and how the input was read: --all shows them.")
    _print_files(outcomes, index)
    if suggest_marks:
        say("To see the errors on their cells, in a copy of the input: rfbatch run --mark")
    if foreign := next(filter(_is_foreign, outcomes), None):
        say(f'If it is laid out in its own way, fill a template from it: rfbatch import "{foreign.source}"')
    if any_key:
        say("To accept a warning or open question, put its key and a reason on the sheet Accepted.")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Appears only on a terminal, and only once the work has proved long."""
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
