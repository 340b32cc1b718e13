"""The template's first sheet: all that an engineer needs, on one screen."""

from rfbatch import schema
from rfbatch.writing.pages import Content, Document

_STEPS = (
    ("Products", "One row per product: its rules, its device type and the least distance to a person."),
    ("Radios", "One row per radio and antenna, with the gain. A radio transmits one signal at a time."),
    ("Channels", "One row per mode and channel: the frequency, and Target with Tolerance or else Max tune-up."),
    (
        "Simultaneous",
        "One row per set of radios that transmit together, or None under Radio 1. With no row, all are summed.",
    ),
    ("Accepted", "Optional. To accept a warning, type its key and your reason. The reviewer sees both."),
    ("Then run", 'rfbatch run "this file.xlsx"   The result appears in the folder "output".'),
)
_TIPS = (
    (
        "Your own",
        "End the name of a column or sheet in (info) if it is no input. Any other may hold a stricter reading.",
    ),
    (
        "Help",
        "Point at any heading. The + above the last column opens the rarer ones: Use, Only under, MIMO, SAR and more.",
    ),
    (
        "Figures",
        "You may type 14±1, 2402-2480, 25 mW or 5 mm. Type ' before an entry such as -3±1, or Excel expects a formula.",
    ),
    (
        "Shared module",
        "Type its channels once, with Product as A; B, or * for all. Gain max finds the highest gain per band.",
    ),
)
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
    "Wi-Fi: 17 + 1 + 2 = 20 dBm EIRP, or 0.0199 mW/cm² at 20 cm against a limit of 1. With BLE the sum is 0.0219: PASS."
)


def write_instructions(document: Document) -> None:
    page = document.page(schema.INSTRUCTIONS_SHEET)
    page.sheet.set_column(0, 0, 14)
    page.sheet.set_column(1, 6, 16.5)
    page.sheet.fit_to_pages(1, 1)
    page.introduce("RF exposure input", f"{schema.FORMAT_LABEL} {schema.FORMAT_VERSION}")
    for label, text in (*_STEPS, *_TIPS):
        page.write(page.next_row, 0, label, "bold")
        page.line(text, column=1)
    page.line(None)
    page.line("Worked example", "section")
    for table, columns in _WORKED_EXAMPLE.items():
        page.write(page.next_row, 0, table.name, "bold")
        page.headings(list(columns), column=1)
        for row in zip(*columns.values(), strict=True):
            for index, cell in enumerate(row, 1):
                page.write(page.next_row, index, cell, "centred")
            page.next_row += 1
    page.write(page.next_row, 0, "Result", "bold")
    page.line(_OUTCOME, column=1)
