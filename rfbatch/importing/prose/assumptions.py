"""What a report leaves unsaid: a technology's usual band, and the distance and gain of a low-power exclusion."""

import re
from collections.abc import Sequence

from rfbatch import schema
from rfbatch.importing.entries import Entries, ImportedEntry, frequency_entry, text_of
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.prose.subjects import labels_of, subject_of_line
from rfbatch.importing.tables.records import tune_up_dbm
from rfbatch.importing.terms.usual_bands import usual_spans
from rfbatch.rules import DEFAULT_RULES
from rfbatch.schema import DISTANCE, FREQUENCY, GAIN, PORTABLE_DISTANCE_CM, RULES
from rfbatch.terms.bands import WIFI_2_4_GHZ, wifi_band_at
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.subjects import overlap

# With one of these a label may name a band, as "LoRa 433" and "Zigbee sub-GHz" do, or have several, as 802.11ax does.
_NAMES_OWN_BAND = re.compile(r"(?i)sub|halow|11 ?(?:a[dhxy]|be)|(?<![\d.])(?!802)[1-9]\d{2,3}(?!\d)|\d ?g(?:hz)?\b")
_EXCLUSION_DBM = 13.01  # 20 mW
_NEAREST = ImportedEntry(
    PORTABLE_DISTANCE_CM, "The documents give no clear distance for their exclusion, so the worst case is used."
)
_NO_GAIN = ImportedEntry(
    0.0,
    "The documents give no gain, and compare this power itself with the low-power exclusion level of EN 62479. "
    "0 dBi does the same. Type the antenna's peak gain if you know it.",
)


def usual_frequency(row: Entries) -> Entries:
    """Return the usual band of a row's technology if it has no frequency. Wi-Fi is at 2.4 GHz unless it says more."""
    if FREQUENCY in row or named_frequencies(*labels_of(row)):
        return {}
    line, rules = subject_of_line(row), text_of(row, RULES) or DEFAULT_RULES[0]
    spans = [span for name in line.technologies for span in usual_spans(name, rules)]
    if line.spans:
        spans = [span for span in spans if any(overlap(span, named) for named in line.spans)]
    elif _NAMES_OWN_BAND.search(" ".join(labels_of(row))) or len(line.technologies) > 1:
        return {}
    else:
        spans = [span for span in spans if wifi_band_at(span[0]) in (WIFI_2_4_GHZ, None)]
    note = f"The documents give no frequency, so this is the technology's usual band under {rules}. Please check it."
    return {FREQUENCY: frequency_entry(spans, note)} if spans else {}


def assume_low_power_settings(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    """Give the rows the distance and the gain that repeat the report's low-power exclusion, where they lack them."""

    def says(pattern: str) -> bool:
        return any(each.says(pattern) for each in sentences)

    rules = {id for row in rows for id in text_of(row, RULES).split(", ")}
    is_sar = rules == {"FCC-D01"} and says(r"sar (?:test )?exclusion") and not says(r"\bmpe\b|power density|\b20 ?cm")
    is_european = rules <= {"EU", "UK"} and says(r"62479|50663|low[ -]power exclusion")
    if is_european and says(r"62311|50665|50385|\bv/m\b"):
        is_european = all((dbm := tune_up_dbm(row)) is not None and dbm <= _EXCLUSION_DBM for row in rows)
    lacks_gain = is_european and not says(r"(?<![a-z])db[id]\b|\bgain\b")
    for row in rows if is_sar or is_european else ():
        if not text_of(row, DISTANCE) and text_of(row, schema.DEVICE_TYPE) in ("", "Portable"):
            row[DISTANCE] = _NEAREST
        if lacks_gain and row.keys().isdisjoint(schema.CONDUCTED_POWERS) != row.keys().isdisjoint(
            schema.RADIATED_POWERS
        ):
            row.setdefault(GAIN, _NO_GAIN)
