"""After `threads=1`, nothing starts a thread for each core."""

import os
import subprocess
import sys

import pytest
from helpers import ROOT

# The default pool is made so large that it cannot be missed.
CORES = 40
PROGRAM = """
import os, threading, mqtc
from mqtc.cli import main

most = 0

def count():
    global most
    most = max(most, len(os.listdir("/proc/self/task")))

def watch():
    while True:
        count()

threading.Thread(target=watch, daemon=True).start()
MAMMALS, GENES, SPECIES = "mammals.phy", "genes.tre", "genes.species.nwk"
{}
count()
print(most)
"""


def most_threads(call):
    environment = os.environ | {"RAYON_NUM_THREADS": str(CORES), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", PROGRAM.format(call)]
    printed = subprocess.check_output(command, cwd=ROOT / "examples", env=environment, text=True)
    return int(printed.split()[-1])


@pytest.mark.skipif(sys.platform != "linux", reason="counts the threads in /proc")
@pytest.mark.parametrize(
    "call",
    [
        "mqtc.solve(MAMMALS, threads=1).leaf_fit",
        "mqtc.solve(GENES, threads=1).to_frame(clusters=3)",
        "mqtc.solve(MAMMALS, threads=1).tree.rooted().clusters(3, MAMMALS)",
        "mqtc.read_tree(SPECIES).clusters(3, threads=1)",
        "mqtc.cost(SPECIES, GENES, threads=1)",
        "mqtc.score(SPECIES, GENES, threads=1)",
        "mqtc.cluster('aligned.fasta', threads=1, bootstrap=2).leaf_fit",
        "mqtc.cluster('aligned.fasta', threads=1, pairs='sparse').leaf_fit",
        "mqtc.distances('aligned.fasta', threads=1)",
        "main(['cluster', GENES, '--threads', '1', '--clusters', '3', '--json'])",
        "main(['draw', SPECIES, '--threads', '1', '--clusters', '3'])",
    ],
)
def test_one_thread_is_kept_to(call):
    unbounded = call.replace("=1", "=None").replace("'1'", f"'{CORES}'")
    # Short-lived threads are not all seen at once.
    assert most_threads(call) < CORES / 5 < most_threads(unbounded)
