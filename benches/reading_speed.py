"""Reading large files of distances, beside NumPy and pandas."""

from __future__ import annotations

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
from common import PeakMemory, duration, isolated, points, table, timed


def _read(path: Path, count: int) -> tuple[float, float]:
    memory = PeakMemory()
    seconds, _ = timed(mqtc.read_matrix, path) if path.suffix else timed(np.loadtxt, path)
    return seconds, memory.rise() * 1e6 / (8 * count**2)


def reading(count: int = 5000) -> None:
    with TemporaryDirectory() as folder:
        bare, phylip = Path(folder, "numbers"), Path(folder, "matrix.phy")
        np.savetxt(bare, points(count), fmt="%.6f")
        with bare.open() as rows, phylip.open("w") as stream:
            stream.write(f"{count}\n")
            stream.writelines(f"taxon{number:<6}{row}" for number, row in enumerate(rows))
        runs = {
            "`numpy.loadtxt`": isolated(_read, bare, count),
            "`read_matrix`": isolated(_read, phylip, count),
        }
    unit = runs["`numpy.loadtxt`"][0]
    table(
        f"PHYLIP, n = {count:,} | time | ratio | peak memory, in matrices",
        (
            [name, duration(t), f"{t / unit:.2f}", f"{memory:.2f}"]
            for name, (t, memory) in runs.items()
        ),
    )


def pair_lists() -> None:
    import pandas as pd

    def row(count: int, separator: str) -> list[object]:
        names, (ones, others) = (
            np.array([f"sample{i}" for i in range(count)]),
            np.triu_indices(count, 1),
        )
        columns = {
            "one": names[ones],
            "other": names[others],
            "distance": points(count)[ones, others],
        }
        with TemporaryDirectory() as folder:
            path = Path(folder, "pairs")
            pd.DataFrame(columns).to_csv(path, sep=separator, index=False, float_format="%.6f")
            runs = [
                (timed(pd.read_csv, path, sep=separator)[0], timed(mqtc.read_matrix, path)[0])
                for _ in range(3)
            ]
        theirs, ours = map(median, zip(*runs, strict=True))
        return [f"{len(ones):,}", duration(theirs), duration(ours), f"{ours / theirs:.2f}"]

    table(
        "pairs | `pandas.read_csv` | `read_matrix` | ratio",
        (row(*case) for case in ((500, ","), (1500, "\t"), (3000, ","))),
    )
