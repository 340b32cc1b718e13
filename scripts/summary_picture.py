"""Makes the README's picture from the example: python -m scripts.summary_picture. It needs LibreOffice and pdftoppm."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.regenerate import ROOT

# A page for each sheet keeps the chart with the table, as on screen.
_PDF = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'
_SIZE = ("-scale-to-x", "1450", "-scale-to-y", "-1")


def main() -> None:
    with TemporaryDirectory() as folder:
        result = Path(folder, "example.results")
        for command in (
            (sys.executable, "-m", "rfbatch", "run", ROOT / "input" / "example.xlsx", "-o", folder),
            ("soffice", "--headless", "--convert-to", _PDF, "--outdir", folder, f"{result}.xlsx"),
            ("pdftoppm", "-png", "-singlefile", *_SIZE, f"{result}.pdf", ROOT / "docs" / "summary"),
        ):
            subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
