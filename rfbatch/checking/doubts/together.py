"""These doubts arise where words say that radios, or the bands or legs of one radio, transmit together."""

import re

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.combinations import radios_named
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.doubts.questions import question_on
from rfbatch.checking.texts.cells import TextCell, TextGroup
from rfbatch.common.arrays import Ints, Objects, objects
from rfbatch.common.wording import plain
from rfbatch.terms.bands import bands_of, cellular_band_numbers, wifi_bands_in
from rfbatch.terms.channel_plans import is_cellular
from rfbatch.terms.technologies import CELLULAR_FAMILY, WIFI, families, technologies_in
from rfbatch.terms.text import folded
from rfbatch.terms.together import has_denial, only_denies
from rfbatch.terms.topics import Statement, Topic
from rfbatch.terms.words import words_in

_PLUS = re.compile(r"[+&]|\b(?:and|with)\b")
_CELLULAR_LEGS = re.compile(r"(?<![a-z])(?:en|nr|ne)[ _-]?dc|\b(?:dc|ca)_|nsa|ulca|aggregation")
_TITLE_OF_COMBINATIONS = {"simultaneous", "transmission", "transmissions", "combinations", "table"}


def _adds_up_legs(text: str) -> bool:
    """Return whether a list such as "2.4G + 5G" or "B2 + n41" has two terms that one radio may stand for."""
    terms = _PLUS.split(folded(text))
    wifi = {tuple(bands) for term in terms if (bands := wifi_bands_in(term))}
    cellular = {term.strip() for term in terms if CELLULAR_FAMILY in families(term.strip()) or _is_cellular_band(term)}
    return len(wifi) > 1 or len(cellular) > 1


def _is_cellular_band(term: str) -> bool:
    return bool(cellular_band_numbers(term)) and not wifi_bands_in(term)


def _families(finder: Finder, rows: Ints) -> set[str]:
    channels = finder.channels
    labels = set(zip(channels.radio[rows], channels.mode[rows], strict=True))
    cellular = {CELLULAR_FAMILY for radio, mode in labels if is_cellular(radio, mode or "", "")}
    return cellular | {family for radio, mode in labels for family in families(f"{radio} {mode or ''}")}


def _meant_families(text: str) -> set[str]:
    if named := {WIFI.family, CELLULAR_FAMILY}.intersection(families(text)):
        return named
    is_cellular_only = _CELLULAR_LEGS.search(folded(text)) or _is_cellular_band(text)
    return {CELLULAR_FAMILY if is_cellular_only else WIFI.family}


def _has_partner(finder: Finder, product: int, radio: str, own: set[str]) -> bool:
    """Return whether the radio is already summed with another of its kind, which is then the other leg."""
    combinations = finder.inputs.products[product].combinations
    partners = {(product, other) for each in combinations if radio in each.radios for other in {*each.radios} - {radio}}
    kinds = (_families(finder, finder.rows_by_radio[key]) for key in finder.rows_by_radio.keys() & partners)
    return any(own & kind or not (own or kind) for kind in kinds)


def _legs(finder: Finder, rows: Ints) -> Objects:
    """Return the leg of each row: LTE or NR where a modem has both, and otherwise its band."""
    is_nr = ["5G NR" in technologies_in(mode or "") for mode in finder.channels.mode[rows]]
    if any(is_nr) and not all(is_nr):
        return objects(["NR" if each else "LTE" for each in is_nr])
    return objects([f"{plain(mhz)} MHz" for mhz in bands_of(finder.channels.low_mhz[rows])])


def _split_into_legs(finder: Finder, scope: Ints, text: str, question: Question) -> None:
    """Add a doubt for each radio in the scope whose bands or legs the text says transmit together."""
    channels, meant = finder.channels, _meant_families(text)
    for product, radio in dict.fromkeys(zip(channels.product[scope].tolist(), channels.radio[scope], strict=True)):
        rows = finder.rows_by_radio[product, radio]
        own = _families(finder, rows)
        is_split = any(doubt.split is not None and doubt.rows[0] == rows[0] for doubt in finder.doubts)
        if (own & meant or not own) and not is_split and not _has_partner(finder, product, radio, own & meant):
            finder.split(rows, _legs(finder, rows), question)


def _states_legs(group: TextGroup, cell: TextCell) -> bool:
    # In the name of an antenna or a radio, "2.4G + 5G" only says that it has both bands.
    may_list = group.heading.column in (schema.COMBINATION, schema.MODE) and _PLUS.search(cell.text)
    is_listed = may_list and _adds_up_legs(cell.text) and not has_denial(cell.text)
    return bool(is_listed) or Statement(Topic.LEGS) in cell.statements


def _sum_radios(finder: Finder, group: TextGroup, cell: TextCell) -> None:
    """Sum the radios that a text names with that of its own row; or all, if it says so and names no other."""
    channels, texts = finder.channels, cell.line or (cell.text,)
    is_title = not group.is_column and set(words_in(folded(" ".join(texts)))) <= _TITLE_OF_COMBINATIONS
    may_mean_all = Statement(Topic.TOGETHER) in cell.statements and not is_title
    is_of_radio = group.kind != "text" and group.table in (schema.RADIOS, schema.CHANNELS)
    rows = finder.scopes.everything if group.kind == "text" else finder.scopes.of(group, cell)
    for index in () if only_denies(" ".join(texts)) else np.unique(channels.product[rows]).tolist():
        product = finder.inputs.products[index]
        radios = radios_named(product, *texts)
        if is_of_radio:
            radios |= set(channels.radio[rows[channels.product[rows] == index]])
        is_summed = group.kind == "label" and any(radios <= set(each.radios) for each in product.combinations)
        if may_mean_all and len(radios) < 2 and not is_summed:
            radios = set(product.radios.values())
        finder.together(index, sorted(radios), question_on(group, cell, Topic.TOGETHER))


def find(finder: Finder, group: TextGroup) -> None:
    transmitters = None
    is_grouping = group.table is schema.SIMULTANEOUS and group.is_column  # see combinations.py
    for cell in group.cells:
        if _states_legs(group, cell):
            _split_into_legs(finder, finder.scopes.of(group, cell), cell.text, question_on(group, cell, Topic.LEGS))
        elif not is_grouping and (Statement(Topic.TOGETHER) in cell.statements or "+" in "".join(cell.line)):
            _sum_radios(finder, group, cell)
        if name := next((each.name for each in cell.statements if each.topic is Topic.RADIO), None):
            transmitters = np.full(len(finder.channels), None) if transmitters is None else transmitters
            transmitters[finder.scopes.of(group, cell)] = name
    if transmitters is not None:
        for rows in finder.channels.groups(transmitters.astype(bool), finder.channels.radio_code):
            finder.split(rows, transmitters[rows], question_on(group, group.cells[0], Topic.RADIO))
