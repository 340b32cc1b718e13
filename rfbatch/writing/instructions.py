"""The template's first sheet: all that an engineer needs, on one screen."""

from rfbatch import schema
from rfbatch.common.filetypes import LAUNCHER
from rfbatch.writing.sheet_writer import Content, ThemedWorkbook

_LAST_PRINTED_COLUMN = 8  # the longest line ends before it, and the hidden list of rules is beyond it
_STEPS = {
    "Products": "Enter one row for each product, with its rules, its device type and its minimum separation distance.",
    "Radios": "Enter one row for each radio and antenna, with its gain. "
    "A radio transmits one signal at a time, so enter two bands that transmit together (DBDC, EN-DC) as two radios.",
    "Channels": "Enter one row for each mode and channel, with the frequency and the power: "
    "either Target and Tolerance, or Max tune-up, which is the first folded column.",
    "Simultaneous": "Enter one row for each set of radios that transmit simultaneously, or type None under Radio 1. "
    "With no row, all radios are added together.",
    "Optional sheets": "On Positions, give the distance or SAR at each edge of a tablet, laptop or phone. "
    "On Accepted, type the key of a warning and your reason for the reviewer.",
}
_WHERE_RESULTS_GO = 'The results are saved in the folder "output".'
_TIPS = {
    "Extra data": "Only values under the template's headings give results, and notes never block a PASS. "
    "If an extra column is for reference only, end its heading with (info).",
    "Help": "A dark heading marks a required column. Point at a heading to see its help. "
    "Click the + above the last column for more, such as Antennas, Use, MIMO and SAR.",
    "Values": "You can type 14±1, 2402-2480, 25 mW or 5 mm, and max to find the maximum allowed antenna gain. "
    "Start -3±1 with an apostrophe ('), or Excel reads it as a formula.",
    "MIMO, chargers": "On Channels, give each MIMO mode its Chains, MIMO and Power basis. "
    "For a wireless charger, RFID or NFC, fill in Measured E and Measured H.",
    "Modules": "Type a module's rows once, with its name under Module, and list it under Modules for each product. "
    "Products with the same Family get one exhibit together.",
}
_WORKED_EXAMPLE: dict[schema.TableSchema, dict[str, tuple[Content, ...]]] = {
    schema.PRODUCTS: {"Product": ("Hub",), "Rules": ("FCC",), "Device type": ("Mobile",), "Distance (cm)": (20,)},
    schema.RADIOS: {
        "Product": ("Hub",) * 2,
        "Radio": ("Wi-Fi", "BLE"),
        "Antenna": ("PCB", "Chip"),
        "Antenna gain (dBi)": (2, 0),
    },
    schema.CHANNELS: {
        "Product": ("Hub",) * 2,
        "Radio": ("Wi-Fi", "BLE"),
        "Mode": ("802.11b", "1M"),
        "Frequency (MHz)": (2437, "2402-2480"),
        "Target (dBm)": (17, 9),
        "Tolerance (dB)": (1, 1),
    },
    schema.SIMULTANEOUS: {"Product": ("Hub",), "Combination": ("Both on",), "Radio 1": ("Wi-Fi",), "Radio 2": ("BLE",)},
}
_OUTCOME = (
    "Wi-Fi: 17 + 1 + 2 = 20 dBm EIRP, which gives 0.0199 mW/cm² at 20 cm. The limit is 1 mW/cm². "
    "With BLE, the total exposure ratio is 0.0219: PASS."
)


def _how_to_run(program: str | None) -> str:
    if program:  # it may be a long path, so it comes last
        return f'Save this file. To get the results in the folder "output", type: {program} run "this file.xlsx"'
    return f"Save this file, and drop it on {LAUNCHER} in rfbatch's folder. " + _WHERE_RESULTS_GO


def write_instructions(book: ThemedWorkbook, program: str | None) -> None:
    """`program` is what the user types to start rfbatch. Without it, the sheet names the launcher."""
    page = book.add_sheet(schema.INSTRUCTIONS_SHEET)
    page.sheet.set_column(0, 0, 16)
    page.sheet.set_column(1, 6, 20)
    page.sheet.fit_to_pages(1, 1)
    page.introduce("RF exposure input", f"{schema.FORMAT_LABEL} {schema.FORMAT_VERSION}")
    for label, text in (_STEPS | {"Then run": _how_to_run(program)} | _TIPS).items():
        page.write(page.next_row, 0, label, "bold")
        page.line(text, column=1)
    page.sheet.set_row(page.next_row, 30)
    page.line("Worked example", "section")
    for table, columns in _WORKED_EXAMPLE.items():
        page.write(page.next_row, 0, table.name, "bold")
        page.headings(list(columns), column=1)
        for row in zip(*columns.values(), strict=True):
            for index, cell in enumerate(row, 1):
                page.write(page.next_row, index, cell, "centred")
            page.next_row += 1
    page.write(page.next_row, 0, schema.LAST_INSTRUCTION, "bold")
    page.line(_OUTCOME, column=1)
    page.sheet.print_area(0, 0, page.next_row - 1, _LAST_PRINTED_COLUMN)
