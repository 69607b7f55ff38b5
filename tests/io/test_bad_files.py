"""Damaged, hostile and mistaken files get a result or an InputError, and nothing else."""

import gzip
import io
import pickle
import random
import sys
import warnings
from pathlib import Path

import mqtc
import numpy as np
import pytest
from helpers import run, tarred, zipped
from samples import MATRICES, TREES, VALUES


def saved(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def corruptions(content, generator, count):
    yield from (content[:end] for end in range(len(content)))
    pieces = [bytes([byte]) for byte in b"\0\n\t ,;:()[]{}'\"#=->.019e\xff"] + [
        b"",
        b"9" * 25,
        "٣".encode(),
    ]
    for _ in range(count):
        changed = content
        for _ in range(generator.randint(1, 4)):
            start, other = (generator.randrange(len(changed) + 1) for _ in range(2))
            piece = generator.choice([*pieces, changed[other : other + 12]])
            changed = changed[:start] + piece + changed[start + generator.choice([0, 1, 1, 9]) :]
        yield changed


def use_tree(path):
    tree = mqtc.read_tree(path)
    assert mqtc.Tree.from_newick(tree.to_newick()) == tree.rooted()


def use_problem(path):
    assert 0 <= mqtc.solve(path).score <= 1


CASES = {
    **{name: (text.encode(), use_problem) for name, text in MATRICES.items()},
    **{f"{name} tree": (text.encode(), use_tree) for name, text in TREES.items()},
    "npy": (saved(VALUES), use_problem),
    "gzip": (gzip.compress(MATRICES["csv"].encode(), mtime=0), use_problem),
    "utf-16": (MATRICES["csv"].encode("utf-16"), use_problem),
    "wqfm": (b"((A,B),(C,D)); 2\n((A,C),(B,E)); 1\n", use_problem),
    "wqmc": (b"A,B|C,D:2\nA,C|B,E:1\n", use_problem),
    "cf": (b"t1,t2,t3,t4,CF12_34,CF13_24,CF14_23,ngenes\nA,B,C,D,.5,.3,.2,9\n", use_problem),
    "numbered pairs": (b",a,b,n,dist\n1,x,y,5,1\n2,x,z,6,2\n3,y,z,7,2\n", use_problem),
    "fasta": (b">a x\nACGT\nAC\n>b\nacgg\n", mqtc.read_objects),
    "fastq": (b"@a\nACGT\n+\n@III\n@b\nAC\n+\nII\n", mqtc.read_objects),
    "genbank": (b"LOCUS       a 4 bp\nORIGIN\n 1 acgt\n//\n" * 2, mqtc.read_objects),
    "embl": (b"ID   a; 4 BP.\nSQ   4 BP;\n acgt 4\n//\n" * 2, mqtc.read_objects),
    "zip": (zipped({"a.fa": b">a\nACGT\n", "b.fa": b">b\nAC\n"}), mqtc.read_objects),
    "tar": (tarred({"a.fa": b">a\nACGT\n"})[:1536], mqtc.read_objects),
}


@pytest.mark.parametrize("count", [40, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", CASES)
def test_corruption_gives_a_result_or_an_input_error(file, name, count):
    content, use = CASES[name]
    causes = set()
    for changed in corruptions(content, random.Random(name), count):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", mqtc.InputWarning)
            try:
                use(path := file(changed))
            except mqtc.InputError as error:
                assert str(error).startswith(str(path))
                causes.add(str(error).removeprefix(f"{path}: "))
    # The empty prefix is refused before any reader sees it.
    assert len(causes - {"the file is empty"}) > 1


@pytest.fixture(autouse=True)
def memory_cap():
    """A reader that takes a gigabyte for a small file fails with a MemoryError."""
    if sys.platform != "linux":
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_AS)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + (1 << 30), before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, before)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        (",ant,bee,cat\n", "no rows of distances"),
        (">a\nACGT\n>b\nACGA\n", "alignment.*mqtc cluster"),
        ("2 8\na ACGTACGT\nb ACGTACGA\n", "alignment.*mqtc cluster"),
        ("#NEXUS\nbegin data; matrix a ACGT b ACGA; end;", "alignment.*mqtc cluster"),
        ("#mega\n!Format DataType=DNA;\n#a\nACGT\n", "alignment.*mqtc cluster"),
        ("CLUSTAL W (1.83) multiple sequence alignment\n\na ACGT\n", "alignment.*mqtc cluster"),
        ("((a,b),c,d);", "holds a tree"),
        ("A,B|C,D:1", "quartets"),
        ("кошка 0 1\nпёс 1 0\n".encode("cp1251"), "save it as UTF-8"),
        ("猫猫 0 1\n狗 1 0\n".encode("gbk"), "save it as UTF-8"),
        (b"PK\x03\x04\0\0", "save the sheet as CSV"),
        (pickle.dumps(VALUES), "pickle"),
        (saved(np.array([{}])), "pickle"),
        (gzip.compress(b"4\n" * 100, mtime=0)[:-9], "damaged or cut short"),
        (MATRICES["phylip square"].replace("4", "5"), "line 2: expected 5 values"),
        (MATRICES["phylip mash"].replace("4", "3"), "line 5: there are more rows"),
        (MATRICES["phylip square"].replace("0.5 2", "0.5 x"), "line 4: 'x' is not a number"),
        (MATRICES["phylip square"].replace("0.5 2", "0.5"), "line 4: expected 4 values"),
        (MATRICES["csv"].replace("0,0.25", "0,x"), "line 2: 'x' is not a number"),
        (MATRICES["csv"].replace("0.5,2", "0.5,NA"), "'cat_1' and 'bée'.*missing"),
        (MATRICES["csv"].replace("0.5,2", "0.5,"), "'cat_1' and 'bée'.*missing"),
        (MATRICES["csv"].rpartition("dog")[0], "not square"),
        (MATRICES["nexus"].replace("0.5 2", "0.5 ?"), "'bée' and 'cat_1'.*missing"),
        (MATRICES["pairs"].replace("ant dog 1.5\n", ""), "'ant' and 'dog' is missing; 1 pair"),
        (MATRICES["pairs"] + "ant dog 9\n", "line 3.*another distance"),
        (MATRICES["mega"].replace("0.5 2", "0.5"), "expected 6 distances"),
        ("a\t0\t1,794\t631\nb\t1,794\t0\t12\nc\t631\t12\t0\n", "thousands"),
        ('<?xml version="1.0"?><!DOCTYPE clb [<!ENTITY a "b">]><clb/>', "entities"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_mistake_is_named(file, content, message):
    with pytest.raises(mqtc.InputError, match=message):
        mqtc.read_matrix(file(content))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(mqtc.InputError, match="absent: No such file"):
        mqtc.read_matrix(tmp_path / "absent")
    with pytest.raises(mqtc.InputError, match=r"folder.*mqtc cluster"):
        mqtc.solve(tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"1000000000\na 0 1\n", "limit of 100,000"),
        (b"90000\na 0 1\n", "90,000"),
        (b"#NEXUS\nbegin distances; dimensions ntax=1000000000; matrix a 0; end;", "limit"),
        (b"#NEXUS\nbegin distances; dimensions ntax=90000; matrix a 0; end;", "90,000"),
        (saved(VALUES).replace(b"(4, 4), }" + b" " * 8, b"(90000, 90000), }"), "too short"),
        (b"".join(b"a%d a%d 1\n" % (i, i + 1) for i in range(40_000)), "not in the list"),
        (gzip.compress(b"0" * (1 << 24), mtime=0) * 200, "unpacks to more than the limit"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_huge_claim_is_refused_before_memory_is_taken(file, monkeypatch, content, message):
    import resource

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    ended = run(
        "solve",
        file(content),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9,) * 2),
    )
    assert ended.returncode == 2 and message in ended.stderr
