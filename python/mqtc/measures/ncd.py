"""The normalised compression distance: (Z(xy) - min(Z(x), Z(y))) / max(Z(x), Z(y))."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

import numpy as np

from mqtc.base.arguments import StrPath, check_executor, thread_count
from mqtc.base.arrays import Floats
from mqtc.base.errors import InputError, listed, warn
from mqtc.matrix import DistanceMatrix
from mqtc.measures.compressors import BUILTINS, Compressor, compressor_for
from mqtc.measures.objects import ObjectsLike, gather
from mqtc.running.progress import ProgressLike, listening

if TYPE_CHECKING:
    from concurrent.futures import Executor

_TINY = 100
_INCOMPRESSIBLE = 0.95


def ncd(
    objects: ObjectsLike,
    labels: Iterable[object] | None = None,
    *,
    compressor: str | Callable[[bytes], float] = "ppmd",
    level: int | None = None,
    one_order: bool = False,
    threads: int | None = None,
    progress: ProgressLike = None,
    cache: StrPath | None = None,
    executor: Executor | None = None,
) -> DistanceMatrix:
    """The compression distances between objects. Identical objects are at distance 0.

    Args:
        objects: A mapping from labels to bytes, texts or `Path`s; a list of those; or the path
            of a folder or FASTA file.
        compressor: "ppmd", "zlib", "bzip2", "xz", "zstd", or a callable from bytes to a size.
        level: The compressor's level; for PPMd its order.
        one_order: Compress each pair in one order, in half the time, and not the mean of both.
        threads: All cores by default.
        progress: As for `solve`.
        cache: An SQLite file that keeps compressed sizes, so that none is computed twice.
        executor: Spreads the work over the workers of a `concurrent.futures.Executor`.
    """
    from hashlib import sha256

    from mqtc.measures.sizes import SizeTable

    chosen, threads = compressor_for(compressor, level), thread_count(threads)
    check_executor(executor)
    if cache is not None and not isinstance(cache, str | os.PathLike):
        raise InputError(f"cache must be the path of a file, not {cache!r}")
    names, contents = gather(objects, labels)
    _warn_of_sizes(names, contents, chosen)

    # Number 0 is the empty object, so that row 0 of the table holds the sizes of single objects.
    # The others go by digest, so that the order of a pair depends on its content alone.
    digests = [sha256(content).digest() for content in contents]
    by_digest = {b"": b""} | dict(sorted(dict(zip(digests, contents, strict=True)).items()))
    number = {digest: place for place, digest in enumerate(by_digest)}
    places, count = [number[digest] for digest in digests], len(by_digest) - 1
    pairs = count + count * (count - 1) // (2 if one_order else 1)

    def partners(first: int) -> list[int]:
        return [*range(1, 1 if one_order else first), *range(first + 1, count + 1)]

    with ExitStack() as stack:
        store = None
        if cache is not None:
            from mqtc.measures.cache import Cache

            store = stack.enter_context(closing(Cache(cache, chosen.identity(), list(by_digest))))
        listener = stack.enter_context(listening(progress))
        table = SizeTable(
            list(by_digest.values()), chosen, pairs, threads, executor, store, listener
        )
        stack.enter_context(table)
        table.fill([(0, partners(0))])
        _warn_if_incompressible(contents, table.values[0, places])
        table.fill((first, partners(first)) for first in range(1, count + 1))
        table.report("done")
    return DistanceMatrix._adopt(_distances(table.values, one_order)[np.ix_(places, places)], names)


def _distances(sizes: Floats, one_order: bool) -> Floats:
    """Turns the table of sizes into distances, in place."""
    alone = sizes[0].copy()
    for row in range(1, len(sizes)):
        later = slice(row + 1, None)
        joint = sizes[row, later] if one_order else 0.5 * (sizes[row, later] + sizes[later, row])
        least, most = np.minimum(alone[row], alone[later]), np.maximum(alone[row], alone[later])
        sizes[row, later] = sizes[later, row] = (joint - least) / most
    return sizes


def _warn_of_sizes(names: Sequence[str], contents: list[bytes], compressor: Compressor) -> None:
    lengths = dict(zip(names, map(len, contents), strict=True))
    if tiny := [name for name, length in lengths.items() if length < _TINY]:
        warn(f"objects under {_TINY} bytes are too small for a meaningful distance: {listed(tiny)}")
    if large := [name for name, length in lengths.items() if length > compressor.reach]:
        longest = max(lengths.values())
        fitting = [name for name, kind in BUILTINS.items() if kind(kind.default).reach >= longest]
        warn(
            f"the compressor remembers only about {compressor.reach:,} bytes of an object, so the "
            f"distances of {listed(large)} come out too high; "
            + (f"use {' or '.join(fitting)}" if fitting else "compare smaller parts of them")
        )


def _warn_if_incompressible(contents: list[bytes], sizes: Floats) -> None:
    lengths = np.array([len(content) for content in contents])
    if np.all(sizes >= _INCOMPRESSIBLE * lengths) and lengths.min() >= _TINY:
        warn(
            "none of the objects compresses, so all distances will be near 1; "
            "if they are compressed already, as images and archives are, unpack them first"
        )
