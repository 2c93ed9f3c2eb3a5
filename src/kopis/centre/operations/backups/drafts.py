"""A backup while it is written. It holds the keys, so a killed process must not leave it hidden anywhere."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from kopis.centre.core import folder


@contextmanager
def becoming(path: Path) -> Iterator[BinaryIO]:
    """The file has no name until the block has ended well, and only its owner reads it."""
    descriptor, named = _create(path)
    try:
        with os.fdopen(descriptor, "wb") as draft:
            yield draft
            draft.flush()
            os.fsync(descriptor)
            if named:
                named.rename(path)
            else:
                # Any `src_dir_fd` makes Python call linkat, which alone follows the link in /proc.
                os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
    finally:
        if named:
            named.unlink(missing_ok=True)
    folder.sync(path.parent)


def _create(path: Path) -> tuple[int, Path | None]:
    """NFS and FAT have no files without a name. There the draft gets one that says what it is."""
    try:
        return os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o600), None
    except OSError as error:
        if error.errno != errno.EOPNOTSUPP:
            raise
    named = path.with_name(f"{path.name}.{os.getpid()}.unfinished")
    return os.open(named, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600), named
