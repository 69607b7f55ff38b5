"""The normalised compression distance (Li et al. 2004; Cilibrasi and Vitányi 2005)."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from mqtc.base.arguments import StrPath
from mqtc.base.errors import recording
from mqtc.context import Context
from mqtc.data.kinds import ONLY_OBJECTS
from mqtc.data.load import load
from mqtc.data.objects import ObjectsLike
from mqtc.matrix import DistanceMatrix
from mqtc.measures.compression import coder_for
from mqtc.options import Options
from mqtc.pipeline.plan import Plan
from mqtc.pipeline.run import measure
from mqtc.running.progress import ProgressLike

if TYPE_CHECKING:
    from concurrent.futures import Executor


@recording()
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
        objects: A mapping from labels to bytes, texts or `Path` objects; a list or pandas Series
            of those; or a path as for `read_objects`.
        labels: Names for the objects, in place of their own.
        compressor: "ppmd", "zlib", "bzip2", "xz", "zstd", or a callable from bytes to a size.
            "dna" reads nucleotides on both strands, and "parse" is a quick one for any bytes.
        level: The compressor's level; for PPMd its order.
        one_order: Compress each pair in one order, in half the time, and not the mean of both.
        threads: All cores by default.
        progress: As for `solve`.
        cache: An SQLite file that keeps compressed sizes, so that none is computed twice.
        executor: Spreads the work over the workers of a `concurrent.futures.Executor`.

    Returns:
        A `DistanceMatrix`, with values from 0 to about 1.

    Examples:
        >>> matrix = mqtc.ncd("examples/languages", compressor="zlib")
        >>> len(matrix), matrix.labels[0]
        (13, 'Czech')
    """
    options = Options.among(locals(), pairs="all")
    # A mistake here is better reported before the objects are read.
    coder_for(compressor, level)
    plan = Plan.of(load(objects, ONLY_OBJECTS, labels, options), options, is_plain=True)
    with Context.of(options) as context:
        return measure(plan, context)
