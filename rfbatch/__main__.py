"""The start and the end of the program. It covers a Ctrl-C that comes while the command line is being imported."""

import atexit
import os
import sys
from pathlib import Path


def _is_whole_program() -> bool:
    """Return whether Python was started for rfbatch, and not for a script that calls it and then goes on."""
    words = [Path(word).stem for word in sys.orig_argv[1:3]]
    return words == ["-m", "rfbatch"] or words[:1] == ["rfbatch"]


def main() -> None:
    status: int | None = None

    # Registered first, this runs last. Python would next free every module, which takes long and changes nothing.
    @atexit.register
    def leave_quickly() -> None:
        if status is not None and _is_whole_program():
            os._exit(status)

    try:
        from rfbatch import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else None
        raise


if __name__ == "__main__":
    main()
