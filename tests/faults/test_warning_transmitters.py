"""A running centre whose transmitters die, and which dies itself."""

import subprocess

import pytest

from tests.support.commands import wait_until
from tests.support.outside import program
from tests.support.warning import Transmitter

SIRENS = "name,kind,latitude,longitude,pocsag_address\n" + "\n".join(
    f"Siren {number},electronic,49.1842,15.4528,{1200000 + number}" for number in range(40)
)
TOWN = {"circle": {"latitude": 49.1842, "longitude": 15.4528, "radius_m": 100}}


@pytest.fixture
def transmitters():
    yield (pair := [Transmitter(), Transmitter()])
    for transmitter in pair:
        transmitter.switch_off()


@pytest.fixture
def with_sirens(centre):
    def start(*transmitters):
        node = centre("".join(transmitter.link for transmitter in transmitters))
        (node.folder / "sirens.csv").write_text(SIRENS)
        assert node.run("import", "sirens", node.folder / "sirens.csv").returncode == 0
        return node.start()

    return start


def send(node, **request):
    return node.api("POST", "/warnings", "dispatcher", json=request).raise_for_status().json()["id"]


def state_of(node, warning):
    return node.api("GET", f"/warnings/{warning}").json()["state"]


def alarms_of(node):
    return {alarm["kind"] for alarm in node.items("/alarms")}


def test_the_second_master_takes_over_and_stop_overtakes(with_sirens, transmitters):
    main, spare = (transmitter.switch_on() for transmitter in transmitters)
    node = with_sirens(main, spare)
    warning = send(node, preset="general-warning", **TOWN)
    wait_until(lambda: main.pcm)
    main.switch_off()
    wait_until(lambda: spare.pcm)
    node.api("POST", f"/warnings/{warning}/stop", "dispatcher").raise_for_status()

    wait_until(lambda: any(page.text == "?44%63" for page in spare.pages))
    warned = [page.address for page in spare.pages if page.text != "?44%63"]
    assert 1200000 in warned  # the transmission that was cut off went again
    assert len(warned) < 40
    assert {"link.down", "warning.failover"} <= alarms_of(node)


def test_after_a_crash_a_fresh_warning_goes_on_and_a_stale_one_does_not(with_sirens, transmitters):
    node = with_sirens(transmitter := transmitters[0])
    fresh = send(node, preset="general-warning", devices=[1])
    node.api("PUT", "/parameters/warning.fresh_seconds", json={"value": 5}).raise_for_status()
    stale = send(node, preset="fire-alarm", devices=[2])
    node.kill()
    node.start()
    wait_until(lambda: state_of(node, stale) == "not-sent")
    transmitter.switch_on()
    wait_until(lambda: state_of(node, fresh) == "sent")
    assert "warning.not_sent" in alarms_of(node)

    reader = [program("multimon-ng"), "-q", "-t", "raw", "-a", "POCSAG1200", "-f", "alpha", "-"]
    heard = subprocess.run(
        reader, input=bytes(transmitter.pcm) + bytes(44100), capture_output=True, check=True
    )
    [line] = heard.stdout.decode().splitlines()
    assert line.split()[:5] == ["POCSAG1200:", "Address:", "1200000", "Function:", "0"]
    assert "?22;44;1188BB99%63" in line  # annex K: signal 1, gong, message 2, gong; then the network
