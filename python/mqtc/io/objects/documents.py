"""Files that are no sequences: texts in any Unicode form, and documents packed inside."""

from __future__ import annotations

import re
from contextlib import suppress

from mqtc.base.patterns import lazy_pattern
from mqtc.io.text.source import Source

# Zip (docx, odt, epub), PDF, the older Office formats, 7-Zip, RAR and zstd.
_PACKED = (
    b"PK\x03\x04",
    b"%PDF-",
    b"\xd0\xcf\x11\xe0",
    b"7z\xbc\xaf",
    b"Rar!\x1a",
    b"\x28\xb5\x2f\xfd",
)
# What a server sends in place of a file.
_ERROR = lazy_pattern(
    rb"\s*(error\b\s*[:\d]|[45]\d\d\b|[<{].{0,2000}?(\berror|<(title|h1)>\s*[45]\d\d\b|not found"
    rb"|unavailable|forbidden|denied|too many))",
    re.IGNORECASE | re.DOTALL,
)


def is_error_message(content: bytes) -> bool:
    return bool(_ERROR.match(content))


def is_packed(source: Source) -> bool:
    return source.start.startswith(_PACKED)


def content(source: Source) -> bytes:
    """Text as UTF-8 without a byte-order mark, and anything else as it is."""
    data = source.content()
    if source.encoding in (None, "utf-8-sig"):
        return data.removeprefix(b"\xef\xbb\xbf")
    # Sound and images can begin like UTF-16 too.
    with suppress(UnicodeError):
        text = data.decode(source.encoding or "")
        sample = "".join(text[:10_000].split())
        if sum(not letter.isprintable() for letter in sample) <= len(sample) / 50:
            return text.encode()
    return data
