"""What goes wrong. Each fault ends with its repair, and returns the seconds without service if it has any."""

import asyncio
import resource
import signal
import subprocess
import time
from contextlib import suppress

from tests.faults.cluster.checker import SLACK_SECONDS
from tests.faults.cluster.evidence import FRESH_SECONDS, Thaw
from tests.faults.cluster.rig import until
from tests.support.postgres import OWNER


async def seconds_to_service(rig):
    """Until a new caller has an answer, a railway alarm is acknowledged, and the transmitter is keyed."""
    began, number, audio = time.monotonic(), rig.new_number(), rig.evidence.audio

    async def warn():
        await rig.people.warn()
        ordered_at = max(time.monotonic(), began + 0.2)  # what came before may be the old holder's
        while not audio or audio[-1][0] < ordered_at:
            if time.monotonic() > ordered_at + FRESH_SECONDS:  # it has expired unsent
                return await warn()
            await asyncio.sleep(0.05)
        return None

    async def timed(step):
        await step
        return time.monotonic() - began

    rig.operator.text(number)
    answered = until(lambda: number in rig.evidence.answered_at)
    seconds = await asyncio.gather(*map(timed, (answered, rig.people.report_fire(), warn())))
    return dict(zip(("text", "railway", "warning"), seconds, strict=True))


async def _victim(rig):
    """Mostly the node that has the transmitter, and in the middle of a transmission."""
    if rig.dice.random() < 0.25:
        return rig.dice.choice(rig.nodes)
    await _until_on_the_air(rig)
    return await rig.transmitting_node()


async def _until_on_the_air(rig):
    rig.transmitter.on_air.clear()
    await asyncio.wait_for(rig.transmitter.on_air.wait(), 120)


def _thaw(rig, node):
    rig.evidence.thaw = Thaw(node.peer_id)
    node.process.send_signal(signal.SIGCONT)


async def kill_a_node(rig):
    (node := await _victim(rig)).kill()
    seconds = await seconds_to_service(rig)
    node.launch(rig.has_faults)
    return seconds


async def stop_a_node(rig):
    node = await _victim(rig)
    assert await asyncio.to_thread(node.stop, signal.SIGTERM) == 0, node.output
    node.launch(rig.has_faults)


async def freeze_a_node(rig):
    """It thaws while another node transmits."""
    (node := await _victim(rig)).process.send_signal(signal.SIGSTOP)
    seconds = await seconds_to_service(rig)
    _thaw(rig, node)
    return seconds


async def freeze_the_dmr_master(rig):
    """In the middle of a message. It thaws while another node sends one."""
    node, bursts = await rig.transmitting_node(layer=2), rig.evidence.bursts
    before = len(bursts)
    await until(lambda: len(bursts) > before)
    node.process.send_signal(signal.SIGSTOP)
    frozen = node.peer_id
    await until(lambda: bursts[-1][1] != frozen)
    _thaw(rig, node)


async def cut_a_node_off(rig):
    node = await _victim(rig)
    for line in node.lines:
        line.is_whole.clear()
    await asyncio.sleep(rig.dice.uniform(1, 6))
    for line in node.lines:
        line.is_whole.set()


async def lose_the_answers_to_commits(rig):
    lines = [line for node in rig.nodes for line in node.lines]
    for line in lines:
        line.commits_to_lose = 4
    await asyncio.sleep(2)
    assert any(line.commits_to_lose < 4 for line in lines)
    for line in lines:
        line.commits_to_lose = 0


async def restart_the_database(rig):
    await asyncio.to_thread(rig.dice.choice([rig.primary.stop, rig.primary.kill]))
    await asyncio.to_thread(rig.primary.start)
    return await seconds_to_service(rig)


async def promote_the_standby(rig):
    old, new = rig.servers
    await asyncio.to_thread(old.kill)
    rig.servers.reverse()
    await asyncio.to_thread(new.promote)
    seconds = await seconds_to_service(rig)
    await asyncio.to_thread(lambda: (old.follow(new), old.start(), new.wait_for_standby()))
    return seconds


async def fill_the_databases_disk(rig):
    """No file of the server can be written, which ends it at its next write of the log."""
    for pid in rig.primary.pids():
        await asyncio.to_thread(
            subprocess.run, ["prlimit", f"--pid={pid}", "--fsize=0:"], capture_output=True, **OWNER
        )
    await asyncio.sleep(2)
    with suppress(FileNotFoundError):
        await asyncio.to_thread(rig.primary.kill)
    await asyncio.to_thread(rig.primary.start)


async def fill_a_nodes_disk(rig):
    pid = rig.dice.choice(rig.nodes).process.pid
    room = resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    await asyncio.sleep(2)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, room)


async def make_a_clock_jump(rig):
    """It stays wrong until the next jump."""
    (await _victim(rig)).set_clock(rig.dice.choice([-86400, -3600, -30, 30, 3600, 86400]))
    await asyncio.sleep(2)


async def tear_the_links(rig):
    """In the middle of a PDU, of a status and of a transmission."""
    rig.operator.must_tear = True
    rig.send_status(torn_for=rig.random.choice(list(rig.channel.writers)))
    await _until_on_the_air(rig)
    rig.transmitter.cut([rig.transmitter.last_writer])
    await asyncio.sleep(0.5)


async def switch_the_transmitter_off(rig):
    """For longer than an order stays fresh."""
    rig.transmitter.is_on = False
    rig.transmitter.cut()
    await rig.people.warn()
    await asyncio.sleep(rig.evidence.orders[-1].fresh_seconds + SLACK_SECONDS + 1)
    rig.transmitter.is_on = True


FAULTS = (
    make_a_clock_jump,
    kill_a_node,
    freeze_a_node,
    cut_a_node_off,
    lose_the_answers_to_commits,
    restart_the_database,
    promote_the_standby,
    fill_the_databases_disk,
    fill_a_nodes_disk,
    tear_the_links,
    switch_the_transmitter_off,
    freeze_the_dmr_master,
    stop_a_node,
)


async def inflict(rig, count, on_each=lambda name, seconds: None, kinds=FAULTS):
    """Each kind once, and from then on at random."""
    for number in range(count):
        if (rig.folder / "enough").exists():
            return
        fault = kinds[number] if number < len(kinds) else rig.dice.choice(kinds)
        on_each(fault.__name__, await fault(rig))
        await rig.until_whole()
