"""All the trees of a file at once, as the rows of leaves that the core takes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mqtc._core import read_trees
from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, warn
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import nexus as nexus_text
from mqtc.io.text.comments import quoted_word, statements
from mqtc.io.text.output import output_format, write_lines
from mqtc.io.text.source import Source, line_at
from mqtc.io.trees import newick, nexus
from mqtc.io.trees.annotations import in_plain_form, weight_in

SUFFIXES = {
    **dict.fromkeys((".tre", ".nwk", ".newick", ".tree", ".trees", ".txt"), "newick"),
    **dict.fromkeys((".nex", ".nexus"), "nexus"),
}
# Copies of the text of all trees at once would take more memory than the trees do.
_TREES_AT_ONCE = 100
# How BEAST and MrBayes name the trees of a chain.
_SAMPLE_OF_A_CHAIN = lazy_pattern(r"(?i)\s*(u?tree\s+)?(STATE_|gen\.|rep\.)\d+\b")


class Rows(NamedTuple):
    """Trees one after another. A leaf's depth is where it meets the one before, and 0 if first."""

    labels: list[str]
    leaves: NDArray[np.uint32]
    depths: NDArray[np.uint32]
    values: NDArray[np.float32]
    """For each leaf its length, and the length and the support of the edge above its meeting."""
    weights: list[float]
    """One for each tree."""
    tally: Counter[str]
    """Edges "supported" and "contracted"; trees "in_shares", "in_percent" and "written_twice"."""
    place: Callable[[int], str]
    """Where the tree with this index stands, for messages."""

    def renamed(self, names: Sequence[str]) -> Rows:
        """With a new name for each label. Those that get the same name become one."""
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        numbers = np.array([places[name] for name in names], np.uint32)
        return self._replace(labels=list(places), leaves=numbers[self.leaves])


def read(source: Source, least_support: float) -> Rows:
    """Contracts the edges of less than this support."""
    if not source.shows(nexus_text.MARK):
        return parse(source.text(), least_support)
    document, parts = source.parsed(nexus_text.parse), []
    # Each block may translate its words in its own way.
    for block, entries in nexus.trees_by_block(document):
        is_consensus = _is_one_tree_twice(entries)
        entries = entries[:1] if is_consensus else entries
        if entries[1:] and _SAMPLE_OF_A_CHAIN.match(document.text, entries[1].start):
            warn(
                "these trees are a posterior sample of BEAST or MrBayes, and not independent "
                "genes, so local posteriors and coalescent lengths do not apply; an edge's q1 is "
                "about its share of the sample"
            )
        trees = [(own.offset, own.newick) for own in entries]
        rows = _rows(document.text, [own.start for own in entries], trees, least_support)
        rows.tally["written_twice"] += is_consensus
        parts.append(rows.renamed(list(map(nexus.namer(block), rows.labels))))
    return joined(parts)


def write(path: StrPath, names: Sequence[str], trees: Sequence[str]) -> None:
    """One line of Newick for each. Only Nexus has a place for their names."""
    if output_format(path, None, SUFFIXES) == "nexus":
        named = (
            f"  TREE {quoted_word(n)} = [&U] {own}" for n, own in zip(names, trees, strict=True)
        )
        trees = ["#NEXUS", "BEGIN TREES;", *named, "END;"]
    write_lines(path, trees)


def _is_one_tree_twice(entries: list[nexus.Entry]) -> bool:
    """MrBayes writes its consensus with support, and then again without."""
    if len(entries) != 2:
        return False
    first, second = (own.newick.strip() for own in entries)
    return first != second == re.sub(r"\)[^,():]+", ")", first)


def parse(text: str, least_support: float) -> Rows:
    """The same from Newick text."""
    found = (
        part
        for offset, statement in statements(text, newick.start_of(text))
        if statement.strip()
        for part in _by_lines(text, offset, statement)
    )
    parts = []
    while some := list(islice(found, _TREES_AT_ONCE)):
        trees = [newick.without_name(*part) for part in some]
        parts.append(_rows(text, [offset for offset, _ in some], trees, least_support))
    if not parts:
        raise InputError(newick.NO_TREE)
    return joined(parts)


def _by_lines(text: str, offset: int, statement: str) -> Iterator[tuple[int, str]]:
    """The lines of a statement whose last is a whole tree, since the others lack their ends."""
    above, _, last = statement.rstrip().rpartition("\n")
    if "(" not in above or not last.startswith("(") or last.count("(") != last.count(")"):
        yield offset, statement
        return
    for line in statement.split("\n"):
        if line.count("(") != line.count(")"):
            warn(f"{line_at(text, offset)}: the tree ends early, and was left out")
        elif "(" in line:
            yield offset, line
        offset += len(line) + 1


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

    depths, values = [part.depths for part in parts], [part.values for part in parts]
    columns = np.concatenate(leaves), np.concatenate(depths), np.concatenate(values)
    weights = [weight for part in parts for weight in part.weights]
    tally = sum((part.tally for part in parts), Counter[str]())
    return Rows(names, *columns, weights, tally, place).renamed(names)


def _rows(text: str, starts: list[int], trees: list[tuple[int, str]], least_support: float) -> Rows:
    """`starts` has the offsets of the statements, and `trees` those of their Newick."""
    texts = [in_plain_form(text, *tree) for tree in trees]
    found = read_trees(texts, least_support)
    if found["unread"]:
        # The thorough reader names the fault, or else its tree is spelled the usual way.
        for index in found["unread"]:
            names, shape = newick.parse_statement(text, trees[index][0], texts[index])
            words = ["'" + name.replace("'", "''") + "'" for name in names]
            texts[index] = newick.with_words(shape, words, True, True).removesuffix(";")
        found = read_trees(texts, least_support)

    def place(tree: int) -> str:
        return line_at(text, trees[tree][0])

    weights = []
    for start, (offset, tree) in zip(starts, trees, strict=True):
        try:
            weights.append(weight_in(text[start : offset + tree.find("(")]))
        except InputError as error:
            raise InputError(f"{place(len(weights))}: {error}") from None
    columns = found["labels"], found["leaves"], found["depths"], found["values"].reshape(-1, 3)
    return Rows(*columns, weights, Counter(found["tally"]), place)
