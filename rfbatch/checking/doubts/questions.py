"""Every question that a doubt can ask."""

from typing import NamedTuple

from rfbatch import schema
from rfbatch.assessment.powers import COIL_UNDER_MHZ
from rfbatch.checking.quoting import Filler
from rfbatch.checking.texts.cells import TextCell, TextGroup
from rfbatch.checking.texts.columns import TOTAL_OF_COLUMNS
from rfbatch.checking.texts.scanner import POWER_CLASS
from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.terms.topics import CONDUCTED_TOPICS, Topic

_FILLER = Filler(plain=plain, quoted=quoted, listed=listed)
# By the kind of its cause, which is part of the keys that users store. The last sentence is the edit that ends the
# doubt. The fields are the facts of the cause; {name} and {heading} are the column's, and {other} is the last cell.
_QUESTIONS = {
    "empty-cell": "{column} is empty, but the value in {other} may apply here too. Type {column} in each row.",
    "reflection-of-other-use": "Reflection factor is empty, but the value in {other} may apply here too. "
    "Type Reflection factor in each row.",
    "override": "This {column} overrides the stricter one in {other}. Clear the cell that is not correct.",
    "replaced-value": "Every channel of {radio:quoted} has a lower {column} than Radios or Products gives. "
    "Correct the channel's value, or clear the other one.",
    "shared-distance": "Other products or uses share this Distance, which is long for this Device type. "
    "Type the product's own Distance on Products.",
    "test-range": "Beside a radiated value, this may be the measuring distance. "
    'Change the heading to "Measured at (m)" or "{heading}".',
    "unknown-gain": "The gain is empty. A poor antenna can hide a high conducted power. Type the gain.",
    "shared-radiated": "This {name} serves several antennas, and may be that of the lowest gain. "
    "Give each product its own row.",
    "power-at-antenna": "The power at the antenna may already include this Cable loss. "
    'Clear it, or head the power "Measured (dBm)".',
    "loss-of-test-lead": "Beside a measured power, this may be the loss of the test cable. "
    "Clear it, or move it beside Antenna gain.",
    "unscaled-sar": "This SAR may not be scaled to the tune-up power. "
    'Fill in SAR measured at, or change the heading to "{heading}".',
    "radiated-per-chain": "Power basis is Per chain, so the radiated value may be that of one chain. "
    "Type total powers, and choose Total.",
    "measurements-of-chains": "The radio has several chains, so the {name} of its antennas may add up. "
    "Type one value for all chains.",
    "tolerance-in-watts": "This Tolerance has no unit, and may be in the unit of the power. "
    'Type it in dB, under "{heading}".',
    "duty-of-other-mode": "This Duty cycle fits another technology or number of slots than a mode has. "
    "Type each mode's Duty cycle on Channels.",
    "antenna-left-out": "This antenna was not evaluated at {frequency_mhz:plain} MHz. "
    "Type its Band as a range, add rows for it on Channels, or delete it.",
    "chain-sign": "{text:quoted} suggests several chains, but Chains is empty. Fill in Chains and Power basis.",
    "frequency-in-ghz": "This frequency may be in GHz. Type it in MHz, or with its unit.",
    "downlink": "This frequency is in the band's downlink, where only a base station transmits. "
    "Type the uplink, or set Device type to Fixed.",
    "band-combination": "The row names several bands, but its Frequency covers only one. Enter each leg as a radio.",
    "identifier-without-rules": "Rules is empty, which means {default:listed}, but {column} is an identifier for ISED. "
    "Type the product's Rules.",
    "several-products": "{name:quoted} was read as one product, but it may name several. "
    "Separate products with a semicolon, or type *.",
    "unlisted-uses": "Radios of different uses are not summed, but this Use may only describe the radio. "
    "List the uses on Products, or end the heading with {info}.",
    "no-radio-column": "There is no Radio column, and the rows differ in technology or band. Add a Radio column.",
    "continued-radio": "Radio is empty, so the row continues {radio:quoted}, but it looks like another radio. "
    "Type its radio.",
    "combination-name": "The name {name:quoted} mentions more radios than the row lists. List all of them in the row.",
    "continued-combination": "This row may continue the combination in {other}. "
    "List each combination in one row, and give each its own name.",
    "continued-member": "This cell is empty, but it may repeat {above:quoted} from the row above. "
    "List all its radios, from Radio 1.",
    "grouping-column": "{group} was not read, but may say which radios transmit together. "
    "List each combination in one row, or end the heading with {info}.",
    "other-unit": "{group} says {unit:quoted}, which may be the unit of {text:quoted}. Give the unit in the heading.",
    "total-of-columns": "{group} and the similar columns add up to {text}. Correct the tune-up power or Power basis.",
    "twin-columns": "{group} is one of {count} similar columns, which may each be one chain. "
    "Fill in Chains and Power basis.",
    "unread-powers": "{group} was not read, but it declares powers that are not on Channels. "
    "Move its rows to Channels, or end its name with {info}.",
    "unknown-row": "{row} was not evaluated, because {reason}. Type the row's values, or delete the row.",
    "coil-by-radiation": f"{{radio:quoted}} has only a radiated value, which under {COIL_UNDER_MHZ} MHz does not show "
    "the exposure. Fill in Measured E and Measured H, or type the coil's input power under Max tune-up.",
    "no-limit": "{rules} has no limit for the {column} of {radio:quoted} at {span} MHz. {edit}, or clear this cell.",
    "struck-through": "Struck-through cells are used, but may be meant as deleted. "
    "Delete them, or remove the strike-through.",
    "shared-radio": "Product is empty, so this row applies only to {owners}, although this product has "
    "{radio:quoted} too. Type the row's products.",
}
# Where it is not enough to correct the topic's own column.
_EDITS = {
    Topic.CHAINS: "Fill in Chains and Power basis",
    Topic.CORRELATED: "Set MIMO to Correlated",
    Topic.PER_CHAIN: "Set Power basis to Per chain",
    Topic.PORTABLE: "Correct Device type and Distance",
    Topic.SAR_DISTANCE: "Type a SAR for the separation distance",
    Topic.TOGETHER: "List the radios in one row on Simultaneous",
    Topic.LEGS: "Enter each band or leg as a radio",
    Topic.RADIO: "Give each radio its own name under Radio",
    **dict.fromkeys((*CONDUCTED_TOPICS, Topic.ADDED), "Correct the tune-up power"),
}


class Question(NamedTuple):
    cause: Cause
    places: tuple[Place, ...]
    text: str  # what is in the cell
    correction: str  # the edit that ends the doubt
    is_minor: bool = False  # it is only a note, unless its stricter reading takes away a PASS


def ask(cause: Cause, *places: Place, **words: object) -> Question:
    """Return the question of a cause. `words` fill the fields of its sentences that are none of its facts."""
    text, _, correction = _QUESTIONS[cause.kind].rpartition(". ")
    fields = {**cause.facts, **words, "other": places[-1], "info": schema.INFO_MARK}
    return Question(cause, places, _FILLER.format(f"{text}.", **fields), _FILLER.format(correction, **fields))


def _cause(group: TextGroup, cell: TextCell, topic: Topic) -> Cause:
    if cell.unit_text:
        return group.cause("other-unit", unit=cell.unit_text, text=cell.text)
    if group.is_input and cell.statements[0].name == TOTAL_OF_COLUMNS:
        return group.cause("total-of-columns", text=cell.text)
    if group.is_input:
        return group.cause("twin-columns", count=int(cell.statements[0].value))
    if cell.is_unknown:
        return group.cause("unread-error")
    if topic is Topic.TARGET and any(each.name == POWER_CLASS for each in cell.statements):
        return group.cause("power-class", text=cell.text)
    if group.kind in ("text", "sheet"):
        return Cause.of("unread-text", text=" ".join(cell.line) or cell.text)
    return group.cause("unread-column" if group.is_column else "stricter-words", text=cell.text)


def question_on(group: TextGroup, cell: TextCell, topic: Topic, row: int | None = None, ours: str = "") -> Question:
    """Return the question at a text in that row of its sheet. `ours` names the value that the evaluation uses."""
    place, cause = group.place_of(cell, row), _cause(group, cell, topic)
    places = (place, group.place) if group.is_column and group.place.cell else (place,)
    if group.is_input:
        return ask(cause, *places, group=group.name)
    says = f"says {quoted(cell.text)}{ours and f', but the evaluation uses {ours}'}"
    subject = "This cell" if group.kind in ("text", "sheet") else group.name
    text = f"{subject} {'has an error value or no result' if cell.is_unknown else says}."
    is_name = group.kind == "label" and group.heading.column and group.heading.column.kind is not schema.Kind.TEXT
    marking = f"end the {'heading' if group.kind == 'column' else 'text'} with {schema.INFO_MARK}"
    edit = _EDITS.get(topic, f"Correct {topic.column.name}")
    return Question(cause, places, text, f"{edit}, or {'change the name' if is_name else marking}.")
