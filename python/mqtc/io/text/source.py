"""The one way in which files are opened, unpacked and decoded."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, TypeVar, cast

from mqtc.base import limits
from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, advice_or, located
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import cells, workbook
from mqtc.io.text.cells import Lines
from mqtc.io.text.unpacking import PACKINGS, unpacked

T = TypeVar("T")

EMPTY = "the file is empty"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a workbook or zip archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    **dict.fromkeys(
        (bytes([0x80, protocol]) for protocol in range(2, 6)),
        "a pickle, which is never loaded since it can run code",
    ),
}
_HEAD_LINES, _HEAD_CHARACTERS = 200, 1 << 20
_SEPARATORS = ' \t,;"'
_MOST_KEPT, _LONG_LINE = 32 << 20, 2000

# An error handler for UTF-8, which lets a file be decoded in one pass whichever it is in.
_WINDOWS_FALLBACK = "mqtc.windows-1252"
# Western text has few accents in a row, and no sign such as ¦ or ƒ before one.
_NOT_WESTERN = lazy_pattern(
    rb"[\x80-\xff]{4}|[\x81-\x83\x8d\x8f\x90\x9d]|[\xa2-\xaa\xac-\xbe][\xa1-\xff]"
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    if _NOT_WESTERN.match(error.object, error.start):
        raise InputError("the text is in an encoding that cannot be told; save it as UTF-8")
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_FALLBACK, _as_windows_1252)


@contextmanager
def opened(path: StrPath) -> Iterator[Source]:
    """The file, or standard input for "-". Errors and warnings meanwhile get its name."""
    check_path(path)
    with located("standard input" if path == "-" else os.fspath(path)):
        yield source_at(path, unpack=True)


def check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {path!r:.60}")


def is_folder(path: StrPath) -> bool:
    check_path(path)
    return path != "-" and Path(path).is_dir()


def source_at(path: StrPath, unpack: bool) -> Source:
    if path != "-" and Path(path).is_file():
        return Source(lambda: io.BufferedReader(io.FileIO(path)), unpack)
    if Path(path).is_dir():
        raise InputError(
            f"this is a folder; to compare the files in it, {advice_or('use mqtc cluster')}"
        )
    # A pipe can be read only once.
    content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    return Source(lambda: io.BytesIO(content), unpack)


def too_large(limit: int) -> InputError:
    return InputError(
        f"it unpacks to more than the limit of {limit >> 20:,} MiB for a file of its size; "
        "if that is right, unpack it first"
    )


class Source:
    """A file's content, which can be read any number of times."""

    def __init__(self, open_packed: Callable[[], BinaryIO], unpack: bool) -> None:
        self._open_packed = open_packed
        self._parsed: dict[object, Any] = {}
        with open_packed() as stream:
            start, self.size = stream.read(10), stream.seek(0, os.SEEK_END)
        packings = (name for name, magic in PACKINGS.items() if unpack and magic.match(start))
        self._packing = next(packings, None)
        limit = max(limits.UNPACK_RATIO * self.size, limits.ALWAYS_UNPACKED)
        self.unpack_limit = min(limit, limits.MOST_UNPACKED)
        if self._packing:
            self._unpack()
        with self.binary() as stream:
            self.start = stream.read(4096)
        if not self.start:
            raise InputError(EMPTY)

    def _unpack(self) -> None:
        """Unpacks once, keeping a modest size at most, so that a bomb does no harm."""
        import lzma
        import zlib

        kept, self.size = [], 0
        try:
            with self.binary() as stream:
                while self.size <= self.unpack_limit and (chunk := stream.read(1 << 20)):
                    self.size += len(chunk)
                    kept += [chunk] if self.size <= _MOST_KEPT else []
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as cause:
            raise InputError(f"the compressed data is damaged or cut short ({cause})") from None
        self.check_unpacked(self.size)
        if self.size <= _MOST_KEPT:
            content = b"".join(kept)
            self._open_packed, self._packing = lambda: io.BytesIO(content), None

    def check_unpacked(self, size: int) -> None:
        if size > self.unpack_limit:
            raise too_large(self.unpack_limit)

    @contextmanager
    def binary(self) -> Iterator[BinaryIO]:
        with self._open_packed() as stream:
            yield unpacked(stream, self._packing) if self._packing else stream

    def content(self) -> bytes:
        with self.binary() as stream:
            return stream.read()

    def parsed(self, parse: Callable[[str], T]) -> T:
        """What a function makes of the text. It is called once, however many ask."""
        if parse not in self._parsed:
            self._parsed[parse] = parse(self.text())
        return cast(T, self._parsed[parse])

    def holds_more_than(self, count: int, mark: bytes) -> bool:
        """A quick count in little memory, to be made before any parsing."""
        if self.size <= count * len(mark):
            return False
        with self.binary() as stream:
            while count >= 0 and (chunk := stream.read(1 << 20)):
                count -= chunk.count(mark)
        return count < 0

    def check_rows(self) -> None:
        """Refuses a table with more rows than there may be objects."""
        most = limits.MOST_WITHOUT_A_MATRIX + _HEAD_LINES
        filled = (line for _, line in self.lines() if line.strip(_SEPARATORS))
        if (self.size > most or self.is_workbook) and next(islice(filled, most, None), None):
            raise limits.too_many("rows")

    @cached_property
    def encoding(self) -> str | None:
        """`None` for a file that is not text."""
        for mark, encoding in _MARKS.items():
            if self.start.startswith(mark):
                return encoding
        if b"\0" not in self.start:
            return "utf-8-sig"
        even, odd = (self.start[first::2].count(0) for first in (0, 1))
        if abs(even - odd) > len(self.start) / 4:
            return "utf-16-le" if odd > even else "utf-16-be"
        return None

    @property
    def is_mostly_text(self) -> bool:
        """Exports of fixed width leave a NUL here and there. Binary files have other controls."""
        return self.encoding is not None or not re.search(rb"[\x01-\x08]|\0{20}", self.start)

    @cached_property
    def first_lines(self) -> list[str]:
        """Those of `start` that are not blank, as far as they can be decoded."""
        start = self.start
        if self.encoding == "utf-8-sig" and b"\n" not in start[:_LONG_LINE] and b"\r" not in start:
            # The header of a long read can fill all of it.
            with self.binary() as stream:
                line = stream.readline(_MOST_KEPT)
                start = line[:_LONG_LINE] + b"\n" + stream.read(len(start))
        text = start.decode(self.encoding or "latin-1", "replace")
        return [line.strip() for line in text.splitlines() if line.strip()]

    @cached_property
    def is_workbook(self) -> bool:
        return self.start.startswith(workbook.MAGIC) and self.holds_more_than(0, workbook.MARK)

    @cached_property
    def _sheet(self) -> bytes:
        return workbook.as_text(self.content(), self.unpack_limit)

    @contextmanager
    def _decoded(self) -> Iterator[io.TextIOWrapper]:
        if self.is_workbook:
            yield io.TextIOWrapper(io.BytesIO(self._sheet), "utf-8")
            return
        kind = next(
            (kind for magic, kind in _BINARY_KINDS.items() if self.start.startswith(magic)), ""
        )
        if not kind and self.encoding is None and self.is_mostly_text:
            kind = "text with NUL characters in it, or a binary file of no known format"
        if kind or self.encoding is None:
            raise InputError(f"this is {kind or 'a binary file of no known format'}")
        errors = _WINDOWS_FALLBACK if self.encoding == "utf-8-sig" else "strict"
        with self.binary() as stream, io.TextIOWrapper(stream, self.encoding, errors) as text:
            try:
                yield text
            except UnicodeError:
                raise InputError(
                    f"the {self.encoding.upper()} text is damaged or cut short"
                ) from None

    def text(self) -> str:
        """All of the text, with every line end as a line feed."""
        with self._decoded() as stream:
            return stream.read()

    def utf8(self) -> bytes:
        """The same as bytes, which plain ASCII is already."""
        if self.encoding == "utf-8-sig" and (content := self.content()).isascii():
            return (
                content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
                if b"\r" in content
                else content
            )
        return self.text().encode()

    def lines(self) -> Lines:
        """The lines that are not blank, each with its number."""
        with self._decoded() as stream:
            for number, line in enumerate(stream, 1):
                if not line.isspace():
                    yield number, line.rstrip("\n")

    @cached_property
    def head(self) -> list[str]:
        """The first lines that hold more than separators, to tell the format by."""
        head: list[str] = []
        characters = 0
        for _, line in self.lines():
            if line.strip(_SEPARATORS):
                head.append(line[:_HEAD_CHARACTERS])
                characters += len(line)
            if len(head) == _HEAD_LINES or (characters > _HEAD_CHARACTERS and len(head) > 8):
                break
        if not head:
            raise InputError(EMPTY)
        return head

    @cached_property
    def delimiter(self) -> str:
        return cells.delimiter_of_distances(self.head)

    def rows(self, delimiter: str) -> cells.Rows:
        return cells.rows_of(self.head, self.lines(), delimiter)

    def shows(self, mark: str) -> bool:
        """Whether the first lines match a pattern, in any letter case."""
        return bool(re.search(mark, "\n".join(self.head)[:20_000], re.I | re.M))


def line_at(text: str, offset: int) -> str:
    return f"line {text.count(chr(10), 0, offset) + 1}"


class LineCounter:
    """The lines of rising offsets. It counts only when asked, since that is slow in a genome."""

    def __init__(self, text: bytes) -> None:
        self._text, self._offset, self._line = text, 0, 1

    def at(self, offset: int) -> int:
        self._line += self._text.count(b"\n", self._offset, offset)
        self._offset = offset
        return self._line
