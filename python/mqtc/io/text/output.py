"""Writing files whole or not at all, and labels that a format cannot hold."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, BinaryIO

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError, listed, located, quoted, warn
from mqtc.base.labels import distinct, printable

_PACKINGS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_MOST_LINKS = 40


def output_format(path: StrPath, format: str | None, by_suffix: Mapping[str, str]) -> str:
    """The format that was asked for, or that the extension names; the first one for "-"."""
    formats = list(dict.fromkeys(by_suffix.values()))
    if format is not None:
        return one_of("format", format, formats)
    name = Path(path)
    suffix = (name.with_suffix("") if name.suffix.lower() in _PACKINGS else name).suffix.lower()
    if not suffix:
        return formats[0]
    if suffix not in by_suffix:
        raise InputError(
            f"{path}: the extension {quoted(suffix)} names no format; use {', '.join(by_suffix)}"
        )
    return by_suffix[suffix]


def check_writable(path: StrPath) -> None:
    """Raises now what writing to the path would raise later."""
    if path == "-":
        return
    with located(f"cannot write {path}"):
        target = _regular_target(path)
        if target is not None:
            draft = _draft_beside(target)
            draft.touch(exist_ok=False)
            draft.unlink()


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """A stream whose bytes take the file's place only once all are safely on disk."""
    with located(f"cannot write {path}"):
        target = _regular_target(path)
        if target is None:
            with _in_place(path) as stream, _packed(stream, path) as packed:
                yield packed
            return
        draft = _draft_beside(target)
        try:
            with draft.open("xb") as stream:
                with _packed(stream, path) as packed:
                    yield packed
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def descriptor_of(path: StrPath) -> int | None:
    """The open descriptor that a path such as /dev/stdout stands for, behind any links."""
    place = Path(path).absolute()
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(place.parent)
        if place.name.isdecimal() and folder in ("/dev/fd", f"/proc/{os.getpid()}/fd"):
            return int(place.name)
        if not place.is_symlink():
            return None
        place = folder / place.readlink()
    return None


def is_replaceable(path: StrPath) -> bool:
    """Whether it is a file of its own, and no descriptor, device or pipe."""
    is_file = Path(path).is_file() or not Path(path).exists()
    return path != "-" and is_file and descriptor_of(path) is None


def _in_place(path: StrPath) -> BinaryIO:
    if (descriptor := descriptor_of(path)) is None:
        return Path(path).open("wb")
    # Opening the path anew would empty a file that the descriptor appends to.
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    return os.fdopen(os.dup(descriptor), "wb")


def _packed(stream: BinaryIO, path: StrPath) -> AbstractContextManager[Any]:
    packing = _PACKINGS.get(Path(path).suffix.lower())
    if packing == "gzip":
        # Without a name and a time, equal content gives equal files.
        from gzip import GzipFile

        return GzipFile("", "wb", fileobj=stream, mtime=0)
    return import_module(packing).open(stream, "wb") if packing else nullcontext(stream)


def _regular_target(path: StrPath) -> Path | None:
    """The file to replace, behind any link; `None` for what is written in place."""
    given = Path(path)
    if given.is_dir():
        raise InputError("it is a folder")
    if descriptor_of(path) is None and given.exists() and not os.access(given, os.W_OK):
        raise InputError("it is read-only")
    return Path(os.path.realpath(given)) if is_replaceable(path) else None


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")


def write_lines(path: StrPath, lines: Iterable[str]) -> None:
    """Writes UTF-8 to the file, or to standard output for "-"."""
    if path == "-":
        sys.stdout.writelines(line + "\n" for line in _fit_for(sys.stdout, lines))
        return
    # The first line checks the labels, and a warning about those is no failure to write.
    rest = iter(lines)
    first = list(islice(rest, 1))
    with replacing(path) as stream:
        for line in _fit_for(stream, chain(first, rest)):
            stream.write(line.encode(errors="backslashreplace") + b"\n")


def _fit_for(stream: IO[Any], lines: Iterable[str]) -> Iterable[str]:
    """A terminal would obey the control characters that a file keeps."""
    if not stream.isatty():
        return lines
    return (re.sub(r"[^\t\n]+", lambda run: printable(run[0]), line) for line in lines)


def fitted_labels(labels: Sequence[str], forbidden: str, format: str) -> tuple[str, ...]:
    """The labels with an underscore for each match of a pattern, and a warning if any has one."""
    fitted = [re.sub(forbidden, "_", label) for label in labels]
    if changed := [old for old, new in zip(labels, fitted, strict=True) if old != new]:
        warn(
            f"{format} cannot hold the labels {listed(changed)}; they were written with underscores"
        )
    return distinct(fitted)
