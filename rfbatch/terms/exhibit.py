"""The words of rfbatch's own exhibit by which `import` reads one back. The exhibit's writer prints the same ones."""

import re
from collections.abc import Collection
from typing import NamedTuple


class Label(NamedTuple):
    """A label has the text that exhibits print, and other spellings to read, such as those of earlier releases."""

    text: str
    others: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        return (self.text, *self.others)

    def is_among(self, texts: Collection[str]) -> bool:
        """Return whether a text is this label. In a PDF, a narrow cell may break a word, as in "Radi o"."""
        pattern = re.compile("|".join(" ?".join(map(re.escape, spelling)) for spelling in self.spellings))
        return any(map(pattern.fullmatch, texts))


# The table of standalone results names each row's method. Its power and gain already include the chains.
RADIO = Label("Radio")
TUNE_UP_POWER = Label("Tune-up power (dBm)")
DISTANCE = Label("Distance (cm)", ("Separation distance (cm)",))
METHOD = Label("Method")
VERDICT = Label("Verdict")
MEASURED_E = Label("Measured E (V/m)")
MEASURED_H = Label("Measured H (A/m)")
WORST_FREQUENCY = Label("Worst at (MHz)")  # a result within a range, and so not a row's frequency

# The tables of maximum allowed antenna gains and of minimum distances contain results, and no input.
STANDALONE_GAIN = Label("By exposure, standalone (dBi)", ("By exposure, alone (dBi)",))
STANDALONE_DISTANCE = Label("Minimum, standalone (cm)")

# The tables of chains and of sources explain values that the results already include.
GAIN_PER_CHAIN = Label("Declared gain per chain (dBi)")
SIGNALS = Label("Signals of the chains")
DUTY_BASIS = Label("Basis of the source-based duty cycle")
DATA_SOURCE = Label("Source of the data")
# The summary repeats the highest of the results.
RESULT = Label("Result and limit")

# This label starts the row of a combination's table that gives its total.
TOTAL = Label("Total exposure ratio", ("Sum", "Total"))
# This ends the sentence "The applicant declares that A and B ...".
NEVER_TOGETHER = Label("never transmit simultaneously.", ("never transmit together, so there is no sum.",))

# This stands for a value that a draft lacks.
TO_BE_FILLED_IN = Label("(to be filled in)")


def is_results_table(headings: Collection[str]) -> bool:
    """Return whether these are the headings of an exhibit's table of standalone results."""
    has_source = any(label.is_among(headings) for label in (TUNE_UP_POWER, MEASURED_E, MEASURED_H))
    return has_source and all(label.is_among(headings) for label in (RADIO, DISTANCE, METHOD, VERDICT))


def is_explanatory_table(headings: Collection[str]) -> bool:
    """Return whether these are the headings of an exhibit's summary, or of its table of chains or of sources."""
    explains = any(label.is_among(headings) for label in (SIGNALS, DUTY_BASIS, DATA_SOURCE))
    return (explains and RADIO.is_among(headings)) or (RESULT.is_among(headings) and VERDICT.is_among(headings))


def is_antenna_limits_table(headings: Collection[str]) -> bool:
    """Return whether these are the headings of an exhibit's table of maximum antenna gains or minimum distances."""
    return STANDALONE_GAIN.is_among(headings) or STANDALONE_DISTANCE.is_among(headings)
