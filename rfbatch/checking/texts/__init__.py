"""The words of an input: its labels, which can raise a doubt, and its remarks, which can give one warning."""

from typing import NamedTuple

from rfbatch import schema
from rfbatch.checking.texts.cells import TextGroup
from rfbatch.checking.texts.columns import extra_groups, name_groups
from rfbatch.checking.texts.remarks import sheet_remarks, table_remarks
from rfbatch.reading import Source
from rfbatch.reading.formats.worksheet import Worksheet
from rfbatch.reading.tables.headings import is_dismissed


class Texts(NamedTuple):
    names: list[TextGroup]
    extras: list[TextGroup]  # the extra columns of the tables, and the text around them
    remarks: list[TextGroup]
    other_sheets: list[Worksheet]  # but for those that are marked as for reference only

    def columns_on(self, table: schema.TableSchema) -> list[TextGroup]:
        return [each for each in self.extras if each.is_column and each.table is table and not is_dismissed(each.title)]


def texts_in(source: Source) -> Texts:
    assert source.inputs and source.accepted
    tables = source.inputs.tables
    others = [sheet for sheet in source.other_sheets if not is_dismissed(sheet.name)]
    products = set[str]()
    return Texts(
        names=list(name_groups(tables)),
        extras=[group for table in (*tables.values(), source.accepted) for group in extra_groups(table)],
        remarks=[
            *(group for table in tables.values() for group in table_remarks(table, products)),
            *map(sheet_remarks, others),
        ],
        other_sheets=others,
    )
