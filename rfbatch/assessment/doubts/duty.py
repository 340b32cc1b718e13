"""A duty cycle that several rows inherit may fit the technology, or the number of time slots, of only some of them."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import Question
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted
from rfbatch.terms.timing import timing_of
from rfbatch.terms.topics import Topic

_ROUNDING = 1.05  # a slot is also given as 1:8.3


def find(finder: Finder) -> None:
    inputs, channels, typed = finder.inputs, finder.channels, finder.channels.duty_percent
    is_inherited = (typed < 100) & ~inputs.settings.filled(schema.DUTY, [schema.CHANNELS])
    if not (typed < 100).any():
        return
    timings = [timing_of(radio, mode or "") for radio, mode in zip(channels.radio, channels.mode, strict=True)]
    usual, highest, is_stated = np.array(timings, dtype=float).T
    # A row's number names the cell, and its sign the sheet.
    cell = np.where(inputs.settings.filled(schema.DUTY, [schema.RADIOS]), channels.radio_row, -channels.product_row)
    misfit = pd.Series(np.where(is_inherited & (usual < 100), abs(np.log(usual / typed)), np.nan))
    fits = (misfit == misfit.groupby(cell).transform("min")).to_numpy()
    meant_percent = pd.Series(usual).where(fits).groupby(cell).transform("max").to_numpy()
    is_of_another = ~fits & ~np.isnan(meant_percent)
    in_doubt = ((is_inherited & is_of_another) | (is_stated > 0)) & (highest > typed * _ROUNDING)

    def ask(row: int) -> Question:
        label = channels.mode[row] or channels.radio[row]
        return Question(
            Cause("duty-of-other-mode"),
            (inputs.place(schema.DUTY, channels, row),),
            f"This Duty cycle is used for {quoted(label)}, but it fits another technology or number of slots.",
            "Type the Duty cycle of each mode on Channels.",
        )

    finder.on_rows(Topic.DUTY, np.where(in_doubt, highest, np.nan), ask, channels.radio_code)
