"""What a column holds, from the rows of its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.tables.cells import is_figure
from rfbatch.importing.tables.names import mode_in
from rfbatch.reading.tables.headings import is_dismissed, match_heading
from rfbatch.schema import Column
from rfbatch.terms import vocabulary
from rfbatch.terms.bands import is_band_name
from rfbatch.terms.chains import PORT_WORDS
from rfbatch.terms.headings import NOT_INPUT, POWER_KINDS, Other, Role, role_of
from rfbatch.terms.numbers import DECIMAL
from rfbatch.terms.technologies import technology_in
from rfbatch.terms.text import folded, name_key
from rfbatch.terms.words import split_heading, unit_named

NAMES = (schema.PRODUCT, schema.USE, schema.RADIO, Other.LABEL, schema.MODE, Other.DETAIL, schema.ANTENNA)
USE_CHOICES = (schema.RULES, schema.BODY_PART, schema.POPULATION, schema.DEVICE_TYPE)
CHOICES = (*USE_CHOICES, schema.MIMO, schema.POWER_BASIS)
KEYS = (*NAMES, schema.CHANNEL, schema.FREQUENCY)
CONDUCTED = (*schema.CONDUCTED_POWERS, Other.TUNE_UP)
POWERS = (*CONDUCTED, *schema.RADIATED_POWERS)
# The settings that hold whichever power a row gives. A tolerance belongs to one power.
SHARED_SETTINGS = (schema.GAIN, schema.CABLE_LOSS, schema.DUTY, schema.DISTANCE)
SETTINGS = (*SHARED_SETTINGS, schema.TOLERANCE)
MEASUREMENTS = (schema.SAR_1G, schema.SAR_10G, schema.SAR_MEASURED_AT, schema.MEASURED_DENSITY)
SOURCES = (*POWERS, *schema.MEASURED_FIELDS)  # a row with any of these is a transmission
FIGURES = (*SOURCES, *SETTINGS, *MEASUREMENTS)
# Under these headings a report means what the template does.
_BY_READER = (
    *(*CHOICES, schema.PRODUCT, schema.USE, schema.RADIO, schema.CHAINS, schema.REFLECTION),
    *(schema.SAR_MEASURED_AT, schema.MEASURED_AT, schema.MEASURED_DENSITY),
)

# Under any other heading, a field strength in V/m or A/m is as likely a limit or a result.
_MEASURED_FIELDS = {name_key(column.heading): column for column in schema.MEASURED_FIELDS}

_LONGEST_HEADING = 160
_RATE = re.compile(r"(?:mcs ?\d+|[\d.]+ ?[mk](?:bps|b/s))(?: .*)?")
_PORT = re.compile(rf"\b(?:{PORT_WORDS})[ ._#-]*(\d|[a-d])\b(?![.,]\d| ?db| ?\+)|\b(main|aux)\b")
_CHANNEL = re.compile(r"\b(?:ch(?:annel)?[ .#_-]*(\d+)|(low|mid|middle|high|lowest|highest|bottom|top)(?: ch\w*)?$)")
_WITH_FREQUENCY = re.compile(r"(?i) (?:low|mid|middle|high) ch\w*\.? ?/ ?freq\w*\.?$")
_AT_DISTANCE = re.compile(rf"(?:@|\bat\b|\b[dr] ?=) ?(?<![\w.,])([+-]?{DECIMAL}) ?([cm]?m)\b")
_UNIT_OF_OTHER_TEST = re.compile(r"(?i)dbm ?/ ?\d* ?[km]?hz|\ba/m\b")
_FIGURE_OR_RANGE = r"(?<![\w.,])[+-]?[\d.,]+(?: ?[-~] ?[\d.,]+)? ?"
_FREQUENCY, _GAIN = re.compile(rf"{_FIGURE_OR_RANGE}[mg]hz\b"), re.compile(rf"{_FIGURE_OR_RANGE}db[id]\b")
_BANDWIDTH = re.compile(r"(?:[2-8]0|160|5|1[05]) ?m")
_MHZ = r"\d{3,5}(?:\.\d+)?"
# A number that is taken for a frequency with no word to say so: one near 900 MHz, 2.4 GHz or 5 GHz.
_USUAL_MHZ = re.compile(r"(?:[89]|2[34]|[56]\d)\d\d(?:\.\d+)?")
_UNIT_IN_TITLE = re.compile(r"(?i)(?<![\d ]) ?[(\[:] ?(dbm|mw|w)\b|\bin (dbm|mw|w)\b")


@dataclass(frozen=True)
class Field:
    """A column of a table."""

    text: str
    role: Role | None = None
    unit: str | None = None
    words: frozenset[str] = frozenset()
    across: tuple[tuple[Column, str], ...] = ()  # the channel, frequency, mode or gain that this column is for
    port: str = ""  # the antenna or chain that it is for
    at: str = ""  # a distance that the heading names

    @property
    def is_total(self) -> bool:
        return not self.port and not self.words.isdisjoint(vocabulary.TOTAL)

    @property
    def is_time_averaged(self) -> bool:
        has = self.words.intersection
        return bool(has({"averaged", "average"}) and has({"time", "frame", "source", "duty"})) and not has({"burst"})


@lru_cache(maxsize=8192)
def field_of(text: str) -> Field:
    """Return the column under a heading that is in one piece."""
    if len(text) > _LONGEST_HEADING:
        return Field(text)
    if is_dismissed(text):
        return Field(text, Other.IGNORED)
    plain = re.sub(r"# ?\d\b|:$", " ", re.sub(r"\s+(?=[²2][)\]])", "", text)).strip()
    if measured := _MEASURED_FIELDS.get(name_key(plain)):
        return Field(text, measured, next(iter(measured.units)))
    if _UNIT_OF_OTHER_TEST.search(plain):
        return Field(text, Other.IGNORED, words=frozenset({"psd"}))
    at = _AT_DISTANCE.search(folded(plain))
    parts = split_heading(_AT_DISTANCE.sub(" ", folded(plain)).replace("()", "") if at else plain)
    words = frozenset(parts.words)
    known = match_heading(plain, schema.CHANNELS).column
    if known in schema.PROVENANCE:
        return Field(text, Other.IGNORED, words=words)
    is_as_in_template = (known in _BY_READER and "eut" not in words) or words == {"tolerance"}
    role = known if known and is_as_in_template else role_of(words, parts.unit)
    return Field(text, role, parts.unit, words, at=f"{at[1]} {at[2]}" if at else "")


def _named_across(piece: str) -> dict[Column, str]:
    """Return the frequency, gain and channel that a piece of a heading names with a unit or a word."""
    text = folded(piece)
    found: dict[Column, str] = {}
    if (frequency := _FREQUENCY.search(text)) and not technology_in(piece) and not _BANDWIDTH.match(frequency[0]):
        found[schema.FREQUENCY] = frequency[0]
    if gain := _GAIN.search(text):
        found[schema.GAIN] = gain[0]
    if channel := _CHANNEL.search(text):
        beside = None if found else re.search(rf"[(/] ?({_MHZ})\)?$", text)
        found[schema.CHANNEL] = channel[1] or channel[2].capitalize()
        if beside:
            found[schema.FREQUENCY] = beside[1]
    return found


def _across(piece: str, kind: Role | None) -> dict[Column, str]:
    """Return the channel, frequency, gain or mode that a piece of a heading names. Its row is said to hold `kind`."""
    text = folded(piece)
    if is_band_name(text):
        return {schema.MODE: piece}
    if found := _named_across(piece):
        return found
    if kind is schema.FREQUENCY and (pair := re.fullmatch(rf"(\d{{1,6}}) ?/ ?({_MHZ})", text)):
        return {schema.CHANNEL: pair[1], schema.FREQUENCY: pair[2]}
    if is_figure(piece):
        if isinstance(kind, Column) and kind in (schema.CHANNEL, schema.FREQUENCY, schema.GAIN):
            return {kind: piece}
        return {schema.FREQUENCY: piece} if _USUAL_MHZ.fullmatch(text) else {}
    is_mode = (mode_in(piece) or technology_in(piece)) and field_of(piece).role is None
    return {schema.MODE: piece} if is_mode else {}


@dataclass
class _StackedHeading:
    """The pieces of a heading from top to bottom, parted into what the column holds and what it is for."""

    kept: list[str] = field(default_factory=list)  # the pieces that say what it holds
    across: dict[Column, str] = field(default_factory=dict)
    port: str = ""
    is_for_a_rate: bool = False
    above: Role | None = None  # the role of the last piece kept

    def add(self, piece: str, row_kind: Role | None) -> None:
        if "power" in field_of(piece).words:
            piece = _WITH_FREQUENCY.sub("", piece)
        if not piece or piece in self.kept:
            return
        if _RATE.fullmatch(folded(piece)) or (self.above is Other.DETAIL and is_figure(piece)):
            self._add_rate()
            return
        found = _across(piece, row_kind if row_kind in (schema.CHANNEL, schema.FREQUENCY) else self.above)
        piece = self._take_port(piece)
        if found:
            piece = self._take_across(piece, found)
        if piece:
            self.kept.append(piece)
            self.above = field_of(piece).role

    def _add_rate(self) -> None:
        """Drop a data rate and its caption, since the highest of a row's rates is taken."""
        self.is_for_a_rate = True
        if self.above is Other.DETAIL and self.kept:
            self.kept.pop()

    def _take_port(self, piece: str) -> str:
        """Note the antenna or chain that a piece names, and return the rest of the piece."""
        text = folded(piece)
        if not (match := _PORT.search(text)):
            return piece
        self.port = piece[match.start() : match.end()] if len(text) == len(piece) else match[0]
        return _PORT.sub(" ", text).strip()

    def _take_across(self, piece: str, found: dict[Column, str]) -> str:
        """Note what a piece says that the column is for, and return what it says that the column holds."""
        self.across |= found
        if self.above in self.across:  # the piece above was only the caption of this one
            self.kept.pop()
            self.above = None
        if field_of(piece).role not in FIGURES:
            return ""
        piece = _CHANNEL.sub(" ", folded(piece))
        return "" if schema.GAIN in self.across and field_of(piece).role is schema.GAIN else piece

    def own_field(self) -> Field:
        whole = field_of(" ".join(f"({piece.strip('()[]')})" if unit_named(piece) else piece for piece in self.kept))
        return _by_lowest(whole, self.kept)


def _names_no_quantity(column: Field) -> bool:
    is_bare = column.words <= vocabulary.TOTAL | {"peak", "average", "max"} and column.unit in (None, *units.POWER)
    return column.role is None and is_bare


def _with_title(column: Field, heading: _StackedHeading, title: Field | None) -> Field:
    """Return a column with the quantity or the unit that only the table's title gives."""
    is_for_something = bool(heading.across or heading.port)
    if not title or (title.role is schema.GAIN and column.unit in units.POWER):
        is_power = _names_no_quantity(column) and column.unit and is_for_something
        return replace(column, role=schema.MEASURED) if is_power else column
    if _names_no_quantity(column) and (is_for_something or heading.is_for_a_rate or column.words or column.unit):
        return replace(title, unit=column.unit or title.unit, words=title.words - vocabulary.TOTAL | column.words)
    are_both_powers = column.role in POWERS and title.role in POWERS
    return replace(column, unit=column.unit or title.unit) if are_both_powers else column


def field_under(pieces: Sequence[str], row_kinds: Sequence[Role | None], title: Field | None) -> Field:
    """Return the column under a heading of several rows.

    A column that names only its channel or antenna holds what the title says.
    """
    heading = _StackedHeading()
    for piece, kind in zip(pieces, row_kinds, strict=True):
        heading.add(piece, kind)
    column = _with_title(heading.own_field(), heading, title)
    text = " ".join(dict.fromkeys(filter(None, pieces)))
    if column.role in KEYS or (column.role is None and not heading.port):
        return replace(column, text=text)
    return replace(column, text=text, across=tuple(heading.across.items()), port=heading.port)


def _kind_of_power(group: Role | None, lowest: Field) -> Role | None:
    """Return the role that a word such as Max or Target gives a column under a heading for several powers."""
    if group not in POWERS:
        return None
    if lowest.words == {"max"}:
        return schema.EIRP if group is schema.EIRP else schema.MAX_TUNE_UP
    if lowest.words == {"min"}:
        return Other.IGNORED
    if group not in CONDUCTED:
        return None
    if lowest.words == {"typical"}:
        return schema.TARGET
    is_named = lowest.role in (schema.MEASURED, schema.TARGET) and lowest.words <= {"measured", "target"}
    return lowest.role if is_named else None


def _stands_alone(lowest: Field, group: Field, whole: Field) -> bool:
    """Return whether the lowest piece of a heading means the same whatever stands above it."""
    # The group may say that a gain is an amplifier's, or that a distance is a result.
    is_qualified = lowest.role in (schema.GAIN, schema.DISTANCE) and whole.role in (lowest.role, Other.IGNORED)
    return lowest.role in (*KEYS, *SETTINGS, Other.LIMIT) and group.role is not Other.LIMIT and not is_qualified


def _by_lowest(whole: Field, pieces: list[str]) -> Field:
    """Return a column by the lowest piece that says anything, where the pieces above head a group of columns."""
    named = [piece for piece in pieces if not unit_named(piece)]
    if len(named) < 2:
        return whole
    *upper, last = named
    lowest, group = field_of(last), field_of(" ".join(upper))
    unit = next(filter(None, (field_of(piece).unit for piece in reversed(pieces))), None)
    if role := _kind_of_power(group.role, lowest):
        return replace(whole, role=role, unit=whole.unit if role is Other.IGNORED else unit)
    if group.role in POWERS and lowest.role is Other.DETAIL:
        return group
    if not _stands_alone(lowest, group, whole):
        return replace(whole, unit=unit)
    if lowest.role not in NAMES:
        return replace(lowest, unit=lowest.unit or unit)
    is_wrapped_line = whole.role in (*FIGURES, schema.FREQUENCY) and whole.unit and not group.unit
    return whole if is_wrapped_line else lowest


def _field_in_title(title: str) -> Field | None:
    column = field_of(re.sub(r"(?i)^(?:table )?[\d.]+:? ", "", title))
    if column.role in (*POWERS, schema.GAIN):
        return column
    stated = _UNIT_IN_TITLE.search(title)
    unit = (stated[1] or stated[2]).lower() if stated else None
    role = role_of(column.words, unit, POWER_KINDS)
    if column.role is None and "power" in column.words and column.words & {"output", "conducted", "tuneup", "target"}:
        return replace(column, role=role, unit=unit)
    is_input = column.role is not Other.LIMIT and column.words.isdisjoint(NOT_INPUT)
    return (
        Field(title, role, unit, column.words) if unit and is_input and re.search(r"(?i)\bpowers?\b", title) else None
    )


def title_field(titles: Sequence[str]) -> Field | None:
    """Return the power or gain that the nearest title says a table holds."""
    return next(filter(None, map(_field_in_title, reversed(titles))), None)


def names_channel(text: str) -> bool:
    return _CHANNEL.search(folded(text)) is not None
