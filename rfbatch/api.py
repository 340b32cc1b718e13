"""The Python interface. pandas is imported only on a call, since the command line imports this package too."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Result:
    """The four result tables, whose columns are the keys of the JSON output."""

    products: "DataFrame"
    channels: "DataFrame"
    combinations: "DataFrame"
    findings: "DataFrame"


def parse_rules(rules: str | Sequence[str]) -> tuple[str, ...]:
    from rfbatch import schema
    from rfbatch.common.wording import quoted
    from rfbatch.reading.tables.cell_grammar import read_choices

    text = rules if isinstance(rules, str) else ",".join(rules)
    try:
        return read_choices(text, schema.RULES)
    except ValueError as error:
        raise ValueError(f"rules {quoted(text)} {error}") from None


def evaluate(path: str | os.PathLike[str], *, rules: str | Sequence[str] | None = None) -> Result:
    """Evaluates a workbook, a CSV file or a folder of them, and writes nothing.

    Bad input raises nothing: it gives ERROR rows in `products` and errors in `findings`. `rules` overrides the
    workbooks' rule sets; an unknown one raises ValueError.
    """
    import pandas as pd

    from rfbatch.running.plan import find_inputs
    from rfbatch.running.work import assess_file
    from rfbatch.writing import records

    rule_sets = None if rules is None else parse_rules(rules)
    found: dict[str, list[records.Record]] = {table: [] for table in records.KEYS}
    # A folder without inputs is itself read, and refused, so that it cannot pass for a clean result.
    for source in find_inputs([Path(path)]) or [Path(path)]:
        assessment = assess_file(source, rule_sets)
        for table, records_of in records.RECORDS.items():
            found[table] += records_of(assessment)
    frames = (pd.DataFrame(found[table], columns=list(keys)) for table, keys in records.KEYS.items())
    return Result(*(frame.astype({key: float for key in frame if key in records.FLOAT_KEYS}) for frame in frames))
