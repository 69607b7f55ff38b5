"""Compressors of bytes, and the NCD from the sizes of objects alone and end to end.

Where a window or model can be sized, it is sized to the bytes at hand.
"""

from __future__ import annotations

import bz2
import lzma
import sys
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mqtc._core import Flag, reach, working_memory
from mqtc.base.arguments import real_number
from mqtc.base.arrays import Floats
from mqtc.base.errors import MissingExtraError, StoppedError
from mqtc.measures.coder import Block, Coder, Contents

# How much is compressed between two looks at the stop flag.
_CHUNK = 1 << 17


class Concatenating(Coder):
    """Its one number is the compressed size of `first + second`."""

    def code(self, objects: Contents, block: Block, stop: Flag) -> Floats | list[float]:
        first, seconds = objects.contents[block[0]], map(objects.contents.__getitem__, block[1])
        return list(self._sizes(first, seconds, stop))

    def _sizes(self, first: bytes, seconds: Iterator[bytes], stop: Flag) -> Iterator[float]:
        raise NotImplementedError

    def distances(self, y_after_x: Floats, x_after_y: Floats, x: Floats, y: Floats) -> Floats:
        joint = 0.5 * (y_after_x + x_after_y)
        distances: Floats = ((joint - np.minimum(x, y)) / np.maximum(x, y))[0]
        return distances


@dataclass(frozen=True)
class _Builtin(Concatenating):
    level: int
    levels: ClassVar[range]
    default: ClassVar[int]

    def identity(self) -> str:
        return f"{type(self).__name__.lower()} {self.level} {self._version()}"

    def _version(self) -> str:
        return "1"

    def _stream(self, length: int) -> Any:
        raise NotImplementedError

    def _sizes(self, first: bytes, seconds: Iterator[bytes], stop: Flag) -> Iterator[float]:
        for second in seconds:
            stream = self._stream(len(first) + len(second))
            yield _feed(stream, first + second, stop) + len(stream.flush())


def _feed(stream: Any, data: bytes, stop: Flag) -> int:
    size = 0
    for start in range(0, len(data), _CHUNK):
        if stop.is_set():
            raise StoppedError
        size += len(stream.compress(data[start : start + _CHUNK]))
    return size


class Ppmd(_Builtin):
    levels, default = range(2, 65), 16

    @property
    def reach(self) -> int:
        return reach("ppmd", self.level)

    def memory(self, length: int) -> int:
        return working_memory("ppmd", self.level, length)

    def code(self, objects: Contents, block: Block, stop: Flag) -> Floats:
        return objects.corpus.ppmd(block, self.level, stop)


class Zlib(_Builtin):
    levels, default = range(1, 10), 9
    reach = 32_506

    def _version(self) -> str:
        return zlib.ZLIB_RUNTIME_VERSION

    def _sizes(self, first: bytes, seconds: Iterator[bytes], stop: Flag) -> Iterator[float]:
        """The only one whose state can be copied, so `first` is compressed once."""
        after_first = zlib.compressobj(self.level)
        head = _feed(after_first, first, stop)
        for second in seconds:
            stream = after_first.copy()
            yield head + _feed(stream, second, stop) + len(stream.flush())


class Bzip2(_Builtin):
    levels, default = range(1, 10), 9

    @property
    def reach(self) -> int:
        return self.level * 100_000 // 2

    def _stream(self, length: int) -> Any:
        return bz2.BZ2Compressor(self.level)


class Xz(_Builtin):
    levels, default = range(10), 6
    reach = 1 << 29
    # These levels search short chains of hashes, which a small alphabet fills with near places.
    _SHORT_SIGHTED = range(4)

    def _version(self) -> str:
        return "2" if self.level in self._SHORT_SIGHTED else "1"

    def _stream(self, length: int) -> Any:
        window = min(max(length, 1 << 16), self.reach)
        options = {"id": lzma.FILTER_LZMA2, "preset": self.level, "dict_size": window}
        if self.level in self._SHORT_SIGHTED:
            options |= {"mf": lzma.MF_BT4, "depth": 0}
        return lzma.LZMACompressor(filters=[options])


class Zstd(_Builtin):
    levels, default = range(1, 23), 19
    reach = 1 << 30
    # As for xz.
    _SHORT_SIGHTED = range(13)

    def _version(self) -> str:
        return f"{_zstd().zstd_version}{' 2' if self.level in self._SHORT_SIGHTED else ''}"

    def _stream(self, length: int) -> Any:
        setting = _zstd().CompressionParameter
        options = {
            setting.compression_level: self.level,
            setting.window_log: min(max(length.bit_length(), 10), 30),
        }
        if length > _CHUNK or self.level in self._SHORT_SIGHTED:
            options[setting.enable_long_distance_matching] = 1
        if self.level in self._SHORT_SIGHTED:
            options[setting.ldm_min_match] = 32
        stream = _zstd().ZstdCompressor(options=options)
        stream.set_pledged_input_size(length)
        return stream


def _zstd() -> Any:
    try:
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd
    except ImportError:
        raise MissingExtraError.of("the compressor zstd", "zstd") from None
    return zstd


@dataclass(frozen=True)
class Custom(Concatenating):
    function: Callable[[bytes], float]
    reach = sys.maxsize

    def identity(self) -> str:
        from mqtc.measures.fingerprint import fingerprint

        return fingerprint(self.function)

    def _sizes(self, first: bytes, seconds: Iterator[bytes], stop: Flag) -> Iterator[float]:
        for second in seconds:
            if stop.is_set():
                raise StoppedError
            size: object = self.function(first + second)
            size = len(size) if isinstance(size, bytes) else size
            yield real_number("the size that a compressor gives", size, 1e-9, 1e300)


BUILTINS: dict[str, type[Ppmd | Zlib | Bzip2 | Xz | Zstd]] = {
    "ppmd": Ppmd,
    "zlib": Zlib,
    "bzip2": Bzip2,
    "xz": Xz,
    "zstd": Zstd,
}
