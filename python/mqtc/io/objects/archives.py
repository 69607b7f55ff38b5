"""Zip and tar archives as folders. Nothing is extracted to disk."""

from __future__ import annotations

import io
import stat
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import islice
from typing import IO, BinaryIO, NamedTuple

from mqtc.base import limits
from mqtc.base.errors import InputError, quoted
from mqtc.base.patterns import lazy_pattern
from mqtc.io.objects.listing import File
from mqtc.io.objects.walk import Parts, walk
from mqtc.io.text.source import Source, too_large

# What the zip archives that are one document hold.
_DOCUMENT = lazy_pattern(r"\[Content_Types\]\.xml|mimetype|word/document\.xml|xl/workbook\.xml")
# Folders and hidden files are entries too, and macOS adds one for each file.
_MOST_ENTRIES = 5 * limits.MOST_OBJECTS // 2
_MOST_LINKS = 40
_UTF_8_FLAG = 0x800
# zipfile unpacks all that so many bytes of LZMA hold, which can be 7,000 times as much.
_PIECE = 4096


class _Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes] | None]
    link: str | None = None


def files_in(source: Source, place: str) -> list[File] | None:
    """The files of an archive, sorted; `None` if it is not one."""
    is_zip = source.start.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not is_zip and source.start[257:263] not in (b"ustar\0", b"ustar "):
        return None
    if source.holds_more_than(_MOST_ENTRIES, b"PK\x01\x02" if is_zip else b"\0ustar"):
        raise limits.too_many("files", limits.MOST_OBJECTS)
    try:
        with source.binary() as stream, (_zipped if is_zip else _tarred)(stream) as members:
            if is_zip and any(_DOCUMENT.fullmatch(member.name) for member in members):
                return None
            return _files(_Inside(members), _Budget(source.unpack_limit), place)
    except (InputError, MemoryError):
        raise
    # Both libraries let through whatever their decoders and their parsing raise.
    except Exception as cause:
        raise InputError(f"the archive is damaged or cut short ({cause})") from None


def _files(inside: _Inside, budget: _Budget, place: str) -> list[File]:
    found = list(islice(walk(inside, (), False), limits.MOST_OBJECTS + 1))
    if len(found) > limits.MOST_OBJECTS:
        raise limits.too_many("files", limits.MOST_OBJECTS)
    reals = {real for _, real in found}
    budget.spend(sum(member.size for _, real in found for member in inside.members[real]))
    # In the archive's own order, since a packed stream cannot go back.
    contents = {
        real: list(map(_content, own)) for real, own in inside.members.items() if real in reals
    }
    return [
        File(f"{place}: {'/'.join(shown)}", shown, cache(partial(budget.source, content)))
        for shown, real in sorted(found)
        for content in contents[real]
    ]


def _content(member: _Member) -> bytes:
    with member.open() or io.BytesIO() as stream:
        return b"".join(iter(partial(stream.read, _PIECE), b""))


class _Inside:
    """The folders of an archive, for `walk`."""

    def __init__(self, members: list[_Member]) -> None:
        self.members: dict[Parts, list[_Member]] = defaultdict(list)
        self._names: dict[Parts, set[str]] = defaultdict(set, {(): set()})
        for member in members:
            path = tuple(part for part in member.name.split("/") if part not in ("", ".", ".."))
            self.members[path].append(member)
            while path and path[-1] not in (names := self._names[path[:-1]]):
                names.add(path[-1])
                path = path[:-1]

    def names_in(self, real: Parts) -> set[str]:
        return self._names[real]

    def is_folder(self, real: Parts) -> bool:
        return real in self._names

    def real(self, path: Parts) -> Parts:
        real, ahead, links = path[:-1], [path[-1]], 0
        while ahead and links <= _MOST_LINKS:
            part = ahead.pop()
            if part == ".." and not real:
                break
            real = real[:-1] if part == ".." else real if part in ("", ".") else (*real, part)
            if real in self.members and (link := self.members[real][-1].link) is not None:
                if link.startswith("/"):
                    break
                real, ahead, links = real[:-1], ahead + link.split("/")[::-1], links + 1
        else:
            if not ahead and (real in self.members or real in self._names):
                return real
        raise InputError(f"{quoted('/'.join(path))} is a link to a file outside")


@contextmanager
def _zipped(stream: BinaryIO) -> Iterator[list[_Member]]:
    import zipfile

    def opened(entry: zipfile.ZipInfo) -> IO[bytes]:
        if entry.flag_bits & 1:
            raise InputError(f"{quoted(entry.filename)} needs a password; unpack it first")
        # zipfile unpacks bzip2 without any bound, and lacks other methods.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA):
            raise InputError(
                f"{quoted(entry.filename)} is packed by a rare method; unpack it first"
            )
        return archive.open(entry)

    def member(entry: zipfile.ZipInfo) -> _Member:
        name, link = entry.filename, None
        if not name.isascii() and not entry.flag_bits & _UTF_8_FLAG:
            # Many programs write UTF-8 without saying so.
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        if stat.S_ISLNK(entry.external_attr >> 16):
            with opened(entry) as target:
                link = target.read(_PIECE).decode(errors="replace")
        return _Member(name.replace("\\", "/"), entry.file_size, partial(opened, entry), link)

    with zipfile.ZipFile(stream) as archive:
        yield [member(entry) for entry in archive.infolist() if not entry.is_dir()]


@contextmanager
def _tarred(stream: BinaryIO) -> Iterator[list[_Member]]:
    import tarfile

    def member(entry: tarfile.TarInfo) -> _Member:
        # A hard link names its target from the top of the archive.
        above = "../" * entry.name.removeprefix("./").count("/") if entry.islnk() else ""
        link = None if entry.isfile() else above + entry.linkname
        return _Member(entry.name, entry.size, partial(archive.extractfile, entry), link)

    with tarfile.open(fileobj=stream, mode="r:", errors="backslashreplace") as archive:
        members = [member(own) for own in archive if own.isfile() or own.issym() or own.islnk()]
        # tarfile takes a missing or damaged header for the end.
        stream.seek(archive.offset)
        if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise EOFError("its end mark is missing")
        yield members


class _Budget:
    """One limit for all that an archive unpacks to, packed files in it included."""

    def __init__(self, limit: int) -> None:
        self._limit = self._left = limit

    def source(self, content: bytes) -> Source:
        source = Source(lambda: io.BytesIO(content), unpack=True)
        self.spend(source.size - len(content))
        return source

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise too_large(self._limit)
