"""The small text files of a technician: keys, backups and passwords."""

import os
from pathlib import Path

from kopis._encodings import typed_text
from kopis.errors import KopisError

_LARGEST = 1_000_000


class ServiceError(KopisError):
    """A controller or a file can't be worked with. The message never repeats a key."""


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise ServiceError(f"{path} can't be read: {error.strerror}.") from None
    if len(data) > _LARGEST:
        raise ServiceError(f"{path} is not the right file: it has over {_LARGEST:,} bytes.")
    return typed_text(data)


def write_new(path: Path, text: str) -> None:
    """Only the owner may read it. It never replaces a file, which could be the only copy of something."""
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        raise ServiceError(f"{path} exists already; choose another name.") from None
    except OSError as error:
        raise ServiceError(f"{path} can't be written: {error.strerror}.") from None
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(descriptor)
    except OSError as error:
        path.unlink(missing_ok=True)
        raise ServiceError(f"{path} can't be written: {error.strerror}.") from None
