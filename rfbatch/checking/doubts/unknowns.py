"""These doubts cannot be computed: a value is compared with no limit, or a row was not evaluated."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import exposure_of, is_coil_by_radiation
from rfbatch.assessment.standalone import forced_ids, rule_sets_in_use
from rfbatch.checking.doubts.finder import UNCOMPUTABLE, Finder, Reading
from rfbatch.checking.doubts.questions import ask
from rfbatch.checking.texts.cells import TextCell, TextGroup, fingerprint
from rfbatch.checking.texts.columns import loose_cells
from rfbatch.common.arrays import Ints
from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import quoted, span_text
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Row, Worksheet, cell_text, texts_of
from rfbatch.reading.tables.headings import match_heading
from rfbatch.reading.tables.layout import UnknownRow
from rfbatch.reading.tables.table import Table
from rfbatch.rules.rule_set import NO_METHOD, RuleSet
from rfbatch.schema import Column, Kind
from rfbatch.terms.numbers import starts_with_figure
from rfbatch.terms.text import folded, name_key, split_names

_LONGEST_NOTE = 1000
_DECLARED = (schema.TARGET, schema.MAX_TUNE_UP)
_UNCOMPUTED = Cause("uncomputable")


def _coils(finder: Finder) -> None:
    """Doubt a radiated value that is all that is known of a coil."""
    channels = finder.channels
    has_fields = ~np.isnan(np.fmax(channels.measured_v_m, channels.measured_a_m))
    for rows, first in finder.radios_where(is_coil_by_radiation(channels, finder.powers) & ~has_fields):
        column = schema.EIRP if np.isnan(channels.field_dbuv_m[first]) else schema.FIELD_STRENGTH
        question = finder.ask("coil-by-radiation", column, first, radio=channels.radio[first])
        finder.add(rows, question, Reading(_UNCOMPUTED, "the power that is fed to the coil"), result=UNCOMPUTABLE)


def _without_limit(finder: Finder, column: Column, rule_set: RuleSet, index: Ints) -> None:
    """Doubt the rows that take some method, although their measurement has no limit at one end of their range."""
    channels, is_density = finder.channels, column is schema.MEASURED_DENSITY
    forced, lacks_limit = forced_ids(rule_set, channels)[index], np.zeros(len(channels), dtype=bool)
    for end_mhz in (channels.low_mhz, channels.high_mhz):
        exposure = exposure_of(channels, finder.powers, end_mhz)[index]
        limit = rule_set.measured_density.limit(exposure) if is_density else rule_set.measured_fields.ratio(exposure)
        lacks_limit[index] |= np.isnan(limit) & (rule_set.select(exposure, forced) != NO_METHOD)
    edit = "Fill in Measured E and Measured H instead" if is_density else "Correct the frequency"
    for rows, first in finder.radios_where(lacks_limit & ~np.isnan(getattr(channels, column.key))):
        cause = Cause.of("no-limit", radio=channels.radio[first], column=column.name, rules=rule_set.id)
        span = span_text(channels.low_mhz[first], channels.high_mhz[first])
        question = ask(cause, finder.inputs.place(column, channels, first), span=span, edit=edit)
        finder.add(rows, question, Reading(_UNCOMPUTED, "that measurement"), result=UNCOMPUTABLE)


def _unknown_row(finder: Finder, row: UnknownRow) -> None:
    """Doubt the products that the row names, or else those of the row above. Where that is unclear, doubt all."""
    keys = [name_key(product.name) for product in finder.inputs.products]
    above = {keys[owner] for owner in finder.inputs.ownership.owners[schema.CHANNELS].get(row.number - 1, ())}
    named = set(map(name_key, split_names(row.texts.get(schema.PRODUCT)))) or above
    products = [index for index, key in enumerate(keys) if key in named or not (named and named <= set(keys))]
    labels = " ".join(filter(None, map(row.texts.get, (schema.RADIO, schema.MODE, schema.CHANNEL))))
    notes = row.texts.get(schema.NOTES, "")[:_LONGEST_NOTE]
    reason = f"its {row.column.name} is {quoted(row.texts[row.column])}{notes and f'. Its Notes cell says “{notes}”'}"
    cause = Cause.of("unknown-row", labels=labels, column=row.column.key, notes=notes)
    question = ask(cause, row.place, row=f"The row {quoted(labels)}" if labels else "The row", reason=reason)
    finder.unknown(products, question, Reading(Cause("unknown-row"), "that row"))


def _is_declared_power(text: str) -> bool:
    """Return whether a cell is the template's own heading for a declared power, in any unit."""
    named = (column for column in _DECLARED if name_key(text).startswith(f"{name_key(column.name)}("))
    return any(match_heading(text, schema.CHANNELS).unit in column.units for column in named)


def _values(row: Row, columns: dict[Column, int]) -> tuple[str, ...]:
    return tuple(name_key(cell_text(row.get(index, ""))) for index in columns.values())


def _further_channels(sheet: Worksheet, channels: Table) -> list[tuple[int, Row]]:
    """Return the rows of the sheet's table of declared powers that Channels does not have."""
    for position, heading in enumerate(sheet.rows[:HEADING_SEARCH_ROWS]):
        texts = {index: cell for index, cell in heading.items() if isinstance(cell, str)}
        if powers := [index for index, text in texts.items() if _is_declared_power(text)]:
            rows = list(zip(sheet.numbers[position + 1 :], sheet.rows[position + 1 :], strict=True))
            break
    else:
        return []
    headed = {match_heading(text, schema.CHANNELS).column: index for index, text in texts.items()}
    further = [
        (n, row) for n, row in rows if any(starts_with_figure(folded(cell_text(row.get(i, "")))) for i in powers)
    ]
    for block, own in channels.sheet_columns.items():
        # Its other columns, such as Band or Notes, do not make a row another channel.
        compared = [c for c in headed if c and ((c in own and c.kind is not Kind.TEXT) or headed[c] in powers)]
        known = {_values(row, {column: own.get(column, -1) for column in compared}) for row in block.rows.values()}
        further = [(n, row) for n, row in further if _values(row, {c: headed[c] for c in compared}) not in known]
    return further


def _other_sheet(finder: Finder, sheet: Worksheet, further: list[tuple[int, Row]]) -> None:
    group = TextGroup("sheet", sheet.name, Place(sheet.name), sheet, None, [])
    lines = {tuple(text for text in texts_of(row).values() if not text[:1].isdigit()) for _, row in further}
    rows = np.concatenate([finder.scopes.of(group, TextCell([], 0, "", line=line)) for line in lines])
    question = ask(group.cause("unread-powers"), sheet.place(further[0][0], min(further[0][1])), group=group.name)
    cause = Cause.of("counted", fingerprint=fingerprint(loose_cells(zip(sheet.numbers, sheet.rows, strict=True))))
    finder.unknown(finder.channels.product[rows], question, Reading(cause, "those powers"))


def find(finder: Finder, other_sheets: list[Worksheet]) -> None:
    inputs, table = finder.inputs, finder.inputs.tables[schema.CHANNELS]
    _coils(finder)
    for column in filter(inputs.settings.has, (schema.MEASURED_DENSITY, *schema.MEASURED_FIELDS)):
        for rule_set, index, _ in rule_sets_in_use(inputs.products, finder.channels):
            _without_limit(finder, column, rule_set, index)
    for row in table.layout.unknown_rows:
        _unknown_row(finder, row)
    for sheet in other_sheets:
        if further := _further_channels(sheet, table):
            _other_sheet(finder, sheet, further)
