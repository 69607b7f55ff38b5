"""The TREES block, with or without TRANSLATE."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from mqtc.base.errors import InputError, warn
from mqtc.base.labels import distinct
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text.choosing import check_index
from mqtc.io.text.comments import QUOTED, quoted_word, unquoted
from mqtc.io.text.nexus import Block, Document, folded, opening_lines, parse, tokens
from mqtc.io.text.source import Source, line_at
from mqtc.io.trees import newick
from mqtc.io.trees.annotations import in_plain_form
from mqtc.shapes.shape import Labelled, Shape
from mqtc.shapes.support import AS_READ, caption

COMMANDS = ("tree", "utree")
_KNOWN = dict.fromkeys((*COMMANDS, "translate", "dimensions", "properties"))
_TREE_NAME = lazy_pattern(rf"""(?:{QUOTED}|[^='"])*=""")


class Entry(NamedTuple):
    start: int
    """The offset of its command, after which its weight may come."""
    offset: int
    newick: str


def read(source: Source, index: int) -> tuple[Labelled, int]:
    """The chosen tree, and how many the file holds."""
    document = source.parsed(parse)
    trees = [(block, tree) for block, own in trees_by_block(document) for tree in own]
    check_index(index, len(trees), "trees")
    (block, (_, offset, tree)), text = trees[index], document.text
    words, shape = newick.parse_statement(text, offset, in_plain_form(text, offset, tree))
    labels = distinct(list(map(namer(block), words)))
    if set(labels) == set(block.taxa) and len(labels) == len(block.taxa):
        place = {label: leaf for leaf, label in enumerate(block.taxa)}
        return (block.taxa, shape.renumbered([place[label] for label in labels])), len(trees)
    return (labels, shape), len(trees)


def trees_by_block(document: Document) -> list[tuple[Block, list[Entry]]]:
    if not (blocks := document.having(COMMANDS, "trees")):
        raise InputError("there is no TREES block with a TREE")
    return [(block, list(_entries(document.text, block))) for block in blocks]


def _entries(text: str, block: Block) -> Iterator[Entry]:
    block.warn_of_unknown(_KNOWN)
    for place, (_, body, offset, is_closed) in enumerate(block.named(*COMMANDS)):
        # A program that is still running, or was killed, leaves its last tree unfinished.
        if place and not is_closed and not 0 < body.count("(") == body.count(")"):
            warn(f"{line_at(text, offset)}: the tree ends early, and was left out")
        elif name := _TREE_NAME.match(body):
            yield Entry(offset, offset + name.end(), body[name.end() :])
        else:
            raise InputError(f'{line_at(text, offset)}: the TREE has no "="')


def namer(block: Block) -> Callable[[str], str]:
    """From a word in a tree to its taxon: by TRANSLATE, by name in any case, or by number."""
    words = [word for own in block.named("translate") for word in [*tokens(own.body, ","), ","]]
    pairs = (
        list(map(unquoted, own)) for is_comma, own in groupby(words, ",".__eq__) if not is_comma
    )
    translation = {word: " ".join(label) or word for word, *label in pairs}
    loosely = {folded(word): label for word, label in translation.items()}
    taxa = {str(number): label for number, label in enumerate(block.taxa, 1)}
    taxa |= {folded(label): label for label in block.taxa}
    exact = set(block.taxa)

    def name(word: str) -> str:
        if word in translation or word not in exact:
            word = translation.get(word) or loosely.get(folded(word), word)
        return word if word in exact else taxa.get(folded(word), word)

    return name


def lines(
    labels: Sequence[str], shape: Shape, lengths: bool, support: newick.Shown, is_rooted: bool
) -> Iterator[str]:
    """A collapsed shape no longer tells whether it is rooted."""
    words = [str(leaf + 1) for leaf in range(len(labels))]
    yield from opening_lines(labels)
    yield from ("BEGIN TREES;", "  TRANSLATE")
    pairs = zip(words, labels, strict=True)
    yield ",\n".join(f"    {word} {quoted_word(label)}" for word, label in pairs)
    yield "  ;"
    if support and shape.support_name not in (None, AS_READ):
        yield f"  [{caption(shape.support_name)}]"
    mark = "[&R]" if is_rooted else "[&U]"
    yield f"  TREE mqtc = {mark} {newick.with_words(shape, words, lengths, support, is_nexus=True)}"
    yield "END;"
