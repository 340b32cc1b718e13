"""Text in xlsx: its escapes, its runs and the table of shared strings."""

import re
import zipfile

from rfbatch.common.progress import silent
from rfbatch.reading.formats.xml_parts import TRUE, Scanner, chunks, local_name

_SUPERSCRIPT = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def unescaped(text: str) -> str:
    """Each _xHHHH_ is a UTF-16 unit, so two may make one character. One pass only: _x005F_ protects what follows."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


class RichText:
    """Joins the runs of one string. A raised or struck-out digit stays so, or 14¹ would be read as 141."""

    def __init__(self) -> None:
        self.text = ""
        self._raised = self._struck = self._phonetic = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "r":
            self._raised = self._struck = False
        elif tag == "strike":
            self._struck = attributes.get("val", "1") in TRUE
        elif tag == "vertAlign":
            self._raised = attributes.get("val") == "superscript"
        elif tag == "rPh":
            self._phonetic = True

    def add(self, run: str) -> None:
        if not self._phonetic:
            self.text += (run.translate(_SUPERSCRIPT) if self._raised else run) + "\u0336" * self._struck


def shared_strings(package: zipfile.ZipFile, part: str) -> list[str | None]:
    strings: list[str | None] = []
    pieces: list[str] = []
    current = RichText()

    def start(name: str, attributes: dict[str, str]) -> None:
        pieces.clear()
        current.start(local_name(name), attributes)

    def end(name: str) -> None:
        nonlocal current
        tag = local_name(name)
        if tag == "t":
            current.add(unescaped("".join(pieces)))
        elif tag == "si":
            strings.append(current.text.strip() or None)
            current = RichText()

    Scanner(start, pieces.append, end).scan(chunks(package, part, silent))
    return strings
