"""A backup's draft, and a database that is ahead of the installed code."""

import errno
import os
import stat

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from kopis.centre.config import ConfigError
from kopis.centre.operations import schema
from kopis.centre.operations.backups import drafts


def test_a_draft_has_no_name_that_a_kill_could_leave_behind(tmp_path):
    with drafts.becoming(path := tmp_path / "backup.zip") as draft:
        draft.write(b"keys")
        assert list(tmp_path.iterdir()) == []
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"keys", 0o600)


def test_where_every_file_needs_a_name_the_draft_is_in_plain_sight(tmp_path, monkeypatch):
    def open_on_nfs(path, flags, *mode, really=os.open):
        if flags & os.O_TMPFILE == os.O_TMPFILE:
            raise OSError(errno.EOPNOTSUPP, "Operation not supported")
        return really(path, flags, *mode)

    monkeypatch.setattr(os, "open", open_on_nfs)
    with drafts.becoming(path := tmp_path / "backup.zip"):
        assert [file.name for file in tmp_path.iterdir()] == [f"backup.zip.{os.getpid()}.unfinished"]
    with pytest.raises(KeyboardInterrupt), drafts.becoming(tmp_path / "interrupted.zip"):
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("app", "blamed"),
    [
        ("axes", "a newer version of the library axes"),
        ("core", "a newer Kopis"),
        ("unheard_of", "a newer Kopis"),
    ],
)
def test_an_unknown_migration_is_blamed_on_its_owner(db, app, blamed):
    MigrationRecorder(connection).record_applied(app, "9999_later")
    with pytest.raises(ConfigError, match=blamed):
        schema.is_behind()
