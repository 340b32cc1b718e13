"""This check reminds the user of the radios and bands that an imported report describes but does not assess."""

from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import listed
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.terms.subjects import Subject, subject_named, subject_of

_MOST_NAMED = 12


def _subjects_by_product(inputs: Inputs) -> dict[str, set[Subject]]:
    """Return the radios and bands that each product has in any of its uses."""
    channels, subjects = inputs.channels, defaultdict(set)
    columns = (channels.product, channels.radio, channels.mode, channels.low_mhz, channels.high_mhz)
    for product, radio, mode, low_mhz, high_mhz in set(zip(*columns, strict=True)):
        named = subject_of(f"{radio} ; {mode or ''}")
        subjects[inputs.products[product].name].add(replace(named, spans=((low_mhz, high_mhz),)))
    return subjects


def _has_row(name: str, rows: Set[Subject]) -> bool:
    """Return whether a row has that radio or band. If the name gives no band, the row must name its technology."""
    wanted = subject_named(name)
    has_band = bool(wanted.spans or wanted.band_numbers)
    return any(wanted.may_be(row) and (has_band or wanted.shares_radio(row)) for row in rows)


def check(inputs: Inputs) -> Iterator[Finding]:
    table = inputs.tables[schema.PRODUCTS]
    subjects = _subjects_by_product(inputs) if table.has(schema.NOT_ASSESSED) else {}
    for row, text in table.values(schema.NOT_ASSESSED).items():
        names = [name.strip() for name in (text or "").split(";") if name.strip()]
        for product in dict.fromkeys(each.name for each in inputs.products if names and each.row == row):
            if missing := sorted({name for name in names if not _has_row(name, subjects[product])}):
                message = (
                    f"The imported documents describe {listed(missing, most=_MOST_NAMED)}, but Channels has no row for "
                    f"{'it' if len(missing) == 1 else 'them'}. Add a row for each radio and band that transmits, "
                    "or clear this cell if none does."
                )
                cause = Cause.of("radio-not-assessed", radios=", ".join(missing))
                yield Finding(
                    "radio-not-assessed", message, table.place(schema.NOT_ASSESSED, row), product, cause=cause
                )
