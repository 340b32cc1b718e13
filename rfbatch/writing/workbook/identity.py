"""The Identity sheet: who each product is, how it is used, and what was assumed."""

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.common.wording import plain
from rfbatch.writing.pages import Col, Page, fitting_width

NAME = "Identity"
_USE = (schema.DEVICE_TYPE, schema.POPULATION, schema.BODY_PART)


def write_identity(page: Page, assessment: Assessment) -> None:
    page.introduce("Products: identity, use and assumptions")
    firsts = list(
        {
            (evaluation.product.name, evaluation.product.use): evaluation
            for evaluation in reversed(assessment.evaluations)
        }.values()
    )[::-1]
    products = [evaluation.product for evaluation in firsts]
    texts = [*schema.IDENTITY, *(c for c in (*schema.FILING, schema.NOTES) if any(c in p.settings for p in products))]
    page.start_table(
        [
            Col("Product", fitting_width([product.name for product in products], 14, 24), "bold text"),
            *(Col(c.name, fitting_width([p.settings.get(c) for p in products], 11, 26)) for c in texts),
            Col("Use", 22),
            Col("Radios", 18),
            Col("Assumed where cells are empty", 42),
        ],
        heading_lines=1,
        frozen_columns=1,
    )
    for evaluation in firsts:
        product, settings = evaluation.product, evaluation.product.settings
        use = [*filter(None, [product.use]), *(settings[column] for column in _USE if column in settings)]
        if schema.ANTENNA_SPACING in settings:
            use.append(f"antennas {plain(product.spacing_cm)} cm apart")
        radios = ", ".join((product.radios | (product.absent if product.is_regional else {})).values())
        if len(evaluation.radios) > 1 and not evaluation.combinations:
            radios += " (never together)"
        page.add_row(
            [product.name, *map(settings.get, texts), ", ".join(use), radios, "; ".join(evaluation.assumptions)]
        )
    page.end_table()
