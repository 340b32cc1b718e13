"""This module defines the one look of every workbook and document."""

from typing import Any

FONT = "Calibri"
ACCENT = "#1F4E79"
ACCENT_TINT = "#DDE8F3"
GREY = "#595959"
RULE_LINE = "#BFBFBF"
INPUT_INK, INPUT_FILL = "#0000C0", "#FFF9E5"

# A number format holds two conditions, so four significant digits take three formats. A table applies them as
# conditional formats, which follow an edit. A cell's own format is for programs that show no conditional ones.
DIGITS_FROM_TEN = "[>=999.95]0;[>=99.995]0.0;0.00"
DIGITS_FROM_A_HUNDREDTH = "[>=0.99995]0.000;[>=0.099995]0.0000;0.00000"
DIGITS_UNDER_A_HUNDREDTH = "[>=0.001]0.000000;[>0]0.000E+00;General"
FIGURE_FORMAT = "[>=1]0.00;[>=0.001]0.00000;0.000E+00"
RATIO_FORMAT = "[>=1]0.000;[>=0.001]0.00000;0.000E+00"
# For a ratio over 1 that three decimals would show as 1.000.
JUST_OVER_ONE = 1.0005
OVER_ONE = f'[>={JUST_OVER_ONE}]0.000;[>1.000000001]">1.000"'
JUST_OVER_ONE_FORMAT = f"{OVER_ONE};0.0000"
SCIENTIFIC_FORMAT = "0.000E+00"

_CELL = {"bottom": 1, "bottom_color": RULE_LINE, "valign": "top"}
_NUMBER = _CELL | {"align": "right"}
_INPUT = _NUMBER | {"font_color": INPUT_INK, "bg_color": INPUT_FILL, "italic": True}
_HEADING = {"bold": True, "text_wrap": True, "valign": "top", "border": 1, "border_color": "white"}
_SPACED = {"text_wrap": True, "align": "left", "indent": 1}
_GAP = {"bg_color": "#FFC27A", "border": 1, "border_color": GREY}
_INTERPRETED = {"bg_color": ACCENT_TINT, "italic": True}
_LINK = {"font_color": ACCENT, "underline": 1}

STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": ACCENT},
    "section": {"bold": True, "font_size": 12, "font_color": ACCENT},
    "plain": {},
    "bold": {"bold": True},
    "method": {"bold": True, "font_color": ACCENT, "bg_color": ACCENT_TINT},
    "aside": {"font_color": GREY},
    "plain link": _LINK,
    "heading": _HEADING | {"font_color": "white", "bg_color": ACCENT},
    "input heading": _HEADING
    | {"font_color": INPUT_INK, "bg_color": INPUT_FILL, "italic": True, "border_color": RULE_LINE},
    "light heading": _HEADING | {"font_color": ACCENT, "bg_color": ACCENT_TINT},
    "text": _CELL | {"text_wrap": True},
    "spaced text": _CELL | _SPACED,
    "one line": _CELL,
    "bold text": _CELL | {"text_wrap": True, "bold": True},
    "link": _CELL | _LINK | _SPACED,
    "centred": _CELL | {"align": "center", "text_wrap": True},
    "verdict": _CELL | {"align": "center", "bold": True, "shrink": True},
    "grid": _CELL | {"align": "center", "shrink": True, "num_format": RATIO_FORMAT},
    "count": _CELL | {"align": "center", "num_format": "0"},
    "number": _NUMBER | {"num_format": "General", "text_wrap": True},
    "tenths": _NUMBER | {"num_format": "0.0"},
    "thousandths": _NUMBER | {"num_format": "[>=0.01]0.000;[>0]0.00E+00;General"},
    "decimals": _NUMBER | {"num_format": "0.00"},
    "bold decimals": _NUMBER | {"num_format": "0.00", "bold": True},
    "figure": _NUMBER | {"num_format": FIGURE_FORMAT},
    "ratio": _NUMBER | {"num_format": RATIO_FORMAT},
    "input": _INPUT | {"num_format": "General"},
    "input decimals": _INPUT | {"num_format": "0.00"},
    "blank to fill": {"border": 1, "border_color": GREY, "bg_color": INPUT_FILL, "valign": "top", "text_wrap": True},
    "typed text": {"num_format": "@"},
    "typed figure": {"align": "center"},
    "gap text": _GAP | {"num_format": "@"},
    "gap figure": _GAP | {"align": "center"},
    "interpreted text": _INTERPRETED | {"num_format": "@"},
    "interpreted figure": _INTERPRETED | {"align": "center"},
}
WORST_ROW = {"bold": True, "bg_color": ACCENT_TINT}

# Conditional formats. Each differs in weight or slant too, for a black-and-white print.
GOOD = {"font_color": "#1E6B34", "bg_color": "#E6F2E8", "bold": False}
DOUBTFUL = {"font_color": "#7A4B00", "bg_color": "#FFE9B3", "bold": True, "italic": True}
EVALUATE = DOUBTFUL  # of that verdict, its ratios and its bars
NEAR_LIMIT = {"bold": True, "italic": True}
BAD = {"font_color": "#FFFFFF", "bg_color": "#A61C1C", "bold": True}
VERDICT_LOOKS = {'{}="PASS"': GOOD, '{}="EVALUATE"': EVALUATE, '{}<>""': BAD}
OUTDATED = {"font_color": "#A6A6A6", "font_strikeout": True}
EDITED = {"font_color": "#4B0082", "bg_color": "#E3C8FF", "bold": True, "underline": 1}
