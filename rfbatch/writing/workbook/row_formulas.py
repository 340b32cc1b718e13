"""This module builds the Excel formulas of one Standalone row."""

from typing import NamedTuple

from rfbatch.common.decibels import DIPOLE_GAIN_DBI
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import Use, within_formula
from rfbatch.rules.method import NO_TERM, Method
from rfbatch.rules.restrictions import FAR_ROWS_FREE_FROM_MHZ
from rfbatch.writing.sheet_writer import OUT_OF_RANGE
from rfbatch.writing.workbook.display import NONE
from rfbatch.writing.workbook.edit_guards import unusable_inputs
from rfbatch.writing.workbook.edited import ROW
from rfbatch.writing.workbook.standalone_columns import INPUT_WEIGHTS, INPUTS, NOT_OVER_LIMIT, OVER_LIMIT

# Stands for the conditions of the row's own bounds, which rows with the same traits do not share.
BEYOND = "¤"
# The placeholders of the rules' formulas that differ from the key of their column.
_COLUMN_KEYS = {
    "f": "frequency_mhz",
    "d": "distance_cm",
    "p": "power_mw",
    "eirp": "eirp_mw",
    "erp": "erp_mw",
    "term": "sum_term",
    "sar_1g": "sar_1g_w_kg",
    "sar_10g": "sar_10g_w_kg",
    "measured_density": "measured_mw_cm2",
}


class TermSource(NamedTuple):
    """This says by which method, and where in a range, a term is highest."""

    key: str  # of its column
    method: Method
    frequency_mhz: float | None  # None: at the row's shown frequency


class FormulaTraits(NamedTuple):
    """A row's formulas depend on these traits alone, so rows with the same traits share them."""

    rules: str
    method: Method | None
    use: Use
    inputs: frozenset[str]  # the keys of its filled input cells
    conducted: bool  # it has such a power on Tune-up
    radiated: bool
    in_doubt: bool
    withheld: bool
    restricted_elsewhere: bool
    low_frequency: bool  # under FAR_ROWS_FREE_FROM_MHZ
    low_duty_percent: float  # 0 unless it was run with one that could be a fraction
    bounded: bool  # it has conditions to put for BEYOND
    terms: tuple[TermSource, ...]  # those that are shown and that the row has


class _Cells(dict[str, str]):
    """This maps placeholders to references to the row's own cells."""

    def __init__(self, letters: dict[str, str], inputs: frozenset[str]) -> None:
        self.letters, self.inputs = letters, inputs
        self["reflected"] = f"{self['reflection_factor']}*" if "reflection_factor" in inputs else ""
        for name in ("sar_1g", "sar_10g") if {"sar_measured_at_dbm", "duty_percent"} <= inputs else ():
            if _COLUMN_KEYS[name] in inputs:
                self[name] += f"*MAX(1,10^(({self['tune_up_dbm']}-{self['sar_measured_at_dbm']})/10))"

    def __missing__(self, name: str) -> str:
        return f"{self.letters[_COLUMN_KEYS.get(name, name)]}{ROW}"


class _Inline(_Cells):
    """This spells placeholders out, for a value at another frequency or population than the row's own."""

    def __init__(self, cells: _Cells, method: Method, use: Use, **given: str) -> None:
        self._formulas = {extra.key: extra.formula(use) for extra in method.extras} | {
            "value": method.value_formula(use),
            "limit": method.limit_formula(use),
            "ratio": method.ratio_formula(use),
            "term": method.term_formula(use),
        }
        super().__init__(cells.letters, cells.inputs)
        self.update(given)

    def __missing__(self, name: str) -> str:
        if name not in self._formulas:
            return super().__missing__(name)
        expression = self._formulas[name].format_map(self)
        return expression if expression.rstrip(ROW).isalpha() else f"({expression})"


def _either(conditions: list[str], function: str = "OR") -> str:
    return conditions[0] if len(conditions) == 1 else f"{function}({','.join(conditions)})"


def _tune_up(traits: FormulaTraits, declared: dict[str, str]) -> str:
    """Return the formula of the tune-up power, which is an error if the row on Tune-up cannot be used."""
    powers = [f"1*{declared['conducted_dbm']}"] if traits.conducted else []
    if traits.radiated:
        powers.append(f"{declared['tune_up_eirp_dbm']}-{{gain_dbi}}+{{cable_loss_db}}")
    return _either(powers, "MAX")


def _power_formulas(traits: FormulaTraits, declared: dict[str, str]) -> dict[str, str]:
    """Return the formulas of the row's powers, by column key."""
    if "duty_percent" not in traits.inputs:  # which every row with a power has
        return {}
    formulas = {"tune_up_dbm": _tune_up(traits, declared), "power_mw": "10^({tune_up_dbm}/10)*{duty_percent}/100"}
    if "gain_dbi" in traits.inputs:
        formulas["eirp_mw"] = "{p}*10^(({gain_dbi}-{cable_loss_db})/10)"
        formulas["erp_mw"] = f"{{eirp}}/10^({DIPOLE_GAIN_DBI}/10)"
    return formulas


def _restrictions(traits: FormulaTraits, method: Method) -> list[str]:
    return [
        formula
        for restriction in RULE_SETS[traits.rules].restrictions_of(method)
        if (formula := restriction.formula(traits.use))
    ]


def _unusable_inputs(traits: FormulaTraits, letters: dict[str, str], declared: dict[str, str]) -> list[str]:
    """Return the conditions that an input of the row, or of its row on Tune-up, cannot be used."""
    columns = [column for column in INPUTS if column.key in letters]
    cells = {column.key: f"{{{column.key}}}" for column in columns}
    power = declared["conducted_dbm"]
    on_tune_up = f"COUNT({power})=0" if traits.conducted else f'{power}<>"{NONE}"'
    conditions = [*unusable_inputs(columns, traits.inputs, cells, traits.low_duty_percent), on_tune_up]
    # A spreadsheet takes a cleared power for 0.
    powers = [f"{{{key}}}" for key in _power_formulas(traits, declared) if key in letters]
    powers += [declared["tune_up_eirp_dbm"]] if traits.radiated else []
    return [*conditions, f"COUNT({','.join(powers)})<{len(powers)}"] if powers else conditions


def _inputs_changed(traits: FormulaTraits) -> str:
    """Return the condition that the weighted sum of the inputs is not the one that was run."""
    total = "+".join(f"{{{key}}}*{weight}" for key, weight in INPUT_WEIGHTS.items() if key in traits.inputs)
    return f"ABS({total}-{{as_run}})>1E-7"


def _within_limit(traits: FormulaTraits, only_far: bool, restrictions: list[str]) -> str:
    """Return the verdict of a row that is within its limit. Bounds and restrictions take away only a PASS."""
    if traits.restricted_elsewhere or "TRUE" in restrictions:
        return '"EVALUATE"'
    verdict = '"ERROR"' if traits.withheld else '"PASS"'
    beyond = [BEYOND] * traits.bounded
    if not (traits.use.portable or only_far):
        beyond.append("{d}>=20" if traits.use.near else "{d}<20")
    if beyond:
        verdict = f'IF(OR({",".join(beyond)}),"{OUT_OF_RANGE}",{verdict})'
    return f'IF({_either(restrictions)},"EVALUATE",{verdict})' if restrictions else verdict


def _unused_measurements(traits: FormulaTraits, method: Method) -> list[str]:
    """Return the ratios of the row's measurements that its method leaves aside."""
    others = RULE_SETS[traits.rules].measurements_beside(method)
    return [each.spelled_out_ratio(traits.use) for each in others if each.is_given(traits.use)]


def _verdict(traits: FormulaTraits, method: Method, letters: dict[str, str], declared: dict[str, str]) -> str:
    only_far = method.density_term and not traits.use.near
    invalid = [*_unusable_inputs(traits, letters, declared), "N({ratio})<=0", *["{d}<20"] * only_far]
    restrictions = _restrictions(traits, method)
    # Nothing restricts a far row from this frequency up, so the commonest row gets a short formula, of narrower range.
    is_unrestricted = only_far and not (traits.low_frequency or traits.use.implant or traits.use.reflected)
    if restrictions and is_unrestricted:
        invalid, restrictions = [*invalid, f"{{f}}<{FAR_ROWS_FREE_FROM_MHZ}"], []
    if traits.in_doubt:
        invalid += [_inputs_changed(traits), f"{declared['edits']}<>0"]
    over = '"EVALUATE"' if method.exemption else '"FAIL"'
    verdict = f"IF({method.passes_formula(traits.use)},{_within_limit(traits, only_far, restrictions)},{over})"
    if _unused_measurements(traits, method):
        verdict = f'IF({{unused}}="{OVER_LIMIT}","FAIL",{verdict})'
    return f'IF(IFERROR({_either(invalid)},TRUE),"{OUT_OF_RANGE}",{verdict})'


def _term(source: TermSource, traits: FormulaTraits, cells: _Cells) -> str:
    key, method, use = source.key, source.method, traits.use
    given = {} if source.frequency_mhz is None else {"f": repr(source.frequency_mhz)}
    formula = method.term_formula(use)
    if key == "general_term" and not method.exemption:
        use = use._replace(occupational=False)
    elif key == "worst_case_term":
        formula = method.worst_case_term_formula(use).replace("{term}", formula)
    if not given and use == traits.use and method is traits.method:
        return cells["ratio"] if formula == "{ratio}" else f"IFERROR({formula.format_map(cells)},{NO_TERM})"
    return f"IFERROR({formula.format_map(_Inline(cells, method, use, **given))},{NO_TERM})"


def row_formulas(traits: FormulaTraits, letters: dict[str, str], declared: dict[str, str]) -> dict[str, str]:
    """Return the formulas by column key, without the equals sign.

    `letters` gives the sheet's columns, and `declared` the references to the row's cells on Tune-up.
    """
    cells, method, use = _Cells(letters, traits.inputs), traits.method, traits.use
    formulas = _power_formulas(traits, declared)
    if method:
        formulas |= {extra.key: f"IFERROR({extra.formula(use)},{NO_TERM})" for extra in method.extras}
        formulas["value"], formulas["limit"] = method.value_formula(use), method.limit_formula(use)
        formulas["ratio"] = f"IFERROR({method.ratio_formula(use)},{NO_TERM})"
        formulas["verdict"] = _verdict(traits, method, letters, declared)
        if ratios := _unused_measurements(traits, method):
            formulas["unused"] = f'IF({within_formula(_either(ratios, "MAX"))},"{NOT_OVER_LIMIT}","{OVER_LIMIT}")'
    formulas = {key: formula.format_map(cells) for key, formula in formulas.items()}
    return formulas | {source.key: _term(source, traits, cells) for source in traits.terms}
