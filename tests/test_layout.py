"""The floors that import-linter cannot see: those of the Rust core, and hidden modules."""

import pkgutil
import re

import mqtc
import pytest
from helpers import ROOT

CORE = ROOT / "rust" / "core" / "src"
FLOORS = "tuning tree control memory distances joining costs fit search scorer reference"
FLOORS = FLOORS.split()


def sources(floor):
    return [
        path.read_text("utf-8")
        for path in CORE.rglob("*.rs")
        if path.relative_to(CORE).parts[0].removesuffix(".rs") == floor
    ]


@pytest.mark.parametrize("floor", FLOORS)
def test_a_floor_of_the_core_looks_only_down(floor):
    paths = (path for text in sources(floor) for path in re.findall(r"crate::(\{.*?\}|\w+)", text))
    used = {name for path in paths for name in re.findall(r"\w+", path)} & set(FLOORS)
    assert sources(floor) and used <= set(FLOORS[: FLOORS.index(floor) + 1])


def test_every_module_of_the_core_has_a_floor():
    assert {path.stem for path in CORE.iterdir()} == {"lib", *FLOORS}


def test_the_search_names_no_kind_of_cost():
    kinds = "|".join(path.name for path in (CORE / "costs").iterdir() if path.is_dir())
    assert not any(re.search(rf"\b({kinds})::", text) for text in sources("search"))


def test_no_public_name_hides_a_module():
    assert not {module.name for module in pkgutil.iter_modules(mqtc.__path__)} & set(mqtc.__all__)
