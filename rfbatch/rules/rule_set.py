"""A rule set contains one regulator's methods, and chooses among them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from rfbatch.common.arrays import Bools, Ints, Objects
from rfbatch.rules import restrictions
from rfbatch.rules.exposure import SAR_UP_TO_MHZ, Exposure, exceeds
from rfbatch.rules.fields import MeasuredFields
from rfbatch.rules.measured import Measured, MeasuredDensity, MeasuredSar
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Applied, Claim, Provision
from rfbatch.rules.service_limits import ServiceLimits
from rfbatch.rules.statements import ManualStatement

NO_METHOD = -1
# A row takes the first method whose condition holds and whose range it is in.
Choices: TypeAlias = list[tuple[Bools, Method]]


@dataclass(frozen=True)
class LowPowerRoute:
    """A combination passes if its powers add up to under `power_mw`, or each is within it at `spacing_cm`."""

    power_mw: float
    spacing_cm: float
    provision: Provision


@dataclass(frozen=True, eq=False)
class RuleSet:
    id: str
    edition: str
    claim: Callable[[Applied], Claim]  # the part of `edition` that one product is evaluated against
    choice_text: str
    calculated: tuple[Method, ...]
    choose: Callable[[Exposure], Choices]
    measured_sar: MeasuredSar
    measured_density: MeasuredDensity
    measured_fields: MeasuredFields
    sum_provision: Provision
    statements: tuple[ManualStatement, ...]
    identifier: str | None = None  # the Products column that identifies a filing
    implant_method: Method | None = None
    common_restrictions: tuple[restrictions.Restriction, ...] = ()
    low_power_route: LowPowerRoute | None = None
    # If set, evaluated terms are taken against the General limits in a sum that holds an exemption's term.
    general_terms: Provision | None = None
    splsr: Provision | None = None  # if set, the SPLSR may pass a sum of measured SAR
    service_limits: ServiceLimits | None = None  # None: the regulator's are not applied
    superseded: str | None = None
    other_names: tuple[str, ...] = ()  # that Rules accepts for it
    shares_market_of: str = ""  # the regulator whose bands, powers and limits it has
    known_by: str = ""  # a pattern, in lower case, for how running text names its regulator, standard or market
    cited_as: str = ""  # one for how a report cites the regulator's rules, in any edition
    hinted_by: str = ""  # one for what points to them in a report that cites no rules on exposure
    edition_cited_as: str = ""  # one for how it cites this edition

    @property
    def regulator(self) -> str:
        """Return the id of the regulator's present edition."""
        return self.id.partition("-")[0]

    @property
    def market(self) -> str:
        """Return the regulator that stands for it under Only under, and in a workbook's notes."""
        return self.shares_market_of or self.regulator

    @cached_property
    def measurements(self) -> tuple[Measured, ...]:
        return (self.measured_sar, self.measured_density, *self.measured_fields.clauses)

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        """Clauses with formulas of their own are separate methods that share an id."""
        return (*self.calculated, *self.measurements)

    @cached_property
    def method_ids(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(method.id for method in self.methods))

    @cached_property
    def edges_mhz(self) -> list[float]:
        return sorted({*restrictions.EDGES_MHZ, *(edge for method in self.methods for edge in method.edges_mhz)})

    @cached_property
    def provision_bits(self) -> dict[Provision, int]:
        """Return a bit for each provision that a row can depend on, so that a set of them fits in one integer."""
        provisions = [provision for method in self.methods for provision in method.provisions]
        provisions += [restriction.provision for method in self.methods for restriction in self.restrictions_of(method)]
        return {provision: 1 << index for index, provision in enumerate(dict.fromkeys(provisions))}

    def restrictions_of(self, method: Method) -> tuple[restrictions.Restriction, ...]:
        implant = () if method is self.implant_method else (restrictions.IMPLANT,)
        common = () if method.covers_stimulation else self.common_restrictions
        return (*implant, *common, *method.restrictions)

    def select(self, rows: Exposure, forced: Objects) -> Ints:
        """Return each row's index in `methods`, or NO_METHOD. `forced` contains a method id or an empty string.

        A measurement over its limit takes the place of whichever method the row would otherwise take.
        """
        selected = self.select_usual(rows, forced)
        if rows.has_measurement.any():
            ratios = np.nan_to_num([method.ratio(rows) for method in self.measurements], nan=0.0)
            return np.where(exceeds(ratios.max(axis=0)), len(self.calculated) + ratios.argmax(axis=0), selected)
        return selected

    def select_usual(self, rows: Exposure, forced: Objects) -> Ints:
        """Return the method that each row takes as long as no other measurement is over its limit."""
        selected, is_forced = np.full(len(rows), NO_METHOD), forced != ""
        choices: Choices = []
        calculated = ~is_forced & ~rows.implant
        if rows.has_measurement.any():
            choices = self._by_measurement(rows, forced)
            calculated &= ~np.logical_or.reduce([condition for condition, _ in choices]) & ~rows.has_fields
        choices += [(calculated & condition, method) for condition, method in self.choose(rows)]
        if self.implant_method:
            choices.append((~is_forced & rows.implant, self.implant_method))
        if is_forced.any():
            choices += [(forced == method.id, method) for method in self.methods]
        for condition, method in reversed(choices):
            if condition.any():
                selected[condition & ~np.isnan(method.limit(rows))] = self.methods.index(method)
        return selected

    def _by_measurement(self, rows: Exposure, forced: Objects) -> Choices:
        """Return the choices among the measurements: SAR where it applies, or else the higher of density and fields."""
        free, in_sar_range = (forced == "") & ~rows.implant, rows.near & (rows.frequency_mhz <= SAR_UP_TO_MHZ)
        density, fields = self.measured_density.ratio(rows), self.measured_fields.ratio(rows)
        by_fields = free | (forced == self.measured_fields.clauses[0].id) | ((forced == "") & np.isnan(rows.power_mw))
        return [
            (free & in_sar_range & ~np.isnan(self.measured_sar.value(rows)), self.measured_sar),
            (free & ~in_sar_range & ~np.isnan(density) & ~(fields > density), self.measured_density),
            *((by_fields & (clause.ratio(rows) == fields), clause) for clause in self.measured_fields.clauses),
        ]
