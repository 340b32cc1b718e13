"""Says what a workbook had that its copy by openpyxl has not, by comparing the two packages."""

import re
from collections import Counter

from rfbatch.common.wording import listed, printable, shortened
from rfbatch.writing.marked.features import FEATURES, feature_of, is_loss
from rfbatch.writing.marked.inventory import CELL, TEXT, Inventory, Item, inventory, is_extension

_NOT_COMPARED = "could not be compared with the input, and may not contain all of it, so keep the original"
_MOST_TECHNICAL_NAMES, _LONGEST_TECHNICAL_NAME = 5, 100
# The loading moves the validations of this extension to the usual place.
_MOVED_VALIDATIONS = re.compile(r"/extLst/ext\[[^/]*\](?=/dataValidations)")


def _path(item: Item) -> str:
    path = "/".join(step.replace("/", "|") for step in item)  # a file's name and an extension's uri have slashes
    return _MOVED_VALIDATIONS.sub("", path)


def _counts_by_path(found: Inventory) -> Counter[str]:
    counts: Counter[str] = Counter()
    for item, count in found.counts.items():
        counts[_path(item)] += count
    return counts


def _lost_items(had: Inventory, has: Inventory) -> list[Item]:
    """Return what the copy has fewer of, but not the contents of a part or an extension that is itself among that."""
    fewer = _counts_by_path(had) - _counts_by_path(has)
    lost = dict.fromkeys(item for item in had.counts if (path := _path(item)) in fewer and is_loss(path))
    return [item for item in lost if not any(item[:length] in lost for length in range(1, len(item)))]


def _technical_name(item: Item, had: Inventory, kept: set[Item]) -> str:
    """Return the name of a part, of an extension, or of the outermost element of which the copy has nothing."""
    if item in had.part_names:
        return had.part_names[item]
    if is_extension(item[:-1]):
        return f"{item[-1]} {item[-2].removeprefix('ext')}"
    outermost = next((item[:length] for length in range(1, len(item)) if item[:length] not in kept), item)
    *_, parent, step = ("", *outermost)
    return parent if step == TEXT else parent + step if step.startswith("@") else step


def _other_content(items: list[Item], had: Inventory, has: Inventory) -> str:
    # Plain cells are not counted, and the name of a part is no help for what is lost within it.
    present = (*has.counts, CELL, *had.part_names)
    kept = {item[:length] for item in present for length in range(1, len(item) + 1)}
    names = dict.fromkeys(_technical_name(item, had, kept) for item in items)
    shown = (f'"{shortened(printable(name), _LONGEST_TECHNICAL_NAME)}"' for name in names)
    return f"content with the technical name{'s' * (len(names) > 1)} {listed(shown, most=_MOST_TECHNICAL_NAMES)}"


def caveats(original: bytes, copy: bytes) -> list[str]:
    """Return what the copy has lost and what follows from that, in phrases that go on from its name."""
    try:
        had, has = inventory(original), inventory(copy)
    except Exception:  # the copy is of use without the comparison, whatever stopped that
        return [_NOT_COMPARED]
    lost = {item: feature_of(_path(item)) for item in _lost_items(had, has)}
    named = {feature.name for feature in lost.values() if feature}
    features = [feature for feature in FEATURES if feature.name in named and feature.detail_of not in named]
    names = [feature.name for feature in features]
    if unnamed := [item for item, feature in lost.items() if not feature]:
        names.append(_other_content(unnamed, had, has))
    losses = [f"does not contain the input's {listed(names)}, so keep the original"] if names else []
    return losses + [feature.consequence for feature in features if feature.consequence]
