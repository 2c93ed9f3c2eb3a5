"""Restoring, moving and examining a centre: what must work on a database that can't be opened as usual."""

import multiprocessing
import socket
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

from django.db import connection
from django.utils import translation

from kopis.centre.config import Config, ConfigError, load, path_of
from kopis.centre.operations import doctor
from kopis.centre.operations.backups import archive, restoring
from kopis.centre.operations.backups.archive import BackupError, Manifest
from kopis.centre.operations.doctor import Finding, connections, machine
from kopis.centre.site import boot
from kopis.errors import KopisError


def restore(config: Config, path: Path, *, keeps_outbox: bool) -> Manifest:
    with archive.opened(path) as (source, manifest):
        if manifest.mode != config.mode:
            raise BackupError(
                f"{path} is of a {manifest.mode} centre, and can't be used in {config.mode} mode"
            )
        is_new_folder = not any(config.data_dir.glob("*.key"))
        boot.configure(config)
        if is_new_folder:  # keys that were made a moment ago are not worth keeping
            for key in config.data_dir.glob("*.key"):
                key.unlink()
        with boot.explained():
            boot.set_clock()
        restoring.restore(source, manifest, keeps_outbox=keeps_outbox)
    return manifest


def move(config: Config) -> Manifest:
    """From the data folder's SQLite file to `database_url`. The file is kept under another name."""
    old = config.data_dir / boot.SQLITE_FILE
    if not config.database_url:
        raise BackupError("set database_url in kopis.toml to the empty PostgreSQL database first")
    if not old.exists():
        raise BackupError(f"there is no {old} to move")
    boot.configure(config)
    with boot.explained():
        boot.set_clock()
        restoring.check_empty()
    # Django takes one database for the life of a process.
    with (
        tempfile.TemporaryDirectory(dir=config.data_dir) as scratch,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as helper,
    ):
        path = Path(scratch, "moving.zip")
        helper.submit(_back_up_stopped, config.model_copy(update={"database_url": None}), path).result()
        with archive.opened(path) as (source, manifest):
            restoring.restore(source, manifest)
    old.replace(old.with_name(f"{old.name}.moved"))
    return manifest


def _back_up_stopped(config: Config, path: Path) -> None:
    boot.open_centre(config)
    from kopis.centre.core import journal
    from kopis.centre.operations.backups.making import back_up
    from kopis.centre.runtime.models import Node

    if running := Node.objects.filter(seen_at__gte=Node.silent_before()).first():
        raise BackupError(f"the node {running} still runs on SQLite: stop it first")
    while journal.seal():
        pass
    back_up(path)
    connection.close()  # this folds the write-ahead log into the file


def examine(named: Path | None) -> Iterator[Finding]:
    try:
        config = load(named)
    except ConfigError as error:
        yield doctor.bad("configuration", str(error), "mend the file; docs/configuration.md lists the keys")
        return
    file = path_of(named)
    yield from machine.configuration(config, file if file.exists() else None)
    is_running, stored = False, []
    try:
        boot.open_centre(config)
        translation.activate("en")
        from kopis.centre.operations.doctor import centre
        from kopis.centre.runtime.models import Node

        with boot.explained():
            yield from centre.examine()
            yield from connections.as_reported(config)
            stored = connections.stored_links()
            is_running = Node.objects.filter(name=config.name, seen_at__gte=Node.silent_before()).exists()
    except KopisError as error:
        yield doctor.bad("database", str(error), "check database_url, its server, and the data folder")
    yield from machine.data_folder(config)
    yield from machine.clock()
    yield from connections.by_trying(config, is_running=is_running or _is_listening(config), stored=stored)


def adopt_keys(config: Config) -> list[str]:
    boot.configure(config)
    from kopis.centre.core import keys

    with boot.explained():
        strangers = keys.strangers(config.data_dir)
        keys.adopt(config.data_dir)
    return strangers


def _is_listening(config: Config) -> bool:
    """A node that has lost its database still holds its ports."""
    address = urlsplit(config.own_url)
    try:
        socket.create_connection((address.hostname, address.port or 0), 1).close()
    except OSError:
        return False
    return True
