"""Seeded rows that reach every method, edge and special case."""

import random

from rfbatch.rules import RULE_SETS
from tests.support import channel

_EDGES_MHZ = (0.1, 0.3, 1.34, 3, 10, 20, 30, 48, 100, 300, 400, 835, 1500, 2000, 5800, 6000, 10_000, 30_000, 100_000)
_EDGES_CM = (0, 0.3, 0.5, 1, 2.5, 5, 5.5, 19.9, 20, 40, 41)


def product_settings(rng):
    return {
        "rules": rng.choice(list(RULE_SETS)),
        "type": rng.choice([None, None, None, "Portable", "Fixed"]),
        "population": rng.choice([None, None, "Occupational"]),
        "part": rng.choice([None] * 8 + ["Extremity"] * 3 + ["Implant"]),
    }


def frequency(rng):
    return rng.choice([rng.choice(_EDGES_MHZ), round(10 ** rng.uniform(-1.2, 5.2), 3), rng.randint(300, 6000)])


def conducted(rng, settings, **cells):
    methods = [id for id in RULE_SETS[settings["rules"]].method_ids if not id.startswith("measured")]
    drawn = {
        "f": frequency(rng),
        "d": rng.choice([rng.choice(_EDGES_CM), round(10 ** rng.uniform(-0.5, 2.3), 2)]),
        "dbm": round(rng.uniform(-8, 38), 2),
        "gain": round(rng.uniform(-6, 12), 1),
        "loss": rng.choice([None, 1.5]),
        "duty": rng.choice([None, None, None, 25, 25, "0.01%"]),
        "method": rng.choice([None, None, rng.choice(methods)]),
    }
    return channel(**settings | drawn | cells)


def singles(seed, count):
    """Each row is a product of its own, with conducted power at one frequency."""
    rng = random.Random(seed)
    return [conducted(rng, product_settings(rng), product=f"P{number}") for number in range(count)]


def span(rng):
    low = frequency(rng)
    return low, min(round(low * rng.choice([1.03, 1.5, 4, 12]), 3), 300_000)


def _fields(rng):
    """Measured fields, mostly at a charger's frequency and distance, and with or without a power."""
    cells = {
        "e": rng.choice([None, 5, 30, 100]),
        "h": rng.choice([0.01, 0.8, 3]),
        "sar": rng.choice([None] * 5 + [0.7]),
    }
    cells |= rng.choice([{}, {"f": 0.128}, {"f": "0.11-0.205"}, {"f": "0.3-13.56"}, {"f": 13.56}])
    return cells | rng.choice([{}, {"d": 20}]) | rng.choice([{}, {"dbm": None, "gain": None, "method": None}])


def _any_power(rng):
    level = round(rng.uniform(-25, 25), 2)
    return rng.choice(
        [
            *[{}] * 3,
            *[{"dbm": round(rng.uniform(-12, 0), 1), "gain": rng.choice([0, 14])}] * 4,
            {
                "dbm": None,
                "target": level,
                "tolerance": rng.choice([None, 1.5]),
                "measured": level + rng.choice([0, 2]),
            },
            {"dbm": None, "measured": level, "tolerance": 1},
            {"dbm": None, "eirp": level, "gain": rng.choice([None, 2])},
            {"dbm": rng.choice([None, 0]), "field": 95 + level, "at": rng.choice([None, 10]), "gain": None},
            {"sar": 0.7, "sar10": rng.choice([None, 0.4]), "density": rng.choice([None, 0.3])},
            {"sar": rng.choice([None, 0.7]), "sar10": rng.choice([0.4, 3]), "sar_at": level, "reflection": 2.56},
            {"dbm": f"{level}; {level - 1:.2f}", "gain": "2; 3", "mimo": rng.choice([None, "Included"])},
            {"sar": rng.choice([0.7, 1.9]), "sar10": rng.choice([None, 5]), "density": rng.choice([None, 0.3, 9])},
            _fields(rng),
        ]
    )


def products(seed, count):
    """Products of up to three radios, with ranges and every way to give power."""
    rng, rows = random.Random(seed), []
    for number in range(count):
        settings = product_settings(rng) | {"product": f"P{number}", "spacing": rng.choice([None, 3])}
        for radio in "ABC"[: rng.randint(1, 3)]:
            for mode in "xy"[: rng.randint(1, 2)]:
                cells = {"f": "{}-{}".format(*span(rng))} if rng.random() < 0.3 else {}
                rows.append(conducted(rng, settings, radio=radio, mode=mode, **cells | _any_power(rng)))
    return rows
