"""On Windows a virus scanner holds a new file for a moment, in which it cannot be renamed or removed."""

import time
from collections.abc import Callable

_PAUSES_SECONDS = (0.01, 0.04, 0.15, 0.3, 0.5, 1.0)


def retry(action: Callable[..., object], *arguments: object) -> None:
    for pause in _PAUSES_SECONDS:
        try:
            action(*arguments)
            return
        except PermissionError:
            time.sleep(pause)
    action(*arguments)
