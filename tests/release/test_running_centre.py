"""A node on a release's data takes up what that release left unfinished, and speaks as it did."""

import base64
import json
import sqlite3
from contextlib import closing

import httpx
import pytest
from lxml import etree
from standardwebhooks import Webhook

from tests.release import losses, surface
from tests.release.far_ends import SECRET, accept_every_text, far_ends
from tests.support import postgres
from tests.support.centre import Node
from tests.support.commands import wait_until

LONG_AGO = "'2000-01-01 00:00:00'"


class OldCentre(Node):
    def __init__(self, folder, release, upgraded, world):
        super().__init__(folder, folder / "kopis.toml", lambda: ["serve", "--config", self.config])
        self.tokens, self.world = release["notes"]["tokens"], world
        storage, self.database_url = upgraded.copy_into(folder)
        self.config.write_text(f'{storage}listen = "127.0.0.1:{self.port}"\n{world.links}')

    def sql(self, statement):
        if self.database_url:
            return postgres.sql(self.database_url, statement)
        with closing(sqlite3.connect(self.folder / "kopis-data/kopis.sqlite3", timeout=60)) as opened, opened:
            return opened.execute(statement).fetchall()

    def left_of(self, query):
        """What the query still finds after a long wait for it to find nothing."""
        try:
            wait_until(lambda: not self.sql(query))
        except AssertionError:
            return self.sql(query)
        return []


@pytest.fixture(scope="module", params=[("data", "SQLite"), ("backup", "PostgreSQL")], ids=" on ".join)
def node(request, release, upgraded, tmp_path_factory):
    with far_ends() as world:
        node = OldCentre(tmp_path_factory.mktemp("running"), release, upgraded(*request.param), world)
        node.sql(f"UPDATE core_deadline SET due_at = {LONG_AGO} WHERE due_at < '2999-01-01'")
        node.sql(f"UPDATE core_parcel SET available_at = {LONG_AGO}")
        node.old_parcels = ", ".join(str(key) for (key,) in node.sql("SELECT id FROM core_parcel"))
        try:
            node.start()
            accept_every_text(world.smsc.accept())
            world.radio.accept()
            yield node
        finally:
            node.stop()
            print(node.output)
    assert "Traceback" not in node.output, node.output


def test_every_kind_of_deadline_is_handled(node):
    assert node.left_of(f"SELECT kind FROM core_deadline WHERE due_at = {LONG_AGO}") == []
    assert node.sql("SELECT key FROM core_alarm WHERE kind = 'node.deadline_failed'") == []


def test_every_route_of_a_parcel_has_its_courier(node):
    assert node.left_of(f"SELECT route FROM core_parcel WHERE id IN ({node.old_parcels})") == []
    assert node.sql("SELECT key FROM core_alarm WHERE kind = 'node.parcel_failed'") == []


def test_a_webhook_that_waited_goes_out_signed(release, node):
    headers, body = wait_until(lambda: next((post for post in node.world.posts if post[1][:1] == b"{"), None))
    assert set(release["notes"]["webhook_headers"]) <= headers.keys()
    assert (headers["kopis-event"], headers["kopis-mode"]) == ("incident", "live")
    Webhook(base64.b64encode(SECRET.encode()).decode()).verify(body, headers)
    assert json.loads(body)["id"] == 1


def test_a_new_warning_is_published_with_every_element_of_the_old(release, node):
    def elements(alert):
        found = etree.fromstring(alert).iter()
        return {(*(each.tag for each in one.iterancestors()), one.tag) for one in found}

    [old] = [alert for path, alert in release["reading"]["answers"].items() if "/cap/messages/" in path]
    wanted = {"preset": "general-warning", "devices": [2]}
    assert node.api("POST", "/warnings", "dispatcher", json=wanted).status_code == 201
    new = wait_until(lambda: next((body for _, body in node.world.posts if b"<msgType>Alert" in body), None))
    assert elements(old.encode()) - elements(new) == set()


def test_its_metrics_and_its_health_are_told(release, node):
    assert httpx.get(f"{node.url}/healthz", trust_env=False).status_code == 200
    now = surface.metrics(node.api("GET", "/metrics").text)
    # Labels show only while a metric has samples.
    was = {name: what for name, what in release["notes"]["metrics"].items() if "type" in what or name in now}
    assert list(losses.of_values(was, now, "metrics")) == []


def test_the_journal_goes_on_from_the_old_chain(node):
    done = node.run("journal", "verify")
    assert done.returncode == 0, done.stdout
