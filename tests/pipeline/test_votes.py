"""Species trees by weighted votes, gene families, and the values of edges."""

import json
import logging
import pickle
import re
import signal

import dendropy
import mqtc
import numpy as np
import pytest
from helpers import ROOT, run
from mqtc.quartets import held_by
from scipy.stats import chisquare
from simulate import gene_trees

GENES = ROOT / "examples" / "genes.tre"
VALUES = {
    "q1",
    "q2",
    "q3",
    "pp1",
    "pp2",
    "pp3",
    "effective_genes",
    "coalescent_length",
    "polytomy_p",
}
AC = {frozenset("ac")}


def splits(*trees, **options):
    genes = mqtc.QuartetCosts.from_trees(trees, **options)
    return mqtc.cluster(genes).tree.splits()


@pytest.mark.parametrize(
    ("weak", "strong"), [(20, 100), (0.6, 1), ("", 90), ("inf", 90), (200, 1000), (0.5, 95)]
)
def test_one_sure_gene_outvotes_two_doubtful_ones(weak, strong):
    doubtful = [f"((a,b){weak},c,(d,e){strong});"] * 2
    genes = mqtc.QuartetCosts.from_trees([*doubtful, f"((a,c){strong},b,(d,e){strong});"])
    assert frozenset("ac") in mqtc.cluster(genes).tree.splits()
    for tree in (mqtc.solve(genes).tree, mqtc.cluster(genes, refine=False).tree):
        assert frozenset("ab") in tree.splits()


def test_an_edge_of_no_length_has_no_vote_whatever_its_support():
    by_chance = "((a:0.1,b:0.1)80:0.000002,c:0.1,(d:0.1,e:0.1)100:0.1);"
    assert frozenset("ac") in splits(
        by_chance, by_chance, "((a:0.1,c:0.1)60:0.01,b:0.1,(d:0.1,e:0.1)100:0.1);"
    )


def test_long_branches_count_for_less_in_any_unit():
    for unit in (1, 1e6):
        long, short = (f"{length * unit}" for length in (0.6, 0.01))
        assert (
            splits(
                *["((a:L,b:L),c:L,d:L);".replace("L", long)] * 2,
                "((a:L,c:L),b:L,d:L);".replace("L", short),
            )
            == AC
        )


def test_weights_polytomies_and_individuals():
    assert splits("((a,b),c,d);", "((a,b),c,d);", "[&W 3] ((a,c),b,d);") == AC
    assert splits("(a,b,c,d);", "(a,b,c,d);", "((a,c),b,d);") == AC
    many = "(((a_1,a_2),((a_3,b_1),b_2)),c_1,d_1);"
    assert splits(many, "((a_1,c_1),b_1,d_1);", "((a_2,c_1),b_2,d_1);", separator="_") == AC


@pytest.mark.parametrize(
    ("trees", "said"),
    [
        (["((a:1,b)90,c,d);"] * 2, "with support from 0 to 100, and their lengths"),
        (["((a,b)0.9,c,d);", "((a,b)1,c,d);"], "with support from 0 to 1, and no lengths"),
        (["((a,b)90,c,d);", "((a,b)1,c,d);", "((a,b),c,d);"], "0 to 100 in 2 and no support in 1"),
    ],
)
def test_it_says_which_scale_it_took(trees, said, caplog):
    with caplog.at_level(logging.INFO, "mqtc"):
        result = mqtc.cluster(mqtc.QuartetCosts.from_trees(trees))
    assert said in caplog.text and said in result.provenance["refinement"]


def test_lengths_and_support_survive_contraction_unusual_spelling_and_pickles():
    plain = "((((a:1):1,b:3)10:4,c:5)80:6,d:7,e:8);"
    for text in (plain, plain.replace("a:", "å:")):
        genes = pickle.loads(pickle.dumps(mqtc.QuartetCosts.from_trees([text], contract=50)))
        values = held_by(genes).values
        assert values[:, 0].tolist() == [2, 3, 5, 7, 8]
        assert values[1:3, 1].tolist() == [6, 6] and 0.4 < values[1, 2] == values[2, 2] <= 0.8001


def test_cost_score_and_tree_hold_on_any_threads():
    truth, trees = gene_trees(90, 120, 30.0, 0, 0.2)
    genes = mqtc.QuartetCosts.from_trees(trees)
    result = mqtc.cluster(genes, threads=1)
    assert result.tree.to_newick() == mqtc.cluster(genes, threads=3).tree.to_newick()
    assert result.cost == mqtc.cost(result.tree, genes) and result.tree.distance(truth) <= 10
    assert result.score == pytest.approx(
        mqtc.score(result.tree, genes, exact=True), abs=4 * result.score_error
    )
    assert mqtc.cluster(genes, start=truth).tree.distance(truth) <= 10


def test_a_time_limit_and_ctrl_c_keep_a_tree():
    genes = mqtc.QuartetCosts.from_trees(gene_trees(400, 200, 20.0, 0)[1])
    with pytest.warns(mqtc.InputWarning, match="ended the votes early"):
        assert mqtc.cluster(genes, time_limit=0).stopped_by == "time_limit"
    with pytest.raises(mqtc.Interrupted) as stop:
        mqtc.cluster(genes, progress=lambda _: signal.raise_signal(signal.SIGINT), threads=1)
    assert len(stop.value.result.tree) == 400


FAMILY = "(((a@1,b@1)9:1,(c@1,d@1)9:1)9:1,((a@2,c@2):1,((b@2,b@3):2,(d@2,e@2):1)):1);"


def test_a_family_is_split_at_its_duplications():
    pieces = mqtc.QuartetCosts.from_trees([re.sub(r"\)9", ")", FAMILY)], paralogs=True)
    plain = mqtc.QuartetCosts.from_trees(["((a,b),(c,d));", "((a,c),(b,(d,e)));"])
    assert pieces.resolved_quartets == plain.resolved_quartets == 6
    for tree in ("((a,b),c,(d,e));", "((a,c),b,(d,e));", "((a,d),c,(b,e));"):
        assert mqtc.cost(tree, pieces) == mqtc.cost(tree, plain)


def test_a_family_is_rooted_by_its_events_whatever_root_it_was_written_with():
    tree = mqtc.Tree.from_newick(FAMILY)
    for leaf in tree.labels:
        pieces = mqtc.QuartetCosts.from_trees([tree.rooted(leaf)], paralogs=True)
        assert (pieces.resolved_quartets, mqtc.cost("((a,c),b,(d,e));", pieces)) == (6, -5)


def test_pieces_keep_polytomies_weights_and_summed_lengths():
    family = "[&W 2] (((a:1,a:1):2,b:1,c:1)90:4,d:1,e:1);"
    genes = mqtc.QuartetCosts.from_trees([family], paralogs=True)
    held = held_by(genes)
    assert genes.resolved_quartets == 2 * 3 and held.values[held.leaves == 0, 0].tolist() == [3]


def test_the_command_needs_the_flag_for_repeats_and_takes_a_table(tmp_path):
    (tmp_path / "repeats.tre").write_text(re.sub(r"@\d", "", FAMILY) * 2)
    ended = run("cluster", tmp_path / "repeats.tre")
    assert ended.returncode == 2 and "--paralogs" in ended.stderr
    assert "into 4 single-copy" in run("solve", tmp_path / "repeats.tre", "--paralogs").stderr
    (tmp_path / "copies.tre").write_text(FAMILY)
    (tmp_path / "map.txt").write_text(
        "".join(f"{own} {own[0].upper()}\n" for own in re.findall(r"\w@\d", FAMILY))
    )
    for flags, labels in [([], "abcde"), (["--species", tmp_path / "map.txt"], "ABCDE")]:
        ended = run("cluster", tmp_path / "copies.tre", "--paralogs", *flags)
        assert set(mqtc.Tree.from_newick(ended.stdout).labels) == set(labels)


def test_the_values_of_an_edge():
    genes = mqtc.QuartetCosts.from_trees(
        ["((a,b),c,d);"] * 6 + ["((a,c),b,d);"] + ["((a,d),b,c);"] * 3 + ["(a,b,c,d);"]
    )
    for tree in (
        mqtc.solve(genes).tree,
        mqtc.cluster(genes).tree,
        mqtc.annotate("((a,b),c,d);", genes),
    ):
        [edge] = tree.edges()
        assert set(edge) == {"side", "length", "quartets", *VALUES}
        assert [edge[name] for name in ("q1", "q2", "q3", "effective_genes")] == pytest.approx(
            [0.6, 0.3, 0.1, 10]
        )
        assert edge["polytomy_p"] == pytest.approx(chisquare([6, 3, 1]).pvalue)
        assert edge["length"] == edge["coalescent_length"] == pytest.approx(-np.log(1.5 * 5 / 11))
        assert edge["pp1"] + edge["pp2"] + edge["pp3"] == pytest.approx(1)
    [rival] = mqtc.annotate("((a,d),b,c);", genes).edges()
    assert (rival["pp1"], rival["pp2"], rival["length"]) == pytest.approx(
        (edge["pp2"], edge["pp1"], 0)
    )


def test_score_writes_the_values_onto_a_tree_that_keeps_its_root_and_lengths(tmp_path):
    found = mqtc.solve(GENES).tree
    given = re.sub(r"(?<=[\d)])(?=[,)])", ":2", found.rooted("t5").to_newick(lengths=False))
    (tmp_path / "given.nwk").write_text(given)
    files = [
        part for suffix in ("nex", "json", "html") for part in ("-o", tmp_path / f"out.{suffix}")
    ]
    ended = run("score", GENES, tmp_path / "given.nwk", *files)
    assert float(ended.stdout) == pytest.approx(mqtc.score(found, GENES))
    written = mqtc.read_tree(tmp_path / "out.json")
    assert written.to_newick() == mqtc.Tree.from_newick(given).to_newick()
    expected = {edge["side"]: edge["q2"] for edge in found.edges()}
    assert {edge["side"]: edge["q2"] for edge in written.edges()} == pytest.approx(expected)
    nodes = dendropy.Tree.get(path=tmp_path / "out.nex", schema="nexus").internal_nodes()
    read = {float(own) for node in nodes if (own := node.annotations.get_value("q2"))}
    assert sorted(read) == pytest.approx(sorted(expected.values()))
    shares = json.loads(
        re.search(r'"shares":(\[.*?\]),"fit"', (tmp_path / "out.html").read_text())[1]
    )
    assert sum(map(bool, shares)) == len(expected)
    ended = run("score", ROOT / "examples" / "mammals.phy", tmp_path / "given.nwk", *files)
    assert ended.returncode == 2 and "only gene trees" in ended.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("source", "most"), [("s100", 540), ("families", 32)])
def test_few_splits_of_the_estimated_sets_are_missed(data, source, most):
    folder, missed = data / "estimated-genes", 0
    for own in json.loads((folder / "index.json").read_text())["sets"]:
        if own["source"] == source:
            tree = mqtc.cluster(folder / own["file"], paralogs=source == "families").tree
            missed += tree.distance(mqtc.read_tree(folder / own["true"])) // 2
    assert 0 < missed <= most
