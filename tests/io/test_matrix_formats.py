"""Each dialect of matrix, as programs write it and as people save it."""

import bz2
import csv
import gzip
import io
import lzma
import warnings

import mqtc
import numpy as np
import pandas as pd
import pytest
import skbio
from helpers import uniform
from samples import AWKWARD_LABELS, LABELS, MATRICES, VALUES

SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "spaced": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}
TABLES = [name for name in MATRICES if name.startswith(("csv", "pairs csv"))]


def check(path, labels=LABELS):
    matrix = mqtc.read_matrix(path)
    assert matrix.labels == labels
    assert np.array_equal(matrix.values, VALUES)


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("dialect", MATRICES)
def test_every_dialect_however_it_is_saved(file, dialect, saving):
    check(file(SAVINGS[saving](MATRICES[dialect])))


@pytest.mark.parametrize(
    "above", ["Distances between species\n", "# made by run 5, in 2024\n", "Table 2\n\n"]
)
@pytest.mark.parametrize("dialect", [name for name in MATRICES if name != "clb"])
def test_a_title_or_comment_is_passed_over(file, dialect, above):
    check(file(above + MATRICES[dialect]))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t").replace(".", ","),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace(",", "|"),
        lambda text: text.replace("\n", ",,\n,,,,,\n"),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: "My table,,,,\n,,,,\n" + text,
        lambda text: "".join(f",{line}\n" for line in text.splitlines()),
        lambda text: "\n".join(
            ",".join(f'"{c}"' for c in line.split(",")) for line in text.splitlines()
        ),
    ],
)
@pytest.mark.parametrize("dialect", TABLES)
def test_tables_as_spreadsheets_save_them(file, dialect, change):
    check(file(change(MATRICES[dialect])))


@pytest.mark.parametrize(
    "labels",
    [
        ("001.1", "001.10", "7", "0"),
        ("0", "1", "2", "3"),
        ("strain 1", "strain 2", "strain 3", "strain 4"),
        ("a long name 1", "a long name 2", "another one", "short"),
        ("NA", "nan", "#1", "inf"),
    ],
)
def test_labels_that_look_like_values_stay_labels(file, labels):
    frame = pd.DataFrame(VALUES, labels, labels)
    pairs = frame.stack().rename_axis(["one", "other"]).rename("distance")
    for text in (
        frame.to_csv(),
        frame.to_csv(index_label="id"),
        frame.to_csv(index_label=False, sep="\t"),
        pairs.to_csv(),
    ):
        check(file(text), labels)
    for first, gap in ((0, "\t"), (0, "   "), (1, "  "), (4, " ")):
        rows = [
            f"{label:10}{gap}" + " ".join(map(str, VALUES[row, : row + first]))
            for row, label in enumerate(labels)
        ]
        check(file("\n".join(["4", *rows])), labels)


def test_strict_names_may_all_run_into_the_diagonal(file):
    labels = tuple(letter * 10 for letter in "abcd")
    rows = [label + " ".join(map(str, VALUES[row, : row + 1])) for row, label in enumerate(labels)]
    check(file("\n".join(["4", *rows])), labels)


def test_tables_and_arrays_without_labels(file):
    frame, numbers = pd.DataFrame(VALUES), tuple("0123")
    check(file(frame.to_csv(index=False)), numbers)
    check(file(frame.to_csv(index=False, header=False)), numbers)
    check(file(frame.to_string()), numbers)
    for save in (
        np.savetxt,
        np.save,
        lambda stream, values: np.save(stream, values[np.triu_indices(4, 1)]),
    ):
        save(stream := io.BytesIO(), VALUES)
        check(file(stream.getvalue()), numbers)


def test_rs_changes_to_column_names_are_seen_through(file):
    labels = ("1a", "b-c", "d e", "f")
    check(
        file(pd.DataFrame(VALUES, labels, ["X1a", "b.c", "d.e", "f"]).to_csv(index_label=False)),
        labels,
    )


@pytest.mark.parametrize("dialect", ["phylip square", "nexus"])
def test_one_of_several_matrices_is_chosen(file, dialect):
    path = file(MATRICES[dialect] + MATRICES[dialect].replace("0.25", "0.75"))
    with pytest.warns(mqtc.InputWarning, match="first of 2 matrices"):
        check(path)
    assert mqtc.read_matrix(path, index=1).values[0, 1] == 0.75
    with pytest.raises(mqtc.InputError, match="0 to 1"):
        mqtc.read_matrix(path, index=2)


@pytest.mark.parametrize("suffix", [".phy", ".nex", ".csv", ".tsv", ".txt", ".csv.gz"])
@pytest.mark.parametrize("count", [1, 2, 3, 7, 130])
def test_values_survive_a_round_trip_exactly(tmp_path, suffix, count):
    matrix = mqtc.DistanceMatrix(uniform(count) ** 9, [f"t{i}" for i in range(count)])
    mqtc.write_matrix(matrix, path := tmp_path / f"matrix{suffix}")
    copy = mqtc.read_matrix(path)
    assert np.array_equal(copy.values, matrix.values) and copy.labels == matrix.labels


@pytest.mark.parametrize("suffix", [".phy", ".nex", ".csv", ".tsv", ".txt"])
@pytest.mark.parametrize("label", AWKWARD_LABELS)
def test_a_label_survives_or_the_user_is_told(tmp_path, suffix, label):
    path = tmp_path / f"matrix{suffix}"
    for labels in ((label, "b", "c", "d"), ("a", "b", "c", label)):
        matrix = mqtc.DistanceMatrix(VALUES, labels)
        is_held = (
            " " not in label
            or suffix in (".nex", ".csv", ".tsv")
            or (suffix == ".phy" and len(label) <= 10)
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            mqtc.write_matrix(matrix, path)
        told = "".join(str(warning.message) for warning in caught)
        assert ("cannot hold" in told) != is_held
        assert ("ten bytes" in told) == (suffix == ".phy" and len(label.encode()) > 10)
        check(path, labels if is_held else tuple(name.replace(" ", "_") for name in labels))


def test_other_programs_read_our_matrices(tmp_path):
    matrix = mqtc.DistanceMatrix(VALUES * 1e-7, ["=1+1", "@b", "c", "d"])
    for suffix in ("phy", "csv", "txt"):
        mqtc.write_matrix(matrix, tmp_path / f"m.{suffix}")
    theirs = skbio.DistanceMatrix.read(str(tmp_path / "m.phy"), format="phylip_dm")
    assert theirs.ids == matrix.labels and np.array_equal(theirs.data, matrix.values)
    assert np.allclose(pd.read_csv(tmp_path / "m.csv", index_col=0), matrix.values, atol=0)
    assert next(csv.reader((tmp_path / "m.csv").read_text().splitlines()))[1:3] == ["'=1+1", "'@b"]
    assert "e-" not in (tmp_path / "m.txt").read_text()
