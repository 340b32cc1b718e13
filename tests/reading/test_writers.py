"""The ways in which different programs store the same cells."""

import pytest

from rfbatch.reading.formats.worksheet import error_value
from tests.reading.packages import cells_of, raw_ods

FORMULA, ZERO = 'table:formula="of:=[.B1]" ', 'office:value-type="float" office:value="0"'
ODS_CELLS = [
    *(
        (FORMULA + ZERO, shown, error_value(shown))
        for shown in ("#REF!", "#DIV/0!", "#N/A", "#NAME?", "#NV", "#¡VALOR!", "#ЗНАЧ!", "Err:510", "Fehler:502")
    ),
    (ZERO, "#N/A", error_value("#N/A")),
    (FORMULA + ZERO.replace("float", "percentage"), "#NUM!", error_value("#NUM!")),
    (FORMULA + 'office:value-type="float" office:value="3"', "#REF!", error_value("#REF!")),
    (FORMULA + 'office:value-type="float" office:value="#NUM!"', "", error_value("#NUM!")),
    (FORMULA + 'office:value-type="string" office:string-value="#WERT!"', "", error_value("#WERT!")),
    (FORMULA, "#BEZUG!", error_value("#BEZUG!")),
    ('office:value-type="error" office:string-value="#N/A"', "", error_value("#N/A")),
    (f'gnm:error-value="#NULL!" {ZERO}', "", error_value("#NULL!")),
    (f'table:formula="of:=[.#REF!]+1" {ZERO}', "", error_value("#REF!")),
    (f'table:formula="of:=IFERROR([.#REF!];0)" {ZERO}', "0", 0),
    (FORMULA + ZERO, "-", 0),
    (FORMULA + 'office:value-type="float" office:value="45"', "###", 45),
    (FORMULA + 'office:value-type="string"', "#1", "#1"),
    ('office:value-type="string"', "#A", "#A"),
]


@pytest.mark.parametrize(("attributes", "shown", "value"), ODS_CELLS)
def test_an_ods_error_is_no_number(attributes, shown, value, tmp_path):
    cell = f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"
    assert cells_of(raw_ods(tmp_path / "a.ods", f"<table:table-row>{cell}</table:table-row>")) == [value]
