"""The text of a CSV or TSV file, whose encoding it seldom states."""

import codecs
import re
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp850", "mac_roman")
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_SAMPLE_CHARACTERS = 200_000
_LATIN_OR_SIGN = re.compile("[±²µÀ-ÿ]")
_RF_SIGNS = re.compile(r"(?<![^\x00-\x7f])[±～≥≤] ?\d|dB[µμ]V|cm²|\d ?[㎒㎓㏈㎽㎜㎝]|\d–\d")
# Western text has its accented letters singly or in pairs; other scripts read as cp1252 give longer runs and signs.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[¡-¿×÷ƒ†‡ˆ‰‹][^\x00-\x7f]|[^\x00-\x7f][¡-¿×÷ƒ†‡ˆ‰‹]")


def decode(data: bytes) -> tuple[str, str | None]:
    """Return the text, and its encoding if that had to be guessed."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), None
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le"), None
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8"), None
    repaired = data.decode("utf-8", errors="replace")
    sound, stray = len(_LATIN_OR_SIGN.findall(repaired)), repaired.count("\ufffd")
    if stray <= 3 and sound > stray:
        return repaired, "UTF-8 with a damaged character"
    code_page = _guess_code_page(data)
    return data.decode(code_page), f"code page {code_page}"


def _guess_code_page(data: bytes) -> str:
    """Guess a code page. A table is too short for statistics alone, so the signs that RF tables hold decide first."""
    samples = {}
    for code_page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            samples[code_page] = data.decode(code_page)[:_SAMPLE_CHARACTERS]
    signs = {code_page: len(_RF_SIGNS.findall(sample)) for code_page, sample in samples.items()}
    likely = [code_page for code_page, count in signs.items() if count == max(signs.values())]
    if likely[0] == "cp1252" and not _NOT_WESTERN.search(samples["cp1252"]):
        return "cp1252"
    if re.search(r"[^\x00-\x7f]{4}", data[:_SAMPLE_CHARACTERS].decode("latin-1")):
        likely = [code_page for code_page in likely if code_page not in _LATIN_PAGES] or likely
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=likely).best()
    return best.encoding if best else likely[0]
