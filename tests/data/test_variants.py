"""VCF files, and the p-distance between their samples."""

import gzip
import random
from collections import Counter
from itertools import combinations

import mqtc
import numpy as np
import pytest
from simulate import genotypes, write_vcf

HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{}\n"


def vcf(samples, *records):
    """Each record is its REF, ALT, FILTER and FORMAT, and then the calls."""
    lines = (
        "\t".join(["1", "7", ".", ref, alt, ".", passed, ".", *rest]) + "\n"
        for ref, alt, passed, *rest in map(str.split, records)
    )
    return HEADER.format("\t".join(samples)) + "".join(lines)


def by_definition(one, other):
    """The share of alleles that find no partner, over the sites at which both have a call."""
    pairs = [(a, b) for a, b in zip(one, other, strict=True) if "." not in a + b]
    return sum((Counter(a) - Counter(b)).total() for a, b in pairs) / (2 * len(pairs))


@pytest.mark.parametrize("seed", range(5))
def test_distances_are_those_of_the_definition(file, seed):
    generator = random.Random(seed)
    calls = [
        ["".join(generator.choices("0123.", [8, 4, 2, 1, 3], k=2)) for _ in range(100 + 97 * seed)]
        for _ in range(6)
    ]
    tail = ":31,2:99" * (seed % 2)
    records = (
        f"c A,T,G PASS GT{':AD:GQ' * (seed % 2)} "
        + " ".join(generator.choice("/|").join(call) + tail for call in site)
        for site in zip(*calls, strict=True)
    )
    found = mqtc.distances(file(vcf("abcdef", *records)))
    assert found.labels == tuple("abcdef") and found.provenance["measure"] == "p-distance"
    for i, j in combinations(range(6), 2):
        assert found.values[i, j] == pytest.approx(by_definition(calls[i], calls[j]))


@pytest.mark.parametrize(
    ("record", "differing", "shared"),
    [
        ("A G PASS GT 0|1 1|0", 0, 1),
        ("A G . GT 0 1", 1, 1),
        ("A G PASS GT 0 0/1", 0.5, 1),
        ("A G PASS GT 0/0/0/1 |1|1", 0.5, 1),
        ("A . PASS GT 0/0 0/0", 0, 1),
        ("A G,<NON_REF> PASS GT 0/1 1/1", 0.5, 1),
        ("A C,C,C,C,C,C,C,C,C,G PASS GT 10/10 0/10", 0.5, 1),
        ("A G,C PASS GT 0/1/2 0/0", 0, 0),
        ("A G,* PASS GT 0/2 1/1", 0, 0),
        ("A G PASS GT ./1 0/0", 0, 0),
        ("A G PASS GT:DP . 0/0:3", 0, 0),
        ("A G LowQual GT 0/0 1/1", 0, 0),
        ("A AT PASS GT 0/0 1/1", 0, 0),
        ("AT A PASS GT 0/0 1/1", 0, 0),
        ("A <DEL> PASS GT 0/0 1/1", 0, 0),
    ],
)
def test_what_each_kind_of_record_counts_for(file, record, differing, shared):
    path = file(vcf("ab", "C T PASS GT 0/0 0/1", record, "C T PASS GT 1/1 1/1"))
    assert mqtc.distances(path).values[0, 1] == (0.5 + differing) / (2 + shared)


def test_what_is_left_out_is_told(file, caplog):
    kept, failed, indel = "A G PASS GT 0 1 .", "A G q10 GT 0 1 0", "A AT . GT 0 1 0"
    caplog.set_level("INFO", "mqtc")
    with pytest.warns(mqtc.InputWarning, match="without any call were left out: 'c'"):
        assert mqtc.distances(file(vcf("abc", kept, kept, failed, indel))).labels == ("a", "b")
    assert "of 4 records, 1 failed a filter and 1 are indels" in caplog.text
    with pytest.warns(mqtc.InputWarning, match="of 3 records, 2 failed a filter;"):
        mqtc.distances(file(vcf("ab", kept[:-2], failed[:-2], failed[:-2])))


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ("A G PASS GT 0/0", "it has 10 columns where the header has 11"),
        ("A G PASS GT 0/0 0/0 0/0", "it has 12 columns"),
        ("A G PASS DP 3 4", "FORMAT 'DP' does not begin"),
        ("A G PASS GT 0/0 0/2", "the call '0/2' of 'b' is no genotype of the alleles 'A,G'"),
        ("A G PASS GT 0-1 0/0", "the call '0-1' of 'a'"),
        ("A G PASS GT 0/0 1/", "the call '1/' of 'b'"),
    ],
)
def test_a_bad_line_is_named(file, monkeypatch, record, message):
    monkeypatch.setattr("mqtc.io.vcf._CHUNK", 100)
    path = file(vcf("ab", *["A G PASS GT 0/0 0/1"] * 20, record), "calls.vcf")
    with pytest.raises(mqtc.InputError, match=f"calls.vcf: line 23: .*{message}"):
        mqtc.cluster(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("##fileformat=VCFv4.2\n", "#CHROM, and names the samples, is missing"),
        ("##fileformat=VCFv4.2\n1\t7\n", "line 2: a record comes before"),
        (HEADER.format("a b").replace("\t", " "), "line 2: .* separated by tabs"),
        (HEADER.format("a\tb"), "no record is a SNP"),
        ("BCF\2\2", "bcftools view"),
    ],
)
def test_a_file_without_calls_is_refused(file, text, message):
    with pytest.raises(mqtc.InputError, match=message):
        mqtc.cluster(file(text))


@pytest.fixture
def populations(tmp_path):
    write_vcf(path := tmp_path / "all.vcf", *genotypes(4, 6, 1500, 2, 0.5))
    return path


def test_packing_line_ends_and_a_file_for_each_chromosome_change_nothing(populations, file):
    expected, text = mqtc.distances(populations).values, populations.read_bytes()
    lines = text.splitlines(keepends=True)
    in_blocks = b"".join(gzip.compress(text[at : at + 9999]) for at in range(0, len(text), 9999))
    forms = in_blocks, text.replace(b"\n", b"\r\n"), text.replace(b"\n", b"\r"), text.rstrip()
    for content in (*forms, text.decode().encode("utf-16"), text.decode().encode("utf-8-sig")):
        assert np.array_equal(mqtc.distances(file(content)).values, expected)
    cells = [line.split() for line in lines[1:2] + lines[700:]]
    file(b"".join(lines[:700]), "parts/1.vcf")
    file(b"\0TBI", "parts/1.vcf.tbi")
    last = file(b"\n".join(b"\t".join(own[:9] + own[:8:-1]) for own in cells), "parts/2.vcf")
    assert np.array_equal(mqtc.distances(last.parent).values, expected)


def test_files_of_different_samples_get_advice(file):
    paths = [file(vcf([name], *["A G PASS GT 0/1"] * 40), f"{name}.vcf") for name in "abcd"]
    with pytest.warns(mqtc.InputWarning, match="bcftools merge"):
        mqtc.cluster(paths)


@pytest.mark.parametrize("options", [{"bootstrap": 20}, {"pairs": "sparse"}])
def test_populations_are_clades(populations, options):
    support = mqtc.cluster(populations, **options).tree.support
    for own in range(4):
        assert support[frozenset(f"pop{own}.{number}" for number in range(6))] > 0.9
