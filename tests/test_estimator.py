"""The estimator on all kinds of samples, its threshold, and `predict`."""

import pickle
import warnings

import mqtc
import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import LANGUAGES, path_lengths
from mqtc import InputError, InputWarning, QuartetClustering
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits, make_blobs
from sklearn.exceptions import NotFittedError
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline

ROWS, BLOBS = make_blobs(90, 4, centers=12 * np.eye(3, 4), random_state=2)
FRAME = pd.DataFrame(ROWS, columns=list("abcd"))


def are_alike(one, other):
    return adjusted_rand_score(one, other) == 1


def test_held_out_digits_are_predicted_as_well_as_fitted():
    rows, digits = load_digits(return_X_y=True)
    whole, losses = QuartetClustering(10).fit_predict(rows), []
    for fold in range(3):
        held = np.arange(len(rows)) % 6 == fold
        predicted = QuartetClustering(10).fit(rows[~held]).predict(rows[held])
        own, fitted = (adjusted_rand_score(digits[held], own) for own in (predicted, whole[held]))
        losses.append(fitted - own)
    assert np.mean(losses) < 0.03


def test_a_new_sample_goes_by_its_place_in_the_tree_and_not_by_its_nearest():
    # The new leaf 5 is the sister of 0, but nearer to 2.
    paths = path_lengths(mqtc.Tree.from_newick("(((0:8,5:1):1,1:9):2,(2:0.1,3:1):1,4:2);"))
    model = QuartetClustering(2, metric="precomputed").fit(paths[:5, :5])
    model.labels_ = np.array([0, 0, 1, 1, 1])
    assert paths[5, :5].argmin() == 2 and model.predict(paths[5:, :5]).tolist() == [0]


FORMS = {
    "an array": (ROWS, "euclidean"),
    "a metric of SciPy's": (ROWS, "chebyshev"),
    "sparse": (sparse.csc_array(ROWS), "cosine"),
    "NaN": (np.where(np.eye(90, 4, 3), np.nan, ROWS), "euclidean"),
    "Polars": (pl.from_pandas(FRAME), "euclidean"),
    "labels in a column": (FRAME.assign(name=[f"row{n}" for n in range(90)]), "euclidean"),
    "vectors": (pd.Series(list(ROWS)), "euclidean"),
    "words": (
        pd.DataFrame({"hue": list("abc"), "form": list("def")}).iloc[BLOBS].reset_index(drop=True),
        "hamming",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_new_samples_of_any_form_join_their_groups(form):
    samples, metric = FORMS[form]
    model = pickle.loads(pickle.dumps(QuartetClustering(3, metric=metric).fit(samples[:60])))
    assert are_alike(BLOBS, [*model.labels_, *model.predict(samples[60:])])
    assert np.array_equal(model.predict(samples[:60]), model.labels_)
    assert model.predict(samples[60:61]) == model.predict(samples[60:])[0]


def test_distances_to_the_old_samples_predict_as_the_rows_do_in_any_number():
    new = np.random.default_rng(0).uniform(-12, 12, (2500, 4))
    given = QuartetClustering(5, metric="precomputed").fit(cdist(ROWS, ROWS))
    expected = QuartetClustering(5).fit(ROWS).predict(new)
    assert np.array_equal(given.predict(cdist(new, ROWS)), expected)


def test_texts_are_compared_by_compression():
    texts = mqtc.read_objects(LANGUAGES)
    slovak = texts.pop("Slovak").decode()
    model = QuartetClustering(3).fit([text.decode() for text in texts.values()])
    assert np.array_equal(model.labels_, mqtc.cluster(texts).tree.clusters(3))
    assert model.predict([slovak, ""]).tolist() == [model.labels_[list(texts).index("Czech")], -1]
    with pytest.raises(InputError, match="of the kind"):
        model.predict(ROWS)
    with pytest.raises(InputError, match=r"mqtc\.place"):
        QuartetClustering(3).fit(LANGUAGES).predict([slovak])


def test_topics_are_found_after_tf_idf():
    random, topics = np.random.default_rng(0), np.arange(150) % 3
    words = np.c_[
        random.integers(30, size=(150, 12)) + 30 * topics[:, None],
        random.integers(90, 400, (150, 20)),
    ]
    texts = [" ".join(f"word{word}" for word in own) for own in words]
    pipeline = make_pipeline(TfidfVectorizer(), QuartetClustering(3, metric="cosine"))
    found = [*pipeline.fit_predict(texts[:120]), *pipeline.predict(texts[120:])]
    assert adjusted_rand_score(topics, found) > 0.95


@pytest.mark.parametrize(
    "samples",
    [FRAME * [1000, 1, 1, 1], ROWS * [1, 1000, 1, 1], sparse.csr_array(ROWS * [1, 1000, 1, 1])],
)
def test_it_warns_as_cluster_does(samples):
    said = []
    for call in (mqtc.cluster, QuartetClustering().fit):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            call(samples)
        said.append([str(own.message) for own in caught])
    assert said[0] == said[1] and "nearly all of the distance" in said[0][0]


def test_an_empty_row_is_in_no_cluster():
    frame = FRAME.set_axis(range(100, 190))
    frame.iloc[[0, 7]] = np.nan
    with pytest.warns(InputWarning, match="left out"):
        model = QuartetClustering(3).fit(frame)
    assert np.flatnonzero(model.labels_ < 0).tolist() == [0, 7] and model.n_leaves_ == 88
    assert np.array_equal(model.predict(frame), model.labels_)
    joined = frame.join(model.result_.to_frame(3, original_index=True))
    assert np.array_equal(joined["cluster"], model.labels_)


def test_merges_at_or_above_the_threshold_are_not_made():
    heights = QuartetClustering().fit(ROWS).distances_
    for threshold in (0, heights[40], heights[-2], 1e9):
        model = QuartetClustering(None, distance_threshold=threshold).fit(ROWS)
        assert model.n_clusters_ == len(set(model.labels_)) == (heights >= threshold).sum() + 1
        assert np.array_equal(model.predict(ROWS), model.labels_)
    assert are_alike(
        BLOBS, QuartetClustering(None, distance_threshold=heights[-2]).fit_predict(ROWS)
    )


def test_mistakes_are_named():
    for model in (QuartetClustering(None), QuartetClustering(2, distance_threshold=1)):
        with pytest.raises(ValueError, match="exactly one"):
            model.fit(ROWS)
    with pytest.raises(NotFittedError):
        QuartetClustering().predict(ROWS)
    named = FORMS["labels in a column"][0]
    with pytest.raises(InputError, match="lack the columns 'b'"):
        QuartetClustering().fit(named).predict(named.drop(columns="b"))
