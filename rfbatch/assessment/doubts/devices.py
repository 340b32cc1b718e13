"""One device may be entered as several products, as for each of its test reports. Its radios must then be summed."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.stricter import stricter_reading
from rfbatch.assessment.doubts.weighing import result_of
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.identities import (
    NUMBER_COLUMNS,
    identities_of,
    radio_keys,
    shares_identifiers,
    variants_by_name,
)
from rfbatch.assessment.powers import powers_of
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import standalone_rows
from rfbatch.common.arrays import Bools, Objects, PerRow, objects
from rfbatch.common.devices import NAME, Identity, other_parts
from rfbatch.common.findings import NOWHERE, Cause
from rfbatch.common.frozen import frozen
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.rules import RULE_SETS
from rfbatch.terms.text import name_key

_MOST_PARTS = 100  # beyond this no total is computed, since the time would grow with the square of their number
_MEASUREMENTS = ("sar_1g_w_kg", "sar_10g_w_kg", "measured_mw_cm2", "measured_v_m", "measured_a_m")
_CORRECTION = (
    "If they are one device, enter all its radios under one product in one file. "
    "If they are different devices, give each its own name and numbers, or accept this finding."
)


@frozen(eq=False)
class PartRows(PerRow):
    channels: Channels  # under the stricter readings of the part's own doubts
    radio_keys: Objects
    regulators: Objects  # of the row's variant


@frozen(eq=False)
class Part:
    """A part is a product as another one may have to add it. It can be sent to a worker process."""

    identity: Identity
    rows: PartRows | None = None  # of all its variants; None if it has an error
    exposure: tuple[str, ...] = ()  # the values that an acceptance depends on


# By the name of a product, the products in other files of the run that may be its other parts.
Elsewhere: TypeAlias = Mapping[str, Sequence[Part]]


def _regulators(product: Product) -> frozenset[str]:
    return frozenset(RULE_SETS[id].regulator for id in product.rules)


def exposure_keys(channels: Channels, keys: Objects) -> tuple[str, ...]:
    """Return one text for each distinct row, made of its radio's key and the values that decide its exposure."""
    powers = powers_of(channels)
    columns = [channels.low_mhz, channels.high_mhz, channels.distance_cm, channels.duty_percent, channels.cable_loss_db]
    columns += [powers.tune_up_dbm, powers.gain_dbi, *(getattr(channels, name) for name in _MEASUREMENTS)]
    values = (np.column_stack(columns).round(6) + 0.0).tolist()
    return tuple({f"{key} {own}" for key, own in zip(keys, values, strict=True)})


def _rows_to_add(part: PartRows, product: Product) -> PartRows:
    """Return the part's rows for the use and the regulators of a product. Where it has no such rows, all are added."""
    kept, regulators = np.ones(len(part.channels), dtype=bool), _regulators(product)
    has_use = np.array([name_key(use or "") == name_key(product.use or "") for use in part.channels.use])
    has_regulator = np.array([not regulators.isdisjoint(each) for each in part.regulators])
    for matches in (has_use, has_regulator):
        if (kept & matches).any():
            kept &= matches
    return part[kept]


def _as_close_as(added: Channels, own: Channels) -> Channels:
    """Return another product's rows as rows of this one. A measurement serves no shorter distance than its own."""
    distance_cm = np.minimum(added.distance_cm, own.distance_cm.max())
    is_closer, portable = distance_cm < added.distance_cm, added.portable | own.portable.any()
    measured: dict[str, Any] = {name: np.where(is_closer, np.nan, getattr(added, name)) for name in _MEASUREMENTS}
    return replace(
        added,
        product=np.full(len(added), own.product[0]),
        distance_cm=distance_cm,
        portable=portable,
        fixed=added.fixed & ~portable,
        occupational=added.occupational & own.occupational.all(),
        **measured,
    )


def _question(inputs: Inputs, product: Product, own: Identity, parts: Sequence[Part]) -> Question:
    others = [part.identity for part in parts]
    kinds = {identifier.kind for other in others for identifier in own.identifiers & other.identifiers}
    shared = [kind for kind in (NAME, *(column.name for column in NUMBER_COLUMNS)) if kind in kinds]
    names = (
        quoted(other.product) + (f" in the file {quoted(other.file.name)}" if other.file != own.file else "")
        for other in others
    )
    relation = f"has the same {listed(shared, 'or')} as" if shared else "is linked by names and numbers to"
    table = inputs.tables[schema.PRODUCTS]
    cells = [table.place(c, product.row) for c in NUMBER_COLUMNS if c.name in kinds and table.entry(c, product.row)]
    return Question(
        Cause("one-device"),
        (*cells, product.place),
        f"This product {relation} {listed(names, most=3)}, but different radios. They may be one device, whose "
        "radios must be added together.",
        _CORRECTION,
    )


class Devices:
    """The products of one file as parts of devices. `doubts` are the file's other doubts that are not accepted."""

    def __init__(self, inputs: Inputs, file: Path, sound: Bools, doubts: list[Doubt]) -> None:
        self._inputs, self._file, self._sound = inputs, file, sound
        self._doubts = [doubt for doubt in doubts if doubt.result is None]
        self._parts: dict[str, Part] = {}

    @cached_property
    def _identities(self) -> dict[str, Identity]:
        return {identity.product: identity for identity in identities_of(self._inputs, self._file)}

    @cached_property
    def _variants(self) -> dict[str, list[int]]:
        return variants_by_name(self._inputs)

    @cached_property
    def _radio_keys(self) -> Objects:
        return radio_keys(self._inputs.channels)

    @cached_property
    def _stricter(self) -> tuple[list[Product], Channels]:
        return stricter_reading(self._inputs, self._doubts) if self._doubts else (self._inputs.products, self._shown)

    @property
    def _shown(self) -> Channels:
        return self._inputs.channels

    def _part(self, name: str) -> Part:
        if name not in self._parts:
            variants = self._variants[name]
            rows = np.concatenate([self._shown.rows_of(index) for index in variants])
            keys, owners = self._radio_keys[rows], self._shown.product[rows].tolist()
            regulators = objects([_regulators(self._inputs.products[index]) for index in owners])
            own = PartRows(self._stricter[1][rows], keys, regulators) if self._sound[variants].all() else None
            self._parts[name] = Part(self._identities[name], own, exposure_keys(self._shown[rows], keys))
        return self._parts[name]

    def parts(self, names: Collection[str]) -> list[Part]:
        return [self._part(name) for name in names if name in self._identities]

    def _other_parts(self, elsewhere: Elsewhere) -> Iterator[tuple[int, list[Part]]]:
        """Yield each variant without errors that may be part of a device, and the other parts."""
        here = other_parts(list(self._identities.values())) if shares_identifiers(self._inputs) else {}
        for name, identity in self._identities.items() if here or elsewhere else ():
            if parts := [*(self._part(other.product) for other in here.get(identity, ())), *elsewhere.get(name, ())]:
                yield from ((index, parts) for index in self._variants[name] if self._sound[index])

    def _whole(self, index: int, parts: list[Part]) -> tuple[Product, Channels]:
        """Return a variant with the rows of the other parts. Each radio that it lacks is in all its combinations."""
        products, channels = self._stricter
        product, own, rows = products[index], channels[channels.product == index], self._shown.rows_of(index)
        names = dict(zip(self._radio_keys[rows].tolist(), channels.radio[rows].tolist(), strict=True))
        added = []
        for other in (_rows_to_add(part.rows, product) for part in parts if part.rows):
            radios = objects([names.get(key, f"\n{key}") for key in other.radio_keys])
            added.append(replace(_as_close_as(other.channels, own), radio=radios))
        further = sorted({radio for each in added for radio in each.radio} - set(own.radio))
        sets = [each.radios for each in product.combinations] + [(radio,) for radio in dict.fromkeys(own.radio)]
        members = [(*radios, *further) for radios in sets]
        combinations = [Combination(" + ".join(radios), radios, NOWHERE) for radios in members if len(radios) > 1]
        return replace(product, combinations=combinations), Channels.concatenated([own, *added])

    def _evaluated(self, wholes: dict[int, tuple[Product, Channels]]) -> dict[int, list[Evaluation]]:
        if not wholes:
            return {}
        products = [wholes[index][0] if index in wholes else each for index, each in enumerate(self._inputs.products)]
        channels = Channels.concatenated([wholes[index][1] for index in sorted(wholes)])
        radios = pd.DataFrame({"product": channels.product, "radio": channels.radio})
        channels = replace(channels, radio_code=radios.groupby(["product", "radio"], sort=False).ngroup().to_numpy())
        rows = standalone_rows(products, channels, self._sound)
        assert rows
        evaluations = evaluate_products(products, rows)
        return {index: evaluations[products[index]] for index in wholes}

    def doubts(self, elsewhere: Elsewhere) -> dict[Doubt, list[Evaluation]]:
        """Return each doubt with the evaluations of the whole device, which are none if it cannot be computed."""
        found, doubts = dict(self._other_parts(elsewhere)), {}
        evaluations = self._evaluated(
            {
                index: self._whole(index, parts)
                for index, parts in found.items()
                if len(parts) <= _MOST_PARTS and all(part.rows for part in parts)
            }
        )
        for index, parts in found.items():
            product, whole = self._inputs.products[index], evaluations.get(index, [])
            question = _question(self._inputs, product, self._identities[product.name], parts)
            cause = Cause.of("other-parts", rows=sorted({row for part in parts for row in part.exposure}))
            reading = Reading(cause, "the radios of all these products transmitting together", "its own radios")
            result = result_of(whole) if whole else UNCOMPUTABLE
            doubts[Doubt(index, question, reading, self._shown.rows_of(index), result=result)] = whole
        return doubts
