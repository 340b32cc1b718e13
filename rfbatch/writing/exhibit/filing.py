"""A filing is what one exhibit is about: a product or the models of a family, in all uses, under one rule set."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import TypeVar

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import Assessment, CombinationResult, Evaluation, ProductResult
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.checks.powers import EirpDensity, densities_in
from rfbatch.common.arrays import Bools, Ints, Objects
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import span_text
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.provisions import Applied, Provision
from rfbatch.rules.rule_set import RuleSet
from rfbatch.schema import Column
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit.tables import Columns

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Filing:
    assessment: Assessment
    results: list[ProductResult]  # one for each model
    rule_set: RuleSet
    all_rows: Rows  # of the whole file, into which the evaluations point

    @cached_property
    def evaluations(self) -> list[Evaluation]:
        """Return one for each use, or for each of its test positions."""
        return [each for result in self.results for each in result.uses]

    @cached_property
    def positions(self) -> dict[Evaluation, list[Evaluation]]:
        """Map each use, at its worst position, to its evaluations at all positions."""
        by_use = (list(own) for _, own in groupby(self.evaluations, lambda each: id(each.product)))
        return {ProductResult(own).worst: own for own in by_use}

    @cached_property
    def uses(self) -> list[Evaluation]:
        return list(self.positions)

    @cached_property
    def family(self) -> str | None:
        return next(filter(None, (use.product.family for use in self.uses)), None)

    @property
    def name(self) -> str:
        return self.family or self.results[0].name

    @property
    def has_models(self) -> bool:
        """Whether there are several models to tell apart."""
        return len(self.results) > 1

    @cached_property
    def models(self) -> dict[str, "Filing"]:
        """Map the name of each model to the filing that it would have alone."""
        return {result.name: replace(self, results=[result]) if self.has_models else self for result in self.results}

    def by_model(self, items_of: Callable[["Filing"], Iterable[T]]) -> dict[T, str]:
        """Map each distinct item to the names of the models that have it, or to nothing if all do."""
        names: dict[T, dict[str, None]] = defaultdict(dict)
        for name, model in self.models.items():
            for item in items_of(model):
                names[item][name] = None
        return {item: ", ".join(own) * (len(own) < len(self.results)) for item, own in names.items()}

    @property
    def passes(self) -> bool:
        return all(use.verdict is Verdict.PASS for use in self.uses)

    @cached_property
    def indexes(self) -> list[int]:
        return [row for each in self.evaluations for row in each.rows]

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
    def own_row(self) -> dict[int, int]:
        """Map each index in `all_rows` to that in `rows`."""
        return {row: own for own, row in enumerate(self.indexes)}

    def own(self, rows: range) -> range:
        return range(start := self.own_row[rows.start], start + len(rows))

    def rows_of(self, use: Evaluation) -> list[int]:
        """Return the indexes in `rows` of a use, at all its positions."""
        return [row for each in self.positions[use] for row in self.own(each.rows)]

    @cached_property
    def findings(self) -> list[Finding]:
        names = {result.name for result in self.results}
        return [
            finding
            for finding in self.assessment.findings
            if finding.concerns(self.rule_set.id)
            and names.intersection([finding.product] if finding.product else finding.shared_by or names)
        ]

    @cached_property
    def eirp_densities(self) -> dict[int, EirpDensity]:
        """Map each index in `rows` whose EIRP was typed as a density to that density."""
        return {self.own_row[row]: each for row, each in densities_in(self.findings).items() if row in self.own_row}

    @cached_property
    def antenna_limits(self) -> list[AntennaLimit]:
        return [limit for limit in self.assessment.antenna_limits if limit.rules == self.rule_set.id]

    @cached_property
    def combinations(self) -> list[CombinationResult]:
        return [combination for each in self.evaluations for combination in each.combinations]

    @cached_property
    def applied(self) -> Applied:
        """Return what was applied to the product. An exhibit claims and cites no other rules."""
        rows, radios = self.rows, {term.radio for each in self.combinations for term in each.terms}
        summed = {method for radio in radios for method in rows.sum_term.method[self.own(radio.rows)] if method}
        return Applied(self.rule_set.regulator, rows.exposure, rows.method_id, frozenset(each.id for each in summed))

    @cached_property
    def requirements(self) -> str:
        """Return the words that follow "complies with the RF exposure requirements of"."""
        return self.rule_set.claim(self.applied).requirements

    @cached_property
    def labels(self) -> Columns:
        """Return the columns that name each row."""
        channels = self.rows.channels
        return {exhibit.RADIO.text: channels.radio, "Mode": channels.mode, "Channel": channels.channel}

    @cached_property
    def frequencies(self) -> Columns:
        channels = self.rows.channels
        return {"Frequency (MHz)": list(map(span_text, channels.low_mhz.tolist(), channels.high_mhz.tolist()))}

    @cached_property
    def _bands(self) -> list[Ints]:
        return [band for row, band in self.rows.sar_bands.items() if row == band[0]]

    def of_bands(self, cells: Iterable[str | None]) -> Objects:
        """Return a column without what differs within a band. A measured SAR is of its band, and not of one channel."""
        column = np.array(list(cells), object)
        for band in (band for band in self._bands if len(set(column[band])) > 1):
            column[band] = None
        return column

    @cached_property
    def band_labels(self) -> Columns:
        """Return the names and frequencies of the results."""
        channels, names = self.rows.channels, {**self.labels, "Antenna": self.rows.channels.antenna, **self.frequencies}
        columns = {heading: self.of_bands(cells) for heading, cells in names.items()}
        for band in self._bands:
            columns["Frequency (MHz)"][band] = span_text(channels.low_mhz[band].min(), channels.high_mhz[band].max())
        return columns

    @property
    def identifiers(self) -> list[Column]:
        """Return the column that identifies the filing to its regulator, such as FCC ID, if there is one."""
        return [schema.COLUMNS[self.rule_set.identifier]] if self.rule_set.identifier else []

    def setting(self, column: Column) -> str:
        return "; ".join(dict.fromkeys(str(text) for use in self.uses if (text := use.product.settings.get(column))))

    def use_name(self, use: Evaluation) -> str:
        """Return the names of a use and its model, each only if there is another to tell it from."""
        model = use.product.name
        own = (use.product.use or "Other use") * (len(self.models[model].uses) > 1)
        return ", ".join(filter(None, (model * self.has_models, own)))

    def position_name(self, each: Evaluation) -> str:
        return ", ".join(filter(None, (self.use_name(each), each.position)))

    @property
    def use_heading(self) -> str:
        return "Use" if not self.has_models else "Model and use" if len(self.uses) > len(self.results) else "Model"


def conditions_of(use: Evaluation) -> tuple[str | None, ...]:
    """Return what the uses of two models must share for the worse of them to stand for both."""
    return use.product.use, use.product.choice(schema.POPULATION), use.product.choice(schema.BODY_PART)


def cited(provisions: Iterable[Provision], used: Applied) -> str:
    return "; ".join(dict.fromkeys(citation for provision in provisions for citation in provision.citations(used)))
