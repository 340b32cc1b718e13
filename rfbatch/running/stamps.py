"""The stamp in a marked copy, which stays when someone saves it: which input it belongs to, and what it shows."""

import re
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.filetypes import package_part

_PREFIX = "rfbatch seal"  # stored in users' marked copies, so it cannot change


class Stamp(NamedTuple):
    owner: str  # the tag of its result's name
    state: str  # the tag of its input and findings

    @property
    def text(self) -> str:
        return f"{_PREFIX} {self.owner} {self.state}"


def tag(text: str) -> str:
    return sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def read_stamp(path: Path) -> Stamp | None:
    match = re.search(rf"{_PREFIX} (\w+) (\w+)", package_part(path, "docProps/custom.xml").decode(errors="replace"))
    return Stamp(*match.groups()) if match else None
