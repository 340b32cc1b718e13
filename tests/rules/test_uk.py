"""The rule set UK has the EU's methods, limits and regional rows."""

import pytest

from rfbatch import schema
from rfbatch.importing.document import Document, Paragraph
from rfbatch.importing.prose.product import product_entries
from tests.support import channel, invoke_json, write_xlsx


def run(folder, rows):
    return invoke_json("run", write_xlsx(folder / "a.xlsx", Channels=rows), "-o", folder)


def test_it_gives_the_field_strength_of_a_published_report(tmp_path):
    """A UK report of 2021 has 13.83 dBm and 2.07 dBi at 20 cm, and prints 5.40 V/m against 61 V/m."""
    _, result = run(tmp_path, [channel(rules="EU, UKCA", dbm=13.83, gain=2.07)])
    found = [(each["rules"], round(each["value"], 2), each["limit"]) for each in result.channels]
    assert found == [("EU", 5.40, 61), ("UK", 5.40, 61)]


@pytest.mark.parametrize("market", ["EU", "UK", "UKCA"])
def test_under_only_under_uk_and_eu_mean_the_same(market, tmp_path):
    rules = "FCC, EU, UK"
    _, result = run(tmp_path, [channel(rules=rules), channel(rules=rules, f=868) | {"Only under": market}])
    assert {each["rules"] for each in result.channels if each["frequency_mhz"] == 868} == {"EU", "UK"}


@pytest.mark.parametrize(
    ("rules", "remark", "same_as"), [("FCC", "UK", "Blue"), ("EU", "UKCA", "Blue"), ("UK", "EN 62311", "Blue")]
)
def test_a_remark_on_its_market_raises_no_question(rules, remark, same_as, tmp_path):
    def codes(text):
        return [each["code"] for each in run(tmp_path, [channel(rules=rules) | {"Market": text}])[1].findings]

    assert codes(remark) == codes(same_as)


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("radio equipment regulations 2017, bs en iec 62311:2020, 1999/519/ec", ["UK"]),
        ("2014/53/eu and s.i. 2017 no. 1206, en 62479", ["EU", "UK"]),
        ("en 62311, tested in london, uk", ["EU"]),
    ],
)
def test_import_takes_it_from_the_regulations_that_a_report_cites(text, rules):
    documents = [Document("a.pdf", (Paragraph("page 1", text),))]
    assert product_entries(documents)[schema.RULES].value == ", ".join(rules)
