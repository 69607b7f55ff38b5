"""Users' trees, checked against a problem and put in the core's numbering."""

from __future__ import annotations

from collections.abc import Sequence

from mqtc.base.errors import InputError, listed, warn
from mqtc.base.labels import matches, positions
from mqtc.data.problem import Problem
from mqtc.shapes.shape import Edge, Shape
from mqtc.tree import Tree, new_tree, shape_of
from mqtc.tree.reading import TreeLike, as_tree


def parents_of(given: TreeLike, problem: Problem) -> list[int]:
    """A binary tree on exactly the problem's labels."""
    tree = as_tree(given)
    places = positions(tree.labels, problem.labels, owner=problem.name)
    shape = shape_of(tree).unrooted()
    for internal in shape.internal_nodes:
        children = shape.children[internal]
        degree = len(children) + (internal != shape.root)
        if degree > 3:
            near = []
            for node in children:
                while node >= shape.leaves:
                    node = shape.children[node][0]
                near.append(tree.labels[node])
            raise InputError(
                f"S(T) is defined for binary trees, but {degree} branches meet at the node "
                f"that parts {listed(near)}"
            )
    return list(shape.renumbered(places).parents)


def start_from(tree: Tree, problem: Problem) -> tuple[list[int], list[int]]:
    """Any tree on some of the labels, made whole and binary, and the leaves that it lacked."""
    places = positions(tree.labels, problem.labels, owner=problem.name, whole=False)
    shape, count = shape_of(tree).unrooted(), len(problem.labels)
    number = [*places, *range(count, count + len(shape.internal_nodes))]
    lacking = sorted(set(range(count)) - set(places))
    edges = [Edge(number[node], number[parent]) for node, parent in enumerate(shape.parents)]
    if len(places) < 3:
        edges += [Edge(leaf, number[-1]) for leaf in lacking]
    else:
        # They wait beside one leaf, which leaves the given splits as they are.
        bundle = number[-1] + 1
        edges[0] = edges[0]._replace(one=bundle)
        edges += [Edge(leaf, bundle) for leaf in [places[0], *lacking]]
    return list(Shape.rooted_at(count, edges, number[-1]).resolved(at_root=3).parents), lacking


def pruned_to(start: Tree, labels: Sequence[str]) -> Tree:
    """A start tree without the leaves that are not among the objects."""
    known = matches(start.labels, labels)
    if not (gone := [leaf for leaf in start.labels if leaf not in known]):
        return start
    if len(known) < 2:
        raise InputError(f"the start tree is on other objects: only the tree has {listed(gone)}")
    warn(f"leaves of the start tree that are not among the objects were pruned: {listed(gone)}")
    kept = [leaf for leaf, label in enumerate(start.labels) if label in known]
    return new_tree([start.labels[leaf] for leaf in kept], shape_of(start).pruned(kept))
