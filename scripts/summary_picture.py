"""Makes the README's picture from the example: python -m scripts.summary_picture. It needs LibreOffice and pdftoppm."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.regenerate import ROOT

# The part of the first page that the table and chart cover, in pixels at this resolution.
_CROP = ("-r", "130", "-x", "35", "-y", "55", "-W", "1450", "-H", "790")


def main() -> None:
    with TemporaryDirectory() as folder:
        result = Path(folder, "example.results")
        for command in (
            (sys.executable, "-m", "rfbatch", "run", ROOT / "input" / "example.xlsx", "-o", folder),
            ("soffice", "--headless", "--convert-to", "pdf", "--outdir", folder, f"{result}.xlsx"),
            ("pdftoppm", "-png", "-singlefile", *_CROP, f"{result}.pdf", ROOT / "docs" / "summary"),
        ):
            subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
