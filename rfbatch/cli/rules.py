"""rfbatch rules."""

from typing import Annotated

import typer

from rfbatch.cli.conventions import fail


def list_rules(
    frequency: Annotated[
        float | None, typer.Option(metavar="MHZ", help="With --distance: the thresholds there.")
    ] = None,
    distance: Annotated[
        float | None, typer.Option(metavar="CM", help="With --frequency: the thresholds there.")
    ] = None,
) -> None:
    """List the rule sets and methods, or their thresholds."""
    from rfbatch import schema
    from rfbatch.cli import rules_report

    if frequency is None and distance is None:
        rules_report.print_rules()
        return
    if frequency is None or distance is None:
        fail("Give both --frequency and --distance, as in: rfbatch rules --frequency 2450 --distance 0.5")
    for column, figure in ((schema.FREQUENCY, frequency), (schema.DISTANCE, distance)):
        if not column.low <= figure <= column.high:
            fail(f"{column.name} must be {column.accepts}.")
    rules_report.print_thresholds(frequency, distance)
