"""The ordinary forms of the families of formats that mqtc reads give what their plain form does."""

import io

import dendropy
import mqtc
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import dna, run
from mqtc import InputError, InputWarning, QuartetCosts
from mqtc.data.kinds import MEASURABLE
from mqtc.data.load import load
from simulate import alignment

ROWS = {f"seq_{name}": row.decode() for name, row in alignment(6, 0.1, 0, 120)[1].items()}
FIRST = next(iter(ROWS.values()))


def rows_in(path):
    found = load(path, MEASURABLE)
    return dict(zip(found.labels, (row.tobytes().decode() for row in found.letters), strict=True))


def fasta(rows):
    return "".join(f">{name}\n{row}\n" for name, row in rows.items())


def named(rows, start=0, end=None, form="{:12}{}\n"):
    return "".join(form.format(name, row[start:end]) for name, row in rows.items())


def bare(start, end):
    return named(ROWS, start, end, "{1}\n")


def with_insertions(padding):
    inserted = ["acg", "", "t", "", "", "gg"]
    rows = zip(ROWS.items(), inserted, strict=True)
    return {n: row[:50] + own + padding * (3 - len(own)) + row[50:] for (n, row), own in rows}


def wrapped(width):
    lines = (
        (name if not start else "").ljust(12) + row[start : start + width]
        for name, row in ROWS.items()
        for start in range(0, 120, width)
    )
    return "\n".join(lines)


ALIGNMENTS = {
    "a2m": fasta(with_insertions(".")),
    "a3m": "#120\t1\n" + fasta({"ss_pred": "C" * 120} | with_insertions("")),
    "joined fasta": fasta(ROWS).replace("\n>seq_t3", ">seq_t3"),
    "clustal without a version": f"CLUSTAL\n\n{named(ROWS, 0, 60)}\n{named(ROWS, 60)}",
    "clustal of another program": f"Aligner 2 multiple sequence alignment\n\n{named(ROWS)}",
    "mega with groups once": "#MEGA\n!Format DataType=DNA;\n"
    + named(ROWS, 0, 60, "#{}_{{north}} {}\n")
    + named(ROWS, 60, None, "#{} {}\n"),
    "mega with groups last": "#MEGA\n!Format DataType=DNA;\n"
    + named(ROWS, 0, 60, "#{} {}\n")
    + named(ROWS, 60, None, "#{}_{{north}} {}\n"),
    "phylip with a comment": f"6 120\n{named(ROWS)}# made by a program; sequential",
    "phylip with notes": f"6 120\n{named(ROWS)}\nNotes\nSites 1 to 12 were checked by eye.\n",
    "phylip with a tree": f"6 120\n{named(ROWS, 0, 60)}\n{bare(60, 120)}\n1\n(1,2,(3,4),(5,6));\n",
    "phylip of even lines": f"6 120\n{wrapped(20)}",
    "paml with numbered sites": f"6 120 I\n{named(ROWS, 0, 60)}61\n{bare(60, 120)}",
    "paml with names first": "6 120 I\n"
    + "\n".join(ROWS)
    + f"\n1\n{bare(0, 60)}61\n{bare(60, 120)}",
    "paml with codons": f"6 120 GC\n{named(ROWS)}",
    "paml with genes": f"6 120 G\nG 2 60 60\n{named(ROWS)}",
    "paml with marked genes": f"6 120 G\nG 2\n{'12' * 60}\n{named(ROWS)}",
}


@pytest.mark.parametrize("name", ALIGNMENTS)
def test_an_alignment_gives_its_rows(file, name):
    assert rows_in(file(ALIGNMENTS[name])) == ROWS


def test_sequential_phylip_is_told_from_interleaved_where_both_fit(file):
    rows = {name.ljust(10, "x"): row for name, row in ROWS.items()}
    lines = (name + row[:50] + "\n" + row[50:110] + "\n" + row[110:] for name, row in rows.items())
    assert rows_in(file("6 120\n" + "\n".join(lines))) == rows


def test_phylip_with_more_sequences_than_it_says_is_refused(file):
    with pytest.raises(InputError, match="says 5 sequences, but there are 6"):
        rows_in(file(f"5 120\n{named(ROWS)}"))


def test_a_set_of_states_in_phylip_is_one_site(file):
    text = "3 12\na 0011[01]0011001\nb 00110{0/1}011001\nc 111100011001\n"
    assert rows_in(file(text)) == {"a": "0011?0011001", "b": "00110?011001", "c": "111100011001"}


def test_dots_that_pad_the_ends_are_missing_data(file):
    padded = {n: "." * 80 + row[80:] if row != FIRST else row for n, row in ROWS.items()}
    assert rows_in(file(fasta(padded))) == padded


def test_soft_masking_is_no_insertion(file):
    masked = {n: row[:9] + row[9:30].lower() + row[30:] for n, row in ROWS.items()}
    assert rows_in(file(fasta(masked))) == ROWS


PLAIN_TREE = "((a:0.5,b:0.25)80:0.125,c:1.5,(d:0.75,e:2.5)90:0.0625);"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN_TREE.replace(".", ","),
        PLAIN_TREE.replace(".", ",").replace("0:", "0,00:"),
        "((a:0.5,b:0.25):0.125:80,c:1.5,(d:0.75,e:2.5):0.0625:90);",
        "((a:0.5,b:0.25)n1:0.125[&&NHX:B=80],c:1.5,(d:0.75,e:2.5)'n 2':0.0625[&&NHX:D=N:B=90]);",
        "((a:0.5,b:0.25)80:0.125[&&NHX:B=1],c:1.5,(d:0.75,e:2.5)90:0.0625);",
    ],
)
def test_a_tree_gives_its_lengths_and_support(file, text):
    assert mqtc.read_tree(file(text)).to_newick(support=True) == PLAIN_TREE
    plain, own = (mqtc.cluster(file(f"{tree}\n" * 3)).provenance for tree in (PLAIN_TREE, text))
    assert own == plain


def test_numbered_leaves_are_no_decimals():
    assert mqtc.Tree.from_newick("((1:1,2),3,4);").labels == ("1", "2", "3", "4")


def in_nexus(*trees):
    return "#NEXUS\nbegin trees;\n" + "".join(f"tree t = {tree}\n" for tree in trees)


@pytest.mark.parametrize("last", [PLAIN_TREE[:20], "((a:1[&rate=0.", "[&"])
def test_the_unfinished_last_tree_of_a_running_program_is_left_out(file, last):
    with pytest.warns(InputWarning, match="line 5: the tree ends early"):
        genes = QuartetCosts.from_trees(file(in_nexus(PLAIN_TREE, PLAIN_TREE, last).strip()))
    assert genes.resolved_quartets == 10


def test_a_consensus_that_is_written_twice_counts_once(file):
    twice = file(in_nexus(PLAIN_TREE, PLAIN_TREE.replace(")80", ")").replace(")90", ")")), "a")
    two = file(in_nexus(PLAIN_TREE, PLAIN_TREE), "b")
    assert QuartetCosts.from_trees([twice, two]).resolved_quartets == 15
    assert QuartetCosts.from_trees(twice).resolved_quartets == 5


@pytest.mark.parametrize(("schema", "name"), [("newick", "t.nwk"), ("nexus", "t.nex")])
def test_edge_values_follow_the_length_and_are_read_by_dendropy(tmp_path, schema, name):
    tree = mqtc.cluster([PLAIN_TREE] * 3).tree
    mqtc.write_tree(tree, path := tmp_path / name, support="values")
    assert ("[&&NHX:" in path.read_text()) == (schema == "newick")
    nodes = dendropy.Tree.get(path=path, schema=schema).internal_nodes(exclude_seed_node=True)
    assert [float(node.annotations.get_value("q1")) for node in nodes] == [1, 1]
    assert mqtc.read_tree(path).support == tree.support


def read(header, bases):
    return f"@{header}\n{bases}\n+\n{'I' * len(bases)}\n"


@pytest.mark.parametrize(
    "names",
    [
        "{0}_R1_val_1.fq {0}_R2_val_2.fq",
        "{0}_1P.fq {0}_1U.fq {0}_2P.fq {0}_2U.fq",
        "{0}_forward_paired.fq {0}_forward_unpaired.fq {0}_reverse_paired.fq",
        "{0}_L2_R1.fq {0}_L2_R2.fq {0}_L4_R1.fq {0}_L4_R2.fq",
        "{0}_L001.fastq {0}_L002.fastq",
        "{0}/FAQ123_pass_x_0.fastq {0}/FAQ123_pass_x_1.fastq",
        "{0}/reads.fastq",
    ],
)
def test_the_files_of_a_samples_reads_are_joined(file, tmp_path, names):
    samples = {}
    for sample in ("barcode01", "barcode02"):
        for name in sorted(names.format(sample).split()):
            bases, lane = dna(150, len(samples) + len(name)).decode(), 4 if "L4" in name else 2
            is_single = "U." in name or "unpaired" in name
            file(read(f"M:1:F:{lane}:1:{name if is_single else 1}:1", bases), name)
            samples[sample] = samples.get(sample, b"") + bases.encode()
    assert mqtc.read_objects(tmp_path) == samples


def test_an_empty_file_of_unpaired_reads_is_no_fault(file, tmp_path):
    for name, text in {
        "x_1P.fq": read("r", "ACGT"),
        "x_2P.fq": read("r", "GG"),
        "x_1U.fq": "",
    }.items():
        file(text, name)
    assert mqtc.read_objects(tmp_path) == {"x": b"ACGTGG"}


def test_names_that_only_look_like_lanes_stay_apart_until_they_are_written_in_full(file, tmp_path):
    for stage in "12":
        file(read("r", dna(150, int(stage)).decode()), f"short/worm_L{stage}.fq")
        file(read("r", dna(150, int(stage)).decode()), f"full/worm_L00{stage}.fq")
    with pytest.warns(InputWarning, match="one lane of a sample"):
        assert list(mqtc.read_objects(tmp_path / "short")) == ["worm_L1", "worm_L2"]
    assert list(mqtc.read_objects(tmp_path / "full")) == ["worm"]


def test_reads_that_are_named_alike_in_several_folders_get_a_warning(file, tmp_path):
    for seed, name in enumerate(["x/part0.fq", "x/part1.fq", "y/part0.fq", "y/part1.fq"]):
        file(read("r", dna(150, seed).decode()), name)
    with pytest.warns(InputWarning, match="if each folder is one sample"):
        assert len(mqtc.read_objects(tmp_path)) == 4


def test_a_read_may_have_a_header_of_any_length(file):
    bases = dna(9000)
    path = file(read("r\tMM:Z:" + "1,2," * 5000, bases.decode()), "long.fastq")
    assert mqtc.read_objects(path) == {"long": bases}


FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 4)).round(3), list("uvwxyz"))


def merged_workbook():
    sheet = (book := openpyxl.Workbook()).active
    for row in [["Sample", "A", None, "B"], [None, 1, 2, 1, 2], *FRAME.itertuples()]:
        sheet.append(row)
    sheet.merge_cells("B1:C1")
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def lines(heading, form):
    rows = enumerate(FRAME.itertuples(), 1)
    return heading + "".join(form.format(number, *row) for number, row in rows)


@pytest.mark.parametrize(
    "content",
    [
        lines("#,name,a,b,c,d\n", "{},{},{},{},{},{}\n"),
        lines("My traits\n\n#,name,a,b,c,d\n", "{},{},{},{},{},{}\n"),
        lines("FID IID PAT MAT SEX PHENOTYPE a b c d\n", "0 {1} 0 0 1 {0}0 {2} {3} {4} {5}\n"),
        lines("Sample,A,A,B,B\n,1,2,1,2\n", "{1},{2},{3},{4},{5}\n"),
        merged_workbook(),
    ],
    ids=["numbered", "numbered below a title", "plink", "two headers", "merged cells"],
)
def test_a_table_gives_its_measurements_alone(file, content):
    found, plain = mqtc.distances(file(content)), mqtc.distances(FRAME)
    assert found.labels == plain.labels and np.allclose(found.values, plain.values)


def test_groups_and_species_may_name_a_header_by_its_first_word(file):
    tree = "(('A1 an ape','A2 an ape'),'B1 a rat',('C1 a hen','D1 a cod'));\n"
    table = file("A1,ape\nA2,ape\nB1,rat\nC1,hen\nD1,cod\n", "table.csv")
    assert "an ape  [ape]" in run("draw", file(tree), "--groups", table).stdout
    assert mqtc.cluster([tree] * 2, species=table).tree.labels == ("ape", "rat", "hen", "cod")
