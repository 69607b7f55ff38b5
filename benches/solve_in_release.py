"""Solves a .npy matrix for each seed that it reads, and prints a line of JSON for each.

It needs only mqtc and NumPy, so that the Python of an earlier release can run it too.
"""

import json
import sys
from pathlib import Path

import mqtc
import numpy as np


def _kilobytes(name: str) -> int:
    return int(Path("/proc/self/status").read_text().partition(name)[2].split()[0])


def main() -> None:
    values, options = np.load(sys.argv[1]), json.loads(sys.argv[2])
    before = _kilobytes("VmRSS:")
    for seed in map(int, sys.stdin):
        result = mqtc.solve(values, seed=seed, **options)
        first = result.history[0]
        fields = {
            "seconds": result.seconds,
            "cost": result.cost,
            "score": result.score,
            "per_descent": first.seconds / first.trees_examined,
            "matrices": 1024 * (_kilobytes("VmHWM:") - before) / values.nbytes,
        }
        print(json.dumps(fields), flush=True)


if __name__ == "__main__":
    main()
