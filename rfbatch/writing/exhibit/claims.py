"""An exhibit claims and cites only the rules that were applied to its product."""

from collections.abc import Iterable

import numpy as np

from rfbatch.rules.provisions import Applied, Provision, Scope
from rfbatch.writing.exhibit.filing import Filing


def applied(filing: Filing) -> Applied:
    rows = filing.rows
    is_summed = np.zeros(len(rows.method), dtype=bool)
    for radio in {term.radio for use in filing.uses for each in use.combinations for term in each.terms}:
        is_summed[filing.own(radio.rows)] = True
    summed_ids = frozenset(method.id for method in set(rows.sum_term.method[is_summed]) if method)
    return Applied(filing.rule_set.regulator, rows.exposure, rows.method_id, summed_ids)


def cited(provisions: Iterable[Provision], used: Applied) -> str:
    return "; ".join(dict.fromkeys(citation for provision in provisions for citation in provision.citations(used)))


def requirements(filing: Filing) -> str:
    """Return the words that follow "complies with the RF exposure requirements of"."""
    return filing.rule_set.claim(applied(filing)).requirements


def rules_applied(filing: Filing) -> str:
    """Return the regulator, its requirements, and the standards and guidance by which they were evaluated."""
    claim = filing.rule_set.claim(applied(filing))
    return f"{filing.rule_set.regulator}: {claim.requirements}{claim.guidance and f', with {claim.guidance}'}"


def sum_citation(filing: Filing) -> str:
    """Return the clauses by which the contributions are found and added up."""
    rule_set = filing.rule_set
    on_terms = [each for each in rule_set.provision_bits if each in filing.provisions and each.scope is not Scope.ROW]
    return cited([rule_set.sum_provision, *on_terms], applied(filing)) or requirements(filing)
