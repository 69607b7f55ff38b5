"""The flags that name labels: `--outgroup` and `--groups`."""

import mqtc
import pytest
from helpers import run

NEWICK = "(('A1 Homo sapiens','A2 Pan paniscus'),'B1 Mus musculus',('C1 rat','C1 vole'));"
SAMPLES = "id,year,host,land\nA1,2020,ape,Peru\nA2,2021,ape,Chad\nB1,2020,mouse,Chad\n"


def test_an_outgroup_can_be_named_by_the_id_of_a_fasta_header(file):
    ended = run("draw", file(NEWICK), "--outgroup", "B1", "-o", "-")
    assert ended.stdout.startswith("('B1 Mus musculus',(") or ended.stdout.endswith("musculus');\n")
    tree = mqtc.Tree.from_newick(NEWICK)
    assert str(tree.rooted(["A1", "A2"])) == str(tree.rooted(tree.labels[:2]))


def test_an_id_that_two_labels_share_names_neither():
    with pytest.raises(mqtc.InputError, match="'C1' is not a label"):
        mqtc.Tree.from_newick(NEWICK).rooted(["C1 rat", "C1"])


def test_the_column_of_the_groups_is_named_where_there_are_several(file):
    ended = run("draw", file(NEWICK), "--groups", file(SAMPLES, "samples.csv"))
    assert "second of 4 columns, 'year'" in ended.stderr and "2021" in ended.stdout


@pytest.mark.parametrize("column", ["host", "3"])
def test_the_column_of_the_groups_can_be_chosen(file, column):
    flags = "draw", file(NEWICK), "--groups", file(SAMPLES, "samples.csv"), "--group-column"
    ended = run(*flags, column)
    assert "mouse" in ended.stdout and "2021" not in ended.stdout and not ended.stderr
    assert "'year', 'host', 'land'" in run(*flags, "country").stderr
