"""A laid-out sheet to its table: the blocks stacked, and empty names filled down."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.reading.tables.blocks import BlockReader, no_column_message
from rfbatch.reading.tables.columns import FileFacts, plan_columns
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.reading.tables.layout import Layout
from rfbatch.reading.tables.table import FROM_NAME, NO_COLUMN, Entry, Table, Tables, entries_in, name_keys, values_of
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.text import loose_key, name_key, names_in

_STRIKES_ROW = {
    schema.PRODUCTS: (schema.PRODUCT,),
    schema.RADIOS: (schema.RADIO, schema.ANTENNA),
    schema.CHANNELS: (schema.FREQUENCY,),
    schema.SIMULTANEOUS: (),
    schema.ACCEPTED: (),
}


def _numeric_texts(layout: Layout) -> Iterator[str]:
    """The texts in columns of figures that hold a comma or point, which may show the file's decimal mark."""
    for block in layout.blocks:
        for index, heading in block.headings.items():
            if heading.column and heading.column.units:
                cells = {row.get(index) for row in block.rows.values()}
                yield from (cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell))


def _filled_down(frame: pd.DataFrame, layout: Layout, products: set[str]) -> pd.DataFrame:
    """An empty Product, Radio or Mode continues the one above, for as long as the names before it stay the same."""
    new_group = np.zeros(len(frame), dtype=bool)
    # Under a lone column headed Radio, a combination is listed downwards.
    members = [h.text for block in layout.blocks for h in block.headings.values() if h.column is schema.MEMBERS]
    downwards = [schema.COMBINATION] if list(map(name_key, members)) == ["radio"] else []
    titles = {row: title for row, title in layout.sections.items() if title}
    stops = {
        schema.PRODUCT: [row for row, title in titles.items() if names_in(title, products)],
        schema.MODE: [*titles],
    }
    for column in (schema.PRODUCT, schema.RADIO, schema.MODE, *downwards):
        if stops.get(column):
            new_group |= frame.index.isin(stops[column])
        if column.key in frame.columns:
            if (names := frame[column.key]).hasnans:
                frame = frame.assign(**{column.key: (names := names.groupby(new_group.cumsum()).ffill())})
            keys = name_keys(names.to_numpy())
            new_group[1:] |= keys[1:] != keys[:-1]
    return frame


def _with_named_frequencies(frame: pd.DataFrame, headed: list[int]) -> pd.DataFrame:
    """Fills an empty Frequency from the row's labels. `headed` are the rows that have a cell for it."""
    entries = entries_in(frame, schema.FREQUENCY).copy()
    if not len(empty := np.flatnonzero(pd.isna(entries) | ~frame.index.isin(headed))):
        return frame
    labels = (values_of(entries_in(frame, column)[empty]) for column in (schema.RADIO, schema.MODE, schema.CHANNEL))
    for position, *names in zip(empty, *labels, strict=True):
        if ends := named_frequencies(*(name or "" for name in names)):
            entries[position] = Entry(NO_COLUMN, ends[0], ends if ends[1] > ends[0] else None, heading=FROM_NAME)
    return frame.assign(**{schema.FREQUENCY.key: entries})


def _read_table(layout: Layout, marks: DecimalMarks, facts: FileFacts, earlier: Tables) -> Table:
    def names(column: schema.Column) -> set[str]:
        return {name for table in earlier.values() for name in table.values(column).values() if name}

    radios = names(schema.RADIO) or {schema.ONLY_RADIO}
    only_radio = min(radios) if len(radios) == len(layout.blocks) == 1 and layout.schema is schema.CHANNELS else None
    plans = {block: plan_columns(block, layout.schema, facts) for block in layout.blocks if block.rows}
    readers = {block: BlockReader(layout, block, own, marks, only_radio) for block, own in plans.items()}
    frames = [reader.frame for reader in readers.values()] or [pd.DataFrame()]
    frame = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index()
    remarks = [remark for reader in readers.values() for remark in reader.remarks]
    gives_input = pd.notna(frame.to_numpy())[:, frame.columns != schema.NOTES.key].any(axis=1)
    if not gives_input.all():
        at_fault = [row for finding, rows in remarks if finding.severity == "error" for row in rows]
        frame = frame[gives_input | frame.index.isin(at_fault)]
    if layout.schema is not schema.PRODUCTS and len(frame):
        products = set(map(loose_key, names(schema.PRODUCT))) if any(layout.sections.values()) else set()
        frame = _filled_down(frame, layout, products)
    if layout.schema is schema.PRODUCTS and {schema.PRODUCT.key, schema.USE.key} <= set(frame.columns):
        names_above = frame[schema.PRODUCT.key].ffill()  # a further use of the product above
        frame = frame.assign(
            **{schema.PRODUCT.key: names_above.where(frame[schema.USE.key].notna(), frame[schema.PRODUCT.key])}
        )
    if layout.schema is schema.CHANNELS and len(frame):
        headed = [row for block, r in readers.items() if schema.FREQUENCY in r.sheet_columns for row in block.rows]
        frame = _with_named_frequencies(frame, headed)
        if len(headed) < len(frame) and all(values_of(entries_in(frame, schema.FREQUENCY))):
            lacking = no_column_message(schema.FREQUENCY)
            remarks = [remark for remark in remarks if remark.finding.message != lacking]
    return Table(layout, frame, {block: reader.sheet_columns for block, reader in readers.items()}, plans, remarks)


def ingest(layouts: list[Layout]) -> Tables:
    marks = DecimalMarks.seen_in(text for layout in layouts for text in _numeric_texts(layout))
    facts, tables = FileFacts.of(layouts), Tables()
    for layout in layouts:
        earlier = {each: table for each, table in tables.items() if each in (schema.PRODUCTS, schema.RADIOS)}
        tables[layout.schema] = _read_table(layout, marks, facts, earlier if layout.blocks else {})
    return tables


def without_struck(layout: Layout) -> Layout:
    """A struck-out channel, antenna or product stays, since it can only add to the exposure."""
    struck, blocks = layout.sheet.struck, {}
    for block in layout.blocks:
        names = [index for index, heading in block.headings.items() if heading.column in _STRIKES_ROW[layout.schema]]
        blocks[block] = replace(block, rows={})
        for number, row in block.rows.items():
            kept = {i: cell for i, cell in row.items() if struck.isdisjoint(((number, i), (block.heading_row, i)))}
            if any((number, index) in struck for index in names):
                kept = row
            elif layout.schema is schema.SIMULTANEOUS and len(kept) < len(row):
                has_radio = any(i in block.headings and block.headings[i].column is schema.MEMBERS for i in kept)
                kept = kept if has_radio else {}
            blocks[block].rows |= {number: kept} if kept else {}
    block_of = {number: blocks[block] for number, block in layout.block_of.items() if number in blocks[block].rows}
    heading_rows = {number: blocks[block] for number, block in layout.heading_rows.items()}
    return replace(layout, blocks=list(blocks.values()), block_of=block_of, heading_rows=heading_rows)
