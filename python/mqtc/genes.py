"""Gene trees, checked and with their individuals gathered into species."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mqtc._core import split_families, survey_genes
from mqtc.base.arguments import StrPath, real_number
from mqtc.base.errors import InputError, advice_or, listed, located, note, quoted, warn
from mqtc.base.labels import is_no_name, look_alikes, matches, repeats
from mqtc.io.identify import Kind, identify
from mqtc.io.text.source import Source, is_folder, opened
from mqtc.io.trees import genes as gene_files
from mqtc.io.trees.genes import Rows
from mqtc.io.trees.trust import trust_in
from mqtc.tree import Tree
from mqtc.tree.reading import TreeLike, is_newick

if TYPE_CHECKING:
    from mqtc.io.objects.listing import File

_MOST_CONTRACTED = 0.9
_USUAL_SEPARATOR = "@"

TreesLike: TypeAlias = StrPath | Iterable[TreeLike]
Species: TypeAlias = StrPath | Mapping[Any, Any] | None


class Genes(NamedTuple):
    """The `Rows` of the trees, on species, and how many quartets they resolve."""

    labels: tuple[str, ...]
    leaves: NDArray[np.uint32]
    depths: NDArray[np.uint32]
    resolved: float
    weights: tuple[float, ...]
    """One for each tree, unless all count alike."""
    values: NDArray[np.float32]
    """Those of `Rows`, with trust from 0 to 1 in place of support."""
    scale: str
    """That of the support which was read, in words."""


class GeneRequest(NamedTuple):
    """The arguments of `QuartetCosts.from_trees`."""

    contract: float | None = None
    species: Species = None
    paralogs: bool = False
    separator: str | None = None

    def genes_of(self, trees: TreesLike) -> Genes:
        if isinstance(trees, str | os.PathLike) and not is_folder(trees):
            with opened(trees) as source:
                return self.genes_in(source)
        if isinstance(trees, str | os.PathLike):
            from mqtc.io.objects.files import files_at

            return self.genes_among(files_at([trees], False, "file")[0], str(trees))[0]
        if isinstance(trees, Tree) or not isinstance(trees, Iterable):
            raise InputError(f"expected a list of trees or a path, not {type(trees).__name__}")
        parts = [self._rows_of(given, number) for number, given in enumerate(trees, 1)]
        if not parts:
            raise InputError("there are no gene trees")
        return self._checked(gene_files.joined(parts))

    def _rows_of(self, given: TreeLike, number: int) -> Rows:
        if isinstance(given, Tree):
            given = given.to_newick(support=True)
        if is_newick(given):
            with located(f"tree {number}"):
                return self._once_each(gene_files.parse(str(given), self._least_support))
        with opened(given) as source:
            return self._once_each(gene_files.read(source, self._least_support))

    def genes_in(self, source: Source) -> Genes:
        rows = self._once_each(gene_files.read(source, self._least_support))
        is_one_tree = rows.depths[1:].all() and not rows.tally["written_twice"]
        if len(rows.leaves) > 4 and is_one_tree and not self.paralogs:
            raise InputError(
                "this holds a tree, where distances, quartets or several gene trees were expected"
            )
        return self._checked(rows)

    @property
    def _least_support(self) -> float:
        return -inf if self.contract is None else real_number("contract", self.contract, 0)

    def genes_among(self, files: list[File], place: str) -> tuple[Genes, list[File]]:
        """Those of the files that hold trees, and those files."""
        parts, others = {}, []
        for file in files:
            with located(file.place):
                source = file.open()
                if Kind.TREES in identify(source).kinds:
                    parts[file] = self._once_each(gene_files.read(source, self._least_support))
                else:
                    others.append(file.name)
        with located(place):
            if not parts:
                advice = advice_or("use mqtc cluster")
                raise InputError(f"this folder holds no trees; to compare its files, {advice}")
            if others:
                warn(f"files that hold no trees were skipped: {listed(others)}")
            stems = [re.sub(r"\.[A-Za-z]+$", "", file.place) for file in parts]
            if twice := repeats(stems):
                warn(
                    f"{listed(twice, 3)} have several files of trees each, and all of them "
                    "count; to take one kind, name the files as in FOLDER/*.treefile"
                )
            return self._checked(gene_files.joined(list(parts.values()))), list(parts)

    def _once_each(self, rows: Rows) -> Rows:
        if not self.paralogs:
            _refuse_repeats(rows)
        return rows

    def _species_names(self, leaves: list[str]) -> list[str]:
        separator = self.separator
        if self.species is not None and separator is not None:
            raise InputError("name the species by a table or by a separator, not by both")
        if self.species is not None:
            return _species_of(leaves, self.species)
        if separator is None and self.paralogs and all(_USUAL_SEPARATOR in own for own in leaves):
            note(f"the species of a leaf was taken to be what stands before {_USUAL_SEPARATOR}")
            separator = _USUAL_SEPARATOR
        if separator is None:
            return leaves
        if not isinstance(separator, str) or not separator:
            raise InputError(f"the separator must be text such as @, not {separator!r}")
        names = [own.partition(separator)[0] or own for own in leaves]
        if names == leaves:
            warn(f"no leaf has a species before {quoted(separator)}, so all keep their names")
        return names

    def taxa_of(self, leaves: list[str]) -> list[str]:
        """The taxon of each of the different names that leaves have."""
        plain = _without_strand_marks(leaves)
        unique = list(dict.fromkeys(plain))
        taxa = dict(zip(unique, self._species_names(unique), strict=True))
        if alike := look_alikes(list(dict.fromkeys(taxa.values()))):
            warn(f"labels that differ only in case or punctuation count as two: {listed(alike)}")
        return [taxa[name] for name in plain]

    def genes_of_newick(self, text: str, taxa: Mapping[str, str]) -> Genes:
        """For trees that were made here, and whose leaves have their taxa already."""
        rows = gene_files.parse(text, self._least_support)
        return self._checked(rows, [taxa[name] for name in rows.labels])

    def _checked(self, rows: Rows, taxa: list[str] | None = None) -> Genes:
        rows = rows.renamed(taxa or self.taxa_of(rows.labels))
        weights = tuple(rows.weights) if set(rows.weights) != {1} else ()
        rows.values[:, 2], scale = trust_in(rows)
        genes = Genes(tuple(rows.labels), rows.leaves, rows.depths, 0, weights, rows.values, scale)
        genes = _single_copies(genes) if self.paralogs else genes
        resolved, groups = survey_genes(genes)
        if not resolved:
            is_contracted = rows.tally["contracted"]
            after = f" once edges below {self.contract:g} are contracted" if is_contracted else ""
            raise InputError(f"no gene tree has an inner edge between four different taxa{after}")
        [(largest, _)] = Counter(groups).most_common(1)
        if apart := [label for label, g in zip(rows.labels, groups, strict=True) if g != largest]:
            raise InputError(
                f"no quartet of the gene trees ties {listed(apart)} to the other taxa, "
                "so their place cannot be known. If each tree has its own names for the leaves, "
                "give their species with --species or --separator, or species= or separator="
            )
        if self.contract:
            _report_contraction(rows.tally, self.contract)
        return genes._replace(resolved=resolved if weights else int(resolved))


def _report_contraction(tally: Counter[str], least: float) -> None:
    supported, contracted = tally["supported"], tally["contracted"]
    shares, others = tally["in_shares"], tally["in_percent"]
    if shares and least > 1:
        warn(
            f"the support of {shares:,} of {shares + others:,} trees runs from 0 to 1, so there "
            f"{least:g} was taken as a percentage, and edges below {least / 100:g} were contracted"
        )
    elif shares and others:
        warn(
            f"the support of {others:,} of {shares + others:,} trees runs above 1, so there "
            f"{least:g} contracts next to nothing; {100 * least:g} would suit both scales"
        )
    if not supported:
        warn("no edge has any support, so none was contracted")
    elif not contracted:
        warn(f"no edge has a support below {least:g}, so none was contracted")
    else:
        share = contracted / supported
        tell = warn if share > _MOST_CONTRACTED else note
        tell(f"{contracted:,} of {supported:,} edges with support were contracted, or {share:.0%}")


def _without_strand_marks(names: list[str]) -> list[str]:
    """MAFFT puts _R_ before the name of a sequence that it has reversed."""
    known = set(names)
    marked = [name for name in names if name.startswith("_R_") and name[3:] in known]
    if not marked:
        return names
    warn(
        f"_R_ was taken for MAFFT's mark of a reversed sequence, and dropped from {listed(marked)}"
    )
    return [name[3:] if name in marked else name for name in names]


def _single_copies(families: Genes) -> Genes:
    leaves, depths, values, origins = split_families(families)
    if not origins:
        raise InputError("no gene family holds a single-copy tree on four species")
    count = np.count_nonzero(families.depths == 0)
    note(f"{count:,} gene families were split into {len(origins):,} single-copy trees")
    weights = families.weights and tuple(families.weights[origin] for origin in origins)
    return families._replace(
        leaves=leaves, depths=depths, values=values.reshape(-1, 3), weights=weights
    )


def _refuse_repeats(rows: Rows) -> None:
    sizes = np.diff(np.flatnonzero(rows.depths == 0), append=len(rows.depths))
    keys = np.repeat(np.arange(len(sizes)) * len(rows.labels), sizes)
    keys += rows.leaves
    keys.sort()
    if (twice := keys[1:][keys[1:] == keys[:-1]]).size:
        tree, taxon = divmod(int(twice[0]), len(rows.labels))
        raise InputError(
            f"{rows.place(tree)}: the taxon {quoted(rows.labels[taxon])} is twice in one tree; "
            "for copies of a gene use --paralogs, or paralogs=True; for individuals name each "
            "apart, and give their species with --species, or species="
        )


def _species_of(individuals: list[str], given: Species) -> list[str]:
    if isinstance(given, str | os.PathLike):
        from mqtc.io import species

        given = species.read(given)
    if given is None or not hasattr(given, "items"):
        raise InputError("species must map individuals to species, or be the path of a table")
    table = {str(individual): str(own) for individual, own in given.items()}
    found = {place: table[name] for name, place in matches(table, individuals).items()}
    if not found:
        raise InputError(
            f"the species table names no leaf of the gene trees, but {listed(table)}; "
            "individuals come first, and then their species"
        )
    found = {place: own for place, own in found.items() if not is_no_name(own)}
    if unlisted := [name for place, name in enumerate(individuals) if place not in found]:
        warn(f"leaves that the species table lacks keep their own names: {listed(unlisted)}")
    return [found.get(place, name) for place, name in enumerate(individuals)]
