"""Output to descriptors and pipes, and packed input of several streams."""

import bz2
import gzip
import lzma
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import mqtc
import pytest
from helpers import COMMAND, MAMMALS, dna, tarred

TREE = mqtc.Tree.from_newick("(a,b,c);")
on_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs /dev and named pipes")


@on_unix
@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/fd/3"])
def test_a_descriptor_that_appends_keeps_its_log(file, target):
    log = file("earlier\n")
    redirection = ">>" if target == "/dev/stdout" else ">/dev/null 3>>"
    command = [*COMMAND, "solve", MAMMALS, "-o", target]
    subprocess.run(["sh", "-c", f'"$@" {redirection}"$0" 2>&-', log, *command], check=True)
    earlier, tree = log.read_text().splitlines()
    assert earlier == "earlier" and len(mqtc.Tree.from_newick(tree)) == 34


@on_unix
def test_gzip_is_the_same_in_a_file_and_a_pipe_and_holds_no_name_or_time(tmp_path):
    mqtc.write_tree(TREE, path := tmp_path / "tree.nwk.gz")
    os.mkfifo(pipe := tmp_path / "pipe.nwk.gz")
    with ThreadPoolExecutor(1) as thread:
        read = thread.submit(pipe.read_bytes)
        mqtc.write_tree(TREE, pipe)
    assert read.result() == path.read_bytes() and read.result()[3:8] == bytes(5)
    assert gzip.decompress(read.result()) == b"(a,b,c);\n"


@pytest.mark.parametrize("is_kept", [True, False])
@pytest.mark.parametrize("module", [lzma, bz2, gzip])
def test_every_stream_is_read_or_its_damage_named(file, monkeypatch, module, is_kept):
    monkeypatch.setattr("mqtc.io.text.source._MOST_KEPT", is_kept << 20)
    members = {"a": dna(99_000), "b": dna(99_000, 1)}
    whole = tarred(members)
    one, other = module.compress(whole[:150_000]), module.compress(whole[150_000:])
    assert mqtc.read_objects(file(one + bytes(8) + other + bytes(4))) == members
    for damaged in (other[:-9], b"x" + other[1:], other[:12] + b"\xff" * 9 + other[21:]):
        with pytest.raises(mqtc.InputError, match="compressed data is damaged"):
            mqtc.read_objects(file(one + damaged))
