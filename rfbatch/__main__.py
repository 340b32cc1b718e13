"""The start of the program. It covers a Ctrl-C that comes while the command line is being imported."""

import sys


def main() -> None:
    try:
        from rfbatch import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
