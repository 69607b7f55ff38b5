"""Files in the shapes that people report, from the folder `field` of the reference data."""

import json

import mqtc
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
