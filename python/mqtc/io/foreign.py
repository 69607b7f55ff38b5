"""Files that hold many objects in a form that mqtc does not read. None may pass for one object."""

from __future__ import annotations

import re
from typing import NamedTuple

from mqtc.base.errors import InputError
from mqtc.io.text.source import Source


class _Foreign(NamedTuple):
    what: str
    advice: str
    start: bytes
    """A pattern that the file begins with."""
    inside: bytes = b""
    """Bytes that it holds further on, where other files begin alike."""


_AS_CSV = "save the sheet as CSV"
_AS_FASTA = "convert it to aligned FASTA"
_FORMATS = {
    "xlsb": _Foreign("a binary Excel workbook", _AS_CSV, rb"PK\x03\x04", b"xl/workbook.bin"),
    "xls": _Foreign(
        "an old Excel workbook", _AS_CSV, rb"\xd0\xcf\x11\xe0", "Workbook".encode("utf-16-le")
    ),
    "ods": _Foreign("an OpenDocument workbook", _AS_CSV, rb"PK\x03\x04.*opendocument\.spreadsheet"),
    "columns": _Foreign(
        "a table in Parquet, Arrow, HDF5, SQLite or R's own form",
        "save it as CSV, or give mqtc.cluster a frame",
        rb"PAR1\x15|ARROW1\0|\x89HDF\r\n|SQLite format 3\0|(RDX[23]\n)?X\n\0\0\0[\2\3]",
    ),
    "vcf": _Foreign(
        "variant calls (VCF)",
        f"{_AS_FASTA}, as vcf2phylip does, or give the distances of PLINK",
        rb"(\xef\xbb\xbf)?\s*(##fileformat=VCF|#CHROM\tPOS\t)|BCF\2",
    ),
    "sam": _Foreign(
        "mapped reads (SAM or BAM)",
        "give a FASTQ file or an assembly for each sample",
        rb"@(HD\tVN|SQ\tSN):|BAM\1|CRAM[\2\3]",
    ),
    "blocks": _Foreign(
        "a sequence alignment in MAF, XMFA or MSF",
        _AS_FASTA,
        rb"##maf\b|#FormatVersion (Mauve|Parsnp)|!![AN]A_MULTIPLE_ALIGNMENT|.*\bMSF: *\d+ +Type:",
    ),
    "archive": _Foreign(
        "packed by 7-Zip, RAR or zstd", "unpack it first", rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"
    ),
    "records": _Foreign(
        "a list of JSON records",
        "save it as CSV, or give mqtc.cluster the texts or a frame",
        rb'\s*(\[\s*(\{\s*"|"[^\n]*",|\[[-\d\s])|\{"[^\n]*\}\r?\n\{")',
    ),
}


def format_of(source: Source) -> str | None:
    for name, format in _FORMATS.items():
        begins_so = re.match(format.start, source.start, re.DOTALL)
        if begins_so and (not format.inside or format.inside in source.content()):
            return name
    return None


def refusal(format: str) -> InputError:
    found = _FORMATS[format]
    return InputError(f"this is {found.what}, which mqtc cannot read; {found.advice}")
