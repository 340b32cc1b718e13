"""The start and the end of the program. It covers a Ctrl-C that comes while the command line is being imported."""

import atexit
import os
import sys


def main() -> None:
    status: int | None = None

    # Registered first, this runs last. Python would next free every module, which takes long and changes nothing.
    @atexit.register
    def leave_quickly() -> None:
        if status is not None:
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
