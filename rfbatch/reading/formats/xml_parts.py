"""XML parts of a zipped workbook, parsed with defusedxml."""

import posixpath
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder

from defusedxml.ElementTree import DefusedXMLParser

from rfbatch.common.progress import Progress, silent

TRUE = ("1", "true")
_CHUNK_BYTES = 256 * 1024
_ALTERNATE = "http://schemas.openxmlformats.org/markup-compatibility/2006}AlternateContent"
_BRANCHES = tuple(_ALTERNATE.replace("AlternateContent", name) for name in ("Choice", "Fallback"))
_ALTERNATE_TAG = b"AlternateContent"
_KNOWN_TO_EXCEL = (
    "http://schemas.microsoft.com/office/",
    "http://schemas.openxmlformats.org/",
    "http://purl.oclc.org/",
)


@cache
def local_name(name: str) -> str:
    """Return a name without its namespace, in which Strict and Transitional OOXML differ."""
    return name.rpartition("}")[2]


@lru_cache(maxsize=1024)
def _part_key(name: str) -> str:
    """Return one key for all spellings of a part's name, in which a relationship and the zip may differ."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def find_part(package: zipfile.ZipFile, name: str) -> zipfile.ZipInfo | None:
    return next((entry for entry in package.infolist() if _part_key(entry.filename) == _part_key(name)), None)


def elements(package: zipfile.ZipFile, part: str) -> Iterator[tuple[str, Element]]:
    """Return every element of a small part, with its local name."""
    tree = TreeBuilder()
    Scanner(tree.start, tree.data, tree.end).scan(chunks(package, part))
    return ((local_name(element.tag), element) for element in tree.close().iter())


def relationships(package: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return, by id, the kind and the name of each part that `part` refers to."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        element.attrib["Id"]: (
            element.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, element.attrib["Target"].replace("\\", "/"))).lstrip("/"),
        )
        for tag, element in (elements(package, listing) if find_part(package, listing) else ())
        if tag == "Relationship"
    }


def chunks(package: zipfile.ZipFile, part: str, progress: Progress = silent) -> Iterator[bytes]:
    entry = find_part(package, part) or package.getinfo(part)  # which raises
    with package.open(entry) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk
            if entry.file_size > _CHUNK_BYTES:
                progress(stream.tell() / entry.file_size)


class _OneBranch:
    """Stands between an expat parser and its handlers, which then hear only what Excel would read.

    An mc:AlternateContent holds one thing several times over, for readers that know different extensions.
    The handlers keep expat's names, so that they are changed in the same way with this filter or without it.
    """

    def __init__(self, parser: Any, namespaces: dict[str, str]) -> None:
        self._skipped_depth: int = 0
        self.StartElementHandler, self.EndElementHandler = parser.StartElementHandler, parser.EndElementHandler
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        add_text = parser.CharacterDataHandler
        parser.CharacterDataHandler = lambda text: self._skipped_depth or add_text(text)
        self._namespaces = namespaces
        self._chosen: list[bool] = []  # for each open AlternateContent, whether it has had its branch

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._skipped_depth:
            self._skipped_depth += 1
        elif name == _ALTERNATE:
            self._chosen.append(False)
        elif name not in _BRANCHES:
            self.StartElementHandler(name, attributes)
        else:
            required = (self._namespaces.get(prefix, "") for prefix in attributes.get("Requires", "").split())
            is_chosen = not self._chosen[-1] and all(uri.startswith(_KNOWN_TO_EXCEL) for uri in required)
            self._chosen[-1] |= is_chosen
            self._skipped_depth = int(not is_chosen)

    def _end(self, name: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif name == _ALTERNATE:
            self._chosen.pop()
        elif name not in _BRANCHES and self.EndElementHandler:
            self.EndElementHandler(name)


class Scanner:
    """Streams a part through the defused parser, without building a tree."""

    def __init__(self, start: Callable[..., object], text: Callable[[str], object], end: object = None) -> None:
        parser: Any = DefusedXMLParser(forbid_dtd=True).parser
        parser.ordered_attributes = False
        parser.DefaultHandlerExpand = None
        parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, text, end
        self._parser, self._namespaces = parser, dict[str, str]()
        parser.StartNamespaceDeclHandler = self._namespaces.__setitem__
        self.handlers = parser  # they may be changed during the scan

    def scan(self, source: Iterator[bytes]) -> None:
        tail = b""
        for chunk in source:
            # The filter doubles the calls, so it steps in only when it may be needed. A NUL means UTF-16.
            if self.handlers is self._parser and (_ALTERNATE_TAG in tail + chunk or b"\0" in chunk):
                self.handlers = _OneBranch(self._parser, self._namespaces)
            self._parser.Parse(chunk, False)
            tail = chunk[-len(_ALTERNATE_TAG) :]
        self._parser.Parse(b"", True)
