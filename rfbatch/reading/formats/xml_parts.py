"""XML parts of a zipped workbook, parsed with defusedxml."""

import posixpath
import zipfile
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import DefusedXMLParser, fromstring

from rfbatch.common.progress import Progress

_CHUNK_BYTES = 256 * 1024


@cache
def local_name(name: str) -> str:
    """Without its namespace, in which Strict and Transitional OOXML differ."""
    return name.rpartition("}")[2]


def find_part(package: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    for entry in package.infolist():
        if entry.filename.replace("\\", "/").lower() == name.lower():
            return entry
    raise KeyError(name)


def elements(package: zipfile.ZipFile, part: str) -> Iterator[tuple[str, Element]]:
    """Every element of a small part, with its local name."""
    root = fromstring(package.read(find_part(package, part)), forbid_dtd=True)
    return ((local_name(element.tag), element) for element in root.iter())


def relationships(package: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By id, the kind and the name of each part that `part` refers to."""
    folder, name = posixpath.split(part)
    return {
        element.attrib["Id"]: (
            element.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, element.attrib["Target"])).lstrip("/"),
        )
        for tag, element in elements(package, posixpath.join(folder, "_rels", f"{name}.rels"))
        if tag == "Relationship"
    }


def chunks(package: zipfile.ZipFile, part: str, progress: Progress) -> Iterator[bytes]:
    entry = find_part(package, part)
    with package.open(entry) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk
            if entry.file_size > _CHUNK_BYTES:
                progress(stream.tell() / entry.file_size)


def scan(
    source: Iterator[bytes],
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None],
    end: Callable[[str], None] | None = None,
) -> None:
    """Streams a large part through the defused parser, without building a tree."""
    parser: Any = DefusedXMLParser(forbid_dtd=True).parser
    parser.ordered_attributes = False
    parser.DefaultHandlerExpand = None
    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, text, end
    for chunk in source:
        parser.Parse(chunk, False)
    parser.Parse(b"", True)
