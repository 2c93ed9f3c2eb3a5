"""What only the embedded engine has: its process, its control port and its files."""

import asyncio
import os
import signal
import stat
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from kopis.media._process import is_needed
from kopis.ports.media import Embedded, EmbeddedEngine, EngineDown, EngineRefused, _control, start
from tests.ports.media.rig import CALLER, DISPATCHER, Rig, hear, only_embedded, until
from tests.support import engines
from tests.support.commands import free_port
from tests.support.rtp_phone import tone, tones_in


@pytest.fixture
def settings(tmp_path):
    yield Embedded(("127.0.0.1", free_port()), tmp_path / "media", "a made-up secret")
    with suppress(FileNotFoundError):
        os.kill(int((tmp_path / "media" / "pid").read_text()), signal.SIGTERM)


async def test_it_outlives_the_node_that_started_it_and_ends_when_nothing_needs_it(settings):
    code = f"""
import asyncio, time
from pathlib import PosixPath
from kopis.ports.media import Embedded, start
asyncio.run(start(Embedded(**{vars(settings)!r})))
print(flush=True)
time.sleep(600)
"""
    node = await asyncio.create_subprocess_exec(
        sys.executable, "-c", code, stdout=subprocess.PIPE, process_group=0
    )
    try:
        await asyncio.gather(node.stdout.readline(), start(settings))  # two nodes race
        rig = Rig(settings, None, {})
        caller, dispatcher = (
            await rig.call("caller", "call", CALLER),
            await rig.call("desk", "call", DISPATCHER),
        )
    finally:
        os.killpg(node.pid, signal.SIGKILL)
        await node.wait()
    await rig.engine.close()
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})
    assert b"secret" not in command_line_of(settings)

    await rig.clear()
    await until(lambda: (settings.folder / "pid").exists(), False)


def command_line_of(settings):
    return Path(f"/proc/{int((settings.folder / 'pid').read_text())}/cmdline").read_bytes()


@pytest.mark.parametrize(
    ("now", "call_heard_at", "expected"),
    [(104, None, True), (106, None, False), (800, 300, True), (901, 300, False)],
)
def test_without_a_node_it_stays_only_for_calls_that_are_heard(now, call_heard_at, expected):
    assert is_needed(now, node_left_at=100, call_heard_at=call_heard_at) is expected


async def test_a_failure_to_start_names_its_cause(settings):
    with pytest.raises(EngineDown, match=r"did not start.*set public_host"):
        await start(replace(settings, public_host="0.0.0.0"))


async def test_it_advertises_its_public_host_and_keeps_to_its_ports(tmp_path):
    with (
        engines.block_of_ports() as first,
        engines.embedded(tmp_path, public_host="192.0.2.7", ports=(first + 1, first + 5)) as settings,
    ):
        engine = EmbeddedEngine(settings)
        addresses = [await engine.add_phone(leg, "", None) for leg in "ab"]
        assert addresses == [("192.0.2.7", first + 2), ("192.0.2.7", first + 4)]
        with pytest.raises(EngineRefused, match="no free port"):
            await engine.add_phone("c", "", None)
        await engine.remove("a")
        assert await engine.add_phone("c", "", None) == addresses[0]
        await engine.close()


@only_embedded
async def test_only_a_node_with_the_secret_is_served(rig):
    with pytest.raises(EngineDown, match="another secret"):
        await start(replace(rig.embedded, secret="wrong"))
    request = _control.pack({"id": 1, "method": "add_room", "arguments": {"room": "a", "is_recorded": False}})
    for data in (request * 2, b"GET / HTTP/1.1\r\n\r\n", _control.pack({"proof": ["ř"]}) + request):
        reader, writer = await asyncio.open_connection(*rig.embedded.control)
        writer.write(data)
        assert b"result" not in await reader.read()
        writer.close()
    assert (await rig.engine.survey()).rooms == {}


@only_embedded
async def test_a_node_that_reads_no_replies_is_cut_off_and_the_sound_goes_on(rig):
    caller, dispatcher = await rig.call("caller", "call", CALLER), await rig.call("desk", "call", DISPATCHER)
    await rig.room("long")
    (rig.embedded.folder / "recordings" / "long.pcm").write_bytes(bytes(10**6))
    reader, writer = await asyncio.open_connection(*rig.embedded.control)
    greeting, _ = await _control.read(reader)
    writer.write(_control.pack({"proof": _control.proof(rig.embedded.secret, greeting["challenge"])}))
    writer.write(
        80 * _control.pack({"id": 1, "method": "read_recording", "arguments": {"room": "long", "start": 0}})
    )
    await until(lambda: "reads no replies" in rig.mixer.log.read_text())
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})
    writer.close()


@only_embedded
async def test_a_full_disk_is_told_and_the_sound_goes_on(rig):
    (rig.embedded.folder / "recordings" / "call.pcm").symlink_to("/dev/full")
    await rig.room("call", is_recorded=True)
    caller, dispatcher = await rig.call("caller", "call", CALLER), await rig.call("desk", "call", DISPATCHER)
    async with asyncio.timeout(30):
        while (await rig.engine.survey()).rooms["call"].recording_fault != "no space left on device":
            await rig.engine.changed()
    await hear({caller: {DISPATCHER}, dispatcher: {CALLER}})


@only_embedded
async def test_a_disk_that_hangs_stops_neither_sound_nor_requests(rig):
    os.mkfifo(stuck := rig.embedded.folder / "recordings" / "stuck.pcm")  # opening it blocks
    await rig.room("stuck", is_recorded=True)
    await rig.engine.remove_room("stuck")
    try:
        await rig.room("call", is_recorded=True)
        caller, desk = await rig.call("caller", "call", CALLER), await rig.call("desk", "call", DISPATCHER)
        await hear({caller: {DISPATCHER}, desk: {CALLER}})
        await rig.engine.remove_room("call")
    finally:
        reader = os.open(stuck, os.O_RDONLY | os.O_NONBLOCK)
    assert tones_in(await rig.recording("call"), 0.1) >= {CALLER, DISPATCHER}
    os.close(reader)


@only_embedded
async def test_a_recording_is_exact_and_only_its_owner_reads_it(rig):
    await rig.room("call", is_recorded=True)
    await rig.engine.play("call", "short", sound := tone(1150, 0.111))
    await until(lambda: _holds(rig, sound))
    path = rig.embedded.folder / "recordings" / "call.pcm"
    assert (stat.S_IMODE(path.stat().st_mode), stat.S_IMODE(path.parent.stat().st_mode)) == (0o600, 0o700)


async def _holds(rig, sound):
    return sound in await rig.recording("call")
