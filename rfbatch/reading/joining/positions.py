"""The sheet Positions repeats a use's rows for each test position, and names the radios that each row is for."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import objects
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import listed, quoted, suggestion
from rfbatch.reading import limits
from rfbatch.reading.joining.antennas import bands_in_use, in_band
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.position_values import Given, check_values, with_values
from rfbatch.reading.joining.settings import Settings
from rfbatch.reading.tables.table import values_of
from rfbatch.schema import ANTENNA, POSITION, POSITIONS, RADIO, USE, Column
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
        rows = whole.by_radio(table, antenna=values_of(table.entries(ANTENNA)))
        for owner, radio, antenna in rows[["product", "radio", "antenna"]].fillna("").drop_duplicates().to_numpy():
            known[whole.names[owner]][bare_key(radio)][bare_key(antenna)] = antenna
    return known


def _radios(inputs: Inputs, owner: int, cell: str | None) -> list[str]:
    """Return the keys of the radios that a cell names for a product. A product's only radio needs no name."""
    own = list(map(bare_key, inputs.products[owner].radios.values()))
    if name_key(cell or "") in _EVERY or (not cell and len(own) == 1):
        return own
    return [bare_key(each) for name in split_names(cell) for each in inputs.ownership.radio_names(owner, name, None)]


def _namesakes(inputs: Inputs, owner: int, name: str) -> list[str]:
    return names if len(names := inputs.ownership.radio_names(owner, name, None)) > 1 else []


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
        if alike := next(filter(None, (_namesakes(inputs, owner, name) for owner in owners)), None):
            return "conflict", RADIO, f"The product has several such radios. Type {listed(map(quoted, alike), 'or')}."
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


def _in_their_bands(inputs: Inputs, given: Given) -> tuple[Given, list[Finding]]:
    """Keep a row with a Band only at the channels in that band."""
    ordinary, table = given.ordinary[given.at], given.table
    # A range that only touches a band, as 5250-5350 does 5150-5250, is not in it.
    spans = np.nextafter(ordinary.low_mhz, ordinary.high_mhz), np.nextafter(ordinary.high_mhz, ordinary.low_mhz)
    bands = objects(list(map(table.values(schema.BAND).get, given.rows.tolist())))
    fits = in_band(bands_in_use(bands, *spans), *spans)
    message = "The radio has no channel in this Band. Correct the Band, add its channels, or fill in Only under."
    findings = [
        Finding("no-channel", message, table.place(schema.BAND, row), inputs.ownership.names[owner])
        for row in np.setdiff1d(given.rows, given.rows[fits]).tolist()
        for owner in inputs.ownership.owners[POSITIONS][row]
    ]
    return replace(given, at=given.at[fits], rows=given.rows[fits]), findings


@np.errstate(all="ignore")
def with_positions(inputs: Inputs) -> tuple[Inputs, list[Finding]]:
    """Return the input with a row for each position. A radio without a row on the sheet keeps its ordinary values."""
    if not any(inputs.ownership.owners[POSITIONS].values()):
        return inputs, []
    findings = [*_faults(inputs), *_rows_for_every_use(inputs)]
    if (named := _named(inputs)).empty or not len(inputs.channels):
        return inputs, findings
    rows, applying = _repeated(inputs.channels, named)
    source, position = rows["source"].to_numpy(), objects([name or None for name in rows["position"].fillna("")])
    ordinary = replace(inputs.channels[source], position=position, position_code=pd.factorize(rows["order"])[0])
    given = Given(inputs.tables[POSITIONS], ordinary, applying["at"].to_numpy(), applying["row"].to_numpy())
    given, on_bands = _in_their_bands(inputs, given)
    settings = Settings.of(inputs.tables, (ordinary.channel_row, ordinary.radio_row, ordinary.product_row))
    inputs = replace(inputs, channels=with_values(given), settings=settings)
    return inputs, [*findings, *on_bands, *check_values(inputs, given)]
