"""Alignments as programs write them, and what is not one."""

import io

import dendropy
import mqtc
import numpy as np
import pytest
from Bio import AlignIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from helpers import dna, prose, run
from mqtc import InputError, InputWarning
from mqtc.data.kinds import MEASURABLE
from mqtc.data.load import load
from simulate import alignment

ROWS = {name: row.decode() for name, row in alignment(6, 0.1, 0, 130)[1].items()}
ROWS["t1"] = "-" * 9 + ROWS["t1"][9:70] + "NRY" + ROWS["t1"][73:]
AMINO_ACIDS = str.maketrans("ACGTNRY", "EFLKXBZ")
WRITERS = "fasta phylip phylip-sequential phylip-relaxed nexus clustal stockholm"


def as_read(data):
    found = load(data, MEASURABLE)
    rows = (row.tobytes().decode() for row in found.letters)
    return dict(zip(found.labels, rows, strict=True)), found.alphabet


def of_biopython(rows, kind="DNA"):
    notes = {"molecule_type": kind}
    records = (SeqRecord(Seq(r), n, description="", annotations=notes) for n, r in rows.items())
    return MultipleSeqAlignment(records)


def written(rows, format, kind="DNA"):
    AlignIO.write(of_biopython(rows, kind), stream := io.StringIO(), format)
    return stream.getvalue()


def fasta(rows):
    return "".join(f">{name}\n{row}\n" for name, row in rows.items())


@pytest.mark.parametrize("format", WRITERS.split())
def test_biopythons_files_give_their_rows(file, format):
    protein = {name: row.translate(AMINO_ACIDS) for name, row in ROWS.items()}
    rna = {name: row.replace("T", "U") for name, row in ROWS.items()}
    long = {f"taxon_no_{name[1]}": row * 9 for name, row in ROWS.items()}
    for rows, kind in ((ROWS, "DNA"), (protein, "protein"), (rna, "RNA"), (long, "DNA")):
        alphabet = "protein" if kind == "protein" else "dna"
        assert as_read(file(written(rows, format, kind))) == (rows, alphabet)


@pytest.mark.parametrize(
    ("schema", "options"),
    [("nexus", {}), ("nexus", {"simple": True}), ("phylip", {"strict": True}), ("phylip", {})],
)
def test_dendropys_files_give_their_rows(file, schema, options):
    text = dendropy.DnaCharacterMatrix.from_dict(ROWS).as_string(schema, **options)
    assert as_read(file(text))[0] == ROWS


FOUR = {"a b": "ACGTACGTAC", "c": "ACGTTCG-AC", "d": "AC?TTCGAAC", "e": "GCGTTCGAAT"}


@pytest.mark.parametrize(
    "text",
    [
        " 4 10\n" + "".join(f"{name:10}{row.lower()}\n" for name, row in FOUR.items()),
        " 4 10\n" + "".join(f"{name:10}\n{row}\n" for name, row in FOUR.items()),
        "4 10\na b  ACGTA\nCGTAC\nc  ACGTT\nCG-AC\nd  AC?TT\nCGAAC\ne  GCGTT\nCGAAT\n",
        "4 10 I\na b  ACGTA\nc  ....T\nd  ..?.T\ne  G...T\n\nCGTAC\n..-..\n..A..\n..A.T\n",
        ">a b\nACGTACGTAC\n>c\n....T..-..\n>d\n..?.T..A..\n>e\nG...T..A.T\n",
        "#NEXUS\nbegin data; dimensions ntax=4 nchar=10; format datatype=dna gap=~ missing=x "
        "matchchar=. interleave;\nmatrix\n'a b' ACGTA [5]\nc ....T\nd ..x.T\ne G...T\n"
        "'a b' CGTAC\nc ..~..\nd ..A..\ne ..A.T\n;end;\nbegin trees; tree t = (c,d,e); end;",
        "#NEXUS\nbegin taxa; taxlabels 'a b' c d e; end; begin characters; dimensions nchar=10;"
        "format nolabels; matrix\nACGTACGTAC\nACGTTCG-AC\nAC{AG}TTCGAAC\nGCGTTCGAAT;end;",
        "#NEXUS\nbegin data; dimensions ntax=4 nchar=10; matrix\n'a b'\nACGTA\nCGTAC\n"
        "c ACGTT\nCG-AC\nd AC(AG)TTCGAAC\ne GCGTTCGAAT;end;",
    ],
    ids=range(8),
)
def test_other_spellings_give_the_same_rows(file, text):
    assert as_read(file(text)) == (FOUR, "dna")


def test_mega_is_read(file):
    text = (
        "#MEGA\n!Title x;\n!Format DataType=DNA indel=- identical=.;\n#a_{g} ACGTA\n#c ....T\n"
        "[more]\n#a_{g} CGTAC\n#c ..-..\n"
    )
    assert as_read(file(text))[0] == {"a": FOUR["a b"], "c": FOUR["c"]}


def test_dots_are_gaps_where_the_letters_are_spelt_out(file):
    rows = {name: row.replace("-", ".") for name, row in ROWS.items()}
    assert np.array_equal(mqtc.distances(file(fasta(rows))), mqtc.distances(file(fasta(ROWS))))


def test_states_are_compared_by_the_share_that_differ(file):
    rows = {"a": "0011001100", "b": "0011001111", "c": "1?11001100"}
    for text in (fasta(rows), "3 10\n" + "".join(f"{n} {row}\n" for n, row in rows.items())):
        assert np.allclose(mqtc.distances(file(text)).values[0], [0, 0.2, 1 / 9])


def test_an_alignment_may_be_a_value():
    assert as_read(of_biopython(ROWS)) == as_read(ROWS) == (ROWS, "dna")


@pytest.mark.parametrize("format", ["fasta", "phylip", "clustal"])
def test_compressors_see_no_gaps(file, format):
    path, bare = file(written(ROWS, format)), {n: r.replace("-", "") for n, r in ROWS.items()}
    assert np.array_equal(mqtc.ncd(path), mqtc.ncd(bare))
    assert mqtc.cluster(path, compressor="ppmd").cost == mqtc.solve(mqtc.ncd(bare)).cost
    assert "Metric: ncd" in run("cluster", path, "-c", "ppmd").stderr


def test_sequences_that_are_only_of_one_length_are_not_compared_by_column(file):
    whole = alignment(8, 0.05, 0, 700)[1]
    shifted = {name: row[3 * n :][:600].decode() for n, (name, row) in enumerate(whole.items())}
    assert mqtc.cluster(file(fasta(shifted))).provenance["measure"] == "substitutions"
    with pytest.warns(InputWarning, match="share next to nothing"):
        unrelated = mqtc.cluster({seed: dna(500, seed) for seed in range(6)})
    assert unrelated.provenance["measure"] == "substitutions"
    assert mqtc.cluster([prose(400, seed) for seed in range(5)]).provenance["measure"] == "log-ncd"
    padded = {name: row[:-n] + "-" * n for n, (name, row) in enumerate(shifted.items(), 1)}
    with pytest.warns(InputWarning, match="are not aligned with the others"):
        assert mqtc.cluster(file(fasta(padded))).provenance["measure"] == "substitutions"


def test_one_reversed_sequence_is_named(file):
    rows = {name: row.decode() for name, row in alignment(9, 0.03, 0, 500)[1].items()}
    rows["t5"] = str(Seq(rows["t5"]).reverse_complement())
    with pytest.warns(InputWarning) as said:
        mqtc.cluster(file(written(rows, "phylip")))
    assert "'t5' seem shifted or reversed" in str(said[0].message)


@pytest.mark.parametrize("empty", ["", "-" * 130, "N" * 130])
def test_an_empty_sequence_is_left_out(file, empty):
    with pytest.warns(InputWarning, match="without any known letter were left out: 'void'"):
        assert as_read(file(fasta({"void": empty, **ROWS})))[0] == ROWS


GAPPED = {name: row[:-1] + "-" for name, row in ROWS.items()}
ONE_LINE_EACH = "6 130\n" + "".join(f"{name} {row}\n" for name, row in ROWS.items())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (fasta(GAPPED | {"t3": ROWS["t3"][:99]}), "'t3' has 99 sites where the alignment has 130"),
        (ONE_LINE_EACH.replace(ROWS["t3"], ROWS["t3"][:99]), "'t3' has 99 sites"),
        (ONE_LINE_EACH.replace(ROWS["t0"], "Râtü"), "'t0' has"),
        (ONE_LINE_EACH.replace("6 130", "7 130"), "says 7 sequences, but there are 6"),
        (ONE_LINE_EACH[:-5] + "A$AA\n", "'t5' holds '\\$' at site 128"),
        (written(ROWS, "clustal").rstrip(" *\n")[:-5], "'t5' has 125 sites"),
        (written(ROWS, "nexus").replace("ntax=6", "ntax=7"), "NTAX is 7"),
        (written(ROWS, "nexus").replace("=dna", "=continuous"), "'continuous' cannot be read"),
        (written(ROWS, "nexus")[:300], "ends in the middle of a MATRIX"),
    ],
    ids=range(9),
)
def test_a_fault_names_its_record(file, text, message):
    with pytest.raises(InputError, match=message):
        mqtc.cluster(file(text))
