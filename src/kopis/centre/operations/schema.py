"""Migrations, run by one process at a time. No model is imported here: Django may not be set up yet."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.apps import apps
from django.core.management import call_command
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from kopis.centre.config import ConfigError

RESTORING = "kopis_restoring"  # a table that exists only while a restore is unfinished
_LOCK = 2**40  # beyond the range of `locks.lock`


@contextmanager
def alone(data_dir: Path) -> Iterator[None]:
    if connection.vendor == "sqlite":
        with (data_dir / "migration.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
        return
    execute(f"SELECT pg_advisory_lock({_LOCK})")
    try:
        yield
    finally:
        with suppress(Error):
            execute(f"SELECT pg_advisory_unlock({_LOCK})")


def is_behind() -> bool:
    executor = MigrationExecutor(connection)
    loader = executor.loader
    check_known(set(loader.applied_migrations), executor, "the database")
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))


def check_known(applied: set[tuple[str, str]], executor: MigrationExecutor, what: str) -> None:
    loader = executor.loader
    replaced = {old for squashed in loader.replacements.values() for old in squashed.replaces}
    if unknown := sorted(applied - loader.disk_migrations.keys() - replaced):
        label, name = unknown[0]
        app = apps.app_configs.get(label)
        if app and not app.name.startswith("kopis."):
            raise ConfigError(
                f"{what} was written with a newer version of the library {app.name} ({label}.{name}):"
                " upgrade that library here"
            )
        raise ConfigError(f"{what} was written by a newer Kopis ({label}.{name}): upgrade this one")


def migrate() -> None:
    if is_behind():
        call_command("migrate", verbosity=0)


def is_empty() -> bool:
    return "django_migrations" not in connection.introspection.table_names()


def is_half_restored() -> bool:
    return RESTORING in connection.introspection.table_names()


def execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
