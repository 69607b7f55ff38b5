"""Files in the shapes that people report, from the folder `field` of the reference data."""

import json
from contextlib import nullcontext

import mqtc
import numpy as np
import pytest
from helpers import run


@pytest.fixture(scope="module")
def field(data):
    """The manifest's entries by their files' names, each with its path."""
    entries = json.loads((data / "field" / "manifest.json").read_text())
    return {entry["file"]: entry | {"path": data / "field" / entry["file"]} for entry in entries}


@pytest.mark.parametrize(
    ("name", "spare_splits"),
    [
        # The manifest's trees are PPMd's. By substitutions, these two hold a tie.
        ("opposite-strand", 1),
        ("rna-and-dna", 1),
        ("contig-strands", 0),
        ("genbank-with-fasta", 0),
        ("genbank-records.gb", 0),
        ("fastq-two-machines", 0),
        ("utf16-with-utf8", 0),
        ("side-files", 0),
        ("archive.zip", 0),
    ],
)
def test_objects_give_their_tree(field, name, spare_splits):
    ended = run("cluster", field[name]["path"])
    tree = mqtc.Tree.from_newick(ended.stdout)
    assert tree.distance(mqtc.Tree.from_newick(field[name]["tree"])) <= 2 * spare_splits
    assert ("skipped" in ended.stderr) == ("warning" in ended.stderr) == (name == "side-files")


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("packed-documents", 0, "extract their text"),
        ("failed-download", 2, "named like a sequence"),
        ("text-per-row.csv", 2, "each text as a file"),
    ],
)
def test_what_is_no_object_is_named(field, name, code, message):
    ended = run("cluster", field[name]["path"])
    assert ended.returncode == code and message in ended.stderr


MATRICES = (
    "plink-triangle.mdist plink-counts.dist triangle-no-first-row.csv r-dist-print.txt "
    "r-dist-print-numbered.txt plink-square-ids.mdist sourmash-npy.npy ssdeep-scores.csv "
    "skani-zeros.txt dashing-jaccard.tsv ska-distances.tsv pairs-row-numbers.csv "
    "table-row-numbers.csv plink-genome.genome sourmash-pairwise.csv two-triangles.csv "
    "emboss.distmat clustal-identity.pim mafft.hat2 one-far-genome.txt identical-samples.tsv"
)
# What is refused at first, and what the message then leads to.
CHOICES = {
    "ska-distances.tsv": {"columns": "Sample 1,Sample 2,Mash-like distance"},
    "plink-genome.genome": {"columns": "IID1,IID2,DST"},
    "sourmash-pairwise.csv": {"columns": "query_name,match_name,jaccard"},
    "two-triangles.csv": {"triangle": "lower"},
    "one-far-genome.txt": {"missing": "largest"},
}


@pytest.mark.parametrize("name", MATRICES.split())
def test_matrices_give_their_values(field, name):
    entry, options = field[name], CHOICES.get(name, {})
    for option in options:
        with pytest.raises(mqtc.InputError, match=f"--{option}"):
            mqtc.read_matrix(entry["path"])
    if is_similarity := "flags" in entry:
        with pytest.raises((mqtc.InputError, mqtc.InputWarning), match=r"--similarity|--missing"):
            mqtc.read_matrix(entry["path"])
    is_warned = "?" in entry["labels"] or "missing" in options
    with pytest.warns(mqtc.InputWarning) if is_warned else nullcontext():
        matrix = mqtc.read_matrix(entry["path"], similarity=is_similarity, **options)
    assert list(matrix.labels) == entry["labels"]
    for row, column, value in entry["probe"]:
        assert matrix.values[row, column] == pytest.approx(value, abs=1e-6)


def test_the_other_inputs_give_what_they_should(field):
    with pytest.raises(mqtc.InputError, match=r"write\.csv"):
        mqtc.read_matrix(field["r-dist-print-wrapped.txt"]["path"])
    entry = field["concordance-table.csv"]
    assert mqtc.solve(entry["path"]).tree == mqtc.Tree.from_newick(entry["tree"])
    start = field["start-with-withdrawn.nwk"]["path"]
    ended = run("solve", f"{start}.csv", "--start", start)
    assert ended.returncode == 0 and "pruned: 'gone1'" in ended.stderr


def test_no_real_matrix_draws_a_warning_even_without_its_diagonal(data):
    for path in (data / "matrices").glob("*.phy"):
        values = mqtc.read_matrix(path).values
        mqtc.DistanceMatrix(np.where(np.eye(len(values)), np.nan, values))
        assert len(values) >= 10
