"""A module is typed once, and a model is one row.

By hand: 35 dBm EIRP at 20 cm is 3162 mW / 5027 cm² = 0.6291 of the FCC's limit, and two such radios give 1.258.
"""

import random
from itertools import zip_longest

import pytest

from rfbatch.common.progress import silent
from rfbatch.reading import read_file
from tests.support import close, row, together, write_xlsx


def product(name, modules, **cells):
    return row(product=name, d=20) | {"Modules": modules} | cells


def antenna(module, radio, name="PCB", gain=0, **cells):
    return {"Module": module} | row(radio=radio, antenna=name, gain=gain, **cells)


def mode(module, radio, dbm=35, **cells):
    return {"Module": module} | row(radio=radio, f=2440, dbm=dbm, **cells)


def line(sheets, *products, radios=(), channels=(), **others):
    """The modules M1 and M2, each with a radio called Link."""
    return sheets(
        Products=list(products),
        Radios=[antenna("M1", "Link"), antenna("M2", "Link"), *radios],
        Channels=[mode("M1", "Link"), mode("M2", "Link"), *channels],
        **others,
    )


def ratios(result):
    return {each["product"]: each["worst_sum"] or each["worst_ratio"] for each in result.products}


def random_module(rng, name):
    radios = rng.sample(["Link", "Main", "Aux"], rng.randint(1, 2))
    options = {radio: rng.sample(["PCB", "Dipole", "Blade"], rng.randint(1, 3)) for radio in radios}
    antennas = [antenna(name, radio, each, rng.randint(-2, 9)) for radio in radios for each in options[radio]]
    channels = [
        mode(name, radio, rng.randint(0, 28), mode=f"m{n}", antenna=(n and rng.choice(options[radio])) or None)
        for radio in radios
        for n in range(rng.randint(1, 3))
    ]
    return antennas, channels


def typed_alone(modules, chosen):
    """Return the rows of one model, with a name of its own for each radio."""
    antennas, channels = ([each for own in modules for each in own[sheet]] for sheet in (0, 1))

    def is_sold(each):
        own = {a["Antenna"] for a in antennas if (a["Module"], a["Radio"]) == (each["Module"], each["Radio"])}
        return each["Antenna"] in (None, *(own & chosen or own))

    return [
        [each | {"Module": None, "Radio": each["Module"] + each["Radio"]} for each in rows if is_sold(each)]
        for rows in (antennas, channels)
    ]


@pytest.mark.parametrize("seed", range(8))
def test_a_line_gives_the_figures_of_its_models_typed_alone(seed, sheets):
    rng = random.Random(seed)
    modules, models = {name: random_module(rng, name) for name in "ABC"}, {}
    for name in ("P1", "P2", "P3"):
        own = rng.sample(sorted(modules), rng.randint(1, 3))
        offered = sorted({each["Antenna"] for module in own for each in modules[module][0]})
        models[name] = own, rng.sample(offered, rng.randint(0, min(2, len(offered))))
    whole = sheets(
        Products=[
            product(name, "; ".join(own), Antennas="; ".join(sold) or None) for name, (own, sold) in models.items()
        ],
        Radios=[each for antennas, _ in modules.values() for each in antennas],
        Channels=[each for _, channels in modules.values() for each in channels],
    )
    for (name, (own, sold)), result in zip(models.items(), whole.products, strict=True):
        radios, channels = typed_alone([modules[each] for each in own], set(sold))
        alone = sheets(Products=[row(product=name, d=20)], Radios=radios, Channels=channels)
        for key in ("verdict", "worst_ratio", "worst_sum", "min_distance_cm"):
            assert result[key] == pytest.approx(alone.products[0][key])
        own_ratios = [each["ratio"] for each in whole.channels if each["product"] == name]
        assert sorted(own_ratios) == sorted(each["ratio"] for each in alone.channels)
    assert whole.of("warning") == whole.of("error") == []


@pytest.mark.parametrize(
    "rows", [[], [together("Link") | row(product="*")], [together("Link") | row(product="Two")]], ids=str
)
def test_radios_of_one_name_in_two_modules_are_summed(rows, sheets):
    result = line(sheets, product("One", "M1"), product("Two", "M1; M2"), **({"Simultaneous": rows} if rows else {}))
    assert ratios(result) == {"One": close(0.6291, 1e-3), "Two": close(1.258, 1e-3)}
    assert [(each["radio"], each["module"]) for each in result.channels] == [
        ("Link", "M1"),
        ("Link (M1)", "M1"),
        ("Link (M2)", "M2"),
    ]
    assert result.of("warning") == []


def test_commas_may_part_the_modules_of_any_use(sheets):
    uses = product("A", "M1, M2", use="Desk", rules="FCC, EU"), product("A", None, use="Wall")
    result = line(sheets, *uses, channels=[mode("M2", "Link", 10) | {"Only under": "EU"}])
    assert [each["sum"] for each in result.combinations if each["rules"] == "FCC"] == [close(1.258, 1e-3)] * 2
    assert result.found("radio-absent") == []


def test_a_product_s_own_radio_is_summed_with_its_namesake_in_a_module(sheets):
    own = {"radios": [antenna(None, "Link", product="A")], "channels": [mode(None, "Link", product="A")]}
    assert ratios(line(sheets, product("A", "M1"), **own)) == {"A": close(1.258, 1e-3)}


@pytest.mark.parametrize("module", ["M1", None])
def test_a_host_s_antenna_is_its_own(module, sheets):
    result = line(
        sheets, product("A", "M1"), product("B", "M1"), radios=[antenna(module, "Link", "Whip", 3, product="B")]
    )
    assert ratios(result) == {"A": close(0.6291, 1e-3), "B": close(1.255, 1e-3)}


def test_module_and_product_fill_down_as_a_pair(sheets):
    result = sheets(
        Products=[product("A", "M1"), product("B", "M1")],
        Channels=[
            mode(None, "NFC", 0, product="A", gain=0),
            mode("M1", "Link", 10, gain=0),
            mode(None, None, 11, gain=0),
            mode(None, "UWB", 1, product="B", gain=0),
            mode(None, None, 2, gain=0),
        ],
    )
    found = {(each["product"], each["module"], each["tune_up_dbm"]) for each in result.channels}
    of_module = {(name, "M1", dbm) for name in "AB" for dbm in (10, 11)}
    assert found == of_module | {("A", None, 0), ("B", None, 1), ("B", None, 2)}


@pytest.mark.parametrize(
    ("cells", "radios", "code"),
    [
        ({"Modules": "M1; M3"}, [], "no-channel"),
        ({"Modules": "M1; m1"}, [], "conflict"),
        ({"Antennas": "PCV"}, [], "unknown-name"),
        ({}, [antenna("M2", "Link", "Whip", product="A")], "unknown-name"),
    ],
    ids=str,
)
def test_a_wrong_list_stops_its_own_product(cells, radios, code, sheets):
    result = line(sheets, product("A", "M1") | cells, product("B", "M2"), radios=radios)
    assert result.verdicts == {"A": "ERROR", "B": "PASS"}
    assert code in {each["code"] for each in result.of("error")}


def test_a_module_that_no_product_lists_is_a_note(sheets):
    spare = {"radios": [antenna("Old", "LoRa")], "channels": [mode("Old", "LoRa", "oops")]}
    result = line(sheets, product("A", "M1"), Simultaneous=[together("Link", "LoRa")], **spare)
    assert (result.verdicts, result.of("warning")) == ({"A": "PASS"}, [])
    assert len(result.found("module-unused")) == 2


def test_a_misspelt_module_on_one_row_is_a_warning(sheets):
    result = sheets(
        Products=[product("A", "WM-6E")],
        Channels=[mode("WM-6E", "Link", gain=0), mode("WM6E", "Link", 1, gain=0), mode("WM-6F", "Link", 40, gain=0)],
    )
    assert ([each["code"] for each in result.of("warning")], len(result.channels)) == (["data-ignored"], 2)


def test_a_host_s_antenna_that_antennas_leaves_out_is_a_warning(sheets):
    result = line(sheets, product("A", "M1", Antennas="PCB"), radios=[antenna("M1", "Link", "Yagi", 18, product="A")])
    assert [each["code"] for each in result.of("warning")] == ["antenna-unused"]


def test_a_module_s_fcc_id_is_typed_once(tmp_path):
    radios = [antenna("M1", "Link") | {"Module FCC ID": "XMPL1-M1"}, antenna("M1", "Link", "Rod"), antenna(None, "Own")]
    radios[2] |= row(product="A")
    channels = [mode("M1", "Link"), mode(None, "Own", 0, product="A")]
    path = write_xlsx(
        tmp_path / "a.xlsx", Products=[product("A", "M1", Antennas="Rod")], Radios=radios, Channels=channels
    )
    assert list(read_file(path, None, silent).inputs.channels.module_fcc_id) == ["XMPL1-M1", None]


def test_the_chains_of_a_module_are_not_lost_with_a_host_s_antenna(sheets):
    result = sheets(
        Products=[product("A", "M1", Antennas="Whip")],
        Radios=[antenna("M1", "WLAN", chains=2, basis="Per chain"), antenna("M1", "WLAN", "Whip", product="A")],
        Channels=[mode("M1", "WLAN")],
    )
    assert result.error["code"] == "open-question"


def test_without_modules_these_columns_are_labels(sheets):
    result = sheets(
        Products=[row(product="A", d=20) | {"Antennas": "internal"}],
        Channels=[mode("ESP32", "Link", gain=0)],
    )
    assert (result.verdicts, result.only["module"], len(result.found("not-read"))) == ({"A": "PASS"}, None, 2)


@pytest.mark.parametrize(("families", "noted"), [("", "ABC"), ("FFF", ""), ("FF", "C"), ("FGF", "B")])
def test_products_of_one_fcc_id_are_offered_a_family(families, noted, sheets):
    named = list(zip_longest("ABC", families))
    result = line(sheets, *(product(name, "M1", Family=family) | {"FCC ID": "XMPL0-F"} for name, family in named))
    assert [(each["product"], each["family"]) for each in result.products] == named
    assert [each["product"] for each in result.found("family-suggested")] == list(noted)


@pytest.mark.parametrize("unknown", ["?", "TBD", "M??"])
def test_a_row_of_an_unknown_module_is_an_error(unknown, sheets):
    result = line(sheets, product("A", "M1"), channels=[mode(unknown, "Link", 45)])
    assert (result.verdicts, result.error["code"]) == ({"A": "ERROR"}, "bad-cell")


@pytest.mark.parametrize("sheet", ["Radios", "Channels"])
def test_an_error_names_the_row_that_a_host_s_row_took_from_its_module(sheet, sheets):
    tables = {name: [make("M1", "Link"), make("M1", "BLE")] for name, make in (("Radios", antenna), ("Channels", mode))}
    first, last = tables[sheet]
    tables[sheet] = [first, first | row(product="A") | {"Module": None}, last | {"Module": None}]
    result = sheets(Products=[product("A", "M1"), product("B", "M1")], **tables)
    assert [(each["product"], each["sheet"], each["cell"]) for each in result.of("error")] == [("B", sheet, "A4")]


@pytest.mark.parametrize(("typed", "family"), [(("GW", "GW"), "GW"), (("GW", None), "GW"), (("WLAN", "BT"), None)])
def test_a_single_table_gives_the_family_on_which_its_rows_agree(typed, family, tmp_path):
    rows = [mode(None, "Link", gain=0, d=20, product="A") | {"Family": each} for each in typed]
    source = read_file(write_xlsx(tmp_path / "a.xlsx", Table=rows), None, silent)
    assert [each.family for each in source.inputs.products] == [family]
