"""The Excel formulas of one Standalone row."""

from typing import NamedTuple

from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import Use
from rfbatch.rules.method import NO_TERM, Method
from rfbatch.rules.restrictions import FAR_ROWS_FREE_FROM_MHZ
from rfbatch.writing.pages import OUT_OF_RANGE
from rfbatch.writing.workbook.edit_guards import HIGHEST, LOWEST
from rfbatch.writing.workbook.standalone_columns import INPUT_WEIGHTS

# Stands for the row's number in a cell reference.
ROW = "§"
# Stands for the conditions of the row's own bounds, which rows of one shape do not share.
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
    """Where in a range a term is highest."""

    method: Method
    frequency_mhz: float | None  # None: at the row's shown frequency


class Shape(NamedTuple):
    """All that a row's formulas depend on. Rows of one shape share them."""

    rules: str
    method: Method | None
    use: Use
    inputs: frozenset[str]  # the keys of its filled input cells
    in_doubt: bool
    withheld: bool
    restricted_elsewhere: bool
    low_frequency: bool  # under FAR_ROWS_FREE_FROM_MHZ
    low_duty_percent: float  # 0 unless it was run with one that could be a fraction
    bounded: bool  # it has conditions to put for BEYOND
    terms: tuple[tuple[str, TermSource], ...]  # by key, those that are shown and that the row has


class _Cells(dict[str, str]):
    """Placeholders as references to the row's own cells."""

    def __init__(self, letters: dict[str, str], inputs: frozenset[str]) -> None:
        self.letters, self.inputs = letters, inputs
        self["reflected"] = f"{self['reflection_factor']}*" if "reflection_factor" in inputs else ""
        for name in ("sar_1g", "sar_10g") if "sar_measured_at_dbm" in inputs else ():
            if _COLUMN_KEYS[name] in inputs:
                self[name] += f"*MAX(1,10^(({self['tune_up_dbm']}-{self['sar_measured_at_dbm']})/10))"

    def __missing__(self, name: str) -> str:
        return f"{self.letters[_COLUMN_KEYS.get(name, name)]}{ROW}"


class _Inline(_Cells):
    """Placeholders spelt out, for a figure at another frequency or population than the row's own."""

    def __init__(self, cells: _Cells, method: Method, use: Use, **given: str) -> None:
        self._formulas = {extra.key: extra.formula(use) for extra in method.extras} | {
            "value": method.value_formula(use),
            "limit": method.limit_formula(use),
            "ratio": method.ratio_formula(),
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


def _tune_up(inputs: frozenset[str]) -> str:
    def given(formulas: dict[str, str]) -> list[str]:
        return [formula for key, formula in formulas.items() if key in inputs]

    to_conducted = "-{gain_dbi}+{cable_loss_db}"
    declared = given({"target_dbm": "{target_dbm}+{tolerance_db}", "max_tune_up_dbm": "{max_tune_up_dbm}"})
    observed = given(
        {
            "measured_dbm": "{measured_dbm}",
            "radiated_dbm": f"{{radiated_dbm}}{to_conducted}",
            "field_dbuv_m": f"{{field_dbuv_m}}+20*LOG10({{measured_at_m}})-{FIELD_TO_EIRP_DB}{to_conducted}",
        }
    )
    return _either(declared + observed, "MAX") + ("" if declared else "+{tolerance_db}")


def _restrictions(shape: Shape, method: Method) -> list[str]:
    return [
        formula
        for restriction in RULE_SETS[shape.rules].restrictions_of(method)
        if (formula := restriction.formula(shape.use))
    ]


def _unusable_inputs(shape: Shape, letters: dict[str, str]) -> list[str]:
    """Conditions for an input that is added, removed, made text, or outside what its column accepts."""
    keys = [key for key in INPUT_WEIGHTS if key in letters]
    cells = f"{{{keys[0]}}}:{{{keys[-1]}}}"
    accepted = f"SUMPRODUCT(ISNUMBER({cells})*({cells}>={LOWEST})*({cells}<={HIGHEST}))"
    if shape.low_duty_percent:
        accepted += f"+(ABS(N({{duty_percent}})-{shape.low_duty_percent:.15G})<1E-12)"
    empty = ",".join(f"{{{key}}}" for key in keys if key not in shape.inputs)
    return [f"{accepted}<>{len(shape.inputs)}", *([f"COUNTA({empty})>0"] if empty else [])]


def _verdict(shape: Shape, method: Method, letters: dict[str, str]) -> str:
    invalid = [*_unusable_inputs(shape, letters), "N({ratio})<=0"]
    only_far = method.density_term and not shape.use.near
    invalid += ["{d}<20"] * only_far
    restrictions = _restrictions(shape, method)
    # Nothing restricts a far row from this frequency up, so the commonest row gets a short formula, of narrower range.
    if restrictions and only_far and not (shape.low_frequency or shape.use.implant or shape.use.reflected):
        invalid, restrictions = [*invalid, f"{{f}}<{FAR_ROWS_FREE_FROM_MHZ}"], []
    if shape.in_doubt:
        total = "+".join(f"{{{key}}}*{weight}" for key, weight in INPUT_WEIGHTS.items() if key in shape.inputs)
        invalid.append(f"ABS({total}-{{as_run}})>1E-7")
    passing = '"ERROR"' if shape.withheld else '"PASS"'
    # These take away only a PASS: a figure over the limit stays so.
    beyond = [BEYOND] * shape.bounded
    if not (shape.use.portable or only_far):
        beyond.append("{d}>=20" if shape.use.near else "{d}<20")
    if beyond:
        passing = f'IF(OR({",".join(beyond)}),"{OUT_OF_RANGE}",{passing})'
    if shape.restricted_elsewhere or "TRUE" in restrictions:
        passing = '"EVALUATE"'
    elif restrictions:
        passing = f'IF({_either(restrictions)},"EVALUATE",{passing})'
    over = '"EVALUATE"' if method.exemption else '"FAIL"'
    return (
        f'IF(IFERROR({_either(invalid)},TRUE),"{OUT_OF_RANGE}",IF({method.passes_formula(shape.use)},{passing},{over}))'
    )


def _term(key: str, source: TermSource, shape: Shape, cells: _Cells) -> str:
    method, use = source.method, shape.use
    given = {} if source.frequency_mhz is None else {"f": repr(source.frequency_mhz)}
    formula = method.term_formula(use)
    if key == "general_term" and not method.exemption:
        use = use._replace(occupational=False)
    elif key == "worst_case_term":
        formula = method.worst_case_term_formula(use).replace("{term}", formula)
    if not given and use == shape.use and method is shape.method:
        return cells["ratio"] if formula == "{ratio}" else f"IFERROR({formula.format_map(cells)},{NO_TERM})"
    return f"IFERROR({formula.format_map(_Inline(cells, method, use, **given))},{NO_TERM})"


def row_formulas(shape: Shape, letters: dict[str, str]) -> dict[str, str]:
    """By column key, without the equals sign. `letters` gives the sheet's columns."""
    cells, method, use = _Cells(letters, shape.inputs), shape.method, shape.use
    formulas = {"tune_up_dbm": _tune_up(shape.inputs), "power_mw": "10^({tune_up_dbm}/10)*{duty_percent}/100"}
    if "gain_dbi" in shape.inputs:
        formulas["eirp_mw"] = "{p}*10^(({gain_dbi}-{cable_loss_db})/10)"
        formulas["erp_mw"] = f"{{eirp}}/10^({DIPOLE_GAIN_DBI}/10)"
    if method:
        formulas |= {extra.key: f"IFERROR({extra.formula(use)},{NO_TERM})" for extra in method.extras}
        formulas["value"], formulas["limit"] = method.value_formula(use), method.limit_formula(use)
        formulas["ratio"] = f"IFERROR({method.ratio_formula()},{NO_TERM})"
        formulas["verdict"] = _verdict(shape, method, letters)
    formulas = {key: formula.format_map(cells) for key, formula in formulas.items()}
    return formulas | {key: _term(key, source, shape, cells) for key, source in shape.terms}
