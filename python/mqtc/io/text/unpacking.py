"""Reading gzip, bzip2 and xz to their very end.

Python's `bz2.open` and `lzma.open` stop in silence at padding, or at a damaged later stream.
"""

from __future__ import annotations

import io
import re
from importlib import import_module
from typing import Any, BinaryIO, cast

PACKINGS = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}
_CHUNK = 1 << 16
# xz's strongest preset needs 65 MiB, but a header can claim gigabytes.
_MOST_XZ_MEMORY = 1600 << 20


def unpacked(stream: BinaryIO, packing: str) -> BinaryIO:
    if packing == "gzip":
        return cast(BinaryIO, import_module("gzip").open(stream))
    return io.BufferedReader(_Streams(stream, packing), _CHUNK)


class _Streams(io.RawIOBase):
    def __init__(self, packed: BinaryIO, packing: str) -> None:
        self._packed, self._module = packed, import_module(packing)
        self._decoder: Any = None
        self._unused, self._place = b"", 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b""
        while len(buffer) and not data and (self._decoder or self._begin()):
            is_hungry = self._decoder.needs_input
            chunk = (self._unused or self._packed.read(_CHUNK)) if is_hungry else b""
            if is_hungry and not chunk:
                raise EOFError("it ends in the middle of a stream")
            data, self._unused = self._decoder.decompress(chunk, len(buffer)), b""
            if self._decoder.eof:
                self._decoder, self._unused = None, self._decoder.unused_data
        buffer[: len(data)] = data
        self._place += len(data)
        return len(data)

    def _begin(self) -> bool:
        """Passes over padding, and says whether another stream follows."""
        self._unused = self._unused.lstrip(b"\0")
        while not self._unused:
            if not (chunk := self._packed.read(_CHUNK)):
                return False
            self._unused = chunk.lstrip(b"\0")
        if hasattr(self._module, "FORMAT_XZ"):
            self._decoder = self._module.LZMADecompressor(self._module.FORMAT_XZ, _MOST_XZ_MEMORY)
        else:
            self._decoder = self._module.BZ2Decompressor()
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        while whence == io.SEEK_END and self.read(_CHUNK):
            pass
        wanted = offset + (0 if whence == io.SEEK_SET else self._place)
        if wanted < self._place:
            self._packed.seek(0)
            self._decoder, self._unused, self._place = None, b"", 0
        while self._place < wanted and self.read(min(wanted - self._place, _CHUNK)):
            pass
        return self._place
