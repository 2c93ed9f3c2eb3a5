"""The file: a manifest, a table's rows as lines of JSON, the keys, the journal's head, and stored files."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Literal
from zipfile import BadZipFile, ZipFile

from pydantic import BaseModel, ValidationError

from kopis.centre.core import folder
from kopis.errors import KopisError

MANIFEST = "manifest.json"
HEAD = "journal.head"


class BackupError(KopisError):
    """A backup can't be made, or can't be restored."""


class Table(BaseModel):
    columns: list[str]
    rows: int
    # The journal names rows by their ids, so not even that of a deleted row may be given out again.
    last_id: int


class Manifest(BaseModel):
    format: Literal[1] = 1
    version: str
    mode: str
    made_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    files: int

    @property
    def contents(self) -> str:
        return f"{sum(table.rows for table in self.tables.values()):,} rows and {self.files:,} files"


def member_of(table: str) -> str:
    return f"tables/{table}.jsonl"


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Only once every member has been read and found whole."""
    try:
        archive = ZipFile(path)
    except OSError as error:
        raise BackupError(f"{path}: {error.strerror}") from None
    except (BadZipFile, NotImplementedError, ValueError):
        raise BackupError(f"{path} is not a backup of Kopis, or it is cut short") from None
    with archive:
        try:
            manifest = Manifest.model_validate_json(archive.read(MANIFEST))
            needed = {*folder.KEYS, *map(member_of, manifest.tables)}
            if damaged := archive.testzip() or min(needed.difference(archive.namelist()), default=None):
                raise BackupError(f"{path} is damaged at {damaged}")
        except (KeyError, ValidationError):
            raise BackupError(f"{path} is not a backup that this Kopis can read") from None
        except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
            raise BackupError(f"{path} is damaged") from None
        yield archive, manifest
