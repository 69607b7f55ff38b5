"""Files of gene trees as people have them, and tables of species."""

import gzip
import json

import dendropy
import mqtc
import pytest
from helpers import MAMMALS, run
from mqtc import InputError, InputWarning, QuartetCosts

TREES = ["((a,b),c,(d,e));", "(((a,c),b),(d,e));", "((a,b),(c,d),e);", "((a,b),(d,e));"]
PLAIN = "\n".join(TREES) + "\n"
SPECIES_TREE = "((a,b),c,(d,e));"


def counts(genes):
    return -mqtc.cost(SPECIES_TREE, genes), genes.resolved_quartets


def as_nexus(text, **options):
    return dendropy.TreeList.get(data=text, schema="newick").as_string("nexus", **options)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        "".join(TREES),
        "\n".join(reversed(TREES)),
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(PLAIN.encode(), mtime=0),
        "4\n" + PLAIN,
        "# genes\n" + PLAIN.removesuffix(";\n"),
        PLAIN.replace(",", ",\n "),
        "".join(f"[gene {n}; (first)] [&U] {tree}\n" for n, tree in enumerate(TREES)),
        PLAIN.replace("),", ")0.9/88:1e-3[&x={1,2}],").replace("a", "'a':0.1"),
        PLAIN.replace("),", ")'an inner, name',").replace("b", '"b"'),
        as_nexus(PLAIN),
        as_nexus(PLAIN, translate_tree_taxa=True),
        "#NEXUS\nbegin trees; translate 1 a, 2 b; tree x = ((1,2),c,(d,e)); end;\nbegin trees;"
        " translate 1 c, 2 a; tree y = (((2,1),b),(d,e)); tree z = ((2,b),(1,d),e);"
        " utree w = ((a,b),(d,e)); end;",
    ],
)
def test_every_spelling_gives_the_same_quartets(file, content):
    path = file(content)
    assert counts(QuartetCosts.from_trees(path)) == counts(mqtc.read_quartets(path)) == (12, 16)
    assert mqtc.solve(path).quartet_share == 0.75


def test_a_list_may_hold_trees_texts_and_files(file):
    mixed = [mqtc.Tree.from_newick(TREES[0]), TREES[1], file("\n".join(TREES[2:]))]
    assert counts(QuartetCosts.from_trees(mixed)) == (12, 16)


def test_long_lines_that_begin_with_a_leaf_are_told_from_tables(file):
    chain = "".join(f"(taxon_{leaf}:0.{'1' * 200}," for leaf in range(120)) + "x" + ")" * 120
    assert len(mqtc.solve(file(f"{chain};\n{chain};\n")).tree) == 121


def test_labels_stay_text(file):
    path = file(PLAIN.replace("a", "Ærø").replace("b", "'it''s (b); [x]'").replace("c", "O'Neil"))
    assert QuartetCosts.from_trees(path).labels[:3] == ("Ærø", "it's (b); [x]", "O'Neil")


def test_files_of_quartets_keep_their_reading(file):
    for text, cost in (("((a,b),(c,d)); 3\n((a,c),(b,d)); 2\n", -3), ("((a,b),(c,d));\n" * 2, -2)):
        result = mqtc.solve(file(text))
        assert (result.cost, result.quartet_share) == (cost, None)
    assert (
        json.loads(run("solve", file(text), "--posterior", "--json").stdout)["quartet_share"] == 1
    )
    with pytest.raises(InputError, match=r"line 2: .* is not a quartet"):
        mqtc.solve(file("((a,b),(c,d)); 3\n((a,c),(b,d,e)); 2\n"))


def test_weak_edges_are_contracted(file):
    trees = ["((a,b)9,c,(d,e)10);", "(((a,b)50,c)1,(d,e));", "((a,b),c,(d,e)99/5);"]
    by_hand = ["(a,b,c,(d,e));", "((a,b),c,d,e);", "((a,b),c,d,e);"]
    for given in (trees, file("\n".join(trees)), map(mqtc.Tree.from_newick, trees)):
        genes = QuartetCosts.from_trees(given, contract=10)
        assert counts(genes) == counts(QuartetCosts.from_trees(by_hand)) == (9, 9)
    with pytest.warns(InputWarning, match="no edge has a support below 0.5"):
        QuartetCosts.from_trees(trees, contract=0.5)
    with pytest.raises(InputError, match="once edges below 100 are contracted"):
        QuartetCosts.from_trees(trees[:1], contract=100)


@pytest.mark.parametrize(
    "table",
    [
        "a1 a\na2 a\nb b\nc c\nd d\ne e\n",
        "individual,species\r\na1,a\r\na2,a\r\nb,b\r\nc,c\r\nd,d\r\ne,e\r\nunused,f\r\n",
        "Samples\na1;;a;Kenya\na2;;a;\nb;;b;\nc;;c;\nd;;d;\ne;;e;\n",
        "a:a1, a2\nb:b\nc:c\nd:d\ne:e\n",
    ],
)
def test_tables_of_species(file, table):
    genes = file("(((a1,a2),b),c,(d,e));\n((a2,b),c,(d,e));\n")
    ended = run("solve", genes, "--species", file(table, "table"), "--json")
    assert json.loads(ended.stdout)["cost"] == -14 and "warning" not in ended.stderr


def test_doubts_about_names_get_a_warning():
    with pytest.warns(InputWarning, match="table lacks keep their own names: 'b', 'c'"):
        QuartetCosts.from_trees(TREES, species={"a": "x"})
    with pytest.warns(InputWarning, match="count as two: 'A', 'a'"):
        QuartetCosts.from_trees([*TREES, "((A,b),(c,d));"])


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (PLAIN + "((a,b),(c,a),e);", [], "line 5: the taxon 'a' is twice in one tree"),
        (TREES[0], [], "holds a tree, where distances, quartets or several gene trees"),
        (as_nexus(TREES[0]), [], "holds a tree, where"),
        (PLAIN + "((v,w),(x,y));", [], "ties 'v', 'w', 'x', 'y' to the other taxa"),
        (PLAIN + "(a,b,c,lone);", [], "ties 'lone' to the other taxa"),
        ("(a,b,c);\n(a,b,c,d);", [], "no gene tree has an inner edge"),
        (PLAIN + "((a,b),(c,", [], "line 5: the tree ends early"),
        (PLAIN + "((a,b):x,(c,d));", [], "line 5, column 8: 'x' is not a branch length"),
        (PLAIN + TREES[0] + " 0.5\n", [], 'line 5, column 18: expected "("'),
        (PLAIN, ["--weighting", "near"], "needs distances"),
        (PLAIN, ["--missing", "drop"], "flags for distances do not apply"),
        (PLAIN, ["--contract", "-1"], "contract must be"),
        (MAMMALS.read_text(), ["--contract", "1"], "need a file of gene trees"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_errors_name_the_place_and_the_cause(file, content, flags, message):
    ended = run("solve", file(content), *flags)
    assert ended.returncode == 2 and message in ended.stderr


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a x\na y\n", "line 2: 'a' is given to both 'x' and 'y'"),
        ("a x\nb\n", "line 2: expected two cells"),
        ("x a\ny b\n", "individuals come first"),
    ],
)
def test_bad_tables_of_species(file, table, message):
    with pytest.raises(InputError, match=message):
        QuartetCosts.from_trees(TREES, species=file(table))
