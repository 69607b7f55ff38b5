import re
import sys
import tracemalloc
from itertools import combinations
from xml.etree import ElementTree

import matplotlib.style
import mqtc
import numpy as np
import pytest
from helpers import MAMMALS, as_dendropy, caterpillar, points, random_tree
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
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
    """The rotated rectangle around each text, in pixels."""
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


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"to_scale": True},
        {"clusters": 2},
        {"layout": "rectangular", "to_scale": True},
        {"layout": "circular", "clusters": 2},
    ],
)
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


def test_a_rooted_tree_is_drawn_rooted_and_to_scale(result):
    tree = result.tree.rooted("platypus")
    texts = tree.draw(to_scale=True).axes[0].texts
    places = {text.get_text(): text.get_position() for text in texts}
    assert not any(text.get_rotation() for text in texts)
    assert max(tree.labels, key=lambda label: places[label][1]) == "platypus"
    depths = {
        leaf.taxon.label: leaf.distance_from_root() for leaf in as_dendropy(tree).leaf_nodes()
    }
    unit = (places["human"][0] - places["platypus"][0]) / (depths["human"] - depths["platypus"])
    [[start, end]] = tree.draw(to_scale=True).axes[0].collections[-1].get_segments()
    assert end[0] - start[0] == pytest.approx(unit * float(texts[-1].get_text()))


@pytest.mark.parametrize("layout", [None, "rectangular", "unrooted"])
def test_a_large_tree_keeps_a_sensible_size_and_many_groups_their_own_colours(layout):
    figure = random_tree(700).draw(layout=layout, groups=np.arange(700) % 30)
    assert max(figure.get_size_inches()) < 24
    assert any("is shown" in text.get_text() for text in figure.axes[0].texts)
    assert len({line.get_color() for line in figure.axes[0].lines}) == 30


def test_a_tree_fits_into_the_users_axes(result):
    figure = Figure(figsize=(8, 3))
    axes = figure.subplots(1, 2)[0]
    assert result.draw(ax=axes, layout="rectangular") is figure
    assert tuple(figure.get_size_inches()) == (8, 3)
    assert not any(a.intersects_path(b) for a, b in combinations(list(outlines(figure)), 2))


@pytest.mark.parametrize("figure", ["tree", "heatmap", "history"])
def test_the_users_settings_change_nothing(result, tmp_path, figure):
    result.draw(plain := tmp_path / "plain.png", figure=figure)
    with matplotlib.style.context(["dark_background", {"image.origin": "lower"}]):
        result.draw(styled := tmp_path / "styled.png", figure=figure)
    assert plain.read_bytes() == styled.read_bytes()


def test_missing_letters_and_fonts_are_named(tmp_path):
    tree = mqtc.Tree.from_newick("(a,b,\U00013080);")
    with pytest.warns(mqtc.InputWarning, match="lack the letters '\U00013080'.*--font"):
        tree.draw(tmp_path / "t.png", font="DejaVu Serif")
    with pytest.raises(mqtc.InputError, match="not installed; see 'DejaVu Serif'"):
        tree.draw(font="DejaVu Serf")


def test_the_text_tree_shows_support_groups_and_wide_spaces():
    tree = mqtc.Tree.from_newick("(a,('b\xa0c',d\u200ce)0.75);")
    assert tree.to_text(support=True, groups={"a": "x"}) == (
        "┌─ a  [x]\n└─0.75─┬─ b\xa0c\n       └─ d\u200ce"
    )


def test_the_text_of_a_caterpillar_is_held_once():
    tree = mqtc.Tree.from_newick(caterpillar(3000))
    tracemalloc.start()
    size, peak = sys.getsizeof(tree.to_text()), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.2 * size


def test_nodes_of_one_depth_stand_in_one_column_whatever_their_support():
    text = mqtc.Tree.from_newick("((a,b)1,((c,d)0.5,(e,f))0.99);").to_text(support=True)
    assert {line.index("┬") for line in text.splitlines() if "┬" in line} == {7, 14}


@pytest.mark.parametrize("layout", ["rectangular", "circular", "unrooted"])
def test_support_stands_clear_of_the_lines_or_is_counted_as_left_out(layout):
    result = mqtc.solve(MAMMALS)
    [axes] = result.tree.rooted("platypus").draw(support=True, to_scale=True, layout=layout).axes
    notes = [own for own in axes.texts if own.get_horizontalalignment() == "center"]
    paths = [
        axes.transData.transform_path(path) for own in axes.collections for path in own.get_paths()
    ]
    for note in notes:
        # A text's box has room for letters that reach below the line, which digits do not.
        box = note.get_window_extent().expanded(1, 0.6)
        assert not any(path.intersects_bbox(box, filled=False) for path in paths)
    lacking = re.search(r"no room for (\d+)", "".join(own.get_text() for own in axes.texts))
    assert len(notes) > 4 and len(notes) + int(lacking[1] if lacking else 0) == 31


@pytest.mark.parametrize(
    ("looks", "is_said"),
    [
        ({"layout": "rectangular"}, True),
        ({"layout": "circular"}, True),
        ({"matrix": MAMMALS}, True),
        ({"layout": "unrooted"}, False),
    ],
)
def test_a_figure_says_when_it_has_chosen_the_root(looks, is_said):
    def says_so(tree):
        return any("midpoint" in text.get_text() for text in tree.draw(**looks).axes[0].texts)

    tree = mqtc.solve(MAMMALS).tree
    assert says_so(tree) == is_said
    assert not says_so(tree.rooted("platypus"))
