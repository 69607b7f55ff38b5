"""The interactive page in a real browser, and a real notebook."""

import shutil
from xml.etree import ElementTree

import mqtc
import pytest
from helpers import MAMMALS, caterpillar, path_lengths, points, run

HOSTILE = ["</script><script>alert(1)</script>", "<img src=x>", "it's & $x", "<!--"]


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        pytest.skip("needs the browser chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, file):
    """Opens a page, which is to log no error, open no dialog and ask for nothing else."""
    faults = []

    def visit(text, **options):
        page, address = browser.new_page(**options), file(text, "page.html").as_uri()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        page.wait_for_selector("[data-ready]")
        return page

    yield visit
    assert faults == []


def saved(page, button):
    with page.expect_download() as download:
        page.click(button)
    return download.value.path().read_text("utf-8")


def texts(page):
    return {node.text for node in ElementTree.fromstring(saved(page, "#svg")).iter()}


def pixels(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.evaluate("document.getElementById('tree').toDataURL()")


def test_search_zoom_collapse_reroot_and_both_exports(visit):
    result = mqtc.solve(MAMMALS)
    page = visit(result.to_html(clusters=3))
    assert mqtc.Tree.from_newick(saved(page, "#newick")) == result.tree
    page.fill("#search", "WHALE")
    assert page.inner_text("#status").startswith("2 found")
    page.press("#search", "Enter")
    assert "Whale · cluster" in page.inner_text("#status") and "fit 0.9" in page.inner_text(
        "#status"
    )
    whole = pixels(page)
    page.press("#tree", "+")
    assert page.inner_text("#status") == "Zoom 150%" and pixels(page) != whole
    page.press("#tree", "0")
    assert pixels(page) == whole
    page.press("#tree", "u")
    page.press("#tree", "Enter")
    assert set(result.tree.labels) - texts(page) == {"blueWhale", "finWhale"}
    page.click("#collapse")
    page.click("#reroot")
    rooted, expected = saved(page, "#newick"), result.tree.rooted(["blueWhale", "finWhale"])
    assert mqtc.Tree.from_newick(rooted).to_text().splitlines()[1].endswith("Whale")
    assert mqtc.Tree.from_newick(rooted).support == pytest.approx(expected.support)
    for layout in ("circular", "unrooted"):
        page.select_option("#layout", layout)
        page.set_checked("#lengths", layout == "circular")
        assert set(result.tree.labels) <= texts(page)


def test_rerooting_keeps_the_paths(visit):
    tree = mqtc.solve(points(12)).tree
    page = visit(tree.to_html())
    for key in "nnrnnnurpr":
        page.press("#tree", key)
    assert path_lengths(mqtc.Tree.from_newick(saved(page, "#newick"))) == pytest.approx(
        path_lengths(tree)
    )


def test_an_edge_tells_the_three_shares_of_the_genes_also_after_rerooting(visit):
    trees = ["((a,b),c,d);"] * 6 + ["((a,c),b,d);"] + ["((a,d),b,c);"] * 3
    page = visit(mqtc.cluster(mqtc.QuartetCosts.from_trees(trees)).to_html())
    page.fill("#search", "a")
    page.press("#search", "Enter")
    page.click("#reroot")
    page.fill("#search", "c")
    page.press("#search", "Enter")
    page.press("#tree", "u")
    assert "genes 60.0% for, 30.0% and 10.0% for the other two" in page.inner_text("#status")


def test_labels_stay_text_in_the_dark_on_a_narrow_screen(visit):
    result = mqtc.solve(points(4), HOSTILE)
    text = result.to_html(groups=HOSTILE, title=HOSTILE[0], warnings=HOSTILE)
    page = visit(text, color_scheme="dark", viewport={"width": 360, "height": 700})
    assert all(label in page.inner_text("#worst") for label in HOSTILE)
    assert set(HOSTILE) <= texts(page) and page.title() == HOSTILE[0]
    assert mqtc.Tree.from_newick(saved(page, "#newick")) == result.tree
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_hovering_tells_of_a_leaf_and_a_deep_tree_opens(visit):
    page = visit(mqtc.Tree.from_newick(caterpillar(3000)).to_html())
    page.hover("#tree", position={"x": 700, "y": 200})
    assert "t" in page.inner_text("#tip") and page.is_visible("#tip")


def test_the_command_reports_its_measure_and_warnings(file, tmp_path):
    paths = [file(f"tiny text {number}", f"{number}.txt") for number in range(5)]
    assert run("cluster", *paths, "-o", page := tmp_path / "tree.html").returncode == 0
    for words in ("compression distance", "too small", "No tree fits better", "not the chance"):
        assert words in page.read_text("utf-8")


def test_a_notebook_shows_a_figure_the_page_and_progress():
    from nbclient import NotebookClient
    from nbformat import v4

    cells = [
        f"import mqtc, numpy as np; mqtc.solve({str(MAMMALS)!r}).draw()",
        "mqtc.solve(mqtc.distances(np.random.default_rng(0).random((120, 3))), progress=True)",
    ]
    notebook = v4.new_notebook(cells=list(map(v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="python3", timeout=120).execute()
    [figure], [progress, page] = (cell.outputs for cell in notebook.cells)
    assert "image/png" in figure.data and "<iframe" in page.data["text/html"]
    assert progress.data["text/plain"].startswith("Done 100%  S(T) 0.")


def test_a_collapsed_tree_is_drawn_rerooted_and_saved_with_its_polytomies(visit):
    tree = mqtc.Tree.from_newick("(((0:1,1:1):0,2:1):2,((3:1,4:1):0,5:1):0,6:1);")
    page = visit(tree.to_html(collapse=0, groups=list("xyxyxyx")))
    for layout in ("circular", "unrooted", "rectangular"):
        page.select_option("#layout", layout)
        assert set(tree.labels) <= texts(page)
    for key in "nnrnnnurpr":
        page.press("#tree", key)
    rerooted = mqtc.Tree.from_newick(saved(page, "#newick"))
    assert rerooted.splits() == {frozenset("012")}
    assert path_lengths(rerooted) == pytest.approx(path_lengths(tree))
