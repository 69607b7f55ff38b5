"""What a matrix gets, whether it comes from memory or from a file."""

import pickle

import mqtc
import numpy as np
import pandas as pd
import pytest
import skbio
from helpers import uniform
from scipy.spatial.distance import squareform

LABELS = tuple("abcde")
CLEAN = uniform(5).round(4)


@pytest.fixture(params=["memory", "csv", "phylip"])
def take(request, file):
    def take(values, labels=LABELS, **options):
        if request.param == "memory":
            return mqtc.DistanceMatrix(values, labels, **options)
        rows = [
            [label, *map(repr, row)] for label, row in zip(labels, values.tolist(), strict=True)
        ]
        head, delimiter = (["", *labels], ",") if request.param == "csv" else (["5"], " ")
        return mqtc.read_matrix(file("\n".join(map(delimiter.join, [head, *rows]))), **options)

    return take


def changed(cells):
    values = CLEAN.copy()
    for cell, value in cells.items():
        values[cell] = value
    return values


@pytest.mark.parametrize(
    "values",
    [
        changed({(0, 1): CLEAN[0, 1] + 1e-12}),
        changed({(0, 1): CLEAN[0, 1] + 1e-4}),
        np.tril(CLEAN),
        np.triu(CLEAN),
        np.where(np.tri(5), CLEAN, np.nan),
        np.where(np.tri(5), np.nan, CLEAN),
        CLEAN + 0.01 * np.eye(5),
    ],
)
def test_silent_repairs(take, values):
    assert np.allclose(take(values), CLEAN, rtol=0, atol=1e-4)


def test_asymmetry_is_averaged_with_the_worst_pair_named(take):
    with pytest.warns(mqtc.InputWarning, match="worst pair is 'b' and 'd'"):
        matrix = take(changed({(1, 3): CLEAN[1, 3] + 0.2, (0, 2): CLEAN[0, 2] + 0.01}))
    assert matrix.values[3, 1] == matrix.values[1, 3] == pytest.approx(CLEAN[1, 3] + 0.1)


def test_similarities_are_refused_or_converted(take):
    with pytest.raises(mqtc.InputError, match="--similarity"):
        take(1 - CLEAN)
    assert np.allclose(take(1 - CLEAN, similarity=True), CLEAN)


def test_percent_identities_without_a_diagonal_get_a_warning(take):
    values = np.where(np.eye(5), np.nan, 100 - 20 * CLEAN)
    with pytest.warns(mqtc.InputWarning, match="percent"):
        take(values)
    assert np.allclose(take(values, similarity=True), 20 * CLEAN)


@pytest.mark.parametrize(("bad", "cause"), [(np.nan, "missing"), (np.inf, "infinite")])
def test_the_first_bad_pair_is_named_with_the_count(take, bad, cause):
    with pytest.raises(mqtc.InputError, match=rf"'b' and 'c', cell \[1, 2\], is {cause}.*2 pairs"):
        take(changed({(1, 2): bad, (3, 4): bad, (4, 3): bad}))


def test_negative_values_are_kept_with_a_warning(take):
    with pytest.warns(mqtc.InputWarning, match="negative.*'a' and 'b'"):
        assert take(changed({(0, 1): -0.5, (1, 0): -0.5})).values[0, 1] == -0.5


def test_repeated_labels_get_a_suffix(take):
    with pytest.warns(mqtc.InputWarning, match="repeated"):
        assert take(CLEAN, ["a", "a", "a_2", "b", "a"]).labels == ("a", "a_3", "a_2", "b", "a_4")


def test_equally_good_trees_score_one(take):
    assert mqtc.solve(take(np.zeros((5, 5)))).score == mqtc.solve(take(np.ones((5, 5)))).score == 1


def test_columns_are_matched_by_label(file):
    frame = pd.DataFrame(CLEAN, LABELS, LABELS)[list("cabed")]
    assert np.array_equal(mqtc.DistanceMatrix(frame), CLEAN)
    assert np.array_equal(mqtc.read_matrix(file(frame.to_csv())), CLEAN)
    with pytest.raises(mqtc.InputError, match="'z'"):
        mqtc.DistanceMatrix(frame.rename(columns={"c": "z"}))


@pytest.mark.parametrize("shape", [(9, 4), (3, 7), (40, 3), (6, 5)])
@pytest.mark.parametrize("options", [{}, {"index": False}, {"index": False, "header": False}])
def test_observations_point_to_pdist(file, shape, options):
    frame = pd.DataFrame(np.random.default_rng(0).random(shape)).add_prefix("x")
    for source in (frame, frame.to_numpy(), file(frame.to_csv(**options))):
        with pytest.raises(mqtc.InputError, match=r"not square.*pdist"):
            mqtc.solve(source)


@pytest.mark.parametrize(
    ("source", "labels"),
    [
        (CLEAN.tolist(), "01234"),
        (np.asfortranarray(CLEAN), "01234"),
        (squareform(CLEAN), "01234"),
        (pd.DataFrame(CLEAN, LABELS, LABELS), "abcde"),
        (pd.DataFrame(CLEAN, columns=LABELS), "abcde"),
        (skbio.DistanceMatrix(CLEAN, LABELS), "abcde"),
        (pickle.loads(pickle.dumps(mqtc.DistanceMatrix(CLEAN, LABELS))), "abcde"),
    ],
)
def test_each_form_gives_the_same_matrix(source, labels):
    matrix = mqtc.DistanceMatrix(source)
    assert np.array_equal(np.asarray(matrix), CLEAN)
    assert (matrix.labels, len(matrix)) == (tuple(labels), 5)


def test_the_callers_array_is_neither_changed_nor_shared():
    values = np.tril(CLEAN) + 0.01 * np.eye(5)
    before = values.copy()
    mqtc.solve(values)
    assert np.array_equal(values, before) and values.flags.writeable
    assert not np.shares_memory(values, mqtc.DistanceMatrix(values).values)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "empty"),
        (None, "NoneType"),
        (np.zeros((2, 2, 2)), "3 dimensions"),
        ([1, 2, 3, 4], "condensed"),
        ([[0, 1], [1]], "row 1"),
        ([[0, "x"], [1, 0]], r"cell \[0, 1\] holds 'x'"),
        (CLEAN * 1j, "real"),
        (CLEAN * 1e300, "too large"),
        (np.ma.masked_equal(CLEAN, CLEAN[0, 2]), "'0' and '2'"),
    ],
)
def test_what_is_no_matrix_is_explained(source, message):
    with pytest.raises(mqtc.InputError, match=message):
        mqtc.solve(source)


def test_labels_must_be_as_many_as_the_objects():
    with pytest.raises(mqtc.InputError, match="2 labels for 5"):
        mqtc.solve(CLEAN, ["a", "b"])
