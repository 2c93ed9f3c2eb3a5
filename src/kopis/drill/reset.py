"""Puts a drill back as it was furnished. The process starts anew, so centre and world forget together."""

import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

_DATABASE, _FURNISHED, _WISH = "kopis.sqlite3", "furnished.sqlite3", "reset"
_MEMORIES = ("controllers", "railway")
_KEPT_TABLE = "django_session"


def remember(folder: Path) -> None:
    """Once, before the centre has first run."""
    if not (folder / _FURNISHED).exists():
        (draft := folder / f"{_FURNISHED}.draft").touch(0o600)
        _copy(folder / _DATABASE, draft)
        draft.replace(folder / _FURNISHED)


def ask_for(folder: Path) -> None:
    (folder / _WISH).touch()
    os.kill(os.getpid(), signal.SIGINT)


def start_anew_if_asked(folder: Path) -> None:
    if (folder / _WISH).exists():
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


def restore_if_asked(folder: Path) -> None:
    """Before the database is opened. Whoever was logged in stays so."""
    if not (folder / _WISH).exists():
        return
    with closing(sqlite3.connect(folder / _DATABASE)) as database:
        sessions = database.execute(f"SELECT * FROM {_KEPT_TABLE}").fetchall()
    _copy(folder / _FURNISHED, folder / _DATABASE)
    with closing(sqlite3.connect(folder / _DATABASE)) as database, database:
        database.executemany(f"INSERT INTO {_KEPT_TABLE} VALUES (?, ?, ?)", sessions)
    (folder / "journal.head").unlink(missing_ok=True)
    for name in _MEMORIES:
        shutil.rmtree(folder / name, ignore_errors=True)
    (folder / _WISH).unlink()


def _copy(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)
