"""Files that hold many objects in a form that mqtc does not read. None may pass for one object."""

from __future__ import annotations

import re
from typing import NamedTuple

from mqtc.base.errors import InputError
from mqtc.io.text.source import Source


class _Foreign(NamedTuple):
    what: str
    advice: str
    start: bytes = b""
    """A pattern that the file begins with, if one tells it."""
    inside: bytes = b""
    """Bytes that it holds further on, where other files begin alike."""
    is_table: bool = False
    """Whether it can be read after all, once its rows and columns are chosen."""


PARQUET = "parquet"

_AS_CSV = "save the sheet as CSV"
_AS_FASTA = "convert it to aligned FASTA"
_THE_ALIGNMENT = "give the alignment that it refers to"
_XML = rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<"
TO_PIVOT = (
    "pivot it to a row for each object and a column for each feature, as pandas' pivot_table "
    "does, and use --metric hamming if its values are words or codes"
)
_FORMATS = {
    "xlsb": _Foreign("a binary Excel workbook", _AS_CSV, rb"PK\x03\x04", b"xl/workbook.bin"),
    "xls": _Foreign(
        "an old Excel workbook", _AS_CSV, rb"\xd0\xcf\x11\xe0", "Workbook".encode("utf-16-le")
    ),
    "ods": _Foreign("an OpenDocument workbook", _AS_CSV, rb"PK\x03\x04.*opendocument\.spreadsheet"),
    # Only as the data of a call is it read, and not among other files or as a table of groups.
    PARQUET: _Foreign(
        "a table in Parquet",
        "give it alone to mqtc cluster or solve, or save it as CSV",
        rb"PAR1\x15",
    ),
    "columns": _Foreign(
        "a table in Arrow, HDF5, SQLite or R's own form",
        "save it as CSV, or give mqtc.cluster a frame",
        rb"ARROW1\0|\x89HDF\r\n|SQLite format 3\0|(RDX[23]\n)?X\n\0\0\0[\2\3]",
    ),
    "bcf": _Foreign(
        "variant calls in BCF", "convert it to VCF, as bcftools view does", rb"BCF\x02"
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
    "tnt": _Foreign(
        "a matrix of TNT or Hennig86",
        "keep its rows alone, under a line with the numbers of taxa and of characters",
        rb"(?i)(.*[;\n])?[ \t]*xread\s+['\d]",
    ),
    "nexml": _Foreign(
        "NeXML",
        "convert it to FASTA or Newick, as DendroPy does",
        _XML + rb"(\w+:)?nexml\b",
    ),
    "phyloxml": _Foreign(
        "phyloXML", "convert it to Newick, as Bio.Phylo.convert does", _XML + rb"(\w+:)?phyloxml\b"
    ),
    "beast": _Foreign("an analysis of BEAST", _THE_ALIGNMENT, _XML + rb"beast\b"),
    "pir": _Foreign(
        "sequences in PIR or NBRF format",
        "convert it to FASTA, as Bio.SeqIO.convert does",
        rb">(P1|F1|D[LC13]|R[LC]|N[13]|XX);\S[^\n]*\n[^\n]*[^A-Z*\r\n-]",
    ),
    "partitions": _Foreign(
        "a file of partitions",
        _THE_ALIGNMENT,
        rb"\s*[\w+{}./]+, *[\w.-]+ *= *\d+ *-[-\d\\/, \t\r]+(\n|$)",
    ),
    "hapmap": _Foreign(
        "genotypes in HapMap format",
        "keep the columns of the samples, and use --transpose --metric hamming --missing-value NN",
        rb"rs#?\s+alleles\s+chrom\s",
        is_table=True,
    ),
    "traw": _Foreign(
        "genotypes in PLINK's transposed form",
        "keep the columns of the samples, and use --transpose",
        rb"CHR\s+SNP\s+\(C\)M\s",
        is_table=True,
    ),
    "cldf": _Foreign(
        "a word list in CLDF, which is in long form",
        TO_PIVOT,
        rb"[^\n]*(Language_ID[^\n]*Parameter_ID|Parameter_ID[^\n]*Language_ID|Cognateset_ID)"
        rb"|\s*\{.*cldf\.clld\.org",
        is_table=True,
    ),
    "archive": _Foreign(
        "packed by 7-Zip, RAR or zstd", "unpack it first", rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"
    ),
    "records": _Foreign(
        "a list of JSON records",
        "save it as CSV, or give mqtc.cluster the texts or a frame",
        rb'\s*(\[\s*(\{\s*"|"[^\n]*",|\[[-\d\s])|\{"[^\n]*\}\r?\n\{")',
    ),
    # No pattern tells these. `identify` knows them by what they lack.
    "sets": _Foreign(
        "a Nexus file with neither a MATRIX nor a TREE, such as one of partitions",
        "give the file that has the characters, distances or trees",
    ),
    "parentheses": _Foreign(
        "like Newick, but in a dialect",
        "keep the trees alone, each ending in a semicolon",
    ),
    "rows": _Foreign(
        "a list of named sequences in an unknown format",
        "save it as FASTA, with each name on a line that begins with >",
    ),
}


def format_of(source: Source) -> str | None:
    for name, format in _FORMATS.items():
        begins_so = format.start and re.match(format.start, source.start, re.DOTALL)
        if begins_so and (not format.inside or format.inside in source.content()):
            return name
    return None


def is_table(format: str) -> bool:
    return format in _FORMATS and _FORMATS[format].is_table


def refusal(format: str) -> InputError:
    found = _FORMATS[format]
    return InputError(f"this is {found.what}, which mqtc cannot read; {found.advice}")
