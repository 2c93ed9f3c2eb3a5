"""Restoring a backup into an empty database."""

from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from kopis.centre.core import folder
from kopis.centre.operations import schema
from kopis.centre.operations.backups import archive, tables
from kopis.centre.operations.backups.archive import HEAD, BackupError, Manifest


def restore(source: ZipFile, manifest: Manifest, *, keeps_outbox: bool = True) -> None:
    """Builds the schema that the backup had, fills it in one transaction, and migrates it from there.

    Until that transaction commits no node starts on the database, and the restore can be run again.
    """
    try:
        with schema.alone(settings.KOPIS.data_dir):
            executor, applied = MigrationExecutor(connection), set(manifest.migrations)
            schema.check_known(applied, executor, "the backup")
            check_empty()
            schema.execute(f"CREATE TABLE IF NOT EXISTS {schema.RESTORING} (unused integer)")
            executor.migrate(tables.last_of(applied, executor.loader))
            with transaction.atomic():
                _load(source, manifest, tables.models_at(applied, executor.loader))
                _unpack(source)
                schema.execute(f"DROP TABLE {schema.RESTORING}")
            schema.migrate()
            _tidy(manifest, keeps_outbox)
    except (Error, OSError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise BackupError(f"the restore failed, and can be run again: {cause}") from None


def check_empty() -> None:
    if not schema.is_empty() and not schema.is_half_restored():
        raise BackupError("the database is not empty: name a new data_dir, or a new database in database_url")


def _load(source: ZipFile, manifest: Manifest, models: dict[str, tables.Model]) -> None:
    for name in sorted(models.keys() | manifest.tables.keys()):
        table = manifest.tables.get(name)
        if not table or name not in models or set(table.columns) != set(tables.columns_of(models[name])):
            raise BackupError(f"the backup's table {name} does not fit the migrations that it names")
        schema.execute(f"DELETE FROM {connection.ops.quote_name(name)}")  # the migrations' own defaults
        with source.open(archive.member_of(name)) as lines:
            tables.write(models[name], table.columns, lines)
        if models[name]._base_manager.count() != table.rows:
            raise BackupError(f"the backup's table {name} is incomplete")
        tables.set_last_id(models[name], table.last_id)


def _unpack(source: ZipFile) -> None:
    from kopis.centre.core import files

    data_dir: Path = settings.KOPIS.data_dir
    for name in filter(files.is_name, source.namelist()):
        files.write(name, source.read(name))
    for name in (*folder.KEYS, HEAD):
        text = source.read(name).decode("ascii") if name in source.namelist() else None
        if (path := data_dir / name).exists() and path.read_text("ascii").strip() != text:
            path.replace(data_dir / f"{name}.before-restore")
        if text:
            folder.replace(path, text)
    folder.sync(data_dir)
    settings.JOURNAL_KEY = folder.secret(data_dir / "journal.key")


@transaction.atomic
def _tidy(manifest: Manifest, keeps_outbox: bool) -> None:
    from kopis.centre.core import journal, keys
    from kopis.centre.core.actors import COMMAND_LINE
    from kopis.centre.operations.actions import nodes
    from kopis.centre.runtime.models import Lease, Node, Parcel

    for node in Node.objects.all():
        nodes.forget(node.name)
    Lease.objects.all().delete()
    keys.adopt(settings.KOPIS.data_dir)
    if not keeps_outbox:
        Parcel.objects.all().delete()
    journal.record("node.restored", COMMAND_LINE, made_at=manifest.made_at.isoformat(" ", "seconds"))
    if connection.vendor == "postgresql":
        schema.execute("ANALYZE")
