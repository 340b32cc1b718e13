"""This module builds the Excel formulas of one Standalone row."""

from typing import NamedTuple

from rfbatch.common.decibels import DIPOLE_GAIN_DBI
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import Use
from rfbatch.rules.method import NO_TERM, Method
from rfbatch.writing.workbook.display import OUT_OF_RANGE
from rfbatch.writing.workbook.edits import GUARDS
from rfbatch.writing.workbook.table import ROW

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
    conducted: bool  # it has such a power on Tune-up
    radiated: bool
    has_gain: bool  # some methods need none
    scaled: bool  # it has a SAR measured at
    is_range: bool
    follows_edits: bool
    withheld: bool
    restricted_elsewhere: bool
    terms: tuple[TermSource, ...]  # those that are shown and that the row has


class _Cells(dict[str, str]):
    """This maps placeholders to the row's own cells. Those of `spelled_out` are replaced by their formulas."""

    def __init__(self, letters: dict[str, str], traits: FormulaTraits, spelled_out: dict[str, str]) -> None:
        self._letters, self._spelled_out = letters, spelled_out
        self["reflected"] = f"{self['reflection_factor']}*" if traits.use.reflected else ""
        for name, is_given in (("sar_1g", traits.use.has_sar_1g), ("sar_10g", traits.use.has_sar_10g)):
            if is_given and traits.scaled:
                self[name] += f"*MAX(1,10^(({self['tune_up_dbm']}-{self['sar_measured_at_dbm']})/10))"

    def __missing__(self, name: str) -> str:
        if (key := _COLUMN_KEYS.get(name, name)) in self._spelled_out:
            return f"({self._spelled_out[key].format_map(self)})"
        return f"{self._letters[key]}{ROW}"


def _power_formulas(traits: FormulaTraits, declared: dict[str, str]) -> dict[str, str]:
    """Return the formulas of the row's powers, which are errors if its row on Tune-up cannot be used."""
    powers = [f"1*{declared['conducted_dbm']}"] if traits.conducted else []
    if traits.radiated:
        powers.append(f"{declared['tune_up_eirp_dbm']}-{{gain_dbi}}+{{cable_loss_db}}")
    formulas = {
        "tune_up_dbm": f"MAX({','.join(powers)})" if len(powers) > 1 else "".join(powers),
        "power_mw": "10^({tune_up_dbm}/10)*{duty_percent}/100",
    }
    if traits.has_gain:
        formulas["eirp_mw"] = "{p}*10^(({gain_dbi}-{cable_loss_db})/10)"
        formulas["erp_mw"] = f"{{eirp}}/10^({DIPOLE_GAIN_DBI}/10)"
    return formulas if powers else {}


def _within_limit(traits: FormulaTraits, method: Method, declared: dict[str, str]) -> str:
    """Return the verdict of a row that is within its limit."""
    restrictions = [
        text for each in RULE_SETS[traits.rules].restrictions_of(method) if (text := each.formula(traits.use))
    ]
    if traits.restricted_elsewhere or "TRUE" in restrictions:
        return '"EVALUATE"'
    verdict = '"ERROR"' if traits.withheld else '"PASS"'
    if not traits.follows_edits:
        verdict = f'IF(OR({{edited}},{declared["edited"]}),"{OUT_OF_RANGE}",{verdict})'
    elif traits.is_range:  # the ratio may be an exemption's, while another part is held to the density in its term
        verdict = f'IF(AND({{edited}},{{term}}>1),"{OUT_OF_RANGE}",{verdict})'
    return f'IF(OR({",".join(restrictions)}),"EVALUATE",{verdict})' if restrictions else verdict


def _verdict(traits: FormulaTraits, method: Method, declared: dict[str, str], powers: dict[str, str]) -> str:
    """Return the verdict's formula. `powers` has those that the sheet shows, which must not be typed over."""
    refused = [GUARDS, "N({ratio})<=0", *(f"{{{key}}}<>{formula}" for key, formula in powers.items())]
    if not traits.conducted:
        refused.append(f'{declared["conducted_dbm"]}="{OUT_OF_RANGE}"')
    if not traits.use.portable:  # other methods apply on the other side
        refused.append("{d}>=20" if traits.use.near else "{d}<20")
    over = '"EVALUATE"' if method.exemption else '"FAIL"'
    verdict = f"IF({method.passes_formula(traits.use)},{_within_limit(traits, method, declared)},{over})"
    return f'IF(IFERROR(OR({",".join(refused)}),TRUE),"{OUT_OF_RANGE}",{verdict})'


def _method_formulas(method: Method, use: Use) -> dict[str, str]:
    return {extra.key: extra.formula(use) for extra in method.extras} | {
        "value": method.value_formula(use),
        "limit": method.limit_formula(use),
        "ratio": method.ratio_formula(use),
    }


def _term(source: TermSource, traits: FormulaTraits, letters: dict[str, str], not_shown: dict[str, str]) -> str:
    """Return a term's formula, which is spelled out for another method, frequency or population than the row's own."""
    key, method, use = source.key, source.method, traits.use
    formula = method.term_formula(use)
    if key == "general_term" and not method.exemption:
        use = use._replace(occupational=False)
    elif key == "worst_case_term":
        formula = method.worst_case_term_formula(use).replace("{term}", formula)
    given = {} if source.frequency_mhz is None else {"frequency_mhz": repr(source.frequency_mhz)}
    if given or use != traits.use or method is not traits.method:
        given |= _method_formulas(method, use)
    return f"IFERROR({formula.format_map(_Cells(letters, traits, not_shown | given))},{NO_TERM})"


def row_formulas(traits: FormulaTraits, letters: dict[str, str], declared: dict[str, str]) -> dict[str, str]:
    """Return the formulas by column key, without the equals sign.

    `letters` gives the sheet's columns, and `declared` the references to the row's cells on Tune-up.
    """
    powers, method = _power_formulas(traits, declared), traits.method
    formulas = {key: formula for key, formula in powers.items() if key in letters}
    not_shown = {key: formula for key, formula in powers.items() if key not in letters}
    formulas["verdict"] = _verdict(traits, method, declared, formulas) if method else '"EVALUATE"'
    if method:
        for key, formula in _method_formulas(method, traits.use).items():
            formulas[key] = formula if key in ("value", "limit") else f"IFERROR({formula},{NO_TERM})"
    cells = _Cells(letters, traits, not_shown)
    terms = {source.key: _term(source, traits, letters, not_shown) for source in traits.terms}
    return {key: formula.format_map(cells) for key, formula in formulas.items()} | terms
