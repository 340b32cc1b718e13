"""What `run` would make of the sheets: its highest ratio, and the methods in which it differs from an exhibit."""

import pandas as pd

from rfbatch import schema
from rfbatch.assessment import assess
from rfbatch.assessment.results import Assessment
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.sheets import Row
from rfbatch.reading import read_frames
from rfbatch.rules import RULE_SETS
from rfbatch.schema import TableSchema

_METHOD = schema.METHOD.heading
_FIRST_ROW = 2
_NOTE = "The exhibit uses this method. With an empty cell, rfbatch would choose a different one."


def _without_method(row: Row) -> Row:
    return {heading: entry for heading, entry in row.items() if heading != _METHOD}


def _assessed(sheets: dict[TableSchema, list[Row]]) -> Assessment:
    frames = {
        table.name: pd.DataFrame([{key: entry.value for key, entry in _without_method(row).items()} for row in rows])
        for table, rows in sheets.items()
        if rows
    }
    return assess(read_frames(frames, None))


def highest_ratio(sheets: dict[TableSchema, list[Row]]) -> float:
    """Return the highest standalone or total ratio, or 0 if cells to fill keep the sheets from being evaluated."""
    evaluations = [each for each in _assessed(sheets).evaluations if each.rows]
    totals = [each.worst_combination.sum for each in evaluations if each.worst_combination]
    return max([0.0, *totals, *(each.worst_ratio for each in evaluations)])


def _forced(sheets: dict[TableSchema, list[Row]]) -> dict[int, str]:
    """Return the ids of the methods to force, by the index of the channel. Under several rule sets none is forced."""
    assessed = _assessed(sheets).rows
    if not assessed or len(rules := set(assessed.rules)) != 1:
        return {}
    ids = {method.name: method.id for method in RULE_SETS[rules.pop()].methods}
    forced = {}
    for number, chosen in zip(assessed.channels.channel_row.tolist(), assessed.method_id, strict=True):
        index = number - _FIRST_ROW
        printed = sheets[schema.CHANNELS][index].get(_METHOD)
        printed_id = ids.get(str(printed.value)) if printed else None
        if printed_id and printed_id != chosen:
            forced[index] = printed_id
    return forced


def with_forced_methods(sheets: dict[TableSchema, list[Row]]) -> dict[TableSchema, list[Row]]:
    """Return the sheets with a Method only on those channels that need one to repeat the exhibit's result."""
    channels = sheets[schema.CHANNELS]
    forced = _forced(sheets) if any(_METHOD in row for row in channels) else {}
    kept = [
        _without_method(row) | ({_METHOD: ImportedEntry(forced[index], _NOTE)} if index in forced else {})
        for index, row in enumerate(channels)
    ]
    return sheets | {schema.CHANNELS: kept}
