"""A running centre with its own telephone, and dispatchers who work it without a browser."""

import threading

import httpx
from lxml import html

from tests.support.commands import wait_until
from tests.support.sip_peers import free_ports
from tests.support.trunk import Trunk

AMBULANCE = "+420950000155"
DESK_TONES = {"desk1": 1000, "desk2": 1300}
EXTENSIONS = {"desk1": "201", "desk2": "202"}


def janus_table(janus):
    keys = {"url": janus.url, "admin_url": janus.admin_url, "folder": janus.folder, "secret": janus.secret}
    keys["rtpengine"] = "{}:{}".format(*janus.rtpengine)
    return "".join(f'janus.{key} = "{value}"\n' for key, value in keys.items())


class Telephone:
    """`make` is the fixture `centre`. With `desk_phones`, the dispatchers' phones are on the trunk too."""

    def __init__(self, make, more="", tables="", desk_phones=True, exchange=True):
        self.port = free_ports(4)
        self.trunk, self._desks = Trunk(self.port), []
        self.trunk.answers = {EXTENSIONS[name]: hertz for name, hertz in DESK_TONES.items()}
        lines = ["[sip]", f'listen = "127.0.0.1:{self.port}"', 'trunks = ["127.0.0.1"]', more]
        lines += [f'exchange.address = "{self.trunk.address}"'] * exchange
        lines += [f"desk_phones.{name} = {number}" for name, number in EXTENSIONS.items() if desk_phones]
        self.node = make("\n".join([*lines, tables]))

    def start(self):
        self.node.start()
        self.node.api("PUT", "/parameters/desks.wrap_up_seconds", json={"value": 0}).raise_for_status()
        self.wait_for_links()
        return self

    def wait_for_links(self):
        wait_until(lambda: self.trunk.new_call(hertz=None).request("OPTIONS").status == 200)
        wait_until(lambda: ("Media", "up") in self.rows("SELECT name, reported_state FROM core_link"))

    def close(self):
        for desk in self._desks:
            desk.close()
        self.node.stop()
        self.trunk.close()
        self.node.kill_engine()

    def desk(self, name="desk1", node=None):
        self._desks.append(Desk(self, node or self.node, name))
        return self._desks[-1]

    def list_phone(self, name, number):
        (file := self.node.folder / "phones.csv").write_text(f"name;number\n{name};{number}\n")
        assert self.node.run("import", "phones", file).returncode == 0

    def rows(self, query):
        with self.node.database() as database:
            return [tuple(row) for row in database.execute(query).fetchall()]

    def journal(self):
        return [kind for (kind,) in self.rows("SELECT kind FROM core_journalentry ORDER BY id")]

    def alarms(self):
        return {kind for (kind,) in self.rows("SELECT kind FROM core_alarm WHERE cleared_at IS NULL")}

    def work(self):
        return self.node.items("/work")

    def wait_for_quiet(self):
        """Every call has ended, and its recording is stored."""
        open_rows = "SELECT id FROM telephone_room WHERE NOT is_stored UNION ALL SELECT id FROM telephone_leg"
        wait_until(lambda: not self.rows(f"{open_rows} WHERE state <> 'gone'"))


class Desk:
    """It presses only buttons that its pages show."""

    def __init__(self, telephone, node, name):
        self._telephone, self.name, self.client = telephone, name, node.logged_in(name)
        self.client.timeout, self.client.headers["HX-Request"] = 60, "true"
        self.address, self.phone, self._is_open = "", None, True
        threading.Thread(target=self._stay_present, daemon=True).start()
        if name in DESK_TONES:
            wait_until(lambda: self.find("//*[@id='desk-state'][not(contains(., 'away'))]"))

    def close(self):
        self._is_open = False

    def find(self, path, address="/frame/"):
        return html.fromstring(self.client.get(address).raise_for_status().text or "<p>").xpath(path)

    def strip(self):
        return " ".join(self.find("//*[@id='calls']")[0].text_content().split())

    def page(self):
        return " ".join(self.find("//main", self.address)[0].text_content().split())

    def press(self, words, address="/frame/", within="", status=(200, 204)):
        path = f"{within}//button[starts-with(normalize-space(), '{words}')]"
        button = wait_until(lambda: self.find(path, address))[0]
        owner = button.xpath("ancestor-or-self::*[@hx-post]")[-1]
        fields = {one.name: one.value for one in owner.xpath(".//input")}
        fields |= {button.get("name"): button.get("value")} if button.get("name") else {}
        response = self.client.post(owner.get("hx-post"), data=fields)
        assert response.status_code in status, response.text
        self.address = response.headers.get("HX-Redirect", self.address)
        return response

    def take(self, within=""):
        self.press("Take", within=within)

    def answer(self, within=""):
        """Takes what rings, and gives their desk phone once it has picked up."""
        self.take(within)
        return self.picked_up()

    def picked_up(self):
        self.phone = self._telephone.trunk.answered(EXTENSIONS[self.name])
        return self.phone

    def call(self, whom, purpose, **options):
        return self.press(purpose, "/telephone/choices/", f"//li[contains(., '{whom}')]", **options)

    def _stay_present(self):
        while self._is_open:
            try:
                with self.client.stream("GET", "/events/") as stream:
                    for _ in stream.iter_raw():
                        if not self._is_open:
                            return
            except httpx.TransportError:  # the node is restarting
                threading.Event().wait(0.2)
