"""Each option of the calls and the commands, declared once. The kinds of data say which apply."""

# ruff: noqa: RUF009

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from mqtc import quartets
from mqtc.base.arguments import (
    StrPath,
    check_executor,
    one_of,
    real_number,
    thread_count,
    whole_number,
)
from mqtc.base.errors import InputError
from mqtc.base.missing_pairs import POLICIES
from mqtc.base.repair import TRIANGLES
from mqtc.io.matrices import formats as matrices

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from mqtc.genes import Species
    from mqtc.running.progress import ProgressLike
    from mqtc.tree.reading import TreeLike

WEIGHTINGS = ("uniform", "near")
_METHODS = ("auto", "metropolis", "hillclimb", "exact")
_STOPS = ("auto", "agreement", "patience", "never")
_PAIRS = ("auto", "all", "sparse")
_LOCI = ("auto", "trees", "concatenated")
_FORMATS = (*matrices.FORMATS, *quartets.FORMATS)
_MOST_RUNS = 10_000
MATRIX_SUFFIXES = " ".join(matrices.FORMATS[name].suffixes[0] for name in matrices.WRITERS)

COUNTS_NEED_SEQUENCES = "only the metrics substitutions and columns have counts of sites to save"
NEEDS_A_TABLE = "needs one table, with a row of numbers for each object"
_REFUSALS = {
    "table": f"a choice of rows or columns {NEEDS_A_TABLE}",
    "compression": "compression compares objects, not the rows of a table; save each text as a "
    "file of a folder, or in Python give one column as a pandas Series",
}


class Declaration(NamedTuple):
    group: str
    usage: str
    """Its flags, and a word for its value if it takes any but a few choices."""
    help: str
    refusal: str
    """Why data that does not accept it is refused. Without one, there is only a warning."""
    is_argument: bool
    """Whether `cluster` takes it too, and not only the command."""
    parsing: dict[str, Any]
    """What argparse needs beyond this."""

    @property
    def flags(self) -> list[str]:
        return [word for word in self.usage.split() if word.startswith("-")]


def _option(
    default: object,
    group: str,
    usage: str,
    help: str = "",
    *,
    refusal: str = "",
    is_argument: bool = True,
    **parsing: object,
) -> Any:
    refusal = refusal or _REFUSALS.get(group, "")
    declaration = Declaration(group, usage, help, refusal, is_argument, parsing)
    return field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Options:
    """All that a user has asked for, checked as far as that can be without the data."""

    # fmt: off
    metric: str = _option(
        "auto", "measure", "--metric NAME", "the measure of distance")
    pairs: str = _option(
        "auto", "measure", "--pairs",
        "measure all pairs, or a few hundred for each object (default: sparse for thousands)",
        choices=_PAIRS)
    refine: bool = _option(
        True, "measure", "--no-refine",
        "keep the quartet tree, without refining it by likelihood, parsimony or the votes of genes")
    bootstrap: int = _option(
        0, "measure", "--bootstrap N", "resample columns or loci N times, for support", type=int,
        refusal="the bootstrap resamples columns, and this data has none")
    save_matrix: tuple[StrPath, ...] = _option(
        (), "measure", "--save-matrix FILE", f"keep the distances ({MATRIX_SUFFIXES}); may repeat",
        refusal="quartets and gene trees have no matrix to save")
    save_counts: StrPath | None = _option(
        None, "measure", "--save-counts FILE",
        "keep the differing and the shared sites of each pair of sequences (.csv .tsv)",
        refusal=COUNTS_NEED_SEQUENCES)
    loci: str = _option(
        "auto", "measure", "--loci",
        "make a gene tree of each alignment or CHARSET, or join the alignments end to end",
        choices=_LOCI)
    save_gene_trees: StrPath | None = _option(
        None, "measure", "--save-gene-trees FILE", "keep the tree of each locus (.tre .nex)",
        refusal="gene trees are made only from loci that are not concatenated")
    per: str = _option(
        "auto", "measure", "--per", "one object per file or per sequence record")
    cache: StrPath | None = _option(
        None, "measure", "--cache FILE", "keep compressed sizes here, to resume or to add objects")
    scale: bool = _option(
        False, "measure", "--scale", "give each column the same spread first",
        refusal=f"scaling {NEEDS_A_TABLE}")

    compressor: Any = _option(
        None, "compression", "-c --compressor", "(default for ncd: ppmd)")
    level: int | None = _option(
        None, "compression", "--level N", "the compressor's level, or PPMd's order", type=int)
    one_order: bool = _option(
        False, "compression", "--one-order", "compress each pair in one order: twice as fast")
    raw: bool = _option(
        False, "compression", "--raw",
        "compare bytes as they are: no unpacking, decoding or skipping")

    label_column: str | None = _option(
        None, "table", "--label-column NAME", "the column that holds the labels")
    ignore: str | Iterable[str] = _option(
        (), "table", "--ignore NAME", "a column or row to leave out; may repeat")
    transpose: bool = _option(
        False, "table", "--transpose", "compare the columns, and not the rows")
    header: bool | None = _option(
        None, "table", "--header", "whether the first row names the columns")
    missing_value: object = _option(
        (), "table", "--missing-value TEXT", "what marks a missing value, such as 0; may repeat")

    format: str | None = _option(
        None, "distances", "--format NAME", f"{', '.join(_FORMATS)} (default: by content)",
        choices=_FORMATS, is_argument=False)
    index: int | None = _option(
        None, "distances", "--index I", "which of several matrices in the file, from 0",
        type=int, is_argument=False)
    similarity: bool = _option(
        False, "distances", "--similarity", "the values are similarities; convert them")
    label_file: StrPath | None = _option(
        None, "distances", "--labels FILE",
        "names for the rows (default: any in MATRIX.id or MATRIX.labels.txt)", is_argument=False)
    columns: str | None = _option(
        None, "distances", "--columns A,B,VALUE",
        "those of a pair list, by name or by number from 1", is_argument=False)
    triangle: str | None = _option(
        None, "distances", "--triangle", "which holds the distances; both averages them",
        choices=TRIANGLES)
    missing: str | None = _option(
        None, "distances", "--missing", "drop objects with gaps, or fill in the largest distance",
        choices=POLICIES)
    size: int | None = _option(
        None, "distances", "--size N", "the number of objects, if a table can be read two ways",
        type=int, is_argument=False)

    contract: float | None = _option(
        None, "genes", "--contract SUPPORT", "first contract edges of less support", type=float)
    species: Species = _option(
        None, "genes", "--species FILE", "a table of individuals and their species")
    separator: str | None = _option(
        None, "genes", "--separator TEXT", "a leaf's species stands before this, as in Homo@g12")
    paralogs: bool = _option(
        False, "genes", "--paralogs", "split gene families into single-copy trees")
    posterior: bool = _option(
        False, "genes", "--posterior", "show local posterior probabilities as support",
        refusal="posterior probabilities need gene trees")

    weighting: str | None = _option(
        None, "search", "--weighting",
        "count all quartets alike, as the paper does, or those of near pairs most, which is more "
        "accurate (default: uniform, but near for cluster unless a flag names the paper's method)",
        choices=WEIGHTINGS)
    method: str = _option(
        "auto", "search", "--method", "the fast search, the paper's two, or a proof",
        choices=_METHODS)
    seed: int = _option(
        0, "search", "--seed N", "one seed gives one tree (default: 0)", type=int)
    time_limit: float | None = _option(
        None, "search", "--time-limit SECONDS", "also stop after this long", type=float)
    target: float | None = _option(
        None, "search", "--target S", "also stop once S(T) reaches this", type=float)
    stop: str = _option(
        "auto", "search", "--stop", "when the search ends by itself", choices=_STOPS)
    patience: int | None = _option(
        None, "search", "--patience N", "trees without gain before giving up", type=int)
    runs: int | None = _option(
        None, "search", "--runs N", "runs that must agree; with --scheduler, runs per round",
        type=int)
    start: TreeLike | None = _option(
        None, "search", "--start TREE",
        "carry on from this tree, which may lack objects or have others")

    threads: int | None = _option(
        None, "running", "--threads N", "(default: all cores)", type=int)
    progress: ProgressLike = _option(
        None, "running", "--progress", "show progress even when not on a terminal, or never")
    executor: Executor | None = _option(
        None, "running", "--scheduler ADDRESS", "send the work to this Dask scheduler",
        dest="scheduler")
    # fmt: on

    def __post_init__(self) -> None:
        one_of("method", self.method, _METHODS)
        one_of("stopping rule", self.stop, _STOPS)
        one_of("choice of pairs", self.pairs, _PAIRS)
        one_of("way of combining loci", self.loci, _LOCI)
        whole_number("seed", self.seed, 0, 2**64 - 1)
        whole_number("bootstrap", self.bootstrap, 0)
        thread_count(self.threads)
        check_executor(self.executor)
        if self.weighting is not None:
            one_of("weighting", self.weighting, WEIGHTINGS)
        if self.time_limit is not None:
            real_number("time_limit", self.time_limit, 0)
        if self.target is not None:
            real_number("target", self.target, 0, 1)
        if self.patience is not None:
            whole_number("patience", self.patience, 1)
        if self.runs is not None:
            whole_number("runs", self.runs, 1, _MOST_RUNS)
        for name, path in ("cache", self.cache), ("save_gene_trees", self.save_gene_trees):
            if path is not None and not isinstance(path, str | os.PathLike):
                raise InputError(f"{name} must be the path of a file, not {path!r}")
        paths: Any = self.save_matrix
        is_one = isinstance(paths, str | os.PathLike)
        object.__setattr__(self, "save_matrix", (paths,) if is_one else tuple(paths))

    @classmethod
    def among(cls, arguments: Mapping[str, Any], **more: Any) -> Options:
        """From the arguments of a call or the flags of a command, which have others too."""
        return cls(**{name: arguments[name] for name in DECLARED if name in arguments} | more)

    @property
    def implied_metric(self) -> str:
        """Any choice of how to compress names the metric ncd."""
        return "ncd" if self.metric == "auto" and self.given(*FOR_COMPRESSION) else self.metric

    @property
    def names_the_paper(self) -> bool:
        """Whether it asks for some part of the paper's pipeline, which is then followed whole."""
        by_ncd = self.metric == "ncd" or bool(self.given(*FOR_COMPRESSION))
        return by_ncd or self.method in ("metropolis", "hillclimb") or self.target is not None

    @cached_property
    def _given(self) -> list[str]:
        values = vars(self)
        changed = (name for name, default in _DEFAULTS.items() if values[name] is not default)
        return [name for name in changed if not _is_default(values[name], _DEFAULTS[name])]

    def given(self, *names: str) -> list[str]:
        """Those of the names that do not have their default."""
        return [name for name in self._given if name in names]


DECLARED: dict[str, Declaration] = {
    own.name: own.metadata["declaration"] for own in fields(Options)
}
_DEFAULTS = {own.name: own.default for own in fields(Options)}


def in_group(*groups: str) -> tuple[str, ...]:
    return tuple(name for name, own in DECLARED.items() if own.group in groups)


FOR_ANY_DATA = in_group("search", "running")
FOR_COMPRESSION = in_group("compression")
FOR_TABLES = in_group("table")
FOR_DISTANCES = in_group("distances")
FOR_GENES = in_group("genes")
STEERING_THE_SEARCH = ("method", "target", "stop", "patience", "runs")


def spelled(name: str) -> str:
    """An option for a message, which users of the command and of the calls both get."""
    return DECLARED[name].flags[-1] + f" ({name}=)" * DECLARED[name].is_argument


def _is_default(value: object, default: object) -> bool:
    if isinstance(default, bool):
        return bool(value) == default
    if default == ():
        return isinstance(value, list | tuple) and not value
    return value is None if default is None else value == default
