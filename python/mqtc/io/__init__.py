"""Reading and writing files. Each format has a module; `source` and `output` serve them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from mqtc.arguments import StrPath, one_of, whole_number
from mqtc.errors import InputError, warn
from mqtc.io import complearn, detect, dot, mega, newick, npy, pairs, phylip, results, table
from mqtc.io import quartets as quartet_files
from mqtc.io.layouts import Found, check_index
from mqtc.io.nexus import distances as nexus_distances
from mqtc.io.nexus import trees as nexus_trees
from mqtc.io.objects import read_objects as read_objects
from mqtc.io.output import output_format, write_lines
from mqtc.io.source import Source, opened
from mqtc.matrix import DistanceMatrix, MatrixLike, as_matrix
from mqtc.quartets import QuartetCosts
from mqtc.result import Result
from mqtc.tree import Tree

MATRIX_READERS: dict[str, Callable[[Source, int], Found]] = {
    "phylip": phylip.read,
    "nexus": nexus_distances.read,
    "table": table.read,
    "csv": table.read,
    "tsv": partial(table.read, delimiter="\t"),
    "pairs": pairs.read,
    "mega": mega.read,
    "complearn": complearn.read_text,
    "clb": complearn.read_clb,
    "npy": npy.read,
}
MATRIX_WRITERS: dict[str, Callable[[DistanceMatrix], Iterable[str]]] = {
    "phylip": phylip.lines,
    "nexus": nexus_distances.lines,
    "csv": partial(table.lines, delimiter=","),
    "tsv": partial(table.lines, delimiter="\t"),
    "complearn": complearn.lines,
}
TREE_READERS: dict[str, Callable[[Source, int], tuple[Tree, int]]] = {
    "newick": newick.read,
    "nexus": nexus_trees.read,
    "dot": dot.read,
    "json": results.read_tree,
}

_NEXUS_SUFFIXES = dict.fromkeys([".nex", ".nexus", ".nxs"], "nexus")
MATRIX_SUFFIXES = {
    **dict.fromkeys([".phy", ".phylip", ".dist"], "phylip"),
    **_NEXUS_SUFFIXES,
    ".csv": "csv",
    ".tsv": "tsv",
    ".txt": "complearn",
}
TREE_SUFFIXES = {
    **dict.fromkeys([".nwk", ".newick", ".tre", ".tree", ".txt"], "newick"),
    **_NEXUS_SUFFIXES,
    ".dot": "dot",
    ".gv": "dot",
    ".json": "json",
}


def read_matrix(
    path: StrPath, *, format: str | None = None, index: int | None = None, similarity: bool = False
) -> DistanceMatrix:
    """Reads distances from a file, or from standard input for "-".

    Args:
        format: "phylip", "nexus", "table", "csv", "tsv", "pairs", "mega", "complearn", "clb" or
            "npy". By default it is told from the content.
        index: Which of several matrices, from 0. By default the first, with a warning.
        similarity: The values are similarities, to be taken from the largest possible one.
    """
    if format is not None:
        one_of("format", format, MATRIX_READERS)
    with opened(path) as source:
        format = format or detect.problem_format(source)
        if format in quartet_files.FORMATS:
            raise InputError("this holds weighted quartets, where distances were expected")
        return _matrix(source, format, index, similarity)


def read_quartets(path: StrPath, *, format: str | None = None) -> QuartetCosts:
    """Reads quartets with support weights, in the `format` of "wqfm" or "wqmc"."""
    if format is not None:
        one_of("format", format, quartet_files.FORMATS)
    with opened(path) as source:
        return quartet_files.read(source, format)


def read_matrix_or_quartets(
    path: StrPath, *, format: str | None = None, index: int | None = None, similarity: bool = False
) -> DistanceMatrix | QuartetCosts:
    with opened(path) as source:
        format = format or detect.problem_format(source)
        if format in quartet_files.FORMATS:
            return quartet_files.read(source, format)
        return _matrix(source, format, index, similarity)


def _matrix(source: Source, format: str, index: int | None, similarity: bool) -> DistanceMatrix:
    place = _place(index)
    found = MATRIX_READERS[format](source, place)
    check_index(place, found.matrices, "matrices")
    _warn_of_others(index, found.matrices, "matrices")
    return DistanceMatrix._adopt(found.values, found.labels, similarity)


def read_tree(path: StrPath, *, format: str | None = None, index: int | None = None) -> Tree:
    """Reads a tree in the `format` "newick", "nexus", "dot" or "json", or as its content shows.

    Of several trees it gives the first with a warning, or the one at `index`, from 0.
    """
    if format is not None:
        one_of("format", format, TREE_READERS)
    with opened(path) as source:
        return _tree(source, format or detect.tree_format(source), index)


def read_result(path: StrPath) -> Result:
    """Reads a whole result from the JSON that `write_tree` or `mqtc solve` wrote."""
    with opened(path) as source:
        return results.read(source)


def read_result_or_tree(path: StrPath, index: int | None) -> Result | Tree:
    with opened(path) as source:
        format = detect.tree_format(source)
        if format == "json" and results.has_score(source):
            return results.read(source)
        return _tree(source, format, index)


def _tree(source: Source, format: str, index: int | None) -> Tree:
    tree, count = TREE_READERS[format](source, _place(index))
    _warn_of_others(index, count, "trees")
    return tree


def _place(index: int | None) -> int:
    return 0 if index is None else whole_number("index", index, 0)


def _warn_of_others(index: int | None, count: int, plural: str) -> None:
    if index is None and count > 1:
        warn(f"the first of {count:,} {plural} was read; choose another with --index, or index=")


def write_matrix(matrix: MatrixLike, path: StrPath, *, format: str | None = None) -> None:
    """Writes distances without loss, as "phylip", "nexus", "csv", "tsv" or "complearn".

    The extension picks the format unless one is given. The file is replaced whole or not at all.
    """
    write_lines(
        path, MATRIX_WRITERS[output_format(path, format, MATRIX_SUFFIXES)](as_matrix(matrix))
    )


def write_tree(
    tree: Tree | Result,
    path: StrPath,
    *,
    format: str | None = None,
    lengths: bool = True,
    support: bool = False,
    quote: bool = True,
) -> None:
    """Writes a tree or a result as "newick", "nexus", "dot" or "json", which holds all of a result.

    The extension picks the format unless one is given. The file is replaced whole or not at all.
    The other arguments are those of `Tree.to_newick`.
    """
    if not isinstance(tree, Tree | Result):
        raise InputError(f"expected a Tree or a Result to write, not {type(tree).__name__}")
    bare, score = (tree, None) if isinstance(tree, Tree) else (tree.tree, tree.score)
    writers: dict[str, Callable[[], Iterable[str]]] = {
        "newick": lambda: [bare.to_newick(lengths=lengths, support=support, quote=quote)],
        "nexus": lambda: nexus_trees.lines(bare, lengths, support),
        "dot": lambda: dot.lines(bare, score),
        "json": lambda: [results.text(tree)],
    }
    write_lines(path, writers[output_format(path, format, TREE_SUFFIXES)]())
