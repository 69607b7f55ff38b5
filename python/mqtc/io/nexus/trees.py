"""The TREES block, with or without TRANSLATE."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mqtc.errors import InputError
from mqtc.io import newick
from mqtc.io.comments import QUOTED, quoted_word, unquoted
from mqtc.io.layouts import check_index
from mqtc.io.nexus.blocks import Block, blocks, opening_lines
from mqtc.io.source import Source, line_at
from mqtc.labels import distinct
from mqtc.tree import Tree

_TREE_NAME = re.compile(rf"""(?:{QUOTED}|[^='"])*=""")
_TRANSLATION = re.compile(rf"([^\s,]+)\s+({QUOTED}|[^,]*)")


def read(source: Source, index: int) -> tuple[Tree, int]:
    """The chosen tree, and how many the file holds."""
    text = source.text()
    found = [block for block in blocks(text) if block.name == "trees"]
    trees = [(block, command) for block in found for command in block.named("tree", "utree")]
    if not trees:
        raise InputError("there is no TREES block with a TREE")
    check_index(index, len(trees), "trees")
    block, command = trees[index]
    name = _TREE_NAME.match(command.body)
    if not name:
        raise InputError(f'{line_at(text, command.offset)}: the TREE has no "="')
    words, shape = newick.parse_statement(
        text, command.offset + name.end(), command.body[name.end() :]
    )
    translation = _translation(block, words)
    labels = distinct([translation.get(word, word) for word in words])
    if set(labels) == set(block.taxa) and len(labels) == len(block.taxa):
        place = {label: leaf for leaf, label in enumerate(block.taxa)}
        return Tree._of(block.taxa, shape.renumbered([place[label] for label in labels])), len(
            trees
        )
    return Tree._of(labels, shape), len(trees)


def _translation(block: Block, words: list[str]) -> dict[str, str]:
    pairs = [
        pair for command in block.named("translate") for pair in _TRANSLATION.findall(command.body)
    ]
    if pairs or set(words) <= set(block.taxa):
        return {unquoted(word): unquoted(label.strip()) or word for word, label in pairs}
    return {str(number): label for number, label in enumerate(block.taxa, 1)}


def lines(tree: Tree, lengths: bool, support: bool) -> Iterator[str]:
    words = [str(leaf + 1) for leaf in range(len(tree))]
    yield from opening_lines(tree.labels)
    yield from ("BEGIN TREES;", "  TRANSLATE")
    pairs = zip(words, tree.labels, strict=True)
    yield ",\n".join(f"    {word} {quoted_word(label)}" for word, label in pairs)
    yield "  ;"
    mark = "[&R]" if tree.is_rooted else "[&U]"
    yield f"  TREE mqtc = {mark} {newick.with_words(tree._shape, words, lengths, support)}"
    yield "END;"
