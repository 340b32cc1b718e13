"""The Python interface. pandas is imported only on a call, since the command line imports this package too."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


def _empty_table() -> "DataFrame":
    from pandas import DataFrame

    return DataFrame()


@dataclass(frozen=True, eq=False)
class Result:
    """The result tables, whose columns are the keys of the JSON output."""

    products: "DataFrame"
    channels: "DataFrame"
    combinations: "DataFrame"
    findings: "DataFrame"
    antenna_limits: "DataFrame" = field(default_factory=_empty_table)


def parse_rules(rules: str | Sequence[str]) -> tuple[str, ...]:
    from rfbatch import schema
    from rfbatch.common.wording import quoted
    from rfbatch.reading.tables.cell_grammar import read_choices

    text = rules if isinstance(rules, str) else ",".join(rules)
    try:
        return read_choices(text, schema.RULES)
    except ValueError as error:
        raise ValueError(f"rules {quoted(text)} {error}") from None


def evaluate(
    path: "str | os.PathLike[str] | DataFrame | Mapping[str, DataFrame]", *, rules: str | Sequence[str] | None = None
) -> Result:
    """Evaluates a workbook, a CSV file or a folder of them, and writes nothing.

    In place of a path it takes a DataFrame (one flat table) or a mapping of sheet names to DataFrames, under the
    template's headings. Bad input raises nothing: it gives ERROR rows in `products` and errors in `findings`.
    `rules` overrides the input's rule sets; an unknown one raises ValueError.
    """
    import pandas as pd

    from rfbatch import schema
    from rfbatch.assessment import assess
    from rfbatch.common.progress import silent
    from rfbatch.reading import read_file, read_frames
    from rfbatch.running.plan import find_inputs
    from rfbatch.writing import records

    rule_sets = None if rules is None else parse_rules(rules)
    if isinstance(path, pd.DataFrame | Mapping):
        sheets = {schema.CHANNELS.name: path} if isinstance(path, pd.DataFrame) else path
        if not all(isinstance(frame, pd.DataFrame) for frame in sheets.values()):
            raise TypeError("a mapping must give a DataFrame for each sheet name")
        sources = iter([read_frames(sheets, rule_sets)])
    else:
        # A folder without inputs is itself read, and refused, so that it cannot pass for a clean result.
        sources = (read_file(file, rule_sets, silent) for file in find_inputs([Path(path)]) or [Path(path)])
    found: dict[str, list[records.Record]] = {table: [] for table in records.KEYS}
    for assessment in map(assess, sources):
        for table, records_of in records.RECORDS.items():
            found[table] += records_of(assessment)
    frames = (pd.DataFrame(found[table], columns=list(keys)) for table, keys in records.KEYS.items())
    return Result(*(frame.astype({key: float for key in frame if key in records.FLOAT_KEYS}) for frame in frames))
