"""These doubts concern typed values that are compared with no limit."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.powers import COIL_UNDER_MHZ, exposure_of, is_coil_by_radiation
from rfbatch.assessment.standalone import forced_ids, rule_sets_in_use
from rfbatch.checking.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading, StricterValues
from rfbatch.checking.doubts.finder import FLOAT_ERROR, Finder
from rfbatch.common.arrays import Bools, Ints
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain, quoted, span_text
from rfbatch.reading.joining.settings import INHERITED_LEVELS
from rfbatch.rules.rule_set import NO_METHOD, RuleSet
from rfbatch.schema import Column
from rfbatch.terms.topics import Topic

_TOPICS = {
    schema.SAR_1G: Topic.SAR_1G,
    schema.SAR_10G: Topic.SAR_10G,
    schema.MEASURED_DENSITY: Topic.DENSITY,
    schema.MEASURED_E: Topic.E_FIELD,
    schema.MEASURED_H: Topic.H_FIELD,
}


def _add(finder: Finder, rows: Ints, question: Question, stricter: str) -> None:
    reading = Reading(Cause.of("uncomputable"), stricter)
    finder.doubts.append(Doubt(int(finder.channels.product[rows[0]]), question, reading, rows, result=UNCOMPUTABLE))


def _find_coils(finder: Finder) -> None:
    """Doubt a radiated value that is all that is known of a coil."""
    channels = finder.channels
    has_fields = ~np.isnan(np.fmax(channels.measured_v_m, channels.measured_a_m))
    for rows in channels.groups(is_coil_by_radiation(channels, finder.powers) & ~has_fields, channels.radio_code):
        first = min(rows.tolist(), key=channels.identity)
        column = schema.EIRP if np.isnan(channels.field_dbuv_m[first]) else schema.FIELD_STRENGTH
        question = Question(
            Cause.of("coil-by-radiation", radio=channels.radio[first]),
            (finder.inputs.place(column, channels, first),),
            f"{quoted(channels.radio[first])} has only a radiated value, which under {COIL_UNDER_MHZ} MHz does not "
            "show the exposure.",
            "Fill in Measured E and Measured H, or type the coil's input power under Max tune-up.",
        )
        _add(finder, rows, question, "the power that is fed to the coil")


def _without_limit(finder: Finder, rule_set: RuleSet, index: Ints) -> dict[Column, Bools]:
    """Return by column the rows that take some method, although their measurement has no limit at one end."""
    channels = finder.channels
    forced = forced_ids(rule_set, channels)[index]
    lacking: dict[Column, Bools] = {}
    for end_mhz in (channels.low_mhz, channels.high_mhz):
        rows = exposure_of(channels, finder.powers, end_mhz)[index]
        has_method = rule_set.select(rows, forced) != NO_METHOD
        no_field_level = np.isnan(rule_set.measured_fields.ratio(rows))
        for column, values, has_no_limit in (
            (schema.MEASURED_DENSITY, rows.measured_mw_cm2, np.isnan(rule_set.measured_density.limit(rows))),
            (schema.MEASURED_E, rows.measured_v_m, no_field_level),
            (schema.MEASURED_H, rows.measured_a_m, no_field_level),
        ):
            lacking.setdefault(column, np.zeros(len(channels), dtype=bool))
            lacking[column][index] |= has_method & has_no_limit & ~np.isnan(values)
    return lacking


def _find_measurements_without_limit(finder: Finder) -> None:
    channels, inputs = finder.channels, finder.inputs
    if not any(map(inputs.settings.has, (schema.MEASURED_DENSITY, *schema.MEASURED_FIELDS))):
        return
    for rule_set, index, _ in rule_sets_in_use(inputs.products, channels):
        for column, where in _without_limit(finder, rule_set, index).items():
            for rows in channels.groups(where, channels.radio_code):
                first = min(rows.tolist(), key=channels.identity)
                radio, span = channels.radio[first], span_text(channels.low_mhz[first], channels.high_mhz[first])
                instead = "Fill in Measured E and Measured H instead, or clear this cell."
                question = Question(
                    Cause.of("no-limit", radio=radio, column=column.name, rules=rule_set.id),
                    (inputs.place(column, channels, first),),
                    f"{rule_set.id} has no limit for the {column.name} of {quoted(radio)} at {span} MHz.",
                    instead if column is schema.MEASURED_DENSITY else "Correct the frequency, or clear this cell.",
                )
                _add(finder, rows, question, "that measurement")


def _find_replaced_values(finder: Finder) -> None:
    """Doubt a value on Radios or Products that every channel of its radio replaces with a lower one."""
    channels, settings = finder.channels, finder.inputs.settings
    for column in (*schema.MEASUREMENTS, *schema.POWERS):
        if not (settings.filled(column, INHERITED_LEVELS) & settings.filled(column, [schema.CHANNELS])).any():
            continue
        inherited, used = settings.floats(column, INHERITED_LEVELS), pd.Series(settings.floats(column))
        highest = used.groupby(channels.radio_code).transform("max").to_numpy()
        topic = _TOPICS.get(column, Topic.ADDED)
        values = inherited if column in _TOPICS else inherited - highest
        is_replaced = inherited > highest + FLOAT_ERROR
        for doubt in finder.doubts:  # an override of this column may have raised the same doubt
            cause = doubt.question.cause
            is_replaced[doubt.rows] &= not (cause.kind == "override" and cause.facts["column"] == column.name)
        for rows in channels.groups(is_replaced, channels.radio_code):
            first = min(rows[values[rows] == values[rows].max()].tolist(), key=channels.identity)
            radio, value = channels.radio[first], plain(round(float(values[first]), 4))
            question = Question(
                Cause.of("replaced-value", radio=radio, column=column.name),
                (finder.inputs.place(column, channels, first),),
                f"Every channel of {quoted(radio)} has a lower {column.name} than Radios or Products gives.",
                "Correct the channel's value, or clear the other one.",
            )
            reading = Reading(Cause.of("value", topic=topic.name, value=values[first]), topic.phrase.format(value))
            stricter = StricterValues(topic, rows, values[rows])
            finder.doubts.append(Doubt(int(channels.product[first]), question, reading, rows, stricter))


def find(finder: Finder) -> None:
    _find_coils(finder)
    _find_replaced_values(finder)
    _find_measurements_without_limit(finder)
