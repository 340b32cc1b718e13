"""A finding is an error, warning or note on the input. Every code stands here, with its severity and meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any, Literal, TypeAlias

Severity: TypeAlias = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")

CODES: dict[str, tuple[Severity, str]] = {
    "unreadable-file": (
        "error",
        "The file is missing, empty, damaged, encrypted or of another type than its name says",
    ),
    "input-limit": ("error", "The file is beyond a limit of size"),
    "newer-template": ("error", "The template is of a later format than this release reads"),
    "missing-table": ("error", "There is no table of channels, or a sheet's name looks misspelt"),
    "missing-column": ("error", "A required heading is absent"),
    "bad-heading": ("error", "A heading does not make clear which distance it means, or in which unit"),
    "bad-cell": ("error", "A cell cannot be read, is ambiguous or is out of range"),
    "duty-maybe-fraction": ("error", "A duty cycle of 1 or less has no % sign: 1 may mean 1 % or 100 %"),
    "missing-value": ("error", "A cell that the calculation needs is empty"),
    "unknown-name": ("error", "A product, radio or antenna name matches nothing"),
    "conflict": ("error", "Two cells contradict each other"),
    "no-antenna": ("error", "A channel lies outside the band of every antenna"),
    "no-channel": ("error", "A product or radio has no channel"),
    "open-question": ("error", "The input can be read in a stricter way, which does not pass or cannot be computed"),
    "unwritable-output": ("error", "A result could not be written"),
    "run-failed": ("error", "Work on the file stopped unexpectedly"),
    "other-reading": ("warning", "The input can be read in a stricter way, which also passes"),
    "remark-disagrees": ("warning", "A product passes, but would not if a remark were right"),
    "same-device": ("warning", "Two products have the same FCC ID, IC or name, and no radio in common"),
    "measured-above-tune-up": ("warning", "Measured power exceeds the declared maximum, and is used instead"),
    "no-tolerance": ("warning", "A target, measured or radiated power has no tolerance"),
    "tune-up-mismatch": ("warning", "Target + Tolerance differs from Max tune-up; the higher is used"),
    "gain-assumed": ("warning", "A radiated value has no antenna gain, so 0 dBi is assumed"),
    "channel-frequency-mismatch": ("warning", "A Wi-Fi, Bluetooth, BLE or Zigbee channel is not at that frequency"),
    "band-frequency-mismatch": ("warning", "The frequency is outside the LTE or NR band that the row names"),
    "unusual-value": ("warning", "A gain, power, tolerance or frequency is so unusual that its unit is probably wrong"),
    "over-service-limit": ("warning", "A cellular row radiates more than the FCC's service rule allows"),
    "duplicate-row": ("warning", "A row repeats an earlier one"),
    "antenna-unused": ("warning", "No channel is evaluated with an antenna"),
    "range-beyond-band": ("warning", "Part of a frequency range is outside every Band on Radios, or on Positions"),
    "radio-not-assessed": ("warning", "An imported report describes a radio or band for which Channels has no row"),
    "radio-not-in-combination": ("warning", "A radio is in no Simultaneous row, so it is added to every combination"),
    "position-in-every-use": ("warning", "On Positions, an empty Use stands below a filled one, and means every use"),
    "sar-of-other-row": ("warning", "On Positions, a row without a SAR takes that of another row of its radio"),
    "simultaneous-conflict": ("warning", "A product has both a None row and combinations; the combinations are used"),
    "measured-at-other-distance": ("warning", "One measured SAR or density is used for several distances"),
    "near-field": ("warning", "A far-field formula is used closer than λ/2π"),
    "rounding-decides": ("warning", "The rule's rounding gives a different verdict from the unrounded value"),
    "reported-mismatch": ("warning", "A reported value differs from ours by more than its printed digits and 1 %"),
    "unverified-rule": ("warning", "The verdict depends on a value that has not been checked against the publication"),
    "unit-assumed": ("warning", "Neither heading nor cell gives a unit, so the template's unit is assumed"),
    "encoding-guessed": ("warning", "A text file is not in UTF-8, so a name in it may have been read wrongly"),
    "data-ignored": ("warning", "Values without a heading, or rows for rules that are not stated, were not used"),
    "accepted-nothing": (
        "warning",
        "A row on Accepted has no key or no reason, or names the wrong product. If its finding is gone, this is a note",
    ),
    "measured-far-below-tune-up": ("note", "Measured power is more than 2 dB below the maximum"),
    "assumed-simultaneous": ("note", "There is no Simultaneous row, so all radios are assumed to transmit together"),
    "radio-dropped": ("note", "A shared Simultaneous row names a radio that this product lacks"),
    "module-unused": ("note", "No product lists a module, so its rows were not evaluated"),
    "family-suggested": ("note", "Products have the same FCC ID, but not the same Family"),
    "radio-absent": ("note", "A radio has no channel in one use or under one rule set"),
    "receive-only": ("note", "A radio has no channel, and its name or Notes says that it only receives"),
    "general-limits": ("note", "An Occupational row is evaluated against the general population limits"),
    "charger-inquiry": ("note", "A measured field is over half of the FCC's level, so a charger needs a KDB inquiry"),
    "frequency-from-name": ("note", "An empty Frequency was taken from the band or channel that the row names"),
    "service-range-left-out": ("note", "A row of n77 or n78 is not compared with the service limit of 3550–3700 MHz"),
    "sar-scaled": ("note", "A SAR was scaled up to the tune-up power"),
    "distance-raised": ("note", "A distance under 5 mm is computed at 5 mm"),
    "low-margin": ("note", "It passes with an exposure ratio, or a total, over 0.9"),
    "duty-cycle-applied": ("note", "A duty cycle under 100 % is applied, which must be source-based"),
    "pulse-limit": ("note", "Under EU and UK rules, a duty cycle under 0.1 % counts as 0.1 %"),
    "default-used": ("note", "An empty distance or measuring distance took its default"),
    "chains-combined": ("note", "It says how the gain and power of several chains were combined"),
    "same-channel-twice": ("note", "Two rows have the same labels and frequency but different values"),
    "method-not-used": ("note", "A forced method, a measurement or a power is not used for the result"),
    "superseded-rules": ("note", "The rule set is no longer accepted for new filings"),
    "reported-convention": ("note", "A reported value follows the rule's rounding, or could not be compared"),
    "read-as": ("note", "It says how an inexact heading, cell or text encoding was read"),
    "hidden-rows": ("note", "Hidden, filtered or struck-through rows are used like all others"),
    "stale-result": ("note", "The output folder contains an earlier result that no input of this run gives"),
    "output-kept": ("note", "An earlier output may contain someone's changes, so it was moved to the folder kept"),
    "not-read": ("note", "An extra sheet, column or line of text gave no value"),
    "dismissed": ("note", "A sheet or column is marked (info), and was not used"),
    "result-agrees": ("note", "A column contains results that rfbatch computes too, and they agree"),
}
DOUBT_CODES = ("open-question", "other-reading")


@dataclass(frozen=True)
class Place:
    sheet: str | None = None
    cell: str | None = None

    @property
    def row(self) -> int | None:
        return int(self.cell.lstrip(ascii_uppercase)) if self.cell else None

    def __str__(self) -> str:
        return "!".join(filter(None, (self.sheet, self.cell)))


NOWHERE = Place()


@dataclass(frozen=True)
class Cause:
    """What a finding is about, as data. Keys and decisions come from this, never from the words of the message."""

    kind: str
    facts: Mapping[str, Any] = field(default_factory=dict)  # none of them changes when rows move
    channel_rows: tuple[int, ...] = ()  # the rows of the Channels sheet that it concerns
    subject: str = ""  # the labels of its row or radio, which tell it from others with the same facts

    @classmethod
    def of(cls, kind: str, /, **facts: Any) -> "Cause":
        return cls(kind, facts)


@dataclass(frozen=True, eq=False)
class Finding:
    code: str
    message: str
    place: Place = NOWHERE
    product: str | None = None  # None: it concerns the whole file
    rows: Sequence[int] = ()  # the result rows that it concerns
    rules: tuple[str | None, ...] = ()  # the rule sets that it concerns; empty for all
    shared_by: tuple[str, ...] = ()  # where it concerns several products but not all, those that own its cell
    also_at: tuple[Place, ...] = ()  # further cells that it names
    cause: Cause | None = None  # every warning and open question has one
    key: str | None = None  # by which the Accepted sheet names it
    reason: str | None = None  # for which it was accepted
    is_note: bool = False  # a warning that cannot change the result here, and is therefore only a note

    def concerns(self, rules: str | None) -> bool:
        return not self.rules or rules in self.rules

    @property
    def severity(self) -> Severity:
        return "note" if self.reason or self.is_note else CODES[self.code][0]

    @property
    def has_key(self) -> bool:
        """Whether the sheet Accepted can name it."""
        return self.code in DOUBT_CODES or (CODES[self.code][0] == "warning" and self.code != "accepted-nothing")


class RefusedFileError(Exception):
    """Nothing in the file can be used."""

    def __init__(self, code: str, message: str, place: Place = NOWHERE) -> None:
        super().__init__(message)
        self.finding = Finding(code, message, place)

    @classmethod
    def encrypted(cls) -> "RefusedFileError":
        return cls("unreadable-file", "The file is encrypted. Open it, remove its password and save it.")
