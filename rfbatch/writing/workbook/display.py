"""The workbook shows a method by its name, and a word in place of a value that is missing or not realistic."""

import math
import re
from functools import lru_cache

from rfbatch.assessment.results import Evaluation
from rfbatch.common.wording import round_down
from rfbatch.rules import METHOD_NAMES
from rfbatch.writing.sheet_writer import Content

NONE = "none"
OUT_OF_RANGE = "OUT OF RANGE"
AMPLE = "ample"
_REAL_GAINS_DBI, _REAL_POWERS_DBM = (-20, 30), (-40, 50)
# So close to what was entered, a value is real for this product however unusual.
_NEARBY_DB = 10
AMPLE_GAIN = f'"{AMPLE}" means over {_REAL_GAINS_DBI[1]} dBi.'
AMPLE_GAIN_OR_POWER = f'"{AMPLE}" means over {_REAL_GAINS_DBI[1]} dBi or {_REAL_POWERS_DBM[1]} dBm.'
NOT_RECALCULATED = "An edit strikes out the columns with a light heading."
# These headings stand on several sheets.
HIGHEST_RATIO = "Highest standalone exposure ratio"
HIGHEST_TOTAL = "Highest total exposure ratio"
MAXIMUM_GAIN = "Maximum allowed antenna gain (dBi)"
MINIMUM_DISTANCE = "Minimum separation distance (cm)"

# A quotation is the user's own text, and stays as it is.
_METHOD_ID = re.compile(rf'"[^"]*"|(?<![\w-])({"|".join(METHOD_NAMES)})(?![\w-])')


def labels_of(evaluation: Evaluation) -> dict[str, Content]:
    product = evaluation.product
    return {"product": product.name, "rules": evaluation.rules, "use": product.use, "position": evaluation.position}


def method_name(id: str | None) -> str:
    return METHOD_NAMES[id] if id else NONE


@lru_cache(maxsize=4096)
def with_names(text: str) -> str:
    """Return a text with each method id replaced by the name that a reviewer knows."""
    return _METHOD_ID.sub(lambda match: METHOD_NAMES[match[1]] if match[1] else match[0], text)


def shown_value(value: float) -> float | str:
    return NONE if math.isnan(value) else value


def _shown_maximum(maximum: float, entered: float, real: tuple[int, int]) -> float | str:
    if maximum > real[1] and not maximum < entered + _NEARBY_DB:
        return AMPLE
    if maximum < real[0] and maximum < entered - _NEARBY_DB:
        return NONE
    return round_down(maximum)


def shown_gain(maximum_dbi: float, entered_dbi: float) -> float | str:
    return _shown_maximum(maximum_dbi, entered_dbi, _REAL_GAINS_DBI)


def shown_power(maximum_dbm: float, entered_dbm: float) -> float | str:
    return _shown_maximum(maximum_dbm, entered_dbm, _REAL_POWERS_DBM)
