"""Doubts about which radios a product has, and which of them transmit together."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import Doubt, Finder, Question
from rfbatch.common.arrays import Floats, Ints, Objects, objects
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.products import Combination
from rfbatch.reading.tables.table import Table
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.schema import CHANNELS, SIMULTANEOUS
from rfbatch.terms import vocabulary
from rfbatch.terms.channel_plans import families
from rfbatch.terms.text import loose_key, name_key, names_in

_NEXT_BAND = 1.25  # frequencies further apart than this are taken for different bands
_OTHER_TRANSMITTER = re.compile(r"\b(?:radio|module|transmitter|tx ?\d|chip)\b", re.IGNORECASE)
_NAME_SEPARATORS = re.compile(r"[,，、/&+|\n]|\band\b")
_EVERY_PRODUCT = re.compile(r"(?:all|both|every|any|common|shared)(?:products?|models?|variants?|hosts?|skus?)?")


def _is_typed(table: Table, column: schema.Column, row: int) -> bool:
    """In the row itself, and not continued from above."""
    block = table.layout.block_of[row]
    return table.sheet_columns[block].get(column) in block.rows[row]


def bands_of(low_mhz: Floats) -> list[float]:
    """For each frequency, the lowest of those in its band."""
    edges = np.unique(low_mhz)
    starts = edges[np.append(True, edges[1:] > edges[:-1] * _NEXT_BAND)]
    return list(map(float, starts[np.maximum(np.searchsorted(starts, low_mhz, side="right") - 1, 0)]))


def _transmitters(finder: Finder, rows: Ints, texts: list[str]) -> Objects:
    """By the technology that each row's text names; failing that, by the other rows in its band, or by the band."""
    low_mhz = finder.channels.low_mhz[rows]
    names = [
        "/".join(families(text)) or ("Bluetooth" if "gfsk" in text.lower() and 2400 <= mhz <= 2484 else "")
        for text, mhz in zip(texts, low_mhz.tolist(), strict=True)
    ]
    bands = bands_of(low_mhz)
    in_band = {band: name for name, band in sorted(zip(names, bands, strict=True)) if name}
    return objects([name or in_band.get(band, f"{plain(band)} MHz") for name, band in zip(names, bands, strict=True)])


def _unnamed_radios(finder: Finder, passages: list[Passage]) -> None:
    """Rows that do not name their radio, for want of a column or since it continues from above."""
    table, channels = finder.inputs.tables[CHANNELS], finder.channels
    titles: dict[int, tuple[int, str]] = {}  # of each such row, the first row and the title of its section
    section = None
    for row in table.rows:
        if _is_typed(table, schema.RADIO, row):
            section = None
            continue
        if row in table.layout.sections:
            section = row, table.layout.sections[row]
        titles[row] = section or (0, "")
    if not titles:
        return
    labels: dict[int, str] = defaultdict(str)
    for passage in (p for p in passages if p.shape is Shape.COLUMN and p.table is CHANNELS and not p.dismissed):
        for cell in (cell for cell in passage.cells if families(cell.text)):
            labels.update(dict.fromkeys(cell.rows, cell.text))
    for (_, radio), rows in finder.rows_by_radio.items():
        numbers = channels.channel_row[rows].tolist()
        if not any(number in titles for number in numbers):
            continue
        sections = [titles.get(number, (0, "")) for number in numbers]
        own = [
            f"{mode or ''} {labels[number]}".strip() for mode, number in zip(channels.mode[rows], numbers, strict=True)
        ]
        texts = [text if families(text) else title for text, (_, title) in zip(own, sections, strict=True)]
        if not table.has_cell(schema.RADIO, numbers[0]):
            parts = _transmitters(finder, rows, texts)
            place = table.place(schema.MODE, numbers[0])
            question = Question(
                (place,), "There is no Radio column, and the rows differ in technology or band.", "Add a Radio column."
            )
        else:
            after_titles = _transmitters(finder, rows, [text if families(text) else radio for text in texts]).tolist()
            first = next((name for name, number in zip(after_titles, numbers, strict=True) if number not in titles), "")
            parts = objects([radio] * len(rows))
            for index, (number, (start, title), name) in enumerate(zip(numbers, sections, after_titles, strict=True)):
                differs = name != first and (start or (families(radio) and name not in families(radio)))
                if number in titles and (differs or _OTHER_TRANSMITTER.search(title)):
                    parts[index] = name if differs else title
            place = table.place(schema.RADIO, numbers[int((parts != radio).argmax())])
            question = Question(
                (place,),
                f"Radio is empty and continues {quoted(radio)}, but the row seems to be of another.",
                "Type its radio.",
            )
        finder.split(rows, parts, question)


def _may_continue(table: Table, above: Combination, row: Combination, has_heading: bool) -> bool:
    """Rows that share a radio are plainly alternatives."""
    if row.name or not set(row.radios).isdisjoint(above.radios):
        return False
    block = table.layout.block_of[row.row]
    columns = sorted(index for index, heading in block.headings.items() if heading.column is schema.MEMBERS)
    is_list = len(columns) == 1 and name_key(block.headings[columns[0]].text) != "radio1" and len(row.radios) == 1
    is_indented = _is_typed(table, schema.PRODUCT, above.row) and not _is_typed(table, schema.PRODUCT, row.row)
    return has_heading or is_list or is_indented or columns[0] not in block.rows[row.row]


def _continued_rows(finder: Finder) -> None:
    table = finder.inputs.tables[SIMULTANEOUS]
    for index, product in enumerate(finder.inputs.products):
        groups: dict[object, list[Combination]] = defaultdict(list)
        group: list[Combination] = []
        for above, row in pairwise([None, *product.listed_together]):
            assert row
            if not (
                above
                and _may_continue(
                    table,
                    above,
                    row,
                    has_heading=len(group) > 1 or bool(above.name or (above.reported and len(above.radios) == 1)),
                )
            ):
                group = groups[name_key(row.name) or row.row]
            group.append(row)
        radios = {loose_key(name): name for name in product.radios.values()}
        for row in (row for row in product.listed_together if re.search(r"[+&]|\b(?:and|with)\b", row.name)):
            if vocabulary.DENIAL.isdisjoint(row.name.lower().split()):
                question = Question(
                    (row.place,),
                    f"The name {quoted(row.name)} speaks of more radios than the row lists.",
                    "List them all.",
                )
                finder.together(index, [*row.radios, *(radios[key] for key in names_in(row.name, radios))], question)
        for rows in (rows for rows in groups.values() if len(rows) > 1):
            places = tuple(row.place for row in (*rows[1:], rows[0]))
            text = f"This row may continue the combination in {rows[0].place}."
            question = Question(places, text, "List a combination in one row, and give each its own name.")
            finder.together(index, [radio for row in rows for radio in row.radios], question)


def _grouping_columns(finder: Finder, passages: list[Passage]) -> None:
    """An unread column on Simultaneous may name further radios, or group the rows by its equal or empty cells."""
    for passage in (p for p in passages if p.shape is Shape.COLUMN and p.table is SIMULTANEOUS and not p.dismissed):
        text_of = {row: cell.text for cell in passage.cells for row in cell.rows}
        has_figures = any(
            m.topic.column.units or m.topic.name.startswith("RESULT") for c in passage.cells for m in c.mentions
        )
        says_together = not passage.heading.words.isdisjoint(vocabulary.TOGETHER)
        text = f"{passage.name} is not read, and may say which radios transmit together."
        mend = f"List each combination in one row, or end the heading in {schema.INFO_MARK}."
        for index, product in enumerate(finder.inputs.products):
            radios = {loose_key(name): name for name in product.radios.values()}
            groups: dict[object, list[str]] = defaultdict(list)
            label = ""
            for row in product.listed_together:
                named = (
                    names_in(f"{text_of[row.row]} + {passage.heading.text}", radios) if row.row in text_of else set()
                )
                named |= names_in(text_of.get(row.row, ""), radios)
                label = text_of.get(row.row, label)
                is_grouped = (
                    label
                    and (says_together or label.lower() not in vocabulary.YES | vocabulary.NO)
                    and not named
                    and not has_figures
                    and set(row.radios).isdisjoint(groups[label])
                )
                groups[label if is_grouped else row.row] += [*row.radios, *(radios[key] for key in named)]
            for together in groups.values():
                finder.together(index, together, Question((passage.place,), text, mend, passage))


def _rows_of(finder: Finder, product: int) -> Ints:
    return np.arange(*np.searchsorted(finder.channels.product, [product, product + 1]))


def _shared_names(finder: Finder) -> None:
    """A product that only the rows name, as "A, B" or "All", may stand for others."""
    products, by_key = finder.inputs.products, defaultdict(list)
    for index, product in enumerate(products):
        by_key[name_key(product.name)].append(index)
    for index, product in enumerate(products):
        if product.row or not product.listed:
            continue
        is_every = _EVERY_PRODUCT.fullmatch(loose_key(product.name))
        keys = set(by_key if is_every else map(name_key, _NAME_SEPARATORS.split(product.name))) - {
            name_key(product.name)
        }
        text = f"{quoted(product.name)} was read as a product of its own, but may name several."
        question = Question((product.place,), text, "Separate products with a semicolon, or type * for all.")
        for other in sorted(other for key in keys for other in by_key.get(key, ())):
            finder.doubts.append(
                Doubt(other, question, "", "those rows in this product too", borrowed=_rows_of(finder, index))
            )


def _unlisted_uses(finder: Finder) -> None:
    """Where Products lists no uses, a column headed Use may only say what each radio is for."""
    inputs, channels = finder.inputs, finder.channels
    if inputs.tables[schema.PRODUCTS].has(schema.USE):
        return
    uses = defaultdict(list)
    for index, product in enumerate(inputs.products):
        uses[product.name, product.rules].append(index)
    for index, product in enumerate(inputs.products):
        if product.use and product.absent:
            rows = np.concatenate([_rows_of(finder, other) for other in uses[product.name, product.rules]])
            if len(rows := rows[[name_key(radio) in product.absent for radio in channels.radio[rows]]]):
                text = "Use keeps radios apart, but may only say what each is for."
                mend = f"List the uses on Products, or end the heading in {schema.INFO_MARK}."
                question = Question((inputs.place(schema.USE, channels, int(rows[0])),), text, mend)
                finder.doubts.append(Doubt(index, question, "", "every radio in every use", borrowed=rows))


def find(finder: Finder, passages: list[Passage]) -> None:
    _unnamed_radios(finder, passages)
    _continued_rows(finder)
    _grouping_columns(finder, passages)
    _shared_names(finder)
    _unlisted_uses(finder)
