"""The headings that say what a picture in a report shows."""

import re

_LIMITS = re.compile(
    r"[\d. ]*(?:(?:applicable|rf|mpe|exposure) )*(?:limits?|reference levels|basic restrictions) ?:?", re.IGNORECASE
)


def announces_limits(heading: str) -> bool:
    """Return whether a heading, such as "3.2 Limit", names the limits of a rule and nothing else."""
    return _LIMITS.fullmatch(heading) is not None
