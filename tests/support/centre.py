"""A real `kopis serve` or `kopis demo` in its own process."""

import json
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import httpx
import psycopg

from tests.support import postgres, usage
from tests.support.commands import KOPIS, free_port, kopis, wait_until

PASSWORD = "made-up for tests"
PEOPLE = {"desk1": "dispatcher", "desk2": "dispatcher", "chief": "supervisor", "admin": "admin"}

# Plain HTTP on loopback: without `verify=False` each call would load every root certificate.
_LOOPBACK = {"trust_env": False, "verify": False}

_PREPARE = """
import json, sys
from pathlib import Path
from kopis.centre.config import Config
from kopis.centre.site import boot
boot.open_centre(Config(data_dir=Path(sys.argv[1]), **({"database_url": sys.argv[4]} if sys.argv[4] else {})))
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import Role
for name, role in json.loads(sys.argv[2]).items():
    accounts.add_user(name, role, [] if role == "admin" else ["CZ063"], sys.argv[3], by=COMMAND_LINE)
print(json.dumps({role: accounts.add_token(f"api-{role}", role, by=COMMAND_LINE) for role in Role.values}))
"""


def prepare_data(folder, database_url=None):
    """Makes a data folder with `PEOPLE`, to be copied, and returns a token for each role."""
    command = [sys.executable, "-c", _PREPARE, folder, json.dumps(PEOPLE), PASSWORD, database_url or ""]
    tokens = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    if database_url:
        (folder / "template").write_text(database_url)
    return tokens


class Node:
    def __init__(self, folder, config, arguments):
        self.folder, self.config = folder, config
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.tokens = {}
        self.process = None
        self._arguments = arguments
        self.log = folder / f"node-{self.port}.log"

    @property
    def output(self):
        return self.log.read_text()

    @property
    def cpu_seconds(self):
        return usage.cpu_seconds(self.process.pid)

    @property
    def megabytes(self):
        return usage.megabytes(self.process.pid)

    def start(self):
        self.launch()
        wait_until(self.is_ready, 120)
        return self

    def launch(self):
        with self.log.open("a") as log:
            command = [*KOPIS, *map(str, self._arguments())]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd=self.folder)

    def stop(self, how=signal.SIGINT):
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
            try:
                self.process.wait(60)
            finally:
                self.process.kill()
        return self.process and self.process.returncode

    def kill(self):
        self.stop(signal.SIGKILL)

    def kill_engine(self):
        """The media engine that it has started, which outlives it while there are calls."""
        for file in self.folder.glob("*/media/pid"):
            with suppress(OSError):
                if "kopis.media" in Path(f"/proc/{(pid := int(file.read_text()))}/cmdline").read_text():
                    os.kill(pid, signal.SIGKILL)

    def restart(self):
        assert self.stop() == 0, self.output
        return self.start()

    def run(self, *arguments, **options):
        """Another `kopis` command on the same data."""
        return kopis(*arguments, "--config", self.config, **options)

    def api(self, method, path, role="admin", **options):
        if role not in self.tokens:
            self.tokens[role] = self.run("token", "add", f"api-{role}", "--role", role).stdout.strip()
        headers = {"Authorization": f"Bearer {self.tokens[role]}", "Accept-Language": "en"}
        headers |= options.pop("headers", {})
        url = f"{self.url}/api/v1{path}"
        return httpx.request(method, url, headers=headers, timeout=60, **_LOOPBACK, **options)

    def items(self, path, role="admin", **query):
        return self.api("GET", path, role, params=query).raise_for_status().json()["items"]

    def logged_in(self, name="admin"):
        """A client with that person's session."""
        client = httpx.Client(base_url=self.url, **_LOOPBACK)
        client.get("/login/")
        fields = {"username": name, "password": self.password_of(name)}
        client.post("/login/", data=fields | {"csrfmiddlewaretoken": client.cookies["csrftoken"]})
        client.headers["X-CSRFToken"] = client.cookies["csrftoken"]
        return client

    def is_ready(self):
        assert self.process.poll() is None, self.output
        try:
            return httpx.get(f"{self.url}/healthz", **_LOOPBACK).status_code == 200
        except httpx.TransportError:
            return False


class Centre(Node):
    """`kopis serve` on a copy of the prepared data. `links` is the rest of its `kopis.toml`."""

    def __init__(self, folder, prepared, links=""):
        super().__init__(folder, folder / "kopis.toml", lambda: ["serve", "--config", self.config])
        source, tokens = prepared
        template = (source / "template").read_text() if (source / "template").exists() else None
        self.database_url = template and postgres.new_database(like=template)
        shutil.copytree(source, folder / "kopis-data")
        self.tokens = dict(tokens)
        lines = [f'listen = "127.0.0.1:{self.port}"', 'language = "en"']
        lines += [f'database_url = "{self.database_url}"'] if template else []
        lines += [] if "[log]" in links else ['log = {format = "text", details = true}']
        self.config.write_text("\n".join([*lines, links]))

    @contextmanager
    def database(self):
        """A connection behind the node's back, committed at the end of the block."""
        if self.database_url:
            opened = psycopg.connect(self.database_url)
        else:
            opened = sqlite3.connect(self.folder / "kopis-data" / "kopis.sqlite3", timeout=60)
        with closing(opened), opened:
            yield opened

    @contextmanager
    def refusing_writes(self, table):
        """Meanwhile an insert into the table fails with an operational error."""
        steps = [
            f"CREATE TRIGGER full_disk BEFORE INSERT ON {table} BEGIN SELECT * FROM nowhere; END",
            "DROP TRIGGER full_disk",
        ]
        if self.database_url:
            steps = [
                "CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql"
                " AS 'BEGIN RAISE disk_full; END';"
                f"CREATE TRIGGER full_disk BEFORE INSERT ON {table} EXECUTE FUNCTION full_disk()",
                "DROP FUNCTION full_disk CASCADE",
            ]
        with self.database() as database:
            database.execute(steps[0])
        yield
        with self.database() as database:
            database.execute(steps[1])

    @contextmanager
    def locked(self):
        """Another program holds SQLite's write lock."""
        with self.database() as database:
            database.execute("BEGIN IMMEDIATE")
            yield

    @contextmanager
    def without_room(self):
        """The kernel refuses the node every write beyond a file's first page."""
        usual = resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (4096, usual[1]))
        process = self.process
        try:
            yield
        finally:
            if process.poll() is None:
                resource.prlimit(process.pid, resource.RLIMIT_FSIZE, usual)

    def password_of(self, name):
        return PASSWORD


class Demo(Node):
    """`kopis demo` from nothing, or from a reset copy of `furnished`, which starts much sooner."""

    def __init__(self, folder, furnished=None):
        self.data = folder / "demo"
        if furnished:
            shutil.copytree(furnished, self.data)
            (self.data / "reset").touch()
        super().__init__(
            folder, self.data / "kopis.toml", lambda: ["demo", "--data", self.data, "--port", self.port]
        )

    def password_of(self, name):
        """As a user finds it: in what the command has printed."""
        return next(line.split()[1] for line in self.output.splitlines() if line.split()[:1] == [name])
