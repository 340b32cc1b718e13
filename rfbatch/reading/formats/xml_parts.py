"""XML parts of a zipped workbook, parsed with defusedxml."""

import posixpath
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from itertools import takewhile
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers.expat import ExpatError

from defusedxml.ElementTree import DefusedXMLParser

from rfbatch.common.progress import Progress, silent
from rfbatch.reading.formats.alternate_content import OneBranch

TRUE = ("1", "true")
_CHUNK_BYTES = 256 * 1024
_ALTERNATE = b"AlternateContent"


@cache
def local_name(name: str) -> str:
    """Return a name without its namespace, in which Strict and Transitional OOXML differ."""
    return name.rpartition("}")[2]


@lru_cache(maxsize=1024)
def _part_key(name: str) -> str:
    """Return one key for all spellings of a part's name, in which a relationship and the zip may differ."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def has_part(package: zipfile.ZipFile, name: str) -> bool:
    return _part_key(name) in map(_part_key, package.namelist())


def find_part(package: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    for entry in package.infolist():
        if _part_key(entry.filename) == _part_key(name):
            return entry
    raise KeyError(name)


def elements(package: zipfile.ZipFile, part: str) -> Iterator[tuple[str, Element]]:
    """Return every element of a small part, with its local name."""
    tree = TreeBuilder()
    Scanner(tree.start, tree.data, tree.end).scan(chunks(package, part, silent))
    return ((local_name(element.tag), element) for element in tree.close().iter())


def root_name(package: zipfile.ZipFile, part: str) -> str:
    """Return the local name of a part's outermost element, without reading on."""
    names: list[str] = []
    source = takewhile(lambda _: not names, chunks(package, part, silent))
    with suppress(ExpatError):
        Scanner(lambda name, _: names.append(name), lambda _: None).scan(source)
    return local_name(names[0])


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def relationships(package: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return, by id, the kind and the name of each part that `part` refers to."""
    folder = posixpath.dirname(part)
    return {
        element.attrib["Id"]: (
            element.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, element.attrib["Target"].replace("\\", "/"))).lstrip("/"),
        )
        for tag, element in elements(package, relationships_part(part))
        if tag == "Relationship"
    }


def chunks(package: zipfile.ZipFile, part: str, progress: Progress) -> Iterator[bytes]:
    entry = find_part(package, part)
    with package.open(entry) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk
            if entry.file_size > _CHUNK_BYTES:
                progress(stream.tell() / entry.file_size)


class Scanner:
    """Streams a part through the defused parser, without building a tree."""

    def __init__(
        self,
        start: Callable[[str, dict[str, str]], object],
        text: Callable[[str], object],
        end: Callable[[str], object] | None = None,
    ) -> None:
        parser: Any = DefusedXMLParser(forbid_dtd=True).parser
        parser.ordered_attributes = False
        parser.DefaultHandlerExpand = None
        parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, text, end
        namespaces: dict[str, list[str]] = defaultdict(list)
        parser.StartNamespaceDeclHandler = lambda prefix, uri: namespaces[prefix].append(uri)
        parser.EndNamespaceDeclHandler = lambda prefix: namespaces[prefix].pop()
        self._parser, self._namespaces = parser, namespaces
        self.handlers = parser  # they may be changed during the scan

    def scan(self, source: Iterator[bytes]) -> None:
        tail = b""
        for chunk in source:
            # The filter doubles the calls, so it steps in only when it may be needed. A NUL means UTF-16.
            if self.handlers is self._parser and (_ALTERNATE in tail + chunk or b"\0" in chunk):
                self.handlers = OneBranch(self._parser, self._namespaces)
            self._parser.Parse(chunk, False)
            tail = chunk[-len(_ALTERNATE) :]
        self._parser.Parse(b"", True)
