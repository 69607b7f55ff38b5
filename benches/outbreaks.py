"""Trees of close genomes beside CMAPLE's, FastTree's and VeryFastTree's, on one thread."""

from __future__ import annotations

import lzma
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import dendropy
import mqtc
import numpy as np
from alignment_trees import FASTTREES
from common import command, cpu_time_of_children, data, duration, release, table
from simulate import outbreak

SURE = 0.95


def run(program: str, path: Path) -> tuple[float, float, mqtc.Tree]:
    """The CPU time and the memory of a whole command, and its tree."""
    found = path.with_suffix(".treefile" if program == "cmaple" else ".nwk")
    if program == "cmaple":
        arguments = [program, "-aln", path, "--prefix", path.with_suffix(""), "--overwrite"]
    elif program in FASTTREES:
        arguments = [program, *FASTTREES[program], "-nt", "-gtr", "-out", found, path]
    else:
        python = sys.executable if program == "mqtc" else release()
        arguments = [python, "-m", "mqtc", "cluster", path, "--threads=1", "--support", "-o", found]
    before = cpu_time_of_children()
    megabytes = command(arguments).megabytes
    seconds = cpu_time_of_children() - before
    return seconds, megabytes, mqtc.Tree.from_newick(found.read_text())


def parsimony(tree: mqtc.Tree, path: Path) -> int:
    """Fitch's score, by code that shares nothing with mqtc's. Ambiguity codes count as unknown."""
    sets = np.full(256, 15, np.uint8)
    sets[list(b"ACGTacgt")] = [1, 2, 4, 8] * 2
    records = (own.partition(b"\n") for own in path.read_bytes().split(b">")[1:])
    rows = {name.decode(): body.replace(b"\n", b"") for name, _, body in records}
    read = dendropy.Tree.get(data=tree.to_newick(), schema="newick", preserve_underscores=True)
    steps, below = 0, []
    for node in read.postorder_node_iter():
        if node.is_leaf():
            below.append(sets[np.frombuffer(rows[node.taxon.label], np.uint8)])
        # A polytomy is resolved in the order in which it is written.
        for _ in node.child_nodes()[1:]:
            one, other = below.pop(), below.pop()
            steps += np.count_nonzero(one & other == 0)
            below.append(np.where(one & other, one & other, one | other))
    return int(steps)


def _real(programs: dict[str, list[str]], step: int = 1) -> None:
    def rows(folder: Path) -> Iterator[list[object]]:
        for name, own in programs.items():
            path = folder / f"{name}.fa"
            packed = data() / "outbreaks" / f"{name}.fasta.xz"
            records = lzma.decompress(packed.read_bytes()).split(b">")[1::step]
            path.write_bytes(b">".join([b"", *records]))
            for program in own:
                seconds, megabytes, tree = run(program, path)
                steps = f"{parsimony(tree, path):,}"
                yield [
                    f"{len(records):,} {name}",
                    program,
                    duration(seconds),
                    f"{megabytes:.0f} MB",
                    steps,
                ]

    with TemporaryDirectory() as folder:
        table("alignment | program | CPU time | memory | parsimony steps", rows(Path(folder)))


def real_outbreaks() -> None:
    """CMAPLE refuses genomes as long as those of mpox, and takes minutes on RSV."""
    _real({"sc2": ["mqtc", "cmaple"], "mpox": ["mqtc"], "rsv": ["mqtc"]})


def outbreak_peers() -> None:
    """The two FastTrees read every site, and so get only some of the genomes."""
    _real({"sc2": ["mqtc", "cmaple", *FASTTREES]}, step=8)
    _real({"mpox": ["mqtc", "the release"]})


def _edges(tree: mqtc.Tree) -> int:
    return tree.to_newick(lengths=False).count("(") - 1


def _share_among(tree: mqtc.Tree, other: mqtc.Tree) -> str:
    """Of the first one's splits."""
    own = _edges(tree)
    return f"{(own + _edges(other) - tree.distance(other)) / 2 / own:.2%} of {own:,}"


def _simulated(sizes: list[int], programs: list[str]) -> None:
    def rows(path: Path) -> Iterator[list[object]]:
        for seed, size in enumerate(sizes):
            true = outbreak(path, size, seed)
            visible = mqtc.Tree.from_newick(true.to_newick(collapse=0))
            for program in programs:
                seconds, megabytes, tree = run(program, path)
                shares = [_share_among(visible, tree), ""]
                if tree.support:
                    sure = mqtc.Tree.from_newick(tree.to_newick(collapse=SURE))
                    shares[1] = _share_among(sure, true)
                yield [f"{size:,}", program, duration(seconds), f"{megabytes:.0f} MB", *shares]

    found = f"found, of the true splits with a substitution | true, of the edges at {SURE} or more"
    with TemporaryDirectory() as folder:
        table(f"genomes | program | CPU time | memory | {found}", rows(Path(folder) / "genomes.fa"))


def simulated_outbreaks() -> None:
    _simulated([2000] * 3, ["mqtc", "cmaple"])


def large_outbreaks() -> None:
    _simulated([10_000, 30_000, 100_000], ["mqtc"])
