"""Close sequences, which are held as differences and refined by parsimony."""

import gzip
import pickle
import warnings

import dendropy
import mqtc
import numpy as np
import pytest
from dendropy.model.parsimony import parsimony_score
from helpers import ROOT, as_dendropy, dna, run
from mqtc.data.kinds import KINDS
from mqtc.data.load import load
from mqtc.io.alignments import fasta
from mqtc.io.alignments.differences import Differences
from mqtc.io.text.source import opened

EXAMPLE = ROOT / "examples" / "outbreak.fasta"


def outbreak(count, sites, seed=0, changes=2, is_star=False):
    """Descendants of one another, each with a run of N, one of gaps, and an ambiguity code."""
    random = np.random.default_rng(seed)
    rows = [random.choice(list(b"ACGT"), sites).astype(np.uint8)]
    while len(rows) < count:
        rows.append(rows[0 if is_star else random.integers(len(rows))].copy())
        hits = random.integers(sites, size=random.poisson(changes))
        rows[-1][hits] = random.choice(list(b"ACGT"), len(hits))
    for row in rows * (not is_star):
        for letter, length in zip(b"N-R", (sites // 50, 9, 1), strict=True):
            row[(start := random.integers(sites)) : start + length] = letter
    return {f"s{number}": row.tobytes() for number, row in enumerate(rows)}


def text_of(rows, width=10**9, end=b"\n"):
    lines = (
        [b">" + name.encode(), *(row[at : at + width] for at in range(0, len(row), width))]
        for name, row in rows.items()
    )
    return b"".join(line + end for own in lines for line in own)


def is_close(source):
    return isinstance(getattr(load(source, KINDS), "letters", None), Differences)


@pytest.fixture
def as_whole(monkeypatch):
    """Runs a call on the letters themselves, as for divergent sequences."""

    def call(work, *arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr(Differences, "if_close", lambda *_: None)
            return work(*arguments, **options)

    return call


def test_lengths_add_up_to_the_parsimony_score_of_the_whole_alignment(as_whole):
    rows = outbreak(60, 2000)
    result = mqtc.cluster(rows)
    assert result.provenance["refinement"].startswith("parsimony")
    assert "after refinement by parsimony" in str(result)

    def steps(found):
        tree = as_dendropy(found.tree)
        tree.resolve_polytomies()
        letters = dendropy.DnaCharacterMatrix.get(
            data=text_of(rows).decode(), schema="fasta", taxon_namespace=tree.taxon_namespace
        )
        return parsimony_score(tree, letters, gaps_as_missing=True)

    assert as_dendropy(result.tree).length() * 2000 == pytest.approx(steps(result))
    assert steps(result) <= steps(as_whole(mqtc.cluster, rows))


def test_the_choice_follows_the_divergence():
    assert is_close(outbreak(30, 3000))
    assert not is_close(outbreak(30, 3000, changes=40))
    # Copies, or close relatives, do not make distant groups close.
    far = outbreak(8, 3000, changes=60, is_star=True)
    assert not is_close({f"{name}.{copy}": row for name, row in far.items() for copy in range(5)})
    groups = (outbreak(10, 3000, seed).values() for seed in (1, 2))
    assert not is_close([row[:1500] + b"ACGT" * 375 for group in groups for row in group])
    assert "likelihood" in mqtc.cluster(far).provenance["refinement"]


@pytest.mark.parametrize("sites", [600, 6000])
def test_distances_counts_and_replicates_are_those_of_the_letters(sites, as_whole, tmp_path):
    rows = outbreak(25, sites, changes=1)
    assert is_close(rows)
    paths = tmp_path / "close.tsv", tmp_path / "whole.tsv"
    options = {"refine": False, "bootstrap": 10}
    close = mqtc.cluster(rows, save_counts=paths[0], **options)
    whole = as_whole(mqtc.cluster, rows, save_counts=paths[1], **options)
    assert close.tree.edges() == whole.tree.edges() and close.score == whole.score
    assert close.tree.to_newick(collapse=0) == whole.tree.to_newick(collapse=0)
    assert paths[0].read_text() == paths[1].read_text()
    assert np.array_equal(mqtc.distances(rows).values, as_whole(mqtc.distances, rows).values)


def test_a_measure_of_objects_gets_the_sequences_without_their_gaps(file):
    rows = outbreak(5, 3000)
    phylip = "5 3000\n" + "".join(f"{name}  {row.decode()}\n" for name, row in rows.items())
    plain = {name: row.replace(b"-", b"") for name, row in rows.items()}
    assert np.array_equal(mqtc.ncd(file(phylip, "rows.phy")).values, mqtc.ncd(plain).values)


LARGE = outbreak(40, 30_000)
CHANGED = {
    "plain": (text_of(LARGE), True),
    "wrapped": (text_of(LARGE, 70, b"\r\n").rstrip(), True),
    "RNA in lower case": (text_of(LARGE).replace(b"T", b"U").lower(), True),
    "packed": (gzip.compress(text_of(LARGE), 1), True),
    "signs in names": (text_of(LARGE).replace(b">s1", "> C>T é ".encode()), True),
    "an empty row": (text_of(LARGE | {"s0": b"N" * 30_000}), True),
    "one name twice": (text_of(LARGE).replace(b">s11", b">s12"), True),
    "a shifted row": (text_of(LARGE | {"s3": b"A" + LARGE["s3"][:-1]}), False),
    "dots": (text_of(LARGE).replace(b"-", b"."), False),
    "spaces": (text_of(LARGE, 70).replace(b"A\n", b"A \n"), False),
    "a comment": (text_of(LARGE).replace(b">s7\n", b">s7\n;note\n"), False),
    "no name": (text_of(LARGE).replace(b">s7\n", b">\n"), False),
    "Windows-1252": (text_of(LARGE).replace(b">s7", b">caf\xe9"), False),
    "old line ends": (text_of(LARGE, end=b"\r"), False),
    "ragged": (text_of(LARGE)[:-10], False),
    "a stray sign": (text_of(LARGE | {"s5": b"%" + LARGE["s5"][1:]}), False),
}


@pytest.mark.parametrize("name", CHANGED)
def test_the_quick_reader_agrees_with_the_plain_one(name, file, as_whole, monkeypatch):
    path = file(CHANGED[name][0], "rows.fa")
    monkeypatch.setattr(fasta, "_CHUNK", 50_001)

    def read():
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            try:
                found = load(path, KINDS)
            except mqtc.InputError as error:
                return str(error)
        rows = [row.tobytes().replace(b"U", b"T") for row in getattr(found, "letters", ())]
        return found.labels, rows, [str(own.message) for own in said]

    assert read() == as_whole(read)
    if CHANGED[name][1]:
        with opened(path) as source:
            assert fasta.read_close(source, 1) is not None


def test_a_shifted_sequence_among_many_close_ones_is_named():
    rows = outbreak(400, 3000)
    rows["s0"] = b"A" + rows["s0"][:-1]
    with pytest.warns(mqtc.InputWarning, match="'s0' seem shifted"):
        assert is_close(rows)


def test_a_sequence_that_may_lie_on_either_side_lowers_the_support():
    ancestor = dna(2000)

    def changed(*sites):
        other = bytes.maketrans(b"ACGT", b"CGTA")
        return bytes(other[own] if site in sites else own for site, own in enumerate(ancestor))

    rows = {f"a{k}": changed(k) for k in range(4)} | {f"b{k}": changed(99, 9 + k) for k in range(4)}
    assert sorted(mqtc.cluster(rows).tree.support.values()) == [0.3333] * 4 + [0.9804]
    rows["masked"] = changed(500)[:90] + b"N" * 20 + changed(500)[110:]
    assert set(mqtc.cluster(rows).tree.support.values()) == {0.3333}


def test_a_thousand_close_sequences_need_no_matrix_and_still_have_a_heat_map(monkeypatch):
    result = mqtc.cluster(outbreak(1000, 2000))
    assert "pairs" in result.provenance and len(pickle.dumps(result)) < 500_000
    monkeypatch.setattr(mqtc.Tree, "draw", lambda *_, matrix, **__: matrix)
    assert result.draw(figure="heatmap").values.shape == (1000, 1000)


@pytest.mark.parametrize("pairs", ["all", "sparse"])
def test_a_time_limit_ends_the_refinement_and_the_scoring(pairs):
    rows = outbreak(500, 5000, changes=1.5, is_star=True)
    with pytest.warns(mqtc.InputWarning, match="time limit"):
        result = mqtc.cluster(rows, time_limit=0, pairs=pairs)
    assert result.stopped_by == "time_limit" and len(result.tree) == 500
    # Sampling until the error is 1e-4 would take many seconds.
    assert result.score_error > 2e-4


def test_the_command_says_what_it_chose_and_how_many_edges_are_empty():
    said = run("cluster", EXAMPLE, "--support").stderr
    assert "refined by parsimony, since the sequences are close" in said
    assert "inner edges are empty: no site supports them" in said and "likelihood" not in said
