"""A name that matches nothing may be another spelling of one that is listed, as WiFi is of Wi-Fi."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache

from rfbatch import schema
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.ownership import Ownership
from rfbatch.reading.tables.table import Table, Tables
from rfbatch.schema import ANTENNA, CHANNELS, RADIO, RADIOS, Column
from rfbatch.terms.text import bare_key, name_key


def listed_spelling(name: str, listed: Collection[str]) -> str | None:
    """Return the key of the only listed name that differs from an unlisted one in hyphens or points alone."""
    if (key := name_key(name)) in listed:
        return None
    alike = [other for other in listed if bare_key(other) == bare_key(key)]
    return alike[0] if len(alike) == 1 else None


def _scopes(table: Table, column: Column) -> list[str]:
    """Return, for each row, the radio within which a name must be unique."""
    return [name_key(radio or "") if column is ANTENNA else "" for radio in table.values(RADIO).values()]


def _as_on_radios(channels: Table, radios: Table, ownership: Ownership, column: Column) -> Table:
    if not (channels.has(column) and radios.has(column)):
        return channels
    listed: dict[tuple[int, str], dict[str, str]] = defaultdict(dict)
    for (row, name), scope in zip(radios.values(column).items(), _scopes(radios, column), strict=True):
        for owner in ownership.owners[RADIOS][row] if name else ():
            listed[owner, scope].setdefault(name_key(name), name)

    @cache
    def respelling(owners: tuple[int, ...], scope: str, name: str | None) -> tuple[str, str] | None:
        """Every product of the row must mean the same name by it."""
        keys = {listed_spelling(name, listed[owner, scope]) for owner in owners} if name else set()
        if len(keys) != 1 or not (key := keys.pop()):
            return None
        meant = listed[owners[0], scope][key]
        return meant, f"{quoted(meant)} on the {RADIOS.name} sheet"

    rows = zip(channels.values(column).items(), _scopes(channels, column), strict=True)
    owners = ownership.owners[CHANNELS]
    changes = {row: meant for (row, name), scope in rows if (meant := respelling(owners[row], scope, name))}
    return channels.respelt(column, changes)


def with_listed_spellings(tables: Tables, ownership: Ownership) -> Tables:
    """Return the tables with the radios and antennas on Channels spelt as on Radios."""
    channels = tables[CHANNELS]
    for column in (schema.RADIO, schema.ANTENNA):
        channels = _as_on_radios(channels, tables[RADIOS], ownership, column)
    return tables | {CHANNELS: channels}
