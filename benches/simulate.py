"""Seeded sequences and gene trees with a known tree. The tests use them too."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice, repeat
from math import comb, inf
from pathlib import Path
from typing import Any, TypeVar

import mqtc
import numpy as np
from numpy.random import Generator

State = TypeVar("State")
Node = tuple["int | list[Node]", float]
"""A leaf's number or a node's children, and the length of the edge above."""

# In this order, an exclusive or of 1 is a transition, and 3 less a base is its complement.
_LETTERS = np.frombuffer(b"AGCT", np.uint8)


def yule(count: int, depth: float, spread: float, random: Generator) -> Node:
    """A tree of pure births, with log-normal rates on its edges."""
    nodes, height = [(leaf, 0.0) for leaf in random.permutation(count).tolist()], 0.0
    while len(nodes) > 1:
        height += random.exponential(1 / len(nodes))
        i, j = sorted(random.choice(len(nodes), 2, replace=False))
        nodes.append(((nodes.pop(j), nodes.pop(i)), height))

    def scaled(node: tuple, above: float) -> Node:
        below, own = node
        length = (above - own) / height * depth * random.lognormal(-(spread**2) / 2, spread)
        return below if isinstance(below, int) else [scaled(child, own) for child in below], length

    return scaled(nodes[0], height)


def as_tree(root: Node) -> mqtc.Tree:
    def text(node: Node) -> str:
        return f"t{node[0]}" if isinstance(node[0], int) else f"({','.join(map(text, node[0]))})"

    return mqtc.Tree.from_newick(text(root))


def descend(
    root: Node, state: State, change: Callable[[State, float], State]
) -> Iterator[tuple[int, State]]:
    """What each leaf inherits."""
    pending = [(root, state)]
    while pending:
        (below, length), state = pending.pop()
        state = change(state, length)
        if isinstance(below, int):
            yield below, state
        else:
            pending += [(child, state) for child in below]


def sequence_distances(
    count: int, depth: float, seed: int, sites: int = 1000
) -> tuple[mqtc.Tree, mqtc.DistanceMatrix]:
    """The tree, and Jukes and Cantor's distances between sequences under their model."""
    random = np.random.default_rng(seed)
    root = yule(count, depth, 0.5, random)

    def change(bases: np.ndarray, time: float) -> np.ndarray:
        is_hit = random.random(sites) < 1 - np.exp(-4 * time / 3)
        return np.where(is_hit, random.integers(4, size=sites), bases)

    leaves = dict(descend(root, random.integers(4, size=sites), change))
    rows = np.array([leaves[leaf] for leaf in range(count)])
    same = sum((hits := (rows == base).astype("f4")) @ hits.T for base in range(4)).astype(float)
    values = np.abs(0.75 * np.log(1 - np.minimum(1 - same / sites, 0.74) / 0.75))
    return as_tree(root), mqtc.DistanceMatrix(values, [f"t{leaf}" for leaf in range(count)])


def alignment(
    count: int, depth: float, seed: int, sites: int = 1000
) -> tuple[mqtc.Tree, dict[str, bytes]]:
    """The tree, and DNA with gamma rates, in which two of three changes are transitions."""
    random = np.random.default_rng(seed)
    root = yule(count, depth, 0.5, random)
    return as_tree(root), _evolved(root, sites, random)


def star(count: int, depth: float, seed: int, sites: int = 1000) -> dict[str, bytes]:
    """The same from one ancestor, so that every inner edge of any tree is false."""
    return _evolved(
        ([(leaf, depth) for leaf in range(count)], 0.0), sites, np.random.default_rng(seed)
    )


def serial_alignment(
    count: int, width: int, depth: float, seed: int, sites: int = 2000
) -> tuple[mqtc.Tree, dict[str, bytes]]:
    """The same, sampled through time from `width` lineages, and given in any order.

    A width of 1 gives a caterpillar tree, and a large one a radiation of many small families.
    """
    random = np.random.default_rng(seed)
    sums, root, rows = np.cumsum(random.gamma(1, 1, sites)), list[Any](), []
    living = [(root, random.integers(4, size=sites).astype(np.uint8), 0)]

    def taken(step: int) -> tuple[list[Any], np.ndarray]:
        node, bases, born = living.pop(random.integers(len(living)))
        return node, _mutated(bases, (step - born + 1) * depth / count, sums, random)

    for step in range(count):
        while len(living) <= width and len(rows) + len(living) < count:
            node, bases = taken(step)
            node += [[], []]
            living += [(child, bases, step) for child in node]
        node, bases = taken(step)
        node.append(f"t{step}")
        rows.append(bases)
    words, pending = [], [root]
    while pending:
        if isinstance(node := pending.pop(), str):
            words.append(node)
        else:
            pending += node if len(node) == 1 else [")", node[1], ",", node[0], "("]
    shuffled = {f"t{own}": _LETTERS[rows[own]].tobytes() for own in random.permutation(count)}
    return mqtc.Tree.from_newick("".join(words) + ";"), shuffled


def outbreak(
    path: Path, count: int, seed: int, sites: int = 30_000, masked: float = 0.02
) -> mqtc.Tree:
    """Writes the genomes of a chain of infections with superspreading, and gives their tree.

    Its lengths count substitutions. Sites differ in rate, most changes are transitions, and a share
    of each genome is unknown, in three runs.
    """
    random, generations = np.random.default_rng(seed), 25
    root, rates = random.integers(4, size=sites), np.cumsum(random.gamma(0.5, size=sites))

    def changed(genome: dict[int, int], mean: float) -> tuple[dict[int, int], int]:
        genome, hits = dict(genome), random.poisson(mean)
        for site in np.searchsorted(rates, random.random(hits) * rates[-1]):
            genome[site] = genome.get(site, root[site]) ^ random.choice([2, 2, 2, 2, 1, 3])
        return genome, hits

    genomes, infected, lengths = [dict[int, int]()], [list[int]()], [0]
    earlier = range(1)
    for size in np.diff(np.linspace(1, count, generations + 1, dtype=int)):
        odds = random.gamma(0.3, size=len(earlier)) + 1e-9
        for source in random.choice(earlier, size, p=odds / odds.sum()):
            genome, hits = changed(genomes[source], 0.7)
            infected[source].append(len(genomes))
            genomes.append(genome)
            infected.append([])
            lengths.append(hits)
        earlier = range(len(genomes) - size, len(genomes)) or earlier
    clades, run, letters = {}, int(masked * sites / 3), np.frombuffer(b"ACGT", np.uint8)
    samples = [changed(genome, 0.7) for genome in genomes]
    with path.open("wb") as file:
        for case in random.permutation(count):
            row, (sample, _) = letters[root], samples[case]
            row[list(sample)] = letters[list(sample.values())]
            for start in random.integers(sites, size=3):
                row[start : start + run] = ord("N")
            file.write(b">case%d\n%b\n" % (case, row.tobytes()))
    for case in reversed(range(count)):
        parts = [f"case{case}:{samples[case][1]}", *map(clades.pop, infected[case])]
        clades[case] = f"({','.join(parts)}):{lengths[case]}"
    return mqtc.Tree.from_newick(clades[0] + ";")


def _mutated(bases: np.ndarray, time: float, sums: np.ndarray, random: Generator) -> np.ndarray:
    """`sums` accumulates the rates of the sites."""
    bases, count = bases.copy(), random.poisson(time * len(bases))
    places = np.searchsorted(sums, random.random(count) * sums[-1])
    kinds = random.choice(np.uint8([1, 2, 3]), count, p=[2 / 3, 1 / 6, 1 / 6])
    np.bitwise_xor.at(bases, places, kinds)
    return bases


def _evolved(
    root: Node, sites: int, random: Generator, rates: np.ndarray | None = None, speed: float = 1.0
) -> dict[str, bytes]:
    sums = np.cumsum(random.gamma(1, 1, sites) if rates is None else rates)

    def change(bases: np.ndarray, time: float) -> np.ndarray:
        return _mutated(bases, time * speed, sums, random)

    leaves = descend(root, random.integers(4, size=sites).astype(np.uint8), change)
    return {
        f"t{leaf}": _LETTERS[bases].tobytes()
        for leaf, bases in sorted(leaves, key=lambda own: own[0])
    }


def gene_trees(
    count: int, genes: int, depth: float, seed: int, missing: float = 0.0
) -> tuple[mqtc.Tree, list[str]]:
    """A species tree, `depth` coalescent units deep, and Newick under the multispecies coalescent.

    Each gene lacks each taxon with the chance `missing`.
    """
    random = np.random.default_rng(seed)
    root = yule(count, depth, 0.0, random)

    def lineages(node: Node) -> list[str]:
        below, left = node
        if isinstance(below, int):
            return [f"t{below}"] if random.random() >= missing else []
        own = [lineage for child in below for lineage in lineages(child)]
        while len(own) > 1 and (left := left - random.exponential(1 / comb(len(own), 2))) > 0:
            one, other = (own.pop(random.integers(len(own))) for _ in range(2))
            own.append(f"({one},{other})")
        return own

    trees = (tree for _ in repeat(None) for tree in lineages((root[0], inf)) if "," in tree)
    return as_tree(root), [tree + ";" for tree in islice(trees, genes)]


def gene_alignments(
    count: int, genes: int, depth: float, seed: int, rate: float, sites: int
) -> tuple[mqtc.Tree, list[dict[str, bytes]]]:
    """The same, but each gene as DNA that has changed at about `rate` in a coalescent unit."""
    random = np.random.default_rng(seed)
    root = yule(count, depth, 0.0, random)

    def lineages(node: Node, speed: float) -> list[Node]:
        below, left = node
        parts = [] if isinstance(below, int) else [lineages(child, speed) for child in below]
        own = [lineage for part in parts for lineage in part] or [(below, 0.0)]
        pace = speed * random.lognormal(0, 0.4)
        while left > 0 and (len(own) > 1 or left < inf):
            wait = min(left, random.exponential(1 / comb(len(own), 2)) if own[1:] else inf)
            own, left = [(lower, length + pace * wait) for lower, length in own], left - wait
            if left > 0:
                own.append(([own.pop(random.integers(len(own))) for _ in range(2)], 0.0))
        return own

    trees = (lineages((root[0], inf), rate * random.lognormal(0, 0.7))[0] for _ in range(genes))
    return as_tree(root), [_evolved(tree, sites, random) for tree in trees]


def loci(
    count: int, genes: int, sites: int, height: float, seed: int, absent: float = 0.2
) -> tuple[mqtc.Tree, list[dict[str, bytes]]]:
    """The same for a species tree that is `height` coalescent units and 0.15 substitutions high.

    Rates differ by locus, by species and by site, and each locus lacks a share of the species.
    """
    random = np.random.default_rng(seed)
    root, rates = yule(count, height, 0, random), dict[int, float]()

    def lineages(node: Node) -> list[Node]:
        below, left = node[0], inf if node is root else node[1]
        parts = [] if isinstance(below, int) else map(lineages, below)
        own = [lineage for part in parts for lineage in part] or [(below, 0.0)]
        rate = rates.setdefault(id(node), random.lognormal(-0.125, 0.5) * 0.15 / height)
        while own[1:] and (wait := random.exponential(1 / comb(len(own), 2))) < left:
            own, left = [(lower, length + wait * rate) for lower, length in own], left - wait
            i, j = sorted(random.choice(len(own), 2, replace=False))
            own.append(([own.pop(j), own.pop(i)], 0.0))
        return own if node is root else [(lower, length + left * rate) for lower, length in own]

    def locus() -> dict[str, bytes]:
        rates_of_sites, speed = random.gamma(1, 1, sites), random.lognormal(-0.125, 0.5)
        rows = _evolved(lineages(root)[0], sites, random, rates_of_sites, speed)
        return {name: row for name, row in rows.items() if random.random() >= absent}

    return as_tree(root), [locus() for _ in range(genes)]


def genotypes(
    populations: int, each: int, sites: int, seed: int, drift: float = 0.15
) -> tuple[list[str], np.ndarray]:
    """Diploids of populations that have drifted apart along a tree, and their copies of one allele.

    The array has a row for each site.
    """
    random = np.random.default_rng(seed)

    def change(shares: np.ndarray, time: float) -> np.ndarray:
        steps = random.normal(size=sites) * np.sqrt(time * shares * (1 - shares))
        return (shares + steps).clip(0, 1)

    leaves = dict(descend(yule(populations, drift, 0, random), random.beta(1, 2, sites), change))
    copies = [
        random.binomial(2, leaves[own]).astype("u1") for own in sorted(leaves) for _ in range(each)
    ]
    names = [f"pop{own}.{number}" for own in range(populations) for number in range(each)]
    return names, np.array(copies).T


def write_vcf(path: Path, names: list[str], copies: np.ndarray) -> None:
    calls = np.array([b"\t0/0", b"\t0/1", b"\t1/1"])
    columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *names]
    with path.open("wb") as file:
        file.write(b"##fileformat=VCFv4.2\n" + "\t".join(columns).encode() + b"\n")
        for site, row in enumerate(copies, 1):
            file.write(b"1\t%d\t.\tA\tG\t.\tPASS\t.\tGT%b\n" % (100 * site, calls[row].tobytes()))


def write_loci(folder: Path, alignments: list[dict[str, bytes]]) -> Path:
    folder.mkdir()
    for number, rows in enumerate(alignments):
        records = (b">%b\n%b\n" % (name.encode(), row) for name, row in rows.items())
        (folder / f"locus{number}.fasta").write_bytes(b"".join(records))
    return folder


def texts(
    count: int, depth: float, seed: int, words: int = 400
) -> tuple[mqtc.Tree, dict[str, str]]:
    """The tree, and copies of copies of a text in made-up words, which change, go and come."""
    random = np.random.default_rng(seed)
    root, letters = yule(count, depth, 0.5, random), list("etaoinshrdlucmfwypvbg")
    lexicon = np.array(
        ["".join(random.choice(letters, 2 + random.poisson(3))) for _ in range(5000)]
    )
    sums = np.cumsum(1 / np.arange(1, len(lexicon) + 1))

    def drawn(size: int) -> np.ndarray:
        return np.searchsorted(sums, random.random(size) * sums[-1])

    def change(text: np.ndarray, time: float) -> np.ndarray:
        text = np.where(random.random(len(text)) < 0.6 * time, drawn(len(text)), text)
        text = text[random.random(len(text)) > 0.2 * time]
        places = random.integers(len(text), size=random.poisson(0.2 * time * len(text)))
        return np.insert(text, places, drawn(len(places)))

    leaves = sorted(descend(root, drawn(words), change), key=lambda leaf: leaf[0])
    return as_tree(root), {f"t{leaf}": " ".join(lexicon[text]) for leaf, text in leaves}


def genomes(
    count: int, length: int, depth: float, seed: int, turnover: float = 0.0, contigs: int = 1
) -> tuple[mqtc.Tree, Iterator[tuple[str, list[bytes]]]]:
    """The tree, and each leaf's label and contigs.

    Sites have gamma rates, with transitions twice as frequent as transversions, and there are short
    insertions and deletions. `turnover` of the genome is replaced in islands between root and leaf,
    and then there are inversions too.
    """
    random = np.random.default_rng(seed)
    root = yule(count, depth, 0.4, random)

    def spans(size: int, time: float) -> tuple[np.ndarray, np.ndarray]:
        short = random.geometric(0.3, random.poisson(0.03 * time * size))
        long = random.exponential(1e4, random.poisson(turnover * size * time / depth / 1e4))
        sizes = np.r_[short, long].astype(int)
        return random.integers(size, size=len(sizes)), sizes

    def change(state: tuple, time: float) -> tuple:
        bases, rates = state[0].copy(), state[1]
        sums, events = np.cumsum(rates, dtype=float), random.poisson(time * len(bases))
        sites = np.searchsorted(sums, np.sort(random.random(events)) * sums[-1])
        changes = random.choice(np.uint8([1, 2, 3]), events, p=[2 / 3, 1 / 6, 1 / 6])
        np.bitwise_xor.at(bases, sites.clip(max=len(bases) - 1), changes)
        kept = np.ones(len(bases), bool)
        for start, size in zip(*spans(len(bases), time), strict=True):
            kept[start : start + size] = False
        bases, rates = bases[kept], rates[kept]
        places = np.repeat(*spans(len(bases), time))
        bases = np.insert(bases, places, random.integers(4, size=len(places)))
        rates = np.insert(rates, places, random.gamma(1, 1, len(places)))
        for _ in range(random.poisson(3 * time / depth) if turnover else 0):
            start = random.integers(len(bases))
            part = slice(start, start + int(random.exponential(len(bases) / 20)))
            bases[part], rates[part] = 3 - bases[part][::-1], rates[part][::-1].copy()
        return bases, rates

    first = random.integers(4, size=length).astype("u1"), random.gamma(1, 1, length).astype("f4")
    leaves = (
        (f"t{leaf}", _LETTERS[bases].tobytes()) for leaf, (bases, _) in descend(root, first, change)
    )
    return as_tree(root), (
        (label, draft(whole, contigs, random) if contigs > 1 else [whole])
        for label, whole in leaves
    )


def reverse_complement(letters: bytes) -> bytes:
    return letters.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1]


def draft(letters: bytes, contigs: int, random: Generator) -> list[bytes]:
    """Pieces in any order, each on either strand."""
    cuts = [0, *np.sort(random.choice(len(letters) - 1, contigs - 1, replace=False)) + 1, None]
    parts = (letters[cuts[place] : cuts[place + 1]] for place in random.permutation(contigs))
    return [reverse_complement(part) if random.random() < 0.5 else part for part in parts]


def write_fasta(path: Path, contigs: list[bytes], width: int = 80) -> None:
    with path.open("wb") as stream:
        for number, contig in enumerate(contigs):
            lines = (contig[start : start + width] for start in range(0, len(contig), width))
            stream.write(b">c%d\n%s\n" % (number, b"\n".join(lines)))
