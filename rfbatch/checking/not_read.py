"""Each column, text and sheet that gave no value is named, so that nothing is left out in silence.

An extra column on Channels may hold results, such as mW beside dBm. These are compared with ours, and never used.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.doubts.agreement import all_powers_mw, is_among
from rfbatch.checking.quoting import in_unit
from rfbatch.checking.texts import Texts
from rfbatch.checking.texts.cells import TextCell, TextGroup
from rfbatch.common.arrays import Floats, Ints
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, ROUNDING_DB, to_db
from rfbatch.common.findings import Finding, Place
from rfbatch.common.units import ALL_UNITS
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import quoted, significant
from rfbatch.reading.joining.products import Product
from rfbatch.reading.tables.headings import is_dismissed
from rfbatch.rules import exposure
from rfbatch.terms.topics import POWER_TOPICS, Statement, Topic

_UNIT_NAMES = {"mW/cm²": "density", "W/m²": "si_density", "V/m": "field", "mW": "power"}
_PLAIN_EIRP = {"eirp", "erp", "max", "calculated", "total", "average", "time", "averaged", "power", "tuneup", "result"}


def _ours(group: TextGroup, topic: Topic, rows: Rows) -> list[Floats]:
    """Return the values that a result column may rightly repeat, the likeliest first, or none if it is no result."""
    powers, channels, is_limit = rows.powers, rows.channels, not group.heading.words.isdisjoint(("limit", "limits"))

    def limit(**scales: float) -> Floats:
        return np.asarray(rows.limit * [scales.get(_UNIT_NAMES.get(unit, ""), np.nan) for unit in rows.unit])

    if topic is Topic.EIRP and (group.restates or group.heading.words <= _PLAIN_EIRP):
        net_db = powers.gain_dbi - channels.cable_loss_db
        return [to_db(powers.eirp_mw), *(dbm + net_db for dbm in (powers.tune_up_dbm, powers.measured_dbm))]
    if topic in POWER_TOPICS and group.restates:
        column = group.heading.column
        return [channels.conducted[column].db] if column in channels.conducted else []
    match topic:
        case Topic.GAIN if group.restates:
            return [channels.gain.db, powers.gain_dbi]
        case Topic.RESULT_DENSITY:
            return [limit(density=1, si_density=0.1) if is_limit else exposure.density_mw_cm2(rows.exposure)]
        case Topic.RESULT_FIELD:
            return [limit(field=1) if is_limit else exposure.field_v_m(rows.exposure)]
        case Topic.RESULT_LIMIT if group.heading.words.isdisjoint(("margin", "headroom")):
            return [limit(power=1)]
        case Topic.RESULT_RATIO if "margin" not in group.heading.words:
            return [rows.ratio, rows.sum_term.value]
        case Topic.RESULT_VERDICT:
            return [(rows.verdict == Verdict.PASS).astype(float)]
    return []


class _Difference(NamedTuple):
    theirs: str
    ours: float
    statement: Statement
    place: Place


def _agrees(statements: list[Statement], ours: Floats) -> bool:
    allowed = ROUNDING_DB if statements[0].topic in (*POWER_TOPICS, Topic.GAIN) else 0.01 * abs(ours)
    return any((abs(ours - statement.value) <= allowed + statement.slack + 1e-12).any() for statement in statements)


def _in_words(statement: Statement, ours: float) -> str:
    """Return our value in the unit in which the cell gives its own."""
    if statement.topic is Topic.RESULT_VERDICT:
        return "PASS" if ours else "no PASS"
    if statement.topic is Topic.RESULT_RATIO and statement.unit == "%":
        return f"{significant(100 * ours)} %"
    if statement.topic in (Topic.RESULT_RATIO, Topic.RESULT_FIELD, Topic.RESULT_LIMIT):
        return statement.topic.phrase.format(significant(ours))
    return in_unit(ours, ALL_UNITS[statement.unit or ""])


def _mismatch(group: TextGroup, differences: list[_Difference], product: str) -> Finding:
    theirs, ours, statement, place = min(differences, key=lambda each: (each.theirs, each.ours))
    shown = ours - DIPOLE_GAIN_DBI * (statement.topic is Topic.EIRP and group.heading.is_erp)
    more = f" {len(differences)} rows differ." if len(differences) > 1 else ""
    message = (
        f"{group.name} has {quoted(theirs)} here, but the evaluation gives {_in_words(statement, shown)}.{more} "
        f"Check the inputs and this cell, or end the heading with {schema.INFO_MARK}."
    )
    cause = group.cause("result-column", theirs=theirs, ours=ours, topic=statement.topic.name, count=len(differences))
    others = tuple(each.place for each in differences)
    return Finding("reported-mismatch", message, place, product, also_at=others, cause=cause)


def _result_cells(group: TextGroup, rows: Rows) -> Iterator[tuple[TextCell, int, list[Statement], Ints, Floats]]:
    """Yield each cell that holds a result with its row number, its readings, our rows, and our values for them."""
    topics = {statement.topic for cell in group.cells for statement in cell.statements}
    ours = {topic: np.array(found) for topic in topics if (found := _ours(group, topic, rows))}
    by_number = pd.Series(rows.ratio).groupby(rows.channels.channel_row).indices if ours else {}
    for cell in group.cells:
        statements = [statement for statement in cell.statements if statement.topic in ours and not cell.is_unknown]
        for number in cell.rows if statements else ():
            if number in by_number:
                own = np.asarray(by_number[number])
                yield cell, number, statements, own, ours[statements[0].topic][:, own]


def _compared(group: TextGroup, rows: Rows, products: list[Product]) -> Iterator[Finding]:
    """Yield a warning for each product with a result that differs from ours, or a note if all agree."""
    differing: dict[int, list[_Difference]] = {}
    has_agreement, powers_mw = False, all_powers_mw(rows.channels, rows.powers)
    for cell, number, statements, own, ours in _result_cells(group, rows):
        if _agrees(statements, ours) or any(is_among(each, powers_mw[:, own]).any() for each in statements):
            has_agreement = True
        elif not np.isnan(ours[0]).all():
            worst, place = int(np.nanargmax(ours[0])), group.sheet.place(number, cell.column)
            difference = _Difference(cell.text, float(ours[0][worst]), statements[0], place)
            differing.setdefault(rows.channels.product[own[worst]], []).append(difference)
    for product, differences in differing.items():
        yield _mismatch(group, differences, products[product].name)
    if has_agreement and not differing:
        yield Finding("result-agrees", f"{group.name} holds results, which agree with the evaluation.", group.place)


def _note(group: TextGroup, has_doubt: bool = False) -> Finding:
    if is_dismissed(group.title):
        return Finding("dismissed", f"{group.name} is marked as for reference only, and was not read.", group.place)
    if group.kind == "unheaded-column" and not has_doubt and any(c.statements and c.is_figure for c in group.cells):
        message = f"{group.name} was not read. Give it a heading."
        return Finding("data-ignored", message, group.place, cause=group.cause("unheaded-column"))
    return Finding("not-read", f"{group.name} was not read as input.", group.place, cause=group.cause("not-read"))


def account_for(assessment: Assessment, texts: Texts, in_doubt: set[Place]) -> Iterator[Finding]:
    assert assessment.source
    for group in (group for group in texts.extras if not group.is_input):
        if group.kind == "text" and not in_doubt.isdisjoint(map(group.place_of, group.cells)):
            continue  # its doubt names it
        is_beside_rows = group.is_column and group.table is schema.CHANNELS and any(c.statements for c in group.cells)
        rows = assessment.rows
        findings = list(_compared(group, rows, assessment.inputs.products)) if rows and is_beside_rows else []
        yield from findings or [_note(group, group.place in in_doubt)]
    for sheet in assessment.source.other_sheets:
        yield _note(TextGroup("sheet", sheet.name, Place(sheet.name), sheet, None, []))
