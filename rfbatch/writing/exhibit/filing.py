"""A filing is what one exhibit is about: a product, in all its uses, under one rule set."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rfbatch.assessment.results import Assessment, Evaluation, ProductResult
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.checks.eirp_densities import EirpDensity, densities_in
from rfbatch.common.arrays import Bools
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.verdicts import Verdict
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.provisions import Provision
from rfbatch.rules.rule_set import RuleSet
from rfbatch.schema import Column


@dataclass(frozen=True, eq=False)
class Filing:
    assessment: Assessment
    result: ProductResult
    rule_set: RuleSet
    all_rows: Rows  # of the whole file, into which the evaluations point

    @property
    def uses(self) -> list[Evaluation]:
        return self.result.uses

    @property
    def passes(self) -> bool:
        return all(use.verdict is Verdict.PASS for use in self.uses)

    @cached_property
    def indexes(self) -> list[int]:
        return [row for use in self.uses for row in use.rows]

    @cached_property
    def rows(self) -> Rows:
        """Return the filing's own rows, so that the work does not grow with the file."""
        return self.all_rows[np.array(self.indexes)]

    @cached_property
    def by_fields(self) -> Bools:
        """Return which of its rows are judged by their measured fields. No power, gain or duty cycle enters these."""
        has_method: Bools = np.array([isinstance(method, MeasuredField) for method in self.rows.method])
        return has_method | ~self.rows.powers.is_given

    @cached_property
    def position(self) -> dict[int, int]:
        """Map each index in `all_rows` to that in `rows`."""
        return {row: own for own, row in enumerate(self.indexes)}

    def own(self, rows: range) -> range:
        return range(start := self.position[rows.start], start + len(rows))

    @cached_property
    def findings(self) -> list[Finding]:
        return [finding for finding in self.assessment.findings if finding.concerns(self.rule_set.id)]

    @cached_property
    def eirp_densities(self) -> dict[int, EirpDensity]:
        """Map each index in `rows` whose EIRP was typed as a density to that density."""
        return {self.position[row]: each for row, each in densities_in(self.findings).items() if row in self.position}

    @cached_property
    def antenna_limits(self) -> list[AntennaLimit]:
        return [limit for limit in self.assessment.antenna_limits if limit.rules == self.rule_set.id]

    @cached_property
    def provisions(self) -> set[Provision]:
        return {provision for use in self.uses for provision in use.provisions}

    def setting(self, column: Column) -> str:
        return "; ".join(dict.fromkeys(str(text) for use in self.uses if (text := use.product.settings.get(column))))

    def use_name(self, use: Evaluation) -> str:
        """Return the name of a use, or nothing if there is no other use to tell it from."""
        return (use.product.use or "Other use") if len(self.uses) > 1 else ""
