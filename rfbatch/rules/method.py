"""Every method of evaluation or exemption is a Method. FarField is the evaluation that most rule sets share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.wording import significant
from rfbatch.rules.bands import NO_BANDS, BandTable, GeneralOnly, PrintedTable, printed
from rfbatch.rules.exposure import Exposure, Quantity, Use, within, within_formula
from rfbatch.rules.provisions import Applied, Provision, Standing, those_used
from rfbatch.rules.restrictions import NEAR_BODY, NEAR_FIELD, Restriction

# What a term's Excel formula shows where the row has none.
NO_TERM = '"none"'
# The heading of a column of limits, by whether they are occupational.
POPULATION_HEADINGS = {False: "General population", True: "Occupational"}


@dataclass(frozen=True)
class Extra:
    """An Extra is a further value that a method shows on its rows. Formulas may use its `key` as a placeholder."""

    key: str
    heading: str
    of: Callable[[Exposure], Floats]
    formula: Callable[[Use], str]


@dataclass(frozen=True)
class Sar:
    w_kg: float
    limit_w_kg: float


class Method(ABC):
    """Formulas are Excel expressions over a Quantity's placeholders and {value}, {limit}, {ratio} and {term}.

    Equations and workings are in the linear notation that the exhibit typesets: a/b, a^b, a², √a, P_th and "words".
    """

    id: str  # for scripts
    name: str  # as a reviewer knows it
    title: str
    quantity: Quantity
    limit_text: str
    range_text: str
    description: str  # for a reviewer
    equations: tuple[str, ...] = ()
    provisions: tuple[Provision, ...]  # the first is the method's own clause
    term_text = "its exposure ratio"
    tables: tuple[PrintedTable, ...] = ()  # the first has its own limits
    extras: tuple[Extra, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    edges_mhz: tuple[float, ...] = ()  # where the limit changes its formula

    exemption = True  # over an exemption's threshold is EVALUATE; over an evaluation's limit, FAIL
    ratio_exponent = 1
    floor_cm = 0.0  # a shorter distance counts as this one
    depends_on_distance = True
    needs_radian_length = False  # it applies only from λ/2π
    measured = False  # the value is a measurement, so power, gain and distance do not move it
    covers_stimulation = False  # it also compares the fields with the levels against nerve stimulation
    density_term = False  # its term is a power density or field ratio
    far_field_term = False  # its term falls with the square of the distance
    fixed_term = False  # its term may stay as it is when the power falls
    estimated_share: float | None = None  # of its ratio: a lower term that the regulator may accept, but is not checked
    worst_case_when_far = False  # on far rows, `worst_case_term` differs from `term`

    @abstractmethod
    def limit(self, rows: Exposure) -> Floats:
        """Return each row's limit, which is NaN outside the method's range."""

    @abstractmethod
    def limit_formula(self, use: Use) -> str: ...

    def also_compared(self, rows: Exposure) -> list[tuple["Method", Bools]]:
        """Return the other methods that a row must pass as well, each with the rows concerned."""
        return []

    def description_for(self, rows: Exposure) -> str:
        """Return the description without the limits that these rows do not use."""
        return self.description

    def equations_for(self, rows: Exposure) -> tuple[str, ...]:
        return self.equations

    def limit_working(self, row: Exposure) -> str:
        """Return the calculation of a single row's limit, or nothing if the rule states the limit directly."""
        return ""

    def limit_steps(self, row: Exposure) -> list[str]:
        """Return whole equations for the values that `limit_working` uses."""
        return []

    def value(self, rows: Exposure) -> Floats:
        return self.quantity.of(rows)

    def value_formula(self, use: Use) -> str:
        return self.quantity.formula

    def pulse_factor(self, rows: Exposure) -> Floats:
        """Return the factor on the time-averaged EIRP by which the value also covers a limit on pulses."""
        return np.ones(len(rows))

    def other_readings(self, rows: Exposure) -> list[Floats]:
        """Return the values that a report may rightly print in place of `value`."""
        return []

    def rounding_steps(self, row: Exposure) -> list[str]:
        """Return the equations by which the rule rounds the value of a single row, if it does."""
        return []

    def needs_gain(self, rows: Exposure) -> Bools:
        return np.full(len(rows), self.quantity.needs_gain)

    def ratio(self, rows: Exposure) -> Floats:
        return (self.value(rows) / self.limit(rows)) ** self.ratio_exponent

    def ratio_formula(self, use: Use) -> str:
        return "{value}/{limit}" if self.ratio_exponent == 1 else f"({{value}}/{{limit}})^{self.ratio_exponent}"

    def quotient_formula(self, use: Use) -> str:
        """Return value ÷ limit over the inputs alone, for a row that shows another method."""
        return f"{self.value_formula(use)}/{self.limit_formula(use)}"

    def passes(self, rows: Exposure, ratio: Floats) -> Bools:
        return within(ratio)

    def passes_formula(self, use: Use) -> str:
        return within_formula("{ratio}")

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        """Return each row's contribution to a total exposure ratio, or NaN if it has none."""
        return ratio

    def can_fail_sum(self, rows: Exposure) -> Bools:
        """Return whether a total over 1 of such terms exceeds a limit, rather than being merely not exempt."""
        return np.full(len(rows), self.density_term)

    def term_formula(self, use: Use) -> str:
        return "{ratio}"

    def term_method(self, row: Exposure) -> "Method":
        """Return the method whose value and limit give the term of a single row."""
        return self

    def term_working(self, row: Exposure) -> str:
        """Return the calculation of a single row's term."""
        working = f"{significant(self.value(row)[0])}/{significant(self.limit(row)[0])}"
        return f"({working})²" if self.ratio_exponent == 2 else working

    def estimate_text(self, row: Exposure) -> str:
        """Return the sentence that says how an estimated `term_sar` is found for a row."""
        return ""

    def term_sar(self, row: Exposure) -> Sar | None:
        """Return the measured or estimated SAR that gives the term of a single row, if one does."""
        return None

    def worst_case_term(self, rows: Exposure, term: Floats) -> Floats:
        """Return the term to assume where the rule's own term could hide an excess."""
        return term

    def worst_case_term_formula(self, use: Use) -> str:
        return "{term}"

    def power_ratios(self, rows: Exposure) -> tuple[Floats, Floats]:
        """Return P over the highest P that passes, and likewise for EIRP. A power that is not in the value gives 0."""
        nothing = np.zeros(len(rows))
        return self.ratio(replace(rows, eirp_mw=nothing)), self.ratio(replace(rows, power_mw=nothing))

    def least_distance_cm(self, rows: Exposure) -> Floats:
        """Return the shortest distance at which each row is within the limit, or NaN if there is none."""
        return np.where(within(self.ratio(rows)), 0.0, np.nan)

    def turning_points_mhz(self, rows: Exposure) -> list[Floats]:
        """Return the frequencies between the edges at which a row's ratio or term may peak."""
        return []


def _bulletin(applied: Applied) -> list[str]:
    """The formula is the same everywhere, but the bulletin is guidance for the FCC alone."""
    return those_used({"OET Bulletin 65": applied.regulator == "FCC"})


_FAR_FIELD = Provision("The far-field formula", "OET Bulletin 65", Standing.REPORTS, parts_used=_bulletin)
REFLECTION = Provision(
    "A reflection factor multiplies the far-field density, and its root the field strength",
    "OET Bulletin 65",
    Standing.REPORTS,
    lambda rows: rows.reflection_factor > 1,
    stated="To allow for reflections, the reflection factor Γ multiplies the EIRP in the far-field formula.",
    parts_used=_bulletin,
)


class FarField(Method):
    """This method compares a predicted power density or field strength with a table of limits."""

    exemption = False
    density_term = True
    far_field_term = True
    restrictions = (NEAR_BODY, NEAR_FIELD)

    def __init__(
        self,
        id: str,
        name: str,
        title: str,
        quantity: Quantity,
        general: BandTable,
        occupational: BandTable,
        provisions: tuple[Provision, ...],
        ratio_exponent: int = 1,
        general_only: GeneralOnly = NO_BANDS,
        on_value: tuple[Provision, ...] = (),
    ) -> None:
        self.id, self.name, self.title = id, name, title
        self.quantity, self.ratio_exponent = quantity, ratio_exponent
        self.limit_provisions, self.provisions = provisions, (*provisions, _FAR_FIELD, REFLECTION, *on_value)
        self._general, self._occupational, self._general_only = general, occupational, general_only
        self.edges_mhz = general.edges_mhz + occupational.edges_mhz + general_only.edges_mhz
        self.limit_text = (
            "the limit in the table, for the general population/uncontrolled or for occupational/controlled exposure"
        )
        self.range_text = f"{general.from_mhz:g}–{general.edges_mhz[-1]:g} MHz"
        self.description = (
            f"The {'field strength E' if ratio_exponent == 2 else 'power density S'} at the separation distance d is "
            "predicted with the far-field formula, in the direction of maximum gain. It is compared with the limit "
            "for its frequency."
        )
        if ratio_exponent == 2:
            self.description += " The exposure ratio is (value ÷ limit)², so that it is proportional to the power."
        self.equations = (quantity.text,)
        columns = {POPULATION_HEADINGS[False]: general, POPULATION_HEADINGS[True]: occupational}
        users: dict[str, Callable[[Exposure], Bools]] = {
            POPULATION_HEADINGS[False]: lambda rows: ~general_only.occupational(rows),
            POPULATION_HEADINGS[True]: general_only.occupational,
        }
        self.tables = (printed(f"{title}: limits in {quantity.unit}", columns, users),)

    def equations_for(self, rows: Exposure) -> tuple[str, ...]:
        is_reflected = (rows.reflection_factor > 1).any()
        return (self.quantity.text.replace("EIRP", "(Γ·EIRP)"),) if is_reflected else self.equations

    def table(self, occupational: bool) -> BandTable:
        return self._occupational if occupational else self._general

    def table_limit(self, rows: Exposure) -> Floats:
        f = rows.frequency_mhz
        return np.where(self._general_only.occupational(rows), self._occupational.at(f), self._general.at(f))

    def limit(self, rows: Exposure) -> Floats:
        return np.where(rows.distance_cm > 0, self.table_limit(rows), np.nan)

    def limit_formula(self, use: Use) -> str:
        return self._general_only.formula(use, self._general.formula(), self._occupational.formula())

    def limit_working(self, row: Exposure) -> str:
        return self.table(self._general_only.occupational(row)[0]).working(row.frequency_mhz[0])

    def least_distance_cm(self, rows: Exposure) -> Floats:
        return np.sqrt(self.ratio(replace(rows, distance_cm=np.ones(len(rows)))))
