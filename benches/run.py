"""Runs the benchmarks and prints their tables. docs/performance.md explains them."""

from __future__ import annotations

import subprocess
from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path

import files
import genomes
import large
import pictures
import scale
import search
import species
import texts
import truth
import uses


def plain() -> None:
    print(flush=True)
    subprocess.run(
        ["cargo", "bench", "-q", "--bench", "plain"], cwd=Path(__file__).parent, check=True
    )


SECTIONS: dict[str, Callable[[], None]] = {
    section.__name__: section
    for section in (
        large.defaults,
        large.large,
        large.descents,
        large.largest,
        large.rapidnj,
        search.records,
        scale.threads,
        scale.stopping,
        plain,
        uses.quartets,
        species.astral,
        species.hard_genes,
        species.gene_growth,
        truth.splits,
        truth.clusters,
        files.compression,
        genomes.small_genomes,
        genomes.bacteria,
        texts.text_trees,
        texts.short_texts,
        files.workers,
        files.reading,
        files.pair_lists,
        pictures.page,
        pictures.heat_map,
    )
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    names = [*SECTIONS, "maketree"]
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="(default: all)")
    parser.add_argument("--maketree", type=Path, metavar="PROGRAM", help="CompLearn's maketree")
    options = parser.parse_args()
    if options.maketree and "maketree" in options.only:
        import peer

        peer.compare_with(options.maketree.resolve())
    for name in options.only:
        if name in SECTIONS:
            SECTIONS[name]()


if __name__ == "__main__":
    main()
