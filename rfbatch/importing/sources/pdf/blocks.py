"""The text and tables of a page, with their places."""

from dataclasses import dataclass
from typing import NamedTuple


class Cell(NamedTuple):
    text: str = ""
    struck: bool = False


@dataclass(frozen=True)
class Text:
    top: float
    bottom: float
    text: str


@dataclass(frozen=True)
class Table:
    top: float
    bottom: float
    rows: list[list[Cell]]
    columns: list[tuple[float, float]]  # the left and right of each
    is_ruled: bool

    @property
    def text(self) -> str:
        return " ".join(cell.text for row in self.rows for cell in row if cell.text)


@dataclass(frozen=True)
class Page:
    number: int
    top: float
    bottom: float
    blocks: list[Text | Table]  # from the top
    unread: tuple[str, ...] = ()
