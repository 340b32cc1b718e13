"""The sheet Positions repeats a use's rows for each test position, with the distance and SAR that it gives there."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Floats, Ints, objects
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import plain, quoted, suggestion
from rfbatch.reading import limits
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.reading.joining.settings import Settings
from rfbatch.reading.tables.table import Table, entries_in, values_of
from rfbatch.rules.exposure import FAR_FROM_CM, exceeds
from rfbatch.schema import ANTENNA, DISTANCE, POSITION, POSITIONS, RADIO, SAR_1G, SAR_10G, USE, Column
from rfbatch.terms.text import bare_key, name_key, split_names

_EVERY = (schema.ALL_PRODUCTS, "all")
_Antennas = dict[str, dict[str, dict[str, str]]]  # by product and radio key, the names of antennas by key


def _keys(cell: str | None) -> list[str]:
    return [bare_key(name) for name in split_names(cell)]


def _antennas(inputs: Inputs) -> _Antennas:
    """Return the radios and antennas that each product has in any of its variants."""
    whole = inputs.ownership.whole
    known: _Antennas = defaultdict(lambda: defaultdict(dict))
    for table in (inputs.tables[schema.RADIOS], inputs.tables[schema.CHANNELS]):
        rows = whole.by_radio(table, antenna=values_of(entries_in(table.frame, ANTENNA)))
        for owner, radio, antenna in rows[["product", "radio", "antenna"]].fillna("").drop_duplicates().to_numpy():
            known[whole.names[owner]][bare_key(radio)][bare_key(antenna)] = antenna
    return known


def _radios(inputs: Inputs, owner: int, cell: str | None) -> list[str]:
    """Return the keys of the radios that a cell names for a product. A product's only radio needs no name."""
    own = list(map(bare_key, inputs.products[owner].radios.values()))
    if name_key(cell or "") in _EVERY or (not cell and len(own) == 1):
        return own
    return [bare_key(each) for name in split_names(cell) for each in inputs.ownership.radio_names(owner, name, None)]


def _fault(inputs: Inputs, row: int, known: _Antennas) -> tuple[str, Column, str] | None:
    """Return the code, column and message of a name that a row lacks, or that none of its products has."""
    table, owners = inputs.tables[POSITIONS], inputs.ownership.owners[POSITIONS][row]
    cell, names = table.value(RADIO, row), inputs.ownership.names
    for column in (POSITION, RADIO):
        is_needed = column is POSITION or not all(_radios(inputs, owner, None) for owner in owners)
        if is_needed and not table.entry(column, row):
            return "missing-value", column, f"{column.name} is empty, and no row above names one. Type its name."
    antennas: dict[str, str] = {}
    for name in split_names(cell) or [""]:
        radios = [(known[names[owner]], key) for owner in owners for key in _radios(inputs, owner, name)]
        if name and not any(key in own for own, key in radios):
            hint = suggestion(name, [radio for owner in owners for radio in inputs.products[owner].radios.values()])
            return "unknown-name", RADIO, f"There is no radio {quoted(name)}.{hint} Correct the name."
        antennas |= {key: each for own, radio in radios for key, each in own.get(radio, {}).items() if each}
    for name in (name for name in split_names(table.value(ANTENNA, row)) if bare_key(name) not in antennas):
        hint = suggestion(name, list(antennas.values()))
        return "unknown-name", ANTENNA, f"The radio has no antenna {quoted(name)}.{hint} Correct the name."
    return None


def _faults(inputs: Inputs) -> Iterator[Finding]:
    table, known, names = inputs.tables[POSITIONS], _antennas(inputs), inputs.ownership.names
    for row, owners in inputs.ownership.owners[POSITIONS].items():
        if owners and (fault := _fault(inputs, row, known)):
            code, column, message = fault
            yield from (Finding(code, message, table.place(column, row), names[owner]) for owner in owners)


def _rows_for_every_use(inputs: Inputs) -> Iterator[Finding]:
    """Warn of an empty Use below a filled one, which looks as if it continued."""
    table, above = inputs.tables[POSITIONS], dict[str, str | None]()
    for row, owners in inputs.ownership.owners[POSITIONS].items():
        use = table.value(USE, row)
        for name in dict.fromkeys(inputs.ownership.names[owner] for owner in owners):
            has_uses = len({inputs.products[owner].use for owner in owners if inputs.products[owner].name == name}) > 1
            if not use and has_uses and (earlier := above.get(name)) and name_key(earlier) not in _EVERY:
                message = (
                    f"Use is empty, so this position was evaluated in every use, and not only in {quoted(earlier)}. "
                    "Type the use in the first row of each position, or * for every use."
                )
                cause = Cause.of("position-in-every-use", use=name_key(earlier))
                yield Finding("position-in-every-use", message, table.place(USE, row), name, cause=cause)
            above[name] = use


def _named(inputs: Inputs) -> pd.DataFrame:
    """Return each row of the sheet once for every product, position, radio and antenna that it names."""
    table, owners = inputs.tables[POSITIONS], inputs.ownership.owners[POSITIONS]
    positions, spellings = defaultdict[int, dict[str, None]](dict), dict[tuple[str, str], str]()
    lines = []
    for row in table.rows:
        position, radio, antenna = (table.value(column, row) for column in (POSITION, RADIO, ANTENNA))
        for owner in owners[row]:
            product = inputs.ownership.names[owner]
            own = [spellings.setdefault((product, bare_key(name)), name) for name in split_names(position)]
            own = [name for name in own if name_key(name) not in _EVERY]
            positions[owner] |= dict.fromkeys(own)
            lines.append((row, owner, own or positions[owner], _radios(inputs, owner, radio), _keys(antenna) or [""]))
    named = [
        (row, owner, position, radio, antenna)
        for row, owner, own, radios, antennas in lines
        for position in own or ["All positions"]
        for radio in radios
        for antenna in antennas
    ]
    return pd.DataFrame(named, columns=["row", "product", "position", "radio", "named_antenna"])


def _repeated(channels: Channels, named: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the `source` of each repeated row with its position, and the rows of the sheet that apply `at` each."""
    keys = {"radio": channels.radio, "antenna": channels.antenna}
    rows = pd.DataFrame({label: [bare_key(name or "") for name in names] for label, names in keys.items()})
    rows = rows.assign(product=channels.product, source=rows.index)
    positions = named[["product", "position"]].drop_duplicates().reset_index(names="order")
    limits.check_result_rows(int(positions["product"].map(rows["product"].value_counts()).sum()))
    rows = rows.merge(positions, on="product", how="left")
    rows = rows.sort_values(["product", "order", "source"], ignore_index=True)
    given = rows.reset_index(names="at").merge(named, on=["product", "position", "radio"])
    return rows, given[(given["named_antenna"] == "") | (given["named_antenna"] == given["antenna"])]


def _with_values(ordinary: Channels, table: Table, at: Ints, rows: Ints) -> tuple[Channels, Floats]:
    """Return the rows with the values of their positions, and the shortest distance at which a SAR was measured."""

    def typed(column: Column) -> Floats:
        return values_of(entries_in(table.frame, column)).astype(float)[table.frame.index.get_indexer(pd.Index(rows))]

    def strictest(choose: np.ufunc, values: Floats) -> Floats:
        chosen = np.full(len(ordinary), np.nan)
        choose.at(chosen, at, values)
        return chosen

    distances_cm = np.where(np.isnan(typed(DISTANCE)), ordinary.distance_cm[at], typed(DISTANCE))
    distance_cm = np.where(np.isnan(shortest := strictest(np.fmin, distances_cm)), ordinary.distance_cm, shortest)
    one_gram, ten_grams = typed(SAR_1G), typed(SAR_10G)
    sar = np.where(np.isnan(one_gram), ten_grams, one_gram)
    measured_cm = strictest(np.fmin, np.where(np.isnan(sar), np.nan, distances_cm))
    # The ordinary SAR belongs to the ordinary distance. Other measurements also serve a longer one.
    keeps_sar = np.isnan(measured_cm) & (distance_cm == ordinary.distance_cm)
    kept = np.where(distance_cm < ordinary.distance_cm, np.nan, 1.0)
    # In a row without a 10 g SAR, its 1 g SAR is an upper bound of it.
    bounds = strictest(np.fmax, np.where(np.isnan(ten_grams), one_gram, ten_grams))
    sar_10g = np.where(np.isnan(strictest(np.fmax, ten_grams)), np.nan, bounds)
    density, power_dbm = strictest(np.fmax, typed(schema.MEASURED_DENSITY)), typed(schema.SAR_MEASURED_AT)
    power_dbm = strictest(np.fmin, np.where(np.isnan(power_dbm), ordinary.sar_measured_at_dbm[at], power_dbm))
    numbers, points, notes = objects([()] * len(ordinary)), table.values(schema.SAR_PEAK), table.values(schema.NOTES)
    for index, row in zip(at.tolist(), rows.tolist(), strict=True):
        numbers[index] += (row,)
    peaks = objects([tuple(points[row] for row in own if points[row]) for own in numbers])
    has_no_peak = np.array([not points[row] for row in rows.tolist()], dtype=bool)
    unlocated = strictest(np.fmax, np.where(has_no_peak, sar, np.nan)) / strictest(np.fmax, sar)
    has_distance = ~np.isnan(strictest(np.fmin, typed(DISTANCE)))
    lacks_distance = strictest(np.fmax, np.isnan(typed(DISTANCE)) * 1.0) > 0
    is_measured = ~np.isnan([getattr(ordinary, column.key) for column in schema.MEASUREMENTS]).all(axis=0)
    return replace(
        ordinary,
        has_position_distance=has_distance,
        needs_both_distances=has_distance & (lacks_distance | is_measured),
        distance_cm=distance_cm,
        distance_assumed=ordinary.distance_assumed & ~has_distance,
        sar_1g_w_kg=np.where(keeps_sar, ordinary.sar_1g_w_kg, strictest(np.fmax, one_gram)),
        sar_10g_w_kg=np.where(keeps_sar, ordinary.sar_10g_w_kg, sar_10g),
        sar_measured_at_dbm=np.where(
            keeps_sar, ordinary.sar_measured_at_dbm, np.where(np.isnan(measured_cm), np.nan, power_dbm)
        ),
        measured_mw_cm2=np.where(np.isnan(density), ordinary.measured_mw_cm2 * kept, density),
        measured_v_m=ordinary.measured_v_m * kept,
        measured_a_m=ordinary.measured_a_m * kept,
        position_rows=numbers,
        position_notes=objects([" ".join(dict.fromkeys(filter(None, map(notes.get, own)))) for own in numbers]),
        peaks_mm=peaks,
        unlocated_share=np.where(peaks.astype(bool), np.nan_to_num(unlocated), 1.0),
    ), measured_cm


def _separation_cm(ordinary: Channels, measured_cm: Floats) -> Floats:
    """Return the distance that the person keeps. A default is no claim that a SAR was measured so close."""
    closest_cm = pd.Series(measured_cm).groupby(ordinary.product).transform("min").to_numpy()
    return np.where(ordinary.distance_assumed, np.fmax(ordinary.separation_cm, closest_cm), ordinary.separation_cm)


def _check_values(inputs: Inputs, ordinary: Channels, measured_cm: Floats) -> list[Finding]:
    channels = inputs.channels
    reporter, has_row = Reporter(inputs, channels), channels.position_rows.astype(bool)
    for where, column, message in (
        (
            has_row & channels.mobile & (channels.distance_cm < FAR_FROM_CM),
            DISTANCE,
            "A Mobile device is used at 20 cm or more, but this Distance is shorter. Correct it, or set Device type "
            "to Portable.",
        ),
        (
            channels.distance_cm < measured_cm,
            DISTANCE,
            "At this position, a row without a SAR is closer than the radio's row with one. A SAR is not valid at a "
            "shorter distance. Type a SAR in both rows, or name their antennas.",
        ),
        (
            channels.gain_is_max & ~np.isnan(np.fmax(measured_cm, channels.measured_mw_cm2)),
            SAR_1G,
            f"A measurement is valid for one antenna only, so the gain cannot be {schema.MAX_GAIN}. Type its gain.",
        ),
    ):
        for _, report in reporter.causes("conflict", where, reporter.per_radio):
            report(column, message)
    return reporter.findings + list(_lost_measurements(inputs, ordinary))


def _lost_measurements(inputs: Inputs, ordinary: Channels) -> Iterator[Finding]:
    """Report a measurement on another sheet that is higher than at any position, since it would enter no result."""
    channels, names = inputs.channels, objects(inputs.ownership.names)[inputs.channels.product]
    before = replace(inputs, channels=ordinary)
    for column in filter(inputs.settings.has, schema.MEASUREMENTS):
        typed, used = getattr(ordinary, column.key), pd.Series(getattr(channels, column.key))
        if column is SAR_10G:
            used = used.fillna(pd.Series(channels.sar_1g_w_kg))
        highest = used.groupby([names, channels.radio]).transform("max").fillna(0).to_numpy()
        reporter = Reporter(before, ordinary)
        is_lost = exceeds(typed / np.maximum(highest, highest.round(2)))
        for i, report in reporter.causes("conflict", is_lost, reporter.per_radio, worst=typed):
            report(
                column,
                f"{column.name} is {plain(typed[i])} here, which is higher than at any position of "
                f"{quoted(channels.radio[i])}. Type it on Positions, in the row of its position, or clear this cell.",
            )
        yield from reporter.findings


@np.errstate(all="ignore")
def with_positions(inputs: Inputs) -> tuple[Inputs, list[Finding]]:
    """Return the input with a row for each position. A radio without a row on the sheet keeps its ordinary values."""
    if not any(inputs.ownership.owners[POSITIONS].values()):
        return inputs, []
    findings = [*_faults(inputs), *_rows_for_every_use(inputs)]
    if (named := _named(inputs)).empty or not len(inputs.channels):
        return inputs, findings
    rows, given = _repeated(inputs.channels, named)
    source, position = rows["source"].to_numpy(), objects([name or None for name in rows["position"].fillna("")])
    ordinary = replace(inputs.channels[source], position=position, position_code=pd.factorize(rows["order"])[0])
    channels, measured_cm = _with_values(ordinary, inputs.tables[POSITIONS], *given[["at", "row"]].to_numpy().T)
    channels = replace(channels, separation_cm=_separation_cm(ordinary, measured_cm))
    settings = Settings.of(inputs.tables, (channels.channel_row, channels.radio_row, channels.product_row))
    inputs = replace(inputs, channels=channels, settings=settings)
    return inputs, findings + _check_values(inputs, ordinary, measured_cm)
