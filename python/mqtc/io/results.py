"""Our JSON format: a result's fields, with its tree as `newick` and `labels`."""

from __future__ import annotations

import json
from typing import Any

from mqtc.errors import InputError
from mqtc.io import newick
from mqtc.io.layouts import check_index
from mqtc.io.source import Source
from mqtc.labels import checked_labels, positions
from mqtc.result import FORMAT_VERSION, Result, Step
from mqtc.stored import check_version
from mqtc.tree import Tree

_FORMAT = "mqtc-result"
_SCALARS: dict[str, type] = {
    "score": float,
    "cost": float,
    "score_error": float,
    "optimal": bool,
    "stopped_by": str,
    "method": str,
    "seed": int,
    "trees_examined": int,
    "seconds": float,
}
_HISTOGRAMS = ("accepted_mutations", "rejected_mutations")


def text(found: Tree | Result, **more: Any) -> str:
    tree = found if isinstance(found, Tree) else found.tree
    fields: dict[str, Any] = {"format": _FORMAT, "version": FORMAT_VERSION}
    if isinstance(found, Result):
        fields |= {name: getattr(found, name) for name in _SCALARS}
    fields |= {"newick": tree.to_newick(support=True), "labels": tree.labels}
    if isinstance(found, Result):
        # After Ctrl-C nobody wants to wait for more sampling.
        fields["leaf_fit"] = {} if found.stopped_by == "interrupted" else found.leaf_fit
        fields["history"] = [step._asdict() for step in found.history]
        fields |= {name: getattr(found, name) for name in _HISTOGRAMS}
    members = (
        f"  {json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}"
        for k, v in (fields | more).items()
    )
    return "{\n" + ",\n".join(members) + "\n}"


def read_tree(source: Source, index: int) -> tuple[Tree, int]:
    check_index(index, 1, "trees")
    return _tree(_fields(source)), 1


def has_score(source: Source) -> bool:
    """The file of a search that is still running, or was killed, holds its tree alone."""
    return "score" in _fields(source)


def read(source: Source) -> Result:
    fields = _fields(source)
    tree = _tree(fields)
    try:
        state = {name: kind(fields[name]) for name, kind in _SCALARS.items()}
        state |= {name: {int(k): int(v) for k, v in fields[name].items()} for name in _HISTOGRAMS}
        state["leaf_fit"] = {label: float(fit) for label, fit in fields["leaf_fit"].items()}
        steps = ([step[name] for name in Step._fields] for step in fields["history"])
        state["history"] = [(int(examined), *map(float, rest)) for examined, *rest in steps]
    except KeyError as absent:
        raise InputError(f"the result has no {absent}") from None
    except (AttributeError, TypeError, ValueError, OverflowError) as cause:
        raise InputError(f"a field of the result is damaged: {cause}") from None
    result = Result.__new__(Result)
    result.__setstate__({"version": fields["version"], "tree": tree, **state})
    return result


def _fields(source: Source) -> dict[str, Any]:
    content = source.text()
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as cause:
        raise InputError(f"the JSON is damaged: {cause}") from None
    if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
        raise InputError("this JSON is not a result of mqtc")
    check_version("result", fields.get("version"), FORMAT_VERSION)
    return fields


def _tree(fields: dict[str, Any]) -> Tree:
    tree = newick.parse(fields.get("newick", ""))
    labels = checked_labels(fields.get("labels", ()), len(tree))
    return Tree._of(
        labels, tree._shape.renumbered(positions(tree.labels, labels, owner="the result"))
    )
