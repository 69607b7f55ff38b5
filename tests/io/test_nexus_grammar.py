"""Nexus is read by its grammar: a word that bears a meaning is honoured, or else named."""

import warnings
from contextlib import suppress
from random import Random

import mqtc
import pytest
from mqtc import InputError, InputWarning
from mqtc.io.alignments import nexus
from mqtc.io.text.source import opened
from nexus_layouts import Writer

ROWS = {"a": "ACGTACGTAC", "b": "ACGTTCGAAC", "c": "GCGTTCGAAT"}


def rows_in(path):
    with opened(path) as source:
        records = nexus.read(source)
    return {name: row.upper().decode() for name, row in zip(*records[:2], strict=True)}


def data(format="datatype=dna", before="", after="", rows=ROWS):
    matrix = "".join(f"{name} {row}\n" for name, row in rows.items())
    return (
        f"#NEXUS\nbegin data; dimensions ntax={len(rows)} nchar=10; format {format}; {before}\n"
        f"matrix\n{matrix};end;\n{after}"
    )


@pytest.mark.parametrize("seed", range(6))
def test_alignments_are_read_back_from_every_layout(file, seed):
    writer = Writer(Random(seed))
    for _ in range(60):
        text, rows = writer.alignment()
        assert rows_in(file(text)) == rows, text


@pytest.mark.parametrize("seed", range(3))
def test_trees_are_read_back_from_every_layout(file, seed):
    writer = Writer(Random(seed))
    for _ in range(60):
        text, newick = writer.tree()
        read, true = mqtc.read_tree(file(text)), mqtc.Tree.from_newick(newick)
        assert read == true, text
        assert sorted(e["length"] for e in read.edges()) == sorted(
            e["length"] for e in true.edges()
        )


def damaged(text, random):
    start, end = sorted(random.sample(range(len(text)), 2))
    end = min(end, start + random.choice([1, 5, 100]))
    junk = "".join(random.choices("()[]{}'\";,=*-\\.0 9\né", k=random.randint(1, 3)))
    ways = [text[:end], text[:start] + text[end:], text[:start] + junk + text[end:]]
    return random.choice([*ways, text[:end] + text[start:]])


@pytest.mark.parametrize("seed", range(6))
def test_a_damaged_file_gives_a_result_or_an_input_error(file, seed):
    writer, outcomes = Writer(Random(seed)), []
    for _ in range(100):
        for (text, _), read in (
            (writer.alignment(), mqtc.distances),
            (writer.tree(), mqtc.read_tree),
        ):
            outcomes.append(None)
            with suppress(InputError), warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)
                outcomes[-1] = read(file(damaged(text, writer.random)))
    assert 0 < outcomes.count(None) < len(outcomes)


@pytest.mark.parametrize(
    ("members", "kept"),
    [
        ("* x = 1 3-4 9-.", [1, 4, 5, 6, 7]),
        ("* x = 2-.\\2", [0, 2, 4, 6, 8]),
        ("* x (vector) = 11100 00001", range(3, 9)),
        ("* x = ", range(10)),
        ("x = 1-5", range(10)),
        ("* x (characters = other) = 1-5", range(10)),
    ],
)
def test_only_the_default_exset_of_this_block_is_applied(file, members, kept):
    text = data(before="title mine;", after=f"begin assumptions; exset {members}; end;")
    assert rows_in(file(text))["a"] == "".join(ROWS["a"][site] for site in kept)


def test_symbols_that_differ_in_case_or_are_no_letters_stay_apart(file):
    rows = {"a": "AaBb+*AaBb", "b": "aABb*+AaBb"}
    path = file(data('datatype=standard respectcase symbols="A a B b + *"', rows=rows))
    assert mqtc.distances(path).values[0, 1] == 0.4


def test_a_symbol_may_be_equated_with_a_state(file):
    rows = {"a": "0101010101", "b": "xyxyxy0110"}
    path = file(data('datatype=standard equate="x=0 y = 1"', rows=rows))
    assert mqtc.distances(path).values[0, 1] == 0.2


def test_the_first_block_with_a_matrix_is_read(file):
    text = data("datatype=snp").replace("begin data", "begin characters; x=1-3; end; begin data")
    assert rows_in(file(text)) == ROWS


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (data("datatype=dna backwards"), "FORMAT BACKWARDS"),
        (data(before="shuffle 1-5;"), "SHUFFLE"),
        (data(before="options gapmode=newstate;"), "GAPMODE"),
        (data(after="begin assumptions; wtset * w = 2: 1-5, 1: 6-10; end;"), "WTSET"),
        (data(after="begin paup; exclude 1-5; end;"), "EXCLUDE"),
        (data("matchchar=.", rows=ROWS | {"a": "ACGT.CGTAC"}), "match"),
    ],
)
def test_what_is_not_applied_is_named(file, text, word):
    with pytest.warns(InputWarning, match=word):
        rows_in(file(text))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (data("tokens"), "TOKENS"),
        (data("items=(min max)"), "ITEMS"),
        (data("statesformat=frequency"), "STATESFORMAT"),
        (data("datatype=mixed(dna:1-5,standard:6-10)"), "mixed"),
        (data(before="eliminate 5-11;"), "from 1 to 10"),
        (data(rows=ROWS | {"a": "ACGTACGT"}), "'a' does not end after its 10 sites"),
        ("#nexus\nbegin sets; charset one = 1-300; end;", "partitions"),
    ],
)
def test_what_cannot_be_read_is_named(file, text, word):
    with pytest.raises(InputError, match=word):
        mqtc.cluster(file(text))
