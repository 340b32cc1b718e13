"""What became of each passage that raised no doubt: a result that is compared with ours, or a note."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Floats
from rfbatch.common.decibels import to_db
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import quoted, significant
from rfbatch.reading.joining.products import Product
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.reading.unread.topics import POWER_TOPICS, Mention, Topic
from rfbatch.rules import exposure

_ROUNDING_DB = 0.06
_UNIT_NAMES = {"mW/cm²": "density", "W/m²": "si_density", "V/m": "field", "mW": "power"}
_PLAIN_EIRP = {"eirp", "erp", "max", "calculated", "total", "average", "time", "averaged", "power", "tuneup", "result"}


def _ours(passage: Passage, topic: Topic, rows: Rows) -> list[Floats]:
    """The figures that a result may rightly repeat, the likeliest first; none if it is no result."""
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


def _said(mention: Mention, ours: float) -> str:
    if mention.topic is Topic.RESULT_VERDICT:
        return "PASS" if ours else "no PASS"
    return mention.topic.phrase.format(significant(ours))


def _compared(passage: Passage, rows: Rows, products: list[Product]) -> Iterator[Finding]:
    """A note if all agree; else a warning for each product."""
    ours = {m.topic: None for cell in passage.cells for m in cell.mentions}
    figures = {topic: np.array(found) for topic in ours if (found := _ours(passage, topic, rows))}
    by_row = pd.Series(rows.ratio).groupby(rows.channels.channel_row).indices if figures else {}
    differing: dict[int, list[tuple[int, int, str, str]]] = {}
    agreeing = 0
    for cell in (cell for cell in passage.cells if not cell.is_unknown):
        mentions = [mention for mention in cell.mentions if mention.topic in figures]
        for number in (number for number in cell.rows if mentions and number in by_row):
            own = figures[mentions[0].topic][:, by_row[number]]
            in_decibels = mentions[0].topic in (*POWER_TOPICS, Topic.GAIN)
            allowed = _ROUNDING_DB if in_decibels else 0.01 * abs(own)
            if any((abs(own - m.value) <= allowed + m.slack + 1e-12).any() for m in mentions):
                agreeing += 1
            elif not np.isnan(own[0]).all():
                worst = by_row[number][int(np.nanargmax(own[0]))]
                said = (number, cell.column, cell.text, _said(mentions[0], float(np.nanmax(own[0]))))
                differing.setdefault(rows.channels.product[worst], []).append(said)
    for product, cells in differing.items():
        _, _, theirs, figure = first = min(cells, key=lambda cell: cell[2:])
        places = [passage.sheet.place(number, column) for number, column, *_ in (first, *cells)]
        more = f" It differs in {len(cells)} rows." if len(cells) > 1 else ""
        message = (
            f"{passage.name} is a result, not input. It gives {quoted(theirs)} where rfbatch has {figure}.{more} "
            f"Check the inputs, then correct it or end its heading in {schema.INFO_MARK}."
        )
        yield Finding("reported-mismatch", message, places[0], products[product].name, also_at=tuple(places[1:]))
    if agreeing and not differing:
        yield Finding("result-agrees", f"{passage.name} is a result, not input, and agrees with ours.", passage.place)


def _note(passage: Passage) -> Finding:
    if passage.dismissed:
        return Finding("dismissed", f"{passage.name} is marked as no input, and was not read.", passage.place)
    if (
        passage.shape is Shape.COLUMN
        and not passage.heading.text
        and any(c.mentions and c.is_figure for c in passage.cells)
    ):
        return Finding("data-ignored", f"{passage.name} was not read. Give it a heading.", passage.place)
    has_figures = any(cell.mentions for cell in passage.cells)
    why = "nothing in it is stricter than the input" if has_figures else "nothing in it bears on exposure"
    return Finding("not-read", f"{passage.name} was not read: {why}.", passage.place)


def account_for(
    passages: list[Passage], in_doubt: set[Passage], rows: Rows | None, products: list[Product]
) -> Iterator[Finding]:
    for passage in (passage for passage in passages if not passage.is_read):
        is_beside_rows = passage.shape is Shape.COLUMN and passage.table is schema.CHANNELS
        compared = list(_compared(passage, rows, products)) if rows and is_beside_rows else []
        yield from compared or ([] if passage in in_doubt else [_note(passage)])
