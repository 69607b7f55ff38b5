"""The files that a path stands for: itself, those below a folder, or those that it lists."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, listed, located, quoted, warn
from mqtc.base.labels import LABEL_SUFFIX, repeats
from mqtc.base.patterns import lazy_pattern
from mqtc.io.objects import sequences
from mqtc.io.objects.walk import Parts, walk
from mqtc.io.text.source import Source, source_at

_SAMPLED = 5
# What comes with a download or an index. These have no say in what kind of folder it is.
_COMPANION = lazy_pattern(
    r"readme.*|licen[cs]e.*|.*(md5|sha\d+|check)sums?(\..*)?"
    r"|.*\.(md5|jsonl?|fai|gzi|dict|amb|ann|bwt|pac|sa|bt2|mmi|n(hr|in|sq)|gff3?|gtf)(\.gz)?",
    re.IGNORECASE,
)


class File(NamedTuple):
    place: str
    """Its name in messages."""
    parts: tuple[str, ...]
    open: Callable[[], Source]
    mates: tuple[File, ...] = ()
    """More files of the same sample."""
    aside_in: str = ""
    """The folder, if the file only lies beside its sequences."""

    @property
    def name(self) -> str:
        return self.parts[-1]


def file_at(path: StrPath, unpack: bool) -> File:
    name = os.fsencode(str(path)).decode(errors="backslashreplace")
    place = "standard input" if path == "-" else str(path)
    # A pipe can be read only once.
    is_pipe, open_it = path == "-" or not os.path.isfile(path), partial(source_at, path, unpack)  # noqa: PTH113
    return File(place, Path(name).parts or (name,), cache(open_it) if is_pipe else open_it)


class _OnDisk:
    def names_in(self, real: Parts) -> list[str]:
        with located(str(Path(*real))):
            return [entry.name for entry in Path(*real).iterdir()]

    def real(self, path: Parts) -> Parts:
        return Path(os.path.realpath(Path(*path))).parts if Path(*path).is_symlink() else path

    def is_folder(self, real: Parts) -> bool:
        return Path(*real).is_dir()


def files_below(top: StrPath, is_raw: bool) -> list[File]:
    with located(str(top)):
        found = sorted(walk(_OnDisk(), Path(os.path.realpath(top)).parts, is_raw))
    paths = (Path(top, *shown) for shown, _ in found)
    # Pipes and sockets are passed over. A broken link stays, to be reported.
    return [file_at(path, not is_raw) for path in paths if path.is_file() or not path.exists()]


def paths_listed(source: Source, path: StrPath) -> list[Path] | None:
    """Those of a file with one on each line, which lead from its own folder or the present one."""
    homes = Path(path).parent, Path()

    def found(line: str) -> Path | None:
        named = (home / line.strip().strip('"') for home in homes)
        return next((own for own in named if os.path.exists(own)), None)  # noqa: PTH110

    sample = [line for line in source.first_lines if not line.startswith("#")][:_SAMPLED]
    named = [line for line in sample if line.strip("./\\") and found(line)]
    if source.encoding is None or 2 * len(named) <= len(sample):
        return None
    paths = []
    for number, line in source.lines():
        if not line.startswith("#"):
            if (own := found(line)) is None:
                raise InputError(
                    f"line {number}: the list of paths names no file {quoted(line, 200)}"
                )
            paths.append(own)
    return paths


def with_side_files_marked(files: list[File], folder: str) -> list[File]:
    """Where most files are sequences and named so, those are the others that hold none."""
    named = [file for file in files if sequences.is_named(file.name)]
    others = [file for file in files if not sequences.is_named(file.name)]
    is_mixed = others and len(named) > sum(not _COMPANION.fullmatch(file.name) for file in others)
    if not is_mixed or not any(map(_holds_sequence, named[:_SAMPLED])):
        return files
    aside = {file.place for file in others if not _holds_sequence(file)}
    return [file._replace(aside_in=folder) if file.place in aside else file for file in files]


def without_side_files(files: list[File]) -> list[File]:
    for folder in dict.fromkeys(file.aside_in for file in files if file.aside_in):
        names = (file.name for file in files if file.aside_in == folder)
        warn(f"{folder}: files that are no sequences were skipped: {listed(names)}")
    return [file for file in files if not file.aside_in]


def _holds_sequence(file: File) -> bool:
    try:
        return sequences.holds_any(file.open(), file.name)
    except (InputError, OSError):
        return False


def labels_of(files: Sequence[File]) -> list[str]:
    """Names without the usual extensions; with them, and then with folders, where two are equal."""
    labels = [LABEL_SUFFIX.sub("", file.name, count=1) for file in files]
    for depth in range(1, max(len(file.parts) for file in files) + 1):
        clashing = set(repeats(labels))
        labels = [
            "/".join(file.parts[-depth:]) if label in clashing else label
            for label, file in zip(labels, files, strict=True)
        ]
    return labels
