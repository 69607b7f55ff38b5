"""From data of any kind to the most accurate tree that mqtc can give."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from mqtc.base.arguments import StrPath
from mqtc.base.errors import recording
from mqtc.context import Context
from mqtc.genes import Species
from mqtc.measures.measure import Compressor
from mqtc.options import Options
from mqtc.pipeline.loading import load_any
from mqtc.pipeline.plan import Plan
from mqtc.pipeline.run import run
from mqtc.result import Result
from mqtc.running.progress import ProgressLike
from mqtc.tree.reading import TreeLike

if TYPE_CHECKING:
    from concurrent.futures import Executor


@recording()
def cluster(
    data: Any,
    labels: Iterable[object] | None = None,
    *,
    metric: str = "auto",
    weighting: str | None = None,
    refine: bool = True,
    bootstrap: int = 0,
    pairs: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressLike = None,
    compressor: Compressor | None = None,
    level: int | None = None,
    one_order: bool = False,
    raw: bool = False,
    per: str = "auto",
    cache: StrPath | None = None,
    label_column: str | None = None,
    ignore: str | Iterable[str] = (),
    transpose: bool = False,
    scale: bool = False,
    header: bool | None = None,
    missing_value: object = (),
    similarity: bool = False,
    triangle: str | None = None,
    missing: str | None = None,
    contract: float | None = None,
    species: Species = None,
    paralogs: bool = False,
    separator: str | None = None,
    posterior: bool = False,
    loci: str = "auto",
    save_gene_trees: StrPath | None = None,
    save_matrix: StrPath | Iterable[StrPath] = (),
    save_counts: StrPath | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    target: float | None = None,
    stop: str = "auto",
    patience: int | None = None,
    runs: int | None = None,
    start: TreeLike | None = None,
    executor: Executor | None = None,
) -> Result:
    """Finds the tree of any data, by the measure and the weighting that suit it.

    It says what it chose, wherever progress is shown and to the logger "mqtc". A later release may
    choose better; name `metric` and `weighting` to keep today's choice. An option that does not
    apply to the data is named in a warning or an error, before anything is measured.

    Args:
        data: A path, a list of `Path` objects, or objects in any form that `ncd` takes. Or an
            alignment or a table as for `distances`, distances as for `solve`, gene trees, a VCF
            file, or a folder or list of alignments with one for each locus. A square, symmetric
            table is taken for distances.
        labels: Names for the objects, in place of their own.
        metric: One that `distances` takes, or "precomputed" to insist on distances. "auto" is
            as for `distances`, but "log-ncd" in place of "ncd".
        weighting: "near" or "uniform". By default it is near, unless `compressor`, `level`,
            `one_order`, `raw`, `metric="ncd"`, `target` or a `method` of the paper is given.
        refine: Whether the tree of aligned DNA or proteins is refined by likelihood, or by
            parsimony if the sequences are close, which gives it new lengths and local support; and
            that of gene trees by their weighted votes. A refined tree is no longer the quartet
            optimum, and the paper's pipeline is never refined.
        bootstrap: How often the columns of an alignment, a VCF file or a table are resampled, or
            blocks of those of genomes, or whole loci. The support of an edge is then the share of
            the replicates that have it.
        pairs: "all" measures every pair. "sparse" measures a few hundred for each object, so
            that time and memory grow as the objects do. "auto" takes it for thousands of objects,
            unless another argument needs all pairs.
        compressor, level, one_order, cache: As for `ncd`. The first three choose the metric
            "ncd", unless "log-ncd" is named.
        raw: Compares the bytes of files exactly as they are on disk.
        per: As for `read_objects`.
        label_column, ignore, transpose, scale, header, missing_value: As for `distances`.
        similarity, triangle, missing: As for `read_matrix`.
        contract, species, paralogs, separator: As for `QuartetCosts.from_trees`.
        loci: "trees" makes a gene tree of each locus, or of each CHARSET of a Nexus file, and takes
            their votes. "concatenated" joins the loci. "auto" takes trees if there are many.
        save_gene_trees: A Newick or Nexus file for the trees of the loci.
        save_matrix: A path or several, to which the distances are written before the search.
        save_counts: As for `distances`.
        seed, threads, progress, executor, posterior: As for `solve`.
        method, time_limit, target, stop, patience, runs, start: As for `solve`. They apply to
            the search, and the time limit on refining and resampling too, but not on measuring.

    Raises:
        InputError, Interrupted: As for `solve`.

    Returns:
        A `Result`. Its `provenance` says how it was made, and under the near weighting its
        `paper_score` is the S(T) that can be compared with the paper's.

    Examples:
        >>> result = mqtc.cluster("examples/languages")
        >>> result.provenance["measure"], result.weighting
        ('log-ncd', 'near')
        >>> {"Danish", "Norwegian"} in result.tree.splits()
        True
    """
    options = Options.among(locals())
    plan = Plan.of(load_any(data, labels, options), options)
    with Context.of(options) as context:
        return run(plan, context)
