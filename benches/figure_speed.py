"""The page in a browser, and the memory of a heat map."""

from __future__ import annotations

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import mqtc
import numpy as np
import simulate
from common import PeakMemory, duration, isolated, points, table, timed

_PAN = """async () => {
  const tree = document.getElementById("tree"), began = performance.now();
  for (let frame = 0; frame < 40; frame++) {
    tree.dispatchEvent(new KeyboardEvent("keydown", { key: frame % 2 ? "ArrowUp" : "ArrowDown" }));
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - began) / 40000;
}"""


def page(count: int = 10_000) -> None:
    from playwright.sync_api import sync_playwright

    tree = simulate.as_tree(simulate.yule(count, 1, 0.5, np.random.default_rng(0)))

    def row(layout: str) -> list[object]:
        tree.to_html(path := Path(folder, f"{layout}.html"), layout=layout)
        tab = browser.new_page()
        ready, _ = timed(lambda: (tab.goto(path.as_uri()), tab.wait_for_selector("[data-ready]")))
        whole = tab.evaluate(_PAN)
        tab.press("#tree", "n")
        return [layout, duration(ready), duration(whole), duration(tab.evaluate(_PAN))]

    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        heading = f"{count:,} leaves | ready | a frame of panning, whole | zoomed to the labels"
        table(heading, map(row, ("rectangular", "circular")))


def _heat_map(count: int) -> tuple[float, float]:
    matrix = mqtc.DistanceMatrix(points(count))
    tree, memory = mqtc.nj(matrix), PeakMemory()
    with TemporaryDirectory() as folder:
        seconds, _ = timed(tree.draw, Path(folder, "map.png"), matrix=matrix)
    return seconds, memory.rise()


def heat_map(count: int = 1797) -> None:
    seconds, megabytes = isolated(_heat_map, count)
    table("heat map | time | memory", [[f"{count:,}", duration(seconds), f"{megabytes:.0f} MB"]])
