"""Each column, text and sheet that gave no value is named, so that nothing is left out in silence.

An extra column on Channels may hold results, such as mW beside dBm. These are compared with ours, and never used.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.doubts.finder import all_powers_mw, is_among
from rfbatch.checking.quoting import in_unit
from rfbatch.checking.texts import Texts
from rfbatch.checking.texts.cells import TextGroup
from rfbatch.common.arrays import Floats
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, ROUNDING_DB, to_db
from rfbatch.common.findings import Finding, Place
from rfbatch.common.units import ALL_UNITS
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import quoted, significant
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


def _mismatch(group: TextGroup, differences: list[tuple[str, float, Statement, Place]], product: str) -> Finding:
    """Each difference has the text of a cell, our value, the cell's statement and its place."""
    theirs, ours, (topic, *_, unit), place = min(differences, key=lambda each: each[:2])
    if topic is Topic.RESULT_VERDICT:
        shown = "PASS" if ours else "no PASS"
    elif topic is Topic.RESULT_RATIO and unit == "%":
        shown = f"{significant(100 * ours)} %"
    elif topic in (Topic.RESULT_RATIO, Topic.RESULT_FIELD, Topic.RESULT_LIMIT):
        shown = topic.phrase.format(significant(ours))
    else:
        shown = in_unit(ours - DIPOLE_GAIN_DBI * (topic is Topic.EIRP and group.heading.is_erp), ALL_UNITS[unit or ""])
    more = f" {len(differences)} rows differ." if len(differences) > 1 else ""
    said = f"{group.name} has {quoted(theirs)} here, but the evaluation gives {shown}.{more}"
    message = f"{said} Check the inputs and this cell, or end the heading with {schema.INFO_MARK}."
    cause = group.cause("result-column", theirs=theirs, ours=ours, topic=topic.name, count=len(differences))
    return Finding("reported-mismatch", message, place, product, also_at=tuple(d[-1] for d in differences), cause=cause)


def _compared(group: TextGroup, rows: Rows, powers_mw: Callable[[], Floats], names: Sequence[str]) -> Iterator[Finding]:
    """Yield a warning for each product with a result that differs from ours, or a note if all agree."""
    topics = {statement.topic for cell in group.cells for statement in cell.statements}
    by_topic = {topic: np.array(found) for topic in topics if (found := _ours(group, topic, rows))}
    by_number = pd.Series(rows.ratio).groupby(rows.channels.channel_row).indices if by_topic else {}
    differing, has_agreement = defaultdict(list), False
    for cell in (cell for cell in group.cells if not cell.is_unknown):
        stated = [statement for statement in cell.statements if statement.topic in by_topic]
        for number in (number for number in cell.rows if stated and number in by_number):
            own = np.asarray(by_number[number])
            ours = by_topic[stated[0].topic][:, own]
            allowed = ROUNDING_DB if stated[0].topic in (*POWER_TOPICS, Topic.GAIN) else 0.01 * abs(ours)
            agrees = any((abs(ours - each.value) <= allowed + each.slack + 1e-12).any() for each in stated)
            if agrees or any(is_among(each, powers_mw()[:, own]).any() for each in stated):
                has_agreement = True
            elif not np.isnan(ours[0]).all():
                worst, place = int(np.nanargmax(ours[0])), group.place_of(cell, number)
                differing[rows.channels.product[own[worst]]].append((cell.text, ours[0][worst], stated[0], place))
    yield from (_mismatch(group, differences, names[product]) for product, differences in differing.items())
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
    rows, names = assessment.rows, assessment.inputs.ownership.names
    powers_mw = cache(lambda: all_powers_mw(rows.channels, rows.powers) if rows else np.empty(0))
    for group in (group for group in texts.extras if not group.is_input):
        if group.kind == "text" and not in_doubt.isdisjoint(map(group.place_of, group.cells)):
            continue  # its doubt names it
        is_beside_rows = group.is_column and group.table is schema.CHANNELS
        findings = list(_compared(group, rows, powers_mw, names)) if rows and is_beside_rows else []
        yield from findings or [_note(group, group.place in in_doubt)]
    for sheet in assessment.source.other_sheets:
        yield _note(TextGroup("sheet", sheet.name, Place(sheet.name), sheet, None, []))
