"""The normalised compression distance: (Z(xy) - min(Z(x), Z(y))) / max(Z(x), Z(y))."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from mqtc.base.arguments import StrPath, one_of, whole_number
from mqtc.base.errors import InputError
from mqtc.matrix import DistanceMatrix
from mqtc.measures.coder import Coder
from mqtc.measures.compressors import BUILTINS, Custom
from mqtc.measures.objects import ObjectsLike, gather
from mqtc.measures.pairwise import Running, measure
from mqtc.measures.relative import Dna, Parse
from mqtc.running.progress import ProgressLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

_WITHOUT_LEVELS = {"dna": Dna, "parse": Parse}
COMPRESSORS = (*BUILTINS, *_WITHOUT_LEVELS)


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
        objects: A mapping from labels to bytes, texts or `Path`s; a list or pandas Series of
            those; or a path as for `read_objects`.
        compressor: "ppmd", "zlib", "bzip2", "xz", "zstd", or a callable from bytes to a size.
            "dna" reads nucleotides on both strands, and "parse" is a quick one for any bytes.
        level: The compressor's level; for PPMd its order.
        one_order: Compress each pair in one order, in half the time, and not the mean of both.
        threads: All cores by default.
        progress: As for `solve`.
        cache: An SQLite file that keeps compressed sizes, so that none is computed twice.
        executor: Spreads the work over the workers of a `concurrent.futures.Executor`.
    """
    coder, running = _coder_for(compressor, level), Running(threads, progress, cache, executor)
    return measure(*gather(objects, labels), coder, running, one_order)


def _coder_for(choice: str | Callable[[bytes], float], level: int | None) -> Coder:
    if callable(choice) or one_of("compressor", choice, COMPRESSORS) in _WITHOUT_LEVELS:
        if level is not None:
            raise InputError(f"level applies only to the compressors {', '.join(BUILTINS)}")
        return Custom(choice) if callable(choice) else _WITHOUT_LEVELS[choice]()
    kind = BUILTINS[choice]
    level = kind.default if level is None else level
    compressor = kind(
        whole_number(f"the level of {choice}", level, kind.levels[0], kind.levels[-1])
    )
    # This imports the library, so that a missing extra is reported before any work.
    compressor.identity()
    return compressor
