"""The data folder: its keys, and its mode for life."""

import errno
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from kopis.errors import KopisError

KEYS = ("journal.key", "network.key", "session.key")


class FolderError(KopisError):
    """The data folder can't be used."""


def prepare(folder: Path, mode: str) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        kept_mode = keep(folder / "mode", mode)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise FolderError(f"the data folder {folder} can't be written: {cause}") from None
    if kept_mode != mode:
        raise FolderError(f"{folder} is a {kept_mode} data folder and can't be used in {mode} mode")


def secret(path: Path) -> str:
    return keep(path, secrets.token_hex(32))


def keep(path: Path, first_value: str) -> str:
    """What the file holds. The first caller, even among racing nodes, decides what that is."""
    if not path.exists():
        draft = _written_beside(path, first_value)
        with suppress(FileExistsError):
            os.link(draft, path)
        draft.unlink()
        sync(path.parent)
    return path.read_text("utf-8").strip()


def replace(path: Path, text: str) -> None:
    """After a power cut the file holds the old text or the new, and only its owner reads it."""
    _written_beside(path, text).replace(path)


def _written_beside(path: Path, text: str) -> Path:
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        try:
            os.write(draft.fileno(), content := f"{text}\n".encode())
            os.fsync(draft.fileno())
            if os.fstat(draft.fileno()).st_size < len(content):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        except OSError:
            Path(draft.name).unlink()
            raise
    return Path(draft.name)


def sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
