"""The layers that import-linter cannot see: those of the Rust core, and hidden modules."""

import ast
import pkgutil
import re

import mqtc
import pytest
from helpers import ROOT

CORE = ROOT / "rust" / "core" / "src"
LAYERS = "tuning block memory tree control alignment distances joining costs fit refine proof"
LAYERS = [*LAYERS.split(), "search", "sparse", "scorer", "reference"]


def sources(layer):
    return [
        path.read_text("utf-8").partition("#[cfg(test)]")[0]
        for path in CORE.rglob("*.rs")
        if path.relative_to(CORE).parts[0].removesuffix(".rs") == layer
    ]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_of_the_core_looks_only_down(layer):
    paths = (path for text in sources(layer) for path in re.findall(r"crate::(\{.*?\}|\w+)", text))
    used = {name for path in paths for name in re.findall(r"\w+", path)} & set(LAYERS)
    assert sources(layer) and used <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_every_module_of_the_core_has_a_layer():
    assert {path.stem for path in CORE.iterdir()} == {"lib", *LAYERS}


def test_the_search_names_no_kind_of_cost():
    kinds = "|".join(path.name for path in (CORE / "costs").iterdir() if path.is_dir())
    assert not any(re.search(rf"\b({kinds})::", text) for text in sources("search"))


def test_no_public_name_hides_a_module():
    assert not {module.name for module in pkgutil.iter_modules(mqtc.__path__)} & set(mqtc.__all__)


def private_names(module):
    """Those that a module defines, and those that it takes from another module or object."""
    own, taken = set(), set()
    for node in ast.walk(ast.parse(module.read_text("utf-8"))):
        if isinstance(node, ast.FunctionDef):
            own.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            own.add(node.id)
        elif isinstance(node, ast.ImportFrom) and node.module != "mqtc._core":
            taken.update(alias.name for alias in node.names)
        elif isinstance(node, ast.Attribute):
            (own if getattr(node.value, "id", "") == "self" else taken).add(node.attr)
    return {name for name in taken - own if re.match("_[a-zA-Z]", name)}


def test_no_module_uses_the_private_names_of_another():
    documented = {"_replace", "_asdict", "_fields", "_getframe", "_repr_html_"}
    modules = (ROOT / "python" / "mqtc").rglob("*.py")
    uses = {module.name: private_names(module) - documented for module in modules}
    assert not {name: used for name, used in uses.items() if used}
