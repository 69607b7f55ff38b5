"""Distances between nucleotide sequences."""

import signal
from pathlib import Path

import mqtc
import numpy as np
import pytest
from helpers import dna, prose, run
from simulate import draft, genomes, reverse_complement, write_fasta

K12 = Path("/usr/share/doc/ragout/examples/E.Coli/references")


def mutated(letters, rate, seed=0):
    """Exactly this share of the sites is changed."""
    bases, random = np.frombuffer(letters, np.uint8).copy(), np.random.default_rng(seed)
    sites = random.choice(len(bases), round(rate * len(bases)), replace=False)
    bases[sites] = list(bytes(bases[sites]).translate(bytes.maketrans(b"ACGT", b"GTAC")))
    return bases.tobytes()


def jukes_cantor(share):
    return -0.75 * np.log(1 - share / 0.75)


def substitutions(x, y):
    return mqtc.distances([x, y]).values[0, 1]


def dna_ncd(x, y):
    return mqtc.ncd([x, y], compressor="dna").values[0, 1]


def family(count=8, depth=0.08, seed=0):
    truth, leaves = genomes(count, 16_000, depth, seed)
    return truth, {label: whole for label, [whole] in leaves}


@pytest.mark.parametrize("length", [10_000, 500_000])
@pytest.mark.parametrize("rate", [0.001, 0.05, 0.2])
def test_substitutions_are_those_of_the_true_alignment(length, rate):
    x = dna(length)
    assert substitutions(x, mutated(x, rate)) == pytest.approx(jukes_cantor(rate), rel=0.04)


@pytest.mark.parametrize("length", [20_000, 500_000])
@pytest.mark.parametrize(
    ("rearranged", "breaks"),
    [
        (reverse_complement, 0),
        (lambda y: y[7001:] + y[:7001], 1),
        (lambda y: b"".join(draft(y, 20, np.random.default_rng(0))), 19),
    ],
    ids=["reversed", "rotated", "contigs"],
)
def test_strand_and_order_cost_only_their_breaks(length, rearranged, breaks):
    x = dna(length)
    y = mutated(x, 0.03)
    assert substitutions(x, rearranged(y)) == pytest.approx(substitutions(x, y), rel=0.02)
    # A break takes a header of about 50 bits, against 2 for a base.
    assert abs(dna_ncd(x, rearranged(y)) - dna_ncd(x, y)) <= 30 * (breaks + 1) / length


def test_unknown_letters_neither_help_nor_harm():
    x, gap = dna(20_000), b"N" * 5000
    y = mutated(x, 0.02)
    ambiguous = bytearray(y)
    ambiguous[::50] = b"RYKM" * 100
    for one, other in [
        (x, y[:8000] + gap + y[13_000:]),
        (x[:3000] + gap + x[3000:], y[:3000] + gap + y[3000:]),
        (gap + x, y + gap),
        (x, ambiguous),
        (x.lower(), y.replace(b"T", b"U")),
    ]:
        assert substitutions(one, other) == pytest.approx(substitutions(x, y), rel=0.06)
    assert dna_ncd(x + gap, y + gap) == pytest.approx(dna_ncd(x, y), rel=0.02)
    with pytest.warns(mqtc.InputWarning, match="share next to nothing"):
        assert dna_ncd(dna(500, 1) + gap, dna(500, 2) + gap) > 0.97


@pytest.mark.parametrize("length", [30_000, 600_000])
def test_repeats_do_not_mislead(length):
    element, spacer = dna(length // 30, 1), length // 20
    copies = (mutated(element, 0.08, seed) + dna(spacer, seed + 2) for seed in range(12))
    x = b"".join(copies) + b"AC" * 500 + b"A" * 500 + dna(37, 20) * 50
    y = mutated(x, 0.01)
    assert substitutions(x, y) == pytest.approx(jukes_cantor(0.01), rel=0.05)
    # Where x lacks a member of the family, its relatives there are no measure of distance.
    assert substitutions(x[length // 4 :], y) == pytest.approx(jukes_cantor(0.01), rel=0.15)


def test_a_tie_is_broken_by_the_molecular_clock():
    star = dna(20_000)
    changes = {"short": 5, "brief": 6, "long": 30, "longer": 33}
    objects = {name: mutated(star, count / len(star), count) for name, count in changes.items()}
    assert mqtc.solve(mqtc.distances(objects)).tree.splits() == {frozenset({"brief", "short"})}


def test_genes_gained_and_lost_do_not_count():
    x = dna(30_000)
    y = mutated(x, 0.01)[5000:] + dna(8000, 1)
    assert substitutions(x, y) == pytest.approx(jukes_cantor(0.01), rel=0.1)


def test_strangers_get_a_finite_distance_and_are_named():
    x = dna(5000)
    objects = {"x": x, "near": mutated(x, 0.25), "alien": dna(5000, 1), "gap": b"N" * 200}
    with pytest.warns(mqtc.InputWarning, match="'x' and 'alien'.*share next to nothing"):
        values = mqtc.distances(objects).values
    assert values[0, 1] < values[0, 2] == pytest.approx(values[0, 3], abs=0.02) and values.max() < 1


def test_the_metric_follows_the_content():
    sequences, texts = family(4)[1], [prose(900, seed) for seed in range(4)]
    assert np.array_equal(mqtc.distances(texts), mqtc.ncd(texts))
    assert np.array_equal(mqtc.distances(sequences, metric="ncd"), mqtc.ncd(sequences))
    chosen = mqtc.distances(sequences, metric="substitutions")
    assert np.array_equal(mqtc.distances(sequences), chosen)
    with pytest.warns(mqtc.InputWarning, match="all objects but 'notes' are nucleotide"):
        mqtc.distances(sequences | {"notes": texts[0]})
    with pytest.raises(mqtc.InputError, match="only nucleotide sequences, unlike 'notes'"):
        mqtc.distances(sequences | {"notes": texts[0]}, metric="substitutions")


def test_ppmd_warns_of_strands_and_spelling():
    x = dna(5000)
    with pytest.warns(mqtc.InputWarning, match="'back' and 'x' lie on opposite strands.*-c dna"):
        mqtc.ncd({"x": x, "back": reverse_complement(mutated(x, 0.1))})
    with pytest.warns(mqtc.InputWarning, match="spelt in different ways"):
        mqtc.ncd([x, x.lower()])


def test_the_command_finds_the_tree_of_drafts_and_names_its_metric(tmp_path):
    truth, leaves = genomes(8, 30_000, 0.05, 1, contigs=10)
    for label, contigs in leaves:
        write_fasta(tmp_path / f"{label}.fna", contigs)
    ended = run("cluster", tmp_path)
    assert mqtc.Tree.from_newick(ended.stdout) == truth
    assert ended.stderr.startswith("Metric: substitutions") and "warning" not in ended.stderr
    ended = run("cluster", tmp_path, "-c", "ppmd")
    assert "Metric: ncd" in ended.stderr and "opposite strands" in ended.stderr
    ended = run("cluster", tmp_path, "--raw", "--metric", "substitutions")
    assert ended.returncode == 2 and "belong to the metric ncd" in ended.stderr


@pytest.mark.parametrize("compressor", ["dna", "parse"])
def test_threads_one_order_and_the_cache_change_nothing(tmp_path, compressor):
    objects, options = family()[1], {"compressor": compressor}
    expected = mqtc.ncd(objects, threads=1, **options).values
    mqtc.ncd(list(objects.values())[2:], cache=tmp_path / "db", **options)
    for _ in range(2):
        assert np.array_equal(mqtc.ncd(objects, cache=tmp_path / "db", **options), expected)
    assert np.allclose(mqtc.ncd(objects, one_order=True, **options), expected, atol=0.02)


@pytest.mark.parametrize("compressor", ["dna", "parse"])
def test_ctrl_c_ends_the_work(compressor):
    def interrupt(report):
        assert report.fraction < 1
        signal.raise_signal(signal.SIGINT)

    whole = dna(2_000_000)
    objects = [whole[start:] for start in range(60)]
    with pytest.raises(KeyboardInterrupt):
        mqtc.ncd(objects, compressor=compressor, progress=interrupt)


@pytest.mark.parametrize(
    ("name", "level"),
    [*(("xz", level) for level in range(10)), *(("zstd", level) for level in range(1, 23))],
)
def test_every_level_finds_a_near_copy(name, level):
    x = dna(60_000)
    assert mqtc.ncd([x, mutated(x, 0.001)], compressor=name, level=level).values[0, 1] < 0.2


@pytest.mark.skipif(not K12.exists(), reason="needs Debian's ragout-examples")
def test_two_strains_of_k12_on_opposite_strands_are_close():
    assert 0 < mqtc.distances(K12).values[0, 1] < 0.001
