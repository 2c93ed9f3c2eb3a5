"""Making a backup, from one snapshot of a database that goes on taking writes."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from kopis._tolerance import tolerated
from kopis.centre.core import files, folder, journal
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.operations import schema
from kopis.centre.operations.backups import drafts, tables
from kopis.centre.operations.backups.archive import HEAD, MANIFEST, BackupError, Manifest, Table, member_of


def back_up(path: Path) -> Manifest:
    """The file appears only once it is whole, and only its owner reads it."""
    if path.exists():
        raise BackupError(f"{path} exists already; name a new file")
    try:
        with drafts.becoming(path) as draft, ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            manifest = _fill(archive)
    except OSError as error:
        raise BackupError(f"{path} can't be written: {error.strerror}") from None
    except Error as error:
        raise BackupError(f"the database failed during the backup: {' '.join(str(error).split())}") from None
    with tolerated("journalling the backup", Error):  # a centre whose disk is full needs its backup most
        journal.record("node.backed_up", COMMAND_LINE)
    return manifest


def _fill(archive: ZipFile) -> Manifest:
    data_dir: Path = settings.KOPIS.data_dir
    for name in folder.KEYS:
        archive.writestr(name, folder.secret(data_dir / name))
    with suppress(FileNotFoundError):  # before the snapshot, which may be ahead of it but never behind
        archive.writestr(HEAD, (data_dir / HEAD).read_text("ascii").strip())
    with _snapshot():
        loader, made_at = MigrationLoader(connection), timezone.now()
        applied = set(loader.applied_migrations)
        held = {name: _add_table(archive, model) for name, model in tables.models_at(applied, loader).items()}
        count = 0
        for name in files.names():
            with suppress(FileNotFoundError):  # purged meanwhile
                archive.writestr(name, files.read(name), ZIP_STORED)
                count += 1
    manifest = Manifest(
        version=version("kopis"),
        mode=settings.KOPIS.mode,
        made_at=made_at,
        migrations=sorted(applied),
        tables=held,
        files=count,
    )
    archive.writestr(MANIFEST, manifest.model_dump_json())
    return manifest


def _add_table(archive: ZipFile, model: tables.Model) -> Table:
    with archive.open(member_of(model._meta.db_table), "w", force_zip64=True) as member:
        rows = sum(bool(member.write(line)) for line in tables.read(model))
    return Table(columns=tables.columns_of(model), rows=rows, last_id=tables.last_id(model))


@contextmanager
def _snapshot() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic():
            schema.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    schema.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
    try:
        yield
    finally:
        connection.connection.rollback()
