"""Reading results from files, and writing them or their trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError
from mqtc.io.identify import tree_format
from mqtc.io.text.choosing import chosen, only
from mqtc.io.text.output import output_format, write_lines
from mqtc.io.text.source import opened
from mqtc.io.trees import dot, newick, nexus, results
from mqtc.io.trees.formats import SUFFIXES
from mqtc.result import Result, fit_if_wanted, public_fields, restored_result, tree_of
from mqtc.shapes.collapse import collapsed
from mqtc.tree import Tree, neighbours_of, new_tree, shape_of
from mqtc.tree.reading import tree_in


def read_result(path: StrPath) -> Result:
    """Reads a whole result from the JSON that `write_tree` or the command wrote.

    Args:
        path: The file, or "-" for standard input.

    Returns:
        A `Result`, without its matrix.

    Examples:
        >>> result = mqtc.solve("examples/mammals.phy")
        >>> mqtc.write_tree(result, "result.json")
        >>> mqtc.read_result("result.json").score == result.score
        True
    """
    with opened(path) as source:
        return _from_json(results.fields_of(source))


def read_result_or_tree(path: StrPath, index: int | None) -> Result | Tree:
    with opened(path) as source:
        format = tree_format(source)
        if format != "json":
            return tree_in(source, format, index)
        stored = results.fields_of(source)
        if "score" in stored:
            return _from_json(stored)
        # The file of a search that is still running, or was killed, holds its tree alone.
        read = only(lambda _: results.tree_in(stored), "trees")
        return new_tree(*chosen(read, source, index, "trees"))


def write_tree(
    tree: Tree | Result,
    path: StrPath,
    *,
    format: str | None = None,
    lengths: bool = True,
    support: newick.Shown = False,
    quote: bool = True,
    collapse: float | None = None,
) -> None:
    """Writes a tree or a result.

    Args:
        tree: A `Tree` or a `Result`.
        path: The file, or "-" for standard output.
        format: "newick", "nexus", "dot" or "json", which holds all of a result. By default the
            extension picks it.
        lengths, quote: As for `Tree.to_newick`.
        support: Writes the support of inner edges. One that was read as 88/95 is written so.
            "values" adds their named values, as for `Tree.to_newick`.
        collapse: As for `Tree.to_newick`. JSON holds the whole tree regardless.

    Returns:
        Nothing. The file is replaced whole or not at all.

    Examples:
        >>> tree = mqtc.Tree.from_newick("((a:1,b:1)88/95:2,c:1,(d:1,e:1)70:3);")
        >>> mqtc.write_tree(tree, "-", lengths=False, support=True)
        ((a,b)88/95,c,(d,e)70);
    """
    if not isinstance(tree, Tree | Result):
        raise InputError(f"expected a Tree or a Result to write, not {type(tree).__name__}")
    bare, score = tree_of(tree), tree.score if isinstance(tree, Result) else None
    shown: newick.Shown = "values" if support == "values" else "all" if support else False
    labels, shape = bare.labels, collapsed(shape_of(bare), collapse)
    writers: dict[str, Callable[[], Iterable[str]]] = {
        "newick": lambda: [newick.text(labels, shape, lengths=lengths, support=shown, quote=quote)],
        "nexus": lambda: nexus.lines(labels, shape, lengths, shown, bare.is_rooted),
        "dot": lambda: dot.lines(labels, shape, score),
        "json": lambda: [json_text(tree)],
    }
    write_lines(path, writers[output_format(path, format, SUFFIXES)]())


def json_text(found: Tree | Result, **more: Any) -> str:
    tree, run = tree_of(found), None
    if isinstance(found, Result):
        run = public_fields(found) | {"leaf_fit": fit_if_wanted(found)}
    return results.text(tree.labels, shape_of(tree), neighbours_of(tree), run, **more)


def _from_json(stored: Mapping[str, Any]) -> Result:
    return restored_result(tree=new_tree(*results.tree_in(stored)), **results.run_in(stored))
