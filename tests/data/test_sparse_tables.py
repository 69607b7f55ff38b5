"""SciPy's sparse matrices, which are held to the dense tables of the same values."""

import mqtc
import numpy as np
import pytest
from scipy import sparse

pytestmark = pytest.mark.filterwarnings("ignore::mqtc.InputWarning")

METRICS = ["euclidean", "cityblock", "hamming", "cosine", "correlation", "jaccard", "braycurtis"]
RANDOM = np.random.default_rng(0)
VALUES = RANDOM.normal(size=(30, 40)).round(1) * (RANDOM.random((30, 40)) < 0.3)
VALUES[1], VALUES[2], VALUES[:, 3], VALUES[:, 4] = VALUES[0], RANDOM.random(40), 0.1, 0


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"ignore": "5"}], ids=str)
@pytest.mark.parametrize("has_gaps", [False, True])
@pytest.mark.parametrize("metric", METRICS)
def test_the_distances_are_those_of_the_dense_table(metric, has_gaps, options):
    values = np.where(np.eye(30, 40, 20) * has_gaps, np.nan, VALUES)
    found, expected = (
        mqtc.distances(own, metric=metric, **options) for own in (sparse.coo_array(values), values)
    )
    assert np.allclose(found.values, expected.values, atol=1e-12)
    assert found.provenance == expected.provenance and (has_gaps or found.values[0, 1] == 0)


@pytest.mark.parametrize(
    "options",
    [{"pairs": "sparse"}, {"bootstrap": 3}, {"transpose": True}, {"metric": "chebyshev"}],
    ids=str,
)
def test_so_is_the_tree(options):
    found, expected = (mqtc.cluster(own, **options) for own in (sparse.csr_matrix(VALUES), VALUES))
    assert found.tree.distance(expected.tree) == 0


def test_a_matrix_too_large_to_be_dense_is_clustered_and_left_as_it_was():
    groups = np.arange(6000) % 3
    columns = RANDOM.integers(30, size=(6000, 12)) + 1_000_000 * groups[:, None]
    cells = np.ones(columns.size), columns.ravel(), np.arange(0, columns.size + 1, 12)
    matrix = sparse.csr_array(cells, (6000, 5_000_000), copy=True)
    model = mqtc.QuartetClustering(3, metric="cosine").fit(matrix)
    assert np.array_equal(model.labels_, groups) and model.predict(matrix[:3]).tolist() == [0, 1, 2]
    assert np.array_equal(matrix.indices, columns.ravel())


def test_faults_name_their_rows():
    for row, metric, message in [
        (0, "cosine", "all zero has no cosine distance: '7'"),
        (2, "correlation", "constant has no correlation distance: '7'"),
        (np.inf, "euclidean", "row 7: the column '0' has no finite value"),
    ]:
        values = VALUES.copy()
        values[7] = row
        with pytest.raises(mqtc.InputError, match=message):
            mqtc.distances(sparse.csr_array(values), metric=metric)
    with pytest.raises(mqtc.InputError, match="not dia_matrix"):
        mqtc.ncd(sparse.eye(5))
