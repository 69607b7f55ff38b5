"""Compressed sizes in an SQLite file, by the content of the objects and by the compressor."""

from __future__ import annotations

import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from mqtc.base.arguments import StrPath
from mqtc.base.errors import InputError, located
from mqtc.base.stored import check_version

FORMAT_VERSION = 1

_APPLICATION_ID = int.from_bytes(b"mqtc", "big")
_SAVE_SECONDS = 1.0
_LOCK_SECONDS = 120.0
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
            self._db = sqlite3.connect(Path(path).absolute(), _LOCK_SECONDS, isolation_level=None)
            try:
                with self._transaction():
                    self._check_or_create()
                    keys = [identity, *(f"{identity} #{place}" for place in range(1, numbers))]
                    self._compressors = [self._number("compressors", key) for key in keys]
                    self._numbers = [self._number("objects", digest) for digest in digests]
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

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._db.execute("BEGIN IMMEDIATE")
        with self._db:
            yield

    def _check_or_create(self) -> None:
        def pragma(name: str) -> object:
            return self._db.execute(f"PRAGMA {name}").fetchone()[0]

        if Path(self._path).stat().st_size == 0:
            for statement in _SCHEMA:
                self._db.execute(statement)
        if pragma("application_id") != _APPLICATION_ID:
            raise InputError("it is not a cache of mqtc, and was left as it is")
        check_version("file", pragma("user_version"), FORMAT_VERSION)
        if pragma("integrity_check(1)") != "ok":
            raise _damaged("its integrity check fails")

    def _number(self, table: str, key: str | bytes) -> int:
        self._db.execute(f"INSERT OR IGNORE INTO {table} (key) VALUES (?)", (key,))
        return int(self._db.execute(f"SELECT id FROM {table} WHERE key = ?", (key,)).fetchone()[0])

    def known(self, first: int) -> dict[int, list[float]]:
        query = "SELECT second, size FROM sizes WHERE compressor = ? AND first = ?"
        with self._reporting():
            columns = [
                dict(self._db.execute(query, (compressor, self._numbers[first])))
                for compressor in self._compressors
            ]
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
            self._save()

    def _save(self) -> None:
        rows, self._unsaved = self._unsaved, []
        if rows:
            with self._reporting(), self._transaction():
                self._db.executemany("INSERT OR IGNORE INTO sizes VALUES (?, ?, ?, ?)", rows)
            self._saved_at = time.monotonic()

    def close(self) -> None:
        try:
            self._save()
        finally:
            self._db.close()


def _damaged(cause: object) -> InputError:
    return InputError(f"it is damaged ({cause}), and was left as it is; remove it or name another")
