"""`python -m scripts.regenerate` rewrites every file and section that is made from the code."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rfbatch import schema
from rfbatch.assessment import powers
from rfbatch.common.findings import CODES
from rfbatch.rules import RULE_SETS
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.describe import facts
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.writing.example import EXAMPLE
from rfbatch.writing.template import write_template
from scripts import ROOT

_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n".replace("*", r"\*") for line in lines)


def columns() -> str:
    rows = []
    for column in dict.fromkeys(column for table in schema.SHEETS for column in table.columns):
        sheets = [table.name for table in schema.SHEETS if column in (*table.everyday, *table.rare)]
        units = [unit.label for unit in column.units.values()][1:] if column.unit else []
        accepts = f"{column.accepts}; also in {', '.join(units)}" if units else column.accepts
        rows.append((column.heading, ", ".join(sheets), column.help, accepts, column.when_empty))
    return _table(("Heading", "In the template on", "Meaning", "Accepts", "When empty"), rows)


def findings() -> str:
    return _table(("Code", "Severity", "When"), ((f"`{code}`", *entry) for code, entry in CODES.items()))


def choices() -> str:
    return _table(("Rules", "Edition", "Method"), ((f"`{r.id}`", r.edition, r.choice_text) for r in RULE_SETS.values()))


def methods() -> str:
    described: dict[tuple[object, ...], tuple[Method, list[str]]] = {}
    for rule_set in RULE_SETS.values():
        for method in rule_set.methods:
            described.setdefault((method.id, *facts(method), *method.tables), (method, []))[1].append(rule_set.id)
    parts, printed = [], set[PrintedTable]()
    for method, rule_sets in described.values():
        parts.append(f"### `{method.id}`: {method.title} ({', '.join(rule_sets)})\n")
        parts.append("".join(f"- {label}: {text}\n" for label, text in facts(method)))
        for table in method.tables:
            if table not in printed:
                printed.add(table)
                parts += [f"{table.title}:\n", _table(table.headings, table.rows)]
    return "\n".join(parts)


def _provisions_with_users() -> Iterator[tuple[Provision, str]]:
    """Yield every provision, once for each method or rule set that uses it."""
    for provision in (powers.CHAINS, powers.CDD, powers.UNEQUAL_CHAINS, powers.SAR_SCALING, powers.POOR_ANTENNA):
        yield provision, "power"
    for rule_set in RULE_SETS.values():
        low_power = rule_set.low_power_route.provision if rule_set.low_power_route else None
        for provision in filter(None, (rule_set.sum_provision, rule_set.general_terms, low_power)):
            yield provision, f"{rule_set.id} totals"
        for method in rule_set.methods:
            for provision in method.provisions:
                yield provision, f"`{method.id}`"
            for restriction in rule_set.restrictions_of(method):
                yield restriction.provision, f"`{method.id}`" if restriction in method.restrictions else rule_set.id


def provisions() -> str:
    used_by: dict[tuple[Standing, str, str], dict[str, None]] = {}
    for provision, user in _provisions_with_users():
        used_by.setdefault((provision.standing, provision.text, provision.citation), {})[user] = None
    parts = []
    for standing in Standing:
        rows = sorted(
            (figure, citation, ", ".join(users))
            for (own, figure, citation), users in used_by.items()
            if own is standing
        )
        parts += [f"### {standing.label}: {standing.value}\n", _table(("Value or choice", "Clause", "Used by"), rows)]
    return "\n".join(parts)


def services() -> str:
    limits = RULE_SETS["FCC"].service_limits
    assert limits
    return f"{_table(limits.table.headings, limits.table.rows)}\n{limits.caveat}\n"


def refreshed(page: str) -> str:
    sections = {section.__name__: section for section in (columns, findings, choices, methods, provisions, services)}
    return _GENERATED.sub(lambda match: f"{match[1]}\n{sections[match[2]]()}\n{match[3]}", page)


def main() -> None:
    for path, rows in ((ROOT / "templates" / "template.xlsx", None), (ROOT / "input" / "example.xlsx", EXAMPLE)):
        with path.open("wb") as file:
            write_template(file, rows)
    for path in (ROOT / "docs").glob("*.md"):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
