import sys
from itertools import combinations
from xml.etree import ElementTree

import mqtc
import numpy as np
import pytest
from helpers import MAMMALS, caterpillar, points, random_tree
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path

TYPED = ["$5 and $6", "a<b>&c", r"\alpha_1^2", "_hidden", "50%"]


@pytest.fixture(scope="module")
def result():
    return mqtc.solve(MAMMALS)


@pytest.mark.parametrize("figure", ["tree", "heatmap", "history"])
@pytest.mark.parametrize(
    ("suffix", "magic"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_each_figure_in_each_format(tmp_path, result, figure, suffix, magic):
    result.draw(path := tmp_path / f"figure.{suffix}", figure=figure, clusters=3, support=True)
    assert path.read_bytes().startswith(magic)


@pytest.mark.parametrize("figure", ["tree", "heatmap"])
def test_labels_groups_and_titles_appear_as_typed(tmp_path, figure):
    groups = {TYPED[0]: "$x$", TYPED[1]: "_y"}
    mqtc.solve(points(5), TYPED).draw(tmp_path / "t.svg", figure=figure, groups=groups, title="$<$")
    texts = {element.text for element in ElementTree.parse(tmp_path / "t.svg").iter()}
    assert {*TYPED, "$x$", "_y", "$<$"} <= texts


def outlines(figure):
    """The turned rectangle around each text, in pixels."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    for text in figure.axes[0].texts:
        angle, anchor = (
            np.radians(text.get_rotation()),
            figure.axes[0].transData.transform(text.get_position()),
        )
        text.set_rotation(0)
        corners = text.get_window_extent(renderer).corners()[[0, 1, 3, 2, 0]] - anchor
        yield Path(
            anchor + corners @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        )


@pytest.mark.parametrize("options", [{}, {"to_scale": True}, {"clusters": 2}])
@pytest.mark.parametrize(
    "tree",
    [random_tree(4), random_tree(9), random_tree(90), mqtc.Tree.from_newick(caterpillar(60))],
    ids=len,
)
def test_labels_neither_collide_nor_leave_the_figure(tree, options):
    figure = tree.draw(title="a title that is much wider than a small tree is", **options)
    boxes = list(outlines(figure))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.vertices)
    assert not any(one.intersects_path(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("figure", ["tree", "heatmap", "history"])
def test_the_smallest_trees_can_be_drawn(tmp_path, count, figure):
    labels = ["ant", "bee", "cat"][:count]
    mqtc.solve(points(3)[:count, :count], labels).draw(tmp_path / "t.svg", figure=figure)
    texts = {element.text for element in ElementTree.parse(tmp_path / "t.svg").iter()}
    assert {"S(T) = 1.0000000", *(["seconds"] if figure == "history" else labels)} <= texts


def test_the_heat_map_is_in_the_order_of_the_leaves(result):
    axes, matrix = result.draw(figure="heatmap").axes[0], mqtc.read_matrix(MAMMALS)
    beside = [
        text for text in axes.texts if text.get_text() in matrix.labels and not text.get_rotation()
    ]
    rows = [
        matrix.labels.index(t.get_text())
        for t in sorted(beside, key=lambda t: -t.get_position()[1])
    ]
    assert np.array_equal(axes.images[0].get_array().filled(0), matrix.values[np.ix_(rows, rows)])


def test_a_notebook_shows_the_tree(result):
    assert "<svg" in result._repr_html_() and "platypus" in result._repr_html_()


def test_without_the_extra_drawing_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    tree = mqtc.solve(points(5), TYPED).tree
    with pytest.raises(ImportError, match=r'pip install ".\[plot\]"'):
        tree.draw("tree.svg")
    assert "a&lt;b&gt;&amp;c" in tree._repr_html_()


def test_bad_choices_are_explained(result):
    for options, message in [
        ({"path": "tree.gif"}, r"\.svg"),
        ({"groups": [1, 2]}, "34 leaves"),
        ({"groups": {"unicorn": 1}}, "unicorn"),
        ({"figure": "pie"}, "heatmap"),
    ]:
        with pytest.raises(mqtc.InputError, match=message):
            result.draw(**options)
