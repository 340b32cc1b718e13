"""What a column holds, from the rows of its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from typing import TypeAlias

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.tables.cells import is_figure
from rfbatch.importing.tables.names import is_band_name, mode_in, technology_in
from rfbatch.reading.tables.headings import match_heading, split_heading, unit_named
from rfbatch.schema import Column
from rfbatch.terms import vocabulary as said
from rfbatch.terms.text import folded, is_misspelling


class Other(Enum):
    """Roles that are no column of the template."""

    LABEL = auto()  # Band, Type and the like, which may name a radio or a mode
    DETAIL = auto()  # a bandwidth or data rate, which tells the rows of a mode apart
    TUNE_UP = auto()  # the target for some labs, the maximum for others
    DENSITY = auto()
    RESULT = auto()
    UNIT = auto()
    LIMIT = auto()
    IGNORED = auto()


Role: TypeAlias = Column | Other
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
FIGURES = (*POWERS, *SETTINGS, *MEASUREMENTS)
_BY_READER = (
    *(*CHOICES, schema.PRODUCT, schema.USE, schema.RADIO, schema.CHAINS, schema.REFLECTION),
    *(schema.SAR_MEASURED_AT, schema.MEASURED_AT, schema.MEASURED_DENSITY),
)


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


OTHER_TESTS = _set("psd ppsd spectral spurious emission emissions harmonic harmonics unwanted obw mask sensitivity")
_NOT_INPUT = OTHER_TESTS | _set(
    "ratio margin headroom uncertainty setting settings index scaled scaling rounded verdict reading correction "
    "consumption supply voltage adapter adaptor battery rx receive receiver downlink dl noise mpr reduction backoff "
    "drift deviation error stability by calibration rssi offset spacing quantity"
)
_LIMIT = said.LIMIT - {"exclusion", "exemption", "exempt", "margin", "headroom"} | {"permissible", "requirement"}
_POWER = _set("power conducted output pout measured target nominal tuneup rated p tx pmax pt")
_TOTAL = _set("total sum summed combined mimo directional")
_OF_POWER = (
    _POWER
    | _TOTAL
    | _set(
        "eirp erp radiated max min peak average averaged time burst frame source based including plus tolerance "
        "upper limit "
        "antenna input at to terminal port transmit transmitter transmitted specified result results test value table "
        "carrier channel per for"
    )
)
OF_ARRAY = _set("array beamforming bf txbf")
OF_AMPLIFIER = _set("amplifier amp pa booster")
_RATE = re.compile(r"(?:mcs ?\d+|[\d.]+ ?[mk](?:bps|b/s))(?: .*)?")
_PORT = re.compile(r"\b(?:ant(?:enna)?|chain|port|core|path)[ ._#-]*(\d|[a-d])\b(?![.,]\d| ?db| ?\+)|\b(main|aux)\b")
_CHANNEL = re.compile(r"\b(?:ch(?:annel)?[ .#_-]*(\d+)|(low|mid|middle|high|lowest|highest|bottom|top)(?: ch\w*)?$)")
_WITH_FREQUENCY = re.compile(r"(?i) (?:low|mid|middle|high) ch\w*\.? ?/ ?freq\w*\.?$")
_FIGURE = r"(?<![\w.,])([+-]?\d+(?:[.,]\d+)?) ?"
_AT_DISTANCE = re.compile(rf"(?:@|\bat\b|\b[dr] ?=) ?{_FIGURE}([cm]?m)\b")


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
        return not self.port and not self.words.isdisjoint(_TOTAL)

    @property
    def is_time_averaged(self) -> bool:
        has = self.words.intersection
        return bool(has({"averaged", "average"}) and has({"time", "frame", "source", "duty"})) and not has({"burst"})


def _is_of_power(word: str) -> bool:
    return word in _OF_POWER or any(is_misspelling(word, meant) for meant in _OF_POWER)


def _power_role(words: frozenset[str]) -> Role:
    has = words.intersection
    if has({"eirp", "erp", "radiated"}):
        return schema.EIRP
    if has({"including", "plus"}) and has({"tolerance", "tuneup"}):
        return schema.MAX_TUNE_UP
    if has({"target", "nominal"}):
        return schema.TARGET
    if "tolerance" in words:
        return schema.MAX_TUNE_UP if {"max", "tuneup"} <= words else schema.TOLERANCE
    if "tuneup" in words:
        return schema.MAX_TUNE_UP if has({"max", "limit", "upper"}) else Other.TUNE_UP
    return schema.MAX_TUNE_UP if has({"specified", "upper"}) else schema.MEASURED


def _sar_role(words: frozenset[str], unit: str | None) -> Role:
    is_measured = unit in units.SAR or words & {"reported", "measured", "scaled"}
    if not is_measured or words & {"estimated", "calculated"} or words <= {"value", "result"}:
        return Other.RESULT if words & {"value", "result", "calculated", "estimated"} else Other.IGNORED
    return schema.SAR_10G if "10g" in words else schema.SAR_1G if "1g" in words else Other.IGNORED


def _figure_role(words: frozenset[str], unit: str | None) -> Role | None:
    has = words.intersection
    if unit in units.DENSITY or (has({"density", "mpe", "pd"}) and unit is None):
        return Other.DENSITY if unit or not has({"result", "distance"}) else Other.IGNORED
    if "density" in words:
        return Other.IGNORED
    if unit in units.SAR or "sar" in words:
        return _sar_role(words, unit)
    if unit == "v/m":
        return Other.RESULT
    if unit in units.FIELD or {"field", "strength"} <= words:
        return schema.FIELD_STRENGTH if unit or not has({"magnetic", "h", "electric", "e"}) else Other.IGNORED
    if "duty" in words and unit not in units.POWER:
        return Other.IGNORED if unit == "db" else schema.DUTY
    if unit in ("dbi", "dbd") or (has({"gain", "g"}) and unit not in units.POWER and not has({"power"})):
        return Other.IGNORED if has(OF_ARRAY | OF_AMPLIFIER | {"lna"}) else schema.GAIN
    if "loss" in words and unit not in units.POWER:
        return Other.IGNORED if has({"return", "path"}) else schema.CABLE_LOSS
    if has({"distance", "separation"}) or (unit in units.CENTIMETRES and words in ({"r"}, {"d"}, {"gap"})):
        is_other = has(said.RESULT_DISTANCE | {"mpe", "calculated", "required", "channel", "between", "antennas"})
        return Other.IGNORED if is_other or unit in units.FREQUENCY else schema.DISTANCE
    if unit in units.FREQUENCY or "frequency" in words:
        if has({"bandwidth", "bw"}):
            return Other.DETAIL
        return Other.IGNORED if has({"worst"}) and has({"at"}) else schema.FREQUENCY
    if "tolerance" in words and unit in (None, "db") and not has({"including", "target", "max"}):
        return schema.TOLERANCE
    if words <= {"value", "result", "calculated", "calculation", "exclusion", "test"} and words - {"test"}:
        return Other.RESULT
    if "gain" in words:
        return Other.IGNORED
    if has({"power", "eirp", "erp", "tuneup", "target", "pout"}) and unit in (None, "db", *units.POWER):
        is_foreign = has({"exemption", "exclusion"}) or (not unit and not all(map(_is_of_power, words)))
        return (Other.LIMIT if unit else None) if is_foreign else _power_role(words)
    if unit in units.POWER and (has(_POWER) or words <= {"max", "peak", "average", "specified"} | _TOTAL):
        return _power_role(words) if words else None
    return schema.MEASURED if words and words <= {"measured", "conducted"} else None


def _name_role(words: frozenset[str]) -> Role | None:
    has = words.intersection
    counted = _set("tx transmit transmitting transmitter chains antennas ports paths rf")
    if "number" in words and words <= counted | {"number"} and has({"chains", "tx", "transmit", "transmitting"}):
        return schema.CHAINS
    if "channel" in words and words <= {"channel", "number", "test", "id", "tx", "uplink", "ul"}:
        return schema.CHANNEL
    if has({"bandwidth", "bw", "rate", "rb", "mcs"}) and not has({"mode"}):
        return Other.DETAIL
    if has({"technology", "radio", "transmitter", "module", "protocol"}) and len(words) <= 3:
        return schema.RADIO
    if has({"mode", "modes", "modulation"}) and len(words) <= 4:
        return schema.MODE
    if has({"antenna", "chain", "port"}) and not any(len(word) == 1 for word in words) and len(words) <= 5:
        known = {"antenna", "chain", "port", "type", "number", "name", "description", "id", "model", "tx", "option"}
        return schema.ANTENNA if words <= known else None
    labels = {"band", "type", "eut", "function", "system", "source", "standard", "wireless", "service", "application"}
    if has(labels) and words <= labels | {"operating", "operation", "test", "evolution"}:
        return Other.LABEL
    return Other.UNIT if words in ({"unit"}, {"units"}) else None


@lru_cache(maxsize=8192)
def field_of(text: str) -> Field:
    """Of a heading in one piece."""
    if len(text) > 160:
        return Field(text)
    plain = re.sub(r"# ?\d\b|:$", " ", re.sub(r"\s+(?=[²2][)\]])", "", text)).strip()
    if re.search(r"(?i)dbm ?/ ?\d* ?[km]?hz|\ba/m\b", plain):
        return Field(text, Other.IGNORED, words=frozenset({"psd"}))
    at = _AT_DISTANCE.search(folded(plain))
    listed, unit, _ = split_heading(_AT_DISTANCE.sub(" ", folded(plain)).replace("()", "") if at else plain)
    words = frozenset(listed)
    field = Field(text, None, unit, words, at=f"{at[1]} {at[2]}" if at else "")
    known = match_heading(plain, schema.CHANNELS).column
    if known in _BY_READER and "eut" not in words:
        return replace(field, role=known)
    if known is schema.TOLERANCE and words == {"tolerance"}:
        return replace(field, role=known)
    if words & _LIMIT and not ("tuneup" in words and words.isdisjoint(said.AUTHORITY)):
        return replace(field, role=Other.LIMIT)
    if words & _NOT_INPUT - ({"scaled"} if "sar" in words else set()):
        return replace(field, role=Other.IGNORED)
    return replace(field, role=_figure_role(words, unit) or _name_role(words))


def _across(piece: str, kind: Role | None) -> list[tuple[Column, str]]:
    """The channel, frequency, gain or mode that a piece of a heading names. `kind` is what its row is said to hold."""
    text = folded(piece)
    if is_band_name(text):
        return [(schema.MODE, piece)]
    found = [
        (column, match[0])
        for column, unit in ((schema.FREQUENCY, "[mg]hz"), (schema.GAIN, "db[id]"))
        if (match := re.search(rf"(?<![\w.,])[+-]?[\d.,]+(?: ?[-~] ?[\d.,]+)? ?{unit}\b", text))
        and not (
            column is schema.FREQUENCY and (technology_in(piece) or re.match(r"(?:[2-8]0|160|5|1[05]) ?m", match[0]))
        )
    ]
    if channel := _CHANNEL.search(text):
        found.append((schema.CHANNEL, channel[1] or channel[2].capitalize()))
        if not found[:-1] and (figure := re.search(r"[(/] ?(\d{3,5}(?:\.\d+)?)\)?$", text)):
            found.append((schema.FREQUENCY, figure[1]))
    if found:
        return found
    if kind is schema.FREQUENCY and (pair := re.fullmatch(r"(\d{1,6}) ?/ ?(\d{3,5}(?:\.\d+)?)", text)):
        return [(schema.CHANNEL, pair[1]), (schema.FREQUENCY, pair[2])]
    if is_figure(piece):
        if kind in (schema.CHANNEL, schema.FREQUENCY, schema.GAIN):
            assert isinstance(kind, Column)
            return [(kind, piece)]
        return [(schema.FREQUENCY, piece)] if re.fullmatch(r"(?:[89]|2[34]|[56]\d)\d\d(?:\.\d+)?", text) else []
    if (mode_in(piece) or technology_in(piece)) and field_of(piece).role is None:
        return [(schema.MODE, piece)]
    return []


def field_under(pieces: Sequence[str], row_kinds: Sequence[Role | None], title: Field | None) -> Field:
    """Of a heading over several rows. A column that names only its channel or antenna holds what the title says."""
    across: dict[Column, str] = {}
    port, kept, is_rate = "", list[str](), False
    above: Role | None = None
    for piece, kind in zip(pieces, row_kinds, strict=True):
        if "power" in field_of(piece).words:
            piece = _WITH_FREQUENCY.sub("", piece)
        if not piece or piece in kept:
            continue
        if _RATE.fullmatch(folded(piece)) or (above is Other.DETAIL and is_figure(piece)):
            # The highest of a row's data rates is taken.
            kept, is_rate = kept[:-1] if above is Other.DETAIL else kept, True
            continue
        found = _across(piece, kind if kind in (schema.CHANNEL, schema.FREQUENCY) else above)
        across |= dict(found)
        if match := _PORT.search(folded(piece)):
            port = piece[match.start() : match.end()] if len(folded(piece)) == len(piece) else match[0]
            piece = _PORT.sub(" ", folded(piece)).strip()
        if found:
            if above in across:
                kept.pop()
                above = None
            piece = _CHANNEL.sub(" ", folded(piece)) if field_of(piece).role in FIGURES else ""
            piece = "" if schema.GAIN in across and field_of(piece).role is schema.GAIN else piece
        if piece:
            kept.append(piece)
            above = field_of(piece).role
    field = field_of(" ".join(f"({piece.strip('()[]')})" if unit_named(piece) else piece for piece in kept))
    if len(kept) > 1:
        field = _by_lowest(field, kept)
    is_bare = field.words <= _TOTAL | {"peak", "average", "max"} and (field.unit in (None, *units.POWER))
    if field.role is None and is_bare and (across or port or is_rate or field.words or field.unit):
        if title:
            field = replace(title, unit=field.unit or title.unit, words=title.words - _TOTAL | field.words)
        elif field.unit and (across or port):
            field = replace(field, role=schema.MEASURED)
    if title and field.role in POWERS and not field.unit:
        field = replace(field, unit=title.unit)
    if field.role in (*KEYS, None) and not (port and field.role is None):
        across, port = {}, ""
    text = " ".join(dict.fromkeys(filter(None, pieces)))
    return replace(field, text=text, across=tuple(across.items()), port=port)


def _by_lowest(field: Field, pieces: list[str]) -> Field:
    """Under a heading for a group of columns, the lowest piece that says anything decides."""
    named = [piece for piece in pieces if not unit_named(piece)]
    if len(named) < 2:
        return field
    own, group = field_of(named[-1]), field_of(" ".join(named[:-1]))
    unit = next(filter(None, (field_of(piece).unit for piece in reversed(pieces))), None)
    if group.role in POWERS and own.words == {"max"}:
        return replace(field, role=schema.MAX_TUNE_UP if group.role is not schema.EIRP else group.role, unit=unit)
    if group.role in CONDUCTED and own.words == {"typical"}:
        return replace(field, role=schema.TARGET, unit=unit)
    if group.role in POWERS and own.words == {"min"}:
        return replace(field, role=Other.IGNORED)
    if group.role in POWERS and own.role is Other.DETAIL:
        return group
    if (
        own.role in (*KEYS, *SETTINGS, Other.LIMIT)
        and group.role is not Other.LIMIT
        and not (own.role in (schema.GAIN, schema.DISTANCE) and field.role in (own.role, Other.IGNORED))
    ):
        is_split_line = (
            own.role in NAMES and field.role in (*FIGURES, schema.FREQUENCY) and field.unit and not group.unit
        )
        return field if is_split_line else replace(own, unit=own.unit or (unit if own.role not in NAMES else None))
    if own.role in (schema.MEASURED, schema.TARGET) and own.words <= {"measured", "target"} and group.role in CONDUCTED:
        return replace(field, role=own.role, unit=unit)
    return replace(field, unit=unit)


def title_field(titles: Sequence[str]) -> Field | None:
    """The power or gain that the nearest title says a table holds."""
    for title in reversed(titles):
        field = field_of(re.sub(r"(?i)^(?:table )?[\d.]+:? ", "", title))
        stated = re.search(r"(?i)(?<![\d ]) ?[(\[:] ?(dbm|mw|w)\b|\bin (dbm|mw|w)\b", title)
        if field.role in (*POWERS, schema.GAIN):
            return field
        if field.role is None and "power" in field.words and field.words & {"output", "conducted", "tuneup", "target"}:
            return replace(field, role=_power_role(field.words), unit=stated and (stated[1] or stated[2]).lower())
        if field.role is not Other.LIMIT and re.search(r"(?i)\bpowers?\b", title) and not field.words & _NOT_INPUT:
            unit = (stated[1] or stated[2]).lower() if stated else None
            if unit:
                return Field(title, _power_role(field.words), unit, field.words)
    return None


def names_channel(text: str) -> bool:
    return _CHANNEL.search(folded(text)) is not None
