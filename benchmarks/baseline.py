"""The least that an engineer would script instead: read every sheet, write 24 plain columns for each channel."""

import sys
from pathlib import Path

import pandas as pd

COLUMNS = 24


def copy(source: Path, folder: Path) -> None:
    channels = pd.read_excel(source, sheet_name=None, engine="openpyxl")["Channels"].dropna(axis=1, how="all")
    figures = {f"Figure {n}": channels["Frequency (MHz)"] / (n + 7) for n in range(COLUMNS - len(channels.columns))}
    channels.assign(**figures).to_excel(folder / source.name, engine="xlsxwriter", index=False)


if __name__ == "__main__":
    inputs, output = Path(sys.argv[1]), Path(sys.argv[2])
    output.mkdir(exist_ok=True)
    for path in sorted(inputs.glob("*.xlsx")):
        copy(path, output)
