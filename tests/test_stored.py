"""What a released version stored still opens, whole."""

import pickle
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import mqtc
import numpy as np
import pytest

STORED = Path(__file__).parent / "stored"


def check_result(result):
    assert result.tree.labels == tuple("abcde")
    assert result.tree.support == {frozenset("ab"): 1, frozenset("de"): 1}
    assert result.tree.to_newick() == "(a:1.0,b:2.0,(c:1.0,(d:1.0,e:3.0):2.0):1.0);"
    assert (result.score, result.optimal, result.method, result.seed) == (1, True, "hillclimb", 7)
    assert result.weighting == "uniform" and result.tree.clusters(2).max() == 1
    assert result.history[-1].cost == result.cost == pytest.approx(38)
    assert result.leaf_fit == dict.fromkeys("abcde", 1) and result.rejected_mutations


def test_json_of_version_1():
    check_result(mqtc.read_result(STORED / "result-1.json"))


def test_pickles_of_version_1():
    result, matrix, quartets = pickle.loads((STORED / "objects-1.pickle").read_bytes())
    check_result(result)
    assert mqtc.score(result.tree, matrix) == mqtc.score(result.tree, quartets) == 1


def test_pickles_of_version_2_do_not_name_numpy():
    stored = (STORED / "objects-2.pickle").read_bytes()
    result, matrix, quartets = objects = pickle.loads(stored)
    assert mqtc.score(result.tree, matrix) == mqtc.score(result.tree, quartets) == 1
    assert b"numpy" not in stored + pickle.dumps((objects, mqtc.compare(matrix)))


def test_results_of_version_2():
    pickled = pickle.loads((STORED / "result-2.pickle").read_bytes())
    for result in (mqtc.read_result(STORED / "result-2.json"), pickled):
        assert (result.weighting, result.score, result.seed) == ("near", 1, 7)
        assert result.tree.to_newick(lengths=False) == "(a,b,(c,(d,e)));"
        assert result.tree._neighbours.tolist() == [[1, 2], [0, 2], [0, 3], [4, 2], [3, 2]]


def test_pickles_of_classes_that_have_moved():
    table, report, stop, error, warning, step = pickle.loads(
        (STORED / "others-1.pickle").read_bytes()
    )
    assert isinstance(table, mqtc.Comparison) and table["nj"].tree == report.tree
    assert (report.phase, stop.result.score, step.score) == ("done", 1, 1)
    assert report.score_bound is stop.result.score_bound is None
    assert (type(error), type(warning)) == (mqtc.InputError, mqtc.InputWarning)
    assert pickle.loads(pickle.dumps(table)) == table


def test_cache_of_version_1(tmp_path):
    cache, objects = shutil.copy(STORED / "cache-1.db", tmp_path), ["abc" * 50, "abd" * 50]
    assert np.array_equal(mqtc.ncd(objects, cache=cache), mqtc.ncd(objects))
    with closing(sqlite3.connect(cache)) as database:
        assert database.execute("SELECT count(*) FROM sizes").fetchone() == (4,)


def test_gene_trees_and_their_results_of_version_3():
    pickled, genes = pickle.loads((STORED / "objects-3.pickle").read_bytes())
    for result in (mqtc.read_result(STORED / "result-3.json"), pickled):
        assert (result.quartet_share, result.posterior, result.cost) == (13 / 15, True, -13)
        assert (mqtc.cost(result.tree, genes), genes.resolved_quartets) == (-13, 15)


def test_older_results_say_that_their_measure_is_unknown_and_name_their_support():
    pickled, _ = pickle.loads((STORED / "objects-3.pickle").read_bytes())
    for result in (mqtc.read_result(STORED / "result-3.json"), pickled):
        assert (result.provenance["version"], result.provenance["measure"]) == ("0.1.0", "unknown")
        assert all("posterior" in edge for edge in result.tree.edges())
        assert "not recorded" in result.to_html()


def test_provenance_and_named_values_of_version_4():
    pickled, matrix, genes, listed, tree = pickle.loads((STORED / "objects-4.pickle").read_bytes())
    for result in (mqtc.read_result(STORED / "result-4.json"), pickled):
        assert (result.provenance["version"], result.provenance["measure"]) == ("0.2.0", "log-ncd")
        assert "too small" in result.provenance["warnings"][0] and result.paper_score > 0.9
        assert [set(edge) for edge in result.tree.edges()] == [{"side", "length", "quartets"}] * 2
    assert (matrix.provenance["measure"], matrix.values[0, 1]) == ("euclidean", 5)
    assert (genes.resolved_quartets, mqtc.cost("((a,c),(b,d));", listed)) == (10, 5)
    assert tree.to_newick(support="all") == "((a,b)88/95,c,d);"


def test_gene_trees_keep_their_support_from_version_5_and_count_as_sure_before():
    genes = pickle.loads((STORED / "genes-5.pickle").read_bytes())
    assert frozenset("ac") in mqtc.cluster(genes).tree.splits()
    assert frozenset("ab") in mqtc.solve(genes).tree.splits()
    older = pickle.loads((STORED / "objects-4.pickle").read_bytes())[2]
    result = mqtc.cluster(older)
    assert "no support" in result.provenance["refinement"] and result.cost == mqtc.solve(older).cost


def test_the_bound_of_json_5_and_pickles_6():
    pickled = pickle.loads((STORED / "result-6.pickle").read_bytes())
    for result in (mqtc.read_result(STORED / "result-5.json"), pickled):
        assert (result.stopped_by, result.optimal, len(result.tree)) == ("stalled", False, 27)
        assert result.score < result.score_bound < 1


def test_the_original_index_of_pickles_7():
    result = pickle.loads((STORED / "result-7.pickle").read_bytes())
    frame = result.to_frame(2, original_index=True)
    assert frame["cluster"].to_dict() == {10: 0, 20: 0, 30: -1, 40: 1, 50: 1}


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_an_estimator_without_its_samples_opens_and_says_why_it_cannot_predict():
    model = pickle.loads((STORED / "estimator-1.pickle").read_bytes())
    assert (
        model.labels_.tolist() == [0, 0, 1, 1] and model.get_params()["distance_threshold"] is None
    )
    with pytest.raises(mqtc.InputError, match="fit again"):
        model.predict([[0]])
    assert model.fit([[0], [1], [8], [9]]).predict([[7]]).tolist() == [1]
