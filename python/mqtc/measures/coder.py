"""What the table of pairs needs from a compressor or coder."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

from mqtc._core import Corpus, Flag
from mqtc.base.arrays import Floats

Block: TypeAlias = tuple[int, list[int]]
"""An object, and those that are each to be coded after it."""


class Contents:
    """The contents of one job. Each process prepares them for the Rust coders once."""

    def __init__(self, contents: list[bytes]) -> None:
        self.contents, self.corpus = contents, Corpus(contents)

    def __reduce__(self) -> tuple[Any, ...]:
        return Contents, (self.contents,)

    @cached_property
    def digests(self) -> list[bytes]:
        return list(map(digest, self.contents))


def digest(content: bytes) -> bytes:
    from hashlib import sha256

    return sha256(content).digest() if content else b""


class Coder:
    """Gives a few positive numbers for each ordered pair, and makes distances of them.

    The numbers depend on the two contents and the settings alone, so they can be cached. Those of
    an object after the empty one stand for the object alone.
    """

    numbers: ClassVar[int] = 1
    indexes: ClassVar[bool] = False
    """Whether it indexes the first object, so that all its pairs are best coded at once."""

    @property
    def reach(self) -> int:
        """The largest object that it still remembers whole while it reads the next."""
        raise NotImplementedError

    def memory(self, length: int) -> int:
        """The bytes that one thread takes for objects of this length, where those are many."""
        return 0

    def identity(self) -> str:
        """Equal for two coders only if they give the same numbers."""
        raise NotImplementedError

    def code(self, objects: Contents, block: Block, stop: Flag) -> Floats | Sequence[float]:
        """The numbers of each pair of the block, one pair after another."""
        raise NotImplementedError

    def other_order(self, y_after_x: Floats, x: Floats, y: Floats) -> Floats:
        """What x after y would give, as far as the one order tells."""
        return y_after_x

    def distances(self, y_after_x: Floats, x_after_y: Floats, x: Floats, y: Floats) -> Floats:
        """From one object x to many y. The first axis of each argument runs over the numbers."""
        raise NotImplementedError

    def review(self, table: Floats, names: Sequence[str]) -> None:
        """Warns of distances that mean little. Row 0 of `table` is that of the empty object."""
