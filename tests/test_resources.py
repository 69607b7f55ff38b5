"""Under a real limit on memory, work ends in an answer or in a clear error."""

import subprocess
import sys
import tracemalloc
import zipfile

import mqtc
import pytest
from helpers import ROOT, caterpillar, zipped

PRELUDE = """
import re, resource, mqtc, numpy as np
from helpers import dna, points

def limit(megabytes):
    used = int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20),) * 2)

mqtc.solve(points(20))
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")


def program(code):
    command = [sys.executable, "-c", PRELUDE + code]
    return subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)


@on_linux
def test_a_shortage_is_a_memory_error_with_the_size_and_work_goes_on():
    ended = program("""
large, small = mqtc.DistanceMatrix(points(4000)), points(26)
genomes = [dna(2_000_000, seed) for seed in (0, 1)]
limit(40)
for work in (
    lambda: mqtc.solve(large),
    lambda: mqtc.solve(large, weighting="near"),
    lambda: mqtc.bionj(large),
    lambda: mqtc.solve(small, method="exact"),
    lambda: mqtc.ncd(genomes),
):
    try:
        work()
    except MemoryError as error:
        print(error)
print(mqtc.solve(small).score)
""")
    *errors, score = ended.stdout.splitlines()
    assert ended.returncode == 0 and float(score) > 0.5
    assert len(errors) == 5 and all(" MB" in error and "use the" in error for error in errors)


@on_linux
@pytest.mark.slow
def test_ppmd_takes_only_the_threads_that_there_is_memory_for():
    ended = program("""
genomes = [dna(1_000_000, seed) for seed in range(3)]
limit(420)
print(mqtc.ncd(genomes, threads=6, one_order=True))
""")
    assert "3 objects" in ended.stdout, ended.stderr


@on_linux
def test_the_coders_survive_generated_bytes_within_a_cap():
    ended = program("""
import random, warnings
warnings.simplefilter("ignore")
limit(500)
generator, measured = random.Random(0), 0
for _ in range(150):
    letters = generator.choice([b"A", b"AC", b"ACGT", b"ACGTN", b"N-", b"\\0", bytes(range(256))])
    whole = bytes(generator.choices(letters, k=generator.choice([1, 9, 64, 129, 3000])))
    objects = [whole[generator.randrange(len(whole)) :] * generator.randint(1, 3) for _ in range(3)]
    for compressor in ("dna", "parse", "ppmd"):
        try:
            measured += np.isfinite(mqtc.ncd(objects, compressor=compressor).values).all()
        except mqtc.InputError as error:
            assert "nucleotide" in str(error)
print(measured)
""")
    assert int(ended.stdout) > 350, ended.stderr


@on_linux
def test_almost_unresolved_gene_trees_are_solved_in_little_memory():
    ended = program("""
import warnings
warnings.simplefilter("ignore")
rest = ",".join(f"t{leaf}" for leaf in range(4, 1200))
genes = mqtc.QuartetCosts.from_trees([f"((t0,t1),t2,t3,{rest});", f"((t2,t3),t0,t1,{rest});"])
limit(250)
print(len(mqtc.solve(genes, threads=2, time_limit=3).tree))
""")
    assert ended.stdout == "1200\n", ended.stderr


TOO_LARGE = {
    "records": lambda: b">a\nACGT\n" * 2_000_000,
    "rows": lambda: b"name,x,y\n" + b"a,1,2\n" * 1_200_000,
    "members": lambda: zipped({f"{n}": b"a" for n in range(150_000)}, zipfile.ZIP_STORED),
    "lzma": lambda: zipped({"a": bytes(700 << 20), "b": b"b"}, zipfile.ZIP_LZMA),
}


@on_linux
@pytest.mark.slow
@pytest.mark.parametrize("kind", TOO_LARGE)
def test_input_past_a_limit_is_refused_in_little_memory(file, kind):
    ended = program(f"limit(400)\nmqtc.cluster({str(file(TOO_LARGE[kind]()))!r})")
    assert "InputError" in ended.stderr and "than the limit of" in ended.stderr


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_the_distance_between_trees_takes_linear_memory():
    small, large = (mqtc.Tree.from_newick(caterpillar(count)) for count in (5000, 30_000))
    assert peak_of(lambda: large.distance(large)) < 8 * peak_of(lambda: small.distance(small))
    assert peak_of(lambda: large.support) < 50e6


def test_a_tree_past_the_leaf_limit_is_refused_before_it_is_built():
    text = "(" + "a," * 1_000_000 + "a);"

    def refuse():
        with pytest.raises(mqtc.InputError, match="more leaves than the limit"):
            mqtc.Tree.from_newick(text)

    assert peak_of(refuse) < 10 * len(text)


@pytest.mark.slow
def test_a_huge_caterpillar_is_handled_or_refused_at_once(tmp_path):
    tree = mqtc.Tree.from_newick(caterpillar(100_000).replace("):1", ")0.5:1"))
    for work in tree.splits, tree.edges, tree.to_text, lambda: tree.support:
        with pytest.raises(mqtc.InputError, match=r"so deep that .* would take [\d,]+ GB"):
            work()
    clusters = dict(zip(tree.labels, tree.clusters(4).tolist(), strict=True))
    in_order = [clusters[f"t{leaf}"] for leaf in range(len(tree))]
    assert in_order == sorted(in_order) and min(map(in_order.count, range(4))) > 20_000


@on_linux
def test_a_matrix_that_does_not_fit_names_the_sparse_search():
    ended = program("""
import numpy as np
rows = np.random.default_rng(0).normal(size=(20_000, 3))
mqtc.cluster(rows[:9])
limit(500)
try:
    mqtc.cluster(rows, pairs="all")
except MemoryError as error:
    print(error)
""")
    assert "3,200 MB" in ended.stdout and "--pairs sparse" in ended.stdout
