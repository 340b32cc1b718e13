"""Counts what a workbook's package contains, in terms that do not depend on the program that wrote it.

An item is a path such as `officeDocument/worksheet/sheetData/row/c/@cm`. It leads through parts, by the kind of their
relationship, and then through the elements of the last part to an attribute or a text.
"""

import io
import re
import zipfile
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from typing import NamedTuple
from xml.parsers.expat import ExpatError

from rfbatch.common.progress import silent
from rfbatch.reading.formats.xml_parts import (
    Scanner,
    chunks,
    find_part,
    has_part,
    local_name,
    relationships,
    relationships_part,
    root_name,
)
from rfbatch.writing.marked.loading import listed_parts

Item = tuple[str, ...]

TEXT = "#text"
CELL = ("officeDocument", "worksheet", "sheetData", "row", "c")
_UNSET = ("", "0", "0.0", "false", "none")
# The elements that are told apart by an attribute, which then follows their name in brackets.
_IDENTIFIED_BY = {"ext": "uri", "property": "name", "definedName": "name", "label": "removed"}
# The loading carries these over or gives up, and they are nearly all of a large sheet.
_PLAIN_CELL = re.compile(
    rb'<c(?: [rst]="\w*")*(?: ?/>|>(?:<v>[^<]*</v>|<is><t(?: xml:space="preserve")?>[^<]*</t></is>)?</c>)'
)
# These drawings are often not well-formed XML, so they are searched and not parsed.
_VML_OBJECT = re.compile(rb"""\bObjectType=["'](\w+)""")
_MOST_ITEMS, _DEEPEST = 100_000, 100


class Inventory(NamedTuple):
    counts: Counter[Item]
    part_names: dict[Item, str]  # of the items that are parts, the first name in the package


def is_extension(item: Item) -> bool:
    return item[-1].startswith("ext[")


def _step(tag: str, attributes: dict[str, str]) -> str:
    """Return an element's step of a path, and take the attribute that this shows out of `attributes`."""
    identity = attributes.pop(_IDENTIFIED_BY.get(tag, ""), "")
    return f"{tag}[{identity}]" if identity else tag


def _count_xml(source: Iterator[bytes], part: Item, counts: Counter[Item]) -> None:
    """Count the set attributes, the texts and what extensions hold. Any other element says nothing."""
    stack: list[Item] = []
    has_text = False

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal has_text
        if len(stack) > _DEEPEST or len(counts) > _MOST_ITEMS:
            raise ValueError("The package is too intricate to compare.")
        path = (*stack[-1], _step(local_name(name), attributes)) if stack else part
        if stack and is_extension(stack[-1]):
            counts[path] += 1
        stack.append(path)
        has_text = False
        for attribute, value in attributes.items():
            # Those with a namespace are ids, relationships and hints for a program's own layout.
            if value not in _UNSET and "}" not in attribute:
                counts[*path, f"@{attribute}"] += 1

    def text(piece: str) -> None:
        nonlocal has_text
        if not has_text and piece.strip():
            has_text = True
            counts[*stack[-1], TEXT] += 1

    Scanner(start, text, lambda _: stack.pop()).scan(_PLAIN_CELL.sub(b"", chunk) for chunk in source)


def _count_contents(package: zipfile.ZipFile, name: str, part: Item, counts: Counter[Item]) -> None:
    if part[-1] == "vmlDrawing":
        counts.update((*part, kind.decode()) for kind in _VML_OBJECT.findall(package.read(name)))
    elif name.lower().endswith(".xml"):
        with suppress(ExpatError):  # openpyxl cannot have kept such a part, so it is lost as a whole
            _count_xml(chunks(package, name, silent), part, counts)


def _kind(package: zipfile.ZipFile, name: str, relationship: str) -> str:
    """Return what a part is. Any program may store custom XML, so only its outermost element tells."""
    if relationship == "customXml":
        with suppress(IndexError):  # it has no element
            return f"customXml[{root_name(package, name)}]"
    return relationship


def _parts(package: zipfile.ZipFile) -> dict[str, Item]:
    """Return the path of each part, by its name. One that no relationship leads to goes by its own name."""
    paths: dict[str, Item] = {}
    waiting = deque([""])
    while waiting:
        parent = waiting.popleft()
        related = relationships(package, parent) if has_part(package, relationships_part(parent)) else {}
        for relationship, target in dict.fromkeys(related.values()):
            is_part = relationship != "hyperlink" and has_part(package, target)
            if is_part and (name := find_part(package, target).filename) not in paths:
                paths[name] = (*paths.get(parent, ()), _kind(package, name, relationship))
                waiting.append(name)
    for entry in package.infolist():
        if not (entry.is_dir() or entry.filename.endswith(".rels")):
            paths.setdefault(entry.filename, (str(PurePosixPath(entry.filename).with_suffix("")),))
    return paths


def inventory(data: bytes) -> Inventory:
    found = Inventory(Counter(), {})
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        sheets = {find_part(package, name).filename for _, name in listed_parts(package, "worksheet")}
        for name, part in _parts(package).items():
            if part[-1] == "worksheet" and name not in sheets:
                continue  # a leftover, which Excel does not show
            found.counts[part] += 1
            found.part_names.setdefault(part, name)
            _count_contents(package, name, part, found.counts)
    return found
