"""`python -m scripts.regenerate` rewrites every file and section that is made from the code."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from rfbatch import schema
from rfbatch.assessment import powers
from rfbatch.common.findings import CODES
from rfbatch.rules import RULE_SETS
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.describe import facts
from rfbatch.rules.fcc import splsr
from rfbatch.rules.method import FarField, Method
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.writing.example import EXAMPLE
from rfbatch.writing.template import write_template
from scripts import ROOT

_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
Key = TypeVar("Key")


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n".replace("*", r"\*") for line in lines)


def _grouped(pairs: Iterable[tuple[Key, str]]) -> dict[Key, list[str]]:
    """Return the different texts of each key, in their order."""
    groups: dict[Key, list[str]] = {}
    for key, text in dict.fromkeys(pairs):
        groups.setdefault(key, []).append(text)
    return groups


def columns() -> str:
    rows, texts, others = [], [], []
    for column in dict.fromkeys(column for table in schema.SHEETS for column in table.columns):
        sheets = ", ".join(table.name for table in schema.SHEETS if column in (*table.everyday, *table.rare))
        units = [unit.label for unit in column.units.values()][1:] if column.unit else []
        accepts = f"{column.accepts}; also in {', '.join(units)}" if units else column.accepts
        if not sheets:
            others.append(f"\n**{column.heading}** is not in the template. {column.help}\n")
        elif accepts or column.when_empty:
            rows.append((column.heading, sheets, accepts, column.when_empty))
        else:
            texts.append((sheets, column.heading))
    listed = "".join(f"- On {sheets}: {', '.join(headings)}.\n" for sheets, headings in _grouped(texts).items())
    table = _table(("Heading", "In the template on", "Accepts", "When empty"), rows)
    return f"{table}\nThese columns take any text, and can stay empty:\n\n{listed}{''.join(others)}"


def findings() -> str:
    return _table(("Code", "Severity", "When"), ((f"`{code}`", *entry) for code, entry in CODES.items()))


def choices() -> str:
    editions = _grouped((each.choice_text, f"`{each.id}`") for each in RULE_SETS.values())
    return "".join(f"- **{' and '.join(names)}.** {text}\n" for text, names in editions.items())


def _methods(measured: bool) -> list[tuple[Method, str]]:
    """Return the measured or the calculated methods, once for each of their rule sets."""
    return [(method, each.id) for each in RULE_SETS.values() for method in each.methods if method.measured == measured]


def _own_facts(method: Method) -> tuple[tuple[str, str], ...]:
    """Return the facts without those that the page states for all methods, or that the method's table shows."""
    in_table = ("Limit", "Valid range") if isinstance(method, FarField) else ()
    return tuple(
        (label, text)
        for label, text in facts(method)
        if label not in ("Over the limit", *in_table) and text != Method.term_text
    )


def _own_tables(method: Method) -> tuple[PrintedTable, ...]:
    """Return the table of the method's own limits, unless its facts already give every figure."""
    return () if method.id == "eu-low-power" else method.tables[:1]


def methods() -> str:
    """Describe the calculated methods. Another edition of a method has only the lines in which it differs."""
    described = _grouped(
        ((f"`{method.id}`: {method.title}", _own_facts(method), _own_tables(method)), rule_set)
        for method, rule_set in _methods(measured=False)
    )
    parts, first = [], dict[str, tuple[tuple[str, str], ...]]()
    for (heading, lines, tables), rule_sets in described.items():
        parts.append(f"### {heading} ({', '.join(rule_sets)})\n")
        parts.append(
            "".join(f"- {label}: {text}\n" for label, text in lines if (label, text) not in first.get(heading, ()))
        )
        parts += [_table(table.headings, table.rows) for table in tables]
        first.setdefault(heading, lines)
    return "\n".join(parts)


def measured() -> str:
    """Give the limits that only measurements have."""
    printed = {table for method, _ in _methods(measured=False) for table in method.tables}
    users = _grouped((table, rule_set) for method, rule_set in _methods(measured=True) for table in method.tables)
    tables = sorted((table for table in users if table not in printed), key=lambda table: table.title, reverse=True)
    return "\n".join(
        f"{each.title} ({', '.join(users[each])}):\n\n{_table(each.headings, each.rows)}" for each in tables
    )


def _provisions() -> Iterator[Provision]:
    yield from (powers.CHAINS, powers.CDD, powers.UNEQUAL_CHAINS, powers.SAR_SCALING, powers.POOR_ANTENNA)
    for rule_set in RULE_SETS.values():
        low_power = rule_set.low_power_route.provision if rule_set.low_power_route else None
        yield from filter(None, (rule_set.sum_provision, rule_set.general_terms, low_power, rule_set.splsr))
        for method in rule_set.methods:
            yield from method.provisions
            yield from (restriction.provision for restriction in rule_set.restrictions_of(method))
    yield splsr.CHOICES


def provisions() -> str:
    """List the provisions of each status by their clauses, with each text only once."""
    parts = []
    for standing in Standing:
        clauses = _grouped((each.text, each.citation) for each in _provisions() if each.standing is standing)
        texts = _grouped(("; ".join(citations), text) for text, citations in clauses.items())
        parts.append(f"### {standing.label}: {standing.value}\n")
        parts.append("".join(f"- **{clause}.** {'. '.join(texts[clause])}.\n" for clause in sorted(texts)))
    return "\n".join(parts)


def services() -> str:
    limits = RULE_SETS["FCC"].service_limits
    assert limits
    return f"{_table(limits.table.headings, limits.table.rows)}\n{limits.caveat}\n"


def refreshed(page: str) -> str:
    sections = {each.__name__: each for each in (columns, findings, choices, methods, measured, provisions, services)}
    return _GENERATED.sub(lambda match: f"{match[1]}\n{sections[match[2]]()}\n{match[3]}", page)


def main() -> None:
    for path, rows in ((ROOT / "templates" / "template.xlsx", None), (ROOT / "input" / "example.xlsx", EXAMPLE)):
        with path.open("wb") as file:
            write_template(file, rows)
    for path in (ROOT / "docs").glob("*.md"):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
