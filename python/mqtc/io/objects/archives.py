"""Zip and tar archives as folders. Nothing is extracted to disk."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import PurePosixPath
from typing import IO, BinaryIO

from mqtc.base import limits
from mqtc.base.errors import InputError, quoted
from mqtc.io.objects.listing import File, is_unwanted
from mqtc.io.text.source import Source, too_large

_Members = Iterator[tuple[str, IO[bytes]]]

# What the zip archives that are one document hold.
_DOCUMENT = re.compile(r"\[Content_Types\]\.xml|mimetype|word/document\.xml|xl/workbook\.xml")


def files_in(source: Source, place: str) -> list[File] | None:
    """The files of an archive, sorted; `None` if it is not one."""
    is_zip = source.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not is_zip and source.start[257:263] not in (b"ustar\0", b"ustar "):
        return None
    budget, files = _Budget(source.unpack_limit), []
    with source.binary() as stream:
        try:
            for name, member in (_zipped if is_zip else _tarred)(stream):
                if is_zip and _DOCUMENT.fullmatch(name):
                    return None
                parts = tuple(part for part in PurePosixPath(name).parts if part not in ("/", ".."))
                if parts and not any(is_unwanted(part, False) for part in parts):
                    opener = partial(budget.source, budget.read(member))
                    files.append(File(f"{place}: {name}", parts, opener))
                    limits.check_objects(len(files))
        except (InputError, MemoryError):
            raise
        # Both libraries let through whatever their decoders and their parsing raise.
        except Exception as cause:
            raise InputError(f"the archive is damaged or cut short ({cause})") from None
    return sorted(files, key=lambda file: file.parts)


def _zipped(stream: BinaryIO) -> _Members:
    import zipfile

    with zipfile.ZipFile(stream) as archive:
        for entry in archive.infolist():
            if entry.flag_bits & 1:
                raise InputError(f"{quoted(entry.filename)} needs a password; unpack it first")
            # zipfile unpacks bzip2 without any bound, and lacks other methods.
            if entry.compress_type not in (
                zipfile.ZIP_STORED,
                zipfile.ZIP_DEFLATED,
                zipfile.ZIP_LZMA,
            ):
                raise InputError(
                    f"{quoted(entry.filename)} is packed by a rare method; unpack it first"
                )
            if not entry.is_dir():
                with archive.open(entry) as member:
                    yield entry.filename.replace("\\", "/"), member


def _tarred(stream: BinaryIO) -> _Members:
    import tarfile

    with tarfile.open(fileobj=stream, mode="r:", errors="backslashreplace") as archive:
        for entry in archive:
            try:
                member = archive.extractfile(entry)
            except KeyError:
                raise InputError(f"{quoted(entry.name)} is a link to a file outside") from None
            if member is not None:
                with closing(member):
                    yield entry.name, member
        # tarfile takes a missing or damaged header for the end.
        stream.seek(archive.offset)
        if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise EOFError("its end mark is missing")


class _Budget:
    """One limit for all that an archive unpacks to, packed files in it included."""

    def __init__(self, limit: int) -> None:
        self._limit = self._left = limit

    def read(self, member: IO[bytes]) -> bytes:
        chunks = []
        while chunk := member.read(1 << 20):
            self._spend(len(chunk))
            chunks.append(chunk)
        return b"".join(chunks)

    def source(self, content: bytes) -> Source:
        source = Source(lambda: io.BytesIO(content), unpack=True)
        self._spend(source.size - len(content))
        return source

    def _spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise too_large(self._limit)
