"""rfbatch rules."""

from typing import Annotated

import typer

from rfbatch.cli.conventions import fail


def list_rules(
    frequency: Annotated[
        float | None, typer.Option(metavar="MHZ", help="Show the thresholds at this frequency. Needs --distance.")
    ] = None,
    distance: Annotated[
        float | None,
        typer.Option(metavar="CM", help="Show the thresholds at this separation distance. Needs --frequency."),
    ] = None,
) -> None:
    """List the rule sets and methods, or their thresholds."""
    from rfbatch import schema
    from rfbatch.cli import rules_report

    if frequency is None and distance is None:
        rules_report.print_rules()
        return
    if frequency is None or distance is None:
        fail("Give both --frequency and --distance, for example: --frequency 2450 --distance 0.5")
    for column, value in ((schema.FREQUENCY, frequency), (schema.DISTANCE, distance)):
        if not column.low <= value <= column.high:
            fail(f"{column.name} must be {column.accepts}.")
    rules_report.print_thresholds(frequency, distance)
