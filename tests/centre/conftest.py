"""Django in the test's own process, on a real database. KOPIS_TEST_DATABASE_URL makes that PostgreSQL."""

import atexit
import shutil
import tempfile
from datetime import timedelta
from pathlib import Path

import pytest
from django.conf import settings
from django.utils import timezone, translation

from kopis.centre.config import Config
from kopis.centre.site import boot
from tests.support import bounds, locks, postgres

FOLDER = Path(tempfile.mkdtemp(prefix="kopis-tests-"))
atexit.register(shutil.rmtree, FOLDER)
URL = postgres.chosen_url()
boot.configure(
    Config(data_dir=FOLDER, language="en", **({"database_url": URL} if URL else {})),
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    LOCK_ORDER_IS_FATAL=True,
    ROADS_SECONDS=100,
)
if not URL:
    settings.DATABASES["default"].setdefault("TEST", {})["NAME"] = str(FOLDER / "test.sqlite3")

from kopis.centre.core import accounts  # noqa: E402
from kopis.centre.core.actors import COMMAND_LINE  # noqa: E402
from kopis.centre.imports.actions import run_import  # noqa: E402
from kopis.centre.imports.kinds import Job  # noqa: E402
from kopis.centre.places.actions import load_gazetteer  # noqa: E402
from kopis.centre.runtime import deadlines  # noqa: E402


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        load_gazetteer()


@pytest.fixture(autouse=True)
def _every_test_starts_afresh(db):
    (FOLDER / "journal.head").unlink(missing_ok=True)
    translation.deactivate()  # a request leaves its language active in the thread


@pytest.fixture(autouse=True)
def _locks_end_with_each_action(db):
    with locks.ending_with_each_action():
        yield


@pytest.fixture(autouse=True)
def long_transactions(_locks_end_with_each_action):
    with bounds.bounded_transactions() as found:
        yield found
    assert not found, f"a transaction ran over {bounds.MOST_STATEMENTS} statements, mostly {found[0]}"


@pytest.fixture
def person():
    """`person("supervisor")` is in Vysočina; `person("admin", territory=[])` reaches the whole country."""

    def make(role="dispatcher", name=None, territory=("CZ063",), password=None):
        return accounts.add_user(name or role, role, territory, password, by=COMMAND_LINE)

    return make


@pytest.fixture
def dispatcher(person):
    return person("dispatcher")


@pytest.fixture
def supervisor(person):
    return person("supervisor")


@pytest.fixture
def browse(client):
    """`browse(user).get("/")`"""

    def log_in(user):
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return log_in


@pytest.fixture
def bearer():
    """`client.get("/api/v1/alarms", headers=bearer(user))`"""

    def headers(user):
        token = accounts.add_token(user.username, user.role, user.territory, by=COMMAND_LINE)
        return {"Authorization": f"Bearer {token}"}

    return headers


@pytest.fixture
def load(tmp_path):
    """`load("sirens", content)` imports a text, some bytes or a file, as `kopis import` does."""

    def run(kind, content, by=COMMAND_LINE, dry_run=False, name="file"):
        if not isinstance(path := content, Path):
            (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return run_import(kind, Job(path, by, dry_run))

    return run


@pytest.fixture
def wait(monkeypatch):
    """`wait(30)` moves the clock on, and fires each deadline at its time.

    A field whose default is `timezone.now` keeps the real clock.
    """
    real_now = timezone.now
    ahead = timedelta()
    monkeypatch.setattr(timezone, "now", lambda: real_now() + ahead)

    def move_on(seconds):
        nonlocal ahead
        until = timezone.now() + timedelta(seconds=seconds)
        while (due := deadlines.fire_due(timezone.now())) and due <= until:
            ahead += max(due - timezone.now(), timedelta())
        ahead += max(until - timezone.now(), timedelta())

    return move_on
