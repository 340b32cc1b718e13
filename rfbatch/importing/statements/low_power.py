"""A report on a low-power exclusion often gives no distance or gain, since its method uses none."""

import re
from collections.abc import Sequence

from rfbatch import schema
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.prose.passages import Sentence
from rfbatch.schema import DISTANCE, GAIN, PORTABLE_DISTANCE_CM
from rfbatch.terms.text import folded

_EXCLUSION = re.compile(r"62479|50663|low[ -]power exclusion")
_FIELDS = re.compile(r"62311|50665|50385|\bv/m\b")
_GIVES_GAIN = re.compile(r"\bdb[id]\b|\ddb[id]\b|\bgain\b")
_EXCLUSION_DBM = 13.01  # 20 mW
_NEAREST = ImportedEntry(
    PORTABLE_DISTANCE_CM,
    "The low-power exclusion of EN 62479 applies at any distance, so the distance of a portable device is used.",
)
_SAR_EXCLUSION = re.compile(r"sar (?:test )?exclusion")
_FAR = re.compile(r"\bmpe\b|power density|\b20 ?cm")
_SHORTEST = ImportedEntry(
    PORTABLE_DISTANCE_CM,
    "The documents give no clear distance, so the worst case of the SAR test exclusion is used.",
)
_NO_GAIN = ImportedEntry(
    0.0,
    "The documents give no gain, and compare this power itself with the low-power exclusion level of EN 62479. "
    "0 dBi does the same. Type the antenna's peak gain if you know it.",
)


def _is_low(row: Entries) -> bool:
    powers = [row[column].value for column in (*schema.CONDUCTED_POWERS, schema.EIRP) if column in row]
    return bool(powers) and all(isinstance(dbm, float) and dbm <= _EXCLUSION_DBM for dbm in powers)


def _are_under(rows: Sequence[Entries], *rules: str) -> bool:
    return all(schema.RULES in row and set(str(row[schema.RULES].value).split(", ")) <= set(rules) for row in rows)


def _with_distance(row: Entries, distance: ImportedEntry) -> Entries:
    """Return the row with a portable device's distance, unless it has a distance or another device type."""
    is_mobile = schema.DEVICE_TYPE in row and row[schema.DEVICE_TYPE].value != "Portable"
    has_distance = DISTANCE in row and row[DISTANCE].value is not None
    return row if is_mobile or has_distance else row | {DISTANCE: distance}


def with_low_power_settings(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> list[Entries]:
    """Return the rows with a distance and a gain that repeat the report's low-power exclusion, where they lack them."""
    text = folded(" ".join(each.text for each in sentences))
    if _are_under(rows, "FCC-D01") and _SAR_EXCLUSION.search(text) and not _FAR.search(text):
        return [_with_distance(row, _SHORTEST) for row in rows]
    is_applied = _EXCLUSION.search(text) and (not _FIELDS.search(text) or all(map(_is_low, rows)))
    if not is_applied or not _are_under(rows, "EU", "UK"):
        return list(rows)
    gives_gain = _GIVES_GAIN.search(text) is not None
    done = []
    for row in rows:
        has_one_power = any(c in row for c in schema.CONDUCTED_POWERS) != any(c in row for c in schema.RADIATED_POWERS)
        gain = {GAIN: _NO_GAIN} if has_one_power and not gives_gain else {}
        done.append(_with_distance(gain | row, _NEAREST))
    return done
