"""What outlives the TMS's process: the run with its clock, the orders taken, and each train's ATO area."""

import hashlib
import json
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from atolab.errors import InputError
from atolab.live.clock import wall_ms
from atolab.live.timing import Run
from atolab.scenario.model import Scenario
from rail_model.base import Model
from rail_model.orders import AnyOrder, Order
from rail_model.units import FROM_FILE

APPLICATION_ID = int.from_bytes(b"ATOL")
VERSION = 1
LONGEST_PAUSE_MS = 86_400_000
"""On the run's clock. A fast one would otherwise leave the dates that SUBSET-126 can carry."""
_SCHEMA = f"""
    BEGIN;
    CREATE TABLE run (
        given TEXT NOT NULL, scenario TEXT NOT NULL, start_ms INT, wall_ms INT NOT NULL, pace REAL NOT NULL
    );
    CREATE TABLE orders (id INTEGER PRIMARY KEY AUTOINCREMENT, time_ms INT NOT NULL, body TEXT NOT NULL, event INT);
    CREATE TABLE places (train TEXT PRIMARY KEY, position REAL NOT NULL, length REAL NOT NULL);
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {VERSION};
    COMMIT;
"""
_ORDER = TypeAdapter[AnyOrder](Order)


class StoredOrder(NamedTuple):
    id: int
    time_ms: int
    body: str
    """The order as JSON, in the words of a scenario file."""
    event: int | None
    """The index of the scenario's event that gave it."""

    @property
    def order(self) -> AnyOrder:
        return _ORDER.validate_python(json.loads(self.body), context=FROM_FILE)


def digest(model: Model) -> str:
    """Defaults are left out, so that a release with further keys gives the same."""
    return hashlib.sha256(model.model_dump_json(exclude_defaults=True).encode()).hexdigest()


class Store:
    """An SQLite file that one process holds at a time, or without a path only memory. Each change is synced."""

    def __init__(self, path: Path | None, given: Scenario) -> None:
        self._path = path
        self._given = digest(given) if path else ""
        try:
            with ExitStack() as on_failure:
                self._database = on_failure.enter_context(closing(sqlite3.connect(path or ":memory:", timeout=1)))
                self._prepare()
                on_failure.pop_all()
        except sqlite3.Error as error:
            is_held = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
            raise InputError(f"{path}: {'another agent is using it' if is_held else error}") from None

    def close(self) -> None:
        self._database.close()

    def resume(self, pace: float | None) -> Run | None:
        """The stored run, whose clock has gone on in the meantime. It goes on at `pace` if that is given."""
        row = self._database.execute("SELECT given, scenario, start_ms, wall_ms, pace FROM run").fetchone()
        if row is None:
            return None
        given, scenario, start_ms, began_ms, old_pace = row
        if given != self._given:
            raise InputError(f"{self._path}: its orders are for another scenario; name that, or another --state")
        if start_ms is not None:
            start_ms += min(round(max(wall_ms() - began_ms, 0) * old_pace), LONGEST_PAUSE_MS)
        stored = Scenario.model_validate(json.loads(scenario), context=FROM_FILE)
        run = Run(stored, start_ms, old_pace if start_ms is None else pace or old_pace)
        with self._database:
            self._database.execute(
                "UPDATE run SET start_ms = ?, wall_ms = ?, pace = ?", (start_ms, wall_ms(), run.pace)
            )
        return run

    def begin(self, run: Run) -> None:
        """Forget the earlier run and its orders."""
        row = (self._given, run.scenario.model_dump_json() if self._path else "", run.start_ms, wall_ms(), run.pace)
        with self._database:
            self._database.execute("DELETE FROM orders")
            self._database.execute("DELETE FROM places")
            self._database.execute("DELETE FROM run")
            self._database.execute("INSERT INTO run VALUES (?, ?, ?, ?, ?)", row)

    def orders(self) -> list[StoredOrder]:
        rows = self._database.execute("SELECT id, time_ms, body, event FROM orders ORDER BY id")
        return [StoredOrder(*row) for row in rows]

    def add(self, time_ms: int, order: AnyOrder, event: int | None) -> StoredOrder:
        row = (time_ms, order.model_dump_json(exclude_none=True), event)
        with self._database:
            cursor = self._database.execute("INSERT INTO orders (time_ms, body, event) VALUES (?, ?, ?)", row)
        return StoredOrder(cursor.lastrowid or 0, *row)

    def remove(self, stored: StoredOrder) -> None:
        with self._database:
            self._database.execute("DELETE FROM orders WHERE id = ?", (stored.id,))

    def places(self) -> list[tuple[str, float, float]]:
        return self._database.execute("SELECT train, position, length FROM places").fetchall()

    def place(self, train: str, position: float, length: float) -> None:
        with self._database:
            self._database.execute("INSERT OR REPLACE INTO places VALUES (?, ?, ?)", (train, position, length))

    def _prepare(self) -> None:
        database = self._database
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT;")
        (application,), (version,), (tables,) = (
            database.execute(query).fetchone()
            for query in ("PRAGMA application_id", "PRAGMA user_version", "SELECT count(*) FROM sqlite_master")
        )
        if not (application or tables):
            database.executescript(_SCHEMA)
        elif application != APPLICATION_ID:
            raise InputError(f"{self._path}: not a database of atolab")
        elif version > VERSION:
            raise InputError(f"{self._path}: version {version} needs a newer atolab; this one reads up to {VERSION}")
