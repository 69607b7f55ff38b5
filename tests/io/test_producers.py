"""Matrices as other programs write them by default, with the choices that some need."""

import gzip
import random
from itertools import combinations
from unicodedata import normalize

import mqtc
import numpy as np
import pandas as pd
import pytest
from helpers import path_lengths, random_tree, run

NAMES = ["Ash", "Beech", "Cedar", "Date", "Elm", "Fir", "Gum"]
VALUES = (path_lengths(random_tree(7, 2)) / 10).round(4)
FRAME = pd.DataFrame(VALUES, NAMES, NAMES)
PAIRS = pd.DataFrame(
    [(NAMES[u], NAMES[v], VALUES[u, v]) for u, v in combinations(range(7), 2)], columns=list("abx")
)


def joined(values, separator=" "):
    return separator.join(f"{value:g}" for value in values)


def lower(values=VALUES):
    return [joined(values[row, :row], "\t") for row in range(1, len(values))]


def check(path, **options):
    matrix = mqtc.read_matrix(path, **options)
    assert list(matrix.labels) == NAMES and np.allclose(matrix, VALUES)


@pytest.mark.parametrize(
    "lines",
    [
        [" ".join(NAMES[:-1]), *(f"{NAMES[i]} {joined(VALUES[i, :i])}" for i in range(1, 7))],
        ["#", *(f"  {i + 1}: {NAMES[i]}  {joined(VALUES[i])}" for i in range(7))],
        [
            "Distance Matrix\nUsing base positions 123 in the codon",
            "\t" + joined(range(1, 8), "\t"),
            *(
                "\t" * (i + 1) + joined(VALUES[i, i:], "\t") + f"\t\t{NAMES[i]} {i + 1}"
                for i in range(7)
            ),
        ],
        [
            "    1\n    7\n  0.900",
            *(f"   {i + 1}. ={name}" for i, name in enumerate(NAMES)),
            *(joined(VALUES[i, i + 1 :]) for i in range(6)),
        ],
        [FRAME.reset_index(names="sample").to_csv()],
        [
            FRAME.assign(site=list("xxyyyzz"), tree=NAMES)
            .sample(frac=1, axis=1, random_state=1)
            .to_csv(index=False)
        ],
        [FRAME.mask(np.diag(np.arange(7) == 3)).to_csv()],
        [FRAME.mask(np.diag(np.arange(7) == 6)).to_csv()],
        [PAIRS.to_csv()],
        [PAIRS.to_csv(sep=";", decimal=",")],
        [PAIRS.to_csv(index_label=False, sep=" ", quoting=2)],
        [
            PAIRS.assign(n=100, Distance=PAIRS.x, x=1)[["n", "x", "Distance", "a", "b"]].to_csv(
                index=False
            )
        ],
        [
            PAIRS.assign(FID1=PAIRS.a + "f", FID2=PAIRS.b + "f")[
                ["FID1", "a", "FID2", "b", "x"]
            ].to_string(index=False)
        ],
    ],
    ids=[
        "r",
        "clustal",
        "emboss",
        "hat2",
        "numbered",
        "shuffled",
        "blank",
        "last-blank",
        "pairs",
        "csv2",
        "r-pairs",
        "named",
        "plink",
    ],
)
def test_a_layout_gives_its_values(file, lines):
    check(file("\n".join(lines)))


@pytest.mark.parametrize(
    ("companion", "text"),
    [
        ("m.dist.id", "".join(f"family\t{name}\n" for name in NAMES)),
        ("m.dist.id", "#IID\n" + "\n".join(NAMES)),
        ("m.dist.labels.txt", "\n".join(NAMES)),
    ],
)
def test_labels_come_from_a_file_beside_or_named(file, companion, text):
    triangle, labels = "\n".join(lower()), file(text, companion)
    check(file(triangle, "m.dist"))
    check(file(gzip.compress(triangle.encode()), "m.dist.gz"))
    check(file(triangle, "other"), labels=labels)
    check(file(triangle, "other"), labels=NAMES)
    assert companion in run("solve", labels.with_name("m.dist")).stderr
    with pytest.raises(mqtc.InputError, match="7 labels for 6 objects"):
        mqtc.read_matrix(file("\n".join(lower()[:-1]), "m.dist"))


@pytest.mark.filterwarnings("ignore:.*like similarities")
def test_a_first_whole_number_is_no_count(file):
    for first in (5, 6, 7, 201):
        values = (VALUES * 100).round()
        values[0, 1] = values[1, 0] = first
        assert np.array_equal(mqtc.read_matrix(file("\n".join(lower(values)))), values)


def test_rs_default_column_names_do_not_replace_the_row_numbers(file):
    frame = pd.DataFrame(VALUES, range(1, 8), [f"V{number}" for number in range(1, 8)])
    assert mqtc.read_matrix(file(frame.to_csv())).labels == tuple("1234567")


def test_a_triangle_without_its_first_name_says_so(file):
    with pytest.warns(mqtc.InputWarning, match="no name for its first object"):
        matrix = mqtc.read_matrix(
            file("\n".join(map("\t".join, zip(NAMES[1:], lower(), strict=True))))
        )
    assert list(matrix.labels) == ["?", *NAMES[1:]] and np.array_equal(matrix, VALUES)


def test_two_readings_are_both_named_with_the_flag_that_decides(file):
    path = file("0.3\n0.5 0.3\n0.6 0.5 0.31\n0.7 0.6 0.5 0.3\n")
    with pytest.raises(mqtc.InputError, match=r"5 objects.*without a diagonal.*4 objects.*--size"):
        mqtc.read_matrix(path)
    assert [mqtc.read_matrix(path, size=size).values[0, 1] for size in (4, 5)] == [0.5, 0.3]


def test_a_pair_list_says_which_columns_it_took_or_lists_them(file):
    path = file(PAIRS.assign(Matches=5, dist=PAIRS.x).drop(columns="x").to_csv(index=False))
    assert "distances from 'dist'" in run("solve", path).stderr
    path = file(PAIRS.assign(y=PAIRS.x * 2)[["a", "b", "y", "x"]].to_csv(index=False))
    with pytest.raises(mqtc.InputError, match=r"any of 'y', 'x'.*columns="):
        mqtc.read_matrix(path)
    for columns in ("a,b,X", [1, 2, 4]):
        check(path, columns=columns)
    with pytest.raises(mqtc.InputError, match="no column 'z'; choose from 'a'"):
        mqtc.read_matrix(path, columns="a,b,z")
    with pytest.warns(mqtc.InputWarning, match="distances from 'x'"):
        check(file(PAIRS.assign(pvalue=0.01).to_csv(index=False)))


@pytest.mark.parametrize("separator", ",;\t ")
def test_the_quick_reader_of_pairs_agrees_with_the_plain_one(file, monkeypatch, separator):
    generator = random.Random(separator)

    def cell(text):
        return generator.choice(["{}", '"{}"', " {} " if separator != " " else "{} "]).format(text)

    def outcome(path):
        try:
            matrix = mqtc.read_matrix(path, format="pairs")
        except mqtc.InputError as error:
            return str(error)
        return matrix.labels, matrix.values.tolist()

    for _ in range(60):
        rows = [[a, b, generator.choice([f"{x}", f"{x:e}"]), "n"] for a, b, x in PAIRS.to_numpy()]
        generator.choice(rows)[generator.randrange(4)] = generator.choice(
            ["NA", "1_0", "é", "# x", "+.5", 'a""b', "0x1", "n"]
        )
        path = file("\n\n".join(separator.join(map(cell, row)) for row in rows))
        quick = outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr("mqtc.io.matrices.pairs.read_pairs", lambda *_: None)
            assert outcome(path) == quick


def test_similarities_without_a_diagonal_get_a_warning(file):
    path = file(PAIRS.assign(x=np.exp(-PAIRS.x)).to_csv(index=False))
    with pytest.warns(mqtc.InputWarning, match="behave like similarities.*--similarity"):
        mqtc.read_matrix(path)
    assert (
        mqtc.solve(mqtc.read_matrix(path, similarity=True), weighting="near").tree
        == mqtc.solve(FRAME).tree
    )


@pytest.mark.parametrize(
    "above", [np.random.default_rng(0).random((7, 7)), VALUES / 10, 1 - VALUES]
)
def test_two_quantities_are_refused_in_a_file_and_averaged_in_an_array(file, above):
    mixed = FRAME.where(np.tri(7, dtype=bool), above)
    with pytest.raises(mqtc.InputError, match=r"different quantities.*--triangle"):
        mqtc.read_matrix(path := file(mixed.to_csv()))
    check(path, triangle="lower")
    check(file(mixed.T.to_csv(), "turned"), triangle="upper")
    with pytest.warns(mqtc.InputWarning, match="averaged"):
        both = mqtc.read_matrix(path, triangle="both")
    with pytest.warns(mqtc.InputWarning, match="averaged.*two quantities"):
        assert np.allclose(mqtc.DistanceMatrix(mixed), both)


def test_the_other_triangle_may_hold_words(file):
    path = file(FRAME.astype(object).where(np.tri(7, dtype=bool), "***").to_csv())
    check(path, triangle="lower")
    with pytest.raises(mqtc.InputError, match=r"line 2: '\*\*\*' is not a number"):
        mqtc.read_matrix(path)


def test_gaps_are_named_dropped_or_filled(file):
    is_gap = (PAIRS.a == "Date") | (PAIRS.b == "Date") & (PAIRS.a != "Ash")
    table = FRAME.copy()
    table.loc["Date", NAMES[1:]] = table.loc[NAMES[1:], "Date"] = np.nan
    for text in (PAIRS[~is_gap].to_csv(index=False), table.to_csv(na_rep="NA")):
        with pytest.raises(mqtc.InputError, match=r"5 pairs.*all of them with 'Date'.*--missing"):
            mqtc.read_matrix(path := file(text))
        with pytest.warns(mqtc.InputWarning, match="dropped: 'Date'$"):
            assert (
                mqtc.read_matrix(path, missing="drop")
                .to_frame()
                .equals(FRAME.drop(index="Date", columns="Date"))
            )
        with pytest.warns(mqtc.InputWarning, match="filled"):
            filled = mqtc.read_matrix(path, missing="largest").to_frame()
        assert filled.loc["Date", "Gum"] == table.max().max()


@pytest.mark.parametrize("seed", range(20))
def test_the_fewest_objects_are_dropped(seed):
    is_gap = np.triu(np.random.default_rng(seed).random((10, 10)) < 0.3, 1)
    is_gap |= is_gap.T
    sets = (kept for size in range(10, 0, -1) for kept in combinations(range(10), size))
    most = next(len(kept) for kept in sets if not is_gap[np.ix_(kept, kept)].any())
    with pytest.warns(mqtc.InputWarning, match="dropped"):
        assert (
            len(mqtc.DistanceMatrix(np.where(is_gap, np.nan, 1 - np.eye(10)), missing="drop"))
            == most
        )


def test_composed_and_decomposed_accents_match(file):
    names = ["bée", "ça", "crème", "dû"]
    other = [normalize("NFD", name) for name in names]
    frame = pd.DataFrame(VALUES[:4, :4], names, other)
    for text in (frame[other[::-1]].to_csv(), frame.stack().to_csv(header=False)):
        matrix = mqtc.read_matrix(file(text))
        assert [normalize("NFC", label) for label in matrix.labels] == names
        assert np.array_equal(matrix, frame)
    assert mqtc.score("(({},{}),{},{});".format(*other), matrix) == mqtc.score(
        "(({},{}),{},{});".format(*names), matrix
    )


def test_a_start_is_pruned_and_groups_that_match_nothing_are_named(file):
    matrix, start = file(FRAME.to_csv()), "((Ash,(Oak,Yew)),(Beech,Fir),(Elm,Lime));"
    with pytest.warns(mqtc.InputWarning, match="pruned: 'Oak', 'Yew', 'Lime'"):
        assert mqtc.solve(matrix, start=start).tree == mqtc.solve(FRAME).tree
    with pytest.raises(mqtc.InputError, match="on other objects"):
        mqtc.solve(matrix, start="(x,y,z);")
    groups = file("tree,kind\nAsh,broad\nElm,NA\nOak,broad\n", "groups")
    ended = run("solve", matrix, "--groups", groups, "-o", figure := matrix.with_suffix(".svg"))
    assert ended.stderr.count("warning") == 1 and "match no leaf: 'Oak'\n" in ended.stderr
    assert ">broad<" in figure.read_text() and ">NA<" not in figure.read_text()


def test_nexus_trees_may_translate_some_names_and_change_their_case(file):
    taxa = "#NEXUS\nbegin taxa; taxlabels Ash 'Red oak' Elm Fir Gum; end;\n"
    tree = mqtc.read_tree(
        file(taxa + "begin trees; translate A ASH; tree t = ((a,red_OAK),3,(FIR,5)); end;")
    )
    assert tree == mqtc.Tree.from_newick("((Ash,'Red oak'),Elm,(Fir,Gum));")


def test_concordance_factors_are_weights(file):
    path = file(
        "taxon1,taxon2,taxon3,taxon4,CF12.34,CF12.34_lo,CF13.24,CF14.23,ngenes\nb,a,c,d,0.2,0.1,0.7,0.1,10\n"
    )
    result = mqtc.solve(path)
    assert result.cost == pytest.approx(-7) and result.tree.splits() == {frozenset("ad")}


def test_labels_that_others_refuse_or_keep_quoted_are_pointed_out(file, tmp_path):
    with pytest.warns(mqtc.InputWarning, match="ignores letter case.*'Cat', 'cat'"):
        mqtc.write_tree(mqtc.Tree.from_newick("(Cat,cat,dog);"), tmp_path / "tree.nex")
    assert mqtc.Tree.from_newick("(a-1,b_2,c/3);").to_newick() == "(a-1,'b_2',c/3);"
    assert (
        "--no-quotes"
        in run(
            "solve", file(FRAME.rename(index={"Ash": "A_sh"}, columns={"Ash": "A_sh"}).to_csv())
        ).stderr
    )
    assert "--no-quotes" not in run("solve", file(FRAME.to_csv())).stderr


@pytest.mark.parametrize("header", ["a,b,ncd,seconds", "from,to,km,minutes"])
def test_of_two_columns_that_could_be_the_distance_the_third_is_taken(file, header):
    path = file(f"{header}\nx,y,1,70\nx,z,2,90\ny,z,3,80\n")
    with pytest.warns(mqtc.InputWarning, match=f"distances from '{header.split(',')[2]}'"):
        assert mqtc.read_matrix(path).values[0].tolist() == [0, 1, 2]
