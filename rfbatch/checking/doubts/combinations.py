"""These doubts concern which radios transmit together, and which rows are of one radio."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.doubts.questions import Question, ask, question_on
from rfbatch.checking.texts import Texts
from rfbatch.checking.texts.cells import TextCell, TextGroup
from rfbatch.checking.texts.scanner import label_statements
from rfbatch.common.arrays import Ints, Objects, objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.reading.tables.table import Table
from rfbatch.schema import CHANNELS, SIMULTANEOUS
from rfbatch.terms import vocabulary
from rfbatch.terms.bands import bands_of, cellular_band_numbers, wifi_bands_in
from rfbatch.terms.channel_plans import is_cellular
from rfbatch.terms.technologies import CELLULAR_FAMILY, WIFI, families, technologies_in
from rfbatch.terms.text import folded, loose_key, name_key, names_in
from rfbatch.terms.together import has_denial, only_denies, speaks_of_together
from rfbatch.terms.topics import Statement, Topic
from rfbatch.terms.words import words_in

_JOINED_NAMES = re.compile(r"[+&]|\b(?:and|with)\b")
_OTHER_TRANSMITTER = re.compile(r"\b(?:radio|module|transmitter|tx ?\d|chip)\b", re.IGNORECASE)
_CELLULAR_LEGS = re.compile(r"(?<![a-z])(?:en|nr|ne)[ _-]?dc|\b(?:dc|ca)_|nsa|ulca|aggregation")
_TITLE_OF_COMBINATIONS = {"simultaneous", "transmission", "transmissions", "combinations", "table"}


def _transmitters(finder: Finder, rows: Ints, texts: list[str]) -> Objects:
    """Name each row's transmitter by the technology in its text, else by that of its band's rows, else by the band."""
    low_mhz = finder.channels.low_mhz[rows]
    names = [
        "/".join(families(text)) or ("Bluetooth" if "gfsk" in text.lower() and 2400 <= mhz <= 2484 else "")
        for text, mhz in zip(texts, low_mhz.tolist(), strict=True)
    ]
    bands = bands_of(low_mhz)
    in_band = {band: name for name, band in sorted(zip(names, bands, strict=True)) if name}
    return objects([name or in_band.get(band, f"{plain(band)} MHz") for name, band in zip(names, bands, strict=True)])


def _unnamed_rows(table: Table) -> dict[int, str | None]:
    """Return the rows whose Radio is not typed, each with the title of a section begun since the last typed one."""
    unnamed, title = {}, None
    for row in table.rows:
        if table.is_typed(schema.RADIO, row):
            title = None
        else:
            unnamed[row] = title = table.layout.sections.get(row, title)
    return unnamed


def _continued_radio(finder: Finder, rows: Ints, texts: list[str], unnamed: dict[int, str | None]) -> None:
    radio, numbers = finder.channels.radio[rows[0]], finder.channels.channel_row[rows].tolist()
    names = _transmitters(finder, rows, [text if families(text) else radio for text in texts]).tolist()
    typed = next((name for name, number in zip(names, numbers, strict=True) if number not in unnamed), "")

    def transmitter(name: str, number: int) -> str:
        title, is_other_technology = unnamed.get(number), families(radio) and name not in families(radio)
        if number in unnamed and name != typed and (title is not None or is_other_technology):
            return name
        return title if title and _OTHER_TRANSMITTER.search(title) else str(radio)

    transmitters = objects(list(map(transmitter, names, numbers)))
    place = finder.inputs.tables[CHANNELS].place(schema.RADIO, numbers[int((transmitters != radio).argmax())])
    finder.split(rows, transmitters, ask(Cause.of("continued-radio", radio=radio), place))


def _unnamed_radios(finder: Finder, texts: Texts) -> None:
    """Rows that do not name their radio may be of several transmitters."""
    table, channels = finder.inputs.tables[CHANNELS], finder.channels
    unread = (cell for column in texts.columns_on(CHANNELS) for cell in column.cells)
    if not (unnamed := _unnamed_rows(table)):
        return
    labels = {row: cell.text for cell in unread if families(cell.text) for row in cell.rows}

    def text_of(mode: str | None, number: int) -> str:
        own = f"{mode or ''} {labels.get(number, '')}".strip()
        return own if families(own) else unnamed.get(number) or ""

    for rows in finder.rows_by_radio.values():
        if not unnamed.keys().isdisjoint(numbers := channels.channel_row[rows].tolist()):
            own = list(map(text_of, channels.mode[rows], numbers))
            if table.has_cell(schema.RADIO, numbers[0]):
                _continued_radio(finder, rows, own, unnamed)
            else:
                question = ask(Cause("no-radio-column"), table.place(schema.MODE, numbers[0]))
                finder.split(rows, _transmitters(finder, rows, own), question)


def _radios_named(product: Product, *texts: str) -> set[str]:
    radios = {loose_key(name): name for name in product.radios.values()}
    return {radios[key] for text in texts for key in names_in(text, radios)}


def _may_continue(table: Table, group: list[Combination], row: Combination) -> bool:
    """Return whether a row may belong to the combination above it. Rows that share a radio are alternatives."""
    above = group[-1]
    if row.name or not set(row.radios).isdisjoint(above.radios):
        return False
    block = table.layout.block_of[row.row]
    columns = sorted(index for index, heading in block.headings.items() if heading.column is schema.MEMBERS)
    has_title = len(group) > 1 or bool(above.name or (above.reported and len(above.radios) == 1))
    is_list = len(columns) == 1 and name_key(block.headings[columns[0]].text) != "radio1" and len(row.radios) == 1
    is_indented = table.is_typed(schema.PRODUCT, above.row) and not table.is_typed(schema.PRODUCT, row.row)
    return has_title or is_list or is_indented or columns[0] not in block.rows[row.row]


def _listed_rows(finder: Finder, index: int, product: Product) -> None:
    """A row on Simultaneous may mean the radios in its name too, or those above its empty cells, or the row above."""
    table, above = finder.inputs.tables[SIMULTANEOUS], dict[int, str]()
    groups, group = defaultdict[object, list[Combination]](list), list[Combination]()
    for row in product.listed_together:
        if _JOINED_NAMES.search(row.name) and not has_denial(row.name):
            question = ask(Cause.of("combination-name", name=row.name), row.place)
            finder.together(index, [*row.radios, *_radios_named(product, row.name)], question)
        own = {entry.sheet_column: entry.value for entry in table.value(schema.MEMBERS, row.row) or () if entry.value}
        continued = {column: name for column, name in above.items() if column < min(own)}
        above = continued | own
        if continued and not _may_continue(table, group[-1:], row):
            place = table.layout.sheet.place(row.row, min(continued))
            question = ask(Cause("continued-member"), place, above=continued[min(continued)])
            finder.together(index, [*row.radios, *_radios_named(product, *continued.values())], question)
        if not (group and _may_continue(table, group, row)):
            group = groups[name_key(row.name) or row.row]
        group.append(row)
    for first, *others in (rows for rows in groups.values() if len(rows) > 1):
        question = ask(Cause.of("continued-combination", sheet=first.place.sheet), *(r.place for r in (*others, first)))
        finder.together(index, [radio for row in (first, *others) for radio in row.radios], question)


def _groups_by_column(column: TextGroup, product: Product) -> Iterator[list[str]]:
    """Yield the radios that transmit together if the column names further radios, or groups rows by equal cells."""
    text_of = {row: cell.text for cell in column.cells for row in cell.rows}
    has_values = any(each.topic.column.units for cell in column.cells for each in cell.statements)
    says_together = speaks_of_together(column.heading.text)
    groups: dict[object, list[str]] = defaultdict(list)
    label = ""
    for row in product.listed_together:
        text = text_of.get(row.row)
        named = set() if text is None else _radios_named(product, text, f"{text} + {column.heading.text}")
        label = label if text is None else text
        names_group = label and (says_together or label.lower() not in vocabulary.YES | vocabulary.NO)
        joins_group = names_group and not named and not has_values and set(row.radios).isdisjoint(groups[label])
        groups[label if joins_group else row.row] += [*row.radios, *named]
    yield from groups.values()


def find(finder: Finder, texts: Texts) -> None:
    _unnamed_radios(finder, texts)
    for index, product in enumerate(finder.inputs.products):
        _listed_rows(finder, index, product)
        for column in texts.columns_on(SIMULTANEOUS):
            for radios in _groups_by_column(column, product):
                finder.together(index, radios, ask(column.cause("grouping-column"), column.place, group=column.name))


def _is_cellular_band(term: str) -> bool:
    return bool(cellular_band_numbers(term)) and not wifi_bands_in(term)


def _families(finder: Finder, rows: Ints) -> set[str]:
    channels = finder.channels
    labels = set(zip(channels.radio[rows], channels.mode[rows], strict=True))
    cellular = {CELLULAR_FAMILY for radio, mode in labels if is_cellular(radio, mode or "", "")}
    return cellular | {family for radio, mode in labels for family in families(f"{radio} {mode or ''}")}


def _legs(finder: Finder, rows: Ints) -> Objects:
    """Return the leg of each row: LTE or NR where a modem has both, and otherwise its band."""
    is_nr = ["5G NR" in technologies_in(mode or "") for mode in finder.channels.mode[rows]]
    if any(is_nr) and not all(is_nr):
        return objects(["NR" if each else "LTE" for each in is_nr])
    return objects([f"{plain(mhz)} MHz" for mhz in bands_of(finder.channels.low_mhz[rows])])


def _split_into_legs(finder: Finder, scope: Ints, text: str, question: Question) -> None:
    """Add a doubt for each radio in the scope whose bands or legs the text says transmit together."""
    channels, by_radio = finder.channels, finder.rows_by_radio
    implied = CELLULAR_FAMILY if _CELLULAR_LEGS.search(folded(text)) or _is_cellular_band(text) else WIFI.family
    meant = {WIFI.family, CELLULAR_FAMILY}.intersection(families(text)) or {implied}
    rest = _CELLULAR_LEGS.sub("", folded(text))
    if rest != folded(text) and len(wifi_bands_in(rest)) < 2 and Statement(Topic.LEGS) not in label_statements(rest):
        meant = {CELLULAR_FAMILY}  # "EN-DC + WLAN" says nothing of two Wi-Fi bands
    for product, radio in dict.fromkeys(zip(channels.product[scope].tolist(), channels.radio[scope], strict=True)):
        rows, combinations = by_radio[product, radio], finder.inputs.products[product].combinations
        own = _families(finder, rows)
        # A radio of its kind with which it is already summed is the other leg.
        summed = {(product, other) for each in combinations if radio in each.radios for other in each.radios}
        kinds = (_families(finder, by_radio[key]) for key in by_radio.keys() & summed - {(product, radio)})
        has_partner = any(own & meant & kind or not (own or kind) for kind in kinds)
        is_split = any(doubt.split is not None and doubt.rows[0] == rows[0] for doubt in finder.doubts)
        if (own & meant or not own) and not is_split and not has_partner:
            finder.split(rows, _legs(finder, rows), question)


def _lists_legs(group: TextGroup, text: str) -> bool:
    """Return whether a list such as "2.4G + 5G" or "B2 + n41" has two terms that one radio may stand for."""
    # In the name of an antenna or a radio, it only says that this has both bands.
    if group.heading.column not in (schema.COMBINATION, schema.MODE) or not _JOINED_NAMES.search(text):
        return False
    terms = _JOINED_NAMES.split(folded(text))
    wifi = {tuple(bands) for term in terms if (bands := wifi_bands_in(term))}
    cellular = {term.strip() for term in terms if CELLULAR_FAMILY in families(term.strip()) or _is_cellular_band(term)}
    return (len(wifi) > 1 or len(cellular) > 1) and not has_denial(text)


def _sum_radios(finder: Finder, group: TextGroup, cell: TextCell) -> None:
    """Sum the radios that a text names with that of its own row; or all, if it says so and names no other."""
    channels, texts = finder.channels, cell.line or (cell.text,)
    is_title = not group.is_column and set(words_in(folded(" ".join(texts)))) <= _TITLE_OF_COMBINATIONS
    may_mean_all = Statement(Topic.TOGETHER) in cell.statements and not is_title
    is_of_radio = group.kind != "text" and group.table in (schema.RADIOS, schema.CHANNELS)
    rows = finder.scopes.everything if group.kind == "text" else finder.scopes.of(group, cell)
    for index in () if only_denies(" ".join(texts)) else np.unique(channels.product[rows]).tolist():
        product = finder.inputs.products[index]
        radios = _radios_named(product, *texts)
        if is_of_radio:
            radios |= set(channels.radio[rows[channels.product[rows] == index]])
        is_summed = group.kind == "label" and any(radios <= set(each.radios) for each in product.combinations)
        if may_mean_all and len(radios) < 2 and not is_summed:
            radios = set(product.radios.values())
        finder.together(index, sorted(radios), question_on(group, cell, Topic.TOGETHER))


def find_in_words(finder: Finder, group: TextGroup) -> None:
    """Doubt where words name a radio of its own, or say that radios, or the legs of one, transmit together."""
    transmitters = np.full(len(finder.channels), None)
    is_grouping = group.table is SIMULTANEOUS and group.is_column  # see `_groups_by_column`
    for cell in group.cells:
        if _lists_legs(group, cell.text) or Statement(Topic.LEGS) in cell.statements:
            _split_into_legs(finder, finder.scopes.of(group, cell), cell.text, question_on(group, cell, Topic.LEGS))
        elif not is_grouping and (Statement(Topic.TOGETHER) in cell.statements or "+" in "".join(cell.line)):
            _sum_radios(finder, group, cell)
        if name := next((each.name for each in cell.statements if each.topic is Topic.RADIO), None):
            transmitters[finder.scopes.of(group, cell)] = name
    for rows in finder.channels.groups(transmitters.astype(bool), finder.channels.radio_code):
        finder.split(rows, transmitters[rows], question_on(group, group.cells[0], Topic.RADIO))
