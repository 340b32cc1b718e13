"""The example product line. Every name and figure is invented."""

from typing import TypeAlias

from rfbatch import schema
from rfbatch.schema import TableSchema

Rows: TypeAlias = list[dict[str, str | float]]

_SENSOR, _BEACON, _SWITCH = "Finch Motion Sensor", "Wren Asset Beacon", "Heron Wall Switch"
_PANEL, _GATEWAY = "Osprey Room Panel", "Kestrel Gateway"
_WATCH, _MODULE = "Swift Watch", "Lark Cellular Module"
_ACCESS_POINT, _CHARGER = "Condor Access Point", "Dunlin Charging Pad"
_LOW_BAND, _HIGH_BAND = "Wi-Fi 2.4 GHz", "Wi-Fi 5 GHz"
_HUB, _HUB_PRO = "Plover Hub", "Plover Hub Pro"
_HOSTS = f"{_PANEL}; {_GATEWAY}"
_FILING: dict[str | float, dict[str, str]] = {
    _BEACON: {"Hardware version": "B", "Software version": "1.10", "PMN": "Wren", "HVIN": "WR-1"}
}


def _rows(headings: str, *rows: tuple[str | float | None, ...]) -> Rows:
    keys = headings.split(", ")
    return [{key: value for key, value in zip(keys, row, strict=True) if value is not None} for row in rows]


def _tune_up(
    product: str, radio: str, mode: str, tolerance_db: float, *channels: tuple[str, float, float, float]
) -> Rows:
    return _rows(
        "Product, Radio, Mode, Tolerance (dB), Channel, Frequency (MHz), Measured (dBm), Target (dBm)",
        *((product, radio, mode, tolerance_db, *channel) for channel in channels),
    )


# fmt: off
EXAMPLE: dict[TableSchema, Rows] = {
    schema.PRODUCTS: [
        row | {"Applicant": "Example Devices Ltd"} | _FILING.get(row["Product"], {})
        for row in _rows(
            "Product, Rules, Device type, Distance (cm), Description, FCC ID, IC",
            (_SENSOR, "FCC", "Portable", 0.5, "Battery motion sensor", "XMPL0-FINCH", None),
            (_BEACON, "FCC, ISED", "Mobile", 20, "BLE beacon with two antenna options", "XMPL0-WREN", "00000-WREN"),
            (_SWITCH, "FCC, ISED, EU", "Fixed", 20, "In-wall relay", "XMPL0-HERON", "00000-HERON"),
            (_PANEL, "FCC, ISED", "Fixed", 20, "Wall display, hosts the shared module", "XMPL0-OSPREY", "00000-OSPREY"),
            (_GATEWAY, "FCC, ISED, EU", "Mobile", 20, "Cellular gateway with regional bands", "XMPL0-KESTREL",
             "00000-KESTREL"),
            (_MODULE, "FCC", "Mobile", 20, "LTE module for hosts with their own antennas", "XMPL0-LARK", None),
            (_ACCESS_POINT, "FCC, ISED", "Mobile", 20, "Dual-band MIMO access point", "XMPL0-CONDOR", "00000-CONDOR"),
            (_CHARGER, "FCC, EU", "Mobile", 20, "Desktop wireless charger", "XMPL0-DUNLIN", None),
        ) + _rows(
            "Product, Rules, Device type, Distance (cm), Description, FCC ID, Modules, Antennas, Family",
            (_HUB, "FCC", "Mobile", 20, "Home hub", "XMPL0-PLOVER", "ZB-1", "Trace", "Plover"),
            (_HUB_PRO, "FCC", "Mobile", 20, "Home hub with Wi-Fi", "XMPL0-PLOVER", "ZB-1; WM-2", "Rod", "Plover"),
        ) + _rows(
            "Product, Use, Rules, Device type, Distance (cm), Body part, Description, FCC ID, Model",
            (_WATCH, "Wrist", "FCC", "Portable", 0, "Extremity", "Watch with calls", "XMPL0-SWIFT", "SW-1"),
            (_WATCH, "At the mouth", "FCC", "Portable", 1, "Body", None, None, None),
        )
    ],
    schema.RADIOS: _rows(
        "Product, Radio, Antenna, Antenna gain (dBi), Cable loss (dB), Data source",
        (_SENSOR, "Z-Wave", "PCB trace", -4.2, None, None),
        (_BEACON, "BLE", "Dipole", 3.8, 0.4, "Test report RF-0017, antenna datasheet"),
        (_BEACON, "BLE", "Chip", -1.5, None, "Test report RF-0017, antenna datasheet"),
        (_CHARGER, "WPT", "Coil", None, None, "Test report RF-0031"),
    ) + _rows(
        "Product, Radio, Antenna, Antenna gain (dBi), Cable loss (dB), Band (MHz)",
        (_SWITCH, "Bluetooth", "PCB", 1.2, None, None),
        (_SWITCH, "Wi-Fi", "PCB", 1.2, None, None),
        (_PANEL, "Wi-Fi", "Flex", 2.1, None, "2400-2483.5"),
        (_PANEL, "Wi-Fi", "Flex", 3.4, None, "5150-5850"),
        (_PANEL, "BLE", "Chip", 0.5, None, None),
        (_GATEWAY, "Wi-Fi", "Whip", 3.0, 0.5, "2400-2483.5"),
        (_GATEWAY, "Wi-Fi", "Whip", 4.5, 0.9, "5150-5850"),
        (_GATEWAY, "BLE", "Chip", 0.5, None, None),
        (_GATEWAY, "LTE", "Blade", 1.8, 0.3, "699-960"),
        (_GATEWAY, "LTE", "Blade", 3.6, 0.6, "1710-2200"),
        (_MODULE, "LTE", "The host's", schema.MAX_GAIN, None, None),
        (_ACCESS_POINT, _LOW_BAND, "Internal", 3.0, None, None),
        (_ACCESS_POINT, _HIGH_BAND, "Internal", 4.0, None, None),
    ) + _rows(
        "Product, Use, Radio, Antenna, Antenna gain (dBi), SAR 1 g (W/kg), SAR 10 g (W/kg), SAR measured at (dBm), "
        "SAR report",
        (_WATCH, "Wrist", "LTE", "Bezel", -6, None, 2.1, 22.4, "SAR-0042"),
        (_WATCH, "Wrist", "Wi-Fi", "Frame", -4, None, 0.42, 14.5, "SAR-0042"),
        (_WATCH, "At the mouth", "LTE", "Bezel", -6, 0.61, None, 22.4, "SAR-0042"),
        (_WATCH, "At the mouth", "Wi-Fi", "Frame", -4, 0.13, None, 14.5, "SAR-0042"),
    ) + _rows(
        "Module, Radio, Antenna, Antenna gain (dBi), Module FCC ID",
        ("ZB-1", "Zigbee", "Trace", 1.1, "XMPL1-ZB1"),
        ("ZB-1", "Zigbee", "Rod", 4.0, "XMPL1-ZB1"),
        ("WM-2", "Wi-Fi", "Chip", 2.2, "XMPL1-WM2"),
    ),
    schema.CHANNELS: [
        *_rows(
            "Product, Radio, Mode, Frequency (MHz), Measured (dBm), Max tune-up (dBm)",
            (_SENSOR, "Z-Wave", "FSK", 908.4, -1.2, 0),
            (_SENSOR, "Z-Wave", "Long Range", 912, 6.4, 7),
            (_SENSOR, "Z-Wave", "Long Range", 920, 6.1, 7),
        ),
        *_tune_up(_BEACON, "BLE", "1M", 1, ("0", 2402, 3.6, 4), ("19", 2440, 4.1, 4), ("39", 2480, 3.8, 4)),
        *_tune_up(_SWITCH, "Bluetooth", "GFSK", 1, ("0", 2402, 3.2, 3), ("39", 2441, 2.7, 3), ("78", 2480, 2.3, 2)),
        *_tune_up(_SWITCH, "Bluetooth", "8-DPSK", 1, ("0", 2402, 5.4, 5), ("39", 2441, 4.9, 5), ("78", 2480, 4.4, 4)),
        *_tune_up(_SWITCH, "Bluetooth", "LE 1M", 1, ("0", 2402, 2.5, 2), ("19", 2440, 2.1, 2), ("39", 2480, 1.7, 2)),
        *_tune_up(_SWITCH, "Wi-Fi", "802.11b", 1, ("1", 2412, 16.3, 16), ("6", 2437, 16.6, 16), ("11", 2462, 15.9, 16)),
        *_tune_up(_SWITCH, "Wi-Fi", "802.11g", 1, ("1", 2412, 13.8, 14), ("6", 2437, 15.2, 15), ("11", 2462, 13.5, 14)),
        *_tune_up(_SWITCH, "Wi-Fi", "802.11n HT40", 1,
                  ("3", 2422, 11.7, 12), ("6", 2437, 13.1, 13), ("9", 2452, 11.6, 12)),
        *_tune_up(_HOSTS, "Wi-Fi", "802.11b", 1.5,
                  ("1", 2412, 18.2, 18), ("6", 2437, 19.4, 19), ("11", 2462, 18.1, 18)),
        *_tune_up(_HOSTS, "Wi-Fi", "802.11a", 1.5,
                  ("36", 5180, 16.3, 16), ("100", 5500, 17.2, 17), ("165", 5825, 16.8, 17)),
        *_rows(
            "Product, Radio, Mode, Frequency (MHz), Target (dBm)",
            (_HOSTS, "BLE", "1M", "2402-2480", "7±1"),
            (_WATCH, "LTE", "Band 2", "1850-1910", "22±1"),
            (_WATCH, "Wi-Fi", "802.11b", "2412-2462", "14±1"),
        ),
        *_rows(
            "Product, Radio, Mode, Target (dBm), Only under",
            *((_GATEWAY, "LTE", f"Band {band}", "23±2", "FCC, ISED") for band in (2, 4, 12)),
            *((_GATEWAY, "LTE", f"Band {band}", "23±2", "EU") for band in (3, 8, 20)),
            *((_MODULE, "LTE", f"Band {band}", "23±2", None) for band in (2, 4, 5, 12, 13, 71)),
        ),
        *_rows(
            "Product, Radio, Mode, Frequency (MHz), Target (dBm), Chains, MIMO, Power basis",
            (_ACCESS_POINT, _LOW_BAND, "802.11b", "2412-2462", "20±1", 1, None, "Total"),
            (_ACCESS_POINT, _LOW_BAND, "802.11ax HE20", "2412-2462", "18±1", 2, "Uncorrelated", "Per chain"),
            (_ACCESS_POINT, _HIGH_BAND, "802.11ax HE80", "5210-5775", "17±1", 4, "Uncorrelated", "Per chain"),
            (_ACCESS_POINT, _HIGH_BAND, "802.11ax HE80 TxBF", "5210-5775", "14±1", 4, "Correlated", "Per chain"),
        ),
        *_rows(
            "Product, Radio, Mode, Frequency (MHz), Measured E (V/m), Measured H (A/m)",
            (_CHARGER, "WPT", "Phone", 0.36, 12.4, 0.31),
            (_CHARGER, "WPT", "Watch", 0.3265, 4.1, 0.12),
        ),
        *_rows(
            "Module, Radio, Mode, Frequency (MHz), Target (dBm)",
            ("ZB-1", "Zigbee", "O-QPSK", "2405-2480", "18±1"),
            ("WM-2", "Wi-Fi", "802.11n HT20", "2412-2462", "17±1"),
        ),
    ],
    schema.SIMULTANEOUS: _rows(
        "Product, Combination, Radio 1, Radio 2, Radio 3",
        (_SWITCH, None, schema.NEVER_TOGETHER, None, None),
        (_PANEL, "Wi-Fi and BLE", "Wi-Fi", "BLE", None),
        (_GATEWAY, "All on", "LTE", "Wi-Fi", "BLE"),
        (_WATCH, "Call over Wi-Fi and LTE", "LTE", "Wi-Fi", None),
        (_ACCESS_POINT, "Both bands", _LOW_BAND, _HIGH_BAND, None),
        (_HUB_PRO, "Zigbee and Wi-Fi", "Zigbee", "Wi-Fi", None),
    ),
}
# fmt: on
