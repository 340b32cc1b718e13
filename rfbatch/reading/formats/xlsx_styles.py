"""What the styles of an xlsx file say of a cell: its number format, and whether it is struck through."""

import zipfile
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from rfbatch.reading.formats.number_formats import builtin_format, is_plain
from rfbatch.reading.formats.xlsx_strings import unescaped
from rfbatch.reading.formats.xml_parts import TRUE, elements, local_name


@dataclass(frozen=True)
class XlsxStyles:
    custom_formats: dict[int, str] = field(default_factory=dict)
    format_ids: list[int] = field(default_factory=list)  # by style
    struck: frozenset[int] = frozenset()  # the styles whose font is

    def format_of(self, style: str) -> str | None:
        format_id = self.format_ids[int(style)] if int(style) < len(self.format_ids) else 0
        code = self.custom_formats.get(format_id) or builtin_format(format_id)
        return None if is_plain(code) else code


def _children(parent: Element, name: str) -> list[Element]:
    return [child for child in parent if local_name(child.tag) == name]


def read_styles(package: zipfile.ZipFile, part: str) -> XlsxStyles:
    _, root = next(elements(package, part))

    def listed(group: str, name: str) -> list[Element]:
        return [each for parent in _children(root, group) for each in _children(parent, name)]

    struck_fonts = {
        index
        for index, font in enumerate(listed("fonts", "font"))
        if any(strike.get("val", "1") in TRUE for strike in _children(font, "strike"))
    }
    styles = listed("cellXfs", "xf")
    return XlsxStyles(
        {int(code.attrib["numFmtId"]): unescaped(code.get("formatCode", "")) for code in listed("numFmts", "numFmt")},
        [int(style.get("numFmtId", 0)) for style in styles],
        frozenset(index for index, style in enumerate(styles) if int(style.get("fontId", 0)) in struck_fonts),
    )
