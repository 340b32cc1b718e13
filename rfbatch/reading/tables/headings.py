"""Which column a heading means, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from rfbatch import schema
from rfbatch.common.units import ALL_UNITS, spelling
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.text import folded, name_key

_LONGEST_HEADING = 120
_ABBREVIATIONS = {
    "ant": "antenna", "avg": "average", "ave": "average", "ch": "channel", "chan": "channel", "chnl": "channel",
    "cond": "conducted", "dist": "distance", "freq": "frequency", "incl": "including", "with": "including",
    "maximum": "max", "meas": "measured", "minimum": "min", "no": "number", "num": "number", "pk": "peak",
    "pwr": "power", "sep": "separation", "tgt": "target", "tol": "tolerance", "typ": "typical", "rules": "rule",
    "av": "average", "numerical": "numeric", "regulations": "regulation",
}  # fmt: skip
_FILLERS = {"rf", "the", "of", "in", "and", "level", "declared"}

_FOOTNOTE = re.compile(
    r"[*†‡]+\d?|[(\[] ?(?:see )?(?:note ?)?\d ?[)\]]|(?<=\S) ?\b(?:see )?note ?\d\b|(?<=[)\]]) ?\d\)?$"
)
_MEASURED_AT = re.compile(r"(?:@|\bat\b) ?(\d+(?:\.\d+)?) ?m\b")
_PLUS_MINUS = re.compile(r"\(?(?:±|\+ ?/? ?-) ?[(\[]?(db)?[)\]]?")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_MEMBER = re.compile(r"(?:radio|tx|transmitter)(?:number)?(?:\d*|[a-h])")
_SEPARATED_UNITS = "|".join(re.escape(unit).replace("/", "[/ _]?") for unit in sorted(ALL_UNITS, key=len, reverse=True))
_TRAILING_UNIT = re.compile(rf"(?:^|[ _/,:-]|(?=%))({_SEPARATED_UNITS})$")
_UNITS_BY_LETTERS = {unit.replace("/", ""): unit for unit in ALL_UNITS} | {
    "inches": "in", "watt": "w", "watts": "w", "milliwatts": "mw", "meters": "m", "metres": "m", "numerical": "numeric",
}  # fmt: skip


@dataclass(frozen=True)
class Heading:
    text: str
    words: frozenset[str] = frozenset()
    column: Column | None = None
    unit: str | None = None  # its spelling
    measured_at_m: float | None = None

    @property
    def exact(self) -> bool:
        if self.column is schema.MEMBERS:
            return re.fullmatch(r"radio(s|\d+)", name_key(self.text)) is not None
        return self.column is not None and name_key(self.text) == name_key(self.column.heading)

    @property
    def is_erp(self) -> bool:
        return "erp" in self.words

    @property
    def is_bare_tune_up(self) -> bool:
        """Tune-up power, which some labs use for the target and others for the maximum."""
        return "tuneup" in self.words and self.words <= {"tuneup", "power", "conducted", "output"}


def is_dismissed(name: str) -> bool:
    """Whether a heading or sheet name says that what follows is no input."""
    return name_key(name).endswith(schema.INFO_MARK)


def unit_named(text: str) -> str | None:
    """The spelling of the unit that a text consists of, with or without brackets."""
    return _UNITS_BY_LETTERS.get(re.sub(r"[/_()\[\]±+.-]", "", spelling(folded(text))))


def words_in(text: str) -> list[str]:
    text = re.sub(r"\b(?:[a-z]\.){2,}[a-z]?", lambda match: match[0].replace(".", ""), text)
    text = re.sub(r"(?:tune|turn)[ _-]*up", " tuneup ", text)
    text = re.sub(r"(?<![0-9])(10?)[ _-]*g(?![a-z])", r" \1g ", text)
    words = (_ABBREVIATIONS.get(word, word) for word in re.findall(r"[^\W_]+", text))
    return [word for word in words if word not in _FILLERS]


def split_heading(text: str) -> tuple[list[str], str | None, float | None]:
    """The heading's words, its unit and the measuring distance that it names."""
    text = text.replace("m²", "m2")
    text = "".join(character for character in text if unicodedata.category(character) not in ("No", "Lm"))
    # Words run together, as in AntennaGain; dBm and kHz stay whole.
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2}|[MG]Hz)", " ", text)
    text = _FOOTNOTE.sub(" ", folded(text)).replace("^", "")
    measured_at = _MEASURED_AT.search(text) if "field" in text else None
    if measured_at:
        text = text.replace(measured_at[0], " ")
    unit = None
    for bracket in _BRACKETS.finditer(text):
        if not unit and (unit := unit_named(bracket[1])):
            text = text.replace(bracket[0], " ")
    if not unit and (trailing := _TRAILING_UNIT.search(text.strip())):
        unit, text = unit_named(trailing[1]), text.strip()[: trailing.start(1)]
    words = words_in(text)
    if not unit and (linear := {"numeric", "linear"}.intersection(words)):
        unit = linear.pop()
        words.remove(unit)
    return words, unit, float(measured_at[1]) if measured_at else None


@cache
def _patterns(column: Column) -> list[tuple[set[str], set[str]]]:
    """The words that a heading must hold, and all that it may hold, for the column's name and each alias."""
    patterns = []
    for alias in (folded(column.name), *column.aliases):
        required, _, optional = alias.partition("|")
        patterns.append((set(words_in(required)), set(words_in(f"{required} {optional}"))))
    return patterns


def _column(words: list[str], table: TableSchema) -> Column | None:
    together, present = "".join(words), set(words)
    if table is schema.SIMULTANEOUS and _MEMBER.fullmatch(together):
        return schema.MEMBERS
    for column in (*table.columns, *schema.COLUMNS.values()):
        if together == name_key(column.name).replace("-", "") or any(
            required <= present <= allowed for required, allowed in _patterns(column)
        ):
            return schema.BAND if column is schema.FREQUENCY and table is schema.RADIOS else column
    return None


@lru_cache(maxsize=65536)
def match_heading(text: str, table: TableSchema) -> Heading:
    """The column may be one that belongs on another sheet."""
    if is_dismissed(text):
        return Heading(text)
    if sign := _PLUS_MINUS.fullmatch(folded(text)):
        return Heading(text, frozenset({"tolerance"}), schema.TOLERANCE, "db" if sign[1] else None)
    if len(text) > _LONGEST_HEADING or not re.search("[^\\W\\d]", text):
        return Heading(text)
    words, unit, measured_at_m = split_heading(text)
    heading = Heading(text, frozenset(words), None, unit, measured_at_m)
    column = schema.MAX_TUNE_UP if heading.is_bare_tune_up else _column(words, table)
    return Heading(text, heading.words, column, unit, measured_at_m)


def is_heading(text: str) -> bool:
    return match_heading(text, schema.CHANNELS).column is not None
