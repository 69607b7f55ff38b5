"""Our JSON format: a result's fields, with its tree as `newick` and `labels`."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from math import isnan, nan
from typing import Any, TypeAlias

from mqtc.base.errors import InputError
from mqtc.base.labels import checked_labels, positions
from mqtc.base.stored import check_version
from mqtc.io.text.source import Source
from mqtc.io.trees import newick
from mqtc.shapes.clusters import Neighbours, checked
from mqtc.shapes.shape import Shape
from mqtc.shapes.support import SUPPORTED

Stored: TypeAlias = tuple[Sequence[str], Shape, Neighbours | None]

_FORMAT, _VERSION = "mqtc-result", 5
_SCALARS: dict[str, type] = {
    "score": float,
    "cost": float,
    "score_error": float,
    "optimal": bool,
    "stopped_by": str,
    "method": str,
    "weighting": str,
    "seed": int,
    "trees_examined": int,
    "seconds": float,
}
_OF_GENES: dict[str, type] = {"quartet_share": float, "posterior": bool}
_IF_KNOWN = ("score_bound", "paper_score")
_HISTOGRAMS = ("accepted_mutations", "rejected_mutations")
_STEP = ("trees_examined", "seconds", "score", "cost")


def text(
    labels: Sequence[str],
    shape: Shape,
    neighbours: Neighbours | None,
    run: Mapping[str, Any] | None,
    **more: Any,
) -> str:
    """`run` holds the other fields of a result, if the tree has one."""
    fields: dict[str, Any] = {"format": _FORMAT, "version": _VERSION}
    if run is not None:
        fields |= {name: run[name] for name in _SCALARS}
        if run["quartet_share"] is not None:
            fields |= {name: run[name] for name in _OF_GENES}
        fields |= {name: run[name] for name in _IF_KNOWN if run[name] is not None}
    fields["newick"] = newick.text(labels, shape, lengths=True, support=True, quote=True)
    fields["labels"] = labels
    nodes = _inner_nodes(shape)
    fields["edge_values"] = {
        name: [None if isnan(column[node]) else column[node] for node in nodes]
        for name, column in shape.as_shown().values.items()
    }
    if marks := shape.values.get(SUPPORTED):
        fields["unsupported"] = [marks[node] < 1 for node in nodes]
    if run is not None:
        fields["provenance"] = dict(run["provenance"])
        fields["leaf_fit"] = run["leaf_fit"]
        fields["history"] = [dict(zip(_STEP, step, strict=True)) for step in run["history"]]
        fields |= {name: run[name] for name in _HISTOGRAMS}
    if neighbours is not None:
        more["neighbours"] = neighbours.tolist()
    members = (
        f"  {json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}"
        for k, v in (fields | more).items()
    )
    return "{\n" + ",\n".join(members) + "\n}"


def read(source: Source) -> Stored:
    return tree_in(fields_of(source))


def fields_of(source: Source) -> dict[str, Any]:
    content = source.text()
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as cause:
        raise InputError(f"the JSON is damaged: {cause}") from None
    if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
        raise InputError("this JSON is not a result of mqtc")
    check_version("result", fields.get("version"), _VERSION)
    return fields | {"weighting": "uniform"} if fields["version"] == 1 else fields


def tree_in(fields: Mapping[str, Any]) -> Stored:
    leaves, shape = newick.parse(fields.get("newick", ""))
    labels = checked_labels(fields.get("labels", ()), len(leaves))
    shape, stored = (
        shape.renumbered(positions(leaves, labels, owner="the result")),
        fields.get("neighbours"),
    )
    if "edge_values" in fields:
        shape = _with_values(shape, fields["edge_values"], fields.get("unsupported"))
    return labels, shape, None if stored is None else checked(stored, len(labels))


def _inner_nodes(shape: Shape) -> list[int]:
    """In the order of their opening parentheses in our Newick, without the outermost."""
    return [node for node in shape.preorder()[1:] if node >= shape.leaves]


def _with_values(shape: Shape, stored: Any, unsupported: Any) -> Shape:
    nodes, columns = _inner_nodes(shape), {}
    try:
        if unsupported is not None:
            stored = {**stored, SUPPORTED: [not own for own in unsupported]}
        for name, values in stored.items():
            columns[name] = [nan] * shape.root
            for node, value in zip(nodes, values, strict=True):
                columns[name][node] = nan if value is None else float(value)
    except (AttributeError, TypeError, ValueError, OverflowError) as cause:
        raise InputError(f"the values of the edges are damaged: {cause}") from None
    return Shape.of(shape.leaves, shape.parents, shape.lengths, columns)


def run_in(fields: Mapping[str, Any]) -> dict[str, Any]:
    try:
        run = {name: kind(fields[name]) for name, kind in _SCALARS.items()}
        run |= {name: kind(fields[name]) for name, kind in _OF_GENES.items() if name in fields}
        run |= {name: float(fields[name]) for name in _IF_KNOWN if name in fields}
        run |= {name: {int(k): int(v) for k, v in fields[name].items()} for name in _HISTOGRAMS}
        run["leaf_fit"] = {label: float(fit) for label, fit in fields["leaf_fit"].items()}
        steps = ([step[name] for name in _STEP] for step in fields["history"])
        run["history"] = [(int(examined), *map(float, rest)) for examined, *rest in steps]
    except KeyError as absent:
        raise InputError(f"the result has no {absent}") from None
    except (AttributeError, TypeError, ValueError, OverflowError) as cause:
        raise InputError(f"a field of the result is damaged: {cause}") from None
    return run | {"provenance": fields.get("provenance")}
