"""All the trees of a file at once, as the rows of leaves that the core takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc._core import read_trees
from mqtc.base.errors import InputError
from mqtc.io.text import nexus as nexus_text
from mqtc.io.text.comments import statements
from mqtc.io.text.source import Source, line_at
from mqtc.io.trees import newick, nexus


class Rows(NamedTuple):
    """Trees one after another. A leaf's depth is where it meets the one before, and 0 if first."""

    labels: list[str]
    leaves: NDArray[np.uint32]
    depths: NDArray[np.uint32]
    contracted: int
    place: Callable[[int], str]
    """Where the tree with this index stands, for messages."""

    def renamed(self, names: Sequence[str]) -> Rows:
        """With a new name for each label. Those that get the same name become one."""
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        numbers = np.array([places[name] for name in names], np.uint32)
        return self._replace(labels=list(places), leaves=numbers[self.leaves])


def read(source: Source, least_support: float) -> Rows:
    """Contracts the edges of less than this support."""
    text = source.text()
    if not source.shows(nexus_text.MARK):
        return parse(text, least_support)
    parts = []
    # Each block may translate its words in its own way.
    for block in nexus.tree_blocks(text):
        trees = [nexus.statement(text, command) for command in block.named("tree", "utree")]
        rows = _rows(text, trees, least_support)
        parts.append(rows.renamed(list(map(nexus.namer(block), rows.labels))))
    return joined(parts)


def parse(text: str, least_support: float) -> Rows:
    """The same from Newick text."""
    trees = [
        (offset + len(statement) - len(tree), tree)
        for offset, statement in statements(text, newick.start_of(text))
        if (tree := statement.lstrip())
    ]
    if not trees:
        raise InputError(newick.NO_TREE)
    return _rows(text, trees, least_support)


def joined(parts: Sequence[Rows]) -> Rows:
    names = [name for part in parts for name in part.labels]
    firsts = accumulate((len(part.labels) for part in parts), initial=0)
    leaves = [part.leaves + np.uint32(first) for part, first in zip(parts, firsts, strict=False)]

    def place(tree: int) -> str:
        for part in parts:
            if tree < (count := int(np.count_nonzero(part.depths == 0))):
                break
            tree -= count
        return part.place(tree)

    columns = np.concatenate(leaves), np.concatenate([part.depths for part in parts])
    return Rows(names, *columns, sum(part.contracted for part in parts), place).renamed(names)


def _rows(text: str, trees: list[tuple[int, str]], least_support: float) -> Rows:
    texts = [statement for _, statement in trees]
    found = read_trees(texts, least_support)
    if found["unread"]:
        # The thorough reader names the fault, or else its tree is spelled the usual way.
        for index in found["unread"]:
            names, shape = newick.parse_statement(text, *trees[index])
            words = ["'" + name.replace("'", "''") + "'" for name in names]
            texts[index] = newick.with_words(shape, words, False, True).removesuffix(";")
        found = read_trees(texts, least_support)
    columns = found["labels"], found["leaves"], found["depths"], found["contracted"]
    return Rows(*columns, lambda tree: line_at(text, trees[tree][0]))
