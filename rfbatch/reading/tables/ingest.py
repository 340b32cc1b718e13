"""Turns a laid-out sheet into its table: stacks the blocks and fills empty names down."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.reading.formats.worksheet import Row
from rfbatch.reading.tables.blocks import BlockReader, no_column
from rfbatch.reading.tables.columns import FileFacts, cells_under, plan_columns
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.tables.product_lists import with_product_lists
from rfbatch.reading.tables.table import FROM_NAME, Entry, RowFinding, Table, Tables, entries_in, name_keys, values_of
from rfbatch.terms.channel_plans import cellular_band, named_frequencies
from rfbatch.terms.text import loose_key, name_key, names_in

# Striking through one of these cells strikes out the whole row.
_STRIKES_ROW = {
    schema.PRODUCTS: (schema.PRODUCT,),
    schema.RADIOS: (schema.RADIO, schema.ANTENNA),
    schema.CHANNELS: (schema.FREQUENCY,),
    schema.SIMULTANEOUS: (),
    schema.POSITIONS: (),
    schema.ACCEPTED: (),
}
_MAKE_NO_ROW = [column.key for column in (schema.NOTES, *schema.INCIDENTAL_TEXTS)]


def _lists_radios_downwards(layout: Layout) -> bool:
    """Return whether Simultaneous has a lone column headed Radio, under which a combination takes several rows."""
    headings = (heading for block in layout.blocks for heading in block.headings.values())
    return [name_key(heading.text) for heading in headings if heading.column is schema.MEMBERS] == ["radio"]


def _filled_down(frame: pd.DataFrame, layout: Layout, earlier: Tables) -> pd.DataFrame:
    """Fill an empty Product, Radio or Mode from the row above, for as long as the names before it stay the same."""
    titles = {row: title for row, title in layout.sections.items() if title}
    owners = (name for each in (schema.PRODUCT, schema.MODULE) if titles for name in _names(earlier, each))
    products = set(map(loose_key, owners))
    stops = {
        schema.PRODUCT: [row for row, title in titles.items() if names_in(title, products)],
        schema.MODE: [*titles],
    }
    downwards = [schema.COMBINATION] if _lists_radios_downwards(layout) else []
    new_group = np.zeros(len(frame), dtype=bool)
    is_owned = pd.notna(entries_in(frame, schema.PRODUCT)) | pd.notna(entries_in(frame, schema.MODULE))
    for column in (schema.PRODUCT, schema.MODULE, schema.RADIO, schema.MODE, *downwards):
        if stops.get(column):
            new_group |= frame.index.isin(stops[column])
        if column.key in frame.columns:
            names = frame[column.key]
            if names.hasnans:
                # Product and Module continue as a pair: a row that types one does not take the other from above.
                starts = new_group | (is_owned if column in (schema.PRODUCT, schema.MODULE) else False)
                names = names.groupby(starts.cumsum()).ffill()
                frame = frame.assign(**{column.key: names})
            keys = name_keys(names.to_numpy())
            new_group[1:] |= keys[1:] != keys[:-1]
    return frame


def _with_positions_continued(frame: pd.DataFrame, layout: Layout, earlier: Tables) -> pd.DataFrame:
    """On Positions, fill an empty name from above. A Position brings its Use along, and a Radio its Antenna."""
    products = _filled_down(frame.filter([schema.PRODUCT.key]), layout, earlier)
    keys = pd.Series(name_keys(entries_in(products, schema.PRODUCT)), frame.index)
    is_new, filled = (keys != keys.shift()).to_numpy(), {str(key): names for key, names in products.items()}
    for name, detail in ((schema.POSITION, schema.USE), (schema.RADIO, schema.ANTENNA)):
        runs = (is_new | pd.notna(entries_in(frame, name))).cumsum()
        filled |= {each.key: frame[each.key].groupby(runs).ffill() for each in (name, detail) if each.key in frame}
    return frame.assign(**filled)


def _with_products_of_uses(frame: pd.DataFrame) -> pd.DataFrame:
    """On Products, give a row that has a Use but no Product to the product above."""
    if not {schema.PRODUCT.key, schema.USE.key} <= set(frame.columns):
        return frame
    names = frame[schema.PRODUCT.key]
    return frame.assign(**{schema.PRODUCT.key: names.ffill().where(frame[schema.USE.key].notna(), names)})


def _named_entry(radio: str, mode: str, channel: str) -> Entry | None:
    """Return the frequency that a row's labels give. Its `spans` are a cellular band's uplink and downlink."""
    if not (ends := named_frequencies(radio, mode, channel)):
        return None
    _, links = cellular_band(radio, mode, channel) or (0, [])
    spans = tuple((float(low), float(high)) for low, high in links) if ends in links else None
    return Entry(ends[0], ends if ends[1] > ends[0] else None, spans=spans, heading=FROM_NAME)


def _names(tables: Tables, column: schema.Column) -> set[str]:
    return {name for table in tables.values() for name in table.values(column).values() if name}


def _only_radio(layout: Layout, earlier: Tables) -> str | None:
    """Return the radio of a table of channels that has no Radio column, if it can be only one."""
    if layout.schema is not schema.CHANNELS or len(layout.blocks) != 1:
        return None
    radios = _names(earlier, schema.RADIO) or {schema.ONLY_RADIO}
    return min(radios) if len(radios) == 1 else None


def _stacked(readers: Collection[BlockReader], findings: list[RowFinding]) -> pd.DataFrame:
    """Return the rows of all blocks in the sheet's order, without those that have neither input nor an error."""
    frames = [reader.frame for reader in readers] or [pd.DataFrame()]
    frame = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index()
    gives_input = pd.notna(frame.to_numpy())[:, ~frame.columns.isin(_MAKE_NO_ROW)].any(axis=1)
    if gives_input.all():
        return frame
    at_fault = [row for finding, rows in findings if finding.severity == "error" for row in rows]
    return frame.loc[gives_input | frame.index.isin(at_fault)]


def _completed_channels(
    frame: pd.DataFrame, readers: dict[Block, BlockReader], findings: list[RowFinding]
) -> tuple[pd.DataFrame, list[RowFinding]]:
    """Fill an empty Frequency from the row's labels. If every row then has one, the table needs no Frequency column."""
    headed = [row for block, own in readers.items() if schema.FREQUENCY in own.sheet_columns for row in block.rows]
    entries = entries_in(frame, schema.FREQUENCY).copy()
    empty = np.flatnonzero(pd.isna(entries) | ~frame.index.isin(headed))
    labels = (values_of(entries_in(frame, column)[empty]) for column in (schema.RADIO, schema.MODE, schema.CHANNEL))
    for position, *names in zip(empty, *labels, strict=True):
        entries[position] = _named_entry(*(name or "" for name in names)) or entries[position]
    if len(headed) < len(frame) and all(values_of(entries)):
        lacking = no_column(schema.FREQUENCY)
        findings = [each for each in findings if each.finding.cause != lacking]
    return frame.assign(**{schema.FREQUENCY.key: entries}) if len(empty) else frame, findings


def _read_table(layout: Layout, marks: DecimalMarks, facts: FileFacts, earlier: Tables) -> Table:
    only_radio = _only_radio(layout, earlier)
    plans = {block: plan_columns(block, layout.schema, facts) for block in layout.blocks if block.rows}
    readers = {block: BlockReader(layout, block, own, marks, only_radio) for block, own in plans.items()}
    findings = [each for reader in readers.values() for each in reader.findings]
    frame = _stacked(readers.values(), findings)
    if layout.schema is schema.PRODUCTS:
        frame = _with_products_of_uses(frame)
    elif layout.schema is schema.POSITIONS and len(frame):
        frame = _with_positions_continued(frame, layout, earlier)
    elif len(frame):
        frame = _filled_down(frame, layout, earlier)
        if layout.schema is schema.CHANNELS:
            frame, findings = _completed_channels(frame, readers, findings)
    return Table(layout, frame, {block: reader.sheet_columns for block, reader in readers.items()}, plans, findings)


def ingest(layouts: list[Layout]) -> Tables:
    numeric = cells_under(layouts, lambda column: column.units)
    marks = DecimalMarks.seen_in(cell for cell in numeric if isinstance(cell, str) and ("," in cell or "." in cell))
    facts, tables = FileFacts.of(layouts), Tables()
    for layout in layouts:
        earlier = {each: table for each, table in tables.items() if each in (schema.PRODUCTS, schema.RADIOS)}
        table = _read_table(layout, marks, facts, earlier if layout.blocks else {})
        if schema.PRODUCTS in earlier and table.has(schema.PRODUCT):
            table = with_product_lists(table, earlier[schema.PRODUCTS])
        tables[layout.schema] = table
    return tables


def _unstruck_rows(block: Block, layout: Layout) -> Iterator[tuple[int, Row]]:
    """Yield each row's number and remaining cells.

    A struck-through channel, antenna or product stays whole, since it can only add to the exposure.
    """
    struck = layout.sheet.struck
    names = [index for index, heading in block.headings.items() if heading.column in _STRIKES_ROW[layout.schema]]
    radios = {index for index, heading in block.headings.items() if heading.column is schema.MEMBERS}
    for number, row in block.rows.items():
        kept = {i: cell for i, cell in row.items() if struck.isdisjoint(((number, i), (block.heading_row, i)))}
        lost_its_radios = layout.schema is schema.SIMULTANEOUS and len(kept) < len(row) and radios.isdisjoint(kept)
        if any((number, index) in struck for index in names):
            yield number, row
        elif kept and not lost_its_radios:
            yield number, kept


def without_struck(layout: Layout) -> Layout:
    """Return the layout as it reads without its struck-through cells."""
    blocks = {block: replace(block, rows=dict(_unstruck_rows(block, layout))) for block in layout.blocks}
    block_of = {number: blocks[block] for number, block in layout.block_of.items() if number in blocks[block].rows}
    heading_rows = {number: blocks[block] for number, block in layout.heading_rows.items()}
    return replace(layout, blocks=list(blocks.values()), block_of=block_of, heading_rows=heading_rows)
