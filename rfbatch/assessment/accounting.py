"""Each passage that raised no doubt is accounted for: it is a result that is compared with ours, or gets a note."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Floats, Ints
from rfbatch.common.decibels import ROUNDING_DB, to_db
from rfbatch.common.findings import Finding, Place
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import quoted, significant
from rfbatch.reading.joining.products import Product
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.rules import exposure
from rfbatch.terms.topics import POWER_TOPICS, Mention, Topic

_UNIT_NAMES = {"mW/cm²": "density", "W/m²": "si_density", "V/m": "field", "mW": "power"}
_PLAIN_EIRP = {"eirp", "erp", "max", "calculated", "total", "average", "time", "averaged", "power", "tuneup", "result"}


def _ours(passage: Passage, topic: Topic, rows: Rows) -> list[Floats]:
    """Return the values that a result column may rightly repeat, the likeliest first, or none if it is no result."""
    powers, channels, is_limit = rows.powers, rows.channels, not passage.heading.words.isdisjoint(("limit", "limits"))

    def limit(**scales: float) -> Floats:
        return np.asarray(rows.limit * [scales.get(_UNIT_NAMES.get(unit, ""), np.nan) for unit in rows.unit])

    if topic is Topic.EIRP and (passage.restates or passage.heading.words <= _PLAIN_EIRP):
        net_db = powers.gain_dbi - channels.cable_loss_db
        return [to_db(powers.eirp_mw), *(dbm + net_db for dbm in (powers.tune_up_dbm, powers.measured_dbm))]
    if topic in POWER_TOPICS and passage.restates:
        column = passage.heading.column
        return [channels.conducted[column].db] if column in channels.conducted else []
    match topic:
        case Topic.GAIN if passage.restates:
            return [channels.gain.db, powers.gain_dbi]
        case Topic.RESULT_DENSITY:
            return [limit(density=1, si_density=0.1) if is_limit else exposure.density_mw_cm2(rows.exposure)]
        case Topic.RESULT_FIELD:
            return [limit(field=1) if is_limit else exposure.field_v_m(rows.exposure)]
        case Topic.RESULT_LIMIT if passage.heading.words.isdisjoint(("margin", "headroom")):
            return [limit(power=1)]
        case Topic.RESULT_RATIO if "margin" not in passage.heading.words:
            return [rows.ratio, rows.sum_term.value]
        case Topic.RESULT_VERDICT:
            return [(rows.verdict == Verdict.PASS).astype(float)]
    return []


class _Difference(NamedTuple):
    theirs: str
    ours: float
    topic: Topic
    place: Place


def _agrees(mentions: list[Mention], ours: Floats) -> bool:
    allowed = ROUNDING_DB if mentions[0].topic in (*POWER_TOPICS, Topic.GAIN) else 0.01 * abs(ours)
    return any((abs(ours - mention.value) <= allowed + mention.slack + 1e-12).any() for mention in mentions)


def _mismatch(passage: Passage, differences: list[_Difference], product: str) -> Finding:
    theirs, ours, topic, place = min(differences, key=lambda each: (each.theirs, each.ours))
    if topic is Topic.RESULT_VERDICT:
        result = "PASS" if ours else "no PASS"
    else:
        result = topic.phrase.format(significant(ours))
    more = f" It differs in {len(differences)} rows." if len(differences) > 1 else ""
    message = (
        f"{passage.name} is a result, not input. It gives {quoted(theirs)}, but rfbatch gives {result}.{more} "
        f"Check the inputs. Then correct the column, or add {schema.INFO_MARK} to the end of its heading."
    )
    cause = passage.cause("result-column", theirs=theirs, ours=ours, topic=topic.name, count=len(differences))
    others = tuple(each.place for each in differences)
    return Finding("reported-mismatch", message, place, product, also_at=others, cause=cause)


def _result_cells(passage: Passage, rows: Rows) -> Iterator[tuple[Unread, int, list[Mention], Ints, Floats]]:
    """Yield each cell that holds a result with its row number, its readings, our rows, and our values for them."""
    topics = {mention.topic for cell in passage.cells for mention in cell.mentions}
    ours = {topic: np.array(found) for topic in topics if (found := _ours(passage, topic, rows))}
    by_number = pd.Series(rows.ratio).groupby(rows.channels.channel_row).indices if ours else {}
    for cell in passage.cells:
        mentions = [mention for mention in cell.mentions if mention.topic in ours and not cell.is_unknown]
        for number in cell.rows if mentions else ():
            if number in by_number:
                own = np.asarray(by_number[number])
                yield cell, number, mentions, own, ours[mentions[0].topic][:, own]


def _compared(passage: Passage, rows: Rows, products: list[Product]) -> Iterator[Finding]:
    """Yield a warning for each product with a result that differs from ours, or a note if all agree."""
    differing: dict[int, list[_Difference]] = {}
    has_agreement = False
    for cell, number, mentions, own, ours in _result_cells(passage, rows):
        if _agrees(mentions, ours):
            has_agreement = True
        elif not np.isnan(ours[0]).all():
            worst, place = int(np.nanargmax(ours[0])), passage.sheet.place(number, cell.column)
            difference = _Difference(cell.text, float(ours[0][worst]), mentions[0].topic, place)
            differing.setdefault(rows.channels.product[own[worst]], []).append(difference)
    for product, differences in differing.items():
        yield _mismatch(passage, differences, products[product].name)
    if has_agreement and not differing:
        yield Finding("result-agrees", f"{passage.name} is a result, not input. It agrees with rfbatch.", passage.place)


def _note(passage: Passage) -> Finding:
    if passage.dismissed:
        return Finding("dismissed", f"{passage.name} is marked as for reference only, and was not used.", passage.place)
    has_no_heading = passage.shape is Shape.COLUMN and not passage.heading.text
    if has_no_heading and any(cell.mentions and cell.is_figure for cell in passage.cells):
        message, cause = f"{passage.name} was not used. Give it a heading.", passage.cause("unheaded-column")
        return Finding("data-ignored", message, passage.place, cause=cause)
    has_values = any(cell.mentions for cell in passage.cells)
    why = "nothing in it is stricter than the input" if has_values else "nothing was found in it that affects exposure"
    return Finding("not-read", f"{passage.name} was not used: {why}.", passage.place)


def account_for(
    passages: list[Passage], in_doubt: set[Passage], rows: Rows | None, products: list[Product]
) -> Iterator[Finding]:
    for passage in (passage for passage in passages if not passage.is_read):
        is_beside_rows = passage.shape is Shape.COLUMN and passage.table is schema.CHANNELS
        compared = list(_compared(passage, rows, products)) if rows and is_beside_rows else []
        yield from compared or ([] if passage in in_doubt else [_note(passage)])
