"""Weighted quartets: `((A,B),(C,D)); 34` as for wQFM, or `A,B|C,D:9.0` as for wQMC,
or a table of concordance factors as for SNaQ and BUCKy."""

from __future__ import annotations

import re
from collections.abc import Callable

from mqtc.base.errors import InputError, located, quoted
from mqtc.io.text import cells, numbers
from mqtc.io.text.comments import unquoted
from mqtc.io.text.source import Source

_LENGTH = r"(?::[-+.\deE]+\s*)?"
_LEAF = rf"\s*('(?:[^']|'')+'|[^\s(),:;']+(?: [^\s(),:;']+)*)\s*{_LENGTH}"
_PAIR = rf"\s*\({_LEAF},{_LEAF}\)\s*{_LENGTH}"
_NAME = r"([^\s,|:]+)"
_DIALECTS = {
    "wqfm": re.compile(rf"\({_PAIR},{_PAIR}\)\s*;?\s*(\S*)"),
    "wqmc": re.compile(rf"{_NAME},{_NAME}\|{_NAME},{_NAME}(?::(\S+))?"),
}
_EXAMPLES = {"wqfm": "((A,B),(C,D)); 34", "wqmc": "A,B|C,D:34"}
FORMATS = (*_DIALECTS, "cf")
# The three factors of a row, and the columns of the taxa in the order of each one's topology.
_FACTORS = {"cf1234": (0, 1, 2, 3), "cf1324": (0, 2, 1, 3), "cf1423": (0, 3, 1, 2)}
_FACTORS_MARK = r"\b(obs)?CF.?12.?34\b"


def dialect_of(source: Source) -> str | None:
    """The dialect of the first line that is a quartet, if one comes early."""
    if source.shows(_FACTORS_MARK):
        return "cf"
    for line in source.head[:20]:
        for dialect, pattern in _DIALECTS.items():
            if all(map(pattern.fullmatch, _entries(line[:1000], dialect)[:2] or [""])):
                return dialect
    return None


def is_newick_list(source: Source) -> bool:
    """Whether it has wQFM's quartets rather than any trees: one with a weight, or nothing else."""
    if dialect_of(source) != "wqfm":
        return False
    is_pure = True
    for _, line in source.lines():
        if line.lstrip().startswith(("(", "[")):
            match = _DIALECTS["wqfm"].fullmatch(_entries(line, "wqfm")[0])
            if match and match[5] and numbers.number(match[5]) is not None:
                return True
            is_pure &= bool(match and not match[5])
    return is_pure


def _entries(line: str, dialect: str) -> list[str]:
    line = line.strip().rstrip(",; \t")
    if dialect == "wqfm":
        return [line]
    return re.sub(r" ?([,|:]) ?", r"\1", " ".join(line.split())).split()


def read(source: Source, dialect: str | None, add: Callable[[list[str], object], None]) -> None:
    """Gives `add` the four leaves and the weight of each quartet."""
    dialect = dialect or dialect_of(source) or ("wqmc" if "|" in source.head[0] else "wqfm")
    if dialect == "cf":
        _read_factors(source, add)
        return
    has_begun = False
    for number, line in source.lines():
        is_title = not has_begun and not re.search(r"^\s*\(|\||,.*,\S*\w", line)
        if is_title or line.lstrip().startswith("#") or not line.strip(",; \t"):
            continue
        has_begun = True
        try:
            for entry in _entries(line, dialect):
                match = _DIALECTS[dialect].fullmatch(entry)
                if not match:
                    raise InputError(
                        f"{quoted(entry)} is not a quartet such as {_EXAMPLES[dialect]}"
                    )
                *names, weight = match.groups()
                value = numbers.number(weight) if weight else 1.0
                add(list(map(unquoted, names)), weight if value is None else value)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None


def _read_factors(source: Source, add: Callable[[list[str], object], None]) -> None:
    """A weight is a factor times the number of genes, where that is given."""
    heading = next((line for line in source.head if re.search(_FACTORS_MARK, line, re.I)), "")
    delimiter = cells.delimiter_in([heading])
    header: list[str] = []
    for line, row in cells.split(source.lines(), delimiter):
        if not header:
            names = [re.sub(r"^obs|[\W_]", "", cell.lower()) for cell in row]
            header = names if set(_FACTORS) <= set(names) else []
            continue
        if row[0].startswith("#"):
            continue
        cell = dict(zip(header, row[max(len(row) - len(header), 0) :], strict=False))
        taxa = [
            cell.get(name, "") for name in header if re.fullmatch(r"(t|tx|taxon|taxa)[1-4]", name)
        ]
        taxa = taxa or row[max(header.index("cf1234") - 4, 0) :][:4]
        genes = cell.get("ngenes", "")
        times = 1.0 if numbers.is_missing(genes) else float(numbers.from_cells([genes], line)[0])
        factors = numbers.from_cells([cell.get(name, "") for name in _FACTORS], line)
        with located(f"line {line}"):
            if len(taxa) != 4 or not all(taxa):
                raise InputError("expected four taxa")
            for order, factor in zip(_FACTORS.values(), factors, strict=True) if times else ():
                add([taxa[place] for place in order], float(factor * times))
    if not header:
        raise InputError("there is no header with CF12_34, CF13_24 and CF14_23")
