"""Files that every node must reach, such as recordings: in the data folder, or else in PostgreSQL."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import connection

from kopis.centre.core.models import StoredFile

# The first part of every name. A backup takes these from the data folder.
SHELVES = ("recordings",)


def write(name: str, content: bytes, leaving_free: int = 0) -> None:
    """Raises `OSError` rather than leave fewer than so many bytes free on this node's disk."""
    if _are_rows():
        StoredFile.objects.bulk_create([StoredFile(name=name, content=content)], ignore_conflicts=True)
        return
    path = _path_of(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if shutil.disk_usage(path.parent).free - len(content) < leaving_free:
        raise OSError(errno.ENOSPC, "the disk is nearly full")
    try:
        with path.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        with suppress(OSError):
            path.unlink()
        raise


def read(name: str) -> bytes:
    """Raises `OSError` if there is no such file."""
    if not _are_rows():
        return _path_of(name).read_bytes()
    if stored := StoredFile.objects.filter(name=name).first():
        return bytes(stored.content)
    raise FileNotFoundError(name)


def remove(name: str) -> None:
    if _are_rows():
        StoredFile.objects.filter(name=name).delete()
    else:
        _path_of(name).unlink(missing_ok=True)


def names() -> Iterator[str]:
    if _are_rows():
        yield from StoredFile.objects.values_list("name", flat=True).iterator()
        return
    for shelf in SHELVES:
        paths = (path for path in _path_of(shelf).rglob("*") if path.is_file())
        yield from (path.relative_to(settings.KOPIS.data_dir).as_posix() for path in paths)


def is_name(name: str) -> bool:
    shelf, *steps = name.split("/")
    return shelf in SHELVES and ".." not in steps


def _are_rows() -> bool:
    return connection.vendor == "postgresql"


def _path_of(name: str) -> Path:
    if not is_name(name):
        raise FileNotFoundError(name)
    return Path(settings.KOPIS.data_dir, name)
