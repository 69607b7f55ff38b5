"""A tree drawn with box characters, one line for each leaf."""

from __future__ import annotations

from collections.abc import Sequence

from mqtc.tree.shape import Shape


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a terminal does not obey them."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def outline(shape: Shape, labels: Sequence[str]) -> str:
    lines = []
    # A node, what stands left of its first line, and what stands left of its later ones.
    pending = [(shape.root, "", "")]
    while pending:
        node, first, later = pending.pop()
        if node < shape.leaves:
            lines.append(f"{first} {printable(labels[node])}")
            continue
        head, *rest = sorted(shape.children[node], key=shape.sizes.__getitem__)
        branches = [(head, first + ("┬─" if first else "┌─"), later + "│ ")]
        branches += [(child, later + "├─", later + "│ ") for child in rest[:-1]]
        branches += [(child, later + "└─", later + "  ") for child in rest[-1:]]
        pending.extend(reversed(branches))
    return "\n".join(lines)
