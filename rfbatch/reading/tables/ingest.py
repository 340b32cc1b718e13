"""A laid-out sheet to its table: the blocks stacked, and empty names filled down."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.reading.tables.blocks import BlockReader
from rfbatch.reading.tables.columns import has_plain_tolerance, plan_columns
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.reading.tables.layout import Layout
from rfbatch.reading.tables.table import Table, Tables, name_keys
from rfbatch.reading.text import name_key


def _numeric_texts(layout: Layout) -> Iterator[str]:
    """The texts in columns of figures that hold a comma or point, which may show the file's decimal mark."""
    for block in layout.blocks:
        for index, heading in block.headings.items():
            if heading.column and heading.column.units:
                cells = {row.get(index) for row in block.rows.values()}
                yield from (cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell))


def _filled_down(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """An empty Product, Radio or Mode continues the one above, for as long as the names before it stay the same."""
    new_group = np.zeros(len(frame), dtype=bool)
    # Under a lone column headed Radio, a combination is listed downwards.
    members = [h.text for block in layout.blocks for h in block.headings.values() if h.column is schema.MEMBERS]
    downwards = [schema.COMBINATION] if list(map(name_key, members)) == ["radio"] else []
    for column in (schema.PRODUCT, schema.RADIO, schema.MODE, *downwards):
        if column is schema.RADIO and layout.after_titles:  # a section's title may announce another radio
            new_group |= frame.index.isin(layout.after_titles)
        if column.key in frame.columns:
            if (names := frame[column.key]).hasnans:
                frame = frame.assign(**{column.key: (names := names.groupby(new_group.cumsum()).ffill())})
            keys = name_keys(names.to_numpy())
            new_group[1:] |= keys[1:] != keys[:-1]
    return frame


def _read_table(layout: Layout, marks: DecimalMarks, adds_tolerance: bool) -> Table:
    readers = {
        block: BlockReader(layout, block, plan_columns(block, layout.schema, adds_tolerance), marks)
        for block in layout.blocks
        if block.rows
    }
    frames = [reader.frame for reader in readers.values()] or [pd.DataFrame()]
    frame = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index()
    remarks = [remark for reader in readers.values() for remark in reader.remarks]
    gives_input = pd.notna(frame.to_numpy())[:, frame.columns != schema.NOTES.key].any(axis=1)
    if not gives_input.all():
        at_fault = [row for finding, rows in remarks if finding.severity == "error" for row in rows]
        frame = frame[gives_input | frame.index.isin(at_fault)]
    if layout.schema is not schema.PRODUCTS:
        frame = _filled_down(frame, layout)
    return Table(layout, frame, {block: reader.sheet_columns for block, reader in readers.items()}, remarks)


def ingest(layouts: list[Layout]) -> Tables:
    marks = DecimalMarks.seen_in(text for layout in layouts for text in _numeric_texts(layout))
    adds_tolerance = has_plain_tolerance(layouts)
    return {layout.schema: _read_table(layout, marks, adds_tolerance) for layout in layouts}
