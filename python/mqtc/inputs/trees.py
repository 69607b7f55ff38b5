"""Telling gene trees from texts, among values and among files."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from mqtc.base.errors import InputError, listed, unheard, warn
from mqtc.io.identify import Kind, identify
from mqtc.io.objects import sequences
from mqtc.io.trees import genes
from mqtc.tree import Tree
from mqtc.tree.reading import is_newick

if TYPE_CHECKING:
    from mqtc.io.objects.listing import File

_FILES_SAMPLED = 20


def are_trees(value: Any) -> bool:
    items = value if isinstance(value, list | tuple) else ()
    return bool(items) and all(isinstance(item, Tree) or is_newick(item) for item in items)


def hold_trees(files: list[File]) -> bool:
    """Whether most of several files are gene trees, as judged by a few."""
    sample = files[:: len(files) // _FILES_SAMPLED + 1] if files[1:] else []
    trees = [file.name for file in sample if _holds_trees(file)]
    if 0 < 2 * len(trees) <= len(sample):
        warn(
            f"{listed(trees, 3)} hold trees, but were compared as texts like the other files; "
            "for the species tree of gene trees, give the folder to mqtc solve"
        )
    return 2 * len(trees) > len(sample)


def _holds_trees(file: File) -> bool:
    if sequences.is_named(file.name):
        return False
    with suppress(InputError, OSError), unheard():
        source = file.open()
        # Programs can begin like Newick too, so it has to parse.
        return Kind.TREES in identify(source).kinds and len(genes.read(source, 0).labels) > 3
    return False
