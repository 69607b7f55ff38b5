"""What cannot be read is refused by name, and following the advice gives the right tree."""

import io
import re

import dendropy
import mqtc
import numpy as np
import pandas as pd
import pytest
from Bio import Phylo, SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from helpers import prose
from mqtc import InputError, InputWarning
from simulate import alignment

TRUE, _rows = alignment(6, 0.2, 1, 3000)
ROWS = {name: row.decode() for name, row in _rows.items()}
LINES = "".join(f"{name} {row}\n" for name, row in ROWS.items())
FASTA = "".join(f">{name}\n{row}\n" for name, row in ROWS.items())
CALLS = pd.DataFrame({name: list(row[:900]) for name, row in ROWS.items()})
LONG = CALLS.rename(index="concept{}".format).stack().reset_index()


def refused(path, words):
    with pytest.raises(InputError, match=words) as error:
        mqtc.cluster(path)
    return str(error.value)


def test_tnt_becomes_phylip(file):
    refused(file(f"nstates dna;\nxread 'a title'\n3000 6\n{LINES};\nproc /;\n"), "TNT.*rows alone")
    assert mqtc.cluster(file(f"6 3000\n{LINES}")).tree == TRUE


def test_nexml_becomes_fasta(file):
    path = file(
        dendropy.DnaCharacterMatrix.from_dict(ROWS).as_string("nexml", markup_as_sequences=True)
    )
    refused(path, "NeXML.*DendroPy")
    text = dendropy.DnaCharacterMatrix.get(path=path, schema="nexml").as_string("fasta")
    assert mqtc.cluster(file(text)).tree == TRUE


def test_phyloxml_becomes_newick(file, tmp_path):
    Phylo.convert(io.StringIO(TRUE.to_newick()), "newick", path := tmp_path / "t.xml", "phyloxml")
    refused(path, "phyloXML.*Bio.Phylo.convert")
    with pytest.raises(InputError, match="phyloXML"):
        mqtc.read_tree(path)
    Phylo.convert(path, "phyloxml", tmp_path / "t.nwk", "newick")
    assert mqtc.read_tree(tmp_path / "t.nwk") == TRUE


def test_pir_becomes_fasta(tmp_path):
    records = [SeqRecord(Seq(row), name, name, "a gene") for name, row in ROWS.items()]
    SeqIO.write(records, path := tmp_path / "s.pir", "pir")
    refused(path, "PIR.*Bio.SeqIO.convert")
    SeqIO.convert(path, "pir", tmp_path / "s.fa", "fasta")
    labelled = mqtc.cluster(tmp_path / "s.fa", list(ROWS))
    assert labelled.tree == TRUE


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("DNA, one = 1-300\nGTR+G, two = 301-720\\3, 302-720\\3\n", "partitions"),
        ('<?xml version="1.0"?>\n<!-- a run -->\n<beast version="2.0"></beast>', "BEAST"),
        ("my taxa, aligned by eye\n" + LINES, "named sequences.*FASTA"),
        (" 1\n(((a,b) #1,c),(d,e)); // a tree", "like Newick"),
        (f"6 3000 P\n{LINES}", "option 'P'.*PAML"),
    ],
    ids=range(5),
)
def test_other_files_point_to_the_plain_alignment(file, text, words):
    refused(file(text), words)
    assert mqtc.cluster(file(FASTA)).tree == TRUE


def test_hapmap_is_read_by_the_columns_of_its_samples(file):
    calls = (CALLS * 2).mask(np.eye(*CALLS.shape, dtype=bool), "NN").rename(index="s{}".format)
    about = pd.DataFrame({"alleles": "A/G", "chrom": 1, "pos": range(len(calls))}, calls.index)
    path = file(about.join(calls).to_csv(sep="\t", index_label="rs#"))
    refused(path, "HapMap.*--transpose --metric hamming --missing-value NN")
    flags = {"transpose": True, "metric": "hamming", "missing_value": "NN"}
    assert mqtc.cluster(path, ignore=list(about), **flags).tree == TRUE


def test_plinks_transposed_genotypes_are_read_by_the_columns_of_their_samples(file):
    doses = CALLS.ne(CALLS["t0"], axis=0).astype(int) * 2
    about = pd.DataFrame({"CHR": 1, "SNP": [f"s{n}" for n in doses.index], "(C)M": 0})
    path = file(about.join(doses).to_csv(sep="\t", index=False))
    refused(path, "PLINK.*--transpose")
    assert mqtc.cluster(path, ignore=["CHR", "(C)M"], transpose=True).tree == TRUE


@pytest.mark.parametrize(
    "columns", [["CONCEPT", "DOCULECT", "COGID"], ["Parameter_ID", "Language_ID", "Value"]]
)
def test_a_table_in_long_form_is_pivoted(file, columns):
    table = LONG.set_axis(columns, axis=1)
    refused(file(table.to_csv(index_label="ID")), "long form.*pivot")
    with pytest.warns(InputWarning) as said:
        mqtc.distances(table[:120], metric="hamming")
    assert any("long form" in str(own.message) for own in said)
    wide = table.pivot_table(columns[2], columns[1], columns[0], aggfunc="first")
    assert mqtc.cluster(wide, metric="hamming").tree == TRUE


def test_sequences_in_a_table_are_not_sent_to_hamming(file):
    path = file("name,sequence\n" + LINES.replace(" ", ","))
    assert "hamming" not in refused(path, "'sequence' holds sequences; save them as FASTA")
    refused(file("id,sequence\n" + LINES.replace(" ", ",").replace("t", ""), "numbered"), "FASTA")
    with pytest.warns(InputWarning, match="FASTA"):
        mqtc.distances(path, metric="hamming")
    assert mqtc.cluster(pd.read_csv(path, index_col=0)["sequence"]).tree == TRUE


def test_texts_in_a_table_are_not_sent_to_hamming():
    frame = pd.DataFrame({"text": [prose(300, seed) for seed in range(6)]}, list(ROWS))
    frame["text"] = [own.decode() if isinstance(own, bytes) else own for own in frame["text"]]
    assert "hamming" not in refused(frame, "'text' holds texts")
    assert mqtc.cluster(frame["text"]).provenance["measure"] == "log-ncd"


def test_hamming_is_advised_for_categories_and_not_for_measurements():
    assert "--metric hamming" in refused(CALLS.T, "not every column is numeric")
    assert mqtc.cluster(CALLS.T, metric="hamming").tree == TRUE
    measured = pd.DataFrame(np.random.default_rng(0).uniform(size=(20, 4))).assign(
        kind=list("ab") * 10
    )
    assert "hamming" not in refused(measured, "--ignore")
    assert len(mqtc.cluster(measured, ignore="kind").tree) == 20
    with pytest.warns(InputWarning, match="most columns hold measurements"):
        mqtc.distances(measured, metric="hamming")


def test_word_frequencies_are_turned_to_compare_the_texts():
    random = np.random.default_rng(0)
    words = [re.sub(r"\d", lambda digit: chr(97 + int(digit[0])), str(n)) for n in range(80)]
    counts = random.poisson(2000 / random.permutation(np.arange(1, 81))[:, None], (80, 6))
    frame = pd.DataFrame(counts, words, [name.upper() for name in ROWS])
    with pytest.warns(InputWarning, match="--transpose"):
        mqtc.distances(frame, metric="cosine")
    assert mqtc.distances(frame, metric="cosine", transpose=True).labels == tuple(frame.columns)


def test_many_lines_that_begin_like_a_refused_format_are_quickly_passed_over(file):
    text = "# STOCKHOLM 1.0\n" + "#=GF DR a; b; c;\n" * 200 + LINES + "//\n"
    assert mqtc.cluster(file(text)).tree == TRUE


def test_a_column_that_counts_the_rows_is_named_wherever_it_is():
    frame = pd.DataFrame(np.random.default_rng(0).normal(0, 3, (9, 3)), columns=list("abc"))
    with pytest.warns(InputWarning, match="'#' only counts the rows"):
        mqtc.distances(counted := frame.assign(**{"#": range(1, 10)}))
    assert np.array_equal(mqtc.distances(counted, ignore="#"), mqtc.distances(frame))


def test_a_nul_does_not_make_one_leaf_of_an_alignment(file):
    refused(file("6 30\n" + "".join(f"{n}\0 {row[:30]}\n" for n, row in ROWS.items())), "NUL")
