"""The flags that say where a tree or a matrix goes, and how a tree looks."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Callable

from mqtc.figures.style import LAYOUTS
from mqtc.io.matrices.formats import WRITERS
from mqtc.options import MATRIX_SUFFIXES
from mqtc.result import FIGURES

NEED_BARE_LABELS = "FastTree, IQ-TREE, MrBayes, ape, ete3 and toytree"


def add_files(add: Callable[..., object], *flags: str, help: str) -> None:
    """A flag that names a file to write, and may repeat."""
    add(*flags, action="append", default=[], metavar="FILE", help=help)


def add_matrix_output(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add_files(add, "-o", "--output", help=f"{MATRIX_SUFFIXES}; may repeat")
    add(
        "--to",
        choices=list(WRITERS),
        help="the format, whatever the extension (default: phylip)",
    )


def add_tree_files(parser: ArgumentParser) -> Callable[..., object]:
    add = parser.add_argument_group("output").add_argument
    kinds = "a tree (.nwk .nex .dot .json), figure (.svg .png .pdf), page (.html) or table (.csv)"
    add_files(add, "-o", "--output", help=f"{kinds}; may repeat")
    add_files(
        add,
        "--edges",
        help="a table (.csv .tsv) of the inner edges, with their lengths and support",
    )
    add("--edge-values", action="store_true", help="write those values into Newick and Nexus too")
    add("--no-lengths", action="store_true", help="leave out branch lengths")
    add(
        "--no-quotes",
        action="store_true",
        help=f"write bare labels in Newick, for {NEED_BARE_LABELS}",
    )
    add_collapse(add)
    return add


def add_collapse(add: Callable[..., object]) -> None:
    # The value is required, since a bare flag would swallow the path after it.
    add(
        "--collapse",
        type=float,
        metavar="SUPPORT",
        help="contract empty inner edges, and those with less support; 0 for the empty ones alone",
    )


def add_tree_output(parser: ArgumentParser) -> None:
    add_tree_files(parser)("--json", action="store_true", help="print the whole result as JSON")


def add_looks(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("root, clusters and figures").add_argument
    add("--outgroup", action="append", metavar="LABEL", help="root beside this label; may repeat")
    add("--midpoint", action="store_true", help="root at the middle of the longest path")
    add("--clusters", type=int, metavar="K", help="cut the tree into K clusters")
    add(
        "--threshold", type=float, metavar="T", help="or into the fewest with no path longer than T"
    )
    add("--support", action="store_true", help="show the support of inner edges")
    add("--groups", metavar="FILE", help="colour leaves by a table of label and group")
    add("--group-column", metavar="NAME", help="which column of that table, by name or number")
    add("--figure", choices=FIGURES, help="what a figure shows (default: tree)")
    add("--to-scale", action="store_true", help="draw the tree with its branch lengths")
    add("--layout", choices=LAYOUTS, help="(default: as suits the tree's root and size)")
    add("--font", metavar="NAME", help="a font's name or file, for letters that the usual lack")
    add("--title", metavar="TEXT", help="the title of a figure")
