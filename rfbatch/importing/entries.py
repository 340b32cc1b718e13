"""What was found in the documents, under the template's columns."""

from dataclasses import dataclass
from typing import TypeAlias

from rfbatch.schema import DISTANCE, FREQUENCY, GAIN, MAX_TUNE_UP, Column

_WHAT_TO_TYPE = {
    FREQUENCY: "Type the frequency or its range, such as 2402-2480.",
    GAIN: "Type the antenna's peak gain in dBi.",
    DISTANCE: "Type the minimum separation distance between the antenna and a person, in cm.",
    MAX_TUNE_UP: "Type the maximum conducted power in dBm, including the tune-up tolerance.",
}


@dataclass(frozen=True)
class OpenGain:
    """A gain is left open by tables that give several, or a higher one than the row. The description may settle it."""

    tables: tuple[tuple[str, str], ...]  # the file and place of each
    own: "ImportedEntry | None" = None  # the gain that the row itself gives


@dataclass(frozen=True)
class ImportedEntry:
    """A cell of the template is copied, interpreted (a value with a note) or left to fill (a note alone).

    The note of a cell to fill says what to type; `to_fill` adds the usual advice.
    """

    value: str | float | None  # a number in the column's unit, or text that the column accepts, such as 14±1
    note: str = ""  # how it was interpreted, or what to type; only people read it
    is_directional: bool = False  # a gain that already includes the gain of the array of chains
    open_gain: OpenGain | None = None
    may_be_radiated: bool = False  # a power that its table neither calls conducted nor treats as conducted
    printed_eirp_dbm: float | None = None  # that the row of a conducted power prints as a result


def to_fill(column: Column, reason: str) -> ImportedEntry:
    """Return a cell to fill, whose note gives the reason and then says what to type in this column."""
    advice = _WHAT_TO_TYPE.get(column, "Type the value, or clear the cell.")
    return ImportedEntry(None, f"{reason} {advice}".strip())


Entries: TypeAlias = dict[Column, ImportedEntry]


@dataclass(frozen=True)
class Transmission:
    """A transmission is a radio's mode and channel on one antenna."""

    entries: Entries
    file: str
    where: str  # the tables that it comes from


@dataclass(frozen=True)
class TableOutcome:
    file: str
    where: str
    begins: str  # its title or first headings, by which to find it
    outcome: str  # what became of it, as a sentence
    needs_look: bool = False  # it may hold input that was not taken
    is_unread: bool = False  # it is a page, picture or file that could not be read, rather than a table
    may_hold_powers: bool = False  # it was not imported, and the product cannot pass until somebody has looked at it


@dataclass(frozen=True)
class Discrepancy:
    """A discrepancy says where a document's description of the product and its results differ."""

    file: str
    where: str
    text: str
    not_assessed: tuple[str, ...] = ()  # the radios and bands that it finds without a result

    @property
    def place(self) -> str:
        return ", ".join(filter(None, (self.file, self.where)))
