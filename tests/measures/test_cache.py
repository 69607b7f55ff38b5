import signal
import sqlite3
import threading
import zlib
from contextlib import closing

import mqtc
import numpy as np
import pytest
from helpers import dna, launch, prose, run, stored, wait_until

TEXTS = [prose(1000, seed) for seed in range(8)]


class Counting:
    cache_key = "zlib, counted"

    def __init__(self):
        self.calls = []

    def __call__(self, data):
        self.calls.append(data)
        return len(zlib.compress(data))


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "sizes.db"


@pytest.fixture
def genomes(file):
    paths = [file(dna(20_000, seed), f"genomes/{seed}") for seed in range(36)]
    return paths[0].parent


@pytest.mark.parametrize(("one_order", "new_sizes"), [(False, 15), (True, 8)])
def test_one_more_object_costs_only_its_pairs(cache, one_order, new_sizes):
    mqtc.ncd(TEXTS[1:], compressor=Counting(), cache=cache, one_order=one_order)
    compressor = Counting()
    matrix = mqtc.ncd(TEXTS[::-1], compressor=compressor, cache=cache, one_order=one_order)
    assert len(compressor.calls) == new_sizes
    assert np.array_equal(matrix, mqtc.ncd(TEXTS[::-1], compressor=compressor, one_order=one_order))


def test_compressors_and_their_settings_do_not_share_sizes(cache):
    def at_level(level):
        return lambda data: len(zlib.compress(data, level))

    choices = [
        {},
        {"level": 2},
        {"compressor": "zlib"},
        {"compressor": at_level(1)},
        {"compressor": at_level(9)},
    ]
    for options in [*choices, *choices, {"compressor": at_level(1)}]:
        assert np.array_equal(mqtc.ncd(TEXTS, cache=cache, **options), mqtc.ncd(TEXTS, **options))
    assert stored(cache) == len(choices) * len(TEXTS) ** 2


@pytest.mark.slow
def test_a_killed_run_resumes_and_two_runs_share(cache, genomes):
    expected = run("ncd", genomes).stdout
    with launch("ncd", genomes, "--cache", cache, "--threads", 1) as killed:
        wait_until(lambda: stored(cache))
        killed.kill()
    assert 0 < stored(cache) < 36 * 36
    with (
        launch("ncd", genomes, "--cache", cache) as one,
        launch("ncd", genomes, "--cache", cache) as other,
    ):
        assert one.communicate() == other.communicate() == (expected, "")


def set_pragma(path, pragma):
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA {pragma}")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(b"my notes\n" * 100), "damaged"),
        (lambda path: path.write_bytes(b"x"), "not a cache|damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096), "damaged"),
        (lambda path: set_pragma(path, "user_version = 2"), "newer mqtc"),
        (lambda path: set_pragma(path, "application_id = 7"), "not a cache"),
    ],
)
def test_a_damaged_newer_or_foreign_cache_is_left_untouched(cache, spoil, message):
    mqtc.ncd(TEXTS[:4], cache=cache)
    spoil(cache)
    before = cache.read_bytes()
    with pytest.raises(mqtc.InputError, match=f"sizes.db: .*({message})"):
        mqtc.ncd(TEXTS, cache=cache)
    assert cache.read_bytes() == before and list(cache.parent.iterdir()) == [cache]


def test_a_cache_that_cannot_be_made_is_named(tmp_path):
    with pytest.raises(mqtc.InputError, match="absent"):
        mqtc.ncd(TEXTS, cache=tmp_path / "absent" / "sizes.db")


def test_an_open_reader_does_not_block_a_cached_run_and_ctrl_c_ends_a_wait(cache):
    expected = mqtc.ncd(TEXTS[:4], cache=cache)
    with closing(sqlite3.connect(cache, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM sizes").fetchone()
        assert np.array_equal(mqtc.ncd(TEXTS[:4], cache=cache), expected)
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
            mqtc.ncd(TEXTS, cache=cache)
    assert np.array_equal(mqtc.ncd(TEXTS, cache=cache), mqtc.ncd(TEXTS))
