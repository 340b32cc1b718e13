"""Makes the manual's pictures, by following docs/getting-started.md: python -m scripts.pictures

It needs LibreOffice, pdftoppm and the font DejaVu Sans Mono.
"""

import os
import subprocess
import sys
import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import openpyxl
from PIL import Image, ImageChops, ImageDraw, ImageFont, ImageOps

from scripts import ROOT
from scripts.doc_tables import fill_template, sections, tables, type_into

_PICTURES = ROOT / "docs" / "pictures"
# A page for each sheet shows it whole, as on screen.
_SHEETS_AS_PDF = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'
_WINDOW_COLUMNS = 120  # as in a new window of Windows
_MARGIN = 12
# On Windows the launcher opens the result, which here would start another program.
_LAUNCH = "from rfbatch import cli; cli.launch.open_file = lambda path: None; cli.main()"


def _run(*command: str | Path, folder: Path) -> str:
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True, text=True).stdout


def _double_click(folder: Path) -> str:
    return _run(sys.executable, "-c", _LAUNCH, "launch", folder=folder)


def _save(image: Image.Image, name: str) -> None:
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(_PICTURES / f"{name}.png", optimize=True)


def _draw_window(printed: str) -> Image.Image:
    as_on_windows = (
        printed.replace("input/", "input\\").replace("output/", "output\\").replace("exhibits/", "exhibits\\")
    )
    lines = (textwrap.fill(line, _WINDOW_COLUMNS) for line in as_on_windows.splitlines())
    text, font = "\n".join([*lines, "Press any key to continue . . ."]), ImageFont.truetype("DejaVuSansMono.ttf", 14)
    *_, width, height = ImageDraw.Draw(Image.new("RGB", (1, 1))).textbbox((0, 0), text, font)
    image = Image.new("RGB", (int(width), int(height)), "#0C0C0C")
    ImageDraw.Draw(image).text((0, 0), text, "#E0E0E0", font)
    return ImageOps.expand(image, _MARGIN, "#0C0C0C")


def _first_page(path: Path, dots_per_inch: int, top_share: float = 1, as_printed: bool = False) -> Image.Image:
    """Return the first page or sheet of a file, or its top, without the empty space around it."""
    kind = _SHEETS_AS_PDF if path.suffix == ".xlsx" and not as_printed else "pdf"
    with TemporaryDirectory() as name:
        folder = Path(name)
        _run(
            "soffice",
            f"-env:UserInstallation={folder.as_uri()}",
            "--headless",
            "--convert-to",
            kind,
            path,
            folder=folder,
        )
        _run("pdftoppm", "-png", "-singlefile", "-r", str(dots_per_inch), f"{path.stem}.pdf", "page", folder=folder)
        page = Image.open(folder / "page.png").convert("RGB")
    page = page.crop((0, 0, page.width, round(page.height * top_share)))
    filled = page.crop(ImageChops.invert(page).getbbox())
    return ImageOps.expand(ImageOps.expand(filled, _MARGIN, "white"), 1, "#B0B0B0")


def _top_of_channels(marked: Path) -> Path:
    """Return a workbook that prints only the first rows of Channels, with Excel's row numbers and column letters."""
    book: Any = openpyxl.load_workbook(marked)
    for sheet in [sheet for sheet in book if sheet.title != "Channels"]:
        book.remove(sheet)
    sheet = book["Channels"]
    sheet.print_area = "A1:J6"
    sheet.print_options.headings = sheet.print_options.gridLines = True
    book.save(path := marked.with_name("channels.xlsx"))
    return path


def _follow_getting_started(folder: Path) -> None:
    steps, output = sections("getting-started.md"), folder / "output"
    exhibit = output / "tern.exhibits" / "Tern Plug.FCC.exhibit.docx"
    workbook = fill_template(folder / "input" / "tern.xlsx", tables(steps["3. Enter your product"]))
    _save(_draw_window(_double_click(folder)), "window")
    _save(_first_page(_top_of_channels(output / "tern.marked.xlsx"), 100, 0.5, as_printed=True), "marked")
    _save(_first_page(exhibit, 100, 0.42), "draft")
    type_into(workbook, tables(steps["5. Resolve the items"]))
    _double_click(folder)
    _save(_first_page(output / "tern.results.xlsx", 90), "summary")
    _save(_first_page(exhibit, 100), "exhibit")


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        _follow_getting_started(folder)
        _run(sys.executable, "-m", "rfbatch", "run", ROOT / "input" / "example.xlsx", folder=folder)
        _save(_first_page(folder / "output" / "example.results.xlsx", 110, 0.9, as_printed=True), "example")


if __name__ == "__main__":
    main()
