"""The files below a folder, be it on disk or in an archive."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Protocol, TypeAlias

from mqtc.base.patterns import lazy_pattern

Parts: TypeAlias = tuple[str, ...]

_SYSTEM = lazy_pattern(
    r"(eh)?thumbs(_vista)?\.db|desktop\.ini|icon\r|__macosx|\$recycle\.bin|@eadir|lost\+found"
    r"|system volume information|~\$.*",
    re.IGNORECASE,
)


class Folders(Protocol):
    """A tree of folders. Real paths hold no links."""

    def names_in(self, real: Parts) -> Iterable[str]: ...

    def real(self, path: Parts) -> Parts:
        """For a path of which only the last part may be a link."""

    def is_folder(self, real: Parts) -> bool: ...


def is_unwanted(name: str, is_raw: bool) -> bool:
    return name.startswith(".") or (not is_raw and bool(_SYSTEM.fullmatch(name)))


def walk(folders: Folders, top: Parts, is_raw: bool) -> Iterator[tuple[Parts, Parts]]:
    """Each file's path below the real folder `top`, and its real path.

    A folder is read once, and under its own name rather than a link's. Those around `top` are not
    read at all, since a link to one is a loop.
    """
    seen = {top[:depth] for depth in range(len(top))}
    pending: deque[tuple[Parts, Parts]] = deque([((), top)])
    while pending:
        shown, folder = pending.popleft()
        if folder in seen:
            continue
        seen.add(folder)
        for name in sorted(folders.names_in(folder)):
            if is_unwanted(name, is_raw):
                continue
            entry = (*shown, name), folders.real((*folder, name))
            if not folders.is_folder(entry[1]):
                yield entry
            elif entry[1] == (*folder, name):
                pending.appendleft(entry)
            else:
                pending.append(entry)
