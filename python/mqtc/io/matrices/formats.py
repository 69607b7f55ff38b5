"""The table of matrix formats. A new one needs its module and a row here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from mqtc.base.arrays import Floats
from mqtc.io.matrices import complearn, hat2, mega, nexus, npy, pairs, phylip, table
from mqtc.io.matrices.layouts import Found, Hints
from mqtc.io.text import nexus as nexus_text
from mqtc.io.text.choosing import Reader, only
from mqtc.io.text.source import Source


class Format(NamedTuple):
    read: Callable[[Hints], Reader[Found]]
    write: Callable[[Floats, Sequence[str]], Iterable[str]] | None = None
    suffixes: Sequence[str] = ()
    """The extensions that choose it for writing."""
    magic: bytes | None = None
    """The bytes that a binary file begins with."""
    mark: str | None = None
    """A pattern in the first lines of a text that leaves no doubt."""
    resembles: Callable[[Source], bool] | None = None
    """Asked, in the order of the table, of a text without a mark."""
    says_distances: bool = False
    """Whether the format itself rules out similarities."""


def _unhinted(read: Reader[Found]) -> Callable[[Hints], Reader[Found]]:
    return lambda _: read


def _one(read: Callable[[Source], Found]) -> Callable[[Hints], Reader[Found]]:
    return _unhinted(only(read, "matrices"))


def _hinted(read: Callable[[Source, Hints], Found]) -> Callable[[Hints], Reader[Found]]:
    return lambda hints: only(lambda source: read(source, hints), "matrices")


FORMATS = {
    "phylip": Format(
        _unhinted(phylip.read),
        phylip.lines,
        (".phy", ".phylip", ".dist"),
        resembles=phylip.resembles,
    ),
    "nexus": Format(
        _unhinted(nexus.read),
        nexus.lines,
        nexus_text.SUFFIXES,
        says_distances=True,
    ),
    "table": Format(_hinted(table.read)),
    "csv": Format(_hinted(table.read), partial(table.lines, delimiter=","), [".csv"]),
    "tsv": Format(
        _hinted(partial(table.read, delimiter="\t")), partial(table.lines, delimiter="\t"), [".tsv"]
    ),
    "pairs": Format(_hinted(pairs.read), resembles=pairs.resembles),
    "mega": Format(_one(mega.read), mark=mega.MARK, says_distances=True),
    "hat2": Format(_one(hat2.read), mark=hat2.MARK, says_distances=True),
    "complearn": Format(_hinted(complearn.read_text), complearn.lines, [".txt"]),
    "clb": Format(_one(complearn.read_clb), mark=complearn.CLB_MARK),
    "npy": Format(_one(npy.read), magic=npy.MAGIC),
}
WRITERS = {name: format.write for name, format in FORMATS.items() if format.write}
SUFFIXES = {suffix: name for name, format in FORMATS.items() for suffix in format.suffixes}
