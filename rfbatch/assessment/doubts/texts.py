"""The question that is asked where the words of a text may be stricter than the cells."""

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import Question
from rfbatch.common.wording import quoted
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape


def question_on(passage: Passage, cell: Unread, kind: str, edit: str, number: int | None = None) -> Question:
    """Return the question at the text's cell in the row of that number, or else at its first."""
    place = passage.sheet.place(number if number in cell.rows else cell.rows[0], cell.column)
    column = passage.heading.column
    otherwise = f"change it, or add {schema.INFO_MARK} to its end"
    if passage.shape is Shape.COLUMN:
        otherwise = f"add {schema.INFO_MARK} to the end of the heading"
    elif column and column.kind is not schema.Kind.TEXT and passage.origin.kind == "label":
        otherwise = "change it, or accept this finding"
    text = f"{passage.name} says {quoted(cell.text)}, which may be stricter than the cells."
    correction = f"{edit} If the text means something else, {otherwise}."
    unread = None if passage.is_read else passage
    return Question(passage.cause(kind, text=cell.text), (place,), text, correction, unread)
