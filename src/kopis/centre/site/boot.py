"""From a configuration to a centre that is ready for actions: folder, keys, Django, database."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django
from django.conf import settings
from django.db import Error, connection

from kopis.centre.config import Config, ConfigError
from kopis.centre.core import folder
from kopis.centre.db import clock
from kopis.centre.operations import schema
from kopis.centre.site import interpreter, logs
from kopis.centre.site import settings as common

SQLITE_FILE = "kopis.sqlite3"
_POSTGRESQL_DEFAULTS = {
    "application_name": "kopis",
    "client_encoding": "UTF8",
    "connect_timeout": 2,  # for each host
    "target_session_attrs": "read-write",
    "keepalives_idle": 5,
    "keepalives_interval": 1,
    "keepalives_count": 5,
    # The server too must notice a machine that has vanished, or a command stopped in mid-transaction.
    "options": "-c tcp_keepalives_idle=5 -c tcp_keepalives_interval=1 -c tcp_keepalives_count=5"
    " -c idle_in_transaction_session_timeout=10min -c jit=off -c TimeZone=UTC",
}


def open_centre(config: Config, **overrides: Any) -> None:
    """Once a process. Creates and migrates the database if need be, even while a server runs on it."""
    configure(config, **overrides)
    with explained():
        set_clock()
        if schema.is_half_restored():
            raise ConfigError("a restore into this database has not finished: run kopis restore again")
        if config.database_url and (config.data_dir / SQLITE_FILE).exists() and schema.is_empty():
            raise ConfigError(
                f"{config.data_dir} holds a centre on SQLite: run kopis move, or use a new data_dir"
            )
        with schema.alone(config.data_dir):
            schema.migrate()
            _fill(config)
    connection.close()


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except (Error, OSError) as error:
        raise ConfigError(f"the database can't be opened: {' '.join(str(error).split())}") from None


def set_clock() -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            asked_at = time.monotonic()
            cursor.execute("SELECT clock_timestamp()")
            clock.follow(cursor.fetchone()[0], asked_at)


def configure(config: Config, **overrides: Any) -> None:
    interpreter.collect_seldom()
    folder.prepare(config.data_dir, config.mode)
    fixed = {name: value for name, value in vars(common).items() if name.isupper()}
    try:
        own = {
            "KOPIS": config,
            "SECRET_KEY": folder.secret(config.data_dir / "session.key"),
            "JOURNAL_KEY": folder.secret(config.data_dir / "journal.key"),
            "DATABASES": {"default": _database(config)},
            "LANGUAGE_CODE": config.language,
            "LOGGING": logs.settings_for(config),
        }
    except OSError as error:
        raise folder.FolderError(f"{error.filename}: {error.strerror}") from None
    settings.configure(**fixed | own | _web(config) | overrides)
    clock.install(is_cluster=bool(config.database_url))
    django.setup()


def _web(config: Config) -> dict[str, Any]:
    public = urlsplit(config.public_url or "")
    is_secure = public.scheme == "https"
    policy = dict(common.CONTENT_SECURITY_POLICY["DIRECTIVES"])
    if config.tiles:
        policy["img-src"] = [*policy["img-src"], *config.tiles.origins]
    return {
        "CONTENT_SECURITY_POLICY": {"DIRECTIVES": policy},
        "ALLOWED_HOSTS": [
            "localhost",
            "127.0.0.1",
            "[::1]",
            config.address[0],
            public.hostname or "localhost",
        ],
        "CSRF_TRUSTED_ORIGINS": [config.public_url] if config.public_url else [],
        "CSRF_COOKIE_SECURE": is_secure,
        "SESSION_COOKIE_SECURE": is_secure,
        # Browsers share cookies between ports; logging in to a drill must not end a live session.
        "SESSION_COOKIE_NAME": f"kopis_{config.mode}",
    }


def _database(config: Config) -> dict[str, Any]:
    if config.database_url:
        return _postgresql(config.database_url.get_secret_value())
    return _sqlite(config.data_dir / SQLITE_FILE)


def _sqlite(path: Path) -> dict[str, Any]:
    if not path.exists():  # opening it otherwise would drop the locks that this process holds on it
        path.touch(mode=0o600)
    return {
        "ENGINE": "kopis.centre.db.sqlite",
        "NAME": path,
        "OPTIONS": {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA temp_store=MEMORY",
            "transaction_mode": "IMMEDIATE",
            "timeout": 20,
        },
    }


def _postgresql(url: str) -> dict[str, Any]:
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise ConfigError('database_url needs psycopg: install Kopis with the extra "postgresql"') from None
    try:
        options = _POSTGRESQL_DEFAULTS | conninfo_to_dict(url)
    except ProgrammingError:
        raise ConfigError("database_url is not a PostgreSQL URL") from None
    return {
        "ENGINE": "kopis.centre.db.postgresql",
        "NAME": options.pop("dbname", "kopis"),
        "OPTIONS": options,
    }


def _fill(config: Config) -> None:
    from kopis.centre.core import keys
    from kopis.centre.core.models import Installation
    from kopis.centre.places.actions import load_gazetteer
    from kopis.centre.warning.registers.towns import presume_towns

    mode = Installation.objects.get_or_create(pk=1, defaults={"mode": config.mode})[0].mode
    if mode != config.mode:
        raise ConfigError(f"the database is a {mode} one and can't be used in {config.mode} mode")
    if config.database_url and (strangers := keys.strangers(config.data_dir)):
        raise ConfigError(
            f"{', '.join(strangers)} in {config.data_dir} are not this database's keys:"
            " copy the *.key files here from another node or from a backup"
        )
    load_gazetteer()
    presume_towns()
