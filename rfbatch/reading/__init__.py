"""File → cells with addresses → typed tables → one row per product, channel and antenna."""

import hashlib
from pathlib import Path

import numpy as np

from rfbatch import schema
from rfbatch.common.findings import Finding, Place, RefusedFileError
from rfbatch.common.progress import Progress
from rfbatch.reading import limits
from rfbatch.reading.formats import open_workbook, read_bytes
from rfbatch.reading.joining.antennas import pair_antennas
from rfbatch.reading.joining.completion import complete
from rfbatch.reading.joining.inputs import Inputs, resolve
from rfbatch.reading.joining.products import Product, attribute_remarks, read_products
from rfbatch.reading.joining.simultaneous import read_combinations
from rfbatch.reading.tables.headings import is_heading
from rfbatch.reading.tables.sheet_roles import read_tables


def read_file(path: Path, rules: tuple[str, ...] | None, progress: Progress) -> Inputs:
    """Never raises on bad input: whatever is wrong is among the findings. `rules` overrides the file's."""
    inputs = Inputs()
    try:
        data = read_bytes(path)
        inputs.sha256 = hashlib.sha256(data).hexdigest()
        inputs.tables, inputs.findings = read_tables(open_workbook(data, path, is_heading, progress))
        _join(inputs, path.stem, rules)
    except RefusedFileError as error:
        return refused(path, error.finding, inputs.sha256)
    return inputs


def refused(path: Path, error: Finding, sha256: str = "") -> Inputs:
    """The input of a file of which nothing can be used."""
    return Inputs([Product(path.stem, Place(), rules=())], [error], sha256=sha256)


def _join(inputs: Inputs, file_stem: str, rules: tuple[str, ...] | None) -> None:
    tables, channels = inputs.tables, inputs.tables[schema.CHANNELS]
    if not len(channels.rows):
        errors = [finding for finding in inputs.findings if finding.severity == "error"]
        message = "The table of channels has no rows. Add one for each mode and channel."
        error = errors[0] if errors else Finding("no-channel", message, Place(channels.layout.sheet.name))
        raise RefusedFileError(error.code, error.message, error.place)

    inputs.products, findings = read_products(tables, file_stem, rules)
    inputs.rows, antenna_findings = pair_antennas(inputs.products, tables)
    rule_counts = np.array([len(product.rules) for product in inputs.products])
    limits.check_result_rows(int(rule_counts[inputs.rows["product"]].sum()))
    resolve(inputs)
    findings += antenna_findings + complete(inputs, rules_overridden=rules is not None)
    findings += read_combinations(tables[schema.SIMULTANEOUS], inputs.products)
    remarks = [finding for table in tables.values() for finding in attribute_remarks(table, inputs.products)]
    inputs.findings += remarks + findings
