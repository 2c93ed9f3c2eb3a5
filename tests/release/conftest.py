"""Each pinned release is a folder here, made by `python -m tools.pin_release COMMIT`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.release.far_ends import webhook_link
from tests.support import postgres
from tests.support.commands import kopis
from tests.support.outside import ROOT

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/notes.json"))
assert RELEASES, "no release is pinned"


class Pinned:
    def __init__(self, folder):
        self.folder = folder

    def __getitem__(self, name):
        return json.loads((self.folder / f"{name}.json").read_bytes())


@pytest.fixture(scope="session", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return Pinned(request.param)


@pytest.fixture(scope="session")
def upgraded(release, tmp_path_factory):
    """`upgraded("backup", "PostgreSQL")` is the release's centre, as today's source opens and reads it."""
    made = {}

    def upgrade(source, database):
        if (source, database) not in made:
            made[source, database] = Upgraded(release, tmp_path_factory.mktemp("upgraded"), source, database)
        return made[source, database]

    return upgrade


class Upgraded(Pinned):
    """The reading changes a centre, so it gets a copy. `data` and `database_url` stay as upgraded."""

    def __init__(self, release, folder, source, database):
        super().__init__(folder / "read")
        self.data = folder / "upgraded"
        self.database_url = postgres.new_database() if database == "PostgreSQL" else None
        (folder / "kopis.toml").write_text(config_for(self.data, self.database_url))
        if source == "data":
            shutil.unpack_archive(release.folder / "data.zip", self.data)
            command = ["move"] if self.database_url else ["journal", "verify"]
        else:
            command = ["restore", release.folder / "backup.zip"]
        done = kopis(*command, "--config", folder / "kopis.toml")
        assert done.returncode == 0, done.stdout + done.stderr

        storage, _database_url = self.copy_into(folder)
        (folder / "kopis.toml").write_text(storage + webhook_link(9))  # no worker runs, so nothing is sent
        paths = os.pathsep.join([*filter(None, [os.environ.get("PYTHONPATH")]), str(ROOT)])
        environment = os.environ | {"PYTHONPATH": paths}
        command = [sys.executable, "-m", "tests.release.reading", release.folder]
        command += ["--surface"] if (source, database) == ("data", "SQLite") else []
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    def copy_into(self, folder):
        """The copy's lines for `kopis.toml`, and the URL of its database."""
        data = shutil.copytree(self.data, folder / "kopis-data")
        database_url = self.database_url and postgres.new_database(like=self.database_url)
        return config_for(data, database_url), database_url


def config_for(data, database_url):
    return f'data_dir = "{data}"\n' + (f'database_url = "{database_url}"\n' if database_url else "")
