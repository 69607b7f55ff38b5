"""Folders, archives and lists of paths, and files that only seem to be sequences."""

import io
import stat
import sys
import tarfile
import zipfile

import mqtc
import pandas as pd
import pytest
from helpers import dna, prose, tarred, zipped

GENOMES = {name: dna(300, seed) for seed, name in enumerate(["ant", "bee", "cat"])}


def fasta(name):
    return b">%s\n%s\n" % (name.encode(), GENOMES[name])


def fastq(read, bases):
    return b"@%s\n%s\n+\n%s\n" % (read.encode(), bases, b"I" * len(bases))


@pytest.mark.parametrize(
    "text",
    [
        "@@ -1,2 +1,2 @@\n+an added line\n-a removed one\n",
        "@alice\nThanks\n+1 from me\nand more\n",
        "@bob\n+1\n",
        "Bob wrote:\n> is it done\nyes\n",
    ],
)
def test_a_diff_or_a_post_is_a_text(file, text):
    assert mqtc.read_objects(file(text)) == {"input": text.encode()}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("udhr.fa", "تمام افراد بشر آزاد به دنیا می‌آیند"),
        ("quote.fa", "> تمام افراد بشر\nآزاد به دنیا می‌آیند"),
        ("law.gb", "LOCUS STANDI is the right to bring an action."),
        ("post.fq", "@alice thanks, that helps"),
    ],
    ids=range(4),
)
def test_a_name_is_only_ground_for_a_warning(file, tmp_path, name, text):
    file(text, name), file(text, "other.gb"), file("plain", "third.us")
    with pytest.warns(mqtc.InputWarning, match="named like a sequence file"):
        objects = mqtc.read_objects(tmp_path)
    assert sorted(objects.values()) == sorted([text.encode()] * 2 + [b"plain"])


def test_a_title_above_sequences_is_skipped(file):
    reads = b"".join(fastq(name, bases) for name, bases in GENOMES.items())
    for body in (b"".join(map(fasta, GENOMES)), reads):
        titled = file(b"Three animals, 2020\nexported\n\n" + body)
        assert mqtc.read_objects(titled, per="record") == GENOMES
    with pytest.raises(mqtc.InputError, match="line 1: FASTA begins"):
        mqtc.read_objects(file(GENOMES["ant"] + b"\n" + fasta("bee")))


@pytest.mark.filterwarnings("ignore:packed documents")
def test_paths_give_the_same_distances_however_they_are_held(file):
    paths = [file(tarred({"x": prose(900, n), "y": b"y"}, "gz"), f"a{n}.tar.gz") for n in range(3)]
    listed = mqtc.ncd(paths)
    assert (mqtc.ncd(dict(zip("xyz", paths, strict=True))).values == listed.values).all()
    assert mqtc.ncd(pd.Series(paths)).labels == listed.labels == ("a0.tar", "a1.tar", "a2.tar")
    assert mqtc.ncd(pd.Series(paths, list("xyz"))).labels == tuple("xyz")


FILES = {"set/ant.fa": fasta("ant"), ".store/b": fasta("bee"), ".store/c/cat.fa": fasta("cat")}
LINKS = {
    "set/bee.fa": "../.store/b",
    "set/more": "../.store/c",
    "set/loop": "..",
    "again": "set",
    ".store/c/back": "../../set",
    ".git/outside": "/no/such/file",
}


def linked_zip(links):
    with zipfile.ZipFile(stream := io.BytesIO(zipped(FILES)), "a") as archive:
        for name, target in links.items():
            (entry := zipfile.ZipInfo(name)).external_attr = (stat.S_IFLNK | 0o777) << 16
            archive.writestr(entry, target)
    return stream.getvalue()


def linked_tar(links, kind=tarfile.SYMTYPE):
    with tarfile.open(fileobj=(stream := io.BytesIO(tarred(FILES))), mode="a") as archive:
        for name, target in links.items():
            entry = tarfile.TarInfo(name)
            entry.type, entry.linkname = kind, target
            archive.addfile(entry)
    return stream.getvalue()


@pytest.mark.skipif(sys.platform == "win32", reason="needs links")
def test_links_are_followed_without_looping(file, tmp_path):
    for name, content in FILES.items():
        file(content, f"top/{name}")
    file("a neighbour of the folder", "beside.txt")
    for name, target in (LINKS | {"up": ".."}).items():
        (link := tmp_path / "top" / name).parent.mkdir(exist_ok=True)
        link.symlink_to(target)
    assert mqtc.read_objects(tmp_path / "top") == GENOMES


@pytest.mark.parametrize("pack", [linked_zip, linked_tar])
def test_an_archives_links_are_those_of_its_folder(file, pack):
    assert mqtc.read_objects(file(pack(LINKS))) == GENOMES
    for target in ("../../elsewhere", "/etc/x", "dog.fa", "gone"):
        with pytest.raises(mqtc.InputError, match=r"dog\.fa' is a link to a file outside"):
            mqtc.read_objects(file(pack({"set/dog.fa": target})))


def test_a_hard_link_in_a_tar_is_its_target(file):
    objects = mqtc.read_objects(file(linked_tar({"set/bee.fa": ".store/b"}, tarfile.LNKTYPE)))
    assert objects["bee"] == GENOMES["bee"]


def test_a_zips_names_are_utf_8_even_without_the_flag(file):
    packed = zipped({"xxxx.txt": b"one", "b.txt": b"two"}).replace(b"xxxx", "Ærø"[::2].encode())
    assert set(mqtc.read_objects(file(packed))) == {"Æø", "b"}


@pytest.mark.parametrize(
    "names", ["{}_R{}.fastq", "{}_{}.fq", "{}_L001_R{}_001.fastq", "{}.R{}.trimmed.fq"]
)
def test_paired_reads_are_one_sample(file, tmp_path, names):
    paths = [
        file(fastq(f"{name}/{mate}", bases[mate * 150 - 150 :][:150]), names.format(name, mate))
        for name, bases in GENOMES.items()
        for mate in (1, 2)
    ]
    assert mqtc.read_objects(tmp_path) == mqtc.read_objects(*paths) == GENOMES
    assert len(mqtc.read_objects(tmp_path, per="file")) == 6


def test_files_with_other_reads_are_no_mates(file, tmp_path):
    for number, bases in enumerate(GENOMES.values(), 1):
        file(fastq(f"run{number}", bases), f"patient_{number}.fastq")
    with pytest.warns(mqtc.InputWarning, match="named like paired reads"):
        assert list(mqtc.read_objects(tmp_path).values()) == list(GENOMES.values())


@pytest.mark.parametrize(
    ("genome", "products"),
    [
        ("{}.fna", "{0}.faa {0}.ffn {0}.fsa {0}.gff {0}.log {0}.txt {0}.tsv {0}.err {0}.tbl"),
        ("{}_genomic.fna", "protein.faa cds_from_genomic.fna rna.fna genomic.gff"),
    ],
    ids=["prokka", "ncbi"],
)
def test_an_annotations_files_are_one_sample(file, tmp_path, genome, products):
    for name in GENOMES:
        file(fasta(name), f"{name}/{genome.format(name)}")
        for product in products.format(name).split():
            file(">gene\nMKLVPEEQ\n", f"{name}/{product}")
    assert list(mqtc.read_objects(tmp_path).values()) == list(GENOMES.values())


def test_a_list_of_paths_is_its_files(file):
    paths = [file(fasta(name), f"genomes/{name}.fa") for name in GENOMES]
    text = f"# animals\r\ngenomes/ant.fa\r\n\r\n{paths[1]}\r\ngenomes/cat.fa\r\n"
    assert mqtc.read_objects(file(text, "list.txt")) == GENOMES
    with pytest.raises(mqtc.InputError, match=r"line 6: .*'genomes/dog\.fa'"):
        mqtc.read_objects(file(text + "genomes/dog.fa\n", "list.txt"))
