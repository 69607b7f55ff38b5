"""Files of gene trees as people have them, and tables of species."""

import gzip
import json

import dendropy
import mqtc
import pytest
from helpers import MAMMALS, random_tree, run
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
        "".join(f"gene{n}\t{tree}\n" for n, tree in enumerate(TREES)),
        "".join(f"OG{n}: {tree}\n" for n, tree in enumerate(TREES)),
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
        "a 2 a1 a2\nb 1 b\nc 1 c\nd 1 d\ne 1 e\n",
        "species,site,sample\na,x,a1\na,y,a2\nb,x,b\nc,x,c\nd,y,d\ne,y,e\n",
    ],
)
def test_tables_of_species(file, table):
    genes = file("(((a1,a2),b),c,(d,e));\n((a2,b),c,(d,e));\n")
    ended = run("solve", genes, "--species", file(table, "table"), "--json")
    assert json.loads(ended.stdout)["cost"] == -14 and "warning" not in ended.stderr


def test_a_folder_or_several_files_are_their_trees(file, tmp_path):
    paths = [file(tree, f"gene{number}.treefile") for number, tree in enumerate(TREES)]
    assert counts(QuartetCosts.from_trees(tmp_path)) == counts(mqtc.read_quartets(tmp_path))
    assert mqtc.cluster(tmp_path).cost == mqtc.cluster(paths).cost == -12
    assert json.loads(run("solve", *paths, "--json").stdout)["cost"] == -12
    file("Analysis done", "gene0.log")
    with pytest.warns(InputWarning, match="hold no trees were skipped: 'gene0.log'"):
        assert mqtc.solve(tmp_path).cost == -12


@pytest.mark.parametrize("form", [":1[{}]", "[&support={}]:1", ":1[&&NHX:B={}]"])
def test_support_may_stand_in_brackets(form):
    tree = f"((a,b){form.format(9)},c,(d,e){form.format(80)});"
    contracted = QuartetCosts.from_trees([tree, TREES[1]], contract=10)
    assert counts(contracted) == counts(QuartetCosts.from_trees(["(a,b,c,(d,e));", TREES[1]]))


def test_a_trees_weight_counts_as_repeats_do():
    trees = [random_tree(12, seed).to_newick() for seed in range(4)]
    weighted = QuartetCosts.from_trees([f"[&W {n + 1}/2] {tree}" for n, tree in enumerate(trees)])
    repeated = QuartetCosts.from_trees([t for n, t in enumerate(trees) for _ in range(n + 1)])
    for tree in trees:
        assert 2 * mqtc.cost(tree, weighted) == pytest.approx(mqtc.cost(tree, repeated))
    assert 2 * mqtc.solve(weighted).cost == pytest.approx(mqtc.solve(repeated).cost)


def test_contraction_notices_the_scale_of_support(file):
    shares, percent = "((a,b)0.05,c,(d,e)0.9);", "((a,b)5,c,(d,e)90);"
    with pytest.warns(InputWarning, match="1 of 2 trees runs from 0 to 1"):
        genes = QuartetCosts.from_trees([shares, percent], contract=10)
    assert counts(genes) == counts(QuartetCosts.from_trees(["(a,b,c,(d,e));"] * 2))
    with pytest.warns(InputWarning, match="10 would suit both scales"):
        QuartetCosts.from_trees([shares, percent], contract=0.1)
    ended = run("solve", file(percent * 2), "--contract", "10")
    assert "2 of 4 edges with support were contracted" in ended.stderr


@pytest.mark.parametrize("nothing", ["NA", None, float("nan")])
def test_individuals_of_unknown_species_stay_apart(nothing):
    species = {"a": nothing, "b": nothing, "c": "c", "d": "d", "e": "e"}
    with pytest.warns(InputWarning, match="keep their own names: 'a', 'b'"):
        assert QuartetCosts.from_trees(TREES, species=species).labels == tuple("abcde")


def test_a_tree_that_is_cut_short_among_others_is_left_out(file):
    with pytest.warns(InputWarning, match="line 1: the tree ends early"):
        assert counts(QuartetCosts.from_trees(file("((a,b),(c,\n" + PLAIN))) == (12, 16)


def test_a_reversed_sequence_is_the_same_taxon():
    with pytest.warns(InputWarning, match="dropped from '_R_a'"):
        genes = QuartetCosts.from_trees([TREES[0].replace("a", "_R_a"), *TREES[1:]])
    assert counts(genes) == (12, 16)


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


@pytest.mark.parametrize("name", ["STATE_{} [&lnP=-1]", "gen.{}"])
def test_a_posterior_sample_is_named_as_such(file, name):
    trees = ["((a,b),c,(d,e));"] * 11 + ["((a,c),b,(d,e));"] * 9
    lines = (f"tree {name.format(1000 * n)} = [&U] {tree}\n" for n, tree in enumerate(trees))
    with pytest.warns(mqtc.InputWarning, match="posterior sample of BEAST or MrBayes"):
        result = mqtc.cluster(file(f"#NEXUS\nbegin trees;\n{''.join(lines)}end;"), posterior=True)
    assert sorted(edge["q1"] for edge in result.tree.edges()) == pytest.approx([0.55, 1])
