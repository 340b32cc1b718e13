"""rfbatch's own exhibit names each row's method. It is forced only where the rules would choose another."""

import pandas as pd

from rfbatch import schema
from rfbatch.assessment import assess
from rfbatch.importing.entries import Entry
from rfbatch.importing.sheets import Row
from rfbatch.reading import read_frames
from rfbatch.rules import RULE_SETS
from rfbatch.schema import TableSchema

_METHOD = schema.METHOD.heading
_FIRST_ROW = 2
_NOTE = "The exhibit uses this method, which the rules would not choose by themselves."


def _without_method(row: Row) -> Row:
    return {heading: entry for heading, entry in row.items() if heading != _METHOD}


def _forced(sheets: dict[TableSchema, list[Row]]) -> dict[int, str]:
    """Method ids by the index of the channel. Several exhibits of one product force none."""
    frames = {
        table.name: pd.DataFrame([{key: entry.value for key, entry in _without_method(row).items()} for row in rows])
        for table, rows in sheets.items()
        if rows
    }
    rows, forced = assess(read_frames(frames, None)).rows, {}
    if rows and len(rules := set(rows.rules)) == 1:
        ids = {method.name: method.id for method in RULE_SETS[rules.pop()].methods}
        for number, chosen in zip(rows.channels.channel_row.tolist(), rows.method_id, strict=True):
            named = sheets[schema.CHANNELS][number - _FIRST_ROW].get(_METHOD)
            if named and ids.get(str(named.value), chosen) != chosen:
                forced[number - _FIRST_ROW] = ids[str(named.value)]
    return forced


def with_forced_methods(sheets: dict[TableSchema, list[Row]]) -> dict[TableSchema, list[Row]]:
    channels = sheets[schema.CHANNELS]
    forced = _forced(sheets) if any(_METHOD in row for row in channels) else {}
    kept = [
        _without_method(row) | ({_METHOD: Entry(forced[index], _NOTE)} if index in forced else {})
        for index, row in enumerate(channels)
    ]
    return sheets | {schema.CHANNELS: kept}
