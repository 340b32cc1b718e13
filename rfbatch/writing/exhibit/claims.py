"""An exhibit claims and cites only the rules that were applied to its product."""

from rfbatch.writing.exhibit.filing import Filing


def requirements(filing: Filing) -> str:
    """Return the words that follow "complies with the RF exposure requirements of"."""
    return filing.rule_set.edition


def rules_applied(filing: Filing) -> str:
    """Return the regulator, its requirements, and the standards and guidance by which they were evaluated."""
    return f"{filing.rule_set.regulator}: {requirements(filing)}"


def sum_citation(filing: Filing) -> str:
    """Return the clauses by which the contributions are added up."""
    return filing.rule_set.sum_provision.citation
