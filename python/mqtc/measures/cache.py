"""Compressed sizes in an SQLite file, by the content of the objects and by the compressor."""

from __future__ import annotations

import sqlite3
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, located, warn
from mqtc.base.stored import check_version

T = TypeVar("T")

FORMAT_VERSION = 1

_APPLICATION_ID = int.from_bytes(b"mqtc", "big")
_SAVE_SECONDS = 1.0
_LOCK_SECONDS = 120.0
# SQLite ignores Ctrl-C while it waits for a lock, so it waits only this long at a time.
_WAIT_SECONDS = 0.1
_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE objects (id INTEGER PRIMARY KEY, key BLOB NOT NULL UNIQUE)",
    "CREATE TABLE compressors (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE)",
    """CREATE TABLE sizes (
        compressor INTEGER, first INTEGER, second INTEGER, size REAL NOT NULL CHECK (size > 0),
        PRIMARY KEY (compressor, first, second)
    ) WITHOUT ROWID""",
)


class Cache:
    """One coder's numbers for `second` after `first`. Objects go by their place in `digests`.

    Where a coder gives several numbers for a pair, each is kept as a compressor of its own.
    """

    def __init__(
        self, path: StrPath, identity: str, numbers: int, digests: Sequence[bytes]
    ) -> None:
        self._path = path
        self._unsaved: list[tuple[int, int, int, float]] = []
        self._saved_at = time.monotonic()
        with self._reporting():
            # An absolute path, since SQLite gives a meaning of its own to "" and ":memory:".
            whole = Path(path).absolute()
            # The core's threads take turns at asking for pairs.
            self._db = sqlite3.connect(
                whole, timeout=_WAIT_SECONDS, isolation_level=None, check_same_thread=False
            )
        keys = [identity, *(f"{identity} #{place}" for place in range(1, numbers))]

        def enrol() -> tuple[list[int], list[int]]:
            self._check_or_create()
            compressors = [self._number("compressors", key) for key in keys]
            return compressors, [self._number("objects", digest) for digest in digests]

        try:
            self._compressors, self._numbers = self._patiently(enrol)
        except BaseException:
            self._db.close()
            raise
        self._places = {number: place for place, number in enumerate(self._numbers)}

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        with located(f"the cache {self._path}"):
            try:
                yield
            except sqlite3.OperationalError as cause:
                raise InputError(f"it cannot be used: {cause}") from None
            except (sqlite3.DatabaseError, UnicodeDecodeError) as cause:
                raise _damaged(cause) from None

    def _patiently(self, work: Callable[[], T], seconds: float = _LOCK_SECONDS) -> T:
        """One transaction, tried again while others hold a lock. Only writing waits for readers."""
        end = time.monotonic() + seconds
        with self._reporting():
            while True:
                try:
                    self._db.execute("BEGIN")
                    with self._db:
                        return work()
                except sqlite3.OperationalError as cause:
                    self._db.rollback()
                    if "locked" not in str(cause) or time.monotonic() >= end:
                        raise
                    time.sleep(_WAIT_SECONDS / 10)

    def _check_or_create(self) -> None:
        def pragma(name: str) -> object:
            return self._db.execute(f"PRAGMA {name}").fetchone()[0]

        if pragma("page_count") == 0 and Path(self._path).stat().st_size == 0:
            for statement in _SCHEMA:
                self._db.execute(statement)
        if pragma("application_id") != _APPLICATION_ID:
            raise InputError("it is not a cache of mqtc, and was left as it is")
        check_version("file", pragma("user_version"), FORMAT_VERSION)
        if pragma("integrity_check(1)") != "ok":
            raise _damaged("its integrity check fails")

    def _number(self, table: str, key: str | bytes) -> int:
        found = self._db.execute(f"SELECT id FROM {table} WHERE key = ?", (key,)).fetchone()
        insert = f"INSERT INTO {table} (key) VALUES (?)"
        return int(found[0] if found else self._db.execute(insert, (key,)).lastrowid or 0)

    def known(self, first: int) -> dict[int, list[float]]:
        query = "SELECT second, size FROM sizes WHERE compressor = ? AND first = ?"
        keys = [(compressor, self._numbers[first]) for compressor in self._compressors]
        columns = self._patiently(lambda: [dict(self._db.execute(query, key)) for key in keys])
        seconds = set(self._places).intersection(*columns)
        return {self._places[second]: [column[second] for column in columns] for second in seconds}

    def count(self) -> int:
        """How many pairs of these objects are known."""
        return sum(len(self.known(first)) for first in range(len(self._numbers)))

    def add(self, first: int, seconds: Sequence[int], numbers: Sequence[Sequence[float]]) -> None:
        for second, own in zip(seconds, numbers, strict=True):
            pair = self._numbers[first], self._numbers[second]
            self._unsaved += (
                (key, *pair, number) for key, number in zip(self._compressors, own, strict=True)
            )

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= _SAVE_SECONDS:
            # What cannot be saved now is kept for the next time, and reported at the end.
            with suppress(InputError):
                self._save(0)
            self._saved_at = time.monotonic()

    def _save(self, seconds: float) -> None:
        if self._unsaved:
            insert = "INSERT OR IGNORE INTO sizes VALUES (?, ?, ?, ?)"
            self._patiently(lambda: self._db.executemany(insert, self._unsaved), seconds)
            self._unsaved = []

    def close(self) -> None:
        try:
            self._save(_SAVE_SECONDS if sys.exc_info()[1] else _LOCK_SECONDS)
        except InputError as error:
            # The distances are worth more than their copy.
            warn(f"{error}; {len(self._unsaved):,} sizes were not saved")
        finally:
            self._db.close()


def _damaged(cause: object) -> InputError:
    return InputError(f"it is damaged ({cause}), and was left as it is; remove it or name another")
