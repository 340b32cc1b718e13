"""This section identifies the product, the applicant and the conditions of use."""

from datetime import date

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.common.wording import listed, shortened
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import claims
from rfbatch.writing.exhibit.columns import NOTHING, labels, table_of
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.draft import identifier_columns, needed_columns
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain
from rfbatch.writing.exhibit.tables import WordTable

_LABEL_AND_VALUE = (0.22, 0.78)
_OF_THE_PRODUCT = (schema.DESCRIPTION, schema.MODEL, *schema.VERSIONS)
_OF_THE_FILING = (
    schema.APPLICANT,
    schema.ADDRESS,
    schema.MANUFACTURER,
    schema.LABORATORY,
    schema.REPORT_NUMBER,
    schema.REVISION,
)
_OF_MODULES = {schema.FCC_ID: schema.MODULE_FCC_ID, schema.IC: schema.MODULE_IC}
_USE_HEADINGS = ("Device type", "Population", "Body part", "Separation distance")
_POPULATIONS = {"General": "General population/uncontrolled", "Occupational": "Occupational/controlled"}


def running_title(filing: Filing) -> str:
    number, revision = (shortened(filing.setting(column), 40) for column in (schema.REPORT_NUMBER, schema.REVISION))
    parts = (
        f"RF exposure evaluation: {shortened(filing.name, 60)}",
        *(f"{c.name}: {shortened(filing.setting(c), 40)}" for c in identifier_columns(filing) if filing.setting(c)),
        number,
        revision and f"Revision {revision}",
    )
    return "  |  ".join(filter(None, parts))


def _conditions(filing: Filing, use: Evaluation) -> list[str]:
    product, channels, own = use.product, filing.rows.channels, filing.own(use.rows)
    by_distance = "Portable" if channels.near[own].all() else "Portable and mobile" if channels.near[own].any() else ""
    return [
        product.settings.get(schema.DEVICE_TYPE) or by_distance or "Mobile",
        _POPULATIONS[product.choice(schema.POPULATION)],
        product.choice(schema.BODY_PART),
        listed(f"{plain(cm)} cm" for cm in sorted(set(channels.distance_cm[own].tolist()))),
    ]


def _details(filing: Filing) -> dict[str, str]:
    """Return each detail of one model by its label, even if it is empty."""
    needed, details = needed_columns(filing), {}
    ised_names = schema.ISED_NAMES if filing.rule_set.regulator == "ISED" else ()
    for column in (*_OF_THE_PRODUCT, *identifier_columns(filing), *ised_names, *_OF_THE_FILING):
        details[column.name] = filing.setting(column) or exhibit.TO_BE_FILLED_IN.text * (column in needed)
        if column in _OF_MODULES:
            module_ids = getattr(filing.rows.channels, _OF_MODULES[column].key)
            details[f"Contains {column.name}"] = "; ".join(sorted(set(filter(None, module_ids))))
    return details


def _use_details(filing: Filing) -> dict[str, str]:
    (use,) = filing.uses
    return {"Use": use.product.use or ""} | dict(zip(_USE_HEADINGS, _conditions(filing, use), strict=True))


def identification(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Identification")
    has_uses = len(filing.uses) > len(filing.results)
    of_all = {
        schema.DATE.name: filing.setting(schema.DATE) or date.today().isoformat(),
        schema.RULES.name: claims.rules_applied(filing),
    }
    models = [
        _details(model) | of_all | ({} if has_uses else _use_details(model)) | {"Notes": model.setting(schema.NOTES)}
        for model in filing.models.values()
    ]
    columns = [labels(label, (details[label] for details in models)) for label in models[0]]
    items = (
        [("Family", filing.name), ("Models", ", ".join(filing.models))] if filing.family else [("Product", filing.name)]
    )
    items += [(label, cells[0]) for label, cells, _ in columns if len(set(cells)) == 1 and cells[0] != NOTHING]
    report.table(WordTable((), items, shares=_LABEL_AND_VALUE))
    names = labels("Model", filing.models)
    if differing := [column for column in columns if len(set(column.cells)) > 1 and column != names]:
        own = (column._replace(heading="Model number") if column.heading == "Model" else column for column in differing)
        report.table(table_of([names, *own]), "Details that differ by model")
    if has_uses:
        lines = [(filing.use_name(use), *_conditions(filing, use)) for use in filing.uses]
        report.table(WordTable((filing.use_heading, *_USE_HEADINGS), lines), "Uses, each of which is evaluated")
