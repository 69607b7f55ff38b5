"""CompLearn's `treefile.dot`: an undirected Graphviz graph whose leaves carry labels."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from mqtc.base.errors import InputError, quoted
from mqtc.base.labels import distinct
from mqtc.base.patterns import lazy_pattern
from mqtc.io.text.source import Source, line_at
from mqtc.shapes.shape import Edge, Labelled, Shape

_TOKEN = lazy_pattern(
    r"""//.*|^\#.*|/\*(?s:.*?)(?:\*/|\Z)|("[^"\\]*(?:\\(?s:.)[^"\\]*)*"|--|-?[\w.]+|\S)""",
    re.MULTILINE,
)
_DEFAULTS = ("graph", "node", "edge")

_Attributes = dict[str, str]


def read(source: Source) -> Labelled:
    labels: dict[str, str] = {}
    around: dict[str, list[str]] = defaultdict(list)
    edges = []
    for nodes, attributes in _statements(source.text()):
        if len(nodes) == 1 and "label" in attributes:
            labels[nodes[0]] = attributes["label"]
        elif "dotted" not in attributes.get("style", ""):
            for one, other in pairwise(nodes):
                edges.append((one, other))
                around[one].append(other)
                around[other].append(one)
    _check_is_tree(around, len(edges))
    leaves = [node for node in dict.fromkeys([*labels, *around]) if len(around.get(node, ())) == 1]
    if unnamed := [leaf for leaf in leaves if not labels.get(leaf, leaf).strip()]:
        # Our own drawing of a single leaf attaches it to a bare root.
        if len(around) != 2 or len(unnamed) != 1:
            raise InputError(f"the leaf {quoted(unnamed[0])} has no label")
        leaves.remove(unnamed[0])
    number = {node: place for place, node in enumerate(dict.fromkeys([*leaves, *around]))}
    names = distinct([labels.get(leaf, leaf) for leaf in leaves])
    if len(names) < 3:
        return names, Shape.of(len(names), [len(names)] * len(names))
    # A node with two edges can only be there to mark the root.
    root = min(
        (node for node in around if len(around[node]) > 1), key=lambda node: len(around[node])
    )
    shape = Shape.rooted_at(
        len(leaves), (Edge(number[u], number[v]) for u, v in edges), number[root]
    )
    return names, shape


def _statements(text: str) -> Iterator[tuple[list[str], _Attributes]]:
    """Each node, or chain of nodes, with its attributes."""
    matches = [match for match in _TOKEN.finditer(text) if match[1]]
    tokens = [match[1] for match in matches]
    if "{" not in tokens or "}" not in tokens:
        raise InputError("the graph lacks its opening or closing brace")
    place, end = tokens.index("{") + 1, len(tokens)
    tokens += [""] * 3
    while place < end:
        first = place
        if tokens[place] in ("{", "}", ";") or tokens[place + 1] == "=":
            place += 3 if tokens[place + 1] == "=" else 1
            continue
        nodes, attributes = [_plain(tokens[place])], {}
        while tokens[place + 1] == "--":
            place += 2
            nodes.append(_plain(tokens[place]))
        place += 1
        if tokens[place] == "[":
            while place < end and tokens[place] != "]":
                if tokens[place] == "=":
                    attributes[tokens[place - 1].lower()] = _plain(tokens[place + 1])
                place += 1
            place += 1
        if place > end or not re.match(r'-?[\w.]|".', tokens[first], re.DOTALL):
            raise InputError(
                f"{line_at(text, matches[first].start())}: unexpected {quoted(tokens[first])}"
            )
        if tokens[first].lower() not in _DEFAULTS:
            yield nodes, attributes


def _plain(token: str) -> str:
    if not token.startswith('"'):
        return token
    unescaped = re.sub(
        r'\\([\\"n])', lambda match: "\n" if match[1] == "n" else match[1], token[1:-1]
    )
    return unescaped.replace("&amp;", "&")


def _check_is_tree(around: dict[str, list[str]], edges: int) -> None:
    pending = list(around)[:1]
    reached = set(pending)
    while pending:
        fresh = set(around[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    if len(reached) != len(around) or edges != len(around) - 1:
        raise InputError(
            f"the {edges:,} solid edges between {len(around):,} nodes do not form one tree"
        )


def lines(labels: Sequence[str], shape: Shape, score: float | None) -> Iterator[str]:
    yield 'graph "tree" {'
    if score is not None:
        yield f'label="S(T)={score:.6f}";'
    for leaf, label in enumerate(labels):
        # Graphviz gives a meaning to backslashes and to entities.
        escaped = re.sub(r'[\\"]', r"\\\g<0>", label).replace("\n", r"\n").replace("&", "&amp;")
        yield f'{leaf} [label="{escaped}"];'
    yield from (f'{node} [label="", shape="point"];' for node in shape.internal_nodes)
    yield from (f"{node} -- {parent};" for node, parent in enumerate(shape.parents))
    yield "}"
