"""Content, not containers: each way of saving objects gives what their clean form does."""

import gzip
import io
import sqlite3
import textwrap

import mqtc
import numpy as np
import pandas as pd
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from helpers import MAMMALS, dna, prose, run, tarred, zipped
from simulate import genomes, write_fasta

SEQUENCES = {name: dna(333, seed) for seed, name in enumerate(["ant", "bee", "cat"])}


def saved(names, format):
    """As Biopython writes them. The qualities begin with the signs that mark a read."""
    qualities = {"phred_quality": [31, 10, 40] * 111}
    more = {"annotations": {"molecule_type": "DNA"}, "letter_annotations": qualities}
    records = [SeqRecord(Seq(SEQUENCES[name]), name, name, "", **more) for name in names]
    SeqIO.write(records, stream := io.StringIO(), format)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("format", "suffix"),
    [
        *(("genbank", suffix) for suffix in (".gb", ".gbk", ".GBFF", "")),
        *(("fastq", suffix) for suffix in (".fastq", ".fq", "")),
        ("embl", ".embl"),
    ],
)
@pytest.mark.parametrize(
    "encode",
    [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-16")],
    ids=["plain", "windows"],
)
def test_a_sequence_format_gives_its_letters(file, format, suffix, encode):
    paths = [file(encode(saved([name], format)), name + suffix) for name in SEQUENCES]
    assert mqtc.read_objects(*paths) == SEQUENCES
    together = file(gzip.compress(encode(saved(SEQUENCES, format))), f"all{suffix}.gz")
    assert mqtc.read_objects(together, per="record") == SEQUENCES
    whole = {"all": b"".join(SEQUENCES.values())}
    assert mqtc.read_objects(together, per="file") == whole
    assert mqtc.read_objects(together) == (whole if format == "fastq" else SEQUENCES)


def test_fastq_may_wrap(file):
    lines = (textwrap.fill(line, 50) for line in saved(SEQUENCES, "fastq").splitlines())
    assert mqtc.read_objects(file("\n".join(lines)), per="record") == SEQUENCES


def test_u_is_t_in_rna_but_not_in_proteins(file):
    assert mqtc.read_objects(file(">r\nacguACGU\n>p\nMKULVPEEQ\n")) == {
        "r": b"ACGTACGT",
        "p": b"MKULVPEEQ",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_is_compared_as_utf_8(file, encoding):
    text = "Všichni lidé rodí se svobodní. " * 9
    path = file(text.encode(encoding))
    assert mqtc.read_objects(path) == {"input": text.encode()}
    assert mqtc.read_objects(path, format="raw") == {"input": text.encode(encoding)}


def test_binary_data_that_begins_like_utf_16_stays(file):
    sound = b"\xff\xfe" + np.arange(-500, 500, dtype="<i2").tobytes()
    assert mqtc.read_objects(file(sound)) == {"input": sound}


@pytest.mark.parametrize("pack", [zipped, tarred, lambda members: tarred(members, "xz")])
def test_an_archive_is_a_folder(file, pack):
    members = {
        "set/cat.fa.gz": gzip.compress(saved(["cat"], "fasta").encode()),
        "../set/ant.gb": saved(["ant"], "genbank").encode(),
        "set/bee.fna": saved(["bee"], "fasta").encode(),
        "__MACOSX/set/bee.fna": b"\0\5\26\7",
    }
    path = file(pack(members))
    assert list(mqtc.read_objects(path).items()) == list(SEQUENCES.items())
    assert list(path.parent.iterdir()) == [path]
    with pytest.raises(mqtc.InputError, match="damaged or cut short"):
        mqtc.read_objects(file(pack(members)[:300]))


def test_an_archive_keeps_to_the_unpacking_limit(file, monkeypatch):
    monkeypatch.setattr("mqtc.base.limits.ALWAYS_UNPACKED", 1 << 20)
    blank = b" " * 600_000
    for members in ({"a": blank, "b": blank}, dict.fromkeys("ab", gzip.compress(blank))):
        with pytest.raises(mqtc.InputError, match="more than the limit"):
            mqtc.read_objects(file(zipped(members)))


def test_side_files_are_skipped_unless_named_or_raw(file, tmp_path):
    paths = [file(saved([name], "fasta"), f"{name}.fa") for name in SEQUENCES]
    file(b"\xd0\xcf\x11\xe0", "Thumbs.db")
    assert mqtc.read_objects(tmp_path) == SEQUENCES
    notes = file("12ab  ant.fa\n", "md5sum.txt")
    with pytest.warns(mqtc.InputWarning, match=r"skipped: 'md5sum\.txt'"):
        assert mqtc.read_objects(tmp_path) == SEQUENCES
    assert "md5sum" in mqtc.read_objects(*paths, notes)
    assert len(mqtc.read_objects(tmp_path, format="raw")) == 5


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("<html><h1>503 Service Unavailable</h1>", "a.fasta", "named like a sequence file"),
        ("Error: no such id", "a.gb", "named like a sequence file"),
        (saved(SEQUENCES, "genbank")[:-200], "a.gb", "'cat' is cut short"),
        (saved(SEQUENCES, "fastq")[:-20], "a.fq", "line 9.*314 qualities"),
        ("LOCUS       a 9 bp\nCONTIG      join(b)\n//\n", "a.gbff", "notes but no sequence"),
        ('>a\nACGT\n>b\n{"error": "busy"}\n', "a.fa", "line 3: the record 'b' is no sequence"),
    ],
    ids=lambda value: value[:12],
)
def test_a_false_or_damaged_sequence_file_is_refused(file, content, name, message):
    with pytest.raises(mqtc.InputError, match=f"{name}: .*{message}"):
        mqtc.read_objects(file(content, name))


def test_packed_documents_get_a_warning(file):
    essay = file(zipped({"[Content_Types].xml": "", "word/document.xml": "text"}), "essay.docx")
    for paths in ([essay], [essay, file(b"%PDF-1.7 stream", "paper.pdf")]):
        with pytest.warns(mqtc.InputWarning, match=r"'essay\.docx'.*extract their text"):
            assert len(mqtc.read_objects(*paths)) == len(paths)


def test_flags_and_start_trees_may_use_the_files_names(file, tmp_path):
    (folder := tmp_path / "genomes").mkdir()
    for label, contigs in genomes(5, 2000, 0.1, 0)[1]:
        write_fasta(folder / f"{label}.fa", contigs)
    start, groups = file("(t0.gb,t1.gb,(t2.fq,t3));", "start"), file("t0.gb,x\nt1.gb,y", "groups")
    ended = run("cluster", folder, "--start", start, "--outgroup", "t4.gb", "--groups", groups)
    assert ended.returncode == 0 and mqtc.Tree.from_newick(ended.stdout).is_rooted


def test_a_series_keeps_its_index_and_a_frame_is_not_its_column_names():
    frame = pd.DataFrame({"text": [prose(500, seed) for seed in range(3)]}, index=list("xyz"))
    matrix = mqtc.ncd(frame["text"])
    assert matrix.labels == tuple("xyz") and np.array_equal(matrix, mqtc.ncd(list(frame["text"])))
    for measure in (mqtc.ncd, mqtc.distances):
        with pytest.raises(mqtc.InputError, match="'text'"):
            measure(frame)


def test_one_file_of_distances_or_texts_is_no_object(file):
    texts = "id,text\n" + "".join(f"t{i},{prose(300, i).decode()}\n" for i in range(4))
    for command, path, hint in (
        ("ncd", MAMMALS, "mqtc solve"),
        ("ncd", file(texts, "texts.csv"), "each text as a file"),
        ("cluster", file(texts, "texts.csv"), "each text as a file"),
    ):
        ended = run(command, path)
        assert ended.returncode == 2 and hint in ended.stderr


def test_a_long_job_for_ppmd_names_parse_before_it_starts(tmp_path):
    text = prose(1_000_000)
    with pytest.raises(mqtc.InputWarning, match=r"PPMd will take roughly \d+ min.*-c parse"):
        mqtc.ncd([text[start:] for start in range(20)], threads=1, cache=tmp_path / "db")
    database = sqlite3.connect(tmp_path / "db")
    assert database.execute("SELECT count(*) FROM sizes").fetchone() == (0,)
    database.close()
