"""Compressors, as functions from bytes to a size.

A size depends on the bytes and the settings alone, never on the other objects, so it can be
cached. Where a window or model can be sized, it is sized to the bytes at hand.
"""

from __future__ import annotations

import bz2
import lzma
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from mqtc._core import Flag, ppmd_size
from mqtc.base.arguments import one_of, real_number, whole_number
from mqtc.base.errors import InputError, MissingExtraError
from mqtc.measures.fingerprint import fingerprint

# How much is compressed between two looks at the stop flag.
_CHUNK = 1 << 17


class StoppedError(Exception):
    """The work was given up in the middle of a compression."""


class Compressor(Protocol):
    @property
    def reach(self) -> int:
        """The largest object that it still remembers whole while it reads the next."""

    def identity(self) -> str:
        """Equal for two compressors only if they give the same sizes."""

    def sizes(self, first: bytes, seconds: Sequence[bytes], stop: Flag) -> list[float]:
        """The compressed size of `first + second` for each of `seconds`."""


@dataclass(frozen=True)
class _Builtin:
    level: int
    levels: ClassVar[range]
    default: ClassVar[int]

    def identity(self) -> str:
        return f"{type(self).__name__.lower()} {self.level} {self._version()}"

    def _version(self) -> str:
        return "1"

    def _stream(self, length: int) -> Any:
        raise NotImplementedError

    def sizes(self, first: bytes, seconds: Sequence[bytes], stop: Flag) -> list[float]:
        sizes: list[float] = []
        for second in seconds:
            stream = self._stream(len(first) + len(second))
            sizes.append(_feed(stream, first + second, stop) + len(stream.flush()))
        return sizes


def _feed(stream: Any, data: bytes, stop: Flag) -> int:
    return sum(len(stream.compress(chunk)) for chunk in _chunks(data, stop))


def _chunks(data: bytes, stop: Flag) -> Iterator[memoryview]:
    for start in range(0, len(data), _CHUNK):
        if stop.is_set():
            raise StoppedError
        yield memoryview(data)[start : start + _CHUNK]


class Ppmd(_Builtin):
    levels, default = range(2, 65), 16
    _MOST_MEMORY = 2 << 30

    @property
    def reach(self) -> int:
        return self._MOST_MEMORY // (2 * self._memory_per_byte)

    @property
    def _memory_per_byte(self) -> int:
        """A full model starts afresh. Two copies of one object fill it most, since each byte of
        the second adds a context of twelve bytes for every order."""
        return 6 * self.level + 16

    def sizes(self, first: bytes, seconds: Sequence[bytes], stop: Flag) -> list[float]:
        sizes: list[float] = []
        for second in seconds:
            memory = (len(first) + len(second)) * self._memory_per_byte + (1 << 18)
            size = ppmd_size(first, second, self.level, min(memory, self._MOST_MEMORY), stop)
            if size is None:
                raise StoppedError
            sizes.append(size)
        return sizes


class Zlib(_Builtin):
    levels, default = range(1, 10), 9
    reach = 32_506

    def _version(self) -> str:
        return zlib.ZLIB_RUNTIME_VERSION

    def sizes(self, first: bytes, seconds: Sequence[bytes], stop: Flag) -> list[float]:
        """The only one whose state can be copied, so `first` is compressed once."""
        after_first = zlib.compressobj(self.level)
        head = _feed(after_first, first, stop)
        sizes: list[float] = []
        for second in seconds:
            stream = after_first.copy()
            sizes.append(head + _feed(stream, second, stop) + len(stream.flush()))
        return sizes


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

    def _stream(self, length: int) -> Any:
        window = min(max(length, 1 << 16), self.reach)
        return lzma.LZMACompressor(
            filters=[{"id": lzma.FILTER_LZMA2, "preset": self.level, "dict_size": window}]
        )


class Zstd(_Builtin):
    levels, default = range(1, 23), 19
    reach = 1 << 30

    def _version(self) -> str:
        return str(_zstd().zstd_version)

    def _stream(self, length: int) -> Any:
        setting = _zstd().CompressionParameter
        options = {
            setting.compression_level: self.level,
            setting.window_log: min(max(length.bit_length(), 10), 30),
        }
        if length > _CHUNK:
            options[setting.enable_long_distance_matching] = 1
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
class _Custom:
    function: Callable[[bytes], float]
    reach = sys.maxsize

    def identity(self) -> str:
        return fingerprint(self.function)

    def sizes(self, first: bytes, seconds: Sequence[bytes], stop: Flag) -> list[float]:
        sizes = []
        for second in seconds:
            if stop.is_set():
                raise StoppedError
            size: object = self.function(first + second)
            size = len(size) if isinstance(size, bytes) else size
            sizes.append(real_number("the size that a compressor gives", size, 1e-9, 1e300))
        return sizes


BUILTINS: dict[str, type[Ppmd | Zlib | Bzip2 | Xz | Zstd]] = {
    "ppmd": Ppmd,
    "zlib": Zlib,
    "bzip2": Bzip2,
    "xz": Xz,
    "zstd": Zstd,
}


def compressor_for(choice: str | Callable[[bytes], float], level: int | None) -> Compressor:
    if callable(choice):
        if level is not None:
            raise InputError("level applies to the named compressors, not to a callable")
        return _Custom(choice)
    kind = BUILTINS[one_of("compressor", choice, BUILTINS)]
    level = kind.default if level is None else level
    compressor = kind(
        whole_number(f"the level of {choice}", level, kind.levels[0], kind.levels[-1])
    )
    # This imports the library, so that a missing extra is reported before any work.
    compressor.identity()
    return compressor
