"""The exhibit for one product and rule set: the document that is filed. It does no arithmetic of its own."""

import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import BinaryIO

from rfbatch import schema
from rfbatch.assessment.overview import worst_per_mode
from rfbatch.assessment.results import Assessment, Evaluation, ProductResult
from rfbatch.assessment.standalone import Rows
from rfbatch.common.filetypes import output_mark
from rfbatch.common.verdicts import MEANINGS, Verdict
from rfbatch.common.wording import listed, plain, ratio_text, round_up, shortened, span_text
from rfbatch.rules.describe import COMMON_GROUND, facts
from rfbatch.rules.provisions import Standing
from rfbatch.rules.rule_set import RuleSet
from rfbatch.version import VERSION
from rfbatch.writing.exhibit import columns, worked
from rfbatch.writing.exhibit.columns import NOTHING, rows_table
from rfbatch.writing.exhibit.document import CALCULATION, VERDICT, Report

BLANK = "______________________ (to be filled in)"
_LABEL_AND_TEXT = (0.22, 0.78)
# Remarks on the input file or on an earlier report are no part of a filing, and defaults stand among the assumptions.
_NOT_FOR_FILING = (
    "read-as",
    "not-read",
    "dismissed",
    "result-agrees",
    "accepted-nothing",
    "hidden-rows",
    "radio-dropped",
    "method-not-used",
    "reported-convention",
    "reported-mismatch",
    "default-used",
)


@dataclass
class _Exhibit:
    report: Report
    assessment: Assessment
    evaluation: Evaluation
    rule_set: RuleSet
    rows: Rows

    def opening(self) -> None:
        evaluation, name = self.evaluation, self.evaluation.product.name
        self.report.text(f"RF exposure evaluation: {name}", "Title")
        self.report.text(f"Under {self.rule_set.id}: {self.rule_set.edition}.")
        if evaluation.verdict is Verdict.PASS:
            self.report.text(f"Result: PASS. {self.highest()}", VERDICT)
        else:
            said = f"Result: {evaluation.verdict.name}. The product does not pass: {MEANINGS[evaluation.verdict]}."
            self.report.text(f"{said} This document must not be filed as evidence that it meets the limits.", VERDICT)

    def highest(self) -> str:
        evaluation = self.evaluation
        total = "" if math.isnan(evaluation.worst_sum) else f" and the highest sum {ratio_text(evaluation.worst_sum)}"
        return f"The highest ratio is {ratio_text(evaluation.worst_ratio)}{total}, where 1 is the limit."

    def identification(self) -> None:
        product, rows, own = self.evaluation.product, self.rows, self.evaluation.rows
        self.report.section("Identification")
        identifier = [schema.COLUMNS[self.rule_set.identifier]] if self.rule_set.identifier else []
        by_distance = listed(dict.fromkeys("Portable" if rows.channels.near[row] else "Mobile" for row in own))
        items = [
            ("Product", product.name),
            *(
                [("Description", product.settings[schema.DESCRIPTION])]
                if schema.DESCRIPTION in product.settings
                else []
            ),
            *((column.name, product.settings.get(column) or BLANK) for column in (schema.APPLICANT, *identifier)),
            *((column.name, product.settings[column]) for column in schema.FILING if column in product.settings),
            ("Device type", product.settings.get(schema.DEVICE_TYPE, f"{by_distance}, by its distance")),
            *((column.name, product.choice(column)) for column in (schema.POPULATION, schema.BODY_PART)),
            ("Distance", f"{listed(map(plain, sorted({rows.channels.distance_cm[row] for row in own})))} cm"),
            *([("Notes", product.settings[schema.NOTES])] if schema.NOTES in product.settings else []),
        ]
        self.report.table(items, ("Item", "Details"), shares=_LABEL_AND_TEXT)
        antennas: dict[tuple[object, ...], list[int]] = {}
        for row in own:
            key = tuple(column.cell(rows, row) for column in columns.ANTENNAS)
            antennas.setdefault(key, []).append(row)
        spans = {group[0]: self.bands(group) for group in antennas.values()}
        rows_table(self.report, "Radios, bands and antennas", columns.ANTENNAS, rows, spans, spans)

    def bands(self, group: list[int]) -> str:
        """Frequencies within a tenth of each other read as one band."""
        bands: list[list[float]] = []
        for low, high in sorted((self.rows.channels.low_mhz[row], self.rows.channels.high_mhz[row]) for row in group):
            if bands and low <= 1.1 * bands[-1][1]:
                bands[-1][1] = max(bands[-1][1], high)
            else:
                bands.append([low, high])
        return ", ".join(span_text(low, high) for low, high in bands)

    def methods(self) -> None:
        report, printed = self.report, set()
        report.section("Rules and methods")
        report.text(f"{dict(COMMON_GROUND)['Powers']} f is the frequency in MHz and d the distance to a person.")
        for method in self.evaluation.methods:
            report.text(f"{method.title} ({method.id})", "Heading 2")
            report.table(
                [("Clause", method.provisions[0].citation), *facts(method)[:3]],
                ("Item", "Details"),
                shares=_LABEL_AND_TEXT,
            )
            for table in method.tables:
                if table not in printed:
                    printed.add(table)
                    cells = [[cell if isinstance(cell, str) else plain(cell) for cell in row] for row in table.rows]
                    report.table(cells, table.headings, table.title)
        if provisions := self.evaluation.provisions:
            lines = [(p.figure, p.citation, p.standing.label) for p in provisions]
            report.table(lines, ("Figure or choice", "Source", "Standing"), "What the result rests on")
            used = [standing for standing in Standing if any(p.standing is standing for p in provisions)]
            report.text(" ".join(f"“{standing.label}”: {standing.value}." for standing in used))

    def tune_up(self) -> None:
        report, rows, own = self.report, self.rows, self.evaluation.rows
        report.section("Output power and tune-up")
        report.text(f"Tune-up power is {dict(COMMON_GROUND)['Tune-up power']}")
        spans = {row: span_text(rows.channels.low_mhz[row], rows.channels.high_mhz[row]) for row in own}
        rows_table(report, "Conducted power by channel", columns.TUNE_UP, rows, own, spans)
        for line in worked.chain_lines(rows, own):
            report.text(line, CALCULATION)
        for row in (row for row in own if not math.isnan(rows.powers.from_radiated_dbm[row])):
            report.text(f"The power of {rows.label(row)} was measured radiated:", keep_with_next=True)
            for line in worked.radiated_lines(rows, row):
                report.text(line, CALCULATION)

    def standalone(self, worst: list[int]) -> None:
        report, rows = self.report, self.rows
        report.section("Standalone results")
        report.text(
            "Each line is the worst channel of its mode and antenna; a range stands at its worst frequency.",
            keep_with_next=True,
        )
        rows_table(report, "Time-averaged powers", columns.POWERS, rows, worst)
        rows_table(report, "Against the limit", columns.RESULTS, rows, worst)
        rows_table(report, "Headroom: where each would just pass by the same method", columns.HEADROOM, rows, worst)
        if any(rows.traits.far_field_term[row] for row in worst):
            report.text(
                "A far-field least distance is where the predicted density or field reaches its limit, "
                "even under 20 cm."
            )
        if (row := self.evaluation.worst_row) is not None:
            report.text("Worked calculation", "Heading 2")
            report.text(f"{rows.label(row)} has the highest ratio, by {rows.method_id[row]}:", keep_with_next=True)
            lines = worked.row_lines(rows, row)
            for line in lines:
                report.text(line, CALCULATION, keep_with_next=line is not lines[-1])

    def simultaneous(self) -> None:
        report, evaluation = self.report, self.evaluation
        report.section("Simultaneous transmission")
        if not evaluation.combinations:
            radios = listed(radio.name for radio in evaluation.radios)
            several = f"The applicant declares that the radios {radios} never transmit together, so no sum is formed."
            report.text(several if len(evaluation.radios) > 1 else "The product has one radio, so no sum is formed.")
            return
        clause = self.rule_set.sum_provision.citation
        report.text(f"Each radio adds its highest term, and the sum must be 1 or less ({clause}).", keep_with_next=True)
        for combination in evaluation.combinations:
            lines = [worked.term_line(self.rows, combination, term) for term in combination.terms]
            report.table(
                lines, ("Channel behind the term", "Value/limit", "Term"), combination.source.name, figures=[2]
            )
            report.text(worked.sum_line(combination), CALCULATION)
            for line in filter(None, (*combination.grounds, combination.advice)):
                report.text(line)

    def antenna_limits(self) -> None:
        if limits := [limit for limit in self.assessment.antenna_limits if limit.rules == self.rule_set.id]:
            self.report.section("Antenna limits")
            lines = [
                (
                    e.radio,
                    e.mode or NOTHING,
                    span_text(e.low_mhz, e.high_mhz),
                    f"{e.max_gain_dbi:.2f}".replace("nan", NOTHING),
                    e.set_by,
                    e.service,
                )
                for e in limits
            ]
            self.report.table(
                lines, ("Radio", "Mode", "f (MHz)", "Highest gain (dBi)", "Set by", "Service limit"), figures=[3]
            )

    def conclusion(self, result: ProductResult) -> None:
        report, evaluation, rule_set = self.report, self.evaluation, self.rule_set
        report.section("Conclusion")
        name = evaluation.product.name
        if evaluation.verdict is Verdict.PASS:
            report.text(f"{name} complies with the RF exposure requirements of {rule_set.edition}. {self.highest()}")
        else:
            report.text(f"{name} does not pass under {rule_set.edition}: the result is {evaluation.verdict.name}.")
            report.text(evaluation.advice)
        self.remarks()
        report.text("Statement for the user manual", "Heading 2")
        if evaluation.verdict is not Verdict.PASS:
            report.text("None can be given until the product passes.")
            return
        # The statement gives the distance at which the figures above can be checked.
        least_cm = round_up(result.min_distance_cm)
        distance_cm = max(
            least_cm, *(round_up(self.rows.channels.distance_cm[row]) for use in result.uses for row in use.rows)
        )
        for statement in rule_set.statements:
            text = statement.at_distance if distance_cm else statement.at_contact
            distance = plain(distance_cm).replace(".", statement.decimal_mark)
            report.text(text.format(distance=distance), "Quote", language=statement.language)
        if least_cm < distance_cm:
            report.text(
                f"That is the distance evaluated. The least at which the product would pass is {plain(least_cm)} cm."
            )

    def remarks(self) -> None:
        report, assumptions = self.report, self.evaluation.assumptions
        findings = [
            f for f in self.assessment.findings if f.code not in _NOT_FOR_FILING and f.concerns(self.rule_set.id)
        ]
        report.text("Assumptions and notes", "Heading 2")
        # A note's first sentence states the fact; the rest is advice to the engineer.
        notes = [
            " Accepted: ".join(filter(None, (finding.message.partition(". ")[0], finding.reason))).removesuffix(".")
            for finding in findings
            if finding.severity == "note"
        ]
        for note in [
            *([f"Assumed where the input is silent: {'; '.join(assumptions)}"] if assumptions else []),
            *notes,
        ] or ["There are none"]:
            report.text(f"{note}.")
        report.text("Open warnings", "Heading 2")
        if warnings := [(str(f.place) or NOTHING, f.message) for f in findings if f.severity == "warning"]:
            report.table(warnings, ("In the input", "Warning"), shares=_LABEL_AND_TEXT)
        else:
            report.text("There are none.")

    def sign_off(self) -> None:
        self.report.section("Sign-off")
        roles = [(role, "", "", "") for role in ("Prepared by", "Reviewed by", "Approved by")]
        self.report.table(
            roles, ("Role", "Name", "Date", "Signature"), shares=(0.16, 0.32, 0.18, 0.34), row_height_cm=1
        )
        self.report.text(
            f"Made by rfbatch {VERSION} on {date.today().isoformat()} from {self.assessment.path.name}, "
            f"whose SHA-256 is {self.assessment.sha256}."
        )


def write_exhibit(file: BinaryIO, assessment: Assessment, result: ProductResult, letterhead: Path | None) -> None:
    """`assessment` holds this product alone."""
    assert result.worst.rule_set and assessment.rows
    report, rows = Report(letterhead), assessment.rows
    uses = [_Exhibit(report, assessment, use, result.worst.rule_set, rows) for use in result.uses]
    whole = uses[result.uses.index(result.worst)]
    whole.opening()
    for use in uses:
        if name := use.evaluation.product.use:
            report.section(f"Use: {name}")
        use.identification()
        use.methods()
        use.tune_up()
        use.standalone(worst_per_mode(rows, use.evaluation.rows))
        use.simultaneous()
    whole.antenna_limits()
    whole.conclusion(result)
    whole.sign_off()
    for long in (each for each in result.uses if len(worst_per_mode(rows, each.rows)) < len(each.rows)):
        report.text(f"Appendix: every channel{long.product.where}", "Heading 1")
        rows_table(report, "", columns.RESULTS, rows, long.rows)
    title = f"RF exposure evaluation: {shortened(result.name, 60)} ({result.rules})"
    report.number_pages(title)
    report.save(file, title, f"rfbatch {VERSION}", output_mark(assessment.sha256))
