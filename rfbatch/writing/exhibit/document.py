"""A report consists of numbered sections. Its body is built as XML text, which is many times faster than objects."""

from collections.abc import Collection, Iterable, Sequence

from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.blank import Blank
from rfbatch.writing.exhibit.equations import equation
from rfbatch.writing.exhibit.markup import Bold, paragraph, runs
from rfbatch.writing.exhibit.notation import without_exponents
from rfbatch.writing.exhibit.tables import Columns, fitted, lines_of, table_xml


class ExhibitDocument:
    def __init__(self, blank: Blank) -> None:
        self._blank, self._sections, self._tables = blank, 0, 0
        self.blocks: list[str] = []
        self.printed: list[tuple[str, str]] = []  # each text, after its label or heading if it has one

    def _paragraph(self, content: str, style: str | None, keep: bool) -> None:
        properties = "<w:keepNext/>" * keep
        if style is None and self.blocks[-1].endswith("</w:tbl>"):
            properties += '<w:spacing w:before="140"/>'  # a table has no space after it
        self.blocks.append(paragraph(content, style and self._blank.style_ids[style], properties))

    def text(self, text: str, style: str | None = None, keep: bool = False, language: str | None = None) -> None:
        """Add a paragraph. `keep` keeps it on one page with what follows."""
        self.printed.append(("", text))
        self._paragraph(runs(text, f'<w:lang w:val="{language}"/>' if language else ""), style, keep)

    def labelled(self, label: str, text: str) -> None:
        self._paragraph(runs(Bold(f"{label}. ")) + runs(text), None, keep=True)

    def section(self, title: str) -> None:
        self._sections += 1
        self.text(f"{self._sections}. {title}", styles.HEADING_1)

    def heading(self, title: str) -> None:
        self.text(title, styles.HEADING_2)

    def equations(self, introduction: str, lines: Sequence[str]) -> None:
        self.text(introduction, keep=bool(lines))
        for number, line in enumerate(lines, 1):
            self._paragraph(equation(without_exponents(line)), styles.CALCULATION, keep=number < len(lines))

    def details(self, items: Sequence[tuple[str, str]]) -> None:
        """Add a table of labels and values."""
        self.printed += items
        self.blocks.append(table_xml(items, self._blank, has_headings=False))

    def table(
        self,
        columns: Columns,
        caption: str = "",
        note: str = "",
        only: Iterable[int] | None = None,
        bold: Collection[int] = (),
        spare: Sequence[str] = (),
    ) -> None:
        """Add a table. If one with `spare` columns is too wide, it loses these, or else is turned."""
        lines = lines_of(columns, only, bold)
        self.printed += [(own[0], cell) for own in zip(*lines, strict=True) for cell in dict.fromkeys(own)]
        self._tables += bool(caption)
        parts, is_turned = fitted(lines, self._blank, spare) if spare else ([lines], False)
        for number, part in enumerate(parts, 1):
            if caption:
                self.text(f"Table {self._tables}. {caption}{' (continued)' * (number > 1)}", styles.CAPTION, keep=True)
            self.blocks.append(
                table_xml(part, self._blank, is_turned=is_turned, has_note=bool(note) and number == len(parts))
            )
        if note:
            self.text(note, styles.TABLE_NOTE)
