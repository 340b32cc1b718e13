"""The figures that a sentence plainly states as a setting, for a reader who fills a cell with them."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from rfbatch import schema
from rfbatch.terms import vocabulary
from rfbatch.terms.numbers import any_of
from rfbatch.terms.quantities import DB, GAIN_UNITS
from rfbatch.terms.sentences import Printed, printed_figures


class Setting(NamedTuple):
    """A plain way to state a setting: a figure in one of the units, directly after the lead."""

    column: schema.Column
    units: Container[str]
    lead: str
    example: str


_IS = r"(?: ?\([a-z. ]*\))?(?: (?:is|of|was|used|factor))* ?[:=≥]? ?"
_LENGTHS = frozenset({"cm", "mm"})
STATEMENTS = (
    Setting(schema.GAIN, GAIN_UNITS, "", "PCB antenna, 2.5 dBi"),
    Setting(schema.DISTANCE, _LENGTHS, rf"(?:{any_of(vocabulary.DISTANCE)}|\b[rd] ?=){_IS}", "Distance is 20 cm"),
    Setting(schema.DISTANCE, _LENGTHS, r"(?:\bat|@) ?", "Power density at 200 mm"),
    Setting(schema.TOLERANCE, DB, rf"tolerance{_IS}", "Tune-up tolerance: ±1 dB"),
    Setting(schema.DUTY, {"%"}, rf"(?:duty(?: cycle)?|airtime|activity factor){_IS}", "Duty factor of 50 %"),
    Setting(
        schema.CABLE_LOSS, DB, rf"(?:{any_of(vocabulary.CABLE)}) (?:{any_of(vocabulary.LOSS)}){_IS}", "Feeder loss 1 dB"
    ),
)


def _is_stated(printed: Printed, statement: Setting) -> bool:
    # The unit of a gain says what it is, so every such figure counts. The reader of cells refuses one after "±".
    has_other_sign = printed.sign == "<" or (printed.sign == "±" and statement.column is not schema.TOLERANCE)
    if (printed.own_unit or "") not in statement.units or (has_other_sign and statement.column is not schema.GAIN):
        return False
    return re.search(f"{statement.lead}$", printed.before) is not None


def stated_figures(text: str) -> Iterator[tuple[schema.Column, Printed]]:
    """Yield the figures of a folded text that it plainly states as a setting, each with its column."""
    for printed in printed_figures(text):
        for statement in STATEMENTS:
            if _is_stated(printed, statement):
                yield statement.column, printed
