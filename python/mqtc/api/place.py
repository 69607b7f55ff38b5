"""Adding new objects to a tree that is finished."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from mqtc.base.arguments import StrPath
from mqtc.base.errors import recording
from mqtc.context import Context
from mqtc.measures.measure import Compressor
from mqtc.options import Options
from mqtc.pipeline.placing import loaded_for, placed
from mqtc.result import Result, tree_of
from mqtc.result_files import read_result_or_tree
from mqtc.running.progress import ProgressLike
from mqtc.tree.reading import TreeLike, as_tree, is_newick

if TYPE_CHECKING:
    from concurrent.futures import Executor


@recording()
def place(
    tree: TreeLike | Result,
    data: Any,
    labels: Iterable[object] | None = None,
    *,
    metric: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressLike = None,
    compressor: Compressor | None = None,
    level: int | None = None,
    one_order: bool = False,
    raw: bool = False,
    per: str = "auto",
    cache: StrPath | None = None,
    label_column: str | None = None,
    ignore: str | Iterable[str] = (),
    transpose: bool = False,
    scale: bool = False,
    header: bool | None = None,
    missing_value: object = (),
    similarity: bool = False,
    triangle: str | None = None,
    missing: str | None = None,
    executor: Executor | None = None,
) -> Result:
    """Adds the objects of `data` that the tree lacks. The tree's splits and root stay.

    Args:
        tree: A `Tree` or Newick, a `Result`, or the path of either. A result brings its measure.
        data: The tree's objects and the new ones, in any form that `cluster` takes and that has
            distances.
        labels: Names for the objects, in place of their own.
        metric: As for `cluster`. By default it is the result's, or the one that suits the data.
        seed, threads, progress, executor: As for `cluster`.
        compressor, level, one_order, raw, per, cache: As for `cluster`.
        label_column, ignore, transpose, scale, header, missing_value: As for `distances`.
        similarity, triangle, missing: As for `read_matrix`.

    Returns:
        A `Result`, whose `placements` describe the new objects. Its tree has the old labels first.

    Examples:
        >>> texts = mqtc.read_objects("examples/languages")
        >>> old = mqtc.cluster({name: text for name, text in texts.items() if name != "Slovak"})
        >>> [(own["label"], own["nearest"]) for own in mqtc.place(old, texts).placements]
        [('Slovak', 'Czech')]
    """
    options = Options.among(locals())
    if isinstance(tree, str | os.PathLike) and not is_newick(tree):
        tree = read_result_or_tree(tree, None)
    old = tree if isinstance(tree, Result) else as_tree(tree)
    found, options = loaded_for(old, data, labels, options)
    with Context.of(options) as context:
        return placed(tree_of(old), found, options, context)
