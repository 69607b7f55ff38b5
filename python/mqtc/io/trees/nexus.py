"""The TREES block, with or without TRANSLATE."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mqtc.base.errors import InputError
from mqtc.base.labels import distinct
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text.choosing import check_index
from mqtc.io.text.comments import QUOTED, quoted_word, unquoted
from mqtc.io.text.nexus import Block, Command, blocks, opening_lines
from mqtc.io.text.source import Source, line_at
from mqtc.io.trees import newick
from mqtc.io.trees.annotations import with_support
from mqtc.shapes.shape import Labelled, Shape
from mqtc.shapes.support import AS_READ, caption

_TREE_NAME = lazy_pattern(rf"""(?:{QUOTED}|[^='"])*=""")
_TRANSLATION = lazy_pattern(rf"([^\s,]+)\s+({QUOTED}|[^,]*)")


def read(source: Source, index: int) -> tuple[Labelled, int]:
    """The chosen tree, and how many the file holds."""
    text = source.text()
    found = tree_blocks(text)
    trees = [(block, command) for block in found for command in block.named("tree", "utree")]
    check_index(index, len(trees), "trees")
    block, command = trees[index]
    offset, tree = statement(text, command)
    words, shape = newick.parse_statement(text, offset, with_support(text, offset, tree))
    labels = distinct(list(map(namer(block), words)))
    if set(labels) == set(block.taxa) and len(labels) == len(block.taxa):
        place = {label: leaf for leaf, label in enumerate(block.taxa)}
        return (block.taxa, shape.renumbered([place[label] for label in labels])), len(trees)
    return (labels, shape), len(trees)


def tree_blocks(text: str) -> list[Block]:
    found = [b for b in blocks(text) if b.name == "trees" and b.named("tree", "utree")]
    if not found:
        raise InputError("there is no TREES block with a TREE")
    return found


def statement(text: str, command: Command) -> tuple[int, str]:
    """The Newick of a TREE command, with its offset."""
    name = _TREE_NAME.match(command.body)
    if not name:
        raise InputError(f'{line_at(text, command.offset)}: the TREE has no "="')
    return command.offset + name.end(), command.body[name.end() :]


def namer(block: Block) -> Callable[[str], str]:
    """From a word in a tree to its taxon: by TRANSLATE, by name in any case, or by number."""
    pairs = (
        pair for command in block.named("translate") for pair in _TRANSLATION.findall(command.body)
    )
    translation = {unquoted(word): unquoted(label.strip()) or word for word, label in pairs}
    loosely = {_loose(word): label for word, label in translation.items()}
    taxa = {str(number): label for number, label in enumerate(block.taxa, 1)}
    taxa |= {_loose(label): label for label in block.taxa}
    exact = set(block.taxa)

    def name(word: str) -> str:
        if word in translation or word not in exact:
            word = translation.get(word) or loosely.get(_loose(word), word)
        return word if word in exact else taxa.get(_loose(word), word)

    return name


def _loose(name: str) -> str:
    return name.casefold().replace("_", " ")


def lines(
    labels: Sequence[str], shape: Shape, lengths: bool, support: newick.Shown
) -> Iterator[str]:
    words = [str(leaf + 1) for leaf in range(len(labels))]
    yield from opening_lines(labels)
    yield from ("BEGIN TREES;", "  TRANSLATE")
    pairs = zip(words, labels, strict=True)
    yield ",\n".join(f"    {word} {quoted_word(label)}" for word, label in pairs)
    yield "  ;"
    if support and shape.support_name not in (None, AS_READ):
        yield f"  [{caption(shape.support_name)}]"
    mark = "[&R]" if shape.is_rooted else "[&U]"
    yield f"  TREE mqtc = {mark} {newick.with_words(shape, words, lengths, support)}"
    yield "END;"
