"""Generated inputs, slow definitions, and ways to run the command."""

import io
import json
import random
import sqlite3
import subprocess
import sys
import tarfile
import time
import zipfile
from contextlib import closing, contextmanager
from itertools import combinations
from pathlib import Path

import dendropy
import mqtc
import numpy as np
from scipy.spatial.distance import pdist, squareform

ROOT = Path(__file__).parent.parent
MAMMALS = ROOT / "examples" / "mammals.phy"
LANGUAGES = ROOT / "examples" / "languages"
COMMAND = [sys.executable, "-m", "mqtc"]


def uniform(count, seed=0):
    return squareform(np.random.default_rng(seed).random(count * (count - 1) // 2))


def points(count, seed=0, dimensions=8):
    return squareform(pdist(np.random.default_rng(seed).normal(size=(count, dimensions))))


def random_tree(count, seed=0):
    """A binary tree on the labels "0", "1", … with random branch lengths."""
    generator = random.Random(seed)
    parts = [str(leaf) for leaf in range(count)]
    while len(parts) > 1:
        generator.shuffle(parts)
        joined = [parts.pop() for _ in range(3 if len(parts) == 3 else 2)]
        parts.append("(" + ",".join(f"{p}:{generator.uniform(0.1, 1)}" for p in joined) + ")")
    return mqtc.Tree.from_newick(parts[0] + ";")


def caterpillar(count):
    return "(" * (count - 1) + "t0" + "".join(f",t{leaf}:1):1" for leaf in range(1, count)) + ";"


def as_dendropy(tree, **options):
    return dendropy.Tree.get(data=tree.to_newick(), schema="newick", **options)


def clades(tree):
    nodes = as_dendropy(tree).internal_nodes()
    return {frozenset(leaf.taxon.label for leaf in node.leaf_iter()) for node in nodes}


def path_lengths(tree):
    """The distances along a tree on the labels "0", "1", …, as DendroPy measures them."""
    outside = as_dendropy(tree)
    taxa = sorted(outside.taxon_namespace, key=lambda taxon: int(taxon.label))
    between = outside.phylogenetic_distance_matrix()
    return np.array([[between(u, v) for v in taxa] for u in taxa])


def embedded(tree, labels):
    """Each quartet's three topologies as places (u, v, w, x), the tree's own first."""
    sides = [{labels.index(label) for label in side} for side in tree.splits()]
    for a, b, c, d in combinations(range(len(labels)), 4):
        topologies = [(a, b, c, d), (a, c, b, d), (a, d, b, c)]
        held = [side & {a, b, c, d} for side in sides]
        yield sorted(topologies, key=lambda t: {*t[:2]} not in held and {*t[2:]} not in held)


def by_definition(tree, cost_of, labels, holding=None):
    """The cost and S(T), quartet by quartet."""
    quartets = (q for q in embedded(tree, labels) if holding is None or holding in q[0])
    costs = np.array([[cost_of(*topology) for topology in quartet] for quartet in quartets])
    cost, least, most = costs[:, 0].sum(), costs.min(axis=1).sum(), costs.max(axis=1).sum()
    return cost, (most - cost) / (most - least) if most > least else 1.0


def pair_costs(values):
    return lambda u, v, w, x: values[u, v] + values[w, x]


def all_trees(count):
    def insertions(node, leaf):
        yield node, leaf
        if isinstance(node, tuple):
            yield from ((left, node[1]) for left in insertions(node[0], leaf))
            yield from ((node[0], right) for right in insertions(node[1], leaf))

    shapes = [(1, 2)]
    for leaf in range(3, count):
        shapes = [grown for shape in shapes for grown in insertions(shape, leaf)]
    return [mqtc.Tree.from_newick(f"(0,{shape});") for shape in shapes]


def best_known(data, name):
    """A reference matrix with its best known S(T)."""
    entry = json.loads((data / "matrices" / "best-known.json").read_text())[name]
    if "rows" not in entry:
        return mqtc.read_matrix(data / "matrices" / f"{name}.phy"), entry["best_score"]
    from sklearn.datasets import load_digits

    return mqtc.DistanceMatrix(pdist(load_digits().data[entry["rows"]]).round(6)), entry[
        "best_score"
    ]


def prose(length, seed=0):
    """Text of random words with a skewed frequency, which compresses about as a book does."""
    generator = random.Random(seed)
    words = [
        "".join(generator.choices("etaoinshrdlucm", k=generator.randint(2, 9))) for _ in range(3000)
    ]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    return " ".join(generator.choices(words, weights, k=length // 3)).encode()[:length]


def dna(length, seed=0):
    return "".join(random.Random(seed).choices("ACGT", k=length)).encode()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def tarred(members, packing=""):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode=f"w:{packing}") as archive:
        for name, content in members.items():
            (entry := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


def run(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)


@contextmanager
def started(command, **options):
    """A process that is killed at the end, so that a test which fails does not wait for it."""
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def launch(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    return started(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def stored(path):
    try:
        with closing(sqlite3.connect(f"file:{path}?mode=rw", uri=True)) as database:
            return database.execute("SELECT count(*) FROM sizes").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "what was waited for never came"
        time.sleep(0.02)
