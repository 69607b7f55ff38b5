"""Contracting empty and weak edges, with DendroPy as the judge of what is written."""

import json
import pickle
import random
import re
import time
from dataclasses import replace

import dendropy
import mqtc
import numpy as np
import pytest
from helpers import MAMMALS, ROOT, caterpillar, dna, random_tree, run
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from mqtc import InputError, InputWarning, Tree
from mqtc.cli.outputs import Outputs
from mqtc.cli.parser import build_parser

SMALL = Tree.from_newick("(((a:1,b:1)0.9:0,c:1)0.6:2,(d:1,e:1):1,(f:1,g:1)0.8:1);")


def read(text, schema="newick"):
    return dendropy.Tree.get(data=text, schema=schema)


def depths(outside):
    return {leaf.taxon.label: leaf.distance_from_root() for leaf in outside.leaf_node_iter()}


def clades(outside):
    return {frozenset(leaf.taxon.label for leaf in node.leaf_iter()) for node in outside}


def sides(text):
    return sorted("".join(sorted(side)) for side in Tree.from_newick(text).splits())


@pytest.fixture(scope="module")
def outbreak(tmp_path_factory):
    """Two lineages and their ancestor. Each has four genomes with a change, and five copies."""
    rows = {}
    for place, (lineage, shared) in enumerate({"a": [0, 1], "b": [2, 3], "c": []}.items()):
        for number in range(9):
            row = list(dna(600).decode())
            for site in shared + [10 * place + 10 + number] * (number < 4):
                row[site] = "A" if row[site] != "A" else "C"
            rows[f"{lineage}{number}"] = "".join(row)
    path = tmp_path_factory.mktemp("outbreak") / "outbreak.fasta"
    path.write_text("".join(f">{label}\n{row}\n" for label, row in rows.items()))
    return path


LINEAGES = ["".join(f"{lineage}{number}" for number in range(9)) for lineage in "ab"]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("least", [0, 0.5, 1])
def test_dendropy_contracts_the_same_edges_and_finds_the_same_depths(seed, least):
    generator, outside = random.Random(seed), read(random_tree(30, seed).to_newick())
    inner = outside.internal_nodes(exclude_seed_node=True)
    for node in inner:
        node.label = generator.choice([None, "0.2", "0.5", "1"])
        node.edge.length *= generator.random() < 0.6
    tree, before = Tree.from_newick(outside.as_string("newick")), depths(outside)
    for node in inner:
        if node.edge.length == 0 or float(node.label or "nan") < least:
            node.edge.collapse()
    written = read(tree.to_newick(support=True, collapse=least))
    assert clades(written) == clades(outside) and depths(written) == pytest.approx(before)
    assert sorted(str(n.label) for n in written) == sorted(str(n.label) for n in outside)


@pytest.mark.parametrize(
    ("whole", "expected"),
    [
        ("((a:1,b:1):0,(c:1,d:1):0);", "(a:1,b:1,c:1,d:1);"),
        ("((a:1,b:1):0,(c:1,d:1):2);", "((a:1,b:1):0,(c:1,d:1):2);"),
        ("(a:0,(b:1,(c:1,d:1):0):0);", "(a:0,(b:1,c:1,d:1):0);"),
        ("((a:1,b:1):-1,(c,d):0,(e,f));", "((a:1,b:1):-1,c,d,(e,f));"),
        ("(a:0,b:0);", "(a:0,b:0);"),
    ],
)
def test_the_edge_at_the_root_counts_as_one_and_nexus_stays_rooted(whole, expected, tmp_path):
    tree = Tree.from_newick(whole)
    assert tree.to_newick(collapse=0).replace(".0", "") == expected
    mqtc.write_tree(tree, path := tmp_path / "tree.nex", collapse=0)
    outside = read(path.read_text(), "nexus")
    assert outside.is_rooted == tree.is_rooted and clades(outside) == clades(read(expected))


def test_a_deep_tree_collapses_quickly():
    tree = Tree.from_newick(caterpillar(100_000).replace("):1", ")0.5:1"))
    began = time.process_time()
    text = tree.to_newick(collapse=0.7)
    assert time.process_time() - began < 10
    assert text.count("(") == 1 and text.startswith("(t0,t1:99999.0,t2:99998.0,")


@pytest.mark.parametrize("value", [-1, float("nan"), True, "0.5", 70])
def test_a_bad_value_is_refused(value):
    with pytest.raises(InputError, match="collapse must be"):
        SMALL.to_newick(collapse=value)


def test_support_in_percent_or_none():
    tree = Tree.from_newick("((a,b)95,(c,d)60,(e,f));")
    assert tree.to_newick(collapse=70) == "((a,b),c,d,(e,f));"
    with pytest.raises(InputError, match="from 0 to 100"):
        tree.to_newick(collapse=700)
    with pytest.warns(InputWarning, match="goes up to 95"):
        assert tree.to_newick(collapse=0.7) == tree.to_newick()
    with pytest.warns(InputWarning, match="no support"):
        assert Tree.from_newick("((a,b):0,(c,d),e);").to_newick(collapse=70) == "(a,b,(c,d),e);"


@pytest.mark.parametrize("options", [{}, {"refine": False}, {"bootstrap": 5}])
def test_a_tree_remembers_what_no_site_supports(outbreak, options, tmp_path):
    result = mqtc.cluster(outbreak, seed=1, **options)
    mqtc.write_tree(result, path := tmp_path / "result.json", collapse=1)
    for found in (result, pickle.loads(pickle.dumps(result)), mqtc.read_result(path)):
        assert found.tree == result.tree
        for tree in (found.tree, found.tree.rooted(), found.tree.rooted("c0")):
            assert sides(tree.to_newick(collapse=0)) == LINEAGES
            assert "supported" not in tree.to_newick(support="values") + str(tree.edges())
        assert "22 of 24 inner edges are empty: no site supports them. --coll" in found.to_html()
    assert "empty" not in str(result)


def test_an_unsupported_edge_is_empty_even_with_a_length():
    rows = np.random.default_rng(0).integers(2, size=(20, 12))
    result = mqtc.cluster(rows, metric="hamming", seed=1)
    kept = Tree.from_newick(result.tree.to_newick(collapse=0)).splits()
    assert any(edge["length"] > 0 and edge["side"] not in kept for edge in result.tree.edges())
    assert "no column supports them" in result.to_html()


def test_the_report_speaks_of_sites_only_where_there_are_some():
    assert "2 of 2 inner edges are empty, with a length" in mqtc.solve(1 - np.eye(5)).to_html()
    assert "Empty edges" not in mqtc.solve(mqtc.distances([[0], [1], [5], [6]])).to_html()


def test_the_command_collapses_trees_but_not_json_or_edges(outbreak, tmp_path):
    files = [f"-otree.{suffix}" for suffix in ("nex", "dot", "json", "html", "svg")]
    ended = run("cluster", "--collapse", 0, outbreak, *files, "--edges", "e.csv", cwd=tmp_path)
    assert sides(ended.stdout) == LINEAGES
    assert "22 of 24 inner edges are empty: no site supports them.\n" in ended.stderr
    counts = [len(mqtc.read_tree(tmp_path / own[2:]).splits()) for own in files[:3]]
    table = (tmp_path / "e.csv").read_text()
    assert counts == [2, 2, 24] and table.count("\n") == 25 and "supported" not in table
    assert sides(run("draw", tmp_path / "tree.json", "--collapse", 0, "-o-").stdout) == LINEAGES
    assert "--collapse 0 (collapse=0) contracts them." in run("cluster", outbreak).stderr


def test_the_command_collapses_a_scored_tree_and_refuses_a_percentage_at_once():
    genes = [ROOT / "examples" / name for name in ("genes.tre", "genes.species.nwk")]
    support = Tree.from_newick(run("score", *genes, "-o-", "--collapse", 1).stdout).support
    assert len(support) < 17 and set(support.values()) <= {1}
    ended = run("solve", MAMMALS, "--collapse", 70)
    assert ended.returncode == 2 and "--collapse must be a number from 0 to 1" in ended.stderr


def test_a_checkpoint_stays_whole(tmp_path):
    path, reports = tmp_path / "tree.nwk", []
    mqtc.solve(MAMMALS, progress=reports.append)
    flags = build_parser("solve").parse_args(["solve", "-", "-o", str(path), "--collapse", "1"])
    Outputs(flags, []).checkpoint(replace(reports[-1], phase="search", tree=SMALL))
    assert mqtc.read_tree(path) == SMALL


def test_text_and_the_page_show_polytomies_with_the_clusters_of_the_whole_tree():
    rooted = SMALL.rooted("g")
    assert rooted.to_text(collapse=0.85).splitlines() == [
        "┌─ g",
        "└─┬─ a",
        "  ├─ b",
        "  ├─ c",
        "  ├─ f",
        "  └─┬─ d",
        "    └─ e",
    ]
    whole, collapsed = (
        json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', page, re.S)[1])
        for page in (rooted.to_html(clusters=3, collapse=least) for least in (None, 0.85))
    )
    assert len(collapsed["parents"]) == 9 and collapsed["colourings"] == whole["colourings"]


@pytest.mark.parametrize("to_scale", [False, True])
@pytest.mark.parametrize("layout", ["unrooted", "rectangular", "circular", "heatmap"])
def test_a_figure_has_a_line_for_each_edge_and_a_bar_for_a_polytomy(layout, to_scale):
    tree = Tree.from_newick("(((a:1,b:1):0,c:1):0,((d:1,e:1):0,f:1):0);")
    matrix = mqtc.DistanceMatrix(1 - np.eye(6), tree.labels)
    looks = {"matrix": matrix} if layout == "heatmap" else {"layout": layout}
    figure = tree.draw(collapse=0, groups=list("xxxyyy"), to_scale=to_scale, **looks)
    *_, lines = (
        own
        for own in figure.axes[0].collections
        if isinstance(own, LineCollection) and len(own.get_colors()) > 1
    )
    colours = [to_hex(colour) for colour in lines.get_colors()]
    assert colours == ["#0072b2"] * 3 + ["#e69f00"] * 3 + ["#333333"] * (layout != "unrooted")
    assert all(np.isfinite(line).all() for line in lines.get_segments())
