"""Excel's workbooks, which read as the tab-separated text of their first sheet that holds any."""

from __future__ import annotations

import io
import warnings
from typing import Any

from mqtc.base.errors import InputError, MissingExtraError, listed, quoted, warn
from mqtc.base.patterns import lazy_pattern

MAGIC, MARK = b"PK\x03\x04", b"xl/workbook.xml"
_FORMULA = lazy_pattern(rb"<(\w+:)?f[ >]")


def as_text(content: bytes, limit: int) -> bytes:
    """`limit` bounds what it unpacks to, and the text."""
    import zipfile

    try:
        from openpyxl import load_workbook
    except ImportError:
        feature = "unless the sheet is saved as CSV, a workbook"
        raise MissingExtraError.of(feature, "xlsx") from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            is_plain = all(entry.compress_type <= zipfile.ZIP_DEFLATED for entry in entries)
            if not is_plain or sum(entry.file_size for entry in entries) > limit:
                raise _too_large()
            # Libraries ask for this, since they compute nothing. Excel does not.
            is_uncomputed = b'fullCalcOnLoad="1"' in archive.read(MARK.decode())
            parts = (archive.read(own) for own in entries if "worksheets/" in own.filename)
            has_formulas = any(map(_FORMULA.search, parts))
        # It warns of styles and extensions that it cannot keep, which are nothing to us.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if _is_in_use(sheet)]
            text, blank = _text_of(sheets[0], limit) if sheets else b"", []
            if has_formulas:
                sheet = (sheets or book.worksheets)[0]
                as_written = load_workbook(io.BytesIO(content), read_only=True)[sheet.title]
                blank = _formulas_without_values(sheet, as_written, is_uncomputed)
    except (InputError, MemoryError):
        raise
    # openpyxl lets through whatever zipfile and its XML parser raise.
    except Exception as cause:
        raise InputError(f"the workbook is damaged ({cause}); save the sheet as CSV") from None
    if blank:
        warn(
            f"the formulas in {listed(blank)} were never computed, so they count as missing or 0; "
            "open the workbook in a spreadsheet program and save it"
        )
    if sheets[1:]:
        warn(
            f"the sheet {quoted(sheets[0].title)} was read, and not "
            f"{listed(sheet.title for sheet in sheets[1:])}; to read another, save it as CSV"
        )
    return text


def _too_large() -> InputError:
    return InputError("the workbook unpacks to more than the limit; save the sheet as CSV")


def _is_in_use(sheet: Any) -> bool:
    # The size that a sheet claims is often wrong.
    sheet.reset_dimensions()
    cells = (cell for row in sheet.iter_rows(values_only=True) for cell in row)
    return sheet.sheet_state == "visible" and any(cell is not None for cell in cells)


def _formulas_without_values(sheet: Any, as_written: Any, is_uncomputed: bool) -> list[str]:
    """Their cells. openpyxl leaves out the value of a formula, and XlsxWriter puts 0."""
    as_written.reset_dimensions()
    rows = zip(sheet.iter_rows(), as_written.iter_rows(), strict=True)
    pairs = (pair for row in rows for pair in zip(*row, strict=True))
    results = [cell for cell, written in pairs if written.data_type == "f"]
    if is_uncomputed and not any(cell.value for cell in results):
        return [cell.coordinate for cell in results]
    # An empty text is a result too.
    return [cell.coordinate for cell in results if cell.value is None and cell.data_type == "n"]


def _text_of(sheet: Any, limit: int) -> bytes:
    lines = []
    for row in sheet.iter_rows(values_only=True):
        texts = ("" if cell is None else " ".join(str(cell).splitlines()) for cell in row)
        cells = ('"' + t.replace('"', '""') + '"' if '"' in t or "\t" in t else t for t in texts)
        lines.append("\t".join(cells).encode() + b"\t\n")
        if (limit := limit - len(lines[-1])) < 0:
            raise _too_large()
    # Rows end at their last value, and would look cut short.
    width = max(line.count(b"\t") for line in lines[:200])
    return b"".join(line[:-1] + b"\t" * (width - line.count(b"\t")) + b"\n" for line in lines)
