"""A tree from a file, or from whatever stands for one."""

from __future__ import annotations

import os
from typing import TypeAlias

from mqtc.base.arguments import StrPath, one_of
from mqtc.base.errors import InputError
from mqtc.io.identify import tree_format
from mqtc.io.text.choosing import chosen
from mqtc.io.text.source import Source, opened
from mqtc.io.trees.formats import READERS
from mqtc.tree import Tree, new_tree

TreeLike: TypeAlias = Tree | str | os.PathLike[str]


def read_tree(path: StrPath, *, format: str | None = None, index: int | None = None) -> Tree:
    """Reads a tree.

    Args:
        path: The file, or "-" for standard input.
        format: "newick", "nexus", "dot" or "json". By default it is told from the content.
        index: Which of several trees, from 0. By default the first, with a warning.

    Returns:
        A `Tree`.

    Examples:
        >>> len(mqtc.read_tree("examples/genes.species.nwk"))
        20
    """
    if format is not None:
        one_of("format", format, READERS)
    with opened(path) as source:
        return tree_in(source, format or tree_format(source), index)


def tree_in(source: Source, format: str, index: int | None) -> Tree:
    return new_tree(*chosen(READERS[format], source, index, "trees"))


def is_newick(tree: TreeLike) -> bool:
    """Whether it is the text of a tree, rather than a path."""
    text = tree.strip() if isinstance(tree, str) else ""
    return text.startswith(("(", "[&")) and text[-1] in ");"


def as_tree(tree: TreeLike) -> Tree:
    if is_newick(tree):
        return Tree.from_newick(str(tree))
    if isinstance(tree, str | os.PathLike):
        return read_tree(tree)
    if not isinstance(tree, Tree):
        raise InputError(f"expected a Tree, Newick text or a path, not {type(tree).__name__}")
    return tree
