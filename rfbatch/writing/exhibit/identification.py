"""This section identifies the product, the applicant and the conditions of use."""

from datetime import date

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.common.wording import listed, shortened
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import claims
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
_USE_HEADINGS = ("Device type", "Population", "Body part", "Separation distance")
_POPULATIONS = {"General": "General population/uncontrolled", "Occupational": "Occupational/controlled"}


def running_title(filing: Filing) -> str:
    number, revision = (shortened(filing.setting(column), 40) for column in (schema.REPORT_NUMBER, schema.REVISION))
    parts = (
        f"RF exposure evaluation: {shortened(filing.result.name, 60)}",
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


def identification(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Identification")
    needed = needed_columns(filing)
    ised_names = schema.ISED_NAMES if filing.rule_set.regulator == "ISED" else ()
    columns = (*_OF_THE_PRODUCT, *identifier_columns(filing), *ised_names, *_OF_THE_FILING)
    items = [("Product", filing.result.name)]
    items += [
        (c.name, filing.setting(c) or exhibit.TO_BE_FILLED_IN.text) for c in columns if filing.setting(c) or c in needed
    ]
    items.append((schema.DATE.name, filing.setting(schema.DATE) or date.today().isoformat()))
    items.append((schema.RULES.name, claims.rules_applied(filing)))
    if len(filing.uses) == 1:
        (use,) = filing.uses
        items += [("Use", use.product.use)] if use.product.use else []
        items += zip(_USE_HEADINGS, _conditions(filing, use), strict=True)
    items += [("Notes", notes)] if (notes := filing.setting(schema.NOTES)) else []
    report.table(WordTable((), items, shares=_LABEL_AND_VALUE))
    if len(filing.uses) > 1:
        lines = [(filing.use_name(use), *_conditions(filing, use)) for use in filing.uses]
        report.table(WordTable(("Use", *_USE_HEADINGS), lines), "Uses, each of which is evaluated")
