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
    unread: tuple[UnreadReason, ...] = ()
