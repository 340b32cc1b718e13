"""What a column holds, from the rows of its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.tables.cells import is_figure
from rfbatch.importing.tables.names import mode_in
from rfbatch.reading.tables.headings import is_dismissed, match_heading
from rfbatch.schema import CHANNEL, FREQUENCY, GAIN, MODE, Column
from rfbatch.terms import vocabulary
from rfbatch.terms.bands import is_band_name
from rfbatch.terms.chains import PORT_WORDS
from rfbatch.terms.headings import NOT_INPUT, POWER_KINDS, Other, Role, role_of
from rfbatch.terms.numbers import DECIMAL
from rfbatch.terms.technologies import technology_in
from rfbatch.terms.text import folded, name_key
from rfbatch.terms.words import split_heading, unit_named

NAMES = (schema.PRODUCT, schema.USE, schema.RADIO, Other.LABEL, MODE, Other.DETAIL, schema.ANTENNA)
USE_CHOICES = (schema.RULES, schema.BODY_PART, schema.POPULATION, schema.DEVICE_TYPE)
CHOICES = (*USE_CHOICES, schema.MIMO, schema.POWER_BASIS)
KEYS = (*NAMES, CHANNEL, FREQUENCY)
CONDUCTED = (*schema.CONDUCTED_POWERS, Other.TUNE_UP)
POWERS = (*CONDUCTED, *schema.RADIATED_POWERS)
# The settings that hold whichever power a row gives. A tolerance belongs to one power.
SHARED_SETTINGS = (GAIN, schema.CABLE_LOSS, schema.DUTY, schema.DISTANCE)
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
CHANNEL_LABEL = re.compile(
    r"\b(?:ch(?:annel)?[ .#_-]*(\d+)|(low|mid|middle|high|lowest|highest|bottom|top)(?: ch\w*)?$)"
)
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


def _across(piece: str, kind: Role | None) -> dict[Column, str]:
    """Return the channel, frequency, gain or mode that a piece of a heading names. Its row is said to hold `kind`."""
    text = folded(piece)
    if is_band_name(text):
        return {MODE: piece}
    found: dict[Column, str] = {}
    if (frequency := _FREQUENCY.search(text)) and not technology_in(piece) and not _BANDWIDTH.match(frequency[0]):
        found[FREQUENCY] = frequency[0]
    if gain := _GAIN.search(text):
        found[GAIN] = gain[0]
    if channel := CHANNEL_LABEL.search(text):
        beside = None if found else re.search(rf"[(/] ?({_MHZ})\)?$", text)
        found |= {CHANNEL: channel[1] or channel[2].capitalize()} | ({FREQUENCY: beside[1]} if beside else {})
    if found:
        return found
    if kind is FREQUENCY and (pair := re.fullmatch(rf"(\d{{1,6}}) ?/ ?({_MHZ})", text)):
        return {CHANNEL: pair[1], FREQUENCY: pair[2]}
    if not is_figure(piece):
        return {MODE: piece} if (mode_in(piece) or technology_in(piece)) and field_of(piece).role is None else {}
    if isinstance(kind, Column) and kind in (CHANNEL, FREQUENCY, GAIN):
        return {kind: piece}
    return {FREQUENCY: piece} if _USUAL_MHZ.fullmatch(text) else {}


def _quantity_in(piece: str, across: dict[Column, str]) -> str:
    """Return what a piece that names a channel, frequency or gain also says that its column holds."""
    rest = CHANNEL_LABEL.sub(" ", folded(piece))
    is_that_gain = GAIN in across and field_of(rest).role is GAIN
    return rest if field_of(piece).role in FIGURES and not is_that_gain else ""


def _kind_of_power(group: Role | None, lowest: Field) -> Role | None:
    """Return the role that a word such as Max or Target gives a column under a heading for several powers."""
    if group in POWERS and lowest.words == {"max"}:
        return schema.EIRP if group is schema.EIRP else schema.MAX_TUNE_UP
    if group in POWERS and lowest.words == {"min"}:
        return Other.IGNORED
    if group in CONDUCTED and lowest.words == {"typical"}:
        return schema.TARGET
    is_named = lowest.role in (schema.MEASURED, schema.TARGET) and lowest.words <= {"measured", "target"}
    return lowest.role if group in CONDUCTED and is_named else None


def _field_of_pieces(pieces: list[str]) -> Field:
    """Return a column by the lowest piece that says anything, where the pieces above head a group of columns."""
    whole = field_of(" ".join(f"({piece.strip('()[]')})" if unit_named(piece) else piece for piece in pieces))
    named = [piece for piece in pieces if not unit_named(piece)]
    if len(named) < 2:
        return whole
    group, lowest = field_of(" ".join(named[:-1])), field_of(named[-1])
    unit = next(filter(None, (field_of(piece).unit for piece in reversed(pieces))), None)
    if role := _kind_of_power(group.role, lowest):
        return replace(whole, role=role, unit=unit)
    if group.role in POWERS and lowest.role is Other.DETAIL:
        return group
    # The group may say that a gain is an amplifier's, or that a distance is a result.
    is_qualified = lowest.role in (GAIN, schema.DISTANCE) and whole.role in (lowest.role, Other.IGNORED)
    if lowest.role not in (*KEYS, *SETTINGS, Other.LIMIT) or group.role is Other.LIMIT or is_qualified:
        return replace(whole, unit=unit)
    is_wrapped_line = lowest.role in NAMES and whole.role in (*FIGURES, FREQUENCY) and whole.unit and not group.unit
    return whole if is_wrapped_line else replace(lowest, unit=lowest.unit or unit)


def _with_title(column: Field, title: Field | None, is_for_something: bool, is_for_a_rate: bool) -> Field:
    """Return a column with the quantity or the unit that only the table's title gives."""
    has_bare_words = column.words <= vocabulary.TOTAL | {"peak", "average", "max"}
    names_no_quantity = column.role is None and has_bare_words and column.unit in (None, *units.POWER)
    if not title or (title.role is GAIN and column.unit in units.POWER):
        is_power = names_no_quantity and column.unit and is_for_something
        return replace(column, role=schema.MEASURED) if is_power else column
    if names_no_quantity and (is_for_something or is_for_a_rate or column.words or column.unit):
        return replace(title, unit=column.unit or title.unit, words=title.words - vocabulary.TOTAL | column.words)
    return replace(column, unit=column.unit or title.unit) if column.role in POWERS and title.role in POWERS else column


def field_under(pieces: Sequence[str], row_kinds: Sequence[Role | None], title: Field | None) -> Field:
    """Return the column under a heading of several rows, whose pieces say what it holds or what it is for."""
    kept: list[str] = []  # the pieces that say what it holds
    above: Role | None = None  # the role of the last of them
    across: dict[Column, str] = {}
    port, is_for_a_rate = "", False
    for printed, kind in zip(pieces, row_kinds, strict=True):
        piece = _WITH_FREQUENCY.sub("", printed) if "power" in field_of(printed).words else printed
        if not piece or piece in kept:
            continue
        if _RATE.fullmatch(text := folded(piece)) or (above is Other.DETAIL and is_figure(piece)):
            # A data rate and its caption are dropped, since the highest of a row's rates is taken.
            kept, is_for_a_rate = kept[:-1] if above is Other.DETAIL else kept, True
            continue
        found = _across(piece, kind if kind in (CHANNEL, FREQUENCY) else above)
        if match := _PORT.search(text):
            port = piece[match.start() : match.end()] if len(text) == len(piece) else match[0]
            piece = _PORT.sub(" ", text).strip()
        across |= found
        if found and above in across:  # the piece above was only the caption of this one
            kept, above = kept[:-1], None
        if piece := _quantity_in(piece, across) if found else piece:
            kept, above = [*kept, piece], field_of(piece).role
    column = _with_title(_field_of_pieces(kept), title, bool(across or port), is_for_a_rate)
    column = replace(column, text=" ".join(dict.fromkeys(filter(None, pieces))))
    is_label = column.role in KEYS or (column.role is None and not port)
    return column if is_label else replace(column, across=tuple(across.items()), port=port)


def title_field(titles: Sequence[str]) -> Field | None:
    """Return the power or gain that the nearest title says a table holds."""
    for title in reversed(titles):
        column = field_of(re.sub(r"(?i)^(?:table )?[\d.]+:? ", "", title))
        if column.role in (*POWERS, GAIN):
            return column
        stated = _UNIT_IN_TITLE.search(title)
        unit = (stated[1] or stated[2]).lower() if stated else None
        is_output = "power" in column.words and column.words & {"output", "conducted", "tuneup", "target"}
        is_input = column.role is not Other.LIMIT and column.words.isdisjoint(NOT_INPUT)
        if (is_output and column.role is None) or (unit and is_input and re.search(r"(?i)\bpowers?\b", title)):
            return replace(column, role=role_of(column.words, unit, POWER_KINDS), unit=unit)
    return None
