"""The labels of a matrix, in a file of their own."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from mqtc.base.arguments import StrPath
from mqtc.base.labels import repeats
from mqtc.io.text import cells
from mqtc.io.text.source import opened

# PLINK's, and sourmash's.
_SUFFIXES = (".id", ".labels.txt")


def beside(path: StrPath) -> Path | None:
    name = str(path)
    stems = (name, name.removesuffix(".gz"), name.removesuffix(".bin"))
    found = (Path(stem + suffix) for stem in stems for suffix in _SUFFIXES)
    return None if name == "-" else next((file for file in found if _exists(file)), None)


def _exists(file: Path) -> bool:
    with suppress(OSError):
        return file.is_file()
    return False


def read(path: StrPath) -> list[str]:
    """A label on each line, or all on one; or PLINK's family and individual."""
    with opened(path) as source:
        lines = [line.strip() for _, line in source.lines()]
    if len(lines) == 1:
        split = cells.split(enumerate(lines), cells.delimiter_in(lines))
        return [label for _, row in split for label in row]
    is_plink = str(path).endswith(".id")
    rows = [line.split(None if is_plink else "\t") for line in lines]
    column = 1
    if rows and rows[0][0] in ("#FID", "#IID"):
        column = int(rows.pop(0)[0] == "#FID")
    elif not all(len(row) == 2 for row in rows):
        return [
            line[1:-1] if len(line) > 2 and line[0] == line[-1] == '"' else line for line in lines
        ]
    names = [row[min(column, len(row) - 1)] for row in rows]
    return ["_".join(row) for row in rows] if repeats(names) else names
