"""Reads a saved exhibit."""

from math import log10, pi, sqrt

import docx
from docx.oxml.ns import qn

from tests.support import invoke_json, write_xlsx

IDENTITY = {"Applicant": "Example Ltd", "FCC ID": "2AXXX-1", "IC": "00000-1"}


def written(folder, rows, *flags, **sheets):
    source = write_xlsx(folder / "a.xlsx", Channels=rows, **sheets)
    _, result = invoke_json("run", source, "-o", folder, "--exhibit", *flags)
    (path,) = (folder / "a.exhibits").iterdir()
    return docx.Document(path), result


def _spaced(text):
    return " ".join(text.replace("−", "-").split())


def _linear(element):
    """An equation as Python would take it, but for its names and units."""
    kind, parts = element.tag.rpartition("}")[2], [_linear(child) for child in element]
    forms = {"f": "(({0})/({1}))", "sSup": "({0})**({1})", "sSub": "{0}_{1}", "rad": "sqrt({2})", "d": "({0})"}
    return element.text if kind == "t" else forms[kind].format(*parts) if kind in forms else "".join(parts)


def equations_of(document):
    return [_spaced(_linear(each)) for each in document.element.iter(qn("m:oMath"))]


def calculate(expression):
    for sign, python in {"×": "*", "⋅": "*", "4π": "4*pi"}.items():
        expression = expression.replace(sign, python)
    return eval(expression, {"log": log10, "pi": pi, "sqrt": sqrt})


def raw_text_of(document):
    return "\n".join(paragraph.text for paragraph in document.element.iter(qn("w:p")))


def text_of(document):
    return "\n".join([*map(_spaced, raw_text_of(document).splitlines()), *equations_of(document)])


def transmissions_of(document, heading):
    """The rows of the one table with that heading, and of its continuations."""
    tables = [[[_spaced(cell.text) for cell in row.cells] for row in table.rows] for table in document.tables]
    # A wide table of results may have its headings down the side.
    tables = [
        list(zip(*each, strict=True)) if {"Method", "Verdict"} <= {r[0] for r in each} else each for each in tables
    ]
    found = [table for table in tables if heading in table[0]]
    assert len(found) == 1 or "Exposure ratio" in found[0][0]
    return [dict(zip(headings, cells, strict=True)) for headings, *body in found for cells in body]


def statements_of(document):
    return [_spaced(paragraph.text) for paragraph in document.paragraphs if paragraph.style.name == "Quote"]


def is_draft(document):
    marked = {"DRAFT" in section.header._element.xml for section in document.sections}
    assert marked == {"DRAFT" in text_of(document)}
    return marked.pop()
