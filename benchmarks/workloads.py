"""Seeded input for the benchmark. A product is 4 radios and 100 channels under FCC."""

import random
import sys
from pathlib import Path

from rfbatch import schema
from rfbatch.writing.example import Rows
from rfbatch.writing.sheet_writer import ThemedWorkbook
from rfbatch.writing.template import new_template, write_table

# Each radio's modes, and its five channels with their frequencies.
_RADIOS: dict[str, tuple[str, dict[int, float]]] = {
    "Wi-Fi 2.4 GHz": ("802.11b 802.11g HT20 HE20 VHT20", {1: 2412, 3: 2422, 6: 2437, 9: 2452, 11: 2462}),
    "Wi-Fi 5 GHz": ("802.11a HT20 VHT20 HE20 EHT20", {36: 5180, 52: 5260, 100: 5500, 149: 5745, 165: 5825}),
    "BLE": ("1M 2M S2 S8 CS", {0: 2402, 10: 2422, 19: 2440, 30: 2462, 39: 2480}),
    "LoRa": ("SF7 SF8 SF9 SF10 SF12", {0: 902.3, 16: 905.5, 32: 908.7, 48: 911.9, 63: 914.9}),
}


_WORDS = (
    "measured at the antenna port with 12.5 dB offset, sample {n}",
    "Report RF-{n}, page 7; firmware 2.1, power setting 17",
    "worst case of all data rates, DC 3.7 V, 25 °C, plot {n}",
    "tested on 2026-03-04 with a 0 dBi antenna, 1 chain, run {n}",
)


def _add_parts(book: ThemedWorkbook, count: int) -> None:
    sheet = book.workbook.add_worksheet("Parts")
    sheet.write_row(0, 0, ("Item", "Part number", "Description", "Quantity", "Price"))
    for n in range(1, count + 1):
        sheet.write_row(n, 0, (n, f"RC0402-{n:05}", f"Resistor {n} Ω, 0.063 W, 1 %, 1.0 x 0.5 mm", n % 7 + 1, n / 1000))


def write_products(path: Path, numbers: range, extra: str = "") -> None:
    """`extra` adds what gives no value: distinct "notes" on all channels, or a sheet of as many "parts"."""
    rng = random.Random(numbers.start)
    tables: dict[schema.TableSchema, Rows] = {table: [] for table in schema.TABLES}
    for product in (f"Product {number}" for number in numbers):
        tables[schema.PRODUCTS].append(
            {"Product": product, "Rules": "FCC", "Device type": "Mobile", "Distance (cm)": 20}
        )
        together = {f"Radio {number}": radio for number, radio in enumerate(_RADIOS, 1)}
        tables[schema.SIMULTANEOUS].append({"Product": product, **together})
        for radio, (modes, channels) in _RADIOS.items():
            tables[schema.RADIOS].append(
                {
                    "Product": product,
                    "Radio": radio,
                    "Antenna": "PCB",
                    "Antenna gain (dBi)": round(rng.uniform(0, 4), 2),
                }
            )
            tables[schema.CHANNELS] += [
                {
                    "Product": product,
                    "Radio": radio,
                    "Mode": mode,
                    "Channel": str(channel),
                    "Frequency (MHz)": frequency_mhz,
                    "Target (dBm)": (target := rng.randint(8, 19)),
                    "Tolerance (dB)": 1,
                    "Measured (dBm)": round(target + rng.uniform(-0.9, 0.9), 2),
                }
                for mode in modes.split()
                for channel, frequency_mhz in channels.items()
            ]
    for n, row in enumerate(tables[schema.CHANNELS] if extra == "notes" else ()):
        row["Notes"] = _WORDS[n % len(_WORDS)].format(n=n)
    with path.open("wb") as file, new_template(file, None) as book:
        for table in schema.SHEETS:
            write_table(book, table, tables.get(table, []))
        if extra == "parts":
            _add_parts(book, len(tables[schema.CHANNELS]))


if __name__ == "__main__":
    folder, files, each = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(files):
        if not (file_path := folder / f"line-{number:04}.xlsx").exists():
            write_products(file_path, range(number * each, (number + 1) * each), *sys.argv[4:])
