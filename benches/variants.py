"""Distances from a VCF file beside those of VCF2Dis, and the tree of a large one."""

from __future__ import annotations

import gzip
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
import simulate
from common import command, data, duration, table, timed


def _beside_vcf2dis(name: str, path: Path) -> list[object]:
    theirs = command(["VCF2Dis", "-InPut", path, "-OutPut", found := path.with_suffix(".mat")])
    seconds, ours = timed(mqtc.distances, path, threads=1)
    values = np.array([line.split()[1:] for line in found.read_text().splitlines()[1:]], float)
    tree = command([sys.executable, "-m", "mqtc", "cluster", path, "--threads", "1"])
    times = map(duration, (theirs.seconds, seconds, tree.seconds))
    return [name, f"{np.abs(ours.values - values).max():.1g}", *times, f"{tree.megabytes:.0f} MB"]


def variants() -> None:
    mqtc.distances(example := data() / "variants" / "Khuman.vcf.gz")
    with TemporaryDirectory() as folder:
        # VCF2Dis compares phased calls allele by allele, so that 0|1 differs wholly from 1|0.
        unphased = gzip.decompress(example.read_bytes()).replace(b"1|0", b"0|1")
        (small := Path(folder, "small.vcf.gz")).write_bytes(gzip.compress(unphased))
        simulate.write_vcf(
            large := Path(folder, "large.vcf"), *simulate.genotypes(25, 20, 500_000, 0)
        )
        rows = map(_beside_vcf2dis, ("203 × 3,492", "500 × 500,000"), (small, large))
        heading = "samples × sites | largest difference | VCF2Dis | `distances` | `mqtc cluster`"
        table(heading + " | its memory", rows)
