"""A row split into its transmissions, where channels, modes or antennas stand across the columns."""

from collections.abc import Iterator
from dataclasses import replace

from rfbatch.importing.tables import names, roles
from rfbatch.importing.tables.printed import HeadedCell, cells_under
from rfbatch.importing.tables.roles import Field
from rfbatch.schema import ANTENNA, GAIN
from rfbatch.terms.chains import says_mimo
from rfbatch.terms.text import folded

_ALTERNATIVES = (
    "The document has a column for each antenna. They were read as alternatives, of which one transmits at a time. "
    "If they transmit simultaneously, type their number under Chains."
)


def labels_of(row: list[HeadedCell], titles: list[str]) -> list[str]:
    """Return all the texts that name a row's transmission."""
    return [*titles, *(cell.text for cell in cells_under(row, *roles.NAMES))]


def ports_of(row: list[HeadedCell]) -> list[str]:
    """Return the antennas or chains that the headings of these cells name."""
    return list(dict.fromkeys(cell.field.port for cell in row if cell.field.port))


def _on_antenna(row: list[HeadedCell], port: str, note: str) -> list[HeadedCell]:
    """Return the cells that hold for one antenna, and a cell that names it."""
    own = [cell for cell in row if names.antenna_key(cell.field.port) in ("", names.antenna_key(port))]
    without_port = [replace(cell, field=replace(cell.field, port="")) for cell in own]
    return [*without_port, HeadedCell(Field(port, ANTENNA), port, note)]


def _by_port(row: list[HeadedCell], is_mimo: bool) -> list[list[HeadedCell]]:
    """Take antennas across the columns as chains where the table says so, and otherwise as alternatives."""
    ports = ports_of(row)
    if not ports:
        return [row]
    powered = ports_of(cells_under(row, *roles.POWERS))
    totals = [cell for cell in row if cell.field.is_total]
    has_total_power = not powered or cells_under(totals, *roles.POWERS)
    if has_total_power and cells_under(totals, GAIN):
        # The directional gain goes with the total power, and chains are not counted again.
        return [[cell for cell in row if not cell.field.port]]
    are_chains = is_mimo or totals or all("chain" in folded(port) for port in ports)
    if are_chains and len(powered) > 1:
        return [row]
    return [_on_antenna(row, port, _ALTERNATIVES if len(ports) > 1 else "") for port in powered or ports]


def transmissions_in(row: list[HeadedCell], titles: list[str]) -> Iterator[list[HeadedCell]]:
    """Yield the cells of each transmission, with further cells for what the headings name."""
    keys = list(dict.fromkeys(cell.field.across for cell in row if cell.field.across))
    fullest_keys = [key for key in keys if not any(set(key) < set(other) for other in keys)]
    is_mimo = bool(ports_of(row)) and any(map(says_mimo, labels_of(row, titles)))
    for key in fullest_keys or [()]:
        own = [cell for cell in row if set(cell.field.across) <= set(key)]
        own += [HeadedCell(Field(text, column, "dbi" if column is GAIN else None), text) for column, text in key]
        yield from _by_port(own, is_mimo)
