"""These notes explain why a total exposure ratio can be lower than a standalone ratio."""

from rfbatch.assessment.results import Evaluation, Term
from rfbatch.assessment.standalone import Rows
from rfbatch.common.wording import ratio_text
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.rules.method import Method
from rfbatch.writing.workbook.display import with_names


def _term_text(method: Method) -> str:
    return f"with the {method.name}, a radio contributes {with_names(method.term_text)}"


def why_lower_term(rows: Rows, term: Term) -> str | None:
    """Return the reason if a term is lower than the ratio of its radio's worst row."""
    row = term.radio.worst_row
    if not term.value < rows.ratio[row] * (1 - FLOAT_ERROR):
        return None
    return f"This is lower than the exposure ratio of {ratio_text(rows.ratio[row])}: {_term_text(rows.method[row])}."


def why_lower_sum(rows: Rows, evaluation: Evaluation) -> str | None:
    """Return the reason if a product's worst sum is lower than its worst ratio."""
    if (row := evaluation.worst_row) is None or not evaluation.worst_sum < evaluation.worst_ratio * (1 - FLOAT_ERROR):
        return None
    start = f"Under {evaluation.rules}, a total is lower than the standalone ratio"
    if any(row in term.radio.rows for each in evaluation.combinations for term in each.terms):
        return f"{start}: {_term_text(rows.method[row])}."
    return f"{start}, because that radio is in no combination."
