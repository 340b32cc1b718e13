"""This section identifies the product, the applicant and the conditions of use."""

from datetime import date

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.common.wording import listed, shortened
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit.distances import own_distances
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain
from rfbatch.writing.exhibit.tables import columns_of

_OF_THE_PRODUCT = (schema.DESCRIPTION, schema.MODEL, *schema.VERSIONS)
_OF_REPORT = (schema.MANUFACTURER, schema.LABORATORY, schema.REPORT_NUMBER, schema.REVISION)
_OF_MODULES = {schema.FCC_ID: schema.MODULE_FCC_ID, schema.IC: schema.MODULE_IC}
_USE_HEADINGS = ("Device type", "Population", "Body part", "Separation distance", "Test positions")
_POPULATIONS = {"General": "General population/uncontrolled", "Occupational": "Occupational/controlled"}


def running_title(filing: Filing) -> str:
    number, revision = (shortened(filing.setting(column), 40) for column in (schema.REPORT_NUMBER, schema.REVISION))
    parts = (
        f"RF exposure evaluation: {shortened(filing.name, 60)}",
        *(f"{c.name}: {shortened(filing.setting(c), 40)}" for c in filing.identifiers if filing.setting(c)),
        number,
        revision and f"Revision {revision}",
    )
    return "  |  ".join(filter(None, parts))


def _conditions(filing: Filing, use: Evaluation) -> list[str]:
    product, channels, own = use.product, filing.rows.channels, filing.rows_of(use)
    by_distance = "Portable" if channels.near[own].all() else "Portable and mobile" if channels.near[own].any() else ""
    kept = own_distances(filing, use)
    distances_cm = (
        {kept.own_cm, *kept.longer_cm.values()} if use.position else set(channels.separation_cm[own].tolist())
    )
    return [
        product.settings.get(schema.DEVICE_TYPE) or by_distance or "Mobile",
        _POPULATIONS[product.choice(schema.POPULATION)],
        product.choice(schema.BODY_PART),
        listed(f"{plain(cm)} cm" for cm in sorted(distances_cm)),
        ", ".join(each.position for each in filing.positions[use] if each.position),
    ]


def _details(filing: Filing, model: Filing, with_use: bool) -> dict[str, str]:
    """Return each detail of one model by its label, even if it is empty."""
    needed, details = (schema.APPLICANT, *filing.identifiers), {}
    ised_names = schema.ISED_NAMES if filing.rule_set.regulator == "ISED" else ()
    for column in (*_OF_THE_PRODUCT, *filing.identifiers, *ised_names, schema.APPLICANT, schema.ADDRESS, *_OF_REPORT):
        details[column.name] = model.setting(column) or exhibit.TO_BE_FILLED_IN.text * (column in needed)
        if column in _OF_MODULES:
            module_ids = getattr(model.rows.channels, _OF_MODULES[column].key)
            details[f"Contains {column.name}"] = "; ".join(sorted(set(filter(None, module_ids))))
    claim = filing.rule_set.claim(filing.applied)
    guidance = claim.guidance and f", with {claim.guidance}"
    details[schema.DATE.name] = filing.setting(schema.DATE) or date.today().isoformat()
    details[schema.RULES.name] = f"{filing.rule_set.regulator}: {claim.requirements}{guidance}"
    if with_use:
        (use,) = model.uses
        details |= {"Use": use.product.use or ""} | dict(zip(_USE_HEADINGS, _conditions(filing, use), strict=True))
    return details | {"Notes": model.setting(schema.NOTES)}


def identification(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Identification")
    has_uses, names = len(filing.uses) > len(filing.results), list(filing.models)
    models = [_details(filing, model, with_use=not has_uses) for model in filing.models.values()]
    columns = {label: [details[label] for details in models] for label in models[0]}
    items = [("Family", filing.name), ("Models", ", ".join(names))] if filing.family else [("Product", filing.name)]
    report.details(items + [(label, cells[0]) for label, cells in columns.items() if len(set(cells)) == 1 and cells[0]])
    columns = {"Model number" if label == "Model" else label: cells for label, cells in columns.items()}
    if differing := {label: cells for label, cells in columns.items() if len(set(cells)) > 1 and cells != names}:
        report.table({"Model": names} | differing, "Details that differ by model")
    if has_uses:
        lines = [(filing.use_name(use), *_conditions(filing, use)) for use in filing.uses]
        report.table(columns_of((filing.use_heading, *_USE_HEADINGS), lines), "Uses, each of which is evaluated")
