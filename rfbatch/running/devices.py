"""One device may be entered in several files of a run. Only those files are read again, and only they cost time."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rfbatch.common.devices import Identity, other_parts
from rfbatch.common.progress import silent
from rfbatch.running.interrupts import interrupts_deferred

if TYPE_CHECKING:
    from rfbatch.assessment.doubts.devices import Part


def _read_parts(path: Path, identities: list[Identity], rules: tuple[str, ...] | None) -> dict[Identity, "Part"]:
    """Return a part for each identity. It has no rows if the file cannot be read as it was read before."""
    with interrupts_deferred():  # numpy turns Ctrl-C during its import into an ImportError
        from rfbatch.assessment import parts_in
        from rfbatch.assessment.doubts.devices import Part
        from rfbatch.reading import read_file

    try:
        parts = parts_in(read_file(path, rules, silent), [identity.product for identity in identities])
    except Exception:  # one file's failure must not cost the others their results
        parts = []
    read = {part.identity: part for part in parts}
    return {identity: read.get(identity) or Part(identity) for identity in identities}


def parts_elsewhere(
    identities: Sequence[Identity], rules: tuple[str, ...] | None
) -> dict[Path, dict[str, list["Part"]]]:
    """Return, by file and product, the products of other files that may be parts of the same device."""
    across: dict[Path, dict[Identity, list[Identity]]] = defaultdict(dict)
    for identity, others in other_parts(identities).items():
        if elsewhere := [other for other in others if other.file != identity.file]:
            across[identity.file][identity] = elsewhere
    parts: dict[Identity, Part] = {}
    for path, own in across.items():
        parts |= _read_parts(path, list(own), rules)
    return {
        path: {identity.product: [parts[other] for other in others] for identity, others in own.items()}
        for path, own in across.items()
    }
