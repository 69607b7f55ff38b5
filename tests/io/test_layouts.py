"""Tables in every layout are read rightly, or refused with the cause; never misread."""

import random
import warnings
from itertools import product

import mqtc
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

WORDS = ["Ant", "Bee", "Cat_1", "Dog", "Eel", "Fox", "Gnu", "Hen", "Ibis", "Jay", "Koi", "Lynx"]
SHAPES = ["square", *map(" ".join, product(["lower", "upper"], ["diagonal", "bare", "short"]))]
HEADERS = ["none", "corner", "blank corner", "no corner"]
MARGINS = ["none", "labels", "numbers", "numbers and labels", "trailing labels"]


def table(values, shape, header, margin, separator, generator):
    """The text, and the labels that it gives in full. A "short" triangle lacks its empty row."""
    count, side = len(values), shape.split()[0]
    names = [str(i + 1) for i in range(count)] if margin == "numbers" else WORDS[:count]
    skip = shape.endswith(("bare", "short"))
    rows = range(count)
    if shape.endswith("short") or (skip and margin == "none"):
        rows = rows[1:] if side == "lower" else rows[:-1]
    columns = range(count)
    if shape.endswith("short") and generator.random() < 0.5:
        columns = columns[:-1] if side == "lower" else columns[1:]
    pad = generator.choice([None, "NA"] if separator == " " else [None, "", "-"])
    pad = None if margin == "trailing labels" else pad
    lines = []
    for number, row in enumerate(rows, 1):
        held = {"square": range(count), "lower": range(row + 1 - skip)}.get(
            side, range(row + skip, count)
        )
        cells = [f"{values[row, column]:g}" if column in held else pad for column in columns]
        left = {
            "labels": [names[row]],
            "numbers": [names[row]],
            "numbers and labels": [str(number), names[row]],
        }
        right = [names[row]] if margin == "trailing labels" else []
        lines.append([*left.get(margin, []), *(cell for cell in cells if cell is not None), *right])
    if header != "none":
        width = {"labels": 1, "numbers": 1, "numbers and labels": 2}.get(margin, 0)
        corner = {"corner": ["id", "name"], "blank corner": ["", ""], "no corner": []}[header][
            :width
        ]
        lines.insert(0, [*corner, *(names[column] for column in columns)])
    named = {*(rows if margin != "none" else ()), *(columns if header != "none" else ())}
    return "\n".join(map(separator.join, lines)), names if len(named) == count else None


def distances(count, is_whole, generator):
    numbers = np.random.default_rng(generator.getrandbits(32))
    if generator.random() < 0.5:
        condensed = pdist(numbers.normal(size=(count, 5)))
    else:
        condensed = numbers.uniform(0.1, 5, count * (count - 1) // 2)
    scale = generator.choice([3, 20, 200])
    return squareform(np.ceil(scale * condensed) if is_whole else (condensed / 5).round(4))


@pytest.mark.parametrize("draws", [1, pytest.param(4, marks=pytest.mark.slow)])
@pytest.mark.parametrize("margin", MARGINS)
@pytest.mark.parametrize("shape", SHAPES)
def test_no_layout_is_misread(file, shape, margin, draws):
    generator, refused, count = random.Random(shape + margin), 0, 0
    for header, separator, is_whole, _ in product(HEADERS, ",\t; ", (False, True), range(draws)):
        values = distances(generator.randint(3, 12), is_whole, generator)
        text, names = table(values, shape, header, margin, separator, generator)
        count += 1
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mqtc.InputWarning)
            try:
                matrix = mqtc.read_matrix(file(text))
            except mqtc.InputError as error:
                assert "can be read as" in str(error), f"{error}\n{text}"
                refused += 1
                if "--size" not in str(error):
                    continue
                try:
                    matrix = mqtc.read_matrix(file(text), size=len(values))
                except mqtc.InputError as error:
                    assert "a header and labels" in str(error), text
                    continue
        assert np.array_equal(matrix, values), text
        assert names is None or list(matrix.labels) == names, text
    assert refused < 0.2 * count
