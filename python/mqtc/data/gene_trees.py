"""Gene trees, whose species tree is wanted."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isnan
from typing import TYPE_CHECKING, Any

import numpy as np

from mqtc._core import Problem as CoreProblem
from mqtc._core import refine_by_votes
from mqtc.base.errors import InputError, listed, warn, withheld_warnings
from mqtc.base.provenance import new_provenance
from mqtc.context import Context
from mqtc.data.dataset import (
    UNKNOWN_SCORE,
    Loading,
    OpenFile,
    Refined,
    Refinement,
    Score,
    places_of,
)
from mqtc.data.problem import Problem, refuse_repairs
from mqtc.genes import GeneRequest, Genes
from mqtc.io.identify import Kind, identify
from mqtc.io.objects import sequences
from mqtc.io.trees import genes as gene_files
from mqtc.options import FOR_GENES, Options, spelled
from mqtc.quartets import QuartetCosts, held_by
from mqtc.shapes.shape import Shape
from mqtc.tree import Tree, shape_of
from mqtc.tree.reading import is_newick

if TYPE_CHECKING:
    from numpy.random import Generator

    from mqtc.io.objects.listing import File

_FILES_SAMPLED = 20
_FOR_READING = ("contract", "species", "paralogs", "separator")


@dataclass(frozen=True, eq=False, repr=False)
class GeneTrees(Problem):
    noun, name = "gene trees", "the set of gene trees"
    accepts = (*FOR_GENES, "refine", "format")
    annotates_edges = True

    genes: Genes
    posterior: bool
    description: str = ""
    """For those that were estimated here."""

    @classmethod
    def _of(cls, genes: Genes, loading: Loading) -> GeneTrees:
        return cls(genes.labels, genes, bool(loading.options.posterior))

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> GeneTrees | None:
        if isinstance(value, QuartetCosts) and isinstance(genes := held_by(value), Genes):
            found = replace(cls._of(genes, loading), too_late=_FOR_READING)
        elif _are_trees(value):
            found = cls._of(request_in(loading.options).genes_of(value), loading)
        else:
            return None
        return found.relabelled(loading.labels)

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> GeneTrees | None:
        asked, kinds = loading.options.given(*FOR_GENES), file.form.kinds
        has_trees = Kind.TREES in kinds and Kind.DISTANCES not in kinds
        if asked and not has_trees:
            raise InputError(f"options such as {spelled(asked[0])} need a file of gene trees")
        # Quartets in Newick are trees too, but are taken for them only on request.
        if not has_trees or (file.holds is Kind.QUARTETS and not asked):
            return None
        refuse_repairs(loading.options, "trees")
        return cls._of(request_in(loading.options).genes_in(file.source), loading)

    @classmethod
    def of_files(cls, files: list[File], per: str, loading: Loading) -> GeneTrees | None:
        if loading.takes_objects and not (loading.options.given(*FOR_GENES) or _hold_trees(files)):
            return None
        place = str(loading.paths[0]) + " and the others" * bool(loading.paths[1:])
        genes, used = request_in(loading.options).genes_among(files, place)
        return replace(cls._of(genes, loading), files=places_of(used))

    @property
    def provenance(self) -> Mapping[str, Any]:
        count, weighted = (self.genes.depths == 0).sum(), "weighted " * bool(self.genes.weights)
        return new_provenance("quartets", self.description or f"of {count:,} {weighted}gene trees")

    def _new_core(self) -> CoreProblem:
        return CoreProblem.of_genes(self.genes, self.posterior)

    def quartet_share(self, cost: float) -> float:
        return abs(cost) / self.genes.resolved

    @property
    def refinement(self) -> Refinement:
        whose = "their" if self.genes.values[:, :2].any() else "no"
        return votes_with(f"{self.genes.scale}, and {whose} lengths")

    def refined(self, start: Shape | None, context: Context) -> Refined:
        (fitted, scored, is_finished), cause = refine_by_votes(
            self.genes,
            None if start is None else list(start.parents),
            self.posterior,
            context.seconds_left,
            context.threads,
            context.phase_reporter("refine"),
        )
        score = Score(*scored) if scored else UNKNOWN_SCORE
        return Refined(Shape.fitted(len(self.labels), fitted), is_finished, cause, score)

    def resampled(self, random: Generator) -> GeneTrees:
        count = np.count_nonzero(self.genes.depths == 0)
        draws = np.bincount(random.integers(count, size=count), minlength=count)
        weights = tuple((draws * np.array(self.genes.weights or 1.0)).tolist())
        return replace(self, genes=self.genes._replace(weights=weights))

    def supported_edges(self, shape: Shape, sites: float | None, threads: int | None) -> list[bool]:
        return [not isnan(support) for support in shape.support]

    def review(self, tree: Tree) -> None:
        shape = shape_of(tree)
        if blind := sum(map(isnan, shape.support[shape.leaves :])):
            warn(
                f"no gene tree bears on {blind:,} of the {len(tree) - 3:,} inner edges, so other "
                "trees fit as well; those edges have neither support nor length"
            )


def votes_with(weights: str) -> Refinement:
    votes = f"weighted votes, with {weights}"
    # Without a start, the votes begin at neighbour joining.
    return Refinement(votes, votes, "the votes", share_of_search=0.7, needs_start=False)


def request_in(options: Options) -> GeneRequest:
    return GeneRequest(**{name: getattr(options, name) for name in _FOR_READING})


def _are_trees(value: Any) -> bool:
    items = value if isinstance(value, list | tuple) else ()
    return bool(items) and all(isinstance(item, Tree) or is_newick(item) for item in items)


def _hold_trees(files: list[File]) -> bool:
    """Whether most of several files are gene trees, as a sample of them tells."""
    sample = files[:: len(files) // _FILES_SAMPLED + 1] if files[1:] else []
    trees = [file.name for file in sample if _holds_trees(file)]
    if 0 < 2 * len(trees) <= len(sample):
        warn(
            f"{listed(trees, 3)} hold trees, but were compared as texts like the other files; "
            "for the species tree of gene trees, give the folder to mqtc solve"
        )
    return 2 * len(trees) > len(sample)


def _holds_trees(file: File) -> bool:
    if sequences.is_named(file.name):
        return False
    with suppress(InputError, OSError), withheld_warnings():
        source = file.open()
        # Programs can begin like Newick too, so it has to parse.
        return Kind.TREES in identify(source).kinds and len(gene_files.read(source, 0).labels) > 3
    return False
