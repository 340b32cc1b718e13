"""Lists what a workbook had that its copy by openpyxl has not."""

import io
import re
import zipfile
from collections import Counter

# By the name of a part and, where that does not tell, by what the part holds.
_FEATURES = {
    "macros": (r"vbaProject\.bin$", b""),
    "pictures": (r"/media/", b""),
    "charts": (r"/charts/chart(?:Ex)?\d*\.xml$", b""),
    "shapes": (r"/drawings/[^/]+\.xml$", rb"<(?:\w+:)?(?:sp|cxnSp)[ >]"),
    "controls": (r"/(?:ctrlProps|activeX)/", b""),
    "embedded files": (r"/embeddings/", b""),
    "comment threads": (r"/threadedComments/", b""),
    "slicers": (r"/slicers/", b""),
    "data connections": (r"/connections\.xml$", b""),
    "sparklines": (r"/worksheets/[^/]+\.xml$", rb":sparklineGroup\b"),
    "newer conditional formats": (r"/worksheets/[^/]+\.xml$", rb"<x14:conditionalFormatting\b"),
}


def _features(data: bytes) -> Counter[str]:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return Counter(
            feature
            for feature, (name, content) in _FEATURES.items()
            for part in package.namelist()
            if re.search(name, part) and not part.endswith("/")
            if not content or re.search(content, package.read(part))
        )


def lost(original: bytes, copy: bytes) -> list[str]:
    had, has = _features(original), _features(copy)
    # openpyxl draws a chart anew from the little that it reads of it.
    return [*(had - has), *(["chart formatting"] if 0 < had["charts"] <= has["charts"] else [])]
