"""The sums of ratios or densities that a report prints. The workbook must add up as much as the report does."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rfbatch import schema
from rfbatch.importing.document import Sentence
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission, text_of, texts_of
from rfbatch.importing.radios import StatedCombination
from rfbatch.importing.sheets import Sheets, assessed, combination_row
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.table_report import ReadTable
from rfbatch.schema import ANTENNA, RADIO
from rfbatch.terms.chains import says_correlated
from rfbatch.terms.headings import Other
from rfbatch.terms.subjects import subject_of
from rfbatch.terms.text import folded

_TOTAL = re.compile(r"\b(?:total|sum\w*|combined|aggregate\w*)\b|[σ∑]")
_OF_EXPOSURE = re.compile(r"ratio\b|ratios|densit|\bmpe\b|\bsar\b|exposure|simultan|w/c?m|[<≤] ?1\b")
_OF_LEVELS = re.compile(r"(?<![a-z])(?:db[mid]?|m?w|v/m)\b(?!/)|power(?! densit)|gain|log|spectral|\bei?rp\b")
_OTHER_UNIT = re.compile(r" ?(?:[cm]?m|min\w*|s|sec\w*|[kmg]hz|db\w*|m?w)\b(?!/)")
_STATED_TOTAL = re.compile(
    r"(?:(?<![^=:])(?P<terms>[^=:+]*\+[^=]*)=|\b(?:sum|total)\b[^\d<≤|]*(?:\bis|[:=|]))"
    r" ?(?P<total>\d+\.\d+|\d+(?= ?%))(?![\d.]*\d| ?[+/*×]|[^=+<≤>,;]*\+[^=]*=)"
    r"(?:[^<≤>]{0,12}[<≤>] ?(?P<limit>\d+(?:\.\d+)?))?"
)
_USUAL_LIMITS = {"%": 100, "w/cm": 1, "w/m": 10, "w/kg": 1.6, "sar": 1.6}  # where none is printed; otherwise it is 1
_ROUNDING = 0.03  # of a result, because reports round each step
_OF_FIELDS = "v/m"  # their sum is no ratio, because they add as squares
_REPORTED = schema.REPORTED_SUM.heading
_MOST_TERMS = 8
_LABEL = 12  # characters before a sum, in which "EIRP =" says what it adds


class PrintedSum(NamedTuple):
    total: float
    limit: float
    terms: Sequence[float]  # none if the report does not print them beside the total
    sentence: Sentence


def _limit(printed: float, text: str) -> float:
    return printed or next((usual for unit, usual in _USUAL_LIMITS.items() if unit in text), 1)


def _terms(total: float, before: Sequence[float]) -> Sequence[float]:
    """Return the last figures before a total that add up to it."""
    figures = [each for each in before if 0 < each < total]
    runs = (figures[-count:] for count in range(2, min(len(figures), _MOST_TERMS) + 1))
    return next((run for run in runs if math.isclose(sum(run), total, rel_tol=_ROUNDING)), ())


def _may_be_result(field: roles.Field) -> bool:
    is_input = field.role in (*roles.KEYS, *roles.POWERS, *roles.SETTINGS, schema.CHAINS)
    is_limit = field.role is Other.LIMIT and "ratio" not in field.words
    is_antenna = field.role is ANTENNA  # "Ant 1" may head that antenna's results
    return (is_antenna or not is_input) and not is_limit and not _OF_LEVELS.search(folded(field.text))


def _in_table(read: ReadTable) -> Iterator[PrintedSum]:
    """Yield the results that their heading or label calls a total, or that add up the results to their left."""
    table, headings = read.table, [field.text for field in read.fields]
    about, rows = folded(" ".join(headings)), table.printed.rows
    results = [index for index, field in enumerate(read.fields) if _may_be_result(field)]
    limits = [index for index, field in enumerate(read.fields) if field.role is Other.LIMIT]
    if read.refusal or not results or not (limits or _OF_EXPOSURE.search(about) or _TOTAL.search(about)):
        return
    grid = [[(cells.number_in(cell.lstrip("≤<= "), table.marks) or (0, 0))[0] for cell in row] for row in rows]
    for number, (row, figures) in enumerate(zip(rows, grid, strict=True)):
        above = grid[max(0, number - _MOST_TERMS) : number]
        is_total_row = any(_TOTAL.match(folded(cell)) for cell in row)
        for index in (each for each in results if figures[each] and read.fields[each].role is not ANTENNA):
            total, heading = figures[index], folded(f"{headings[index]} {row[index]}")
            left = [each for each in results if each < index]
            lists = [[figures[at] for at in left]]
            if is_total := _TOTAL.search(heading):  # it may be merged over the rows of its terms
                lists += ([each[at] for each in (*above, figures) if each[index] == total] for at in left)
            elif is_total_row:
                lists.append([each[index] for each in above])
            terms = max((_terms(total, each) for each in lists), key=len)
            printed = next((each[at] for each in (figures, *above[-1:]) for at in limits if at > index and each[at]), 0)
            is_named = _OF_EXPOSURE.search(about) if is_total else is_total_row and _OF_EXPOSURE.search(heading)
            if is_named or (terms and (printed == 1 or (is_total and max(terms) < 1))):
                limit = 100 if "%" in heading else 1 if "ratio" in heading else _limit(printed, about)
                sentence = Sentence(" | ".join([*filter(None, row), *headings]), table.file, table.where)
                yield PrintedSum(total, limit, terms, sentence)


def _rows_with(term: float, rows: Sequence[Entries]) -> list[Entries]:
    """Return the rows whose printed result is this term of a sum."""
    printed = ((row, re.match(r"\d+\.\d+", text_of(row, schema.REPORTED_VALUE))) for row in rows)
    return [row for row, match in printed if match and math.isclose(float(match[0]), term, rel_tol=_ROUNDING / 3)]


def _in_sentence(sentence: Sentence, rows: Sequence[Entries]) -> Iterator[PrintedSum]:
    for match in _STATED_TOTAL.finditer(text := re.sub(r"(?<=\d),(?=\d)", ".", sentence.scanned)):
        total = float(match["total"])
        terms = _terms(total, [float(each) for each in re.findall(r"\d+\.\d+", match["terms"] or "")])
        is_level = _OF_LEVELS.search(text, max(0, match.start() - _LABEL), match.end())
        is_other = is_level or _OTHER_UNIT.match(text, match.end("total"))
        is_of_exposure = (_OF_EXPOSURE.search(text) and not is_other) or any(_rows_with(term, rows) for term in terms)
        limit = _limit(float(match["limit"] or 0), text)
        if is_of_exposure and (terms or total != limit):  # a bare total that is the limit states the rule
            yield PrintedSum(total, limit, terms, sentence)


def printed_sums(tables: Sequence[ReadTable], text: Sequence[Sentence], rows: Sequence[Entries]) -> list[PrintedSum]:
    """Return the sums in the tables and the text. An exhibit of ours, which names methods, lists its combinations."""
    if any(schema.METHOD in row for row in rows):
        return []
    in_tables = [each for table in tables for each in _in_table(table)]
    return in_tables + [each for sentence in text for each in _in_sentence(sentence, rows)]


def _added_radios(printed: PrintedSum, rows: Sequence[Entries]) -> Iterator[str]:
    """Yield the radios of which a sum adds the results of several antennas."""
    names_antennas = bool(subject_of(printed.sentence.text).antennas)
    antennas = defaultdict(list)
    for term in printed.terms:
        own = _rows_with(term, rows)
        radios = texts_of(own, RADIO)
        for radio in radios if names_antennas or len(radios) == 1 else ():
            antennas[radio].append({text_of(row, ANTENNA) for row in own if text_of(row, RADIO) == radio})
    return (radio for radio, own in antennas.items() if len(own) > 1 and len(set().union(*own)) > 1)


def part_added_antennas(rows: Sequence[Entries], sums: Sequence[PrintedSum], text: Sequence[Sentence]) -> None:
    """Make a radio of each antenna that a report adds to another. The sum of correlated chains would be too low."""
    added = {radio: each.sentence for each in sums for radio in _added_radios(each, rows)}
    for radio, sentence in added.items() if added and not any(says_correlated(each.text) for each in text) else ():
        own = [row for row in rows if text_of(row, RADIO) == radio]
        are_single = all(len(subject_of(f"antenna {text_of(row, ANTENNA)}").antennas) == 1 for row in own)
        if are_single and not any(schema.CHAINS in row or "+" in text_of(row, ANTENNA) for row in own):
            note = f"Each antenna is a radio of its own, because the report adds their results: {sentence.cited}."
            for row in own:
                row[RADIO] = ImportedEntry(f"{radio} ({text_of(row, ANTENNA)})", note)


def _lacks_a_radio(printed: PrintedSum, rows: Sequence[Entries]) -> bool:
    """Tell whether a sum has more terms than there are radios that may give them. One that is no row's has two."""
    matched = [_rows_with(term, rows) for term in printed.terms]
    own = [row for each in matched for row in each] if matched and all(matched) else rows
    count = len(printed.terms) or (1 if _rows_with(printed.total, rows) else 2)
    return count > len(texts_of(own, RADIO))


def higher_sums(sums: Sequence[PrintedSum], lines: Sequence[Transmission], sheets: Sheets) -> dict[Sentence, bool]:
    """Return the sums above a passing workbook's, and whether each fails or adds something that has no row.

    The highest of the others becomes the Reported sum of the only combination, so that `run` names the difference.
    """
    evaluations = [each for each in assessed(sheets).evaluations if each.rows] if sums else []
    totals = [each.worst_combination.sum for each in evaluations if each.worst_combination]
    ours, rows = max([0.0, *totals, *(each.worst_ratio for each in evaluations)]), [line.entries for line in lines]
    found: dict[Sentence, bool] = {}
    stated, radios = sheets[schema.SIMULTANEOUS], tuple(sorted(texts_of(rows, RADIO)))
    reported = {float(row[_REPORTED].value or 0) for row in stated if _REPORTED in row}
    for each in sorted(sums, key=lambda each: -each.total / each.limit) if ours <= 1 else ():
        ratio = each.total / each.limit
        is_higher = ratio * (1 - _ROUNDING) > max(ours, round(ours, 2))
        if ratio > 1 or (is_higher and _lacks_a_radio(each, rows)):
            found[each.sentence] = True
        elif is_higher and totals and ratio not in reported and not each.sentence.says(_OF_FIELDS):
            found.setdefault(each.sentence, False)
            if not stated and len(sheets[schema.PRODUCTS]) == 1:
                stated.append(combination_row(lines[0], StatedCombination(radios, each.sentence)))
            if len(stated) == 1:
                stated[0].setdefault(_REPORTED, ImportedEntry(f"{ratio:.4g}"))
    return found
