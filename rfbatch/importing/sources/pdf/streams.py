"""The packed streams of a PDF, which pdfminer would unpack to any size, and read as empty where they are damaged."""

import io
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from pdfminer import pdftypes
from pdfminer.ascii85 import ascii85decode, asciihexdecode
from pdfminer.lzw import LZWDecoder
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import PDFObjRef, PDFStream
from pdfminer.psparser import LIT

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.sources import refusals
from rfbatch.reading.limits import MEGABYTE

_ZLIB_HEADER_BYTES = 2
_END_OF_RUNS = 128
_NOT_DRAWN = frozenset({"Parent", "Metadata", "PieceInfo"})


class DamagedStreamError(Exception):
    """A stream is cut short, or does not agree with its checksum."""


def _inflated(data: bytes) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    try:
        yield inflater.decompress(data, refusals.MOST_STREAM_BYTES + 1)
        if data and not inflater.eof:
            # Some programs leave out the checksum of a stream that is whole.
            inflater = zlib.decompressobj(-zlib.MAX_WBITS)
            inflater.decompress(data[_ZLIB_HEADER_BYTES:])
            if not inflater.eof:
                raise DamagedStreamError
    except zlib.error as error:
        raise DamagedStreamError from error


def _runs(data: bytes) -> Iterator[bytes]:
    file = io.BytesIO(data)
    while (code := file.read(1)) and code[0] != _END_OF_RUNS:
        yield file.read(code[0] + 1) if code[0] < _END_OF_RUNS else file.read(1) * (257 - code[0])


def _unpacked(data: bytes, packing: object) -> Iterable[bytes]:
    """Return the pieces that one filter makes of the data. Only pictures have other filters than these."""
    if packing in pdftypes.LITERALS_FLATE_DECODE:
        return _inflated(data)
    if packing in pdftypes.LITERALS_LZW_DECODE:
        return LZWDecoder(io.BytesIO(data)).run()
    if packing in pdftypes.LITERALS_RUNLENGTH_DECODE:
        return _runs(data)
    if packing in pdftypes.LITERALS_ASCII85_DECODE:
        return [ascii85decode(data)]
    if packing in pdftypes.LITERALS_ASCIIHEX_DECODE:
        return [asciihexdecode(data)]
    return [data]


class _CheckedStream(PDFStream):
    """This stream is unpacked only if it is whole and within the limit."""

    def unpacked_size(self) -> int:
        if self.rawdata is None:
            return len(self.get_data())
        data = self.rawdata
        if self.decipher:
            data = self.decipher(self.objid or 0, self.genno or 0, data, self.attrs)
        for packing, _ in self.get_filters():
            unpacked = io.BytesIO()
            for piece in _unpacked(data, packing):
                if unpacked.tell() + len(piece) > refusals.MOST_STREAM_BYTES:
                    raise refusals.over_limit(f"{refusals.MOST_STREAM_BYTES // MEGABYTE} MB for one unpacked part")
                unpacked.write(piece)
            data = unpacked.getvalue()
        return len(data)

    def decode(self) -> None:
        self.unpacked_size()
        super().decode()


class CheckingParser(PDFParser):
    """This parser gives streams that check themselves."""

    def push(self, *entries: Any) -> None:
        for position, value in entries:
            if isinstance(value, PDFStream):
                value = _CheckedStream(value.attrs, value.rawdata or b"", value.decipher)
            super().push((position, value))


def unpacked_sizes(root: object, seen: set[int]) -> Iterator[int]:
    """Yield the size of each stream that an object uses, but for pictures and the objects that were seen before."""
    waiting = [root]
    while waiting:
        item = waiting.pop()
        try:
            if isinstance(item, PDFObjRef) and item.objid not in seen:
                seen.add(item.objid)
                waiting.append(item.resolve())
            elif isinstance(item, list):
                waiting += item
            elif isinstance(item, dict):
                waiting += [value for key, value in item.items() if key not in _NOT_DRAWN]
            elif isinstance(item, _CheckedStream) and item.get("Subtype") is not LIT("Image"):
                waiting.append(item.attrs)
                yield item.unpacked_size()
        except (RefusedFileError, MemoryError):
            raise
        except Exception:  # the damage is reported when its page is read
            continue
