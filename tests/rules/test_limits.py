"""Every band and distance edge. The expected values are the rules' own formulas, written out by hand."""

import csv
from math import log10, pi, sqrt

import pytest

from tests.support import DATA, channel, close

HAIR = 1e-7
WORKERS = {"population": "Occupational"}
# Each table as (edges, one formula per band, the band that has each inner edge or None for the lower limit).
TABLES = {
    "47 CFR 1.1310 general": (
        {"rules": "FCC", "method": "fcc-mpe"},
        (0.3, 1.34, 3, 30, 300, 1500, 100_000),
        (100, lambda f: 180 / f**2, lambda f: 180 / f**2, 0.2, lambda f: f / 1500, 1),
    ),
    "47 CFR 1.1310 occupational": (
        {"rules": "FCC", "method": "fcc-mpe", **WORKERS},
        (0.3, 3, 30, 300, 1500, 100_000),
        (100, lambda f: 900 / f**2, 1, lambda f: f / 300, 5),
    ),
    "47 CFR 1.1307(b)(3)(i)(A)": ({"rules": "FCC", "method": "fcc-1mw"}, (0.1, 100_000), (1,)),
    "47 CFR 1.1307(b)(3)(i)(B) at 20 cm": (
        {"rules": "FCC", "method": "fcc-sar-based", "d": 20},
        (300, 1500, 6000),
        (lambda f: 2.04 * f, 3060),
    ),
    "47 CFR 1.1307(b)(3)(i)(C) at 1 km": (
        {"rules": "FCC", "method": "fcc-mpe-based", "d": 100_000, **WORKERS},
        (0.3, 1.34, 30, 300, 1500, 100_000),
        (1920e9, lambda f: 3450e9 / f**2, 3.83e9, lambda f: 0.0128e9 * f, 19.2e9),
    ),
    "Safety Code 6 general": (
        {"rules": "ISED", "method": "ised-density"},
        (10, 20, 48, 300, 6000, 150_000, 300_000),
        (2, lambda f: 8.944 / sqrt(f), 1.291, lambda f: 0.02619 * f**0.6834, 10, lambda f: 6.67e-5 * f),
    ),
    "Safety Code 6 occupational": (
        {"rules": "ISED", "method": "ised-density", **WORKERS},
        (10, 20, 48, 100, 6000, 150_000, 300_000),
        (10, lambda f: 44.72 / sqrt(f), 6.455, lambda f: 0.6455 * sqrt(f), 50, lambda f: 3.33e-4 * f),
    ),
    "1999/519/EC field": (
        {"rules": "EU"},
        (0.1, 1, 10, 400, 2000, 300_000),
        (87, lambda f: 87 / sqrt(f), 28, lambda f: 1.375 * sqrt(f), 61),
    ),
    "2013/35/EU field": (
        {"rules": "EU", **WORKERS},
        (0.1, 1, 10, 400, 2000, 300_000),
        (610, lambda f: 610 / f, 61, lambda f: 3 * sqrt(f), 140),
    ),
    "1999/519/EC density": (
        {"rules": "EU", "method": "eu-density"},
        (10, 400, 2000, 300_000),
        (2, lambda f: f / 200, 10),
    ),
    "2013/35/EU density": ({"rules": "EU", "method": "eu-density", **WORKERS}, (6000, 300_000), (50,)),
    "EN 62479": ({"rules": "EU", "d": 1}, (10, 300_000), (20,)),
    "EN 62479 workers": ({"rules": "EU", "d": 1, **WORKERS}, (10, 300_000), (100,)),
    "SAR limit": ({"method": "measured-sar", "sar": 1}, (0.1, 6000), (1.6,)),
}


def limits(flat, *rows):
    result = flat(*(channel(**cells, product=f"P{number}") for number, cells in enumerate(rows)))
    assert len(result.channels) == len(rows), result.findings
    assert all(each["verdict"] == "EVALUATE" for each in result.channels if each["limit"] is None)
    return [each["limit"] for each in result.channels]


@pytest.mark.parametrize("name", TABLES)
def test_both_sides_of_each_band_edge_and_the_edge_itself(name, flat):
    settings, edges, bands = TABLES[name]

    def expected(f):
        own = [band for band, low, high in zip(bands, edges, edges[1:], strict=False) if low <= f <= high]
        return min((band(f) if callable(band) else band for band in own), default=None)

    frequencies = [edge * side for edge in edges for side in (1 - HAIR, 1, 1 + HAIR) if edge * side <= 300_000]
    ours = limits(flat, *({"d": 100} | settings | {"f": f} for f in frequencies))
    assert ours == close([expected(f) for f in frequencies], rel=1e-10)


def p50(f, k=3.0):
    return 50 * k / sqrt(f / 1000)


def pth(f, d):
    erp20 = min(2.04 * f, 3060)
    return erp20 * (d / 20) ** -log10(60 / (erp20 * sqrt(f / 1000)))


RADIAN_CM = 29979.2458 / 900 / (2 * pi)
EIRP, B, C = {"rules": "ISED", "method": "ised-eirp"}, {"method": "fcc-sar-based"}, {"method": "fcc-mpe-based"}
D01 = {"rules": "FCC-D01", "method": "fcc-d01"}
SIX, FIVE = ({"rules": rules, "type": "Portable"} for rules in ("ISED", "ISED-5"))
LIMB = {"part": "Extremity"}
POINTS = [
    # RSS-102 gives each edge to the band above.
    *((EIRP | {"f": f}, 1000) for f in (0.003, 19.9999)),
    *((EIRP | {"f": f}, 4490 / sqrt(f)) for f in (20, 20.0001, 47.9999)),
    *((EIRP | {"f": f}, 600) for f in (48, 48.0001, 299.999)),
    *((EIRP | {"f": f}, 13.1 * f**0.6834) for f in (300, 300.001, 5999.99)),
    *((EIRP | {"f": f}, 5000) for f in (6000, 6000.01)),
    *((B | {"d": d}, pth(2450, 0.5)) for d in (0, 0.4999, 0.5)),
    *((B | {"d": d}, pth(2450, d)) for d in (0.5001, 19.999)),
    *((B | {"d": d}, 3060) for d in (20, 20.001, 39.999, 40)),
    (B | {"d": 40.001}, None),
    (B | {"d": 1} | LIMB, 2.5 * pth(2450, 1)),
    (B | {"d": 1} | WORKERS, pth(2450, 1)),
    (C | {"f": 900, "d": RADIAN_CM * (1 - HAIR)}, None),
    *((C | {"f": 900, "d": d}, 12.8 * 900 * (d / 100) ** 2) for d in (RADIAN_CM, RADIAN_CM * (1 + HAIR))),
    *((D01 | {"f": f, "d": d}, 3) for f in (100, 100.001, 5999.99, 6000) for d in (0, 4.9999, 5)),
    (D01 | {"d": 5} | LIMB, 7.5),
    (D01 | {"d": 5} | WORKERS, 3),
    *((D01 | {"f": 6000.01, "d": d}, None) for d in (1, 10)),
    (D01 | {"d": 5.0001}, p50(2450) + 0.001 * 10),
    *((D01 | {"f": f, "d": 10}, p50(f) + 50 * f / 150) for f in (100, 1499.99, 1500)),
    *((D01 | {"f": f, "d": 10}, p50(f) + 500) for f in (1500.01, 6000)),
    (D01 | {"d": 10} | LIMB, p50(2450, 7.5) + 500),
    *((D01 | {"f": f, "d": d}, p50(100) / 2 * (1 + log10(100 / f))) for f in (13.56, 99.999) for d in (0, 5)),
    *((D01 | {"f": 50, "d": d}, (p50(100) + (10 * d - 50) / 1.5) * (1 + log10(2))) for d in (5.0001, 19.999)),
    (D01 | {"f": 50, "d": 20}, None),
    # RSS-102 Issue 6 Table 11 and Issue 5 Table 1.
    *((SIX | {"d": d}, 3) for d in (0, 0.4999, 0.5)),
    (SIX | {"d": 0.75}, 5),
    (SIX | {"d": 4.9}, 209 + 0.8 * 36),
    *((SIX | {"d": d}, 245) for d in (5, 5.001, 19.999, 20)),
    (SIX | {"d": 20.001}, None),
    *((SIX | {"f": f, "d": 1}, 116) for f in (13.56, 299.99, 300)),
    (SIX | {"f": 375, "d": 1}, (116 + 71) / 2),
    (SIX | {"f": 2175, "d": 1.25}, (10 + 18 + 7 + 16) / 4),
    *((SIX | {"f": f, "d": 2}, 23) for f in (5800, 5800.01, 6000)),
    (SIX | {"d": 1} | LIMB, 17.5),
    (SIX | {"d": 1} | WORKERS, 35),
    (SIX | {"d": 1} | LIMB | WORKERS, 35),
    *((FIVE | {"d": d}, 4) for d in (0, 0.5, 0.9999)),
    *((FIVE | {"d": d}, 7) for d in (1, 1.0001)),
    (FIVE | {"d": "35 mm"}, 123),
    (FIVE | {"d": 4.9999}, 235),
    (FIVE | {"d": 5}, 309),
    *((rules | {"f": f, "d": 1}, 1) for rules in (SIX, FIVE) for f in (6000.01, 29_999, 30_000)),
    (SIX | {"f": 30_000.1, "d": 1}, None),
    *(({"rules": "EU", "f": f, "d": 1} | LIMB, 40) for f in (9999.9, 10_000)),
    ({"rules": "EU", "f": 10_000.1, "d": 1} | LIMB, 20),
    ({"rules": "EU", "d": 1} | LIMB | WORKERS, 200),
    *(({"rules": rules, "d": 1, "sar": 1} | use, limit)
      for rules, own in (("FCC", (1.6, 4, 8, 20)), ("ISED", (1.6, 4, 8, 20)), ("EU", (2, 4, 10, 20)))
      for use, limit in zip(({}, LIMB, WORKERS, LIMB | WORKERS), own, strict=True)),
]  # fmt: skip


def test_points_at_and_beside_the_other_edges(flat):
    for (cells, expected), ours in zip(POINTS, limits(flat, *(cells for cells, _ in POINTS)), strict=True):
        assert ours == close(expected, rel=1e-10), cells


def published(name):
    with (DATA / name).open() as file:
        return [(float(f), float(mm), printed) for f, mm, printed in list(csv.reader(file))[1:]]


def test_fcc_19_126_table_1(flat):
    table = published("fcc-19-126-table-1.csv")
    ours = limits(flat, *(B | {"f": f, "d": mm / 10} for f, mm, _ in table))
    assert [float(f"{limit:.2g}") for limit in ours] == [float(printed) for _, _, printed in table]


def test_kdb_447498_d01_appendix_a(flat):
    table = published("kdb447498-d01-appendix-a.csv")
    result = flat(*(channel(**D01, f=f, d=mm / 10, dbm=0) for f, mm, _ in table))
    # With 1 mW, the inverse of the ratio is the threshold.
    assert [round(1 / each["ratio"]) for each in result.channels] == [int(printed) for _, _, printed in table]


def test_rss_102_issue_5_table_1(flat):
    table = published("rss102-issue5-table-1.csv")
    assert len(table) == 70
    assert limits(flat, *(FIVE | {"f": f, "d": mm / 10} for f, mm, _ in table)) == [float(mw) for _, _, mw in table]
