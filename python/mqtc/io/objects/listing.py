"""The files that a path stands for: itself, those below a folder, or those in an archive."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, listed, located, warn
from mqtc.base.labels import LABEL_SUFFIX, repeats
from mqtc.io.objects import sequences
from mqtc.io.objects.letters import is_nucleotides
from mqtc.io.text.source import Source, source_at

_SYSTEM = re.compile(
    r"(eh)?thumbs(_vista)?\.db|desktop\.ini|icon\r|__macosx|\$recycle\.bin|@eadir|lost\+found"
    r"|system volume information|~\$.*",
    re.IGNORECASE,
)
# What comes with a download or an index. These have no say in what kind of folder it is.
_COMPANION = re.compile(
    r"readme.*|licen[cs]e.*|.*(md5|sha\d+|check)sums?(\..*)?"
    r"|.*\.(md5|jsonl?|fai|gzi|dict|amb|ann|bwt|pac|sa|bt2|mmi|n(hr|in|sq)|gff3?|gtf)(\.gz)?",
    re.IGNORECASE,
)


class File(NamedTuple):
    place: str
    """Its name in messages."""
    parts: tuple[str, ...]
    open: Callable[[], Source]


def is_folder(path: StrPath) -> bool:
    return isinstance(path, str | os.PathLike) and Path(path).is_dir()


def file_at(path: StrPath, unpack: bool) -> File:
    name = os.fsencode(str(path)).decode(errors="backslashreplace")
    place = "standard input" if path == "-" else str(path)
    return File(place, Path(name).parts or (name,), partial(source_at, path, unpack))


def is_unwanted(name: str, is_raw: bool) -> bool:
    return name.startswith(".") or (not is_raw and bool(_SYSTEM.fullmatch(name)))


def files_below(top: StrPath, is_raw: bool) -> list[File]:
    def refuse(error: OSError) -> None:
        with located(str(error.filename)):
            raise error

    paths: list[Path] = []
    for folder, folders, names in os.walk(top, onerror=refuse):
        folders[:] = [name for name in folders if not is_unwanted(name, is_raw)]
        paths += (Path(folder, name) for name in names if not is_unwanted(name, is_raw))
    # Pipes and sockets are passed over. A broken link stays, to be reported.
    paths = [path for path in paths if path.is_file() or not path.exists()]
    return [file_at(path, not is_raw) for path in sorted(paths, key=lambda path: path.parts)]


def without_side_files(files: list[File]) -> list[File]:
    """Where most files are named as sequences, only those and the others that hold one."""
    others = [file for file in files if not sequences.is_named(file.parts[-1])]
    if len(files) - len(others) <= sum(not _COMPANION.fullmatch(file.parts[-1]) for file in others):
        return files
    skipped = {file.place: file.parts[-1] for file in others if not _holds_sequence(file)}
    if skipped:
        warn(f"files that are no sequences were skipped: {listed(skipped.values())}")
    return [file for file in files if file.place not in skipped]


def _holds_sequence(file: File) -> bool:
    try:
        source = file.open()
    except (InputError, OSError):
        return False
    return sequences.format_of(source) is not None or is_nucleotides(source.start)


def labels_of(files: Sequence[File]) -> list[str]:
    """Names without the usual extensions; with them, and then with folders, where two are equal."""
    labels = [LABEL_SUFFIX.sub("", file.parts[-1], count=1) for file in files]
    for depth in range(1, max(len(file.parts) for file in files) + 1):
        clashing = set(repeats(labels))
        labels = [
            "/".join(file.parts[-depth:]) if label in clashing else label
            for label, file in zip(labels, files, strict=True)
        ]
    return labels
