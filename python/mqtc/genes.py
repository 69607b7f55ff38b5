"""Gene trees, checked and with their individuals gathered into species."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc._core import survey_genes
from mqtc.base.arguments import StrPath, real_number
from mqtc.base.errors import InputError, listed, located, quoted, warn
from mqtc.base.labels import look_alikes, matches
from mqtc.io import species as species_files
from mqtc.io.text.source import Source, opened
from mqtc.io.trees import genes as gene_files
from mqtc.io.trees.genes import Rows
from mqtc.tree import Tree, TreeLike, is_newick

TreesLike: TypeAlias = StrPath | Iterable[TreeLike]
Species: TypeAlias = StrPath | Mapping[Any, Any] | None


class Genes(NamedTuple):
    """The `Rows` of the trees, on species, and how many quartets they resolve."""

    labels: tuple[str, ...]
    leaves: NDArray[np.uint32]
    depths: NDArray[np.uint32]
    resolved: int


@dataclass(frozen=True)
class GeneRequest:
    """The arguments of `QuartetCosts.from_trees`."""

    contract: float | None = None
    species: Species = None

    @classmethod
    def if_asked(
        cls, contract: float | None, species: Species, posterior: bool
    ) -> GeneRequest | None:
        is_asked = contract is not None or species is not None or posterior
        return cls(contract, species) if is_asked else None

    def genes_of(self, trees: TreesLike) -> Genes:
        if isinstance(trees, str | os.PathLike):
            with opened(trees) as source:
                return self.genes_in(source)
        if isinstance(trees, Tree) or not isinstance(trees, Iterable):
            raise InputError(f"expected a list of trees or a path, not {type(trees).__name__}")
        parts = [self._rows_of(given, number) for number, given in enumerate(trees, 1)]
        if not parts:
            raise InputError("there are no gene trees")
        return self._checked(gene_files.joined(parts))

    def _rows_of(self, given: TreeLike, number: int) -> Rows:
        if isinstance(given, Tree):
            given = given.to_newick(lengths=False, support=True)
        if is_newick(given):
            with located(f"tree {number}"):
                return _once_each(gene_files.parse(str(given), self._least_support))
        with opened(given) as source:
            return _once_each(gene_files.read(source, self._least_support))

    def genes_in(self, source: Source) -> Genes:
        rows = _once_each(gene_files.read(source, self._least_support))
        if len(rows.leaves) > 4 and rows.depths[1:].all():
            raise InputError(
                "this holds a tree, where distances, quartets or several gene trees were expected"
            )
        return self._checked(rows)

    @property
    def _least_support(self) -> float:
        return -inf if self.contract is None else real_number("contract", self.contract, 0)

    def _checked(self, rows: Rows) -> Genes:
        if self.contract and not rows.contracted:
            warn(f"no edge has a support below {self.contract:g}, so none was contracted")
        if self.species is not None:
            rows = rows.renamed(_species_of(rows.labels, self.species))
        if alike := look_alikes(rows.labels):
            warn(f"labels that differ only in case or underscores count as two: {listed(alike)}")
        resolved, groups = survey_genes(len(rows.labels), rows.leaves, rows.depths)
        if not resolved:
            after = f" once edges below {self.contract:g} are contracted" if rows.contracted else ""
            raise InputError(f"no gene tree has an inner edge between four different taxa{after}")
        [(largest, _)] = Counter(groups).most_common(1)
        if apart := [label for label, g in zip(rows.labels, groups, strict=True) if g != largest]:
            raise InputError(
                f"no quartet of the gene trees ties {listed(apart)} to the other taxa, "
                "so their place cannot be known"
            )
        return Genes(tuple(rows.labels), rows.leaves, rows.depths, resolved)


def _once_each(rows: Rows) -> Rows:
    trees = np.cumsum(rows.depths == 0) - 1
    keys = np.sort(trees * len(rows.labels) + rows.leaves)
    if (twice := keys[1:][keys[1:] == keys[:-1]]).size:
        tree, taxon = divmod(int(twice[0]), len(rows.labels))
        raise InputError(
            f"{rows.place(tree)}: the taxon {quoted(rows.labels[taxon])} is twice in one tree; "
            "name each individual apart, and give their species with --species, or species="
        )
    return rows


def _species_of(individuals: list[str], given: Species) -> list[str]:
    if isinstance(given, str | os.PathLike):
        given = species_files.read(given)
    if given is None or not hasattr(given, "items"):
        raise InputError("species must map individuals to species, or be the path of a table")
    table = {str(individual): str(own) for individual, own in given.items()}
    found = {place: table[name] for name, place in matches(table, individuals).items()}
    if not found:
        raise InputError(
            f"the species table names no leaf of the gene trees, but {listed(table)}; "
            "individuals come first, and then their species"
        )
    if "" in found.values():
        raise InputError("the name of a species is empty")
    if unlisted := [name for place, name in enumerate(individuals) if place not in found]:
        warn(f"leaves that the species table lacks keep their own names: {listed(unlisted)}")
    return [found.get(place, name) for place, name in enumerate(individuals)]
