"""Frames of pandas, Polars and Arrow, Parquet files, gaps, and the index that the rows had."""

import pickle
import subprocess
import sys
import tracemalloc

import mqtc
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import LANGUAGES, run
from mqtc import InputError, InputWarning
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

ROWS = np.random.default_rng(0).normal(size=(20, 3))
NAMES = [f"r{number}" for number in range(20)]
FRAME = pd.DataFrame(ROWS, NAMES, list("abc"))
NAMED = FRAME.reset_index(names="name")
VECTORS = {"name": NAMES, "vector": ROWS.tolist()}
EXPECTED = cdist(ROWS, ROWS)

FORMS = {
    "Polars": pl.from_pandas(NAMED),
    "lazy Polars": pl.from_pandas(NAMED).lazy(),
    "Arrow": pa.table(NAMED),
    "Arrow with an index": pa.table(FRAME),
    "a batch of Arrow": pa.RecordBatch.from_pandas(NAMED),
    "a Series of vectors": pd.Series(list(ROWS), NAMES),
    "a column of vectors": pd.DataFrame(VECTORS),
    "vectors in Polars": pl.DataFrame(VECTORS),
    "arrays in Polars": pl.DataFrame({"name": NAMES, "vector": ROWS}),
    "vectors in Arrow": pa.table(VECTORS),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_is_the_same_in_any_frame(form):
    matrix = mqtc.distances(FORMS[form])
    assert np.allclose(matrix.values, EXPECTED) and list(matrix.labels) == NAMES
    assert mqtc.cluster(FORMS[form]).tree.distance(mqtc.cluster(FRAME).tree) == 0


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_nulls_are_missing_and_a_square_frame_is_distances(make):
    holed = {"x": [1, None, 3, 7], "y": [True, False, None, True], "z": [0.5, 1, 2, None]}
    expected = mqtc.distances(pd.DataFrame(holed, dtype=float))
    assert np.allclose(mqtc.distances(make(holed)).values, expected.values)
    square = make(dict(zip(NAMES, EXPECTED, strict=True)))
    assert mqtc.solve(square).tree.distance(mqtc.solve(EXPECTED, NAMES).tree) == 0


@pytest.mark.parametrize("make", [pl.Series, pa.array, lambda texts: pa.chunked_array([texts])])
def test_a_column_of_texts_is_objects(make):
    texts = [text.decode() for text in mqtc.read_objects(LANGUAGES).values()][:5]
    assert np.array_equal(mqtc.ncd(make(texts)), mqtc.ncd(texts))


def test_a_missing_vector_is_named():
    with pytest.raises(InputError, match="row 1 of the column 'v' is not a list of 2 values"):
        mqtc.cluster(pl.DataFrame({"v": [[1, 2], None, [3, 4]]}))


def test_parquet_holds_a_table_or_distances(tmp_path):
    FRAME.to_parquet(path := tmp_path / "table.parquet")
    assert run("cluster", path).stdout.strip() == mqtc.cluster(FRAME).tree.to_newick()
    assert np.allclose(mqtc.distances(path, ignore="c").values, cdist(ROWS[:, :2], ROWS[:, :2]))
    pd.DataFrame(EXPECTED, NAMES, NAMES).to_parquet(square := tmp_path / "square.parquet")
    assert mqtc.solve(square).tree.distance(mqtc.solve(EXPECTED, NAMES).tree) == 0
    program = "import sys, mqtc; sys.modules['pyarrow'] = None; mqtc.cluster(sys.argv[1])"
    ended = subprocess.run([sys.executable, "-c", program, path], capture_output=True, text=True)
    assert ".[parquet]" in ended.stderr
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(InputError, match=r"table\.parquet: the Parquet file is damaged"):
        mqtc.cluster(path)


INDICES = [
    pd.RangeIndex(20),
    pd.Index(range(100, 0, -5), name="id"),
    pd.date_range("2020-01-01", periods=20, tz="Europe/Paris"),
    pd.MultiIndex.from_product([range(4), list("vwxyz")], names=["plot", "plant"]),
]


@pytest.mark.parametrize("index", INDICES, ids=lambda index: type(index).__name__)
def test_the_original_index_joins_every_row(index):
    frame = FRAME.set_axis(index)
    frame.iloc[[0, 9]] = np.nan
    with pytest.warns(InputWarning, match="left out"):
        result = mqtc.cluster(frame)
    assert list(result.to_frame().index) == list(result.tree.labels)
    for own in (result, pickle.loads(pickle.dumps(result))):
        joined = frame.join(own.to_frame(3, original_index=True))
        assert np.array_equal(joined["cluster"], np.insert(result.tree.clusters(3), [0, 8], -1))
        assert np.array_equal(joined["fit"].isna(), frame["a"].isna())


def test_other_data_has_its_own_index_too(file):
    def index(result):
        return list(result.to_frame(original_index=True).index)

    numbers = list(range(50, 70))
    assert index(mqtc.cluster(ROWS)) == list(range(20))
    assert index(mqtc.solve(pd.DataFrame(EXPECTED, numbers, numbers))) == numbers
    assert index(mqtc.cluster(FRAME.set_axis(numbers).T, transpose=True)) == numbers
    assert index(mqtc.cluster(file(FRAME.to_csv()), ignore="r3")) == NAMES


@pytest.mark.parametrize("empty", ["", None, np.nan])
def test_an_empty_text_is_left_out_with_a_warning(empty):
    texts = [text.decode() for text in mqtc.read_objects(LANGUAGES).values()]
    with pytest.warns(InputWarning, match="empty objects were left out: '2'"):
        result = mqtc.cluster(pd.Series([*texts[:2], empty, *texts[2:]]))
    clusters = result.to_frame(3, original_index=True)["cluster"]
    assert clusters.pop(2) == -1 and np.array_equal(clusters, mqtc.cluster(texts).tree.clusters(3))


@pytest.mark.filterwarnings("ignore::mqtc.InputWarning")
@pytest.mark.parametrize("columns", [3, 6])
def test_gaps_in_columns_that_count_much_do_as_well_as_their_means(columns):
    random = np.random.default_rng(1)
    rows, groups = make_blobs(180, columns, centers=3, random_state=2)
    if columns == 6:
        rows = np.c_[20 * groups, np.zeros((180, 5))] + random.normal(size=rows.shape)
    holed = pd.DataFrame(rows).mask(random.random(rows.shape) < 0.05)
    holed.iloc[0, 1:], holed.iloc[1, 0] = np.nan, np.nan
    own, filled = (
        adjusted_rand_score(groups, mqtc.cluster(frame).tree.clusters(3))
        for frame in (holed, holed.fillna(holed.mean()))
    )
    assert own > filled - 0.03


def test_formulas_that_were_never_computed_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in [["name", "x", "y"], ["a", 1, "=B2*2"], ["b", 2, 5], ["c", 4, "=B4*2"]]:
        book.active.append(row)
    book.save(path := tmp_path / "book.xlsx")
    with pytest.warns(InputWarning, match="formulas in 'C2', 'C4' were never computed"):
        mqtc.distances(path)


def test_a_wide_file_takes_a_few_times_its_size(tmp_path):
    values = np.random.default_rng(0).normal(size=(400, 2000)).round(4)
    pd.DataFrame(values).add_prefix("c").to_csv(path := tmp_path / "wide.csv")
    tracemalloc.start()
    try:
        matrix, peak = mqtc.distances(path), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.allclose(matrix.values, cdist(values, values)) and peak < 7 * path.stat().st_size
