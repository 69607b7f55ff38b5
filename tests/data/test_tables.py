"""Tables of observations, frames, and the estimator."""

import subprocess
import sys

import mqtc
import numpy as np
import pandas as pd
import pytest
from helpers import MAMMALS, run
from scipy.spatial.distance import pdist, squareform
from sklearn import datasets
from sklearn.base import clone
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale
from sklearn.utils.estimator_checks import parametrize_with_checks

NAMES = ["ant", "bee", "cat 1", "dog", "eel"]
FRAME = pd.DataFrame(
    np.random.default_rng(0).normal(size=(5, 3)).round(2), NAMES, ["mass", "size", "age"]
)
EXPECTED = squareform(pdist(FRAME))
NAMED = FRAME.reset_index(names="animal")


@pytest.mark.parametrize(
    "metric",
    ["euclidean", "cosine", "correlation", "cityblock", "hamming", "braycurtis", "chebyshev"],
)
@pytest.mark.parametrize("columns", [3, 21])
def test_metrics_are_scipys(metric, columns):
    rows = np.random.default_rng(1).integers(1, 30, size=(40, columns))
    rows[7] = rows[3]
    values = mqtc.distances(rows, metric=metric).values
    assert np.allclose(values, squareform(pdist(rows, metric))) and values[3, 7] == 0


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.to_csv(sep=";", decimal=","),
        FRAME.to_csv(sep="\t", index_label=False),
        FRAME.to_csv(header=False),
        FRAME.set_axis([1990, 2000, 2010], axis=1).to_csv(index_label="country"),
        NAMED.to_csv(),
        NAMED[["mass", "animal", "size", "age"]].to_csv(index=False),
        "Some animals\n\n" + NAMED.to_csv(index=False),
    ],
    ids=range(8),
)
def test_a_file_gives_its_labels_and_numbers(file, text):
    matrix = mqtc.distances(file(text))
    assert list(matrix.labels) == NAMES and np.allclose(matrix, EXPECTED)


def test_numbers_that_identify_are_not_measured(file):
    for text, labels in [
        (FRAME.assign(id=[7, 9, 12, 3, 5]).set_index("id").to_csv(), "7 9 12 3 5"),
        (FRAME.to_csv(index=False), "0 1 2 3 4"),
        (FRAME.to_csv(index=False, header=False, sep=" "), "0 1 2 3 4"),
    ]:
        matrix = mqtc.distances(file(text))
        assert list(matrix.labels) == labels.split() and np.allclose(matrix, EXPECTED)


def test_frames_arrays_and_lists_agree():
    for table in (FRAME, NAMED):
        assert list(mqtc.distances(table).labels) == NAMES
    for table in (FRAME, NAMED, FRAME.to_numpy(), FRAME.to_numpy().tolist()):
        assert np.allclose(mqtc.distances(table), EXPECTED)


def test_the_command_clusters_a_table_even_if_it_is_square(file):
    square = NAMED.assign(kind=list("xxyyy"), a=1, b=2)
    path = file(square.to_csv(index=False), "table.csv")
    ended = run("cluster", path)
    assert ended.returncode == 2 and "'kind' holds 'x' at line 2" in ended.stderr
    for table, flags in ((path, ["--ignore", "kind"]), (file(FRAME.assign(a=1, b=2).to_csv()), [])):
        ended = run("cluster", table, "--metric", "cityblock", *flags)
        assert ended.stderr.startswith("Metric: cityblock (between 5 rows of 5 numbers)")
        assert (
            mqtc.Tree.from_newick(ended.stdout) == mqtc.solve(pdist(FRAME, "cityblock"), NAMES).tree
        )


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (FRAME.assign(colour=list("abcde")), {}, "'colour' holds 'a' at row 'ant'"),
        (
            NAMED.assign(age=["1", "2", "3y", "4", "5"]).drop(columns="animal"),
            {},
            "'age' holds '3y'",
        ),
        (FRAME.assign(age=[1, np.inf, 3, 4, 5]), {}, "row 'bee': the column 'age' has no finite"),
        (FRAME, {"label_column": "sise"}, "no column 'sise'; see 'size'"),
        (FRAME * 0, {"metric": "cosine"}, "all zero.*'ant'"),
        (FRAME, {"metric": "nearness"}, "choose from euclidean"),
        (FRAME, {"metric": "ncd"}, "not the rows of a table"),
        ([[1, 2], [3]], {}, "row 1"),
        ([b"a" * 200, b"b" * 200], {"metric": "cosine"}, "needs one table"),
    ],
)
def test_a_fault_in_a_table_is_named(table, options, message):
    with pytest.raises(mqtc.InputError, match=message):
        mqtc.distances(table, **options)


def test_distances_are_not_taken_for_observations_in_silence():
    with pytest.warns(mqtc.InputWarning, match="give it to solve"):
        mqtc.distances(EXPECTED)


def test_values_become_frames():
    matrix = mqtc.read_matrix(MAMMALS)
    again, result = mqtc.DistanceMatrix(matrix.to_frame()), mqtc.solve(matrix)
    assert again.labels == matrix.labels and np.array_equal(again, matrix)
    leaves = result.to_frame(clusters=3)
    assert leaves["fit"].to_dict() == result.leaf_fit
    assert leaves["cluster"].tolist() == result.tree.clusters(3).tolist()


@parametrize_with_checks([mqtc.QuartetClustering()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_the_estimator_works_in_a_pipeline_and_on_distances():
    rows, kinds = datasets.load_wine(return_X_y=True)
    pipeline = clone(make_pipeline(StandardScaler(), mqtc.QuartetClustering(3)))
    found, ward = pipeline.fit_predict(rows), AgglomerativeClustering(3).fit_predict(scale(rows))
    assert adjusted_rand_score(kinds, found) > adjusted_rand_score(kinds, ward)
    given = mqtc.QuartetClustering(3, metric="precomputed").fit(squareform(pdist(scale(rows))))
    assert np.array_equal(given.labels_, found) and given.result_.weighting == "near"
    assert sorted(given.children_.ravel()) == list(range(2 * len(rows) - 2))


def test_the_estimator_reads_a_frame_of_distances_by_position():
    distances = pd.DataFrame(EXPECTED, NAMES, NAMES[::-1])
    given = mqtc.QuartetClustering(metric="precomputed")
    assert clone(given).fit(distances).result_.cost == clone(given).fit(EXPECTED).result_.cost


def test_the_estimator_takes_scikit_learns_names_for_metrics():
    costs = {
        mqtc.QuartetClustering(metric=name).fit(FRAME).result_.cost
        for name in ("manhattan", "cityblock")
    }
    assert len(costs) == 1


def test_the_package_needs_neither_scikit_learn_nor_scipy():
    program = (
        "import sys; sys.modules.update(sklearn=None, scipy=None)\n"
        "from mqtc import *\n"
        "print(distances([[0, 3], [4, 0]]).values[0, 1])\n"
        "from mqtc import QuartetClustering"
    )
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ended.stdout == "5.0\n" and ".[sklearn]" in ended.stderr
