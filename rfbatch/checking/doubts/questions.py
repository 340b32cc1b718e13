"""The question that is asked where a text is stricter than the values."""

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.texts.cells import TextCell, TextGroup
from rfbatch.checking.texts.columns import TOTAL_OF_COLUMNS
from rfbatch.checking.texts.scanner import POWER_CLASS
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted
from rfbatch.terms.topics import CONDUCTED_TOPICS, Topic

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


def _of_values(group: TextGroup, cell: TextCell, topic: Topic) -> tuple[Cause, str, str]:
    """Return the cause, text and correction where the table's own values may mean something else."""
    if cell.unit_text:
        text = f"{group.name} says {quoted(cell.unit_text)}, which may be the unit of {quoted(cell.text)}."
        return group.cause("other-unit", unit=cell.unit_text, text=cell.text), text, "Give the unit in the heading."
    if cell.statements[0].name == TOTAL_OF_COLUMNS:
        text = f"{group.name} and the similar columns add up to {cell.text}."
        return group.cause("total-of-columns", text=cell.text), text, "Correct the tune-up power or Power basis."
    count = int(cell.statements[0].value)
    text = f"{group.name} is one of {count} similar columns, which may each be one chain."
    return group.cause("twin-columns", count=count), text, f"{_EDITS[topic]}."


def _cause(group: TextGroup, cell: TextCell, topic: Topic) -> Cause:
    if cell.is_unknown:
        return group.cause("unread-error")
    if topic is Topic.TARGET and any(each.name == POWER_CLASS for each in cell.statements):
        return group.cause("power-class", text=cell.text)
    if group.kind in ("text", "sheet"):
        return Cause.of("unread-text", text=" ".join(cell.line) or cell.text)
    return group.cause("unread-column" if group.is_column else "stricter-words", text=cell.text)


def question_on(group: TextGroup, cell: TextCell, topic: Topic, row: int | None = None, ours: str = "") -> Question:
    """Return the question at the cell in that row of its sheet. `ours` names the value that the evaluation uses."""
    place = group.place_of(cell, row)
    places = (place, group.place) if group.is_column and group.place.cell else (place,)
    if group.is_input:
        cause, text, correction = _of_values(group, cell, topic)
        return Question(cause, places, text, correction)
    says = f"says {quoted(cell.text)}{ours and f', but the evaluation uses {ours}'}"
    subject = "This cell" if group.kind in ("text", "sheet") else group.name
    text = f"{subject} {'has an error value or no result' if cell.is_unknown else says}."
    edit = _EDITS.get(topic, f"Correct {topic.column.name}")
    if group.kind == "label" and group.heading.column and group.heading.column.kind is not schema.Kind.TEXT:
        return Question(_cause(group, cell, topic), places, text, f"{edit}, or change the name.")
    marked = "heading" if group.kind == "column" else "text"
    return Question(_cause(group, cell, topic), places, text, f"{edit}, or end the {marked} with {schema.INFO_MARK}.")
