"""The commands and their flags."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, RawDescriptionHelpFormatter
from collections.abc import Callable
from functools import partial

import mqtc
from mqtc import quartets
from mqtc.base.missing_pairs import POLICIES
from mqtc.base.repair import TRIANGLES
from mqtc.figures.style import LAYOUTS
from mqtc.io.matrices import formats as matrices
from mqtc.result import FIGURES
from mqtc.search.problem import WEIGHTINGS
from mqtc.search.settings import METHODS, STOPS
from mqtc.search.solve import SCORERS

_MATRIX_SUFFIXES = " ".join(matrices.FORMATS[name].suffixes[0] for name in matrices.WRITERS)
_EXAMPLES = {
    "solve": "distances.phy --outgroup platypus -o tree.nwk -o tree.html",
    "cluster": "genomes/ -o tree.html",
    "ncd": "texts/ -c parse -o distances.phy",
    "score": "distances.phy tree.nwk",
    "compare": "distances.phy --weighting near",
    "draw": "tree.nwk --layout circular --to-scale -o tree.pdf",
}


def _epilog(*commands: str) -> str:
    examples = "".join(f"  mqtc {name} {_EXAMPLES[name]}\n" for name in commands)
    return (
        f"examples:\n{examples}\n"
        "S(T) says how well a tree fits: 1 if it pairs every four objects in their best\n"
        "way, and 0 if in their worst. It is not the chance that the tree is true."
    )


def build_parser(only: str | None = None) -> ArgumentParser:
    """Leaving out all commands but one spares loading what their flags name."""
    parser = ArgumentParser(
        "mqtc",
        description="Hierarchical clustering by the Minimum Quartet Tree Cost method.",
        epilog=_epilog(*_EXAMPLES)
        + '\n\n"mqtc COMMAND --help" lists its flags. "-" is standard input.',
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mqtc {mqtc.__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def command(name: str, summary: str, *groups: Callable[[ArgumentParser], object]) -> None:
        if only not in (None, name):
            return
        # Abbreviations are off, since a flag added later could change what they mean.
        own = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=_epilog(name),
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        for add in groups:
            add(own)

    command(
        "solve",
        "Find the best tree for distances, weighted quartets or gene trees.",
        partial(_matrix, nargs="+"),
        _genes,
        _tree_output,
        _search,
        _look,
        _running,
    )
    command(
        "cluster",
        "Find the truest tree for any data: files, an alignment, a table, distances or gene trees.",
        _objects,
        _metric,
        _reading,
        _genes,
        _evidence,
        _kept_matrix,
        _tree_output,
        partial(_search, weighting=None),
        _look,
        _running,
    )
    command(
        "ncd",
        "Compute the compression distances between files.",
        _objects,
        _matrix_output,
        _running,
    )
    command("score", "Give S(T) of a tree.", _matrix, _genes, _scoring)
    command(
        "compare",
        "Set MQTC beside NJ, BIONJ, UPGMA and your own trees.",
        _matrix,
        _comparing,
        _search,
        _running,
    )
    command("draw", "Draw a tree or a stored result.", _drawing, _look)
    return parser


def _files(add: Callable[..., object], *flags: str, help: str) -> None:
    """A flag that names a file to write, and may repeat."""
    add(*flags, action="append", default=[], metavar="FILE", help=help)


def _matrix(parser: ArgumentParser, nargs: int | str = 1) -> None:
    parser.add_argument(
        "matrix",
        nargs=nargs,
        metavar="MATRIX",
        help="a file of distances or weighted quartets, or gene trees in files or a folder",
    )
    _reading(parser)


def _reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading distances").add_argument
    formats = [*matrices.FORMATS, *quartets.FORMATS]
    add(
        "--format",
        choices=formats,
        metavar="NAME",
        help=f"{', '.join(formats)} (default: by content)",
    )
    add("--index", type=int, metavar="I", help="which of several matrices in the file, from 0")
    add("--similarity", action="store_true", help="the values are similarities; convert them")
    add(
        "--labels",
        metavar="FILE",
        help="names for the rows (default: any in MATRIX.id or MATRIX.labels.txt)",
    )
    add("--columns", metavar="A,B,VALUE", help="those of a pair list, by name or by number from 1")
    add("--triangle", choices=TRIANGLES, help="which holds the distances; both averages them")
    add(
        "--missing",
        choices=POLICIES,
        help="drop objects with gaps, or fill in the largest distance",
    )
    add(
        "--size",
        type=int,
        metavar="N",
        help="the number of objects, if a table can be read two ways",
    )


def _genes(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("gene trees").add_argument
    add("--contract", type=float, metavar="SUPPORT", help="first contract edges of less support")
    add("--species", metavar="FILE", help="a table of individuals and their species")
    add("--separator", metavar="TEXT", help="a leaf's species stands before this, as in Homo@g12")
    add("--paralogs", action="store_true", help="split gene families into single-copy trees")
    add("--posterior", action="store_true", help="show local posterior probabilities as support")


def _objects(parser: ArgumentParser) -> None:
    from mqtc.io.objects.files import UNITS
    from mqtc.measures.compression import COMPRESSORS

    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="files, folders, one archive, or one file that holds many objects",
    )
    add = parser.add_argument_group("compression distance").add_argument
    add("-c", "--compressor", choices=COMPRESSORS, help="(default for ncd: ppmd)")
    add("--level", type=int, metavar="N", help="the compressor's level, or PPMd's order")
    add("--one-order", action="store_true", help="compress each pair in one order: twice as fast")
    add(
        "--per",
        choices=UNITS,
        default="auto",
        help="one object per file or per sequence record",
    )
    add(
        "--raw",
        action="store_true",
        help="compare bytes as they are: no unpacking, decoding or skipping",
    )
    add("--cache", metavar="FILE", help="keep compressed sizes here, to resume or to add objects")


def _metric(parser: ArgumentParser) -> None:
    from mqtc.inputs.data import Genomes, Objects, Table
    from mqtc.measures.catalogue import names_for
    from mqtc.sparse import PAIRS

    add = parser.add_argument_group("measure").add_argument
    add(
        "--metric",
        default="auto",
        metavar="NAME",
        help=f"columns for an alignment; {', '.join(names_for(Genomes, Objects))}; for a table "
        f"{', '.join(names_for(Table))} or another of SciPy's; precomputed for distances "
        "(default: the first that fits; -c, --level, --one-order and --raw choose ncd)",
    )
    add(
        "--pairs",
        choices=PAIRS,
        default="auto",
        help="measure all pairs, or a few hundred for each object (default: sparse for thousands)",
    )
    add("--label-column", metavar="NAME", help="the column of a table that holds the labels")
    add(
        "--ignore",
        action="append",
        default=[],
        metavar="NAME",
        help="a column or row to leave out; may repeat",
    )
    add("--transpose", action="store_true", help="compare a table's columns, and not its rows")
    add("--scale", action="store_true", help="give each column the same spread first")
    add("--header", action=BooleanOptionalAction, help="whether the first row names the columns")
    add(
        "--missing-value",
        action="append",
        default=[],
        metavar="TEXT",
        help="what marks a missing value in a table, such as 0; may repeat",
    )


def _evidence(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("refinement and support").add_argument
    add(
        "--no-refine",
        dest="refine",
        action="store_false",
        help="keep the quartet tree, without refining it by likelihood or by the votes of genes",
    )
    add(
        "--bootstrap",
        type=int,
        default=0,
        metavar="N",
        help="resample the columns of an alignment, genomes or a table N times, for support",
    )


def _kept_matrix(parser: ArgumentParser) -> None:
    _files(parser.add_argument, "--save-matrix", help=f"keep the distances ({_MATRIX_SUFFIXES})")
    parser.add_argument(
        "--save-counts",
        metavar="FILE",
        help="keep the differing and the shared sites of each pair of sequences (.csv .tsv)",
    )


def _matrix_output(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    _files(add, "-o", "--output", help=f"{_MATRIX_SUFFIXES}; may repeat")
    add(
        "--to",
        choices=list(matrices.WRITERS),
        help="the format, whatever the extension (default: phylip)",
    )


def _tree_files(parser: ArgumentParser) -> Callable[..., object]:
    add = parser.add_argument_group("output").add_argument
    kinds = "a tree (.nwk .nex .dot .json), figure (.svg .png .pdf), page (.html) or table (.csv)"
    _files(add, "-o", "--output", help=f"{kinds}; may repeat")
    _files(
        add,
        "--edges",
        help="a table (.csv .tsv) of the inner edges, with their lengths and support",
    )
    add("--edge-values", action="store_true", help="write those values into Newick and Nexus too")
    add("--no-lengths", action="store_true", help="leave out branch lengths")
    add(
        "--no-quotes",
        action="store_true",
        help="write bare labels in Newick, for ape, ete3 and toytree",
    )
    return add


def _tree_output(parser: ArgumentParser) -> None:
    _tree_files(parser)("--json", action="store_true", help="print the whole result as JSON")


def _weighting(add: Callable[..., object], default: str | None = "uniform") -> None:
    add(
        "--weighting",
        choices=WEIGHTINGS,
        default=default,
        help="count all quartets alike, as the paper does, or those of near pairs most, which is "
        f"truer (default: {default or 'near, unless a flag names the pipeline of the paper'})",
    )


def _search(parser: ArgumentParser, weighting: str | None = "uniform") -> None:
    add = parser.add_argument_group("search").add_argument
    _weighting(add, weighting)
    add(
        "--method",
        choices=METHODS,
        default="auto",
        help="the fast search, the paper's two, or a proof",
    )
    add("--seed", type=int, default=0, metavar="N", help="one seed gives one tree (default: 0)")
    add("--time-limit", type=float, metavar="SECONDS", help="also stop after this long")
    add("--target", type=float, metavar="S", help="also stop once S(T) reaches this")
    add("--stop", choices=STOPS, default="auto", help="when the search ends by itself")
    add("--patience", type=int, metavar="N", help="trees without gain before giving up")
    add(
        "--runs",
        type=int,
        metavar="N",
        help="runs that must agree; with --scheduler, runs per round",
    )
    add(
        "--start",
        metavar="TREE",
        help="carry on from this tree, which may lack objects or have others",
    )


def _look(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("root, clusters and figures").add_argument
    add("--outgroup", action="append", metavar="LABEL", help="root beside this label; may repeat")
    add("--midpoint", action="store_true", help="root at the middle of the longest path")
    add("--clusters", type=int, metavar="K", help="cut the tree into K clusters")
    add("--support", action="store_true", help="show the support of inner edges")
    add("--groups", metavar="FILE", help="colour leaves by a table of label and group")
    add("--group-column", metavar="NAME", help="which column of that table, by name or number")
    add("--figure", choices=FIGURES, help="what a figure shows (default: tree)")
    add("--to-scale", action="store_true", help="draw the tree with its branch lengths")
    add("--layout", choices=LAYOUTS, help="(default: as suits the tree's root and size)")
    add("--font", metavar="NAME", help="a font's name or file, for letters that the usual lack")
    add("--title", metavar="TEXT", help="the title of a figure")


def _running(parser: ArgumentParser) -> None:
    add = _locally(parser)
    add("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")


def _locally(parser: ArgumentParser) -> Callable[..., object]:
    add = parser.add_argument_group("running").add_argument
    add("--threads", type=int, metavar="N", help="(default: all cores)")
    add(
        "--progress",
        action="store_true",
        default=None,
        help="show progress even when not on a terminal",
    )
    add("--no-progress", dest="progress", action="store_false", help="never show progress")
    add(
        "-q", "--quiet", action="store_true", help="no progress and no summary; warnings still show"
    )
    return add


def _scoring(parser: ArgumentParser) -> None:
    parser.add_argument("tree", metavar="TREE", help="a Newick, Nexus, dot or JSON file")
    parser.add_argument(
        "--exact", action="store_true", default=None, help="sum all quartets, however many"
    )
    parser.add_argument(
        "--json", action="store_true", help="print score, cost and score_error as JSON"
    )
    parser.add_argument("--scorer", choices=SCORERS, default="fast", help="paper is its O(n³) one")
    _weighting(parser.add_argument)
    add = parser.add_argument_group(
        "the tree, with the values of gene trees on its edges"
    ).add_argument
    _files(add, "-o", "--output", help=".nwk .nex .json .html; may repeat")
    _files(add, "--edges", help="a table (.csv .tsv)")
    _locally(parser)


def _comparing(parser: ArgumentParser) -> None:
    parser.add_argument("trees", nargs="*", metavar="TREE", help="tree files to add to the table")
    parser.add_argument("--reference", metavar="TREE", help="count this tree's splits in each")
    parser.add_argument("--json", action="store_true", help="print the rows as JSON")


def _drawing(parser: ArgumentParser) -> None:
    parser.add_argument("tree", metavar="TREE", help="a Newick, Nexus, dot or JSON file")
    parser.add_argument(
        "--index", type=int, metavar="I", help="which of several trees in the file, from 0"
    )
    parser.add_argument("--matrix", metavar="MATRIX", help="draw a dendrogram beside this matrix")
    _tree_files(parser)
