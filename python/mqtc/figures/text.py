"""A tree drawn with box characters, one line for each leaf."""

from __future__ import annotations

from collections.abc import Sequence

from mqtc.base.labels import printable
from mqtc.base.limits import check_square_output
from mqtc.figures.style import Style, support_texts
from mqtc.shapes.shape import Shape
from mqtc.shapes.support import AS_READ, caption


def outline(shape: Shape, labels: Sequence[str], style: Style) -> str:
    # A deep tree's text grows as the square of its leaves, so it is held once, and grown in place.
    text, supports = "", support_texts(shape, style)
    # All inner edges are equally long, so that the nodes of one depth stand in one column.
    width = 1 + max(map(len, supports.values()), default=0)
    # For each node above it, a leaf's line has two characters and any support. Each takes 2 bytes.
    above = sum(shape.sizes[shape.leaves :])
    check_square_output(above, 2 * (2 + width * bool(supports)), "its text", "to_html can show it")
    # A node, what stands left of its first line, and what stands left of its later ones.
    pending = [(shape.root, "", "")]
    while pending:
        node, first, later = pending.pop()
        if node < shape.leaves:
            group = "" if style.groups[node] is None else f"  [{style.groups[node]}]"
            text += f"{first} {printable(labels[node] + group)}" + "\n" * bool(pending)
            continue
        if supports and node != shape.root:
            first, later = first + supports.get(node, "").ljust(width, "─"), later + " " * width
        head, *rest = sorted(shape.children[node], key=shape.sizes.__getitem__)
        branches = [(head, first + ("┬─" if first else "┌─"), later + "│ ")]
        branches += [(child, later + "├─", later + "│ ") for child in rest[:-1]]
        branches += [(child, later + "└─", later + "  ") for child in rest[-1:]]
        pending.extend(reversed(branches))
    # Whoever reads numbers from a file knows more of them than we do.
    if supports and shape.support_name != AS_READ:
        text += "\n" + caption(shape.support_name)
    return text
