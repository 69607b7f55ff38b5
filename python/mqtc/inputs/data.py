"""The data that can be measured, and what users can say of how it is to be read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mqtc.base.arguments import StrPath
from mqtc.base.arrays import Floats
from mqtc.genes import GeneRequest
from mqtc.matrix import Request


class Objects(NamedTuple):
    labels: tuple[str, ...]
    contents: list[bytes]


class Table(NamedTuple):
    labels: tuple[str, ...]
    values: Floats
    """NaN where one is missing."""
    columns: Sequence[str] = ()
    """Their names, if they have any."""
    corner: str = ""
    """The heading of the labels."""
    words: str | None = None
    """Where it holds words, whose numbers in `values` tell only which are equal."""
    is_transposed: bool = False
    place: str = ""
    """What stands before messages about it."""


class Paths(tuple[StrPath, ...]):
    """Several paths, even if they are strings, which in a list would be texts."""


@dataclass(frozen=True)
class Reading:
    matrix: Request = field(default_factory=Request)
    genes: GeneRequest | None = None
    """With one, even trees on four taxa each are read as gene trees."""
    raw: bool = False
    per: str = "auto"
    label_column: str | None = None
    ignore: str | Iterable[str] = ()
    missing_value: object = ()
    header: bool | None = None
    transpose: bool = False

    @property
    def chooses_columns(self) -> bool:
        lists = (self.ignore, self.missing_value)
        is_named = self.label_column is not None or any(own not in ((), []) for own in lists)
        return is_named or self.transpose or self.header is not None
