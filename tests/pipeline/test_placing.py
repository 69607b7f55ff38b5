"""Adding new objects to an old tree."""

import csv
import pickle
import zlib

import mqtc
import numpy as np
import pytest
from helpers import LANGUAGES, ROOT, as_dendropy, dna, path_lengths, random_tree, run
from simulate import alignment, texts, write_loci

TRUTH, ROWS = alignment(60, 0.3, 0, 2000)
NEW = ["t3", "t17", "t18", "t40", "t59"]
OLD = {name: row for name, row in ROWS.items() if name not in NEW}


def without(tree, names, **options):
    """By DendroPy, which joins the lengths of the edges that remain."""
    outside = as_dendropy(tree, **options)
    outside.prune_taxa_with_labels(names)
    return outside


def as_ours(outside):
    return mqtc.Tree.from_newick(outside.as_string("newick", suppress_rooting=True))


def depths(outside):
    return {leaf.taxon.label: leaf.distance_from_root() for leaf in outside.leaf_node_iter()}


@pytest.mark.parametrize("seed", range(8))
def test_additive_distances_give_back_the_tree_with_its_lengths(seed):
    whole = random_tree(40, seed)
    matrix = mqtc.DistanceMatrix(path_lengths(whole))
    old = as_ours(without(whole, [str(leaf) for leaf in range(0, 40, 1 + seed % 4 + 1)]))
    result = mqtc.place(old, matrix)
    assert result.tree == whole and result.score == 1
    assert np.allclose(path_lengths(result.tree), matrix.values)
    for own in result.placements:
        to_old = {label: matrix.values[int(own["label"]), int(label)] for label in old.labels}
        assert own["nearest"] == min(to_old, key=to_old.get) and own["support"] == 1
        assert own["distance"] == min(to_old.values())


@pytest.mark.parametrize("outgroup", [None, "t0", "t16"])
@pytest.mark.parametrize("collapse", [None, 0.999])
def test_the_old_splits_root_lengths_and_support_stay(outgroup, collapse):
    found = mqtc.cluster(OLD).tree.rooted(outgroup)
    old = mqtc.Tree.from_newick(found.to_newick(support=True, collapse=collapse))
    tree = mqtc.place(old, ROWS).tree
    assert tree.labels == (*old.labels, *NEW) and tree.is_rooted
    pruned = without(tree, NEW, rooting="force-rooted")
    assert as_ours(pruned) == old
    assert depths(pruned) == pytest.approx(depths(as_dendropy(old, rooting="force-rooted")))
    assert set(old.support.values()) <= set(tree.support.values())


def test_a_wrong_tree_without_lengths_stays_as_it_is():
    labels = list(OLD)
    text = "(" * (len(labels) - 1) + labels[0] + "".join(f",{own})" for own in labels[1:]) + ";"
    tree = mqtc.place(text, ROWS).tree
    assert as_ours(without(tree, NEW)) == mqtc.Tree.from_newick(text)
    assert ":" not in tree.to_newick()


def test_sequences_go_where_they_belong():
    old = as_ours(without(TRUTH, NEW))
    assert mqtc.place(old, ROWS).tree.distance(TRUTH) <= 2


def test_texts_are_placed_from_few_pairs():
    truth, objects = texts(600, 0.3, 0, 150)
    new = [f"t{number}" for number in range(0, 600, 60)]
    result = mqtc.place(as_ours(without(truth, new)), objects)
    assert result.provenance["pairs"] < 600 * len(new) and result.tree.distance(truth) < 30
    old = [label for label in objects if label not in new]
    for own in result.placements[:3]:
        some = {label: objects[label] for label in (own["label"], *old[::10], own["nearest"])}
        assert own["distance"] <= 1.001 * min(mqtc.distances(some, metric="log-ncd").values[0, 1:])


@pytest.mark.parametrize("kind", ["alignment", "texts", "table"])
def test_an_object_like_nothing_in_the_tree_gets_a_warning(kind):
    points = np.random.default_rng(0).normal(size=(40, 5))
    known, stranger = {
        "alignment": (OLD, dna(2000, 5)),
        "texts": (texts(30, 0.3, 0)[1], texts(4, 0.3, 9)[1]["t0"]),
        "table": (dict(enumerate(points)), np.full(5, 9.0)),
    }[kind]
    labels, values = [*known, "odd"], [*known.values(), stranger]
    old = mqtc.cluster(values[:-1], labels[:-1])
    values = [row + b"-" for row in values] if kind == "alignment" else values
    with pytest.warns(mqtc.InputWarning, match="'odd' are like nothing in the tree"):
        mqtc.place(old, values, labels)


def test_a_copy_lands_beside_its_original():
    result = mqtc.place(mqtc.cluster(OLD), OLD | {"copy": OLD["t5"]})
    assert {"copy", "t5"} in result.tree.splits() and result.placements[0]["distance"] == 0


@pytest.mark.parametrize(
    "options", [{}, {"compressor": "zlib", "level": 3, "one_order": True}, {"metric": "ncd"}]
)
def test_a_saved_result_brings_its_compressor(tmp_path, options):
    objects = mqtc.read_objects(LANGUAGES)
    old = mqtc.cluster({n: own for n, own in objects.items() if n != "Slovak"}, **options)
    mqtc.write_tree(old, path := tmp_path / "old.json")
    result = mqtc.place(path, LANGUAGES)
    assert result.provenance["description"] == old.provenance["description"]
    assert result.placements[0]["nearest"] == "Czech"
    mqtc.write_tree(result, path)
    for again in mqtc.read_result(path), pickle.loads(pickle.dumps(result)):
        assert again.placements == result.placements and str(again) == str(result)


@pytest.mark.parametrize("metric", ["cosine", "canberra"])
def test_a_result_brings_the_metric_and_the_scaling_of_its_table(metric):
    rows = np.random.default_rng(0).normal(size=(30, 4)) * [1, 10, 100, 1000]
    old = mqtc.cluster(rows[:29], metric=metric, scale=True)
    expected = mqtc.distances(rows, metric=metric, scale=True).values[29, :29].min()
    assert mqtc.place(old, rows).placements[0]["distance"] == pytest.approx(expected)


def test_genomes_variants_and_loci_can_be_placed():
    for path in (ROOT / "examples" / name for name in ("genomes", "variants.vcf", "loci")):
        whole, matrix = mqtc.cluster(path).tree, mqtc.distances(path)
        [own] = mqtc.place(as_ours(without(whole, matrix.labels[:1])), path).placements
        assert own["nearest"] == matrix.labels[1 + matrix.values[0, 1:].argmin()]


def test_mistakes_are_named():
    old = mqtc.cluster(OLD)
    with pytest.raises(mqtc.InputError, match=r"the data lacks 't0'.* beside the new"):
        mqtc.place(old, {name: ROWS[name] for name in NEW})
    with pytest.warns(mqtc.InputWarning, match="none to place"):
        assert mqtc.place(old, OLD).tree.edges() == old.tree.edges()
    with pytest.raises(mqtc.InputError, match="gene trees have no distances"):
        mqtc.place(old, ROOT / "examples" / "genes.tre")
    with pytest.raises(mqtc.InputError, match="needs three leaves"):
        mqtc.place("(t0,t1);", ROWS)
    by_callable = mqtc.cluster(LANGUAGES, compressor=lambda data: len(zlib.compress(data)))
    with pytest.raises(mqtc.InputError, match="give that as compressor="):
        mqtc.place(by_callable, LANGUAGES)


def test_the_command_takes_old_and_new_sequences_in_a_file_each(tmp_path):
    folder = write_loci(tmp_path / "parts", [OLD, {name: ROWS[name] for name in NEW}])
    old, new = sorted(folder.iterdir())
    run("cluster", old, "-o", tmp_path / "old.json")
    ended = run("place", "old.json", old, new, "-o", "new.nwk", cwd=tmp_path)
    assert "warning" not in ended.stderr and "t17: nearest to" in ended.stderr
    assert set(mqtc.read_tree(tmp_path / "new.nwk").labels) == set(ROWS)
    run("place", "old.json", old, new, "--placements", "new.csv", cwd=tmp_path)
    rows = list(csv.DictReader((tmp_path / "new.csv").read_text().splitlines()))
    assert [row["label"] for row in rows] == NEW and all(row["nearest"] in OLD for row in rows)
    refused = run(
        "place", "old.json", old, new, "-o", "a.csv", "--placements", "a.csv", cwd=tmp_path
    )
    assert "both -o and --placements" in refused.stderr
