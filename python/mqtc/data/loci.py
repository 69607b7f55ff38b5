"""An alignment for each of many loci, from whose gene trees the species tree is wanted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from mqtc._core import Flag, cores
from mqtc.base.errors import InputError, quoted
from mqtc.base.provenance import new_provenance
from mqtc.context import Context
from mqtc.data import locus_files
from mqtc.data.dataset import Dataset, Loading, OpenFile, Refinement, places_of
from mqtc.data.gene_trees import GeneTrees, request_in, votes_with
from mqtc.data.locus import Given, Locus, Study
from mqtc.data.problem import Problem
from mqtc.data.supermatrix import Supermatrix
from mqtc.io.alignments import nexus
from mqtc.io.alignments.records import Records
from mqtc.io.identify import Kind
from mqtc.io.objects.listing import File
from mqtc.io.text.output import output_format
from mqtc.io.trees import genes as gene_files
from mqtc.io.trees import newick
from mqtc.options import FOR_GENES, Options, spelled

# With fewer loci, concatenation misses about as few splits as the votes do, or fewer.
_LEAST_LOCI_FOR_TREES = 10
_ASKING_FOR_TREES = ("save_gene_trees", "contract", "paralogs", "posterior")
_ASKING_FOR_COLUMNS = ("metric", "pairs", "save_matrix", "save_counts")


@dataclass(frozen=True, eq=False, repr=False)
class Loci(Problem):
    noun, name = "alignments of loci", "the set of loci"
    accepts = ("loci", "save_gene_trees", "bootstrap", *FOR_GENES, "refine")
    has_tasks = True

    study: Study
    why: str
    """The reason for taking gene trees, unless they were asked for."""

    @classmethod
    def _of(cls, given: Iterable[Given], loading: Loading) -> Dataset:
        options = loading.options
        study = Study.of(given, options, needs_quartets=True)
        takes_trees, why = _choice(study, options)
        if takes_trees:
            return cls(study.labels, study, why)
        return Supermatrix.of(study, why, options.threads)

    @classmethod
    def of_value(cls, value: Any, loading: Loading) -> Dataset | None:
        """A list or mapping of alignments, each a mapping of sequences or Biopython's."""
        if not isinstance(value, list | tuple | Mapping) or not value:
            return None
        named = value.items() if isinstance(value, Mapping) else enumerate(value)
        given = []
        for name, own in named:
            if (records := Records.of_value(own)) is None:
                return None
            given.append(Given(str(name), f"locus {quoted(name)}", records))
        return cls._of(given, loading).relabelled(loading.labels)

    @classmethod
    def of_file(cls, file: OpenFile, loading: Loading) -> Dataset | None:
        is_nexus = file.form.format == "nexus" and Kind.ALIGNMENT in file.form.kinds
        if not is_nexus or loading.options.loci != "trees":
            return None
        sets = nexus.read_loci(file.source).items()
        return cls._of((Given(name, f"CHARSET {quoted(name)}", own) for name, own in sets), loading)

    @classmethod
    def of_all_files(cls, files: list[File], loading: Loading) -> Dataset | None:
        if not files[1:] or not locus_files.are_loci(files, loading.options):
            return None
        used = []

        def each_locus() -> Iterator[Given]:
            for name, file, records in locus_files.each_alignment(files):
                used.append(file)
                yield Given(name, file.place, records)

        return replace(cls._of(each_locus(), loading), files=places_of(used))

    def check(self, options: Options) -> None:
        super().check(options)
        if options.save_gene_trees is not None:
            output_format(options.save_gene_trees, None, gene_files.SUFFIXES)
        if options.bootstrap and (not options.refine or options.names_the_paper):
            raise InputError(f"{spelled('bootstrap')}: replicates of loci need the votes of genes")

    @property
    def provenance(self) -> Mapping[str, Any]:
        return new_provenance("quartets", self._description)

    @property
    def _description(self) -> str:
        return f"of the gene trees of {len(self.study.loci):,} loci{self.why}"

    @property
    def refinement(self) -> Refinement:
        return votes_with("local support, and their lengths")

    def concatenated(self, threads: int | None) -> Supermatrix:
        return Supermatrix.of(self.study, "", threads).relabelled(self.labels)

    def prepared(self, options: Options, context: Context) -> GeneTrees:
        trees = _gene_trees(self.study.loci, context)
        if options.save_gene_trees is not None:
            gene_files.write(options.save_gene_trees, [own.name for own in self.study.loci], trees)
        labels = dict(zip(self.study.labels, self.labels, strict=True))
        taxa = {name: labels[taxon] for name, taxon in self.study.taxa.items()}
        genes = request_in(options).genes_of_newick("\n".join(trees), taxa)
        return GeneTrees(genes.labels, genes, options.posterior, self._description)


class Concatenated(Loci):
    """Loads loci as one alignment, for a measure of that."""

    @classmethod
    def _of(cls, given: Iterable[Given], loading: Loading) -> Supermatrix:
        options = loading.options
        if options.loci == "trees":
            raise InputError(f"{spelled('loci')}: gene trees take no {spelled('metric')}")
        return Supermatrix.of(Study.of(given, options, needs_quartets=False), "", options.threads)


def _choice(study: Study, options: Options) -> tuple[bool, str]:
    """Whether to take gene trees, and why."""
    if options.loci != "auto":
        return options.loci == "trees", ""
    if asked := options.given(*_ASKING_FOR_TREES) or options.given(*_ASKING_FOR_COLUMNS):
        return asked[0] in _ASKING_FOR_TREES, f", since {spelled(asked[0])} needs that"
    if len(study.labels) < 4:
        return False, ""
    if study.is_mixed:
        return True, ", since their alphabets differ"
    if len(study.loci) < _LEAST_LOCI_FOR_TREES:
        return False, f", since fewer than {_LEAST_LOCI_FOR_TREES} gene trees are less accurate"
    return True, f", since {_LEAST_LOCI_FOR_TREES} or more are more accurate than concatenation"


def _gene_trees(loci: list[Locus], context: Context) -> list[str]:
    from mqtc.running.spread import spreading

    trees = dict[int, str]()
    with spreading(
        context.executor, context.threads or cores(), _gene_tree, context.seed
    ) as spread:
        for ended in spread.answers(enumerate(loci)):
            trees.update((number, tree) for (number, _), tree in ended)
            context.report("genes", len(trees) / len(loci))
    return [trees[number] for number in range(len(loci))]


def _gene_tree(seed: int, stop: Flag, task: tuple[int, Locus]) -> str:
    number, (_, alignment, individuals) = task
    context = Context.of_task(stop, seed + number)
    if alignment.refinement is None:
        shape = alignment.first_tree(context, descends=False)
    else:
        shape = alignment.refined(None, context, is_quick=True).whole()
    return newick.text(individuals, shape, lengths=True, support=True, quote=True)
