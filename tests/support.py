"""Builders of input files, and ways to run them."""

import csv
import json
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from rfbatch.cli import app
from rfbatch.running.work import assess_file
from rfbatch.writing import records

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
EXAMPLE = ROOT / "input" / "example.xlsx"
CASES = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted((DATA / "cases").glob("*.json"))}

HEADINGS = {
    "product": "Product", "radio": "Radio", "mode": "Mode", "channel": "Channel", "antenna": "Antenna",
    "f": "Frequency (MHz)", "d": "Distance (cm)", "gain": "Antenna gain (dBi)", "loss": "Cable loss (dB)",
    "dbm": "Max tune-up (dBm)", "target": "Target (dBm)", "tolerance": "Tolerance (dB)", "measured": "Measured (dBm)",
    "eirp": "EIRP (dBm)", "field": "Field strength (dBµV/m)", "at": "Measured at (m)", "duty": "Duty cycle (%)",
    "rules": "Rules", "type": "Device type", "population": "Population", "part": "Body part", "method": "Method",
    "spacing": "Antenna spacing (cm)", "band": "Band (MHz)", "chains": "Chains", "mimo": "MIMO",
    "basis": "Power basis", "sar": "SAR 1 g (W/kg)", "sar10": "SAR 10 g (W/kg)",
    "density": "Measured density (mW/cm²)", "reported": "Reported value", "notes": "Notes", "use": "Use",
    "only": "Only under", "reflection": "Reflection factor", "sar_at": "SAR measured at (dBm)",
    "e": "Measured E (V/m)", "h": "Measured H (A/m)",
}  # fmt: skip


def row(**cells):
    """Cells by short name."""
    return {HEADINGS[name]: value for name, value in cells.items()}


def channel(**cells):
    """A whole input in one row: 100 mW EIRP at 2450 MHz and 20 cm, unless told otherwise. None empties a cell."""
    return row(**{"radio": "R", "f": 2450, "d": 20, "gain": 0, "dbm": 20} | cells)


def together(*radios, **others):
    return {f"Radio {number}": radio for number, radio in enumerate(radios, 1)} | others


def grid(rows):
    """Rows of dictionaries as a heading and rows of cells; lists stay as they are."""
    if not rows or not isinstance(rows[0], dict):
        return rows
    headings = list(dict.fromkeys(heading for each in rows for heading in each))
    return [headings, *([each.get(heading) for heading in headings] for each in rows)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in grid(rows):
            sheet.append(cells)
    return book


def write_xlsx(path, **sheets):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    workbook(**sheets).save(path)
    return path


def write_csv(path, rows, encoding="utf-8", delimiter=","):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with Path(path).open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(grid(rows))
    return path


def write_wheel(folder, name, version, needs=()):
    """A package of one module, which holds its VERSION."""
    path, info = folder / f"{name}-{version}-py3-none-any.whl", f"{name}-{version}.dist-info"
    requirements = "".join(f"Requires-Dist: {each}\n" for each in needs)
    with zipfile.ZipFile(path, "w") as wheel:
        wheel.writestr(f"{name}.py", f"VERSION = {version}")
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{requirements}")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{info}/RECORD", "")
    return path


@dataclass
class Tables:
    products: list
    channels: list
    combinations: list
    findings: list
    antenna_limits: list

    @property
    def only(self):
        assert len(self.channels) == 1, self.findings
        return self.channels[0]

    @property
    def verdicts(self):
        return {product["product"]: product["verdict"] for product in self.products}

    @property
    def figures(self):
        """The channels without where they came from."""
        assert self.channels, self.findings
        return [{k: v for k, v in each.items() if k not in ("file", "sheet", "row")} for each in self.channels]

    def found(self, code):
        return [finding for finding in self.findings if finding["code"] == code]

    def of(self, severity):
        return [finding for finding in self.findings if finding["severity"] == severity]

    @property
    def error(self):
        assert len(self.of("error")) == 1, self.findings
        return self.of("error")[0]


def results(path, rules=None):
    assessment = assess_file(Path(path), rules)
    return Tables(*(records_of(assessment) for records_of in records.RECORDS.values()))


def invoke(*arguments):
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    return result.exit_code, result.output


def invoke_json(*arguments):
    status, output = invoke(*arguments, "--json")
    parsed = json.loads(output)
    assert parsed.pop("format") == 1
    return status, Tables(**parsed)


def spawn(*arguments, code=None, env=None, **options):
    """The command line in a process of its own, after running `code` there."""
    start = ["-c", f"{code}\nfrom rfbatch.cli import main\nmain()"] if code else ["-m", "rfbatch"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | (env or {})
    command = [sys.executable, *start, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=environment, timeout=300, check=False, **options)


def convert(paths, kind, folder):
    """Has LibreOffice open the files and save them as `kind`."""
    program = shutil.which("soffice")
    if not program:
        (pytest.fail if os.environ.get("RFBATCH_REQUIRE_LIBREOFFICE") else pytest.skip)("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / f"{Path(path).stem}.{kind}" for path in paths]


def table_of(sheet, first_heading):
    """A result sheet's table as dictionaries of cells."""
    rows = list(sheet.iter_rows())
    start = next(index for index, cells in enumerate(rows) if cells[0].value == first_heading)
    headings = [cell.value for cell in rows[start]]
    body = [dict(zip(headings, cells, strict=True)) for cells in rows[start + 1 :]]
    return [cells for cells in body if sum(cell.value is not None for cell in cells.values()) > 1]


def all_text(book):
    return "\n".join(str(cell) for sheet in book for cells in sheet.values for cell in cells if cell is not None)


def close(expected, rel):
    """Like pytest.approx, for data that holds texts and None beside its numbers."""
    if isinstance(expected, dict):
        return {key: close(value, rel) for key, value in expected.items()}
    if isinstance(expected, list):
        return [close(value, rel) for value in expected]
    return expected if expected is None or isinstance(expected, str) else pytest.approx(expected, rel=rel)
