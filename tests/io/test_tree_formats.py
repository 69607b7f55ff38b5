import io
import json

import dendropy
import mqtc
import pytest
import skbio
from Bio import Phylo
from helpers import MAMMALS, points
from mqtc import Tree
from samples import AWKWARD_LABELS, LABELS, TREES


@pytest.fixture(scope="module")
def awkward():
    return mqtc.solve(points(len(AWKWARD_LABELS)), AWKWARD_LABELS).tree


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("dialect", TREES)
def test_every_dialect_in_every_encoding(file, dialect, encoding):
    tree = mqtc.read_tree(file(TREES[dialect].replace("\n", "\r\n").encode(encoding)))
    assert (tree.labels, tree.splits()) == (LABELS, {frozenset(LABELS[:2])})


def test_newick_keeps_lengths_support_and_bare_apostrophes():
    text = "((O'Brien:1.5,b c:2.0)88/95:0.25,d'e:1e-05,f,g);"
    assert (
        Tree.from_newick(text).to_newick(support=True)
        == "(('O''Brien':1.5,'b c':2.0)95:0.25,'d''e':1e-05,f,g);"
    )


@pytest.mark.parametrize("suffix", [".nwk", ".nex", ".dot", ".json"])
def test_labels_and_roots_survive_a_round_trip(tmp_path, awkward, suffix):
    few = [Tree.from_newick(text) for text in ("(a);", "(a,b);", "(a,b,c);")]
    for tree in (awkward, awkward.rooted(), *few):
        mqtc.write_tree(tree, path := tmp_path / f"tree{suffix}")
        copy = mqtc.read_tree(path)
        assert (copy, copy.is_rooted) == (tree, tree.is_rooted)


def test_other_programs_read_the_same_labels(awkward):
    text, expected = awkward.to_newick(support=True), sorted(AWKWARD_LABELS)
    assert (
        sorted(dendropy.Tree.get(data=text, schema="newick").taxon_namespace.labels()) == expected
    )
    assert sorted(tip.name for tip in skbio.TreeNode.read([text]).tips()) == expected
    # Biopython drops an apostrophe that begins a label, however it is written.
    tips = Phylo.read(io.StringIO(text), "newick").get_terminals()
    assert sorted(tip.name for tip in tips) == sorted(label.lstrip("'") for label in expected)


@pytest.mark.parametrize("labels", [AWKWARD_LABELS, list("3021")])
def test_dendropy_reads_our_nexus(tmp_path, labels):
    tree = mqtc.solve(points(len(labels)), labels).tree
    mqtc.write_tree(tree, path := tmp_path / "tree.nex")
    theirs = dendropy.Tree.get(data=path.read_text("utf-8"), schema="nexus")
    ours = dendropy.Tree.get(data=tree.to_newick(), schema="newick")
    assert [(leaf.taxon.label, leaf.edge_length) for leaf in theirs.leaf_nodes()] == [
        (leaf.taxon.label, leaf.edge_length) for leaf in ours.leaf_nodes()
    ]


def test_bare_labels_are_an_option():
    tree = Tree.from_newick("(a_b,c,'d e');")
    assert tree.to_newick() == "('a_b',c,'d e');"
    with pytest.warns(mqtc.InputWarning, match="'d e'"):
        assert tree.to_newick(quote=False) == "(a_b,c,d_e);"


def test_one_of_several_trees_is_chosen(file):
    path = file("2\n(a,b,c);\n(d,e,f);\n")
    with pytest.warns(mqtc.InputWarning, match="first of 2 trees"):
        assert mqtc.read_tree(path).labels == tuple("abc")
    assert mqtc.read_tree(path, index=1).labels == tuple("def")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("((a,b),c", "ends early"),
        ("(a,b));", "column 6: unexpected"),
        ("(a,\n,b);", "line 2, column 1: a leaf has no name"),
        ("(a:x,b);", "'x' is not a branch length"),
        ("('a,b);", "quote is never closed"),
        ("(a[,b);", "comment"),
        ("(a,b)(c,d);", "unexpected"),
        ("4\na 0 1", "no tree"),
        ("graph { a -- b -- c -- a }", "do not form one tree"),
        ("(" * 200_001, "nested deeper"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_tree_is_explained(file, text, message):
    with pytest.raises(mqtc.InputError, match=message):
        mqtc.read_tree(file(text))


def test_json_holds_a_whole_result(tmp_path):
    result = mqtc.solve(MAMMALS, method="metropolis")
    mqtc.write_tree(result, path := tmp_path / "result.json")
    ours, stored = result.__getstate__(), mqtc.read_result(path).__getstate__()
    assert stored == ours
    assert stored["tree"].to_newick() == ours["tree"].to_newick()
    assert stored["tree"].support == pytest.approx(ours["tree"].support)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 99}))
    with pytest.raises(mqtc.InputError, match="newer mqtc"):
        mqtc.read_tree(path)
