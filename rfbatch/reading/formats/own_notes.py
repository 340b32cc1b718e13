"""Tells the notes that rfbatch writes from those of people.

It goes by the text alone, which unlike a note's author outlasts a save by any program. Users keep their workbooks, so
these marks are stored data: add to them, and never cut them.
"""

import re
import zlib
from functools import cache

from rfbatch import schema

# Closes the marked copy's part of a note.
END_OF_MARKS = "(marked by rfbatch)"
MARK_LINE = re.compile(r"(?:Error|Warning)(?::| \()|Key: \S+$|Products?: |\s*$")
_IMPORT_LINE = re.compile(r"\s*(?:To fill in:|To fill\.|Interpreted[:.])(?: |$)")
# The fingerprint of each line of help in the released templates. Add those of a release before its help is reworded.
_RELEASED_HELP = """
0254e72e 02e5cc4f 04586bcb 04af055c 05a75ccd 05e7750a 077c31d9 08ce1090 0b00f515 0c0c9058 0dde7c8f 0e9986f7 0ebe7a4b
0edc234e 0ff88bd7 10202a7d 10d34c24 12af60e7 142b4c53 14a4541b 15d980b6 17ada1cb 1822b808 196853b4 196f67ac 19f63acc
1c3c9035 24da5e70 25a9fdf2 25f3ffc6 25f71b1a 268138d0 28d1cef7 2a14da8a 2f11303d 2f711bf9 330febcb 3402fe8d 36ef2d99
39b6e8ef 39ea18e7 3a2b2fdd 3e322cc6 3f4bd1d1 42024202 4272936a 45408abb 45b2b2ae 47bf4b96 493ec7c1 49c0adba 4ad335e8
4b70f464 4caa36aa 4d69e26e 4d81c623 4eb1d879 4ef46a52 50289e67 503c18b7 55d28485 56807137 56bf0ce1 57d6a2bf 588e4a54
5933465e 59dced7d 5ab4d451 60573654 6153366d 625440b4 65a44f16 66622d23 676e3b3f 6802643c 68a10f36 691cdd76 6a8fd6c0
6ae6c975 6c2236d9 6d241570 6e2bdc40 6f0e7b64 6f487fc6 703b4b22 7267a245 72fcf5f8 7445885a 7475aebe 747a9105 7481d6b5
754b582a 75869fbd 769d831d 7a38ac3b 7ada172c 7cb376c2 812a00f3 827b3b6c 82c1b74d 8312e7a7 85d4f118 876b9a72 8831f022
8894237f 8b06ce01 8cac160b 8de1f77d 8ea40f50 9124c2ed 9213f380 9310600e 95b5affc 9b381809 9c65b63a 9d2fb5a7 9ded0677
9e0e2514 9e47f251 9ee5d5ab a2afc760 a79f918a a805bbe2 a8a985e8 acd3b729 b2d17d1d b2e3d2ee b38b1f94 b3943cfd b5326d96
b5c88668 b76f5b81 b8abbc0c b8e230d3 b8f0b925 b9509400 be15e4fe bec6df19 c272d47f c38b6e35 c44cca1d c4579620 c50f8c0f
c5580432 cc1177e1 ccd13241 cce215cb cf2f95f1 d14f5fe6 d3723946 d53a6731 d66bd2b2 d865a0de d8fe04f9 dabf7a5f db29a2be
dbe30e87 dcdbcd4f dd02d464 dde63520 de03d661 dedb07f5 df57a165 dfdc30ee e07332e6 e08014b7 e11cca07 e1ffd6b7 e47ee055
e4de52b3 ea9efb3b ec089538 ed207dc0 ed413b54 ee6360ac ef899429 f2f975ca f39bc6a6 f469ded9 f51943e0 f5af3dfc f758e2a2
f821faec f8c8728c f9b51b59 fa8ac481 fac65169 fcd2d7bf fd991212 ff88590e
"""


def _fingerprint(line: str) -> str:
    return f"{zlib.crc32(''.join(line.split()).encode(errors='replace')):08x}"


@cache
def _help_fingerprints() -> frozenset[str]:
    columns = {column for table in schema.SHEETS for column in table.columns}
    notes = (f"{c.help}\nFor example: {c.example}\nIf the cell is empty: {c.when_empty}." for c in columns)
    return frozenset(_RELEASED_HELP.split()) | {_fingerprint(line) for note in notes for line in note.splitlines()}


def lines_by_people(note: str) -> list[str]:
    """Return the filled lines of a note, without the findings of a marked copy, an import's remark or the help."""
    marks, _, rest = note.rpartition(END_OF_MARKS)
    lines = [line for line in marks.splitlines() if not MARK_LINE.match(line)] + rest.splitlines()
    filled = (line for line in lines if line.strip())
    return [line for line in filled if not _IMPORT_LINE.match(line) and _fingerprint(line) not in _help_fingerprints()]
