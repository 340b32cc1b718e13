"""The Python interface. pandas is imported only on a call, since the command line imports this package too."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

    from rfbatch.assessment.results import Assessment


@dataclass(frozen=True, eq=False)
class Result:
    """The result tables, whose columns are the keys of the JSON output."""

    products: "DataFrame"
    channels: "DataFrame"
    combinations: "DataFrame"
    findings: "DataFrame"
    antenna_limits: "DataFrame"


def parse_rules(rules: str | Sequence[str]) -> tuple[str, ...]:
    from rfbatch import schema
    from rfbatch.common.wording import quoted
    from rfbatch.reading.tables.cell_grammar import read_choices

    text = rules if isinstance(rules, str) else ",".join(rules)
    try:
        return read_choices(text, schema.RULES)
    except ValueError as error:
        raise ValueError(f"rules {quoted(text)} {error}") from None


def _assessments(
    source: "str | os.PathLike[str] | DataFrame | Mapping[str, DataFrame]", rules: tuple[str, ...] | None
) -> Iterator["Assessment"]:
    from pandas import DataFrame

    from rfbatch import schema
    from rfbatch.assessment import assess
    from rfbatch.checking import check
    from rfbatch.reading import read_frames
    from rfbatch.running.plan import find_inputs
    from rfbatch.running.work import assess_file

    if isinstance(source, DataFrame | Mapping):
        sheets = {schema.CHANNELS.name: source} if isinstance(source, DataFrame) else source
        if not all(isinstance(frame, DataFrame) for frame in sheets.values()):
            raise TypeError("a mapping must give a DataFrame for each sheet name")
        yield check(assess(read_frames(sheets, rules)))
    else:
        # A folder without inputs is itself read, and refused, so that it cannot pass for a clean result.
        yield from (assess_file(path, rules) for path in find_inputs([Path(source)]) or [Path(source)])


def evaluate(
    path: "str | os.PathLike[str] | DataFrame | Mapping[str, DataFrame]", *, rules: str | Sequence[str] | None = None
) -> Result:
    """Evaluate a workbook, a CSV file or a folder of them, and write nothing.

    In place of a path it takes a DataFrame (one flat table) or a mapping of sheet names to DataFrames, under the
    template's headings. Bad input raises nothing: it gives ERROR rows in `products` and errors in `findings`.
    `rules` overrides the input's rule sets; an unknown one raises ValueError.
    """
    import pandas as pd

    from rfbatch.common.devices import same_devices
    from rfbatch.writing import records

    rule_sets = None if rules is None else parse_rules(rules)
    found: dict[str, list[records.Record]] = {table: [] for table in records.KEYS}
    identities = []
    for assessment in _assessments(path, rule_sets):
        identities += assessment.identities
        for table, records_of in records.RECORDS.items():
            found[table] += records_of(assessment)
    for file, finding in same_devices(identities, across_files=True):
        found["findings"].append(records.finding_record(str(file), finding))
    frames = (pd.DataFrame(found[table], columns=list(keys)) for table, keys in records.KEYS.items())
    return Result(*(frame.astype({key: float for key in frame if key in records.FLOAT_KEYS}) for frame in frames))
