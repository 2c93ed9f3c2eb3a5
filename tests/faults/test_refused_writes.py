"""A running centre whose SQLite takes no writes."""

import asyncio
import base64
import json

import httpx
import pytest

from kopis.ports.dmr import HomebrewClient, HomebrewMaster
from kopis.protocols import jsvv
from kopis.protocols.jsvv import layer2
from kopis.protocols.jsvv.service import KeyPair
from tests.support import postgres
from tests.support.commands import wait_until
from tests.support.warning import Transmitter

pytestmark = pytest.mark.skipif(bool(postgres.chosen_url()), reason="these faults are SQLite's")

ADDRESSES = range(1200000, 1200024)
SIRENS = "name,kind,latitude,longitude,pocsag_address\n" + "\n".join(
    f"Siren {address},electronic,49.1842,15.4528,{address}" for address in ADDRESSES
)
TOWN = {"circle": {"latitude": 49.1842, "longitude": 15.4528, "radius_m": 100}}
STOP = "?44%63"


@pytest.fixture
def transmitter():
    yield (transmitter := Transmitter())
    transmitter.switch_off()


@pytest.fixture
def node(centre, transmitter):
    node = centre(transmitter.link)
    (node.folder / "sirens.csv").write_text(SIRENS)
    assert node.run("import", "sirens", node.folder / "sirens.csv").returncode == 0
    return node.start()


def warn(node):
    answer = node.api("POST", "/warnings", "dispatcher", json={"preset": "general-warning", **TOWN})
    return answer.raise_for_status().json()["id"]


def state_of(node, warning):
    return node.api("GET", f"/warnings/{warning}").json()["state"]


def health_of(node):
    return httpx.get(f"{node.url}/healthz", trust_env=False, verify=False)


def stopped_on(transmitter):
    return {page.address for page in transmitter.pages if page.text == STOP}


def test_stop_goes_on_the_air_past_a_locked_database_and_is_stored_later(node, transmitter):
    desk = node.logged_in("desk1")
    transmitter.switch_on()
    warning = warn(node)
    wait_until(lambda: transmitter.pcm)
    with node.locked():
        assert node.api("POST", f"/warnings/{warning}/stop", "auditor").status_code == 403
        answer = node.api("POST", f"/warnings/{warning}/stop", "dispatcher")
        assert (answer.status_code, answer.json()["cause"]) == (202, "locked")
        assert answer.json()["on_air"] in ("sending", "sent")
        wait_until(lambda: stopped_on(transmitter) == set(ADDRESSES))
        wait_until(lambda: health_of(node).status_code == 503)
        assert health_of(node).json()["cause"] == "locked"
        wait_until(lambda: "STOP has gone on the air. Devices: 24." in desk.get("/warning/orders/").text)
        page = desk.get("/warning/orders/").text
        assert "Nothing can be stored: the database is locked" in page
        assert "No alarms" not in page
        with desk.stream("GET", "/events/", timeout=60) as events:
            assert "event: beat" in events.iter_lines()
        lasted = health_of(node).json()["seconds"]

    wait_until(lambda: state_of(node, warning) in ("stopping", "stopped"))
    wait_until(lambda: health_of(node).status_code == 200)
    texts = [page.text for page in transmitter.pages]
    assert set(texts[texts.index(STOP) :]) == {STOP}
    [alarm] = [alarm for alarm in node.items("/alarms") if alarm["kind"] == "node.writes_refused"]
    assert alarm["text"].endswith("s: the database is locked")
    assert int(alarm["text"].split(" for ")[1].split()[0]) >= lasted


def test_a_stop_that_meets_a_full_disk_outlives_the_node_and_the_warning_never_leaves(node, transmitter):
    desk = node.logged_in("desk1")
    warning = warn(node)
    with node.without_room():
        answer = desk.post("/warning/stop/", data={"request": json.dumps(TOWN)}, timeout=60)
        told = json.loads(answer.headers["HX-Trigger"])["kopis:done"]
        assert told == {
            "value": "STOP is not stored yet: the disk refuses writes. This node holds the warning back and"
            " keeps trying. STOP has NOT gone on the air, so what sounds goes on.",
            "tone": "danger",
        }
        transmitter.switch_on()
        wait_until(lambda: stopped_on(transmitter))
        wait_until(lambda: health_of(node).json().get("cause") == "disk-fault")
        node.kill()

    node.start()
    wait_until(lambda: state_of(node, warning) == "stopped")
    assert {page.text for page in transmitter.pages} == {STOP}


def test_the_doctor_does_not_say_that_a_locked_database_takes_writes(centre):
    node = centre()
    with node.locked():
        examined = node.run("doctor")
    assert "it takes no writes: the database is locked" in examined.stdout
    assert examined.returncode == 1


@pytest.mark.long
async def test_stop_goes_on_layer_2_when_the_lease_has_run_out(centre):
    keys = ",".join(base64.b64encode(bytes([number]) * 32).decode() for number in range(1, 5))
    pair, heard = KeyPair(bytes([1]) * 32, bytes([2]) * 32), []

    async def overhear(radio):
        async for message in radio.listen():
            heard.append(layer2.open_from_centre(message.data, 63, pair))

    def stop_late(node):
        files = {
            "sirens": "name,kind,latitude,longitude,dmr_address\nHall,electronic,49.1842,15.4528,1",
            "warning-networks": f"region,primary_tx,primary_rx,backup_tx,backup_rx\nCZ063,{keys}",
        }
        for kind, content in files.items():
            (node.folder / "file.csv").write_text(content)
            assert node.run("import", kind, node.folder / "file.csv").returncode == 0
        warning = warn(node.start())
        wait_until(lambda: state_of(node, warning) == "sent")
        with node.locked():
            wait_until(lambda: health_of(node).json().get("seconds", 0) > 15, 60)
            assert node.api("POST", f"/warnings/{warning}/stop", "dispatcher").status_code == 202
            wait_until(lambda: heard[-1].body == jsvv.STOP)
        wait_until(lambda: state_of(node, warning) in ("stopping", "not-stopped"), 60)

    async with (
        HomebrewMaster("made-up") as master,
        HomebrewClient("127.0.0.1", master.port, 7, "made-up") as radio,
    ):
        listening = asyncio.create_task(overhear(radio))
        link = f'[[dmr]]\nregion = "CZ063"\nnetwork_id = 63\nport = {master.port}\npassword = "made-up"\n'
        await asyncio.to_thread(stop_late, centre(link))
        listening.cancel()
    counters = [message.counter for message in heard]
    assert counters == sorted(set(counters))
