"""The Identity sheet says what each product is, and how it is used."""

from collections import defaultdict

from rfbatch import schema
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.common.wording import plain
from rfbatch.reading.joining.products import Product
from rfbatch.writing.sheet_writer import Col, SheetWriter, fitting_width

NAME = "Identity"
_USE = (schema.DEVICE_TYPE, schema.POPULATION, schema.BODY_PART)


def _one_for_each_use(evaluations: list[Evaluation]) -> list[Evaluation]:
    """Return the first evaluation of each product and use, whatever its rule set."""
    firsts = {(each.product.name, each.product.use): each for each in reversed(evaluations)}
    return list(reversed(firsts.values()))


def _use_text(product: Product) -> str:
    parts = [*filter(None, [product.use]), *(product.settings[column] for column in _USE if column in product.settings)]
    if schema.ANTENNA_SPACING in product.settings:
        parts.append(f"antennas {plain(product.spacing_cm)} cm apart")
    return ", ".join(parts)


def _radios_text(evaluation: Evaluation) -> str:
    product = evaluation.product
    radios = ", ".join((product.radios | (product.absent if product.is_regional else {})).values())
    are_never_together = len(evaluation.radios) > 1 and not evaluation.combinations
    return f"{radios} (no simultaneous transmission)" if are_never_together else radios


def _by_radio(assessment: Assessment, column: schema.Column) -> dict[tuple[str, str | None], str]:
    """Return, for each product and use, the texts of a column with the radios that they are given for."""
    if not assessment.rows:
        return {}
    radios, texts = assessment.rows.channels.radio, getattr(assessment.rows.channels, column.key)
    found: dict[tuple[str, str | None], dict[str, None]] = defaultdict(dict)
    for each in assessment.evaluations if texts.any() else ():
        for row in filter(texts.__getitem__, each.rows):
            found[each.product.name, each.product.use][f"{radios[row]}: {texts[row]}"] = None
    return {owner: "; ".join(own) for owner, own in found.items()}


def write_identity(writer: SheetWriter, assessment: Assessment) -> None:
    writer.introduce("Products: identity and use")
    evaluations = _one_for_each_use(assessment.evaluations)
    products = [evaluation.product for evaluation in evaluations]
    texts = [*schema.IDENTITY, *(c for c in (*schema.FILING, schema.NOTES) if any(p.settings.get(c) for p in products))]
    of_radios = {column: own for column in schema.PROVENANCE if (own := _by_radio(assessment, column))}
    writer.start_table(
        [
            Col("Product", fitting_width([product.name for product in products], 14, 24), "bold text"),
            *(Col(c.name, fitting_width([p.settings.get(c) for p in products], 11, 26)) for c in texts),
            Col("Use", 22),
            Col("Radios", 18),
            *(Col(column.name, fitting_width(list(own.values()), 18, 36)) for column, own in of_radios.items()),
        ],
        heading_lines=1,
        frozen_columns=1,
    )
    for evaluation, product in zip(evaluations, products, strict=True):
        described = (_use_text(product), _radios_text(evaluation))
        sources = (own.get((product.name, product.use)) for own in of_radios.values())
        writer.add_row([product.name, *map(product.settings.get, texts), *described, *sources])
    writer.end_table(one_page_wide=False)
    writer.print_legibly([column.width for column in writer.columns], name_columns=1)
