"""Text in xlsx: its escapes, its runs and the table of shared strings."""

import re
import zipfile

from rfbatch.reading.formats.rich_text import Run
from rfbatch.reading.formats.xml_parts import TRUE, Scanner, chunks, local_name

_SUPERSCRIPT = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def unescaped(text: str) -> str:
    """Replace each _xHHHH_ by its UTF-16 unit, of which two may make one character.

    There is one pass only, since _x005F_ protects what follows it.
    """
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


class RichText:
    """Collects the runs of one string. A raised digit stays so, or 14¹ would be read as 141."""

    def __init__(self) -> None:
        self.text = ""
        self.runs: list[Run] = []
        self._struck: bool | None = None
        self._raised = self._phonetic = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "r":
            self._raised, self._struck = False, None
        elif tag == "rPr":  # a whole font, which takes nothing from the cell's
            self._struck = False
        elif tag == "strike":
            self._struck = attributes.get("val", "1") in TRUE
        elif tag == "vertAlign":
            self._raised = attributes.get("val") == "superscript"
        elif tag == "rPh":
            self._phonetic = True

    def add(self, text: str) -> None:
        if not self._phonetic:
            text = text.translate(_SUPERSCRIPT) if self._raised else text
            self.text += text
            if self.runs or self._struck is not None:  # most strings have no font of their own, and need no runs
                self.runs = self.runs or [Run(self.text.removesuffix(text))]
                self.runs.append(Run(text, self._struck))


def shared_strings(package: zipfile.ZipFile, part: str) -> tuple[list[str | None], dict[int, list[Run]]]:
    """Return the strings and, by index, the runs of those that have fonts of their own."""
    strings: list[str | None] = []
    runs: dict[int, list[Run]] = {}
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
            if current.runs:
                runs[len(strings)] = current.runs
            strings.append(current.text.strip() or None)
            current = RichText()

    Scanner(start, pieces.append, end).scan(chunks(package, part))
    return strings, runs
