"""A tree drawn with box characters, one line for each leaf."""

from __future__ import annotations

from collections.abc import Sequence

from mqtc.base.labels import printable
from mqtc.shapes.shape import Shape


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
