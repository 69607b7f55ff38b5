"""What a table means: its header, its labels, its missing values, and doubts about it."""

import mqtc
import numpy as np
import pandas as pd
import pytest
from helpers import run
from mqtc import InputError, InputWarning
from scipy.spatial.distance import pdist, squareform
from sklearn import datasets
from sklearn.metrics.pairwise import nan_euclidean_distances
from sklearn.preprocessing import scale

RANDOM = np.random.default_rng(0)
NAMES = [f"g{number}" for number in range(12)]
FRAME = pd.DataFrame(RANDOM.normal(9, 3, size=(12, 4)).round(2), NAMES, list("abcd"))
WHOLE = pd.DataFrame(RANDOM.integers(900, 3_000_000, size=(12, 4)), NAMES, list("abcd"))


def is_that_of(matrix, frame, metric="euclidean"):
    expected = squareform(pdist(frame, metric))
    return list(matrix.labels) == list(map(str, frame.index)) and np.allclose(matrix, expected)


@pytest.mark.parametrize("header", [[0, 2, 6, 24], [1990, 1995, 2005, 2020], [0.1, 0.5, 1, 10]])
@pytest.mark.parametrize("corner", ["gene", "thing", ""])
def test_a_header_of_numbers_is_no_object(file, header, corner):
    text = FRAME.set_axis(header, axis=1).to_csv(index_label=corner)
    assert is_that_of(mqtc.distances(file(text)), FRAME)


def test_the_header_can_be_stated(file):
    path = file(FRAME.to_csv(header=False))
    assert is_that_of(mqtc.distances(path, header=True), FRAME[1:])
    assert is_that_of(mqtc.distances(path, header=False), FRAME)


@pytest.mark.parametrize(
    "first", [{"NO": RANDOM.normal(9, 3, 12).round(1)}, {"dose": range(1, 13)}], ids=str
)
def test_a_first_column_of_measurements_is_measured(file, first):
    frame = pd.concat([pd.DataFrame(first), FRAME.reset_index(drop=True)], axis=1)
    assert is_that_of(mqtc.distances(file(frame.to_csv(index=False))), frame)


@pytest.mark.parametrize("title", ["Growth, by strain", "Table 2, a, b, c, d"])
def test_a_title_may_hold_commas(file, title):
    assert is_that_of(mqtc.distances(file(f"{title}\n{FRAME.to_csv(index_label='x')}")), FRAME)


@pytest.mark.parametrize(("mark", "delimiter"), [(",", ","), (",", "\t"), (".", ";"), ("'", ";")])
def test_thousands_separators_are_read(file, mark, delimiter):
    grouped = WHOLE.map(lambda value: f"{value:,}".replace(",", mark))
    assert is_that_of(mqtc.distances(file(grouped.to_csv(sep=delimiter))), WHOLE)


def test_a_table_with_a_nul_in_it_is_no_single_object(file):
    with pytest.raises(InputError, match="NUL characters"):
        mqtc.cluster(file(FRAME.to_csv().replace("g3", "g3\0")))


def test_a_workbook_is_its_sheet(tmp_path):
    FRAME.to_excel(path := tmp_path / "table.xlsx", startrow=2, startcol=1)
    assert is_that_of(mqtc.distances(path), FRAME)
    with pd.ExcelWriter(path) as book:
        FRAME.to_excel(book, sheet_name="first"), WHOLE.to_excel(book, sheet_name="second")
    with pytest.warns(InputWarning, match="'first' was read, and not 'second'"):
        assert is_that_of(mqtc.distances(path), FRAME)


def test_columns_can_be_compared_and_scaled(file):
    path = file(FRAME.to_csv())
    assert is_that_of(mqtc.distances(path, transpose=True), FRAME.T)
    assert is_that_of(mqtc.distances(path, scale=True), pd.DataFrame(scale(FRAME), NAMES))
    ended = run("cluster", path, "--transpose", "--scale")
    assert "4 columns of 12 scaled numbers" in ended.stderr


def test_jaccard_compares_presence():
    counts = pd.DataFrame(RANDOM.poisson(1, size=(12, 30)), NAMES)
    assert is_that_of(mqtc.distances(counts, metric="jaccard"), counts > 0, "jaccard")


def test_a_pair_is_compared_where_both_have_a_value(file):
    holed = FRAME.mask(np.eye(12, 4, dtype=bool))
    expected = nan_euclidean_distances(holed)
    assert np.allclose(mqtc.distances(holed), expected)
    for mark, named in (("", ()), ("NA", ()), ("-999", -999)):
        path = file(holed.to_csv(na_rep=mark))
        assert np.allclose(mqtc.distances(path, missing_value=named), expected)
    with pytest.raises(InputError, match="'0' and '1' have too few columns in common"):
        mqtc.distances([[1, np.nan], [np.nan, 2], [3, 4]])


def test_hamming_counts_unequal_words_and_allele_calls(file):
    words = "id,x,y,z,w\na,red,long,1,yes\nb,red,short,2,yes\nc,blue,short,,no\n"
    assert np.allclose(mqtc.distances(file(words), metric="hamming").values[0], [0, 0.5, 1])
    calls = "FILE\tp\tq\tr\na\t1\tINF-7\t3\nb\t1\t7\tLNF\nc\t2\t*7\t3\n"
    assert np.allclose(mqtc.distances(file(calls), metric="hamming").values[0], [0, 0, 1 / 3])


ALLELES = pd.DataFrame(RANDOM.integers(1, 400, (3, 20))).apply(lambda own: RANDOM.choice(own, 12))
COUNTS = pd.DataFrame(RANDOM.poisson(20, (40, 5)), [f"OTU_{n}" for n in range(40)], list("vwxyz"))


@pytest.mark.parametrize(
    ("table", "flag", "fixed"),
    [
        (FRAME.assign(b=FRAME.b * 1000), "'b' makes nearly all.*--scale", {"scale": True}),
        (pd.concat([FRAME, FRAME.sum().to_frame("Total").T]), "--ignore", {"ignore": "Total"}),
        (ALLELES, "--metric hamming", {"metric": "hamming"}),
        (COUNTS, "--transpose", {"transpose": True}),
    ],
    ids=range(4),
)
def test_a_doubt_names_the_flag_that_fixes_it(table, flag, fixed):
    with pytest.warns(InputWarning, match=flag):
        mqtc.distances(table)
    assert not mqtc.distances(table, **fixed).provenance["warnings"]


@pytest.mark.parametrize(
    "rows",
    [
        datasets.load_iris().data,
        datasets.load_digits().data[:400],
        RANDOM.poisson(RANDOM.lognormal(1, 1, 60), size=(30, 60)),
        RANDOM.normal(size=(15, 2000)),
    ],
    ids=["iris", "digits", "counts", "noise"],
)
def test_a_clean_table_gets_no_warning(file, rows):
    path = file(pd.DataFrame(rows).add_prefix("c").to_csv(index=False))
    for table in (rows, path):
        matrix = mqtc.distances(table)
        assert len(matrix) == len(rows) and not matrix.provenance["warnings"]
