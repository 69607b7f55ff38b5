"""Flat clusters of tables, beside Ward's method, k-means, Genie, HDBSCAN and the last release."""

from __future__ import annotations

import json
import subprocess
import time
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mqtc
import numpy as np
from common import data, duration, release, table

Labelled = tuple[np.ndarray, np.ndarray]
"""Rows and their classes, which are -1 for noise."""


def _index(classes: np.ndarray, found: np.ndarray) -> float:
    from sklearn.metrics import adjusted_rand_score

    return adjusted_rand_score(classes[classes >= 0], found[classes >= 0])


def _difference(ours: Any, theirs: Any) -> str:
    gains = np.subtract(ours, theirs, dtype=float)
    return f"{gains.mean():+.3f} ± {gains.std(ddof=1) / len(gains) ** 0.5:.3f}"


def _fitted(method: str, rows: np.ndarray, classes: np.ndarray) -> tuple[float, np.ndarray]:
    """The CPU time on one thread, and the clusters. HDBSCAN chooses their number itself."""
    count = int(classes.max()) + 1
    if method == "release":
        with TemporaryDirectory() as folder:
            np.save(path := Path(folder, "rows.npy"), rows)
            script = Path(__file__).with_name("fit_in_release.py")
            output = subprocess.check_output([release(), "-I", script, path, str(count)])
        seconds, found = json.loads(output)
        return seconds, np.array(found)
    from genieclust import Genie
    from sklearn.cluster import HDBSCAN, AgglomerativeClustering, KMeans
    from threadpoolctl import threadpool_limits

    model = {
        "mqtc": mqtc.QuartetClustering(count, threads=1),
        "Ward": AgglomerativeClustering(count),
        "k-means": KMeans(count, n_init=10, random_state=0),
        "Genie": Genie(n_clusters=count),
        "HDBSCAN": HDBSCAN(copy=True),
    }[method]
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", mqtc.InputWarning)
        began = time.process_time()
        found = model.fit_predict(rows)
        return time.process_time() - began, found


def _real_tables(is_standardised: bool) -> dict[str, Labelled]:
    found = {}
    for path in sorted((data() / "tables").glob("*.npz")):
        stored = np.load(path)
        rows, classes = stored["X"].astype(float), np.unique(stored["y"], return_inverse=True)[1]
        found[path.stem] = (rows - rows.mean(0)) / rows.std(0) if is_standardised else rows, classes
    return found


def real_tables() -> None:
    def rows(sets: dict[str, Labelled]) -> Iterator[list[str]]:
        indices = {}
        for method in ("mqtc", "Ward", "k-means", "Genie", "HDBSCAN"):
            runs = {name: _fitted(method, *own) for name, own in sets.items()}
            own = indices[method] = [_index(sets[name][1], runs[name][1]) for name in sets]
            means = np.mean(own), np.mean(own[1::2]), own[list(sets).index("letter")]
            lead, seconds = _difference(indices["mqtc"], own), sum(t for t, _ in runs.values())
            yield [method, *(f"{mean:.3f}" for mean in means), lead, duration(seconds)]

    for columns in ("raw", "standardised"):
        heading = f"{columns} | index | every second table | `letter` | our lead | CPU time"
        table(heading, rows(_real_tables(columns == "standardised")))


def table_speed() -> None:
    def row(name: str, rows: np.ndarray, classes: np.ndarray) -> list[str]:
        runs = [_fitted(method, rows[:2000], classes[:2000]) for method in methods]
        cells = [f"{_index(classes[:2000], found):.2f}; {duration(t)}" for t, found in runs]
        return [f"`{name}`", *cells, f"{runs[1][0] / runs[0][0]:.1f}"]

    methods = "mqtc", "release", "Ward", "Genie", "HDBSCAN"
    sets = (own for own in _real_tables(False).items() if len(own[1][0]) >= 2000)
    heading = f"index; CPU time of 2,000 rows | {' | '.join(methods)} | release / mqtc"
    table(heading, (row(name, *own) for name, own in sets))


def shape_sets() -> None:
    def read(path: Path) -> Labelled:
        rows, classes = (np.loadtxt(str(path).replace(".data.", own)) for own in parts)
        # The files list one class after another.
        order = np.random.default_rng(0).permutation(len(rows))
        return rows[order], classes[order].astype(int) - 1

    parts, methods = (".data.", ".labels0."), ("mqtc", "release", "Ward", "Genie")
    sets = list(map(read, sorted((data() / "shapes").glob("*/*.data.gz"))))
    found = {m: [_index(own[1], _fitted(m, *own)[1]) for own in sets] for m in methods}
    rows = ([m, f"{np.mean(own):.3f}", _difference(found["mqtc"], own)] for m, own in found.items())
    table(f"{len(sets)} shape sets | index | our lead", rows)


def distant_groups() -> None:
    """Five rows are added to a real table, some times as far from its centre as any other."""

    def trials() -> Iterator[Labelled]:
        random = np.random.default_rng(0)
        sets = [*_real_tables(False).values(), *_real_tables(True).values()]
        for (rows, classes), factor in product((s for s in sets if len(s[0]) < 500), (1.5, 3, 6)):
            centre, direction = rows.mean(0), random.normal(size=rows.shape[1])
            reach = factor * np.linalg.norm(rows - centre, axis=1).max() / np.linalg.norm(direction)
            spread = 0.3 * rows.std(0) * random.normal(size=(5, len(centre)))
            added = centre + reach * direction + spread
            yield np.r_[rows, added], np.r_[classes, [classes.max() + 1] * 5]

    def is_found(clusters: np.ndarray) -> bool:
        return len(set(clusters[-5:])) == 1 and clusters[-1] not in clusters[:-5]

    found = {m: [is_found(_fitted(m, *own)[1]) for own in trials()] for m in ("mqtc", "release")}
    rows = (
        [m, f"{sum(own)} of {len(own)}", _difference(found["mqtc"], own)]
        for m, own in found.items()
    )
    table("five distant rows | get a cluster | our lead", rows)


def prediction() -> None:
    from sklearn.datasets import load_digits

    rows, classes = load_digits(return_X_y=True)
    whole, pairs = mqtc.QuartetClustering(10).fit_predict(rows), []
    for held in np.array_split(np.random.default_rng(0).permutation(len(rows)), 5):
        model = mqtc.QuartetClustering(10).fit(np.delete(rows, held, axis=0))
        pairs.append(
            [_index(classes[held], own) for own in (model.predict(rows[held]), whole[held])]
        )
    row = [*(f"{mean:.3f}" for mean in np.mean(pairs, axis=0)), _difference(*np.transpose(pairs))]
    table("index of held-out digits by `predict` | by a fit on all | difference", [row])
