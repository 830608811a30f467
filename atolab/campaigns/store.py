"""A campaign's plan and results in SQLite. A result is either whole or absent, whenever the program is killed."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from pydantic import ValidationError

from atolab.campaigns.plan import Plan, Result
from atolab.errors import InputError

FILE_NAME, LOCK_NAME = "campaign.sqlite", "campaign.lock"
APPLICATION_ID = int.from_bytes(b"ATOc")
VERSION = 1


class Store:
    def __init__(self, folder: Path, database: sqlite3.Connection) -> None:
        self.folder = folder
        self._database = database
        self.plan = Plan.model_validate_json(database.execute("SELECT plan FROM campaign").fetchone()[0])

    def results(self) -> dict[int, Result]:
        """By the number of their run, ascending."""
        rows = self._database.execute("SELECT run, result FROM results ORDER BY run")
        return {run: Result.model_validate_json(result) for run, result in rows}

    def add(self, results: Mapping[int, Result]) -> None:
        with self._database:
            rows = [(run, result.model_dump_json()) for run, result in results.items()]
            self._database.executemany("INSERT OR REPLACE INTO results VALUES (?, ?)", rows)

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Keep a second campaign out. SQLite's lock works on every system, and ends with the process."""
        with closing(sqlite3.connect(self.folder / LOCK_NAME, timeout=0)) as lock:
            try:
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError:
                raise InputError(f"{self.folder}: this campaign is still running") from None
            yield


def create_store(folder: Path, plan: Plan) -> None:
    draft = folder / f"{FILE_NAME}.new"
    with closing(sqlite3.connect(draft)) as database, database:
        database.executescript(
            f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION};"
            "CREATE TABLE campaign (plan TEXT NOT NULL);"
            "CREATE TABLE results (run INTEGER PRIMARY KEY, result TEXT NOT NULL);"
        )
        database.execute("INSERT INTO campaign VALUES (?)", (plan.model_dump_json(),))
    draft.rename(folder / FILE_NAME)


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    path = folder / FILE_NAME
    if not path.is_file():
        raise InputError(f"{folder}: not the folder of a campaign, as it has no {FILE_NAME}")
    try:
        with closing(sqlite3.connect(path, timeout=60)) as database:
            if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise InputError(f"{path}: not a campaign of atolab")
            if (stated := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                raise InputError(f"{path}: version {stated} needs a newer atolab; this one reads up to {VERSION}")
            yield Store(folder, database)
    except sqlite3.Error as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        raise InputError(f"{path}: damaged: {error.errors()[0]['msg']}") from None
