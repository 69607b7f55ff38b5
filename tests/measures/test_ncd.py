import bz2
import gzip
import lzma
import math
import os
import random
import signal
import sys
import zlib

import mqtc
import numpy as np
import pytest
from helpers import LANGUAGES, dna, prose

TEXTS = [prose(1500 + 300 * seed, seed % 3) for seed in range(6)]


def by_definition(objects, size):
    def one_way(x, y):
        return 0 if x == y else (size(x + y) - min(size(x), size(y))) / max(size(x), size(y))

    return np.array([[one_way(x, y) for y in objects] for x in objects])


@pytest.mark.parametrize(
    ("options", "compress"),
    [
        ({"compressor": "zlib"}, lambda data: zlib.compress(data, 9)),
        ({"compressor": "zlib", "level": 2}, lambda data: zlib.compress(data, 2)),
        ({"compressor": "bzip2"}, bz2.compress),
        ({"compressor": "xz"}, lzma.compress),
        ({"compressor": lambda data: len(gzip.compress(data))}, gzip.compress),
    ],
)
def test_distances_are_those_of_a_plain_double_loop(options, compress):
    objects = [*TEXTS, TEXTS[0]]
    raw = by_definition(objects, lambda data: len(compress(data)))
    assert np.allclose(mqtc.ncd(objects, **options), (raw + raw.T) / 2, rtol=0, atol=1e-15)
    one_order = mqtc.ncd(objects, one_order=True, **options).values
    assert ((one_order == raw) | (one_order == raw.T)).all()


@pytest.mark.parametrize(("name", "level"), [("ppmd", 2), ("zlib", 1), ("xz", 0), ("zstd", 1)])
def test_levels_matter_and_threads_do_not(name, level):
    usual = mqtc.ncd(TEXTS, compressor=name)
    assert np.array_equal(usual, mqtc.ncd(TEXTS, compressor=name, threads=1))
    assert not np.array_equal(usual, mqtc.ncd(TEXTS, compressor=name, level=level))
    assert usual.values[0, 3] < usual.values[0, 1]


def test_each_form_of_objects_gives_the_same_matrix():
    paths = sorted(LANGUAGES.iterdir())
    expected = mqtc.ncd(LANGUAGES)
    assert expected.labels == tuple(path.stem for path in paths)
    texts = [path.read_bytes().decode() for path in paths]
    for objects in (
        str(LANGUAGES),
        paths,
        dict(zip(expected.labels, texts, strict=True)),
        {p.stem: p for p in paths},
    ):
        matrix = mqtc.ncd(objects)
        assert matrix.labels == expected.labels and np.array_equal(matrix, expected)
    assert np.array_equal(mqtc.ncd(text.encode() for text in texts), expected)


@pytest.mark.parametrize(
    ("name", "level", "most"),
    [
        ("ppmd", None, 0.3),
        ("xz", 1, 0.05),
        ("zstd", 1, 0.05),
        pytest.param("xz", None, 0.05, marks=pytest.mark.slow),
        pytest.param("zstd", None, 0.05, marks=pytest.mark.slow),
    ],
)
def test_the_window_or_model_is_sized_to_a_large_pair(name, level, most):
    """At level 1, the windows that xz and zstd choose for themselves are smaller than the text."""
    text = prose(2_000_000)
    edited = bytearray(text)
    for place in range(100, len(text), 100_000):
        edited[place : place + 5] = b"EDITED"
    assert (
        mqtc.ncd([text, edited], compressor=name, level=level, one_order=True).values[0, 1] < most
    )


def test_objects_beyond_a_fixed_window_get_a_warning():
    mqtc.ncd([dna(30_000), dna(30_000, 1)], compressor="zlib", level=1)
    with pytest.warns(mqtc.InputWarning, match="'big' come out too high; use ppmd"):
        mqtc.ncd({"big": dna(33_000), "small": dna(500)}, compressor="zlib", level=1)


def test_fasta_gives_its_upper_cased_sequence_unless_raw_is_asked(file):
    sequence = dna(300)
    wrapped = b">fish one\r\n" + b"\r\n".join(
        sequence.lower()[i : i + 70] for i in range(0, 300, 70)
    )
    one, two = file(b">x\n" + sequence, "one.fasta"), file(wrapped, "two")
    assert mqtc.read_objects(one, two) == {"one": sequence, "two": sequence}
    assert mqtc.read_objects(two, format="raw") == {"two": wrapped}
    mail = b"> you wrote\nand I reply in prose\n"
    assert mqtc.read_objects(file(mail, "mail")) == {"mail": mail}


def test_one_fasta_file_gives_its_records_and_several_give_files(file):
    one, two = (
        file(">a (1/2)\nAC-G\n>a [3]\nTT\n", "one.fa"),
        file(">b\nGG\n".encode("utf-16"), "two.fa"),
    )
    assert mqtc.read_objects(one) == {"a (1/2)": b"ACG", "a [3]": b"TT"}
    assert mqtc.read_objects(one, per="file") == {"one": b"ACGTT"}
    assert mqtc.read_objects(one.parent) == {"one": b"ACGTT", "two": b"GG"}
    assert list(mqtc.read_objects(one, two, per="record")) == ["a (1/2)", "a [3]", "b"]


def test_tiny_objects_get_a_warning():
    with pytest.warns(mqtc.InputWarning, match="too small"):
        mqtc.ncd(["cat", "dog"], compressor="xz")


def test_empty_and_missing_objects_are_named_before_any_compression(file, tmp_path):
    def never(data):
        raise AssertionError("nothing is to be compressed")

    good = file(TEXTS[0], "good")
    (tmp_path / "broken").symlink_to(tmp_path / "nowhere")
    for objects, message in [
        ({"good": TEXTS[0], "void": b""}, "empty.*'void'"),
        ([good, file("", "void")], "void: the file is empty"),
        ([good, tmp_path / "absent"], "absent: No such file"),
        (tmp_path, "broken: No such file"),
        (file(">a\nACGT\n>b\n>c\nAC", "some.fa"), "line 3: the record 'b' is empty"),
        ([TEXTS[0], 7], "'1' is int"),
        ([], "no objects"),
    ]:
        with pytest.raises(mqtc.InputError, match=message):
            mqtc.ncd(objects, compressor=never)


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid() == 0, reason="permissions do not bind")
def test_an_unreadable_file_is_named(file):
    file(TEXTS[0], "secret").chmod(0)
    with pytest.raises(mqtc.InputError, match="secret: Permission denied"):
        mqtc.ncd(file(TEXTS[1], "open").parent)


def test_packed_files_are_unpacked_and_incompressible_ones_get_a_warning(file):
    paths = [
        file(module.compress(TEXTS[0]), name)
        for module, name in [(gzip, "a.gz"), (bz2, "b.txt.bz2"), (lzma, "c")]
    ]
    assert mqtc.read_objects(*paths) == dict.fromkeys("abc", TEXTS[0])
    with pytest.warns(mqtc.InputWarning, match="none of the objects compresses"):
        mqtc.ncd([random.Random(seed).randbytes(2000) for seed in range(3)])


def test_folders_are_sorted_without_hidden_files_and_labels_stay_distinct(file, tmp_path):
    for name in ("z.txt", "b/same", "a/same", ".hidden", ".git/config", "m.txt", "m.fa", "v1.2"):
        file("text", name)
    assert list(mqtc.read_objects(tmp_path)) == ["a/same", "b/same", "m.fa", "m.txt", "v1.2", "z"]


def test_path_strings_point_to_read_objects():
    for paths in ([str(path) for path in LANGUAGES.iterdir()], ["data/a.txt", "data/b.txt"]):
        with pytest.raises(mqtc.InputError, match="read_objects"):
            mqtc.ncd(paths)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"compressor": "rar"}, "choose from ppmd"),
        ({"compressor": "zlib", "level": 10}, "from 1 to 9"),
        ({"compressor": lambda data: None}, "size that a compressor gives"),
        ({"compressor": len, "level": 1}, "level"),
    ],
)
def test_a_bad_compressor_is_explained(options, message):
    with pytest.raises(mqtc.InputError, match=message):
        mqtc.ncd(TEXTS, **options)


def test_a_missing_extra_is_named(monkeypatch):
    for module in ("backports", "compression"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"\[zstd\]"):
        mqtc.ncd(TEXTS, compressor="zstd")


def test_progress_rises_to_one_and_ctrl_c_ends_the_work():
    reports = []
    mqtc.ncd(TEXTS, progress=reports.append)
    assert (reports[-1].phase, reports[-1].fraction) == ("done", 1)

    def interrupt(report):
        assert report.fraction < 1
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        mqtc.ncd([dna(2_000_000, seed) for seed in range(3)], progress=interrupt)


def test_ngd_gives_the_distance_of_horse_and_rider():
    counts, total = {"horse": 46_700_000, "rider": 12_200_000}, 8_058_044_651
    expected = math.log(46_700_000 / 2_630_000) / math.log(total / 12_200_000)
    matrix = mqtc.ngd(counts, {("rider", "horse"): 2_630_000}, total)
    assert matrix.labels == ("horse", "rider") and matrix.values[0, 1] == pytest.approx(expected)
    assert np.array_equal(
        mqtc.ngd(counts.values(), [[0, 2_630_000], [2_630_000, 0]], total), matrix
    )


def test_ngd_explains_counts_that_give_no_distance():
    counts = {"a": 10, "b": 20}
    with pytest.raises(mqtc.InputError, match=r"'a' with 'b'.*unseen"):
        mqtc.ngd(counts, {}, 100)
    assert mqtc.ngd(counts, {}, 100, unseen=2).values[0, 1] == pytest.approx(1)
    with pytest.raises(mqtc.InputError, match="'b', 20"):
        mqtc.ngd(counts, {("a", "b"): 1}, 15)
    with pytest.raises(mqtc.InputError, match="not a pair"):
        mqtc.ngd(counts, {("a", "c"): 1}, 100)
