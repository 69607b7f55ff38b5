"""The commands, and the flags that each has."""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Callable
from textwrap import fill
from typing import NamedTuple

import mqtc
from mqtc.cli.option_flags import add_kinds, add_options, add_running, add_search, index_by_kind
from mqtc.cli.output_flags import (
    add_collapse,
    add_files,
    add_looks,
    add_matrix_output,
    add_tree_files,
    add_tree_output,
)
from mqtc.data.problems import PROBLEMS
from mqtc.options import FOR_COMPRESSION, FOR_DISTANCES, FOR_TABLES
from mqtc.search.scoring import SCORERS

_A_TREE = "a Newick, Nexus, dot or JSON file"


def _solve(parser: ArgumentParser) -> None:
    _add_problem(parser, "+")
    add_tree_output(parser)
    add_search(parser)
    add_looks(parser)
    add_running(parser, "executor")


def _cluster(parser: ArgumentParser) -> None:
    from mqtc.data.kinds import KINDS

    _add_paths(parser)
    parser.usage = "%(prog)s PATH [PATH ...] [flags]"
    parser.description = f"{fill(str(parser.description), 79)}\n\n{index_by_kind(KINDS[::-1])}"
    add_tree_output(parser)
    add_kinds(parser, KINDS[::-1])
    add_search(parser)
    add_looks(parser)
    add_running(parser, "executor")


def _place(parser: ArgumentParser) -> None:
    parser.add_argument("tree", metavar="TREE", help=f"{_A_TREE}, which brings its measure")
    _add_paths(parser)
    add_tree_output(parser)
    group = parser.add_argument_group("placement")
    add_files(group.add_argument, "--placements", help="a table (.csv .tsv) of the new objects")
    add_options(group, "metric", "seed", "per", "cache", "scale")
    for title, names in (
        ("compression", FOR_COMPRESSION),
        ("a table", FOR_TABLES),
        ("distances", FOR_DISTANCES),
    ):
        add_options(parser.add_argument_group(f"for {title}"), *names)
    add_looks(parser)
    add_running(parser, "executor")


def _ncd(parser: ArgumentParser) -> None:
    _add_paths(parser)
    add_options(parser.add_argument_group("compression distance"), *FOR_COMPRESSION, "per", "cache")
    parser.set_defaults(compressor="ppmd", pairs="all")
    add_matrix_output(parser)
    add_running(parser, "executor")


def _score(parser: ArgumentParser) -> None:
    _add_problem(parser, 1)
    add = parser.add_argument
    add("tree", metavar="TREE", help=_A_TREE)
    add("--exact", action="store_true", default=None, help="sum all quartets, however many")
    add("--json", action="store_true", help="print score, cost and score_error as JSON")
    add("--scorer", choices=SCORERS, default="fast", help="paper is its O(n³) one")
    add_options(parser, "weighting")
    group = parser.add_argument_group("the tree, with the values of gene trees on its edges")
    add_files(group.add_argument, "-o", "--output", help=".nwk .nex .json .html; may repeat")
    add_files(group.add_argument, "--edges", help="a table (.csv .tsv)")
    add_collapse(group.add_argument)
    add_running(parser)


def _compare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("matrix", nargs=1, metavar="MATRIX", help="a file of distances")
    add("trees", nargs="*", metavar="TREE", help="tree files to add to the table")
    add("--reference", metavar="TREE", help="count this tree's splits in each")
    add("--json", action="store_true", help="print the rows as JSON")
    add_options(parser.add_argument_group("for distances"), *FOR_DISTANCES)
    add_search(parser)
    add_running(parser, "executor")


def _draw(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("tree", metavar="TREE", help=_A_TREE)
    add("--index", type=int, metavar="I", help="which of several trees in the file, from 0")
    add("--matrix", metavar="MATRIX", help="draw a dendrogram beside this matrix")
    add_options(parser, "threads")
    add_tree_files(parser)
    add_looks(parser)


def _add_problem(parser: ArgumentParser, nargs: int | str) -> None:
    what = "a file of distances or weighted quartets, or gene trees in files or a folder"
    parser.add_argument("matrix", nargs=nargs, metavar="MATRIX", help=what)
    add_kinds(parser, PROBLEMS[::-1], "metric", "refine", "save_matrix")


def _add_paths(parser: ArgumentParser) -> None:
    what = "files, folders, one archive, or one file that holds many objects"
    parser.add_argument("paths", nargs="+", metavar="PATH", help=what)


class _Command(NamedTuple):
    add_flags: Callable[[ArgumentParser], None]
    summary: str
    example: str


_COMMANDS = {
    "solve": _Command(
        _solve,
        "Find the best tree for distances, weighted quartets or gene trees.",
        "distances.phy --outgroup platypus -o tree.nwk -o tree.html",
    ),
    "cluster": _Command(
        _cluster,
        "Find the most accurate tree for any data: files, alignments, variants, a table, "
        "distances or gene trees.",
        "genomes/ -o tree.html",
    ),
    "place": _Command(
        _place,
        "Add the objects that a tree lacks, and leave the tree as it is.",
        "result.json old.fasta new.fasta -o more.json --placements new.csv",
    ),
    "ncd": _Command(
        _ncd, "Compute the compression distances between files.", "texts/ -c parse -o distances.phy"
    ),
    "score": _Command(_score, "Give S(T) of a tree.", "distances.phy tree.nwk"),
    "compare": _Command(
        _compare,
        "Set MQTC beside NJ, BIONJ, UPGMA and your own trees.",
        "distances.phy --weighting near",
    ),
    "draw": _Command(
        _draw,
        "Draw a tree or a stored result.",
        "tree.nwk --layout circular --to-scale -o tree.pdf",
    ),
}


def _epilog(*commands: str) -> str:
    examples = "".join(f"  mqtc {name} {_COMMANDS[name].example}\n" for name in commands)
    return (
        f"examples:\n{examples}\n"
        "S(T) says how well a tree fits: 1 if it has the best topology for every four\n"
        "objects, and 0 if the worst. It is not the chance that the tree is true."
    )


def build_parser(only: str | None = None) -> ArgumentParser:
    """Leaving out all commands but one spares loading what their flags name."""
    parser = ArgumentParser(
        "mqtc",
        description="Hierarchical clustering by the Minimum Quartet Tree Cost method.",
        epilog=_epilog(*_COMMANDS)
        + '\n\n"mqtc COMMAND --help" lists its flags. "-" is standard input.',
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mqtc {mqtc.__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name in [only] if only else _COMMANDS:
        # Abbreviations are off, since a flag added later could change what they mean.
        own = commands.add_parser(
            name,
            help=_COMMANDS[name].summary,
            description=_COMMANDS[name].summary,
            epilog=_epilog(name),
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        _COMMANDS[name].add_flags(own)
    return parser
