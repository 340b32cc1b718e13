"""Why a sum can be lower than a ratio in it."""

from rfbatch.assessment.results import Evaluation, Term
from rfbatch.assessment.standalone import Rows
from rfbatch.common.wording import ratio_text
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.rules.method import Method
from rfbatch.writing.workbook.names import with_names


def _term_text(method: Method) -> str:
    return f"by the {method.name}, the term in a sum is {with_names(method.term_text)}"


def why_lower_term(rows: Rows, term: Term) -> str | None:
    """None unless the term is lower than the ratio of its radio's worst row."""
    row = term.radio.worst_row
    if not term.value < rows.ratio[row] * (1 - FLOAT_ERROR):
        return None
    return f"Lower than its ratio of {ratio_text(rows.ratio[row])}: {_term_text(rows.method[row])}."


def why_lower_sum(rows: Rows, evaluation: Evaluation) -> str | None:
    """None unless the product's worst sum is lower than its worst ratio."""
    if (row := evaluation.worst_row) is None or not evaluation.worst_sum < evaluation.worst_ratio * (1 - FLOAT_ERROR):
        return None
    start = f"Under {evaluation.rules} a worst sum is lower than the worst ratio"
    if any(row in term.radio.rows for each in evaluation.combinations for term in each.terms):
        return f"{start}: {_term_text(rows.method[row])}."
    return f"{start}, whose radio is in no combination."
