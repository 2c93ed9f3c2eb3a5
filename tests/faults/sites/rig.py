"""The cluster's rig, with its load and its checker, on three sites built from the files of deploy/."""

import asyncio
import json
import shutil
import socket
import tomllib
from contextlib import suppress
from types import SimpleNamespace

import psycopg

from tests.faults.cluster.callers import Callers
from tests.faults.cluster.rig import Rig, until
from tests.faults.sites.network import OUTSIDE, SITES, Network
from tests.faults.sites.site import SHIPPED, Site, make_authority
from tests.support import manual
from tests.support.centre import Node, prepare_data
from tests.support.commands import wait_until
from tests.support.trunk import Trunk

ROUND_TRIP_SECONDS = 0.001
_CONFIG = "/etc/kopis/kopis.toml"
_SIP_PORT, _CONTROL_PORT = 5060, 5070


def from_the_manual(label):
    [(_page, lines)] = manual.samples(f"sh {label}")
    return lines


class SiteNode(Node):
    def __init__(self, site, peer_id):
        super().__init__(site.root, site.path(_CONFIG), None)
        self.site, self.name, self.peer_id = site, site.name, peer_id
        self.url, self.log = f"http://{site.address}:8112", site.root / "kopis.log"

    def launch(self, _has_own_clock=False):
        self.process = self.site.start("kopis")


class SiteCallers(Callers):
    """The signalling crosses to the sites. The sound stays outside, with the one engine."""

    def __init__(self, evidence, random, outside):
        self._evidence, self._random, self._outside = evidence, random, outside
        self._ports = [(address, _SIP_PORT) for address in SITES.values()]
        self._trunk, self._engine = Trunk(None, OUTSIDE, tries=4), None

    def table(self):
        media = f'control = "{OUTSIDE}:{_CONTROL_PORT}", host = "127.0.0.1", autostart = false'
        peers = f'trunks = ["{OUTSIDE}"], sound_networks = ["127.0.0.1"]'
        return f'sip = {{listen = "THIS-ADDRESS:{_SIP_PORT}", {peers}, media = {{{media}}}}}'

    def start_engine(self, node):
        self._outside.install(f'data_dir = "/var/lib/kopis"\n{self.table()}', _CONFIG)
        self._outside.start("kopis-media")
        wait_until(self._is_engine_up)

    def _is_engine_up(self):
        with suppress(ConnectionRefusedError), socket.create_connection((OUTSIDE, _CONTROL_PORT)):
            return True


class ThreeSites(Rig):
    host = OUTSIDE

    @property
    def entrances(self):
        """Every try of every user goes through the one nginx."""
        return [SimpleNamespace(url=f"https://{OUTSIDE}")] * len(self.nodes)

    def connect(self):
        living = ",".join(site.address for site in self.sites if site.machine)
        limits = {"connect_timeout": 2, "tcp_user_timeout": 2000, "keepalives_idle": 1}
        return psycopg.connect(self._url, host=living, target_session_attrs="read-write", **limits)

    async def sql(self, statement):
        def ask():
            with suppress(psycopg.OperationalError), self.connect() as database:
                return [database.execute(statement).fetchall()]

        [rows] = await until(lambda: asyncio.to_thread(ask))
        return rows

    async def until_whole(self):
        """Also: both standbys have caught up, and Patroni knows which of them it may promote."""
        await super().until_whole()

        async def is_replicated():
            members = await asyncio.to_thread(self._members)
            roles = sorted(member["Role"] for member in members if member.get("Lag in MB", 0) == 0)
            return roles == ["Leader", "Replica", "Sync Standby"] and len({m.get("TL") for m in members}) == 1

        await until(is_replicated, pause=1)
        self.roles = {member["Role"]: self._site(member["Member"]) for member in self._last_members}

    def _site(self, name):
        return next(site for site in self.sites if site.name == name)

    def _members(self):
        self._last_members = json.loads(
            self.sites[0].type("patronictl -c /etc/patroni/config.yml list -f json")
        )
        return self._last_members

    def _prepare_servers(self, _is_durable):
        self.folder.mkdir(parents=True)
        make_authority(self.folder)
        self.network = Network(ROUND_TRIP_SECONDS)
        self.outside = Site("outside", OUTSIDE, self.folder)
        self.sites = [Site(name, address, self.folder) for name, address in SITES.items()]
        for site in self.sites:
            site.install_database()
            site.type("systemctl start etcd patroni")
        self.outside.start_nginx()
        self.callers.close()
        self.callers = SiteCallers(self.evidence, self.random, self.outside)
        wait_until(self._has_a_standby, 120)
        primary = self._site(next(one["Member"] for one in self._last_members if one["Role"] == "Leader"))
        primary.type(from_the_manual("new-database").replace("psql", "psql -h /var/run/postgresql"))
        self._shipped = (SHIPPED / "cluster/kopis.toml").read_text()
        self._url = tomllib.loads(self.outside.localised(self._shipped))["database_url"]
        tokens = prepare_data(self.folder / "prepared", self._url)
        for site in (*self.sites, self.outside):
            for key in (self.folder / "prepared").glob("*.key"):
                shutil.copy(key, site.path("/var/lib/kopis"))
        return tokens

    def _has_a_standby(self):
        if any("no action" in (site.root / "patroni.log").read_text() for site in self.sites):
            return any(member["Role"] == "Sync Standby" for member in self._members())
        return False

    async def _member(self, folder):
        node = SiteNode(self._site(folder.name), peer_id=6301 + len(self.nodes))
        node.site.install(self._shipped + self._links(node), _CONFIG)
        return node

    async def _stop(self):
        await super()._stop()
        for site in self.sites:
            if site.machine:
                site.power_off()
        for service in list(self.outside.services):
            self.outside.stop(service)
        self.network.close()
