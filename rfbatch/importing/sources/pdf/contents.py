"""The text and tables of a PDF page with their positions, and the reasons for which a part of it is not read."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from rfbatch.importing.document import SourceText


class UnreadReason(Enum):
    """Why a page, or a part of it, is not read. The value is the sentence for the user."""

    SCAN = "Not read: the page is a picture without text, such as a scan."
    PICTURE = "Not read: a picture on this page. Check whether it shows a table of powers."
    UNDECODABLE = "Not read: the font of this page does not say which characters it shows."
    DRAWING = "Not read: the page contains a drawing with too many lines. Check whether it also has a table of powers."
    UNCLEAR_COLUMNS = "Not read: values in a table without borders, whose columns cannot be separated."
    DAMAGED = "Not read: the page is damaged."
    NO_TEXT = "Not read: no text was found on the page. Check whether it is blank."
    OUTLINES = "Not read: text that is drawn as shapes. Check whether it is a table of powers."
    HIDDEN = "Some text is invisible, under a picture or outside the page. Compare the values with what the page shows."
    FORM_FIELD = "Not read: a form field that contains a number. Check whether it gives a power or a gain."
    COMMENT = "Not read: a comment or correction that was added to the page. Check whether it changes a value."

    @property
    def may_hide_table(self) -> bool:
        """Return whether the next page may continue another table than the last that was read."""
        return self not in (UnreadReason.HIDDEN, UnreadReason.FORM_FIELD, UnreadReason.COMMENT)


class Omission(NamedTuple):
    """Something on a page that is not read."""

    reason: UnreadReason
    may_hold_powers: bool = True


class Extent(NamedTuple):
    """The horizontal extent of a column, in points."""

    left: float
    right: float

    @property
    def width(self) -> float:
        return self.right - self.left


@dataclass(frozen=True)
class PlacedText:
    top: float
    bottom: float
    text: str


@dataclass(frozen=True)
class PlacedTable:
    top: float
    bottom: float
    rows: list[list[SourceText]]
    columns: list[Extent]
    is_ruled: bool

    @property
    def text(self) -> str:
        return " ".join(cell.text for row in self.rows for cell in row if cell.text)


@dataclass(frozen=True)
class PageContents:
    number: int
    top: float
    bottom: float
    items: list[PlacedText | PlacedTable]  # from the top
    omissions: tuple[Omission, ...] = ()

    @property
    def unread(self) -> dict[UnreadReason, bool]:
        """Each reason once, with whether any such part of the page may hold powers."""
        return {reason: Omission(reason) in self.omissions for reason, _ in self.omissions}
