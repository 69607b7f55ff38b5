"""Newick trees, with quotes, comments, support values and multifurcations."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from math import isfinite, isnan
from typing import Literal, TypeAlias

from mqtc.base import limits
from mqtc.base.errors import InputError, quoted
from mqtc.base.labels import distinct
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text import numbers
from mqtc.io.text.choosing import check_index
from mqtc.io.text.comments import QUOTED, quoted_word, statements, unquoted
from mqtc.io.text.output import fitted_labels
from mqtc.io.text.source import Source, line_at
from mqtc.io.trees.annotations import in_plain_form
from mqtc.shapes.shape import Edge, Labelled, Shape
from mqtc.shapes.support import AS_READ, earlier_as_read

_TOKEN = lazy_pattern(rf"[(),:]|(?:{QUOTED})(?=\s*(?:[(),:]|$))|[^\s(),:][^(),:]*")
NAME = r"[^\s()\[\]]+[ \t]*[\t :=][ \t]*"
"""What may stand before a tree on its line."""
_FIRST_LINE = lazy_pattern(rf"^[ \t]*(?:[(\[]|{NAME}\(.*,.*\)[^\s(),]*\s*;)", re.MULTILINE)
# That, or lines of a name above the tree.
_BEFORE = lazy_pattern(rf"(?:[ \t]*\n[^()]*\n|[ \t]*\n)?[ \t]*(?:{NAME})?(?=\()")
_MOST_VALUES = 20
NO_TREE = "no tree was found; Newick begins with a parenthesis"

Shown: TypeAlias = bool | Literal["all", "values"]
"""What internal nodes get: nothing, the best support, or also the numbers read before it."""


def read(source: Source, index: int) -> tuple[Labelled, int]:
    """The chosen tree, and how many the file holds."""
    return _pick(source.text(), index)


def parse(text: str) -> Labelled:
    if not isinstance(text, str):
        raise InputError(f"expected Newick text, not {type(text).__name__}")
    return _pick(text.removeprefix("\ufeff"), 0)[0]


def start_of(text: str) -> int:
    """A title, or PHYLIP's count of trees, may stand above the first tree."""
    first = _FIRST_LINE.search(text)
    return first.start() if first else len(text)


def without_name(offset: int, statement: str) -> tuple[int, str]:
    """A statement from its tree on. What follows the last tree on its line is no name."""
    before = _BEFORE.match(statement)
    start = before.end() if before else len(statement) - len(statement.lstrip())
    return offset + start, statement[start:]


def _pick(text: str, index: int) -> tuple[Labelled, int]:
    trees = [without_name(*tree) for tree in statements(text, start_of(text)) if "(" in tree[1]]
    if not trees:
        raise InputError(NO_TREE)
    check_index(index, len(trees), "trees")
    names, shape = parse_statement(text, trees[index][0], in_plain_form(text, *trees[index]))
    return (distinct(names), shape), len(trees)


def parse_statement(text: str, offset: int, statement: str) -> tuple[list[str], Shape]:
    """The leaves and shape of one tree, which stands at `offset` in the file's `text`."""
    most = limits.MOST_LEAVES
    if statement.count(",") >= most and re.sub(QUOTED, "", statement).count(",") >= most:
        line = line_at(text, offset)
        raise InputError(f"{line}: the tree has more leaves than the limit of {most:,}")
    names: list[str] = []
    # Internal nodes are numbered -1, -2, … until the number of leaves is known.
    edges: list[Edge] = []
    open_nodes: list[int] = []
    opened, previous = 0, ","
    for match in _TOKEN.finditer(statement):
        token = match[0].strip()
        expects_node = previous in ("(", ",")
        fault = None
        if previous == ":":
            length = numbers.number(token)
            if length is None or abs(length) == float("inf"):
                fault = f"{quoted(token)} is not a branch length"
            one, other, _, values = edges[-1]
            edges[-1], token = Edge(one, other, length or 0.0, values), "length"
        elif (previous, token) == ("length", ":"):
            # As in Rich Newick, a second number is the support.
            token = "second colon"
        elif previous == "second colon" and numbers.is_number(token):
            is_inner = edges[-1].one < 0
            edges[-1], token = edges[-1]._replace(values=_values(token) if is_inner else {}), "end"
        elif token == "(" and expects_node:
            opened += 1
            open_nodes.append(-opened)
            if len(open_nodes) > limits.MOST_NESTING:
                fault = f"the tree is nested deeper than the limit of {limits.MOST_NESTING:,}"
        elif expects_node:
            names.append(unquoted(token.replace("\n", "") if token[0] != "'" else token))
            edges.append(Edge(len(names) - 1, open_nodes[-1] if open_nodes else 0))
            fault = _leaf_fault(token, names) or (None if open_nodes else 'expected "("')
            token = "name"
        elif token in (",", ")") and open_nodes and previous != "second colon":
            if token == ")":
                edges.append(Edge(open_nodes.pop(), open_nodes[-1] if open_nodes else 0))
        elif previous == ")" and token not in ("(", ")", ",", ":"):
            edges[-1], token = edges[-1]._replace(values=_values(token)), "name"
        elif token != ":" or previous in ("second colon", "end"):
            fault = f"unexpected {quoted(token)}"
        if fault:
            place = offset + match.start()
            column = place - text.rfind("\n", 0, place)
            raise InputError(f"{line_at(text, place)}, column {column}: {fault}")
        previous = token
    if open_nodes or not names or previous == ":":
        end = line_at(text, offset + len(statement.rstrip()))
        raise InputError(f"{end}: the tree ends early, with {len(open_nodes):,} parentheses open")
    return names, _shape(len(names), edges[:-1])


def _leaf_fault(token: str, names: list[str]) -> str | None:
    if token in (",", ")", ":") or not names[-1]:
        return "a leaf has no name"
    if token[0] == "'" and token.count("'") % 2:
        return "a quote is never closed"
    return None


def _values(label: str) -> dict[str, float]:
    """The numbers on an internal node, as in 95 or 88/95."""
    *earlier, last = unquoted(label).split("/")[-_MOST_VALUES:]
    texts = {earlier_as_read(place): text for place, text in enumerate(earlier, 1)}
    values = ((name, numbers.number(text)) for name, text in (texts | {AS_READ: last}).items())
    return {name: value for name, value in values if value is not None and isfinite(value)}


def _shape(leaves: int, edges: list[Edge]) -> Shape:
    # Parentheses around the whole tree add nothing.
    children = Counter(edge.other for edge in edges)
    root = -1
    while children[root] == 1 and edges[-1].one < 0:
        edges.pop()
        root -= 1
    renumber = (
        Edge(_node(one, leaves), _node(other, leaves), length, values)
        for one, other, length, values in edges
    )
    return Shape.rooted_at(leaves, renumber, _node(root, leaves))


def _node(number: int, leaves: int) -> int:
    return number if number >= 0 else leaves - 1 - number


def is_bare(label: str) -> bool:
    """Whether other programs read it as it is. Most take a bare underscore for a space."""
    return all(letter.isalnum() or letter in ".-+|/@%*!?~^" for letter in label)


def text(labels: Sequence[str], shape: Shape, *, lengths: bool, support: Shown, quote: bool) -> str:
    if quote:
        words: Sequence[str] = [label if is_bare(label) else quoted_word(label) for label in labels]
    else:
        words = fitted_labels(labels, r"""[\s()\[\]'":;,]""", "Newick without quotes")
    return with_words(shape, words, lengths, support)


def with_words(
    shape: Shape, words: Sequence[str], lengths: bool, support: Shown, is_nexus: bool = False
) -> str:
    shape = shape.as_shown()
    earlier = map(earlier_as_read, range(1, _MOST_VALUES) if support in ("all", "values") else ())
    columns = [shape.values[name] for name in earlier if name in shape.values]
    columns += [shape.support] if support else []

    def ending(node: int) -> str:
        if node == shape.root:
            return ";"
        length, label, comment = shape.lengths[node], "", ""
        if node >= shape.leaves:
            values = [column[node] for column in columns]
            texts = ["" if isnan(value) else f"{value:.15g}" for value in values]
            # An edge that had one number keeps one, beside others that had several.
            label = "/".join(texts) if any(texts[:-1]) else "".join(texts)
            if support == "values" and (named := shape.values_above(node)):
                pairs = [f"{_word(name)}={own:.7g}" for name, own in named.items()]
                # FigTree reads only the first form, and only in Nexus. ete reads only NHX.
                comment = f"[&{','.join(pairs)}]" if is_nexus else f"[&&NHX:{':'.join(pairs)}]"
        return label + (f":{length!r}" if lengths and not isnan(length) else "") + comment

    pieces = []
    pending: list[int | str] = [shape.root]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item < shape.leaves:
            pieces.append(words[item] + ending(item))
        else:
            pending.append(")" + ending(item))
            for child in reversed(shape.children[item]):
                pending += child, ","
            pending[-1] = "("
    return "".join(pieces)


def _word(name: str) -> str:
    """A stored result may have brought any name, which must not end the comment."""
    return re.sub(r"\W", "_", name)
