"""Genomes by columns: the counts, what must not harm them, reads, and their support."""

import csv
import gzip
import resource
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import mqtc
import numpy as np
import pytest
from helpers import dna, run
from mqtc._core import read_contigs
from mqtc.io.objects import fasta
from simulate import draft, genomes, reverse_complement, write_fasta

LONG = 220_000


def changed(letters, sites):
    bases = bytearray(letters)
    for site in sites:
        bases[site] = b"GTAC"[b"ACGT".index(bases[site])]
    return bytes(bases)


def scattered(letters, count, seed):
    """Changes at least 100 bases apart."""
    sites = np.random.default_rng(seed).choice(len(letters) // 100 - 2, count, replace=False)
    return changed(letters, 100 * sites + 100 + seed % 7)


def reads_of(letters, depth, seed, error=0.01):
    random, lines = np.random.default_rng(seed), []
    for number, start in enumerate(
        random.integers(len(letters) - 150, size=depth * len(letters) // 150)
    ):
        read = changed(letters[start : start + 150], np.flatnonzero(random.random(150) < error))
        read = reverse_complement(read) if random.random() < 0.5 else read
        lines.append(b"@r%d\n%s\n+\n%s\n" % (number, read, b"I" * 150))
    return b"".join(lines)


@pytest.fixture
def counted(tmp_path_factory):
    """The differing and the shared sites of each pair of labels."""

    def counts(data, **options):
        path = tmp_path_factory.mktemp("counts") / "counts.csv"
        mqtc.distances(data, save_counts=path, **options)
        rows = csv.DictReader(path.read_text().splitlines())
        return {
            "".join(sorted([row["one"], row["other"]])): (int(row["differing"]), int(row["shared"]))
            for row in rows
        }

    return counts


def family(count=8, length=LONG, seed=0, depth=0.02):
    truth, leaves = genomes(count, length, depth, seed, turnover=0.1, contigs=5)
    return truth, {label: b"".join(contigs) for label, contigs in leaves}


@pytest.mark.parametrize("length", [3000, 40_000])
def test_the_counts_are_those_of_the_true_alignment(counted, length):
    rows = {
        label: scattered(dna(length), length // 200, seed) for seed, label in enumerate("abcde")
    }
    rows |= {"f": rows["a"], "g": rows["b"][:1000] + b"N" * 30 + rows["b"][1030:]}
    found = counted(rows | {"c": reverse_complement(rows["c"])})
    for one, other in combinations(rows, 2):
        sites = [pair for pair in zip(rows[one], rows[other], strict=True) if ord("N") not in pair]
        assert found[one + other][0] == pytest.approx(
            sum(a != b for a, b in sites), abs="g" in other
        )
        assert 0 <= len(sites) - found[one + other][1] <= 100


@pytest.mark.parametrize("sites", [100, 4096, 12_288])
def test_an_alignment_has_its_counts_too(counted, sites):
    random, letters = np.random.default_rng(0), np.tile(np.frombuffer(dna(sites), "u1"), (4, 1))
    is_changed = random.random(letters.shape) < 0.2
    letters[is_changed] = random.choice(list(b"ACGT-"), is_changed.sum())
    found = counted(dict(zip("abcd", map(bytes, letters), strict=True)), metric="columns")
    for (one, x), (other, y) in combinations(zip("abcd", letters, strict=True), 2):
        both = (x != ord("-")) & (y != ord("-"))
        assert found[one + other] == (np.sum(both & (x != y)), both.sum())


def test_gaps_and_tandem_repeats_are_no_substitutions(counted):
    unit, left, right = dna(9, 1), dna(20_000, 2), dna(20_000, 3)
    repeat = changed(unit * 30, range(4, 270, 50))
    gapped = b"".join(right[start : start + 997] for start in range(0, 20_000, 1000))
    found = counted(
        {"a": left + repeat + right, "b": scattered(left, 10, 0) + unit * 3 + repeat + gapped}
    )
    assert found["ab"][0] == 10


def test_order_names_packing_threads_and_workers_change_nothing(tmp_path):
    objects = family()[1]
    expected = mqtc.distances(objects, threads=1).values
    for number, letters in enumerate(reversed(objects.values())):
        (tmp_path / f"{number}.fa.gz").write_bytes(gzip.compress(b">x\n" + letters, 1))
    assert np.array_equal(mqtc.distances(tmp_path).values[::-1, ::-1], expected)
    with ProcessPoolExecutor(2) as pool:
        assert np.array_equal(mqtc.distances(objects, executor=pool).values, expected)


@pytest.mark.parametrize("length", [30_000, LONG])
@pytest.mark.filterwarnings("ignore:.*share next to nothing")
def test_strangers_far_relatives_and_incomplete_drafts_harm_no_other_pair(counted, length):
    root = dna(length)
    own = {label: scattered(root, 20, seed) for seed, label in enumerate("abc")}
    others = {
        "0": dna(length + 50, 1),
        "1": changed(root, np.flatnonzero(np.random.default_rng(0).random(length) < 0.15))
        + dna(50),
        "2": root[: length // 2],
        "3": root + dna(length, 1),
    }
    alone = counted(own)
    for extra in [*({label: letters} for label, letters in others.items()), others]:
        assert [counted(extra | own)[pair][0] for pair in alone] == [40, 40, 40]
        among = mqtc.distances(extra | own).values[-3:, -3:]
        assert among == pytest.approx(mqtc.distances(own).values, rel=0.01)


def missed(sides, tree, labels):
    found = {side & set(labels) for side in tree.splits()}
    return [side for side in sides if not {frozenset(side), frozenset(labels) - side} & found]


def test_two_genera_keep_their_own_trees():
    (first, one), (second, other) = family(6, seed=1), family(6, seed=2)
    with pytest.warns(mqtc.InputWarning, match="share next to nothing.* 33 more pairs"):
        tree = mqtc.cluster(one | {f"x{label}": own for label, own in other.items()}).tree
    assert not missed(first.splits(), tree, one)
    others = {f"x{label}" for label in other}
    assert not missed([{f"x{label}" for label in side} for side in second.splits()], tree, others)


def test_a_very_far_genome_is_equally_far_from_near_relatives():
    root, random = dna(LONG), np.random.default_rng(0)
    far = changed(root[:30_000], np.flatnonzero(random.random(30_000) < 0.15)) + dna(LONG, 1)
    near = [scattered(root, 300, seed) for seed in range(3)]
    [distance] = set(mqtc.distances([far, *near]).values[0, 1:])
    assert 0.6 < distance < 0.75


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*share next to nothing")
def test_genomes_that_a_full_reference_refuses_are_counted_too(counted):
    roots = {label: dna(9_000_000, seed) for seed, label in enumerate("abcde")}
    found = counted(roots | {label.upper(): scattered(own, 30, 0) for label, own in roots.items()})
    assert [found[label.upper() + label][0] for label in roots] == [30] * 5


def test_bins_that_overlap_little_or_not_at_all_are_near():
    root = dna(40_000)
    bins = {"left": scattered(root, 40, 1)[:21_000], "right": scattered(root, 40, 2)[18_000:]}
    with pytest.warns(mqtc.InputWarning, match="overlap little but agree"):
        assert mqtc.distances(bins).values[0, 1] < 0.005
    bins = {
        "left": bins["left"][:18_000],
        "right": bins["right"],
        "x": root,
        "y": scattered(root, 40, 3),
    }
    with pytest.warns(mqtc.InputWarning, match="judged from genomes that overlap both"):
        assert mqtc.distances(bins).values.max() < 0.005


def test_reads_outvote_their_errors_and_mates_are_one_sample(tmp_path, counted):
    root = dna(30_000)
    write_fasta(tmp_path / "a.fa", draft(root, 3, np.random.default_rng(0)))
    for seed, (name, count) in enumerate([("b_R1", 25), ("b_R2", 25), ("c", 0)]):
        depth = 10 if count else 20
        (tmp_path / f"{name}.fq").write_bytes(reads_of(scattered(root, count, 0), depth, seed))
    found = counted(tmp_path)
    assert {pair: own[0] for pair, own in found.items()} == pytest.approx(
        {"ab": 25, "ac": 0, "bc": 25}, abs=1
    )
    assert min(shared for _, shared in found.values()) > 29_000

    (tmp_path / "a.fa").unlink()
    with pytest.warns(mqtc.InputWarning, match="no assembly is like the reads"):
        differing, shared = counted(tmp_path)["bc"]
    assert differing / shared == pytest.approx(25 / 30_000, rel=0.25) and shared > 20_000


@pytest.mark.filterwarnings("ignore:no assembly is like", "ignore:.*too few to outvote")
def test_reads_that_are_too_short_to_map_are_named(tmp_path):
    root = dna(20_000)
    write_fasta(tmp_path / "a.fa", [root])
    reads = (b"@r\n%s\n+\n%s\n" % (root[at : at + 64], b"I" * 64) for at in range(0, 19_900, 4))
    (tmp_path / "b.fq").write_bytes(b"".join(reads))
    with pytest.warns(mqtc.InputWarning, match="reads of 'b' are too short, .* as low as 64"):
        mqtc.distances(tmp_path)


def test_reads_of_a_gene_that_the_reference_lacks_do_not_count_on_its_relative(tmp_path, counted):
    core, phage = dna(60_000), dna(1500, 1)
    other = changed(phage, np.flatnonzero(np.random.default_rng(0).random(1500) < 0.08))
    write_fasta(tmp_path / "a.fa", [core + phage])
    (tmp_path / "b.fq").write_bytes(reads_of(other + scattered(core, 10, 0), 15, 0))
    assert counted(tmp_path)["ab"][0] == 10


def test_few_reads_draw_a_warning(tmp_path):
    write_fasta(tmp_path / "a.fa", [dna(30_000)])
    (tmp_path / "skim.fq").write_bytes(reads_of(dna(30_000), 1, 0))
    with pytest.warns(mqtc.InputWarning, match="'skim' are too few to outvote"):
        assert mqtc.distances(tmp_path).values[0, 1] == pytest.approx(0.01, rel=0.3)


def test_the_bootstrap_follows_the_differences_that_an_edge_has():
    root, sites = dna(50_000), iter(np.random.default_rng(0).permutation(490) * 100 + 500)
    many, one = ([next(sites) for _ in range(count)] for count in (20, 1))
    shared = {"a": many, "b": many, "c": one, "d": one, "e": [], "f": [], "g": []}
    objects = {
        label: changed(root, own + [next(sites) for _ in range(9)]) for label, own in shared.items()
    }
    tree = mqtc.cluster(objects | {"h": objects["g"]}, metric="substitutions", bootstrap=200).tree
    support = dict(tree.support)
    assert support.pop(frozenset("ab")) == support.pop(frozenset("gh")) == 1
    assert support.pop(frozenset("cd")) == pytest.approx(1 - 1 / np.e, abs=0.1)
    assert max(support.values()) < 0.1


def test_the_command_saves_counts_in_which_labels_stay_text(tmp_path):
    (tmp_path / "in").mkdir()
    for seed, label in enumerate(["=a", "b,1", "c", "d"]):
        write_fasta(tmp_path / "in" / f"{label}.fa", [scattered(dna(9000), 5, seed)])
    assert run("cluster", tmp_path / "in", "--save-counts", tmp_path / "snps.csv").returncode == 0
    lines = (tmp_path / "snps.csv").read_text().splitlines()
    assert lines[:2] == ["one,other,differing,shared", """'=a,"b,1",10,8988"""] and len(lines) == 7
    ended = run("cluster", tmp_path / "in", "-c", "zlib", "--save-counts", tmp_path / "snps.csv")
    assert ended.returncode == 2 and "have counts of sites" in ended.stderr


@pytest.fixture(scope="module")
def many_bases(tmp_path_factory):
    """More than stays in memory."""
    folder, whole = tmp_path_factory.mktemp("genomes"), dna(2_000_000)
    for start in range(24):
        (folder / f"{start}.fa").write_bytes(b">x\n" + whole[start:])
    return folder


def test_ctrl_c_ends_the_work_and_leaves_no_file(many_bases, tmp_path, monkeypatch):
    def interrupt(_):
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        mqtc.distances(many_bases, progress=interrupt, threads=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("megabytes", [9, 14], ids=["genomes", "rows"])
def test_a_full_disk_is_a_clear_error(many_bases, tmp_path, monkeypatch, megabytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (megabytes << 20,) * 2)

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [sys.executable, "-m", "mqtc", "cluster", many_bases]
    ended = subprocess.run(command, preexec_fn=limit, capture_output=True, text=True, check=False)
    assert ended.returncode == 2 and f"cannot be kept in {tmp_path}" in ended.stderr
    assert "Traceback" not in ended.stderr and not list(tmp_path.iterdir())


def test_a_thousand_close_genomes_go_by_columns_and_far_genes_by_sparse_pairs():
    close = [scattered(dna(2000), 4, seed) for seed in range(1000)]
    assert "pairs" not in mqtc.cluster(close, metric="substitutions", time_limit=20).provenance
    far = [whole for _, [whole] in genomes(1000, 300, 0.1, 0)[1]]
    assert "pairs" in mqtc.cluster(far, metric="substitutions").provenance


@pytest.mark.parametrize(
    "text",
    [
        b">a\nACgt\nNN\n\n>b x\nAC",
        b">a\n>b\nAC\n",
        b">a\nAC-G 1\n",
        b">a\nACGU\n",
        b"t\n>a\n;c\nAC",
    ],
)
def test_the_quick_reader_of_contigs_agrees_with_the_plain_one(text, monkeypatch):
    quick = read_contigs(text)
    monkeypatch.setattr(fasta, "read_contigs", lambda _: None)
    assert quick in (None, b"".join(own for _, own in fasta.contigs(text)))
    assert (quick is None) == (b"-" in text or b"U" in text or b";" in text)


def test_an_empty_contig_is_doubted_only_at_the_end(tmp_path):
    (tmp_path / "a.fa").write_bytes(b">1\n" + dna(80) + b"\n>2\n>3\nACGT\n")
    (tmp_path / "b.fa").write_bytes(b">1\n" + dna(80) + b"\n>2\n")
    with pytest.warns(mqtc.InputWarning, match="b.fa: its last record '2' is empty"):
        assert mqtc.read_objects(tmp_path) == {"a": dna(80) + b"ACGT", "b": dna(80)}
