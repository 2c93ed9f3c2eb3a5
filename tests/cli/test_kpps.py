"""`kopis kpps`, as a technician uses it."""

import asyncio
import csv
import json
import os
import select
import socket
import subprocess
import termios
import time
import tty

import pytest

from kopis.field.controller import Store
from kopis.field.service import read_keys
from kopis.ports.dmr import HomebrewClient, HomebrewMaster
from kopis.protocols import pocsag
from kopis.protocols.audio import to_pcm
from kopis.protocols.jsvv import PRESETS, Order, Signal, layer2
from kopis.protocols.jsvv.layer1 import page_for
from kopis.protocols.jsvv.service import DeviceKind, Reports
from tests.support.commands import KOPIS, kopis, wait_until
from tests.support.controller import KEYS, NETWORK, US, settings_for
from tests.support.kpps import ANY_PORT, controller, running


def set_up(folder, *kind, **configuration):
    Store(folder / "kpps", settings_for(*kind, **configuration)).close()


def asked(kpps, *arguments):
    done = kpps.service(*arguments, "--format", "json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def plug_in(link):
    far, near = os.openpty()
    tty.setraw(near)
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(near))
    return far, near


def hear(terminal, awaited):
    heard = b""
    while awaited not in heard:
        assert select.select([terminal], [], [], 60)[0], heard
        heard += os.read(terminal, 4096)


def test_a_controller_is_set_up_sounds_a_siren_and_remembers_it_after_a_kill(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as transmitter:
        audio = f"tcp://127.0.0.1:{transmitter.getsockname()[1]}"
        with (
            controller(tmp_path, "--device-port", ANY_PORT, "--audio", audio) as kpps,
            running(
                tmp_path / "siren.log", "device", "run", "electronic", "--port", kpps.port("device")
            ) as siren,
            transmitter.accept()[0] as air,
        ):
            kpps.says("No device is set")
            asked(kpps, "settings", "--device", "electronic", "--protocol", "1")
            asked(kpps, "layer1", "--network", "63", "--addresses", "1200001,1200002")
            air.sendall(to_pcm(pocsag.encode([page_for(PRESETS["flood-wave"].order, 1_200_002, 63)])))
            siren.says("playing signal:general-warning from jsvv")
            kpps.says("confirmed")
            kpps.process.kill()
    with controller(tmp_path) as kpps:
        assert asked(kpps, "show")["layer1"]["addresses"] == [1_200_001, 1_200_002]
        [record] = csv.DictReader(kpps.service("log", "--format", "csv").stdout.splitlines(), delimiter=";")
    assert (record["way"], record["address_type"]) == ("layer1", "region")
    assert record["order"] == "signal:general-warning gong:opening message:flood-wave gong:closing"
    assert kpps.process.returncode == 0


def test_both_serial_ports_are_waited_for_and_reopened(tmp_path):
    set_up(tmp_path, poll_period=1)
    links = tmp_path / "service", tmp_path / "device"
    with controller(tmp_path, "--device-port", links[1], "--wait-for-ports", service_port=links[0]) as kpps:
        kpps.says("Started")
        for count in (1, 2):
            service, device = map(plug_in, links)
            hear(device[0], b"?\x0a\x00%")
            wait_until(lambda count=count: kpps.output.count("service is open again") == count)
            os.write(service[0], b"x" * 600 + b"\nPING\n")
            hear(service[0], b"KOPIS_ERR The line is too long.\nPING OK\n")
            assert [termios.tcgetattr(end)[5] for end in (service[1], device[1])] == [
                termios.B115200,
                termios.B9600,
            ]
            for end in (*service, *device):
                os.close(end)


async def test_over_dmr_the_centre_works_the_relay_and_an_output_which_open_at_the_end(tmp_path):
    set_up(tmp_path, DeviceKind.ROTARY, reports=Reports.ALL)
    relay, output, password = (tmp_path / name for name in ("relay", "output", "password"))
    for file, text in ((relay, "0"), (output, "0"), (password, "secret\n")):
        file.write_text(text)
    async with (
        asyncio.timeout(60),
        HomebrewMaster("secret", real_time=False) as master,
        HomebrewClient("127.0.0.1", master.port, 1, "secret", real_time=False) as centre,
    ):
        heard, pins = centre.listen(), ("--relay", f"file:{relay}", "--output", f"file:{output}")
        with controller(
            tmp_path, *pins, "--dmr", f"127.0.0.1:{master.port}", "--dmr-password-file", password
        ) as kpps:
            await asyncio.to_thread(kpps.says, "master.*connected")
            for counter, (body, result) in enumerate(
                [(Order.activation(Signal.TEST_TONE), "PASSED"), (layer2.Outputs(2, 2), "DONE")]
            ):
                message = layer2.FromCentre(counter, int(time.time()), US, body)
                await centre.send(layer2.short_data(message, NETWORK, KEYS.primary))
                answer = layer2.open_from_controller((await anext(heard)).data, NETWORK, KEYS.primary)
                assert answer.body.name == result
            await asyncio.to_thread(wait_until, lambda: relay.read_text() == output.read_text() == "1")
    assert (relay.read_text(), output.read_text(), kpps.process.returncode) == ("0", "0", 0)
    assert "secret" not in kpps.output


def test_the_button_works_the_relay_in_the_users_rhythm(tmp_path):
    set_up(tmp_path, DeviceKind.ROTARY)
    relay, button = tmp_path / "relay", tmp_path / "button"
    for file in (relay, button):
        file.write_text("0")
    chosen = ("--button-signal", "test-tone", "--rhythm", "test-tone=1")
    with controller(tmp_path, "--relay", f"file:{relay}", "--button", button, *chosen) as kpps:
        kpps.says("Started")
        button.write_text("1")
        kpps.says("signal:test-tone: passed")
        wait_until(lambda: relay.read_text() == "0")


def test_a_controller_is_backed_up_reset_only_after_confirmation_and_restored(tmp_path):
    set_up(tmp_path, DeviceKind.PANEL, reports=Reports.CABINET_OPEN, channel=4)
    backup, keys = tmp_path / "backup.json", tmp_path / "keys"
    with controller(tmp_path) as kpps:
        outputs = [
            kopis("kpps", "new-keys", keys),
            kpps.service("keys", keys),
            kpps.service("backup", backup),
        ]
        before = asked(kpps, "show")
        for command in ("factory-reset", "erase-log"):
            refused = kpps.service(command, input="no\n")
            assert (refused.returncode, "controller 1201" in refused.stderr) == (1, True)
        assert asked(kpps, "addresses", "--individual", "9")["district"] == 707
        assert "Make it controller 1201?" in kpps.service("restore", backup, input="").stderr
        assert kpps.service("factory-reset", input="yes\n").returncode == 0
        assert asked(kpps, "keys")["primary_fingerprint"] == "factory"
        outputs += [kpps.service("restore", backup, "--keys", keys), kpps.service("log", "events")]
        after = asked(kpps, "show")
    assert [after[part] == before[part] for part in ("addresses", "layer1", "settings")] == [True] * 3
    assert after["diagnostics"]["primary_fingerprint"] == read_keys(keys).primary.fingerprint
    shown = kpps.output + backup.read_text() + "".join(done.stdout + done.stderr for done in outputs)
    assert [line for line in keys.read_text().splitlines() if line[:20] in shown] == []


def test_a_log_that_nobody_reads_does_not_stop_it(tmp_path):
    far, near = plug_in(tmp_path / "service")
    command = [*KOPIS, "kpps", "run", "--data", tmp_path / "kpps", "--service-port", tmp_path / "service"]
    unread, full = os.pipe()
    with subprocess.Popen(command, stderr=full) as process:
        try:
            hear(unread, b"Started")
            while select.select([], [full], [], 0)[1]:
                os.write(full, bytes(select.PIPE_BUF))
            os.write(far, b"INIT OP1 1000\n")
            hear(far, b"INIT 0 OK OP1,X,X 1000,X,X\n")
        finally:
            process.kill()
    for end in (far, near, unread, full):
        os.close(end)


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        ("run --data {0}/d --service-port {0}/gone", 1, "no such file"),
        ("run --data {0}/file --service-port {1}", 1, "data folder"),
        ("run --data {0}/d --service-port {1} --relay 17", 1, "write gpio:NUMBER"),
        ("run --data {0}/d --service-port {1} --dmr 127.0.0.1 --dmr-password-file {0}/file", 1, "host:port"),
        ("run --data {0}/d --service-port {0}/tty --device-port {0}/tty", 2, "only one purpose"),
        ("run --data {0}/d --service-port {1} --relay gpio:17 --button {0}/file", 1, "hold 0 or 1"),
        ("service log", 2, "Give --port"),
        ("service --port {0}/gone addresses --individual 65535", 1, "from 0 to 65534"),
        ("service --port {0}/gone layer1 --addresses 1,x", 1, "'x' is not an address"),
        ("service --port {0}/gone keys " + "Q" * 43 + "=", 1, "never a key"),
    ],
)
def test_a_mistake_gets_one_clear_message(tmp_path, arguments, code, cause):
    (tmp_path / "file").write_text("text")
    done = kopis("kpps", *arguments.format(tmp_path, ANY_PORT).split())
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (code, True, False), (
        done.stderr
    )
