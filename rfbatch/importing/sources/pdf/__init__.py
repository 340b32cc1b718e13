"""PDF reports."""

from typing import Any, BinaryIO

import pdfplumber

from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.sources.characters import tidy


def read_pdf(file: BinaryIO, name: str) -> Document:
    parts: list[Paragraph | Grid] = []
    source: Any = file
    with pdfplumber.open(source) as pdf:
        for page in pdf.pages:
            where = f"page {page.page_number}"
            ruled = page.filter(lambda o: o["object_type"] != "rect" or min(o["width"], o["height"]) < 3)
            found: list[tuple[float, Paragraph | Grid]] = []
            rest = ruled
            for number, table in enumerate(ruled.find_tables(), 1):
                rows = tuple(tuple(tidy(cell or "") for cell in row) for row in table.extract())
                found.append((table.bbox[1], Grid(f"{where}, table {number}", rows)))
                rest = rest.outside_bbox(table.bbox)
            found += [(line["top"], Paragraph(where, line["text"])) for line in rest.extract_text_lines()]
            parts += [part for _, part in sorted(found, key=lambda item: item[0])]
    return Document(name, tuple(parts))
