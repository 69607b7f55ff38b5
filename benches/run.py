"""Runs the benchmarks and prints their tables. docs/performance.md explains them."""

from __future__ import annotations

import subprocess
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial
from pathlib import Path

import alignment_trees
import best_known_scores
import bootstraps
import figure_speed
import flat_clusters
import genome_trees
import large_matrices
import listed_quartets
import many_loci
import ncd_speed
import outbreaks
import proofs
import reading_speed
import species_trees
import text_trees
import threads_and_stopping
import true_splits
import variants
import weighted_genes
import without_a_matrix
from common import duration, timed


def plain() -> None:
    print(flush=True)
    subprocess.run(
        ["cargo", "bench", "-q", "--bench", "plain"], cwd=Path(__file__).parent, check=True
    )


SECTIONS: dict[str, Callable[[], None]] = {
    section.__name__: section
    for section in (
        large_matrices.defaults,
        large_matrices.large,
        large_matrices.descents,
        large_matrices.larger,
        large_matrices.largest,
        large_matrices.rapidnj,
        best_known_scores.records,
        proofs.proofs,
        proofs.hard_proofs,
        proofs.largest_proofs,
        threads_and_stopping.threads,
        threads_and_stopping.stopping,
        threads_and_stopping.start_up,
        threads_and_stopping.near_phases,
        plain,
        listed_quartets.quartets,
        species_trees.astral,
        species_trees.hard_genes,
        species_trees.gene_growth,
        weighted_genes.estimated_genes,
        weighted_genes.weighted_peers,
        weighted_genes.families,
        weighted_genes.many_genes,
        true_splits.splits,
        flat_clusters.real_tables,
        flat_clusters.table_speed,
        flat_clusters.shape_sets,
        flat_clusters.distant_groups,
        flat_clusters.prediction,
        alignment_trees.alignments,
        bootstraps.calibration,
        bootstraps.ultrafast,
        many_loci.loci,
        many_loci.loci_peers,
        many_loci.few_loci,
        variants.variants,
        outbreaks.real_outbreaks,
        outbreaks.outbreak_peers,
        outbreaks.simulated_outbreaks,
        outbreaks.large_outbreaks,
        without_a_matrix.many_sequences,
        without_a_matrix.most_sequences,
        without_a_matrix.other_shapes,
        without_a_matrix.large_radiation,
        without_a_matrix.million_sequences,
        without_a_matrix.million_rows,
        without_a_matrix.placing,
        without_a_matrix.many_rows,
        without_a_matrix.many_texts,
        ncd_speed.compression,
        genome_trees.small_genomes,
        genome_trees.bacteria,
        genome_trees.aligned_counts,
        text_trees.text_trees,
        text_trees.short_texts,
        text_trees.cross_parse,
        ncd_speed.workers,
        reading_speed.reading,
        reading_speed.pair_lists,
        figure_speed.page,
        figure_speed.heat_map,
    )
}
SECTIONS |= {f"wastral_{pair}": partial(weighted_genes.wastral, pair) for pair in range(1, 6)}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    names = [*SECTIONS, "maketree"]
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="(default: all)")
    parser.add_argument("--maketree", type=Path, metavar="PROGRAM", help="CompLearn's maketree")
    options = parser.parse_args()
    if options.maketree and "maketree" in options.only:
        import complearn

        complearn.compare_with(options.maketree.resolve())
    for name in options.only:
        if name in SECTIONS:
            seconds, _ = timed(SECTIONS[name])
            print(f"\n`{name}` took {duration(seconds)}.", flush=True)


if __name__ == "__main__":
    main()
