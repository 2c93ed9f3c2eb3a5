"""Private PostgreSQL servers on loopback, from the binaries that the system has."""

import atexit
import functools
import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from tests.support.commands import free_port, wait_until
from tests.support.outside import program

# PostgreSQL refuses to run as root.
OWNER = {"user": "postgres", "group": "postgres", "extra_groups": []} if os.geteuid() == 0 else {}


def tool(name):
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name))
    return program(name, os.pathsep.join([*map(str, reversed(debian)), os.environ["PATH"]]))


class Postgres:
    """A new server, or a standby of another. Without `is_durable` it never waits for the disk."""

    def __init__(self, standby_of=None, *, is_durable=False, environment=None):
        self.folder = Path(tempfile.mkdtemp(prefix="kopis-postgres-"))
        self.data, self.log = self.folder / "data", self.folder / "log"
        self.port, self.process = free_port(), None
        self.password = standby_of.password if standby_of else secrets.token_hex(8)
        self._environment = {**os.environ, **(environment or {})}
        self._settings = {
            "listen_addresses": "127.0.0.1",
            "port": self.port,
            "unix_socket_directories": "",
            "fsync": "on" if is_durable else "off",
            "dynamic_shared_memory_type": "mmap",  # so that a killed server leaves nothing in /dev/shm
            "wal_keep_size": "256MB",
            "wal_retrieve_retry_interval": "200ms",
        }
        atexit.register(self.remove)
        if OWNER:
            shutil.chown(self.folder, "postgres")
        if standby_of:
            self.follow(standby_of)
        else:
            (self.folder / "password").write_text(self.password)
            (self.folder / "password").chmod(0o644)
            login = ("-U", "kopis", "--pwfile", "password", "-A", "scram-sha-256")
            self._run("initdb", "-D", self.data, "--no-sync", "-E", "UTF8", "--locale", "C.UTF-8", *login)

    def url(self, database="postgres", ports=()):
        hosts = ",".join(f"127.0.0.1:{port}" for port in ports or [self.port])
        return f"postgresql://kopis:{self.password}@{hosts}/{database}"

    def sql(self, statement, database="postgres"):
        return sql(self.url(database), statement)

    def start(self):
        options = [f"--{name}={value}" for name, value in self._settings.items()]

        def is_up():
            if not self.process or self.process.poll() is not None:  # the children of a killed one may linger
                with self.log.open("a") as log:
                    command = [tool("postgres"), "-D", self.data, *options]
                    self.process = subprocess.Popen(
                        command, stdout=log, stderr=log, cwd=self.folder, env=self._environment, **OWNER
                    )
            with suppress(psycopg.OperationalError):
                return self.sql("SELECT 1")

        wait_until(is_up)
        return self

    def stop(self, how=signal.SIGINT):
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
            self.process.wait(60)

    def kill(self):
        """As a power cut would: the server and all its children at once."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGSTOP)
            for pid in self.pids():
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            self.process.wait()

    def pids(self):
        pid = self.process.pid
        return [*map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()), pid]

    def follow(self, primary):
        """Becomes a fresh copy of the primary, which it follows once it is started."""
        shutil.rmtree(self.data, ignore_errors=True)
        self._run("pg_basebackup", "-d", primary.url(), "-D", self.data, "-R", "-c", "fast", "--no-sync")

    def wait_for_standby(self, is_wanted=True):
        """From now on a commit waits until a standby has it too."""
        self.sql(f"ALTER SYSTEM SET synchronous_standby_names = '{'*' if is_wanted else ''}'")
        self.sql("SELECT pg_reload_conf()")
        if is_wanted:
            wait_until(lambda: self.sql("SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'"))

    def promote(self):
        self.wait_for_standby(False)
        assert self.sql("SELECT pg_promote()") == [(True,)]

    def remove(self):
        self.stop(signal.SIGQUIT)
        shutil.rmtree(self.folder, ignore_errors=True)

    def _run(self, name, *arguments):
        done = subprocess.run([tool(name), *arguments], capture_output=True, cwd=self.folder, **OWNER)
        assert done.returncode == 0, done.stderr.decode()


def sql(url, statement):
    with psycopg.connect(url, autocommit=True, connect_timeout=10) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def chosen_url():
    """The server that the whole suite is to run on, if any. `private` starts one for this process."""
    url = os.environ.get("KOPIS_TEST_DATABASE_URL")
    return _private().url() if url == "private" else url


def new_database(like=None):
    """The URL of an empty database, or of a copy of the one at the URL `like`."""
    server, name = chosen_url() or _private().url(), f"kopis_test_{secrets.token_hex(6)}"
    sql(server, f"CREATE DATABASE {name}" + (f" TEMPLATE {urlsplit(like).path[1:]}" if like else ""))
    if not _private.cache_info().currsize:
        atexit.register(sql, server, f"DROP DATABASE {name} WITH (FORCE)")
    return urlsplit(server)._replace(path=f"/{name}").geturl()


@functools.cache
def _private():
    return Postgres().start()
