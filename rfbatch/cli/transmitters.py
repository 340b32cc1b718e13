"""The lines of Transmitters as text. It fits 100 columns, and adds only ASCII, which every code page has."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from rfbatch.cli.terminal import WIDTH, fits_width, one_line, say, table_lines
from rfbatch.common.outcomes import Outcome, Transmitter
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, ratio_text

_LEGEND = "Powers and ratios are the highest of the band. * marks a default, assumed for an empty cell."
_LONGEST_NAME = 24


def _short(name: str) -> str:
    """Return a name without its middle if it is long, since similar names tend to differ at the end."""
    name = one_line(name)
    half = (_LONGEST_NAME - 3) * len(name) // (2 * max(1, cell_len(name)))
    return name if cell_len(name) <= _LONGEST_NAME else f"{name[:half]}...{name[-half:]}"


def _values(line: Transmitter, with_chains: bool, rule_sets: Sequence[str]) -> dict[tuple[str, str], str]:
    reading = line.reading
    per_chain, total = ("" if dbm is None else f"{dbm:.2f}" for dbm in (reading.per_chain_dbm, reading.total_dbm))
    ratios = {rules: ratio_text(result.ratio) for rules, result in line.results.items()}
    chains = {("dBm per", "chain"): per_chain, ("", "Chains"): reading.chains.text("*")}
    directional = {("Dir. gain", "(dBi)"): reading.directional_gain_dbi.text("*", 2)}
    return {
        ("Frequency", "(MHz)"): reading.frequency_mhz.text("*", dash="-"),
        **(chains if with_chains else {}),
        ("Total" if with_chains else "Tune-up", "(dBm)"): total,
        ("Gain", "(dBi)"): reading.antenna_gain_dbi.text("*", 2),
        **(directional if with_chains else {}),
        ("Duty", "(%)"): reading.duty_percent.text("*"),
        ("Dist.", "(cm)"): reading.distance_cm.text("*"),
        **{("Ratio", rules): ratios.get(rules, "") for rules in rule_sets},
    }


def _tables(lines: list[Transmitter]) -> Iterator[str]:
    """Yield one table or, if that is too wide, the ratios and any other columns in further ones."""
    with_chains = any((line.reading.chains.high or 1) > 1 for line in lines)
    rule_sets = list(dict.fromkeys(rules for line in lines for rules in line.results))
    values = [_values(line, with_chains, rule_sets) for line in lines]
    columns = [[*heading, *(own[heading] or "-" for own in values)] for heading in values[0]]
    names = [["", "Radio", *(_short(line.radio) for line in lines)]]
    if any(line.band for line in lines):
        names.append(["", "Band", *(line.band or "-" for line in lines)])
    tables, first_ratio = [list(names)], len(columns) - len(rule_sets)
    for number, column in enumerate(columns):
        if not fits_width(tables[-1] + (columns[number:] if number == first_ratio else [column])):
            tables.append([*names, columns[0]])
        tables[-1].append(column)
    for table in tables:
        yield from table_lines(list(zip(*table, strict=True)), right_aligned=range(len(names), len(table)))


def _wrapped(text: str) -> list[str]:
    text = one_line(text)
    width = WIDTH if text.isascii() else max(WIDTH // 2, WIDTH - (cell_len(text) - len(text)))
    return textwrap.wrap(text, width, subsequent_indent="    ", break_on_hyphens=False)


def _line_name(line: Transmitter, of_radio: list[Transmitter]) -> str:
    """Return what tells a line from the others of its radio."""
    names = [each.band or f"{each.reading.frequency_mhz.text('', dash='-')} MHz" for each in (line, *of_radio)]
    return names[0] if names.count(names[0]) == 2 else f"{names[0]} under {'/'.join(line.results)}"


def _sentences(lines: list[Transmitter]) -> Iterator[str]:
    """Yield what each radio is summed with, and its remarks. What holds for all its bands is said once."""
    by_radio = defaultdict(list)
    for line in lines:
        by_radio[line.radio].append(line)
    counts = {len(line.summed_with) for line in lines if line.results}
    other_radios = sum(bool(own[0].results) for own in by_radio.values()) - 1
    is_uniform = counts in ({other_radios}, {0})
    if is_uniform and other_radios:
        yield f"Each radio is summed with {'every' if any(counts) else 'no'} other radio."
    # Where all pass, the lines under the verdicts explain any ratio over 1.
    all_pass = all(result.verdict is Verdict.PASS for line in lines for result in line.results.values())
    for radio, own in by_radio.items():
        holders = defaultdict(list)
        for line in own:
            summed = f"Summed with {listed(line.summed_with) or 'no other radio'}."
            remarks = line.reading.remarks if all_pass else line.remarks
            for sentence in [summed, *remarks] if line.results and not is_uniform else remarks:
                holders[sentence].append(line)
        by_subject = defaultdict(list)
        for sentence, some in holders.items():
            bands = "" if len(some) == len(own) else f" ({', '.join(_line_name(line, own) for line in some)})"
            by_subject[radio + bands].append(sentence)
        for subject, sentences in by_subject.items():
            yield from _wrapped(f"{subject}: {' '.join(sentences)}")


def print_transmitters(outcomes: list[Outcome]) -> None:
    """Print how each product and use was understood. Outcomes have these lines on request, or for one product."""
    by_use = defaultdict(list)
    for outcome in outcomes:
        for line in dict.fromkeys(line for result in outcome.lines for line in result.transmitters):
            by_use[outcome.source, line.product, line.use].append(line)
    for (_, product, use), own in by_use.items():
        title = f"Transmitters of {product}{f' ({use})' if use else ''}, as the input was understood:"
        say("\n".join(["", *_wrapped(title), *_tables(own), *_sentences(own)]))
    if by_use:
        say(_LEGEND)
